//! When memory goes back to the system. This has an effect where mimalloc is the allocator, as in the command.

use snapshot::Footprint;

/// `mi_option_purge_delay`, which the bindings lack.
const PURGE_DELAY: libmimalloc_sys::mi_option_t = 15;

/// From now on, pages go back as soon as they are empty. Touching them again costs time.
pub fn be_frugal() {
    // SAFETY: it writes one number, and the allocator works with the old value or the new.
    unsafe { libmimalloc_sys::mi_option_set(PURGE_DELAY, 0) }
}

/// Gives back what has been freed. The allocator would keep it for each thread's later use, where Node cannot have it.
fn release() {
    // SAFETY: it may be called at any time, and touches no block that is in use.
    let collect = || unsafe { libmimalloc_sys::mi_collect(true) };
    rayon::spawn_broadcast(move |_| collect());
    collect();
}

/// A frugal run also gives the garbage's memory back.
pub fn discard(garbage: impl Send + 'static, footprint: Footprint) {
    footprint.discard(garbage);
    after_a_phase(footprint);
}

pub fn after_a_phase(footprint: Footprint) {
    if footprint == Footprint::Frugal {
        release();
    }
}

#[test]
fn the_option_is_the_one_whose_default_is_a_second() {
    // SAFETY: it reads one number.
    assert_eq!(unsafe { libmimalloc_sys::mi_option_get(PURGE_DELAY) }, 1000);
}
