//! Where packages and pairs lay before a change moved them.

use std::collections::{BTreeMap, HashSet};
use std::path::{Path, PathBuf};

use project::resolve::{Manifest, is_declaration};
use project::target::Request;
use project::{Error, paths};
use serde_json::Value;

use super::git::Repository;

/// Old paths by new ones.
pub struct Moves(BTreeMap<PathBuf, PathBuf>);

impl Moves {
    /// A package has moved if its folder did not hold it before, and its declarations come from another package's.
    pub fn since(
        repository: &Repository,
        commit: &str,
        packages: &[Manifest],
        requests: &[Request],
    ) -> Result<Self, Error> {
        let pairs = requests.iter().filter(|request| matches!(request, Request::Pair { .. }));
        let named: HashSet<PathBuf> = pairs.flat_map(Request::paths).map(paths::real).collect();
        let old_manifest = |folder: &Path| {
            let text = repository.text_at(commit, &folder.join("package.json"))?;
            Some(serde_json::from_str::<Value>(&text).unwrap_or_default())
        };
        let (mut moves, mut seen) = (BTreeMap::new(), HashSet::new());
        for (old, new) in repository.renamed(commit)? {
            let holders = packages.iter().filter(|package| is_declaration(&new) && new.starts_with(&package.folder));
            if let Some(package) = holders.max_by_key(|package| package.folder.as_os_str().len())
                && seen.insert(&package.folder)
                && old_manifest(&package.folder).is_none_or(|it| it["name"].as_str() != package.name())
                && let Some(origin) = old.ancestors().skip(1).find(|folder| old_manifest(folder).is_some())
            {
                moves.insert(package.folder.clone(), origin.to_owned());
            }
            if named.contains(&new) {
                moves.insert(new, old);
            }
        }
        Ok(Self(moves))
    }

    /// The path at the commit of what lies at `path` now.
    pub fn origin(&self, path: &Path) -> PathBuf {
        let moved = path.ancestors().find_map(|new| Some((self.0.get(new)?, path.strip_prefix(new).ok()?)));
        moved.map_or_else(|| path.to_owned(), |(old, inside)| old.iter().chain(inside).collect())
    }

    pub fn is_origin(&self, folder: &Path) -> bool {
        self.0.values().any(|old| old == folder)
    }
}
