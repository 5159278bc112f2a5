//! Exports of a CommonJS module that the compiler lets an ES module import by name, and that Node does not.

use std::sync::Arc;

use model::{Evidence, Path};
use snapshot::{Format, Heap, Loaded, Read};
use tscore::Core;

use crate::{Breach, Declared, Observation, ShapeBreach, TypeSketch, is_claim};

/// `importable` asks Node, which takes time, so it is called only if the module has such exports.
pub fn unimportable(
    core: &Core,
    heap: &dyn Heap,
    loaded: &Loaded,
    importable: impl FnOnce() -> Option<Vec<String>>,
) -> Option<Observation> {
    let exports = core.module().exports.as_ref().filter(|exports| exports.assignment.is_none())?;
    let module = loaded.exports.as_object().filter(|_| loaded.format == Format::CommonJs)?;
    let shape = core.shape(exports.ty);
    // One that is absent altogether has a finding of its own.
    let exists = |name: &str| name != "default" && heap.read(module, &name.into()) != Read::Absent;
    let own = shape.members.iter().filter(|member| is_claim(member) && core.is_editable(&member.span));
    let mut named: Vec<_> = own.filter_map(|it| Some((it.key.as_name().filter(|name| exists(name))?, it))).collect();
    let found: rustc_hash::FxHashSet<_> = (!named.is_empty()).then(importable)??.into_iter().collect();
    named.retain(|(name, _)| !found.contains(&***name));
    let claim = Declared::new(Path::default(), named.first()?.1.span.clone(), TypeSketch::named("named exports"));
    let names = named.into_iter().map(|(name, _)| Arc::clone(name)).collect();
    Some(Observation::new(
        Evidence::Analysis,
        claim,
        Breach::ModuleShape(ShapeBreach::NotImportable(names)),
        Vec::new(),
    ))
}
