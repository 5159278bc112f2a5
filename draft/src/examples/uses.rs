//! What examples do with the library's values: call them, read and write their members, and wait for them.

use std::sync::Arc;

use model::ValueKind;
use swc_ecma_ast::{self as ast, Expr, Lit};
use tscore::Literal;

use super::Stage;
use super::arguments::Handed;
use super::used::{Closure, Used};
use super::walk::Walk;
use crate::api::{Container, FunctionId, Place, PlaceId, ROOT, capitalised};
use crate::limits::EXAMPLE_ARGUMENTS;
use crate::platform::Platform;

/// The methods of a list whose callback gets its items.
const VISITS: [&str; 7] = ["forEach", "map", "filter", "find", "some", "every", "flatMap"];

impl Walk<'_, '_> {
    pub fn member(&mut self, holder: &Used, key: &ast::MemberProp) -> Used {
        match key {
            ast::MemberProp::Ident(name) => self.named_member(holder, &Arc::from(&*name.sym)),
            ast::MemberProp::Computed(key) => match self.value(&key.expr) {
                Used::Literal(Literal::String(name)) => self.named_member(holder, &name),
                _ => self.item_of(holder),
            },
            ast::MemberProp::PrivateName(_) => Used::Unknown,
        }
    }

    pub fn named_member(&mut self, holder: &Used, name: &Arc<str>) -> Used {
        let (Used::Library(holder), api) = (holder, &mut self.drafter.api) else { return Used::Unknown };
        let known =
            api.member_in(*holder, name).map(|it| it.1).or((*holder == ROOT && &**name == "default").then_some(ROOT));
        let presumed = || api.presume_member(*holder, name);
        known.or_else(|| (self.stage == Stage::AfterCalls).then(presumed)?).map_or(Used::Unknown, Used::Library)
    }

    fn content(&self, holder: &Used, containers: &[Container]) -> Option<Used> {
        let (Used::Library(holder), api) = (holder, &self.drafter.api) else { return None };
        api.sources(*holder).find_map(|it| containers.iter().find_map(|kind| api[it].content(*kind))).map(Used::Library)
    }

    pub fn item_of(&self, list: &Used) -> Used {
        let containers = [Container::List, Container::Set, Container::Iterator, Container::AsyncIterator];
        self.content(list, &containers).unwrap_or(Used::Unknown)
    }

    pub fn awaited(&self, promise: Used) -> Used {
        let is_known = !promise.kinds(&self.drafter.api).is_empty();
        self.content(&promise, &[Container::Promise]).unwrap_or(if is_known { promise } else { Used::Unknown })
    }

    pub fn write(&mut self, holder: PlaceId, name: &Arc<str>, value: &Used) {
        let Some(place) =
            (self.stage == Stage::AfterCalls).then(|| self.drafter.written_member(holder, name)).flatten()
        else {
            return;
        };
        // A function in place of one of the library's is called as that one is.
        if self.drafter.api[place].function.is_none_or(|it| self.drafter.api[it].is_callback) {
            let mut handed = Vec::new();
            self.drafter.take_used(value, place, (&capitalised(name).into(), 1), &mut handed);
            self.call_back(handed);
        }
    }

    pub fn call(&mut self, callee: &Expr, written: &[ast::ExprOrSpread], is_new: bool) -> Used {
        let first = written.first().and_then(|it| it.expr.as_lit());
        let (receiver, name, function) = match (callee.unwrap_parens(), first) {
            (Expr::Ident(name), Some(Lit::Str(specifier))) if name.sym == "require" => return self.module(specifier),
            (Expr::Member(read), _) => {
                let receiver = self.value(&read.obj);
                let function = self.member(&receiver, &read.prop);
                (receiver, read.prop.as_ident().map_or("", |it| &it.sym), function)
            }
            (other, _) => (Used::Unknown, "", self.value(other)),
        };
        // What is shown to throw is misuse.
        if matches!((name, &function), ("throws" | "rejects", Used::Unknown)) {
            return Used::Unknown;
        }
        let bracketed = written.iter().position(|it| self.is_bracketed(&it.expr));
        let written = &written[..bracketed.unwrap_or(written.len()).min(EXAMPLE_ARGUMENTS)];
        let arguments: Vec<_> = written.iter().map(|it| self.argument(it)).collect();
        if let (Some(Used::Function(closure)), Some(given)) = (arguments.first(), self.given_by(&receiver, name)) {
            self.enter(closure, None, &[given]);
        }
        let Used::Library(place) = function else {
            return self.listen(&receiver, name, &arguments).unwrap_or_else(|| self.of_platform(callee, is_new));
        };
        let (api, is_late) = (&mut self.drafter.api, self.stage == Stage::AfterCalls);
        let known = api.sources(place).find_map(|it| api[it].function);
        let Some(function) = known.or_else(|| (is_late && !is_new).then(|| api.presume_function(place))?) else {
            return Used::Unknown;
        };
        if api[function].is_callback {
            return Used::Unknown;
        }
        if api[function].is_plain && is_new != api[function].instance.is_some() {
            self.drafter.take_other_use(function);
        }
        let handed =
            self.drafter.take_call(function, &arguments, written.iter().all(|it| it.spread.is_none()), self.stage);
        self.call_back(handed);
        self.result_of(function, receiver, arguments.len())
    }

    /// Manuals write a parameter that can be left out as `[options]`.
    fn is_bracketed(&self, argument: &Expr) -> bool {
        let Some([Some(only)]) = argument.as_array().map(|it| &it.elems[..]) else { return false };
        only.spread.is_none() && only.expr.as_ident().is_some_and(|it| !self.is_declared(&it.sym))
    }

    fn result_of(&mut self, function: FunctionId, receiver: Used, count: usize) -> Used {
        let api = &mut self.drafter.api;
        let short = api[function].short_result.filter(|it| count <= it.1 && !api[it.0].is_empty());
        let result = short.map_or(api[function].result, |it| it.0);
        match api[function].instance.or(api[function].makes.filter(|_| api[result].is_empty())) {
            Some(class) => Used::Library(api.add_place(Place { structures: vec![class], ..Place::default() })),
            None if api[result].has_receiver => receiver,
            None => Used::Library(result),
        }
    }

    /// What a standard method hands to its callback.
    fn given_by(&self, receiver: &Used, method: &str) -> Option<Used> {
        match method {
            "then" => self.content(receiver, &[Container::Promise]),
            _ => self.content(receiver, &[Container::List]).filter(|_| VISITS.contains(&method)),
        }
    }

    /// An event that an example listens to is one of the emitter's, if the library's code has its name.
    fn listen(&mut self, emitter: &Used, method: &str, arguments: &[Used]) -> Option<Used> {
        let (Used::Library(place), "on" | "once", [Used::Literal(Literal::String(event)), Used::Function(closure)]) =
            (emitter, method, arguments)
        else {
            return None;
        };
        let api = &self.drafter.api;
        let class = api.sources(*place).find_map(|it| api[it].structures.first().copied())?;
        let known = api.lineage(class).find_map(|it| api[it].events.get(event).copied());
        let is_new = known.is_none() && self.stage == Stage::AfterCalls && self.drafter.is_named(event);
        let listener = known.or_else(|| is_new.then(|| self.drafter.api.listener(class, event)));
        self.call_back(Vec::from_iter(listener.map(|it| (closure.clone(), it))));
        Some(emitter.clone())
    }

    /// `new Date()`, `Buffer.from(…)` and their like.
    fn of_platform(&self, callee: &Expr, is_new: bool) -> Used {
        let read = callee.as_member().and_then(|it| Some((&*it.obj.as_ident()?.sym, &*it.prop.as_ident()?.sym)));
        let class = match (callee.as_ident().filter(|_| is_new), read) {
            (Some(class), _) => &*class.sym,
            (_, Some(("Buffer", "from" | "alloc" | "concat"))) => "Buffer",
            (_, Some(("document", "getElementById" | "querySelector" | "createElement"))) => "HTMLElement",
            (_, Some(("JSON", "stringify"))) => return Used::Any(ValueKind::String),
            _ if is_new => "",
            _ => return Used::Unknown,
        };
        let core = self.drafter.library.core;
        let is_global = core.global_value(class).is_some() && core.global_type(class, &[]).is_some();
        let global =
            Platform::named(class).or_else(|| is_global.then(|| Platform { name: class.into(), module: None }));
        global.filter(|_| !self.is_declared(class)).map_or(Used::Any(ValueKind::Object), Used::Platform)
    }

    fn call_back(&mut self, handed: Handed) {
        for (closure, callback) in
            handed.into_iter().filter(|it| self.drafter.api[it.1].is_callback).collect::<Vec<_>>()
        {
            if self.stage == Stage::AfterCalls {
                self.drafter.name_parameters(callback, &names_of(&closure));
                self.drafter.api.receiver_of(callback);
            }
            let callback = &self.drafter.api[callback];
            let given =
                |it: &crate::api::Parameter| if it.is_error() { Used::Unknown } else { Used::Library(it.place) };
            let arguments: Vec<_> = callback.parameters.iter().map(given).collect();
            self.enter(&closure, callback.receiver, &arguments);
        }
    }
}

fn names_of(closure: &Closure) -> Vec<Arc<str>> {
    let named = closure.parameters.iter().take(EXAMPLE_ARGUMENTS).take_while(|it| !it.is_rest());
    named.map(|it| it.as_ident().map_or("", |it| &it.sym).into()).collect()
}
