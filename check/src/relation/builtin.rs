//! Types of the standard library, judged by what the value is and by its contents.

use snapshot::{Kind, Value};
use tscore::{Answer, Builtin, Core, MemberKey, Type, TypeId};

use super::collection::is_index;
use super::{Relation, wrong_type};
use crate::lookup::runtime_key;
use crate::{Chain, Mismatch, Test};

/// A member that every value of a standard type has, which also lets in faithful imitations such as a library's
/// own promises.
fn hallmark(builtin: &Builtin) -> Option<MemberKey> {
    let name = match &*builtin.name {
        _ if builtin.module.as_deref().is_some_and(|module| module != "buffer") => return None,
        "Promise" | "PromiseLike" => "then",
        "Date" => "getTime",
        "RegExp" => "exec",
        "Error" => "message",
        "Map" | "ReadonlyMap" | "WeakMap" => "get",
        "Set" | "WeakSet" => "add",
        "ReadonlySet" => "has",
        "Array" | "ReadonlyArray" | "ArrayLike" | "RegExpMatchArray" | "RegExpExecArray" => "length",
        "ArrayBuffer" | "SharedArrayBuffer" | "ArrayBufferView" | "DataView" => "byteLength",
        "Buffer" => "readUInt8",
        "Iterable" => return Some(MemberKey::WellKnown("iterator".into())),
        "AsyncIterable" => return Some(MemberKey::WellKnown("asyncIterator".into())),
        name if name.ends_with("Iterator") || name.ends_with("Generator") => "next",
        name if name.ends_with("Array") && (name.contains("nt") || name.starts_with("Float")) => "byteLength",
        _ => return None,
    };
    Some(MemberKey::Name(name.into()))
}

/// Iterators of both sorts have a `next`.
fn way_to_iterate(name: &str) -> Option<MemberKey> {
    match name {
        "Generator" | "IterableIterator" => Some(MemberKey::WellKnown("iterator".into())),
        "AsyncGenerator" | "AsyncIterableIterator" => Some(MemberKey::WellKnown("asyncIterator".into())),
        _ => None,
    }
}

fn is_of_the_language(kind: Kind) -> bool {
    matches!(kind, Kind::Date | Kind::RegExp | Kind::Map | Kind::Set | Kind::Promise)
}

impl Relation<'_> {
    /// Judges a value that is neither `null` nor `undefined` against exactly a standard type.
    pub(super) fn judge_builtin(&self, value: &Value, chain: &Chain, ty: TypeId, builtin: &Builtin) -> Vec<Mismatch> {
        let lacks = |key: &MemberKey| runtime_key(key).is_some_and(|key| !chain.may_have(&key));
        match (&*builtin.name, hallmark(builtin)) {
            ("Object", _) => Vec::new(),
            ("Function" | "CallableFunction" | "NewableFunction", _) if chain.object().function_kind().is_none() => {
                wrong_type(value, ty, Test::TypeOf("function"))
            }
            (_, Some(key)) if lacks(&key) => wrong_type(value, ty, Test::Has(key)),
            ("ReadonlySet", _) if chain.object().kind == Kind::Map => wrong_type(value, ty, Test::Unlike("Map")),
            (name, _) if let Some(key) = way_to_iterate(name).filter(lacks) => wrong_type(value, ty, Test::Has(key)),
            (_, Some(_)) => self.judge_contents(chain, builtin),
            // What the environment made is as its own declarations say, unless it is one of the language's own.
            _ if value.as_object().is_some()
                && !chain.is_library_made()
                && !is_of_the_language(chain.object().kind) =>
            {
                Vec::new()
            }
            _ => {
                let shape = self.core.shape(ty);
                // A member under a unique symbol can be neither found nor missed.
                let required = shape.members.iter().filter(|it| !it.optional && runtime_key(&it.key).is_some());
                let mut required = required.peekable();
                let first = required.peek().map(|member| member.key.clone());
                let is_universal = |key: &MemberKey| matches!(key, MemberKey::Name(name) if matches!(&**name, "toString" | "toLocaleString" | "valueOf"));
                match first {
                    Some(key) if lacks(&key) && required.all(|m| is_universal(&m.key) || lacks(&m.key)) => {
                        wrong_type(value, ty, Test::Has(key))
                    }
                    _ => Vec::new(),
                }
            }
        }
    }

    /// Judges what a standard container holds, for the container itself or a type that extends it.
    pub(super) fn judge_contents(&self, chain: &Chain, builtin: &Builtin) -> Vec<Mismatch> {
        let object = chain.object();
        match (&*builtin.name, object.kind, &builtin.arguments[..]) {
            ("Map" | "ReadonlyMap", Kind::Map, [key, value]) => self.judge_entries(object, Some(*key), *value),
            ("Set" | "ReadonlySet", Kind::Set, [value]) => self.judge_entries(object, None, *value),
            ("Array" | "ReadonlyArray" | "ArrayLike", _, [item]) => self.judge_items(object, is_index, *item),
            _ => Vec::new(),
        }
    }
}

/// What `await` gives for a promise type, the standard one or a library's own.
pub fn awaited_type(core: &Core, ty: TypeId) -> Option<TypeId> {
    if !matches!(core.get(ty), Type::Object) {
        return None;
    }
    if let Some(builtin) = core.builtin(ty) {
        return builtin.arguments.first().copied().filter(|_| matches!(&*builtin.name, "Promise" | "PromiseLike"));
    }
    let first_parameter = |ty: TypeId| {
        let alternatives = match core.get(ty) {
            Type::Union(members) => members.to_vec(),
            _ => vec![ty],
        };
        let function = alternatives.into_iter().find(|ty| matches!(core.get(*ty), Type::Object))?;
        Some(core.shape(function).calls.first()?.parameters.first()?.ty)
    };
    first_parameter(first_parameter(core.member(ty, &MemberKey::Name("then".into()))?.ty)?)
}

pub fn is_async_iterable(core: &Core, ty: TypeId) -> bool {
    core.builtin(ty).is_some_and(|it| matches!(&*it.name, "AsyncIterable" | "AsyncIterableIterator" | "AsyncGenerator"))
}

/// What `for...of` or `for await` gives for a standard iterable type that is not a container.
pub fn iterated_type(core: &Core, ty: TypeId) -> Option<TypeId> {
    let builtin = core.builtin(ty)?;
    let iterables = ["Iterable", "IterableIterator", "Generator", "ArrayIterator", "MapIterator", "SetIterator"];
    // A loop sends `undefined`, which a generator may be declared not to take.
    let takes_a_loop =
        builtin.arguments.get(2).is_none_or(|sent| core.assignable(TypeId::UNDEFINED, *sent) == Answer::Yes);
    builtin
        .arguments
        .first()
        .copied()
        .filter(|_| (iterables.contains(&&*builtin.name) || is_async_iterable(core, ty)) && takes_a_loop)
}
