//! Loads entries into a process that is only read, and checks their heap.

use std::sync::Arc;

use check::{Checked, ReadCounts};
use snapshot::{Error, Launch, Processes, Runner, Starting};
use unify::Program;

use super::declarations::Member;
use super::{GroupChecker, load};

pub type HeapResult<'m> = (Member<'m>, Result<Checked, Error>);

/// A reader whose library is still loading.
pub struct Opening {
    pub processes: Processes,
    starting: Result<Starting, Error>,
}

impl Opening {
    pub fn new(launch: Launch) -> Self {
        let processes = Processes::new(launch);
        Self { starting: processes.start_reader(), processes }
    }
}

/// A process that is only read, or the reason that there is none.
pub struct Reader {
    pub processes: Processes,
    pub runner: Result<Runner, Error>,
    trap_reads: ReadCounts,
    files: Arc<unify::Files>,
}

impl Reader {
    pub fn end(&self) {
        self.processes.end_calls();
        self.runner.iter().for_each(Runner::end);
    }

    pub fn discard(self) {
        let footprint = self.processes.launch().footprint;
        crate::memory::discard(self, footprint);
    }

    pub fn program(&self) -> Option<Program<'_>> {
        self.runner.as_ref().ok().map(|runner| Program::with(runner, self.files.clone()))
    }
}

impl GroupChecker<'_> {
    /// The first entry's process for calls starts too. Of the others, it is not yet known which need one.
    pub(super) fn open(&mut self, Opening { processes, starting }: Opening, members: &[Member]) -> Reader {
        if self.run.options.calls && members[0].position == 0 {
            processes.prepare_calls(processes.launch().loads.clone());
        }
        let files = Arc::new(unify::Files::sharing(self.run.vocabularies.clone()));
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
        Reader { processes, runner, trap_reads: ReadCounts::default(), files }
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
