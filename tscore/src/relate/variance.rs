//! How a class or interface varies with each type argument, read off the places where the parameter is written.
//! Two instances can then be compared by their arguments, however many members they have.

use rustc_hash::FxHashMap;

use crate::Core;
use crate::limits::MAX_VARIANCE_DEPTH;
use crate::names::{ScopeId, SymbolId};
use crate::syntax::{Body, Kind, MemberForm, MemberValue, Parsed, SignatureNode, THIS_SLOT, Ty};
use crate::types::{Env, Site};

/// What the source's argument must be to the target's.
#[derive(Clone, Copy, Default)]
pub struct Variance {
    pub needs_subtype: bool,
    pub needs_supertype: bool,
    pub needs_either: bool,
    /// The parameter feeds a computed type, so instances may relate though their arguments do not.
    pub is_rough: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Output,
    Input,
    /// A method's parameter, which the compiler compares both ways.
    Either,
    Both,
}

impl Position {
    fn flipped(self) -> Self {
        match self {
            Self::Output => Self::Input,
            Self::Input => Self::Output,
            other => other,
        }
    }

    fn loosened(self) -> Self {
        if self == Self::Both { self } else { Self::Either }
    }
}

/// A parameter's slot in the declaration being read, and that declaration's scope.
type Place = (usize, ScopeId);

struct Walk<'a> {
    core: &'a Core,
    /// The variance of each parameter that is being followed, so far. The last is the current one.
    open: Vec<Variance>,
    /// As for the compiler, a declaration that is reached from within itself adds nothing.
    known: FxHashMap<(SymbolId, usize), Variance>,
}

impl Core {
    pub(super) fn variance(&self, symbol: SymbolId, index: usize) -> Variance {
        self.caches.variances.get(&(symbol, index)).unwrap_or_else(|| {
            let mut walk = Walk { core: self, open: Vec::new(), known: FxHashMap::default() };
            self.caches.variances.insert((symbol, index), walk.declaration(symbol, index))
        })
    }
}

impl Walk<'_> {
    fn note(&mut self, position: Option<Position>, is_rough: bool) {
        let Some(found) = self.open.last_mut() else { return };
        found.needs_subtype |= matches!(position, Some(Position::Output | Position::Both));
        found.needs_supertype |= matches!(position, Some(Position::Input | Position::Both));
        found.needs_either |= position == Some(Position::Either);
        found.is_rough |= is_rough;
    }

    fn give_up(&mut self) {
        self.note(Some(Position::Both), true);
    }

    fn declaration(&mut self, symbol: SymbolId, index: usize) -> Variance {
        if let Some(&known) = self.known.get(&(symbol, index)) {
            return known;
        }
        let list = self.core.declared_parameters(symbol).map(|(list, _)| list);
        if let Some(parameter) = list.as_ref().and_then(|list| list.list.get(index)).filter(|it| it.is_in || it.is_out)
        {
            return Variance {
                needs_subtype: parameter.is_out,
                needs_supertype: parameter.is_in,
                ..Variance::default()
            };
        }
        self.known.insert((symbol, index), Variance::default());
        self.open.push(Variance::default());
        for declared in self.core.symbol(symbol).declarations.iter().filter(|declared| declared.node.is_generic) {
            let place = (THIS_SLOT + 1 + index, declared.scope);
            match declared.parsed() {
                _ if self.open.len() > MAX_VARIANCE_DEPTH => self.give_up(),
                Some(Parsed::Object { bases, body, .. }) => {
                    bases.iter().for_each(|base| self.ty(base, place, Position::Output));
                    self.body(body, place, Position::Output);
                }
                Some(Parsed::Alias { ty, .. }) => self.ty(ty, place, Position::Output),
                Some(Parsed::Broken(_)) => self.give_up(),
                _ => {}
            }
        }
        let found = self.open.pop().unwrap_or_default();
        self.known.insert((symbol, index), found);
        found
    }

    fn body(&mut self, body: &Body, place: Place, position: Position) {
        for member in body.members.iter().filter(|member| !member.is_static) {
            match &member.form {
                MemberForm::Call(node) | MemberForm::Construct(node) => self.signature(node, place, position),
                MemberForm::Index { value, .. } => self.ty(value, place, position),
                MemberForm::Named(named) => match &named.value {
                    MemberValue::Type(ty) => self.ty(ty, place, position),
                    MemberValue::Method(node) => self.signature(node, place, position),
                },
            }
        }
    }

    fn signature(&mut self, node: &SignatureNode, place: Place, position: Position) {
        if !node.free.contains(place.0) {
            return;
        }
        node.result.iter().chain(&node.predicate).for_each(|ty| self.ty(ty, place, position));
        node.this.iter().for_each(|ty| self.ty(ty, place, position.loosened()));
        for parameter in &node.parameters {
            match (callback(&parameter.ty), node.is_method) {
                // What a method passes to a callback is an output.
                (Some(callback), true) => {
                    callback.parameters.iter().for_each(|given| self.ty(&given.ty, place, position));
                    callback.result.iter().for_each(|ty| self.ty(ty, place, position.loosened()));
                }
                (None, true) => self.ty(&parameter.ty, place, position.loosened()),
                (_, false) => self.ty(&parameter.ty, place, position.flipped()),
            }
        }
    }

    fn ty(&mut self, node: &Ty, place: Place, position: Position) {
        if !node.free.contains(place.0) {
            return;
        }
        let mut each = |parts: &[(&Ty, Position)], is_rough: bool| {
            self.note(None, is_rough);
            parts.iter().for_each(|(part, position)| self.ty(part, place, *position));
        };
        match &node.kind {
            Kind::Slot(_) => self.note(Some(position), false),
            Kind::Array { element, .. } => each(&[(element, position)], false),
            Kind::Tuple { elements, .. } => elements.iter().for_each(|(ty, _)| each(&[(ty, position)], false)),
            Kind::Union(parts) | Kind::Intersection(parts) | Kind::Template(_, parts) => {
                parts.iter().for_each(|part| each(&[(part, position)], matches!(node.kind, Kind::Template(..))));
            }
            Kind::Keyof(operand) => each(&[(operand, position.flipped())], true),
            Kind::Index(object, key) => each(&[(object, position), (key, position)], true),
            Kind::Intrinsic(_, operand) => each(&[(operand, position)], true),
            Kind::Object(body, _) => self.body(body, place, position),
            Kind::Mapped(mapped) => {
                each(&[(&mapped.keys, position.flipped()), (&mapped.value, position)], true);
                mapped.rename.iter().for_each(|rename| each(&[(rename, Position::Both)], true));
            }
            Kind::Conditional(it) => {
                let test = [(&it.check, position.loosened()), (&it.extends, Position::Both)];
                each(&[test, [(&it.then, position), (&it.otherwise, position)]].concat(), true);
            }
            Kind::Reference(path, arguments) | Kind::Query(path, arguments) => {
                let symbol = self.core.referent(node, path, &Site { scope: place.1, env: Env::default() });
                let Some(symbol) = symbol.ok().filter(|&symbol| self.core.declared_parameters(symbol).is_some()) else {
                    return self.give_up();
                };
                for (index, argument) in arguments.iter().enumerate().filter(|(_, it)| it.free.contains(place.0)) {
                    self.argument(symbol, index, argument, place, position);
                }
            }
            Kind::Fixed(_) | Kind::Unresolved(_) | Kind::Literal(_) | Kind::UniqueSymbol(_) => {}
        }
    }

    fn argument(&mut self, symbol: SymbolId, index: usize, argument: &Ty, place: Place, position: Position) {
        let inner = self.declaration(symbol, index);
        self.note(None, inner.is_rough);
        if inner.needs_subtype && inner.needs_supertype {
            return self.ty(argument, place, if position == Position::Either { position } else { Position::Both });
        }
        let positions = [
            (inner.needs_subtype, position),
            (inner.needs_supertype, position.flipped()),
            (inner.needs_either, position.loosened()),
        ];
        if let Some((_, position)) = positions.into_iter().find(|it| it.0) {
            self.ty(argument, place, position);
        }
    }
}

/// The signature of a parameter that is a function type, perhaps optional.
fn callback(ty: &Ty) -> Option<&SignatureNode> {
    match &ty.kind {
        Kind::Object(body, _)
            if let [only] = &body.members[..]
                && let MemberForm::Call(node) = &only.form =>
        {
            Some(node)
        }
        Kind::Union(parts) => parts.iter().find(|part| !matches!(part.kind, Kind::Fixed(_))).and_then(callback),
        _ => None,
    }
}
