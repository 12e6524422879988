//! Lowers one function's body: registers, operands and the walk over its blocks.

use super::locals::Locals;
use super::{Lowering, shape};
use crate::clang::{Node, NodeId};
use crate::limits;
use crate::llvm::{self, Value};
use crate::tidy::{self, Exit};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use smg::ir::{Block, BlockId, FuncId, Instr, Op, Operand, Reg, RegInfo, Scalar, SpanId, Terminator};

pub type Regs = SmallVec<[Reg; 2]>;
pub type Operands = SmallVec<[Operand; 2]>;

pub struct Body<'m, 'a> {
    pub module: &'m mut Lowering<'a>,
    pub regs: Vec<RegInfo>,
    pub blocks: Vec<Block>,
    pub exits: Vec<Exit>,
    pub block_ids: FxHashMap<llvm::Block, BlockId>,
    pub values: FxHashMap<Value, Regs>,
    pub locals: Locals,
    /// The instructions of the block being built.
    pub instrs: Vec<Instr>,
    /// Where the instruction being lowered comes from. Without a node, the span is that of the one before.
    pub node: NodeId,
    pub span: SpanId,
    /// The path has ended, though LLVM's block goes on.
    pub has_trapped: bool,
    /// Set from a jump statement to the end of its block, where the cleanups in between take the statement's span.
    pub leaving: Option<(Exit, SpanId)>,
}

pub fn define(module: &mut Lowering, id: FuncId, function: Value) -> Result<(), String> {
    let span = module.functions[id].span;
    if function.blocks().flat_map(llvm::Block::instructions).count() > limits::FUNCTION_INSTRUCTIONS {
        return Err(format!(
            "{}: error: function '{}' is too large: more than {} instructions",
            module.places.describe(span),
            module.functions[id].name,
            limits::FUNCTION_INSTRUCTIONS
        ));
    }
    let block_ids: FxHashMap<_, _> = function.blocks().zip((0..).map(BlockId)).collect();
    let mut body = Body {
        regs: module.functions[id].regs.clone(),
        blocks: vec![Block { instrs: Vec::new(), end: Terminator::Unreachable, end_span: span }; block_ids.len()],
        exits: vec![Exit::Other; block_ids.len()],
        block_ids,
        values: FxHashMap::default(),
        locals: Locals::default(),
        instrs: Vec::new(),
        node: 0,
        span,
        has_trapped: false,
        leaving: None,
        module,
    };
    body.enter(function);
    for block in function.blocks() {
        for instruction in block.instructions() {
            body.locate(instruction);
            if instruction.next_instruction().is_none() {
                body.finish_block(block, instruction);
                break;
            }
            if !body.note_exit(instruction) {
                body.instruction(instruction);
            }
            if std::mem::take(&mut body.has_trapped) {
                body.close(block, Terminator::Unreachable);
                break;
            }
        }
    }
    let Body { regs, blocks, exits, .. } = body;
    let pointer_bits = module.pointer_bits();
    let lowered = &mut module.functions[id];
    (lowered.regs, lowered.blocks) = (regs, blocks);
    tidy::function(lowered, exits, pointer_bits);
    Ok(())
}

impl<'a> Body<'_, 'a> {
    fn locate(&mut self, instruction: Value) {
        self.node = self.node_of(instruction);
        self.note_next_statement();
        self.move_to(self.node);
    }

    pub fn move_to(&mut self, node: NodeId) {
        let span = self.module.places.span(node);
        match self.leaving {
            Some((_, statement)) if !self.module.places.is_within(span, statement) => self.span = statement,
            _ if span != SpanId(0) => self.span = span,
            _ => {}
        }
    }

    pub fn node_of(&self, value: Value) -> NodeId {
        if value.is_instruction() { self.module.source.node_at(value.debug_line()) } else { 0 }
    }

    /// The syntax that the current instruction comes from.
    pub fn syntax(&self) -> &'a Node {
        self.module.source.node(self.node)
    }

    pub fn emit(&mut self, op: Op) {
        self.instrs.push(Instr { op, span: self.span });
    }

    pub fn temporary(&mut self, scalar: Scalar) -> Reg {
        self.regs.push(RegInfo { scalar, is_variable: false, text: String::new(), ty: None });
        Reg::new(self.regs.len() - 1)
    }

    /// Emits an instruction that writes a new temporary.
    pub fn compute(&mut self, scalar: Scalar, op: impl FnOnce(Reg) -> Op) -> Operand {
        let dst = self.temporary(scalar);
        self.emit(op(dst));
        Operand::Reg(dst)
    }

    pub fn scalar(&self, value: Value) -> Scalar {
        shape::scalar(self.module.layout, value.ty())
    }

    /// The registers that hold an instruction's result or an argument.
    pub fn results(&mut self, value: Value) -> Regs {
        if let Some(regs) = self.values.get(&value) {
            return regs.clone();
        }
        let regs: Regs = shape::leaves(self.module.layout, value.ty()).iter().map(|l| self.temporary(l.1)).collect();
        self.values.insert(value, regs.clone());
        regs
    }

    /// The register that holds a scalar result.
    pub fn result(&mut self, value: Value) -> Reg {
        self.results(value)[0]
    }

    /// Makes `sources` the result of `instruction`.
    pub fn assign(&mut self, instruction: Value, sources: impl IntoIterator<Item = Operand>) {
        for (dst, src) in self.results(instruction).into_iter().zip(sources) {
            self.emit(Op::Move { dst, src });
        }
    }

    /// The scalars of a value. A constant may need instructions of its own, which are emitted here.
    pub fn operands(&mut self, value: Value) -> Operands {
        if !value.is_constant() {
            return self.results(value).into_iter().map(Operand::Reg).collect();
        }
        if let Some(length) = value.ty().aggregate_length() {
            let elements = (0..length as u32).filter_map(|index| value.aggregate_element(index));
            return elements.flat_map(|element| self.operands(element)).collect();
        }
        let scalar = self.scalar(value);
        smallvec![match self.module.constant(value) {
            Some(src @ (Operand::Global(..) | Operand::Func(_))) if scalar != Scalar::Ptr => {
                self.compute(scalar, |dst| Op::Move { dst, src })
            }
            Some(operand) => operand,
            None if value.opcode().is_some() => {
                self.instruction(value);
                let result = self.result(value);
                // The next use may be in a block that this one does not dominate.
                self.values.remove(&value);
                Operand::Reg(result)
            }
            None => self.compute(scalar, |dst| Op::Opaque { dst, inputs: Vec::new() }),
        }]
    }

    pub fn operand(&mut self, value: Value) -> Operand {
        self.operands(value).first().copied().unwrap_or(Operand::Uninit)
    }

    /// An integer or a pointer as an integer of `bits` bits.
    pub fn resized(&mut self, value: Value, bits: u8, signed: bool) -> Operand {
        let src = self.operand(value);
        self.resize(src, self.scalar(value), bits, signed)
    }

    pub fn resize(&mut self, src: Operand, scalar: Scalar, bits: u8, signed: bool) -> Operand {
        match scalar {
            Scalar::Int(from) if from == bits => src,
            Scalar::Int(from) => self.compute(Scalar::Int(bits), |dst| Op::Convert { dst, src, from, signed }),
            Scalar::Ptr => {
                let word = Scalar::Int(self.module.pointer_bits());
                let number = self.compute(word, |dst| Op::Move { dst, src });
                self.resize(number, word, bits, signed)
            }
            Scalar::Bits(_) => self.compute(Scalar::Int(bits), |dst| Op::Opaque { dst, inputs: vec![src] }),
        }
    }
}
