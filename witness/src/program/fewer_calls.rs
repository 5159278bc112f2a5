//! The programs that make one preparing call fewer. They have the same types, so they compile if the original does.

use std::sync::Arc;

use super::{Expr, Invocation};

impl Expr {
    pub fn with_one_call_fewer(&self) -> Vec<Arc<Self>> {
        let around = |inner: &Arc<Self>, wrap: &dyn Fn(Arc<Self>) -> Self| -> Vec<_> {
            inner.with_one_call_fewer().into_iter().map(|inner| Arc::new(wrap(inner))).collect()
        };
        match self {
            Self::Member(holder, step) => around(holder, &|holder| Self::Member(holder, step.clone())),
            Self::Narrowed(inner, test) => around(inner, &|inner| Self::Narrowed(inner, test.clone())),
            Self::Call(callee, invocation) => {
                let mut simpler = around(callee, &|callee| Self::Call(callee, invocation.clone()));
                for (position, argument) in invocation.arguments.iter().enumerate() {
                    simpler.extend(around(argument, &|argument| {
                        let mut changed = Invocation::clone(invocation);
                        changed.arguments[position] = argument;
                        Self::Call(callee.clone(), Arc::new(changed))
                    }));
                }
                simpler
            }
            Self::After(receiver, calls) => {
                let mut simpler = around(receiver, &|receiver| Self::After(receiver, calls.clone()));
                simpler.extend((0..calls.len()).map(
                    |dropped| match [&calls[..dropped], &calls[dropped + 1..]].concat() {
                        kept if kept.is_empty() => receiver.clone(),
                        kept => Arc::new(Self::After(receiver.clone(), kept)),
                    },
                ));
                simpler
            }
            _ => Vec::new(),
        }
    }
}
