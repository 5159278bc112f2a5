//! The other targets that use the declaration files which a fix edits.

use std::collections::HashSet;

use report::{Finding, Severity};

use super::Subject;
use crate::own_files::Texts;

pub struct Sharers<'s, 'a> {
    /// Each with the ids of its findings before the fixes.
    all: Vec<(&'s mut Subject<'a>, HashSet<String>)>,
}

impl<'s, 'a> Sharers<'s, 'a> {
    pub fn new(subjects: &'s mut [Subject<'a>], texts: &Texts) -> Self {
        let with_ids = |subject: &'s mut Subject<'a>| {
            let report = if texts.is_empty() { subject.first.report.clone() } else { subject.check_with(texts).report };
            (subject, report.all_findings().map(|it| it.id.clone()).collect())
        };
        Self { all: subjects.iter_mut().map(with_ids).collect() }
    }

    /// The errors and warnings that these texts would give them anew, each with its target's name.
    pub fn objections(&mut self, texts: &Texts) -> Vec<(String, Finding)> {
        let mut objections = Vec::new();
        for (subject, known) in &mut self.all {
            let report = subject.check_with(texts).report;
            let new = report.all_findings().filter(|it| it.severity != Severity::Note && !known.contains(&it.id));
            objections.extend(new.map(|finding| (report.name.clone(), finding.clone())));
        }
        objections
    }

    /// One that uses the file of a finding and does not have that finding. No check would show what a removal takes from it.
    pub fn without(&self, finding: &Finding) -> Option<&str> {
        let file = finding.declaration.span.as_ref()?.file.path();
        let uses_file =
            |subject: &Subject| repair::Files::own(&super::OwnFiles::of(&subject.target)).iter().any(|it| it == file);
        let (subject, _) =
            self.all.iter().find(|(subject, known)| !known.contains(&finding.id) && uses_file(subject))?;
        Some(&subject.first.report.name)
    }
}
