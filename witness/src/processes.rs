//! The processes that take calls and replays. A failure to start one is passed on, since nothing is checked without it.

use std::sync::{Mutex, PoisonError};
use std::thread::{Builder, JoinHandle};

use check::ReadCounts;
use snapshot::{Error, Launch, Load, Runner, Starting, StopOnDrop};

/// The process that takes the trials. Entries that share it hand it on.
pub struct Caller {
    launch: Launch,
    ahead: Option<Loading>,
    idle: Option<Runner>,
    pub(crate) trap_reads: ReadCounts,
}

/// A metered process has its scripts parsed as it loads them, which takes a thread. Dropping this ends the process.
struct Loading {
    thread: JoinHandle<Result<Runner, Error>>,
    stop: StopOnDrop,
}

impl Loading {
    fn start(launch: &Launch) -> Option<Self> {
        let starting = Starting::for_calls(launch).ok()?;
        let stop = starting.stop_on_drop();
        Some(Self { thread: Builder::new().stack_size(source::STACK_BYTES).spawn(|| starting.ready()).ok()?, stop })
    }

    fn ready(self) -> Result<Runner, Error> {
        self.stop.disarm();
        self.thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    }
}

impl Caller {
    /// Calls change the library's state, so they get a process of their own. It starts now, unless memory is short.
    pub fn new(launch: &Launch) -> Self {
        let launch = Launch { is_metered: true, ..launch.clone() };
        let ahead = if launch.saves_memory { None } else { Loading::start(&launch) };
        Self { ahead, launch, idle: None, trap_reads: ReadCounts::default() }
    }

    /// The process that was handed back, or else a new one.
    pub(crate) fn take(&mut self, load: &Load) -> Result<Runner, Error> {
        let start = || match self.ahead.take() {
            Some(loading) => loading.ready(),
            None => Starting::for_calls(&self.launch)?.ready(),
        };
        let runner = self.idle.take().map_or_else(start, Ok);
        match runner.and_then(|runner| runner.loaded(load).map(drop).map(|()| runner)) {
            // A library that reads its own text may not load with the counts in it. The clock alone can stop calls too.
            Err(_) if std::mem::take(&mut self.launch.is_metered) => self.take(load),
            result => result,
        }
    }

    pub(crate) fn hand_back(&mut self, runner: Runner) {
        self.idle = Some(runner);
    }
}

/// Gives freshly loaded libraries to replay witnesses in.
pub struct Standby {
    launch: Launch,
    ahead: Mutex<Option<Result<Starting, Error>>>,
}

impl Standby {
    pub fn new(launch: &Launch) -> Self {
        // Another seed, so that a mismatch that hangs on one random number is unlikely to pass.
        let launch = Launch { seed: launch.seed.wrapping_add(1), ..launch.clone() };
        Self { launch, ahead: Mutex::default() }
    }

    /// Starts a process at the first sign of a fault, to be ready when the calls end. Of several entries, it is not
    /// yet known which will need loading.
    pub fn start(&self) {
        if !self.launch.saves_memory && self.launch.loads.len() == 1 {
            let mut ahead = self.ahead.lock().unwrap_or_else(PoisonError::into_inner);
            ahead.get_or_insert_with(|| Starting::for_calls(&self.launch));
        }
    }

    pub(crate) fn take(&self, loads: Vec<Load>) -> Result<Runner, Error> {
        let ahead = self.ahead.lock().unwrap_or_else(PoisonError::into_inner).take();
        ahead.unwrap_or_else(|| Starting::for_calls(&self.launch.of(loads)))?.ready()
    }

    /// A process takes milliseconds to end, which only a lack of memory is worth waiting for.
    pub(crate) fn dismiss(&self, runner: Runner) {
        if !self.launch.saves_memory {
            rayon::spawn(|| drop(runner));
        }
    }

    pub(crate) fn launch(&self) -> &Launch {
        &self.launch
    }
}
