//! An outlined file, and the cache that lets several cores share it.

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use rustc_hash::FxHashMap;
use source::{Language, SourceFile, Span};

use super::outline::{Block, outline};
use super::{Range, SyntaxError};
use crate::Host;

pub struct File {
    pub source: Arc<SourceFile>,
    pub block: Block,
    pub directives: Vec<Directive>,
}

/// A `/// <reference ... />` line.
pub enum Directive {
    Path(String),
    Types(String),
    Lib(String),
}

impl File {
    pub fn span(&self, range: Range) -> Span {
        Span::new(&self.source, range.start, range.end)
    }

    /// Whether it is a `.d.ts` file or the like, where everything is ambient.
    pub fn is_declaration(&self) -> bool {
        self.source.path().file_name().is_some_and(|name| name.to_string_lossy().contains(".d."))
    }

    pub fn describe(&self, error: &SyntaxError) -> String {
        let (line, column) = self.source.position(error.offset);
        format!("{}:{line}:{column}: {}", self.source.path().display(), error.message)
    }
}

/// Files that have been read, with whatever has been parsed of them since.
#[derive(Default)]
pub struct FileCache(Mutex<FxHashMap<PathBuf, Arc<File>>>);

impl FileCache {
    /// The standard files are trusted to nest sanely, which saves a pass over megabytes.
    pub(crate) fn read(&self, host: &dyn Host, path: &Path, is_standard: bool) -> Result<Arc<File>, ReadFailure> {
        if let Some(file) = self.files().get(path) {
            return Ok(Arc::clone(file));
        }
        let source = host.read(path).map_err(ReadFailure::Unreadable)?;
        if !is_standard {
            source::check_nesting(&source, Language::Declarations).map_err(ReadFailure::TooDeep)?;
        }
        let text = source.text();
        let block = outline(text, Range { start: 0, end: text.len() as u32 });
        let file = Arc::new(File { block, directives: directives(text), source });
        Ok(Arc::clone(self.files().entry(path.into()).or_insert(file)))
    }

    fn files(&self) -> MutexGuard<'_, FxHashMap<PathBuf, Arc<File>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ReadFailure {
    #[error("{0}")]
    Unreadable(String),
    #[error(transparent)]
    TooDeep(source::NestingError),
}

/// The directives among the comments that open the file. Later ones are plain comments.
fn directives(text: &str) -> Vec<Directive> {
    let mut found = Vec::new();
    let mut rest = text.trim_start();
    loop {
        if let Some(comment) = rest.strip_prefix("/*") {
            rest = comment.split_once("*/").map_or("", |(_, after)| after);
        } else if rest.starts_with("//") || rest.starts_with("#!") {
            let (line, after) = rest.split_once(['\n', '\r']).unwrap_or((rest, ""));
            found.extend(directive(line));
            rest = after;
        } else {
            return found;
        }
        rest = rest.trim_start();
    }
}

fn directive(line: &str) -> Option<Directive> {
    let attributes = line.strip_prefix("///")?.trim_start().strip_prefix("<reference")?;
    let mut pieces = attributes.split(['"', '\'']);
    while let (Some(name), Some(value)) = (pieces.next(), pieces.next()) {
        match name.trim_matches([' ', '\t', '=']) {
            "path" => return Some(Directive::Path(value.into())),
            "types" => return Some(Directive::Types(value.into())),
            "lib" => return Some(Directive::Lib(value.to_lowercase())),
            _ => {}
        }
    }
    None
}
