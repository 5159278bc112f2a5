//! Enters declarations into scopes and export tables. Declarations of one name in one table merge into a symbol.

use std::sync::Arc;

use super::{Container, Declared, FileId, Names, ScopeId, SymbolId, SymbolKind, Tier};
use crate::Core;
use crate::syntax::{Block, DeclarationKind, Name, Placement};

impl Names {
    pub(super) fn bind_file(&mut self, file: FileId) {
        let syntax = Arc::clone(&self.file(file).syntax);
        if !syntax.block.has_module_syntax {
            let scope = self.add_scope(None, file, None);
            return self.bind_block(&syntax.block, scope, true);
        }
        let stem = syntax.source.path().file_name().unwrap_or_default().to_string_lossy();
        let module = self.add_symbol(stem.split('.').next().unwrap_or_default().into(), SymbolKind::Module);
        self.files[file.0 as usize].module = Some(module);
        self.containers.insert(module, Arc::default());
        if let Some(name) = &syntax.block.global_name {
            self.global_modules.entry(name.clone()).or_insert(module);
        }
        let scope = self.add_scope(None, file, Some(module));
        self.bind_block(&syntax.block, scope, syntax.is_declaration());
    }

    /// A scope without an owner declares globals.
    fn bind_block(&mut self, block: &Block, scope: ScopeId, is_ambient: bool) {
        let owner = self.scope(scope).owner;
        let exports_all = is_ambient && !block.has_explicit_exports;
        for declared in self.declared_in(block, scope) {
            let name = declared.node.name.clone();
            match (&declared.node.kind, owner, declared.node.placement) {
                (DeclarationKind::Global(_), ..) => self.bind_body(&declared, None),
                (DeclarationKind::Module(_), None, _) => self.declare_module(declared),
                (DeclarationKind::Module(_), ..) => self.augmentations.push(declared),
                (_, None, _) => self.declare_global(declared),
                (_, _, Placement::Local) => self.declare_local(scope, declared),
                (_, _, Placement::Implicit) if !exports_all => self.declare_local(scope, declared),
                (_, Some(owner), _) => {
                    let symbol = self.export_named(owner, &name);
                    self.declare(symbol, declared);
                }
            }
        }
        if let Some(owner) = owner {
            let stars = block.stars.iter().map(|star| (scope, star.module.clone(), star.type_only));
            self.container_mut(owner).stars.extend(stars);
            self.container_mut(owner).has_marked_exports |= block
                .declarations
                .iter()
                .any(|node| matches!(node.placement, Placement::Exported | Placement::ExportOnly));
            self.container_mut(owner).is_partial |= !block.problems.is_empty();
        }
    }

    pub(super) fn declared_in(&self, block: &Block, scope: ScopeId) -> Vec<Declared> {
        let file = self.file_of(scope);
        let declared =
            |node: &_| Declared { node: Clone::clone(node), scope, file: Arc::clone(&file.syntax), tier: file.tier };
        block.declarations.iter().map(declared).collect()
    }

    fn bind_body(&mut self, declared: &Declared, owner: Option<SymbolId>) {
        if let Some(block) = declared.block() {
            let scope = self.add_scope(Some(declared.scope), self.scope(declared.scope).file, owner);
            self.bind_block(block, scope, true);
        }
    }

    pub(super) fn container_mut(&mut self, owner: SymbolId) -> &mut Container {
        Arc::make_mut(self.containers.entry(owner).or_default())
    }

    /// The owner's export of that name, which is added if there is none.
    pub(super) fn export_named(&mut self, owner: SymbolId, name: &Name) -> SymbolId {
        self.container_mut(owner).exports.get(name).copied().unwrap_or_else(|| {
            let symbol = self.add_symbol(name.clone(), SymbolKind::Declared);
            self.container_mut(owner).exports.insert(name.clone(), symbol);
            symbol
        })
    }

    pub(super) fn set_local(&mut self, scope: ScopeId, name: Name, symbol: SymbolId) {
        Arc::make_mut(&mut self.scopes[scope.0 as usize].locals).insert(name, symbol);
    }

    pub(super) fn declare_local(&mut self, scope: ScopeId, declared: Declared) {
        let name = declared.node.name.clone();
        let symbol = self.scope(scope).locals.get(&name).copied();
        let symbol = symbol.unwrap_or_else(|| self.add_symbol(name.clone(), SymbolKind::Declared));
        self.set_local(scope, name, symbol);
        self.declare(symbol, declared);
    }

    pub(super) fn declare(&mut self, symbol: SymbolId, declared: Declared) {
        if self.containers.contains_key(&symbol) {
            self.bind_body(&declared, Some(symbol));
        }
        self.symbol_mut(symbol).declarations.push(declared);
    }

    fn declare_global(&mut self, declared: Declared) {
        let name = declared.node.name.clone();
        if let Some(&symbol) = self.globals.get(&name).filter(|_| declared.tier == Tier::Library) {
            self.declare(symbol, declared.clone());
        }
        self.tiers[declared.tier as usize].globals.entry(name).or_default().push(declared);
    }

    pub(super) fn declare_module(&mut self, declared: Declared) {
        let (name, tier) = (declared.node.name.clone(), declared.tier);
        let known = self.tier(tier).modules.get(&name).copied();
        let module = known.unwrap_or_else(|| self.add_symbol(name.clone(), SymbolKind::Module));
        self.tiers[tier as usize].modules.insert(name, module);
        // Most of Node's modules can stay unread, but not those that declare globals.
        let text = declared.file.span(declared.node.range);
        if !tier.is_standard() || memchr::memmem::find(text.text().as_bytes(), b"global {").is_some() {
            self.container(module);
        }
        self.declare(module, declared);
    }

    /// Binds the bodies of a namespace or module the first time that they are needed.
    pub(super) fn container(&mut self, symbol: SymbolId) -> &Arc<Container> {
        if !self.containers.contains_key(&symbol) {
            self.container_mut(symbol);
            for declared in &Arc::clone(&self.symbols[symbol.0 as usize]).declarations {
                self.bind_body(declared, Some(symbol));
            }
        }
        &self.containers[&symbol]
    }
}

impl Core {
    pub(crate) fn container(&self, symbol: SymbolId) -> Arc<Container> {
        Arc::clone(self.names.borrow_mut().container(symbol))
    }
}
