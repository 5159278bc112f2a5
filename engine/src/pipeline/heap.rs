//! Loads entries into a process that is only read, and checks their heap.

use std::sync::Arc;

use check::{Checked, ReadCounts};
use snapshot::{Error, Launch, Runner, Starting};
use unify::Program;
use witness::Caller;

use super::declarations::Member;
use super::{Lane, load};

pub type HeapResult<'m> = (Member<'m>, Result<Checked, Error>);

/// A process that is only read, or the reason that there is none.
pub struct Reader {
    pub launch: Launch,
    pub runner: Result<Runner, Error>,
    trap_reads: ReadCounts,
    files: Arc<unify::Files>,
}

impl Reader {
    pub fn program(&self) -> Option<Program<'_>> {
        self.runner.as_ref().ok().map(|runner| Program::with(runner, self.files.clone()))
    }
}

impl Lane<'_> {
    /// The first entry's process for calls starts too. Of the others, it is not yet known which need one.
    pub(super) fn open(
        &mut self,
        launch: Launch,
        members: &[Member],
        early: Option<Result<Starting, Error>>,
    ) -> (Reader, Option<Caller>) {
        let starting = early.unwrap_or_else(|| Starting::for_reading(&launch));
        let caller = (self.run.options.calls && members[0].position == 0).then(|| Caller::new(&launch));
        let files = Arc::<unify::Files>::default();
        // The first entry's script is parsed while Node loads it.
        let script = members[0].entry.scripts().last().filter(|_| members[0].position == 0 && starting.is_ok());
        if let Some(script) = script.filter(|_| self.run.options.analysis).map(|script| project::paths::real(script)) {
            let files = files.clone();
            rayon::spawn(move || source::read(&script).iter().for_each(|file| files.parse_ahead(file)));
        }
        // So are the declarations that nearly every analysis needs.
        if members[0].position == 0 && self.run.options.analysis {
            unify::prepare(members[0].core());
        }
        let runner = starting.and_then(Starting::ready);
        self.tally.lap("load");
        (Reader { launch, runner, trap_reads: ReadCounts::default(), files }, caller)
    }

    pub(super) fn check_heaps<'m>(
        &mut self,
        members: &[Member<'m>],
        reader: &Reader,
        program: &Option<Program>,
    ) -> Vec<HeapResult<'m>> {
        let results = members.iter().map(|member| (member.clone(), self.check_heap(member, reader, program))).collect();
        self.tally.lap("check");
        results
    }

    fn check_heap(&self, member: &Member, reader: &Reader, program: &Option<Program>) -> Result<Checked, Error> {
        let runner = reader.runner.as_ref().map_err(Error::clone)?;
        let program = program.as_ref().expect("a process has its program");
        let options = check::Options {
            strict_null: self.run.options.strict_null,
            missing: self.run.options.missing,
            trap_reads: &reader.trap_reads,
        };
        let (core, loaded) = (member.core(), runner.loaded(&member.load)?);
        let mut checked = check::check_heap(core, runner, loaded, program, options);
        let has_wrong_shape = checked.observations.iter().any(|it| it.observation.aspect() == check::Aspect::Module);
        if let Some(file) = load::also_imported(self.run.target, member.entry).filter(|_| !has_wrong_shape) {
            checked.unproved.extend(check::unimportable(core, runner, loaded, || runner.importable(file)));
        }
        Ok(checked)
    }
}
