//! The way into the engine.

use std::sync::{Arc, Once};

use project::Context;

use crate::fixing::{self, Answer};
use crate::inferences::Inferences;
use crate::job::Job;
use crate::reuse::Reuse;
use crate::sides::Checked;
use crate::task::Task;

/// Its methods need a thread with [`source::STACK_BYTES`] of stack, since the deepest input that is accepted does.
pub struct Session {
    context: Arc<Context>,
}

impl Session {
    pub fn new(context: Arc<Context>) -> Self {
        static POOL: Once = Once::new();
        POOL.call_once(|| drop(rayon::ThreadPoolBuilder::new().stack_size(source::STACK_BYTES).build_global()));
        Self { context }
    }

    /// Runs a shell command in the working folder, unconfined, and gives the jobs a record of how it used their targets.
    pub fn observe(&self, command: &str, jobs: &mut [Job]) -> Result<(), project::Error> {
        let (context, open) = (&self.context, || jobs.iter().filter(|job| job.settled.is_none()));
        let now = crate::observing::record(command, context.working(), open().map(|job| (job, &job.request)), context)?;
        // What was wrong before a change shows only when the old tests use the old code.
        let earlier = || open().filter_map(|job| Some((job, job.base.as_ref()?.request.as_ref()?)));
        let base = earlier().find_map(|(job, _)| job.base.as_ref());
        let folder = base.and_then(|base| Some(base.copy.join(context.working().strip_prefix(&base.root).ok()?)));
        let before =
            folder.filter(|it| it.is_dir()).map(|it| crate::observing::record(command, &it, earlier(), context));
        let before = before.transpose()?;
        jobs.iter_mut().for_each(|job| (job.recording, job.base_recording) = (Some(now.clone()), before.clone()));
        Ok(())
    }

    /// Tells the jobs what the code in the working folder uses.
    pub fn find_uses(&self, jobs: &mut [Job]) -> Result<(), project::Error> {
        let uses = Arc::new(crate::used::Uses::find(&self.context)?);
        jobs.iter_mut().for_each(|job| job.uses = Some(uses.clone()));
        Ok(())
    }

    /// The report of one job, whose files stay as they are.
    pub fn check(&self, job: &Job) -> report::Target {
        let (inferences, reuse) = Default::default();
        match self.task(job, &inferences, &reuse).check_both_sides() {
            Checked::Done(report) => report,
            Checked::ToBeFixed(subject) => subject.first.report,
        }
    }

    /// Declarations for the job's first entry, or for all. Those that it has already are not read.
    pub fn draft(&self, job: &Job, has_all_entries: bool) -> Result<crate::Draft, project::Error> {
        self.task(job, &Inferences::default(), &Reuse::default()).draft(has_all_entries)
    }

    fn task<'a>(&'a self, job: &'a Job, inferences: &'a Inferences, reuse: &'a Reuse) -> Task<'a> {
        let reuse = Some(reuse).filter(|_| job.may_reuse);
        Task { job, context: &self.context, recording: job.recording.as_ref(), inferences, reuse }
    }

    /// Checks the jobs, and proves the fixes that they ask for. A fix for one must hold for all. Nothing is written
    /// before [`Answer::settle`].
    pub fn fix(&self, jobs: &[Job]) -> Answer {
        let (inferences, reuse) = Default::default();
        let (mut subjects, mut finished) = (Vec::new(), Vec::new());
        for (position, job) in jobs.iter().enumerate() {
            match self.task(job, &inferences, &reuse).check_both_sides() {
                Checked::ToBeFixed(subject) => subjects.push(subject),
                Checked::Done(report) => finished.push((position, report)),
            }
        }
        let mut answer = fixing::run(subjects, jobs.first().map(|job| job.fixes).unwrap_or_default());
        finished.into_iter().for_each(|(position, report)| answer.insert(position, report));
        answer.is_reused = reuse.is_complete();
        answer
    }
}
