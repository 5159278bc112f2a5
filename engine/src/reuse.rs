//! `--cache`: gives the earlier outcome of a check whose inputs have not changed.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use gate::Settings;
use project::Slot;
use project::target::Target;
use serde::{Deserialize, Serialize};

use crate::outcome::{self, Outcome};
use crate::pipeline::Need;
use crate::task::Task;

/// What became of the checks of one job, of which there can be several.
#[derive(Default)]
pub struct Reuse {
    has_reused: AtomicBool,
    has_checked: AtomicBool,
}

impl Reuse {
    pub fn is_complete(&self) -> bool {
        self.has_reused.load(Ordering::Relaxed) && !self.has_checked.load(Ordering::Relaxed)
    }
}

#[derive(Serialize, Deserialize)]
struct Kept {
    report: report::Target,
    need: Option<Need>,
    thrown: Option<String>,
    /// A fix is proved on the loaded files, so a run that makes fixes has to check anew.
    has_offers: bool,
}

impl Task<'_> {
    pub(crate) fn reusing(&self, target: &Target, check: impl FnOnce() -> Outcome) -> Outcome {
        let is_repeatable = self.recording.is_none() && target.edited.is_none() && !target.is_unpacked;
        let Some(reuse) = self.reuse.filter(|_| is_repeatable) else { return check() };
        let (start, job) = (Instant::now(), self.job);
        let settings = serde_json::json!([Settings { timings: false, ..job.settings.clone() }, job.levels]);
        let setup = Vec::from_iter(self.options(target).setup);
        let mut slot = Slot::<Kept>::open(target, &settings.to_string(), &setup);
        let is_fixing = job.fixes.fix || job.fixes.diff;
        if let Some(kept) = slot.as_mut().ok().and_then(Slot::take).filter(|it| !(is_fixing && it.has_offers)) {
            reuse.has_reused.store(true, Ordering::Relaxed);
            let report = report::Target { timings: vec![outcome::timing("cache", start.elapsed())], ..kept.report };
            return Outcome { need: kept.need, thrown: kept.thrown, ..report.into() };
        }
        reuse.has_checked.store(true, Ordering::Relaxed);
        let outcome = check();
        let keep = |slot: Slot<_>| {
            let Outcome { report, need, thrown, offers, .. } = outcome.clone();
            slot.keep(Kept { report, need, thrown, has_offers: offers.values().any(|it| !it.all.is_empty()) })
        };
        if let Some(Err(error)) = outcome.will_recur.then(|| slot.and_then(keep)) {
            self.context.tell(&format!("The result of {} is not kept: {error}", target.name));
        }
        outcome
    }
}
