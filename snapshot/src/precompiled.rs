//! Keeps V8's compiled code for the agent and for jsdom. The latter halves the time that a browser takes to start.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use crate::launch::{Files, real_path};
use crate::process::{AGENT, Means, Process};
use crate::wire::LoadReply;
use crate::{Environment, Launch};

/// The name under which a process writes a pack in its working folder.
const WRITTEN: &str = "written.pack";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Agent,
    Jsdom,
}

/// The packs that a process reads, or the one that it writes.
#[derive(Default)]
pub struct Packs {
    agent: Option<PathBuf>,
    jsdom: Option<PathBuf>,
    written: Option<Subject>,
}

impl Packs {
    /// Those for this launch's Node, made now if there are none. Without them a process just starts slowly.
    pub fn of(launch: &Launch, means: Means) -> Self {
        let jsdom = match &launch.environment {
            Environment::Browser { jsdom } => Some(jsdom.join("node_modules/jsdom/package.json")),
            Environment::Node => None,
        };
        Self {
            agent: pack(launch, means, Subject::Agent, None),
            jsdom: jsdom.and_then(|manifest| pack(launch, means, Subject::Jsdom, Some(&manifest))),
            written: None,
        }
    }

    pub fn read(&self) -> impl Iterator<Item = &PathBuf> {
        self.agent.iter().chain(&self.jsdom)
    }

    /// The `packs` of the `Launch` in agent/boot.js.
    pub fn to_json(&self) -> serde_json::Value {
        let uses = |subject, pack: &Option<PathBuf>| {
            let read = pack.as_ref().map(|pack| pack.to_string_lossy().into_owned());
            serde_json::json!({ "read": read, "write": (self.written == Some(subject)).then_some(WRITTEN) })
        };
        serde_json::json!({ "agent": uses(Subject::Agent, &self.agent), "jsdom": uses(Subject::Jsdom, &self.jsdom) })
    }
}

fn pack(launch: &Launch, means: Means, subject: Subject, manifest: Option<&Path>) -> Option<PathBuf> {
    let cache = launch.cache.as_ref()?;
    let stamp = |path: &Path| path.metadata().and_then(|metadata| Ok((metadata.len(), metadata.modified()?))).ok();
    let inputs = [Some(launch.node.path()), manifest].map(|path| (path, path.and_then(stamp)));
    // V8 refuses code that was compiled under other flags, and they depend on the containment.
    let key = BuildHasherDefault::<DefaultHasher>::default().hash_one((inputs, AGENT, means.kernel));
    let pack = cache.join(format!("{}-{key:016x}.pack", if subject == Subject::Agent { "agent" } else { "jsdom" }));
    if !pack.is_file() {
        make(launch, means, subject, cache, &pack)?;
    }
    real_path(&pack).ok()
}

/// Every later library runs this code, so it comes from a process that has loaded none.
fn make(launch: &Launch, means: Means, subject: Subject, cache: &Path, pack: &Path) -> Option<()> {
    std::fs::create_dir_all(cache).ok()?;
    let partial = tempfile::NamedTempFile::new_in(cache).ok()?;
    let environment = if subject == Subject::Agent { Environment::Node } else { launch.environment.clone() };
    let launch = Launch {
        environment,
        setup: None,
        readable: Default::default(),
        footprint: crate::Footprint::Roomy,
        ..launch.of([])
    };
    let files = Files::of(&launch, Packs { written: Some(subject), ..Packs::default() }).ok()?;
    let mut process = Process::spawn(&launch, &files, means).ok()?;
    let LoadReply::Loaded(..) = process.loading_reply()? else { return None };
    std::fs::copy(process.working_folder().join(WRITTEN), partial.path()).ok()?;
    partial.as_file().sync_all().ok()?;
    // Another run may have made it meanwhile, and Landlock lets that run read only the very file that it made.
    let _ = partial.persist_noclobber(pack);
    Some(())
}
