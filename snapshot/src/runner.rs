//! A loaded library that answers requests. agent/serve.js is the other side.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};

use rustc_hash::FxHashMap;

use crate::cache::Cache;
use crate::heap::*;
use crate::limits::{OBJECTS_PER_REQUEST, READ_TIME_FACTOR};
use crate::process::Process;
use crate::scripts::{Script, shared_file};
use crate::starting::Outcomes;
use crate::wire::{CapturedReply, CodeReply, Described, ReadReply, Wire, WireCode};
use crate::{Containment, Error, Launch, Limits, Load};

/// Dropping it kills the process and removes its scratch folder.
pub struct Runner {
    pub(crate) loads: Outcomes,
    containment: Containment,
    pub(crate) limits: Limits,
    turn_limit: u64,
    cache: RwLock<Cache>,
    /// Taken before `cache`, and held until the reply is in it.
    link: Mutex<Link>,
}

pub(crate) struct Link {
    pub process: Process,
    scripts: FxHashMap<u32, Script>,
}

impl Runner {
    pub(crate) fn new(process: Process, launch: &Launch, loads: Outcomes, has_lexical_globals: bool) -> Self {
        let mut cache = Cache::default();
        cache.has_lexical_globals = has_lexical_globals;
        Self {
            loads,
            containment: process.containment().clone(),
            limits: launch.limits,
            turn_limit: launch.turn_limit().unwrap_or(u64::MAX),
            cache: RwLock::new(cache),
            link: Mutex::new(Link { process, scripts: FxHashMap::default() }),
        }
    }

    /// What came of one of the launch's loads.
    pub fn loaded(&self, load: &Load) -> Result<&Loaded, Error> {
        self.loads.get(load).expect("only the launch's own loads are asked for").as_ref().map_err(Error::clone)
    }

    pub fn containment(&self) -> Containment {
        self.containment.clone()
    }

    pub fn turn_limit(&self) -> u64 {
        self.turn_limit
    }

    /// Ends the process now, to give its memory back. What was read of the heap stays known.
    pub fn end(&self) {
        self.link().process.ending();
    }

    pub fn is_alive(&self) -> bool {
        self.link().process.is_alive()
    }

    /// Why the process is gone, if it is.
    pub fn cause_of_death(&self) -> Option<String> {
        let process = &mut self.link().process;
        (!process.is_alive()).then(|| process.ending().to_string())
    }

    /// Takes in what library code has done.
    pub(crate) fn move_on(&self, turns: u64, nearby: Vec<Described>) {
        let mut cache = self.cache_mut();
        cache.turns = cache.turns.saturating_add(turns);
        cache.invalidate();
        cache.add(nearby);
    }

    /// How often a metered library's loops have turned in all the calls so far: a measure of work that repeats.
    pub fn turns(&self) -> u64 {
        self.cache().turns
    }

    /// Starts the watch that [`Self::met_containment`] reads, and forgets what was refused before.
    pub fn watch_containment(&self) {
        self.met_containment();
    }

    /// Whether the library has tried to listen, connect, look up a host, start a process, exit or use a file out of
    /// its reach since this was last asked.
    pub fn met_containment(&self) -> bool {
        self.ask(&mut self.link(), &("refused",)) == Some(true)
    }

    /// The names that an ES module can import from a CommonJS file that has been loaded.
    pub fn importable(&self, file: &std::path::Path) -> Option<Vec<String>> {
        self.ask(&mut self.link(), &("importable", file))
    }

    /// The captured variables whose names appear in a function's text.
    pub fn closure(&self, function: ObjectId) -> Vec<(String, Value)> {
        let names: Vec<String> = self.ask(&mut self.link(), &("words", function.0)).unwrap_or_default();
        let values = self.captured(function, &names.iter().map(String::as_str).collect::<Vec<_>>());
        names.into_iter().zip(values).filter_map(|(name, value)| Some((name, value?))).collect()
    }

    fn ask<T: serde::de::DeserializeOwned>(&self, link: &mut Link, request: &impl serde::Serialize) -> Option<T> {
        link.process.ask(request, self.limits.call_time * READ_TIME_FACTOR)
    }

    fn fetch(&self, ids: &[ObjectId]) {
        let mut link = self.link();
        for batch in ids.chunks(OBJECTS_PER_REQUEST) {
            let cache = self.cache();
            let wanted: Vec<u32> = batch.iter().filter(|&&id| cache.get(id).is_none()).map(|id| id.0).collect();
            drop(cache);
            if !wanted.is_empty() {
                let objects = self.ask(&mut link, &("objects", wanted));
                self.cache_mut().add(objects.unwrap_or_default());
            }
        }
    }

    fn fetch_code(&self, ids: &[u32]) {
        let mut link = self.link();
        let (files, codes): CodeReply = self.ask(&mut link, &("code", ids)).unwrap_or_default();
        for (id, path, text) in files {
            link.scripts.entry(id).or_insert_with(|| Script::new(path, text));
        }
        let mut cache = self.cache_mut();
        for (&id, code) in ids.iter().zip(codes) {
            let code = code.and_then(|code| match code {
                WireCode::Source(script, offset) => link.scripts.get(&script)?.span_at(offset).map(Code::Source),
                WireCode::Bound(target, this, arguments) => {
                    let arguments = arguments.into_iter().map(|argument| argument.0).collect();
                    cache.can_bind(ObjectId(id), ObjectId(target)).then_some(Code::Bound {
                        target: ObjectId(target),
                        this: this.0,
                        arguments,
                    })
                }
            });
            cache.code.entry(ObjectId(id)).or_insert(code.unwrap_or(Code::Opaque));
        }
    }

    pub(crate) fn link(&self) -> MutexGuard<'_, Link> {
        self.link.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn cache(&self) -> RwLockReadGuard<'_, Cache> {
        self.cache.read().unwrap_or_else(PoisonError::into_inner)
    }

    fn cache_mut(&self) -> RwLockWriteGuard<'_, Cache> {
        self.cache.write().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Heap for Runner {
    fn files(&self) -> Option<Vec<Arc<source::SourceFile>>> {
        let files: Vec<(String, String)> = self.ask(&mut self.link(), &("files",))?;
        Some(files.into_iter().map(|(text, path)| shared_file(path, text)).collect())
    }

    fn global(&self) -> ObjectId {
        ObjectId(0)
    }

    fn object(&self, id: ObjectId) -> Arc<Object> {
        let known = self.cache().object(id);
        known.unwrap_or_else(|| {
            self.fetch(&[id]);
            self.cache_mut().give_up_on(id)
        })
    }

    fn prefetch(&self, ids: &[ObjectId]) {
        let cache = self.cache();
        let is_complete = ids.iter().all(|&id| cache.get(id).is_some());
        drop(cache);
        if !is_complete {
            self.fetch(ids);
        }
    }

    fn read(&self, id: ObjectId, key: &Key) -> Read {
        let question = (id, key.clone());
        let earlier = || self.cache().reads.get(&question).cloned();
        if let Some(read) = earlier().or_else(|| read_data(id, key, |id| Some(self.object(id)))) {
            return read;
        }
        let mut link = self.link();
        earlier().unwrap_or_else(|| {
            let reply: Option<ReadReply> = self.ask(&mut link, &("read", id.0, Wire::from(key)));
            let mut cache = self.cache_mut();
            let read = reply.map_or(Read::Unknown, |(value, nearby)| {
                cache.add(nearby);
                value.map_or(Read::Absent, |(value,)| Read::Value(value.0))
            });
            cache.reads.insert(question.clone(), read.clone());
            read
        })
    }

    fn code(&self, functions: &[ObjectId]) -> Vec<Code> {
        let cache = self.cache();
        let wanted: Vec<u32> = functions.iter().filter(|id| !cache.code.contains_key(id)).map(|id| id.0).collect();
        drop(cache);
        wanted.chunks(OBJECTS_PER_REQUEST).for_each(|batch| self.fetch_code(batch));
        let cache = self.cache();
        functions.iter().map(|id| cache.code.get(id).cloned().unwrap_or(Code::Opaque)).collect()
    }

    fn captured(&self, function: ObjectId, names: &[&str]) -> Vec<Option<Value>> {
        if names.is_empty() {
            return Vec::new();
        }
        let mut link = self.link();
        let (mut values, nearby): CapturedReply =
            self.ask(&mut link, &("captured", function.0, names)).unwrap_or_default();
        self.cache_mut().add(nearby);
        values.resize_with(names.len(), || None);
        values.into_iter().map(|value| value.map(|(value,)| value.0)).collect()
    }
}
