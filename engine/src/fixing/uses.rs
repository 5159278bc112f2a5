//! The tests of a DefinitelyTyped folder, which use the names that a fix renames.

use std::path::PathBuf;

use project::target::Target;
use repair::Edit;
use source::{Language, Tokens};
use tscore::Host;

use super::compiler::Use;
use crate::limits::USES_SHOWN;

pub fn renamed(host: &dyn Host, place: &Use, name: &str) -> Option<Edit> {
    let file = host.read(&place.file).ok()?;
    Some(Edit {
        span: super::compiler::span_of(&file, (place.start, place.end)),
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
