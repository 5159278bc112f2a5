//! What every signature's analysis may assume about the library as a whole. It depends on the claims alone, never on
//! the order in which threads reach things.

use std::sync::Arc;

use check::{Claim, Receiver};
use model::PropertyUse;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::ObjectId;
use source::Span;
use tscore::{Core, Origin, TypeId};

use crate::classes::Classes;
use crate::program::Program;
use crate::syntax::{Script, VariableId};
use crate::value::{Kinds, Name};

#[derive(Default)]
pub struct Library {
    /// The files that hold the claimed functions.
    pub scripts: Vec<Arc<Script>>,
    properties: FxHashMap<Name, PropertyUse>,
    /// Declared classes, by prototype.
    pub declared_classes: FxHashMap<ObjectId, Class>,
    prototypes: FxHashMap<Origin, ObjectId>,
    pub constructors: FxHashSet<ObjectId>,
    /// Where the claimed members are declared.
    pub claimed: FxHashSet<Span>,
    pub classes: Arc<Classes>,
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
        library.scripts =
            files.par_iter().filter_map(|file| program.script(file)).inspect(|it| it.lower_all()).collect();
        library.properties = uses_in(library.scripts.iter());
        library
    }

    /// Takes in the classes, and with them the further files that they have read.
    pub fn with(mut self, classes: Arc<Classes>) -> Self {
        let unread = self.scripts.iter().filter(|script| !classes.has_read(script));
        self.properties = uses_in(classes.scripts().chain(unread));
        Self { classes, ..self }
    }

    /// What may be assigned to properties of this name once the library has loaded, if anything.
    pub fn written_later(&self, name: &Name, script: Option<&Script>) -> Option<Kinds> {
        let unread = script
            .filter(|script| !self.classes.has_read(script))
            .and_then(|script| script.vocabulary.properties.get(name));
        let known = self.classes.written_later(name).filter(|_| unread.is_none_or(|usage| !usage.is_written_later));
        self.usage(name, script).is_written_later.then(|| known.unwrap_or(Kinds::UNKNOWN))
    }

    /// The same for a variable, and the functions other than its own.
    pub fn written_by_others(&self, script: &Script, id: VariableId) -> Option<Kinds> {
        let known = || self.classes.written_by_others(script, id).unwrap_or(Kinds::UNKNOWN);
        script.variable(id).is_written_by_others.then(known)
    }

    fn add_claim(&mut self, core: &Core, claim: &Claim) {
        self.claimed.insert(claim.declaration.clone());
        let Receiver::Instance { constructor, constructor_type, prototype, ty } = claim.receiver else { return };
        self.constructors.insert(constructor);
        self.declared_classes.entry(prototype).or_insert_with(|| {
            if let Some(origin) = core.origin(ty) {
                self.prototypes.entry(origin).or_insert(prototype);
            }
            Class { constructor, constructor_type, instance_type: ty }
        });
    }

    /// What the library, and one more file, do with a property name.
    pub fn usage(&self, name: &Name, script: Option<&Script>) -> PropertyUse {
        let mut usage = self.properties.get(name).copied().unwrap_or_default();
        if let Some(own) = script.and_then(|script| script.vocabulary.properties.get(name)) {
            usage.add(&PropertyUse { methods: own.methods.saturating_sub(usage.methods), ..*own });
        }
        usage
    }

    /// The prototype of a declared class's instances.
    pub fn prototype_of(&self, core: &Core, ty: TypeId) -> Option<ObjectId> {
        self.prototypes.get(&core.origin(ty)?).copied()
    }
}

fn uses_in<'s>(scripts: impl Iterator<Item = &'s Arc<Script>>) -> FxHashMap<Name, PropertyUse> {
    let mut all = FxHashMap::<_, PropertyUse>::default();
    scripts
        .flat_map(|script| &script.vocabulary.properties)
        .for_each(|(name, usage)| all.entry(name.clone()).or_default().add(usage));
    all
}
