//! Fills a file's vocabulary during the walk.

use model::PropertyUse;
use swc_ecma_ast::{self as ast, Expr, Lit};

use super::Indexer;
use crate::limits::NAMES_OF_A_STATEMENT;
use crate::syntax::{VariableId, member_name};
use crate::value::Name;

/// What can be settled only when the whole file has been seen.
#[derive(Default)]
pub struct Pending {
    /// The strings that initialise variables, which count if those are read.
    pub strings: Vec<(VariableId, Name)>,
    /// The properties that get a value of their own, each with the variable that holds the object.
    pub own_values: Vec<(Name, Option<VariableId>)>,
    /// The names that have been read since the last statement ended.
    pub recent: Vec<Name>,
}

impl Indexer {
    pub(super) fn property(&mut self, name: Name) -> &mut PropertyUse {
        self.vocabulary.properties.entry(name).or_default()
    }

    pub(super) fn read_variable(&mut self, name: &ast::Ident) -> VariableId {
        let id = self.mention(name.to_id());
        self.script.variables[id as usize].is_read = true;
        self.pending.recent.push(name.sym.clone());
        id
    }

    pub(super) fn note_words(&mut self, expression: &Expr) {
        let member = match expression {
            Expr::Member(member) => Some(member),
            Expr::OptChain(link) => link.base.as_member(),
            _ => None,
        };
        if let Some(name) = member.and_then(|member| member_name(&member.prop)) {
            self.property(name.clone()).is_read = true;
            self.pending.recent.push(name);
        }
        let callee =
            expression.as_call().and_then(|it| it.callee.as_expr()).or(expression.as_new().map(|it| &it.callee));
        if let Some(name) = callee.and_then(|it| it.as_ident()) {
            self.vocabulary.variables.entry(name.sym.clone()).or_default().is_called = true;
        }
        match expression {
            Expr::Ident(name) => _ = self.read_variable(name),
            Expr::Lit(Lit::Str(text)) => {
                self.vocabulary.add_text(&text.value.to_string_lossy());
                self.pending.recent.extend(text.value.as_atom().cloned());
            }
            Expr::Lit(Lit::Regex(regex)) => self.vocabulary.add_text(&regex.exp),
            Expr::Tpl(template) => template.quasis.iter().for_each(|part| self.vocabulary.add_text(&part.raw)),
            Expr::Unary(unary) if let (ast::UnaryOp::TypeOf, Some(name)) = (unary.op, unary.arg.as_ident()) => {
                self.vocabulary.variables.entry(name.sym.clone()).or_default().is_tested = true;
            }
            _ => {}
        }
    }

    /// To keep an option, or to give it a default, takes its name twice.
    pub(super) fn note_own_value(&mut self, target: &ast::MemberExpr) {
        let is_repeated =
            |name: &Name| self.pending.recent.iter().rev().take(NAMES_OF_A_STATEMENT).any(|it| it == name);
        if let Some(name) = member_name(&target.prop).filter(|name| !target.obj.is_this() && !is_repeated(name)) {
            let holder = target.obj.as_ident().map(|holder| self.mention(holder.to_id()));
            self.pending.own_values.push((name, holder));
        }
    }

    pub(super) fn settle_words(&mut self) {
        let (variables, vocabulary) = (&self.script.variables, &mut self.vocabulary);
        for variable in variables {
            vocabulary.variables.entry(variable.name.clone()).or_default().is_read |= variable.is_read;
        }
        let strings = self.pending.strings.iter().filter(|(id, _)| variables[*id as usize].is_read);
        strings.for_each(|(_, text)| vocabulary.add_text(text));
        for (name, holder) in self.pending.own_values.drain(..) {
            let is_handed_on = holder.is_some_and(|id| variables[id as usize].is_passed);
            vocabulary.properties.entry(name).or_default().is_given_own_value |= !is_handed_on;
        }
    }
}
