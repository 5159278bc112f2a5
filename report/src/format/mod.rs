//! One module for each `--format`.

mod concise;
mod github;
mod html;
pub mod json;
mod markdown;
mod pretty;
mod sarif;

use crate::causes::Cause;
use crate::{Finding, Report};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "clap", derive(clap::ValueEnum))]
pub enum Format {
    /// Each declaration beside its implementation
    Pretty,
    /// One line for each place
    Concise,
    /// Everything, for programs and for `tscheck merge`
    Json,
    /// SARIF 2.1.0, for code scanning
    Sarif,
    /// Annotations for GitHub Actions
    Github,
    /// A job summary or a comment
    Markdown,
    /// One page with filters, for any number of packages
    Html,
    /// The fixes that `--diff` has checked, for `git apply`
    Patch,
}

/// Where the report will be shown.
#[derive(Clone, Debug, Default)]
pub struct Context {
    pub coloured: bool,
    /// The working directory within the repository, with `/`. Annotations name files from the repository's root.
    pub subfolder: Option<String>,
}

impl Context {
    fn in_repository(&self, file: &str) -> String {
        let mut parts: Vec<&str> = self.subfolder.iter().flat_map(|folder| folder.split('/')).collect();
        for part in file.split('/') {
            if part != ".." || parts.pop_if(|last| *last != "..").is_none() {
                parts.push(part);
            }
        }
        parts.join("/")
    }
}

pub fn render(report: &Report, format: Format, context: &Context) -> String {
    match format {
        Format::Pretty => pretty::render(report, context.coloured),
        Format::Concise => concise::render(report),
        Format::Json => json::render(report),
        Format::Sarif => sarif::render(report, context),
        Format::Github => github::render(report, context),
        Format::Markdown => markdown::render(report),
        Format::Patch => report.targets.iter().filter_map(|target| target.patch.as_deref()).collect(),
        Format::Html => html::render(report),
    }
}

impl Cause<'_> {
    /// What a reader needs beyond the message and the two places.
    fn details(&self) -> Vec<(&'static str, String)> {
        self.first.details().into_iter().chain(self.other_places().map(|places| ("also at", places))).collect()
    }

    fn explanation(&self) -> String {
        let others = self.other_places().map(|places| format!("\nalso at: {places}"));
        self.first.explanation() + others.as_deref().unwrap_or_default()
    }
}

impl Finding {
    fn details(&self) -> Vec<(&'static str, String)> {
        let mut details = Vec::new();
        details.extend((self.entry != ".").then(|| ("entry", self.entry.clone())));
        details.extend((!self.message.contains(&self.path)).then(|| ("path", self.path.clone())));
        match &self.call {
            Some(call) => details.extend([("tried", call.clone()), ("got", self.found.clone())]),
            None if self.implementation.is_none() => details.push(("found", self.found.clone())),
            None => {}
        }
        let places: Vec<_> = self.uses.iter().map(|it| format!("{}:{}", it.file, it.line)).collect();
        match (self.observed, places.is_empty()) {
            (true, true) => details.push(("seen", "while the observed command ran".to_owned())),
            (_, false) => {
                let label = if self.is_used { "used at" } else { "seen at" };
                details.push((label, crate::some_of(places.into_iter(), crate::limits::MEMBERS_SHOWN)));
            }
            _ => {}
        }
        details.extend(self.suggestion.clone().map(|suggestion| ("help", suggestion)));
        details
    }

    /// The message and the details as lines of text, for formats that show only the declaration.
    fn explanation(&self) -> String {
        let mut details = self.details();
        details.extend(self.implementation.as_ref().map(|place| ("implementation", place.to_string())));
        details.iter().fold(self.message.clone(), |text, (label, value)| format!("{text}\n{label}: {value}"))
    }
}
