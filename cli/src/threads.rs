//! Threads with room for the deepest input that the parsers accept, and panics as values.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, Once, PoisonError};
use std::thread::{Builder, JoinHandle};

use source::STACK_BYTES;

static FIRST_PANIC: Mutex<Option<String>> = Mutex::new(None);

pub fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
    Builder::new().stack_size(STACK_BYTES).spawn(work).expect("the system refused to start a thread")
}

/// The result of `work` for each position below `count`, at most `at_once` at a time. Rayon would not keep to that: a
/// thread of its pool takes up more work whenever it waits.
pub fn map<T: Send>(count: usize, at_once: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(Vec::new()));
    let take_turns = || {
        while let position = next.fetch_add(1, Ordering::Relaxed)
            && position < count
        {
            let result = work(position);
            results.lock().unwrap_or_else(PoisonError::into_inner).push((position, result));
        }
    };
    std::thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        (1..at_once.min(count))
            .for_each(|_| drop(Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, take_turns)));
        take_turns();
    });
    let mut results = results.into_inner().unwrap_or_else(PoisonError::into_inner);
    results.sort_by_key(|(position, _)| *position);
    results.into_iter().map(|(_, result)| result).collect()
}

/// Runs a check. A panic in any of its threads becomes the error, with its message and place.
pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static PREPARE: Once = Once::new();
    PREPARE.call_once(|| {
        let print = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            FIRST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert_with(|| info.to_string());
            if std::env::var_os("RUST_BACKTRACE").is_some() {
                print(info);
            }
        }));
    });
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    result.map_err(|_| FIRST_PANIC.lock().unwrap_or_else(PoisonError::into_inner).take().unwrap_or_default())
}
