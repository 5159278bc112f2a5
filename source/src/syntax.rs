//! Syntax trees. The parser has assertions that some faulty text trips, and no file may end the run.

use swc_common::{BytePos, Spanned};
use swc_ecma_ast::{Module, Program};
use swc_ecma_parser::{EsSyntax, Parser, StringInput, Syntax, TsSyntax};

use crate::{Language, SourceFile, check_nesting};

/// Makes what follows ambient. swc's own `dts` option would too, but its assertions fail on some valid types.
const AMBIENT: &str = "declare module '' {";

/// Why some declarations do not parse, and at which position of the tree if that is known.
pub struct Unparsed {
    pub position: Option<u32>,
    pub message: String,
}

/// Parses the parts, one after another, as the body of an ambient module. The first begins at `position` in the tree,
/// which must leave room for the module's head.
pub fn parse_declarations(parts: &[&str], position: u32) -> Result<Module, Unparsed> {
    let (text, start) = ([&[AMBIENT], parts, &["\n}"]].concat().concat(), position - AMBIENT.len() as u32);
    let input = StringInput::new(&text, BytePos(start), BytePos(start + text.len() as u32));
    let syntax = Syntax::Typescript(TsSyntax { decorators: true, no_early_errors: true, ..Default::default() });
    std::panic::catch_unwind(move || Parser::new(syntax, input, None).parse_typescript_module())
        .map_err(|_| Unparsed { position: None, message: "cannot be parsed".into() })?
        .map_err(|error| Unparsed { position: Some(error.span_lo().0), message: error.kind().msg().into_owned() })
}

/// `None` if the file does not parse, or nests too deeply. The tree's positions count bytes from 1.
pub fn parse_javascript(file: &SourceFile) -> Option<Program> {
    check_nesting(file, Language::JavaScript).ok()?;
    let syntax = Syntax::Es(EsSyntax {
        allow_return_outside_function: true,
        allow_super_outside_method: true,
        import_attributes: true,
        explicit_resource_management: true,
        ..EsSyntax::default()
    });
    let end = BytePos(u32::try_from(file.text().len()).ok()?.checked_add(1)?);
    let parser = || Parser::new(syntax, StringInput::new(file.text(), BytePos(1), end), None);
    let parse = || parser().parse_program().or_else(|_| parser().parse_script().map(Program::Script)).ok();

    std::panic::catch_unwind(std::panic::AssertUnwindSafe(parse)).ok()?
}

/// A key that is written as a name or as a string.
pub fn property_name(key: &swc_ecma_ast::PropName) -> Option<&str> {
    key.as_ident().map(|name| &*name.sym).or_else(|| key.as_str()?.value.as_str())
}
