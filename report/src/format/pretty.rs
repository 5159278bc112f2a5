//! The terminal report: each declaration beside its implementation.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::ops::Range;

use codespan_reporting::diagnostic::{self, Diagnostic, Label};
use codespan_reporting::files::{Error, Files};
use codespan_reporting::term::termcolor::{Buffer, Color, ColorSpec, WriteColor};
use codespan_reporting::term::{self, Config};

use crate::causes::Cause;
use crate::limits::{MAX_LABEL, PLACES_SHOWN};
use crate::summary::RemarkKind;
use crate::text::{clip, line, lines, without_commands};
use crate::{Evidence, Finding, Location, Report, Severity, Status, Target};

pub fn render(report: &Report, coloured: bool) -> String {
    let mut out = if coloured { Buffer::ansi() } else { Buffer::no_color() };
    write_report(&mut out, report).expect("writing to memory cannot fail");
    without_commands(&String::from_utf8_lossy(out.as_slice()))
}

fn write_report(out: &mut Buffer, report: &Report) -> Result<(), Error> {
    for target in &report.targets {
        if report.targets.len() > 1 && !target.findings.is_empty() {
            let release = target.library.as_ref().map(|it| format!(" ({it})")).unwrap_or_default();
            write_bold(out, Color::Blue, &line(&format!("== {}{release}", target.name)))?;
            writeln!(out, "\n")?;
        }
        for cause in target.causes() {
            if cause.first.is_used {
                write_use(out, &cause)?;
                continue;
            }
            let (diagnostic, excerpts) = diagnostic(&cause, out.supports_color());
            term::emit_to_write_style(out, &Config::default(), &excerpts, &diagnostic)?;
        }
        write_remarks(out, report, target)?;
    }
    write_table(out, report)?;
    for notice in &report.notices {
        writeln!(out, "{}", lines(notice))?;
    }
    let findings = report.targets.iter().flat_map(|target| &target.findings);
    if let Some(rule) = findings.map(|finding| &finding.rule).collect::<BTreeSet<_>>().first() {
        writeln!(out, "For more on a rule, run `tscheck explain {}`.", line(rule))?;
    }
    let colour = if report.exit_status(false) == 0 { Color::Green } else { Color::Red };
    write_bold(out, colour, &report.summary())?;
    Ok(writeln!(out)?)
}

/// An application's author wants their own lines, and neither the library's source nor a patch for it.
fn write_use(out: &mut Buffer, cause: &Cause) -> io::Result<()> {
    let finding = cause.first;
    let colour = if finding.severity == Severity::Error { Color::Red } else { Color::Yellow };
    write_bold(out, colour, &line(&format!("{}[{}]", finding.severity.name(), finding.rule)))?;
    let uses = std::iter::once(finding).chain(cause.others.iter().copied()).flat_map(|it| &it.uses);
    let uses: Vec<_> = uses
        .map(|it| (&it.file, it.line))
        .collect::<BTreeSet<_>>()
        .into_iter()
        .map(|(file, at)| format!("{file}:{at}"))
        .collect();
    writeln!(out, ": {}\n  used at {}", line(&finding.message), line(&uses.join(", ")))?;
    let tried = finding.call.iter().map(|it| format!("  tried {}\n", line(&clip(it, 2 * MAX_LABEL))));
    writeln!(out, "{}  declared at {}\n", tried.collect::<String>(), line(&finding.declaration.to_string()))
}

/// One row for each of several targets that has findings or has failed, the worst first.
fn write_table(out: &mut Buffer, report: &Report) -> io::Result<()> {
    let mut targets = report.ranked_targets();
    targets.retain(|it| {
        !it.findings.is_empty() || (it.status == Status::Failed && it.reason.as_deref() != Some(crate::INTERRUPTED))
    });
    let width = targets.iter().map(|it| line(&it.name).chars().count().max("Target".len())).max();
    let Some(width) = width.filter(|_| report.targets.len() > 1) else { return Ok(()) };
    writeln!(out, "\n{:width$}  Errors  Warnings  Notes  Causes", "Target")?;
    for target in targets {
        let [errors, warnings, notes] = [Severity::Error, Severity::Warning, Severity::Note].map(|it| target.count(it));
        let failed = if target.status == Status::Failed { "  failed" } else { "" };
        writeln!(
            out,
            "{:width$}  {errors:6}  {warnings:8}  {notes:5}  {:6}{failed}",
            line(&target.name),
            target.causes().len()
        )?;
    }
    writeln!(out)
}

fn write_remarks(out: &mut Buffer, report: &Report, target: &Target) -> io::Result<()> {
    for remark in report.remarks_on(target) {
        let colour = match remark.kind {
            RemarkKind::Failed => Color::Red,
            RemarkKind::Unchecked | RemarkKind::Stale => Color::Yellow,
            RemarkKind::Fixed | RemarkKind::Repaired => Color::Green,
            RemarkKind::Skipped | RemarkKind::Notice | RemarkKind::SetAside => Color::Cyan,
        };
        write_bold(out, colour, remark.kind.label())?;
        writeln!(out, ": {}: {}", line(&target.name), lines(&remark.text).replace('\n', "\n  "))?;
    }
    target.timing_line().map_or(Ok(()), |timings| writeln!(out, "timings: {}: {}", line(&target.name), line(&timings)))
}

fn write_bold(out: &mut Buffer, colour: Color, text: &str) -> io::Result<()> {
    out.set_color(ColorSpec::new().set_fg(Some(colour)).set_bold(true))?;
    write!(out, "{text}")?;
    out.reset()
}

/// The fix as a diff. The library that draws diagnostics has no colours for notes.
fn fix_note(finding: &Finding, is_coloured: bool) -> Option<String> {
    let paint = |text: String| match text.chars().next().filter(|_| is_coloured) {
        Some('-') => format!("\x1b[31m{}\x1b[0m", line(&text)),
        Some('+') => format!("\x1b[32m{}\x1b[0m", line(&text)),
        _ => line(&text),
    };
    let fix = finding.fix.as_ref()?;
    Some(format!("{}:\n{}", fix.label(), fix.diff(finding).into_iter().map(paint).collect::<Vec<_>>().join("\n")))
}

fn diagnostic<'a>(cause: &Cause<'a>, is_coloured: bool) -> (Diagnostic<usize>, Excerpts<'a>) {
    let finding = cause.first;
    let severity = match finding.severity {
        Severity::Error => diagnostic::Severity::Error,
        Severity::Warning => diagnostic::Severity::Warning,
        Severity::Note => diagnostic::Severity::Note,
    };
    let label = |verb: &str, text: &str| line(&format!("{verb} {}", clip(text, MAX_LABEL)));
    let mut excerpts = Excerpts(Vec::new());
    let declared = Label::primary(0, excerpts.add(&finding.declaration));
    let mut labels = vec![declared.with_message(label("declared:", &finding.expected))];
    if let Some(implementation) = &finding.implementation {
        let verb = if finding.evidence == Evidence::Analysis { "inferred:" } else { "found:" };
        labels.push(Label::secondary(1, excerpts.add(implementation)).with_message(label(verb, &finding.found)));
    }
    let notes = finding.details().into_iter().map(|(label, text)| format!("{label}: {}", lines(&text)));
    let shown =
        cause.others.iter().take(PLACES_SHOWN).map(|other| line(&format!("{} {}", other.declaration, other.subject())));
    let more =
        cause.others.len().checked_sub(PLACES_SHOWN).filter(|more| *more > 0).map(|more| format!("and {more} more"));
    let places: Vec<_> = shown.chain(more).collect();
    let notes = notes
        .chain(fix_note(finding, is_coloured))
        .chain((!places.is_empty()).then(|| format!("the same cause is at:\n{}", places.join("\n"))));
    let diagnostic = Diagnostic::new(severity).with_code(line(&finding.rule)).with_message(line(&finding.message));
    (diagnostic.with_labels(labels).with_notes(notes.collect()), excerpts)
}

/// Files of one line each, which know where in the real file that line is.
struct Excerpts<'a>(Vec<(&'a Location, String)>);

impl<'a> Excerpts<'a> {
    /// Gives the range to underline.
    fn add(&mut self, location: &'a Location) -> Range<usize> {
        let parts = location.excerpt.as_ref().map(|it| [&it.before, &it.marked, &it.after].map(|part| line(part)));
        let [before, marked, after] = parts.unwrap_or_default();
        self.0.push((location, format!("{before}{marked}{after}")));
        before.len()..before.len() + marked.len()
    }
}

impl<'a> Files<'a> for Excerpts<'_> {
    type FileId = usize;
    type Name = String;
    type Source = &'a str;

    fn name(&'a self, id: usize) -> Result<String, Error> {
        Ok(line(&self.0[id].0.file))
    }

    fn source(&'a self, id: usize) -> Result<&'a str, Error> {
        Ok(&self.0[id].1)
    }

    fn line_index(&'a self, _: usize, _: usize) -> Result<usize, Error> {
        Ok(0)
    }

    fn line_number(&'a self, id: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[id].0.line as usize)
    }

    fn column_number(&'a self, id: usize, _: usize, _: usize) -> Result<usize, Error> {
        Ok(self.0[id].0.column as usize)
    }

    fn line_range(&'a self, id: usize, _: usize) -> Result<Range<usize>, Error> {
        Ok(0..self.0[id].1.len())
    }
}
