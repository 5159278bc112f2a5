//! The drafts that give types to what `--missing` finds. A search for fixes checks many times, and infers once.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use check::Breach;
use draft::Api;
use project::target::Target;

use crate::limits::ENTRIES_INFERRED;
use crate::pipeline::{self, EntryResult, Tally};
use crate::task::Task;

/// By the entry's scripts.
#[derive(Default)]
pub struct Inferences(Mutex<HashMap<Vec<PathBuf>, Inference>>);

type Inference = Result<Arc<Api>, String>;

/// By the entry's position.
pub type Inferred = HashMap<usize, Arc<Api>>;

impl Task<'_> {
    pub(crate) fn infer_omissions(&self, target: &Target, tally: &mut Tally) -> Inferred {
        let has_omission = |result: &EntryResult| {
            matches!(result, EntryResult::Checked { faults, .. }
                if faults.faults.iter().any(|it| matches!(it.observation.breach, Breach::Undeclared(_) | Breach::Unlisted(_))))
        };
        let positions: Vec<_> = tally.entries.iter().filter(|it| has_omission(it.1)).map(|it| *it.0).collect();
        let (mut known, mut inferred) =
            (self.inferences.0.lock().unwrap_or_else(PoisonError::into_inner), Inferred::new());
        for position in positions.into_iter().take(ENTRIES_INFERRED) {
            let entry = &target.entries[position];
            let infer =
                || pipeline::infer(target, entry, &mut self.options(target), &crate::drafting::name_of(target, entry));
            let scripts = entry.scripts().iter().map(PathBuf::from).collect();
            match known
                .entry(scripts)
                .or_insert_with(|| infer().map(|it| Arc::new(it.unchecked())).map_err(|it| it.to_string()))
            {
                Ok(api) => drop(inferred.insert(position, api.clone())),
                Err(why) => {
                    tally.has_failed_inference = true;
                    tally.notices.push(format!("no types could be inferred for what {} lacks: {why}", entry.subpath))
                }
            }
        }
        inferred
    }
}
