//! Typed 32-bit indices.

/// Declares an index type for a `Vec` of the given element.
macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident => $element:ty;)*) => {$(
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub u32);

        impl $name {
            pub fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl std::ops::Index<$name> for Vec<$element> {
            type Output = $element;
            fn index(&self, id: $name) -> &$element {
                &self[id.index()]
            }
        }

        impl std::ops::IndexMut<$name> for Vec<$element> {
            fn index_mut(&mut self, id: $name) -> &mut $element {
                &mut self[id.index()]
            }
        }
    )*};
}

ids! {
    FuncId => super::Function;
    GlobalId => super::Global;
    BlockId => super::Block;
    /// A register of one function.
    Reg => super::RegInfo;
    TypeId => super::Type;
    RecordId => super::Record;
    FileId => super::SourceFile;
    /// `SpanId(0)` is the unknown place, with line 0.
    SpanId => super::Span;
}
