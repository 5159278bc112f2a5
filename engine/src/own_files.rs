//! Which files a fix may edit, and how they read while fixes are being tried.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use project::resolve::{self, Manifest};
use project::target::Target;
use project::{FileHost, paths};
use source::SourceFile;
use tscore::{FileCache, Host, ImportMode};

/// The texts that differ from the files on disk.
pub type Texts = BTreeMap<PathBuf, Arc<SourceFile>>;

pub fn edited(texts: &Texts, patch: &repair::Patch) -> Texts {
    let new = patch.texts().map(|(file, text)| (file.path().to_owned(), SourceFile::new(file.path(), text)));
    texts.clone().into_iter().chain(new).collect()
}

pub struct OwnFiles<'a> {
    target: &'a Target,
    /// The package of the declarations, or for a pair outside any package their own folder.
    pub folder: PathBuf,
    host: Arc<dyn Host>,
}

impl<'a> OwnFiles<'a> {
    pub fn of(target: &'a Target) -> Self {
        let of_pair = || {
            let types = &target.entries.first()?.types;
            Manifest::enclosing_folder(types).or(types.parent()).map(Path::to_owned)
        };
        Self { target, folder: target.types_folder.clone().or_else(of_pair).unwrap_or_default(), host: target.host() }
    }

    pub fn reading(self, texts: &Texts) -> Self {
        Self { host: Arc::new(Edited::new(self.target, texts)), ..self }
    }

    pub fn is_installed(&self) -> bool {
        self.folder.iter().any(|part| part == "node_modules")
    }

    /// Why `--fix` does not write these files.
    pub fn refusal(&self) -> Option<&'static str> {
        match self.is_installed() || self.target.is_unpacked {
            true => Some("its types are in node_modules or a tarball, where an edit would not last"),
            false => self.target.is_linked_outside.then_some("its types are linked from outside this project"),
        }
    }

    /// A link may lead out of the package.
    pub fn holds(&self, file: &Path) -> bool {
        let is_inside = |folder: &PathBuf| {
            paths::real(file)
                .strip_prefix(paths::real(folder))
                .is_ok_and(|it| it.iter().all(|part| part != "node_modules"))
        };
        self.folders().any(is_inside)
    }

    fn folders(&self) -> impl Iterator<Item = &PathBuf> {
        let is_installed = |folder: &Path| folder.iter().any(|part| part == "node_modules");
        // A companion that was only installed beside a folder of the user's is not theirs to edit.
        let companions = self.target.folders().skip(1).filter(move |it| is_installed(it) == self.is_installed());
        std::iter::once(&self.folder).chain(companions)
    }
}

impl repair::Files for OwnFiles<'_> {
    fn is_own(&self, file: &Path) -> bool {
        resolve::script_name(&file.to_string_lossy()).is_some() && self.holds(file)
    }

    fn describe_other_code(&self) -> bool {
        self.target.has_browser_build
    }

    fn are_linted(&self) -> bool {
        self.target.release.is_some()
    }

    fn own(&self) -> Vec<PathBuf> {
        let mut reached = BTreeSet::new();
        for entry in &self.target.entries {
            if !reached.contains(&entry.types) {
                reached.extend(self.target.files.reach(&entry.types).iter().map(|file| file.path.clone()));
            }
        }
        reached.into_iter().filter(|file| self.folders().any(|it| file.starts_with(it)) && self.is_own(file)).collect()
    }

    fn read(&self, file: &Path) -> Option<Arc<SourceFile>> {
        self.host.read(file).ok()
    }

    fn resolve(&self, specifier: &str, from: &Path) -> Option<PathBuf> {
        self.target.files.resolve_module(specifier, from, None)
    }
}

/// The file system with some files replaced.
pub struct Edited {
    files: Arc<FileHost>,
    texts: Texts,
    parsed: FileCache,
}

impl Edited {
    pub fn new(target: &Target, texts: &Texts) -> Self {
        Self { files: target.files.clone(), texts: texts.clone(), parsed: FileCache::default() }
    }
}

impl Host for Edited {
    fn read(&self, path: &Path) -> Result<Arc<SourceFile>, String> {
        self.texts.get(path).cloned().map_or_else(|| self.files.read(path), Ok)
    }

    fn cache(&self) -> Option<&FileCache> {
        Some(&self.parsed)
    }

    fn resolve_module(&self, specifier: &str, from: &Path, mode: Option<ImportMode>) -> Option<PathBuf> {
        self.files.resolve_module(specifier, from, mode)
    }

    fn resolve_types(&self, name: &str, from: &Path) -> Option<PathBuf> {
        self.files.resolve_types(name, from)
    }

    fn resolve_lib(&self, name: &str) -> Option<PathBuf> {
        self.files.resolve_lib(name)
    }
}
