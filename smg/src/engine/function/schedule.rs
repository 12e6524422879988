//! Every function of open code, callees first, spread over threads.
//!
//! A function sees the contracts of those before it in one fixed order, and waits for one that is not ready.
//! So the result is the same at any thread count.

use super::client::AnyCaller;
use super::contracts;
use super::plan::FunctionPlan;
use crate::contract::{Contract, Contracts};
use crate::engine::digest::{self, Digest};
use crate::engine::halting::{self, Halting};
use crate::engine::outcome::Outcome;
use crate::engine::portfolio;
use crate::facts::{Program, World};
use crate::ir::FuncId;
use crate::report::ContractReport;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Joins recurse over graphs. Only the pages that they touch count as memory.
const STACK_BYTES: usize = 64 << 20;

/// Less code than this is done before another thread would have started.
const INSTRUCTIONS_PER_THREAD: usize = 200;

/// One function, analysed for every caller.
pub struct Analysed {
    pub func: FuncId,
    pub digest: Digest,
    pub halting: Option<Halting>,
    /// Its contracts in words, if it is proved and they are asked for.
    pub stated: Option<Vec<ContractReport>>,
}

pub struct Schedule {
    order: Vec<FuncId>,
    turns: FxHashMap<FuncId, usize>,
    contracts: Vec<OnceLock<Contract>>,
    next_turn: AtomicUsize,
}

/// The contracts that the function of one turn may apply.
struct Earlier<'s> {
    schedule: &'s Schedule,
    turn: usize,
}

impl Contracts for Earlier<'_> {
    fn get(&self, func: FuncId) -> Option<&Contract> {
        let turn = self.schedule.turns.get(&func).filter(|&&turn| turn < self.turn)?;
        Some(self.schedule.contracts[*turn].wait())
    }
}

/// Once all functions have been analysed.
impl Contracts for Schedule {
    fn get(&self, func: FuncId) -> Option<&Contract> {
        self.contracts[*self.turns.get(&func)?].get()
    }
}

impl Schedule {
    /// Orders the wanted functions by their height in the call graph, so that neighbours seldom wait for each other.
    pub fn new(program: &Program, is_wanted: impl Fn(FuncId) -> bool) -> Schedule {
        let mut heights = vec![0; program.module.functions.len()];
        let mut order: Vec<FuncId> = program.bottom_up.iter().flatten().copied().collect();
        for func in &order {
            let below = program.callees[func.index()].iter().map(|callee| heights[callee.index()]);
            heights[func.index()] = 1 + below.max().unwrap_or(0);
        }
        order.retain(|&func| is_wanted(func));
        order.sort_by_key(|func| heights[func.index()]);
        Schedule {
            turns: order.iter().copied().zip(0..).collect(),
            contracts: order.iter().map(|_| OnceLock::new()).collect(),
            next_turn: AtomicUsize::new(0),
            order,
        }
    }

    /// The contracts found so far, by function.
    pub fn contracts(&self) -> BTreeMap<FuncId, &Contract> {
        self.order.iter().zip(&self.contracts).filter_map(|(&func, contract)| Some((func, contract.get()?))).collect()
    }

    /// Analyses every function. The results are in the schedule's order.
    pub fn run(&self, program: &Program) -> Vec<Analysed> {
        let (module, options) = (program.module, program.options);
        let size: usize =
            self.order.iter().flat_map(|&func| &program.function(func).blocks).map(|block| block.instrs.len()).sum();
        let threads = options.threads.min(self.order.len()).min(size / INSTRUCTIONS_PER_THREAD);
        let mut results = std::thread::scope(|scope| {
            // A program keeps caches that are not shared, so each thread has its own.
            let help = || self.drain(&Program::new(module, options));
            let spawn = |_| std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, help).ok();
            let helpers: Vec<_> = (1..threads).map_while(spawn).collect();
            let mut results = self.drain(program);
            results.extend(
                helpers.into_iter().flat_map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic))),
            );
            results
        });
        results.sort_by_key(|result| self.turns[&result.func]);
        results
    }

    fn drain(&self, program: &Program) -> Vec<Analysed> {
        let turns = std::iter::repeat_with(|| self.next_turn.fetch_add(1, Ordering::Relaxed));
        turns.take_while(|&turn| turn < self.order.len()).map(|turn| self.analyse(program, turn)).collect()
    }

    fn analyse(&self, program: &Program, turn: usize) -> Analysed {
        let (func, options) = (self.order[turn], program.options);
        let (client, contracts) = (AnyCaller::new(func), &Earlier { schedule: self, turn });
        let prove = || {
            portfolio::run(program, &FunctionPlan { client, contracts, instructions: program.flow(func).size, options })
        };
        let (Outcome { is_proved, footprint, effects, cost, .. }, digest) =
            digest::guarded(program, World::Function, prove);
        let contract = self.contracts[turn].get_or_init(|| Contract { is_proved, footprint, effects, cost });
        let state = || contracts::state(program, func, &contract.footprint);
        let is_stated = is_proved && (options.contracts || options.count_contracts);
        let stated = is_stated.then(|| catch_unwind(AssertUnwindSafe(state)).ok()).flatten();
        Analysed { func, digest, stated, halting: halting::analyse(program, &AnyCaller::new(func)) }
    }
}
