//! The one place where bytes become text.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use crate::SourceFile;

pub const MAX_FILE_BYTES: u64 = 64 << 20;

#[derive(Debug, thiserror::Error)]
pub enum ReadError {
    #[error("cannot read {}: {cause}", path.display())]
    Io { path: PathBuf, cause: std::io::Error },
    #[error("{} is not a regular file", path.display())]
    NotAFile { path: PathBuf },
    #[error("{} is larger than the limit of {} MiB", path.display(), MAX_FILE_BYTES >> 20)]
    TooLarge { path: PathBuf },
}

/// Reads and decodes a library or declaration file.
pub fn read(path: &Path) -> Result<Arc<SourceFile>, ReadError> {
    let io = |cause| ReadError::Io { path: path.into(), cause };
    let metadata = path.metadata().map_err(io)?;
    // Opening a named pipe would wait for ever.
    if !metadata.is_file() {
        return Err(ReadError::NotAFile { path: path.into() });
    }
    if metadata.len() > MAX_FILE_BYTES {
        return Err(ReadError::TooLarge { path: path.into() });
    }
    let mut bytes = Vec::with_capacity(metadata.len() as usize);
    std::fs::File::open(path).and_then(|file| file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)).map_err(io)?;
    Ok(SourceFile::new(path, decode(bytes)))
}

/// Decodes UTF-8, UTF-16 or, when the bytes are neither, Windows-1252. A byte-order mark is dropped.
pub fn decode(bytes: Vec<u8>) -> String {
    if let Some((encoding, mark)) = Encoding::for_bom(&bytes).or_else(|| unmarked_utf16(&bytes)) {
        return encoding.decode_without_bom_handling(&bytes[mark..]).0.into_owned();
    }
    String::from_utf8(bytes)
        .unwrap_or_else(|error| WINDOWS_1252.decode_without_bom_handling(error.as_bytes()).0.into_owned())
}

/// A new text in the encoding of the bytes that a file had, with their byte-order mark. `None` if that would lose
/// something: a byte of the old text that was not valid, or a character of the new that the encoding lacks.
pub fn encode_like(original: &[u8], text: &str) -> Option<Vec<u8>> {
    let unmarked = if std::str::from_utf8(original).is_ok() { UTF_8 } else { WINDOWS_1252 };
    let (encoding, mark) = Encoding::for_bom(original).or_else(|| unmarked_utf16(original)).unwrap_or((unmarked, 0));
    let encode = |text: &str| {
        let body = match encoding {
            _ if encoding == UTF_16LE => text.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ if encoding == UTF_16BE => text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            _ => Some(encoding.encode(text)).filter(|(.., is_lossy)| !is_lossy)?.0.into_owned(),
        };
        Some([&original[..mark], &body].concat())
    };
    encode(text).filter(|_| encode(&decode(original.to_vec())).as_deref() == Some(original))
}

/// Code starts with ASCII, so UTF-16 shows as a zero beside each of the first characters.
fn unmarked_utf16(bytes: &[u8]) -> Option<(&'static Encoding, usize)> {
    match bytes {
        [1..=127, 0, 1..=127, 0, ..] => Some((UTF_16LE, 0)),
        [0, 1..=127, 0, 1..=127, ..] => Some((UTF_16BE, 0)),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_encoding_gives_the_same_text() {
        let text = "var café = 1;";
        let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
        let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
        let saved = [
            text.as_bytes().to_vec(),
            [b"\xEF\xBB\xBF", text.as_bytes()].concat(),
            [b"\xFF\xFE", &little[..]].concat(),
            [b"\xFE\xFF", &big[..]].concat(),
            little,
            big,
            b"var caf\xE9 = 1;".to_vec(),
        ];
        for bytes in saved {
            let edited = encode_like(&bytes, "var café = 2;").unwrap();
            assert_eq!(edited.iter().zip(&bytes).filter(|(new, old)| new != old).count(), 1);
            assert_eq!((decode(edited), decode(bytes)), (text.replace('1', "2"), text.to_owned()));
        }
    }

    #[test]
    fn a_text_is_not_encoded_if_something_would_be_lost() {
        assert_eq!(encode_like(b"caf\xE9", "café 😀"), None);
        assert_eq!(encode_like(b"\xEF\xBB\xBF\xFF", "a"), None);
    }

    #[test]
    fn a_folder_is_refused_by_name() {
        let error = read(Path::new("src")).unwrap_err();
        assert_eq!(error.to_string(), "src is not a regular file");
    }
}
