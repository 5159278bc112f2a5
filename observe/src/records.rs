//! The folder that holds the recorder, its instructions, and what it has noted.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use check::Occasion;
use serde::{Deserialize, Serialize};

use crate::instrument::Table;

macro_rules! scripts {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("../recorder/", $name)))),*] };
}

const SCRIPTS: [(&str, &str); 7] =
    scripts!("preload.cjs", "files.cjs", "describe.cjs", "record.cjs", "hooks.mjs", "contained.cjs", "loopback.cjs");
const TABLE: &str = "table.json";
/// The folder of each occasion's traces.
const TRACES: [(Occasion, &str); 4] = [
    (Occasion::Command, "traces"),
    (Occasion::ShippedTest, "tests"),
    (Occasion::Example, "examples"),
    (Occasion::Hindered, "hindered"),
];

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Records {
    folder: PathBuf,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Config<'a> {
    pub libraries: Vec<LibraryFiles>,
    pub has_es_modules: bool,
    pub contained: Option<Contained<'a>>,
}

#[derive(Serialize)]
pub struct LibraryFiles {
    pub entries: Vec<PathBuf>,
    pub files: BTreeSet<PathBuf>,
    pub folder: Option<PathBuf>,
}

#[derive(Serialize)]
pub struct Contained<'a> {
    pub name: &'a str,
    pub folder: &'a Path,
    pub entry: &'a Path,
    /// Each file's owner, and the number of its rewritten text among the replies.
    pub prepared: BTreeMap<PathBuf, (i32, usize)>,
    /// What to ask of a server that an example starts.
    pub routes: Vec<String>,
}

impl Records {
    pub(crate) fn start(folder: &Path) -> io::Result<Self> {
        let mut folders = ["requests", "replies"].into_iter().chain(TRACES.map(|(_, name)| name));
        folders.try_for_each(|name| fs::create_dir(folder.join(name)))?;
        SCRIPTS.iter().try_for_each(|(name, text)| fs::write(folder.join(name), text))?;
        Ok(Self { folder: folder.to_owned() })
    }

    pub(crate) fn configure(&self, config: &Config) -> io::Result<()> {
        fs::write(self.folder.join("config.json"), serde_json::to_vec(config)?)
    }

    pub(crate) fn finish(&self, table: &Table) -> io::Result<()> {
        fs::write(self.folder.join(TABLE), serde_json::to_vec(table)?)
    }

    pub(crate) fn add_trace(&self, number: usize, occasion: Occasion, trace: &[u8]) -> io::Result<()> {
        fs::write(self.folder.join(TRACES[occasion as usize].1).join(format!("{number:04}")), trace)
    }

    pub(crate) fn table(&self) -> io::Result<Table> {
        Ok(serde_json::from_slice(&fs::read(self.folder.join(TABLE))?)?)
    }

    /// One for each process or thread: the surest first, and of those the earliest.
    pub(crate) fn traces(&self) -> io::Result<Vec<(Occasion, PathBuf)>> {
        let mut all = Vec::new();
        for (occasion, name) in TRACES {
            for entry in fs::read_dir(self.folder.join(name))? {
                all.push((occasion, entry?.path()));
            }
        }
        all.sort();
        Ok(all)
    }
}
