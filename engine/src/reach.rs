//! Finds a target and checks it. A library from DefinitelyTyped often needs more than it says, and gets further tries.

use std::time::{Duration, Instant};

use project::Error;
use project::paths::Names;
use project::resolve::{Manifest, split_specifier};
use project::target::{self, Choice, Fit, Release, Request, Supplies, Target};
use report::rules::{missing_member, missing_module, module_shape};
use report::{Status, some_of};

use crate::limits::{MAX_UNLISTED_PEERS, MISSING_SHOWN};
use crate::outcome::Outcome;
use crate::pipeline::Need;
use crate::task::Task;

/// A library that needs this package needs a phone's runtime.
const REACT_NATIVE: &str = "react-native";
const ADDS_NOTHING: &str = "loading it after its hosts does not add what its types declare";

pub struct Reached {
    pub found: Result<Target, Error>,
    pub outcome: Outcome,
    /// The time to find the target, installing included.
    pub resolving: Duration,
}

impl Task<'_> {
    pub(super) fn reach(&self, request: &Request, mut choice: Choice, rename: &dyn Fn(&mut Names)) -> Reached {
        let mut best = self.attempt(request, &choice, rename);
        let mut need = best.outcome.need.clone();
        while let Some(supplies) = need.and_then(|need| best.supplying(&need, &choice.supplies)) {
            choice.supplies = supplies;
            let next = self.attempt(request, &choice, rename);
            need = next.outcome.need.clone().filter(|_| !next.adds_nothing(&choice.supplies));
            best = best.or(next, &choice.supplies);
        }
        if best.needs_react_native() {
            let report::Target { reason, obstacle, .. } = &mut best.outcome.report;
            *reason =
                Some(format!("it runs only in React Native, and not in Node: {}", reason.take().unwrap_or_default()));
            *obstacle = Some(report::Obstacle::Platform);
        }
        best
    }

    fn attempt(&self, request: &Request, choice: &Choice, rename: &dyn Fn(&mut Names)) -> Reached {
        let start = Instant::now();
        let mut found = Target::find(request, choice).map_err(|error| match request {
            Request::Installed(name) if self.job.settings.dependencies => {
                target::as_dependency(name, error, self.context)
            }
            _ => error,
        });
        let resolving = start.elapsed();
        found.iter_mut().for_each(|target| rename(&mut target.names));
        Reached { outcome: self.check(found.as_mut()), found, resolving }
    }
}

impl Reached {
    /// The better of this try and the next, which had more supplied to it.
    fn or(mut self, mut next: Self, supplies: &Supplies) -> Self {
        next.resolving += self.resolving;
        let report = &mut self.outcome.report;
        match next.outcome.report.status {
            // The next run may get further, so this one must not pass for all that can be done.
            _ if next.found.as_ref().is_err_and(Error::is_outage) => return next,
            _ if next.adds_nothing(supplies) && report.status == Status::Skipped => {
                report.reason =
                    Some(format!("{ADDS_NOTHING}. It may need a call first, which a set-up script can make"));
            }
            _ if next.adds_nothing(supplies) => report.notices.push(ADDS_NOTHING.to_owned()),
            Status::Checked => return next.with_notices(supplies),
            // Why it fails with its peers says more than that it lacks them.
            Status::Failed if next.found.is_ok() && !supplies.has_page => return next,
            _ if next.found.is_ok() && next.outcome.thrown.is_some() && next.outcome.thrown == self.outcome.thrown => {}
            _ if next.outcome.report.reason == report.reason => {}
            _ => report.notices.extend(next.outcome.report.reason.map(|it| format!("with more supplied to it, {it}"))),
        }
        self
    }

    /// Whether a page's script has loaded, and nothing that its types declare has come of it.
    fn adds_nothing(&self, supplies: &Supplies) -> bool {
        let report = &self.outcome.report;
        supplies.has_page && report.status == Status::Checked && absences(report) >= report.coverage.checked
    }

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
        let is_listed = || library.into_iter().any(|it| it.dependencies().any(|(name, _)| name == REACT_NATIVE));
        match &self.outcome.need {
            Some(Need::Module(specifier)) if split_specifier(specifier).is_some_and(|it| it.0 == REACT_NATIVE) => true,
            need => need.is_some() && self.outcome.report.status == Status::Failed && is_listed(),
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

    /// Why the release that was guessed may not be the library that the types describe.
    pub fn doubt(&self) -> Option<String> {
        let (Release { name, version, fit }, report) =
            (self.found.as_ref().ok()?.release.as_ref()?, &self.outcome.report);
        let why = match (fit, report.status) {
            (Fit::Newest | Fit::Nearest, Status::Checked) if 2 * absences(report) > report.coverage.checked => {
                format!(
                    "{name}@{version} lacks most of what they declare, so that package seems only to share the name"
                )
            }
            (Fit::Nearest, Status::Failed) if self.outcome.need.is_some() && !self.needs_react_native() => {
                format!("the nearest may be another library: {}", report.reason.as_deref().unwrap_or_default())
            }
            _ => return None,
        };
        Some(format!("npm has no release of the version that its types name, and {why}"))
    }

    /// Skips a target whose library is in doubt, so that nothing is blamed on its types.
    pub fn unless_in_doubt(self) -> Self {
        let Some(reason) = self.doubt() else { return self };
        let outcome = report::Target::skipped(self.outcome.report.name, reason.clone()).into();
        Self { found: Err(Error::Skipped(reason)), outcome, resolving: self.resolving }
    }
}

fn absences(report: &report::Target) -> usize {
    let rules = [missing_member::RULE.name, missing_module::RULE.name, module_shape::RULE.name];
    report.all_findings().filter(|finding| rules.contains(&finding.rule.as_str())).count()
}
