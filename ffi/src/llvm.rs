//! Read-only handles to an LLVM module.
//!
//! Every `unsafe` block here calls LLVM's C API on a handle into the module given to [`Module::new`], which is alive
//! and unchanged. Where the API also needs a certain kind of value, the method's name or comment says which.

use crate::sys::{self, *};
use std::iter::successors;

pub use sys::{LLVMAtomicRMWBinOp as AtomicOp, LLVMIntPredicate as Predicate, LLVMOpcode as Opcode};

#[derive(Clone, Copy)]
pub struct Module(LLVMModuleRef);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Value(LLVMValueRef);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Block(LLVMBasicBlockRef);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Type(LLVMTypeRef);

#[derive(Clone, Copy)]
pub struct Layout(LLVMTargetDataRef);

/// Declares methods that each call one function on the handle, and convert its result.
macro_rules! methods {
    ($($(#[$doc:meta])* $name:ident($($arg:ident: $ty:ty),*) -> $result:ty = $function:ident $(=> $convert:expr)?;)*) => {$(
        $(#[$doc])*
        pub fn $name(self, $($arg: $ty),*) -> $result {
            // SAFETY: see the top of the file.
            let result = unsafe { $function(self.0, $($arg),*) };
            $(let result = $convert(result);)?
            result
        }
    )*};
}

fn value(raw: LLVMValueRef) -> Option<Value> {
    (!raw.is_null()).then_some(Value(raw))
}

fn block(raw: LLVMBasicBlockRef) -> Option<Block> {
    (!raw.is_null()).then_some(Block(raw))
}

fn truth(raw: LLVMBool) -> bool {
    raw != 0
}

fn exists<T>(raw: *mut T) -> bool {
    !raw.is_null()
}

/// Reads a string from a function that returns its start and writes its length.
fn bytes(get: impl FnOnce(*mut usize) -> *const std::ffi::c_char) -> &'static [u8] {
    let mut length = 0;
    let start = get(&mut length);
    // SAFETY: LLVM keeps the string as long as the module, and no handle is used beyond that.
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(start.cast(), length) } }
}

impl Module {
    /// # Safety
    /// The module must stay alive and unchanged while any handle taken from it is in use.
    pub unsafe fn new(raw: LLVMModuleRef) -> Self {
        Self(raw)
    }

    methods! {
        layout() -> Layout = LLVMGetModuleDataLayout => Layout;
        first_function() -> Option<Value> = LLVMGetFirstFunction => value;
        first_global() -> Option<Value> = LLVMGetFirstGlobal => value;
        first_alias() -> Option<Value> = LLVMGetFirstGlobalAlias => value;
    }

    pub fn functions(self) -> impl Iterator<Item = Value> {
        successors(self.first_function(), |function| function.next_function())
    }

    pub fn globals(self) -> impl Iterator<Item = Value> {
        successors(self.first_global(), |global| global.next_global())
    }

    pub fn aliases(self) -> impl Iterator<Item = Value> {
        successors(self.first_alias(), |alias| alias.next_alias())
    }
}

impl Layout {
    methods! {
        pointer_bytes() -> u32 = LLVMPointerSize;
        is_big_endian() -> bool = LLVMByteOrder => |order| order == LLVMBigEndian;
    }

    /// The distance between two of a sized type in an array.
    pub fn stride(self, ty: Type) -> u64 {
        unsafe { LLVMABISizeOfType(self.0, ty.0) }
    }

    /// The bytes that a store of a sized type writes.
    pub fn stored_bytes(self, ty: Type) -> u64 {
        unsafe { LLVMStoreSizeOfType(self.0, ty.0) }
    }

    /// The offset and type of an element of a struct, an array or a vector.
    pub fn element(self, aggregate: Type, index: u64) -> (u64, Type) {
        if aggregate.kind() == LLVMStructTypeKind {
            (unsafe { LLVMOffsetOfElement(self.0, aggregate.0, index as u32) }, aggregate.field(index as u32))
        } else {
            (index.wrapping_mul(self.stride(aggregate.element())), aggregate.element())
        }
    }
}

impl Type {
    methods! {
        kind() -> LLVMTypeKind = LLVMGetTypeKind;
        is_sized() -> bool = LLVMTypeIsSized => truth;
        int_bits() -> u32 = LLVMGetIntTypeWidth;
        /// Of an array or a vector.
        element() -> Type = LLVMGetElementType => Type;
        field(index: u32) -> Type = LLVMStructGetTypeAtIndex => Type;
        field_count() -> u32 = LLVMCountStructElementTypes;
        array_length() -> u64 = LLVMGetArrayLength2;
        return_type() -> Type = LLVMGetReturnType => Type;
        is_variadic() -> bool = LLVMIsFunctionVarArg => truth;
    }

    /// The number of elements of a struct or an array.
    pub fn aggregate_length(self) -> Option<u64> {
        match self.kind() {
            sys::LLVMStructTypeKind => Some(self.field_count().into()),
            sys::LLVMArrayTypeKind => Some(self.array_length()),
            _ => None,
        }
    }

    pub fn parameters(self) -> Vec<Type> {
        let mut types = vec![std::ptr::null_mut(); unsafe { LLVMCountParamTypes(self.0) } as usize];
        unsafe { LLVMGetParamTypes(self.0, types.as_mut_ptr()) };
        types.into_iter().map(Type).collect()
    }
}

impl Block {
    methods! {
        first_instruction() -> Option<Value> = LLVMGetFirstInstruction => value;
        next() -> Option<Block> = LLVMGetNextBasicBlock => block;
    }

    pub fn instructions(self) -> impl Iterator<Item = Value> {
        successors(self.first_instruction(), |instruction| instruction.next_instruction())
    }
}

impl Value {
    methods! {
        ty() -> Type = LLVMTypeOf => Type;
        kind() -> LLVMValueKind = LLVMGetValueKind;
        is_constant() -> bool = LLVMIsConstant => truth;
        is_zero() -> bool = LLVMIsNull => truth;
        is_undefined() -> bool = LLVMIsUndef => truth;
        is_instruction() -> bool = LLVMIsAInstruction => exists;
        operand(index: u32) -> Value = LLVMGetOperand => Value;
        operand_count() -> u32 = LLVMGetNumOperands => |count| count as u32;

        // Of globals and functions.
        next_function() -> Option<Value> = LLVMGetNextFunction => value;
        next_global() -> Option<Value> = LLVMGetNextGlobal => value;
        next_alias() -> Option<Value> = LLVMGetNextGlobalAlias => value;
        aliasee() -> Value = LLVMAliasGetAliasee => Value;
        linkage() -> LLVMLinkage = LLVMGetLinkage;
        value_type() -> Type = LLVMGlobalGetValueType => Type;
        initialiser() -> Option<Value> = LLVMGetInitializer => value;
        is_read_only() -> bool = LLVMIsGlobalConstant => truth;
        alignment() -> u32 = LLVMGetAlignment;
        first_block() -> Option<Block> = LLVMGetFirstBasicBlock => block;
        parameter(index: u32) -> Value = LLVMGetParam => Value;

        // Of constants.
        aggregate_element(index: u32) -> Option<Value> = LLVMGetAggregateElement => value;
        addressed_block() -> Block = LLVMGetBlockAddressBasicBlock => Block;

        // Of instructions.
        next_instruction() -> Option<Value> = LLVMGetNextInstruction => value;
        debug_line() -> u32 = LLVMGetDebugLocLine;
        allocated_type() -> Type = LLVMGetAllocatedType => Type;
        indexed_type() -> Type = LLVMGetGEPSourceElementType => Type;
        is_volatile() -> bool = LLVMGetVolatile => truth;
        is_atomic() -> bool = LLVMGetOrdering => |ordering| ordering != LLVMAtomicOrderingNotAtomic;
        atomic_op() -> AtomicOp = LLVMGetAtomicRMWBinOp;
        predicate() -> Predicate = LLVMGetICmpPredicate;
        has_no_signed_wrap() -> bool = LLVMGetNSW => truth;
        callee() -> Value = LLVMGetCalledValue => Value;
        argument_count() -> u32 = LLVMGetNumArgOperands;
        successor_count() -> u32 = LLVMGetNumSuccessors;
        successor(index: u32) -> Block = LLVMGetSuccessor => Block;
        branch_condition() -> Value = LLVMGetCondition => Value;
        incoming_count() -> u32 = LLVMCountIncoming;
        incoming_value(index: u32) -> Value = LLVMGetIncomingValue => Value;
        incoming_block(index: u32) -> Block = LLVMGetIncomingBlock => Block;
    }

    pub fn name(self) -> &'static [u8] {
        bytes(|length| unsafe { LLVMGetValueName2(self.0, length) })
    }

    /// What an instruction or a constant expression does.
    pub fn opcode(self) -> Option<Opcode> {
        match self.kind() {
            sys::LLVMInstructionValueKind => Some(unsafe { LLVMGetInstructionOpcode(self.0) }),
            sys::LLVMConstantExprValueKind => Some(unsafe { LLVMGetConstOpcode(self.0) }),
            _ => None,
        }
    }

    /// The value of an integer constant of at most 64 bits, sign-extended unless it has one bit.
    pub fn integer(self) -> Option<i64> {
        let ty = self.ty();
        if self.kind() != LLVMConstantIntValueKind || ty.kind() != LLVMIntegerTypeKind || ty.int_bits() > 64 {
            return None;
        }
        let value = unsafe { LLVMConstIntGetSExtValue(self.0) };
        Some(if ty.int_bits() == 1 { -value } else { value })
    }

    /// The bits of a `float` or `double` constant, sign-extended. A NaN may not survive the trip, and has none.
    pub fn float_bits(self) -> Option<i64> {
        if self.kind() != LLVMConstantFPValueKind {
            return None;
        }
        let number = Some(unsafe { LLVMConstRealGetDouble(self.0, &mut 0) }).filter(|number| !number.is_nan())?;
        match self.ty().kind() {
            sys::LLVMFloatTypeKind => Some(((number as f32).to_bits() as i32).into()),
            sys::LLVMDoubleTypeKind => Some(number.to_bits() as i64),
            _ => None,
        }
    }

    /// The contents of a constant array of bytes.
    pub fn string(self) -> Option<&'static [u8]> {
        let is_string = self.kind() == LLVMConstantDataArrayValueKind && unsafe { LLVMIsConstantString(self.0) } != 0;
        is_string.then(|| bytes(|length| unsafe { LLVMGetAsString(self.0, length) }))
    }

    pub fn users(self) -> impl Iterator<Item = Value> {
        let present = |using: LLVMUseRef| exists(using).then_some(using);
        successors(present(unsafe { LLVMGetFirstUse(self.0) }), move |&using| present(unsafe { LLVMGetNextUse(using) }))
            .map(|using| Value(unsafe { LLVMGetUser(using) }))
    }

    pub fn operands(self) -> impl Iterator<Item = Value> {
        (0..self.operand_count()).map(move |index| self.operand(index))
    }

    pub fn arguments(self) -> impl Iterator<Item = Value> {
        self.operands().take(self.argument_count() as usize)
    }

    pub fn blocks(self) -> impl Iterator<Item = Block> {
        successors(self.first_block(), |block| block.next())
    }

    /// The name after `llvm.`, if this calls an intrinsic.
    pub fn intrinsic(self) -> Option<&'static [u8]> {
        (self.opcode() == Some(LLVMCall)).then(|| self.callee().name().strip_prefix(b"llvm."))?
    }

    /// The path of an `extractvalue` or `insertvalue`.
    pub fn indices(self) -> &'static [u32] {
        unsafe { std::slice::from_raw_parts(LLVMGetIndices(self.0), LLVMGetNumIndices(self.0) as usize) }
    }

    /// The value that leads a `switch` to a successor other than the first.
    pub fn case_value(self, successor: u32) -> Value {
        #[cfg(llvm_22)]
        return Value(unsafe { LLVMGetSwitchCaseValue(self.0, successor) });
        #[cfg(not(llvm_22))]
        self.operand(2 * successor)
    }

    /// The type in an attribute such as `byval` on a function's parameter.
    pub fn parameter_attribute(self, index: u32, name: &str) -> Option<Type> {
        let kind = unsafe { LLVMGetEnumAttributeKindForName(name.as_ptr().cast(), name.len()) };
        let attribute = unsafe { LLVMGetEnumAttributeAtIndex(self.0, index + 1, kind) };
        exists(attribute).then(|| Type(unsafe { LLVMGetTypeAttributeValue(attribute) }))
    }

    /// Whether this is a weak declaration.
    pub fn may_be_absent(self) -> bool {
        exists(unsafe { LLVMIsAGlobalValue(self.0) }) && self.linkage() == LLVMExternalWeakLinkage
    }

    /// Whether this calls a function with the attribute `error`.
    pub fn is_forbidden_call(self) -> bool {
        const KEY: &str = "dontcall-error";
        let (key, index) = (KEY.as_ptr().cast(), LLVMAttributeFunctionIndex as u32);
        self.opcode() == Some(LLVMCall)
            && self.callee().kind() == LLVMFunctionValueKind
            && exists(unsafe { LLVMGetStringAttributeAtIndex(self.callee().0, index, key, KEY.len() as u32) })
    }

    pub fn asm_template(self) -> &'static [u8] {
        bytes(|length| unsafe { LLVMGetInlineAsmAsmString(self.0, length) })
    }

    pub fn asm_constraints(self) -> &'static [u8] {
        bytes(|length| unsafe { LLVMGetInlineAsmConstraintString(self.0, length) })
    }
}
