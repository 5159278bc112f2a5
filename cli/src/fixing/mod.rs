//! `--fix` and `--diff`: applies fixes in memory, proves them, and makes the new files or a patch.

mod compiler;
mod files;
mod patch;
mod search;
mod uses;

pub use files::OwnFiles;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use report::{Finding, Offers, Status};
use serde::{Deserialize, Serialize};

use crate::args::FixArgs;
use crate::error::Error;
use crate::output::Replacement;
use crate::paths::Names;
use crate::target::Target;

/// The result of one check.
#[derive(Clone)]
pub struct Outcome {
    pub report: report::Target,
    /// By the finding's id.
    pub offers: HashMap<String, Offers>,
    pub need: Option<crate::pipeline::Need>,
}

impl From<report::Target> for Outcome {
    fn from(report: report::Target) -> Self {
        Self { report, offers: HashMap::new(), need: None }
    }
}

pub struct Terms<'a> {
    pub flags: FixArgs,

    pub check: &'a dyn Fn(&mut Target) -> Outcome,
    /// The findings that nothing accepts.
    pub open: &'a dyn Fn(&report::Target) -> Vec<Finding>,
}

#[derive(Serialize, Deserialize)]
pub struct Repaired {
    report: report::Target,
    rewrites: Vec<Rewrite>,
}

#[derive(Serialize, Deserialize)]
struct Rewrite {
    path: PathBuf,
    before: String,
    after: String,
}

/// The report on the files as they stand, and under `--fix` what is to be written.
pub fn run(mut target: Target, first: Outcome, terms: &Terms) -> (report::Target, Option<Repaired>) {
    let unfixed = first.report.clone();
    if terms.flags.fix && unfixed.is_read_only && unfixed.findings.iter().any(|it| it.fix.is_some()) {
        let why = "its types are in node_modules or a tarball, where an edit would not last. --diff prints the fixes as a patch";
        return (refused(unfixed, &Error::Usage(why.to_owned())), None);
    }
    let search::Found { mut before, mut after, rewrites, mut notices } = match search::run(&mut target, first, terms) {
        Ok(found) => found,
        Err(error) => return (refused(unfixed, &error), None),
    };
    notices.extend(files::generated_notice(&target, &rewrites));
    if terms.flags.fix {
        after.notices.extend(notices);
        return (unfixed, Some(Repaired { report: after, rewrites }));
    }
    before.notices.extend(notices);
    match patch::unified(&target, &rewrites) {
        Ok(patch) => (report::Target { patch: Some(patch), repaired: after.repaired, ..before }, None),
        Err(error) => (refused(before, &error), None),
    }
}

/// The findings stay in the report, and the run ends as one that could not do its job.
pub fn refused(report: report::Target, why: &Error) -> report::Target {
    let reason = Names::default().in_text(&format!("{}: {why}", report::NOT_FIXED));
    report::Target { status: Status::Failed, reason: Some(reason), ..report }
}

impl Repaired {
    /// Writes all the files or none, and gives the report that then holds.
    pub fn write(self) -> Result<report::Target, Error> {
        // Two targets can share a file.
        static WRITING: Mutex<()> = Mutex::new(());
        let _alone = WRITING.lock().unwrap_or_else(PoisonError::into_inner);
        let prepare = |rewrite: &Rewrite| Replacement::prepare(&rewrite.path, &rewrite.encoded()?.1);
        let replacements: Vec<_> = self.rewrites.iter().map(prepare).collect::<Result<_, _>>()?;
        replacements.into_iter().try_for_each(Replacement::commit).map(|()| self.report)
    }
}

impl Rewrite {
    /// The bytes that the file has, and those that it is to have.
    fn encoded(&self) -> Result<(Vec<u8>, Vec<u8>), Error> {
        let (old, shown) = (std::fs::read(&self.path).map_err(Error::file("read", &self.path))?, self.path.display());
        if ![&self.before, &self.after].contains(&&source::decode(old.clone())) {
            return Err(Error::Package(format!("{shown} has changed since it was checked. Run tscheck again")));
        }
        let lossy =
            || Error::Package(format!("{shown} cannot be written in its own encoding without loss. Save it as UTF-8"));
        source::encode_like(&old, &self.after).map(|new| (old.clone(), new)).ok_or_else(lossy)
    }
}

#[test]
fn no_file_is_written_if_one_has_changed_meanwhile() {
    let folder = tempfile::tempdir().unwrap();
    let rewrite = |(name, now): (&str, &str)| {
        let path = folder.path().join(name);
        std::fs::write(&path, now).unwrap();
        Rewrite { path, before: "checked".to_owned(), after: "fixed".to_owned() }
    };
    let rewrites = [("a.d.ts", "checked"), ("b.d.ts", "edited by its author")].map(rewrite).into();
    let error = Repaired { report: report::Target::default(), rewrites }.write().unwrap_err();
    assert!(error.to_string().contains("b.d.ts has changed since it was checked"));
    assert_eq!(std::fs::read_to_string(folder.path().join("a.d.ts")).unwrap(), "checked");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
