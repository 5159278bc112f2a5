//! Declaration files to declaration core: resolve, merge, flatten and evaluate on demand.

mod api;
mod host;
mod memory_host;
mod model;

pub use api::*;
pub use host::*;
pub use memory_host::MemoryHost;
pub use model::*;
