//! How much was checked, and why the rest was not. Each declaration counts once, by however many ways it is reached.

use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use model::{Path, Step, cases, is_function};
use rustc_hash::FxHashMap;
use source::Span;
use tscore::{Core, Member, Signature, Type, TypeId};

use crate::{OverloadKey, awaited_type, is_claim, runtime_key};

/// Whether something was judged, or else why not.
pub type Status = Result<(), &'static str>;

/// The weakest reason, which any other replaces.
pub const NO_INSTANCE: &str = "no instance to look at";
pub const UNIQUE_KEY: &str = "keyed by a unique symbol";

#[derive(Clone, Debug, Default)]
pub struct Coverage {
    /// `None` for a member that was judged.
    members: FxHashMap<Span, Option<(Name, &'static str)>>,
    signatures: FxHashMap<Span, SignatureStatus>,
    /// The callbacks, events and promises that are declared, and the places at which one has been seen.
    deliveries: FxHashMap<Span, (Channel, Name, Option<Arc<str>>)>,
    delivered: rustc_hash::FxHashSet<Span>,
    /// What else was left, such as entries and imports, by reason.
    others: BTreeMap<&'static str, BTreeSet<String>>,
}

/// A way in which a library delivers a value later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Callback,
    Event,
    Promise,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Share {
    pub declared: usize,
    pub seen: usize,
}

#[derive(Clone, Debug)]
struct Name {
    /// `None` for the root.
    entry: Option<Arc<str>>,
    path: Path,
}

#[derive(Clone, Debug)]
struct SignatureStatus {
    name: Name,
    signature: Arc<Signature>,
    analysis: Option<Status>,
    call: Option<Status>,
}

/// What a coverage comes to.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct Totals {
    pub members: usize,
    pub checked: usize,
    pub signatures: usize,
    pub analysed: usize,
    pub called: usize,
    /// By [`Channel`].
    pub deliveries: [Share; 3],
    /// The names of what was left unjudged, by reason.
    pub unchecked: BTreeMap<&'static str, Vec<String>>,
    /// Those that met no real value, each with its place and the reason.
    pub unseen: Vec<(Span, String, &'static str)>,
}

/// The phases that were asked for. What one of the others would have judged is not unchecked.
#[derive(Clone, Copy, Debug)]
pub struct Phases {
    pub analysis: bool,
    pub calls: bool,
}

impl Coverage {
    /// Counts members that were compared with a value.
    pub fn judged(&mut self, members: impl IntoIterator<Item = Span>) {
        self.members.extend(members.into_iter().map(|member| (member, None)));
    }

    /// Counts a member of what `holder` gives the path of. One whose type was not understood is never judged.
    pub fn member(&mut self, core: &Core, member: &Member, holder: impl FnOnce() -> Path, status: Status) {
        let status = if let Type::Unresolved(reason) = core.get(member.ty) { Err(reason) } else { status };
        if self.members.get(&member.span).is_none_or(|known| is_news(known, status)) {
            let name = || Name { entry: None, path: holder().then(Step::Member(member.key.clone())) };
            self.members.insert(member.span.clone(), status.err().map(|reason| (name(), reason)));
        }
    }

    /// Counts a signature of the function at `path`.
    pub fn signature(&mut self, path: &Path, signature: &Arc<Signature>) {
        self.status_of(path, signature);
    }

    pub fn analysed(&mut self, path: &Path, signature: &Arc<Signature>, status: Status) {
        improve(&mut self.status_of(path, signature).analysis, Some(status));
    }

    pub fn called(&mut self, path: &Path, signature: &Arc<Signature>, status: Status) {
        improve(&mut self.status_of(path, signature).call, Some(status));
    }

    fn status_of(&mut self, path: &Path, signature: &Arc<Signature>) -> &mut SignatureStatus {
        self.signatures.entry(signature.span.clone()).or_insert_with(|| SignatureStatus {
            name: Name { entry: None, path: path.clone() },
            signature: signature.clone(),
            analysis: None,
            call: None,
        })
    }

    /// Counts something that is neither a member nor a signature.
    pub fn leave(&mut self, reason: &'static str, name: String) {
        self.others.entry(reason).or_default().insert(name);
    }

    /// Counts the members of the objects that the functions are declared to return, whether or not one turned up.
    pub fn expect_results(&mut self, core: &Core, functions: &[(Path, Arc<Signature>)]) {
        let mut seen = rustc_hash::FxHashSet::default();
        for (path, signature) in functions {
            for ty in objects_in(core, signature.result).into_iter().filter(|ty| seen.insert(core.origin(*ty))) {
                let shape = core.shape(ty);
                for member in shape.members.iter().filter(|it| is_claim(it) && core.is_editable(&it.span)) {
                    let reason = if runtime_key(&member.key).is_some() { NO_INSTANCE } else { UNIQUE_KEY };
                    self.member(core, member, || path.then(Step::Call), Err(reason));
                }
            }
        }
    }

    /// Notes that a callback or listener was called, by the place that takes it, or that a signature's promise gave a value.
    pub fn delivered(&mut self, place: &Span) {
        self.delivered.insert(place.clone());
    }

    /// Counts what the functions are declared to deliver later. A callback without parameters claims nothing.
    pub fn expect_deliveries(&mut self, core: &Core, functions: &[(Path, Arc<Signature>)]) {
        let receives = |ty| {
            let mut functions = cases(core, ty).into_iter().filter(|case| is_function(core, *case));
            functions.any(|it| {
                core.shape(it)
                    .calls
                    .iter()
                    .any(|call| !call.is_standard && call.parameters.first().is_some_and(|it| !it.rest))
            })
        };
        for (path, signature) in functions.iter().filter(|(_, it)| !it.is_standard) {
            let mut expect = |place: &Span, channel, step, word| {
                if core.is_editable(place) {
                    let name = || Name { entry: None, path: path.then(step) };
                    self.deliveries.entry(place.clone()).or_insert_with(|| (channel, name(), word));
                }
            };
            if cases(core, signature.result)
                .iter()
                .any(|it| core.builtin(*it).is_some() && awaited_type(core, *it).is_some())
            {
                expect(&signature.span, Channel::Promise, Step::Call, None);
            }
            let word = signature
                .parameters
                .first()
                .and_then(|it| if let Type::Literal(word) = core.get(it.ty) { Some(word) } else { None });
            for parameter in &signature.parameters {
                let input = |option| Step::Input { parameter: parameter.name.clone(), option };
                match &word {
                    Some(word) if receives(parameter.ty) => expect(
                        &parameter.span,
                        Channel::Event,
                        Step::Input { parameter: word.written().into(), option: None },
                        Some(word.text()),
                    ),
                    None if receives(parameter.ty) => expect(&parameter.span, Channel::Callback, input(None), None),
                    _ => {}
                }
                for options in crate::record_cases(core, parameter.ty).into_iter().map(|record| core.shape(record)) {
                    let hooks = options.members.iter().filter(|it| is_claim(it) && receives(it.ty));
                    for (hook, name) in hooks.map(|hook| (hook, hook.key.as_name().cloned())) {
                        expect(&hook.span, Channel::Callback, input(name.clone()), name);
                    }
                }
            }
        }
    }

    /// For each delivery that has not been seen, a word that code would need to reach it: its own, or its function's.
    pub fn unseen(&self) -> Vec<Option<Arc<str>>> {
        let name = |step: &Step| if let Step::Member(key) = step { key.as_name().cloned() } else { None };
        let word = |(_, it, word): &(_, Name, Option<Arc<str>>)| {
            word.clone().or_else(|| name(it.path.0.iter().rev().nth(1)?).filter(|it| &**it != "default"))
        };
        let unseen = self.deliveries.iter().filter(|(place, _)| !self.delivered.contains(place));
        unseen.map(|(_, it)| word(it)).collect::<BTreeSet<_>>().into_iter().collect()
    }

    /// Each counted signature with its function's path, in the order of the declarations.
    pub fn functions(&self) -> Vec<(Path, Arc<Signature>)> {
        let mut all: Vec<_> = self.signatures.values().map(|it| (it.name.path.clone(), it.signature.clone())).collect();
        all.sort_by(|(_, a), (_, b)| {
            (a.span.file.path().as_os_str(), a.span.start).cmp(&(b.span.file.path().as_os_str(), b.span.start))
        });
        all
    }

    pub fn members(&self) -> impl Iterator<Item = &Span> {
        self.members.keys()
    }

    pub fn signatures(&self) -> impl Iterator<Item = &Span> {
        self.signatures.keys()
    }

    pub fn judged_count(&self) -> usize {
        self.members.values().filter(|left| left.is_none()).count()
    }

    pub fn is_empty(&self) -> bool {
        self.members.is_empty() && self.signatures.is_empty()
    }

    pub fn retain(&mut self, mut is_kept: impl FnMut(&Span) -> bool) {
        self.members.retain(|span, _| is_kept(span));
        self.signatures.retain(|span, _| is_kept(span));
        self.deliveries.retain(|span, _| is_kept(span));
    }

    /// Puts the entry before the names, as in a finding's id.
    pub fn under(mut self, entry: &str) -> Self {
        let entry = (entry != ".").then(|| Arc::<str>::from(entry));
        let members = self.members.values_mut().flatten().map(|(name, _)| name);
        let signatures = self.signatures.values_mut().map(|status| &mut status.name);
        members
            .chain(signatures)
            .chain(self.deliveries.values_mut().map(|(_, name, _)| name))
            .for_each(|name| name.entry.clone_from(&entry));
        self
    }

    pub fn add(&mut self, other: Self) {
        self.delivered.extend(other.delivered);
        other.deliveries.into_iter().for_each(|(span, expected)| _ = self.deliveries.entry(span).or_insert(expected));
        for (span, left) in other.members {
            let status = left.as_ref().map_or(Ok(()), |(_, reason)| Err(*reason));
            if self.members.get(&span).is_none_or(|known| is_news(known, status)) {
                self.members.insert(span, left);
            }
        }
        for (span, status) in other.signatures {
            match self.signatures.entry(span) {
                Entry::Vacant(place) => drop(place.insert(status)),
                Entry::Occupied(mut known) => {
                    improve(&mut known.get_mut().analysis, status.analysis);
                    improve(&mut known.get_mut().call, status.call);
                }
            }
        }
        for (reason, names) in other.others {
            self.others.entry(reason).or_default().extend(names);
        }
    }

    pub fn totals(&self, phases: Phases) -> Totals {
        let mut unchecked: BTreeMap<_, Vec<_>> =
            self.others.iter().map(|(reason, names)| (*reason, names.iter().cloned().collect())).collect();
        let mut unseen = Vec::new();
        for (place, (name, reason)) in self.members.iter().filter_map(|(place, left)| Some((place, left.as_ref()?))) {
            unseen.push((place.clone(), name.to_string(), *reason));
            unchecked.entry(reason).or_default().push(name.to_string());
        }
        for SignatureStatus { name, signature, analysis, call } in self.signatures.values() {
            let analysis = analysis.or(phases.analysis.then_some(Err("not reached by the analysis")));
            let call = call.or(phases.calls.then_some(Err("no object to call it on")));
            unseen
                .extend(call.and_then(Result::err).map(|reason| (signature.span.clone(), format!("{name}()"), reason)));
            for reason in [analysis, call].into_iter().flatten().filter_map(Result::err) {
                let parameters = OverloadKey::of(signature, 0).parameters;
                unchecked.entry(reason).or_default().push(format!("{name}{parameters}"));
            }
        }
        let mut deliveries = [Share::default(); 3];
        for (place, (channel, name, _)) in &self.deliveries {
            let (share, is_seen) = (&mut deliveries[*channel as usize], self.delivered.contains(place));
            (share.declared, share.seen) = (share.declared + 1, share.seen + usize::from(is_seen));
            if !is_seen && phases.calls {
                let reason = ["callback never fired", "event never seen", "promise never fulfilled"][*channel as usize];
                unchecked.entry(reason).or_default().push(name.to_string());
                unseen.push((place.clone(), name.to_string(), reason));
            }
        }
        unchecked.values_mut().for_each(|names| names.sort());
        let count = |phase: fn(&SignatureStatus) -> Option<Status>| {
            self.signatures.values().filter(|status| phase(status) == Some(Ok(()))).count()
        };
        Totals {
            unseen,
            deliveries,
            members: self.members.len(),
            checked: self.judged_count(),
            signatures: self.signatures.len(),
            analysed: count(|status| status.analysis),
            called: count(|status| status.call),
            unchecked,
        }
    }
}

impl std::fmt::Display for Name {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.entry.iter().try_for_each(|entry| write!(f, "{entry}:"))?;
        write!(f, "{}", self.path)
    }
}

fn is_news(known: &Option<(Name, &str)>, status: Status) -> bool {
    known.as_ref().is_some_and(|(_, reason)| status.is_ok() || (*reason == NO_INSTANCE && status != Err(NO_INSTANCE)))
}

fn improve(known: &mut Option<Status>, status: Option<Status>) {
    if known.is_none() || status == Some(Ok(())) {
        *known = status;
    }
}

/// The library's object types that a value of this type is, holds as an item or resolves to.
fn objects_in(core: &Core, ty: TypeId) -> Vec<TypeId> {
    let alternatives = |ty| match core.get(ty) {
        Type::Union(members) => members.to_vec(),
        _ => vec![ty],
    };
    let contents = |ty| match core.get(ty) {
        Type::Array { element, .. } => element,
        Type::Object if core.builtin(ty).is_some() => awaited_type(core, ty).unwrap_or(ty),
        _ => ty,
    };
    let types = alternatives(ty).into_iter().map(contents).flat_map(alternatives);
    types.filter(|ty| matches!(core.get(*ty), Type::Object) && core.builtin(*ty).is_none()).collect()
}
