//! Functions that no object in the heap has, such as those that users set: `parser.ontext = …`.

use check::doc::Doc;
use indexmap::IndexMap;
use model::{Shape, ValueKind};

use crate::api::{FunctionId, Key, Member, Parameter, Role, StructureId};
use crate::drafter::Drafter;
use crate::objects::is_public;
use crate::samples::Sampling;

impl Drafter<'_> {
    /// Statements that set those of the object in `holder`, so that a call shows what they get.
    pub(crate) fn set_handlers(&self, method: FunctionId, sampling: &mut Sampling) -> String {
        let class = self.owner(method).filter(|it| self.api[*it].role == Role::Instance);
        let members = class.into_iter().flat_map(|it| self.api.lineage(it)).flat_map(|it| &self.api[it].members);
        let handlers = members.filter(|(_, it)| self.api[it.place].function.is_some_and(|it| self.api[it].is_callback));
        let set = |(key, member): (&Key, &Member)| {
            let handler = self.sample_of(ValueKind::Function, member.place, "", 0, sampling);
            format!("holder{} = {handler}; ", key.access())
        };
        handlers.map(set).collect()
    }

    /// Where no object of a class could be made, its constructor still shows the methods that it assigns.
    pub(crate) fn add_assigned_methods(&mut self) {
        let of_class = |it: &FunctionId| Some((self.api[*it].instance?, self.profiles.get(it)?.methods.clone()));
        for (class, methods) in self.module_functions.values().filter_map(of_class).collect::<Vec<_>>() {
            for method in methods {
                let member = self.api[class].members.get(&Key::Name(method.name.clone())).map(|it| it.place);
                let Some(place) = member.filter(|it| self.api[*it].is_empty()) else { continue };
                let function = self.api.function(method.name, false);
                for (name, is_optional) in method.parameters {
                    let place = self.api.place();
                    self.guesses.extend(self.likely_kind(&name).map(|kind| (place, kind)));
                    self.api[function].parameters.push(Parameter { name, place, is_optional, is_rest: false });
                }
                let result = self.api[function].result;
                self.api[result].primitives.extend((!method.returns_value).then_some(Shape::Void));
                (self.api[function].doc, self.api[place].function) = (Doc::of(&method.definition), Some(function));
            }
        }
    }

    pub(crate) fn add_handlers(&mut self) {
        let mut methods = IndexMap::<_, Vec<_>>::new();
        for (id, function) in &self.module_functions {
            let class = self.owner(*function).filter(|it| self.api[*it].role == Role::Instance);
            class.into_iter().for_each(|class| methods.entry(class).or_default().push(*id));
        }
        for (class, methods) in methods {
            // Nothing tells which of the names are a standard base's.
            let has_base = self.api.lineage(class).any(|it| self.api[it].platform_base.is_some());
            for (name, usage) in self.program.handlers_of(&methods).members {
                let (api, key) = (&self.api, Key::Name(name.clone()));
                let is_related =
                    |it| api.lineage(it).any(|it| it == class) || api.lineage(class).any(|base| base == it);
                let family = (0..api.structures.len()).map(StructureId).filter(|it| is_related(*it));
                let known: Vec<_> = family.filter_map(|it| api[it].members.get(&key)).collect();
                let is_unset = api[class].members.get(&key).is_some_and(|it| api[it.place].is_empty());
                let is_absent = known.is_empty() && !has_base && self.standard_types(&name, &usage) != ["Object"];
                if is_public(&name) && (is_absent || is_unset) {
                    let member = self.api.member(class, &key);
                    member.is_optional |= is_absent;
                    let place = member.place;
                    self.api.allow(place, ValueKind::Function);
                    self.passed.extend(usage.inner.map(|it| (place, it.arguments)));
                }
            }
        }
    }
}
