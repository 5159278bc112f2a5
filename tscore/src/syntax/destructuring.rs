//! Reads `const { a, b: c }: T`, with which the types of an ES module often pass on the members of a CommonJS one.

use swc_ecma_ast::{Ident, ModuleItem, ObjectPat, ObjectPatProp, PropName};

use super::lower_types::{Lowering, string};
use super::parse::{range, statement};
use super::{Block, Declaration, DeclarationKind, Kind, Name, Parsed, Placement, Range, SyntaxError};
use crate::Literal;

/// One variable for each name of the pattern. `within` is the pattern with its type.
pub(super) fn variables(
    text: &str,
    within: Range,
    is_const: bool,
    placement: Placement,
    block: &mut Block,
) -> Vec<Declaration> {
    let unread = |offset| SyntaxError { offset, message: "only the plain names of an object pattern are read".into() };
    let parsed = statement(text, "declare let ", within, "");
    let pattern = match parsed.and_then(|item| pattern_of(item).ok_or_else(|| unread(within.start))) {
        Ok(pattern) => pattern,
        Err(error) => {
            block.problems.push(error);
            return Vec::new();
        }
    };
    let (mut declarations, mut whole) = (Vec::new(), None);
    for property in &pattern.props {
        let at = range(property);
        let Some((key, name)) = binding(property) else {
            block.problems.push(unread(at.start));
            continue;
        };
        let kind = DeclarationKind::Variable { is_const, statement_start: at.start };
        let declaration = Declaration::new(name.sym.as_str().into(), range(name), at, kind, placement);
        let mut lowering = Lowering::new(text, &declaration);
        let whole = whole.get_or_insert_with(|| lowering.annotation(pattern.type_ann.as_deref(), within)).clone();
        let ty = lowering.node(at, |this| Kind::Index(whole, this.node(at, |_| Kind::Literal(Literal::String(key)))));
        declaration.parsed.get_or_init(|| Parsed::Variable(ty));
        declarations.push(declaration);
    }
    declarations
}

fn pattern_of(item: ModuleItem) -> Option<ObjectPat> {
    item.stmt()?.decl()?.var()?.decls.pop()?.name.object()
}

/// The member that is read, and the variable that gets it.
fn binding(property: &ObjectPatProp) -> Option<(Name, &Ident)> {
    match property {
        ObjectPatProp::Assign(short) => Some((short.key.sym.as_str().into(), &short.key.id)),
        ObjectPatProp::KeyValue(pair) => {
            let key = match &pair.key {
                PropName::Ident(name) => name.sym.as_str().into(),
                other => string(other.as_str()?),
            };
            Some((key, &pair.value.as_ident()?.id))
        }
        ObjectPatProp::Rest(_) => None,
    }
}
