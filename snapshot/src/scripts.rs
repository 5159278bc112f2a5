//! Turns V8's positions, which count UTF-16 units, into spans of bytes.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use source::{SourceFile, Span};

use crate::limits::FILES_BETWEEN_SWEEPS;

/// Each process sends the text of the library's files, and one copy serves them all.
pub fn shared_file(path: String, text: String) -> Arc<SourceFile> {
    static FILES: Mutex<BTreeMap<String, Weak<SourceFile>>> = Mutex::new(BTreeMap::new());
    let mut files = FILES.lock().unwrap_or_else(PoisonError::into_inner);
    files.get(&path).and_then(Weak::upgrade).filter(|file| file.text() == text).unwrap_or_else(|| {
        // Now and then, the files that no one uses any more are forgotten.
        if files.len().is_multiple_of(FILES_BETWEEN_SWEEPS) {
            files.retain(|_, file| file.strong_count() > 0);
        }
        let file = SourceFile::new(&path, text);
        files.insert(path, Arc::downgrade(&file));
        file
    })
}

pub struct Script {
    file: Arc<SourceFile>,
    /// The offset just after each character outside ASCII, in units and in bytes.
    shifts: Vec<(u32, u32)>,
}

impl Script {
    pub fn new(path: String, text: String) -> Self {
        let mut shifts = Vec::new();
        if !text.is_ascii() {
            let mut units = 0;
            for (at, character) in text.char_indices() {
                units += character.len_utf16() as u32;
                if !character.is_ascii() {
                    shifts.push((units, (at + character.len_utf8()) as u32));
                }
            }
        }
        Self { file: shared_file(path, text), shifts }
    }

    /// The span of the character at an offset, if there is one.
    pub fn span_at(&self, units: u32) -> Option<Span> {
        let passed = self.shifts.partition_point(|&(after, _)| after <= units);
        let (base_units, base_bytes) = passed.checked_sub(1).map_or((0, 0), |last| self.shifts[last]);
        let start = base_bytes.checked_add(units - base_units)?;
        let character = self.file.text().get(start as usize..)?.chars().next()?;
        Some(Span::new(&self.file, start, start + character.len_utf8() as u32))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_file_is_shared_only_with_the_same_text() {
        let [first, same, other] = ["1", "1", "2"].map(|text| shared_file("shared.js".into(), text.into()));
        assert_eq!((Arc::ptr_eq(&first, &same), other.text()), (true, "2"));
    }

    #[test]
    fn offsets_count_utf16_units() {
        let script = Script::new("a.js".into(), "é😀(x)".into());
        let at = |units| script.span_at(units).map(|span| span.text().to_owned());
        assert_eq!([at(0), at(1), at(3), at(5)].map(Option::unwrap), ["é", "😀", "(", ")"]);
        assert_eq!([at(2), at(6), at(u32::MAX)], [None, None, None]);
    }
}
