//! Where each class, function and namespace is declared. The shallowest name wins, and the others refer to it.

use std::collections::VecDeque;
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::Format;

use crate::api::{Api, FunctionId, Key, PlaceId, ROOT, Role, StructureId, capitalised};

pub type Name = Arc<str>;

/// The names that a draft may need in their standard meaning.
pub const STANDARD: &str =
    "Array Boolean Function IterableIterator Map Number Object Promise Record Set String Symbol T U V";

#[derive(Default)]
pub struct Plan {
    /// The name of the module's own value, under `export =`.
    pub assigned: Option<Name>,
    /// The object whose members are the module's exports, otherwise.
    pub exported: Option<StructureId>,
    pub functions: FxHashMap<FunctionId, Vec<Name>>,
    pub namespaces: FxHashMap<StructureId, Vec<Name>>,
    /// The path of each member that is written as a statement.
    pub statements: FxHashMap<(StructureId, usize), Vec<Name>>,
    pub paths: FxHashSet<Vec<Name>>,
    /// Every name that is declared, at any depth.
    pub taken: FxHashSet<Name>,
}

impl Plan {
    pub fn of(api: &Api) -> Self {
        let (mut plan, root, mut open) = (Self::default(), &api[ROOT], VecDeque::new());
        match (root.function, root.structures.first()) {
            (None, Some(exports)) if api[*exports].role == Role::Namespace => {
                plan.exported = Some(*exports);
                open.push_back((*exports, Vec::new(), false));
            }
            _ => {
                let name = plan.root_name(api);
                plan.declare(api, ROOT, vec![name.clone()], &mut open);
                plan.assigned = Some(name);
            }
        }
        while let Some((structure, scope, is_of_class)) = open.pop_front() {
            // A value that has a name of its own takes that, and not `default` or another alias.
            let mut members: Vec<_> = api[structure].members.iter().enumerate().collect();
            members.sort_by_key(|(_, (key, it))| {
                api[it.place].function.is_some_and(|it| key.name() != Some(&api[it].name))
            });
            for (index, (key, member)) in members {
                let Key::Name(name) = key else { continue };
                let is_private =
                    api[member.place].function.is_some_and(|it| api[it].doc.is_private && api[it].instance.is_none());
                let is_default = &**name == "default" && (!scope.is_empty() || api.format == Format::Script);
                if !source::is_identifier(name)
                    || is_private
                    || is_default
                    || (is_of_class && !plan.needs_statement(api, member.place))
                {
                    continue;
                }
                let local = if model::can_be_bound(name) {
                    name.clone()
                } else {
                    plan.stand_in(api, structure, member.place, name)
                };
                let path = [&scope[..], &[local]].concat();
                plan.statements.insert((structure, index), path.clone());
                plan.declare(api, member.place, path, &mut open);
            }
        }
        plan
    }

    fn needs_statement(&self, api: &Api, place: PlaceId) -> bool {
        self.new_namespace(api, place).is_some()
            || api[place].function.is_some_and(|it| api[it].instance.is_some() && !self.functions.contains_key(&it))
    }

    /// Only a namespace can hold a class. Other objects are better as constants, which users can pass around.
    fn new_namespace(&self, api: &Api, place: PlaceId) -> Option<StructureId> {
        let [only] = api[place].structures[..] else { return None };
        let has_class = |structure: StructureId| {
            let mut functions = api[structure].members.values().filter_map(|it| api[it.place].function);
            functions.any(|it| api[it].instance.is_some() && !self.functions.contains_key(&it))
        };
        let inner = api[only]
            .members
            .values()
            .flat_map(|it| &api[it.place].structures)
            .filter(|it| api[**it].role == Role::Namespace);
        let is_new =
            api[only].role == Role::Namespace && !self.namespaces.contains_key(&only) && self.exported != Some(only);
        (is_new && (has_class(only) || inner.copied().any(has_class))).then_some(only)
    }

    fn declare(
        &mut self,
        api: &Api,
        place: PlaceId,
        path: Vec<Name>,
        open: &mut VecDeque<(StructureId, Vec<Name>, bool)>,
    ) {
        self.taken.extend(path.last().cloned());
        self.paths.insert(path.clone());
        if let Some(function) =
            api[place].function.filter(|it| !self.functions.contains_key(it) && !api[*it].is_newed_function())
        {
            self.functions.insert(function, path.clone());
            open.extend(api[function].statics.map(|it| (it, path, api[function].instance.is_some())));
        } else if let Some(namespace) = self.new_namespace(api, place) {
            self.namespaces.insert(namespace, path.clone());
            open.push_back((namespace, path, false));
        }
    }

    /// For a reserved word, which only an export list can give as a name.
    fn stand_in(&self, api: &Api, structure: StructureId, place: PlaceId, name: &str) -> Name {
        let own = api[place]
            .function
            .map(|it| api[it].name.clone())
            .into_iter()
            .chain([api.name.clone()])
            .filter(|_| name == "default");
        let is_free =
            |it: &Name| model::can_be_bound(it) && !api[structure].members.contains_key(&Key::Name(it.clone()));
        own.into_iter().find(is_free).unwrap_or_else(|| format!("_{name}").into())
    }

    /// It must differ from the names in its own namespace, which would hide it there.
    fn root_name(&self, api: &Api) -> Name {
        let function = api[ROOT].function.map(|it| &api[it]);
        let is_class = function.is_some_and(|it| it.instance.is_some());
        let members = function.and_then(|it| it.statics).filter(|_| !is_class).map(|it| &api[it].members);
        let is_free = |it: &Name| {
            model::can_be_bound(it)
                && !it.contains('$')
                && !STANDARD.split(' ').any(|name| name == &**it)
                && members.is_none_or(|all| !all.contains_key(&Key::Name(it.clone())))
        };
        let own = if is_class { capitalised(&api.name).into() } else { api.name.clone() };
        let name = function
            .map(|it| it.name.clone())
            .filter(|_| is_class)
            .into_iter()
            .chain([own.clone()])
            .chain(function.map(|it| it.name.clone()))
            .find(is_free);
        name.unwrap_or_else(|| format!("{}Module", own).trim_start_matches(char::is_numeric).into())
    }

    pub fn exports(&self, api: &Api) -> Vec<String> {
        let Some(exported) = self.exported else { return Vec::new() };
        let members = api[exported].members.keys().enumerate();
        let written = members.filter(|(index, _)| self.statements.contains_key(&(exported, *index)));
        let mut names: Vec<_> = written.filter_map(|(_, key)| Some(key.name()?.to_string())).collect();
        names.sort();
        names
    }

    /// How to write a path inside a namespace. `None` if a nearer name hides it.
    pub fn reference(&self, path: &[Name], scope: &[Name]) -> Option<String> {
        let common = path.iter().zip(scope).take_while(|(one, other)| one == other).count().min(path.len() - 1);
        let is_hidden = |from: &usize| {
            (from + 1..=scope.len()).any(|depth| self.paths.contains(&[&scope[..depth], &path[*from..=*from]].concat()))
        };
        (0..=common).rev().find(|from| !is_hidden(from)).map(|from| path[from..].join("."))
    }
}
