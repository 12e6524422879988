//! LLVM's intrinsic functions.

use super::function::Body;
use crate::llvm::Value;
use smg::ir::{BinaryOp, CompareOp, Operand, Scalar, wrap};

const ZERO: Operand = Operand::Int(0);

/// Functions of their arguments alone, with integer results or arguments.
const PURE: [&str; 14] = [
    "ctpop",
    "ctlz",
    "cttz",
    "bswap",
    "bitreverse",
    "fshl",
    "fshr",
    "lround",
    "llround",
    "lrint",
    "llrint",
    "frexp",
    "vector",
    "is",
];

impl Body<'_, '_> {
    /// `name` is what follows `llvm.`, with the type suffixes.
    pub fn intrinsic(&mut self, call: Value, name: &str) {
        let mut words = name.split('.');
        let (first, second) = (words.next().unwrap_or(""), words.next().unwrap_or(""));
        let scalars = self.argument_scalars(call);
        let integer = scalars.first().copied().filter(|scalar| matches!(scalar, Scalar::Int(_)));
        match (first, second, integer) {
            ("lifetime", "start", _) => self.lifetime(call, Self::start_life),
            ("lifetime", "end", _) => self.lifetime(call, Self::end_life),
            ("memcpy" | "memmove" | "memset", ..) => self.memory_intrinsic(call, first),
            ("stacksave", ..) => self.save_stack(call),
            ("stackrestore", ..) => self.restore_stack(call.operand(0)),
            ("expect" | "annotation" | "threadlocal" | "launder" | "strip" | "arithmetic", ..)
            | ("ptr", "annotation", _) => {
                let value = self.operands(call.operand(0));
                self.assign(call, value);
            }
            // Ignoring `assume` only adds paths.
            ("var" | "dbg" | "assume" | "prefetch" | "donothing" | "sideeffect" | "debugtrap" | "clear_cache", ..)
            | ("va_end" | "fake", ..) => {}
            ("trap" | "ubsantrap", ..) => {
                self.foreign(call, std::iter::empty(), "a trap");
                self.has_trapped = true;
            }
            // What an unoptimised build answers.
            ("is", "constant", _) => self.assign(call, [ZERO]),
            ("objectsize", ..) => {
                let wants_minimum = call.operand(1).integer() == Some(1);
                self.assign(call, [Operand::Int(if wants_minimum { 0 } else { -1 })]);
            }
            ("va_start", ..) => self.foreign(call, call.arguments(), "va_start"),
            ("va_copy", ..) => self.foreign(call, call.arguments(), "va_copy"),
            ("eh", "sjlj", _) => self.unsupported(call, "__builtin_setjmp or __builtin_longjmp"),
            ("ptrmask", ..) => {
                let bits = self.module.pointer_bits();
                let (address, mask) =
                    (self.resized(call.operand(0), bits, false), self.resized(call.operand(1), bits, true));
                let masked = self.binary(Scalar::Int(bits), BinaryOp::And, address, mask);
                self.assign(call, [masked]);
            }
            ("abs", _, Some(scalar)) => {
                let value = self.operand(call.operand(0));
                let negated = self.binary(scalar, BinaryOp::Sub, ZERO, value);
                let is_negative = self.compare(scalar, CompareOp::SLt, value, ZERO);
                let result = self.select(scalar, is_negative, negated, value);
                self.assign(call, [result]);
            }
            ("smin" | "smax" | "umin" | "umax", _, Some(scalar)) => {
                let less = if first.starts_with('s') { CompareOp::SLt } else { CompareOp::ULt };
                let (a, b) = (self.operand(call.operand(0)), self.operand(call.operand(1)));
                let result = self.extreme(scalar, less, first.ends_with("max"), a, b);
                self.assign(call, [result]);
            }
            (_, "with", Some(Scalar::Int(bits))) => self.with_overflow(call, first, bits),
            _ if scalars.contains(&Scalar::Ptr) => {
                let pointers = call.arguments().zip(scalars).filter(|pair| pair.1 == Scalar::Ptr).map(|pair| pair.0);
                self.foreign(call, pointers, &format!("the builtin {name}"));
            }
            _ if PURE.contains(&first) || scalars.iter().any(|scalar| matches!(scalar, Scalar::Bits(_))) => {
                self.opaque(call, call.arguments())
            }
            _ => self.foreign(call, std::iter::empty(), &format!("the builtin {name}")),
        }
    }

    pub fn extreme(&mut self, scalar: Scalar, less: CompareOp, is_max: bool, a: Operand, b: Operand) -> Operand {
        let is_less = self.compare(scalar, less, a, b);
        if is_max { self.select(scalar, is_less, b, a) } else { self.select(scalar, is_less, a, b) }
    }

    /// The wrapped result of `operation`, such as `sadd`, and whether it differs from the true one.
    fn with_overflow(&mut self, call: Value, operation: &str, bits: u8) {
        let (scalar, truth) = (Scalar::Int(bits), Scalar::Int(1));
        let (a, b) = (self.operand(call.operand(0)), self.operand(call.operand(1)));
        let is_signed = operation.starts_with('s');
        let op = match &operation[1..] {
            "add" => BinaryOp::Add,
            "sub" => BinaryOp::Sub,
            _ => BinaryOp::Mul,
        };
        let result = self.binary(scalar, op, a, b);
        let overflows = match (op, is_signed) {
            (BinaryOp::Add, false) => self.compare(scalar, CompareOp::ULt, result, a),
            (BinaryOp::Sub, false) => self.compare(scalar, CompareOp::ULt, a, b),
            _ if bits <= 32 => {
                let [a, b, result] = [a, b, result].map(|value| self.resize(value, scalar, 64, is_signed));
                let exact = self.binary(Scalar::Int(64), op, a, b);
                self.compare(Scalar::Int(64), CompareOp::Ne, exact, result)
            }
            (BinaryOp::Add | BinaryOp::Sub, _) => {
                let has_fallen = self.compare(scalar, CompareOp::SLt, result, a);
                let (low, high) = if op == BinaryOp::Add { (b, ZERO) } else { (ZERO, b) };
                let should_fall = self.compare(scalar, CompareOp::SLt, low, high);
                self.compare(truth, CompareOp::Ne, has_fallen, should_fall)
            }
            _ if is_signed => self.signed_product_overflows(bits, a, b, result),
            _ => {
                // The divisor is the factor more likely to be constant. Zero gives no overflow, and neither does one.
                let (factor, other) = if matches!(a, Operand::Int(_)) { (a, b) } else { (b, a) };
                let divisor = self.extreme(scalar, CompareOp::ULt, true, factor, Operand::Int(1));
                let limit = self.binary(scalar, BinaryOp::UDiv, Operand::Int(-1), divisor);
                self.compare(scalar, CompareOp::ULt, limit, other)
            }
        };
        self.assign(call, [result, overflows]);
    }

    /// Divides the product back, except by 0 and -1, where division itself is undefined.
    fn signed_product_overflows(&mut self, bits: u8, a: Operand, b: Operand, product: Operand) -> Operand {
        let (scalar, truth) = (Scalar::Int(bits), Scalar::Int(1));
        let is_zero = self.compare(scalar, CompareOp::Eq, b, ZERO);
        let is_minus_one = self.compare(scalar, CompareOp::Eq, b, Operand::Int(-1));
        let is_special = self.binary(truth, BinaryOp::Or, is_zero, is_minus_one);
        let divisor = self.select(scalar, is_special, Operand::Int(1), b);
        let quotient = self.binary(scalar, BinaryOp::SDiv, product, divisor);
        let differs = self.compare(scalar, CompareOp::Ne, quotient, a);
        let is_least = self.compare(scalar, CompareOp::Eq, a, Operand::Int(wrap(1 << (bits - 1), bits)));
        let negates_least = self.binary(truth, BinaryOp::And, is_minus_one, is_least);
        self.select(truth, is_special, negates_least, differs)
    }
}
