//! The fixes as a unified diff that `git apply` and patch-package accept.

use std::fmt::Write;
use std::path::Path;

use project::Error;
use project::paths::{real, with_slashes};
use project::target::Target;
use similar::{Algorithm, ChangeTag};

use super::{OwnFiles, Rewrite};

const CONTEXT_LINES: usize = 3;

pub fn unified(target: &Target, rewrites: &[Rewrite], is_relative: bool) -> Result<String, Error> {
    let mut patch = String::new();
    for rewrite in rewrites {
        let name =
            if is_relative { name_in_package(target, &rewrite.path)? } else { name_in_patch(target, &rewrite.path) };
        let (old, new) = rewrite.encoded()?;
        // Git ends a line at a line feed and nowhere else.
        let [old, new] = [&old, &new].map(|bytes| bytes.split_inclusive(|byte| *byte == b'\n').collect::<Vec<_>>());
        let [from, to] = ["a", "b"].map(|side| quoted(&format!("{side}/{name}")));
        let tab = if from.contains(' ') { "\t" } else { "" };
        let source = if rewrite.before.is_some() {
            format!("--- {from}{tab}")
        } else {
            "new file mode 100644\n--- /dev/null".to_owned()
        };
        let _ = write!(patch, "diff --git {from} {to}\n{source}\n+++ {to}{tab}\n");
        for hunk in
            similar::group_diff_ops(similar::capture_diff_slices(Algorithm::Patience, &old, &new), CONTEXT_LINES)
        {
            let _ = writeln!(patch, "{}", similar::udiff::UnifiedHunkHeader::new(&hunk));
            for change in hunk.iter().flat_map(|step| step.iter_changes(&old, &new)) {
                let not_text = || {
                    Error::Package(format!(
                        "a patch cannot hold the lines of {name}, which are not UTF-8. --fix can edit the file"
                    ))
                };
                let line = std::str::from_utf8(change.value())
                    .ok()
                    .filter(|line| !line.contains('\0'))
                    .ok_or_else(not_text)?;
                let mark = match change.tag() {
                    ChangeTag::Equal => ' ',
                    ChangeTag::Delete => '-',
                    ChangeTag::Insert => '+',
                };
                let _ = write!(
                    patch,
                    "{mark}{line}{}",
                    if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" }
                );
            }
        }
    }
    Ok(patch)
}

/// pnpm applies a patch in the folder of one package.
fn name_in_package(target: &Target, file: &Path) -> Result<String, Error> {
    let outside = |_| {
        Error::Usage(format!(
            "a patch with --relative is for one package, and {} lies in another",
            target.names.file(file)
        ))
    };
    file.strip_prefix(OwnFiles::of(target).folder).map(with_slashes).map_err(outside)
}

/// Git reads names from the repository's root, and patch-package from the folder that has `node_modules`.
fn name_in_patch(target: &Target, file: &Path) -> String {
    let files = OwnFiles::of(target);
    let inside = if target.is_unpacked {
        file.strip_prefix(&files.folder).ok()
    } else if files.is_installed() {
        // Package managers that link their installs keep the real files further down.
        let holders = file.ancestors().filter(|it| it.ends_with("node_modules")).filter_map(Path::parent);
        // A release that was named by its version lies in the cache, and is meant for the user's own install.
        let is_cached = project::cache::root().is_some_and(|cache| file.starts_with(real(&cache)));
        holders
            .filter_map(|holder| file.strip_prefix(holder).ok())
            .find(|name| is_cached || real(&target.context().working().join(name)) == real(file))
    } else {
        target.context().repository_root().and_then(|root| file.strip_prefix(root).ok())
    };
    inside.map_or_else(|| target.context().names().file(file), with_slashes)
}

/// As git quotes a name that could be mistaken for more of the patch.
fn quoted(name: &str) -> String {
    let is_special = |c: char| c.is_ascii_control() || matches!(c, '"' | '\\');
    let escape = |c: char| if is_special(c) { format!("\\{:03o}", c as u32) } else { c.to_string() };
    if name.contains(is_special) {
        format!("\"{}\"", name.chars().map(escape).collect::<String>())
    } else {
        name.to_owned()
    }
}
