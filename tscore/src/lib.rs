//! Declaration files to declaration core: resolve, merge, flatten and evaluate on demand.

mod host;
mod model;

pub use host::*;
pub use model::*;
