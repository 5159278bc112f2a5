//! Declarations for a library that has none. A [`Drafter`] gathers what the heap, the source, real use and calls show
//! into an [`Api`], which prints itself and takes corrections from a check.

mod absorb;
mod api;
mod callbacks;
mod correct;
mod demands;
mod drafter;
mod examples;
mod excerpts;
mod expect;
mod forwarders;
mod handlers;
mod limits;
mod manual;
mod objects;
mod platform;
mod print;
mod probe;
mod questions;
mod real_use;
mod samples;
mod shapes;
mod siblings;
mod spy;

pub use api::{Api, capitalised};
pub use drafter::{Drafter, Library};
pub use print::Printed;
