//! Every bound of the model, with its reason.

/// A type that stands for one value has to fit in a sentence.
pub const MAX_ANNOTATION: usize = 100;
/// So does the outline of an object, whatever its keys are.
pub const SHOWN_KEY_CHARACTERS: usize = 30;
