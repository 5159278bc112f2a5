//! Every bound of a draft, with its reason.

/// As many calls as three checks make.
pub const CALLS: usize = 15_000;
/// A call that has to be stopped takes as long as so many others.
pub const COST_OF_A_HANG: usize = 200;
/// A library that keeps crashing is not worth loading again and again.
pub const MAX_RESTARTS: usize = 8;
/// No one reads more declarations than this, and results that make new functions have no end.
pub const MAX_FUNCTIONS: usize = 12_000;
/// How far properties are followed from the module, and from what a call gives.
pub const MODULE_DEPTH: usize = 7;
pub const RESULT_DEPTH: usize = 4;
/// Further instances seldom have other fields, and further items other types.
pub const INSTANCES_READ: usize = 8;
pub const ITEMS_READ: usize = 6;
/// An object with more members than this, and no functions among them, is a table.
pub const MAX_RECORD_MEMBERS: usize = 64;
/// The same for one that the module holds.
pub const MAX_CONSTANTS: usize = 200;
/// A longer way to an object is that of a chain that goes on for ever.
pub const MAX_EXPRESSION_BYTES: usize = 600;
/// Each parameter of which nothing is known costs a call for each kind of value.
pub const OPEN_PARAMETERS: usize = 4;
/// And so does each option.
pub const OPTIONS_WATCHED: usize = 24;
/// How many sets of strings are tried on a function that does not work with the first.
pub const VARIANTS: usize = 6;
/// How deep the options within options go.
pub const OPTION_DEPTH: usize = 3;
/// Tests pass junk on purpose. A kind of argument that nothing else suggests counts once they have passed it so often.
pub const CALLS_THAT_SHOW_A_KIND: usize = 3;
/// A record with more members than this gets a name.
pub const INLINE_MEMBERS: usize = 3;
/// A list with more kinds of item than this holds anything.
pub const MIXED_KINDS: usize = 2;
/// A fix writes an object's type out in its place, where a larger or deeper one would be hard to read.
pub const EXCERPT_MEMBERS: usize = 24;
pub const EXCERPT_DEPTH: usize = 2;
/// Types inside types, where no name cuts the recursion off.
pub const PRINTED_DEPTH: usize = 6;
/// Few callbacks get more arguments than this.
pub const ARGUMENTS_ASKED_FOR: usize = 4;
/// A list in the manual, or a table of defaults, is about a record of options only if it has so many of them.
pub const SHARED_OPTIONS: usize = 2;
/// No person writes a line of code with so many bytes.
pub const MINIFIED_LINE: usize = 500;
/// A library may hold its defaults, and the settings that start as a copy of them.
pub const COPIES_OF_DEFAULTS: usize = 2;
/// Code that so many functions share was not written for any one of them.
pub const FORWARDERS: usize = 3;
/// Examples come early in a README, and what follows so much text is a list of changes.
pub const README_BYTES: usize = 256 << 10;
/// A function is followed again for each call that gets it, and these bound that work.
pub const EXAMPLE_STEPS: usize = 400_000;
pub const BYTES_PER_STEP: usize = 16;
pub const EXAMPLE_NESTING: usize = 12;
/// A larger value, or a longer string, is an example's data.
pub const EXAMPLE_PARTS: usize = 200;
pub const EXAMPLE_BYTES: usize = 120;
/// Further arguments are an example's data too.
pub const EXAMPLE_ARGUMENTS: usize = 12;
/// A call seldom passes over more parameters than this.
pub const PARAMETERS_SKIPPED: usize = 2;
