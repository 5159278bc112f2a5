//! From what code does with a value to the type that it expects.

use std::sync::Arc;

use model::{Clue, Demand, MemberDemand, ValueKind};
use tscore::{MemberKey, TypeId};

use crate::api::{Container, Key, PlaceId, Role, StructureId, add_once, capitalised};
use crate::drafter::Drafter;
use crate::limits::OPTION_DEPTH;
use crate::objects::is_public;
use crate::platform::Platform;

/// The parameter, option or item that a demand is of.
pub struct Asker<'a> {
    pub name: &'a str,
    /// The name for its interface.
    pub title: Arc<str>,
    /// The class whose method asks.
    pub owner: Option<StructureId>,
    pub depth: usize,
    pub is_optional: bool,
}

/// The standard types that their methods give away.
const TELLING: [&str; 9] =
    ["String", "Array", "Function", "Number", "Date", "RegExp", "Promise", "Buffer", "HTMLElement"];
const KINDS: [ValueKind; 6] = [
    ValueKind::String,
    ValueKind::Number,
    ValueKind::Boolean,
    ValueKind::Array,
    ValueKind::Function,
    ValueKind::Object,
];

impl Drafter<'_> {
    /// Adds what is sure to the place. If that is nothing, gives the likeliest kind.
    pub(crate) fn take_demand(&mut self, demand: &Demand, place: PlaceId, asker: &Asker) -> Option<ValueKind> {
        let (named, has) = (self.likely_kind(asker.name), |clue: &Clue| demand.clues.iter().any(|it| it.0 == *clue));
        let fields: Vec<_> = demand
            .members
            .iter()
            .filter(|(name, it)| it.is_input() && self.standard_types(name, it).is_empty())
            .collect();
        let standard = self.standard_by_methods(demand);
        let is_sequence = has(&Clue::Length) || standard.starts_with(&["String", "Array"]);
        let is_of_class = (fields.iter().any(|it| it.1.is_read_directly) && self.class_with(demand, asker).is_some())
            || self.held_class(demand).is_some();
        let weight = |kind: ValueKind| {
            let of_clue = |(clue, depth): &(Clue, usize)| match clue {
                Clue::Is(it) if *it == kind => [6, 4, 2, 1][(*depth).min(3)],
                // A callback's variable also gets the argument before it, where that has moved up.
                Clue::Holds(it) if *it == kind && (named != Some(ValueKind::Function) || named == Some(kind)) => 4,
                Clue::Meets(it) if *it == kind => [4, 1, 0][(*depth).min(2)],
                _ => 0,
            };
            let by_use = demand.clues.iter().map(of_clue).max().unwrap_or(0);
            let direct = fields.iter().filter(|(_, it)| it.is_read_directly).count();
            let by_members = match (kind, standard.first().copied()) {
                (ValueKind::Object, _) if is_of_class => 8,
                (ValueKind::Object, _) if !fields.is_empty() => (2 * direct + fields.len()).min(7),
                (ValueKind::Object, Some("Date" | "RegExp" | "Promise" | "Buffer" | "HTMLElement")) => 5,
                (_, Some(class))
                    if !standard.starts_with(&["String", "Array"]) && class.eq_ignore_ascii_case(kind.name()) =>
                {
                    5
                }
                _ => 0,
            };
            // Code far away takes many things, so there the name decides among what it allows.
            let sum = by_use.max(by_members) + by_use.min(by_members) / 2;
            sum + if sum > 0 && named == Some(kind) { 3 } else { 0 }
        };
        let best = KINDS
            .into_iter()
            .rev()
            .max_by_key(|kind| weight(*kind))
            .filter(|kind| weight(*kind) >= if named.is_some() { 4 } else { 3 });
        let handled =
            demand.clues.iter().filter_map(|it| if let (Clue::Handles(kind), _) = it { Some(*kind) } else { None });
        let is_claimed = !self.api[place].is_empty();

        let tested = demand
            .clues
            .iter()
            .filter_map(|it| if let (Clue::InstanceOf(name), 0..=2) = it { Some((name, it.1)) } else { None });
        // Far away, any value may be asked whether it is an error or a date.
        let tested: Vec<_> = tested
            .filter(|(name, depth)| *depth == 0 || self.class_named(name).is_some())
            .map(|it| it.0.clone())
            .collect();
        if !tested.is_empty() && !is_claimed {
            self.tested_for.insert(place, tested);
        }
        let mut kinds = if is_claimed { self.api[place].kinds() } else { best.into_iter().chain(handled).collect() };
        // A test for a list counts too where the parameter has been assigned before it.
        let is_sorted = !is_claimed && has(&Clue::Handles(ValueKind::String)) && kinds.contains(&ValueKind::Object);
        kinds.extend(
            (is_sorted && demand.clues.contains(&(Clue::Meets(ValueKind::Array), 0))).then_some(ValueKind::Array),
        );
        let is_options = named == Some(ValueKind::Object) && !fields.is_empty();
        kinds.extend((!is_claimed && (is_options || weight(ValueKind::Object) >= 6)).then_some(ValueKind::Object));
        let guess = match named {
            Some(ValueKind::String | ValueKind::Array) => named,
            Some(ValueKind::Number | ValueKind::Function) if asker.depth == 0 && !is_sequence => named,
            _ if is_sequence => {
                Some(if demand.items.is_some() || standard.is_empty() { ValueKind::Array } else { ValueKind::String })
            }
            _ if has(&Clue::Tested) && demand.clues.len() == 1 && demand.members.is_empty() && !demand.is_open => {
                Some(ValueKind::Boolean)
            }
            Some(_) => named,
            _ if has(&Clue::Enumerated) => Some(ValueKind::Object),
            _ if has(&Clue::Joined) => Some(ValueKind::String),
            _ => KINDS.into_iter().rev().max_by_key(|kind| weight(*kind)).filter(|kind| weight(*kind) > 0),
        };
        // A test for a class says that there are other values, and so does one for a kind.
        let other = KINDS.into_iter().rev().filter(|it| *it != ValueKind::Object).max_by_key(|kind| weight(*kind));
        kinds.extend(other.filter(|it| self.tested_for.contains_key(&place) && weight(*it) >= 4));
        kinds.extend(guess.filter(|_| !is_claimed && best.is_none() && !kinds.is_empty()));
        // A callback may have moved up into its place.
        kinds.extend(named.filter(|_| !is_claimed && asker.depth == 0 && has(&Clue::Handles(ValueKind::Function))));
        let is_only_case = !is_claimed && kinds.iter().all(|it| has(&Clue::Handles(*it))) && !kinds.is_empty();
        kinds.extend((is_only_case && self.calls_string_method(demand)).then_some(ValueKind::String));
        if asker.depth > 0 || (is_sequence && named.is_some()) {
            kinds.extend(guess.filter(|_| kinds.is_empty()));
        }
        let is_vague =
            kinds.iter().all(|it| matches!(it, ValueKind::Array | ValueKind::Function) && !has(&Clue::Handles(*it)));
        if let Some(class) = Platform::by_name(asker.name).filter(|_| !is_claimed && is_vague) {
            self.api[place].platform.push(class);
            return None;
        }
        for kind in kinds {
            match kind {
                ValueKind::Object => self.take_members(demand, &fields, standard.first().copied(), place, asker),
                ValueKind::Array => {
                    let (inner, name) =
                        (self.api.inside(place, Container::List), asker.name.strip_suffix('s').unwrap_or(""));
                    let asker = Asker {
                        name,
                        title: capitalised(name).into(),
                        depth: asker.depth + 1,
                        is_optional: false,
                        ..*asker
                    };
                    if asker.depth <= OPTION_DEPTH {
                        self.take_demand(demand.items.as_deref().unwrap_or(&Demand::default()), inner, &asker);
                    }
                }
                _ if is_claimed => {}
                _ => self.api.allow(place, kind),
            }
        }
        if !self.api[place].is_empty() {
            self.take_tested_classes(place);
        }
        self.passed.extend((!demand.arguments.is_empty()).then(|| (place, demand.arguments.clone())));
        guess
    }

    fn calls_string_method(&self, demand: &Demand) -> bool {
        demand.members.iter().any(|(name, it)| it.is_read_directly && self.standard_types(name, it) == ["String"])
    }

    /// The standard types that have a member, if it is called.
    pub(crate) fn standard_types(&self, name: &Arc<str>, usage: &MemberDemand) -> Vec<&'static str> {
        let has = |class: &&str| {
            // An element has `onerror` too, but only a method tells.
            let member = self.standard_member(class, name);
            member.is_some_and(|it| !usage.is_called || it.kind == tscore::MemberKind::Method || *class == "Object")
        };
        let is_universal = has(&"Object");
        match usage.is_called || is_universal || &**name == "nodeType" {
            true if is_universal => vec!["Object"],
            // A buffer has one too, but it is streams that are written to.
            true if &**name == "write" => Vec::new(),
            true => TELLING.into_iter().filter(has).collect(),
            false => Vec::new(),
        }
    }

    /// Those that have most of the methods that are called. Calls in the function itself count for more.
    fn standard_by_methods(&self, demand: &Demand) -> Vec<&'static str> {
        let all: Vec<_> =
            demand.members.iter().map(|(name, it)| (self.standard_types(name, it), it.is_read_directly)).collect();
        let count = |class: &str| {
            all.iter().filter(|it| it.0.contains(&class)).map(|it| if it.1 { 3 } else { 1 }).sum::<usize>()
        };
        let most = TELLING.into_iter().map(count).max().unwrap_or(0);
        TELLING.into_iter().filter(|class| most > 0 && count(class) == most).collect()
    }

    fn take_members(
        &mut self,
        demand: &Demand,
        fields: &[(&Arc<str>, &MemberDemand)],
        standard: Option<&str>,
        place: PlaceId,
        asker: &Asker,
    ) {
        let known = &self.api[place];
        if !known.platform.is_empty() || known.structures.iter().any(|it| self.api[*it].role == Role::Instance) {
            return;
        }
        let is_claimed = !known.structures.is_empty();
        let is_vague = known.structures.iter().all(|it| self.api[*it].members.is_empty());
        let class = self
            .held_class(demand)
            .or_else(|| self.class_with(demand, asker))
            .filter(|_| is_vague && !self.tested_for.contains_key(&place));
        let platform = standard.and_then(Platform::named).filter(|it| fields.len() < 2 || &*it.name == "HTMLElement");
        match (class, platform) {
            (Some(class), _) => return add_once(&mut self.api[place].structures, class),
            (_, Some(platform)) if !is_claimed => return add_once(&mut self.api[place].platform, platform),
            _ if standard == Some("Promise") && fields.is_empty() => {
                self.api.inside(place, Container::Promise);
                return;
            }
            _ if !is_claimed && self.api[place].kinds().contains(&ValueKind::Object) => return,
            _ => {}
        }
        let record = self.api.record_in(place, &asker.title, Role::Input);
        for (name, usage) in fields.iter().filter(|(name, _)| is_public(name) && asker.depth < OPTION_DEPTH) {
            let key = Key::Name((*name).clone());
            let is_needed = usage.is_read_directly && !usage.is_tested && usage.implied.is_none() && !asker.is_optional;
            let is_options = witness::kind_by_name(asker.name) == Some(ValueKind::Object);
            let member = self.api.member(record, &key);
            member.is_optional |= !is_needed || is_options;
            let inner = member.place;
            self.take_documented(name, inner);
            let is_told = !self.api[inner].is_empty();
            self.take_use(name, usage, inner, asker.depth + 1);
            if self.api[inner].is_empty() && usage.is_consumed {
                self.take_any_use(name, inner, asker.depth + 1);
            }
            self.take_as_flag(usage, inner);
            if !is_told && self.api[inner].kinds() == [ValueKind::Boolean] && self.is_more_than_a_flag(name) {
                self.api[inner] = Default::default();
                self.take_any_use(name, inner, asker.depth + 1);
                // The property may be another object's.
                self.api.allow(inner, ValueKind::Boolean);
            }
        }
    }

    pub(crate) fn standard_member(&self, class: &str, name: &Arc<str>) -> Option<tscore::Member> {
        let core = self.library.core;
        let ty = core.global_type(class, if matches!(class, "Array" | "Promise") { &[TypeId::ANY] } else { &[] })?;
        core.member(ty, &MemberKey::Name(name.clone()))
    }

    /// Here it is only tested, or `false` stands for none. Elsewhere the library calls it or reads its members.
    fn is_more_than_a_flag(&self, name: &str) -> bool {
        let usage = self.program.demand_of_property(name);
        let is_used = |it: &Demand| {
            it.members.iter().filter(|it| it.1.is_read_directly).count() > 1
                || it
                    .clues
                    .iter()
                    .any(|it| matches!(it, (Clue::Is(ValueKind::Function) | Clue::Meets(ValueKind::Function), 0)))
        };
        self.likely_kind(name) != Some(ValueKind::Boolean) && usage.inner.as_deref().is_some_and(is_used)
    }

    fn take_use(&mut self, name: &str, usage: &MemberDemand, place: PlaceId, depth: usize) {
        let mut own = usage.inner.as_deref().cloned().unwrap_or_default();
        own.clues.extend(usage.implied.map(|kind| (Clue::Is(kind), 0)));
        // A value that is used too is no mere flag, whatever this function does with it.
        own.is_open |= usage.is_consumed;
        let asker = Asker { name, title: capitalised(name).into(), depth, is_optional: true, owner: None };
        self.take_demand(&own, place, &asker);
    }

    /// Where the way of an option is lost, what the library does with any property of that name has to do.
    pub(crate) fn take_any_use(&mut self, name: &str, place: PlaceId, depth: usize) {
        let usage = self.program.demand_of_property(name);
        self.take_use(name, &usage, place, depth.max(OPTION_DEPTH - 1));
        self.take_as_flag(&usage, place);
    }

    fn take_as_flag(&mut self, usage: &MemberDemand, place: PlaceId) {
        let is_only_tested = |it: &Demand| {
            it.members.is_empty() && it.clues.iter().all(|it| matches!(it.0, Clue::Tested | Clue::Holds(_)))
        };
        let is_flag = usage
            .inner
            .as_deref()
            .map_or(usage.is_tested, |it| (usage.is_tested || !it.clues.is_empty()) && is_only_tested(it));
        let kind = usage.kind().or(is_flag.then_some(ValueKind::Boolean)).filter(|_| self.api[place].is_empty());
        kind.into_iter().for_each(|kind| self.api.allow(place, kind));
    }

    fn class_of_clue(&self, clue: &Clue) -> Option<StructureId> {
        let Clue::HoldsInstance(constructor) = clue else { return None };
        let function = &self.api[*self.by_definition.get(constructor)?.first()?];
        function.instance.or(function.makes)
    }

    /// The library's calls of a callback name its parameters, and give the kinds of those that no call has shown.
    pub(crate) fn expect_callbacks(&mut self) {
        for (place, arguments) in std::mem::take(&mut self.passed) {
            let Some(callback) = self.callback_at(place) else { continue };
            let seen = self.api[callback].parameters.len();
            for (position, passed) in arguments.iter().enumerate() {
                let Some((inner, _)) = self.parameter_at(callback, position, true) else { break };
                let parameter = &mut self.api[callback].parameters[position];
                parameter.is_optional |= if seen == 0 { passed.is_optional } else { position >= seen };
                if let Some(name) = passed.name.as_ref().filter(|it| parameter.name.is_empty() && is_public(it)) {
                    parameter.name = name.clone();
                }
                let kinds =
                    passed.clues.iter().filter_map(|it| if let Clue::Holds(kind) = it { Some(*kind) } else { None });
                let kinds: indexmap::IndexSet<_> = kinds.collect();
                let class = passed.clues.iter().find_map(|it| self.class_of_clue(it));
                match (self.api[inner].is_empty(), kinds.first().filter(|_| kinds.len() == 1), class) {
                    (true, Some(ValueKind::Object), Some(class)) => self.api[inner].structures.push(class),
                    // A check can tell more of these.
                    (_, Some(ValueKind::Object | ValueKind::Function), _) => {}
                    (true, Some(kind), _) => self.api.allow(inner, *kind),
                    _ => {}
                }
            }
        }
    }

    /// The furthest base that has the members which are used, of the objects that the library itself passes.
    fn held_class(&self, demand: &Demand) -> Option<StructureId> {
        let class_of = |(clue, _): &(Clue, usize)| self.class_of_clue(clue);
        let has = |class: StructureId, name: &Arc<str>| {
            self.api.lineage(class).any(|it| self.api[it].members.contains_key(&Key::Name(name.clone())))
        };
        let used: Vec<_> = demand.members.iter().filter(|it| is_public(it.0) && it.1.is_read_directly).collect();
        let fits = |class: &StructureId| 4 * used.iter().filter(|it| has(*class, it.0)).count() >= 3 * used.len();
        let classes: Vec<_> = demand.clues.iter().filter_map(class_of).filter(fits).collect();
        classes.iter().copied().find(|base| classes.iter().all(|it| self.api.lineage(*it).any(|it| it == *base)))
    }

    /// The library's class that has the members which are used. Options often have the names of a class's fields.
    fn class_with(&self, demand: &Demand, asker: &Asker) -> Option<StructureId> {
        let used: Vec<_> = demand.members.iter().filter(|(name, _)| is_public(name)).collect();
        let has_call = used.iter().any(|(_, it)| it.is_only_called());
        let is_options = !has_call
            && (witness::kind_by_name(asker.name) == Some(ValueKind::Object)
                || used.iter().filter(|it| it.1.is_tested).count() * 2 > used.len());
        let rank = |class: StructureId| {
            // A record of parts may have the names of a class's methods.
            let has = |name: &Arc<str>, usage: &MemberDemand| {
                let member = self.api.lineage(class).find_map(|it| self.api[it].members.get(&Key::Name(name.clone())));
                let is_data =
                    !usage.is_called && (usage.is_consumed || usage.is_overwritten || usage.implied.is_some());
                member.is_some_and(|it| !is_data || self.api[it.place].function.is_none())
            };
            let count = used.iter().filter(|(name, usage)| has(name, usage)).count();
            let (own, name) = (self.api[class].name.to_lowercase(), asker.name.to_lowercase().replace('_', ""));
            let is_named = name.len() > 2 && (own.ends_with(&name) || name.ends_with(&own));
            let is_likely = is_named || (!is_options && (asker.owner == Some(class) || has_call || count >= 2));
            let size: usize = self.api.lineage(class).map(|it| self.api[it].members.len()).sum();
            (is_likely && count > 0 && 4 * count >= 3 * used.len()).then_some((
                count,
                is_named,
                asker.owner == Some(class),
                std::cmp::Reverse((size, class.0)),
            ))
        };
        let classes = (0..self.api.structures.len()).map(StructureId).filter(|it| self.api[*it].role == Role::Instance);
        classes.filter_map(|class| Some((rank(class)?, class))).max_by_key(|it| it.0).map(|it| it.1)
    }
}
