//! How types relate to one another: assignability under `--strict`, and the inference of type arguments.

mod assignable;
mod calls;
mod inference;
mod lists;
mod objects;
mod signatures;

pub(crate) use inference::Inference;
