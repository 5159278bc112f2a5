//! Arguments whose types are Node's own classes.

use std::sync::Arc;

use tscore::{Builtin, TypeId};

use super::{Builder, Input};
use crate::Importing;
use crate::program::Expr;

const REQUEST: &str = "Object.assign(new http.IncomingMessage(new net.Socket()), { method: \"GET\", url: \"/a\" })";
const RESPONSE: &str = "new http.ServerResponse(new http.IncomingMessage(new net.Socket()))";

impl Builder<'_> {
    /// None of them connects or listens.
    pub(super) fn node_object(&mut self, ty: TypeId, builtin: &Builtin) -> Option<Input> {
        // The web's streams have the same names as Node's interfaces, and a type parameter.
        let is_plain = builtin.arguments.is_empty();
        let (text, modules): (_, &[_]) = match (builtin.module.as_deref(), &*builtin.name) {
            // The witness of a global script imports nothing.
            _ if matches!(self.library.importing, Importing::Scripts { .. }) => return None,
            (Some("events") | None, "EventEmitter") => ("new events.EventEmitter()", &["events"]),
            (Some("stream"), "Readable") | (None, "ReadableStream") if is_plain => {
                ("new stream.PassThrough().end(\"abcd\")", &["stream"])
            }
            (Some("stream"), "Stream" | "Writable" | "Duplex" | "Transform" | "PassThrough")
            | (None, "WritableStream" | "ReadWriteStream")
                if is_plain =>
            {
                ("new stream.PassThrough()", &["stream"])
            }
            (Some("net"), "Socket") => ("new net.Socket()", &["net"]),
            (Some("net"), "Server") => ("new net.Server()", &["net"]),
            (Some("http"), "Server") => ("new http.Server()", &["http"]),
            (Some("http"), "IncomingMessage") => (REQUEST, &["http", "net"]),
            (Some("http"), "ServerResponse") => (RESPONSE, &["http", "net"]),
            _ => return None,
        };
        // It holds nothing of a type that the trial chose.
        let is_usual = |ty: &TypeId| check::StandIn::within(self.core, *ty).is_none();
        self.provenance.has_placeholder_object |= matches!(builtin.module.as_deref(), Some("net" | "http"));
        builtin.arguments.iter().all(is_usual).then(|| Input { expr: Arc::new(Expr::FromNode(text, modules)), ty })
    }
}
