//! Whether a library's code was written for a page.

use check::{Breach, Checked, Located};
use model::Step;
use snapshot::{Heap, Load};
use tscore::MemberKey;
use unify::Vocabularies;

use super::own_code::OwnCode;
use crate::limits::EXPORTS_TRIED;

/// Whether global scripts read one of these globals. A file that cannot be read is reported when it is loaded.
pub fn scripts_read(load: &Load, globals: &[&str], vocabularies: &Vocabularies) -> bool {
    let (Load::Scripts(files) | Load::Module { before: files, .. }) = load else { return false };
    let mut files = files.iter().filter_map(|file| source::read(file).ok());
    files.any(|file| globals.iter().any(|name| file.mentions(name) && vocabularies.of(&file).reads(name)))
}

pub const GLOBALS: [&str; 3] = ["window", "document", "navigator"];

/// For [`snapshot::Launch::may_need_page`].
pub fn names_a_page(load: &Load) -> bool {
    scripts_read(load, &GLOBALS, &Vocabularies::default())
}

/// Whether a library has found no page, and exports a function that asks for one in place of itself.
pub fn is_factory_for_page(reader: &snapshot::Runner, load: &Load) -> bool {
    let exports = reader.loaded(load).ok().and_then(|it| it.exports.as_object());
    let bare = exports.filter(|id| {
        reader.object(*id).function_kind().is_some() && reader.object(*id).properties.iter().all(|it| !it.enumerable)
    });
    let program = unify::Program::new(reader);
    let place = bare.and_then(|id| program.definition(id));
    place.is_some_and(|it| {
        Vocabularies::default().of(&source::SourceFile::new("", format!("({})", it.text()))).names("document")
    })
}

/// Such a library loads in Node, and then fails at every call.
pub fn needs_database(code: &OwnCode) -> bool {
    const DATABASE: &str = "indexedDB";
    let all = || code.program.vocabularies(code.loaded(), DATABASE);
    all().any(|it| it.reads(DATABASE)) && !all().any(|it| it.tests(DATABASE))
}

/// Whether faults seen under Node may come from the library's having found no page.
pub fn may_explain(code: &OwnCode, checked: &Checked) -> bool {
    let (program, files) = (code.program, || code.loaded());
    let is_suspect = |seen: &Located| match (&seen.observation.breach, &seen.observation.claim.path.0[..]) {
        (Breach::ModuleShape(_), _) => true,
        (Breach::Absent(_), [Step::Member(MemberKey::Name(name))]) => program.use_of(files(), name).is_assigned,
        _ => false,
    };
    let is_tested = |name| program.vocabularies(files(), name).any(|it| it.tests(name));
    checked.observations.iter().take(EXPORTS_TRIED).any(is_suspect)
        && (is_tested("window") || is_tested("document") || program.use_of(files(), "document").is_read)
}
