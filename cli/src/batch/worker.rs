//! Runs each job in a process of its own, so that a crash or a hang costs that target alone.
//!
//! The worker reads its jobs as one line of JSON and answers with one. It also ends when its input closes, which is how
//! it is stopped and how it learns that its parent died.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread;
use std::time::{Duration, Instant};

use engine::{Answer, Job, Session};
use project::{Context, Error};

use super::is_interrupted;
use crate::{process, threads};

/// The hidden command. No package on npm can have this name.
pub const COMMAND: &str = "_worker";

/// The variable that sizes a worker's pool of threads.
const THREADS: &str = "RAYON_NUM_THREADS";

/// How long a worker has to clean up after itself.
const WORKER_GRACE: Duration = Duration::from_secs(2);
/// How late a timeout or Ctrl-C may be noticed.
const WORKER_POLL: Duration = Duration::from_millis(50);

pub struct Workers<'a> {
    pub context: &'a Context,
    /// The seconds that each job may take.
    pub timeout: f64,
    /// Each one's share, where several run at once. With a single core, a check starts nothing that it may not need.
    pub cores: Option<usize>,
}

enum Event {
    Log(String),
    Answer(String),
}

/// The worker's side.
pub fn serve() -> Result<u8, Error> {
    let mut line = String::new();
    io::stdin().read_line(&mut line).map_err(Error::system("read the job"))?;
    let (jobs, scratch, node, commands): (Vec<Job>, PathBuf, _, _) =
        serde_json::from_str(&line).map_err(Error::system("read the job"))?;
    let context = process::context(node, commands);
    // A parent that was killed cannot remove it.
    context.scratch.adopt(scratch);
    let _ = ctrlc::set_handler(|| process::exit(super::INTERRUPTED));
    thread::spawn(|| {
        let _ = io::stdin().read(&mut [0]);
        process::exit(super::INTERRUPTED)
    });
    let crashed =
        |cause: String| for_each(&Vec::from_iter(&jobs), |job| report::Target::crashed(job.name.clone(), &cause));
    let answer = threads::catching(|| Session::new(context).fix(&jobs)).unwrap_or_else(crashed);
    let answer = serde_json::to_string(&answer).map_err(Error::system("write the answer"))?;
    process::print(&(answer + "\n")).map(|()| 0)
}

impl Workers<'_> {
    /// The parent's side. `log` gets what the worker writes to standard error.
    pub fn run(&self, jobs: &[&Job], log: &dyn Fn(&str)) -> Answer {
        let failed = |error| for_each(jobs, |job| job.failed(format!("cannot start a process for the check: {error}")));
        supervise(self, jobs, log).unwrap_or_else(failed)
    }
}

fn for_each(jobs: &[&Job], report: impl Fn(&Job) -> report::Target) -> Answer {
    jobs.iter().map(|job| report(job)).collect::<Vec<_>>().into()
}

fn supervise(Workers { context, timeout, cores }: &Workers, jobs: &[&Job], log: &dyn Fn(&str)) -> io::Result<Answer> {
    // Whatever the worker leaves in here goes too, however it ends.
    let scratch = snapshot::job_folder()?;
    let request = serde_json::to_string(&(jobs, scratch.path(), &context.node_file, &context.commands))? + "\n";
    let mut command = Command::new(std::env::current_exe()?);
    command.arg(COMMAND).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command.env(if cfg!(windows) { "TMP" } else { "TMPDIR" }, scratch.path());
    command.envs(cores.filter(|_| std::env::var_os(THREADS).is_none()).map(|cores| (THREADS, cores.to_string())));
    // Ctrl-C then reaches only the parent, and no library's death by it is taken for a result.
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let mut child = command.spawn()?;
    // A worker that died at once shows as one that gives no answer.
    let _ = child.stdin.as_mut().map(|input| input.write_all(request.as_bytes()));
    let events = listen(&mut child);

    let seconds = timeout * jobs.len() as f64;
    let deadline = Instant::now() + Duration::from_secs_f64(seconds);
    let mut last_words = String::new();
    let result = loop {
        match events.recv_timeout(WORKER_POLL) {
            Ok(Event::Answer(line)) => break serde_json::from_str(&line).ok(),
            Ok(Event::Log(line)) => {
                log(&line);
                last_words = line;
            }
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => break None,
        }
        if is_interrupted() {
            break Some(for_each(jobs, Job::interrupted));
        } else if Instant::now() > deadline {
            let reason = format!("the check took more than {seconds} s. --timeout raises the limit");
            break Some(for_each(jobs, |job| job.failed(reason.clone())));
        }
    };
    drop(child.stdin.take());
    let deadline = Instant::now() + WORKER_GRACE;
    while let Ok(event) = events.recv_timeout(deadline.saturating_duration_since(Instant::now())) {
        if let Event::Log(line) = event {
            log(&line);
            last_words = line;
        }
    }
    kill(&mut child);
    let status = child.wait()?;
    let cause = || format!("its process ended with {status}. {last_words}");
    Ok(result.unwrap_or_else(|| for_each(jobs, |job| report::Target::crashed(job.name.clone(), cause().trim()))))
}

/// The channel closes when the worker has ended.
fn listen(child: &mut Child) -> Receiver<Event> {
    let (sender, receiver) = mpsc::channel();
    let forward = |pipe: Box<dyn Read + Send>, event: fn(String) -> Event| {
        let sender = sender.clone();
        let lines = BufReader::new(pipe).split(b'\n').map_while(Result::ok);
        thread::spawn(move || lines.for_each(|line| drop(sender.send(event(String::from_utf8_lossy(&line).into())))));
    };
    if let (Some(answer), Some(logs)) = (child.stdout.take(), child.stderr.take()) {
        forward(Box::new(answer), Event::Answer);
        forward(Box::new(logs), Event::Log);
    }
    receiver
}

/// Ends the worker and what it started, such as npm.
fn kill(child: &mut Child) {
    #[cfg(unix)]
    // SAFETY: the call touches no memory. The child has not been waited for, so its id is still its own.
    unsafe {
        libc::killpg(child.id() as libc::pid_t, libc::SIGKILL);
    }
    let _ = child.kill();
}
