//! What came of one call. `V` is a value in the heap that the record was made from.

#[derive(Clone, Debug)]
pub struct CallRecord<V> {
    pub deliveries: Vec<Delivery<V>>,
}

/// A value that the library has handed to its caller.
#[derive(Clone, Debug)]
pub enum Delivery<V> {
    Returned(V),
    /// What the returned promise gave.
    Resolved(V),
    /// An item of the returned iterator.
    Yielded(V),
    /// A call of one of the caller's functions, which are numbered. A declared `this` comes after the arguments.
    CalledBack {
        callback: usize,
        received: Vec<V>,
    },
}

/// A place in the user's own code.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Use {
    pub file: std::path::PathBuf,
    pub line: u32,
}
