//! Workflow commands, which GitHub Actions shows as annotations on the lines of a pull request.

use super::Context;
use crate::causes::Cause;
use crate::summary::RemarkKind;
use crate::text::{for_terminal, line};
use crate::{Report, Severity};

pub fn render(report: &Report, context: &Context) -> String {
    let mut lines: Vec<String> = report.notices.iter().map(|text| command("notice", &[], text)).collect();
    for target in &report.targets {
        lines.extend(target.causes().iter().map(|cause| annotation(cause, context)));
        for remark in target.remarks() {
            let level = match remark.kind {
                RemarkKind::Failed => "error",
                RemarkKind::Unchecked | RemarkKind::Stale => "warning",
                RemarkKind::Skipped
                | RemarkKind::Notice
                | RemarkKind::SetAside
                | RemarkKind::Fixed
                | RemarkKind::Repaired => "notice",
            };
            let title = format!("tscheck {}: {}", remark.kind.label(), target.name);
            lines.push(command(level, &[("title", title)], &remark.text));
        }
    }
    lines.push(report.summary());
    lines.join("\n") + "\n"
}

fn annotation(cause: &Cause, context: &Context) -> String {
    let finding = cause.first;
    let level = if finding.severity == Severity::Note { "notice" } else { finding.severity.name() };
    let place = &finding.declaration;
    let properties = [
        ("file", context.in_repository(&place.file)),
        ("line", place.line.to_string()),
        ("col", place.column.to_string()),
        ("title", format!("tscheck {}: {}", finding.rule, finding.path)),
    ];
    let mut text = cause.explanation();
    if let Some(witness) = &finding.witness {
        text += &format!("\n\nThis program compiles and then throws:\n{}", witness.source);
    }
    command(level, &properties, &text)
}

fn command(level: &str, properties: &[(&str, String)], text: &str) -> String {
    let encode = |text: &str| for_terminal(text).replace('%', "%25").replace('\n', "%0A");
    let property = |(key, value): &(&str, String)| {
        format!("{key}={}", encode(&line(value)).replace(':', "%3A").replace(',', "%2C"))
    };
    let properties = properties.iter().map(property).collect::<Vec<_>>().join(",");
    format!("::{}::{}", format!("{level} {properties}").trim_end(), encode(text))
}
