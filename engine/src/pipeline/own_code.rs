//! The package's own scripts: those that were loaded, and its builds for other platforms.

use std::cell::OnceCell;
use std::sync::Arc;

use model::PropertyUse;
use source::SourceFile;
use triage::Scripts;
use unify::Program;

use super::Run;
use crate::limits::MAX_OTHER_BUILD_BYTES;

pub struct OwnCode<'a> {
    run: &'a Run<'a>,
    pub program: &'a Program<'a>,
    loaded: OnceCell<Vec<Arc<SourceFile>>>,
    unloaded: OnceCell<Vec<Arc<SourceFile>>>,
}

impl<'a> OwnCode<'a> {
    pub fn new(run: &'a Run<'a>, program: &'a Program<'a>) -> Self {
        Self { run, program, loaded: OnceCell::new(), unloaded: OnceCell::new() }
    }

    pub fn loaded(&self) -> &[Arc<SourceFile>] {
        let is_own = |file: &&Arc<SourceFile>| self.run.owners.other_package(file.path()).is_none();
        self.loaded
            .get_or_init(|| self.program.loaded_files().unwrap_or_default().iter().filter(is_own).cloned().collect())
    }

    fn unloaded(&self) -> &[Arc<SourceFile>] {
        self.unloaded.get_or_init(|| {
            let paths = self.run.target.other_builds.iter();
            let unloaded = paths.filter(|path| self.loaded().iter().all(|file| file.path() != *path));
            let small = unloaded.filter(|path| path.metadata().is_ok_and(|it| it.len() <= MAX_OTHER_BUILD_BYTES));
            small.filter_map(|path| source::read(path).ok()).collect()
        })
    }

    pub fn use_of(&self, name: &str, scripts: Scripts) -> PropertyUse {
        if scripts == Scripts::Unloaded {
            return self.program.use_of(self.unloaded(), name);
        }
        let is_borrowed = |file: &SourceFile| self.run.target.other_builds.iter().any(|path| path == file.path());
        let files = self.loaded().iter().filter(|file| is_borrowed(file) == (scripts == Scripts::Borrowed));
        self.program.use_of(&files.cloned().collect::<Vec<_>>(), name)
    }
}
