//! Tells a change's own findings from those that were there before it.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use project::target::{Release, Request, Target};
use report::{AcceptedBy, Finding, Severity, Status};
use serde::{Deserialize, Serialize};

use super::place;
use crate::limits::UNREACHED_SHOWN;
use crate::pairing::Pairing;

/// A target as it stood at the ref.
#[derive(Clone, Serialize, Deserialize)]
pub struct Base {
    pub reference: String,
    /// `None` for a target that the change adds.
    pub request: Option<Request>,
    /// The folder that holds the ref's files, and the root of the work tree that it stands for.
    pub copy: PathBuf,
    pub root: PathBuf,
    /// The change reaches the target only through what it may use.
    pub indirect: bool,
    /// Builds that the change may have altered, and that the copy has from the work tree all the same.
    pub borrowed: Vec<PathBuf>,
    pub has_baseline: bool,
    /// The target's own declaration files that the change touches.
    pub changed: Vec<PathBuf>,
}

/// What the comparison needs to know of the work tree's target, beyond its report.
#[derive(Default)]
pub struct Present {
    pub release: Option<Release>,
    without_types: Vec<String>,
    /// The borrowed build that it loads.
    build: Option<String>,
    /// The changed declaration files that no entry uses.
    unreached: Vec<String>,
}

impl Present {
    pub fn of(target: &Target, base: &Base) -> Self {
        let files = target.entries.iter().flat_map(|entry| entry.scripts());
        let build = files.filter(|_| !base.borrowed.is_empty()).find_map(|file| build_behind(file, &base.borrowed));
        let build = build.map(|path| target.names.file(path));
        let mut unreached: BTreeSet<_> = base.changed.iter().filter(|file| file.exists()).collect();
        for entry in &target.entries {
            if !unreached.is_empty() {
                target.files.reach(&entry.types).iter().for_each(|file| _ = unreached.remove(&file.path));
            }
        }
        let unreached = unreached.into_iter().map(|file| target.names.file(file)).collect();
        Self { release: target.release.clone(), without_types: target.without_types.clone(), build, unreached }
    }

    pub fn unreached_notice(&self) -> Option<String> {
        let files = report::some_of(self.unreached.iter().cloned(), UNREACHED_SHOWN);
        (!files.is_empty()).then(|| format!("no entry uses {files}, so the change there was not checked"))
    }
}

/// The build that a script lies in, or that it names, as a tracked wrapper does.
fn build_behind<'a>(script: &Path, builds: &'a [PathBuf]) -> Option<&'a PathBuf> {
    builds.iter().find(|build| script.starts_with(build)).or_else(|| {
        let script_text = source::read(script).ok()?;
        let is_named =
            |stem: &str| ["/", ".", "'", "\""].iter().any(|end| script_text.text().contains(&format!("./{stem}{end}")));
        let mut nearby = builds.iter().filter(|build| build.parent().is_some_and(|folder| script.starts_with(folder)));
        nearby.find(|build| build.file_stem().is_some_and(|stem| is_named(&stem.to_string_lossy())))
    })
}

impl Base {
    pub fn changed_in_copy(&self) -> Vec<PathBuf> {
        self.changed.iter().filter_map(|file| Some(self.copy.join(file.strip_prefix(&self.root).ok()?))).collect()
    }

    /// Sets aside the findings that `before` has too, lists those that only it has, and fails a target that has lost
    /// an entry.
    pub fn compare(&self, now: &mut report::Target, present: &Present, before: report::Target) {
        let reference = &self.reference;
        let lost = lost_entries(now, present, &before);
        match (now.status, before.reason.as_ref()) {
            (Status::Failed, Some(reason))
                if self.indirect && now.reason == before.reason && !now.is_partly_checked() && lost.is_empty() =>
            {
                let reason =
                    format!("it only depends on the change, and cannot be checked at {reference} either: {reason}");
                *now = report::Target::skipped(std::mem::take(&mut now.name), reason);
                return;
            }
            (Status::Failed, Some(_)) => now.notices.push(format!("it cannot be checked at {reference} either")),
            (Status::Checked, Some(reason)) => {
                let which = if before.is_partly_checked() { "finding of its root" } else { "finding" };
                now.notices
                    .push(format!("every {which} counts as new unless a baseline lists it, since it cannot be checked at {reference}: {reason}"));
            }
            _ => {}
        }
        if let Some(library) =
            before.library.as_ref().filter(|_| present.release.is_some() && before.library != now.library)
        {
            now.notices.push(format!("at {reference} it describes {library}, and was checked against that"));
        }
        self.sort_findings(now, present, before);
        if now.status == Status::Checked && !lost.is_empty() {
            now.status = Status::Failed;
            now.reason =
                Some(format!("these entries could be checked at {reference}, and cannot now: {}", lost.join(", ")));
        }
    }

    fn sort_findings(&self, now: &mut report::Target, present: &Present, before: report::Target) {
        let reference = &self.reference;
        let Pairing { earlier, remains } = pair_off(now, &before);
        let excuses_some = earlier.iter().take(now.findings.len()).any(Option::is_some);
        let may_hide = excuses_some || now.entries.iter().any(|entry| entry.status == Status::Failed);
        let build = present.build.as_ref().filter(|_| may_hide);
        match build {
            Some(build) if self.has_baseline => now.notices.push(format!(
                "git has no {build} from {reference}, so the baseline alone decides which findings are old"
            )),
            Some(build) => now.notices.push(format!(
                "git has no {build} from {reference}, so both sides ran today's build, and what this change broke in the \
                 JavaScript passes as old. To catch that, add a baseline"
            )),
            None => {}
        }
        if build.is_none() || !self.has_baseline {
            let mut earlier = earlier.into_iter();
            now.accept(|_| earlier.next()?.map(|_| (AcceptedBy::Ref, None)));
        }
        let gone = before.findings.into_iter().zip(remains).filter(|(_, remains)| !remains).map(|(old, _)| old);
        let was_sought = |entry: &String| {
            now.status == Status::Checked && !now.failed_at(entry) && !present.without_types.contains(entry)
        };
        now.fixed = gone.filter(|old| old.severity != Severity::Note && was_sought(&old.entry)).collect();
    }
}

/// The subpaths that loaded before and are still exported, but now fail in one more way or have no types.
fn lost_entries(now: &report::Target, present: &Present, before: &report::Target) -> Vec<String> {
    let failing = now.entries.iter().filter(|entry| entry.status == Status::Failed).map(|entry| &entry.subpath);
    let failing = failing.filter(|it| before.loaded_at(it) && !(before.failed_at(it) && now.loaded_at(it))).cloned();
    let untyped = present.without_types.iter().filter(|it| before.loaded_at(it)).map(|it| format!("{it} (no types)"));
    let mut lost: Vec<_> = failing.chain(untyped).collect();
    lost.dedup();
    lost
}

/// An id changes when a parameter is renamed, when its overload stops being the first, or when a new export gives its
/// member a shorter path. The same mismatch in the same declaration is then still the same finding.
fn pair_off<'a>(now: &'a report::Target, before: &'a report::Target) -> Pairing {
    let [now, before] = [now, before].map(|side| side.all_findings().collect::<Vec<_>>());
    let signature = |it: &&'a Finding| (&it.entry, &it.rule, &it.parameters);
    let mut pairing = Pairing::new(now.len(), before.len());
    pairing.by(&now, &before, |it| Some((signature(it), &it.id, &it.expected)));
    pairing.by(&now, &before, |it| Some((signature(it), &it.path, &it.expected)));
    pairing.by(&now, &before, |it| {
        Some((signature(it), &it.declaration.file, place::of(it.declaration.span.as_ref()?), &it.expected))
    });
    pairing.by(&now, &before, |it| Some((signature(it), &it.path)));
    pairing.by(&now, &before, |it| Some(&it.id));
    pairing
}
