//! A value of another type than declared: replaces the type, widens it, or wraps or unwraps a promise.

use check::{Aspect, Breach, Circumstance, Flaw, Observation, WrongValue};
use model::{Evidence, Occurrence, Shape, Sketch, Sort, Step};
use tscore::Literal;

use super::Repair;
use super::reword::{is_nullish, replace, shorten, widen};
use super::seen::{Company, is_exact, is_failure, shapes_of, write_all};
use crate::tree::{Form, Kind, Node, Range};
use crate::{Action, Fix};

impl Repair<'_> {
    pub(super) fn retype(&self) -> Vec<Fix> {
        let Observation { claim, breach, .. } = &self.fault.observation;
        // A component or a key is handed back, and its declared type is what lets callers do that.
        let is_keyword = || self.declared_type().is_some_and(|ty| ty.cases().iter().all(|it| keyword(it).is_some()));
        if self.seen().iter().any(|it| it.is_token()) && !is_keyword() {
            return Vec::new();
        } else if self.node.kind == Kind::EnumMember {
            return Vec::from_iter(self.set_value());
        } else if self.node.kind == Kind::Class
            && matches!(breach, Breach::WrongValue(WrongValue { flaw: Some(Flaw::Lacks(_)), .. }))
        {
            return Vec::from_iter(self.inherit_on_instances());
        } else if matches!(self.node.kind, Kind::Method | Kind::Function | Kind::Class)
            && self.fault.observation.aspect() == Aspect::Member
        {
            return self.not_a_function();
        }
        let Some(ty) = self.declared_type() else { return Vec::new() };
        let seen = self.seen();
        let mut fixes = match breach {
            Breach::WrongValue(WrongValue { flaw: Some(Flaw::Length(length)), .. }) => {
                Vec::from_iter(shorten(&ty, *length as usize))
            }
            Breach::WrongValue(WrongValue { flaw: Some(Flaw::Lacks(key)), .. })
                if ty.kind == Kind::Type(Form::Object) =>
            {
                self.without_member(&ty, key.as_name().map_or("", |name| name))
            }
            _ if seen.iter().all(|it| it.is_nullish()) => self.allow_nothing(&ty, &seen),
            // A member's type parameter is right, and some use of its type has the wrong argument.
            _ if claim.path.0.last() != Some(&Step::Call) && self.is_type_parameter(&ty) && !self.is_result() => {
                Vec::new()
            }
            _ => [self.promise_fix(&ty, &seen).into_iter().collect(), self.other_type(&ty, &seen)].concat(),
        };
        fixes.iter_mut().for_each(|fix| fix.is_safe &= self.fault.blame == triage::Blame::Claim);
        fixes
    }

    /// A type that is written out in place loses only the member that the value lacks.
    fn without_member(&self, ty: &Node, name: &str) -> Vec<Fix> {
        let Some(node) = ty.named(name).into_iter().next() else { return Vec::new() };
        let member = Repair { node, ..*self };
        let removal = member.remove().into_iter().filter(|_| !self.fault.occurrence.occurs());
        let optional = member
            .make_optional(false)
            .map(|fix| Fix { action: Action::Write { new: format!("{name}?"), old: name.to_owned() }, ..fix });
        removal.map(|fix| Fix { action: Action::Drop(format!("`{name}`")), ..fix }).chain(optional).collect()
    }

    fn is_result(&self) -> bool {
        self.fault.observation.aspect() == Aspect::Result
    }

    pub(super) fn is_type_parameter(&self, ty: &Node) -> bool {
        ty.kind == Kind::Type(Form::Reference)
            && self.package.target(ty).iter().any(|it| it.kind == Kind::TypeParameter)
    }

    /// What the fault's own observation saw, and the others on its line that surely belong in the same edit. The rest
    /// is a fault of its own, which the check after the fix finds.
    fn seen(&self) -> Vec<&Sketch> {
        let own = &self.fault.observation.seen;
        let is_alike = |other: &&Sketch| match other.sort() {
            Sort::Null | Sort::Undefined => self.fault.occurrence.occurs() || own.iter().all(Sketch::is_nullish),
            _ if matches!(other.sort(), Sort::Object | Sort::Function) || other.shape == Shape::Unknown => {
                own.iter().all(|it| it.sort() != Sort::Primitive)
            }
            _ => true,
        };
        own.iter().chain(self.fault.also_seen.iter().filter(is_alike)).collect()
    }

    /// The text that makes the broken claim, unless that lies in an alias, which others use too.
    pub(super) fn declared_type(&self) -> Option<Node> {
        let observation = &self.fault.observation;
        let steps = &observation.claim.path.0;
        let last = steps.iter().rposition(|step| !step.is_content());
        let is_mapped =
            observation.claim.ty.is_derived && observation.evidence != Evidence::Analysis && !observation.is_unset();
        let whole = match (last.map(|at| &steps[at]), self.node.kind) {
            _ if observation.has(Circumstance::SuppliedFunction) => return None,
            (_, Kind::IndexSignature) if observation.claim.path.content_depth() == 1 => return self.node.ty(),
            (Some(Step::Call), Kind::Type(_)) if self.node.parent().kind.is_signature() => self.node.clone(),
            (Some(Step::Member(_)), Kind::Property | Kind::Accessor | Kind::Variable) if !is_mapped => {
                self.node.ty()?
            }
            (Some(Step::CallbackArgument { .. }), Kind::Parameter)
                if self.node.modifiers.start == self.node.modifiers.end =>
            {
                self.node.ty()?
            }
            (Some(Step::CallbackArgument { .. }), Kind::Parameter) => self.content(&self.node.ty()?, &Step::Element)?,
            _ => return None,
        };
        steps[last? + 1..].iter().try_fold(whole, |ty, step| self.content(&ty, step))
    }

    /// The type of a container's items, or of what a promise gives.
    fn content(&self, ty: &Node, step: &Step) -> Option<Node> {
        let (Kind::Type(form), parts) = (ty.kind, ty.children().collect::<Vec<_>>()) else { return None };
        let only = |found: Vec<Node>| <[Node; 1]>::try_from(found).ok().map(|[only]| only);
        let is_item = matches!(step, Step::Element | Step::Index(_));
        match (form, step) {
            (Form::Parentheses | Form::Operator | Form::Union | Form::Intersection, _) => {
                only(parts.iter().filter_map(|part| self.content(part, step)).collect())
            }
            (Form::Array, _) if is_item => Some(ty.ty()?.without_parentheses()),
            (Form::Tuple, Step::Index(index)) => parts.get(index.parse::<usize>().ok()?)?.ty(),
            (Form::Object, _) if is_item => only(ty.all(Kind::IndexSignature))?.ty(),
            (Form::Reference, _) => match self.package.target(ty).first() {
                Some(alias) if alias.kind == Kind::Alias => {
                    // Only aliases of a written container are followed, so there is no circle.
                    let written = alias
                        .ty()
                        .filter(|it| it.kind != Kind::Type(Form::Union) && self.package.target(it).is_empty())?;
                    let inner = self.content(&written, step)?;
                    let position = alias.all(Kind::TypeParameter).iter().position(|it| it.key() == inner.text());
                    parts.get(position?).cloned()
                }

                _ if *step == Step::MapValue || ty.referent() == "Record" => parts.last().cloned(),
                _ => parts.first().cloned(),
            },
            _ => None,
        }
    }

    /// A union keeps the declared type for good, which takes more than the analysis' word that it occurs.
    fn was_seen_right(&self) -> bool {
        self.fault.occurrence == Occurrence::Seen
    }

    fn is_never_right(&self) -> bool {
        self.fault.occurrence == Occurrence::Never
    }

    /// The trials saw the types that they chose themselves, where the caller can choose any.
    fn would_fix_type_parameter(&self, ty: &Node, shapes: &[Shape]) -> bool {
        let observation = &self.fault.observation;
        let is_inferred = observation.evidence == Evidence::Analysis || self.fault.inferred.is_some();
        let names_one = |shape: &Shape| {
            let (Shape::Supplied(Some(text)) | Shape::Declared(text)) = shape else { return false };
            let words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
            words.flat_map(|word| self.package.in_scope(word, ty)).any(|it| it.kind == Kind::TypeParameter)
        };
        let is_chosen_by_trial =
            observation.way.has_plain_type_argument || observation.seen.iter().any(|it| it.sort() != Sort::Primitive);
        !is_inferred
            && is_chosen_by_trial
            && self.names_type_parameter(ty)
            && !shapes.iter().any(|it| it.has(&names_one))
    }

    fn allow_nothing(&self, ty: &Node, seen: &[&Sketch]) -> Vec<Fix> {
        let is_whole_result = self.fault.observation.claim.path.0.last() == Some(&Step::Call);
        let is_only_undefined = seen.iter().all(|it| it.sort() == Sort::Undefined);
        let is_result = matches!(self.fault.observation.claim.path.0.last(), Some(Step::Call | Step::Awaited));
        let void = |is_safe| Fix::safe_if(is_safe, Action::Retype("void".to_owned()), vec![ty.replace(ty.at, "void")]);
        let may_be_void = is_result && is_only_undefined && !self.fault.occurrence.occurs();
        let gives_nothing = |it: &Observation| matches!(it.breach, Breach::NoResult);
        let mut observations = std::iter::once(&self.fault.observation).chain(&self.fault.inferred);
        if may_be_void && (self.is_never_right() || observations.any(gives_nothing)) {
            return vec![void(self.is_never_right())];
        } else if ty.kind == Kind::Type(Form::Predicate) {
            return Vec::from_iter(self.drop_predicate(ty, seen));
        }
        let names: Vec<_> = [(Sort::Null, "null"), (Sort::Undefined, "undefined")]
            .into_iter()
            .filter(|(sort, _)| seen.iter().any(|it| it.sort() == *sort))
            .map(|(_, name)| name.to_owned())
            .collect();
        // With no value of the declared type in sight, that type may be as wrong as the lack of `undefined`.
        let observation = &self.fault.observation;
        let is_alone = match observation.evidence {
            Evidence::Snapshot => true,
            Evidence::Call => may_be_void && self.fault.inferred.is_none() && keyword(ty).is_some(),
            Evidence::Analysis => false,
        };
        let is_otherwise_wrong = self.fault.also_seen.iter().any(|it| !it.is_nullish());
        let is_sure = self.fault.occurrence.is_sure() || !(is_alone || is_otherwise_wrong);
        // The analysis may have taken a path that no call can.
        let widened = widen(ty, &names, is_sure && observation.evidence != Evidence::Analysis);
        if observation.has(Circumstance::HasSetter) && self.node.kind == Kind::Property && !self.node.has("readonly") {
            let for_writes_too = Fix { is_safe: false, ..widened.clone() };
            return self.only_for_reads(ty, widened).into_iter().chain([for_writes_too]).collect();
        }
        let is_promised = is_whole_result && promised(ty).is_some_and(|inner| inner.text() == "void");
        if may_be_void && (ty.kind == Kind::Type(Form::This) || is_promised) {
            return vec![void(false), widened];
        }
        // What a callback is not always given is written as its callers write it.
        let is_last = |it: &Node| {
            it.parent()
                .parameters()
                .iter()
                .all(|other| other.at.start <= it.at.start || other.question_mark().is_some())
        };
        match self.node.name.as_ref().filter(|_| self.node.kind == Kind::Parameter && ty.parent() == self.node) {
            Some(name) if is_only_undefined && name.text != "this" && is_last(&self.node) => {
                vec![Fix::safe_if(true, Action::MakeOptional, vec![ty.insert(name.at.end, "?")]), widened]
            }
            _ => [widened.clone()].into_iter().chain(self.with_bases(ty, &names, widened)).collect(),
        }
    }

    /// Turns a property into a getter of the wider type and a setter of the declared one.
    fn only_for_reads(&self, ty: &Node, widened: Fix) -> Option<Fix> {
        let (node, name) = (&self.node, self.node.name.as_ref()?);
        let Action::Retype(wider) = &widened.action else { return None };
        let (modifiers, key) = (node.source(Range::new(node.at.start, name.at.start)), node.source(name.at));
        let getter = format!("get {key}(): {wider}");
        let edits = vec![
            node.replace(Range::new(name.at.start, ty.at.end), getter.clone()),
            node.add_after(&format!("{modifiers}set {key}(value: {})", ty.text())),
        ];
        let action = Action::Write { new: getter, old: format!("{key}: {}", ty.text()) };
        // Objects that users write for an interface may leave an optional member out, and an accessor cannot say so.
        let can_be_accessor = node.question_mark().is_none() || node.parent().kind == Kind::Class;
        (can_be_accessor && ty.parent() == *node).then_some(Fix { action, edits, ..widened })
    }

    /// An override can be `null` only if the member that it overrides can.
    fn with_bases(&self, ty: &Node, added: &[String], mut fix: Fix) -> Option<Fix> {
        let (member, own_edits) = (Some(ty.parent()).filter(|it| it.kind.is_member())?, fix.edits.len());
        let bases = member
            .parent()
            .children()
            .filter(|it| matches!(it.kind, Kind::Base | Kind::Implemented))
            .collect::<Vec<_>>();
        for overridden in bases.into_iter().flat_map(|base| self.package.member_of_type(Some(base), member.key())) {
            // An interface may write a method as a property with a function type.
            let ty = if overridden.kind == member.kind {
                overridden.ty()
            } else {
                overridden.ty().filter(|it| it.kind == Kind::Type(Form::Function))?.ty()
            };
            fix.edits.extend(widen(&ty?, added, false).edits);
        }
        (fix.edits.len() > own_edits).then_some(Fix { is_safe: false, ..fix })
    }

    /// A guard's result can only be a boolean.
    fn drop_predicate(&self, ty: &Node, seen: &[&Sketch]) -> Option<Fix> {
        let mut writer = self.writer(ty);
        let text = [vec!["boolean".to_owned()], write_all(&mut writer, seen, Company::Alone)?].concat().join(" | ");
        Some(Fix::doubtful(Action::Retype(text.clone()), vec![ty.replace(ty.at, text)]).written_by(&writer))
    }

    fn promise_fix(&self, ty: &Node, seen: &[&Sketch]) -> Option<Fix> {
        let values: Vec<_> = seen.iter().filter(|it| !it.is_nullish()).collect();
        let wants_promise =
            matches!(self.fault.observation.breach, Breach::WrongValue(WrongValue { wants_promise: true, .. }));
        let is_other_primitive = |declared: &Node, found: &Shape| keyword(declared).is_some_and(|it| it != *found);
        let text = if values.iter().all(|it| it.sort() == Sort::Promise) && !wants_promise {
            let mut contents =
                values.iter().filter_map(|it| if let Shape::Promise(value) = &it.shape { Some(value) } else { None });
            let content = contents.find(|it| it.is_keyword() && is_other_primitive(ty, it)).and_then(|it| it.written());
            let declared = if ty.kind == Kind::Type(Form::Predicate) { "boolean" } else { ty.text() };
            format!("Promise<{}>", content.as_deref().unwrap_or(declared))
        } else {
            let inner = promised(ty).filter(|_| wants_promise)?;
            let fits = |it: &&&Sketch| {
                !is_other_primitive(&inner, &it.outline())
                    && inner.text() != "void"
                    && inner.kind != Kind::Type(Form::Literal)
            };
            values.first().is_some_and(fits).then(|| inner.text().to_owned())?
        };
        Some(match self.fault.occurrence.occurs() {
            true => widen(ty, &[text], self.was_seen_right()),
            false => replace(ty, &text, text.contains('|'), self.is_never_right()),
        })
    }

    fn other_type(&self, ty: &Node, seen: &[&Sketch]) -> Vec<Fix> {
        if ty.kind == Kind::Type(Form::Predicate) {
            return Vec::from_iter(self.drop_predicate(ty, seen));
        }
        let (nullish, cases): (Vec<_>, Vec<_>) = ty.cases().into_iter().partition(is_nullish);
        let (is_right, is_never_right) = (self.fault.occurrence.occurs(), self.is_never_right());
        let is_keyword = cases.iter().all(|it| keyword(it).is_some());
        // To put `object` in place of a named type would only hide what is wrong with that type.
        let written = |company| {
            let mut writer = self.writer(ty);
            let is_derived = matches!(ty.kind, Kind::Type(Form::Operator | Form::Index));
            let shapes = match is_derived && seen.iter().all(|it| it.sort() == Sort::Primitive) {
                true => vec![seen[0].outline()],
                false => shapes_of(seen, company)?,
            };
            let is_function = self.fault.observation.claim.ty.is_function;
            let is_wrong =
                shapes.iter().any(|it| matches!(it, Shape::Record(record) if is_function || record.members.is_empty()))
                    || self.would_fix_type_parameter(ty, &shapes);
            // An instance needs its class's name, which only the author can supply.
            let is_wrong =
                is_wrong || (shapes.contains(&Shape::Object) && seen.iter().any(|it| it.sort() == Sort::Instance));
            let types = writer.write_each(&shapes)?;
            (!is_wrong && (is_keyword || !shapes.iter().any(Shape::says_little))).then_some((types, writer))
        };
        let replaced = written(Company::Alone).map(|(mut types, writer)| {
            types.extend(
                nullish.iter().map(|it| it.text().to_owned()).filter(|it| !types.contains(it)).collect::<Vec<_>>(),
            );
            replace(ty, &types.join(" | "), types.len() > 1, is_never_right).written_by(&writer)
        });
        let has_other_cases = self.fault.observation.claim.ty.cases > 1 && ty.text() != "boolean";
        let are_literals = seen.iter().all(|it| it.is_nullish() || is_exact(it));
        let is_one_more_case = are_literals && has_other_cases;
        let widened = written(if ty.text() == "never" { Company::Alone } else { Company::BesideOthers })
            .map(|(types, writer)| widen(ty, &types, self.was_seen_right() || is_one_more_case).written_by(&writer));
        let only_failed = !is_keyword && seen.iter().all(|it| it.is_nullish() || is_failure(it));
        // An optional member describes many objects, of which few were seen.
        let is_option = self.node.kind == Kind::Property
            && self.node.question_mark().is_some()
            && seen.iter().all(|it| is_failure(it));
        // The analysis knows a number only by its kind, so that it may be the declared one says nothing.
        let is_other_number = self.node.kind == Kind::Variable
            && ty.kind == Kind::Type(Form::Literal)
            && !self.was_seen_right()
            && seen.iter().all(|it| matches!(it.example, Some(Literal::Number(_))));
        let fixes = if is_other_number {
            [replaced, widened, None]
        } else if is_right || (has_other_cases && (are_literals || !is_never_right)) {
            [widened, None, None]
        } else if is_option
            || (!is_never_right && self.has_untried_cases())
            || only_failed && !self.is_result()
            || (!is_never_right && only_failed)
        {
            [widened, replaced, None]
        } else {
            [self.near_miss(ty, seen), replaced, widened]
        };
        fixes.into_iter().flatten().collect()
    }

    /// A table has other entries, and a function that takes any options has other results, than the trials saw.
    fn has_untried_cases(&self) -> bool {
        let takes_any_key =
            |ty: Node| self.package.bodies(&ty).iter().any(|it| !it.all(Kind::IndexSignature).is_empty());
        let is_named = self.node.kind == Kind::Type(Form::Reference) && self.is_result();
        self.node.kind == Kind::IndexSignature
            || (is_named && self.node.parent().parameters().iter().filter_map(Node::ty).any(takes_any_key))
    }

    /// The author's own name may be right, for the items of what was seen, or for its class or its instances.
    pub(super) fn near_miss(&self, ty: &Node, seen: &[&Sketch]) -> Option<Fix> {
        let are_all = |sort| seen.iter().all(|it| it.sort() == sort);
        let is_class = || self.package.target(ty).iter().any(|it| it.kind == Kind::Class);
        let describes_them = |item: &Node| {
            let Shape::Record(record) = &seen[0].shape else { return false };
            let is_declared =
                |(key, _): &(std::sync::Arc<str>, _)| !self.package.member_of_type(Some(item.clone()), key).is_empty();
            are_all(Sort::Object) && record.members.first().is_some_and(is_declared)
        };
        let is_array = ty.kind == Kind::Type(Form::Array) || ty.referent() == "Array";
        let holds_objects =
            || seen.iter().all(|it| matches!(it.outline(), Shape::List(item) if matches!(*item, Shape::Record(_))));
        let text = match (ty.kind, ty.ty()) {
            (_, Some(item)) if is_array && describes_them(&item) => item.text().to_owned(),
            (Kind::Type(Form::Reference), _) if !is_array && holds_objects() => ty.style().array(ty.text(), false),
            (Kind::Type(Form::Reference), None) if (are_all(Sort::Class) || are_all(Sort::Function)) && is_class() => {
                format!("typeof {}", ty.text())
            }
            (Kind::Type(Form::Query), None) if (are_all(Sort::Object) || are_all(Sort::Instance)) && is_class() => {
                ty.source(Range::new(ty.path.first()?.at.start, ty.at.end)).to_owned()
            }
            _ => return None,
        };
        Some(replace(ty, &text, false, false))
    }

    /// A method or function that is really a value, or nothing.
    fn not_a_function(&self) -> Vec<Fix> {
        let seen = self.seen();
        if seen.iter().all(|it| it.is_nullish()) {
            let optional = self.make_optional(false).filter(|_| seen.iter().all(|it| it.sort() == Sort::Undefined));
            return optional
                .into_iter()
                .chain(self.remove().into_iter().filter(|_| !self.fault.occurrence.occurs()))
                .collect();
        }
        let (node, mut writer) = (&self.node, self.writer(&self.node));
        let (Some(name), Some(types), false) = (
            &node.name,
            write_all(&mut writer, &seen, Company::Alone),
            self.fault.occurrence.occurs() || node.kind == Kind::Class,
        ) else {
            return Vec::new();
        };
        let (text, end) = (types.join(" | "), node.question_mark().unwrap_or(name.at).end);
        let mut edits = vec![node.replace(Range::new(end, node.at.end), format!(": {text}"))];
        edits.extend(node.modifier("function").map(|word| node.replace(word, "const")));
        edits.extend(
            self.package.overloads(node).iter().filter(|it| *it != node && it.kind == node.kind).map(Node::remove),
        );
        vec![Fix::doubtful(Action::Retype(text), edits).written_by(&writer)]
    }

    fn set_value(&self) -> Option<Fix> {
        let value = match self.fault.observation.seen.first()?.example.as_ref()? {
            Literal::String(text) => self.node.style().string(text),
            Literal::Number(number) if number.is_finite() => Literal::Number(*number).written(),
            _ => return None,
        };
        let edit =
            self.node.replace(Range::new(self.node.name.as_ref()?.at.end, self.node.at.end), format!(" = {value}"));
        Some(Fix::safe_if(self.is_never_right(), Action::SetValue(value), vec![edit]))
    }

    pub(super) fn loosen_guard(&self) -> Vec<Fix> {
        let Some(guarded) = self.node.ty().filter(|_| self.node.kind == Kind::Type(Form::Predicate)) else {
            return Vec::new();
        };
        let wider = write_all(&mut self.writer(&guarded), &self.seen(), Company::Alone)
            .map(|types| widen(&guarded, &types, false));
        let written = |fix: Fix| {
            let Action::Retype(text) = &fix.action else { return fix };
            Fix {
                action: Action::Retype(format!(
                    "{}{text}",
                    guarded.source(Range::new(self.node.at.start, guarded.at.start))
                )),
                ..fix
            }
        };
        wider.map(written).into_iter().chain([replace(&self.node, "boolean", false, false)]).collect()
    }

    /// The result of a function that is declared `void`.
    pub(super) fn declare_result(&self) -> Option<Fix> {
        let seen = self.fault.observation.seen.first().filter(|_| self.node.text() == "void")?;
        let shape = if seen.sort() == Sort::Promise { &Shape::promise(Shape::Void) } else { &seen.shape };
        let mut writer = self.writer(&self.node);
        let is_receiver = matches!(shape, Shape::Receiver(_));
        let text = writer.write(shape).filter(|_| writer.has_receiver || !is_receiver)?;
        Some(replace(&self.node, &text, false, is_receiver))
    }
}

/// The primitive that a type is written as.
fn keyword(ty: &Node) -> Option<Shape> {
    Some(match ty.text() {
        "string" => Shape::String,
        "number" => Shape::Number,
        "boolean" => Shape::Boolean,
        "bigint" => Shape::BigInt,
        "symbol" => Shape::Symbol,
        _ => return None,
    })
}

fn promised(ty: &Node) -> Option<Node> {
    ty.children().next().filter(|_| ty.kind == Kind::Type(Form::Reference))
}
