//! Resolves names and dotted paths, through imports and other aliases, to the symbols that they mean.

use super::missing::UNRESOLVED_IMPORT;
use super::{Declared, ScopeId, SymbolId, SymbolKind};
use crate::budget::TOO_COMPLEX;
use crate::syntax::{ASSIGNMENT, DeclarationKind, Name, Path, Placement, Specifier, Target};
use crate::{Core, MemberKey};

/// One name may stand for a value, a type and a namespace at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Meaning(u8);

impl Meaning {
    pub const VALUE: Self = Self(1);
    pub const TYPE: Self = Self(2);
    pub const NAMESPACE: Self = Self(4);
    pub const ANY: Self = Self(7);

    fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// What the part before a dot must be, for the whole to have this meaning.
    fn of_prefix(self) -> Self {
        if self == Self::VALUE { self } else { Self(Self::NAMESPACE.0 | (self.0 & Self::VALUE.0)) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Miss {
    Absent,
    /// It may exist, in something that was not understood.
    Unknown(&'static str),
    /// It was not looked for, since that would mean reading the DOM's or Node's types.
    Far,
}

impl Miss {
    pub fn reason(self) -> &'static str {
        if let Self::Unknown(reason) = self { reason } else { "unresolved name" }
    }
}

#[derive(Clone, Copy)]
pub struct Found {
    pub symbol: SymbolId,
    /// It was reached through `import type` or `export type`.
    pub type_only: bool,
}

impl Found {
    fn direct(symbol: SymbolId) -> Self {
        Self { symbol, type_only: false }
    }

    fn marked(self, type_only: bool) -> Self {
        Self { type_only: self.type_only || type_only, ..self }
    }
}

type Lookup = Result<Found, Miss>;

fn declares(declared: &Declared, meaning: Meaning) -> bool {
    use DeclarationKind::*;
    match declared.node.kind {
        Interface | TypeAlias => meaning.overlaps(Meaning::TYPE),
        Function | Variable { .. } => meaning.overlaps(Meaning::VALUE),
        Class => meaning != Meaning::NAMESPACE,
        Enum { .. } => true,
        Namespace(_) if meaning.overlaps(Meaning::NAMESPACE) => true,
        Namespace(_) => meaning.overlaps(Meaning::VALUE) && may_hold_value(&declared.node, declared.file.source.text()),
        Module(_) | Global(_) | Alias { .. } => false,
    }
}

fn may_hold_value(node: &crate::syntax::Declaration, text: &str) -> bool {
    match (&node.kind, node.block(text)) {
        (_, Some(block)) => block.declarations.iter().any(|inner| may_hold_value(inner, text)),
        (DeclarationKind::Alias { .. }, _) => node.placement != Placement::Local,
        (kind, _) => !matches!(kind, DeclarationKind::Interface | DeclarationKind::TypeAlias),
    }
}

impl Core {
    pub(crate) fn lookup_path(&self, scope: ScopeId, path: &Path, meaning: Meaning) -> Lookup {
        let meaning_before = |index: usize| if index == path.names.len() { meaning } else { meaning.of_prefix() };
        let (mut found, next) = match (&path.module, path.names.first()) {
            (Some(module), Some(first)) => (self.import(scope, module, first, meaning_before(1))?, 1),
            (Some(module), None) => (self.module_as(self.module_named(scope, module)?, meaning)?, 0),
            (None, Some(first)) => (self.lookup(scope, first, meaning_before(1))?, 1),
            (None, None) => return Err(Miss::Absent),
        };
        for (index, name) in path.names.iter().enumerate().skip(next) {
            found = self.lookup_inside(found.symbol, name, meaning_before(index + 1))?.marked(found.type_only);
        }
        Ok(found)
    }

    /// The symbols of one name that are in scope, innermost first, without the globals.
    fn in_scope(&self, scope: ScopeId, name: &str) -> Vec<SymbolId> {
        let names = self.names.borrow();
        let is_visible = |symbol: &&SymbolId| {
            let declarations = &names.symbols[symbol.0 as usize].declarations;
            declarations.iter().any(|declared| declared.node.placement != Placement::ExportOnly)
        };
        let scopes = std::iter::successors(Some(names.scope(scope)), |scope| Some(names.scope(scope.parent?)));
        let candidates = scopes.flat_map(|scope| {
            let exported = scope.owner.and_then(|owner| names.containers.get(&owner)?.exports.get(name));
            [scope.locals.get(name), exported.filter(is_visible)]
        });
        candidates.flatten().copied().collect()
    }

    fn lookup(&self, scope: ScopeId, name: &str, meaning: Meaning) -> Lookup {
        let mut local = self.in_scope(scope, name).into_iter().map(|symbol| self.follow(symbol, meaning));
        local
            .find(|found| !matches!(found, Err(Miss::Absent)))
            .unwrap_or_else(|| self.follow(self.global(name)?, meaning))
    }

    /// The symbol itself if it has the meaning, or else what it is an alias of.
    pub(crate) fn follow(&self, id: SymbolId, meaning: Meaning) -> Lookup {
        let symbol = self.symbol(id);
        match symbol.kind {
            SymbolKind::Module => return self.module_as(id, meaning),
            SymbolKind::MemberOf(_) => return Ok(Found::direct(id)),
            SymbolKind::Declared => {}
        }
        if symbol.declarations.iter().any(|declared| declares(declared, meaning)) {
            return Ok(Found::direct(id));
        }
        let alias = symbol.find(|kind| matches!(kind, DeclarationKind::Alias { .. }));
        let Some((DeclarationKind::Alias { target, type_only }, scope)) =
            alias.map(|alias| (&alias.node.kind, alias.scope))
        else {
            return Err(Miss::Absent);
        };
        let found = self.budget.spend(|| self.alias_target(id, scope, target, meaning));
        Ok(found.ok_or(Miss::Unknown(TOO_COMPLEX))??.marked(*type_only))
    }

    fn alias_target(&self, alias: SymbolId, scope: ScopeId, target: &Target, meaning: Meaning) -> Lookup {
        match target {
            Target::Export(module, name) => self.import(scope, module, name, meaning),
            // `export { Text }` exports the nearest `Text`. If that is only a type, a global value does not stand in.
            Target::Path(Path { module: None, names }) if names.len() == 1 => {
                let mut local = self.in_scope(scope, &names[0]).into_iter().filter(|&symbol| symbol != alias);
                let Some(nearest) = local.next() else {
                    return match self.global(&names[0]) {
                        Err(Miss::Absent) => {
                            self.note_missing_name(scope, &names[0]);
                            Err(Miss::Unknown(Miss::Absent.reason()))
                        }
                        global => self.follow(global?, meaning),
                    };
                };
                let owner = self.names.borrow().scope(scope).owner;
                let sibling = owner.and_then(|owner| self.container(owner).exports.get(&names[0]).copied());
                match (self.follow(nearest, meaning), local.next()) {
                    (Err(Miss::Absent), Some(next)) if Some(next) == sibling => self.follow(next, meaning),
                    (found, _) => found,
                }
            }
            Target::Path(path) => self.lookup_path(scope, path, meaning),
        }
    }

    /// What importing a module whole gives: the target of its `export =`, or else the module.
    pub(crate) fn module_as(&self, module: SymbolId, meaning: Meaning) -> Lookup {
        match self.container(module).exports.get(ASSIGNMENT) {
            Some(&assigned) => self.follow(assigned, meaning),
            None if meaning == Meaning::TYPE => Err(Miss::Absent),
            None => Ok(Found::direct(module)),
        }
    }

    fn import(&self, scope: ScopeId, specifier: &Specifier, name: &Name, meaning: Meaning) -> Lookup {
        let module = self.module_named(scope, specifier)?;
        let is_assigned = self.container(module).exports.contains_key(ASSIGNMENT);
        let is_exported = self.exported(module, name).is_some();
        if &**name == "default" && !is_exported {
            return self.module_as(module, meaning);
        }
        if !is_exported && !is_assigned {
            self.note_missing_name(scope, name);
        }
        if is_exported || !is_assigned {
            return self.lookup_inside(module, name, meaning);
        }
        self.lookup_inside(self.module_as(module, meaning.of_prefix())?.symbol, name, meaning)
    }

    /// The meaning of `name` after a dot.
    fn lookup_inside(&self, owner: SymbolId, name: &Name, meaning: Meaning) -> Lookup {
        if owner == SymbolId::GLOBAL_THIS {
            return self.follow(self.global(name)?, meaning);
        }
        let export = self.exported(owner, name);
        match export.map(|export| Ok(self.follow(export.symbol, meaning)?.marked(export.type_only))) {
            Some(Err(Miss::Absent)) | None => {}
            Some(found) => return found,
        }
        let symbol = self.symbol(owner);
        let has_member = match symbol.kind {
            SymbolKind::Module if export.is_none() => return Err(Miss::Unknown(UNRESOLVED_IMPORT)),
            SymbolKind::Module => false,
            _ if symbol.is_enum() => self.with_near_only(false, || self.enum_table(owner).members.contains_key(name)),
            _ if !meaning.overlaps(Meaning::VALUE) => false,
            _ => self.with_near_only(false, || {
                self.member(self.value_type(owner), &MemberKey::Name(name.clone())).is_some()
            }),
        };
        if !has_member {
            return Err(Miss::Absent);
        }
        let mut names = self.names.borrow_mut();
        let known = names.members.get(&(owner, name.clone())).copied();
        let member = known.unwrap_or_else(|| names.add_symbol(name.clone(), SymbolKind::MemberOf(owner)));
        names.members.insert((owner, name.clone()), member);
        Ok(Found::direct(member))
    }

    /// Runs a lookup with or without leave to read the DOM's and Node's types.
    pub(crate) fn with_near_only<T>(&self, is_near_only: bool, lookup: impl FnOnce() -> T) -> T {
        let before = self.is_near_only.replace(is_near_only);
        let result = lookup();
        self.is_near_only.set(before);
        result
    }
}
