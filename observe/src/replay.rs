//! The records as plain events, for a reader that has no declarations to follow.

use std::io;
use std::path::Path;

use check::Occasion;
use rustc_hash::{FxHashMap, FxHashSet};
use snapshot::{Heap, ObjectId, Value};
use source::Span;

use crate::heap::RecordedHeap;
use crate::records::Records;
use crate::trace::{self, Event};

pub enum Seen {
    /// Another process begins, in which ids and numbers mean other things.
    Start,
    /// Only calls that have gone through are told.
    Call {
        number: usize,
        function: Span,
        arguments: Vec<Value>,
    },
    Gave {
        number: usize,
        value: Value,
        receiver: Value,
        is_promised: bool,
    },
    CalledBack {
        closure: ObjectId,
        arguments: Vec<Value>,
    },
    Emitted {
        emitter: Value,
        arguments: Vec<Value>,
    },
}

impl Records {
    /// Tells what passed in and out of the library that has this entry, each time with the heap as it was.
    pub fn replay(&self, script: &Path, listener: &mut dyn FnMut(&dyn Heap, Occasion, Seen)) -> io::Result<()> {
        let table = self.table()?;
        let (Some(library), files) = (table.library_of(script), table.saved_files()) else { return Ok(()) };
        let all = |values: Vec<trace::Value>| values.into_iter().map(Value::from).collect();
        for (occasion, path) in self.traces()? {
            let returned = |line: io::Result<trace::Line>| {
                if let Event::Return { call, .. } = line.ok()?.event { Some(call) } else { None }
            };
            let returned: FxHashSet<_> = trace::lines(&path)?.filter_map(returned).collect();
            let (heap, mut is_async) = (RecordedHeap::new(&table, &files), FxHashMap::default());
            for (number, line) in (1..).zip(trace::lines(&path)?) {
                let seen = match heap.advance(line?) {
                    Event::Start { .. } => Seen::Start,
                    Event::Call { code, values, .. } if code < table.functions.len() && returned.contains(&number) => {
                        let Some(function) = heap.span_of(code) else { continue };
                        is_async.insert(number, table.functions[code].is_async);
                        Seen::Call { number, function, arguments: all(values) }
                    }
                    Event::Return { call, value, receiver } => {
                        let (value, is_promised) = (Value::from(value), is_async.get(&call) == Some(&true));
                        if is_promised
                            && value.as_object().is_some_and(|id| heap.object(id).kind == snapshot::Kind::Promise)
                        {
                            continue;
                        }
                        Seen::Gave { number: call, value, receiver: receiver.into(), is_promised }
                    }
                    Event::Resolved { call, value } => {
                        Seen::Gave { number: call, value: value.into(), receiver: Value::Undefined, is_promised: true }
                    }
                    Event::Callback { closure: Some(id), caller, values, .. } if caller == library || caller < 0 => {
                        Seen::CalledBack { closure: ObjectId(id), arguments: all(values) }
                    }
                    Event::Emit { emitter, values, .. } => {
                        Seen::Emitted { emitter: emitter.into(), arguments: all(values) }
                    }
                    _ => continue,
                };
                listener(&heap, occasion, seen);
            }
        }
        Ok(())
    }
}
