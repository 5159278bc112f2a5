//! The file of findings that a project has accepted.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use model::FindingId;
use project::resolve::Manifest;
use project::target::{Request, definitely_typed};
use project::{Context, Error, paths};
use report::rules::nullable_return;
use report::{AcceptedBy, Evidence, Finding, Obstacle, Severity, Status};
use serde::{Deserialize, Serialize};

use crate::pairing::Pairing;
use crate::{Levels, Settings, target_keys, versioned};

const VERSION: u32 = 1;

/// The ids of the entries for a target that cannot be checked. No rule has this name.
const NOT_LOADED: &str = "unchecked:load";
const NOT_INSTALLED: &str = "unchecked:install";

pub struct Baseline {
    path: PathBuf,
    /// The real folder that holds the file.
    home: PathBuf,
    file: File,
}

/// What a run looked at, and how.
pub struct Search<'a> {
    pub context: &'a Context,
    pub request: &'a Request,
    pub settings: &'a Settings,
    pub levels: &'a Levels,
}

/// A target's entries, by id.
type Listed = BTreeMap<String, Known>;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[serde(rename = "$schema", default, skip_serializing_if = "Option::is_none")]
    schema: Option<String>,
    version: u32,
    /// By the target's key.
    targets: BTreeMap<String, Listed>,
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Known {
    /// For people to fill in.
    reason: String,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    parameters: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence: Option<Evidence>,
}

impl Baseline {
    /// A file that is about to be written need not exist.
    pub fn read(path: &Path, may_be_new: bool, context: &Context) -> Result<Self, Error> {
        let (shown, path) = (context.shown(&context.working().join(path)), &context.working().join(path));
        let file = if path.exists() {
            let text = source::read(path)?;
            versioned::parse(text.text(), VERSION)
                .map_err(|error| Error::Settings(format!("the baseline {shown} {error}")))?
        } else if may_be_new {
            File { schema: None, version: VERSION, targets: BTreeMap::new() }
        } else {
            return Err(Error::Settings(format!(
                "the baseline {shown} does not exist. Add --update-baseline to write it"
            )));
        };
        let home = paths::real(&paths::real(path).with_file_name(""));
        Ok(Self { path: path.into(), home, file })
    }

    /// Accepts the target's findings that are listed, and names the listed ones that are gone.
    pub fn apply(&self, target: &mut report::Target, search: &Search) {
        let keys = target_keys::of(search.request, &target.name, &self.home, search.context);
        let Some(listed) = keys.iter().find_map(|key| self.file.targets.get(key)) else { return };
        if let Some(known) = obstacle(target, search.request).and_then(|id| listed.get(id)) {
            let reason =
                if known.reason.is_empty() { target.reason.take().unwrap_or_default() } else { known.reason.clone() };
            (target.status, target.reason) =
                (Status::Skipped, Some(format!("the baseline accepts that it cannot be checked: {reason}")));
        }
        let Pairing { earlier, remains } = pair_off(target, listed);
        let gone = listed.iter().zip(remains).filter(|(_, remains)| !remains).map(|(entry, _)| entry);
        target.stale = gone.filter(|(id, known)| search.covers(id, known, target)).map(|(id, _)| id.clone()).collect();
        let reasons: Vec<_> = listed.values().map(|known| Some(&known.reason).filter(|it| !it.is_empty())).collect();
        let mut earlier = earlier.into_iter();
        target.accept(|_| Some((AcceptedBy::Baseline, reasons[earlier.next()??].cloned())));
    }

    /// Lists the target's errors and warnings. Reasons stay, and so does whatever this run could not have found.
    pub fn update(&mut self, target: &report::Target, search: &Search) {
        let mut keys = target_keys::of(search.request, &target.name, &self.home, search.context);
        let old = keys.iter().find_map(|key| self.file.targets.remove(key)).unwrap_or_default();
        let Pairing { earlier, remains } = pair_off(target, &old);
        let unsought =
            old.iter().zip(remains).filter(|((id, known), remains)| !remains && !search.covers(id, known, target));
        let mut listed: Listed = unsought.map(|((id, known), _)| (id.clone(), known.clone())).collect();
        if let Some(id) = obstacle(target, search.request) {
            listed.retain(|other, _| !is_obstacle(other));
            let reason = old.get(id).map(|known| known.reason.clone()).unwrap_or_default();
            listed.insert(
                id.to_owned(),
                Known { reason, message: target.reason.clone().unwrap_or_default(), ..Known::default() },
            );
        }
        let reasons: Vec<_> = old.into_values().map(|known| known.reason).collect();
        for (finding, earlier) in listable(target).zip(earlier) {
            if finding.severity != Severity::Note || earlier.is_some() {
                let known = Known {
                    reason: earlier.map(|at| reasons[at].clone()).unwrap_or_default(),
                    message: finding.message.clone(),
                    parameters: finding.parameters.clone(),
                    evidence: Some(finding.evidence),
                };
                listed.insert(finding.id.clone(), known);
            }
        }
        self.file.targets.insert(keys.swap_remove(0), listed);
    }

    /// The listed targets that the project no longer has.
    pub fn gone(&self, requests: &[Request], context: &Context) -> Vec<String> {
        target_keys::unmatched(self.file.targets.keys(), requests, &self.home, context)
    }

    pub fn remove(&mut self, key: &str) {
        self.file.targets.remove(key);
    }

    /// Changes the file as it is now. Other runs may be updating it too, so each waits for its turn.
    pub fn rewrite(&mut self, context: &Context, change: impl FnOnce(&mut Self)) -> Result<(), Error> {
        project::files::create_parent(&self.path)?;
        let _turn = project::files::lock_beside(&self.path)?;
        *self = Self::read(&self.path, true, context)?;
        change(self);
        self.file.targets.retain(|_, listed| !listed.is_empty());
        project::files::write_file(&self.path, &report::to_json(&self.file))
    }
}

/// The id for a failure that will be the same in the next run, unlike a timeout or a crash. A project can mend its own
/// code, unless that needs what tscheck cannot give.
fn obstacle(target: &report::Target, request: &Request) -> Option<&'static str> {
    let is_another_s_code = || match request {
        Request::Installed(_) | Request::Release(..) => true,
        Request::Folder(folder) => definitely_typed::collection(&Manifest::read_or_empty(folder)).is_some(),
        _ => false,
    };
    match target.obstacle.filter(|_| target.status == Status::Failed && target.findings.is_empty())? {
        Obstacle::Install => Some(NOT_INSTALLED),
        Obstacle::Platform => Some(NOT_LOADED),
        Obstacle::Load => is_another_s_code().then_some(NOT_LOADED),
    }
}

fn is_obstacle(id: &str) -> bool {
    [NOT_LOADED, NOT_INSTALLED].contains(&id)
}

/// A finding that a comment silences needs no entry.
fn listable(target: &report::Target) -> impl Iterator<Item = &Finding> {
    let accepted = target.accepted.iter().filter(|accepted| accepted.by != AcceptedBy::Comment);
    target.findings.iter().chain(accepted.map(|accepted| &accepted.finding))
}

/// Pairs the listable findings with the entries.
///
/// The end of an id changes when a parameter is renamed or the overload stops being the first, and can then pass to
/// another overload. So the parameter types come before the id. An entry that lacks them has only its message.
fn pair_off(target: &report::Target, listed: &Listed) -> Pairing {
    #[derive(Clone, Copy)]
    struct Item<'a> {
        id: FindingId<'a>,
        parameters: Option<&'a str>,
        message: &'a str,
        /// An entry follows its message only if it has no parameters.
        is_by_message: bool,
    }
    let now = listable(target).map(|it| Item {
        id: FindingId::read(&it.id),
        parameters: it.parameters.as_deref(),
        message: &it.message,
        is_by_message: true,
    });
    let before = listed.iter().map(|(id, known)| {
        let parameters = known.parameters.as_deref();
        Item { id: FindingId::read(id), parameters, message: &known.message, is_by_message: parameters.is_none() }
    });
    let (now, before): (Vec<_>, Vec<_>) = (now.collect(), before.collect());
    let mut pairing = Pairing::new(now.len(), before.len());
    pairing.by(&now, &before, |it| Some((it.id, it.parameters?)));
    pairing.by(&now, &before, |it| Some((it.id.without_suffix(), it.parameters?)));
    pairing.by(&now, &before, |it| it.is_by_message.then_some((it.id, it.message)));
    pairing.by(&now, &before, |it| it.is_by_message.then_some((it.id.without_suffix(), it.message)));
    pairing.by(&now, &before, |it| Some(it.id));
    // Calls name a member of a result by the first way that they found to it, and another run may find another.
    pairing.by(&now, &before, |it| Some((it.id.within_result()?, it.message)));
    // The file has room for one entry to an id, so findings that share an id share it.
    let by_id: HashMap<_, _> = now.iter().zip(&pairing.earlier).filter_map(|(it, at)| Some((it.id, (*at)?))).collect();
    for (item, earlier) in now.iter().zip(&mut pairing.earlier) {
        *earlier = earlier.or(by_id.get(&item.id).copied());
    }
    // A finding that is now blamed on another line takes over the entries of those where it showed.
    let positions: BTreeMap<_, _> = listed.keys().zip(0..).collect();
    for (finding, earlier) in listable(target).zip(&mut pairing.earlier) {
        for &position in finding.formerly.iter().filter_map(|id| positions.get(id)) {
            pairing.remains[position] = true;
            earlier.get_or_insert(position);
        }
    }
    pairing
}

impl Search<'_> {
    /// Whether this run looked where an entry was found, in the way that it was found. Only then can it be stale.
    fn covers(&self, id: &str, known: &Known, target: &report::Target) -> bool {
        if is_obstacle(id) {
            return target.status == Status::Checked && !target.failed_at(".") && self.settings.entries.is_empty();
        }
        let settings = self.settings;
        let FindingId { rule, entry: subpath, .. } = FindingId::read(id);
        let chosen =
            settings.entries.is_empty() || settings.entries.iter().any(|it| project::target::is_match(it, subpath));
        let rule_applied = (!report::rules::UNDER_MISSING.iter().any(|it| it.name == rule) || settings.missing)
            && (rule != nullable_return::RULE.name || !settings.no_strict_null);
        let phase_ran = match known.evidence {
            Some(Evidence::Snapshot) => true,
            Some(Evidence::Analysis) => !settings.no_analysis,
            Some(Evidence::Call) | None => !settings.no_calls && !settings.no_analysis,
        };
        let was_checked =
            target.status == Status::Checked && !target.failed_at(subpath) && settings.path.is_none() && !settings.used;
        was_checked && chosen && phase_ran && rule_applied && !self.levels.is_off(rule)
    }
}
