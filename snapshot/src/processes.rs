//! The one owner of a library's Node processes: which start ahead of need, how many run at once, and when they end.

use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread::{Builder, JoinHandle};

use rayon::prelude::*;

use crate::{Error, Footprint, Launch, Load, Played, Runner, Starting, StopOnDrop};

pub struct Processes {
    launch: Launch,
    caller: Mutex<Option<Caller>>,
    replayer: Mutex<Option<Result<Starting, Error>>>,
    /// `None` once they have been stopped.
    players: Mutex<Option<Vec<StopOnDrop>>>,
}

/// Calls change the library's state, so they get a process of their own. Entries that share it hand it on.
struct Caller {
    launch: Launch,
    ahead: Option<Loading>,
    idle: Option<Runner>,
}

/// A metered process has its scripts parsed as it loads them, which takes a thread. Dropping this ends the process.
struct Loading {
    thread: JoinHandle<Result<Runner, Error>>,
    stop: StopOnDrop,
}

impl Processes {
    pub fn new(launch: Launch) -> Self {
        Self { launch, caller: Mutex::default(), replayer: Mutex::default(), players: Mutex::new(Some(Vec::new())) }
    }

    pub fn launch(&self) -> &Launch {
        &self.launch
    }

    /// Whether a process may start while another is still at work.
    pub fn may_overlap(&self) -> bool {
        self.launch.footprint == Footprint::Roomy
    }

    /// A process that is only read.
    pub fn start_reader(&self) -> Result<Starting, Error> {
        Starting::for_reading(&self.launch)
    }

    /// Says which parts of the library will be called, unless that has been said.
    pub fn prepare_calls(&self, loads: Vec<Load>) {
        lock(&self.caller).get_or_insert_with(|| {
            let launch = Launch { is_metered: true, ..self.launch.of(loads) };
            Caller { ahead: self.may_overlap().then(|| Loading::start(&launch)).flatten(), launch, idle: None }
        });
    }

    /// The process for calls that was handed back, or else a new one.
    pub fn take_caller(&self, load: &Load) -> Result<Runner, Error> {
        self.prepare_calls(self.launch.loads.clone());
        lock(&self.caller).as_mut().expect("it was just prepared").take(load)
    }

    pub fn hand_back(&self, runner: Runner) {
        if let Some(caller) = &mut *lock(&self.caller) {
            caller.idle = Some(runner);
        }
    }

    pub fn end_calls(&self) {
        self.dismiss(lock(&self.caller).take());
    }

    /// Starts a process at the first sign of a fault, to be ready when the calls end. Of several entries, it is not
    /// yet known which will need loading.
    pub fn prepare_replay(&self) {
        if self.may_overlap() && self.launch.loads.len() == 1 {
            lock(&self.replayer).get_or_insert_with(|| self.start_replayer(self.launch.loads.clone()));
        }
    }

    /// A freshly loaded library.
    pub fn take_replayer(&self, loads: Vec<Load>) -> Result<Runner, Error> {
        let ahead = lock(&self.replayer).take();
        ahead.unwrap_or_else(|| self.start_replayer(loads))?.ready()
    }

    fn start_replayer(&self, loads: Vec<Load>) -> Result<Starting, Error> {
        // Another seed, so that a mismatch that hangs on one random number is unlikely to pass.
        Starting::for_calls(&Launch { seed: self.launch.seed.wrapping_add(1), ..self.launch.of(loads) })
    }

    /// Calls what a script of ours exports, in a process that has loaded no entry, and lets all that follows run out.
    /// It gets the time of so many `calls`.
    pub fn play(&self, script: &Path, arguments: &impl serde::Serialize, calls: u32) -> Result<Played, Error> {
        let launch = Launch { lent: script.parent().map(Path::to_owned), ..self.launch.of([]) };
        let starting = Starting::for_calls(&launch)?;
        let stop = starting.stop_on_drop();
        lock(&self.players).iter_mut().zip([stop]).for_each(|(players, stop)| players.push(stop));
        starting.ready()?.play_out(script, arguments, calls)
    }

    /// Ends the scripts that are playing, and any that start later.
    pub fn stop_playing(&self) {
        lock(&self.players).take();
    }

    pub fn dismiss(&self, process: impl Send + 'static) {
        self.launch.footprint.discard(process);
    }

    /// Does two jobs that each need a process.
    pub fn both<R: Send>(&self, one: impl FnOnce() -> R + Send, other: impl FnOnce() -> R + Send) -> (R, R) {
        if self.may_overlap() { rayon::join(one, other) } else { (one(), other()) }
    }

    /// Does a job that needs a process for each item.
    pub fn each<T: Sync, R: Send>(&self, items: &[T], job: impl Fn(&T) -> R + Sync) -> Vec<R> {
        if self.may_overlap() { items.par_iter().map(&job).collect() } else { items.iter().map(job).collect() }
    }
}

impl Caller {
    fn take(&mut self, load: &Load) -> Result<Runner, Error> {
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

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
