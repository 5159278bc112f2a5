//! Runs the checks of one or many targets.

mod job;
mod outcome;

pub use job::Job;

pub fn run(jobs: Vec<Job>) -> Vec<report::Target> {
    let _ = ctrlc::set_handler(|| crate::exit(130));
    jobs.iter().map(Job::run).collect()
}
