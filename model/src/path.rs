//! How a value is reached from the module object.

use std::fmt;
use std::sync::Arc;

use tscore::MemberKey;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Step {
    Member(MemberKey),
    /// A value under an index signature, or an item of an array or tuple, at this key.
    Index(Arc<str>),
    /// An item of a collection or iterator, at no particular key.
    Element,
    /// A key of a `Map`.
    MapKey,
    /// A value of a `Map`.
    MapValue,
    /// An instance of the class before it.
    Instance,
    /// The result of a call.
    Call,
    /// What a promise gives.
    Awaited,
    /// What the library passes to a callback, by the names of the two parameters.
    CallbackArgument {
        callback: Arc<str>,
        parameter: Arc<str>,
    },
    /// What the caller passes as a parameter, or as one option of it.
    Input {
        parameter: Arc<str>,
        option: Option<Arc<str>>,
    },
}

impl Step {
    /// Whether the step goes into a container or promise, and so names no declaration of its own.
    pub fn is_content(&self) -> bool {
        matches!(self, Self::Index(_) | Self::Element | Self::MapKey | Self::MapValue | Self::Awaited)
    }

    /// Whether the step goes to a key of a table, and not to a position in an array.
    pub fn is_entry(&self) -> bool {
        matches!(self, Self::Index(key) if key.parse::<usize>().is_err())
    }

    pub fn named(name: &str) -> Self {
        Self::Member(MemberKey::Name(name.into()))
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Path(pub Vec<Step>);

impl Path {
    pub fn then(&self, step: Step) -> Self {
        self.join(&[step])
    }

    pub fn join(&self, steps: &[Step]) -> Self {
        Self([&self.0[..], steps].concat())
    }

    /// How many containers or promises it goes into at its end.
    pub fn content_depth(&self) -> usize {
        self.0.iter().rev().take_while(|step| step.is_content()).count()
    }

    /// The path from its last member on, which is how messages name their subject: `pop()`.
    pub fn subject(&self) -> String {
        match self.0.iter().rposition(|step| matches!(step, Step::Member(_))) {
            Some(last) => Self(self.0[last..].to_vec()).to_string(),
            None => match self.0.split_last() {
                None => "the module".to_owned(),
                Some((Step::Instance, _)) => "an instance".to_owned(),
                Some((Step::Call | Step::CallbackArgument { .. }, [])) => "the exported function".to_owned(),
                Some((Step::Call | Step::CallbackArgument { .. }, before)) => Self(before.to_vec()).value(),
                Some((Step::Awaited, before)) => Self(before.to_vec()).subject(),
                Some((_, before)) => format!("an item of {}", Self(before.to_vec()).value()),
            },
        }
    }

    /// As [`Self::subject`], but for what a call gives and not for the function.
    pub fn value(&self) -> String {
        match self.0.last() {
            Some(Step::Call | Step::Awaited) => format!("the result of {}", self.subject()),
            _ => self.subject(),
        }
    }
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (position, step) in self.0.iter().enumerate() {
            let dot = if position == 0 { "" } else { "." };
            match step {
                Step::Member(MemberKey::Name(name)) => write!(f, "{dot}{name}")?,
                Step::Member(MemberKey::WellKnown(name)) => write!(f, "[Symbol.{name}]")?,
                Step::Member(MemberKey::Unique(name)) => write!(f, "[{name}]")?,
                // The key depends on the input, and a path must not.
                Step::Index(_) | Step::Element | Step::MapValue => f.write_str("[]")?,
                Step::MapKey => f.write_str("[key]")?,
                Step::Instance => write!(f, "{dot}prototype")?,
                Step::Call => f.write_str("()")?,
                Step::Awaited => {}
                Step::CallbackArgument { callback, parameter } => write!(f, "({callback}({parameter}))")?,
                Step::Input { parameter, option: None } => write!(f, "({parameter})")?,
                Step::Input { parameter, option: Some(option) } => write!(f, "({parameter}.{option})")?,
            }
        }
        Ok(())
    }
}
