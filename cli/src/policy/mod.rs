//! What the project has decided about findings: its configuration, its baseline and its comments.

mod baseline;
mod config;
mod rules;
mod silence;
mod target_keys;

pub use baseline::{Baseline, Search};
pub use config::{Config, Terms};
pub use rules::{Levels, rule_named};
pub use silence::Comments;
