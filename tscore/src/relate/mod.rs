//! How types relate to one another: assignability under `--strict`, and the inference of type arguments.

mod assignable;
mod calls;
mod inference;
mod lists;
mod objects;
mod signatures;
mod variance;

pub(crate) use inference::Inference;
pub(crate) use variance::Variance;
