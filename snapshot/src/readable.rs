//! The files that a library may read. Neither Landlock nor Node can grant a folder less one file, so a folder that
//! holds something to withhold is granted piece by piece.

use std::collections::BTreeSet;
use std::ffi::OsStr;
use std::fs::DirEntry;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::limits::MAX_NAMED_PIECES;

/// The hidden folders in `node_modules` where pnpm, Yarn, npm, Bun and Deno keep the packages themselves.
const STORES: [&str; 4] = [".pnpm", ".store", ".bun", ".deno"];

/// All paths are real ones, except for the `ways`.
#[derive(Debug, Default)]
pub struct Readable {
    files: BTreeSet<PathBuf>,
    projects: BTreeSet<PathBuf>,
    installed: BTreeSet<PathBuf>,
    ways: BTreeSet<PathBuf>,
    for_kernel: OnceLock<Grants>,
    for_node: OnceLock<Grants>,
}

#[derive(Debug, Default)]
pub(crate) struct Grants {
    /// Files, and folders with all that they hold.
    pub whole: Vec<PathBuf>,
    /// The folders that were granted piece by piece.
    #[cfg_attr(not(target_os = "linux"), allow(dead_code))]
    pub listable: Vec<PathBuf>,
    /// Paths that stand for all that start with them.
    pub prefixes: Vec<PathBuf>,
}

#[derive(Clone, Copy, PartialEq)]
enum Enforcer {
    /// Judges the file that a path leads to.
    Kernel,
    /// Judges the path as it is written, and then follows its links wherever they lead.
    Node,
}

impl Readable {
    pub fn add_file(&mut self, file: PathBuf) {
        self.files.insert(file);
    }

    /// A folder less its hidden files and folders, at any depth. Says whether it is new.
    pub fn add_project(&mut self, folder: PathBuf) -> bool {
        self.projects.insert(folder)
    }

    /// A package as a registry published it, hidden files and all. Says whether it is new.
    pub fn add_installed(&mut self, folder: PathBuf) -> bool {
        !self.projects.contains(&folder) && self.installed.insert(folder)
    }

    /// A path at which Node looks for a readable package: a link to it, or a place where there is nothing.
    pub fn add_way(&mut self, path: PathBuf) {
        self.ways.insert(path);
    }

    /// Whether the library may read the file with this real path.
    pub fn allows(&self, file: &Path) -> bool {
        let is_visible_in = |project: &Path| {
            let Ok(inside) = file.strip_prefix(project) else { return false };
            let parts: Vec<_> = inside.iter().collect();
            // Below a package's own folder, all is as it was published.
            let end = parts.iter().position(|part| *part == "node_modules").map_or(parts.len(), |at| at + 2);
            let parents = std::iter::once(project.file_name().unwrap_or_default()).chain(parts.iter().copied());
            parents.zip(parts.iter().take(end)).all(|(parent, name)| !is_withheld(parent, name))
        };
        self.files.contains(file)
            || file
                .ancestors()
                .any(|it| self.installed.contains(it) || (self.projects.contains(it) && is_visible_in(it)))
    }

    /// The files, and the folders with all that they hold.
    pub fn roots(&self) -> &[PathBuf] {
        &self.for_kernel().whole
    }

    pub(crate) fn for_kernel(&self) -> &Grants {
        self.for_kernel.get_or_init(|| self.grants(Enforcer::Kernel))
    }

    pub(crate) fn for_node(&self) -> &Grants {
        self.for_node.get_or_init(|| self.grants(Enforcer::Node))
    }

    fn grants(&self, enforcer: Enforcer) -> Grants {
        let mut grants = Grants { whole: self.files.iter().cloned().collect(), ..Grants::default() };
        let folders = self.projects.iter().map(|it| (it, false)).chain(self.installed.iter().map(|it| (it, true)));
        for (folder, is_installed) in folders {
            if !self.grant_pieces(folder, is_installed, enforcer, &mut grants) {
                grants.whole.push(folder.clone());
            }
        }
        if enforcer == Enforcer::Node {
            // Node asks about a link itself before it follows it, and cannot grant one without all that is below.
            grants.whole.extend(self.ways.iter().cloned());
        }
        grants
    }

    /// Grants the pieces of a folder that has something to withhold. False for one that can be granted whole.
    fn grant_pieces(&self, folder: &Path, is_installed: bool, enforcer: Enforcer, grants: &mut Grants) -> bool {
        if is_installed && enforcer == Enforcer::Kernel {
            return false;
        }
        let name = folder.file_name().unwrap_or_default();
        // A folder that we cannot list may still hold a file that can be opened.
        let Ok(entries) = folder.read_dir() else { return true };
        let (mut open, mut closed) = (Vec::new(), Vec::new());
        for entry in entries.flatten() {
            let kind = entry.file_type().ok();
            let is_open = if !is_installed && is_withheld(name, &entry.file_name()) {
                false
            } else if kind.is_some_and(|kind| kind.is_dir()) {
                // Package managers unpack no links, so the depths of an installed package need no search.
                is_installed || !self.grant_pieces(&entry.path(), name == "node_modules", enforcer, grants)
            } else if kind.is_some_and(|kind| kind.is_symlink()) {
                // A rule of the kernel's for a link would be one for whatever it leads to.
                if enforcer == Enforcer::Kernel {
                    continue;
                }
                self.leads_to_plain_file(&entry.path())
            } else {
                true
            };
            if is_open { &mut open } else { &mut closed }.push(entry);
        }
        if closed.is_empty() {
            return false;
        }
        grants.listable.push(folder.to_owned());
        if enforcer == Enforcer::Node && open.len() > MAX_NAMED_PIECES {
            let letter =
                |entry: &DirEntry| entry.file_name().to_str()?.chars().next().filter(char::is_ascii_alphanumeric);
            let taken: BTreeSet<_> = closed.iter().filter_map(letter).map(|it| it.to_ascii_lowercase()).collect();
            let free = |entry: &DirEntry| letter(entry).filter(|it| !taken.contains(&it.to_ascii_lowercase()));
            let letters: BTreeSet<_> = open.iter().filter_map(free).collect();
            grants.prefixes.extend(letters.into_iter().map(|letter| folder.join(letter.to_string())));
            open.retain(|entry| free(entry).is_none());
        }
        grants.whole.extend(open.iter().map(DirEntry::path));
        true
    }

    /// Whether a link leads to a readable file, or to a readable package that hides nothing.
    fn leads_to_plain_file(&self, link: &Path) -> bool {
        let Ok(real) = link.canonicalize().map(crate::launch::without_verbatim_prefix) else { return false };
        self.allows(&real) && (real.is_file() || real.iter().any(|part| part == "node_modules"))
    }
}

fn is_withheld(folder: &OsStr, name: &OsStr) -> bool {
    name.as_encoded_bytes().starts_with(b".") && !(folder == "node_modules" && STORES.iter().any(|it| name == *it))
}
