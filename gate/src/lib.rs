//! What a project has decided about findings: its settings, its baseline, its comments, and what a git ref had already.

mod baseline;
mod changes;
mod config;
mod limits;
mod pairing;
mod rules;
mod settings;
mod silence;
mod target_keys;
pub mod versioned;

pub use baseline::{Baseline, Search};
pub use changes::{Base, Changes, Present};
pub use config::{Config, Terms};
pub use rules::{Levels, rule_named};
pub use settings::{EnvironmentChoice, Settings};
pub use silence::Comments;
