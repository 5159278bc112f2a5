//! Every bound of what a report shows, with its reason.

/// A label shares a line of the terminal with the code that it marks.
pub const MAX_LABEL: usize = 80;
/// GitHub refuses a comment of more than 65,536 characters. A job summary may be longer.
pub const MARKDOWN_BYTES: usize = 65_000;
/// No one table, message or witness may use those bytes up.
pub const MARKDOWN_ROWS: usize = 30;
pub const MARKDOWN_TEXT: usize = 600;
pub const MARKDOWN_CODE: usize = 4_000;
/// A cause can have hundreds of places. The JSON and HTML reports list all.
pub const PLACES_SHOWN: usize = 12;
/// A list within a sentence has to stay readable.
pub const MEMBERS_SHOWN: usize = 3;
pub const FAILED_ENTRIES_SHOWN: usize = 5;
/// A longer type is given by its outline, unless that has gaps.
pub const MAX_WRITTEN_TYPE: usize = 60;
/// Enough lines around a declaration to know it again.
pub const CONTEXT_LINES: u32 = 2;
/// Longer lines are taken for minified code, of which only the part around the span is kept.
pub const MAX_EXCERPT_LINE: usize = 160;
pub const BESIDE_MARK: usize = 30;
/// A library's error says what it wants in its first words.
pub const MAX_ERROR: usize = 120;

/// A preview shows what kind of edit a fix is. `--diff` has all of it.
pub const PREVIEW_HUNKS: usize = 6;
pub const PREVIEW_LINES: usize = 12;
pub const PREVIEW_WIDTH: usize = 400;
/// Advice is one sentence, and the preview has the whole type.
pub const MAX_ADVISED_TEXT: usize = 160;

/// GitHub's code scanning keeps this many results of a run, and refuses a run with five times as many.
pub const SARIF_RESULTS: usize = 5_000;
/// It also refuses a file of over 10 MB once compressed, so no result has a longer witness or fix than this.
pub const SARIF_CODE: usize = 4_000;
