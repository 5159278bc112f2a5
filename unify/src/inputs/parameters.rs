//! Parameters that the code ignores, and those of which it takes more than is declared.

use std::sync::Arc;

use check::{Breach, Circumstance, Ignored, TypeSketch, Unlisted, looks_public};
use model::{Step, ValueKind, cases};
use tscore::{Core, Parameter, Signature};

use super::{Comparison, ParameterUse, Subject};
use crate::ir::Stmt;

/// The standard classes whose instances are passed in place of a primitive or a list.
const PASSED_CLASSES: [&str; 8] =
    ["RegExp", "Date", "URL", "Error", "Buffer", "Uint8Array", "ArrayBuffer", "URLSearchParams"];

impl Comparison<'_> {
    pub(super) fn ignored_parameter(&mut self, subject: &Subject, position: usize, parameter: &Parameter) {
        if !(parameter.rest || is_callback(self.core, parameter)) {
            return;
        }
        let Some(arity) = subject.arity() else { return };
        // A method that does nothing, or only throws, is there to be overridden.
        let is_stub = || {
            let statements = &subject.source.script.body(subject.source.id).statements;
            statements.is_empty()
                || statements.iter().any(|it| matches!(it, Stmt::Throw))
                || (arity == 0 && position > 0)
        };
        let ignored = match parameter.rest {
            true if arity == position + 1 && ParameterUse::of(self.program, subject.function, position).is_list => {
                Ignored::Rest
            }
            false if position >= arity && !is_stub() => Ignored::Callback,
            _ => return,
        };
        self.observe(subject, parameter, None, &parameter.span, parameter.ty, Breach::Ignored(ignored));
    }

    pub(super) fn wider_parameter(&mut self, subject: &Subject, position: usize, parameter: &Parameter) {
        let (core, usage) = (self.core, self.program.parameter_use(subject.function, position));
        let may_end_at =
            |at: usize, signature: &Signature| signature.parameters.iter().skip(at).all(|it| it.optional || it.rest);
        let is_left_out = subject.overloads.iter().any(|other| may_end_at(position, other));
        let documented = self.documented(subject, position);
        let later = || {
            subject
                .signature()
                .parameters
                .iter()
                .enumerate()
                .skip(position + 1)
                .filter(|it| !it.1.optional && !it.1.rest)
        };
        let has_default = |at| self.program.parameter_use(subject.function, at).has_default;
        let can_be_last = later().all(|(at, _)| has_default(at));
        let may_be_last = later().all(|(at, _)| has_default(at) || self.documented(subject, at).is_optional);
        let mut note = |unlisted| {
            self.observe(subject, parameter, None, &parameter.span, parameter.ty, Breach::Unlisted(unlisted));
        };
        let is_dispensable = usage.has_default || (usage.is_guarded && is_callback(core, parameter));
        // An empty object in its place lacks what the type requires.
        let has_required =
            |ty: &tscore::TypeId| core.shape(*ty).members.iter().any(|it| !it.optional && !it.is_standard);
        let is_left_out = is_left_out
            || (usage.default == Some(ValueKind::Object)
                && check::record_cases(core, parameter.ty).iter().any(has_required));
        if is_dispensable && !is_left_out && can_be_last {
            note(Unlisted::Default);
        } else if (documented.is_optional || (usage.is_guarded && position > 0)) && !is_left_out && may_be_last {
            note(Unlisted::Absence);
        }
        // An optional parameter that is left out lets the next argument take its place.
        let here = subject.overloads.iter().flat_map(|other| {
            let shifts = other.parameters.get(position).is_some_and(|it| it.optional);
            other.parameters.iter().skip(position).take(if shifts { usize::MAX } else { 1 })
        });
        let types: Vec<_> = here.flat_map(|it| cases(core, it.ty)).collect();
        let declared: Option<Vec<_>> = types.iter().map(|ty| ValueKind::of(core, *ty)).collect();
        let is_first = subject.overloads.iter().position(|it| it.parameters.len() > position) == Some(subject.index);
        let Some(declared) = declared.filter(|_| is_first) else { return };
        let is_declared = |kind: &ValueKind| {
            declared.contains(kind) || (*kind == ValueKind::Object && declared.contains(&ValueKind::Array))
        };
        let kinds = usage.handled.into_iter().chain(documented.kinds).filter(|it| !it.is_nullish() && !is_declared(it));
        let kinds: indexmap::IndexSet<_> = kinds.collect();
        let is_further = |name: &Arc<str>| {
            let class = PASSED_CLASSES.contains(&&**name).then(|| core.global_type(name, &[])).flatten();
            class.is_some_and(|class| types.iter().all(|ty| core.assignable(class, *ty) == tscore::Answer::No))
        };
        let classes: indexmap::IndexSet<_> =
            usage.classes.into_iter().chain(documented.classes).filter(is_further).collect();
        if !kinds.is_empty() || !classes.is_empty() {
            note(Unlisted::Kinds(kinds.into_iter().collect(), classes.into_iter().collect()));
        } else if let Some(words) = further_words(core, &types, usage.words) {
            note(Unlisted::Words(words));
        }
    }

    pub(super) fn further_parameters(&mut self, subject: &Subject) {
        let (signature, declared) = (subject.signature(), subject.signature().parameters.len());
        let is_longer = |(at, other): (usize, &Arc<Signature>)| {
            other.parameters.iter().any(|it| it.rest)
                || other.parameters.len() > declared
                || (other.parameters.len() == declared && at < subject.index)
        };
        if subject.overloads.iter().enumerate().any(is_longer) {
            return;
        }
        let all = (declared..subject.source.function().parameters.len())
            .map(|at| ParameterUse::of(self.program, subject.function, at));
        let further = all.map_while(|usage| {
            let name = usage.name.filter(|name| usage.is_used && (looks_public(name) || &**name == "name"))?;
            // A minifier's letter does not say what the parameter is for.
            let name = Some(name).filter(|name| name.len() > 1)?;
            Some((name, usage.default.or(usage.handled.first().copied())))
        });
        let further: Vec<_> = further.collect();
        if let Some((name, _)) = further.first() {
            let step = Step::Input { parameter: name.clone(), option: None };
            let breach = Breach::Unlisted(Unlisted::Parameters(further));
            let is_shown = self.shown_calls(subject).iter().any(|it| it.len() > declared);
            let classes = self.program.library().classes.clone();
            let is_own = !is_shown && classes.is_passed_within(subject.source.identity(), declared as u32);
            let observation = self.push(subject, step, &signature.span, TypeSketch::named("nothing"), breach);
            observation.way.circumstances.extend(is_own.then_some(Circumstance::PassedWithin));
        }
    }
}

/// The strings that a union of such lacks. The code must know some that it has, or the comparisons are of another matter.
fn further_words(core: &Core, types: &[tscore::TypeId], compared: Vec<Arc<str>>) -> Option<Vec<Arc<str>>> {
    let strings = types.iter().filter(|ty| ValueKind::of(core, **ty) == Some(ValueKind::String));
    let word = |ty: &tscore::TypeId| {
        if let tscore::Type::Literal(tscore::Literal::String(word)) = core.get(*ty) { Some(word.clone()) } else { None }
    };
    let declared: Vec<_> = strings.map(word).collect::<Option<_>>()?;
    let further: indexmap::IndexSet<_> = compared.iter().filter(|it| !declared.contains(it)).cloned().collect();
    (compared.iter().any(|it| declared.contains(it)) && !further.is_empty()).then(|| further.into_iter().collect())
}

fn is_callback(core: &Core, parameter: &Parameter) -> bool {
    let mut cases = cases(core, parameter.ty);
    cases.retain(|case| !ValueKind::of(core, *case).is_some_and(ValueKind::is_nullish));
    // An interface with members of its own may have a signature too, and is still data.
    let is_bare = |ty| core.shape(ty).members.iter().all(|member| member.optional || member.is_standard);
    matches!(cases[..], [only] if ValueKind::of(core, only) == Some(ValueKind::Function) && is_bare(only))
}
