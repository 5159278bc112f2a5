//! What a report comes to: its counts, its last line and its exit status.

use crate::limits::FAILED_ENTRIES_SHOWN;
use crate::rules::undeclared_member;
use crate::{AcceptedBy, Applicability, Finding, INTERRUPTED, Report, SetAside, Severity, Status, Target};

#[derive(Debug, Default)]
pub struct Totals {
    pub errors: usize,
    pub warnings: usize,
    pub notes: usize,
    pub checked: usize,
    pub failed: usize,
    pub skipped: usize,
}

impl Report {
    pub fn totals(&self) -> Totals {
        let findings = |severity| self.sum(|target| target.count(severity));
        let targets = |status| self.sum(|target| usize::from(target.status == status));
        Totals {
            errors: findings(Severity::Error),
            warnings: findings(Severity::Warning),
            notes: findings(Severity::Note),
            checked: targets(Status::Checked),
            failed: targets(Status::Failed),
            skipped: targets(Status::Skipped),
        }
    }

    pub fn exit_status(&self, deny_warnings: bool) -> u8 {
        let totals = self.totals();
        if self.targets.iter().any(|target| target.crashed) {
            101
        } else if totals.failed > 0 || self.saw_no_call() {
            2
        } else {
            u8::from(totals.errors > 0 || (deny_warnings && totals.warnings > 0))
        }
    }

    /// Gives a notice to each target that is covered less, and says whether there is one.
    pub fn demand_coverage(&mut self, least: u8) -> bool {
        let is_thin = |it: &&mut Target| it.status == Status::Checked && it.coverage.percent() < f64::from(least);
        let notice = |it: &mut Target| {
            let percent = it.coverage.percent().floor();
            it.notices.push(format!("{percent}% of what it declares met a real value, and --min-coverage asks for {least}%. --unchecked lists the rest"));
        };
        self.targets.iter_mut().filter(is_thin).map(notice).count() > 0
    }

    /// Whether a command was observed, and used none of the targets.
    pub fn saw_no_call(&self) -> bool {
        let mut observed = self.targets.iter().filter_map(|target| target.observed.as_ref()).peekable();
        observed.peek().is_some() && observed.all(|it| it.calls == 0)
    }

    /// Under `--used`, what is said of a target matters only if it has failed.
    pub(crate) fn remarks_on(&self, target: &Target) -> Vec<Remark> {
        let (mut remarks, is_about_uses) = (target.remarks(), self.flags.iter().flatten().any(|it| it == "--used"));
        let matters = |kind| kind == RemarkKind::Notice && !target.findings.is_empty();
        let is_aside = |kind| matches!(kind, RemarkKind::Skipped | RemarkKind::Notice | RemarkKind::SetAside);
        remarks.retain(|it| !is_about_uses || !is_aside(it.kind) || matters(it.kind));
        remarks
    }

    /// The targets with the most errors first, then those that failed, then by warnings and notes.
    pub(crate) fn ranked_targets(&self) -> Vec<&Target> {
        let mut targets: Vec<_> = self.targets.iter().collect();
        targets.sort_by_cached_key(|target| {
            let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| target.count(severity));
            let rest = target.findings.len() + target.fixed.len() + target.stale.len();
            std::cmp::Reverse((errors, target.status == Status::Failed, warnings, rest))
        });
        targets
    }

    /// What was found and how much was checked, on one line.
    pub fn summary(&self) -> String {
        let sentences = [self.found(), self.extent(), self.fixable(), self.undeclared(), self.left_out()];
        sentences.into_iter().flatten().collect::<Vec<_>>().join(" ")
    }

    /// What a patch does, and all that it cannot say itself.
    pub fn patch_summary(&self) -> String {
        let remarks = self.targets.iter().flat_map(|target| {
            target.remarks().into_iter().map(|it| format!("{}: {}: {}", it.kind.label(), target.name, it.text))
        });
        let repaired = self.sum(|target| target.repaired.len());
        let left = self.sum(|target| {
            let ids: std::collections::HashSet<_> = target.repaired.iter().map(|it| &it.id).collect();
            target.findings.iter().filter(|it| !ids.contains(&it.id)).count()
        });
        let is_unsafe = |it: &&Finding| it.fix.as_ref().is_some_and(|fix| fix.applicability == Applicability::Unsafe);
        let waiting = self.sum(|target| {
            let has_taken_them = target.repaired.iter().any(|it| is_unsafe(&it));
            if has_taken_them { 0 } else { target.findings.iter().filter(is_unsafe).count() }
        });
        let more =
            if waiting > 0 { format!(" --unsafe-fixes has a fix for {waiting} of them.") } else { String::new() };
        let last = format!("The patch repairs {}, and leaves {left}.{more}", plural(repaired, "finding"));
        self.notices.iter().cloned().chain(remarks).chain([last]).collect::<Vec<_>>().join("\n")
    }

    /// `None` when nothing was checked.
    fn found(&self) -> Option<String> {
        let totals = self.totals();
        let accepted = |by| self.sum(|target| target.accepted.iter().filter(|accepted| accepted.by == by).count());
        let aside = |is_unused| {
            self.sum(|target| {
                target.set_aside.iter().filter(|it| (it.reason == crate::UNUSED) == is_unused).map(|it| it.count).sum()
            })
        };
        let aside = [
            (self.sum(|target| target.written_repairs().len()), "repaired"),
            (accepted(AcceptedBy::Ref), "found before the change too"),
            (self.sum(|target| target.fixed.len()), "fixed"),
            (accepted(AcceptedBy::Baseline), "in the baseline"),
            (accepted(AcceptedBy::Comment), "silenced"),
            (aside(true), "in what this project does not use"),
            (aside(false), "set aside"),
        ];
        let aside: Vec<_> = aside.iter().filter(|(n, _)| *n > 0).map(|(n, what)| format!("{n} {what}")).collect();
        let aside = if aside.is_empty() { String::new() } else { format!(" ({})", aside.join(", ")) };
        let mut counts = vec![if totals.errors == 0 { "No errors".to_owned() } else { plural(totals.errors, "error") }];
        let lesser = [(totals.warnings, "warning"), (totals.notes, "note")];
        counts.extend(lesser.iter().filter(|(n, _)| *n > 0).map(|&(n, noun)| plural(n, noun)));
        let causes = match self.sum(|target| target.findings.len()) {
            0 | 1 => String::new(),
            _ => format!(" from {}", plural(self.sum(|target| target.causes().len()), "cause")),
        };
        (self.looked_into() > 0).then(|| format!("{}{causes}{aside}.", counts.join(", ")))
    }

    fn extent(&self) -> Option<String> {
        let targets = self.looked_into();
        if let Some(shard) = self.shard.as_ref().filter(|_| self.targets.is_empty()) {
            return Some(format!("Shard {}/{} has no targets, so nothing was checked.", shard.index, shard.count));
        } else if targets == 0 {
            return Some("Nothing was checked.".to_owned());
        }
        let members = plural(self.sum(|target| target.coverage.members), "member");
        let mut sentence = format!("Checked {} of {members}", self.sum(|target| target.coverage.checked));
        if self.targets.len() > 1 {
            sentence += &format!(" in {}", plural(targets, "target"));
        }
        sentence += self.environments();
        let signatures = self.sum(|target| target.coverage.signatures);
        if signatures > 0 {
            let analysed = self.sum(|target| target.coverage.analysed);
            let called = self.sum(|target| target.coverage.called);
            sentence += &format!("; analysed {analysed} and called {called} of {}", plural(signatures, "signature"));
        }
        let share = |noun, of: fn(&crate::Coverage) -> crate::Share| {
            let (seen, declared) = (self.sum(|it| of(&it.coverage).seen), self.sum(|it| of(&it.coverage).declared));
            (declared > 0).then(|| format!("{seen} of {}", plural(declared, noun)))
        };
        let later =
            [share("callback", |it| it.callbacks), share("event", |it| it.events), share("promise", |it| it.promises)];
        let later: Vec<_> = later.into_iter().flatten().collect();
        if !later.is_empty() {
            sentence += &format!("; saw {}", later.join(", "));
        }
        Some(sentence + ".")
    }

    fn fixable(&self) -> Option<String> {
        let has =
            |applicability| move |it: &&Finding| it.fix.as_ref().is_some_and(|fix| fix.applicability == applicability);
        let count = |applicability| self.sum(|target| target.findings.iter().filter(has(applicability)).count());
        let is_read_only = self.targets.iter().all(|target| target.is_read_only || target.findings.is_empty());
        let flag = if is_read_only { "--diff" } else { "--fix" };
        match (count(Applicability::Safe), count(Applicability::Unsafe)) {
            (0, 0) => None,
            (safe, 0) => Some(format!("{safe} fixable with {flag}.")),
            (0, others) => Some(format!("{others} fixable with {flag} --unsafe-fixes.")),
            (safe, others) => Some(format!("{safe} fixable with {flag}, and {others} more with --unsafe-fixes.")),
        }
    }

    /// Tells users of the flag, unless they have used it.
    fn undeclared(&self) -> Option<String> {
        let is_listed = |target: &Target| target.all_findings().any(|it| it.rule == undeclared_member::RULE.name);
        let count = self.sum(|target| if is_listed(target) { 0 } else { target.coverage.undeclared });
        (count > 0).then(|| format!("--missing lists {}.", plural(count, "undeclared member")))
    }

    fn environments(&self) -> &'static str {
        let entries = || self.targets.iter().flat_map(|target| &target.entries);
        let used = |name| entries().any(|entry| entry.environment.as_deref() == Some(name));
        match (used("node"), used("browser")) {
            (true, true) => ", under Node and a simulated browser",
            (true, false) => ", under Node",
            (false, true) => ", under a simulated browser",
            (false, false) => "",
        }
    }

    fn left_out(&self) -> Option<String> {
        let Totals { failed, skipped, .. } = self.totals();
        let interrupted = self.sum(|target| usize::from(target.reason.as_deref() == Some(INTERRUPTED)));
        let partly = self.sum(|target| usize::from(target.is_partly_checked()));
        let is_unfixed = |target: &Target| target.is_unfixed;
        let unfixed = self.sum(|target| usize::from(target.is_partly_checked() && is_unfixed(target)));
        let parts = [
            (failed.saturating_sub(interrupted + partly), "could not be checked"),
            (partly - unfixed, "could be checked only in part"),
            (unfixed, "could not be fixed"),
            (interrupted, "left when the run was interrupted"),
            (skipped, "skipped"),
        ];
        let parts = parts.iter().filter(|(n, _)| *n > 0).map(|&(n, what)| format!("{} {what}.", plural(n, "target")));
        Some(parts.collect::<Vec<_>>().join(" "))
            .filter(|text| (self.targets.len() > 1 || interrupted + partly > 0) && !text.is_empty())
    }

    /// How many targets were checked, wholly or in part.
    fn looked_into(&self) -> usize {
        self.sum(|target| usize::from(target.status == Status::Checked || target.is_partly_checked()))
    }

    fn sum(&self, count: impl Fn(&Target) -> usize) -> usize {
        self.targets.iter().map(count).sum()
    }
}

/// Something to say about a target that is not a finding.
pub(crate) struct Remark {
    pub kind: RemarkKind,
    pub text: String,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum RemarkKind {
    Failed,
    Skipped,
    Unchecked,
    Notice,
    SetAside,
    Fixed,
    Repaired,
    Stale,
}

impl RemarkKind {
    pub fn label(self) -> &'static str {
        match self {
            Self::Failed => "failed",
            Self::Skipped => "skipped",
            Self::Unchecked => "unchecked",
            Self::Notice => "notice",
            Self::SetAside => "set aside",
            Self::Fixed => "fixed",
            Self::Repaired => "repaired",
            Self::Stale => "stale",
        }
    }
}

impl Target {
    /// Every format shows these, in this order.
    pub(crate) fn remarks(&self) -> Vec<Remark> {
        let remark = |kind, text| Remark { kind, text };
        let kind = if self.status == Status::Skipped { RemarkKind::Skipped } else { RemarkKind::Failed };
        // Thousands of targets may have been waiting, and the summary counts them.
        let mut remarks: Vec<_> = self
            .reason
            .iter()
            .filter(|reason| *reason != INTERRUPTED)
            .map(|reason| remark(kind, reason.clone()))
            .collect();
        let failed = self.entries.iter().filter(|entry| entry.status == Status::Failed && entry.reason != self.reason);
        for entry in failed.clone().take(FAILED_ENTRIES_SHOWN) {
            let reason = entry.reason.as_deref().unwrap_or_default();
            let variant = entry.variant.as_ref().map(|variant| format!(" for {variant}")).unwrap_or_default();
            remarks.push(remark(RemarkKind::Unchecked, format!("entry {}{variant}: {reason}", entry.subpath)));
        }
        let more = some_of(failed.skip(FAILED_ENTRIES_SHOWN).map(|entry| entry.subpath.clone()), FAILED_ENTRIES_SHOWN);
        if !more.is_empty() {
            remarks.push(remark(RemarkKind::Unchecked, format!("also {more}. The JSON report has each reason")));
        }
        let unseen =
            self.coverage.unseen.iter().map(|it| format!("{}:{}: {}: {}", it.file, it.line, it.name, it.reason));
        remarks.extend(unseen.map(|text| remark(RemarkKind::Unchecked, text)));
        remarks.extend(self.notices.iter().map(|notice| remark(RemarkKind::Notice, notice.clone())));
        for SetAside { reason, package, count, findings } in &self.set_aside {
            let lines = findings.iter().map(|it| format!("[{reason}] {}: {}", it.declaration, it.message));
            let summary = package.as_ref().filter(|_| findings.is_empty());
            let summary =
                summary.map(|it| format!("{} in the types of {it}. --set-aside lists them", plural(*count, "fault")));
            remarks.extend(lines.chain(summary).map(|text| remark(RemarkKind::SetAside, text)));
        }
        remarks.extend(self.written_repairs().iter().map(|old| {
            remark(
                RemarkKind::Repaired,
                format!("{}: {} ({})", old.subject(), old.suggestion.as_deref().unwrap_or_default(), old.declaration),
            )
        }));
        remarks.extend(self.fixed.iter().map(|old| remark(RemarkKind::Fixed, format!("{} [{}]", old.message, old.id))));
        remarks.extend(self.stale.iter().map(|id| {
            remark(RemarkKind::Stale, format!("the baseline lists {id}, which is gone. --update-baseline removes it"))
        }));
        remarks
    }

    /// Under `--diff` they are still among the findings.
    fn written_repairs(&self) -> &[Finding] {
        if self.patch.is_none() { &self.repaired } else { &[] }
    }

    pub(crate) fn timing_line(&self) -> Option<String> {
        let phases = self.timings.iter().map(|timing| format!("{} {:.1} ms", timing.phase, timing.milliseconds));
        (!self.timings.is_empty()).then(|| phases.collect::<Vec<_>>().join(", "))
    }
}

pub fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first few items, and how many more there are: `a, b and 3 more`.
pub fn some_of(mut items: impl Iterator<Item = String>, shown: usize) -> String {
    let list = items.by_ref().take(shown).collect::<Vec<_>>().join(", ");
    match items.count() {
        0 => list,
        more => format!("{list} and {more} more"),
    }
}
