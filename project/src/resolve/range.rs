//! npm's version ranges, which differ from Cargo's in their separators and in what a bare version means.

use semver::{Version, VersionReq};

use super::Manifest;

/// Of the versions of one package in a repository, the newest that a dependency allows, or else the newest.
pub fn best_match<'a>(versions: impl IntoIterator<Item = &'a Manifest>, range: &str) -> Option<&'a Manifest> {
    let range = range.trim_start_matches("workspace:");
    versions.into_iter().max_by_key(|package| package.version().map(|version| (satisfies(&version, range), version)))
}

pub fn satisfies(version: &Version, range: &str) -> bool {
    range.split("||").any(|alternative| requirement(alternative).is_some_and(|wanted| wanted.matches(version)))
}

fn requirement(range: &str) -> Option<VersionReq> {
    if let Some((low, high)) = range.split_once(" - ") {
        return format!(">={low}, <={high}").parse().ok();
    }
    let mut comparators = Vec::new();
    let mut operator = "";
    for word in range.split_whitespace() {
        let version = word.trim_start_matches(['<', '>', '=', '^', '~']);
        if version.len() < word.len() {
            operator = &word[..word.len() - version.len()];
        }
        if !matches!(version, "" | "*" | "x" | "latest") {
            let written = if operator.is_empty() { "=" } else { std::mem::take(&mut operator) };
            comparators.push(format!("{written}{}", version.trim_start_matches('v')).parse().ok()?);
        }
    }
    Some(VersionReq { comparators })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_mean_what_they_mean_to_npm() {
        let version = Version::new(5, 9, 3);
        for range in ["*", "", "5", "5.x", "5.9", ">=4.2", ">= 4 <6", "^4 || ^5", "<=5.9", "5.0 - 5.9", "~5.9.1"] {
            assert!(satisfies(&version, range), "{range}");
        }
        for range in ["<=5.6", "5.8", "5.9.2", ">=4 <5", "<5.9", "^4", "nonsense"] {
            assert!(!satisfies(&version, range), "{range}");
        }
    }
}
