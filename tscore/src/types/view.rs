//! Terms as the other phases see them.

use std::sync::Arc;

use super::{Term, Unit};
use crate::names::{SymbolId, Tier};
use crate::syntax::{Arity, DeclarationKind};
use crate::{Builtin, Core, DeclarationId, Enum, Origin, Template, TupleElement, Type, TypeId};

impl Core {
    /// Evaluates a type just far enough to tell its kind.
    pub fn get(&self, ty: TypeId) -> Type {
        let ty = self.resolve(ty);
        if self.facts(ty).is_plain_object {
            return Type::Object;
        }
        match self.term(ty) {
            Term::Keyword(_) => match ty {
                TypeId::ANY => Type::Any,
                TypeId::UNKNOWN => Type::Unknown,
                TypeId::NEVER => Type::Never,
                TypeId::VOID => Type::Void,
                TypeId::UNDEFINED => Type::Undefined,
                TypeId::NULL => Type::Null,
                TypeId::BOOLEAN => Type::Boolean,
                TypeId::NUMBER => Type::Number,
                TypeId::STRING => Type::String,
                TypeId::BIGINT => Type::BigInt,
                TypeId::SYMBOL => Type::Symbol,
                _ => Type::NonPrimitive,
            },
            Term::Unresolved(reason) => Type::Unresolved(reason),
            Term::Literal(Unit(literal)) => Type::Literal(literal),
            Term::UniqueSymbol(_) => Type::UniqueSymbol,
            Term::Enum(symbol) if self.enum_table(symbol).is_partial => Type::Unresolved("syntax error"),
            Term::Enum(symbol) => Type::Enum(Arc::clone(&self.enum_table(symbol).whole)),
            Term::EnumMember(symbol, name) => Type::Enum(Arc::new(Enum {
                declaration: DeclarationId(symbol.0),
                members: vec![(name, self.literal_of(ty))],
            })),
            Term::Parameter(..) => self.type_parameter(ty).map_or(Type::Deferred, Type::Parameter),
            Term::Union(members) => Type::Union(members),
            Term::Array { element, readonly } => Type::Array { element, readonly },
            _ if self.is_object(ty) => Type::Object,
            Term::Intersection(parts) => self.view_intersection(ty, parts),
            _ if self.is_generic(ty) => Type::Deferred,
            Term::Tuple { elements, .. } => {
                let view =
                    |ty, arity| TupleElement { ty, optional: arity == Arity::Optional, rest: arity == Arity::Rest };
                Type::Tuple(elements.iter().map(|element| view(element.ty, element.arity)).collect())
            }
            Term::Template(texts, holes) => {
                Type::Template(Arc::new(Template { texts: texts.to_vec(), holes: holes.to_vec() }))
            }
            // `Uppercase<string>` and its kin.
            Term::Intrinsic(..) => {
                Type::Template(Arc::new(Template { texts: vec!["".into(); 2], holes: vec![TypeId::STRING] }))
            }
            _ => Type::Deferred,
        }
    }

    fn view_intersection(&self, ty: TypeId, parts: Arc<[TypeId]>) -> Type {
        match parts[..] {
            [plain, other] | [other, plain] if self.is_empty_literal(other) && self.primitive_of(plain).is_some() => {
                self.get(plain)
            }
            _ if parts.iter().all(|&part| self.is_unresolved(part)) => {
                self.get(self.unresolved_part(ty).unwrap_or(parts[0]))
            }
            _ => Type::Intersection(parts),
        }
    }

    /// The standard class or interface that a type is exactly. Nothing of its body is parsed.
    pub fn builtin(&self, ty: TypeId) -> Option<Builtin> {
        match self.term(self.resolve(ty)) {
            Term::Named(symbol, arguments) => self.builtin_named(symbol, &arguments),
            Term::Array { element, readonly } => {
                let name = if readonly { "ReadonlyArray" } else { "Array" }.into();
                Some(Builtin { name, module: None, arguments: vec![element], is_exact: true })
            }
            _ => None,
        }
    }

    pub(crate) fn builtin_named(&self, id: SymbolId, arguments: &[TypeId]) -> Option<Builtin> {
        let symbol = self.symbol(id);
        let is_type = |kind: &DeclarationKind| matches!(kind, DeclarationKind::Class | DeclarationKind::Interface);
        let declared = symbol.find(is_type).filter(|declared| declared.tier.is_standard())?;
        let module = (declared.tier == Tier::Node).then(|| self.declaring_module(declared.scope)).flatten();
        let module = module.map(|module| self.symbol(module).name.trim_start_matches("node:").into());
        Some(Builtin { name: symbol.name.clone(), module, arguments: arguments.to_vec(), is_exact: true })
    }

    /// The declaration or type literal that an object type instantiates. Its shape is not built.
    pub fn origin(&self, ty: TypeId) -> Option<Origin> {
        let ty = self.resolve(ty);
        if !self.is_object(ty) {
            return None;
        }
        if let Some(origin) = self.caches.origins.get(&ty) {
            return Some(origin);
        }
        let erased = match self.term(ty) {
            Term::Intersection(parts) => {
                Term::Intersection(parts.iter().filter_map(|&part| self.origin(part)).map(|origin| origin.0).collect())
            }
            Term::Record(_) | Term::Function(..) => return Some(Origin(ty)),
            term => term.map(|_| TypeId::UNRESOLVED),
        };
        Some(self.caches.origins.insert(ty, Origin(self.intern(erased))))
    }
}
