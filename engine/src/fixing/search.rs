//! Finds the fixes that hold. An attempt applies fixes and checks again until nothing changes. If a fix has not settled
//! its finding by then, it is rejected, and the next attempt starts from the same text. Passes of attempts
//! follow one another until one changes nothing.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::path::PathBuf;
use std::sync::Arc;

use project::Error;
use repair::{Action, Edit, Files, Patch};
use report::{Finding, Offer, Severity, Status};
use source::SourceFile;
use tscore::Host;

use super::compiler::{Compiler, Complaint, new_complaint, span_of};
use super::sharing::Sharers;
use super::tests::Tests;
use super::{Outcome, Rewrite, Subject, uses};
use crate::limits::{FIX_ATTEMPTS, FIX_PASSES, FIX_ROUNDS, REJECTED_FIXES_SHOWN};
use crate::own_files::{Edited, OwnFiles, Texts, edited};

pub struct Found {
    /// The reports before and after the fixes. Neither offers a fix that was rejected.
    pub before: report::Target,
    pub after: report::Target,
    pub rewrites: Vec<Rewrite>,
    /// With those that it started from.
    pub texts: Texts,
}

/// Tells a fix again in a later attempt, where its place may be another: the finding's id, and what it writes.
type Key = (String, Vec<String>);

fn key(id: &str, offer: &Offer) -> Key {
    (id.to_owned(), offer.fix.edits.iter().map(|edit| edit.text.clone()).collect())
}

#[derive(Clone)]
struct Choice {
    finding: Finding,
    offer: Offer,
    /// The text that the fix answers for, kept up to date as others edit the file.
    ranges: Vec<(PathBuf, (u32, u32))>,
}

impl Choice {
    fn ranges_in(&self, patch: &Patch) -> Vec<(PathBuf, (u32, u32))> {
        let edits = self.offer.fix.edits.iter();
        if matches!(self.offer.fix.action, Action::Add(_)) {
            // Without its first and last character, so that it never takes in what is added beside it.
            let inside = |(start, end): (u32, u32)| (start + 1, end.saturating_sub(1).max(start + 1));
            return edits.filter_map(|it| Some((it.span.file.path().to_owned(), inside(patch.written(it)?)))).collect();
        }
        let spans = self.finding.declaration.span.iter().chain(edits.map(|edit| &edit.span));
        spans.map(|it| (it.file.path().to_owned(), patch.moved(it.file.path(), (it.start, it.end)))).collect()
    }
}

/// One attempt so far.
#[derive(Clone)]
struct State {
    texts: Texts,
    outcome: Outcome,
    applied: Vec<Choice>,
}

struct Search<'s, 'a> {
    subject: &'s mut Subject<'a>,
    sharers: Sharers<'s, 'a>,
    takes_unsafe_fixes: bool,
    own: Vec<PathBuf>,
    tests: Vec<PathBuf>,
    /// It starts when there is a fix to judge. With it, what it says of the files as they are.
    compiler: Option<(Compiler, Vec<Complaint>)>,
    known_in_tests: Vec<Complaint>,
    /// What the earlier passes have applied.
    settled: Vec<Choice>,
    /// With the reasons.
    rejected: BTreeMap<Key, String>,
    /// Those of them that would fail whatever else is fixed.
    futile: BTreeMap<Key, String>,
}

/// `texts` has the fixes for the targets before this one.
pub fn run<'s, 'a>(
    subject: &'s mut Subject<'a>,
    sharers: Sharers<'s, 'a>,
    texts: &Texts,
    takes_unsafe_fixes: bool,
) -> Result<Found, Error> {
    let outcome = if texts.is_empty() { subject.first.clone() } else { subject.check_with(texts) };
    let (own, tests) = (Vec::new(), subject.target.tests());
    let mut search = Search {
        subject,
        sharers,
        takes_unsafe_fixes,
        own,
        tests,
        compiler: None,
        known_in_tests: Vec::new(),
        settled: Vec::new(),
        rejected: BTreeMap::new(),
        futile: BTreeMap::new(),
    };
    let mut state = State { texts: texts.clone(), outcome, applied: Vec::new() };
    // A fix that was rejected may hold once the others are in, and must not be left for a second run to make.
    for _ in 0..FIX_PASSES {
        search.rejected.clone_from(&search.futile);
        state = search.pass(&state)?;
        if state.applied.is_empty() {
            break;
        }
        search.settled.append(&mut state.applied);
    }
    let applied = std::mem::take(&mut search.settled);
    search.finish(State { applied, ..state }, texts)
}

impl Search<'_, '_> {
    fn pass(&mut self, start: &State) -> Result<State, Error> {
        for _ in 0..FIX_ATTEMPTS {
            let Some(state) = self.attempt(start.clone())? else { continue };
            if !self.reject_unsettled(&state, &ids_of(&start.outcome)) {
                return Ok(state);
            }
        }
        Err(Error::Package(format!(
            "after {FIX_ATTEMPTS} attempts some fixes still caused new findings. --path tries a few at a time"
        )))
    }

    /// `None` if fixes were rejected on the way.
    fn attempt(&mut self, mut state: State) -> Result<Option<State>, Error> {
        for _ in 0..FIX_ROUNDS {
            let choices = self.choose_compiling(&state)?;
            if choices.is_empty() {
                break;
            }
            let mut patch = patch_of(&choices);
            patch.add(&self.renamed_in_tests(&state.texts, &choices)?);
            let texts = edited(&state.texts, &patch);
            state.outcome = self.subject.check_with(&texts);
            if let Some(trouble) = trouble(&self.subject.first.report, &state.outcome.report) {
                self.reject_first_to_cause(trouble, &state.texts, &choices);
                return Ok(None);
            }
            state.texts = texts;
            for (file, range) in state.applied.iter_mut().flat_map(|choice| &mut choice.ranges) {
                *range = patch.moved(file, *range);
            }
            if self.reject_futile_additions(&choices, &state.outcome) {
                return Ok(None);
            }
            state.applied.extend(choices.into_iter().map(|it| Choice { ranges: it.ranges_in(&patch), ..it }));
        }
        Ok(Some(state))
    }

    /// No later fix helps an addition that has left its own note standing. Gives whether there were any.
    fn reject_futile_additions(&mut self, choices: &[Choice], outcome: &Outcome) -> bool {
        let (left, known) = ((self.subject.open)(&outcome.report), self.futile.len());
        for Choice { finding, offer, .. } in choices.iter().filter(|it| matches!(it.offer.fix.action, Action::Add(_))) {
            if let Some(note) =
                left.iter().find(|it| it.id == finding.id && it.declaration.file == finding.declaration.file)
            {
                self.futile.insert(key(&finding.id, offer), format!("it would leave this: {}", note.message));
            }
        }
        self.rejected.extend(self.futile.clone());
        self.futile.len() > known
    }

    /// Finds by halving the fix with which less can be checked.
    fn reject_first_to_cause(&mut self, mut found: String, texts: &Texts, choices: &[Choice]) {
        let (mut harmless, mut harmful) = (0, choices.len());
        while harmful - harmless > 1 {
            let middle = harmless.midpoint(harmful);
            let report = self.subject.check_with(&edited(texts, &patch_of(&choices[..middle]))).report;
            match trouble(&self.subject.first.report, &report) {
                Some(trouble) => (harmful, found) = (middle, trouble),
                None => harmless = middle,
            }
        }
        self.reject(&choices[harmless], found);
    }

    fn best<'o>(&self, outcome: &'o Outcome, id: &str) -> Option<&'o Offer> {
        let open = outcome.offers.get(id)?.all.iter().filter(|offer| !self.rejected.contains_key(&key(id, offer)));
        // Overloads say more than the safe union before them, and rest on the few calls that were made.
        let split = open.clone().find(|it| self.takes_unsafe_fixes && matches!(it.fix.action, Action::Split(_)));
        split.or_else(|| open.clone().next())
    }

    /// The best fix of each open finding. One that is in another's way waits for the next round.
    fn choose(&self, state: &State) -> Vec<Choice> {
        let tried: HashSet<_> = state
            .applied
            .iter()
            .map(|it| (key(&it.finding.id, &it.offer), it.finding.declaration.file.clone()))
            .collect();
        let added = self.settled.iter().chain(&state.applied);
        let added: HashMap<_, _> =
            added.filter_map(|it| Some((shared_function(&it.finding)?, &it.finding.id))).collect();
        let mut patch = Patch::default();
        let choose = |mut finding: Finding| {
            let offer =
                self.best(&state.outcome, &finding.id).filter(|it| it.fix.is_safe || self.takes_unsafe_fixes)?;
            let is_repeat = tried.contains(&(key(&finding.id, offer), finding.declaration.file.clone()))
                && !matches!(offer.fix.action, Action::Remove | Action::Drop(_));
            // Many objects may have one function, and each time that it is declared the next of them comes to light.
            let is_echo =
                shared_function(&finding).is_some_and(|it| added.get(&it).is_some_and(|id| **id != finding.id));
            (!is_repeat && !is_echo && patch.add(&offer.fix.edits)).then_some(())?;
            state.outcome.offers[&finding.id].show(Some(offer), &mut finding);
            Some(Choice { finding, offer: offer.clone(), ranges: Vec::new() })
        };
        (self.subject.open)(&state.outcome.report).into_iter().filter_map(choose).collect()
    }

    fn choose_compiling(&mut self, state: &State) -> Result<Vec<Choice>, Error> {
        loop {
            let choices = self.choose(state);
            if choices.is_empty() || self.complaint(&state.texts, &choices)?.is_none() {
                return Ok(choices);
            }
            if self.reject_broken_texts(&state.texts, &choices)? {
                continue;
            }
            let (mut kept, mut broken) = (Vec::new(), Vec::new());
            self.sift(&state.texts, &choices, &mut kept, &mut broken)?;
            // An override may compile only once its base is fixed too.
            let mut is_any_rejected = false;
            for choice in broken {
                kept.push(choice);
                if let Some(complaint) = self.complaint(&state.texts, &kept)? {
                    kept.pop()
                        .iter()
                        .for_each(|choice| self.reject(choice, format!("the compiler would report {complaint}")));
                    is_any_rejected = true;
                }
            }
            if !is_any_rejected {
                return Ok(kept);
            }
        }
    }

    /// A new error inside a fix's text is its own, which spares the halving. Gives whether there were any.
    fn reject_broken_texts(&mut self, texts: &Texts, choices: &[Choice]) -> Result<bool, Error> {
        let patch = patch_of(choices);
        let texts = edited(texts, &patch);
        let (compiler, known) = self.compiler.as_mut().expect("it is started with the first fix");
        let mut errors = compiler.errors(&texts, &self.own)?;
        errors.retain(|it| known.iter().all(|old| old.code != it.code));
        let placed = |it: &Complaint| Some(span_of(texts.get(&it.file)?, (it.start, it.start)));
        let errors: Vec<_> = errors.iter().filter_map(|it| Some((placed(it)?, it))).collect();
        let mut messages = HashSet::new();
        // Of two that clash, the first may stay.
        for choice in choices.iter().rev() {
            let ranges = choice.ranges_in(&patch);
            let is_inside = |span: &source::Span| {
                ranges
                    .iter()
                    .any(|(file, (start, end))| span.file.path() == file && (*start..*end).contains(&span.start))
            };
            if let Some((_, error)) = errors.iter().find(|it| is_inside(&it.0))
                && messages.insert((choice.finding.path.rsplit('.').next(), &error.message))
            {
                self.reject(choice, format!("the compiler would report TS{}: {}", error.code, error.message));
            }
        }
        Ok(!messages.is_empty())
    }

    /// Splits fixes that do not compile together into halves, down to the single ones at fault.
    fn sift(
        &mut self,
        texts: &Texts,
        choices: &[Choice],
        kept: &mut Vec<Choice>,
        broken: &mut Vec<Choice>,
    ) -> Result<(), Error> {
        if let [only] = choices {
            broken.push(only.clone());
            return Ok(());
        }
        for half in <[_; 2]>::from(choices.split_at(choices.len() / 2)) {
            match self.complaint(texts, &[kept, half].concat())? {
                None => kept.extend_from_slice(half),
                Some(_) => self.sift(texts, half, kept, broken)?,
            }
        }
        Ok(())
    }

    fn complaint(&mut self, texts: &Texts, choices: &[Choice]) -> Result<Option<String>, Error> {
        if self.compiler.is_none() {
            self.own = OwnFiles::of(&self.subject.target).own();
            let mut compiler = Compiler::start(&self.subject.target, &[&self.own[..], &self.tests].concat())?;
            let known = compiler.errors(&Texts::new(), &self.own)?;
            self.known_in_tests = compiler.errors(&Texts::new(), &self.tests)?;
            self.compiler = Some((compiler, known));
        }
        let mut patch = patch_of(choices);
        patch.add(&self.renamed_in_tests(texts, choices)?);
        self.complaint_about(edited(texts, &patch))
    }

    fn complaint_about(&mut self, texts: Texts) -> Result<Option<String>, Error> {
        let (compiler, known) = self.compiler.as_mut().expect("it is started with the first fix");
        let errors = compiler.errors(&texts, &self.own)?;
        match new_complaint(known, &errors).map(|it| format!("TS{}: {}", it.code, it.message)) {
            None if let Some(mut tests) = self.tests() => Ok(tests.mended(texts)?.err()),
            complaint => Ok(complaint),
        }
    }

    fn tests(&mut self) -> Option<Tests<'_>> {
        let (compiler, _) = self.compiler.as_mut().filter(|_| !self.tests.is_empty())?;
        Some(Tests { target: &self.subject.target, compiler, files: &self.tests, known: &self.known_in_tests })
    }

    /// Takes out what the fixes have left empty or unused, if the rest still compiles.
    fn tidied(&mut self, mut texts: Texts, start: &Texts) -> Result<Texts, Error> {
        for _ in 0..FIX_PASSES {
            let sides = [start, &texts].map(|it| OwnFiles::of(&self.subject.target).reading(it));
            let [before, after] = sides.each_ref().map(|it| repair::Package::new(it));
            let (mut patch, files) = (Patch::default(), texts.keys().filter(|it| self.own.contains(it)));
            let added = files
                .flat_map(|file| after.leftovers(&before, file))
                .filter(|it| patch.add(std::slice::from_ref(it)))
                .count();
            let tidier = edited(&texts, &patch);
            if added == 0 || self.complaint_about(tidier.clone())?.is_some() {
                break;
            }
            texts = tidier;
        }
        Ok(texts)
    }

    /// The texts with the tests brought up to date, and a notice if some changes have none.
    fn with_tests(&mut self, texts: Texts, applied: &[Choice]) -> Result<(Texts, Option<String>), Error> {
        let Some(mut tests) = self.tests() else { return Ok((texts, None)) };
        let mended = tests.mended(texts)?.map_err(|it| Error::Package(format!("together, the fixes cause {it}")))?;
        let texts = tests.with_true_expectations(mended)?;
        let under_new_name = |Choice { finding, offer, .. }: &Choice| match &offer.fix.action {
            Action::Rename { to, .. } => {
                let owner = finding.path.rfind('.').map_or("", |dot| &finding.path[..=dot]);
                Finding { path: format!("{owner}{to}"), call: None, ..finding.clone() }
            }
            _ => finding.clone(),
        };
        let (texts, untested) = tests.with_new_lines(texts, &applied.iter().map(under_new_name).collect::<Vec<_>>())?;
        Ok((
            texts,
            (untested > 0).then(|| format!("no test line could be written for {}", report::plural(untested, "change"))),
        ))
    }

    fn renamed_in_tests(&mut self, texts: &Texts, choices: &[Choice]) -> Result<Vec<Edit>, Error> {
        let (host, mut edits) = (Edited::new(&self.subject.target, texts), Vec::new());
        for choice in choices.iter().filter(|_| !self.tests.is_empty()) {
            if let (Action::Rename { to, declaration }, Some((compiler, _))) =
                (&choice.offer.fix.action, &mut self.compiler)
            {
                let places = compiler
                    .uses(texts, declaration)?
                    .into_iter()
                    .filter(|it| self.tests.contains(&it.file) && source::is_identifier(to));
                edits.extend(places.filter_map(|place| uses::renamed(&host, &place, to)));
            }
        }
        Ok(edits)
    }

    fn reject(&mut self, choice: &Choice, reason: String) {
        self.rejected.insert(key(&choice.finding.id, &choice.offer), reason);
    }

    /// Gives whether there were any such fixes. A new finding elsewhere was there all along, out of the check's reach.
    fn reject_unsettled(&mut self, state: &State, known: &HashSet<String>) -> bool {
        let left = (self.subject.open)(&state.outcome.report);
        let objections = if state.applied.is_empty() { Vec::new() } else { self.sharers.objections(&state.texts) };
        let mut is_any = false;
        for choice in &state.applied {
            let (old, fix) = (&choice.finding, &choice.offer.fix);
            let is_in_its_text = |finding: &Finding| {
                let overlaps = |span: &source::Span, (file, (start, end)): &(PathBuf, (u32, u32))| {
                    start < end && *start < span.end && span.start < *end && span.file.path() == file
                };
                finding
                    .declaration
                    .span
                    .as_ref()
                    .is_some_and(|span| choice.ranges.iter().any(|range| overlaps(span, range)))
            };
            let remains =
                |it: &Finding| it.id == old.id && (is_in_its_text(it) || matches!(fix.action, Action::Add(_)));
            let is_caused = |it: &Finding| {
                // A name is only a slip for another if that one fits what is declared.
                let is_misfit = matches!(fix.action, Action::Rename { .. }) && !self.takes_unsafe_fixes;
                let is_revealed = fix.action.reveals() && it.rule != old.rule && !is_misfit;
                it.severity != Severity::Note && !known.contains(&it.id) && !is_revealed && is_in_its_text(it)
            };
            let unsettled = left.iter().find(|it| remains(it) || is_caused(it));
            let objection = objections.iter().find(|(_, it)| is_in_its_text(it));
            let reason = match (unsettled, objection, self.sharers.without(old).filter(|_| fix.action.removes())) {
                (Some(finding), ..) => format!("it would leave this: {}", finding.message),
                (_, Some((name, finding)), _) => {
                    format!("it conflicts with {name}, which shares the file. There {}", finding.message)
                }
                (.., Some(name)) => format!("it conflicts with {name}, which shares the file and has no such fault"),
                _ => continue,
            };
            self.reject(choice, reason);
            is_any = true;
        }
        is_any
    }

    fn finish(&mut self, State { mut texts, mut outcome, applied }: State, start: &Texts) -> Result<Found, Error> {
        let mut untested = None;
        if !applied.is_empty() {
            let tidier = self.tidied(texts.clone(), start)?;
            if tidier.iter().any(|(path, file)| texts.get(path).is_none_or(|it| it.text() != file.text())) {
                outcome = self.subject.check_with(&tidier);
            }
            (texts, untested) = self.with_tests(tidier, &applied)?;
        }
        self.subject.target.edited = Some(Arc::new(Edited::new(&self.subject.target, &texts)));
        let (mut before, mut after) = (self.without_rejected(&self.subject.first), self.without_rejected(&outcome));
        let mut notices = self.rejection_notices(&after);
        let old_name = |choice: &Choice| match &choice.offer.fix.action {
            Action::Rename { declaration, .. } => Some(declaration.text().trim_matches(['"', '\'']).to_owned()),
            _ => None,
        };
        let renamed: BTreeSet<_> = applied.iter().filter_map(old_name).collect();
        notices.extend(renamed.iter().filter_map(|name| uses::left_over(&self.subject.target, &self.tests, name)));
        notices.extend(untested);
        let known = ids_of(&self.subject.first);
        let revealed = after.findings.iter().filter(|it| !known.contains(&it.id)).count();
        notices.extend((revealed > 0).then(|| {
            format!("the fixes let the check reach further, and it has {} more", report::plural(revealed, "finding"))
        }));
        after.repaired = applied.into_iter().map(|choice| choice.finding).collect();
        let earlier = Edited::new(&self.subject.target, start);
        let rewrite = |(path, file): (&PathBuf, &Arc<SourceFile>)| {
            let before = earlier.read(path).ok().filter(|it| it.text() != file.text())?.text().to_owned();
            Some(Rewrite { path: path.clone(), before: Some(before), after: file.text().to_owned() })
        };
        let rewrites: Vec<_> = texts.iter().filter_map(rewrite).collect();
        notices.extend(super::generated::generated_notice(&self.subject.target, &rewrites));
        before.notices.extend(notices.clone());
        after.notices.extend(notices);
        Ok(Found { before, after, rewrites, texts })
    }

    fn without_rejected(&self, outcome: &Outcome) -> report::Target {
        let mut report = outcome.report.clone();
        for finding in &mut report.findings {
            if let Some(offers) = outcome.offers.get(&finding.id) {
                offers.show(self.best(outcome, &finding.id), finding);
            }
        }
        report
    }

    /// Says why a finding that had a fix is still there.
    fn rejection_notices(&self, report: &report::Target) -> Vec<String> {
        let reason = |finding: &Finding| {
            let (_, reason) = self.rejected.iter().find(|((id, _), _)| *id == finding.id)?;
            Some(
                self.subject
                    .target
                    .names
                    .in_text(&format!("the fix for {} was not kept, because {reason}", finding.id)),
            )
        };
        let mut notices: Vec<_> = report.findings.iter().filter_map(reason).collect();
        let more = notices.drain(REJECTED_FIXES_SHOWN.min(notices.len())..).count();
        notices.extend((more > 0).then(|| format!("{more} more fixes were not kept")));
        notices
    }
}

/// The code and the name of a function that a note is about.
fn shared_function(finding: &Finding) -> Option<(source::Span, String)> {
    let code = finding.implementation.as_ref()?.span.clone().filter(|_| finding.severity == Severity::Note)?;
    Some((code, finding.path.rsplit('.').next().filter(|it| source::is_identifier(it))?.to_owned()))
}

fn ids_of(outcome: &Outcome) -> HashSet<String> {
    outcome.report.all_findings().map(|it| it.id.clone()).collect()
}

fn patch_of(choices: &[Choice]) -> Patch {
    let mut patch = Patch::default();
    choices.iter().for_each(|choice| _ = patch.add(&choice.offer.fix.edits));
    patch
}

/// A finding is not gone just because less could be checked.
fn trouble(before: &report::Target, after: &report::Target) -> Option<String> {
    let failed = |report: &report::Target| report.entries.iter().filter(|entry| entry.status == Status::Failed).count();
    let reason = after.reason.as_deref().or_else(|| after.entries.iter().find_map(|entry| entry.reason.as_deref()));
    (after.status != before.status || failed(after) > failed(before))
        .then(|| format!("the check would end with: {}", reason.unwrap_or_default()))
}
