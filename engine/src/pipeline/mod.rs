//! Runs the phases on each entry of a target.
//!
//! The first entry has processes of its own, so that it gives the same results alone as among the others. Those are
//! checked beside it, one group after another.

mod code;
mod declarations;
mod environments;
mod failure;
mod groups;
mod heap;
mod inference;
mod inspection;
mod ledger;
mod load;
mod own_code;
mod owners;
mod page;
mod real_use;
mod tally;
mod verdicts;

pub use inference::infer;
pub use page::names_a_page;
pub use tally::{EntryResult, Need, Tally};

use std::path::PathBuf;
use std::sync::{Arc, OnceLock, mpsc};

use gate::EnvironmentChoice;
use project::target::Target;
use snapshot::Node;
use witness::Examples;

use self::groups::Group;
use self::ledger::{Handover, Ledger};

pub struct Options {
    pub environment: EnvironmentChoice,
    pub analysis: bool,
    pub calls: bool,
    pub call_budget: Option<usize>,
    pub strict_null: bool,
    pub missing: bool,
    pub recording: Option<observe::Recording>,
    pub path_filter: Option<String>,
    /// The parts of the one declaration file whose signatures are analysed and called, if not all are.
    pub only: Option<Vec<std::ops::Range<u32>>>,
    pub setup: Option<PathBuf>,
    pub limits: snapshot::Limits,
    pub require_containment: bool,
}

/// What all the entries of a target have in common.
struct Run<'a> {
    target: &'a Target,
    options: &'a Options,
    node: Node,
    readme: OnceLock<String>,
    examples: OnceLock<Examples>,
    manual: OnceLock<Arc<check::Manual>>,
    owners: owners::Owners,
    vocabularies: Arc<unify::Vocabularies>,
}

impl Run<'_> {
    fn readme_text(&self) -> &str {
        // A README that cannot be read only leaves the calls without its examples.
        let read =
            || self.target.readme.as_deref().and_then(|file| source::read(file).ok()).map(|it| it.text().to_owned());
        self.readme.get_or_init(|| read().unwrap_or_default())
    }

    fn examples(&self) -> &Examples {
        self.examples.get_or_init(|| {
            let tests: String = self.tests().map(|file| format!("\n```\n{}", file.text())).collect();
            Examples::read(&format!("{}{tests}", self.readme_text()))
        })
    }

    /// Those of a DefinitelyTyped folder.
    fn tests(&self) -> impl Iterator<Item = Arc<source::SourceFile>> {
        self.target.tests().into_iter().filter_map(|file| source::read(&file).ok())
    }

    fn manual(&self) -> &Arc<check::Manual> {
        self.manual.get_or_init(|| {
            let mut manual = check::Manual::default();
            let pages = self.target.readme.iter().flat_map(|readme| project::target::pages_beside(readme));
            manual.add_page(self.readme_text());
            pages.filter_map(|file| source::read(&file).ok()).for_each(|page| manual.add_page(page.text()));
            self.tests().for_each(|file| manual.add_code(file.text()));
            // Not the tests' calls: those that the types refuse are there to be refused.
            manual.calls =
                if self.options.missing { Examples::read(self.readme_text()).calls } else { Default::default() };
            Arc::new(manual)
        })
    }
}

/// Checks one group of entries after another.
struct GroupChecker<'a> {
    run: &'a Run<'a>,
    ledger: Ledger,
    handover: Handover,
    tally: Tally,
}

/// Checks every entry. A fault that several of them share is reported under the first.
pub fn check(target: &Target, options: &Options) -> Result<Tally, snapshot::Error> {
    let (node, owners) = (target.context().node()?, owners::Owners::new(target));
    let (readme, examples, manual, vocabularies) = Default::default();
    let run = Run { target, options, node, readme, examples, manual, owners, vocabularies };
    let checker = |handover| GroupChecker { run: &run, ledger: Ledger::default(), handover, tally: Tally::default() };
    let (sender, receiver) = mpsc::channel();
    let first = || {
        let mut checker = checker(Handover::Give(sender));
        checker.check(&Group::first());
        checker.hand_over();
        checker.tally
    };
    let others = || {
        let mut checker = checker(Handover::Take(receiver));
        for group in &Group::others(target) {
            if group.waits_for_first {
                checker.wait_for_first_entry();
                crate::memory::be_frugal();
            }
            checker.check(group);
        }
        checker.tally
    };
    // The first entry's thread ends, so that the others can use the pages which the allocator keeps for it.
    let (others, mut tally) = side_by_side(others, first);
    tally.add(others);
    let checked = tally.entries.values_mut().filter_map(|result| match result {
        EntryResult::Checked { faults, .. } => Some(faults),
        _ => None,
    });
    let mut checked: Vec<_> = checked.collect();
    triage::group(&mut checked);
    // Every run looks for undeclared members, so that its last line can say how many `--missing` lists.
    let is_undeclared = |it: &check::Observation| matches!(it.breach, check::Breach::Undeclared(_));
    tally.undeclared = checked.iter().flat_map(|it| &it.faults).filter(|it| is_undeclared(&it.observation)).count();
    for merged in checked.iter_mut().filter(|_| !options.missing) {
        merged.faults.retain(|it| !is_undeclared(&it.observation));
        merged.set_aside.retain(|it| !is_undeclared(&it.observation));
    }
    Ok(tally)
}

/// Rayon would not do: a thread of its pool takes up more work whenever it waits.
fn side_by_side<A, B: Send>(first: impl FnOnce() -> A, second: impl FnOnce() -> B + Send) -> (A, B) {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(source::STACK_BYTES).spawn_scoped(scope, second);
        let thread = thread.expect("the system refused to start a thread");
        (first(), thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
    })
}
