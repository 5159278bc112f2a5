//! The file system as the declaration core sees it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use source::SourceFile;
use tscore::{FileCache, FileGraph, FileNode, Host, ImportMode};

use crate::context::Context;
use crate::error::Error;
use crate::paths::real;
use crate::resolve::{Fallbacks, TypeResolver, bounds, is_declaration};
use crate::support;
use crate::transcript::{Minutes, Question, Transcript};

#[derive(Default)]
pub struct FileHost {
    pub context: Arc<Context>,
    types: TypeResolver,
    /// The folders in which declarations may be read, besides those of the packages that they name.
    folders: Vec<PathBuf>,
    parsed: FileCache,
    minutes: Minutes,
    graph: Mutex<FileGraph>,
    standard_library: OnceLock<Result<PathBuf, Error>>,
    node_types: OnceLock<Result<PathBuf, Error>>,
}

impl FileHost {
    pub fn new(context: &Arc<Context>, fallbacks: Fallbacks) -> Self {
        Self { context: context.clone(), types: TypeResolver::new(fallbacks), ..Self::default() }
    }

    /// For a declaration file that the user named. `others` are the files that were named with it.
    pub fn around(context: &Arc<Context>, types: &Path, others: &[PathBuf]) -> Self {
        let mut host = Self::new(context, Fallbacks::default());
        types.parent().into_iter().for_each(|folder| host.allow(folder));
        let inside = others.iter().map(PathBuf::as_path).chain([context.working()]);
        let common = inside.filter_map(|other| types.ancestors().find(|folder| other.starts_with(folder)));
        host.folders.extend(common.filter(|folder| !bounds::is_shared(folder)).map(Path::to_owned));
        host
    }

    /// Lets the declarations in a folder be read, and those in the project around it.
    pub fn allow(&mut self, folder: &Path) {
        self.folders.push(bounds::surroundings(folder).to_owned());
    }

    pub fn types(&self) -> &TypeResolver {
        &self.types
    }

    /// The file and all that it uses, directly or not.
    pub fn reach(&self, file: &Path) -> Vec<Arc<FileNode>> {
        self.graph().reach(self, file)
    }

    /// The other files that a file names itself.
    pub fn used_by(&self, file: &Path) -> Vec<Arc<FileNode>> {
        self.graph().used_by(self, file)
    }

    pub(crate) fn transcript(&self) -> Transcript {
        self.minutes.transcript()
    }

    fn graph(&self) -> MutexGuard<'_, FileGraph> {
        self.graph.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Why the standard library or Node's types were asked for and not found. No result counts without them.
    pub fn support_error(&self) -> Option<&Error> {
        self.support().find_map(|found| found.as_ref().err())
    }

    fn support(&self) -> impl Iterator<Item = &Result<PathBuf, Error>> {
        [&self.standard_library, &self.node_types].into_iter().filter_map(OnceLock::get)
    }

    /// A finding quotes its declaration, so a name or a link must not pass another file off as one.
    fn may_read(&self, path: &Path) -> bool {
        let file = real(path);
        let is_within = self.folders.iter().chain(self.support().flatten()).any(|folder| file.starts_with(folder));
        let is_source = !file.file_name().unwrap_or_default().to_string_lossy().contains(".d.");
        let below = |folder: &PathBuf| file.strip_prefix(folder).ok();
        let is_hidden = self
            .folders
            .iter()
            .filter_map(below)
            .any(|inside| inside.iter().take_while(|part| *part != "node_modules").any(bounds::is_hidden));
        is_declaration(&file) && !(is_source && is_hidden) && (is_within || self.types.has_found_package_of(&file))
    }
}

impl Host for FileHost {
    fn read(&self, path: &Path) -> Result<Arc<SourceFile>, String> {
        let file = match path.exists() && !self.may_read(path) {
            true => Err(format!("{} is not a declaration file of this project, so it is not read", path.display())),
            false => source::read(path).map_err(|error| error.to_string()),
        };
        self.minutes.read(path, file)
    }

    fn cache(&self) -> Option<&FileCache> {
        Some(&self.parsed)
    }

    fn resolve_module(&self, specifier: &str, from: &Path, mode: Option<ImportMode>) -> Option<PathBuf> {
        let is_import = mode.map(|it| it == ImportMode::Import);
        let question = Question::Module { specifier: specifier.into(), from: from.into(), is_import };
        self.minutes.found(question, self.types.import(specifier, from, mode))
    }

    fn resolve_types(&self, name: &str, from: &Path) -> Option<PathBuf> {
        let found = self.types.import(name, from, None).or_else(|| {
            let bundled = (name == "node")
                .then(|| self.node_types.get_or_init(|| support::node_types(&self.context)).as_ref().ok())??;
            self.types.in_package(bundled, ".", ImportMode::Require)
        });
        self.minutes.found(Question::Types { name: name.into(), from: from.into() }, found)
    }

    fn resolve_lib(&self, name: &str) -> Option<PathBuf> {
        let folder = self.standard_library.get_or_init(|| support::typescript_lib(&self.context)).as_ref().ok()?;
        let file = match name.to_ascii_lowercase().as_str() {
            "es6" => "es2015".to_owned(),
            "es7" => "es2016".to_owned(),
            other => other.to_owned(),
        };
        self.minutes.found(Question::Lib(name.into()), Some(folder.join(format!("lib.{file}.d.ts"))))
    }
}
