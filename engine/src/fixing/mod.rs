//! `--fix` and `--diff`: applies fixes in memory, proves them, and makes the new files or a patch.

mod compiler;
mod generated;
mod groups;
mod new_tests;
mod patch;
mod pull_request;
mod search;
mod sharing;
mod tests;
mod uses;

pub use groups::groups;

use std::path::PathBuf;

use project::files::Replacement;
use project::target::Target;
use project::{Context, Error};
use report::{Finding, Status};
use serde::{Deserialize, Serialize};

use self::sharing::Sharers;
use crate::outcome::Outcome;
use crate::own_files::{Edited, OwnFiles, Texts};

/// Each field is the flag of that name in docs/cli.md.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Fixes {
    pub fix: bool,
    pub diff: bool,
    pub unsafe_fixes: bool,
    pub relative: bool,
}

/// A target that has been checked, and how to check it again.
pub struct Subject<'a> {
    pub target: Target,
    pub first: Outcome,
    pub check: Check<'a>,
    pub open: Open<'a>,
    pub new_modules: NewModules<'a>,
    /// The edit of its version, if it is checked against a later release, and the findings which that has settled.
    pub raised: Option<(repair::Edit, Vec<Finding>)>,
}

/// The files to make, given what has been repaired.
pub type NewModules<'a> = Box<dyn Fn(&Target, &[Finding]) -> Vec<(PathBuf, Result<String, Error>)> + 'a>;

pub type Check<'a> = Box<dyn Fn(&mut Target) -> Outcome + 'a>;
/// The findings that nothing accepts.
pub type Open<'a> = Box<dyn Fn(&report::Target) -> Vec<Finding> + 'a>;

/// What came of some targets that are checked together.
#[derive(Default, Serialize, Deserialize)]
pub struct Answer {
    /// As the files stand.
    pub reports: Vec<report::Target>,
    /// Under `--fix`, the reports that hold once the files are written.
    repaired: Option<Vec<report::Target>>,
    rewrites: Vec<Rewrite>,
    /// The declaration files that a fix for one of them might edit.
    pub declarations: Vec<PathBuf>,
    /// It all came from the cache.
    pub is_reused: bool,
}

#[derive(Serialize, Deserialize)]
struct Rewrite {
    path: PathBuf,
    /// `None` for a new file.
    before: Option<String>,
    after: String,
}

impl Subject<'_> {
    fn check_with(&mut self, texts: &Texts) -> Outcome {
        self.target.edited = Some(std::sync::Arc::new(Edited::new(&self.target, texts)));
        (self.check)(&mut self.target)
    }
}

/// Fixes targets that may share declaration files, one after another. A fix for one must hold for all.
pub fn run(mut subjects: Vec<Subject>, flags: Fixes) -> Answer {
    let mut answer = Answer::from(subjects.iter().map(|it| it.first.report.clone()).collect::<Vec<_>>());
    let (mut texts, mut after) = (Texts::new(), answer.reports.clone());
    for (at, fixed) in after.iter_mut().enumerate() {
        let mut subject = subjects.remove(at);
        answer.declarations.extend(repair::Files::own(&OwnFiles::of(&subject.target)));
        match fix(&mut subject, Sharers::new(&mut subjects, &texts), &texts, flags) {
            Ok(found) => {
                (answer.reports[at], *fixed, texts) = (found.before, found.after, found.texts);
                found.rewrites.into_iter().for_each(|rewrite| answer.add(rewrite));
            }
            Err(error) => {
                answer.reports[at] = refused(subject.first.report.clone(), &error, subject.target.context());
                fixed.clone_from(&answer.reports[at]);
            }
        }
        subjects.insert(at, subject);
    }
    if flags.diff {
        answer.reports.iter_mut().zip(after).for_each(|(report, after)| report.repaired = after.repaired);
        answer.attach_patch(&subjects, flags.relative);
        return answer;
    }
    // The fixes for a later target may have moved or settled the findings of an earlier one.
    for (subject, report) in subjects.iter_mut().zip(&mut after).rev().skip(1).filter(|(_, it)| !it.is_unfixed) {
        let (repaired, notices) = (std::mem::take(&mut report.repaired), std::mem::take(&mut report.notices));
        *report = report::Target { repaired, notices, ..subject.check_with(&texts).report };
    }
    Answer { repaired: flags.fix.then_some(after), ..answer }
}

fn fix<'s, 'a>(
    subject: &'s mut Subject<'a>,
    sharers: Sharers<'s, 'a>,
    texts: &Texts,
    flags: Fixes,
) -> Result<search::Found, Error> {
    let has_fixes = subject.first.report.findings.iter().any(|it| it.fix.is_some());
    if let Some(why) = OwnFiles::of(&subject.target).refusal().filter(|_| flags.fix && has_fixes) {
        return Err(Error::Usage(format!("{why}. --diff prints the fixes as a patch")));
    }
    let mut found = search::run(subject, sharers, texts, flags.unsafe_fixes)?;
    let files = OwnFiles::of(&subject.target);
    let may_write = flags.diff || files.refusal().is_none();
    for (path, text) in (subject.new_modules)(&subject.target, &found.after.repaired).into_iter().filter(|_| may_write)
    {
        let name = subject.target.names.file(&path);
        let notice = match text {
            Ok(_) if !path.ancestors().find(|it| it.exists()).is_some_and(|it| files.holds(it)) => continue,
            Ok(after) => {
                found.rewrites.push(Rewrite { path, before: None, after });
                format!("{name} is new, and comes from a draft")
            }
            Err(error) => subject.target.names.in_text(&format!("{name} could not be drafted: {error}")),
        };
        [&mut found.before, &mut found.after].into_iter().for_each(|it| it.notices.push(notice.clone()));
    }
    let settled: Vec<_> = subject
        .target
        .untyped_modules()
        .into_iter()
        .filter(|it| found.rewrites.iter().any(|new| Some(&new.path) == it.declarations.as_ref()))
        .map(|it| it.notice())
        .collect();
    [&mut found.before, &mut found.after].into_iter().for_each(|it| it.notices.retain(|it| !settled.contains(it)));
    if let Some((edit, settled)) = subject.raised.take() {
        let file = &edit.span.file;
        let after =
            repair::Patch::within(&source::Span::new(file, 0, file.text().len() as u32), std::slice::from_ref(&edit));
        found.rewrites.push(Rewrite { path: file.path().to_owned(), before: Some(file.text().to_owned()), after });
        found.before.findings.extend(settled.clone());
        found.after.repaired.extend(settled);
    }
    let notices = pull_request::complete(&subject.target, &found.after, texts, &mut found.rewrites)?;
    [&mut found.before, &mut found.after].into_iter().for_each(|it| it.notices.extend(notices.clone()));
    // The next target starts from these.
    found
        .texts
        .extend(found.rewrites.iter().map(|it| (it.path.clone(), source::SourceFile::new(&it.path, it.after.clone()))));
    Ok(found)
}

/// The findings stay in the report, and the run ends as one that could not do its job.
fn refused(report: report::Target, why: &Error, context: &Context) -> report::Target {
    let reason = context.names().in_text(&format!("nothing was fixed: {why}"));
    report::Target { status: Status::Failed, reason: Some(reason), is_unfixed: true, repaired: Vec::new(), ..report }
}

impl From<Vec<report::Target>> for Answer {
    fn from(reports: Vec<report::Target>) -> Self {
        Self { reports, ..Self::default() }
    }
}

impl Answer {
    pub fn edited_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.rewrites.iter().map(|rewrite| &rewrite.path)
    }

    /// Takes in the reports of targets that had nothing to fix, each at its position.
    pub fn insert(&mut self, position: usize, report: report::Target) {
        self.repaired.iter_mut().for_each(|repaired| repaired.insert(position, report.clone()));
        self.reports.insert(position, report);
    }

    fn add(&mut self, rewrite: Rewrite) {
        match self.rewrites.iter_mut().find(|known| known.path == rewrite.path) {
            Some(known) => known.after = rewrite.after,
            None => self.rewrites.push(rewrite),
        }
    }

    /// The first target that has a fix carries the one patch.
    fn attach_patch(&mut self, subjects: &[Subject], is_relative: bool) {
        let carrier =
            self.reports.iter().position(|it| !it.repaired.is_empty()).or((!self.rewrites.is_empty()).then_some(0));
        let patch =
            carrier.map_or(Ok(String::new()), |at| patch::unified(&subjects[at].target, &self.rewrites, is_relative));
        for (at, report) in self.reports.iter_mut().enumerate().filter(|(_, it)| !it.is_unfixed) {
            match &patch {
                Ok(patch) => report.patch = Some(if Some(at) == carrier { patch.clone() } else { String::new() }),
                Err(error) => *report = refused(std::mem::take(report), error, subjects[at].target.context()),
            }
        }
    }

    /// Under `--fix`, writes all the files or none. Gives the reports that then hold.
    pub fn settle(self, context: &Context) -> Vec<report::Target> {
        let Some(repaired) = self.repaired else { return self.reports };
        let prepared: Result<Vec<_>, _> = self.rewrites.iter().map(Rewrite::prepare).collect();
        match prepared.and_then(|replacements| replacements.into_iter().try_for_each(Replacement::commit)) {
            Ok(()) => repaired,
            Err(error) => self.reports.into_iter().map(|report| refused(report, &error, context)).collect(),
        }
    }
}

impl Rewrite {
    /// Replacing a file needs no right to write it, so that is asked for here.
    fn prepare(&self) -> Result<Replacement, Error> {
        let cannot = Error::file("write", &self.path);
        if self.before.is_none() {
            project::files::create_parent(&self.path)?;
            return Replacement::prepare(&self.path, &self.encoded()?.1);
        }
        if self.path.metadata().map_err(cannot)?.permissions().readonly() {
            return Err(Error::Package(format!(
                "{} is read-only. --diff prints the fixes as a patch",
                self.path.display()
            )));
        }
        std::fs::File::options().append(true).open(&self.path).map_err(cannot)?;
        Replacement::prepare(&self.path, &self.encoded()?.1)
    }

    /// The bytes that the file has, and those that it is to have.
    fn encoded(&self) -> Result<(Vec<u8>, Vec<u8>), Error> {
        if self.before.is_none() && !self.path.exists() {
            return Ok((Vec::new(), self.after.clone().into_bytes()));
        }
        let (old, shown) = (std::fs::read(&self.path).map_err(Error::file("read", &self.path))?, self.path.display());
        if ![self.before.as_ref(), Some(&self.after)].contains(&Some(&source::decode(old.clone()))) {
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
        Rewrite { path, before: Some("checked".to_owned()), after: "fixed".to_owned() }
    };
    let rewrites = [("a.d.ts", "checked"), ("b.d.ts", "edited by its author")].map(rewrite).into();
    let reports = vec![report::Target::default()];
    let answer = Answer { repaired: Some(reports.clone()), rewrites, ..reports.into() };
    assert!(
        answer.settle(&Context::default())[0]
            .reason
            .as_ref()
            .unwrap()
            .contains("b.d.ts has changed since it was checked")
    );
    assert_eq!(std::fs::read_to_string(folder.path().join("a.d.ts")).unwrap(), "checked");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
