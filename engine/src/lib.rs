//! Checks and fixes targets. Plain data goes in and comes out, and nothing here knows of flags, a terminal or the
//! process' working folder.

mod draft_folder;
mod drafting;
mod fixing;
mod format;
mod inferences;
mod job;
mod later;
mod limits;
mod memory;
mod observing;
mod outcome;
mod own_files;
mod pipeline;
mod reach;
mod reuse;
mod script;
mod session;
mod sides;
mod task;
mod used;
mod witnesses;

pub use drafting::Draft;
pub use fixing::{Answer, Fixes, groups};
pub use job::Job;
pub use pipeline::names_a_page;
pub use session::Session;
