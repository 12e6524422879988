//! Every function of open code, callees first, spread over threads.
//!
//! A function sees the contracts of those before it in one fixed order, and waits for one that is not ready.
//! So the result is the same at any thread count.

use super::client::AnyCaller;
use super::plan::FunctionPlan;
use super::{cases, contracts};
use crate::contract::{Contract, Contracts, Paths, Weight};
use crate::engine::digest::{self, Digest};
use crate::engine::halting::{self, Halting};
use crate::engine::notes::{Notebook, Recorded};
use crate::engine::outcome::Outcome;
use crate::engine::{portfolio, threads};
use crate::facts::{Program, World};
use crate::ir::{FuncId, MemberId};
use crate::report::ContractReport;
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::hash::Hash;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Less code than this is done before another thread would have started.
const INSTRUCTIONS_PER_THREAD: usize = 200;

/// Is told how many functions are done, and of how many.
pub type Progress<'p> = &'p (dyn Fn(usize, usize) + Sync);

/// One function, analysed for every caller.
pub struct Analysed {
    pub func: FuncId,
    pub digest: Digest,
    pub halting: Option<Halting>,
    /// Its contracts in words, if it is proved and they are asked for.
    pub stated: Option<Vec<ContractReport>>,
}

/// Why a function is analysed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Purpose {
    Report,
    /// Reported functions call it, so only its contract is wanted.
    Contract,
}

pub struct Schedule {
    order: Vec<(FuncId, Purpose)>,
    turns: FxHashMap<FuncId, usize>,
    contracts: Vec<OnceLock<Contract>>,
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

/// Whether a function that is wanted for a report, or one that those call, may call each function.
fn find_needed(program: &Program, is_wanted: &impl Fn(FuncId) -> bool) -> Vec<bool> {
    let mut is_needed = vec![false; program.module.functions.len()];
    let mut pending: Vec<FuncId> = program.all_functions().filter(|&func| is_wanted(func)).collect();
    while let Some(func) = pending.pop() {
        if !std::mem::replace(&mut is_needed[func.index()], true) {
            pending.extend(&program.callees[func.index()]);
        }
    }
    is_needed
}

/// Whether a caller may apply the function's cases. Those of a public one are kept for the link, unless that will
/// have to find them anew.
fn has_callers(program: &Program, func: FuncId, notebook: &Notebook) -> bool {
    let is_for_later = notebook.is_open() && program.function(func).is_public && !program.is_main(func);
    !program.callers(func).functions.is_empty() || is_for_later && !program.awaits_other_files(func)
}

/// What other functions show of who owns the function's arguments. Its warnings depend on that.
fn shown_elsewhere(program: &Program, func: FuncId) -> impl Hash {
    let filling =
        |member: MemberId| (member.index, program.sole_filling(member).map(|it| program.module.spans[it].line));
    let skipped: Vec<_> = program.skipped_members(func).into_iter().map(filling).collect();
    let owning = program.owning_members().iter().filter(|_| program.may_manage_memory(func));
    let owning: BTreeSet<&str> = owning.map(|&member| program.member(member).name.as_str()).collect();
    let owning: Vec<String> = owning.into_iter().map(String::from).collect();
    (program.callers(func).functions.is_empty() && program.releases_argument(func), skipped, owning)
}

/// An analysis that breaks one of its own invariants adds nothing.
fn or_nothing<T>(analysis: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(analysis)).ok()
}

fn prove_and_summarise(
    program: &Program,
    func: FuncId,
    purpose: Purpose,
    wants_cases: bool,
    callees: &dyn Contracts,
) -> Recorded {
    let options = program.options;
    let plan = FunctionPlan {
        client: AnyCaller::new(func),
        contracts: callees,
        instructions: program.flow(func).size,
        is_across_files: program.leaves_its_file(func),
        has_owners: program.may_manage_memory(func),
        looks_for_faults: purpose == Purpose::Report,
        options,
    };
    let (outcome, digest) = digest::guarded(program, World::Function, || portfolio::run(program, &plan));
    let Outcome { is_proved, footprint, effects, cost, .. } = outcome;
    let is_stated = is_proved && purpose == Purpose::Report && (options.contracts || options.count_contracts);
    let stated = is_stated.then(|| or_nothing(|| contracts::state(program, func, &footprint))).flatten();
    let weight = Weight::of(cost);
    let mut contract =
        Contract { is_proved, weight, footprint, effects, covering: Vec::new(), paths: Paths::default() };
    if wants_cases {
        contract.paths = or_nothing(|| cases::paths(program, func, callees)).unwrap_or_default();
        let can_be_applied = is_proved && weight > Weight::Light && contract.can_fit();
        if can_be_applied && contract.needs_cases() && !program.function(func).is_variadic {
            or_nothing(|| cases::add_covering(program, func, callees, &mut contract));
        }
    }
    Recorded { digest, contract: Some(contract), stated }
}

impl Schedule {
    /// Orders the wanted functions and their callees by their height in the call graph, so that neighbours seldom
    /// wait for each other.
    pub fn new(program: &Program, is_wanted: impl Fn(FuncId) -> bool) -> Schedule {
        let mut heights = vec![0; program.module.functions.len()];
        let mut functions: Vec<FuncId> = program.bottom_up.iter().flatten().copied().collect();
        for func in &functions {
            let below = program.callees[func.index()].iter().map(|callee| heights[callee.index()]);
            heights[func.index()] = 1 + below.max().unwrap_or(0);
        }
        let is_needed = find_needed(program, &is_wanted);
        functions.retain(|&func| is_needed[func.index()] && program.is_users(func) && program.has_body(func));
        functions.sort_by_key(|&func| (heights[func.index()], func));
        let purpose = |func: FuncId| if is_wanted(func) { Purpose::Report } else { Purpose::Contract };
        Schedule {
            turns: functions.iter().copied().zip(0..).collect(),
            contracts: functions.iter().map(|_| OnceLock::new()).collect(),
            order: functions.into_iter().map(|func| (func, purpose(func))).collect(),
        }
    }

    /// Analyses every function. The results are those of the wanted ones, in the schedule's order.
    pub fn run(&self, program: &Program, notebook: &Notebook, progress: Progress) -> Vec<Analysed> {
        let size: usize = self.order.iter().map(|&(func, _)| program.function(func).ops().count()).sum();
        let threads = program.options.threads.min(size / INSTRUCTIONS_PER_THREAD);
        let done = AtomicUsize::new(0);
        let results = threads::spread(program, threads, self.order.len(), |program, turn| {
            let analysed = self.analyse(program, notebook, turn);
            progress(done.fetch_add(1, Ordering::Relaxed) + 1, self.order.len());
            analysed
        });
        results.into_iter().flatten().collect()
    }

    fn analyse(&self, program: &Program, notebook: &Notebook, turn: usize) -> Option<Analysed> {
        let ((func, purpose), callees) = (self.order[turn], &Earlier { schedule: self, turn });
        program.set_home(program.part_of(func));
        let wants_cases = has_callers(program, func, notebook);
        let question = |purpose: Purpose| {
            (
                purpose,
                wants_cases,
                shown_elsewhere(program, func),
                program.ways_to_call(func),
                program.leaves_its_file(func),
            )
        };
        // What was found for a report is at least as good.
        let known = || notebook.look_up(program, Some(func), question(Purpose::Report), callees);
        let Recorded { digest, contract, stated } =
            (purpose == Purpose::Contract).then(known).flatten().unwrap_or_else(|| {
                notebook.consult(program, Some(func), question(purpose), callees, |callees| {
                    prove_and_summarise(program, func, purpose, wants_cases, callees)
                })
            });
        self.contracts[turn].get_or_init(|| contract.unwrap_or_else(Contract::unproved));
        let halting = || halting::analyse(program, &AnyCaller::new(func));
        (purpose == Purpose::Report).then(|| Analysed { func, digest, stated, halting: halting() })
    }
}
