//! Packages, whether installed or in a folder of their own.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::entries::{Entries, Found};
use super::{Choice, Entry, Target, definitely_typed, readable};
use crate::context::Context;
use crate::error::Error;
use crate::resolve::{self, Manifest, TsConfig, library_name, split_specifier};
use crate::{FileHost, paths};

/// A library and the places where its types may be.
pub struct Package {
    /// What users import it as.
    pub name: String,
    pub manifest: Manifest,
    /// Folders of packages, best first.
    pub types: Vec<PathBuf>,
    pub files: FileHost,
}

pub fn installed(specifier: &str, choice: &Choice) -> Result<Target, Error> {
    let (name, subpath) =
        split_specifier(specifier).ok_or_else(|| Error::Package(format!("{specifier} is not a package's name")))?;
    let name = library_name(name).unwrap_or_else(|| name.to_owned());
    let (context, files) = (choice.context, choice.files());
    let Some(folder) = resolve::installed(&name, context.working()) else {
        return Err(Error::Package(not_found(specifier, &name, context)));
    };
    let types = files.types().packages(&name, context.working()).collect();
    let package = Package { name, manifest: Manifest::read(&folder)?, types, files };
    let target = match subpath == "." || !choice.subpaths.is_empty() {
        true => package.target(choice),
        false => package.target(&Choice { subpaths: &[subpath], ..choice.clone() }),
    }?;
    let is_linked_outside =
        target.types_folder.as_deref().is_some_and(|types| !is_in_project(&paths::real(types), context.working()));
    Ok(Target { is_linked_outside, ..target })
}

/// The project is the repository, or else the current folder with the other members of its workspace.
fn is_in_project(folder: &Path, working: &Path) -> bool {
    let has_it = |root: &Path| {
        let members = super::workspace::members(&Manifest::read_or_empty(root));
        members.iter().any(|member| paths::real(member) == folder)
    };
    folder.starts_with(paths::repository_root(working).unwrap_or(working)) || working.ancestors().any(has_it)
}

/// The command that a word is a slip for. A short name is one letter away from many packages.
fn command_like<'c>(word: &str, commands: &'c [String]) -> Option<&'c String> {
    commands
        .iter()
        .find(|name| strsim::osa_distance(word, name) == 1 && (name.len() > 4 || strsim::levenshtein(word, name) == 2))
}

fn not_found(specifier: &str, name: &str, context: &Context) -> String {
    let working = context.working();
    let [code, types] = [".js", ".d.ts"].map(|ending| format!("{specifier}{ending}"));
    if working.join(specifier).is_file() {
        format!("{specifier} is neither JavaScript, a declaration file nor a tarball. Try: tscheck lib.js lib.d.ts")
    } else if working.join(&code).is_file() {
        format!("{code} exists, but {types} does not. Name its declarations: tscheck {code} FILE.d.ts")
    } else if working.join(&types).is_file() {
        format!("{types} exists, but {code} does not. Name its library: tscheck FILE.js {types}")
    } else if let Some(folder) = definitely_typed::folder_for(name, working) {
        format!("{specifier} is not installed, but {folder} describes it. Try: tscheck {folder}")
    } else if let Some(why) = resolve::plug_n_play(working) {
        why
    } else if name == "node" {
        "the types of Node itself describe no package, so there is no library to check them against".to_owned()
    } else if resolve::installed(&format!("@types/{}", resolve::types_folder_name(name)), working).is_some() {
        format!("the types of {name} are installed, but the library is not. Try: npm install {name}")
    } else if let Some(command) = command_like(specifier, &context.commands) {
        format!("{specifier} is not a command, a file or an installed package. Did you mean `tscheck {command}`?")
    } else if working.join(name).is_dir() {
        format!("there is no folder {specifier}")
    } else {
        format!(
            "{specifier} is not a file, a folder or an installed package. If it is on npm: npm install {name}, or tscheck {name}@latest"
        )
    }
}

pub fn is_package_folder(folder: &Path) -> bool {
    ["package.json", "index.js"].iter().any(|file| folder.join(file).is_file())
}

pub fn folder(folder: &Path, choice: &Choice) -> Result<Target, Error> {
    if !folder.is_dir() {
        let problem = if folder.exists() { "is not a package folder or tarball" } else { "does not exist" };
        return Err(Error::Package(format!("{} {problem}", folder.display())));
    }
    let folder = paths::real(folder);
    if !is_package_folder(&folder) {
        return Err(Error::Package(format!(
            "{} holds no package.json. Name a package, or a library and its declarations: tscheck lib.js lib.d.ts",
            folder.display()
        )));
    }
    Package::in_folder(&folder, choice)?.target(choice).map_err(|error| match is_application(&Manifest::read_or_empty(&folder)) {
true if choice.subpaths.is_empty() => Error::Package(
"it publishes no types, so it has nothing of its own to check. For the packages that it uses, run this in its folder: tscheck --dependencies".to_owned()),
_ => error,
})
}

/// It uses other packages, and nothing says that others can use its types.
fn is_application(manifest: &Manifest) -> bool {
    let is_library = ["types", "typings", "exports", "files"].iter().any(|key| manifest.field(key).is_some())
        || manifest.folder.join("index.d.ts").exists()
        || manifest.name().and_then(library_name).is_some();
    !is_library && manifest.dependencies().chain(manifest.table("devDependencies")).next().is_some()
}

/// Under `--dependencies`, only a package that should be installed and is not fails for want of files.
pub fn as_dependency(name: &str, error: Error, context: &Context) -> Error {
    let manifest = Manifest::read_or_empty(context.working());
    let is_needed = manifest.table("dependencies").chain(manifest.table("devDependencies")).any(|it| it.0 == name);
    match (error, resolve::installed(name, context.working())) {
        (Error::Package(_), None) if is_needed => {
            Error::Package(format!("{name} is not installed. Run npm install first"))
        }
        (Error::Package(_), None) if name != "node" => Error::Skipped(format!("{name} itself is not installed")),
        (Error::Package(reason), _) => Error::Skipped(context.names().in_text(&reason)),
        (error, _) => error,
    }
}

impl Package {
    /// A folder that holds a library, or the `@types` package of an installed one.
    pub fn in_folder(folder: &Path, choice: &Choice) -> Result<Self, Error> {
        let (manifest, files, working) = (Manifest::read(folder)?, choice.files(), choice.context.working());
        if let Some(name) = manifest.name().and_then(library_name) {
            let library = resolve::installed(&name, folder).or_else(|| resolve::installed(&name, working));
            let library = library
                .ok_or_else(|| Error::Package(format!("these types describe {name}. Try: npm install {name}")))?;
            return Ok(Self { name, manifest: Manifest::read(&library)?, types: vec![folder.into()], files });
        }
        let fallback = folder.file_name().unwrap_or_default().to_string_lossy();
        let name = manifest.name().unwrap_or(&fallback).to_owned();
        // An installed copy of the package is another release, whose own types say nothing about this one.
        let nearby = [folder, working].into_iter().flat_map(|from| files.types().packages(&name, from));
        let separate = nearby.filter(|package| is_types_package(package));
        let types = std::iter::once(folder.to_owned()).chain(separate).collect();
        Ok(Self { name, manifest, types, files })
    }

    pub fn target(mut self, choice: &Choice) -> Result<Target, Error> {
        self.types.iter().for_each(|folder| self.files.allow(folder));
        let Found { entries, without_types, mut notices } = Entries::find(&self, choice)?;
        let first = &entries[0].types;
        let types_folder = self.types.iter().find(|package| first.starts_with(package)).cloned();
        let types_package = types_folder.as_deref().map(Manifest::read_or_empty);
        notices.extend(types_package.as_ref().and_then(|types| self.version_mismatch(types)));
        let config = TsConfig::beside(first)?;
        notices.extend(config.notices.clone());
        let scripts = entries.iter().flat_map(Entry::scripts).map(PathBuf::as_path);
        Ok(Target {
            readable: readable::for_package(&self.manifest, types_package.as_ref(), &choice.supplies.peers, scripts)
                .into(),
            strict_null: config.strict_null(),
            types_folder,
            readme: readme(&self.manifest.folder),
            library_folder: Some(self.manifest.folder.clone()),
            other_builds: other_builds(&self.manifest, &["browser", "module"]),
            has_browser_build: !other_builds(&self.manifest, &["browser"]).is_empty(),
            library: self.manifest.text("version").map(|version| format!("{}@{version}", self.name)),
            entries,
            without_types,
            is_linked_outside: false,
            notices,
            package_name: Some(self.name),
            names: choice.context.names(),
            files: Arc::new(self.files),
            ..Target::default()
        })
    }

    /// `name/a` for `./a`.
    pub fn specifier(&self, subpath: &str) -> String {
        format!("{}{}", self.name, &subpath[1..])
    }

    /// The major and minor version of an `@types` package are those of the release that it describes.
    fn version_mismatch(&self, types: &Manifest) -> Option<String> {
        let types_name =
            types.name().filter(|name| name.starts_with("@types/") && definitely_typed::collection(types).is_none())?;
        let (described, actual) = (types.version()?, self.manifest.version()?);
        (!super::install::describes(described.major, described.minor, &actual)).then(|| {
            format!(
                "{types_name} describes version {}.{} of {}, but {actual} is installed, which may explain a mismatch",
                described.major, described.minor, self.name
            )
        })
    }
}

fn is_types_package(folder: &Path) -> bool {
    folder.parent().is_some_and(|parent| parent.ends_with("@types"))
}

fn other_builds(manifest: &Manifest, fields: &[&str]) -> Vec<PathBuf> {
    let replacements = manifest.replacements();
    let named = fields.iter().filter_map(|field| manifest.text(field)).chain(replacements);
    let files = named.flat_map(|file| [file.to_owned(), format!("{file}.js")]);
    let files = files.map(|file| crate::paths::real(&manifest.folder.join(file)));
    files.filter(|file| file.is_file() && file.starts_with(&manifest.folder)).collect()
}

/// So many pages of a manual are read, of at most this size.
const MAX_PAGES: usize = 60;
const MAX_PAGE_BYTES: u64 = 512 << 10;

/// The other Markdown pages in a README's folder, and in `doc` or `docs` there. A link may lead out of the package.
pub fn pages_beside(readme: &Path) -> Vec<PathBuf> {
    let folders = ["", "doc", "docs"].map(|name| readme.with_file_name(name));
    let files = folders.iter().filter(|it| !it.is_symlink()).filter_map(|it| it.read_dir().ok()).flatten().flatten();
    let is_small = |it: &std::fs::DirEntry| it.metadata().is_ok_and(|it| it.is_file() && it.len() <= MAX_PAGE_BYTES);
    let mut pages: Vec<_> = files.filter(is_small).map(|it| it.path()).collect();
    pages.retain(|it| it != readme && it.extension().is_some_and(|it| it == "md"));
    pages.sort();
    pages.truncate(MAX_PAGES);
    pages
}

pub fn readme(folder: &Path) -> Option<PathBuf> {
    let names = ["README.md", "readme.md", "Readme.md", "README.markdown", "readme.markdown", "README"];
    names.iter().map(|name| folder.join(name)).find(|path| path.is_file() && !path.is_symlink())
}
