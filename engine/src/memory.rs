//! When memory goes back to the system. This has an effect where mimalloc is the allocator, as in the command.

/// `mi_option_purge_delay`, which the bindings lack.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// From now on, pages go back as soon as they are empty. Touching them again costs time.
pub fn be_frugal() {
    // SAFETY: it writes one number, and the allocator works with the old value or the new.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 0) }
}

/// Gives back what has been freed. The allocator would keep it for each thread's later use, where Node cannot have it.
pub fn release() {
    // SAFETY: it may be called at any time, and touches no block that is in use.
    let collect = || unsafe { libmimalloc_sys::mi_collect(true) };
    rayon::spawn_broadcast(move |_| collect());
    collect();
}

/// Ending a process and freeing syntax trees take milliseconds, which only a lack of memory is worth waiting for.
pub fn discard(garbage: impl Send + 'static, is_memory_short: bool) {
    if is_memory_short {
        drop(garbage);
        release();
    } else {
        rayon::spawn(|| drop(garbage));
    }
}

#[test]
fn the_option_is_the_one_whose_default_is_a_second() {
    // SAFETY: it reads one number.
    assert_eq!(unsafe { libmimalloc_sys::mi_option_get(PURGE_DELAY) }, 1000);
}
