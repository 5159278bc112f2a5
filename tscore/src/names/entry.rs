//! What the entry file claims as a whole: its module, its globals, and the faults in its syntax.

use source::TokenKind::Punctuation;
use source::{Language, Span, Tokens};

use super::{Declared, Export, LoadedFile, Miss, SymbolId, Tier};
use crate::syntax::{ASSIGNMENT, Block, DeclarationKind, File, Name, Parsed, SyntaxError};
use crate::types::Term;
use crate::{Core, Error, Exports, Module, Substance, TypeId};

/// Refuses a file whose brackets do not match, or that has faults and nothing else. Lesser faults are survived.
pub(super) fn refuse_unparsable(file: &File) -> Result<(), Error> {
    let text = file.source.text();
    let first_fault = || faults(&file.block, text).into_iter().min_by_key(|error| error.offset);
    let fault = match unmatched_brace(text) {
        Some(unmatched) => Some(first_fault().unwrap_or(unmatched)),
        None if has_sound_statement(&file.block, text) => None,
        None => first_fault(),
    };
    fault.map_or(Ok(()), |error| Err(Error::Syntax(file.describe(&error))))
}

fn unmatched_brace(text: &str) -> Option<SyntaxError> {
    let mut tokens = Tokens::within(text, 0, text.len() as u32, Language::Declarations);
    while let Some(token) = tokens.next() {
        let message = match token.kind {
            Punctuation(b'{') if tokens.skip_block().is_none() => "this brace is never closed",
            Punctuation(b'}') => "this brace closes nothing",
            _ => continue,
        };
        return Some(SyntaxError { offset: token.start, message: message.into() });
    }
    None
}

fn has_sound_statement(block: &Block, text: &str) -> bool {
    !block.stars.is_empty()
        || block.declarations.iter().any(|node| !matches!(node.parsed(text), Some(Parsed::Broken(_))))
}

/// Parses the whole block to list its faults.
fn faults(block: &Block, text: &str) -> Vec<SyntaxError> {
    let mut found = block.problems.clone();
    for node in &block.declarations {
        match (node.parsed(text), node.block(text)) {
            (Some(Parsed::Broken(error)), _) => found.push(error.clone()),
            (Some(Parsed::Object { body, .. }), _) => found.extend(body.problems.iter().cloned()),
            (_, Some(inner)) => found.extend(faults(inner, text)),
            _ => {}
        }
    }
    found
}

impl Core {
    /// The syntax errors that were survived in the package's own files, each as `file:line:column: cause`.
    pub fn syntax_errors(&self) -> Vec<String> {
        let names = self.names.borrow();
        let own = names.files.iter().filter(|file| file.is_own).map(|file| &file.syntax);
        own.flat_map(|file| {
            let mut found = faults(&file.block, file.source.text());
            found.sort_by_key(|error| error.offset);
            found.into_iter().map(|error| file.describe(&error))
        })
        .collect()
    }

    pub(crate) fn loaded_entry(&self) -> LoadedFile {
        let names = self.names.borrow();
        names.file(names.file_ids[&self.entry().path]).clone()
    }

    /// How much the entry claims about what exists at run time.
    pub fn substance(&self) -> Substance {
        let Module { exports, globals, augmented, .. } = self.module();
        let has_values = |ty: TypeId| !self.shape(ty).members.is_empty();
        let assigned = self.entry_module().and_then(|module| self.container(module).exports.get(ASSIGNMENT).copied());
        let assigned = assigned.map(|symbol| self.claimed_value(Export { symbol, type_only: false }));
        let file = self.loaded_entry().syntax;
        match (assigned, exports) {
            (Some(Ok(_)), _) => Substance::Exports,
            (None, Some(exports)) if has_values(exports.ty) => Substance::Exports,
            _ if has_values(*globals) || !augmented.is_empty() => Substance::Globals,
            (Some(Err(Miss::Unknown(_))), _) => Substance::Unresolved,
            (None, Some(exports)) if self.shape(exports.ty).is_partial => Substance::Unresolved,
            _ if file.block.has_module_syntax || !file.block.declarations.is_empty() => Substance::OnlyTypes,
            _ if file.directives.is_empty() => Substance::Empty,
            _ => Substance::OnlyTypes,
        }
    }

    pub(crate) fn describe_module(&self) -> Module {
        let own = self.own_globals();
        let mut augmented = Vec::new();
        for (name, declarations) in &own {
            let Ok(symbol) = self.global(name) else { continue };
            let is_interface = |declared: &Declared| matches!(declared.node.kind, DeclarationKind::Interface);
            if declarations.iter().any(is_interface) && self.symbol(symbol).is_standard() {
                let count = self.type_parameters_of(symbol).len();
                augmented.push((name.clone(), self.intern(Term::Named(symbol, vec![TypeId::ANY; count].into()))));
            }
            if !declarations.iter().all(is_interface) {
                self.names.borrow_mut().container_mut(SymbolId::OWN_GLOBALS).exports.insert(name.clone(), symbol);
            }
        }
        let global_name = self.loaded_entry().syntax.block.global_name.clone();
        let exports = self.entry_module().map(|module| self.describe_exports(module));
        let (is_plugin, host_modules) = self.relation_to_hosts(&own);
        let has_values = |it: &Exports| it.assignment.is_some() || !self.shape(it.ty).members.is_empty();
        if is_plugin && self.shared.options.has_hosts && !exports.as_ref().is_some_and(has_values) {
            self.claim_globals_of_hosts(&host_modules);
        }
        let globals = self.intern(Term::Value(SymbolId::OWN_GLOBALS));
        Module { exports, globals, augmented, global_name, is_plugin, host_modules }
    }

    fn own_globals(&self) -> Vec<(Name, Vec<Declared>)> {
        let names = self.names.borrow();
        let own = names.tier(Tier::Library).globals.iter().map(|(name, all)| {
            (
                name.clone(),
                all.iter().filter(|declared| names.file_of(declared.scope).is_own).cloned().collect::<Vec<_>>(),
            )
        });
        own.filter(|(_, declarations)| !declarations.is_empty()).collect()
    }

    /// The entry's own module, or the `declare module` block that stands for it.
    pub(crate) fn entry_module(&self) -> Option<SymbolId> {
        let (file_module, declared) = {
            let names = self.names.borrow();
            (self.loaded_entry().module, names.tier(Tier::Library).modules.clone())
        };
        let named = self.entry().module_name.as_deref().and_then(|name| declared.get(name).copied());
        match file_module {
            Some(module) if named.is_none() || !self.container(module).exports.is_empty() => Some(module),
            _ if named.is_some() => named,
            _ => {
                let globals = self.exports(SymbolId::OWN_GLOBALS);
                let is_script = globals.names.values().any(|&export| self.claimed_value(export).is_ok());
                let is_own = |module: &SymbolId| {
                    self.symbol(*module)
                        .declarations
                        .iter()
                        .any(|declared| self.names.borrow().file_of(declared.scope).is_own)
                };
                let candidates =
                    declared.into_iter().filter(|(name, module)| !is_script && !name.contains('*') && is_own(module));
                candidates.min_by_key(|(name, _)| name.len()).map(|(_, module)| module)
            }
        }
    }

    fn describe_exports(&self, module: SymbolId) -> Exports {
        let container = self.container(module);
        let export = |name: &str| container.exports.get(name).map(|&symbol| Export { symbol, type_only: false });
        let statement = |export: Export| -> Option<Span> {
            let symbol = self.symbol(export.symbol);
            symbol.declarations.first().map(|declared| declared.file.span(declared.node.range))
        };
        let ty = match export(ASSIGNMENT).map(|assigned| self.claimed_value(assigned)) {
            None => self.intern(Term::Value(module)),
            Some(Ok(value)) => self.value_type(value),
            Some(Err(Miss::Unknown(reason))) => self.unresolved(reason),
            // Only types are exported, so any value will do.
            Some(Err(_)) => TypeId::ANY,
        };
        let default = export("default").filter(|&default| self.claimed_value(default).is_ok());
        Exports { ty, assignment: export(ASSIGNMENT).and_then(statement), default: default.and_then(statement) }
    }
}
