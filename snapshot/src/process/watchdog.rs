//! A thread beside each process that holds it to its limits of time and memory.

use std::io;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak, mpsc};
use std::time::{Duration, Instant};

#[cfg(target_os = "linux")]
use super::linux::usage;
use super::{scratch, system};
use crate::limits::{BLOCKED_TIME_FACTOR, INTERRUPT_GRACE, WATCHDOG_TICK};

/// `None` once [`kill_all`] has run, after which nothing may start.
static WATCHED: Mutex<Option<Vec<Weak<Mutex<Watched>>>>> = Mutex::new(Some(Vec::new()));

#[derive(Clone, Copy)]
pub enum Verdict {
    TimedOut,
    OutOfMemory,
}

struct Watched {
    child: Child,
    folder: PathBuf,
    allowance: Option<Allowance>,
    verdict: Option<Verdict>,
}

struct Allowance {
    kill_at: Option<Instant>,
    interrupt_at: Option<Instant>,
    processor_time: Option<Duration>,
    /// The processor time at the first tick. Most requests are over by then, and so cost nothing to watch.
    baseline: Option<Duration>,
}

pub struct Watchdog(Arc<Mutex<Watched>>);

/// Kills a process that another thread owns.
pub struct StopOnDrop(Weak<Mutex<Watched>>);

impl StopOnDrop {
    pub fn disarm(mut self) {
        self.0 = Weak::new();
    }
}

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        if let Some(watched) = self.0.upgrade() {
            lock(&watched).stop();
        }
    }
}

impl Watchdog {
    pub fn spawn(mut command: Command, folder: &Path, memory_mib: u64) -> io::Result<Self> {
        let (sender, receiver) = mpsc::channel();
        let folder = folder.to_owned();
        // Linux kills the process when the thread that started it ends, so that must be this one.
        std::thread::Builder::new().name("watchdog".into()).spawn(move || {
            let started = start(&mut command, folder);
            // The command holds the process's ends of the channel, which must close when it ends.
            drop(command);
            let watched = started.as_ref().map(Arc::downgrade).unwrap_or_default();
            let _ = sender.send(started);
            loop {
                std::thread::sleep(WATCHDOG_TICK);
                let Some(watched) = watched.upgrade() else { break };
                lock(&watched).enforce(memory_mib);
            }
        })?;
        receiver.recv().map_err(io::Error::other)?.map(Self)
    }

    pub fn stop_on_drop(&self) -> StopOnDrop {
        StopOnDrop(Arc::downgrade(&self.0))
    }

    pub fn pid(&self) -> u32 {
        lock(&self.0).child.id()
    }

    pub fn is_running(&self) -> bool {
        lock(&self.0).is_running()
    }

    pub fn allow_loading(&self, time: Duration) {
        let kill_at = Instant::now().checked_add(time);
        lock(&self.0).allowance = Some(Allowance { kill_at, interrupt_at: None, processor_time: None, baseline: None });
    }

    pub fn allow(&self, time: Duration) {
        let patience = if cfg!(target_os = "linux") { BLOCKED_TIME_FACTOR } else { 2 };
        let interrupt_at = Instant::now().checked_add(time.saturating_mul(patience));
        lock(&self.0).allowance =
            Some(Allowance { kill_at: None, interrupt_at, processor_time: Some(time), baseline: None });
    }

    pub fn rest(&self) {
        lock(&self.0).allowance = None;
    }

    /// Ends the process. Returns the limit that it broke, if any, and how it exited.
    pub fn stop(&self) -> (Option<Verdict>, String) {
        let mut watched = lock(&self.0);
        (watched.verdict, watched.stop())
    }
}

impl Drop for Watchdog {
    fn drop(&mut self) {
        self.stop();
    }
}

fn start(command: &mut Command, folder: PathBuf) -> io::Result<Arc<Mutex<Watched>>> {
    let mut all = lock(&WATCHED);
    let all = all.as_mut().ok_or(io::ErrorKind::Interrupted)?;
    let watched = Arc::new(Mutex::new(Watched { child: command.spawn()?, folder, allowance: None, verdict: None }));
    all.retain(|other| other.strong_count() > 0);
    all.push(Arc::downgrade(&watched));
    Ok(watched)
}

impl Watched {
    fn is_running(&mut self) -> bool {
        matches!(self.child.try_wait(), Ok(None))
    }

    fn stop(&mut self) -> String {
        let _ = self.child.kill();
        self.child.wait().map_or_else(|error| error.to_string(), |status| status.to_string())
    }

    fn enforce(&mut self, memory_mib: u64) {
        if !self.is_running() {
            return;
        }
        let (used, resident) = usage(self.child.id()).unwrap_or_default();
        if resident >> 20 > memory_mib {
            return self.condemn(Verdict::OutOfMemory);
        }
        let Some(allowance) = &mut self.allowance else { return };
        let now = Instant::now();
        let spent = used.saturating_sub(*allowance.baseline.get_or_insert(used));
        if allowance.kill_at.is_some_and(|time| now >= time) {
            self.condemn(Verdict::TimedOut);
        } else if allowance.interrupt_at.is_some_and(|time| now >= time)
            || allowance.processor_time.is_some_and(|time| spent >= time)
        {
            let grace = if system::interrupt(&self.child) { INTERRUPT_GRACE } else { Duration::ZERO };
            *allowance =
                Allowance { kill_at: Some(now + grace), interrupt_at: None, processor_time: None, baseline: None };
        }
    }

    fn condemn(&mut self, verdict: Verdict) {
        self.verdict = Some(verdict);
        self.stop();
    }
}

#[cfg(not(target_os = "linux"))]
fn usage(_pid: u32) -> Option<(Duration, u64)> {
    None
}

/// Kills every process and removes its scratch folder, for a program that is about to exit. None starts afterwards.
pub fn kill_all() {
    // Held to the end, so that a second thread that is about to exit waits too.
    let mut registry = lock(&WATCHED);
    let all: Vec<_> = registry.take().iter().flatten().filter_map(Weak::upgrade).collect();
    // Each takes milliseconds to end, and they can do so side by side.
    all.iter().for_each(|watched| drop(lock(watched).child.kill()));
    for watched in &all {
        let mut watched = lock(watched);
        watched.stop();
        scratch::remove(&watched.folder);
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
