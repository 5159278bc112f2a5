//! Finds a target and checks it. A library from DefinitelyTyped often needs more than it says, and gets further tries.

use std::time::{Duration, Instant};

use report::rules::{missing_member, missing_module, module_shape};
use report::{Status, some_of};

use super::Job;
use crate::error::{Error, NEEDS_REACT_NATIVE};
use crate::fixing::Outcome;
use crate::limits::{MAX_UNLISTED_PEERS, MISSING_SHOWN};
use crate::paths::Names;
use crate::pipeline::Need;
use crate::resolve::{Manifest, split_specifier};
use crate::target::{self, Choice, Fit, Release, Request, Supplies, Target};

/// A library that needs this package needs a phone's runtime.
const REACT_NATIVE: &str = "react-native";

pub struct Reached {
    pub found: Result<Target, Error>,
    pub outcome: Outcome,
    /// The time to find the target, installing included.
    pub resolving: Duration,
}

impl Job {
    pub(super) fn reach(&self, request: &Request, mut choice: Choice, rename: &dyn Fn(&mut Names)) -> Reached {
        let attempt = |choice: &Choice| {
            let start = Instant::now();
            let mut found = Target::find(request, choice).map_err(|error| match request {
                Request::Installed(name) if self.settings.dependencies => target::as_dependency(name, error),
                _ => error,
            });
            let resolving = start.elapsed();
            found.iter_mut().for_each(|target| rename(&mut target.names));
            Reached { outcome: self.check(found.as_mut()), found, resolving }
        };
        let mut best = attempt(&choice);
        let mut need = best.outcome.need.clone();
        while let Some(supplies) = need.and_then(|need| best.supplying(&need, &choice.supplies)) {
            choice.supplies = supplies;
            let mut next = attempt(&choice);
            need = next.outcome.need.clone();
            next.resolving += best.resolving;
            match next.outcome.report.status {
                Status::Checked if choice.supplies.has_page && lacks_all(&next.outcome.report) => {
                    let (report, why) =
                        (&mut best.outcome.report, "loading it after its hosts does not add what its types declare");
                    match report.status {
                        Status::Skipped => {
                            report.reason =
                                Some(format!("{why}. It may need a call first, which a set-up script can make"))
                        }
                        _ => report.notices.push(why.to_owned()),
                    }
                    break;
                }
                Status::Checked => best = next.with_notices(&choice.supplies),
                // Why it fails with its peers says more than that it lacks them.
                Status::Failed if next.found.is_ok() && !choice.supplies.has_page => best = next,
                _ if next.found.is_ok() && cause(&next.outcome.report) == cause(&best.outcome.report) => {}
                _ => best
                    .outcome
                    .report
                    .notices
                    .extend(next.outcome.report.reason.map(|it| format!("with more supplied to it, {it}"))),
            }
        }
        best.explain();
        best
    }
}

impl Reached {
    /// What the next try gets, if anything is left to give.
    fn supplying(&self, need: &Need, given: &Supplies) -> Option<Supplies> {
        self.found.as_ref().ok()?.release.as_ref().filter(|_| !self.needs_react_native())?;
        match need {
            Need::Page => (!given.has_page).then(|| Supplies { has_page: true, ..given.clone() }),
            Need::Module(specifier) => {
                let name = split_specifier(specifier)?.0.to_owned();
                let is_new = !given.peers.contains(&name) && given.peers.len() < MAX_UNLISTED_PEERS;
                is_new.then(|| Supplies { peers: [&given.peers[..], &[name]].concat(), ..given.clone() })
            }
        }
    }

    fn needs_react_native(&self) -> bool {
        let library =
            self.found.iter().filter_map(|target| target.library_folder.as_deref()).map(Manifest::read_or_empty);
        let is_listed = library.into_iter().any(|it| it.dependencies().any(|(name, _)| name == REACT_NATIVE));
        match &self.outcome.need {
            Some(Need::Module(specifier)) if split_specifier(specifier).is_some_and(|it| it.0 == REACT_NATIVE) => true,
            need => need.is_some() && is_listed && self.outcome.report.status == Status::Failed,
        }
    }

    fn with_notices(mut self, supplies: &Supplies) -> Self {
        let (Ok(target), peers) = (&mut self.found, some_of(supplies.peers.iter().cloned(), MISSING_SHOWN)) else {
            return self;
        };
        let hosts = target.hosts.as_ref().map(|hosts| match hosts.is_empty() {
            true => "it was loaded as in a page, where `window` is the global object".to_owned(),
            false => format!(
                "it was loaded as in a page, after {}",
                some_of(hosts.iter().map(|it| target.names.file(it)), MISSING_SHOWN)
            ),
        });
        let peers = (!peers.is_empty())
            .then(|| format!("it requires {peers} without listing that, which was installed for it"));
        let notices: Vec<_> = peers.into_iter().chain(hosts).collect();
        target.notices.extend(notices.clone());
        self.outcome.report.notices.extend(notices);
        self
    }

    fn explain(&mut self) {
        let (needs_react_native, report) = (self.needs_react_native(), &mut self.outcome.report);
        if needs_react_native {
            report.reason = Some(format!("{NEEDS_REACT_NATIVE}: {}", report.reason.take().unwrap_or_default()));
            return;
        }
        let Some(Release { name, version, fit }) = self.found.as_ref().ok().and_then(|target| target.release.as_ref())
        else {
            return;
        };
        let why = match (fit, report.status) {
            (Fit::Newest | Fit::Nearest, Status::Checked) if lacks_most(report) => {
                format!(
                    "{name}@{version} lacks most of what they declare, so that package seems only to share the name"
                )
            }
            (Fit::Nearest, Status::Failed) if self.outcome.need.is_some() => {
                format!("the nearest may be another library: {}", report.reason.take().unwrap_or_default())
            }
            _ => return,
        };
        let reason = format!("npm has no release of the version that its types name, and {why}");
        self.outcome = report::Target::skipped(report.name.clone(), reason.clone()).into();
        self.found = Err(Error::Skipped(reason));
    }
}

/// The reason without the place, which can differ with the environment.
fn cause(report: &report::Target) -> Option<&str> {
    report.reason.as_deref()?.split(" (at ").next()
}

fn absences(report: &report::Target) -> usize {
    let rules = [missing_member::RULE.name, missing_module::RULE.name, module_shape::RULE.name];
    report.all_findings().filter(|finding| rules.contains(&finding.rule.as_str())).count()
}

fn lacks_most(report: &report::Target) -> bool {
    2 * absences(report) > report.coverage.checked
}

fn lacks_all(report: &report::Target) -> bool {
    absences(report) >= report.coverage.checked
}
