//! What code does with a property's name.

/// What some code does with a property name, on whatever object. The classes know what the assignments store.
#[derive(Clone, Copy, Debug, Default)]
pub struct PropertyUse {
    pub is_read: bool,
    pub is_read_from_this: bool,
    /// A string has it, which may be the key of a computed read.
    pub is_spelt: bool,
    /// A variable of this name is called, which is how a module uses what it exports too.
    pub is_called_directly: bool,
    /// A call such as `helper(object, "name", value)` counts, though it may just as well fire an event.
    pub is_assigned: bool,
    pub is_surely_assigned: bool,
    /// It is assigned after the library has loaded, other than by a constructor to its `this`.
    pub is_written_later: bool,
    /// Such an assignment may give the property to an object that is already made.
    pub is_added_later: bool,
    /// Code gives it a value of its own making, which is neither a default nor on its way to a call.
    pub is_given_own_value: bool,
    /// It stands in an `export { … }` list.
    pub is_exported: bool,
    /// How many methods have this name.
    pub methods: u32,
}

impl PropertyUse {
    pub fn add(&mut self, other: &Self) {
        self.is_read |= other.is_read;
        self.is_read_from_this |= other.is_read_from_this;
        self.is_called_directly |= other.is_called_directly;
        self.is_spelt |= other.is_spelt;
        self.is_assigned |= other.is_assigned;
        self.is_surely_assigned |= other.is_surely_assigned;
        self.is_written_later |= other.is_written_later;
        self.is_added_later |= other.is_added_later;
        self.is_given_own_value |= other.is_given_own_value;
        self.is_exported |= other.is_exported;
        self.methods += other.methods;
    }

    pub fn is_defined(&self) -> bool {
        self.is_assigned || self.is_surely_defined()
    }

    pub fn is_surely_defined(&self) -> bool {
        self.is_surely_assigned || self.is_exported || self.methods > 0
    }
}
