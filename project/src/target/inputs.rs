//! All that the check of a target can depend on, apart from its settings and the declarations that it asks for.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::{Target, pages_beside};
use crate::error::Error;

impl Target {
    /// Files, and folders with all that they hold. No call can load what the library may not read.
    pub(crate) fn input_files(&self) -> Result<Vec<PathBuf>, Error> {
        let mut files: BTreeSet<_> = self.readable.roots().iter().cloned().collect();
        files.insert(std::env::current_exe().map_err(Error::system("find tscheck's own file"))?);
        files.extend(self.entries.iter().flat_map(|it| it.scripts()).cloned());
        files.extend(self.readme.iter().flat_map(|it| pages_beside(it)).chain(self.readme.clone()).chain(self.tests()));
        let manifests =
            self.types_folder.iter().flat_map(|it| ["package.json", "tsconfig.json"].map(|name| it.join(name)));
        let browser = self.context().support.iter().map(|it| it.join("node_modules/jsdom/package.json"));
        files.extend(manifests.chain(browser));
        Ok(files.into_iter().collect())
    }

    /// What resolution has found, and what will check it.
    pub(crate) fn description(&self) -> Result<String, Error> {
        // Each field is named, so that a new one cannot be forgotten.
        let Self {
            name,
            package_name,
            entries,
            types_folder,
            library_folder,
            companions: _,
            hosts,
            without_types,
            readable: _,
            strict_null,
            libs,
            readme,
            other_builds,
            has_browser_build,
            library,
            release,
            is_unpacked,
            is_linked_outside,
            notices,
            names,
            files,
            edited: _,
        } = self;
        let places = (name, package_name, entries, types_folder, library_folder, hosts, readme, other_builds, names);
        let facts = (without_types, strict_null, libs, has_browser_build, library, release, is_unpacked, notices);
        let node = files.context.node().map_err(|error| Error::Support(error.to_string()))?;
        let switches: BTreeSet<_> =
            std::env::vars_os().filter(|(name, _)| name.as_encoded_bytes().starts_with(b"TSCHECK_")).collect();
        let further = (is_linked_outside, self.folders().collect::<Vec<_>>(), self.packages_in_sight());
        Ok(format!("{:?}", (places, facts, further, node.version(), switches)))
    }

    /// A library can tell that a package is installed even if it may not read it.
    fn packages_in_sight(&self) -> BTreeSet<PathBuf> {
        let scripts = self.entries.iter().flat_map(|it| it.scripts());
        let folders: BTreeSet<_> = scripts.flat_map(|it| it.ancestors().skip(1)).collect();
        let inside = |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|it| it.path());
        let starts =
            |path: &Path, sign: char| path.file_name().is_some_and(|it| it.to_string_lossy().starts_with(sign));
        let listed = folders.into_iter().flat_map(|it| inside(&it.join("node_modules"))).filter(|it| !starts(it, '.'));
        listed.flat_map(|it| if starts(&it, '@') { inside(&it).collect() } else { vec![it] }).collect()
    }
}
