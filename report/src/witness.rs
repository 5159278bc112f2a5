//! A witness as a report has it: with its message, and with a comment on how to run it.

use std::path::Path;

use source::quote;

use crate::Witness;
use crate::describe::NameFile;

/// The name that the comment assumes for the file.
const STEM: &str = "witness";

pub(crate) fn describe(witness: &check::Witness, message: &str, name_file: NameFile) -> Witness {
    let scripts: Vec<_> = witness.scripts.iter().map(|script| name_file(Path::new(script))).collect();
    let mut comment = how_to_run(STEM, witness.extension);
    if !scripts.is_empty() {
        let names: Vec<_> = scripts.iter().map(|script| quote(script)).collect();
        comment += &format!("// Load these global scripts first: {}\n", names.join(", "));
    }
    if witness.needs_browser {
        comment +=
            "// It needs a page: run it in a browser or under jsdom with fake-indexeddb, in place of plain Node.\n";
    }
    Witness {
        extension: witness.extension.to_owned(),
        environment: if witness.needs_browser { "browser" } else { "node" }.to_owned(),
        source: comment + &witness.template.replace(check::Witness::MESSAGE, &quote(&format!("mismatch: {message}"))),
        scripts,
    }
}

/// A bare `npx tsc` would fetch an unrelated package of that name where TypeScript is not installed.
fn how_to_run(stem: &str, extension: &str) -> String {
    let compiled = extension.replace("ts", "js");
    format!("// Run: npx -p typescript tsc --strict --module nodenext {stem}.{extension} && node {stem}.{compiled}\n")
}

impl Witness {
    /// Its text as the file `stem` in another folder, from which `way_back` leads to the working directory.
    pub fn moved(&self, stem: &str, way_back: &str) -> String {
        let text = how_to_run(stem, &self.extension) + self.source.split_once('\n').map_or("", |(_, rest)| rest);
        // All that names a file stands before the first blank line.
        let (header, body) = text.split_at(text.find("\n\n").unwrap_or(0));
        let start = quote(&format!("{way_back}/"));
        let start = start.trim_end_matches('"');
        let rebased = |line: &str| match line.starts_with("// ") || way_back == "." {
            true => line.to_owned(),
            false => line.replace("\"../", &format!("{start}../")).replace("\"./", start),
        };
        header.split('\n').map(rebased).collect::<Vec<_>>().join("\n") + body
    }
}
