//! Findings as text, JSON, SARIF, Markdown and HTML.

mod causes;
pub mod describe;
mod excerpt;
mod fixes;
mod format;
mod limits;
mod model;
pub mod rules;
mod summary;
mod text;
mod witness;
mod words;

pub use fixes::{Offer, Offers};
pub use format::json::render as to_json;
pub use format::{Context, Format, render};
pub use model::*;
pub use summary::{Totals, plural, some_of};
pub use text::for_terminal;
