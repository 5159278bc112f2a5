//! The sentences that several rules share: what was declared, what was seen, and which type to write instead.

use check::{Breach, Circumstance, Declared, Flaw, Observation, WrongValue};
use model::{Evidence, Path, Shape, Sketch, Sort, Step, ValueKind};
use tscore::{Literal, MemberKey};

use crate::limits::{MAX_ERROR, MAX_WRITTEN_TYPE};

/// The declared type, as the author wrote it where that can be shown.
pub fn declared(claim: &Declared) -> String {
    match written(claim) {
        Some(text) if is_short(text) => text.to_owned(),
        Some(text) if claim.ty.has_gap => on_one_line(text),
        _ => claim.ty.text.clone(),
    }
}

/// What a sentence is about. A name such as `is` gets quotes, or it would read as a part of the sentence.
pub fn subject(path: &Path) -> String {
    const SMALL_WORDS: &str =
        "a an and are as at be but by can does exists for has if in is it no not of on or that the this to with";
    let name = path.subject();
    if SMALL_WORDS.split(' ').any(|word| word == name) { format!("`{name}`") } else { name }
}

/// The text of the claim's own type, which has none of a trial's type arguments in it.
fn written(claim: &Declared) -> Option<&str> {
    let is_whole = claim.path.0.last().is_some_and(|step| !step.is_content() && *step != Step::Instance);
    Some(claim.node.as_ref()?.ty.as_ref().filter(|_| is_whole && !claim.ty.is_derived)?.text())
}

fn is_short(text: &str) -> bool {
    text.len() <= MAX_WRITTEN_TYPE && !text.contains(['\n', '\r'])
}

fn on_one_line(text: &str) -> String {
    crate::text::clip(&text.split_whitespace().collect::<Vec<_>>().join(" "), 2 * MAX_WRITTEN_TYPE).to_string()
}

/// The type of what was seen, in outline.
pub fn found(observation: &Observation) -> String {
    match (&observation.seen[..], observation.evidence) {
        _ if let Breach::Refused(refusal) = &observation.breach => {
            crate::text::clip(refusal.error.as_deref().unwrap_or("refused"), MAX_ERROR).to_string()
        }
        _ if matches!(observation.breach, Breach::Ignored(_)) => "ignored".to_owned(),
        _ if matches!(observation.breach, Breach::Unlisted(_)) => "accepted".to_owned(),
        ([], Evidence::Analysis) => "absent".to_owned(),
        ([], _) => "nothing".to_owned(),
        ([only], _) if only.shape == Shape::Unread => "accessor".to_owned(),
        (seen, _) => seen.iter().map(Sketch::outline).collect::<Shape>().outline(),
    }
}

/// A type that a declaration could give what was seen.
pub fn annotation(observation: &Observation) -> Option<String> {
    let shape: Shape = observation.seen.iter().map(|seen| seen.annotation().cloned()).collect::<Option<_>>()?;
    shape.written().filter(|_| shape != Shape::Never)
}

/// What was seen as a phrase, with what is wrong in it where its kind is right.
pub fn seen(observation: &Observation) -> String {
    let phrases: Vec<_> = observation.seen.iter().map(phrase).collect();
    let whole = phrases.join(" or ");
    match &observation.breach {
        Breach::NoResult => "nothing".to_owned(),
        Breach::WrongValue(WrongValue { flaw: Some(flaw), .. }) => match flaw {
            Flaw::Length(length) => format!("an array of length {length}"),
            Flaw::Lacks(key) => format!("{whole} without `{}`", name_of(key)),
            Flaw::NotCallable(_) => format!("{whole} that cannot be called"),
            Flaw::Member(member) => {
                format!(
                    "one whose `{}` is {}, and not {}",
                    member.claim.path.subject(),
                    seen(member),
                    declared(&member.claim)
                )
            }
        },
        _ => whole,
    }
}

pub fn name_of(key: &MemberKey) -> Path {
    Path(vec![Step::Member(key.clone())])
}

/// `the string "a"`, `an instance of Point`.
fn phrase(seen: &Sketch) -> String {
    let (shape, is_inferred) = (seen.outline(), seen.evidence == Evidence::Analysis);
    let outline = shape.outline();
    let of = |noun: &str, content: &Shape| match content {
        Shape::Unknown | Shape::Never => noun.to_owned(),
        _ => format!("{noun} of {}", content.outline()),
    };
    match (&shape, &seen.example) {
        (Shape::Literal(_) | Shape::Undefined | Shape::Null | Shape::Declared(_), _) => outline,
        (_, Some(Literal::Boolean(value))) => value.to_string(),
        (_, Some(number @ Literal::Number(_))) => format!("the number {}", number.text()),
        (_, Some(Literal::String(text))) => format!("the string {text:?}"),
        _ if shape.is_keyword() => format!("a {outline}"),
        (Shape::Function(_), _) => "a function".to_owned(),
        (Shape::Class(_), _) => "a class".to_owned(),
        (Shape::List(_), _) if !is_inferred => format!("an array ({outline})"),
        (Shape::List(item), _) => of("an array", item),
        (Shape::Promise(value), _) => of("a promise", value),
        (Shape::Record(_), _) => format!("an object {outline}"),
        _ if seen.sort() == Sort::Object => "an object".to_owned(),
        _ if seen.sort() == Sort::Instance => format!("an instance of {outline}"),
        (Shape::Supplied(Some(_)), _) => format!("the {outline} that it was given"),
        (Shape::Supplied(None), _) => "a value that it was given".to_owned(),
        (Shape::Unread, _) => "an accessor".to_owned(),
        _ => "something unknown".to_owned(),
    }
}

/// The type for any value of a kind.
pub fn type_of(kind: Option<ValueKind>) -> String {
    Shape::of_kind(kind).outline()
}

pub fn wrong_value(observation: &Observation) -> String {
    let (claim, seen) = (&observation.claim, seen(observation));
    let (name, declared) = (subject(&claim.path), declared(claim));
    let whole = claim.node.as_ref().and_then(|node| node.ty.as_ref()).map(|ty| on_one_line(ty.text()));
    let (claimed, does, can) = match (claim.path.0.split_last(), whole) {
        (_, whole) if observation.has(Circumstance::SuppliedFunction) => {
            let declared =
                whole.map_or_else(|| "a function like the one that it is given".to_owned(), |it| it.to_string());
            let maker =
                Path(claim.path.0[..claim.path.0.iter().rposition(|step| *step == Step::Call).unwrap_or(0)].to_vec());
            return format!(
                "{} is declared as {declared}, but calling it gives {seen} and not what the given function returns",
                maker.value()
            );
        }
        // Only the whole type can be quoted in the declaration's own words.
        (Some((step, _)), Some(whole)) if step.is_content() && claim.ty.has_gap => {
            let holder =
                Path(claim.path.0[..=claim.path.0.iter().rposition(|step| !step.is_content()).unwrap_or(0)].to_vec());
            (format!("{} is declared as {whole}", holder.value()), "holds", "can hold")
        }
        (Some((Step::Call, _)), _) => (format!("{name} is declared to return {declared}"), "returns", "can return"),
        (Some((Step::Awaited, _)), _) => {
            (format!("{name} is declared to resolve to {declared}"), "resolves to", "can resolve to")
        }
        (Some((Step::Instance, _)), _) => {
            (format!("the constructor is declared to make {declared}"), "makes", "can make")
        }
        (Some((Step::CallbackArgument { callback, parameter }, before)), _) => {
            let name = Path(before.to_vec()).then(Step::Call).subject();
            (format!("{name} is declared to pass {declared} as `{parameter}` of `{callback}`"), "passes", "can pass")
        }
        (Some((step, before)), _) if step.is_content() => {
            (format!("{} is declared to hold {declared}", Path(before.to_vec()).value()), "holds", "can hold")
        }
        _ => (format!("{name} is declared as {declared}"), "is", "can be"),
    };
    let is_sometimes = observation.evidence == Evidence::Analysis && observation.is_unset();
    format!("{claimed}, but {} {seen}", if is_sometimes { can } else { does })
}

/// What advice calls the thing to correct.
pub fn target(claim: &Declared) -> &'static str {
    match claim.path.0.last() {
        Some(Step::Call) => "the result",
        Some(Step::Awaited) => "the promised value",
        Some(Step::CallbackArgument { .. }) => "the parameter",
        Some(step) if step.is_content() => "the items",
        _ => "it",
    }
}

/// What to do about a wrong value for which there is no fix.
pub fn retype(observation: &Observation) -> String {
    let (claim, target) = (&observation.claim, target(&observation.claim));
    let Breach::WrongValue(WrongValue { flaw, .. }) = &observation.breach else { return String::new() };
    match (flaw, annotation(observation)) {
        _ if observation.has(Circumstance::SuppliedFunction) => {
            "declare the function that it returns with the same parameters and its own result".to_owned()
        }
        (Some(Flaw::Length(length)), _) => {
            format!("mark the elements from index {length} on as optional, or declare an array type")
        }
        (Some(Flaw::Lacks(key)), _) => {
            format!("give {target} a type without the members that are absent, such as `{}`", name_of(key))
        }
        (Some(Flaw::NotCallable(_)), _) => {
            "remove the call signature, or move it to a type for the values that can be called".to_owned()
        }
        (Some(Flaw::Member(member)), _) => {
            let name = member.claim.path.subject();
            format!(
                "other calls get `{name}` right, so give this one a type of its own, or widen `{name}` if both are meant"
            )
        }
        (None, _) if claim.ty.is_predicate => "make the function return a boolean, or drop the predicate".to_owned(),
        (None, Some(found)) => format!("change or widen the declared type, so that {target} can be {found}"),
        (None, None) => format!("change or widen the declared type, so that it describes {target}"),
    }
}

/// The function that takes an input, and the input itself: `pad()`, and `` `width` `` or `` the option `width` ``.
pub fn input(claim: &Declared) -> (String, String) {
    let Some((Step::Input { parameter, option }, before)) = claim.path.0.split_last() else {
        return (claim.path.subject(), "its argument".to_owned());
    };
    let input = option.as_ref().map_or_else(|| format!("`{parameter}`"), |name| format!("the option `{name}`"));
    (Path(before.to_vec()).then(Step::Call).subject(), input)
}

/// `a string`, `an array`.
pub fn one_of_kind(kind: ValueKind) -> String {
    format!("{} {}", if matches!(kind, ValueKind::Array | ValueKind::Object) { "an" } else { "a" }, kind.name())
}
