//! How an entry is loaded, in which environment, and how a witness would import it.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use project::target::{Code, Entry, Target};
use project::{Error, resolve, support};
use snapshot::{Environment, Footprint, Format, Launch, Load};
use tscore::{Core, ImportMode, Substance};
use witness::Importing;

use super::declarations::Member;
use super::{EnvironmentChoice, Run, page};

/// A package's manifest says how it loads. A pair's declarations do, so for a pair this needs the core.
pub fn way_in(target: &Target, entry: &Entry, core: Option<&Core>) -> Option<Load> {
    Some(match &entry.code {
        Code::Unbuilt(_) | Code::Absent { .. } => return None,
        Code::Package { file, .. } if let Some(hosts) = &target.hosts => match core?.substance() {
            Substance::Exports => Load::Module { before: hosts.clone(), file: file.clone() },
            _ => Load::Scripts(hosts.iter().chain([file]).cloned().collect()),
        },
        // What is built for bundlers need not say in its name or manifest that it is an ES module.
        Code::Package { file, specifier: None, .. } => Load::Module { before: Vec::new(), file: file.clone() },
        Code::Package { mode: ImportMode::Require, file, .. } => Load::Require(file.clone()),
        Code::Package { mode: ImportMode::Import, file, .. } => Load::Import(file.clone()),
        Code::Pair(files) => match (&core?.module().exports, files.split_last()) {
            (Some(_), Some((file, before))) => Load::Module { before: before.to_vec(), file: file.clone() },
            _ => Load::Scripts(files.clone()),
        },
    })
}

/// An entry's script, if `import` leads to it as `require` does.
pub fn also_imported<'e>(target: &Target, entry: &'e Entry) -> Option<&'e Path> {
    let file = entry.scripts().last().filter(|_| !entry.is_deep && entry.variant.is_none())?;
    let is_other_build =
        |other: &Entry| other.subpath == entry.subpath && other.variant.is_none() && other.scripts() != entry.scripts();
    (!target.entries.iter().any(is_other_build)).then_some(file)
}

/// Two entries may have one script.
pub fn distinct<'a, 'm: 'a>(members: impl IntoIterator<Item = &'a Member<'m>>) -> Vec<Load> {
    let mut seen = HashSet::new();
    members.into_iter().map(|member| &member.load).filter(|load| seen.insert(*load)).cloned().collect()
}

impl Run<'_> {
    /// In the first environment to try. Node is ten times quicker to start than a browser, so it gets the benefit of
    /// the doubt, but a global script that speaks of the page was written for one.
    pub(super) fn launch(&self, loads: Vec<Load>, footprint: Footprint) -> Result<Launch, Error> {
        let options = self.options;
        let wants_browser = match (options.environment, &loads[..]) {
            (EnvironmentChoice::Auto, _) if self.target.hosts.is_some() => true,
            (EnvironmentChoice::Auto, [scripts @ Load::Scripts(_)]) => {
                page::scripts_read(scripts, &["document"], &self.vocabularies)
            }
            (choice, _) => choice == EnvironmentChoice::Browser,
        };
        Ok(Launch {
            node: self.node.clone(),
            may_need_page: !wants_browser
                && loads.iter().any(|load| page::scripts_read(load, &page::GLOBALS, &self.vocabularies)),
            loads,
            environment: if wants_browser { support::browser(self.target.context())? } else { Environment::Node },
            cache: project::cache::root(),
            setup: options.setup.clone(),
            readable: self.target.readable.clone(),
            limits: options.limits,
            require_containment: options.require_containment,
            seed: 1,
            lent: None,
            is_page: self.target.hosts.is_some(),
            is_metered: false,
            footprint,
        })
    }
}

pub fn importing(target: &Target, entry: &Entry, core: &Core, format: Format) -> Importing {
    let relative = |file: &Path| {
        let name = target.names.file(file);
        if name.starts_with("../") { name } else { format!("./{name}") }
    };
    let types_are_esm = entry.types_are_esm;
    let by_specifier = |specifier: String| match format {
        Format::EsModule => Importing::Import { specifier, types_are_esm },
        _ => Importing::Require { specifier },
    };
    match (&entry.code, entry.scripts().last().filter(|_| format != Format::Script)) {
        (_, None) => {
            Importing::Scripts { types: relative(&entry.types), host_modules: core.module().host_modules.clone() }
        }
        (Code::Package { specifier: Some(specifier), .. }, _) => by_specifier(specifier.clone()),
        (_, Some(code)) if *code == implementation_of(&entry.types) => by_specifier(relative(code)),
        (_, Some(code)) => Importing::Apart {
            code: relative(code),
            types: relative(&implementation_of(&entry.types)),
            is_esm: format == Format::EsModule,
        },
    }
}

/// The global scripts that a witness needs to find loaded, by their names in the report.
pub fn scripts_first(target: &Target, load: &Load) -> Vec<PathBuf> {
    let (Load::Scripts(files) | Load::Module { before: files, .. }) = load else { return Vec::new() };
    files.iter().map(|file| target.names.file(file).into()).collect()
}

/// The file that an import must name for the compiler to find these declarations.
fn implementation_of(types: &Path) -> PathBuf {
    let name = types.file_name().unwrap_or_default().to_string_lossy();
    resolve::script_name(&name).map_or_else(|| types.to_owned(), |name| types.with_file_name(name))
}
