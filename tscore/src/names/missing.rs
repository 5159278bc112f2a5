//! The modules and names that the package's own files refer to, and that were needed and not found.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::{FileId, Miss, ScopeId, Tier};
use crate::syntax::Path;
use crate::{Core, Missing, TypeId};

/// Shared by the forks of a core. It is sorted, so the order in which they ask leaves no trace.
#[derive(Default)]
pub struct MissingLog {
    missing: Mutex<BTreeSet<Missing>>,
    unreadable: Mutex<BTreeSet<String>>,
}

impl MissingLog {
    fn entries(&self) -> MutexGuard<'_, BTreeSet<Missing>> {
        self.missing.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Missing {
    /// The reason that the types which depend on it give.
    pub fn reason(&self) -> &'static str {
        match self {
            Self::Module(_) => UNRESOLVED_IMPORT,
            Self::Name(_) => Miss::Absent.reason(),
        }
    }
}

pub(super) const UNRESOLVED_IMPORT: &str = "unresolved import";

impl Core {
    /// What this core and its forks have looked for in vain so far, modules first.
    pub fn missing(&self) -> Vec<Missing> {
        let names = self.names.borrow();
        // A `declare module` block may be bound after the first import of it.
        let is_declared = |missing: &Missing| matches!(missing, Missing::Module(name) if names.tier(Tier::Library).modules.contains_key(name));
        self.shared.missing.entries().iter().filter(|missing| !is_declared(missing)).cloned().collect()
    }

    /// Why each file that was needed could not be read.
    pub fn unreadable(&self) -> Vec<String> {
        self.shared.missing.unreadable.lock().unwrap_or_else(PoisonError::into_inner).iter().cloned().collect()
    }

    pub(super) fn note_unreadable(&self, cause: String) {
        self.shared.missing.unreadable.lock().unwrap_or_else(PoisonError::into_inner).insert(cause);
    }

    pub(super) fn note_missing(&self, file: FileId, missing: Missing) {
        if self.names.borrow().file(file).is_own {
            self.shared.missing.entries().insert(missing);
        }
    }

    pub(super) fn note_missing_name(&self, scope: ScopeId, name: &str) {
        let file = self.names.borrow().scope(scope).file;
        self.note_missing(file, Missing::Name(name.into()));
    }

    /// The type for a path that leads nowhere.
    pub(crate) fn missing_type(&self, scope: ScopeId, path: &Path, miss: Miss) -> TypeId {
        if miss == Miss::Absent && !path.names.is_empty() {
            self.note_missing_name(scope, &path.names.join("."));
        }
        self.unresolved(miss.reason())
    }
}
