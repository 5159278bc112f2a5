//! How an entry is loaded, in which environment, and how a witness would import it.

use std::path::{Path, PathBuf};

use check::{Checked, Problem, Rule, Step};
use snapshot::{Environment, Format, Launch, Load, Node};
use tscore::{Core, ImportMode, MemberKey};
use witness::Importing;

use super::{EnvironmentChoice, Options};
use crate::support;
use crate::target::{Code, Entry, Target};

/// Each missing export costs a search through the library's text.
const EXPORTS_TRIED: usize = 8;

/// A package's manifest says how it loads. A pair's declarations do, so for a pair this needs the core.
pub fn way_in(entry: &Entry, core: Option<&Core>) -> Option<Load> {
    Some(match &entry.code {
        Code::Package { mode: ImportMode::Require, file, .. } => Load::Require(file.clone()),
        Code::Package { mode: ImportMode::Import, file, .. } => Load::Import(file.clone()),
        Code::Pair(files) => match (&core?.module().exports, files.split_last()) {
            (Some(_), Some((file, before))) => Load::Module { before: before.to_vec(), file: file.clone() },
            _ => Load::Scripts(files.clone()),
        },
    })
}

/// The first environment to try. Node is ten times quicker to start than a browser, so it gets the benefit of the
/// doubt, but a global script that speaks of the page was written for one.
pub fn launch(target: &Target, load: Load, options: &Options) -> Result<Launch, String> {
    let wants_browser = match (options.environment, &load) {
        (EnvironmentChoice::Auto, Load::Scripts(files)) => files.iter().any(|file| text_of(file).contains("document.")),
        (choice, _) => choice == EnvironmentChoice::Browser,
    };
    Ok(Launch {
        node: Node::find(options.node.as_deref()).map_err(|error| error.to_string())?,
        load,
        environment: if wants_browser { support::browser()? } else { Environment::Node },
        setup: options.setup.clone(),
        readable: target.readable.clone(),
        limits: options.limits,
        require_containment: options.require_containment,
        seed: 1,
        is_metered: false,
        is_frugal: false,
    })
}

/// Whether faults seen under Node may come from the library's having found no page.
pub fn may_need_page(entry: &Entry, checked: &Checked) -> bool {
    if checked.observations.is_empty() {
        return false;
    }
    let text = match &entry.code {
        Code::Package { file, .. } => text_of(file),
        Code::Pair(files) => files.iter().map(|file| text_of(file)).collect(),
    };
    let is_set_somewhere = |path: &[Step]| match path {
        [Step::Member(MemberKey::Name(name))] => {
            [" =", "="].iter().any(|sign| text.contains(&format!(".{name}{sign}")))
        }
        _ => false,
    };
    ["typeof window", "typeof document", ".document"].iter().any(|probe| text.contains(probe))
        && checked.observations.iter().take(EXPORTS_TRIED).any(|seen| match seen.mismatch.problem {
            Problem::Missing { .. } => is_set_somewhere(&seen.finding.path.0),
            _ => seen.finding.rule == Rule::ModuleShape,
        })
}

pub fn importing(target: &Target, entry: &Entry, format: Format) -> Importing {
    let relative = |file: &Path| {
        let name = target.names.file(file);
        if name.starts_with("../") { name } else { format!("./{name}") }
    };
    let types_are_esm = entry.types_are_esm;
    let by_specifier = |specifier: String| match format {
        Format::EsModule => Importing::Import { specifier, types_are_esm },
        _ => Importing::Require { specifier },
    };
    match &entry.code {
        Code::Package { specifier, .. } => by_specifier(specifier.clone()),
        Code::Pair(files) => match files.last().filter(|_| format != Format::Script) {
            None => {
                let scripts = files.iter().map(|file| PathBuf::from(target.names.file(file))).collect();
                Importing::Scripts { types: relative(&entry.types), scripts }
            }
            Some(code) if *code == implementation_of(&entry.types) => by_specifier(relative(code)),
            Some(code) => Importing::Apart {
                code: relative(code),
                types: relative(&implementation_of(&entry.types)),
                is_esm: format == Format::EsModule,
            },
        },
    }
}

/// The file that an import must name for the compiler to find these declarations.
fn implementation_of(types: &Path) -> PathBuf {
    let name = types.file_name().unwrap_or_default().to_string_lossy();
    let endings = [(".d.ts", ".js"), (".d.cts", ".cjs"), (".d.mts", ".mjs")];
    let renamed = endings.iter().find_map(|(declared, code)| Some(format!("{}{code}", name.strip_suffix(declared)?)));
    renamed.map_or_else(|| types.to_owned(), |name| types.with_file_name(name))
}

/// Loading reports a file that cannot be read, with a better message than a guess about its environment could.
pub fn text_of(file: &Path) -> String {
    source::read(file).map(|file| file.text().to_owned()).unwrap_or_default()
}

pub fn declarations(target: &Target, entry: &Entry) -> Result<Core, String> {
    let module_name = match &entry.code {
        Code::Package { specifier, .. } => Some(specifier.clone()),
        Code::Pair(_) => None,
    };
    let options = tscore::Options { libs: target.libs.clone(), module_name };
    Core::load(&entry.types, target.host(), &options).map_err(|error| error.to_string())
}
