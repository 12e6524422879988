//! What the control flow of one function says before it runs: order, loops and liveness.

use crate::ir::{BinaryOp, Block, BlockId, CompareOp, Function, Op, Operand, Reg, Scalar, Terminator};
use bitvec::prelude::*;
use petgraph::algo::tarjan_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use smallvec::SmallVec;

/// Each choice between two literals doubles the states within one call.
const MAX_FOLLOWED_WORDS: usize = 2;

pub struct FlowInfo {
    /// Each block's turn: a loop's body comes before its head, and the head before what follows the loop.
    pub rank: Vec<u32>,
    pub is_loop_head: BitVec,
    /// For a loop head, the lowest rank in its loop.
    first_rank: Vec<u32>,
    pub is_merge: BitVec,
    /// A `return` can be reached from it.
    pub can_return: BitVec,
    live_in: Vec<BitVec>,
    live_out: Vec<BitVec>,
    /// For each instruction of each block, the temporaries that die there.
    pub dying: Vec<Vec<SmallVec<[Reg; 2]>>>,
    /// Registers that hold the address of a local, and so live until it ends.
    pub is_local: BitVec,
    /// Registers that hold an address computed from a varying index, or that step through memory.
    pub is_indexed: BitVec,
    /// Locals that one block fills and then copies from, as with a compound literal. They are dead after the copy.
    pub is_scratch: BitVec,
    /// Registers whose value is used as unsigned.
    pub is_unsigned: BitVec,
    /// The results of many `?:` between literals in one block, with their conditions. They only make up a message.
    pub is_wording: BitVec,
    /// Registers that it compares with NULL.
    pub is_tested_for_null: BitVec,
    /// Numbers that it tests against a constant or returns, and that are constants or the results of calls.
    pub is_flag: BitVec,
    /// Variables that it steps, and compares with 1.
    pub is_count: BitVec,
    /// What it takes off a variable that it compares with 0. Whether that is all of it decides if a loop goes on.
    pub is_portion: BitVec,
    /// For each register, the instructions that write it.
    definitions: Vec<SmallVec<[(BlockId, u32); 1]>>,
    /// The constants that it compares with, and their neighbours, ascending.
    pub thresholds: Vec<i128>,
    pub size: usize,
}

fn reg_of(operand: Operand) -> Option<Reg> {
    if let Operand::Reg(reg) = operand { Some(reg) } else { None }
}

/// Updates `live` from after `op` to before it.
fn step_back(op: &Op, live: &mut BitVec) {
    op.results().iter().for_each(|reg| live.set(reg.index(), false));
    op.for_each_operand(|operand| reg_of(operand).into_iter().for_each(|reg| live.set(reg.index(), true)));
}

fn find_scratch(function: &Function) -> BitVec {
    let regs = function.regs.len();
    let (mut is_temporary, mut is_copied, mut is_used_otherwise) =
        (bitvec![0; regs], bitvec![0; regs], bitvec![0; regs]);
    for block in &function.blocks {
        let mut filled: SmallVec<[Reg; 4]> = SmallVec::new();
        let mut spoil =
            |operand: Operand| reg_of(operand).into_iter().for_each(|reg| is_used_otherwise.set(reg.index(), true));
        for instr in &block.instrs {
            match instr.op {
                Op::Local { dst, ref name, .. } => is_temporary.set(dst.index(), name.is_empty()),
                Op::Store { to, value, .. } => {
                    filled.extend(reg_of(to.base).filter(|reg| !filled.contains(reg)));
                    spoil(value);
                }
                Op::Copy { to, from: Operand::Reg(from), .. } if filled.contains(&from) && !is_copied[from.index()] => {
                    filled.retain(|reg| *reg != from);
                    is_copied.set(from.index(), true);
                    spoil(to);
                }
                ref op => op.for_each_operand(&mut spoil),
            }
        }
        filled.into_iter().map(Operand::Reg).chain(block.end.operands().iter().copied()).for_each(spoil);
    }
    is_temporary & is_copied & !is_used_otherwise
}

fn find_wording(function: &Function) -> BitVec {
    let mut found = bitvec![0; function.regs.len()];
    for block in &function.blocks {
        let choices = block.instrs.windows(2).filter_map(|pair| match (&pair[0].op, &pair[1].op) {
            (&Op::Compare { dst: test, .. }, &Op::Select { dst, condition, then: Operand::Global(..), otherwise: Operand::Global(..) })
                if condition == Operand::Reg(test) && !function.regs[test].is_variable && !function.regs[dst].is_variable =>
            {
                let is_text = |op: &Op| matches!(op, Op::Call { args, .. } if args.iter().skip(1).any(|&arg| arg == Operand::Reg(dst)));
                block.instrs.iter().any(|instr| is_text(&instr.op)).then_some([test, dst])
            }
            _ => None,
        });
        let choices: Vec<[Reg; 2]> = choices.collect();
        if choices.len() > MAX_FOLLOWED_WORDS {
            choices.iter().flatten().for_each(|reg| found.set(reg.index(), true));
        }
    }
    found
}

fn find_flags(function: &Function) -> BitVec {
    let (mut is_tested, mut is_computed) = (bitvec![0; function.regs.len()], bitvec![0; function.regs.len()]);
    for block in function.blocks.iter().rev() {
        block.end.operands().iter().filter_map(|&it| reg_of(it)).for_each(|reg| is_tested.set(reg.index(), true));
        for instr in block.instrs.iter().rev() {
            match instr.op {
                Op::Compare { left: Operand::Reg(reg), right: Operand::Int(_), .. } => is_tested.set(reg.index(), true),
                Op::Move { dst, src: Operand::Reg(src) } | Op::Convert { dst, src: Operand::Reg(src), .. }
                    if is_tested[dst.index()] =>
                {
                    is_tested.set(src.index(), true)
                }
                Op::Binary { dst, op: BinaryOp::Xor, left: Operand::Reg(negated), .. } if is_tested[dst.index()] => {
                    is_tested.set(negated.index(), true)
                }
                Op::Binary { dst, .. } | Op::Load { dst, .. } => is_computed.set(dst.index(), true),
                _ => {}
            }
        }
    }
    let is_number: BitVec = function.regs.iter().map(|reg| reg.scalar != Scalar::Ptr).collect();
    is_tested & is_number & !is_computed
}

fn find_counts(function: &Function) -> BitVec {
    let (mut is_tested, mut is_stepped) = (bitvec![0; function.regs.len()], bitvec![0; function.regs.len()]);
    for op in function.ops() {
        match *op {
            Op::Compare { left: Operand::Reg(reg), right: Operand::Int(1), .. }
            | Op::Compare { left: Operand::Int(1), right: Operand::Reg(reg), .. } => is_tested.set(reg.index(), true),
            Op::Binary { dst, op: BinaryOp::Add, right: Operand::Int(1), .. } => is_stepped.set(dst.index(), true),
            _ => {}
        }
    }
    let is_variable: BitVec = function.regs.iter().map(|reg| reg.is_variable).collect();
    is_tested & is_stepped & is_variable
}

fn find_portions(function: &Function) -> BitVec {
    let is_tested = |rest: Reg| {
        function
            .ops()
            .any(|op| matches!(*op, Op::Compare { left, right: Operand::Int(0), .. } if left == Operand::Reg(rest)))
    };
    let mut is_portion = bitvec![0; function.regs.len()];
    for instr in function.blocks.iter().rev().flat_map(|block| block.instrs.iter().rev()) {
        match instr.op {
            Op::Binary { dst, op: BinaryOp::Sub, left, right: Operand::Reg(part), .. }
                if left == Operand::Reg(dst) && is_tested(dst) =>
            {
                is_portion.set(part.index(), true)
            }
            Op::Move { dst, src: Operand::Reg(src) } | Op::Convert { dst, src: Operand::Reg(src), .. }
                if is_portion[dst.index()] =>
            {
                is_portion.set(src.index(), true)
            }
            _ => {}
        }
    }
    is_portion
}

fn find_definitions(function: &Function) -> Vec<SmallVec<[(BlockId, u32); 1]>> {
    let mut definitions = vec![SmallVec::new(); function.regs.len()];
    for (id, block) in (0..).map(BlockId).zip(&function.blocks) {
        for (index, instr) in (0..).zip(&block.instrs) {
            instr.op.results().iter().for_each(|reg| definitions[reg.index()].push((id, index)));
        }
    }
    definitions
}

impl FlowInfo {
    /// The instructions that write `reg`.
    pub fn definitions<'f>(&'f self, function: &'f Function, reg: Reg) -> impl Iterator<Item = &'f Op> {
        self.definitions[reg.index()].iter().map(|&(block, index)| &function.blocks[block].instrs[index as usize].op)
    }
    pub fn new(function: &Function) -> FlowInfo {
        let (blocks, regs) = (function.blocks.len(), function.regs.len());
        let successors: Vec<Vec<BlockId>> = function.blocks.iter().map(|block| block.end.successors()).collect();
        let mut info = FlowInfo {
            rank: vec![0; blocks],
            is_loop_head: bitvec![0; blocks],
            first_rank: vec![0; blocks],
            is_merge: bitvec![0; blocks],
            can_return: bitvec![0; blocks],
            live_in: vec![bitvec![0; regs]; blocks],
            live_out: vec![bitvec![0; regs]; blocks],
            dying: Vec::new(),
            is_local: bitvec![0; regs],
            is_indexed: bitvec![0; regs],
            is_scratch: find_scratch(function),
            is_unsigned: bitvec![0; regs],
            is_tested_for_null: bitvec![0; regs],
            is_wording: find_wording(function),
            is_flag: find_flags(function),
            is_count: find_counts(function),
            is_portion: find_portions(function),
            definitions: find_definitions(function),
            thresholds: Vec::new(),
            size: function.blocks.iter().map(|block| block.instrs.len() + 1).sum(),
        };
        let mut is_reached = bitvec![0; blocks];
        for target in successors.iter().flatten() {
            let was_reached = is_reached.replace(target.index(), true);
            info.is_merge.set(target.index(), was_reached);
        }
        let mut order = Vec::new();
        info.order_blocks((0..blocks).collect(), &successors, &mut order);
        order.iter().enumerate().for_each(|(rank, &block)| info.rank[block] = rank as u32);
        info.find_liveness(function, &successors, &order);
        info.classify_registers(function);
        info
    }

    /// Whether `block` ends a round of a loop, or leads into one.
    pub fn is_before_loop_head(&self, block: &Block) -> bool {
        block.end.successors().iter().any(|target| self.is_loop_head[target.index()])
    }

    /// Whether a jump from `from` to `to` comes into a loop from outside it.
    pub fn enters_loop(&self, from: BlockId, to: BlockId) -> bool {
        self.is_loop_head[to.index()] && self.rank[from.index()] < self.first_rank[to.index()]
    }

    pub fn is_in_loop(&self, block: BlockId, head: BlockId) -> bool {
        (self.first_rank[head.index()]..=self.rank[head.index()]).contains(&self.rank[block.index()])
    }

    /// The blocks of the loop at `head`.
    pub fn loop_blocks(&self, function: &Function, head: BlockId) -> Vec<usize> {
        let mut blocks = vec![head.index()];
        let mut done = 0;
        while let Some(&block) = blocks.get(done) {
            for next in function.blocks[block].end.successors().into_iter().map(BlockId::index) {
                blocks.extend((self.rank[next] < self.rank[head.index()] && !blocks.contains(&next)).then_some(next));
            }
            done += 1;
        }
        blocks
    }

    /// Whether `block` lies in a loop and can branch out of it.
    pub fn leaves_loop(&self, function: &Function, block: BlockId) -> bool {
        let heads = self.is_loop_head.iter_ones().filter(|&head| self.rank[head] >= self.rank[block.index()]);
        let innermost = heads
            .filter(|&head| self.loop_blocks(function, BlockId::new(head)).contains(&block.index()))
            .min_by_key(|&head| self.rank[head]);
        innermost.is_some_and(|head| {
            function.blocks[block].end.successors().iter().any(|next| self.rank[next.index()] > self.rank[head])
        })
    }

    /// Whether every way to `block` goes from `from` straight to `to`. It is released; `Control` answers faster.
    pub fn is_only_way(function: &Function, from: BlockId, to: BlockId, block: BlockId) -> bool {
        let (mut reached, mut pending) = (bitvec![0; function.blocks.len()], vec![BlockId(0)]);
        while let Some(next) = pending.pop() {
            if !reached.replace(next.index(), true) {
                pending.extend(
                    function.blocks[next].end.successors().into_iter().filter(|&target| (next, target) != (from, to)),
                );
            }
        }
        !reached[block.index()]
    }

    pub fn has_loop(&self) -> bool {
        self.is_loop_head.any()
    }

    /// Appends `blocks`, which are ascending, in a weak topological order.
    fn order_blocks(&mut self, blocks: Vec<usize>, successors: &[Vec<BlockId>], order: &mut Vec<usize>) {
        let mut graph = DiGraph::<usize, ()>::with_capacity(blocks.len(), blocks.len());
        for &block in &blocks {
            graph.add_node(block);
        }
        for (from, &block) in blocks.iter().enumerate() {
            for to in successors[block].iter().filter_map(|target| blocks.binary_search(&target.index()).ok()) {
                graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
            }
        }
        for component in tarjan_scc(&graph).into_iter().rev() {
            let mut members: Vec<usize> = component.iter().map(|&node| graph[node]).collect();
            members.sort_unstable();
            if members.len() == 1 && !graph.contains_edge(component[0], component[0]) {
                order.push(members[0]);
                continue;
            }
            let is_entered = |node: &&NodeIndex| {
                graph
                    .neighbors_directed(**node, petgraph::Incoming)
                    .any(|from| members.binary_search(&graph[from]).is_err())
            };
            let head = component.iter().filter(is_entered).map(|&node| graph[node]).min().unwrap_or(members[0]);
            self.is_loop_head.set(head, true);
            self.first_rank[head] = order.len() as u32;
            members.retain(|&block| block != head);
            self.order_blocks(members, successors, order);
            order.push(head);
        }
    }

    fn live_before_end(&self, function: &Function, block: usize) -> BitVec {
        let mut live = self.live_out[block].clone();
        function.blocks[block]
            .end
            .operands()
            .iter()
            .filter_map(|&operand| reg_of(operand))
            .for_each(|reg| live.set(reg.index(), true));
        live
    }

    fn find_liveness(&mut self, function: &Function, successors: &[Vec<BlockId>], order: &[usize]) {
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for &block in order.iter().rev() {
                for target in &successors[block] {
                    let words = self.live_out[block].as_raw_mut_slice().iter_mut();
                    words.zip(self.live_in[target.index()].as_raw_slice()).for_each(|(word, more)| *word |= more);
                }
                let returns = matches!(function.blocks[block].end, Terminator::Return(_))
                    || successors[block].iter().any(|next| self.can_return[next.index()]);
                has_changed |= self.can_return.replace(block, returns) != returns && self.has_loop();
                let mut live = self.live_before_end(function, block);
                function.blocks[block].instrs.iter().rev().for_each(|instr| step_back(&instr.op, &mut live));
                has_changed |= live.as_raw_slice() != self.live_in[block].as_raw_slice() && self.has_loop();
                self.live_in[block] = live;
            }
        }
        for instr in function.blocks.iter().flat_map(|block| &block.instrs) {
            if let Op::Local { dst, .. } = instr.op {
                self.is_local.set(dst.index(), true);
            }
        }
        for (index, block) in function.blocks.iter().enumerate() {
            let mut live = self.live_before_end(function, index);
            let mut dying = Vec::with_capacity(block.instrs.len());
            for instr in block.instrs.iter().rev() {
                let mut regs: SmallVec<[Reg; 2]> = instr.op.results().into();
                instr.op.for_each_operand(|operand| regs.extend(reg_of(operand)));
                regs.retain(|reg| {
                    !live[reg.index()] && !function.regs[*reg].is_variable && !self.is_local[reg.index()]
                });
                dying.push(regs);
                step_back(&instr.op, &mut live);
            }
            dying.reverse();
            self.dying.push(dying);
        }
    }

    pub fn live_in(&self, block: BlockId) -> &BitVec {
        &self.live_in[block.index()]
    }

    /// The registers that are read at or after instruction `index` of `block`.
    pub fn live_at(&self, function: &Function, block: BlockId, index: usize) -> BitVec {
        if index == 0 {
            return self.live_in(block).clone();
        }
        let mut live = self.live_before_end(function, block.index());
        function.blocks[block].instrs.iter().skip(index).rev().for_each(|instr| step_back(&instr.op, &mut live));
        live
    }

    fn classify_registers(&mut self, function: &Function) {
        // An index that is only ever given constants or arguments picks a field; one that is computed walks an array.
        let mut is_computed = bitvec![0; function.regs.len()];
        let ops = || function.blocks.iter().flat_map(|block| &block.instrs).map(|instr| &instr.op);
        for op in ops().chain(ops()) {
            match *op {
                Op::Binary { dst, .. } | Op::Load { dst, .. } => is_computed.set(dst.index(), true),
                Op::Move { dst, src: Operand::Reg(src) } | Op::Convert { dst, src: Operand::Reg(src), .. }
                    if is_computed[src.index()] =>
                {
                    is_computed.set(dst.index(), true)
                }
                _ => {}
            }
        }
        let mut derivations: Vec<(Reg, Reg)> = Vec::new();
        let mut root_of: Vec<Option<Reg>> = vec![None; function.regs.len()];
        for op in function.blocks.iter().flat_map(|block| &block.instrs).map(|instr| &instr.op) {
            let mut use_unsigned = |operands: &[Operand]| {
                operands
                    .iter()
                    .filter_map(|&operand| reg_of(operand))
                    .for_each(|reg| self.is_unsigned.set(reg.index(), true));
            };
            match *op {
                Op::Convert { src, signed: false, .. } => use_unsigned(&[src]),
                Op::Binary { op: BinaryOp::UDiv | BinaryOp::URem | BinaryOp::LShr, left, right, .. } => {
                    use_unsigned(&[left, right])
                }
                Op::Compare { op, operands, left, right, .. } => {
                    if matches!(op, CompareOp::ULt | CompareOp::ULe) {
                        use_unsigned(&[left, right]);
                    }
                    if let (Scalar::Ptr, Operand::Reg(reg), Operand::Int(0)) = (operands, left, right) {
                        self.is_tested_for_null.set(reg.index(), true);
                    }
                    for operand in [left, right] {
                        if let Operand::Int(value) = operand {
                            self.thresholds.extend([-1, 0, 1].map(|near| i128::from(value) + near));
                        }
                    }
                }
                Op::Offset { dst, index: Some((Operand::Reg(index), _)), .. } if is_computed[index.index()] => {
                    self.is_indexed.set(dst.index(), true)
                }
                Op::Offset { dst, base: Operand::Reg(base), .. }
                | Op::Member { dst, base: Operand::Reg(base), .. }
                | Op::Move { dst, src: Operand::Reg(base) } => {
                    let root = root_of[base.index()].unwrap_or(base);
                    // `p = p + k` steps through an array.
                    if root == dst {
                        self.is_indexed.set(dst.index(), true);
                    } else if !function.regs[dst].is_variable {
                        root_of[dst.index()] = Some(root);
                    }
                    derivations.push((base, dst));
                }
                _ => {}
            }
        }
        for &(base, dst) in derivations.iter().chain(&derivations) {
            if self.is_indexed[base.index()] {
                self.is_indexed.set(dst.index(), true);
            }
        }
        self.thresholds.sort_unstable();
        self.thresholds.dedup();
    }
}
