//! The public face of the core.

use std::path::Path;
use std::sync::Arc;

use source::SourceFile;

use crate::*;

#[derive(Clone, Debug, Default)]
pub struct Options {
    pub libs: Option<Vec<String>>,
    pub module_name: Option<String>,
    pub mode: Option<ImportMode>,
}

#[derive(Clone, Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);

pub struct Core(std::marker::PhantomData<std::cell::Cell<()>>);

impl TypeId {
    pub const ANY: Self = Self(0);
    pub const UNKNOWN: Self = Self(1);
    pub const NEVER: Self = Self(2);
    pub const VOID: Self = Self(3);
    pub const UNDEFINED: Self = Self(4);
    pub const NULL: Self = Self(5);
    pub const BOOLEAN: Self = Self(6);
    pub const NUMBER: Self = Self(7);
    pub const STRING: Self = Self(8);
    pub const BIGINT: Self = Self(9);
    pub const SYMBOL: Self = Self(10);
    pub const NON_PRIMITIVE: Self = Self(11);
    pub const UNRESOLVED: Self = Self(12);
}

#[allow(unused_variables)]
impl Core {
    pub fn load(entry: &Path, host: Arc<dyn Host>, options: &Options) -> Result<Core, Error> {
        unimplemented!()
    }
    pub fn fork(&self) -> Core {
        unimplemented!()
    }
    pub fn module(&self) -> &Module {
        unimplemented!()
    }
    pub fn files(&self) -> Vec<Arc<SourceFile>> {
        unimplemented!()
    }
    pub fn get(&self, ty: TypeId) -> Type {
        unimplemented!()
    }
    pub fn shape(&self, ty: TypeId) -> Arc<Shape> {
        unimplemented!()
    }
    pub fn member(&self, ty: TypeId, key: &MemberKey) -> Option<Member> {
        unimplemented!()
    }
    pub fn builtin(&self, ty: TypeId) -> Option<Builtin> {
        unimplemented!()
    }
    pub fn instantiate(&self, signature: &Signature, arguments: &[TypeId]) -> Arc<Signature> {
        unimplemented!()
    }
    pub fn substitute(&self, ty: TypeId, pairs: &[(TypeId, TypeId)]) -> TypeId {
        unimplemented!()
    }
    pub fn assignable(&self, source: TypeId, target: TypeId) -> Answer {
        unimplemented!()
    }
    pub fn infer(&self, signature: &Signature, arguments: &[TypeId]) -> Vec<Option<TypeId>> {
        unimplemented!()
    }
    pub fn global_type(&self, name: &str, arguments: &[TypeId]) -> Option<TypeId> {
        unimplemented!()
    }
    pub fn global_value(&self, name: &str) -> Option<TypeId> {
        unimplemented!()
    }
    pub fn module_value(&self, specifier: &str) -> Option<TypeId> {
        unimplemented!()
    }
    pub fn literal(&self, literal: Literal) -> TypeId {
        unimplemented!()
    }
    pub fn union(&self, members: &[TypeId]) -> TypeId {
        unimplemented!()
    }
    pub fn array(&self, element: TypeId) -> TypeId {
        unimplemented!()
    }
    pub fn tuple(&self, elements: &[TypeId]) -> TypeId {
        unimplemented!()
    }
    pub fn object(&self, members: &[(Arc<str>, TypeId)]) -> TypeId {
        unimplemented!()
    }
    pub fn function(&self, parameters: &[TypeId], result: TypeId) -> TypeId {
        unimplemented!()
    }
    pub fn display(&self, ty: TypeId) -> String {
        unimplemented!()
    }
    pub fn spell(&self, ty: TypeId, root: &str) -> Option<String> {
        unimplemented!()
    }
}
