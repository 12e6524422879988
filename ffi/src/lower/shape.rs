//! How LLVM's types spread over registers.

use crate::llvm::{Layout, Type};
use crate::sys;
use smallvec::SmallVec;
use smg::ir::Scalar;

/// The scalars in a value, each with its offset.
pub type Leaves = SmallVec<[(i64, Scalar); 2]>;

/// The register for a type that is no aggregate.
pub fn scalar(layout: Layout, ty: Type) -> Scalar {
    match ty.kind() {
        sys::LLVMIntegerTypeKind if ty.int_bits() <= 64 => Scalar::Int(ty.int_bits() as u8),
        sys::LLVMPointerTypeKind if layout.stored_bytes(ty) == layout.pointer_bytes().into() => Scalar::Ptr,
        // The size of a scalable vector is no constant, and asking for it is fatal.
        kind if kind == sys::LLVMScalableVectorTypeKind || !ty.is_sized() => Scalar::Bits(1),
        _ => Scalar::Bits(layout.stored_bytes(ty).try_into().unwrap_or(u16::MAX)),
    }
}

pub fn leaves(layout: Layout, ty: Type) -> Leaves {
    let mut result = Leaves::new();
    match ty.aggregate_length() {
        Some(length) => {
            for index in 0..length {
                let (start, element) = layout.element(ty, index);
                result.extend(leaves(layout, element).iter().map(|&(offset, leaf)| (start as i64 + offset, leaf)));
            }
        }
        None if ty.is_sized() => result.push((0, scalar(layout, ty))),
        None => {}
    }
    result
}

/// Which of an aggregate's leaves make up the element at `path`.
pub fn leaf_range(layout: Layout, mut ty: Type, path: &[u32]) -> std::ops::Range<usize> {
    let mut start = 0;
    for &index in path {
        start += (0..index).map(|before| leaves(layout, layout.element(ty, before.into()).1).len()).sum::<usize>();
        ty = layout.element(ty, index.into()).1;
    }
    start..start + leaves(layout, ty).len()
}
