//! Finds the set-up calls that make trials hang, such as generating a key, so that no more trials are built on them.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::program::{Expr, Invocation};

#[derive(Default)]
pub struct SlowSetups(FxHashMap<*const Invocation, Record>);

struct Record {
    /// Keeps the address from being used again.
    _invocation: Arc<Invocation>,
    trials: usize,
    hangs: usize,
}

impl SlowSetups {
    pub fn note(&mut self, trial: &Expr, has_hung: bool) {
        for invocation in trial.invocations().into_iter().skip(1) {
            let fresh = || Record { _invocation: invocation.clone(), trials: 0, hangs: 0 };
            let record = self.0.entry(Arc::as_ptr(invocation)).or_insert_with(fresh);
            record.trials += 1;
            record.hangs += usize::from(has_hung);
        }
    }

    /// One hang may be the last call's fault, and a common constructor is in a few by chance.
    pub fn is_likely_to_hang(&self, trial: &Expr) -> bool {
        let mut records = trial.invocations().into_iter().filter_map(|invocation| self.0.get(&Arc::as_ptr(invocation)));
        records.any(|record| record.hangs >= 2 && record.hangs * 4 >= record.trials)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn call(callee: Arc<Expr>) -> Arc<Expr> {
        let invocation = Invocation { is_new: false, type_arguments: Vec::new(), arguments: Vec::new() };
        Arc::new(Expr::Call(callee, Arc::new(invocation)))
    }

    #[test]
    fn a_set_up_is_dropped_after_two_hangs_unless_it_mostly_works() {
        let (key, point) = (call(Expr::text("key")), call(Expr::text("point")));
        let mut slow = SlowSetups::default();
        (0..20).for_each(|_| slow.note(&call(point.clone()), false));
        for setup in [&key, &point] {
            slow.note(&call(setup.clone()), true);
            assert!(!slow.is_likely_to_hang(&call(setup.clone())));
            slow.note(&call(setup.clone()), true);
        }
        assert!(slow.is_likely_to_hang(&call(key)));
        assert!(!slow.is_likely_to_hang(&call(point)));
    }
}
