//! The Node process: starting it confined, talking to it, and ending it.

mod agent;
mod containment;
#[cfg(target_os = "linux")]
mod linux;
mod scratch;
#[cfg_attr(unix, path = "unix.rs")]
#[cfg_attr(not(unix), path = "windows.rs")]
mod system;
mod watchdog;

use std::hash::{BuildHasher, RandomState};
use std::io::{BufReader, PipeReader, PipeWriter, Write};
use std::process::{Command, Stdio};
use std::time::Duration;

pub use agent::AGENT;
pub use containment::{Containment, Means};
use scratch::Scratch;
pub use scratch::{SCRATCH_ALIAS, job_folder};
use serde::Serialize;
use serde::de::DeserializeOwned;
pub use watchdog::{StopOnDrop, kill_all};
use watchdog::{Verdict, Watchdog};

use crate::launch::Files;
use crate::wire::{FrameError, read_frame};
use crate::{Environment, Error, Launch, meter};

/// Why a process is gone.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    TimedOut,
    OutOfMemory,
    OldNode(String),
    Other(String),
}

impl std::fmt::Display for Ending {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::TimedOut => f.write_str("it hung; --call-timeout raises the limit"),
            Self::OutOfMemory => f.write_str("it ran out of memory; --memory raises the limit"),
            Self::OldNode(how) | Self::Other(how) => f.write_str(how),
        }
    }
}

pub struct Process {
    // Fields drop in order, and the process must be gone before its folder is removed.
    watchdog: Watchdog,
    scratch: Scratch,
    requests: PipeWriter,
    replies: BufReader<PipeReader>,
    token: String,
    serial: u64,
    load_time: Duration,
    containment: Containment,
    ending: Option<Ending>,
}

impl Process {
    pub fn spawn(launch: &Launch, files: &Files, means: Means) -> Result<Self, Error> {
        let mut scratch = Scratch::new()?;
        let mut command = Command::new(launch.node.path());
        command.current_dir(scratch.work()).env_clear().envs(scratch.environment());
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(scratch.log()?);
        // An exception in a callback that the agent runs by hand would trip the checks on async hooks.
        command.args(["--no-warnings", "--no-force-async-hooks-checks"]);
        // Several processes share the cores, so more threads for V8 cost more than they give.
        command.arg("--v8-pool-size=1");
        // V8 would spend a tenth of Node's start on giving its tables a new seed. agent/boot.js sets the flag back.
        command.arg("--no-rehash-snapshot");
        // Any other flag for V8 makes it discard precompiled code, of which a browser has too much.
        if launch.footprint == crate::Footprint::Frugal && launch.environment == Environment::Node {
            command.arg("--max-semi-space-size=2");
        }
        let (their_requests, requests) = std::io::pipe()?;
        let (replies, their_replies) = std::io::pipe()?;
        system::prepare(&mut command, their_requests, their_replies);
        let containment = containment::confine(&mut command, launch, &files.supporting(), scratch.root(), means)?;

        let token = format!("{:016x}", RandomState::new().hash_one(0));
        command.arg(agent::install(scratch.root(), launch, files, &token, !containment.is_full())?);
        let watchdog = Watchdog::spawn(command, scratch.root(), launch.limits.memory_mib)?;
        scratch.remove_even_if_killed(watchdog.pid());
        let (replies, load_time) = (BufReader::with_capacity(1 << 16, replies), launch.limits.load_time);
        Ok(Self { watchdog, scratch, requests, replies, token, serial: 0, load_time, containment, ending: None })
    }

    pub fn containment(&self) -> &Containment {
        &self.containment
    }

    pub fn stop_on_drop(&self) -> StopOnDrop {
        self.watchdog.stop_on_drop()
    }

    pub fn working_folder(&self) -> std::path::PathBuf {
        self.scratch.work()
    }

    pub fn is_alive(&self) -> bool {
        self.ending.is_none() && self.watchdog.is_running()
    }

    /// Ends the process if it still runs, and says why it is gone.
    pub fn ending(&mut self) -> Ending {
        self.end(None)
    }

    /// A reply that the agent sends unasked, while the library loads.
    pub fn loading_reply<T: DeserializeOwned>(&mut self) -> Option<T> {
        self.watchdog.allow_loading(self.load_time);
        self.reply()
    }

    /// `None` if the request failed, whether or not the process survived.
    pub fn ask<T: DeserializeOwned>(&mut self, request: &impl Serialize, time: Duration) -> Option<T> {
        self.send(request, time);
        self.reply()
    }

    /// The first half of [`Self::ask`].
    pub fn send(&mut self, request: &impl Serialize, time: Duration) {
        self.serial += 1;
        self.watchdog.allow(time);
        let line = serde_json::to_string(&(self.serial, request)).expect("requests are plain data");
        self.write_line(line);
    }

    fn write_line(&mut self, json: String) {
        // If this fails the process is gone, which reading finds out.
        let _ = self.requests.write_all(escape_to_ascii(self.scratch.reveal(json + "\n")).as_bytes());
    }

    /// The next frame of the present request. While it works on that, a metered process may ask about a script's loops.
    fn frame(&mut self) -> Result<Vec<u8>, FrameError> {
        let prefix = format!("{} {} ", self.token, self.serial);
        loop {
            let frame = read_frame(&mut self.replies, &prefix)?;
            let Some(text) = frame.strip_prefix(b"?").and_then(|it| serde_json::from_slice(it).ok()) else {
                return Ok(frame);
            };
            self.write_line(serde_json::to_string(&meter::places(text)).expect("places are plain data"));
        }
    }

    pub fn reply<T: DeserializeOwned>(&mut self) -> Option<T> {
        if self.ending.is_some() {
            return None;
        }
        let frame = self.frame();
        self.watchdog.rest();
        let fault = match frame.map(|frame| serde_json::from_slice(&self.scratch.disguise(frame))) {
            Ok(Ok(reply)) => return reply,
            Ok(Err(_)) => Some("it sent a malformed reply"),
            Err(FrameError::TooLarge) => Some("it sent too much"),
            Err(FrameError::Closed) => None,
        };
        self.end(fault);
        None
    }

    fn end(&mut self, fault: Option<&str>) -> Ending {
        let ending = self.ending.get_or_insert_with(|| {
            let (verdict, status) = self.watchdog.stop();
            let log = self.scratch.log_tail();
            let is_starved = ["out of memory", "bad_alloc", "Fatal process OOM"].iter().any(|sign| log.contains(sign));
            match (verdict, log.trim().strip_prefix("tscheck: old Node ")) {
                (Some(Verdict::TimedOut), _) => Ending::TimedOut,
                (Some(Verdict::OutOfMemory), _) => Ending::OutOfMemory,
                _ if is_starved => Ending::OutOfMemory,
                (_, Some(version)) => Ending::OldNode(version.chars().take(20).collect()),
                _ => {
                    let how = fault.map_or(status, str::to_owned);
                    let last_words = log.lines().rfind(|line| line.to_lowercase().contains("error"));
                    Ending::Other(last_words.map_or(how.clone(), |line| format!("{how}: {:.200}", line.trim())))
                }
            }
        });
        ending.clone()
    }
}

fn escape_to_ascii(json: String) -> String {
    if json.is_ascii() {
        return json;
    }
    let escape = |unit: u16| if unit < 128 { char::from(unit as u8).into() } else { format!("\\u{unit:04x}") };
    json.encode_utf16().map(escape).collect()
}
