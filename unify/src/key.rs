//! Numbers that name the members of a union-find table.

/// Makes a tuple struct around one `u32` a key for `ena`.
macro_rules! union_find_key {
    ($name:ident) => {
        impl ena::unify::UnifyKey for $name {
            type Value = ();

            fn index(&self) -> u32 {
                self.0
            }

            fn from_index(index: u32) -> Self {
                Self(index)
            }

            fn tag() -> &'static str {
                stringify!($name)
            }
        }
    };
}

pub(crate) use union_find_key;
