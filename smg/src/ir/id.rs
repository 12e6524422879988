//! Typed 32-bit indices.

use serde::{Deserialize, Serialize};

/// Declares index types.
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    FuncId;
    GlobalId;
    BlockId;
    /// A register of one function.
    Reg;
    TypeId;
    RecordId;
    FileId;
    /// `SpanId(0)` is the unknown place, with line 0.
    SpanId;
}
