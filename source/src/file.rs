//! Files and ranges within them.

use std::fmt;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub struct SourceFile {
    path: PathBuf,
    /// Keeps spans at equal offsets of many files apart in a table.
    path_hash: u64,
    text: String,
    /// Built on first use, since most files never hold a finding.
    line_starts: OnceLock<Vec<u32>>,
    text_hash: OnceLock<u64>,
}

impl SourceFile {
    pub fn new(path: impl Into<PathBuf>, text: impl Into<String>) -> Arc<Self> {
        let (path, mut hasher) = (path.into(), DefaultHasher::new());
        path.hash(&mut hasher);
        let (line_starts, text_hash) = Default::default();
        Arc::new(Self { path, path_hash: hasher.finish(), text: text.into(), line_starts, text_hash })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether the name occurs anywhere as a whole word, strings and comments included.
    pub fn mentions(&self, name: &str) -> bool {
        let text = self.text().as_bytes();
        let is_word = |at: usize| text.get(at).is_some_and(|byte| byte.is_ascii_alphanumeric() || b"_$".contains(byte));
        memchr::memmem::find_iter(text, name).any(|at| !is_word(at.wrapping_sub(1)) && !is_word(at + name.len()))
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Equal for copies of a file.
    pub fn text_hash(&self) -> u64 {
        *self.text_hash.get_or_init(|| BuildHasherDefault::<DefaultHasher>::default().hash_one(&self.text))
    }

    /// The line and column of a byte offset, both from 1. Columns count characters.
    pub fn position(&self, offset: u32) -> (u32, u32) {
        let offset = self.text.floor_char_boundary(offset as usize);
        let line = self.line_of(offset as u32);
        let column = self.text[self.line_starts()[line as usize - 1] as usize..offset].chars().count() + 1;
        (line, column as u32)
    }

    pub fn line_of(&self, offset: u32) -> u32 {
        self.line_starts().partition_point(|&start| start <= offset) as u32
    }

    /// The text of a line, counted from 1, without its ending.
    pub fn line(&self, line: u32) -> Option<&str> {
        let start = self.line_start(line)? as usize;
        let end = self.line_start(line + 1).map_or(self.text.len(), |next| next as usize);
        Some(self.text[start..end].trim_end_matches(['\r', '\n']))
    }

    pub fn line_start(&self, line: u32) -> Option<u32> {
        self.line_starts().get((line as usize).checked_sub(1)?).copied()
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            let bytes = self.text.as_bytes();
            let ends = memchr::memchr2_iter(b'\n', b'\r', bytes).filter(|&at| !bytes[at..].starts_with(b"\r\n"));
            std::iter::once(0).chain(ends.map(|at| at as u32 + 1)).collect()
        })
    }
}

impl fmt::Debug for SourceFile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.fmt(f)
    }
}

/// A range of bytes in a file. Spans are equal when their paths and ranges are.
#[derive(Clone, Debug)]
pub struct Span {
    pub file: Arc<SourceFile>,
    pub start: u32,
    pub end: u32,
}

impl Span {
    pub fn new(file: &Arc<SourceFile>, start: u32, end: u32) -> Self {
        Self { file: Arc::clone(file), start, end }
    }

    pub fn text(&self) -> &str {
        self.file.text.get(self.start as usize..self.end as usize).unwrap_or_default()
    }

    /// The line and column where the span starts.
    pub fn position(&self) -> (u32, u32) {
        self.file.position(self.start)
    }
}

impl PartialEq for Span {
    fn eq(&self, other: &Self) -> bool {
        (self.start, self.end) == (other.start, other.end)
            && (Arc::ptr_eq(&self.file, &other.file) || self.file.path == other.file.path)
    }
}

impl Eq for Span {}

impl Hash for Span {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.start, self.end, self.file.path_hash).hash(state);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_line_ending_counts_once() {
        let file = SourceFile::new("a.js", "a\r\nb\rc\né d");
        let at = |needle| file.position(file.text().find(needle).unwrap() as u32);
        assert_eq!([at('a'), at('b'), at('c'), at('d')], [(1, 1), (2, 1), (3, 1), (4, 3)]);
        assert_eq!((file.line(1), file.line(4), file.line(5)), (Some("a"), Some("é d"), None));
    }
}
