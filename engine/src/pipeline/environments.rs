//! Takes a group's entries through the phases, each in the environment where it does best.

use check::Checked;
use snapshot::{Environment, Error, Footprint, Launch};
use unify::Program;

use super::declarations::Member;
use super::failure::Failure;
use super::heap::{HeapResult, Opening, Reader};
use super::own_code::OwnCode;
use super::{EntryResult, EnvironmentChoice, GroupChecker, Need, load, page};

impl GroupChecker<'_> {
    /// `early` is a process that was started for these very members.
    pub(super) fn load_and_check(&mut self, members: Vec<Member>, footprint: Footprint, early: Option<Opening>) {
        let start = || self.run.launch(load::distinct(&members), footprint).map(Opening::new);
        let reader = match early.map_or_else(start, Ok) {
            Ok(opening) => self.open(opening, &members),
            Err(cause) => return self.fail_all(&members, cause),
        };
        let may_switch = self.run.options.environment == EnvironmentChoice::Auto
            && reader.processes.launch().environment == Environment::Node;
        let program = reader.program();
        let mut results = self.check_heaps(&members, &reader, &program);

        let own_code = program.as_ref().map(|program| OwnCode::new(self.run, program));
        let needs_database =
            may_switch && self.run.options.calls && own_code.as_ref().is_some_and(page::needs_database);
        let wants_page = |(_, result): &mut HeapResult| {
            may_switch
                && result.as_ref().map_or_else(Error::wants_browser, |checked| {
                    needs_database || own_code.as_ref().is_some_and(|code| page::may_explain(code, checked))
                })
        };
        let doubtful: Vec<_> = results.extract_if(.., wants_page).collect();
        let mut again = Vec::new();
        if !reader.processes.may_overlap() && results.iter().any(|(_, result)| result.is_ok()) {
            // A browser does not fit beside the others' process, so these come after them.
            again.extend(doubtful.into_iter().map(|(member, _)| (member, Again::WithTheOtherFailures)));
        } else if !doubtful.is_empty() {
            self.try_in_browser(&reader, doubtful, needs_database, &mut results, &mut again);
        }
        self.finish(&reader, program, results, &mut again);
        reader.discard();
        // An entry may have failed because of another in its process.
        let (alone, together): (Vec<_>, Vec<_>) = again.into_iter().partition(|(_, why)| matches!(why, Again::Alone));
        if together.len() < members.len() && !together.is_empty() {
            let mut together: Vec<_> = together.into_iter().map(|(member, _)| member).collect();
            together.sort_by_key(|member| member.position);
            self.load_and_check(together, footprint, None);
        }
        alone.into_iter().for_each(|(member, _)| self.load_and_check(vec![member], footprint, None));
    }

    /// Checks in a simulated browser the members that do better there, and gives the others back.
    fn try_in_browser<'m>(
        &mut self,
        in_node: &Reader,
        doubtful: Vec<HeapResult<'m>>,
        wins_a_tie: bool,
        staying: &mut Vec<HeapResult<'m>>,
        again: &mut Vec<(Member<'m>, Again)>,
    ) {
        let members: Vec<_> = doubtful.iter().map(|(member, _)| member.clone()).collect();
        let launch = match project::support::browser(self.run.target.context()) {
            Ok(environment) => Launch { environment, ..in_node.processes.launch().of(load::distinct(&members)) },
            Err(cause) => return self.fail_all(&members, cause),
        };
        let makes_room = !in_node.processes.may_overlap();
        if makes_room || (staying.is_empty() && doubtful.iter().all(|(_, under_node)| under_node.is_err())) {
            in_node.end();
        }
        let reader = self.open(Opening::new(launch), &members);
        let program = reader.program();
        let agreement = |checked: &Checked| checked.coverage.judged_count().saturating_sub(checked.observations.len());
        let mut moved = Vec::new();
        for ((member, under_node), (_, in_browser)) in
            doubtful.into_iter().zip(self.check_heaps(&members, &reader, &program))
        {
            match (under_node, in_browser) {
                (Ok(checked), Ok(in_browser))
                    if agreement(&in_browser) + usize::from(wins_a_tie) <= agreement(&checked) =>
                {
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
            in_node.end();
        }
        self.finish(&reader, program, moved, again);
        reader.discard();
        if makes_room {
            self.return_to_node(in_node.processes.launch(), staying, again);
        }
    }

    /// Loads again the members of a large library whose process has made room for a browser.
    fn return_to_node<'m>(
        &mut self,
        launch: &Launch,
        staying: &mut Vec<HeapResult<'m>>,
        again: &mut Vec<(Member<'m>, Again)>,
    ) {
        let members: Vec<_> =
            staying.extract_if(.., |(_, checked)| checked.is_ok()).map(|(member, _)| member).collect();
        if !members.is_empty() {
            let reader = self.open(Opening::new(launch.of(load::distinct(&members))), &members);
            let program = reader.program();
            let results = self.check_heaps(&members, &reader, &program);
            self.finish(&reader, program, results, again);
        }
    }

    /// Records the members that did not load, and takes the others through the later phases.
    fn finish<'m>(
        &mut self,
        reader: &Reader,
        program: Option<Program>,
        results: Vec<HeapResult<'m>>,
        again: &mut Vec<(Member<'m>, Again)>,
    ) {
        let mut loaded = Vec::new();
        for (member, result) in results {
            match result {
                Ok(checked) => loaded.push((member, checked)),
                Err(error) => {
                    self.tally.entries.insert(member.position, EntryResult::not_loaded(&error));
                    if let (0, Error::Threw { cause, .. }) = (member.position, &error) {
                        self.tally.thrown = Some(cause.clone());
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
            let troubled = self.inspect(&reader.processes, runner, &program, loaded);
            again.extend(troubled.into_iter().map(|member| (member, Again::Alone)));
        }
    }

    fn fail_all(&mut self, members: &[Member], cause: project::Error) {
        self.tally.entries.extend(
            members
                .iter()
                .map(|member| (member.position, EntryResult::Failed { reason: cause.to_string(), obstacle: None })),
        );
        self.tally.fail(Failure::NoEnvironment(cause));
    }
}

/// How an entry of a shared process gets a second try.
enum Again {
    WithTheOtherFailures,
    Alone,
}
