//! What the project has decided about findings: its configuration, its baseline and its comments.

mod baseline;
mod config;
mod silence;

pub use baseline::Baseline;
pub use config::{Config, Levels};
pub use silence::Comments;
