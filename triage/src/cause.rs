//! Does one decision settle several?

use std::cmp::Reverse;

use check::{Aspect, Breach, Circumstance, Flaw, Hint, ShapeBreach, Unlisted};
use indexmap::IndexMap;
use model::{Shape, Sketch, Sort, Step};
use rustc_hash::{FxBuildHasher, FxHashSet};
use source::Span;
use tscore::{MemberKey, MemberKind};

use crate::limits::{LETTERS_OF_A_FEATURE, MANY_ABSENT};
use crate::{Blame, Fault, Merged, merge};

/// What a fault shares with at least one other.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cause {
    /// Equal for the faults of one target that share it.
    pub number: usize,
    /// The name that they have in common, if they have one.
    pub name: Option<String>,
}

/// A decision that could settle a fault.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Decision {
    /// How the package's modules export.
    ModuleShape(ShapeBreach),
    /// Where the package's scripts are.
    NoModule,
    /// Whether objects of functions are declared as classes.
    NotClasses,
    /// Whether the type with this call signature can be called.
    Callable(Span),
    /// Whether the package marks what cannot be assigned.
    ReadOnly,
    /// Whether classes declare their constructors.
    NoConstructors,
    /// What to do about members of this name, which are absent.
    Absent(MemberKey),
    /// Whether the members of this class are static.
    Side(Span, Hint),
    /// Whether the fields of this type may be unset: it describes several kinds of record, or one that fills up later.
    Unset(Span),
    /// Whether this type describes the right object, when many of its functions are absent.
    Outdated(Span),
    /// Whether the members of this type that the library leaves to its users are optional.
    Settings(Span),
    /// What the function that is written here gives, under any of its names.
    Gives(Span, Vec<Shape>),
    /// Whether this type or module has the feature whose members start with this word.
    Feature(Span, String),
    /// What members or parameters of this name and type give, when they give this instead.
    Named(Aspect, String, String, Vec<Shape>),
    /// Whether the function at this path can be constructed.
    Constructs(model::Path),
    /// What the members of this type give, when they are declared alike and give this instead.
    Alike(Aspect, Span, String, Vec<Shape>),
    /// Whether to declare the namespace at this path, or the function that is written here under any of its names.
    Namespace(model::Path),
    Function(Span),
    /// Whether to declare a member of this name, which many objects have.
    Undeclared(MemberKey),
    /// What the callbacks of the package get in place of this type.
    Passed(String, Vec<Shape>),
}

/// Drops the faults that an earlier entry has too, and gives a cause to those that share one.
pub fn group(entries: &mut [&mut Merged]) {
    merge::across_entries(entries);
    let mut faults: Vec<_> = entries.iter_mut().flat_map(|entry| &mut entry.faults).collect();
    let undeclared = faults.iter().map(|it| &it.observation).filter(|it| matches!(it.breach, Breach::Undeclared(_)));
    let undeclared: FxHashSet<_> = undeclared.map(|it| it.claim.path.clone()).collect();
    let mut settled_by = IndexMap::<_, Vec<_>, FxBuildHasher>::default();
    for (position, fault) in faults.iter().enumerate() {
        decisions(fault, &undeclared)
            .into_iter()
            .for_each(|decision| settled_by.entry(decision).or_default().push(position));
    }
    // A fault goes with the decision that settles the most.
    settled_by.sort_by_cached_key(|_, positions| Reverse(positions.len()));
    for (number, (decision, mut positions)) in settled_by.into_iter().enumerate() {
        positions.retain(|position| faults[*position].cause.is_none());
        if positions.len() >= if matches!(decision, Decision::Outdated(_)) { MANY_ABSENT } else { 2 } {
            let cause = Cause { number, name: decision.name() };
            positions.into_iter().for_each(|position| faults[position].cause = Some(cause.clone()));
        }
    }
}

impl Decision {
    fn name(&self) -> Option<String> {
        match self {
            Self::Absent(key) => Some(model::Path(vec![Step::Member(key.clone())]).to_string()),
            Self::Named(_, name, ..) => Some(name.clone()),
            Self::Constructs(path) => Some(path.to_string()),
            _ => None,
        }
    }
}

fn first_word(name: &str) -> &str {
    let is_start = |(at, it): &(usize, char)| {
        *at > 0 && (*it == '_' || (it.is_uppercase() && name[..*at].ends_with(char::is_lowercase)))
    };
    &name[..name.char_indices().find(is_start).map_or(name.len(), |it| it.0)]
}

fn decisions(fault: &Fault, undeclared: &FxHashSet<model::Path>) -> Vec<Decision> {
    let observation = &fault.observation;
    let (claim, aspect) = (&observation.claim, observation.aspect());
    let container = claim.node.as_ref().and_then(|node| node.container.clone()).filter(|_| fault.blame == Blame::Claim);
    let file = || (fault.blame == Blame::Claim).then(|| Span::new(&claim.place.file, 0, 0));
    let scope = container.clone().or_else(file);
    let key =
        claim.path.0.iter().rev().find_map(|step| if let Step::Member(key) = step { Some(key.clone()) } else { None });
    let mut decisions = Vec::new();
    match &observation.breach {
        _ if fault.blame == Blame::CallSignature => decisions.push(Decision::Callable(claim.place.clone())),
        Breach::ModuleShape(ShapeBreach::NotImportable(_)) => {
            decisions.push(Decision::ModuleShape(ShapeBreach::NotImportable(Vec::new())))
        }
        Breach::ModuleShape(breach) => decisions.push(Decision::ModuleShape(breach.clone())),
        Breach::Undeclared(_) => {
            let holder = model::Path(claim.path.0[..claim.path.0.len().saturating_sub(1)].to_vec());
            decisions.push(Decision::Namespace(if undeclared.contains(&holder) { holder } else { claim.path.clone() }));
            decisions.extend(observation.implementation.clone().map(Decision::Function));
            decisions.extend(key.map(Decision::Undeclared));
        }
        Breach::HiddenResult => {
            let seen = observation.seen.iter().map(Sketch::outline).collect();
            decisions.extend(container.map(|container| Decision::Alike(aspect, container, String::new(), seen)));
        }
        Breach::ReadOnly => decisions.push(Decision::ReadOnly),
        Breach::NoModule { .. } => decisions.push(Decision::NoModule),
        Breach::NotConstructor { .. } if observation.has(Circumstance::ImplicitConstructor) => {
            decisions.push(Decision::NotClasses)
        }
        // The overloads of a function, and the copies of an option, take the same thing.
        Breach::Refused(_) | Breach::Ignored(_) => {
            let name = match claim.path.0.last() {
                Some(Step::Input { option: Some(option), .. }) => option.to_string(),
                _ => claim.path.subject(),
            };
            if let Some(Step::Input { option: Some(option), .. }) = claim.path.0.last() {
                let is_unread = matches!(observation.breach, Breach::Ignored(_));
                decisions.extend(is_unread.then(|| Decision::Absent(MemberKey::Name(option.clone()))));
            }
            decisions.push(Decision::Named(aspect, name, String::new(), Vec::new()));
        }
        Breach::Unlisted(Unlisted::Parameters(further)) => {
            let names = further.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(",");
            decisions.extend(container.map(|container| Decision::Alike(aspect, container, names, Vec::new())));
        }
        // The overloads of a function give the same thing.
        Breach::NotConstructor { .. } => decisions.push(Decision::Constructs(claim.path.clone())),
        Breach::NoConstructor { takes_arguments: true, .. } => decisions.push(Decision::NoConstructors),
        Breach::Absent(absence) => {
            let word = key
                .as_ref()
                .and_then(|it| Some(first_word(it.as_name()?).to_owned()))
                .filter(|it| it.len() >= LETTERS_OF_A_FEATURE);
            decisions.extend(key.map(Decision::Absent));
            decisions.extend(container.clone().filter(|_| fault.is_setting).map(Decision::Settings));
            let scope = scope.filter(|_| absence.hint.is_none());
            decisions.extend(
                scope
                    .clone()
                    .filter(|_| absence.is_function || absence.kind == MemberKind::Export)
                    .map(Decision::Outdated),
            );
            decisions.extend(scope.zip(word).map(|(scope, word)| Decision::Feature(scope, word)));
            decisions.extend(container.and_then(|container| {
                match &absence.hint {
                    Some(Hint::SpeltAs(_) | Hint::Overrides(_)) => None,
                    Some(side) => Some(Decision::Side(container, side.clone())),
                    None => matches!(absence.kind, MemberKind::Property | MemberKind::Getter)
                        .then_some(Decision::Unset(container)),
                }
            }));
        }
        Breach::WrongValue(check::WrongValue { flaw: Some(Flaw::Lacks(lacked)), .. }) => {
            decisions.push(Decision::Absent(lacked.clone()))
        }
        Breach::WrongValue(_) | Breach::NoResult => {
            let describe = |seen: &Sketch| if seen.sort() == Sort::Object { Shape::Object } else { seen.outline() };
            let (seen, declared) = (observation.seen.iter().map(describe).collect::<Vec<_>>(), claim.ty.text.clone());
            let name = match claim.path.0.last() {
                Some(Step::CallbackArgument { parameter, .. }) => parameter.to_string(),
                _ => claim.path.subject(),
            };
            // The overloads of a function declare other types, and are wrong in one way.
            let typed =
                if aspect == Aspect::Result && claim.overload.is_some() { String::new() } else { declared.clone() };
            decisions.push(Decision::Named(aspect, name, typed, seen.clone()));
            // An alias is one decision, whatever its arguments and wherever its users stand.
            if let Some(alias) = claim.ty.name.as_ref().filter(|_| !observation.is_unset()) {
                decisions.push(Decision::Named(aspect, alias.to_string(), String::new(), seen.clone()));
            }
            if aspect == Aspect::Result && claim.path.0.last() == Some(&Step::Call) {
                decisions.extend(observation.implementation.clone().map(|code| Decision::Gives(code, seen.clone())));
            }
            // Siblings that never give what they declare were written alike, where one that sometimes does has its own reason.
            let is_sometimes_unset = observation.is_unset()
                && (aspect != Aspect::Result || fault.occurrence.occurs() || claim.ty.name.is_none());
            match (
                aspect,
                is_sometimes_unset,
                container.or(scope.filter(|_| aspect == Aspect::Result && claim.ty.name.is_some())),
            ) {
                (Aspect::CallbackArgument, true, _) => decisions.push(Decision::Passed(declared, seen)),
                (Aspect::Member, true, Some(container)) => decisions.push(Decision::Unset(container)),
                (Aspect::Member | Aspect::Result, false, Some(container)) => {
                    decisions.push(Decision::Alike(aspect, container, declared, seen));
                }
                _ => {}
            }
        }
        _ => {}
    }
    decisions
}
