//! `--witness-dir`: the witnesses as files that compile and run where they are written.

use std::collections::HashSet;
use std::path::Path;

use project::Error;
use project::files::write_file;
use project::paths::{self, relative, with_slashes};
use report::Report;

pub fn write(report: &Report, folder: &Path) -> Result<(), Error> {
    let mut taken = HashSet::new();
    let way_back = with_slashes(&relative(&paths::real(Path::new(".")), &paths::real(folder)));
    let way_back = if way_back.starts_with('.') || Path::new(&way_back).is_absolute() {
        way_back
    } else {
        format!("./{way_back}")
    };
    for target in &report.targets {
        for (finding, witness) in target.findings.iter().filter_map(|it| Some((it, it.witness.as_ref()?))) {
            let name = format!("{} {}", target.name, finding.id);
            let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
            let mut stem = words.collect::<Vec<_>>().join("-");
            stem.truncate(150);
            // Some file systems ignore case.
            let numbered = (2..).map(|number| format!("{stem}-{number}"));
            let free = std::iter::once(stem.clone()).chain(numbered).find(|name| taken.insert(name.to_lowercase()));
            let extension = if witness.extension == "mts" { "mts" } else { "cts" };
            let stem = free.unwrap_or_default();
            write_file(&folder.join(format!("{stem}.{extension}")), &witness.moved(&stem, &way_back))?;
        }
    }
    Ok(())
}
