//! Foresees the varied calls, so that they can run in batches. Each depends on the answers to those before it, but
//! nearly all are accepted.

use rustc_hash::FxHashMap;
use snapshot::Call;

use crate::explore::Explorer;
use crate::explore::session::Session;
use crate::limits::TRIALS_PER_BATCH;

/// The calls that each site makes if every one is accepted, until they have run.
pub type Foreseen = FxHashMap<usize, Vec<Call>>;

impl Explorer<'_> {
    /// Goes through the pending sites with no call made, and leaves everything as it was.
    pub(super) fn rehearse(&mut self, session: &Session) -> Foreseen {
        let before = (self.contrasts, self.acceptance.options.clone(), self.explored.facts.accepted.clone());
        let (mut foreseen, noted) = (Foreseen::default(), self.explored.unproved.len());
        for site in self.acceptance.pending.clone().into_iter().rev() {
            if self.contrasts > 0 && self.sites.all[site].accepted.is_some() {
                self.acceptance.rehearsed = Some(Vec::new());
                self.contrast(session, site);
                foreseen.extend(self.acceptance.rehearsed.take().map(|calls| (site, calls)));
            }
        }
        (self.contrasts, self.acceptance.options, self.explored.facts.accepted) = before;
        self.explored.unproved.truncate(noted);
        foreseen
    }

    /// Runs a site's calls, with those of the sites after it. False if the process has died.
    pub(super) fn run_foreseen(&self, session: &Session, site: usize, foreseen: &mut Foreseen) -> bool {
        let Some(mut calls) = foreseen.remove(&site) else { return true };
        let mut later = self.acceptance.pending.iter().rev();
        while calls.len() < TRIALS_PER_BATCH
            && let Some(site) = later.next()
        {
            calls.extend(foreseen.remove(site).unwrap_or_default());
        }
        calls.is_empty() || session.run_ahead(calls, || {})
    }
}
