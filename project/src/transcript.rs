//! What was asked about declaration files, and the answers. The same answers mean the same declarations.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use source::SourceFile;
use tscore::{Host, ImportMode};

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Question {
    Read(PathBuf),
    Module {
        specifier: String,
        from: PathBuf,
        is_import: Option<bool>,
    },
    Types {
        name: String,
        from: PathBuf,
    },
    Lib(String),
    /// A manifest above a file says which package the file belongs to.
    Manifest(PathBuf),
}

/// In the order of asking, since finding a package is what allows reading it.
pub type Transcript = Vec<(Question, String)>;

#[derive(Default)]
pub struct Minutes(Mutex<IndexMap<Question, String>>);

impl Minutes {
    pub fn read(&self, path: &Path, file: Result<Arc<SourceFile>, String>) -> Result<Arc<SourceFile>, String> {
        self.note(Question::Read(path.to_owned()), || of_file(&file));
        file
    }

    pub fn found(&self, question: Question, path: Option<PathBuf>) -> Option<PathBuf> {
        self.note(question, || of_path(path.as_deref()));
        path
    }

    fn note(&self, question: Question, answer: impl FnOnce() -> String) {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(question).or_insert_with(answer);
    }

    pub fn transcript(&self) -> Transcript {
        let asked = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let files = asked.keys().filter_map(|it| if let Question::Read(path) = it { Some(path) } else { None });
        let folders: BTreeSet<_> = files.flat_map(|file| file.ancestors().skip(1)).collect();
        let manifests: Vec<_> =
            folders.into_iter().map(|it| (Question::Manifest(it.into()), of_manifest(it))).collect();
        asked.into_iter().chain(manifests).collect()
    }
}

pub fn still_holds(transcript: &Transcript, host: &dyn Host) -> bool {
    let answer = |question: &Question| match question {
        Question::Read(path) => of_file(&host.read(path)),
        Question::Module { specifier, from, is_import } => {
            let mode = is_import.map(|it| if it { ImportMode::Import } else { ImportMode::Require });
            of_path(host.resolve_module(specifier, from, mode).as_deref())
        }
        Question::Types { name, from } => of_path(host.resolve_types(name, from).as_deref()),
        Question::Lib(name) => of_path(host.resolve_lib(name).as_deref()),
        Question::Manifest(folder) => of_manifest(folder),
    };
    transcript.iter().all(|(question, earlier)| answer(question) == *earlier)
}

fn of_file(file: &Result<Arc<SourceFile>, String>) -> String {
    file.as_ref().map_or_else(Clone::clone, |it| blake3::hash(it.text().as_bytes()).to_string())
}

fn of_path(path: Option<&Path>) -> String {
    format!("{path:?}")
}

fn of_manifest(folder: &Path) -> String {
    let path = Some(folder.join("package.json")).filter(|it| it.is_file());
    path.map(|it| of_file(&source::read(&it).map_err(|error| error.to_string()))).unwrap_or_default()
}
