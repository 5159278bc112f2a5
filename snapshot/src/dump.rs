//! The heap as a JSON document, for people to read. docs/snapshot.md describes the format.

use std::path::Path;

use rustc_hash::FxHashMap;
use serde_json::{Value as Json, json};

use crate::Runner;
use crate::heap::*;

const VERSION: u32 = 1;

/// The first `max_objects` objects that the library's exports and globals lead to, numbered as they are met.
pub fn dump(runner: &Runner, loaded: &Loaded, max_objects: usize, name_file: &dyn Fn(&Path) -> String) -> Json {
    let mut dump = Dump { runner, loaded, name_file, met: Vec::new(), numbers: FxHashMap::default() };
    let exports = (loaded.format != Format::Script).then(|| dump.value(&loaded.exports));
    let globals: serde_json::Map<_, _> = loaded
        .new_globals
        .iter()
        .map(|name| (name.to_string(), dump.read(runner.global(), &Key::Name(name.clone()))))
        .collect();
    let mut objects = Vec::new();
    while objects.len() < dump.met.len().min(max_objects) {
        let level = dump.met[objects.len()..dump.met.len().min(max_objects)].to_vec();
        let code = runner.code(&level);
        objects.extend(level.into_iter().zip(code).map(|(id, code)| dump.object(id, &code)));
    }
    let format = match loaded.format {
        Format::Script => "script",
        Format::CommonJs => "commonjs",
        Format::EsModule => "module",
    };
    let is_truncated = objects.len() < dump.met.len();
    json!({
        "version": VERSION, "format": format, "exports": exports, "globals": globals,
        "truncated": is_truncated, "objects": objects,
    })
}

struct Dump<'a> {
    runner: &'a Runner,
    loaded: &'a Loaded,
    name_file: &'a dyn Fn(&Path) -> String,
    met: Vec<ObjectId>,
    numbers: FxHashMap<ObjectId, usize>,
}

impl Dump<'_> {
    fn value(&mut self, value: &Value) -> Json {
        match value {
            Value::Undefined => json!({ "undefined": true }),
            Value::Null => Json::Null,
            Value::Boolean(value) => json!(value),
            Value::Number(number) if !number.is_finite() => {
                json!({ "number": number.to_string().replace("inf", "Infinity") })
            }
            Value::Number(number) if number.fract() == 0.0 && number.abs() < 1e15 => json!(*number as i64),
            Value::Number(number) => json!(number),
            Value::String(text) => json!(text),
            Value::LongString(start) => json!({ "stringStart": start }),
            Value::BigInt(digits) => json!({ "bigint": digits }),
            Value::Symbol(symbol) => self::symbol(symbol),
            Value::Object(id) => self.reference(*id),
        }
    }

    fn reference(&mut self, id: ObjectId) -> Json {
        if let Some(name) = &self.runner.object(id).intrinsic {
            return json!({ "intrinsic": name });
        }
        let number = *self.numbers.entry(id).or_insert_with(|| {
            self.met.push(id);
            self.met.len() - 1
        });
        json!({ "object": number })
    }

    fn read(&mut self, id: ObjectId, key: &Key) -> Json {
        match self.runner.read(id, key) {
            Read::Value(value) => self.value(&value),
            Read::Absent | Read::Unknown => json!({ "unknown": true }),
        }
    }

    fn object(&mut self, id: ObjectId, code: &Code) -> Json {
        let object = self.runner.object(id);
        let mut out = json!({ "id": self.numbers[&id], "kind": kind_name(object.kind) });
        let function = object.function_kind();
        let flags = [
            ("proxy", object.is_proxy),
            ("truncated", object.is_truncated),
            ("class", function.is_some_and(|kind| kind.is_class)),
            ("constructor", function.is_some_and(|kind| kind.is_constructor)),
            ("async", function.is_some_and(|kind| kind.is_async)),
            ("generator", function.is_some_and(|kind| kind.is_generator)),
        ];
        for (name, _) in flags.into_iter().filter(|(_, is_set)| *is_set) {
            out[name] = json!(true);
        }
        out["prototype"] = json!(object.prototype.map(|prototype| self.reference(prototype)));
        out["properties"] = object.properties.iter().map(|property| self.property(id, property)).collect();
        if !object.entries.is_empty() {
            out["entries"] =
                object.entries.iter().map(|(key, value)| json!([self.value(key), self.value(value)])).collect();
        }
        match code {
            Code::Source(span) => {
                let (line, column) = span.position();
                out["source"] = json!({ "file": (self.name_file)(span.file.path()), "line": line, "column": column });
                out["captured"] =
                    self.runner.closure(id).iter().map(|(name, value)| (name, self.value(value))).collect();
            }
            Code::Bound { target, this, arguments } => {
                let (target, this) = (self.reference(*target), self.value(this));
                let arguments: Json = arguments.iter().map(|argument| self.value(argument)).collect();
                out["bound"] = json!({ "target": target, "this": this, "arguments": arguments });
            }
            Code::Opaque => {}
        }
        out
    }

    fn property(&mut self, owner: ObjectId, property: &Property) -> Json {
        let key = match &property.key {
            Key::Name(name) => json!(name),
            Key::Symbol(key) => symbol(key),
        };
        let mut out = json!({ "key": key, "enumerable": property.enumerable });
        match property.slot {
            Slot::Data(ref value) => out["value"] = self.value(value),
            Slot::Accessor { getter, setter } => {
                out["get"] = json!(getter.map(|id| self.reference(id)));
                out["set"] = json!(setter.map(|id| self.reference(id)));
                // Compilers emit re-exports as getters.
                if self.loaded.exports == Value::Object(owner) {
                    out["value"] = self.read(owner, &property.key);
                }
            }
        }
        out
    }
}

fn symbol(symbol: &Symbol) -> Json {
    match symbol {
        Symbol::WellKnown(name) => json!({ "wellKnownSymbol": name }),
        Symbol::Unique { description, .. } => json!({ "symbol": description }),
    }
}

fn kind_name(kind: Kind) -> String {
    match kind {
        Kind::Function(_) => "Function".into(),
        other => format!("{other:?}"),
    }
}
