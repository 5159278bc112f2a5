//! The tests of a DefinitelyTyped folder, which use the names that a fix renames.

use std::path::{Path, PathBuf};

use project::resolve::{is_declaration, script_name};
use project::target::Target;
use repair::Edit;
use source::{Language, Span, Tokens};
use tscore::Host;

use super::OwnFiles;
use super::compiler::Use;
use crate::limits::USES_SHOWN;

pub fn test_files(target: &Target) -> Vec<PathBuf> {
    let own = OwnFiles::of(target);
    let folders = [own.folder.clone(), own.folder.join("test")].into_iter().filter(|_| target.release.is_some());
    let files = folders.flat_map(|folder| folder.read_dir().into_iter().flatten().flatten()).map(|entry| entry.path());
    let is_test =
        |file: &Path| is_declaration(file) && script_name(&file.to_string_lossy()).is_none() && file.is_file();
    let mut tests: Vec<_> = files.filter(|file| is_test(file) && own.holds(file)).collect();
    tests.sort();
    tests
}

pub fn renamed(host: &dyn Host, place: &Use, name: &str) -> Option<Edit> {
    let file = host.read(&place.file).ok()?;
    let offset = |units: usize| {
        let mut seen = 0;
        let mut starts = file.text().char_indices().skip_while(|(_, c)| {
            seen += c.len_utf16();
            seen <= units
        });
        starts.next().map_or(file.text().len(), |(at, _)| at) as u32
    };
    Some(Edit {
        span: Span::new(&file, offset(place.start), offset(place.end)),
        text: format!("{}{name}{}", place.prefix, place.suffix),
    })
}

/// Lists where the tests still have an old name, which the compiler could not tie to the renamed declaration.
pub fn left_over(target: &Target, tests: &[PathBuf], name: &str) -> Option<String> {
    let files = tests.iter().filter_map(|path| target.host().read(path).ok());
    let places = files.flat_map(|file| {
        let tokens = Tokens::within(file.text(), 0, file.text().len() as u32, Language::JavaScript);
        let found = tokens.filter(|token| token.text(file.text()).trim_matches(['"', '\'']) == name);
        found
            .map(|token| format!("{}:{}", target.names.file(file.path()), file.line_of(token.start)))
            .collect::<Vec<_>>()
    });
    let places = report::some_of(places, USES_SHOWN);
    (!places.is_empty())
        .then(|| format!("`{name}` was renamed. Its uses at {places} may mean something else, and were left"))
}
