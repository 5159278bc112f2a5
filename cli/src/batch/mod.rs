//! Runs the checks of one or many targets.

pub mod shard;
pub mod worker;

pub use worker::Workers;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use engine::{Answer, Job};
use indicatif::{ProgressBar, ProgressStyle};
use report::{Severity, Status, plural};

use crate::{process, threads};

/// The exit status after Ctrl-C.
pub const INTERRUPTED: u8 = 130;

static WAS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// From now on Ctrl-C ends the checks, and what has finished is still reported. A second one ends the process.
pub fn catch_interrupts() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    let ignore_hangups = || unsafe { libc::signal(libc::SIGHUP, libc::SIG_IGN) };
    #[cfg(unix)]
    let under_nohup = ignore_hangups() == libc::SIG_IGN;
    let _ = ctrlc::set_handler(|| {
        if WAS_INTERRUPTED.swap(true, Ordering::Relaxed) {
            process::exit(INTERRUPTED);
        }
    });
    #[cfg(unix)]
    if under_nohup {
        ignore_hangups();
    }
}

pub fn is_interrupted() -> bool {
    WAS_INTERRUPTED.load(Ordering::Relaxed)
}

/// One result for each job, in the jobs' order. With no `at_once`, as many run at a time as there are cores.
pub fn run(jobs: &[Job], at_once: Option<usize>, workers: &Workers) -> Vec<report::Target> {
    // This process writes the files, since a worker can be killed at any moment.
    if let [job] = jobs {
        let answer = run_one(workers, job, &process::log);
        tell_of_reuse(std::slice::from_ref(&answer));
        return answer.settle(workers.context);
    }
    let progress = Progress::new(jobs.len());
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let at_once = at_once.unwrap_or(cores);
    let sharing = Workers { cores: Some(cores.div_ceil(at_once.min(jobs.len()).max(1))), ..*workers };
    let answers = threads::map(jobs.len(), at_once, |position| {
        progress.start(&jobs[position]);
        let answer = run_one(&sharing, &jobs[position], &|line| progress.log(line));
        answer.reports.iter().for_each(|report| progress.finish(report));
        answer
    });
    progress.bar.finish_and_clear();
    tell_of_reuse(&answers);
    let groups = engine::groups(&answers);
    let mut answers: Vec<_> = answers.into_iter().map(Some).collect();
    let mut reports = Vec::new();
    for group in groups {
        let answer = match group[..] {
            [alone] => answers[alone].take().expect("each job is in one group"),
            _ => workers.run(&group.iter().map(|at| &jobs[*at]).collect::<Vec<_>>(), &process::log),
        };
        reports.extend(group.into_iter().zip(answer.settle(workers.context)));
    }
    reports.sort_by_key(|(position, _)| *position);
    reports.into_iter().map(|(_, report)| report).collect()
}

fn tell_of_reuse(answers: &[Answer]) {
    let reused = answers.iter().filter(|it| it.is_reused).count();
    if reused > 0 {
        process::log(&format!("{reused} of {} came from the cache", plural(answers.len(), "result")));
    }
}

fn run_one(workers: &Workers, job: &Job, log: &dyn Fn(&str)) -> Answer {
    let known = job.settled.clone().or_else(|| is_interrupted().then(|| job.interrupted()));
    known.map_or_else(|| workers.run(&[job], log), |report| vec![report].into())
}

/// A bar on a terminal, and elsewhere a line for each target.
struct Progress {
    bar: ProgressBar,
    total: usize,
    done: AtomicUsize,
}

impl Progress {
    fn new(total: usize) -> Self {
        let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len}, {eta} left  {wide_msg}");
        let style = style.expect("the template is valid").progress_chars("=> ");
        Self { bar: ProgressBar::new(total as u64).with_style(style), total, done: AtomicUsize::new(0) }
    }

    fn start(&self, job: &Job) {
        self.bar.set_message(report::for_terminal(&job.name));
    }

    fn log(&self, line: &str) {
        self.bar.suspend(|| process::log(line));
    }

    fn finish(&self, target: &report::Target) {
        self.bar.inc(1);
        if self.bar.is_hidden() && !is_interrupted() {
            let result = match target.status {
                Status::Checked => plural(target.count(Severity::Error), "error"),
                Status::Failed => "failed".to_owned(),
                Status::Skipped => "skipped".to_owned(),
            };
            let done = self.done.fetch_add(1, Ordering::Relaxed) + 1;
            process::log(&format!("[{done}/{}] {}: {result}", self.total, target.name));
        }
    }
}
