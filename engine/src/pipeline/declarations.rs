//! Reads the declarations of a group, and settles the entries that need no process.

use project::target::{Code, Entry};
use snapshot::Load;
use tscore::{Core, EntryId, Missing, Substance};

use super::groups::Group;
use super::heap::Opening;
use super::ledger::Claimant;
use super::{EntryResult, GroupChecker, Need, load};
use crate::limits::{MISSING_CHARACTERS, MISSING_SHOWN, SYNTAX_ERRORS_SHOWN};
use crate::memory::discard;

/// An entry that has values to check.
#[derive(Clone)]
pub struct Member<'a> {
    pub position: usize,
    pub entry: &'a Entry,
    pub load: Load,
    /// An earlier entry has the same subpath.
    pub is_second_build: bool,
    core: &'a Core,
    id: EntryId,
}

impl<'a> Member<'a> {
    /// The shared core, with this entry selected until another member is asked.
    pub fn core(&self) -> &'a Core {
        self.core.select(self.id);
        self.core
    }

    pub fn key(&self) -> Claimant {
        Claimant { position: self.position, is_second_build: self.is_second_build }
    }
}

impl GroupChecker<'_> {
    pub(super) fn check(&mut self, group: &Group) {
        let entries = &self.run.target.entries;
        // Node starts while the first entry's declarations are read.
        let early = load::way_in(self.run.target, &entries[0], None).filter(|_| group.cores == [[0]]);
        let early = early.and_then(|load| self.run.launch(vec![load], group.footprint()).ok()).map(Opening::new);
        let cores: Vec<_> = group.cores.iter().filter_map(|positions| self.read(positions)).collect();
        let mut members = Vec::new();
        for (core, read) in &cores {
            members.extend(read.iter().filter_map(|&(position, id)| self.admit(core, position, id)));
        }
        members.sort_by_key(|member| member.position);
        self.tally.lap("declarations");
        if !members.is_empty() {
            self.load_and_check(members, group.footprint(), early);
        }
        self.note_gaps(cores.iter().map(|(core, _)| core));
        discard(cores, group.footprint());
    }

    fn read(&mut self, positions: &[usize]) -> Option<(Core, Vec<(usize, EntryId)>)> {
        let (target, mut core, mut read) = (self.run.target, None::<Core>, Vec::new());
        for &position in positions {
            let entry = &target.entries[position];
            let module_name = target.package_name.as_ref().map(|name| format!("{name}{}", &entry.subpath[1..]));
            let added = match &mut core {
                Some(core) => core.add_entry(&entry.types, module_name.as_deref()),
                None => {
                    let options =
                        tscore::Options { libs: target.libs.clone(), module_name, has_hosts: target.hosts.is_some() };
                    Core::load(&entry.types, target.host(), &options)
                        .map(|new| core = Some(new))
                        .map(|()| EntryId::default())
                }
            };
            match added {
                Ok(id) => read.push((position, id)),
                Err(error) => drop(self.tally.entries.insert(position, EntryResult::broken(error.to_string()))),
            }
        }
        Some((core?, read))
    }

    fn admit<'c>(&mut self, core: &'c Core, position: usize, id: EntryId) -> Option<Member<'c>>
    where
        Self: 'c,
    {
        let entries = &self.run.target.entries;
        let entry = &entries[position];
        core.select(id);
        if position == 0 && core.module().is_plugin && core.substance() != Substance::Exports {
            self.tally.need = Some(Need::Page);
        }
        let result = match (core.substance(), &entry.code) {
            (Substance::Exports, Code::Absent { specifier }) => {
                EntryResult::Checked { faults: self.run.missing_module(core, specifier), environment: None }
            }
            (Substance::Empty, _) => EntryResult::Empty,
            (Substance::OnlyTypes, _) | (_, Code::Absent { .. }) => EntryResult::OnlyTypes,
            (_, Code::Unbuilt(reason)) => EntryResult::broken(reason.clone()),
            (Substance::Unresolved, _) => {
                EntryResult::broken(format!("nothing that {} exports could be resolved", entry.types.display()))
            }
            _ => {
                let load = load::way_in(self.run.target, entry, Some(core))?;
                let is_second_build = entry.variant.is_some()
                    || position.checked_sub(1).is_some_and(|before| entries[before].subpath == entry.subpath);
                return Some(Member { position, entry, load, is_second_build, core, id });
            }
        };
        self.tally.entries.insert(position, result);
        None
    }

    /// Says what the declarations lacked.
    fn note_gaps<'c>(&mut self, cores: impl Iterator<Item = &'c Core>) {
        let (mut syntax_errors, mut missing) = (Vec::new(), Vec::new());
        for core in cores {
            syntax_errors.extend(core.syntax_errors());
            missing.extend(core.missing());
            self.tally.notices.extend(core.unreadable().into_iter().take(MISSING_SHOWN));
        }
        let shown = syntax_errors.iter().take(SYNTAX_ERRORS_SHOWN);
        self.tally.notices.extend(shown.map(|error| format!("a declaration was skipped: {error}")));
        syntax_errors.into_iter().for_each(|error| self.tally.coverage.leave("syntax error", error));
        missing.sort();
        missing.dedup();
        let name = |missing: &Missing| match missing {
            Missing::Module(specifier) => {
                format!("{:?}", &specifier[..specifier.floor_char_boundary(MISSING_CHARACTERS)])
            }
            Missing::Name(name) => name[..name.floor_char_boundary(MISSING_CHARACTERS)].to_owned(),
        };
        missing.iter().for_each(|missing| self.tally.coverage.leave(missing.reason(), name(missing)));
        if !missing.is_empty() {
            let list = report::some_of(missing.iter().map(name), MISSING_SHOWN);
            self.tally.notices.push(format!(
                "the declarations refer to {list}, which could not be found or read; what depends on that is unchecked"
            ));
        }
    }
}
