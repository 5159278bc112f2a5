//! What triage may ask about a package. The answers are facts, and what they are worth is decided here.

use std::path::Path;

use model::PropertyUse;
use source::Span;
use tscore::Node;

pub trait Knowledge {
    /// The name of the package that a file belongs to, unless it is the one being checked.
    fn other_package(&self, file: &Path) -> Option<String>;
    fn node_at(&self, place: &Span) -> Option<Node>;
    /// What some of the package's own scripts do with a property's name.
    fn use_of(&self, name: &str, scripts: Scripts) -> PropertyUse;
    /// Whether a declared function of this name was found.
    fn has_function(&self, name: &str) -> bool;
    /// Whether arrays, maps or sets have a member of this name.
    fn is_member_of_collections(&self, name: &str) -> bool;
    fn manual(&self) -> &check::Manual;
    /// Whether a member is an optional one of a record that some function takes.
    fn is_option(&self, member: &Span) -> bool;
    /// Whether such a member has this name.
    fn has_option(&self, name: &str) -> bool;
    /// Whether the types are a DefinitelyTyped folder's, whose author cannot change the library.
    fn are_types_apart(&self) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scripts {
    /// Those that were loaded, and are no build for another platform.
    Usual,
    /// The builds for browsers or bundlers that were loaded, since the usual one borrows from them.
    Borrowed,
    /// The rest of those builds.
    Unloaded,
}

/// Where the package defines a name, other than in the objects that were looked at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Elsewhere {
    /// In code that runs after the library has loaded.
    Later,
    /// Only in its build for browsers or bundlers.
    OtherBuild,
    /// In that build, and in the one that was loaded.
    BothBuilds,
}

impl dyn Knowledge + '_ {
    pub(crate) fn use_in_loaded(&self, name: &str) -> PropertyUse {
        let mut usage = self.use_of(name, Scripts::Usual);
        usage.add(&self.use_of(name, Scripts::Borrowed));
        usage
    }

    pub(crate) fn is_left_to_users(&self, name: &str) -> bool {
        let usage = self.use_in_loaded(name);
        (usage.is_read || usage.is_spelt) && !usage.is_surely_defined() && !self.is_member_of_collections(name)
    }

    /// Whether code may find a handler by its event, as `this["on" + type]` finds `onopen`.
    pub(crate) fn may_be_handler(&self, name: &str) -> bool {
        name.strip_prefix("on").is_some_and(|event| self.use_in_loaded(&event.to_lowercase()).is_spelt)
    }

    pub(crate) fn elsewhere(&self, name: &str) -> Option<Elsewhere> {
        let defines = |scripts| self.use_of(name, scripts).is_defined();
        match self.use_in_loaded(name) {
            // A bundle defines everything inside functions, so what exists already may only seem to come later.
            loaded if loaded.is_added_later && !self.has_function(name) => Some(Elsewhere::Later),
            loaded if !loaded.is_defined() => defines(Scripts::Unloaded).then_some(Elsewhere::OtherBuild),
            _ => (defines(Scripts::Unloaded) || (defines(Scripts::Borrowed) && defines(Scripts::Usual)))
                .then_some(Elsewhere::BothBuilds),
        }
    }
}
