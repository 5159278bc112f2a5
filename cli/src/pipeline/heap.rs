//! Loads a group's entries in the right environment, and checks their heap.

use std::sync::Arc;

use check::{Checked, ReadCounts};
use snapshot::{Environment, Error, Launch, Runner, Starting};
use unify::Program;
use witness::Caller;

use super::declarations::Member;
use super::own_code::OwnCode;
use super::{EntryResult, EnvironmentChoice, Lane, Need, load};
use crate::memory::discard;

/// A process that is only read, or the reason that there is none.
pub struct Reader {
    pub launch: Launch,
    pub runner: Result<Runner, Error>,
    trap_reads: ReadCounts,
    files: Arc<unify::Files>,
}

impl Reader {
    fn program(&self) -> Option<Program<'_>> {
        self.runner.as_ref().ok().map(|runner| Program::with(runner, self.files.clone()))
    }
}

impl Lane<'_> {
    /// `early` is a process that was started for these very members.
    pub(super) fn load_and_check(
        &mut self,
        members: Vec<Member>,
        is_large: bool,
        early: Option<Result<Starting, Error>>,
    ) {
        let launch = match self.run.launch(load::distinct(&members), is_large) {
            Ok(launch) => launch,
            Err(cause) => return self.fail_all(&members, &cause.to_string()),
        };
        let may_switch =
            self.run.options.environment == EnvironmentChoice::Auto && launch.environment == Environment::Node;
        let (reader, mut caller) = self.open(launch, &members, early);
        let program = reader.program();
        let mut results: Vec<_> =
            members.iter().map(|it| (it.clone(), self.check_heap(it, &reader, &program))).collect();
        self.tally.lap("check");

        let own_code = program.as_ref().map(|program| OwnCode::new(self.run, program));
        let wants_page = |(_, result): &mut (Member, Result<Checked, Error>)| {
            may_switch
                && result.as_ref().map_or_else(Error::wants_browser, |checked| {
                    own_code.as_ref().is_some_and(|code| load::may_need_page(code, checked))
                })
        };
        let doubtful: Vec<_> = results.extract_if(.., wants_page).collect();
        let mut again = Vec::new();
        if is_large && results.iter().any(|(_, result)| result.is_ok()) {
            // A browser does not fit beside the others' process, so these come after them.
            again.extend(doubtful.into_iter().map(|(member, _)| (member, Again::WithTheOtherFailures)));
        } else if !doubtful.is_empty() {
            self.try_in_browser(&reader, &mut caller, doubtful, &mut results, &mut again);
        }
        self.finish(&reader, program, caller, results, &mut again);
        discard(reader, is_large);

        // An entry may have failed because of another in its process.
        let (alone, together): (Vec<_>, Vec<_>) = again.into_iter().partition(|(_, why)| matches!(why, Again::Alone));
        if together.len() < members.len() && !together.is_empty() {
            let mut together: Vec<_> = together.into_iter().map(|(member, _)| member).collect();
            together.sort_by_key(|member| member.position);
            self.load_and_check(together, is_large, None);
        }
        alone.into_iter().for_each(|(member, _)| self.load_and_check(vec![member], is_large, None));
    }

    /// Checks in a simulated browser the members that do better there, and gives the others back.
    fn try_in_browser<'m>(
        &mut self,
        in_node: &Reader,
        node_caller: &mut Option<Caller>,
        doubtful: Vec<(Member<'m>, Result<Checked, Error>)>,
        staying: &mut Vec<(Member<'m>, Result<Checked, Error>)>,
        again: &mut Vec<(Member<'m>, Again)>,
    ) {
        let members: Vec<_> = doubtful.iter().map(|(member, _)| member.clone()).collect();
        let launch = match crate::support::browser() {
            Ok(environment) => Launch { environment, ..in_node.launch.of(load::distinct(&members)) },
            Err(cause) => return self.fail_all(&members, &cause.to_string()),
        };
        let mut leave_node = || {
            *node_caller = None;
            in_node.runner.iter().for_each(Runner::end);
        };
        let is_large = launch.saves_memory;
        if is_large || (staying.is_empty() && doubtful.iter().all(|(_, under_node)| under_node.is_err())) {
            leave_node();
        }
        let (reader, caller) = self.open(launch, &members, None);
        let program = reader.program();
        let agreement = |checked: &Checked| checked.coverage.judged_count().saturating_sub(checked.observations.len());
        let mut moved = Vec::new();
        for (member, under_node) in doubtful {
            match (under_node, self.check_heap(&member, &reader, &program)) {
                (Ok(checked), Ok(in_browser)) if agreement(&in_browser) <= agreement(&checked) => {
                    staying.push((member, Ok(checked)));
                }
                (Ok(checked), Err(error)) => {
                    self.tally
                        .notices
                        .push(format!("what is missing may need a page, but in a simulated browser {error}"));
                    staying.push((member, Ok(checked)));
                }
                (_, in_browser) => moved.push((member, in_browser)),
            }
        }
        staying.sort_by_key(|(member, _)| member.position);
        if staying.is_empty() {
            leave_node();
        }
        self.tally.lap("check");
        self.finish(&reader, program, caller, moved, again);
        discard(reader, is_large);
        // Their process has made room for the browser.
        let unloaded: Vec<_> =
            staying.extract_if(.., |(_, checked)| is_large && checked.is_ok()).map(|it| it.0).collect();
        if !unloaded.is_empty() {
            let (reader, caller) = self.open(in_node.launch.of(load::distinct(&unloaded)), &unloaded, None);
            let program = reader.program();
            let results = unloaded.iter().map(|it| (it.clone(), self.check_heap(it, &reader, &program))).collect();
            self.finish(&reader, program, caller, results, again);
        }
    }

    /// The first entry's process for calls starts too. Of the others, it is not yet known which need one.
    fn open(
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
        if let Some(script) = script.filter(|_| self.run.options.analysis).map(|script| crate::resolve::real(script)) {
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

    /// Records the members that did not load, and takes the others through the later phases.
    fn finish<'m>(
        &mut self,
        reader: &Reader,
        program: Option<Program>,
        caller: Option<Caller>,
        results: Vec<(Member<'m>, Result<Checked, Error>)>,
        again: &mut Vec<(Member<'m>, Again)>,
    ) {
        let mut loaded = Vec::new();
        for (member, result) in results {
            match result {
                Ok(checked) => loaded.push((member, checked)),
                Err(error) => {
                    self.tally.entries.insert(member.position, EntryResult::Failed(error.to_string()));
                    if member.position == 0 && matches!(error, Error::Threw { .. }) {
                        self.tally.need =
                            Some(error.missing_module().map_or(Need::Page, |name| Need::Module(name.to_owned())));
                    }
                    again.extend(matches!(error, Error::Threw { .. }).then_some((member, Again::WithTheOtherFailures)));
                }
            }
        }
        if let (Ok(runner), Some(program), false) = (&reader.runner, program, loaded.is_empty()) {
            let containment = runner.containment();
            self.tally.notices.extend((!containment.is_full()).then(|| containment.to_string()));
            let troubled = self.look_inside(&reader.launch, runner, &program, caller, loaded);
            again.extend(troubled.into_iter().map(|member| (member, Again::Alone)));
        }
    }

    fn fail_all(&mut self, members: &[Member], cause: &str) {
        self.tally
            .entries
            .extend(members.iter().map(|member| (member.position, EntryResult::Failed(cause.to_owned()))));
        self.tally.fail(cause.to_owned());
    }
}

/// How an entry of a shared process gets a second try.
enum Again {
    WithTheOtherFailures,
    Alone,
}
