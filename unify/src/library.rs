//! What every signature's analysis may assume about the library as a whole. It depends on the claims alone, never on
//! the order in which threads reach things.

use std::sync::Arc;

use check::{Claim, Receiver, Step};
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::ObjectId;
use source::Span;
use tscore::{Core, MemberKey, Origin, TypeId};

use crate::classes::Classes;
use crate::program::Program;
use crate::syntax::{PropertyUse, Script};
use crate::value::Name;

#[derive(Default)]
pub struct Library {
    /// The files that hold the claimed functions.
    pub scripts: Vec<Arc<Script>>,
    properties: FxHashMap<Name, PropertyUse>,
    /// Declared classes, by prototype.
    pub classes: FxHashMap<ObjectId, Class>,
    prototypes: FxHashMap<Origin, ObjectId>,
    /// The claimed methods of each name.
    pub methods: FxHashMap<Name, Vec<ObjectId>>,
    /// Where the claimed members are declared.
    pub claimed: FxHashSet<Span>,
    pub flows: Classes,
}

#[derive(Clone, Copy)]
pub struct Class {
    pub constructor: ObjectId,
    pub constructor_type: TypeId,
    pub instance_type: TypeId,
}

impl Library {
    pub fn new(program: &Program, core: &Core, claims: &[Claim]) -> Self {
        let files = program.files_of(&claims.iter().map(|claim| claim.function).collect::<Vec<_>>());
        let mut library = Self::default();
        claims.iter().for_each(|claim| library.add_claim(core, claim));
        library.scripts = files.par_iter().filter_map(|file| program.script(file)).collect();
        for (name, usage) in library.scripts.iter().flat_map(|script| &script.properties) {
            library.properties.entry(name.clone()).or_default().add(usage);
        }
        library
    }

    fn add_claim(&mut self, core: &Core, claim: &Claim) {
        self.claimed.insert(claim.declaration.clone());
        let Receiver::Instance { constructor, constructor_type, prototype, ty } = claim.receiver else { return };
        if let (Some(Step::Member(MemberKey::Name(name))), false) = (claim.path.0.last(), claim.is_getter) {
            let methods = self.methods.entry(Name::from(&**name)).or_default();
            if !methods.contains(&claim.function) {
                methods.push(claim.function);
            }
        }

        self.classes.entry(prototype).or_insert_with(|| {
            if let Some(origin) = core.origin(ty) {
                self.prototypes.entry(origin).or_insert(prototype);
            }
            Class { constructor, constructor_type, instance_type: ty }
        });
    }

    /// What the library, and one more file, do with a property name.
    pub fn usage(&self, name: &Name, script: Option<&Script>) -> PropertyUse {
        let mut usage = self.properties.get(name).copied().unwrap_or_default();
        if let Some(own) = script.and_then(|script| script.properties.get(name)) {
            usage.add(&PropertyUse { methods: own.methods.saturating_sub(usage.methods), ..*own });
        }
        usage
    }

    /// The prototype of a declared class's instances.
    pub fn prototype_of(&self, core: &Core, ty: TypeId) -> Option<ObjectId> {
        self.prototypes.get(&core.origin(ty)?).copied()
    }
}
