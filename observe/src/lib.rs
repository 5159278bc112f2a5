//! The library in real use. [`record`] runs the user's command with the scripts in `recorder/` loaded into Node, and
//! [`Recording::judge`] follows the declared types through what they noted.

mod follow;
mod heap;
mod imports;
mod instrument;
mod limits;
mod run;
mod trace;

pub use follow::{Entry, Followed};
pub use run::{Library, Recording, record};
