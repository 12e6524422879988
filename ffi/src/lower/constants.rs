//! Constants as operands and as the initial contents of globals.

use super::{Lowering, shape};
use crate::llvm::{self, Value};
use crate::sys;
use smg::ir::{Init, Operand, Scalar, wrap};

/// Labels have no bytes to access, so their addresses are plain numbers, far from NULL.
const FIRST_LABEL: i64 = 0x10_0000;

/// The address that a `getelementptr` adds up: constant bytes, and other indices with their scales.
pub struct Displacement {
    pub bytes: i64,
    pub indices: Vec<(Value, i64)>,
}

impl Lowering<'_> {
    pub fn pointer_bits(&self) -> u8 {
        self.layout.pointer_bytes() as u8 * 8
    }

    /// The bits of an integer or a pointer.
    pub fn width(&self, scalar: Scalar) -> Option<u8> {
        match scalar {
            Scalar::Int(bits) => Some(bits),
            Scalar::Ptr => Some(self.pointer_bits()),
            Scalar::Bits(_) => None,
        }
    }

    pub fn label(&mut self, block: llvm::Block) -> i64 {
        let next = FIRST_LABEL + 16 * self.labels.len() as i64;
        *self.labels.entry(block).or_insert(next)
    }

    pub fn displacement(&self, gep: Value) -> Displacement {
        let mut result = Displacement { bytes: 0, indices: Vec::new() };
        let mut ty = gep.indexed_type();
        for (position, index) in gep.operands().skip(1).enumerate() {
            let step = |count: u64| match position {
                0 => (self.layout.stride(ty).wrapping_mul(count), ty),
                _ => self.layout.element(ty, count),
            };
            let (bytes, element) = step(index.integer().unwrap_or(1) as u64);
            match index.integer() {
                Some(_) => result.bytes = result.bytes.wrapping_add(bytes as i64),
                None => result.indices.push((index, bytes as i64)),
            }
            ty = element;
        }
        result.bytes = wrap(result.bytes, self.pointer_bits());
        result
    }

    /// A scalar constant as a number or an address, if it is one.
    pub fn constant(&mut self, value: Value) -> Option<Operand> {
        match value.kind() {
            sys::LLVMFunctionValueKind | sys::LLVMGlobalVariableValueKind | sys::LLVMGlobalIFuncValueKind => {
                Some(self.address(value))
            }
            sys::LLVMGlobalAliasValueKind => self.constant(value.aliasee()),
            sys::LLVMBlockAddressValueKind => Some(Operand::Int(self.label(value.addressed_block()))),
            sys::LLVMConstantExprValueKind => self.constant_expression(value),
            _ if value.is_undefined() => Some(Operand::Uninit),
            _ if value.is_zero() => Some(Operand::Int(0)),
            _ => value.integer().or_else(|| value.float_bits()).map(Operand::Int),
        }
    }

    fn constant_expression(&mut self, value: Value) -> Option<Operand> {
        let bits = self.width(shape::scalar(self.layout, value.ty()))?;
        let first_bits = self.width(shape::scalar(self.layout, value.operand(0).ty()))?;
        let first = self.constant(value.operand(0))?;
        let added = match value.opcode()? {
            sys::LLVMGetElementPtr => Some(self.displacement(value)).filter(|sum| sum.indices.is_empty())?.bytes,
            sys::LLVMAdd => self.constant_number(value.operand(1))?,
            sys::LLVMSub => self.constant_number(value.operand(1))?.wrapping_neg(),
            sys::LLVMBitCast | sys::LLVMAddrSpaceCast | sys::LLVMPtrToInt | sys::LLVMIntToPtr | sys::LLVMTrunc
                if bits <= first_bits =>
            {
                0
            }
            _ => return None,
        };
        match first {
            Operand::Int(number) => Some(Operand::Int(wrap(number.wrapping_add(added), bits))),
            Operand::Global(id, offset) if bits == first_bits => Some(Operand::Global(id, offset.wrapping_add(added))),
            Operand::Func(_) if bits == first_bits && added == 0 => Some(first),
            _ => None,
        }
    }

    fn constant_number(&mut self, value: Value) -> Option<i64> {
        if let Operand::Int(number) = self.constant(value)? { Some(number) } else { None }
    }

    pub fn initial_parts(&mut self, constant: Value) -> Vec<(u64, Init)> {
        let mut parts = Vec::new();
        self.add_parts(constant, 0, &mut parts);
        parts
    }

    fn add_parts(&mut self, constant: Value, offset: u64, parts: &mut Vec<(u64, Init)>) {
        // Padding is undefined to LLVM, and zero in a static object.
        if constant.is_zero() || constant.is_undefined() {
            return;
        }
        let ty = constant.ty();
        if let Some(data) = self.data(constant) {
            parts.push((offset, data));
        } else if let Some(length) = ty.aggregate_length() {
            for index in 0..length {
                if let Some(element) = constant.aggregate_element(index as u32) {
                    self.add_parts(element, offset + self.layout.element(ty, index).0, parts);
                }
            }
        } else {
            let bytes = self.layout.stored_bytes(ty);
            let part = match self.constant(constant) {
                Some(Operand::Int(0)) => return,
                Some(Operand::Int(value)) if matches!(bytes, 1 | 2 | 4 | 8) => Init::Int { bytes: bytes as u8, value },
                Some(Operand::Global(id, offset)) => Init::Global(id, offset),
                Some(Operand::Func(id)) => Init::Func(id),
                _ => Init::Unknown { bytes },
            };
            parts.push((offset, part));
        }
    }

    fn data(&self, constant: Value) -> Option<Init> {
        if let Some(string) = constant.string() {
            return Some(Init::Data { element: 1, bytes: string.to_vec() });
        }
        if constant.kind() != sys::LLVMConstantDataArrayValueKind {
            return None;
        }
        let size = self.layout.stride(constant.ty().element()) as usize;
        let mut bytes = Vec::new();
        for index in 0..constant.ty().array_length() {
            let element = constant.aggregate_element(index as u32)?;
            let number = element.integer().or_else(|| element.float_bits())?;
            if self.layout.is_big_endian() {
                bytes.extend_from_slice(&number.to_be_bytes()[8 - size..]);
            } else {
                bytes.extend_from_slice(&number.to_le_bytes()[..size]);
            }
        }
        Some(Init::Data { element: size as u8, bytes })
    }
}
