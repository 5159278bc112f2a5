//! Findings as text, JSON, SARIF, Markdown and HTML.

mod excerpt;
mod format;
mod model;
mod summary;
mod text;

pub use format::json::render as to_json;
pub use format::{Context, Format, render};
pub use model::*;
pub use summary::{Totals, plural, some_of};
pub use text::{digest, for_terminal};
