//! The declarations that bundlers and old compilers read in place of an entry's usual ones.

use std::collections::HashSet;
use std::path::PathBuf;

use tscore::ImportMode;

use super::entries::MODES;
use super::package::Package;
use super::{Code, Entry};
use crate::resolve::{CodeResolver, Manifest, TypeResolver, View, compilers_named, is_loadable};

/// Those for old compilers come only if they use a `changed` file.
pub fn of(package: &Package, entries: &[Entry], changed: &[PathBuf]) -> Vec<Entry> {
    let manifests: Vec<_> = package.types.iter().map(|folder| Manifest::read_or_empty(folder)).collect();
    let mut seen: HashSet<_> = entries.iter().map(|entry| entry.types.clone()).collect();
    let mut variants = Vec::new();
    if manifests.iter().any(|manifest| manifest.field("exports").is_some()) {
        for platform in [Some("browser"), None] {
            let found = for_bundlers(package, entries, platform);
            variants.extend(found.into_iter().filter(|entry| seen.insert(entry.types.clone())));
        }
    }
    let changed: HashSet<_> = changed.iter().collect();
    let has_changed = |entry: &Entry| package.files.reach(&entry.types).iter().any(|file| changed.contains(&file.path));
    for compiler in manifests.iter().flat_map(compilers_named).filter(|_| !changed.is_empty()) {
        let name = format!("TypeScript {}.{}", compiler.major, compiler.minor);
        let resolver = package.files.types().viewed_by(View { compiler, ..View::default() });
        let found = entries.iter().filter_map(|entry| {
            let Code::Package { mode, file, .. } = &entry.code else { return None };
            variant(package, &resolver, entry, *mode, file.clone(), &name)
        });
        variants.extend(found.filter(|entry| !seen.contains(&entry.types) && has_changed(entry)).collect::<Vec<_>>());
        seen.extend(variants.iter().map(|entry| entry.types.clone()));
    }
    variants
}

fn for_bundlers(package: &Package, entries: &[Entry], platform: Option<&'static str>) -> Vec<Entry> {
    let resolver = package.files.types().viewed_by(View { platform, ..View::default() });
    let (code, name) = (CodeResolver::for_platform(platform), platform.unwrap_or("bundlers"));
    let firsts = entries.chunk_by(|a, b| a.subpath == b.subpath).map(|builds| &builds[0]);
    let found = firsts.flat_map(|entry| MODES.map(|mode| (entry, mode))).filter_map(|(entry, mode)| {
        let file = code.in_package(&package.manifest, &entry.subpath, mode).filter(|file| is_loadable(file))?;
        variant(package, &resolver, entry, mode, file, name)
    });
    found.collect()
}

fn variant(
    package: &Package,
    resolver: &TypeResolver,
    entry: &Entry,
    mode: ImportMode,
    file: PathBuf,
    name: &str,
) -> Option<Entry> {
    let types = package.types.iter().find_map(|folder| resolver.in_package(folder, &entry.subpath, mode))?;
    let types_are_esm = resolver.format(&types) == ImportMode::Import;
    let code = Code::Package { mode, file, specifier: None };
    Some(Entry { code, types, types_are_esm, variant: Some(name.to_owned()), ..entry.clone() })
}
