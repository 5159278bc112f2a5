//! What a place holds, as a type.

use model::Shape;
use snapshot::Format;

use super::plan::{Name, STANDARD};
use super::{Interface, MARK, Mark, Printer};
use crate::api::{Container, FunctionId, PlaceId, Role, Structure, StructureId, add_once, capitalised};
use crate::limits::{INLINE_MEMBERS, MIXED_KINDS, PRINTED_DEPTH};
use crate::platform::Platform;

pub const GENERICS: [&str; 3] = ["T", "U", "V"];
const UNKNOWN: &str = "unknown";
/// Hardly any output is a symbol, and the lack of a value tells nothing.
const QUESTION: &str = "symbol | null | undefined";

/// A type as a member of a union.
pub fn operand(ty: &str) -> String {
    if model::binds_loosely(&unmarked(ty)) { format!("({ty})") } else { ty.to_owned() }
}

pub fn unmarked(text: &str) -> String {
    text.split(MARK).step_by(2).collect()
}

impl Printer<'_> {
    /// An argument may be left out by its `?`, so its type need not say so.
    pub(super) fn input_type(&mut self, place: PlaceId, depth: usize) -> String {
        let outer = std::mem::replace(&mut self.is_input, true);
        let ty = self.union(&[place], depth, &|it| *it != Shape::Undefined);
        self.is_input = outer;
        ty
    }

    pub(super) fn received_type(&mut self, place: PlaceId, depth: usize) -> String {
        let outer = std::mem::take(&mut self.is_input);
        let ty = self.output_type(place, depth);
        self.is_input = outer;
        ty
    }

    pub(super) fn output_type(&mut self, place: PlaceId, depth: usize) -> String {
        self.union(&[place], depth, &|_| true)
    }

    pub(super) fn field_type(&mut self, place: PlaceId) -> String {
        self.output_type(place, 0)
    }

    pub(super) fn result_type(&mut self, places: &[PlaceId], depth: usize) -> String {
        let is_mixed = places.iter().any(|it| self.api[*it].kinds().len() > MIXED_KINDS + 1);
        if is_mixed { UNKNOWN.to_owned() } else { self.union(places, depth, &|_| true) }
    }

    fn union(&mut self, places: &[PlaceId], depth: usize, is_kept: &dyn Fn(&Shape) -> bool) -> String {
        let (api, given) = (self.api, places.len());
        if let Some(position) = self.generics.iter().position(|it| places.contains(it)) {
            return GENERICS[position].to_owned();
        }
        if let Some(questions) = self.questions.as_mut().filter(|_| !self.is_input)
            && places.iter().all(|it| api[*it].is_empty() && !api[*it].is_open)
        {
            questions.extend(places);
            return QUESTION.to_owned();
        }
        if depth > PRINTED_DEPTH
            || places.iter().any(|it| api[*it].is_open || (!self.is_input && api[*it].is_any_data()))
            || places.iter().all(|it| api[*it].is_empty())
        {
            return UNKNOWN.to_owned();
        }
        // A place holds whatever those that it echoes do.
        let (mut places, mut next) = (places.to_vec(), 0);
        while let Some(&place) = places.get(next) {
            api[place].echoes.iter().for_each(|it| add_once(&mut places, *it));
            next += 1;
        }
        let own = |it: &&PlaceId| !self.generics.contains(it);
        let is_unknown = |it: &PlaceId| api[*it].is_open || api[*it].is_empty();
        if places.iter().skip(given).filter(own).any(is_unknown) {
            return UNKNOWN.to_owned();
        }
        let primitives: Shape =
            places.iter().flat_map(|it| &api[*it].primitives).filter(|it| is_kept(it)).cloned().collect();
        let (mut nothing, words): (Vec<_>, Vec<_>) =
            primitives.alternatives().iter().partition(|it| it.is_nullish() || **it == Shape::Void);
        nothing.sort_by_key(|it| **it != Shape::Null);
        // Beside other kinds, a `false` that comes without `true` stands for "none".
        let seen = |which: usize| places.iter().any(|it| api[*it].booleans[which]);
        let is_none = seen(0) && !seen(1) && places.iter().any(|it| api[*it].kinds().len() > 1);
        let written =
            |it: &Shape| if is_none && *it == Shape::Boolean { Some("false".to_owned()) } else { it.written() };
        let mut parts: Vec<_> = words.into_iter().filter_map(written).collect();
        places.iter().for_each(|place| parts.extend(self.objects(*place, &places, depth)));
        parts.sort_by_key(|it| it == "false");
        if parts.is_empty() && nothing.contains(&&Shape::Void) {
            return "void".to_owned();
        }
        parts.extend(nothing.into_iter().map(|it| if *it == Shape::Null { "null" } else { "undefined" }.to_owned()));
        let mut seen = rustc_hash::FxHashSet::default();
        parts.retain(|it| seen.insert(unmarked(it)));
        if parts.iter().any(|it| it.starts_with("Record<")) {
            parts.retain(|it| it != "object");
        }
        match &parts[..] {
            _ if parts.iter().any(|it| it == UNKNOWN) => UNKNOWN.to_owned(),
            [only] => only.clone(),
            _ => parts.iter().map(|it| operand(it)).collect::<Vec<_>>().join(" | "),
        }
    }

    /// `others` are the places that it is written together with.
    fn objects(&mut self, id: PlaceId, others: &[PlaceId], depth: usize) -> Vec<String> {
        let (api, place) = (self.api, &self.api[id]);
        if let Some(position) = self.generics.iter().position(|it| *it == id) {
            return vec![GENERICS[position].to_owned()];
        }
        // The library's own calls pass their records where its users do.
        let is_passed = place.echoes.iter().any(|it| api[*it].structures.iter().any(|it| api[*it].role == Role::Input));
        let mut parts =
            Vec::from_iter(place.has_receiver.then(|| if self.has_this { "this" } else { "object" }.to_owned()));
        // A subclass says no more than its base beside it, and an empty object no more than any other.
        let is_covered = |it: &StructureId| {
            api.lineage(*it).skip(1).any(|base| place.structures.contains(&base))
                || place.structures.iter().any(|class| api.is_use_of(*it, *class))
                || place
                    .structures
                    .iter()
                    .take_while(|earlier| *earlier != it)
                    .any(|earlier| api.are_alike(*earlier, *it))
        };
        let has_members = |it: &StructureId| !api[*it].members.is_empty() || api[*it].role == Role::Instance;
        let table = place.content(Container::Table);
        let has_record = place.structures.iter().any(has_members);
        // Such records are what some calls made of a table, and so many unnamed sorts of object are the users' own.
        let is_filled = table.is_some_and(|it| !api[it].is_empty());
        let is_unnamed = |it: &&StructureId| api[**it].class.is_none() && api[**it].base.is_none();
        let is_varied = place.structures.iter().filter(is_unnamed).count() > MIXED_KINDS + 1;
        let is_sample =
            |it: &&StructureId| (is_filled && api[**it].role == Role::Data) || (is_varied && is_unnamed(it));
        parts.extend(is_varied.then(|| "object".to_owned()));
        for structure in place
            .structures
            .iter()
            .filter(|it| !(is_sample(it) || is_passed && api[**it].class.is_none()))
            .filter(|it| !is_covered(it) && (has_members(it) || (table.is_none() && !has_record)))
        {
            parts.push(self.structure(*structure, depth));
        }
        parts.extend(
            place
                .platform
                .iter()
                .map(|it| self.platform(it).unwrap_or_else(|| "object".to_owned()))
                .collect::<Vec<_>>(),
        );
        let is_unseen = |it: PlaceId| api[it].is_empty() && !api[it].is_open && api[it].primitives.is_empty();
        let is_filled_elsewhere =
            |it| others.iter().filter_map(|other| api[*other].content(it)).any(|it| !api[it].is_empty());
        for (container, inner) in place.containers.iter().filter(|it| !(is_unseen(it.1) && is_filled_elsewhere(it.0))) {
            let is_void = *container == Container::Promise
                && api[*inner].is_empty()
                && api[*inner].primitives == [Shape::Undefined];
            // So many sorts of item are the data of some example, and no rule.
            let has_samples =
                *container == Container::Table && place.structures.iter().any(|it| api[*it].role == Role::Data);
            let is_tree = api[*inner].content(*container).is_some() && api[*inner].kinds().len() > 1;
            let is_mixed = has_samples || is_tree || api[*inner].kinds().len() > MIXED_KINDS;
            let content = if is_void {
                "void".to_owned()
            } else if is_mixed {
                UNKNOWN.to_owned()
            } else if *container == Container::Table {
                // A check would find there only what its own trials had put in.
                let questions = self.questions.take();
                let content = self.output_type(*inner, depth + 1);
                self.questions = questions;
                content
            } else {
                self.output_type(*inner, depth + 1)
            };
            parts.push(match container {
                Container::List => self.list_of(&content),
                Container::Table if has_record && api[*inner].is_empty() && !api[*inner].is_open => continue,
                Container::Table => format!("{}<string, {content}>", self.global("Record")),
                Container::Map(keys) => {
                    format!("{}<{}, {content}>", self.global("Map"), self.output_type(*keys, depth + 1))
                }
                Container::Promise => format!("{}<{content}>", self.global("Promise")),
                Container::Set => format!("{}<{content}>", self.global("Set")),
                Container::Iterator => format!("{}<{content}>", self.global("IterableIterator")),
                Container::AsyncIterator => format!("{}<{content}>", self.global("AsyncIterableIterator")),
            });
        }
        parts.extend(place.function.map(|it| self.function_type(it, depth)));
        parts
    }

    pub(super) fn list_of(&self, item: &str) -> String {
        if item.contains(' ') { format!("{}<{item}>", self.global("Array")) } else { format!("{item}[]") }
    }

    /// One of the platform's names, which the library may have too.
    pub(super) fn global(&self, name: &str) -> String {
        let is_hidden = self.plan.taken.contains(name) || self.is_declared.is_some_and(|has| has(name));
        if is_hidden { format!("globalThis.{name}") } else { name.to_owned() }
    }

    pub(super) fn platform(&mut self, platform: &Platform) -> Option<String> {
        let name = match platform.module {
            None => self.global(&platform.name),
            // An import would turn a script's declarations into a module's.
            Some(_) if self.api.format == Format::Script => return None,
            Some(_) if self.is_declared.is_some_and(|has| has(&platform.name)) => platform.name.to_string(),
            Some(module) if self.is_declared.is_some() => format!("import(\"{module}\").{}", platform.name),
            Some(module) => {
                let is_taken = self.plan.taken.contains(&platform.name) || &*platform.name == "Server";
                let name = if is_taken {
                    format!("{}{}", capitalised(module), platform.name)
                } else {
                    platform.name.to_string()
                };
                self.imports.entry(module).or_default().insert(if is_taken {
                    format!("{} as {name}", platform.name)
                } else {
                    name.clone()
                });
                name
            }
        };
        self.needs_node |= platform.is_of_node();
        Some(name + platform.type_arguments())
    }

    fn function_type(&mut self, id: FunctionId, depth: usize) -> String {
        let function = &self.api[id];
        if let (Some(is_declared), Some(_)) = (self.is_declared, function.instance) {
            let is_named = source::is_identifier(&function.name) && is_declared(&function.name);
            return if is_named {
                format!("typeof {}", function.name)
            } else {
                "new (...args: never[]) => object".to_owned()
            };
        }
        let needs_interface = function.instance.is_some() || function.statics.is_some() || function.is_used_both_ways;
        if self.is_declared.is_none() && (needs_interface || !function.skips.is_empty()) {
            let declared = self.plan.functions.get(&id).and_then(|path| self.plan.reference(path, &self.scope));
            let name = format!("{}{}", function.name, if function.instance.is_some() { "Constructor" } else { "" });
            return declared
                .map_or_else(|| self.interface(Interface::Callable(id), &name, None), |it| format!("typeof {it}"));
        }
        if function.is_callback {
            // Nothing is known of one that was never called.
            let parameters = if function.parameters.is_empty() {
                "(...args: unknown[])".to_owned()
            } else {
                self.parameters_within(id, 0..usize::MAX, depth)
            };
            let parameters = match function.receiver.filter(|it| self.api.is_one_sort_of_object(*it)) {
                Some(it) => format!("(this: {}, {}", self.received_type(it, depth + 1), &parameters[1..]),
                None => parameters,
            };
            let answer = self.generics.iter().position(|it| *it == function.result).map_or("void", |at| GENERICS[at]);
            return format!("{parameters} => {answer}");
        }
        let outer = std::mem::take(&mut self.has_this);
        let results: Vec<_> = [function.result].into_iter().chain(function.short_result.map(|it| it.0)).collect();
        let (parameters, mark) =
            (self.parameters_within(id, 0..usize::MAX, depth + 1), self.mark(Mark::Result(function.result)));
        let text = format!("{parameters} => {mark}{}", self.result_type(&results, depth + 2));
        self.has_this = outer;
        text
    }

    pub(super) fn class_name(&self, instance: StructureId) -> Option<String> {
        let Structure { name, role, class, .. } = &self.api[instance];
        match self.is_declared {
            Some(is_declared) => Some(capitalised(name)).filter(|it| *role == Role::Instance && is_declared(it)),
            None => self.plan.reference(self.plan.functions.get(class.as_ref()?)?, &self.scope),
        }
    }

    pub(super) fn structure(&mut self, id: StructureId, depth: usize) -> String {
        let (api, structure) = (self.api, &self.api[id]);
        let namespace =
            || Some(format!("typeof {}", self.plan.reference(self.plan.namespaces.get(&id)?, &self.scope)?));
        if let Some(name) = self.class_name(id).or_else(namespace) {
            return name;
        }
        if self.is_declared.is_some() {
            return self.written_out(id);
        }
        let is_record = matches!(structure.role, Role::Data | Role::Input);
        let is_flat = || {
            structure.members.values().all(|it| {
                api[it.place].structures.is_empty()
                    && api[it.place].containers.is_empty()
                    && api[it.place].function.is_none()
                    && it.doc.is_none()
            })
        };
        match structure.members.len() {
            _ if self.plan.exported == Some(id) => "object".to_owned(),
            0 if let Some(base) = structure.base.filter(|_| structure.events.is_empty()) => self.structure(base, depth),
            0 if structure.base.is_none() && structure.platform_base.is_none() => "object".to_owned(),
            count @ ..=INLINE_MEMBERS
                if structure.role == Role::Data
                    && is_flat()
                    && depth < PRINTED_DEPTH - 2
                    && api[id].members.values().all(|it| api[it.place].echoes.is_empty()) =>
            {
                let members: Vec<_> = (0..count)
                    .map(|index| self.member(id, index, "").trim_end_matches([';', '\n']).to_owned())
                    .collect();
                format!("{{ {} }}", members.join("; "))
            }
            _ => {
                let outline = |(key, it): (&_, &crate::api::Member)| {
                    format!("{key:?}{:?}{:?}{}", api[it.place].kinds(), api[it.place].primitives, it.is_optional)
                };
                let outline = is_record.then(|| structure.members.iter().map(outline).collect());
                let stem = if structure.name.is_empty() { "Options" } else { &structure.name };
                self.interface(Interface::Of(id), stem, outline)
            }
        }
    }

    fn interface(&mut self, interface: Interface, stem: &str, outline: Option<String>) -> String {
        let known = self.interfaces.get(&interface).or_else(|| self.by_outline.get(outline.as_ref()?)).cloned();
        let name = known.unwrap_or_else(|| {
            let name = self.fresh_name(stem);
            self.interfaces.insert(interface, name.clone());
            self.by_outline.extend(outline.map(|it| (it, name.clone())));
            self.pending.push_back(interface);
            name
        });
        let path: Vec<_> = self.plan.assigned.iter().cloned().chain([name]).collect();
        self.plan.reference(&path, &self.scope).unwrap_or_else(|| "object".to_owned())
    }

    /// It must hide nothing that the file may go on to name.
    fn fresh_name(&self, stem: &str) -> Name {
        let stem = Some(without_capital_after_i(capitalised(stem)))
            .filter(|it| source::is_identifier(it))
            .unwrap_or_else(|| "Item".to_owned());
        let is_platform = |name: &str| {
            STANDARD.split(' ').any(|it| it == name) || Platform::named(name).is_some() || name == "Socket"
        };
        let is_used = |name: &str| self.api.places.iter().any(|it| it.platform.iter().any(|it| &*it.name == name));
        let is_free = |name: &String| {
            !self.plan.taken.contains(&**name)
                && !is_platform(name)
                && self.interfaces.values().all(|it| **it != **name)
                && !is_used(name)
        };
        let numbered = (2..).map(|number| format!("{stem}{number}"));
        [stem.clone(), format!("{stem}Object")].into_iter().chain(numbered).find(is_free).unwrap_or(stem).into()
    }
}

/// DefinitelyTyped's linter takes `INIT` or `IPAddress` for an interface's name with the prefix `I`, and refuses it.
fn without_capital_after_i(name: String) -> String {
    let Some(rest) = name.strip_prefix('I') else { return name };
    let capitals = rest.find(|it: char| !it.is_ascii_uppercase()).unwrap_or(rest.len());
    let starts_a_word = capitals > 1 && rest[capitals..].starts_with(char::is_lowercase);
    let (acronym, rest) = rest.split_at(capitals - usize::from(starts_a_word));
    format!("I{}{rest}", acronym.to_lowercase())
}

#[test]
fn no_interface_seems_to_have_a_prefix() {
    let names = ["INIT", "IPAddress", "IFrame", "Item", "IDENTIFY_RESPONSE", "I"]
        .map(|it| without_capital_after_i(capitalised(it)));
    assert_eq!(names, ["Init", "IpAddress", "Iframe", "Item", "IdentifyResponse", "I"]);
}
