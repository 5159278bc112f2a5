//! What a fix may ask of a draft of the same library.

use std::sync::Arc;

use crate::path::Step;

/// Says whether the declarations have a type of this name.
pub type IsDeclared<'a> = &'a dyn Fn(&str) -> bool;

/// Its types stand alone: they name only what is declared already, and write the rest out.
pub trait Drafts {
    fn member(&self, path: &[Step], is_declared: IsDeclared) -> Option<Drafted>;
    /// A function's parameter by its name in the source, or else an option of any of them. `sort` says whether it is an
    /// option, and the kind that it is known to have.
    fn input(
        &self,
        function: &[Step],
        name: &str,
        sort: (bool, Option<crate::ValueKind>),
        is_declared: IsDeclared,
    ) -> Drafted;
}

impl Drafted {
    /// The name of the class that only holds a member.
    pub const HOLDER: &str = "It";
}

#[derive(Default)]
pub struct Drafted {
    /// The module of Node and the name of the class that it extends, since only a name can stand there.
    pub base: Option<(&'static str, String)>,
    /// A class of its own name, or else one whose body has the member's signatures or its property.
    pub text: String,
    pub is_class: bool,
    pub doc: String,
    /// The members beside it that run the same code.
    pub twins: Vec<Arc<str>>,
    /// For each parameter, the members beside it that take the same, with the position there.
    pub inputs_like: Vec<Vec<(Arc<str>, usize)>>,
    /// Those that give the same sort of object.
    pub results_like: Vec<Arc<str>>,
}
