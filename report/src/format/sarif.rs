//! SARIF 2.1.0, for code scanning.

use std::fmt::Write;

use serde_json::{Value, json};
use source::digest;

use super::Context;
use crate::limits::{SARIF_CODE, SARIF_RESULTS};
use crate::rules::{self, Rule};
use crate::summary::RemarkKind;
use crate::text::lines;
use crate::{Edit, Finding, Fix, Location, Report, Target};

pub fn render(report: &Report, context: &Context) -> String {
    let findings = report.targets.iter().flat_map(|target| target.findings.iter().map(move |it| (target, it)));
    let mut findings: Vec<_> = findings.collect();
    let left_out = findings.len().saturating_sub(SARIF_RESULTS);
    if left_out > 0 {
        findings.sort_by_key(|(_, finding)| finding.severity);
        findings.truncate(SARIF_RESULTS);
    }
    let results: Vec<_> = findings.into_iter().map(|(target, finding)| result(target, finding, context)).collect();
    let rules: Vec<_> = rules::ALL.iter().map(rule).collect();
    super::json::render(&json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": { "driver": { "name": "tscheck", "version": env!("CARGO_PKG_VERSION"), "rules": rules } },
            "columnKind": "unicodeCodePoints",
            "invocations": [{
                "executionSuccessful": report.totals().failed == 0,
                "toolExecutionNotifications": notifications(report, left_out),
            }],
            "results": results,
        }],
    }))
}

fn rule(rule: &Rule) -> Value {
    json!({
        "id": rule.name,
        "shortDescription": { "text": rule.summary },
        "fullDescription": { "text": rule.summary },
        "help": { "text": rule.summary, "markdown": rule.page },
    })
}

fn result(target: &Target, finding: &Finding, context: &Context) -> Value {
    let related = finding
        .implementation
        .iter()
        .map(|place| json!({ "physicalLocation": physical(place, context), "message": message("the implementation") }));
    let fingerprint = digest([target.name.as_str(), finding.id.as_str()]);
    let mut result = json!({
    "ruleId": finding.rule,
        "level": finding.severity.name(),
        "message": message(&finding.explanation()),
        "locations": [{
            "physicalLocation": physical(&finding.declaration, context),
            "logicalLocations": [{ "fullyQualifiedName": finding.path }],
        }],
        "relatedLocations": related.collect::<Vec<_>>(),
        "partialFingerprints": { "tscheckId/v1": fingerprint },
        "properties": {
            "target": target.name,
            "id": finding.id,
            "cause": finding.cause,
            "evidence": finding.evidence,
            "witness": finding.witness.as_ref().filter(|it| it.source.len() <= SARIF_CODE),
        },
    });
    if let Some(fix) =
        finding.fix.as_ref().filter(|it| it.edits.iter().map(|it| it.text.len()).sum::<usize>() <= SARIF_CODE)
    {
        result["fixes"] = json!([self::fix(fix, finding, context)]);
    }
    result
}

fn fix(fix: &Fix, finding: &Finding, context: &Context) -> Value {
    let replacement = |edit: &Edit| {
        let Edit { line, column, end_line, end_column, text, .. } = edit;
        json!({
            "deletedRegion": { "startLine": line, "startColumn": column, "endLine": end_line, "endColumn": end_column },
            "insertedContent": { "text": text },
        })
    };
    let change = |edits: &[Edit]| {
        json!({
            "artifactLocation": { "uri": uri(&context.in_repository(&edits[0].file)) },
            "replacements": edits.iter().map(replacement).collect::<Vec<_>>(),
        })
    };
    json!({
        "description": message(finding.suggestion.as_deref().unwrap_or_default()),
        "artifactChanges": fix.edits.chunk_by(|a, b| a.file == b.file).map(change).collect::<Vec<_>>(),
        "properties": { "applicability": fix.applicability },
    })
}

fn notifications(report: &Report, left_out: usize) -> Vec<Value> {
    let notification = |level, text: &str| json!({ "level": level, "message": message(text) });
    let mut notifications: Vec<_> = report.notices.iter().map(|text| notification("note", text)).collect();
    let text = format!(
        "{left_out} findings, the least severe, are left out, since GitHub keeps {SARIF_RESULTS}. The JSON report has all."
    );
    notifications.extend((left_out > 0).then(|| notification("warning", &text)));
    for target in &report.targets {
        notifications.extend(target.remarks().iter().map(|remark| {
            let level = if remark.kind == RemarkKind::Failed { "error" } else { "note" };
            notification(level, &format!("{}: {}: {}", target.name, remark.kind.label(), remark.text))
        }));
    }
    notifications
}

fn physical(place: &Location, context: &Context) -> Value {
    json!({
        "artifactLocation": { "uri": uri(&context.in_repository(&place.file)) },
        "region": { "startLine": place.line, "startColumn": place.column },
    })
}

/// Even SARIF's plain text has links, in square brackets, and placeholders, in braces.
fn message(text: &str) -> Value {
    let mut text = lines(text).replace('{', "{{").replace('}', "}}");
    if text.contains("](") {
        text = text.replace('\\', "\\\\").replace('[', "\\[").replace(']', "\\]");
    }
    json!({ "text": text })
}

fn uri(path: &str) -> String {
    let mut uri = String::new();
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~@".contains(&byte) {
            uri.push(byte.into());
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}
