//! Reads cases out of Markdown. The format is described in `tests/README.md`.

use std::collections::BTreeMap;

/// One run of tscheck: the files at the time of a declaration block, and what that block asserts.
pub struct Run {
    /// The suite, the line and the heading.
    pub name: String,
    pub files: BTreeMap<String, String>,
    /// The scripts named on the command line, in order.
    pub scripts: Vec<String>,
    pub flags: Vec<String>,
    pub expected: Vec<Expected>,
    pub repair: Option<Repair>,
    /// `--fix` must leave its files as they are.
    pub has_no_safe_fix: bool,
    /// A mechanism of the analysis without which the run must come out otherwise.
    pub needs: Option<String>,
}

/// `--fix` must turn a run's files into those of the next run.
pub struct Repair {
    pub is_safe: bool,
    pub files: BTreeMap<String, String>,
}

#[derive(Debug)]
pub struct Expected {
    pub file: String,
    pub line: u64,
    pub severity: String,
    pub rule: String,
    /// Text that the path, message or suggestion must contain.
    pub fragment: String,
}

pub fn parse(suite: &str, text: &str) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    let (mut next_repair, mut has_no_safe_fix) = (None, false);
    let (mut flags, mut needs) = (Vec::new(), None);
    let mut case = Case::default();
    let mut lines = text.lines().zip(1..);
    while let Some((line, number)) = lines.next() {
        if line.starts_with('#') {
            std::mem::replace(
                &mut case,
                Case { heading: line.trim_start_matches(['#', ' ']).to_owned(), ..Case::default() },
            )
            .close(suite);
        } else if let Some(listed) = line.strip_prefix("<!-- flags:").and_then(|rest| rest.strip_suffix("-->")) {
            flags = listed.split_whitespace().map(str::to_owned).collect();
        } else if let Some(name) = line.strip_prefix("<!-- needs: ").and_then(|rest| rest.strip_suffix(" -->")) {
            needs = Some(name.to_owned());
        } else if line == "<!-- fix: none -->" {
            has_no_safe_fix = true;
        } else if let Some(kind) = line.strip_prefix("<!-- fix: ").and_then(|rest| rest.strip_suffix(" -->")) {
            next_repair = Some(Repair { is_safe: kind == "safe", files: BTreeMap::new() });
        } else if let Some(info) = line.strip_prefix("```") {
            let block: String =
                lines.by_ref().take_while(|(line, _)| *line != "```").flat_map(|(line, _)| [line, "\n"]).collect();
            if case.add(info, block) {
                let name = format!("{suite}:{number} {}", case.heading);
                if let Some(repair) = runs.last_mut().and_then(|run| run.repair.as_mut()) {
                    repair.files = case.files.clone();
                }
                let has_no_safe_fix = std::mem::take(&mut has_no_safe_fix);
                runs.push(Run {
                    repair: next_repair.take(),
                    has_no_safe_fix,
                    needs: needs.take(),
                    ..case.run(name, &flags)
                });
            }
        }
    }
    case.close(suite);
    runs
}

#[derive(Default)]
struct Case {
    heading: String,
    files: BTreeMap<String, String>,
    scripts: Vec<String>,
    has_fault: bool,
    has_twin: bool,
}

impl Case {
    /// Stores a block as a file, and says whether it is the declaration that starts a run.
    fn add(&mut self, info: &str, block: String) -> bool {
        let name = match info.split_whitespace().collect::<Vec<_>>()[..] {
            ["js"] => "lib.js",
            ["ts"] => "lib.d.ts",
            ["js" | "ts" | "json", name] => name,
            _ => return false,
        };
        if name.starts_with("lib") && info.starts_with("js") && !self.scripts.iter().any(|known| known == name) {
            self.scripts.push(name.to_owned());
        }
        self.files.insert(name.to_owned(), block);
        name == "lib.d.ts"
    }

    fn run(&mut self, name: String, flags: &[String]) -> Run {
        let expected: Vec<_> = self.files.iter().flat_map(|(file, text)| assertions(file, text)).collect();
        self.has_fault |= !expected.is_empty();
        self.has_twin |= expected.is_empty();
        Run {
            name,
            files: self.files.clone(),
            scripts: self.scripts.clone(),
            flags: flags.to_vec(),
            expected,
            repair: None,
            has_no_safe_fix: false,
            needs: None,
        }
    }

    fn close(self, suite: &str) {
        assert!(self.has_twin || !self.has_fault, "{suite}: \"{}\" has no corrected twin", self.heading);
    }
}

fn assertions(file: &str, text: &str) -> Vec<Expected> {
    let comments = text
        .lines()
        .zip(1..)
        .flat_map(|(line, number)| line.split("// ").skip(1).map(move |comment| (comment, number)));
    let assertion = |(comment, line): (&str, u64)| {
        let (severity, rest) =
            comment.split_once(": ").filter(|(word, _)| matches!(*word, "error" | "warning" | "note"))?;
        let (rule, fragment) = rest.trim().split_once(' ').unwrap_or((rest.trim(), ""));
        let fragment = fragment.trim_matches('"').to_owned();
        Some(Expected { file: file.to_owned(), line, severity: severity.to_owned(), rule: rule.to_owned(), fragment })
    };
    comments.filter_map(assertion).collect()
}
