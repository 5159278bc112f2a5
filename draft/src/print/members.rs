//! The bodies of classes and interfaces, and signatures.

use std::ops::Range;

use model::{Shape, ValueKind};
use rustc_hash::FxHashSet;

use super::{Mark, Printer, comment};
use crate::api::{Container, FunctionId, Key, Member, Parameter, PlaceId, Role, StructureId};

/// What a class may not have as a static member, or gets from `Function`.
const RESERVED_STATICS: [&str; 4] = ["call", "apply", "bind", "toString"];

impl Printer<'_> {
    /// The nearest base that is declared as a class. Those before it have their members written out.
    fn declared_base(&self, structure: StructureId) -> Option<StructureId> {
        let own = self.class_name(structure);
        self.api.lineage(structure).skip(1).find(|it| self.class_name(*it).is_some_and(|it| Some(it) != own))
    }

    /// What a structure extends. An interface may also extend that of a class which has no declaration.
    pub(super) fn written_base(&self, structure: StructureId) -> Option<StructureId> {
        let is_interface = self.is_declared.is_none() && self.class_name(structure).is_none();
        let base = self.api[structure]
            .base
            .filter(|it| is_interface && self.api[*it].class.is_some() && !self.api[*it].members.is_empty());
        base.filter(|it| self.api.is_described_by(structure, *it)).or_else(|| self.declared_base(structure))
    }

    pub(super) fn heritage(&mut self, structure: StructureId) -> String {
        let platform = self.api.platform_base(structure);
        let base = match self.written_base(structure) {
            Some(base) => Some(self.structure(base, 0)).filter(|it| it != "object"),
            None if let Some(base) = platform.filter(|_| self.is_declared.is_some()) => {
                Some(base.name.to_string() + base.type_arguments())
            }
            None => platform.and_then(|it| self.platform(it)),
        };
        base.map(|it| format!(" extends {it}")).unwrap_or_default()
    }

    /// An override must fit what it overrides, which is sure only where that takes and gives nothing.
    fn is_inherited(&self, base: Option<StructureId>, key: &Key, member: &Member) -> bool {
        let api = self.api;
        let is_stub = |it: &Member| {
            api[it.place].function.is_some_and(|it| {
                api[it].parameters.is_empty()
                    && api[api[it].result].primitives == [Shape::Void]
                    && api[it].statics.is_none()
            })
        };
        let inherited: Vec<_> =
            base.into_iter().flat_map(|it| api.lineage(it)).filter_map(|it| api[it].members.get(key)).collect();
        let needs_nothing = |it: FunctionId| api[it].parameters.iter().all(|it| it.is_optional || it.is_rest);
        let fits = self.method_in(member).is_some_and(needs_nothing) && inherited.iter().copied().all(is_stub);
        !inherited.is_empty() && !fits
    }

    fn method_in(&self, member: &Member) -> Option<FunctionId> {
        let place = &self.api[member.place];
        let is_only = place.kinds().len() == 1 && !place.is_open && place.primitives.is_empty();
        place.function.filter(|it| {
            is_only
                && !self.api[*it].is_used_both_ways
                && self.api[*it].instance.is_none()
                && self.api[*it].statics.is_none()
                && !self.api[*it].is_callback
        })
    }

    pub(super) fn members(&mut self, structure: StructureId) -> String {
        let (api, base) = (self.api, self.written_base(structure));
        let (mut fields, mut methods, mut seen) = (String::new(), String::new(), FxHashSet::default());
        self.has_this = api[structure].has_this();
        for owner in api.lineage(structure).take_while(|it| Some(*it) != base) {
            for (index, (key, member)) in api[owner].members.iter().enumerate() {
                if seen.insert(key) && !self.is_inherited(base, key, member) {
                    *if self.method_in(member).is_some() { &mut methods } else { &mut fields } +=
                        &self.member(owner, index, "");
                }
            }
        }
        let events = self.events(structure);
        self.has_this = false;
        fields + &methods + &events
    }

    pub(super) fn statics(&mut self, class: FunctionId) -> String {
        let (api, Some(statics)) = (self.api, self.api[class].statics) else { return String::new() };
        let bases = || api[class].instance.into_iter().flat_map(|it| api.lineage(it).skip(1));
        let is_of_base = |key: &Key| {
            bases().filter_map(|it| api[api[it].class?].statics).any(|it| api[it].members.contains_key(key))
        };
        let is_own = |(index, key): &(usize, &Key)| {
            !self.plan.statements.contains_key(&(statics, *index))
                && !is_of_base(key)
                && key.name().is_some_and(|it| !RESERVED_STATICS.contains(&&**it) && &**it != "default")
        };
        let own: Vec<_> = api[statics].members.keys().enumerate().filter(is_own).collect();
        own.into_iter().map(|(index, _)| self.member(statics, index, "static ")).collect()
    }

    pub(super) fn callable(&mut self, function: FunctionId) -> String {
        let heads = match (self.api[function].is_used_both_ways, self.api[function].instance) {
            (true, _) => &["new", ""][..],
            (_, Some(_)) => &["new"],
            (_, None) => &[""],
        };
        let with_head = |head: &&str| match self.api[function].instance {
            Some(instance) => {
                let (lists, made) = (self.parameter_lists(function), self.structure(instance, 0));
                lists.iter().map(|it| format!("{head}{it}: {made};\n")).collect()
            }
            None => self.overloads(function, head),
        };
        let signatures: String = heads.iter().map(with_head).collect();
        signatures + &self.api[function].statics.map(|it| self.members(it)).unwrap_or_default()
    }

    pub(super) fn member(&mut self, structure: StructureId, index: usize, modifier: &str) -> String {
        let (owner, mark) = (&self.api[structure], self.mark(Mark::Member(structure, index)));
        let Some((key, member)) = owner.members.get_index(index) else { return String::new() };
        let name = match key {
            // An interface would take `new` for a construct signature.
            Key::Name(name) if source::is_identifier(name) && &**name != "new" => name.to_string(),
            Key::Name(name) => source::quote(name),
            symbol => symbol.access(),
        };
        let is_missed = (1..owner.count).contains(&member.count);
        let optional = if member.is_optional || is_missed { "?" } else { "" };
        match self.method_in(member) {
            _ if member.is_private => String::new(),
            Some(method) if self.api[method].doc.is_private => String::new(),
            Some(method) => self.overloads(method, &format!("{modifier}{mark}{name}{optional}")),
            None => {
                let (doc, readonly) =
                    (comment(member.doc.as_slice()), if member.is_readonly { "readonly " } else { "" });
                let ty = if owner.role == Role::Input {
                    self.input_type(member.place, 0)
                } else {
                    self.field_type(member.place)
                };
                format!("{doc}{modifier}{readonly}{mark}{name}{optional}: {ty};\n")
            }
        }
    }

    /// A stream's own events have types already, which further overloads would hide.
    fn events(&mut self, structure: StructureId) -> String {
        let api = self.api;
        let is_emitter = api
            .lineage(structure)
            .any(|it| api[it].platform_base.as_ref().is_some_and(|it| it.module == Some("events")));
        let is_inherited = api
            .lineage(structure)
            .skip(1)
            .any(|it| !api[it].events.is_empty() || api[it].members.contains_key(&Key::Name("on".into())));
        let mut text = String::new();
        for method in ["on", "once"].into_iter().filter(|_| {
            is_emitter && !is_inherited && !api[structure].events.is_empty() && api.format != snapshot::Format::Script
        }) {
            for (event, listener) in &api[structure].events {
                text += &format!(
                    "{method}(event: {}, listener: {} => void): this;\n",
                    source::quote(event),
                    self.parameters(*listener, usize::MAX)
                );
            }
            text += &format!("{method}(event: string | symbol, listener: (...args: never[]) => void): this;\n");
        }
        text
    }

    pub(super) fn doc(&self, function: FunctionId) -> String {
        let (doc, parameters) = (&self.api[function].doc, &self.api[function].parameters);
        let described =
            doc.parameters.iter().filter(|tag| !tag.text.is_empty() && parameters.iter().any(|it| it.name == tag.name));
        let tags = described.map(|tag| format!("@param {} {}", tag.name, tag.text));
        let result = doc.result.iter().filter(|it| !it.text.is_empty()).map(|it| format!("@returns {}", it.text));
        let deprecation = doc.deprecation.iter().map(|text| format!("@deprecated {text}").trim_end().to_owned());
        comment(&doc.summary.iter().cloned().chain(tags).chain(result).chain(deprecation).collect::<Vec<_>>())
    }

    /// Two signatures if the optional arguments change the sort of result, as where one method both reads and sets.
    pub(super) fn overloads(&mut self, id: FunctionId, head: &str) -> String {
        let (api, function) = (self.api, &self.api[id]);
        let own = self.generics_of(id);
        let outer = std::mem::replace(&mut self.generics, own);
        let names: Vec<_> = super::types::GENERICS[..self.generics.len()].to_vec();
        let head = if names.is_empty() { head.to_owned() } else { format!("{head}<{}>", names.join(", ")) };
        let differ = |short: PlaceId, count: usize| {
            let (short, full) = (&api[short], &api[function.result]);
            let are_apart = match (short.function, full.function) {
                (Some(one), Some(other)) => api[one].statics.is_some() != api[other].statics.is_some(),
                _ => short.kinds().iter().all(|it| !full.kinds().contains(it)),
            };
            let is_last = count + 1 == function.parameters.len();
            match short.is_empty() || full.is_empty() {
                true => is_last && short.content(Container::Promise).is_some() && full.primitives == [Shape::Undefined],
                false => {
                    short.has_receiver != full.has_receiver
                        || (is_last
                            && are_apart
                            && !short.has_receiver
                            && short.echoes.is_empty()
                            && full.echoes.is_empty())
                }
            }
        };
        // A function that fills a buffer if it gets one, and otherwise gives a new value.
        let filled = |short: PlaceId, count: usize| {
            let (short, full) = (&api[short], &api[function.result]);
            let at = function.parameters.iter().position(|it| full.echoes == [it.place]).filter(|at| *at >= count)?;
            let is_plain = short.echoes.is_empty()
                && !short.is_empty()
                && full.kinds().iter().all(|it| short.kinds().contains(it));
            (is_plain && short.kinds().iter().all(|it| !api[function.parameters[at].place].kinds().contains(it)))
                .then_some(at)
        };
        let signatures = match function.short_result {
            Some((short, count)) if let Some(at) = filled(short, count).filter(|_| names.is_empty()) => {
                vec![(at, vec![short]), (usize::MAX, vec![function.parameters[at].place])]
            }
            Some((short, count)) if differ(short, count) && names.is_empty() => {
                vec![(count, vec![short]), (usize::MAX, vec![function.result])]
            }
            short => vec![(usize::MAX, [function.result].into_iter().chain(short.map(|it| it.0)).collect())],
        };
        let mut text = self.doc(id);
        // The longer signature needs the argument that sets it apart.
        let mut least = 0;
        for (count, results) in signatures {
            let mut lists = if count == usize::MAX { self.shorter_lists(id) } else { Vec::new() };
            lists.push(self.parameters_within(id, least..count, 0));
            let gives_nothing = least > 0 && api[results[0]].is_empty();
            let result = if gives_nothing { "void".to_owned() } else { self.result_type(&results, 0) };
            let mark = self.mark(Mark::Result(results[0]));
            text.extend(lists.iter().map(|parameters| format!("{head}{parameters}: {mark}{result};\n")));
            least = count.saturating_add(1);
        }
        self.generics = outer;
        text
    }

    /// The places among the parameters of which nothing is known, and whose values come out again.
    fn generics_of(&self, id: FunctionId) -> Vec<PlaceId> {
        let (api, function) = (self.api, &self.api[id]);
        let with_contents = |place: PlaceId| std::iter::once(place).chain(api[place].containers.iter().map(|it| it.1));
        let callbacks =
            function.parameters.iter().filter_map(|it| api[it.place].function).flat_map(|it| &api[it].parameters);
        let outputs = [function.result]
            .into_iter()
            .chain(function.short_result.map(|it| it.0))
            .chain(callbacks.map(|it| it.place));
        let echoed: Vec<_> =
            outputs.flat_map(with_contents).flat_map(|it| &api[it].echoes).flat_map(|it| with_contents(*it)).collect();
        let answers = function
            .parameters
            .iter()
            .filter_map(|it| api[it.place].function)
            .filter(|it| api[*it].is_callback)
            .map(|it| api[it].result);
        let inputs = function.parameters.iter().flat_map(|it| with_contents(it.place)).chain(answers);
        inputs.filter(|it| api[*it].is_empty() && echoed.contains(it)).take(super::types::GENERICS.len()).collect()
    }

    pub(super) fn parameters(&mut self, id: FunctionId, count: usize) -> String {
        self.parameters_within(id, 0..count, 0)
    }

    pub(super) fn parameter_lists(&mut self, id: FunctionId) -> Vec<String> {
        [self.shorter_lists(id), vec![self.parameters(id, usize::MAX)]].concat()
    }

    /// Each is without the parameters that a call may pass over, and needs the one after them.
    fn shorter_lists(&mut self, id: FunctionId) -> Vec<String> {
        let function = &self.api[id];
        let list = |skipped: &Range<usize>| {
            let mut written = self.each_parameter(id, skipped.end + 1..usize::MAX, 0);
            written.drain(skipped.clone());
            format!("({})", written.join(", "))
        };
        function.skips.iter().filter(|it| it.end < function.parameters.len()).map(list).collect()
    }

    /// `counts` is how many are required at least, and how many are written at most.
    pub(super) fn parameters_within(&mut self, id: FunctionId, counts: Range<usize>, depth: usize) -> String {
        format!("({})", self.each_parameter(id, counts, depth).join(", "))
    }

    fn each_parameter(&mut self, id: FunctionId, counts: Range<usize>, depth: usize) -> Vec<String> {
        let function = &self.api[id];
        let required = function
            .parameters
            .iter()
            .rposition(|it| !it.is_optional && !it.is_rest)
            .map_or(0, |last| last + 1)
            .max(counts.start);
        // A callback that gets an item, a number and the whole is called as an array's `forEach` does.
        let is_visitor = matches!(&function.parameters[..], [_, second, third] if self.api[second.place].kinds() == [ValueKind::Number]
            && (!self.api[third.place].echoes.is_empty() || self.api[third.place].kinds() == [ValueKind::Array]));
        let (mut names, mut written) = (FxHashSet::default(), Vec::new());
        for (position, parameter) in function.parameters.iter().enumerate().take(counts.end) {
            let stem = self.parameter_name(parameter, Some(position).filter(|_| function.is_callback), is_visitor);
            let name = (1..)
                .map(|number| if number == 1 { stem.clone() } else { format!("{stem}{number}") })
                .find(|it| names.insert(it.clone()))
                .unwrap_or(stem);
            let mark = self.mark(Mark::Parameter(id, position));
            let ty = match function.is_callback {
                true if (parameter.is_error() || name == "error")
                    && self.api[parameter.place].structures.is_empty()
                    && self.api[parameter.place].kinds().len() <= self.api[parameter.place].platform.len().min(1) =>
                {
                    format!("{} | null", self.global("Error"))
                }
                true => self.received_type(parameter.place, depth + 1),
                false => self.input_type(parameter.place, depth + 1),
            };
            written.push(match (parameter.is_rest, position < required) {
                (true, _) => format!("{mark}...{name}: {}", self.list_of(&ty)),
                (_, true)
                    if parameter.is_optional
                        && position + 1 != counts.start
                        && ty != "unknown"
                        && !function.is_callback =>
                {
                    format!("{mark}{name}: {} | undefined", super::types::operand(&ty))
                }
                (_, is_required) => format!("{mark}{name}{}: {ty}", if is_required { "" } else { "?" }),
            });
        }
        written
    }

    /// Where the source has no name, the type gives one, and for a callback the position too.
    fn parameter_name(&self, parameter: &Parameter, position: Option<usize>, is_visitor: bool) -> String {
        let place = &self.api[parameter.place];
        let lowered =
            |name: &str| name.split_at_checked(1).map_or(String::new(), |(first, rest)| first.to_lowercase() + rest);
        let name = match (place.structures.first().map(|it| &self.api[*it]), place.platform.first()) {
            _ if model::can_be_bound(&parameter.name) => parameter.name.to_string(),
            _ if parameter.is_rest => "args".to_owned(),
            (_, Some(platform)) if platform.name.ends_with("Error") => "error".to_owned(),
            _ if position == Some(0) && place.is_empty() && place.primitives.contains(&Shape::Null) => {
                "error".to_owned()
            }
            (Some(structure), _) if structure.role == Role::Input => "options".to_owned(),
            (Some(structure), _) if structure.role == Role::Instance => lowered(&structure.name),
            _ if place.kinds() == [ValueKind::Function] => "callback".to_owned(),
            _ if position == Some(1)
                && place.kinds().len() == 2
                && place.primitives.contains(&Shape::Number)
                && place.primitives.contains(&Shape::String) =>
            {
                "key".to_owned()
            }
            _ if place.kinds() == [ValueKind::Array] => "items".to_owned(),
            _ if position == Some(1) && is_visitor && place.kinds() == [ValueKind::Number] => "index".to_owned(),
            _ if position == Some(2) && is_visitor => "items".to_owned(),
            _ if position.is_some_and(|it| it > 0) && place.kinds() == [ValueKind::String] => "text".to_owned(),
            _ => String::new(),
        };
        if model::can_be_bound(&name) { name } else { "value".to_owned() }
    }
}
