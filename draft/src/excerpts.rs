//! Single members of an [`Api`], for declarations that lack them.

use std::sync::Arc;

use model::{Drafted, Drafts, IsDeclared, Step};

use crate::api::{Api, Container, FunctionId, Key, Parameter, PlaceId, ROOT, Role, StructureId};

/// A member, by its holder and its index there.
type Found = (StructureId, usize);

impl Drafts for Api {
    fn member(&self, path: &[Step], is_declared: IsDeclared) -> Option<Drafted> {
        let (holder, index) = self.find(path)?;
        let mut drafted = self.print_member(holder, index, is_declared);
        let Some(id) = self[self[holder].members[index].place].function.filter(|_| !drafted.is_class) else {
            return Some(drafted);
        };
        let (function, siblings) = (&self[id], self.functions_beside((holder, index)));
        let names = |is_like: &dyn Fn(FunctionId) -> bool| {
            siblings.iter().filter(|it| is_like(it.1)).map(|it| it.0.clone()).collect()
        };
        let objects = |place: PlaceId| {
            let (structures, is_holder) = (&self[place].structures, self[place].structures == [holder]);
            (self[place].has_receiver || is_holder, if is_holder { &[][..] } else { structures }, self[place].function)
        };
        let gives_object = objects(function.result) != (false, &[], None);
        // One wrapper's code serves many functions, so the same code is not enough.
        let is_alike = |name: &Arc<str>, other: FunctionId| {
            let text = || {
                Some(
                    self.print_member(
                        holder,
                        self[holder].members.get_index_of(&Key::Name(name.clone()))?,
                        is_declared,
                    )
                    .text,
                )
            };
            self[other].definition == function.definition
                && function.parameters.iter().any(|it| !it.is_rest)
                && text().as_ref() == Some(&drafted.text)
        };
        let mut twins: Vec<_> = names(&|it| it == id);
        twins.extend(
            siblings
                .iter()
                .filter(|it| twins.is_empty() && function.definition.is_some() && is_alike(&it.0, it.1))
                .map(|it| it.0.clone())
                .collect::<Vec<_>>(),
        );
        drafted.twins = twins;
        drafted.results_like = names(&|it| gives_object && objects(self[it].result) == objects(function.result));
        drafted.inputs_like = function.parameters.iter().map(|it| self.inputs_like(it, &siblings)).collect();
        Some(drafted)
    }

    fn input(
        &self,
        path: &[Step],
        name: &str,
        (is_option, kind): (bool, Option<model::ValueKind>),
        is_declared: IsDeclared,
    ) -> Drafted {
        let inferred = self.inferred_input(path, name, is_option, is_declared);
        inferred.unwrap_or_else(|| crate::print::input_of_kind(kind.or_else(|| witness::kind_by_name(name))))
    }
}

impl Api {
    fn inferred_input(&self, path: &[Step], name: &str, is_option: bool, is_declared: IsDeclared) -> Option<Drafted> {
        let found = self.find(path);
        let place = found.map(|(holder, index)| self[holder].members[index].place).or_else(|| self.follow(path));
        let parameters = place.and_then(|it| self[it].function).map_or(&[][..], |it| &self[it].parameters);
        // An option that may stand in for a parameter takes what that does.
        if is_option && parameters.iter().all(|it| *it.name != *name || self[it.place].is_empty()) {
            let key = Key::Name(name.into());
            // Options are handed from one function to another, so any that takes this one will do.
            let own = parameters.iter().flat_map(|it| &self[it.place].structures).map(|it| &self[*it]);
            let records = own.chain(self.structures.iter().filter(|it| it.role == Role::Input));
            return records
                .filter_map(|it| it.members.get(&key))
                .find(|it| !self[it.place].is_empty())
                .map(|it| self.print_input(it.place, it.doc.as_slice(), is_declared));
        }
        let parameter = parameters.iter().find(|it| *it.name == *name.trim_matches('_'))?;
        let inputs_like =
            vec![self.inputs_like(parameter, &found.map(|it| self.functions_beside(it)).unwrap_or_default())];
        let is_known = !self[parameter.place].is_empty() || !inputs_like[0].is_empty();
        is_known.then(|| Drafted { inputs_like, ..self.print_input(parameter.place, &[], is_declared) })
    }

    /// Where the module's own function or class is written.
    pub fn definition(&self) -> Option<&source::Span> {
        self[self[ROOT].function?].definition.as_ref()
    }

    /// Where the way is lost, as through a callback, a name that only one object has will do.
    fn find(&self, path: &[Step]) -> Option<Found> {
        let [holder @ .., Step::Member(key)] = path else { return None };
        let key = Key::Name(key.as_name()?.clone());
        let index_in = |it: StructureId| Some((it, self[it].members.get_index_of(&key)?));
        self.holders(holder).into_iter().find_map(index_in).or_else(|| {
            let mut all = (0..self.structures.len())
                .map(StructureId)
                .filter(|it| self[*it].role != Role::Input)
                .filter_map(index_in);
            all.next().filter(|_| all.next().is_none())
        })
    }

    fn holders(&self, path: &[Step]) -> Vec<StructureId> {
        let own = match path {
            [class @ .., Step::Instance | Step::Call]
                if let Some(function) = self.follow(class).and_then(|it| self[it].function)
                    && let Some(instance) = self[function].instance.or(self[function].makes) =>
            {
                vec![instance]
            }
            _ => self.follow(path).map_or(Vec::new(), |it| {
                self[it].structures.iter().copied().chain(self[it].function.and_then(|it| self[it].statics)).collect()
            }),
        };
        own.into_iter().flat_map(|it| self.lineage(it)).collect()
    }

    fn follow(&self, path: &[Step]) -> Option<PlaceId> {
        let Some((last, before)) = path.split_last() else { return Some(ROOT) };
        match last {
            Step::Member(key) => {
                let key = Key::Name(key.as_name()?.clone());
                let member = self.holders(before).into_iter().find_map(|it| self[it].members.get(&key));
                member.map(|it| it.place).or((before.is_empty() && *last == Step::named("default")).then_some(ROOT))
            }
            Step::Call => Some(self[self[self.follow(before)?].function?].result),
            // The path of a constructor's parameter goes through its instance.
            Step::Instance => self.follow(before),
            Step::Awaited => self[self.follow(before)?].content(Container::Promise),
            _ => self[self.follow(before)?].containers.first().filter(|_| last.is_content()).map(|it| it.1),
        }
    }

    fn functions_beside(&self, (holder, index): Found) -> Vec<(Arc<str>, FunctionId)> {
        let others = self[holder].members.iter().enumerate().filter(|it| it.0 != index);
        others.filter_map(|(_, (key, it))| Some((key.name()?.clone(), self[it.place].function?))).collect()
    }

    /// A namesake is no use if it takes other kinds, or lacks some of the options.
    fn inputs_like(&self, parameter: &Parameter, siblings: &[(Arc<str>, FunctionId)]) -> Vec<(Arc<str>, usize)> {
        let options = |place: PlaceId| {
            let records = self[place].structures.iter().filter(|it| self[**it].role == Role::Input);
            records.flat_map(|it| self[*it].members.keys()).collect::<Vec<_>>()
        };
        let (kinds, own) = (self[parameter.place].kinds(), options(parameter.place));
        let is_like = |other: &Parameter| {
            let (their_kinds, theirs) = (self[other.place].kinds(), options(other.place));
            let overlaps =
                kinds.is_empty() || their_kinds.is_empty() || kinds.iter().any(|it| their_kinds.contains(it));
            let is_namesake =
                !other.name.is_empty() && other.name == parameter.name && other.is_rest == parameter.is_rest;
            is_namesake && overlaps && own.iter().all(|it| theirs.contains(it))
        };
        siblings
            .iter()
            .filter_map(|(name, it)| Some((name.clone(), self[*it].parameters.iter().position(is_like)?)))
            .collect()
    }
}
