//! Arguments whose types come from the standard library, the DOM or Node.

use std::sync::Arc;

use tscore::{Builtin, TypeId};

use super::{Builder, Input, Slot, Style};
use crate::program::Expr;

/// The tag that makes each kind of element.
const ELEMENTS: [(&str, &str); 6] = [
    ("Node", "div"),
    ("Element", "div"),
    ("HTMLElement", "div"),
    ("HTMLCanvasElement", "canvas"),
    ("HTMLImageElement", "img"),
    ("HTMLInputElement", "input"),
];

impl Builder<'_> {
    pub(super) fn standard(&mut self, ty: TypeId, builtin: &Builtin, slot: Slot) -> Option<Input> {
        let wrapped =
            |before, inner: Input, after| Input { expr: Arc::new(Expr::Wrapped(before, inner.expr, after)), ty };
        let is_empty = self.style == Style::Empty;
        let text = match (&*builtin.name, &builtin.arguments[..]) {
            ("Array" | "ReadonlyArray" | "ArrayLike" | "Iterable", [item, ..]) => return Some(self.array(*item, slot)),
            ("Promise" | "PromiseLike", [value]) => {
                return Some(wrapped("Promise.resolve(", self.value(*value, slot.inside())?, ")"));
            }
            ("Set" | "ReadonlySet", [item]) if !is_empty => {
                return Some(wrapped("new Set(", self.array(*item, slot), ")"));
            }
            ("Map" | "ReadonlyMap", [key, value]) if !is_empty => {
                return Some(wrapped("new Map(", self.array(self.core.tuple(&[*key, *value]), slot), ")"));
            }
            ("Object", _) => return self.record(TypeId::NUMBER, slot),
            ("String", _) => return self.value(TypeId::STRING, slot),
            ("Number", _) => return self.value(TypeId::NUMBER, slot),
            ("Boolean", _) => return self.value(TypeId::BOOLEAN, slot),
            ("Function", _) => return self.callback(self.core.function(&[], TypeId::ANY), slot, false),
            ("Set" | "ReadonlySet", _) => "new Set()",
            ("Map" | "ReadonlyMap", _) => "new Map()",
            ("WeakMap", _) => "new WeakMap()",
            ("Date", _) => "new Date(\"2020-01-02T03:04:05Z\")",
            ("RegExp", _) => "/a/",
            ("Error", _) => "new Error(\"a\")",
            ("URL", _) => "new URL(\"https://example.invalid/a?b=1\")",
            ("Buffer", _) => "Buffer.from(\"abcd\")",
            ("ArrayBuffer", _) => "new ArrayBuffer(16)",
            ("Uint8Array" | "ArrayBufferView", _) => "new Uint8Array([1, 2, 3, 4])",
            ("Float32Array", _) => "new Float32Array([1, 2, 3])",
            ("Float64Array", _) => "new Float64Array([1, 2, 3])",
            ("Document", _) if self.library.is_in_browser() => "document",
            ("Event", _) if self.library.is_in_browser() => "new Event(\"click\")",
            ("TemplateStringsArray", _) => "Object.assign([\"a\"], { raw: [\"a\"] })",
            (name, _) => match ELEMENTS.iter().find(|(known, _)| *known == name && self.library.is_in_browser()) {
                Some((_, tag)) => {
                    return Some(Input { expr: Expr::text(format!("document.createElement(\"{tag}\")")), ty });
                }
                None => return self.node_object(ty, builtin),
            },
        };
        Some(Input { expr: Expr::text(text), ty })
    }
}

/// An instance of one of the language's classes that can stand before a dot, and its type arguments.
pub fn plain_instance(class: &str) -> Option<(&'static str, &'static [TypeId])> {
    Some(match class {
        "String" => ("\"one two\"", &[]),
        "Number" => ("(3)", &[]),
        "Array" => ("[1, 2, 3]", &[TypeId::NUMBER]),
        "Date" => ("new Date(2020, 0, 2)", &[]),
        "RegExp" => ("/a/", &[]),
        "Function" => ("(() => 1)", &[]),
        "Object" => ("({ a: 1 })", &[]),
        _ => return None,
    })
}
