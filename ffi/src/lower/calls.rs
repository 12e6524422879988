//! Calls, with library functions under their plain C names.

use super::function::Body;
use super::{Lowering, shape};
use crate::clang::NodeKind;
use crate::llvm::Value;
use crate::sys;
use smg::ir::{FuncId, Function, Op, Operand, Param, Reg, RegInfo, Scalar, Type};
use std::ops::Range;

/// The name that a programmer writes for a function that headers or the compiler have renamed.
pub fn library_name(name: &str) -> &str {
    ["\u{1}", "__builtin_", "__isoc99_", "__isoc23_"].iter().fold(name, |name, p| name.strip_prefix(p).unwrap_or(name))
}

/// For a fortified function such as `__memcpy_chk`: the plain one, and which of `count` arguments it lacks.
fn unfortified(name: &str, count: usize) -> Option<(&str, Range<usize>)> {
    let plain = name.strip_prefix("__")?.strip_suffix("_chk")?;
    let extra = match plain {
        "printf" | "vprintf" | "wprintf" | "vwprintf" => 0..1,
        "fprintf" | "vfprintf" | "dprintf" | "vdprintf" | "asprintf" | "vasprintf" | "fwprintf" | "vfwprintf"
        | "syslog" | "vsyslog" | "fgets" | "fread" => 1..2,
        "sprintf" | "vsprintf" => 1..3,
        "snprintf" | "vsnprintf" | "swprintf" | "vswprintf" => 2..4,
        "memcpy" | "memmove" | "mempcpy" | "memset" | "memccpy" | "strcpy" | "stpcpy" | "strncpy" | "stpncpy"
        | "strcat" | "strncat" | "strlcpy" | "strlcat" | "explicit_bzero" | "read" | "pread" | "readlink"
        | "getcwd" | "realpath" => count.checked_sub(1)?..count,
        _ => return None,
    };
    (extra.end <= count).then_some((plain, extra))
}

impl Lowering<'_> {
    /// The function `name`, declared with the parameters `params` unless the module has it already.
    pub fn library_function(&mut self, name: &str, params: Vec<RegInfo>, returns: Vec<Scalar>) -> FuncId {
        self.function_ids.get(name).copied().unwrap_or_else(|| {
            self.add_function(Function {
                name: name.to_owned(),
                params: (0..params.len()).map(|index| Param { reg: Reg::new(index), nonnull: false }).collect(),
                returns,
                is_variadic: name.ends_with("printf") && !name.starts_with('v') || name == "syslog",
                is_public: true,
                regs: params,
                ..Function::default()
            })
        })
    }

    /// `memcpy`, `memmove` or `memset`. A definition in the file is not what the compiler's own calls mean.
    fn memory_function(&mut self, name: &str) -> FuncId {
        let void = self.types.intern(Type::Void);
        let mut pointer = |to_const| (Scalar::Ptr, Some(self.types.intern(Type::Pointer { to: void, to_const })));
        let (first, second) = (pointer(false), if name == "memset" { (Scalar::Int(32), None) } else { pointer(true) });
        let params = [first, second, (Scalar::Int(self.pointer_bits()), None)];
        let params = params.map(|(scalar, ty)| RegInfo { scalar, is_variable: false, text: String::new(), ty });
        if self.function_ids.get(name).is_some_and(|id| id.index() < self.definition_count) {
            self.function_ids.remove(name);
        }
        self.library_function(name, params.into(), vec![Scalar::Ptr])
    }
}

impl Body<'_, '_> {
    pub fn call(&mut self, call: Value) {
        let callee = call.callee();
        if callee.kind() == sys::LLVMInlineAsmValueKind {
            return self.assembly(call);
        }
        if let Some(name) = callee.name().strip_prefix(b"llvm.") {
            return self.intrinsic(call, &String::from_utf8_lossy(name));
        }
        if sys::SMG_VA_ARG.strip_suffix(b"\0") == Some(callee.name()) {
            return self.foreign(call, call.arguments(), "va_arg");
        }
        let is_declared = callee.kind() == sys::LLVMFunctionValueKind && callee.first_block().is_none();
        let name = if is_declared { String::from_utf8_lossy(callee.name()) } else { "".into() };
        if name == "alloca" && call.argument_count() == 1 && self.scalar(call) == Scalar::Ptr {
            return self.alloca_call(call);
        }
        let mut args: Vec<Operand> = call.arguments().flat_map(|argument| self.operands(argument)).collect();
        let callee = match unfortified(&name, args.len()) {
            Some((plain, extra)) => {
                let fortified = self.module.signature(callee);
                let kept = fortified.regs.into_iter().enumerate().filter(|(index, _)| !extra.contains(index));
                let id = self.module.library_function(plain, kept.map(|(_, reg)| reg).collect(), fortified.returns);
                args.drain(extra);
                Operand::Func(id)
            }
            None => self.operand(callee),
        };
        let results = self.results(call).to_vec();
        if let ([result], NodeKind::SmgCall) = (&results[..], self.syntax().kind) {
            self.describe(*result, self.node);
        }
        self.emit(Op::Call { results, callee, args });
    }

    /// The intrinsic `memcpy`, `memmove` or `memset`.
    pub fn memory_intrinsic(&mut self, call: Value, name: &str) {
        let (to, length) = (self.operand(call.operand(0)), call.operand(2));
        let second = match name {
            "memset" => self.resized(call.operand(1), 32, false),
            _ => self.operand(call.operand(1)),
        };
        if let Some(bytes) = length.integer().filter(|_| name == "memcpy" && !self.is_written_copy()) {
            return self.emit(Op::Copy { to, from: second, bytes: bytes as u64 });
        }
        let args = vec![to, second, self.resized(length, self.module.pointer_bits(), false)];
        let callee = Operand::Func(self.module.memory_function(name));
        self.emit(Op::Call { results: Vec::new(), callee, args });
    }

    /// Whether the source calls `memcpy` or its kin here. Such a call has no struct among its arguments or results.
    fn is_written_copy(&self) -> bool {
        let callee = self.module.source.node(self.syntax().first).name.text();
        let callee = callee.trim_start_matches("__builtin").trim_start_matches('_');
        self.syntax().kind == NodeKind::SmgCall
            && matches!(callee, "memcpy" | "mempcpy" | "memcpy_chk" | "memcpy_inline")
    }

    /// The lowered scalars of a call's arguments, by argument.
    pub fn argument_scalars(&self, call: Value) -> Vec<Scalar> {
        call.arguments().map(|argument| shape::scalar(self.module.layout, argument.ty())).collect()
    }
}
