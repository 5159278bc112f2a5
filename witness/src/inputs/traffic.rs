//! What the outside world does to a server, a handler of requests or a stream. It all happens in memory.

use std::sync::Arc;

use model::{Step, cases};
use source::quote;
use tscore::{Core, Literal, MemberKey, Signature, Type, TypeId};

use super::{Input, required_count};
use crate::program::Expr;
use crate::{Importing, Library};

const SOCKET: &str = "new stream.Duplex({ read() {}, write: (_bytes, _encoding, done) => done() })";

/// Things to do to [`Expr::Subject`], which is of this type. A path among the `inputs` is what gets asked for.
pub fn traffic(core: &Core, library: &Library, ty: TypeId, inputs: &[Input]) -> Vec<Arc<Expr>> {
    // The witness of a global script imports nothing.
    if matches!(library.importing, Importing::Scripts { .. }) {
        return Vec::new();
    }
    let subject = Arc::new(Expr::Subject);
    let has_usual = |name: &str| core.member(ty, &MemberKey::Name(name.into())).is_some_and(|it| it.is_standard);
    let mut all = Vec::new();
    for (method, arguments, classes) in [("resume", "", "Readable"), ("end", "\"abcd\"", "Writable")] {
        if extends(core, ty, &["stream"], &[classes, "Duplex", "Transform", "PassThrough"]) && has_usual(method) {
            all.push(joined([subject.clone(), Expr::text(format!(".{method}({arguments})"))]));
        }
    }
    let serving = |handler| {
        let start = Arc::new(Expr::FromNode("http.createServer((request, response) => ", &["http"]));
        vec![joined([start, handler, Expr::text("(request, response))")])]
    };
    let servers = match is_server(core, ty) && has_usual("emit") {
        true => vec![subject],
        false => handler(core, ty).map_or_else(|| held_servers(core, ty), serving),
    };
    let path = inputs.iter().find_map(|input| match core.get(input.ty) {
        Type::Literal(Literal::String(text))
            if text.starts_with('/') && text.bytes().all(|it| it.is_ascii_graphic()) =>
        {
            Some(text)
        }
        _ => None,
    });
    let path = path.as_deref().unwrap_or("/");
    let requests = [
        format!("GET {path}?a=1 HTTP/1.1\r\nHost: localhost\r\n\r\n"),
        format!(
            "POST {path} HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/json\r\nContent-Length: 7\r\n\r\n{{\"a\":1}}"
        ),
    ];
    for (server, request) in servers.iter().flat_map(|server| requests.iter().map(move |it| (server, it))) {
        let start = format!(".emit(\"connection\", ((socket) => (socket.push({}), socket))(", quote(request));
        all.push(joined([
            server.clone(),
            Expr::text(start),
            Arc::new(Expr::FromNode(SOCKET, &["stream"])),
            Expr::text("))"),
        ]));
    }
    all
}

fn extends(core: &Core, ty: TypeId, modules: &[&str], names: &[&str]) -> bool {
    let is_wanted = |it: &tscore::Builtin| {
        names.contains(&&*it.name) && it.module.as_deref().is_some_and(|it| modules.contains(&it))
    };
    matches!(core.get(ty), Type::Object) && core.shape(ty).builtins.iter().any(is_wanted)
}

fn is_server(core: &Core, ty: TypeId) -> bool {
    extends(core, ty, &["http", "net"], &["Server"])
}

/// The fields that are servers, or whose types leave that open. Each is tested before it is used.
fn held_servers(core: &Core, ty: TypeId) -> Vec<Arc<Expr>> {
    let may_be_one = |it: &&tscore::Member| {
        check::is_claim(it) && (is_server(core, it.ty) || matches!(core.get(it.ty), Type::NonPrimitive))
    };
    let tested = |member: &tscore::Member| {
        let field = Arc::new(Expr::Member(Arc::new(Expr::Subject), Step::Member(member.key.clone())));
        joined([
            Expr::text("if ("),
            field.clone(),
            Arc::new(Expr::FromNode(" instanceof net.Server) ", &["net"])),
            field,
        ])
    };
    core.shape(ty).members.iter().filter(may_be_one).take(2).map(tested).collect()
}

fn joined(parts: impl Into<Vec<Arc<Expr>>>) -> Arc<Expr> {
    Arc::new(Expr::Joined(parts.into()))
}

/// The function that takes a request and a response: the subject, one of its methods, or what one of those gives.
fn handler(core: &Core, ty: TypeId) -> Option<Arc<Expr>> {
    let calls = |ty| if matches!(core.get(ty), Type::Object) { core.shape(ty).calls.clone() } else { Vec::new() };
    let handles = |ty| calls(ty).iter().any(|it| takes_request(core, it));
    if handles(ty) {
        return Some(Arc::new(Expr::Subject));
    }
    core.shape(ty).members.iter().filter(|it| check::is_claim(it) && !it.optional).find_map(|member| {
        let method = Arc::new(Expr::Member(Arc::new(Expr::Subject), Step::Member(member.key.clone())));
        match &calls(member.ty)[..] {
            _ if handles(member.ty) => Some(method),
            [only] if required_count(&only.parameters) == 0 && handles(only.result) => {
                Some(joined([method, Expr::text("()")]))
            }
            _ => None,
        }
    })
}

fn takes_request(core: &Core, signature: &Signature) -> bool {
    let takes = |position: usize, class: &str| {
        let is_class = |case: &TypeId| {
            core.builtin(*case).is_some_and(|it| &*it.name == class && it.module.as_deref() == Some("http"))
        };
        signature.parameters.get(position).is_some_and(|it| cases(core, it.ty).iter().any(is_class))
    };
    required_count(&signature.parameters) <= 2 && takes(0, "IncomingMessage") && takes(1, "ServerResponse")
}
