//! What a class takes from its base: the instance type, the static side and the constructors.

use std::sync::Arc;

use source::Span;

use super::{Invocation, Overload, TableKey};
use crate::names::{Declared, SymbolId};
use crate::syntax::DeclarationKind;
use crate::syntax::{Kind, Parsed, Ty};
use crate::types::{Env, Site, Term, Types};
use crate::{Core, DeclarationId, Parameter, Signature, TypeId};

impl Core {
    /// Whether a member is written in the class's own declarations, and so not inherited.
    pub fn declares(&self, class: DeclarationId, member: &Span) -> bool {
        self.symbol(SymbolId(class.0)).declarations.iter().any(|declared| {
            let own = declared.file.span(declared.node.range);
            own.file.path() == member.file.path() && (own.start..own.end).contains(&member.start)
        })
    }

    /// The name of the class or interface that a type instantiates.
    pub fn declaration_name(&self, ty: TypeId) -> Option<Arc<str>> {
        let Term::Named(symbol, _) = self.term(self.resolve(ty)) else { return None };
        Some(self.name_of(DeclarationId(symbol.0)))
    }

    /// The first editable declaration of the class or interface that a type instantiates.
    pub fn declaration_of(&self, ty: TypeId) -> Option<Span> {
        let Term::Named(symbol, _) = self.term(self.resolve(ty)) else { return None };
        let symbol = self.symbol(symbol);
        let is_type = |it: &DeclarationKind| matches!(it, DeclarationKind::Class | DeclarationKind::Interface);
        symbol.find(is_type).map(|it| it.file.span(it.node.range)).filter(|it| self.is_editable(it))
    }

    pub fn name_of(&self, declaration: DeclarationId) -> Arc<str> {
        let symbol = self.symbol(SymbolId(declaration.0));
        symbol.class().map_or_else(|| symbol.name.clone(), |class| class.name_span().text().into())
    }

    /// The names of the type parameters of the class or interface that a type instantiates.
    pub fn type_parameter_names(&self, ty: TypeId) -> Vec<Arc<str>> {
        let Term::Named(symbol, _) = self.term(self.resolve(ty)) else { return Vec::new() };
        self.type_parameters_of(symbol).iter().filter_map(|&ty| Some(self.type_parameter(ty)?.name.clone())).collect()
    }

    /// The class with its own type parameters as arguments.
    pub(super) fn own_instance(&self, class: SymbolId) -> TypeId {
        self.intern(Term::Named(class, self.type_parameters_of(class).into()))
    }

    pub(super) fn is_abstract(&self, class: SymbolId) -> bool {
        matches!(
            self.symbol(class).class().and_then(|class| class.parsed()),
            Some(Parsed::Object { is_abstract: true, .. })
        )
    }

    /// The value after `extends`, and the type arguments written there.
    fn heritage(&self, class: SymbolId, env: &Env) -> Option<(TypeId, Types)> {
        let symbol = self.symbol(class);
        let declared = symbol.class()?;
        let Parsed::Object { bases, .. } = declared.parsed()? else { return None };
        let (node, site): (&Ty, _) = (bases.first()?, Site { scope: declared.scope, env: env.clone() });
        let Kind::Query(path, arguments) = &node.kind else { return Some((self.lower(node, &site), Types::default())) };
        let base = self
            .referent(node, path, &site)
            .map_or_else(|miss| self.missing_type(site.scope, path, miss), |base| self.value_type(base));
        Some((self.resolve(base), self.lower_all(arguments, &site)))
    }

    pub(super) fn base_constructor(&self, class: SymbolId) -> Option<TypeId> {
        Some(self.heritage(class, &Env::default())?.0)
    }

    pub(super) fn base_instance(&self, class: SymbolId, env: &Env) -> Option<TypeId> {
        let (base, arguments) = self.heritage(class, env)?;
        Some(match self.term(base) {
            Term::Value(symbol) if self.symbol(symbol).class().is_some() => self.intern(Term::Named(symbol, arguments)),
            // A mixin's constructor type: an instance has the members of every part.
            Term::Intersection(parts) => {
                let results =
                    parts.iter().filter_map(|&part| Some(self.inherited(part, &arguments).first()?.signature.result));
                self.intersection(&results.collect::<Vec<_>>())
            }
            _ => self.inherited(base, &arguments).first().map_or(TypeId::UNRESOLVED, |first| first.signature.result),
        })
    }

    /// The base's construct signatures that the type arguments fit.
    fn inherited(&self, base: TypeId, arguments: &[TypeId]) -> Vec<Overload> {
        let all = match self.term(base) {
            Term::Value(symbol) if self.symbol(symbol).class().is_some() => {
                self.budget.spend(|| self.constructors(symbol)).unwrap_or_default()
            }
            _ => self.signatures(base, Invocation::Construct).to_vec(),
        };
        let fitting = all.into_iter().filter(|overload| overload.signature.type_parameters.len() >= arguments.len());
        fitting
            .map(|overload| Overload { signature: self.instantiate(&overload.signature, arguments), ..overload })
            .collect()
    }

    /// A class's constructors, as accessible as they are to its subclasses' users: `abstract` is not applied.
    pub(super) fn constructors(&self, class: SymbolId) -> Vec<Overload> {
        let (instance, parameters) = (self.own_instance(class), self.type_parameters_of(class));
        let env = Env::of(instance, &parameters);
        let mut overloads = self.overloads(&self.table(TableKey::Value(class)).constructors, &env);
        if overloads.is_empty() {
            let heritage = self.heritage(class, &env);
            overloads = heritage.as_ref().map_or_else(Vec::new, |(base, arguments)| self.inherited(*base, arguments));
            if overloads.is_empty() {
                overloads.push(Overload::only(self.implicit_constructor(class, heritage.is_some())));
            }
        }
        let type_parameters: Vec<_> = parameters.iter().filter_map(|&ty| self.type_parameter(ty)).collect();
        let own_name = self.symbol(class).class().filter(|class| !class.tier.is_standard()).map(Declared::name_span);
        for overload in &mut overloads {
            let signature = Arc::make_mut(&mut overload.signature);
            // A standard base lends its parameters, but that the class can be constructed is the library's claim.
            if let Some(name) = own_name.as_ref().filter(|_| signature.is_standard) {
                (signature.is_standard, signature.is_implicit) = (false, true);
                (signature.span, signature.result_span, signature.doc) = (name.clone(), None, None);
            }
            (signature.type_parameters, signature.result) = (type_parameters.clone(), instance);
        }
        overloads
    }

    fn implicit_constructor(&self, class: SymbolId, has_unknown_base: bool) -> Arc<Signature> {
        let mut signature =
            Signature { is_implicit: true, ..Signature::clone(&self.plain_signature(&[], TypeId::ANY)) };
        if let Some(declared) = self.symbol(class).class() {
            (signature.span, signature.is_standard) = (declared.name_span(), declared.tier.is_standard());
        }
        if has_unknown_base || self.table(TableKey::Value(class)).is_partial {
            let (ty, span) = (self.array(TypeId::UNRESOLVED), signature.span.clone());
            let (name, is_generic, is_keyword) = ("arguments".into(), false, false);
            signature.parameters.push(Parameter {
                name,
                ty,
                optional: false,
                rest: true,
                is_generic,
                is_keyword,
                span,
            });
        }
        Arc::new(signature)
    }
}
