//! What a function's source, its doc comment and the README say that it takes and gives.

use std::sync::Arc;

use model::{Shape, ValueKind};
use tscore::Literal;

use crate::api::{Container, FunctionId, Key, Parameter, PlaceId, Role, StructureId, add_once, capitalised};
use crate::demands::Asker;
use crate::drafter::{Drafter, Site};
use crate::limits::MINIFIED_LINE;
use crate::platform::Platform;
use check::doc::{Claimed, Tag, alternatives};

impl Drafter<'_> {
    pub(crate) fn owner(&self, function: FunctionId) -> Option<StructureId> {
        if let Site::Member(owner, _) = self.sites.get(&function)? { Some(*owner) } else { None }
    }

    /// Gives a function its parameters, once.
    pub(crate) fn expect(&mut self, function: FunctionId) {
        let Some(profile) = self.profiles.get(&function).filter(|_| self.expected.insert(function)).cloned() else {
            return;
        };
        let (tags, outline) = (self.api[function].doc.parameters.clone(), &profile.outline);
        let listed: Vec<_> = tags.iter().filter(|it| !it.name.contains('.')).collect();
        // A function that reads `arguments` has its names only in its comment.
        let count =
            if outline.rest.is_some() { listed.len().max(profile.demands.len()) } else { profile.demands.len() };
        let is_minified = self.api[function].definition.as_ref().is_some_and(is_on_a_long_line);
        let has_rest = outline.rest.is_some() && count == outline.parameters.len();
        for position in 0..count + usize::from(has_rest) {
            let written = outline.parameters.get(position);
            let by_name = || listed.iter().find(|tag| written.is_some_and(|it| it.name == tag.name));
            let tag = by_name()
                .or(listed.get(position).filter(|tag| outline.parameters.iter().all(|it| it.name != tag.name)))
                .copied();
            let own = written
                .map(|it| &it.name)
                .or(outline.rest.as_ref().filter(|_| position == count))
                .filter(|it| !it.is_empty());
            // A minifier's letters mean nothing, so the README names the parameters.
            let shown = self.library.readme.parameter_name(&self.api[function].name, position).filter(|_| is_minified);
            let own = own.filter(|it| !is_minified || it.len() > 2).or(shown);
            let name = own.filter(|it| it.len() > 1).or(tag.map(|it| &it.name)).or(own).map_or("", |it| it);
            // A bundler tells variables apart as `x$1`.
            let name = Arc::<str>::from(
                name.rsplit_once('$').filter(|it| it.1.parse::<u8>().is_ok()).map_or(name, |it| it.0).trim_matches('_'),
            );
            let is_rest = position == count || (written.is_none() && tag.is_some_and(|it| it.is_rest));
            let is_optional =
                tag.is_some_and(|it| it.is_optional) || written.map_or(tag.is_none(), |it| it.is_optional);
            let (place, title) = (self.api.place(), title(&self.api[function].name, &name));
            if let Some(tag) = tag {
                self.take_claim(&tag.ty, place, &title);
                self.take_options(&tags, tag, place, &title);
            }
            let (nothing, owner) = (model::Demand::default(), self.api[function].instance.or(self.owner(function)));
            let asker = Asker { name: &name, title, owner, depth: 0, is_optional };
            let guess = self.take_demand(profile.demands.get(position).unwrap_or(&nothing), place, &asker);
            // A serialiser's helpers have a branch for lists, and only the README's word tells that it takes any object.
            let told = self.library.readme.parameter_name(&self.api[function].name, position);
            let told = told.and_then(|it| witness::kind_by_name(it)).filter(|_| witness::kind_by_name(&name).is_none());
            let guess = if (guess, told) == (Some(ValueKind::Array), Some(ValueKind::Object)) { told } else { guess };
            self.guesses.extend(guess.map(|kind| (place, kind)));
            // What the code asks of such a value is then only some of its cases.
            let takes_anything = tag.is_some_and(|it| matches!(&*it.ty, "*" | "any"));
            self.api[place].is_open |= takes_anything && self.api[place].kinds().len() > 1;
            // An error may have further members, and need have none of them.
            if crate::api::is_name_of_error(&name)
                && !self.api[place].structures.is_empty()
                && self.api[place].platform.is_empty()
            {
                self.api[place].platform.extend(Platform::named("Error"));
            }
            self.api[function].parameters.push(Parameter {
                name,
                place,
                is_optional: is_optional && !is_rest,
                is_rest,
            });
            if is_rest {
                break;
            }
        }
        if self.forward_parameters(function).is_none() {
            self.take_calls_by_name(function);
        }
    }

    fn take_options(&mut self, tags: &[Tag], parameter: &Tag, place: PlaceId, title: &Arc<str>) {
        for tag in tags {
            let name = tag.name.strip_prefix(&*parameter.name).and_then(|it| it.strip_prefix('.'));
            let Some(name) = name.filter(|it| source::is_identifier(it)) else { continue };
            let options = self.api.record_in(place, title, Role::Input);
            let member = self.api.member(options, &Key::Name(name.into()));
            (member.is_optional, member.doc) = (true, Some(tag.text.clone()).filter(|it| !it.is_empty()));
            let inner = member.place;
            self.take_claim(&tag.ty, inner, &capitalised(name).into());
        }
    }

    pub(crate) fn class_named(&self, name: &str) -> Option<StructureId> {
        self.made_by.get(name).copied().or_else(|| self.api.class_called(name))
    }

    /// Adds a type as a comment writes it.
    fn take_claim(&mut self, ty: &str, place: PlaceId, title: &Arc<str>) {
        for claimed in alternatives(ty) {
            let (container, inner) = match &claimed {
                Claimed::List(item) => (Container::List, *item),
                Claimed::Function => {
                    self.api.allow(place, ValueKind::Function);
                    continue;
                }
                Claimed::Word(word) => {
                    self.api[place].add(Shape::Literal(Literal::String((*word).into())));
                    continue;
                }
                Claimed::Named(name, arguments) => match (&*name.to_lowercase(), arguments.last().copied()) {
                    ("array" | "readonlyarray" | "iterable", item) => (Container::List, item.unwrap_or_default()),
                    ("promise", value) => (Container::Promise, value.unwrap_or_default()),
                    ("object" | "record", Some(value)) => (Container::Table, value),
                    _ => {
                        self.take_name(name, place, title);
                        continue;
                    }
                },
            };
            let content = self.api.inside(place, container);
            if !inner.is_empty() {
                self.take_claim(inner, content, title);
            }
        }
    }

    fn take_name(&mut self, name: &str, place: PlaceId, title: &Arc<str>) {
        let last = name.rsplit(['.', '~', '#', ':']).next().unwrap_or(name);
        let kind = match Claimed::Named(name, Vec::new()).kind() {
            Some(ValueKind::Object) => {
                self.api.record_in(place, title, Role::Input);
                return;
            }
            Some(kind) => kind,
            _ if let Some(class) = self.class_named(last) => return add_once(&mut self.api[place].structures, class),
            _ => return Platform::named(last).into_iter().for_each(|it| add_once(&mut self.api[place].platform, it)),
        };
        self.api.allow(place, kind);
    }

    /// The place and name of the parameter that takes an argument. A function may read more than it names.
    pub(crate) fn parameter_at(
        &mut self,
        function: FunctionId,
        position: usize,
        may_add: bool,
    ) -> Option<(PlaceId, Arc<str>)> {
        let sees_more =
            self.api[function].is_callback || self.profiles.get(&function).is_some_and(|it| it.outline.rest.is_some());
        let parameters = &self.api[function].parameters;
        if may_add && sees_more && position == parameters.len() && parameters.iter().all(|it| !it.is_rest) {
            let (place, is_optional) = (self.api.place(), !self.api[function].is_callback);
            self.api[function].parameters.push(Parameter { name: "".into(), place, is_optional, is_rest: false });
        }
        let parameters = &self.api[function].parameters;
        parameters.get(position).or(parameters.last().filter(|it| it.is_rest)).map(|it| (it.place, it.name.clone()))
    }

    /// Where calls have told nothing, a parameter has its likeliest kind.
    pub(crate) fn settle_guesses(&mut self, function: FunctionId) {
        for place in self.api[function].parameters.iter().map(|it| it.place).collect::<Vec<_>>() {
            let shown = self.shown_kinds.remove(&place);
            if let Some(kind) = self.guesses.remove(&place).or(shown).filter(|_| self.api[place].is_empty()) {
                self.guess(place, kind);
            }
            self.take_tested_classes(place);
        }
    }

    pub(crate) fn guess(&mut self, place: PlaceId, kind: ValueKind) {
        self.api.allow(place, kind);
        self.guessed.insert(place);
    }

    /// The members that are read behind such a test are the class's, and no options.
    pub(crate) fn take_tested_classes(&mut self, place: PlaceId) {
        let names = self.tested_for.remove(&place).unwrap_or_default();
        let classes: Vec<_> = names.iter().filter_map(|it| self.class_named(it)).collect();
        let api = &self.api;
        let heirs =
            (0..api.structures.len()).map(StructureId).filter(|it| api.lineage(*it).any(|it| classes.contains(&it)));
        let family: Vec<_> = heirs.flat_map(|it| api.lineage(it)).collect();
        let is_of_class = |key: &Key| family.iter().any(|it| api[*it].members.contains_key(key));
        let is_explained = |it: &StructureId| {
            api[*it].role == Role::Input && !classes.is_empty() && api[*it].members.keys().all(is_of_class)
        };
        let mut structures = api[place].structures.clone();
        structures.retain(|it| !is_explained(it));
        classes.iter().for_each(|it| add_once(&mut structures, *it));
        let platforms: Vec<_> =
            names.iter().filter(|it| self.class_named(it).is_none()).filter_map(|it| Platform::named(it)).collect();
        self.api[place].structures = structures;
        platforms.into_iter().for_each(|it| add_once(&mut self.api[place].platform, it));
        // A class that the module does not export shows only when a call gives one of its objects.
        if classes.len() < names.len() {
            self.tested_for.insert(place, names);
        }
    }

    /// A comment counts only where nothing has been seen. The analysis has seen every path, so it always does.
    pub(crate) fn expect_result(&mut self, function: FunctionId) {
        let (Some(profile), None) = (self.profiles.get(&function), self.api[function].instance) else { return };
        let (inferred, returns_value, result) =
            (profile.outline.result.clone(), profile.returns_value, self.api[function].result);
        let makers = profile.makes.iter().filter_map(|it| self.by_definition.get(&it.1)?.first());
        let made: Vec<_> = makers.filter_map(|it| self.api[*it].instance.or(self.api[*it].makes)).collect();
        let short = self.api[function].short_result.map(|(place, _)| place);
        let was_seen = !self.api[result].is_empty() || short.is_some_and(|it| !self.api[it].is_empty());
        if !returns_value {
            self.api[function].short_result = None;
            return self.api[result] = crate::api::Place { primitives: vec![Shape::Void], ..Default::default() };
        }
        // The language asks a string of it, so anything else came from a badly made object.
        if &*self.api[function].name == "toString" && self.api[function].parameters.is_empty() {
            return self.api[result] = crate::api::Place { primitives: vec![Shape::String], ..Default::default() };
        }
        if short.is_none() || !was_seen {
            made.into_iter().for_each(|class| add_once(&mut self.api[result].structures, class));
            // The analysis cannot tell what `+` gives.
            let has_both = |it: &Shape| inferred.alternatives().contains(it);
            let is_sum = was_seen && has_both(&Shape::String) && has_both(&Shape::Number);
            let is_kept = |it: &&Shape| !(is_sum && matches!(it, Shape::String | Shape::Number));
            let has_this = self.owner(function).is_some_and(|it| self.api[it].has_this());
            let kept = inferred.alternatives().iter().filter(is_kept).cloned().collect();
            self.api.take_shape(&kept, result, &crate::shapes::Names { printed: None, has_this });
        }
        if let Some(tag) = self.api[function].doc.result.clone() {
            let title = format!("{}Result", capitalised(&self.api[function].name)).into();
            match (
                self.api[result].is_empty() && !was_seen,
                &self.api[result].containers[..],
                &alternatives(&tag.ty)[..],
            ) {
                (true, ..) => self.take_claim(&tag.ty, result, &title),
                // The calls have met only some of the cases that it lists.
                (_, _, claims @ [_, _, ..])
                    if short.is_none_or(|it| self.api[it].kinds().iter().all(|it| is_among(*it, claims)))
                        && self.api[result].kinds().iter().all(|it| is_among(*it, claims)) =>
                {
                    let kinds = claims.iter().filter_map(Claimed::kind);
                    let kinds =
                        kinds.filter(|it| matches!(it, ValueKind::String | ValueKind::Number | ValueKind::Boolean));
                    kinds.for_each(|kind| self.api.allow(result, kind));
                }
                (_, [(Container::List, inner)], [Claimed::List(_) | Claimed::Named("Array", _)])
                | (_, [(Container::Promise, inner)], [Claimed::Named("Promise", _)])
                    if self.api[*inner].is_empty() =>
                {
                    self.take_claim(&tag.ty, result, &title)
                }
                _ => {}
            }
        }
    }

    /// A field's or getter's comment counts only where nothing has been seen.
    pub(crate) fn expect_fields(&mut self) {
        for (place, (name, ty)) in std::mem::take(&mut self.claimed) {
            let known = &self.api[place];
            let is_empty_list = matches!(known.containers[..], [(Container::List, it)] if self.api[it].is_empty());
            if known.is_empty()
                || (is_empty_list
                    && matches!(alternatives(&ty)[..], [ref only] if only.kind() == Some(ValueKind::Array)))
            {
                self.take_claim(&ty, place, &capitalised(&name).into());
            }
        }
    }
}

fn is_among(kind: ValueKind, claims: &[Claimed]) -> bool {
    claims.iter().any(|it| it.kind() == Some(kind))
}

fn is_on_a_long_line(code: &source::Span) -> bool {
    let (before, after) = code.file.text().as_bytes().split_at(code.start as usize);
    let is_within = |it: &&u8| !matches!(it, b'\n' | b'\r');
    let before = before.iter().rev().take(MINIFIED_LINE).take_while(is_within);
    before.chain(after.iter().take(MINIFIED_LINE).take_while(is_within)).count() >= MINIFIED_LINE
}

/// The name of the interface for a function's parameter.
pub fn title(function: &str, parameter: &str) -> Arc<str> {
    let is_options = parameter.len() < 3 || matches!(&*witness::last_word(parameter), "opts" | "opt");
    format!("{}{}", capitalised(function), if is_options { "Options".to_owned() } else { capitalised(parameter) })
        .into()
}
