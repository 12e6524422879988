//! The table that each kind of index is for.

use super::{
    Block, BlockId, FileId, FuncId, Function, Global, GlobalId, Record, RecordId, Reg, RegInfo, SourceFile, Span,
    SpanId, Type, TypeId,
};

macro_rules! indexes {
    ($($name:ident => $element:ty;)*) => {$(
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

indexes! {
    FuncId => Function;
    GlobalId => Global;
    BlockId => Block;
    Reg => RegInfo;
    TypeId => Type;
    RecordId => Record;
    FileId => SourceFile;
    SpanId => Span;
}
