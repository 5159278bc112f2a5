//! Keeps the tests of a DefinitelyTyped folder compiling and true while its declarations change.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use project::Error;
use project::target::Target;
use repair::{Edit, Patch};
use source::{SourceFile, Span};
use tscore::Host;

use super::compiler::{Compiler, Complaint, new_complaint, span_of};
use crate::limits::{LINES_OF_A_DEAD_TEST, MENDING_ROUNDS};
use crate::own_files::{Edited, Texts, edited};

pub const EXPECT_TYPE: &str = "// $ExpectType ";
pub const EXPECT_ERROR: &str = "// @ts-expect-error";
const UNUSED_EXPECT_ERROR: u32 = 2578;
/// The compiler's codes for a name or a member that is not there, a value that cannot be called so, and a constant.
const CANNOT_RUN: [u32; 15] =
    [2304, 2305, 2339, 2348, 2349, 2351, 2540, 2551, 2552, 2576, 2614, 2693, 2694, 2708, 2724];
/// Those for a value that does not fit a variable, a parameter or any overload.
const MISFITS: [u32; 7] = [2322, 2345, 2739, 2740, 2741, 2769, 2820];

pub struct Tests<'a> {
    pub target: &'a Target,
    pub compiler: &'a mut Compiler,
    pub files: &'a [PathBuf],
    /// What the compiler says of them as they are on disk.
    pub known: &'a [Complaint],
}

impl Tests<'_> {
    pub fn read(&self, texts: &Texts, file: &Path) -> Option<Arc<SourceFile>> {
        Edited::new(self.target, texts).read(file).ok()
    }

    /// The texts with the tests following the declarations, or else an error in a use that may work at run time.
    pub fn mended(&mut self, mut texts: Texts) -> Result<Result<Texts, String>, Error> {
        for round in 0.. {
            let errors = self.compiler.errors(&texts, self.files)?;
            let Some(first) = new_complaint(self.known, &errors) else { break };
            let is_new =
                |it: &&Complaint| std::ptr::eq(*it, first) || self.known.iter().all(|old| old.message != it.message);
            let mut patch = Patch::default();
            for error in errors.iter().filter(is_new) {
                let file = self.read(&texts, &error.file);
                match file.as_ref().and_then(|file| remedy(file, error)).filter(|_| round < MENDING_ROUNDS) {
                    Some(edits) => _ = patch.add(&edits),
                    None => {
                        let line = file.map_or(0, |it| it.line_of(span_of(&it, (error.start, error.start)).start));
                        let place = format!("{}:{line}", self.target.names.file(&error.file));
                        return Ok(Err(format!("TS{} in the test at {place}: {}", error.code, error.message)));
                    }
                }
            }
            texts = edited(&texts, &patch);
        }
        Ok(Ok(texts))
    }

    /// Rewrites each `$ExpectType` whose type the declarations have changed.
    pub fn with_true_expectations(&mut self, texts: Texts) -> Result<Texts, Error> {
        let (old, mut patch) = (self.with_old_declarations(&texts), Patch::default());
        for path in self.files {
            let Some(file) = self.read(&texts, path) else { continue };
            let (claims, lines): (Vec<_>, Vec<_>) = expectations(&file).unzip();
            let (before, after) =
                (self.compiler.types(&old, &file, &lines)?, self.compiler.types(&texts, &file, &lines)?);
            for ((span, before), after) in claims.into_iter().zip(before).zip(after) {
                // A name that a fix has changed is unknown to the old declarations.
                let is_changed =
                    |it: &String| before.as_ref().is_some_and(|old| old != it && (old != "any" || span.text() == old));
                after
                    .filter(is_changed)
                    .into_iter()
                    .for_each(|text| _ = patch.add(&[Edit { span: span.clone(), text }]));
            }
        }
        Ok(edited(&texts, &patch))
    }

    pub fn with_old_declarations(&self, texts: &Texts) -> Texts {
        texts
            .iter()
            .filter(|(path, _)| self.files.contains(path))
            .map(|(path, file)| (path.clone(), file.clone()))
            .collect()
    }
}

/// Each expected type, and the start of the line that it is about: its own, or the next if it stands alone.
fn expectations(file: &Arc<SourceFile>) -> impl Iterator<Item = (Span, u32)> {
    let lines = file
        .text()
        .split_inclusive('\n')
        .scan(0, |start, line| Some((std::mem::replace(start, *start + line.len()), line)));
    lines.filter_map(|(start, line)| {
        let (code, claim) = line.split_once(EXPECT_TYPE)?;
        let from = start + code.len() + EXPECT_TYPE.len();
        let about = if code.trim().is_empty() { start + line.len() } else { start };
        Some((Span::new(file, from as u32, (from + claim.trim_end().len()) as u32), about as u32))
    })
}

fn remedy(file: &Arc<SourceFile>, error: &Complaint) -> Option<Vec<Edit>> {
    let removal = |span| Edit { span, text: String::new() };
    if error.code == UNUSED_EXPECT_ERROR {
        return Some(vec![removal(whole_lines(&span_of(file, (error.start, error.start)))?)]);
    }
    let site = error.site.as_ref()?;
    if CANNOT_RUN.contains(&error.code) {
        if let Some(name) = site.imported.map(|it| span_of(file, it)) {
            let rest = &file.text()[name.end as usize..];
            let comma = rest.trim_start().strip_prefix(',').map_or(0, |after| rest.len() - after.trim_start().len());
            return Some(vec![removal(Span::new(file, name.start, name.end + comma as u32))]);
        }
        // To set a member that is not there does work, unless it is one that cannot be assigned.
        let may_work = site.is_on_some || (site.is_write && error.code != 2540);
        let statement = span_of(file, site.statement.filter(|_| !may_work)?);
        let is_short = statement.text().lines().count() <= LINES_OF_A_DEAD_TEST;
        return is_short.then(|| vec![removal(whole_lines(&statement).unwrap_or(statement))]);
    }
    if let Some(value) = site.nullable.map(|it| span_of(file, it)) {
        let text = if site.is_operand { format!("{}!", value.text()) } else { format!("({})!", value.text()) };
        return Some(vec![Edit { span: value, text }]);
    }
    let annotations = site.annotations.iter().filter(|_| MISFITS.contains(&error.code));
    Some(annotations.map(|it| removal(span_of(file, *it))).collect::<Vec<_>>()).filter(|it| !it.is_empty())
}

/// The lines of a span that shares them only with a comment, and an expectation on the line above.
fn whole_lines(span: &Span) -> Option<Span> {
    let text = span.file.text();
    let line_start = |at: usize| text[..at].rfind('\n').map_or(0, |it| it + 1);
    let (start, rest) =
        (line_start(span.start as usize), text[span.end as usize..].split_inclusive('\n').next().unwrap_or_default());
    let is_alone =
        text[start..span.start as usize].trim().is_empty() && (rest.trim().is_empty() || rest.trim().starts_with("//"));
    let above = line_start(start.saturating_sub(1));
    let has_claim = span.start < span.end && text[above..start].trim_start().starts_with(EXPECT_TYPE);
    is_alone.then(|| Span::new(&span.file, if has_claim { above } else { start } as u32, span.end + rest.len() as u32))
}
