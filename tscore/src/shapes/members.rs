//! Finds one member of a type, or all of them.

use std::sync::Arc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use source::Span;

use super::layout::Layer;
use super::{Invocation, Layout, nowhere};
use crate::names::{Declared, Export, Meaning, Miss, SymbolId, SymbolKind};
use crate::syntax::DeclarationKind;
use crate::types::Env;
use crate::{Core, Indexer, Member, MemberKey, MemberKind, ObjectShape, TypeId};

impl Member {
    /// A required, public member that the library declares.
    pub(crate) fn new(key: MemberKey, ty: TypeId, kind: MemberKind, span: Span) -> Self {
        Self {
            key,
            ty,
            kind,
            optional: false,
            is_abstract: false,
            is_public: true,
            is_writable: false,
            is_standard: false,
            is_unmarked_export: false,
            is_computed: false,
            is_mapped: false,
            span,
        }
    }
}

/// The answers of the layouts inside one, which several lines of inheritance may lead to.
type Answers<T> = FxHashMap<*const Layout, T>;

fn once<T: Clone>(answers: &mut Answers<T>, layout: &Layout, ask: impl FnOnce(&mut Answers<T>) -> T) -> T {
    answers.get(&&raw const *layout).cloned().unwrap_or_else(|| {
        let answer = ask(answers);
        answers.insert(layout, answer.clone());
        answer
    })
}

impl Layout {
    /// Every key that may have a member, the type's own first.
    pub fn keys(&self, core: &Core) -> IndexSet<MemberKey, FxBuildHasher> {
        let mut keys = IndexSet::default();
        for (layer, is_lent) in self.all_layers() {
            let is_kept = |key: &MemberKey| !(is_lent && is_prototype(key));
            match layer {
                Layer::Declared(_, table, _) | Layer::Literal(table, _) => {
                    keys.extend(table.entries.keys().filter(|key| is_kept(key)).cloned())
                }
                Layer::Listed(listed) => keys.extend(listed.members.keys().filter(|key| is_kept(key)).cloned()),
                Layer::Exports(owner) => {
                    keys.extend(core.exports(*owner).names.keys().cloned().map(MemberKey::Name).filter(is_kept))
                }
                _ => {}
            }
        }
        keys
    }

    pub fn member(&self, core: &Core, this: TypeId, key: &MemberKey) -> Option<Member> {
        self.find_member(core, this, key, &mut Answers::default())
    }

    fn find_member(
        &self,
        core: &Core,
        this: TypeId,
        key: &MemberKey,
        answers: &mut Answers<Option<Member>>,
    ) -> Option<Member> {
        let mut inside = |inner: &Layout| once(answers, inner, |answers| inner.find_member(core, this, key, answers));
        let name = key.as_name();
        self.layers.iter().find_map(|layer| match layer {
            Layer::Declared(_, table, arguments) => {
                Some(table.entries.get(key)?.instantiate(core, &Env::of(this, arguments)))
            }
            Layer::Literal(table, env) => Some(table.entries.get(key)?.instantiate(core, env)),
            Layer::Listed(listed) => listed.members.get(key).cloned(),
            Layer::Exports(owner) => core.export_member(key, core.exported(*owner, name?)?),
            Layer::Globals => core.export_member(key, Export { symbol: core.global(name?).ok()?, type_only: false }),
            Layer::Parts(parts) => core.intersect_members(parts.iter().filter_map(|part| inside(part)).collect()),
            Layer::MembersOf(other) => inside(other),
            Layer::Constructors(class) if is_prototype(key) => {
                let instance = core.replace_parameters(core.own_instance(*class), &|_| TypeId::ANY);
                Some(Member {
                    is_standard: true,
                    ..Member::new(key.clone(), instance, MemberKind::Property, nowhere())
                })
            }
            Layer::Methods(..) | Layer::Constructors(_) => None,
        })
    }

    fn members(&self, core: &Core, this: TypeId) -> Vec<Member> {
        let tables = self.layers.iter().map(|layer| match layer {
            Layer::Declared(_, table, arguments) => Some((table, Env::of(this, arguments))),
            _ => None,
        });
        // Classes and interfaces are instantiated often, so theirs are gathered in one pass.
        let Some(tables) = tables.collect::<Option<Vec<_>>>() else {
            let keys = self.keys(core);
            let mut members = Vec::with_capacity(keys.len());
            members.extend(keys.iter().filter_map(|key| self.member(core, this, key)));
            return members;
        };
        let most = tables.iter().map(|(table, _)| table.entries.len()).sum();
        let (mut members, mut seen) =
            (Vec::with_capacity(most), FxHashSet::with_capacity_and_hasher(most, FxBuildHasher));
        for (table, env) in &tables {
            let new = table.entries.iter().filter(|(key, _)| seen.insert(*key));
            members.extend(new.map(|(_, entry)| entry.instantiate(core, env)));
        }
        members
    }

    pub fn indexers(&self, core: &Core, this: TypeId) -> Vec<Indexer> {
        self.find_indexers(core, this, &mut Answers::default())
    }

    fn find_indexers(&self, core: &Core, this: TypeId, answers: &mut Answers<Vec<Indexer>>) -> Vec<Indexer> {
        let mut inside = |inner: &Layout| once(answers, inner, |answers| inner.find_indexers(core, this, answers));
        let mut found: Vec<Indexer> = Vec::new();
        for layer in &self.layers {
            let (inherited, more) = (
                found.len(),
                match layer {
                    Layer::Declared(_, table, arguments) => table.indexers(core, &Env::of(this, arguments)),
                    Layer::Literal(table, env) => table.indexers(core, env),
                    Layer::Listed(listed) => listed.indexers.clone(),
                    Layer::Parts(parts) => parts.iter().flat_map(|part| inside(part)).collect(),
                    _ => Vec::new(),
                },
            );
            for indexer in more {
                match found.iter().position(|known| known.key == indexer.key) {
                    None => found.push(indexer),
                    Some(at) if at >= inherited && matches!(layer, Layer::Parts(_)) => {
                        found[at].value = core.intersection(&[found[at].value, indexer.value]);
                    }
                    Some(_) => {}
                }
            }
        }
        found
    }

    fn const_enums(&self, core: &Core) -> Vec<Member> {
        let mut found = Vec::new();
        for layer in &self.layers {
            let Layer::Exports(owner) = layer else { continue };
            for (name, export) in &core.exports(*owner).names {
                let Ok(value) = core.follow(export.symbol, Meaning::VALUE) else { continue };
                let symbol = core.symbol(value.symbol);
                let declared = symbol.find(|kind| matches!(kind, DeclarationKind::Enum { is_const: true }));
                let member = |declared: &Declared| {
                    let key = MemberKey::Name(name.clone());
                    Member::new(key, core.value_type(value.symbol), MemberKind::Export, declared.name_span())
                };
                found.extend(declared.map(member));
            }
        }
        found
    }

    fn is_listable(&self) -> bool {
        !self.own_layers().any(|layer| matches!(layer, Layer::Globals))
    }
}

fn is_prototype(key: &MemberKey) -> bool {
    matches!(key, MemberKey::Name(name) if &**name == "prototype")
}

impl Core {
    /// All of a type's members and signatures. A primitive has its wrapper's, and a type parameter its constraint's.
    pub fn shape(&self, ty: TypeId) -> Arc<ObjectShape> {
        let ty = self.resolve(ty);
        let build = || {
            let layout = self.layout(ty);
            Arc::new(ObjectShape {
                members: layout.members(self, ty),
                calls: self.signatures_as_tried(ty, Invocation::Call),
                constructs: self.signatures_as_tried(ty, Invocation::Construct),
                indexers: layout.indexers(self, ty),
                role: layout.role.clone(),
                builtins: layout.builtins.clone(),
                is_partial: layout.is_partial || !layout.is_listable(),
                const_enums: layout.const_enums(self),
            })
        };
        let shape = self.budget.cached(&self.caches.shapes, ty, build);
        shape.unwrap_or_else(|| Arc::new(ObjectShape { is_partial: true, ..ObjectShape::default() }))
    }

    /// One member, without working out the others. A union has the members that all its cases have.
    pub fn member(&self, ty: TypeId, key: &MemberKey) -> Option<Member> {
        let ty = self.resolve(ty);
        let Some(cases) = self.as_union(ty) else { return self.layout(ty).member(self, ty, key) };
        let members: Vec<Member> = cases.iter().map(|&case| self.member(case, key)).collect::<Option<_>>()?;
        let ty = self.union(&members.iter().map(|member| member.ty).collect::<Vec<_>>());
        Some(Member { ty, optional: members.iter().any(|member| member.optional), ..members.first()?.clone() })
    }

    /// As [`Self::member`], but also finds what every function or object has.
    pub(crate) fn apparent_member(&self, ty: TypeId, key: &MemberKey) -> Option<Member> {
        let standard = |name| self.member(self.global_type(name, &[])?, key);
        self.member(ty, key)
            .or_else(|| self.is_callable(ty).then(|| standard("Function")).flatten())
            .or_else(|| standard("Object"))
    }

    fn intersect_members(&self, members: Vec<Member>) -> Option<Member> {
        let ty = self.intersection(&members.iter().map(|member| member.ty).collect::<Vec<_>>());
        let optional = members.iter().all(|member| member.optional);
        // The one that makes the claim: required if any is, and the library's if any is.
        let claim = members.iter().min_by_key(|member| (member.optional, member.is_standard))?;
        Some(Member { ty, optional, ..claim.clone() })
    }

    fn export_member(&self, key: &MemberKey, export: Export) -> Option<Member> {
        let written = self.symbol(export.symbol);
        let written = written.declarations.first();
        let member = |ty, place: Option<&Declared>| Member {
            is_standard: place.is_some_and(|place| place.tier.is_standard()),
            is_unmarked_export: self.is_unmarked_export(export.symbol),
            ..Member::new(key.clone(), ty, MemberKind::Export, place.map_or_else(nowhere, Declared::name_span))
        };
        match self.claimed_value(export) {
            Ok(value) => Some(self.placed(value, key, |place| member(self.value_type(value), place.or(written)))),
            // It might be only a type, so it need not exist.
            Err(Miss::Unknown(reason)) => Some(Member { optional: true, ..member(self.unresolved(reason), written) }),
            Err(Miss::Absent | Miss::Far) => None,
        }
    }

    /// The member for an exported value, placed at the declaration that makes it one.
    fn placed(&self, value: SymbolId, key: &MemberKey, member: impl FnOnce(Option<&Declared>) -> Member) -> Member {
        use DeclarationKind::{Class, Enum, Function, Namespace, Variable};
        let symbol = self.symbol(value);
        if let SymbolKind::MemberOf(owner) = symbol.kind
            && let Some(property) = self.member(self.value_type(owner), &MemberKey::Name(symbol.name.clone()))
        {
            return Member { key: key.clone(), kind: MemberKind::Export, ..property };
        }
        let is_value =
            |declared: &Declared| matches!(declared.node.kind, Class | Function | Variable { .. } | Enum { .. });
        let candidates = symbol
            .declarations
            .iter()
            .filter(|declared| is_value(declared) || matches!(declared.node.kind, Namespace(_)));
        member(candidates.min_by_key(|declared| (!is_value(declared), declared.tier.is_standard())))
    }
}
