//! The files that go with a report: `--witness-dir` and `--patch-dir`.

use std::collections::HashSet;
use std::path::Path;

use project::Error;
use project::files::write_file;
use project::paths::{self, relative, with_slashes};
use report::Report;

/// File systems allow about 255 bytes in a name.
const LONGEST_STEM: usize = 150;

/// As files that compile and run where they are written.
pub fn write_witnesses(report: &Report, folder: &Path) -> Result<(), Error> {
    let mut taken = HashSet::new();
    let way_back = with_slashes(&relative(&paths::real(Path::new(".")), &paths::real(folder)));
    let way_back = if way_back.starts_with('.') || Path::new(&way_back).is_absolute() {
        way_back
    } else {
        format!("./{way_back}")
    };
    for target in &report.targets {
        for (finding, witness) in target.findings.iter().filter_map(|it| Some((it, it.witness.as_ref()?))) {
            let stem = free_stem(&format!("{} {}", target.name, finding.id), &mut taken);
            let extension = if witness.extension == "mts" { "mts" } else { "cts" };
            write_file(&folder.join(format!("{stem}.{extension}")), &witness.moved(&stem, &way_back))?;
        }
    }
    Ok(())
}

pub fn write_patches(report: &Report, folder: &Path) -> Result<(), Error> {
    let mut taken = HashSet::new();
    for target in &report.targets {
        if let Some(patch) = target.patch.as_ref().filter(|it| !it.is_empty()) {
            write_file(&folder.join(format!("{}.patch", free_stem(&target.name, &mut taken))), patch)?;
        }
    }
    Ok(())
}

fn free_stem(name: &str, taken: &mut HashSet<String>) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut stem = Some(words.collect::<Vec<_>>().join("-")).filter(|it| !it.is_empty()).unwrap_or("target".into());
    stem.truncate(LONGEST_STEM);
    let numbered = (2..).map(|number| format!("{stem}-{number}"));
    // Some file systems ignore case.
    std::iter::once(stem.clone()).chain(numbered).find(|name| taken.insert(name.to_lowercase())).unwrap_or_default()
}
