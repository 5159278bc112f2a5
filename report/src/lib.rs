//! Findings as text, JSON, SARIF, Markdown and HTML.

mod excerpt;
mod format;
mod model;
mod summary;
mod text;

pub use format::{Format, Style, render};
pub use model::*;
pub use summary::{Totals, plural};
pub use text::for_terminal;
