//! Programs that run in the library's realm, one at a time or ahead of their turn. agent/calls.js is the other side.

use std::path::Path;

use serde::Deserialize;

use crate::Error;
use crate::limits::BATCH_TIME;
use crate::process::Ending;
use crate::wire::{EvaluateReply, SettleReply, Wire};
use crate::{Runner, Value};

/// How a call ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    Returned(Value),
    Threw {
        name: String,
        message: String,
        value: Value,
    },
    /// The call used up the turns of a metered library's loops.
    OutOfTurns,
    /// The call was stopped by the clock. The process usually survives that: see [`Runner::is_alive`].
    TimedOut,
    Crashed,
}

/// How a wait for pending work ended.
#[derive(Clone, Debug, PartialEq)]
pub enum Waited {
    /// Holds what the awaited promise was fulfilled or rejected with, if it was.
    Idle(Option<Result<Value, Value>>),
    /// The process died, or its callbacks hung.
    Stuck,
}

/// What a script that ran to its end has left.
pub struct Played {
    /// What it wrote to the file [`OUTPUT`] in its working folder.
    pub output: Vec<u8>,
    /// See [`Runner::met_containment`]. Also true if it had to be stopped.
    pub met_containment: bool,
}

const OUTPUT: &str = "output";

/// One program of a batch.
pub struct Call {
    pub function_source: String,
    pub turn_limit: u64,
    /// Pending work is waited for if the result is an object, which is taken for a promise.
    pub awaits_result: bool,
    /// It is also waited for if the recorder has had no call of one of these.
    pub awaited_callbacks: Vec<usize>,
}

/// A call that ran ahead, with its result as it was at the time.
pub struct RecordedCall {
    reply: Option<EvaluateReply>,
    turn_limit: u64,
}

/// The same for the wait that followed it.
pub struct RecordedWait(Option<SettleReply>);

pub type Recording = (RecordedCall, Option<RecordedWait>);

#[derive(Deserialize)]
struct Replies {
    call: Option<EvaluateReply>,
    #[serde(default, deserialize_with = "present")]
    wait: Option<Option<SettleReply>>,
}

fn present<'de, D: serde::Deserializer<'de>, T: Deserialize<'de>>(input: D) -> Result<Option<T>, D::Error> {
    T::deserialize(input).map(Some)
}

impl Runner {
    /// Calls a function expression, compiled as sloppy code in the library's realm. Afterwards objects are read
    /// afresh, except for functions, prototypes and intrinsics.
    pub fn evaluate(&self, function_source: &str, arguments: &[Value]) -> Outcome {
        self.evaluate_within(function_source, arguments, self.turn_limit())
    }

    /// The same with another limit on the turns of loops.
    pub fn evaluate_within(&self, function_source: &str, arguments: &[Value], turn_limit: u64) -> Outcome {
        let process = &mut self.link().process;
        if !process.is_alive() {
            return Outcome::Crashed;
        }
        let request = ("evaluate", function_source, on_the_wire(arguments), turn_limit);
        let reply = process.ask(&request, self.limits.call_time);
        if reply.is_none() && !process.is_alive() && process.ending() != Ending::TimedOut {
            return Outcome::Crashed;
        }
        self.play(RecordedCall { reply, turn_limit })
    }

    /// Lets microtasks, short timers and pending I/O run, and drops the timers still pending after that. `next` is
    /// the value that will be read next.
    pub fn settle(&self, next: &Value, promise: Option<&Value>) -> Waited {
        let request = ("settle", Wire(next.clone()), promise.cloned().map(Wire));
        let process = &mut self.link().process;
        self.play_wait(RecordedWait(process.ask(&request, self.limits.call_time)))
    }

    pub(crate) fn play_out(
        self,
        script: &Path,
        arguments: &impl serde::Serialize,
        calls: u32,
    ) -> Result<Played, Error> {
        self.watch_containment();
        let time = self.limits.call_time.saturating_mul(calls);
        let has_ended = self.link().process.ask(&("play", script, arguments), time) == Some(true);
        let met_containment = !has_ended || self.met_containment();
        self.end();
        // The library may have put a link or a pipe there.
        let path = self.link().process.working_folder().join(OUTPUT);
        let is_plain = crate::launch::real_path(&path).is_ok_and(|real| real == path && real.is_file());
        Ok(Played { output: if is_plain { std::fs::read(path)? } else { Vec::new() }, met_containment })
    }

    /// Makes calls in order, with one request for many, and does other work while they run. That work must not use
    /// this process. The calls end early after one that hangs. If the process dies, any of those that are left
    /// without a recording may be the cause.
    pub fn run_ahead(&self, calls: &[Call], arguments: &[Value], meanwhile: impl FnOnce()) -> Vec<Recording> {
        let (process, arguments) = (&mut self.link().process, on_the_wire(arguments));
        let (mut recordings, mut meanwhile) = (Vec::new(), Some(meanwhile));
        let is_sound = |(call, wait): &Recording| {
            let has_ended = |wait: &RecordedWait| wait.0.as_ref().is_some_and(|it| it.0 <= self.turn_limit());
            call.reply.is_some() && wait.as_ref().is_none_or(has_ended)
        };
        while recordings.len() < calls.len() && recordings.last().is_none_or(is_sound) {
            let left = &calls[recordings.len()..];
            let wire =
                left.iter().map(|it| (&it.function_source, it.turn_limit, it.awaits_result, &it.awaited_callbacks));
            let request = ("batch", wire.collect::<Vec<_>>(), &arguments, BATCH_TIME.as_millis());
            process.send(&request, self.limits.call_time.saturating_add(BATCH_TIME));
            meanwhile.take().into_iter().for_each(|work| work());
            let Some(replies) = process.reply::<Vec<Replies>>().filter(|it| !it.is_empty()) else { break };
            recordings.extend(replies.into_iter().zip(left).map(|(replies, call)| {
                (RecordedCall { reply: replies.call, turn_limit: call.turn_limit }, replies.wait.map(RecordedWait))
            }));
        }
        recordings
    }

    /// Makes the heap look as it did when a call ended. What the call's reply left out is read as it is now.
    pub fn play(&self, RecordedCall { reply, turn_limit }: RecordedCall) -> Outcome {
        let Some((value, thrown, turns, nearby)) = reply else {
            self.move_on(0, Vec::new());
            return Outcome::TimedOut;
        };
        self.move_on(turns, nearby);
        match thrown {
            _ if turns > turn_limit => Outcome::OutOfTurns,
            Some((name, message)) => Outcome::Threw { name, message, value: value.0 },
            None => Outcome::Returned(value.0),
        }
    }

    pub fn play_wait(&self, RecordedWait(reply): RecordedWait) -> Waited {
        let Some((turns, ending, nearby)) = reply else {
            self.move_on(0, Vec::new());
            return Waited::Stuck;
        };
        self.move_on(turns, nearby);
        let ending = ending.map(|(is_fulfilled, value)| if is_fulfilled { Ok(value.0) } else { Err(value.0) });
        if turns <= self.turn_limit() { Waited::Idle(ending) } else { Waited::Stuck }
    }
}

fn on_the_wire(values: &[Value]) -> Vec<Wire> {
    values.iter().cloned().map(Wire).collect()
}
