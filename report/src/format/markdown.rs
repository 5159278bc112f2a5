//! Markdown for a job summary or a comment on a pull request.

use crate::causes::Cause;
use crate::limits::{MARKDOWN_BYTES, MARKDOWN_CODE, MARKDOWN_ROWS, MARKDOWN_TEXT};
use crate::summary::RemarkKind;
use crate::text::{clip, line, lines, without_commands};
use crate::{Location, Report, Severity, Status, Target, plural};

/// One finding or remark, under its target's heading.
struct Block {
    heading: usize,
    brief: String,
    /// Shown while there is room.
    detail: String,
}

pub fn render(report: &Report) -> String {
    let ranked = report.ranked_targets();
    let mut head = format!("## tscheck\n\n{}\n\n", report.summary());
    head.extend(report.notices.iter().take(MARKDOWN_ROWS / 3).map(|notice| prose(notice) + "\n\n"));
    head += &table(&ranked);
    let headings: Vec<_> = ranked.iter().map(|target| format!("### {}\n\n", code(&target.name))).collect();
    let mut blocks: Vec<_> = ranked.iter().enumerate().flat_map(|(heading, it)| blocks(heading, it)).collect();

    // Everything gets its line before anything gets its detail.
    let mut room = MARKDOWN_BYTES.saturating_sub(head.len() + 200);
    let mut take = |bytes: usize| room.checked_sub(bytes).map(|left| room = left).is_some();
    let opens = |blocks: &[Block], at: usize| at == 0 || blocks[at - 1].heading != blocks[at].heading;
    let heading = |blocks: &[Block], at: usize| if opens(blocks, at) { &headings[blocks[at].heading][..] } else { "" };
    let fitting = (0..blocks.len()).take_while(|&at| take(heading(&blocks, at).len() + blocks[at].brief.len())).count();
    let left_out = blocks.drain(fitting..).count();
    for (at, block) in blocks.iter().enumerate() {
        let detail = if take(block.detail.len()) { &block.detail[..] } else { "" };
        head.extend([heading(&blocks, at), &block.brief, detail]);
    }
    if left_out > 0 {
        head += &format!("{} did not fit here. The HTML and JSON reports have all.\n", plural(left_out, "more item"));
    }
    head.trim_end().to_owned() + "\n"
}

fn table(ranked: &[&Target]) -> String {
    if ranked.len() < 2 {
        return String::new();
    }
    let mut table = "| Target | Errors | Warnings | Members checked |\n|---|--:|--:|--:|\n".to_owned();
    for target in ranked.iter().take(MARKDOWN_ROWS) {
        let checked = match target.status {
            Status::Checked => format!("{} of {}", target.coverage.checked, target.coverage.members),
            Status::Failed => "failed".to_owned(),
            Status::Skipped => "skipped".to_owned(),
        };
        let [errors, warnings] = [Severity::Error, Severity::Warning].map(|severity| target.count(severity));
        table += &format!("| {} | {errors} | {warnings} | {checked} |\n", escape(&clip(&target.name, 80)));
    }
    if ranked.len() > MARKDOWN_ROWS {
        table += &format!("| and {} more | | | |\n", ranked.len() - MARKDOWN_ROWS);
    }
    table + "\n"
}

fn blocks(heading: usize, target: &Target) -> Vec<Block> {
    let is_quiet = target.findings.is_empty() && target.status == Status::Checked;
    let remarks =
        target.remarks().into_iter().filter(|remark| !(is_quiet && matches!(remark.kind, RemarkKind::Notice)));
    let findings = target.causes().into_iter().map(|cause| {
        let finding = cause.first;
        let (severity, rule) = (finding.severity.name(), code(&finding.rule));
        let more = if cause.others.is_empty() {
            String::new()
        } else {
            format!(" and {}", plural(cause.others.len(), "more place"))
        };
        let brief = format!(
            "**{severity}** {rule} at {}{more}: {}\n\n",
            code(&finding.declaration.to_string()),
            prose(&finding.message)
        );
        Block { heading, brief, detail: detail(&cause) }
    });
    let remarks = remarks.map(|remark| {
        let text = prose(&remark.text.lines().map(str::trim).collect::<Vec<_>>().join(" "));
        Block { heading, brief: format!("**{}**: {text}\n\n", remark.kind.label()), detail: String::new() }
    });
    findings.chain(remarks).collect()
}

fn detail(cause: &Cause) -> String {
    let finding = cause.first;
    let excerpt = |place: &Location| {
        let text = place.excerpt.as_ref().map(|it| format!("\n{}{}{}", it.before.trim_start(), it.marked, it.after));
        format!("// {}{}", line(&place.to_string()), text.unwrap_or_default())
    };
    let places: Vec<_> = std::iter::once(&finding.declaration).chain(&finding.implementation).map(excerpt).collect();
    let mut text = fence("ts", &places.join("\n\n"));
    for (label, value) in cause.details() {
        text += &format!("- {label}: {}\n", if label == "help" { prose(&value) } else { code(&value) });
    }
    if let Some(fix) = &finding.fix {
        let diff: Vec<_> = fix.diff(finding).iter().map(|it| line(it)).collect();
        text += &format!("- {}:\n\n{}", fix.label(), fence("diff", &diff.join("\n")).trim_end_matches('\n'));
        text += "\n";
    }
    if let Some(witness) = &finding.witness {
        let summary = "<summary>Witness: this program compiles and then throws</summary>";
        text += &format!("\n<details>{summary}\n\n{}</details>\n", fence("ts", &witness.source));
    }
    text + "\n"
}

/// A sentence. What stands between backticks is code, and nothing else is markup.
fn prose(text: &str) -> String {
    let text = clip(text, MARKDOWN_TEXT);
    let parts: Vec<&str> = text.split('`').collect();
    if parts.len().is_multiple_of(2) || parts[1..].iter().rev().skip(1).any(|part| part.is_empty()) {
        return escape(&text);
    }
    parts.iter().enumerate().map(|(at, part)| if at % 2 == 0 { escape(part) } else { code(part) }).collect()
}

fn escape(text: &str) -> String {
    let mut escaped = String::new();
    let text = line(text);
    for (at, character) in text.char_indices() {
        let starts_link = character == '.' && text.as_bytes()[at.saturating_sub(3)..at].eq_ignore_ascii_case(b"www");
        if starts_link || "\\`*_[]<>&|~!#$:".contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
        // GitHub finds mentions and issue numbers after it has read the escapes. A word joiner hides them.
        if matches!(character, '@' | '#') {
            escaped.push_str("&#8288;");
        }
    }
    escaped
}

fn code(text: &str) -> String {
    let text = without_commands(&line(&clip(text, MARKDOWN_TEXT)));
    let ticks = "`".repeat(longest_run_of_backticks(&text) + 1);
    let pad = if ticks.len() > 1 || text.is_empty() { " " } else { "" };
    format!("{ticks}{pad}{text}{pad}{ticks}")
}

fn fence(language: &str, text: &str) -> String {
    let text = without_commands(&lines(&clip(text, MARKDOWN_CODE)));
    let ticks = "`".repeat(longest_run_of_backticks(&text).max(2) + 1);
    format!("{ticks}{language}\n{text}\n{ticks}\n\n")
}

fn longest_run_of_backticks(text: &str) -> usize {
    text.split(|character| character != '`').map(str::len).max().unwrap_or(0)
}
