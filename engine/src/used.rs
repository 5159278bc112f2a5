//! `--used`: which declarations of its dependencies a project's own code relies on.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use project::target::Target;
use project::{Context, Error, support};
use report::Concerns;
use report::rules::{missing_module, module_shape};
use serde::{Deserialize, Serialize};
use serde_json::json;

/// For each declaration file: a line and column there, and the file and line that use what starts at that place.
/// Line 0 stands for an import of the file, and there column 1 for an ES module's import of a value by name.
#[derive(Serialize, Deserialize)]
pub struct Uses(BTreeMap<PathBuf, Vec<Place>>);

type Place = (u32, u32, PathBuf, u32, Manner);

#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct Manner {
    is_left_out: bool,
    drops_result: bool,
    /// The declared arguments that the callback which is passed there has no parameters for.
    untaken: Vec<String>,
}

impl Manner {
    fn meets(&self, concerns: &Concerns) -> bool {
        match concerns {
            Concerns::Omission => self.is_left_out,
            _ if self.is_left_out => false,
            Concerns::Result => !self.drops_result,
            Concerns::CallbackArgument(name) => !self.untaken.contains(name),
            Concerns::Any => true,
        }
    }
}

/// By the finding's id.
pub type Used = HashMap<String, Vec<report::Use>>;

impl Uses {
    pub fn find(context: &Context) -> Result<Self, Error> {
        let request = json!({ "typescript": support::typescript_lib(context)?.join("typescript.js"), "folder": context.working() });
        let found: Option<Self> =
            crate::script::ask(context, "the search for uses", include_str!("used.cjs"), &request)?;
        found.ok_or_else(|| {
            Error::Usage("--used reads this project's TypeScript and JavaScript, and found none".to_owned())
        })
    }

    pub fn reach(&self, target: &Target) -> bool {
        self.0.keys().any(|file| target.folders().any(|folder| file.starts_with(folder)))
    }

    /// Leaves out the entries that no one names and that the project does not import.
    pub fn narrow(&self, target: &mut Target) {
        let is_imported = |file: &PathBuf| self.0.get(file).is_some_and(|all| all.iter().any(|it| it.0 == 0));
        let first = target.entries.first().map(|it| it.subpath.clone());
        target.entries.retain(|it| !it.is_deep || is_imported(&it.types) || Some(&it.subpath) == first.as_ref());
    }

    pub fn of_findings(&self, report: &report::Target, name_file: &dyn Fn(&Path) -> String) -> Used {
        let of = |finding: &report::Finding| {
            let report::Location { line, column, span, .. } = &finding.declaration;
            let is_of_module = [module_shape::RULE.name, missing_module::RULE.name].contains(&&*finding.rule);
            let places = self.0.get(span.as_ref()?.file.path())?.iter();
            // The only shape that is inferred is that of names which Node cannot import.
            let is_of_names = finding.evidence == report::Evidence::Analysis;
            let wanted = if is_of_module { (0, u32::from(is_of_names)) } else { (*line, *column) };
            let users = places.filter(|it| (it.0, it.1) == wanted && it.4.meets(&finding.concerns));
            let users: BTreeSet<_> = users.map(|it| (name_file(&it.2), it.3)).collect();
            let uses: Vec<_> = users.into_iter().map(|(file, line)| report::Use { file, line }).collect();
            (!uses.is_empty()).then(|| (finding.id.clone(), uses))
        };
        report.findings.iter().filter_map(of).collect()
    }
}

/// Counts the other findings among those that are set aside.
pub fn keep(used: &Used, report: &mut report::Target) {
    let count = report.findings.extract_if(.., |it| !used.contains_key(&it.id)).count();
    report.findings.iter_mut().for_each(|it| (it.uses, it.is_used) = (used[&it.id].clone(), true));
    let unused = report::SetAside { reason: report::UNUSED.to_owned(), package: None, count, findings: Vec::new() };
    report.set_aside.extend((count > 0).then_some(unused));
}
