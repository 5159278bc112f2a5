//! Threads with room for the deepest input that the parsers accept, and panics as values.

use std::panic::{self, AssertUnwindSafe};
use std::sync::{Mutex, Once, PoisonError};
use std::thread::{Builder, JoinHandle};

use source::STACK_BYTES;

static FIRST_PANIC: Mutex<Option<String>> = Mutex::new(None);

pub fn spawn<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> JoinHandle<T> {
    Builder::new().stack_size(STACK_BYTES).spawn(work).expect("the system refused to start a thread")
}

/// Runs a check. A panic in any of its threads becomes the error, with its message and place.
pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static PREPARE: Once = Once::new();
    PREPARE.call_once(|| {
        let _ = rayon::ThreadPoolBuilder::new().stack_size(STACK_BYTES).build_global();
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
