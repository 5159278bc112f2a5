//! What the package's own scripts say of a name: those that were loaded, and its builds for other platforms.

use std::cell::OnceCell;
use std::sync::Arc;

use check::{Claim, Step};
use source::SourceFile;
use triage::Elsewhere;
use unify::{Definition, Program};

use super::Run;
use crate::limits::MAX_OTHER_BUILD_BYTES;

pub struct OwnCode<'a> {
    run: &'a Run<'a>,
    program: &'a Program<'a>,
    loaded: OnceCell<Vec<Arc<SourceFile>>>,
    other_builds: OnceCell<Vec<Arc<SourceFile>>>,
}

impl<'a> OwnCode<'a> {
    pub fn new(run: &'a Run<'a>, program: &'a Program<'a>) -> Self {
        Self { run, program, loaded: OnceCell::new(), other_builds: OnceCell::new() }
    }

    pub fn loaded(&self) -> &[Arc<SourceFile>] {
        let is_own = |file: &&Arc<SourceFile>| self.run.owners.other_package(file.path()).is_none();
        self.loaded
            .get_or_init(|| self.program.loaded_files().unwrap_or_default().iter().filter(is_own).cloned().collect())
    }

    pub fn readme(&self) -> &str {
        self.run.readme_text()
    }

    fn other_builds(&self) -> &[Arc<SourceFile>] {
        self.other_builds.get_or_init(|| {
            let paths = self.run.target.other_builds.iter();
            let unloaded = paths.filter(|path| self.loaded().iter().all(|file| file.path() != *path));
            let small = unloaded.filter(|path| path.metadata().is_ok_and(|it| it.len() <= MAX_OTHER_BUILD_BYTES));
            small.filter_map(|path| source::read(path).ok()).collect()
        })
    }

    fn definition(&self, files: &[Arc<SourceFile>], name: &str) -> Definition {
        self.run.definitions.of(self.program, files, name)
    }

    /// Where a member of this name comes from, if not from what `claims` were found in.
    pub fn elsewhere(&self, name: &str, claims: &[Claim]) -> Option<Elsewhere> {
        let in_other_build = || self.definition(self.other_builds(), name) != Definition::Never;
        let is_claimed = claims.iter().any(|claim| claim.path.0.last() == Some(&Step::named(name)));
        match self.definition(self.loaded(), name) {
            // A bundle defines everything inside functions, so what exists already may only seem to come later.
            Definition::Later if !is_claimed => Some(Elsewhere::Later),
            Definition::Never => in_other_build().then_some(Elsewhere::OtherBuild),
            _ => {
                // The build for Node may load the other one, to borrow from it.
                let is_other =
                    |file: &&Arc<SourceFile>| self.run.target.other_builds.iter().any(|path| path == file.path());
                let (borrowed, own): (Vec<_>, Vec<_>) = self.loaded().iter().partition(is_other);
                let defines = |files: Vec<&Arc<_>>| {
                    self.definition(&files.into_iter().cloned().collect::<Vec<_>>(), name) != Definition::Never
                };
                (in_other_build() || (defines(borrowed) && defines(own))).then_some(Elsewhere::BothBuilds)
            }
        }
    }
}
