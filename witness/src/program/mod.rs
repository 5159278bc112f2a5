//! Programs that use the library. One tree prints as JavaScript to run and as TypeScript to show.

mod fewer_calls;
mod printer;
mod probe;
mod script;
mod text;
mod witness;

use std::sync::Arc;

use check::{Move, Narrowing, Root, Route};
use model::{Path, Step};
use rustc_hash::FxHashSet;
use tscore::Signature;

pub use self::printer::{Dialect, EXPORTS, NODE_MODULE, PARAMETERS, Printer, TYPES, Watch};
pub use self::script::Script;
pub use self::text::{access, literal, property_name};
pub use self::witness::{missing_module_witness, replay_function, summary, witness};

#[derive(Debug)]
pub enum Expr {
    Root(Root),
    /// The same in both dialects, and built from escaped parts only.
    Text(String),
    /// A fixed text that uses these modules of Node, by their own names.
    FromNode(&'static str, &'static [&'static str]),
    Array(Vec<Arc<Expr>>),
    Object(Vec<(Arc<str>, Arc<Expr>)>),
    /// An expression between two fixed texts: `Promise.resolve(` and `)`.
    Wrapped(&'static str, Arc<Expr>, &'static str),
    Member(Arc<Expr>, Step),
    Narrowed(Arc<Expr>, Narrowing),
    Call(Arc<Expr>, Arc<Invocation>),
    /// A value that a type guard has said yes to: the guard, and the value.
    Guarded(Arc<Expr>, Arc<Expr>),
    /// An object after some of its methods were called.
    After(Arc<Expr>, Vec<MethodCall>),
    Callback(Arc<Callback>),
    /// What a callback within the expression gets first, by its position among all that it receives.
    Received(Arc<Expr>, Arc<Callback>, usize),
    /// Statements about a subject, which have no value.
    Steps(Steps),
    Subject,
    /// Pieces of text, one after the other.
    Joined(Vec<Arc<Expr>>),
}

#[derive(Debug)]
pub struct Steps {
    pub subject: Option<Arc<Expr>>,
    pub steps: Vec<Arc<Expr>>,
    /// One that throws does not end the program.
    pub is_guarded: bool,
}

#[derive(Clone, Debug)]
pub struct Invocation {
    pub is_new: bool,
    pub type_arguments: Vec<String>,
    pub arguments: Vec<Arc<Expr>>,
    /// The class declares no constructor, and the real one takes arguments.
    pub lacks_arguments: bool,
}

#[derive(Clone, Debug)]
pub struct MethodCall {
    pub method: Step,
    pub invocation: Arc<Invocation>,
}

impl MethodCall {
    pub fn on_subject(self) -> Arc<Expr> {
        Arc::new(Expr::Call(Arc::new(Expr::Member(Arc::new(Expr::Subject), self.method)), self.invocation))
    }
}

#[derive(Debug)]
pub struct Callback {
    /// The function that takes it, and the parameter's name there.
    pub owner: Path,
    pub name: Arc<str>,
    pub place: Option<source::Span>,
    /// The types of its parameters, where they have to be written out.
    pub annotations: Vec<String>,
    /// What the library promises to pass. `None` when the compiler could not type the parameters.
    pub signature: Option<Arc<Signature>>,
    /// A statement that lets the library go on, such as a call of `next`.
    pub continuation: Option<Arc<Expr>>,
    pub result: Option<Arc<Expr>>,
    /// The call that takes it has a type argument that is not opaque.
    pub has_plain_types: bool,
    /// For a type guard, the type that it tests its first parameter for.
    pub guarded: Option<String>,
}

impl Expr {
    pub fn text(text: impl Into<String>) -> Arc<Self> {
        Arc::new(Self::Text(text.into()))
    }

    pub fn at(route: &Route) -> Option<Arc<Self>> {
        Self::along(Arc::new(Self::Root(route.root)), &route.moves)
    }

    /// Follows moves from an expression, unless the compiler could not.
    pub fn along(start: Arc<Self>, moves: &[Move]) -> Option<Arc<Self>> {
        moves.iter().try_fold(start, |inner, step| match step {
            Move::Narrow(Narrowing::Impossible) => None,
            Move::Narrow(narrowing) => Some(Arc::new(Self::Narrowed(inner, narrowing.clone()))),
            Move::Step(step) => Some(Arc::new(Self::Member(inner, step.clone()))),
        })
    }

    /// How many calls running it makes.
    pub fn calls(&self) -> usize {
        let mut count = 0;
        self.visit(&mut |expr| match expr {
            Self::Call(..) | Self::Guarded(..) => count += 1,
            Self::After(_, calls) => count += calls.len(),
            _ => {}
        });
        count
    }

    pub fn callbacks(&self) -> Vec<&Callback> {
        let mut found = Vec::new();
        self.visit(&mut |expr| found.extend(if let Self::Callback(it) = expr { Some(&**it) } else { None }));
        found
    }

    pub fn contains(&self, is_wanted: impl Fn(&Self) -> bool) -> bool {
        let mut found = false;
        self.visit(&mut |expr| found |= is_wanted(expr));
        found
    }

    /// The names of the module's own values that it passes to calls, which may change them for good.
    pub fn lent_values(&self) -> FxHashSet<&Step> {
        let mut arguments = Vec::new();
        self.visit(&mut |expr| match expr {
            Self::Call(_, invocation) => arguments.extend(&invocation.arguments),
            Self::After(_, calls) => arguments.extend(calls.iter().flat_map(|call| &call.invocation.arguments)),
            _ => {}
        });
        let own = arguments.into_iter().filter(|argument| argument.calls() == 0);
        own.filter_map(|argument| if let Self::Member(_, name) = &**argument { Some(name) } else { None }).collect()
    }

    /// How much there is to read and to run.
    pub fn size(&self) -> usize {
        let mut nodes = 0;
        self.visit(&mut |_| nodes += 1);
        nodes + 3 * self.calls()
    }

    fn visit<'a>(&'a self, each: &mut dyn FnMut(&'a Self)) {
        each(self);
        let mut enter = |expr: &'a Arc<Self>| expr.visit(each);
        match self {
            Self::Root(_) | Self::Text(_) | Self::FromNode(..) | Self::Subject => {}
            Self::Steps(it) => it.subject.iter().chain(&it.steps).for_each(enter),
            Self::Received(source, ..) => enter(source),
            Self::Array(items) | Self::Joined(items) => items.iter().for_each(enter),
            Self::Object(members) => members.iter().for_each(|(_, value)| enter(value)),
            Self::Wrapped(_, inner, _) | Self::Member(inner, _) | Self::Narrowed(inner, _) => enter(inner),
            Self::Call(callee, invocation) => std::iter::once(callee).chain(&invocation.arguments).for_each(enter),
            Self::Guarded(guard, value) => [guard, value].into_iter().for_each(enter),
            Self::After(inner, calls) => {
                std::iter::once(inner).chain(calls.iter().flat_map(|call| &call.invocation.arguments)).for_each(enter);
            }
            Self::Callback(callback) => callback.continuation.iter().chain(&callback.result).for_each(enter),
        }
    }
}

impl Callback {
    /// Whether the library's declarations say what it receives.
    pub fn is_claimed(&self) -> bool {
        self.signature.as_ref().is_some_and(|signature| !signature.is_standard) && self.received().next().is_some()
    }

    /// What it gets from the library: its parameters, and then its `this` if that is declared.
    pub fn received(&self) -> impl Iterator<Item = &tscore::Parameter> {
        self.parameters().iter().chain(self.receiver())
    }

    pub fn receiver(&self) -> Option<&tscore::Parameter> {
        self.signature.as_ref()?.promised_this()
    }
    /// The parameters that the function is written with: the declared ones, up to a rest parameter.
    pub fn parameters(&self) -> &[tscore::Parameter] {
        let all = self.signature.as_ref().map_or(&[][..], |signature| &signature.parameters);
        &all[..all.iter().take_while(|parameter| !parameter.rest).count()]
    }
}
