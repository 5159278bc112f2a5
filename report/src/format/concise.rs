//! One line for each place, in the shape that editors and `grep` understand.

use crate::text::{line, without_commands};
use crate::{Finding, Report};

pub fn render(report: &Report) -> String {
    let mut lines: Vec<String> = report.notices.clone();
    for target in &report.targets {
        for cause in target.causes() {
            lines.push(finding(cause.first));
            lines.extend(
                cause.others.iter().map(|other| format!("{}: the same cause: {}", other.declaration, other.subject())),
            );
        }
        for remark in report.remarks_on(target) {
            let text = remark.text.lines().map(str::trim).collect::<Vec<_>>().join(" ");
            lines.push(format!("{}: {}: {text}", target.name, remark.kind.label()));
        }
        lines.extend(target.timing_line().map(|timings| format!("{}: timings: {timings}", target.name)));
    }
    lines.push(report.summary());
    without_commands(&lines.iter().map(|text| line(text) + "\n").collect::<String>())
}

fn finding(finding: &Finding) -> String {
    let used = finding.uses.first().filter(|_| finding.is_used).map(|it| format!(" (used at {}:{})", it.file, it.line));
    format!(
        "{}: {}[{}]: {}{}",
        finding.declaration,
        finding.severity.name(),
        finding.rule,
        finding.message,
        used.unwrap_or_default()
    )
}
