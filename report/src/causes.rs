//! The findings of a target as people read them: each cause once, the likeliest to be met first.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::limits::PLACES_SHOWN;
use crate::rules::{missing_module, module_shape};
use crate::{Evidence, Finding, Target, some_of};

/// The findings that one decision settles.
pub struct Cause<'a> {
    pub first: &'a Finding,
    pub others: Vec<&'a Finding>,
}

impl Target {
    pub fn causes(&self) -> Vec<Cause<'_>> {
        let mut findings: Vec<_> = self.findings.iter().collect();
        findings.sort_by_key(|finding| distance(finding));
        let (mut causes, mut positions) = (Vec::<Cause>::new(), HashMap::new());
        for finding in findings {
            let position = *positions.entry(finding.cause.as_ref().unwrap_or(&finding.id)).or_insert(causes.len());
            match causes.get_mut(position) {
                Some(cause) => cause.others.push(finding),
                None => causes.push(Cause { first: finding, others: Vec::new() }),
            }
        }
        causes.iter_mut().for_each(|cause| cause.others.sort_by_cached_key(|finding| finding.rank()));
        causes.sort_by_key(|cause| (distance(cause.first), Reverse(cause.others.len())));
        causes
    }
}

impl Cause<'_> {
    /// The other places on one line, each with what is declared there.
    pub(crate) fn other_places(&self) -> Option<String> {
        let places = self.others.iter().map(|other| format!("{} ({})", other.declaration, other.subject()));
        (!self.others.is_empty()).then(|| some_of(places, PLACES_SHOWN))
    }
}

impl Finding {
    pub(crate) fn subject(&self) -> &str {
        if self.path.is_empty() || self.rule == module_shape::RULE.name { &self.entry } else { &self.path }
    }
}

/// How much a user has to do to meet a finding. Everyone imports the root, and few go three calls deep.
fn distance(finding: &Finding) -> impl Ord + use<> {
    let breaks_imports = [module_shape::RULE.name, missing_module::RULE.name].contains(&finding.rule.as_str());
    let calls = finding.call.as_deref().unwrap_or(&finding.path).matches('(').count();
    let calls = if finding.evidence == Evidence::Snapshot { 0 } else { calls.max(1) };
    (
        finding.severity,
        !finding.documented,
        finding.entry != ".",
        !breaks_imports,
        calls + finding.path.replace(".prototype", "").matches('.').count(),
    )
}
