//! Turns a mismatch, which points into a process and a core, into an observation, which stands alone.

use std::sync::Arc;

use model::{Evidence, Path, Sketch, Step, cases, is_function};
use snapshot::{Code, Heap, Kind, ObjectId, Slot, Value};
use source::{SourceFile, Span};
use tscore::{Core, Member, MemberKey, MemberKind, Role, Type, TypeId};

use crate::limits::FUNCTIONS_PLACED;
use crate::relation::as_literal;
use crate::{
    Absence, Breach, Chain, Declared, Flaw, Hint, Holder, Mismatch, Observation, Problem, Relation, Sketcher, Test,
    TypeSketch, WrongValue, is_claim, runtime_key, steps,
};

/// The value that was judged.
pub struct Subject<'a> {
    pub path: &'a Path,
    /// What to edit when no member inside the value is at fault.
    pub declaration: &'a Span,
    /// See [`TypeSketch::of`].
    pub type_parameter: Option<&'a str>,
    pub evidence: Evidence,
}

impl Relation<'_> {
    pub fn observe(&self, subject: &Subject, mismatch: &Mismatch) -> Observation {
        let path = subject.path.join(&steps(&mismatch.moves).collect::<Vec<_>>());
        let place = mismatch.member.clone().or_else(|| listed_key(subject.declaration, mismatch));
        let place = place.unwrap_or_else(|| subject.declaration.clone());
        let breach = match &mismatch.problem {
            Problem::Missing { hint, member, .. } => Breach::Absent(Absence::of(self.core, member, hint.clone())),
            Problem::NeedsNew => Breach::NeedsNew,
            Problem::NotConstructor => Breach::NotConstructor {
                is_misplaced: self.misplaced_constructor(&mismatch.found, mismatch.expected).is_some(),
            },
            Problem::WrongClass(_) => Breach::WrongClass,
            Problem::WrongType(tests) => Breach::WrongValue(WrongValue {
                flaw: self.flaw(mismatch, tests),
                wants_promise: tests.contains(&Test::Has(MemberKey::Name("then".into()))),
            }),
        };
        let seen = (!matches!(breach, Breach::Absent(_))).then(|| self.sketch(subject, mismatch));
        let is_derived = match (path.0.last(), mismatch.holder) {
            (Some(Step::Member(key)), Some((_, ty))) => {
                self.core.member(ty, key).is_none_or(|it| it.is_mapped || it.span != place)
            }
            (Some(Step::Member(_)), None) => !mismatch.moves.is_empty(),
            _ => false,
        };
        let ty = TypeSketch { is_derived, ..TypeSketch::of(self.core, mismatch.expected, subject.type_parameter) };
        let claim = Declared::new(path, place, ty);
        let mut observation = Observation::new(subject.evidence, claim, breach, seen.into_iter().collect());
        observation.implementation = self.implementation(mismatch);
        observation.way.circumstances.extend(mismatch.circumstance);
        observation.way.holder = self.holder(subject, mismatch, &observation.claim);
        observation
    }

    fn sketch(&self, subject: &Subject, mismatch: &Mismatch) -> Sketch {
        let mut sketch = Sketcher { relation: self, type_parameter: subject.type_parameter }
            .sketch(&mismatch.found, subject.evidence);
        // Which literal it is matters only to a type that lists others of its kind.
        let lists_its_kind = |case: &TypeId| match (self.core.get(*case), as_literal(&mismatch.found)) {
            (Type::Literal(listed), Some(found)) => listed.primitive() == found.primitive(),
            (Type::Enum(_), Some(_)) => true,
            _ => false,
        };
        let is_finite = !matches!(mismatch.found, Value::Number(number) if !number.is_finite());
        if let Some(literal) = sketch
            .example
            .as_ref()
            .filter(|_| is_finite && cases(self.core, mismatch.expected).iter().any(lists_its_kind))
        {
            sketch.shape = model::Shape::Literal(literal.clone());
        }
        sketch
    }

    fn flaw(&self, mismatch: &Mismatch, tests: &[Test]) -> Option<Flaw> {
        let object = Chain::new(self.heap, mismatch.found.as_object()?);
        if tests.iter().any(|test| matches!(test, Test::MinLength(_)))
            && let Some(Slot::Data(Value::Number(length))) = object.slot(&"length".into())
        {
            return Some(Flaw::Length(*length));
        }
        if tests == [Test::TypeOf("function")] {
            return self.call_signatures(&object, mismatch.expected).map(Flaw::NotCallable);
        }
        let mut tests = tests.iter().filter(|test| !matches!(test, Test::Null | Test::Undefined));
        let (Some(Test::Has(key)), None) = (tests.next(), tests.next()) else { return None };
        let is_container = matches!(object.object().kind, Kind::Array | Kind::Promise);
        let is_standard = cases(self.core, mismatch.expected).iter().any(|case| self.core.builtin(*case).is_some());
        let is_stand_in =
            self.core.member(mismatch.expected, key).is_some_and(|it| it.is_computed && crate::StandIn::is_key(key));
        (!is_container && !is_standard && !is_stand_in).then(|| Flaw::Lacks(key.clone()))
    }

    /// A type's call signatures, if the object has most of its members.
    fn call_signatures(&self, object: &Chain, ty: TypeId) -> Option<Vec<Span>> {
        let parts = cases(self.core, ty).into_iter().flat_map(|case| match self.core.get(case) {
            Type::Intersection(parts) => parts.to_vec(),
            _ => vec![case],
        });
        let shapes: Vec<_> = parts.filter(|part| is_function(self.core, *part)).map(|it| self.core.shape(it)).collect();
        let required = shapes.iter().flat_map(|shape| &shape.members).filter(|it| is_claim(it) && !it.optional);
        let keys = required.filter_map(|member| runtime_key(&member.key));
        let (present, absent): (Vec<_>, Vec<_>) = keys.partition(|key| object.may_have(key));
        let calls = shapes.iter().flat_map(|shape| &shape.calls).map(|call| call.span.clone());
        let calls: Vec<_> = calls.filter(|span| self.core.is_editable(span)).collect();
        (present.len() > absent.len() && !calls.is_empty()).then_some(calls)
    }

    fn holder(&self, subject: &Subject, mismatch: &Mismatch, claim: &Declared) -> Option<Holder> {
        let (object, ty) = mismatch.holder?;
        let at = claim.path.0.iter().rposition(|step| !step.is_content()).unwrap_or(0);
        let typed_by = mismatch.outer_member.as_ref().unwrap_or(subject.declaration).clone();
        let mut holder = Holder::new(Path(claim.path.0[..at].to_vec()), typed_by);
        // A host's classes may have copied their base's static members before a plug-in added one.
        let inherits = self.core.module().is_plugin
            && matches!(self.core.shape(ty).role, tscore::Role::Class { class, .. } if !self.core.declares(class, &claim.place));
        holder.heir =
            (inherits && matches!(mismatch.problem, Problem::Missing { .. })).then(|| holder.typed_by[0].clone());
        let is_foreign = !self.core.is_own(&claim.place);
        if let (Some(Step::Member(key)), true) =
            (claim.path.0.get(at), is_foreign || matches!(mismatch.problem, Problem::Missing { .. }))
        {
            holder.typed_by.extend(self.core.clauses_leading_to(ty, key));
        }
        if is_foreign && matches!(claim.path.0.get(at), Some(Step::Member(_))) {
            let chain = Chain::new(self.heap, object);
            let data = |slot: &Slot| if let Slot::Data(value) = slot { value.as_object() } else { None };
            let classes = chain.library_objects().filter_map(|link| data(&link.own(&"constructor".into())?.slot));
            let own = chain.object().properties.iter().filter_map(|property| data(&property.slot));
            holder.class_files = self.files_of(classes);
            holder.function_files = self.files_of([object].into_iter().chain(own));
        }
        Some(holder)
    }

    fn files_of(&self, objects: impl Iterator<Item = ObjectId>) -> Vec<Arc<SourceFile>> {
        objects
            .filter_map(|id| source_of(self.heap, &Value::Object(id)))
            .take(FUNCTIONS_PLACED)
            .map(|span| span.file)
            .collect()
    }

    /// The code that a reader should see beside the declaration.
    fn implementation(&self, mismatch: &Mismatch) -> Option<Span> {
        let holder = mismatch.holder.map(|(id, _)| Chain::new(self.heap, id));
        let intended = match (&mismatch.problem, &holder) {
            (Problem::Missing { hint: Some(Hint::SpeltAs(real)), .. }, Some(holder)) => holder.follow(&real.name),
            _ => None,
        };
        let candidates = [
            intended.map(|chain| chain.id()),
            mismatch.found.as_object(),
            holder.and_then(|holder| holder.nearby_function()),
        ];
        candidates.into_iter().flatten().find_map(|id| source_of(self.heap, &Value::Object(id)))
    }
}

/// The absent key of a `Record<"a" | "b", T>` has no member to edit, but it may be written in just one place.
fn listed_key(near: &Span, mismatch: &Mismatch) -> Option<Span> {
    let Problem::Missing { member, .. } = &mismatch.problem else { return None };
    let name = member.key.as_name().filter(|_| member.is_mapped)?;
    let quoted = [format!("\"{name}\""), format!("'{name}'")];
    let mut places = quoted.iter().flat_map(|text| near.file.text().match_indices(text.as_str()));
    let (start, text) = places.next().filter(|_| places.next().is_none())?;
    Some(Span::new(&near.file, start as u32, (start + text.len()) as u32))
}

impl Holder {
    pub fn new(path: Path, typed_by: Span) -> Self {
        let (class_files, function_files, heir, lacking) = Default::default();
        Self { path, typed_by: vec![typed_by], class_files, function_files, heir, lacking }
    }
}

impl Absence {
    pub fn of(core: &Core, member: &Member, hint: Option<Hint>) -> Self {
        let is_object = matches!(core.get(member.ty), Type::Object);
        Self {
            hint,
            kind: member.kind,
            allows_undefined: model::cases(core, member.ty).contains(&tscore::TypeId::UNDEFINED),
            is_function: model::is_function(core, member.ty)
                && (member.kind != MemberKind::Property
                    || core.shape(member.ty).members.iter().all(|it| it.optional || it.is_standard)),
            names_a_type: is_object
                && matches!(core.shape(member.ty).role, Role::Class { .. } | Role::EnumObject(_) | Role::Namespace),
            is_unmarked_export: member.is_unmarked_export,
        }
    }
}

/// Where a function was written, if the value is one.
pub fn source_of(heap: &dyn Heap, value: &Value) -> Option<Span> {
    let id = value.as_object().filter(|id| heap.object(*id).function_kind().is_some())?;
    match heap.code(&[id]).pop()? {
        Code::Source(span) => Some(with_name(span)),
        _ => None,
    }
}

/// V8 places a function at its parameter list, and a reader looks for the word before that.
fn with_name(span: Span) -> Span {
    let before = span.file.text().get(..span.start as usize).unwrap_or_default();
    let start = before.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_' || c == '$').len() as u32;
    if start < span.start { Span::new(&span.file, start, span.start) } else { span }
}
