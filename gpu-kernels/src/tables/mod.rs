//! The kinds of table, and the one list of the tuned variants. "Adding a kernel" in `docs/architecture.md`
//! says how to add to both.

mod filter;
mod hashed;

use crate::Entry;

/// Gives each variant its [`Entry`], a narrow and a wide entry point, and its place in [`Entry::ALL`].
macro_rules! variants {
    ($($(#[$doc:meta])* $constant:ident = $name:literal: $search:ident, $table:ty, $registers:literal registers;)*) => {
        impl Entry {
            /// The narrowest form of every search.
            pub const ALL: &[Self] = &[Self::CONTINUED_FRACTION, Self::PAPER, $(Self::$constant),*];

            $($(#[$doc])*
            pub const $constant: Self = Self {
                wider: Some(&Self::tuned::<$table, true, { variants!($search) }>(concat!($name, "_wide"))),
                ..Self::tuned::<$table, false, { variants!($search) }>($name)
            };)*
        }

        $(variants!($name, $search, $table, Narrow, $registers);
        variants!(concat!($name, "_wide"), $search, $table, Wide, $registers);)*
    };
    // Whether the search finds residues.
    (Shanks) => { true };
    (Lenstra) => { false };
    ($name:expr, $search:ident, $table:ty, $field:ident, $registers:literal) => {
        #[cfg(target_arch = "nvptx64")]
        registers!($name, $registers);
        #[cfg(target_arch = "nvptx64")]
        const _: () = {
            use crate::tuned::{$field, $search, run};

            #[unsafe(export_name = $name)]
            unsafe extern "ptx-kernel" fn entry_point(launch: crate::Launch) {
                // SAFETY: the caller passes a `Launch` that is as its fields describe, with the memory that
                // the `Entry` asks for.
                unsafe { run::<$field, $search<$field>, $table>(launch) }
            }
        };
    };
}

variants! {
    /// Shanks's search, with a filter in shared memory before each table.
    TUNED = "tuned": Shanks, filter::Filtered, 80 registers;
    /// Shanks's search, with hash tables in global memory.
    TUNED_HASH = "tuned_hash": Shanks, hashed::Hashed, 80 registers;
    /// Lenstra's search, with filters.
    LENSTRA = "lenstra": Lenstra, filter::Filtered, 80 registers;
    /// Lenstra's search, with hash tables.
    LENSTRA_HASH = "lenstra_hash": Lenstra, hashed::Hashed, 80 registers;
}
