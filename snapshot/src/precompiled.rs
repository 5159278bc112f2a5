//! Keeps V8's compiled code for jsdom, which halves the time that a browser takes to start.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::path::{Path, PathBuf};

use crate::launch::Files;
use crate::process::{Means, Process};
use crate::wire::LoadReply;
use crate::{Environment, Launch};

/// The pack for this launch's Node and jsdom, made now if there is none. Without one, jsdom just loads slowly.
pub fn pack_for(launch: &Launch, means: Means) -> Option<PathBuf> {
    let Environment::Browser { jsdom, cache: Some(cache) } = &launch.environment else { return None };
    let stamp = |path: &Path| path.metadata().and_then(|metadata| Ok((metadata.len(), metadata.modified()?))).ok();
    let inputs =
        [launch.node.path(), &jsdom.join("node_modules/jsdom/package.json")].map(|path| (path.to_owned(), stamp(path)));
    // V8 refuses code that was compiled under other flags, and they depend on the containment.
    let key = (inputs, include_str!("../agent/precompiled.js"), means.kernel);
    let pack = cache.join(format!("jsdom-{:016x}.pack", BuildHasherDefault::<DefaultHasher>::default().hash_one(key)));
    if !pack.is_file() {
        make(launch, means, cache, &pack)?;
    }
    crate::launch::real_path(&pack).ok()
}

/// Every later library runs this code, so it comes from a process that has loaded none.
fn make(launch: &Launch, means: Means, cache: &Path, pack: &Path) -> Option<()> {
    std::fs::create_dir_all(cache).ok()?;
    let partial = tempfile::NamedTempFile::new_in(cache).ok()?;
    let launch = Launch { loads: Vec::new(), setup: None, readable: Default::default(), ..launch.clone() };
    let mut process = Process::spawn(&launch, &Files::of(&launch, Pack::Write).ok()?, means).ok()?;
    let LoadReply::Loaded(..) = process.loading_reply()? else { return None };
    std::fs::copy(process.working_folder().join(WRITTEN), partial.path()).ok()?;
    partial.as_file().sync_all().ok()?;
    partial.persist(pack).ok().map(drop)
}

/// The name under which a process writes a pack in its working folder.
pub const WRITTEN: &str = "jsdom.pack";

pub enum Pack {
    Read(Option<PathBuf>),
    Write,
}
