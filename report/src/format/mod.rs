//! One module for each `--format`.

mod concise;
mod json;
mod pretty;

use crate::Report;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    /// Each declaration beside its implementation
    Pretty,
    /// One line for each finding
    Concise,
    /// Everything, for programs and for `tscheck merge`
    Json,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Plain,
    Coloured,
}

pub fn render(report: &Report, format: Format, style: Style) -> String {
    match format {
        Format::Pretty => pretty::render(report, style),
        Format::Concise => concise::render(report),
        Format::Json => json::render(report),
    }
}
