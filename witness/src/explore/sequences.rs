//! The calls to make on a receiver before the one under test.

use std::sync::Arc;

use model::{Path, Step};
use tscore::{Core, Literal, MemberKey, ObjectShape, Signature, TypeId};

use crate::limits::{LISTENED_EVENTS, LONGEST_SEQUENCE};
use crate::program::{Callback, Expr, Invocation, MethodCall, literal};

/// One call of each method whose name says that it puts something in.
pub fn fillers(history: &[MethodCall]) -> Vec<MethodCall> {
    const VERBS: [&str; 8] = ["add", "set", "push", "put", "insert", "append", "enqueue", "write"];
    let mut calls: Vec<MethodCall> = Vec::new();
    for verb in VERBS {
        for call in history.iter().filter(|call| !call.invocation.arguments.is_empty()) {
            let fills = matches!(&call.method, Step::Member(MemberKey::Name(name)) if name.starts_with(verb));
            if fills && calls.len() < 3 && calls.iter().all(|known| known.method != call.method) {
                calls.push(call.clone());
            }
        }
    }
    calls
}

/// One call of each method, to make an object fire what was registered on it. `skip` moves along a long list.
pub fn one_of_each(history: &[MethodCall], except: &Step, skip: usize) -> Vec<MethodCall> {
    let mut calls: Vec<MethodCall> = Vec::new();
    for call in history.iter().filter(|call| call.method != *except) {
        if calls.iter().all(|known| known.method != call.method) {
            calls.push(call.clone());
        }
    }
    let start = (skip * LONGEST_SEQUENCE).min(calls.len().saturating_sub(LONGEST_SEQUENCE));
    calls.into_iter().skip(start).take(LONGEST_SEQUENCE).collect()
}

/// A call of `on` for each event in a base such as `EventEmitter<{ done: [count: number] }>`.
pub fn listeners(core: &Core, shape: &ObjectShape, emitter: &Path) -> Vec<MethodCall> {
    let (events, method) = (check::mapped_events(core, shape), Step::named("on"));
    let listener = |arguments: &[(Arc<str>, tscore::Member, u32, TypeId)]| {
        let (name, member, ..) = arguments.first().filter(|(_, member, ..)| core.is_editable(&member.span))?;
        let ty = core.function(&arguments.iter().map(|it| it.3).collect::<Vec<_>>(), TypeId::VOID);
        let mut signature = Signature { is_standard: false, ..Signature::clone(core.shape(ty).calls.first()?) };
        for (position, parameter) in signature.parameters.iter_mut().enumerate() {
            (parameter.name, parameter.span) = (position.to_string().into(), member.span.clone());
        }
        let (owner, signature) = (emitter.then(method.clone()), Some(Arc::new(signature)));
        let callback = Callback {
            owner,
            name: name.clone(),
            place: None,
            annotations: Vec::new(),
            signature,
            continuation: None,
            result: None,
            has_plain_types: false,
            guarded: None,
        };
        let arguments =
            vec![Expr::text(literal(&Literal::String(name.clone()))), Arc::new(Expr::Callback(Arc::new(callback)))];
        Some(MethodCall {
            method: method.clone(),
            invocation: Arc::new(Invocation {
                is_new: false,
                type_arguments: Vec::new(),
                arguments,
                lacks_arguments: false,
            }),
        })
    };
    events.chunk_by(|one, other| one.0 == other.0).filter_map(listener).take(LISTENED_EVENTS).collect()
}
