//! Every place in the code that gives a value to a name, at load or later. The snapshot shows only what one load did.

use std::sync::Arc;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use swc_ecma_ast::BinaryOp;

use super::code::Reader;
use super::graph::{Graph, Place};
use super::{Builder, Classes, InScript, Work, Written};
use crate::ir::Expr;
use crate::machine::World;
use crate::syntax::Script;
use crate::value::{Kinds, Name, Val};

pub(super) struct Definition {
    holder: Holder,
    value: Place,
    constant: Option<Box<Val>>,
    /// It is one of two alternatives, as in `a || b`.
    is_choice: bool,
}

/// Equal for the writes that surely go to one object or variable.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Holder {
    Place(Place),
    /// A path from a name, such as `module.exports`, in one file.
    Path(usize, String),
    Variable(InScript),
}

impl Reader<'_, '_> {
    pub(super) fn note_definition(&mut self, target: Written, holder: Holder, written: &Expr, value: Place) {
        let constant = if let Expr::Constant(constant) = written { Some(Box::new(constant.clone())) } else { None };
        let is_choice = matches!(
            written,
            Expr::Conditional(_) | Expr::Binary(BinaryOp::LogicalOr | BinaryOp::NullishCoalescing, _)
        );
        self.builder.classes.definitions.entry(target).or_default().push(Definition {
            holder,
            value,
            constant,
            is_choice,
        });
    }

    pub(super) fn holder_of(&self, object: &Expr, place: Place) -> Holder {
        fn path(expr: &Expr) -> Option<String> {
            match expr {
                Expr::Global(name) => Some(name.to_string()),
                _ => expr.as_member().and_then(|(holder, name)| Some(format!("{}.{name}", path(holder)?))),
            }
        }
        path(object).map_or(Holder::Place(place), |path| Holder::Path(Arc::as_ptr(self.script) as usize, path))
    }
}

impl Classes {
    /// The classes of some files alone, which assume nothing of what a load leaves behind.
    pub fn without_heap(world: &World, scripts: &[Arc<Script>]) -> Self {
        let work = Work { is_without_heap: true, ..Work::default() };
        let mut builder = Builder { world, graph: Graph::default(), classes: Self::default(), work };
        for script in scripts {
            (0..script.functions.len() as u32).for_each(|id| builder.read_function(script, id));
        }
        builder.finish()
    }

    /// What each holder may be given under a name. A top-level variable counts, since it may be exported as that.
    pub fn defined_as(&self, name: &Name) -> Vec<Val> {
        let mut holders = IndexMap::<_, Val, FxBuildHasher>::default();
        for definition in self.definitions.get(&Written::Property(name.clone())).into_iter().flatten() {
            holders.entry(&definition.holder).or_default().join(&self.value_of(definition));
        }
        holders.into_values().collect()
    }

    pub fn ever_defined(&self, target: &Written) -> Val {
        let all = self.definitions.get(target).into_iter().flatten();
        all.map(|it| self.value_of(it)).reduce(|all, one| all.or(&one)).unwrap_or_else(Val::unknown)
    }

    /// Whether the code picks among several values for it.
    pub fn is_chosen(&self, target: &Written) -> bool {
        let all = self.definitions.get(target).into_iter().flatten();
        let mut given = all.filter(|it| it.constant.as_ref().is_none_or(|constant| !constant.is_only(Kinds::NULLISH)));
        let mut holders = rustc_hash::FxHashSet::default();
        given.any(|it| it.is_choice || !holders.insert(&it.holder))
    }

    pub fn definition_count(&self, name: &Name) -> usize {
        self.definitions.get(&Written::Property(name.clone())).map_or(0, Vec::len)
    }

    fn value_of(&self, definition: &Definition) -> Val {
        let kinds = self.solution.kinds(definition.value);
        let objects = if kinds.has(Kinds::CONTAINER) { Kinds::OBJECT } else { Kinds::NONE };
        let general = Val::of(if kinds.is_empty() { Kinds::UNKNOWN } else { (kinds - Kinds::CONTAINER) | objects });
        definition.constant.as_deref().cloned().unwrap_or(general)
    }
}
