//! Whom something that the types leave out is meant for: the package's users, or its own code.

use std::sync::Arc;

use check::{Breach, Observation, Omission, Unlisted};
use model::{Sort, Step};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::Knowledge;
use crate::limits::{FLOOD_OF_MEMBERS, MANY_UNADVERTISED, SIBLINGS_IN_MANUAL};

impl dyn Knowledge + '_ {
    /// Whether a test uses it, or the manual or a doc comment tells of it.
    pub(crate) fn is_documented(&self, observation: &Observation) -> bool {
        let Some(name) = name_of(observation) else { return false };
        let is_member = matches!(observation.breach, Breach::Undeclared(_));
        let comment = observation.implementation.as_ref().and_then(check::doc::doc_comment);
        observation.way.observed.is_some()
            || self.manual().mentions(name)
            || comment.is_some_and(|it| is_member || it.contains(&**name))
    }
}

fn name_of(observation: &Observation) -> Option<&Arc<str>> {
    match observation.claim.path.0.last()? {
        Step::Member(key) => key.as_name(),
        Step::Input { parameter, option } => Some(option.as_ref().unwrap_or(parameter)),
        _ => None,
    }
}

/// An undeclared member that no test uses, and that is no other name for a declared one.
struct Doubtful<'a> {
    path: &'a [Step],
    holder: &'a [Step],
    omission: &'a Omission,
    sort: Option<Sort>,
    has_comment: bool,
    is_deprecated: bool,
    /// Its code is a dependency's.
    is_borrowed: bool,
    is_in_manual: bool,
    /// The package's own code reads or calls something of this name. `None` if that may as well be an array's or a map's.
    is_used: Option<bool>,
    /// Its own object uses it. For a setting, nothing does.
    is_of_no_use_outside: bool,
}

impl Doubtful<'_> {
    /// Code reads a setting because users write it.
    fn may_be_machinery(&self) -> bool {
        self.is_used == Some(true) && !self.has_comment && !self.is_in_manual && !self.omission.is_setting
    }

    fn parts(&self) -> [&[Step]; 2] {
        [self.holder, &self.path[self.holder.len()..]]
    }
}

/// Weighs one entry's undeclared members against each other. docs/triage.md has the table.
pub struct Audience<'a> {
    package: &'a dyn Knowledge,
    internal: FxHashSet<&'a [Step]>,
}

impl<'a> Audience<'a> {
    pub fn new(observations: &'a [Observation], package: &'a dyn Knowledge) -> Self {
        let (mut undeclared, mut doubtful) = (FxHashSet::default(), Vec::new());
        for observation in observations {
            let (Breach::Undeclared(omission), path) = (&observation.breach, &observation.claim.path.0[..]) else {
                continue;
            };
            let Some(name) = name_of(observation).filter(|_| undeclared.insert(path)) else { continue };
            if !omission.is_alias && observation.way.observed.is_none() {
                let (usage, code) = (package.use_in_loaded(name), observation.implementation.as_ref());
                doubtful.push(Doubtful {
                    path,
                    holder: &path[..path.len() - 1],
                    omission,
                    sort: observation.seen.first().map(model::Sketch::sort),
                    has_comment: code.and_then(check::doc::doc_comment).is_some(),
                    is_deprecated: code.is_some_and(|it| check::doc::Doc::of(it).deprecation.is_some()),
                    is_borrowed: code.is_some_and(|it| package.other_package(it.file.path()).is_some()),
                    is_used: (!package.is_member_of_collections(name))
                        .then_some(usage.is_read || usage.is_called_directly),
                    // The manual may mean the option.
                    is_in_manual: package.manual().mentions(name) && (omission.is_setting || !package.has_option(name)),
                    is_of_no_use_outside: match omission.is_setting {
                        true => !usage.is_read && !usage.is_spelt,
                        false => usage.is_read_from_this && !package.is_member_of_collections(name),
                    },
                });
            }
        }
        let (mut beside, mut machinery) = (FxHashMap::<_, usize>::default(), FxHashMap::<_, usize>::default());
        for member in &doubtful {
            *beside.entry(member.holder).or_default() += usize::from(!member.is_in_manual);
            let parts = member.parts().into_iter().filter(|_| member.may_be_machinery());
            parts.for_each(|part| *machinery.entry(part).or_default() += 1);
        }
        let mut thorough = FxHashMap::default();
        let mut is_internal = |member: &Doubtful<'a>| {
            let siblings = &member.omission.siblings;
            let is_left_out_of_manual = *thorough.entry(member.holder).or_insert_with(|| {
                let told = siblings.iter().filter(|it| package.manual().mentions(it)).count();
                told >= SIBLINGS_IN_MANUAL && 3 * told >= 2 * siblings.len()
            });
            let is_object = !matches!(member.sort, Some(Sort::Function | Sort::Class | Sort::Primitive));
            let weights = [
                (member.is_in_manual, 3),
                (member.has_comment, 1),
                (member.is_deprecated, -6),
                (member.is_borrowed && !member.holder.is_empty(), -3),
                (member.is_used != Some(true), 1),
                (
                    is_object && !member.omission.is_setting,
                    if member.is_in_manual || member.sort == Some(Sort::Other) { -1 } else { -2 },
                ),
                (member.is_of_no_use_outside, if member.omission.is_setting { -2 } else { -1 }),
                (is_left_out_of_manual && !member.is_in_manual, -1),
                (member.may_be_machinery() && member.parts().iter().any(|it| machinery[it] >= MANY_UNADVERTISED), -1),
                (member.is_used.is_some() && beside[member.holder] > siblings.len().max(FLOOD_OF_MEMBERS), -2),
                (undeclared.contains(member.holder), -3),
            ];
            weights.iter().filter(|it| it.0).map(|it| it.1).sum::<i32>() < 0
        };
        let mut internal: FxHashSet<_> = doubtful.iter().filter(|it| is_internal(it)).map(|it| it.path).collect();
        let within: Vec<_> = doubtful.iter().filter(|it| internal.contains(it.holder)).map(|it| it.path).collect();
        internal.extend(within);
        Self { package, internal }
    }

    pub fn is_internal(&self, observation: &Observation) -> bool {
        match (&observation.breach, name_of(observation)) {
            (Breach::Unlisted(Unlisted::Option(_)), Some(name))
                if observation.has(check::Circumstance::ReadByHelper) && self.package.has_option(name) =>
            {
                true
            }
            (Breach::Unlisted(Unlisted::Option(_)), Some(name)) => {
                !self.package.is_documented(observation) && self.package.use_in_loaded(name).is_given_own_value
            }
            _ if observation.has(check::Circumstance::PassedWithin) => !self.package.is_documented(observation),
            _ => observation.way.observed.is_none() && self.internal.contains(&observation.claim.path.0[..]),
        }
    }
}
