//! The classes of the language, the DOM and Node, which a draft names and does not describe.

use std::sync::Arc;

use check::Chain;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Platform {
    pub name: Arc<str>,
    /// The module of Node that exports it.
    pub module: Option<&'static str>,
}

const OF_NODE: [(&str, &str); 4] = [
    ("events", "EventEmitter"),
    ("stream", "Stream Readable Writable Duplex Transform PassThrough"),
    ("http", "IncomingMessage ServerResponse ClientRequest Agent"),
    ("fs", "Stats Dirent ReadStream WriteStream"),
];
/// Those that a doc comment may name, each with a value for a call.
const GLOBALS: [(&str, &str); 14] = [
    ("Buffer", "Buffer.from(\"abcd\")"),
    ("Date", "new Date(2020, 0, 2)"),
    ("RegExp", "/a/"),
    ("Error", "new Error(\"a\")"),
    ("URL", "new URL(\"https://example.invalid/a\")"),
    ("URLSearchParams", "new URLSearchParams()"),
    ("Uint8Array", "new Uint8Array([1, 2, 3, 4])"),
    ("Float32Array", "new Float32Array(16)"),
    ("ArrayBuffer", "new ArrayBuffer(16)"),
    ("HTMLElement", "document.createElement(\"div\")"),
    ("Element", "document.createElement(\"div\")"),
    ("Document", "document"),
    ("Event", "new Event(\"click\")"),
    ("AbortSignal", "new AbortController().signal"),
];

impl Platform {
    pub fn named(name: &str) -> Option<Self> {
        let module = OF_NODE.iter().find(|(_, names)| names.split(' ').any(|it| it == name)).map(|(module, _)| *module);
        (module.is_some() || GLOBALS.iter().any(|(it, _)| *it == name)).then(|| Self { name: name.into(), module })
    }

    /// The class that a parameter's name stands for, where its use tells no more.
    pub fn by_name(name: &str) -> Option<Self> {
        Self::named(match &*witness::last_word(name) {
            "buffer" | "buf" => "Buffer",
            "regexp" | "regex" => "RegExp",
            _ => return None,
        })
    }

    /// The class of a prototype that is not the library's, if types have a name for it.
    pub fn of(prototype: &Chain) -> Option<Self> {
        let class = prototype.follow("constructor")?;
        let Some(snapshot::Slot::Data(snapshot::Value::String(name))) = class.slot(&"name".into()) else { return None };
        let global = |name: &str| Some(Self { name: name.into(), module: None });
        match &**name {
            "Object" | "Function" => None,
            "Timeout" => global("NodeJS.Timeout"),
            "Server" if prototype.slot(&"setTimeout".into()).is_some() => {
                Some(Self { name: name.clone(), module: Some("http") })
            }
            "Server" | "Socket" => Some(Self { name: name.clone(), module: Some("net") }),
            _ if let Some(known) = Self::named(name) => Some(known),
            _ => global(name)
                .filter(|_| class.object().intrinsic.as_deref() == Some(name) && source::is_identifier(name)),
        }
    }

    pub fn is_of_node(&self) -> bool {
        self.module.is_some() || matches!(&*self.name, "Buffer" | "NodeJS.Timeout")
    }

    pub fn type_arguments(&self) -> &'static str {
        match &*self.name {
            "Array" | "Set" | "Promise" => "<unknown>",
            "Map" => "<unknown, unknown>",
            "WeakMap" => "<object, unknown>",
            "WeakSet" | "WeakRef" => "<object>",
            _ => "",
        }
    }

    pub fn sample(&self) -> &'static str {
        match self.module {
            Some("stream") => "new (nodeModule(\"stream\").PassThrough)()",
            Some("events") => "new (nodeModule(\"events\"))()",
            _ => GLOBALS.iter().find(|(name, _)| **name == *self.name).map_or("{}", |(_, sample)| sample),
        }
    }
}
