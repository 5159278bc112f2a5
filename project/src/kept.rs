//! A value that is kept between runs for as long as nothing changes that a target's check could depend on.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::fingerprint::Fingerprint;
use crate::target::Target;
use crate::transcript::{self, Transcript};
use crate::{cache, files, paths};

/// tscheck's own file is among the inputs, so no release reads what another has written here.
const RESULTS: &str = "results";

#[derive(Serialize, Deserialize)]
struct Entry<T> {
    /// What resolution gave, and the tools.
    description: String,
    files: Fingerprint,
    declarations: Transcript,
    value: T,
}

/// The place of one target's value under one set of settings.
pub struct Slot<'a, T> {
    target: &'a Target,
    cache: PathBuf,
    path: PathBuf,
    description: String,
    /// As they were before the check.
    files: Fingerprint,
    earlier: Option<Entry<T>>,
}

impl<'a, T: Serialize + DeserializeOwned> Slot<'a, T> {
    /// `scripts` are further files that the check runs.
    pub fn open(target: &'a Target, settings: &str, scripts: &[PathBuf]) -> Result<Self, Error> {
        let cache = paths::real(&cache::named_root()?);
        let place = (target.context().working(), &target.name, &target.library_folder, target.hosts.is_some());
        let path = cache.join(RESULTS).join(digest(&format!("{place:?} {settings}")));
        let earlier: Option<Entry<T>> = read(&path);
        let files = Fingerprint::of(&target.input_files()?, &cache, earlier.as_ref().map(|it| &it.files));
        let scripts: Vec<_> = scripts.iter().map(|it| std::fs::read(it).ok().map(|it| blake3::hash(&it))).collect();
        let description = digest(&format!("{} {scripts:?}", target.description()?));
        Ok(Self { target, cache, path, description, files, earlier })
    }

    /// The earlier value, if it still holds.
    pub fn take(&mut self) -> Option<T> {
        let entry = self.earlier.take().filter(|it| {
            it.description == self.description
                && it.files.is_like(&self.files)
                && transcript::still_holds(&it.declarations, &*self.target.files)
        })?;
        if entry.files == self.files {
            return Some(entry.value);
        }
        // Without the new stamps, the next run would only be slower.
        let entry = Entry { files: self.files.clone(), ..entry };
        let _ = write(&self.path, &entry);
        Some(entry.value)
    }

    /// Keeps nothing if a file has changed since the slot was opened, since the check may have seen either state.
    pub fn keep(self, value: T) -> Result<(), Error> {
        let files = Fingerprint::of(&self.target.input_files()?, &self.cache, Some(&self.files));
        if !files.is_like(&self.files) {
            return Ok(());
        }
        let declarations = self.target.files.transcript();
        write(&self.path, &Entry { description: self.description, files, declarations, value })
    }
}

fn digest(text: &str) -> String {
    blake3::hash(text.as_bytes()).to_string()
}

/// A file whose first line is not the digest of the rest is damaged, and counts as absent.
fn read<T: DeserializeOwned>(path: &Path) -> Option<T> {
    let text = std::fs::read_to_string(path).ok()?;
    let (_, body) = text.split_once('\n').filter(|(sum, body)| digest(body) == *sum)?;
    serde_json::from_str(body).ok()
}

fn write(path: &Path, entry: &impl Serialize) -> Result<(), Error> {
    let body = serde_json::to_string(entry).map_err(|error| Error::json(path, error.to_string()))?;
    files::create_parent(path)?;
    files::write_file(path, &format!("{}\n{body}", digest(&body)))
}
