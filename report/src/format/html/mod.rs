//! One page that needs no other file. The report goes in as data, and the page's script makes text nodes of it.

use serde_json::{Map, Value, json};

use crate::{Coverage, Report, Target};

pub fn render(report: &Report) -> String {
    let rules: Map<_, _> = crate::rules::ALL.iter().map(|rule| (rule.name.to_owned(), rule.summary.into())).collect();
    let data = json!({
        "summary": report.summary(),
        "notices": report.notices,
        "rules": rules,
        "targets": report.ranked_targets().into_iter().map(target).collect::<Vec<_>>(),
    });
    // Joined into one module, the three need no imports.
    let modules = [include_str!("elements.mjs"), include_str!("finding.mjs"), include_str!("page.mjs")].concat();
    let script: String = modules.split_inclusive('\n').filter(|line| !line.starts_with("import ")).collect();
    // The data goes in last, so that nothing in it is taken for a placeholder.
    include_str!("page.html")
        .replacen("/* style */", include_str!("page.css"), 1)
        .replacen("/* script */", &script, 1)
        .replacen("/* data */", &super::json::inert(&data.to_string()).replace('<', "\\u003c"), 1)
}

fn target(target: &Target) -> Value {
    let remarks =
        target.remarks().into_iter().map(|remark| json!({ "kind": remark.kind.label(), "text": remark.text }));
    json!({
        "name": target.name,
        "library": target.library,
        "status": target.status,
        "coverage": Coverage { unchecked_names: Default::default(), ..target.coverage.clone() },
        "remarks": remarks.collect::<Vec<_>>(),
        "causes": target.causes().iter().map(|it| json!({ "finding": it.first, "others": it.others })).collect::<Vec<_>>(),
        "accepted": target.accepted,
    })
}
