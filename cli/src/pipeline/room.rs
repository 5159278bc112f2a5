//! Keeps the memory of a target with many entries near that of its largest one.

use std::sync::{Mutex, MutexGuard, PoisonError};

use tscore::Core;

/// The size of the declarations stands for that of the library, which is not known until it has loaded.
const LARGE_BYTES: usize = 512 << 10;

/// Holds one large entry at a time.
#[derive(Default)]
pub struct Room(Mutex<()>);

impl Room {
    pub fn enter(&self) -> MutexGuard<'_, ()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

pub fn is_large(core: &Core) -> bool {
    core.files().iter().map(|file| file.text().len()).sum::<usize>() > LARGE_BYTES
}
