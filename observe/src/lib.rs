//! The library in real use. [`record`] runs the user's command with the scripts in `recorder/` loaded into Node, and
//! [`Records::judge`] follows the declared types through what they noted.

mod examples;
mod follow;
mod heap;
mod imports;
mod instrument;
mod limits;
mod records;
mod replay;
mod run;
mod shipped;
mod trace;

pub use follow::{Entry, Followed};
pub use records::Records;
pub use replay::Seen;
pub use run::{Library, Recording, record};
pub use shipped::{Package, Program};
