//! Tells a change's own findings from those that were there before it.

use std::collections::HashMap;
use std::path::PathBuf;

use report::{AcceptedBy, Finding, Severity, Status};
use serde::{Deserialize, Serialize};

use crate::target::Request;

/// A target as it stood at the ref.
#[derive(Clone, Serialize, Deserialize)]
pub struct Base {
    pub reference: String,
    /// `None` for a target that the change adds.
    pub request: Option<Request>,
    /// The folder that holds the ref's files, and the root of the work tree that it stands for.
    pub copy: PathBuf,
    pub root: PathBuf,
    /// The change reaches the target only through a dependency.
    pub indirect: bool,
}

impl Base {
    /// Sets aside the findings that `before` has too, and lists those that only it has.
    pub fn compare(&self, now: &mut report::Target, before: report::Target) {
        let reference = &self.reference;
        match (now.status, before.reason.as_ref()) {
            (Status::Failed, Some(_)) if self.indirect && now.reason == before.reason => {
                let reason = now.reason.take().unwrap_or_default();
                let reason =
                    format!("it only depends on the change, and cannot be checked at {reference} either: {reason}");
                *now = report::Target::skipped(std::mem::take(&mut now.name), reason);
            }
            (Status::Failed, Some(_)) => now.notices.push(format!("it cannot be checked at {reference} either")),
            (Status::Checked, Some(reason)) => {
                now.notices
                    .push(format!("every finding counts as new, since it cannot be checked at {reference}: {reason}"));
            }
            (Status::Checked, None) => {
                let sides = [&*now, &before].map(|side| side.all_findings().collect::<Vec<_>>());
                let [mut is_old, remains] = pair_off([&sides[0], &sides[1]]).map(Vec::into_iter);
                now.accept(|_| is_old.next()?.then_some((AcceptedBy::Ref, None)));
                let gone = before.findings.into_iter().zip(remains).filter(|(_, remains)| !remains).map(|(old, _)| old);
                now.fixed = gone.filter(|old| old.severity != Severity::Note && !now.failed_at(&old.entry)).collect();
            }
            _ => {}
        }
    }
}

/// For each finding of either side, whether the other side has it.
///
/// An id changes when its overload stops being the first, or when a new export gives its member a shorter path. The
/// same mismatch on the same line of text is then still the same finding.
fn pair_off(sides: [&[&Finding]; 2]) -> [Vec<bool>; 2] {
    let keys: [fn(&Finding) -> Vec<&str>; 3] =
        [|it| [vec![&it.id[..]], wording(it)].concat(), wording, |it| vec![&it.id]];
    let [mut now, mut before] = sides.map(|side| vec![false; side.len()]);
    for key in keys {
        let mut unpaired: HashMap<Vec<&str>, Vec<usize>> = HashMap::new();
        for (at, finding) in sides[1].iter().enumerate().filter(|(at, _)| !before[*at]).rev() {
            unpaired.entry(key(finding)).or_default().push(at);
        }
        for (finding, paired) in sides[0].iter().zip(&mut now).filter(|(_, paired)| !**paired) {
            if let Some(old) = unpaired.get_mut(&key(finding)).and_then(Vec::pop) {
                (*paired, before[old]) = (true, true);
            }
        }
    }
    [now, before]
}

fn wording(finding: &Finding) -> Vec<&str> {
    let line = finding.declaration.excerpt.iter().flat_map(|it| [it.before.trim(), &it.marked, it.after.trim()]);
    [&finding.entry[..], &finding.rule, &finding.declaration.file, &finding.expected].into_iter().chain(line).collect()
}
