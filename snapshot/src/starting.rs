//! A process that is loading its library.

use rustc_hash::FxHashMap;

use crate::error::Thrown;
use crate::launch::Files;
use crate::precompiled::Packs;
use crate::process::{Ending, Means, Process, StopOnDrop};
use crate::wire::LoadReply;
use crate::{Environment, Error, Launch, Load, Loaded, Runner};

pub(crate) type Outcomes = FxHashMap<Load, Result<Loaded, Error>>;

/// Dropping it kills the process.
pub struct Starting {
    process: Process,
    files: Files,
    launch: Launch,
    means: Means,
}

impl Starting {
    /// Starts Node and returns at once. Where the system cannot confine the process, it runs under Node's
    /// permission model, which hides captured variables and the targets of bound functions.
    pub fn for_calls(launch: &Launch) -> Result<Self, Error> {
        Self::with(launch, Means::available())
    }

    /// The same for a process that is only read and never called, in which captured variables can be seen.
    pub fn for_reading(launch: &Launch) -> Result<Self, Error> {
        Self::with(launch, Means { needs_inspector: true, ..Means::available() })
    }

    pub(crate) fn with(launch: &Launch, means: Means) -> Result<Self, Error> {
        let files = Files::of(launch, Packs::of(launch, means))?;
        Ok(Self { process: Process::spawn(launch, &files, means)?, files, launch: launch.clone(), means })
    }

    /// For the thread that hands this to another, and may find that it needs no process after all.
    pub fn stop_on_drop(&self) -> StopOnDrop {
        self.process.stop_on_drop()
    }

    /// Waits until the library has loaded. With several loads, [`Runner::loaded`] says what came of each, and one
    /// that ends the process is left out of a new process, so that it costs the others nothing.
    pub fn ready(mut self) -> Result<Runner, Error> {
        let mut outcomes = Outcomes::default();
        let is_alone = self.launch.loads.len() == 1;
        loop {
            match self.wait(&mut outcomes) {
                Ok(has_lexical_globals) => {
                    return match outcomes.values().find_map(|outcome| outcome.as_ref().err()).filter(|_| is_alone) {
                        Some(error) => Err(error.clone()),
                        None => Ok(Runner::new(self.process, &self.launch, outcomes, has_lexical_globals)),
                    };
                }
                Err((Some(position), error)) if !is_alone => {
                    outcomes.insert(self.launch.loads.remove(position), Err(error));
                    self = Self::with(&self.launch, self.means)?;
                }
                Err((_, error)) => return Err(error),
            }
        }
    }

    /// Says whether some globals are lexical, or else how the process ended, and in which load.
    fn wait(&mut self, outcomes: &mut Outcomes) -> Result<bool, (Option<usize>, Error)> {
        let (count, mut begun) = (self.launch.loads.len(), 0);
        loop {
            let position = usize::checked_sub(begun, 1);
            match self.process.loading_reply() {
                Some(LoadReply::Next) if begun < count => begun += 1,
                Some(LoadReply::Loaded(results, new_globals, has_lexical_globals, denied_file))
                    if results.len() == count =>
                {
                    for (position, result) in results.into_iter().enumerate() {
                        let result = result.map_err(|thrown| self.threw(position, &thrown));
                        let (new_globals, denied_file) = (new_globals.clone(), denied_file.clone());
                        let loaded = result.map(|(format, exports)| Loaded {
                            format,
                            exports: exports.0,
                            new_globals,
                            denied_file,
                        });
                        outcomes.insert(self.launch.loads[position].clone(), loaded);
                    }
                    return Ok(has_lexical_globals);
                }
                Some(LoadReply::Threw(thrown)) => return Err((position, self.threw(position.unwrap_or(0), &thrown))),
                _ => return Err((position, self.ended(position.unwrap_or(0)))),
            }
        }
    }

    fn threw(&self, position: usize, thrown: &Thrown) -> Error {
        let in_browser = self.launch.environment != Environment::Node;
        Error::threw(self.files.main(position), thrown, in_browser, self.launch.may_need_page)
    }

    fn ended(&mut self, position: usize) -> Error {
        let (file, limits) = (self.files.main(position), self.launch.limits);
        match self.process.ending() {
            Ending::TimedOut => Error::TimedOut { file, limit: limits.load_time },
            Ending::OutOfMemory => Error::OutOfMemory { file, limit_mib: limits.memory_mib },
            Ending::OldNode(version) => Error::OldNode { version },
            Ending::Other(how) => Error::Ended { file, how },
        }
    }
}
