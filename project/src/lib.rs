//! From what a user names to the files to check: targets, resolution, npm and the cache.

pub mod cache;
mod context;
mod error;
mod file_host;
pub mod files;
mod fingerprint;
mod kept;
mod npm;
pub mod paths;
pub mod resolve;
pub mod scratch;
pub mod support;
pub mod target;
mod transcript;

pub use context::Context;
pub use error::Error;
pub use file_host::FileHost;
pub use kept::Slot;
