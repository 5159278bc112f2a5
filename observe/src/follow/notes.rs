//! What the user's code relies on, and the types leave out.

use std::sync::Arc;

use check::{Breach, Declared, Observation, OverloadKey, Sketcher, TypeSketch, Unlisted, looks_public, record_cases};
use model::{Evidence, Step, Use, ValueKind};
use snapshot::{Heap, Key, Kind, ObjectId, Slot, Value};
use tscore::{MemberKey, Parameter};

use super::Follower;
use super::overloads::Chosen;
use super::types::Typed;

impl Follower<'_> {
    fn note(&self, claim: Declared, breach: Breach, place: &Option<Use>) -> Option<Observation> {
        let mut observation = Observation::new(Evidence::Call, claim, breach, Vec::new());
        observation.way.observed = Some(self.observed(Some(place.clone()?)));
        self.core.is_editable(&observation.claim.place).then_some(observation)
    }

    /// The block that lists a type's own members.
    fn body_of(&self, ty: tscore::TypeId) -> Option<source::Span> {
        let shape = Some(self.core.shape(ty)).filter(|it| !it.is_partial && it.indexers.is_empty())?;
        check::body_of(self.core, &shape)
    }

    pub(super) fn note_member(&mut self, holder: &Typed, (name, function): &(Arc<str>, ObjectId), place: &Option<Use>) {
        let Some(body) = self.body_of(holder.ty).filter(|_| looks_public(name)) else { return };
        let (claim, value) = (
            Declared::new(holder.path.then(Step::named(name)), body, TypeSketch::named("nothing")),
            Value::Object(*function),
        );
        if let Some(note) = self.note(claim, Breach::Undeclared(check::Omission::default()), place) {
            let seen = vec![Sketcher { relation: &self.outputs, type_parameter: None }.sketch(&value, Evidence::Call)];
            self.keep(Observation { seen, implementation: check::source_of(self.heap, &value), ..note });
        }
    }

    /// An option that the library's code never names is a test's own data, or a mistake.
    pub(super) fn note_options(&mut self, call: &Chosen, parameter: &Parameter, value: &Value, place: &Option<Use>) {
        let is_made_here = |id: &ObjectId| self.entry.missing && !self.objects.contains_key(id);
        let (Some(id), [record]) = (value.as_object().filter(is_made_here), &record_cases(self.core, parameter.ty)[..])
        else {
            return;
        };
        let (object, Some(body)) = (self.heap.object(id), self.body_of(*record)) else { return };
        for property in object.properties.iter().filter(|it| it.enumerable && object.kind == Kind::Plain) {
            let (Key::Name(name), Slot::Data(value)) = (&property.key, &property.slot) else { continue };
            if looks_public(name)
                && self.core.member(*record, &MemberKey::Name(name.clone())).is_none()
                && (self.entry.names)(name)
            {
                let step = Step::Input { parameter: parameter.name.clone(), option: Some(name.clone()) };
                let claim = Declared::new(
                    call.function.then(step),
                    body.clone(),
                    TypeSketch::of(self.core, parameter.ty, None),
                );
                let breach = Breach::Unlisted(Unlisted::Option(self.kind_of(value).filter(|kind| !kind.is_nullish())));
                self.note(claim, breach, place).into_iter().for_each(|note| self.keep(note));
            }
        }
    }

    /// The note for a call that one argument's kind keeps from fitting the only signature.
    pub(super) fn wider_parameter(
        &self,
        callee: &Typed,
        is_new: bool,
        values: &[Value],
        place: &Option<Use>,
    ) -> Option<Observation> {
        let shape = self.core.shape(*self.parts(callee.ty).first().filter(|_| self.entry.missing)?);
        let [signature] = &(if is_new { &shape.constructs } else { &shape.calls })[..] else { return None };
        let pairs = signature.parameters.iter().take_while(|it| !it.rest).zip(values);
        let wrong: Vec<_> =
            pairs.filter(|(it, value)| !self.fits(value, self.inputs.slot_type(it.ty, it.optional))).collect();
        let [(parameter, value)] = wrong[..] else { return None };
        let is_declared = |kind: &ValueKind| {
            model::cases(self.core, parameter.ty)
                .iter()
                .any(|it| ValueKind::of(self.core, *it).is_none_or(|it| it == *kind))
        };
        let kind = self.kind_of(value).filter(|kind| !kind.is_nullish() && !is_declared(kind))?;
        let step = Step::Input { parameter: parameter.name.clone(), option: None };
        let claim = Declared::new(
            callee.path.then(step),
            parameter.span.clone(),
            TypeSketch::of(self.core, parameter.ty, None),
        );
        self.note(
            Declared { overload: Some(OverloadKey::of(signature, 0)), ..claim },
            Breach::Unlisted(Unlisted::Kinds(vec![kind], Vec::new())),
            place,
        )
    }

    fn kind_of(&self, value: &Value) -> Option<ValueKind> {
        let sketch = Sketcher { relation: &self.inputs, type_parameter: None }.sketch(value, Evidence::Call);
        sketch.shape.kind().filter(|_| *value != crate::heap::UNREADABLE)
    }
}
