//! The keys by which a baseline or a configuration knows targets. `home` is the folder of that file.

use std::collections::BTreeSet;
use std::path::Path;

use project::Context;
use project::paths::with_slashes;
use project::resolve::{self, is_declaration, split_specifier};
use project::target::{Request, is_package_folder, workspace};

/// The keys of the target that the report calls `name`, best first.
///
/// A name that is a path depends on the working directory, so the key starts from `home` or the repository's root.
/// Files that are keyed by the name still match, unless it is the key of another file.
pub fn of(request: &Request, name: &str, home: &Path, context: &Context) -> Vec<String> {
    let anchored = request.naming_path().and_then(|path| {
        let anchors = [Some(home), context.repository_root()].into_iter().flatten().filter(|it| path.starts_with(it));
        let anchor = anchors.max_by_key(|anchor| anchor.components().count())?;
        Some((with_slashes(path.strip_prefix(anchor).ok()?), anchor))
    });
    match anchored {
        Some((key, anchor)) if anchor.join(name).exists() && name != "." => vec![key],
        Some((key, _)) => vec![key, name.to_owned()],
        None => vec![name.to_owned()],
    }
}

/// The keys that fit no request, and nothing else in the project that another run could name.
pub fn unmatched<'a>(
    keys: impl Iterator<Item = &'a String>,
    requests: &[Request],
    home: &Path,
    context: &Context,
) -> Vec<String> {
    let mut keys: BTreeSet<&String> = keys.collect();
    for key in requests.iter().flat_map(|request| of(request, &request.name(context), home, context)) {
        keys.remove(&key);
    }
    let root =
        context.repository_root().unwrap_or(if context.working().starts_with(home) { home } else { context.working() });
    let is_installed = |key: &str, from| split_specifier(key).and_then(|(name, _)| resolve::installed(name, from));
    keys.retain(|key| is_installed(key, context.working()).or_else(|| is_installed(key, home)).is_none());
    if !keys.is_empty() {
        workspace::visit_folders(root, |folder| {
            keys.retain(|key| !(is_declaration(Path::new(key)) && folder.join(key).is_file()));
            if is_package_folder(folder) {
                let request = Request::Folder(folder.into());
                of(&request, &request.name(context), home, context).iter().for_each(|key| _ = keys.remove(key));
            }
        });
    }
    keys.into_iter().cloned().collect()
}
