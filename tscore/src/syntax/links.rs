//! Reads import and export statements into aliases.

use swc_ecma_ast::{
    ExportSpecifier, Expr, ImportDecl, ImportSpecifier, ModuleDecl, ModuleExportName, ModuleItem, NamedExport,
    ObjectLit, Str, TsImportEqualsDecl, TsModuleRef,
};

use super::lower_types::{Lowering, entity_names, expression_path, string};
use super::outline::Star;
use super::parse::{range, statement};
use super::{
    Block, Declaration, DeclarationKind, Name, Parsed, Path, Placement, Range, Specifier, SyntaxError, Target,
};
use crate::ImportMode;

/// The name under which `export =` is stored among a module's exports.
pub const ASSIGNMENT: &str = "export=";

/// Adds what a statement that is no declaration says to the block.
pub(super) fn read(text: &str, within: Range, block: &mut Block, declarations: &mut Vec<Declaration>) {
    let written = &text[within.start as usize..within.end as usize];
    if !written.starts_with("import") && !written.starts_with("export") {
        // A directive such as "use strict" is harmless.
        let problem = || SyntaxError { offset: within.start, message: "expected a declaration".into() };
        return block.problems.extend((!written.starts_with(['"', '\''])).then(problem));
    }
    let parsed = match written.split_once("module(") {
        // The spelling of `require` before TypeScript 0.9.
        Some((before, after)) if before.trim_end().ends_with('=') && before.len() < 50 => {
            let rest = Range { start: within.end - after.len() as u32, end: within.end };
            statement(text, &format!("{before}require("), rest, "")
        }
        _ => statement(text, "", within, ""),
    };
    match parsed {
        Ok(ModuleItem::ModuleDecl(item)) => Links { text, range: within, block, declarations }.read(&item),

        Ok(_) => block.problems.push(SyntaxError { offset: within.start, message: "expected a declaration".into() }),
        Err(error) => block.problems.push(error),
    }
}

/// A module's name, with the `resolution-mode` among its import attributes.
pub(super) fn specifier(name: &Str, attributes: Option<&ObjectLit>) -> Specifier {
    let mode = attributes.into_iter().flat_map(|object| &object.props).find_map(|property| {
        match property.as_prop()?.as_key_value()?.value.as_lit()?.as_str()?.value.as_str()? {
            "import" => Some(ImportMode::Import),
            "require" => Some(ImportMode::Require),
            _ => None,
        }
    });
    Specifier { text: string(name), mode }
}

fn export_name(name: &ModuleExportName) -> Name {
    match name {
        ModuleExportName::Ident(name) => name.sym.as_str().into(),
        ModuleExportName::Str(name) => string(name),
    }
}

fn whole(module: &Specifier) -> Target {
    Target::Path(Path { module: Some(module.clone()), names: Vec::new() })
}

struct Links<'a> {
    text: &'a str,
    range: Range,
    block: &'a mut Block,
    declarations: &'a mut Vec<Declaration>,
}

impl Links<'_> {
    fn read(&mut self, item: &ModuleDecl) {
        match item {
            ModuleDecl::Import(import) => self.import(import),
            ModuleDecl::TsImportEquals(import) => self.import_equals(import),
            ModuleDecl::ExportNamed(export) => self.export(export),
            ModuleDecl::ExportAll(export) => {
                let module = self.module(specifier(&export.src, export.with.as_deref()));
                self.block.stars.push(Star { module, type_only: export.type_only, range: range(&export.src) });
                self.block.has_explicit_exports = true;
            }
            ModuleDecl::ExportDefaultExpr(export) => self.assignment("default", &export.expr),
            ModuleDecl::TsExportAssignment(export) => self.assignment(ASSIGNMENT, &export.expr),
            ModuleDecl::TsNamespaceExport(export) => self.block.global_name = Some(export.id.sym.as_str().into()),
            ModuleDecl::ExportDecl(_) | ModuleDecl::ExportDefaultDecl(_) => {
                self.block.problems.push(SyntaxError { offset: self.range.start, message: "expected a name".into() });
            }
        }
    }

    fn module(&mut self, module: Specifier) -> Specifier {
        self.block.has_module_syntax = true;
        self.block.specifiers.push(module.clone());
        module
    }

    fn alias(&mut self, name: Name, at: Range, target: Target, type_only: bool, placement: Placement) {
        let kind = DeclarationKind::Alias { target, type_only };
        self.declarations.push(Declaration::new(name, at, self.range, kind, placement));
    }

    fn import(&mut self, import: &ImportDecl) {
        let module = self.module(specifier(&import.src, import.with.as_deref()));
        for item in &import.specifiers {
            let name: Name = item.local().sym.as_str().into();
            let target = match item {
                ImportSpecifier::Named(named) => {
                    Target::Export(module.clone(), named.imported.as_ref().map_or_else(|| name.clone(), export_name))
                }
                ImportSpecifier::Default(_) => Target::Export(module.clone(), "default".into()),
                ImportSpecifier::Namespace(_) => whole(&module),
            };
            self.alias(name, range(item.local()), target, import.type_only || item.is_type_only(), Placement::Local);
        }
    }

    fn import_equals(&mut self, import: &TsImportEqualsDecl) {
        let target = match &import.module_ref {
            TsModuleRef::TsEntityName(name) => Target::Path(Path { module: None, names: entity_names(name) }),
            TsModuleRef::TsExternalModuleRef(module) => {
                whole(&self.module(Specifier { text: string(&module.expr), mode: Some(ImportMode::Require) }))
            }
        };
        let placement = if import.is_export { Placement::Exported } else { Placement::Local };
        self.alias(import.id.sym.as_str().into(), range(&import.id), target, import.is_type_only, placement);
    }

    fn export(&mut self, export: &NamedExport) {
        self.block.has_explicit_exports = true;
        let module = export.src.as_ref().map(|name| self.module(specifier(name, export.with.as_deref())));
        for item in &export.specifiers {
            let (name, target, type_only) = match (item, &module) {
                (ExportSpecifier::Named(named), _) => {
                    let target = match &module {
                        Some(module) => Target::Export(module.clone(), export_name(&named.orig)),
                        None => Target::Path(Path { module: None, names: vec![export_name(&named.orig)] }),
                    };
                    (named.exported.as_ref().unwrap_or(&named.orig), target, named.is_type_only)
                }
                (ExportSpecifier::Namespace(all), Some(module)) => (&all.name, whole(module), false),
                _ => continue,
            };
            self.alias(export_name(name), range(name), target, type_only || export.type_only, Placement::ExportOnly);
        }
    }

    fn assignment(&mut self, name: &str, value: &Expr) {
        self.block.has_explicit_exports = true;
        if let Some(path) = expression_path(value) {
            return self.alias(name.into(), range(value), Target::Path(path), false, Placement::ExportOnly);
        }
        let kind = DeclarationKind::Variable { is_const: true, statement_start: self.range.start };
        let declaration = Declaration::new(name.into(), range(value), self.range, kind, Placement::ExportOnly);
        let ty = Lowering::new(self.text, &declaration).type_of_expression(value, true);
        declaration.parsed.get_or_init(|| Parsed::Variable(ty));
        self.declarations.push(declaration);
    }
}
