//! The members of enums and their constant values.

use std::sync::Arc;

use source::Span;
use swc_ecma_ast::BinaryOp;

use super::{Term, Unit};
use crate::names::{Declared, Meaning, OrderedMap, SymbolId};
use crate::syntax::{Constant, DeclarationKind, Name, Parsed, Path};
use crate::{Core, DeclarationId, Enum, Literal, TypeId};

pub struct EnumTable {
    pub members: Members,
    /// `number` or `string`, unless the members are mixed.
    pub primitive: Option<TypeId>,
    pub whole: Arc<Enum>,
    pub is_partial: bool,
}

type Members = OrderedMap<Name, (Option<Literal>, Span)>;

fn binary(operator: BinaryOp, left: Literal, right: Literal) -> Option<Literal> {
    let (&Literal::Number(a), &Literal::Number(b)) = (&left, &right) else {
        return (operator == BinaryOp::Add).then(|| Literal::String([left.text(), right.text()].concat().into()));
    };
    let (x, y) = (a as i64 as i32, b as i64 as i32);
    let number = match operator {
        BinaryOp::Add => a + b,
        BinaryOp::Sub => a - b,
        BinaryOp::Mul => a * b,
        BinaryOp::Div => a / b,
        BinaryOp::Mod => a % b,
        BinaryOp::Exp => a.powf(b),
        BinaryOp::BitOr => (x | y).into(),
        BinaryOp::BitAnd => (x & y).into(),
        BinaryOp::BitXor => (x ^ y).into(),
        BinaryOp::LShift => x.wrapping_shl(y as u32).into(),
        BinaryOp::RShift => x.wrapping_shr(y as u32).into(),
        BinaryOp::ZeroFillRShift => (x as u32).wrapping_shr(y as u32).into(),
        _ => return None,
    };
    (!number.is_nan()).then_some(Literal::Number(number))
}

impl EnumTable {
    fn new(symbol: SymbolId, members: Members, is_partial: bool) -> Arc<Self> {
        let mut primitives =
            members.values().map(|(value, _)| value.as_ref().map_or(TypeId::NUMBER, Literal::primitive));
        let first = primitives.next().unwrap_or(TypeId::NUMBER);
        let primitive = primitives.all(|other| other == first).then_some(first);
        let values = members.iter().map(|(name, (value, _))| (name.clone(), value.clone())).collect();
        let whole = Arc::new(Enum { declaration: DeclarationId(symbol.0), members: values });
        Arc::new(Self { members, primitive, whole, is_partial })
    }
}

impl Core {
    pub(crate) fn enum_table(&self, id: SymbolId) -> Arc<EnumTable> {
        let build = || {
            let (mut members, mut is_partial) = (Members::default(), false);
            for declared in &self.symbol(id).declarations {
                let DeclarationKind::Enum { is_const } = declared.node.kind else { continue };
                let Some(Parsed::Enum(nodes)) = declared.parsed() else {
                    is_partial = true;
                    continue;
                };
                // In an ambient enum that is not constant, a member without a value may have any.
                let counts = is_const || !declared.file.is_declaration();
                let mut next = Some(0.0);
                for node in nodes {
                    let value = match &node.value {
                        Some(constant) => self.constant(constant, declared, &members),
                        None => next.filter(|_| counts).map(Literal::Number),
                    };
                    next = if let Some(Literal::Number(number)) = value { Some(number + 1.0) } else { None };
                    members.entry(node.name.clone()).or_insert((value, declared.file.span(node.range)));
                }
            }
            EnumTable::new(id, members, is_partial)
        };
        self.budget
            .cached(&self.caches.enums, id, build)
            .unwrap_or_else(|| EnumTable::new(id, Members::default(), true))
    }

    fn constant(&self, constant: &Constant, declared: &Declared, earlier: &Members) -> Option<Literal> {
        match constant {
            Constant::Literal(literal) => Some(literal.clone()),
            Constant::Binary(operator, operands) => {
                let [left, right] = &**operands;
                binary(*operator, self.constant(left, declared, earlier)?, self.constant(right, declared, earlier)?)
            }
            Constant::Reference(path @ Path { names, .. }) => {
                let sibling = match &names[..] {
                    [owner, name] if *owner == declared.node.name => earlier.get(name),
                    [name] => earlier.get(name),
                    _ => None,
                };
                if let Some((value, _)) = sibling {
                    return value.clone();
                }
                let symbol = self.lookup_path(declared.scope, path, Meaning::VALUE).ok()?.symbol;
                self.literal_of(self.resolve(self.value_type(symbol)))
            }
            Constant::Other => None,
        }
    }

    /// The one value of a literal type or of an enum's member.
    pub(crate) fn literal_of(&self, ty: TypeId) -> Option<Literal> {
        match self.term(ty) {
            Term::Literal(Unit(literal)) => Some(literal),
            Term::EnumMember(symbol, name) => self.enum_table(symbol).members.get(&name)?.0.clone(),
            _ => None,
        }
    }
}
