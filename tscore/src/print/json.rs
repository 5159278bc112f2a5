//! The declaration core as JSON, for `tscheck core`.

use std::path::Path;

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use serde_json::{Map, Value, json};
use source::Span;

use crate::limits::INSTANCES_LISTED;
use crate::{Core, Literal, Member, MemberKey, MemberKind, Origin, Role, Signature, Type, TypeId};

const VERSION: u32 = 1;

struct Dump<'a> {
    core: &'a Core,
    /// Each type in normal form, numbered in the order met, with the spelling by which it was first met.
    types: IndexMap<TypeId, TypeId, FxBuildHasher>,
    instances: IndexMap<Origin, u32, FxBuildHasher>,
    file_name: &'a dyn Fn(&Path) -> String,
}

impl Core {
    /// Everything that the entry claims, with a table of the types that it reaches. `file_name` says how to show a path.
    pub fn to_json(&self, file_name: &dyn Fn(&Path) -> String) -> Value {
        let mut dump = Dump { core: self, types: IndexMap::default(), instances: IndexMap::default(), file_name };
        let module = self.module();
        let exports = module
            .exports
            .as_ref()
            .map(|exports| json!({ "type": dump.id(exports.ty), "assigned": exports.assignment.is_some() }));
        let globals = dump.id(module.globals);
        let augmented: Map<_, _> =
            module.augmented.iter().map(|(name, ty)| (name.to_string(), dump.id(*ty).into())).collect();
        let mut types = Vec::new();
        while let Some((_, &ty)) = dump.types.get_index(types.len()) {
            types.push(dump.describe(ty, module.augmented.iter().any(|pair| pair.1 == ty)));
        }
        json!({
            "version": VERSION,
            "exports": exports,
            "globals": globals,
            "globalName": module.global_name.as_deref(),
            "augmented": augmented,
            "syntaxErrors": self.syntax_errors(),
            "types": types,
        })
    }
}

fn literal(literal: &Literal) -> Value {
    match literal {
        Literal::Boolean(flag) => json!(flag),
        Literal::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => json!(*number as i64),
        Literal::Number(number) => json!(number),
        Literal::String(text) => json!(&**text),
        Literal::BigInt(digits) => json!({ "bigint": &**digits }),
    }
}

/// Adds the flags that are set. The others are left out.
fn with_flags<const N: usize>(mut value: Value, flags: [(&str, bool); N]) -> Value {
    flags.into_iter().filter(|flag| flag.1).for_each(|(name, _)| value[name] = true.into());
    value
}

impl Dump<'_> {
    fn id(&mut self, ty: TypeId) -> usize {
        let entry = self.types.entry(self.core.resolve(ty));
        let index = entry.index();
        entry.or_insert(ty);
        index
    }

    fn ids(&mut self, types: &[TypeId]) -> Vec<usize> {
        types.iter().map(|&ty| self.id(ty)).collect()
    }

    fn place(&self, span: &Span) -> String {
        let (line, column) = span.position();
        format!("{}:{line}:{column}", (self.file_name)(span.file.path()))
    }

    fn describe(&mut self, ty: TypeId, is_augmented: bool) -> Value {
        let mut value = match self.core.get(ty) {
            Type::Literal(value) => json!({ "kind": "literal", "value": literal(&value) }),
            Type::UniqueSymbol => json!({ "kind": "unique symbol" }),
            Type::Template(template) => {
                json!({ "kind": "template", "texts": template.texts.iter().map(|text| &**text).collect::<Vec<_>>(), "holes": self.ids(&template.holes) })
            }
            Type::Enum(whole) => {
                let members = whole
                    .members
                    .iter()
                    .map(|(name, value)| (name.to_string(), value.as_ref().map_or(Value::Null, literal)));
                json!({ "kind": "enum", "values": members.collect::<Map<_, _>>() })
            }
            Type::Union(members) => json!({ "kind": "union", "types": self.ids(&members) }),
            Type::Intersection(parts) => json!({ "kind": "intersection", "types": self.ids(&parts) }),
            Type::Array { element, readonly } if !is_augmented => {
                with_flags(json!({ "kind": "array", "element": self.id(element) }), [("readonly", readonly)])
            }
            Type::Tuple(elements) => {
                let elements = elements.iter().map(|it| {
                    with_flags(json!({ "type": self.id(it.ty) }), [("optional", it.optional), ("rest", it.rest)])
                });
                json!({ "kind": "tuple", "elements": elements.collect::<Vec<_>>() })
            }
            Type::Object | Type::Array { .. } => self.object(ty, is_augmented),
            Type::Parameter(parameter) => {
                json!({ "kind": "parameter", "constraint": parameter.constraint.map(|ty| self.id(ty)) })
            }
            Type::Deferred => json!({ "kind": "deferred" }),
            Type::Unresolved(reason) => json!({ "kind": "unresolved", "reason": reason }),
            keyword => {
                json!({ "kind": "keyword", "name": format!("{keyword:?}").replace("NonPrimitive", "object").to_lowercase() })
            }
        };
        value["text"] = self.core.display(ty).into();
        value
    }

    fn object(&mut self, ty: TypeId, is_augmented: bool) -> Value {
        if let Some(builtin) = self.core.builtin(ty).filter(|_| !is_augmented) {
            return json!({ "kind": "builtin", "name": &*builtin.name, "module": builtin.module.as_deref(), "arguments": self.ids(&builtin.arguments) });
        }
        if let Some(origin) = self.core.origin(ty) {
            let count = self.instances.entry(origin).or_default();
            *count += 1;
            if *count > INSTANCES_LISTED {
                return json!({ "kind": "elided" });
            }
        }
        let shape = self.core.shape(ty);
        let role = match shape.role {
            Role::Structural => "structural",
            Role::Namespace => "namespace",
            Role::EnumObject(_) => "enum",
            Role::Instance { .. } => "instance",
            Role::Class { .. } => "class",
        };
        let mut value = json!({ "kind": "object", "role": role });
        let lists: [(&str, Vec<Value>); 4] = [
            ("members", shape.members.iter().map(|member| self.member(member)).collect()),
            ("calls", shape.calls.iter().map(|signature| self.signature(signature)).collect()),
            ("constructs", shape.constructs.iter().map(|signature| self.signature(signature)).collect()),
            (
                "indexers",
                shape.indexers.iter().map(|it| json!({ "key": self.id(it.key), "type": self.id(it.value) })).collect(),
            ),
        ];
        lists.into_iter().filter(|list| !list.1.is_empty()).for_each(|(name, list)| value[name] = list.into());
        with_flags(
            value,
            [("partial", shape.is_partial), ("nominal", matches!(shape.role, Role::Instance { is_nominal: true, .. }))],
        )
    }

    fn member(&mut self, member: &Member) -> Value {
        let name = match &member.key {
            MemberKey::Name(name) => name.to_string(),
            MemberKey::WellKnown(name) => format!("[Symbol.{name}]"),
            MemberKey::Unique(name) => format!("[{name}]"),
        };
        let kind = match member.kind {
            MemberKind::Property => "property",
            MemberKind::Method => "method",
            MemberKind::Getter => "getter",
            MemberKind::Setter => "setter",
            MemberKind::Export => "export",
            MemberKind::EnumMember => "enum member",
        };
        let mut value = json!({ "name": name, "kind": kind });
        if !member.is_standard {
            (value["type"], value["at"]) = (self.id(member.ty).into(), self.place(&member.span).into());
        }
        let flags = [
            ("optional", member.optional),
            ("abstract", member.is_abstract),
            ("hidden", !member.is_public),
            ("standard", member.is_standard),
        ];
        with_flags(value, flags)
    }

    fn signature(&mut self, signature: &Signature) -> Value {
        let generics: Vec<usize> = signature.type_parameters.iter().map(|parameter| self.id(parameter.ty)).collect();
        let parameters: Vec<Value> = (signature.parameters.iter())
            .map(|it| {
                with_flags(
                    json!({ "name": &*it.name, "type": self.id(it.ty) }),
                    [("optional", it.optional), ("rest", it.rest)],
                )
            })
            .collect();
        let (result, at) = (self.id(signature.result), self.place(&signature.span));
        let value = json!({ "typeParameters": generics, "parameters": parameters, "result": result, "at": at });
        with_flags(value, [("hidden", !signature.is_accessible), ("implicit", signature.is_implicit)])
    }
}
