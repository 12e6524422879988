//! Confirmation: following paths one by one, with no abstraction, short and unusual ones first.
//!
//! A fault is reported only with a path from here whose constraints have an integer solution.

use super::judgement::{Doubt, Judgement};
use super::outline::{Novelty, flags, hash_of, outline, stakes};
use super::witness::Witness;
use crate::contract::Contracts;
use crate::exec::{Action, Arrival, Budget, Client, Fault, Reason, Runner, State, Tuning};
use crate::facts::{CountedLoop, Frame, Program, World};
use crate::graph::Val;
use crate::ir::{FuncId, SpanId};
use crate::models;
use crate::report::Kind;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::collections::BTreeMap;

/// Whether the fault of a witness is worth a warning, should its path be feasible.
pub type Judge = fn(&Program, World, &mut Witness) -> Judgement;

/// A fault that has a path and no warning.
pub struct Withheld {
    pub witness: Witness,
    pub doubt: Doubt,
}

/// A state that waits its turn.
struct Path {
    state: State,
    /// Rounds of loops and recursion that took a choice, and calls from outside.
    cost: u32,
}

pub struct Search<'s> {
    pub runner: Runner<'s>,
    client: &'s dyn Client,
    pub(super) judge: Judge,
    pub contracts: Option<&'s dyn Contracts>,
    /// It applies those of its own file's functions too, and not only of the costly ones.
    pub prefers_contracts: bool,
    /// The steps that the next run may take beyond its budget, on paths that still come to something new.
    pub reserve: u64,
    /// By rank, which grows with the cost and with how familiar the state is, then latest first.
    queue: BTreeMap<(u32, Reverse<u64>), Box<Path>>,
    queued: u64,
    /// The rounds of loops that took no choice, on all paths.
    certain_rounds: u64,
    /// That of the path being followed.
    rank: u32,
    seen: FxHashSet<u64>,
    visits: FxHashMap<u64, u32>,
    loops: FxHashMap<Frame, Option<CountedLoop>>,
    pub witnesses: Vec<Witness>,
    /// The first at each place.
    pub withheld: Vec<Withheld>,
    /// How often the feasibility of a fault at each place has been checked in vain.
    pub(super) failures: FxHashMap<SpanId, u32>,
    /// No path has been left out or cut short, and no fault passed over.
    pub(super) is_complete: bool,
    /// A path was dropped because its state had been seen, perhaps on that same path.
    pub has_met_itself: bool,
    /// A path has met a limit of the analysis.
    pub has_given_up: bool,
    finds_repetition: bool,
}

/// The rank of a state that may turn another way than those before it.
const NEW_FLAG: u32 = 1;
/// A loop that takes no choice lets other paths go first after so many rounds.
const ROUNDS_PER_RANK: u64 = 32;
const MAX_FRAMES: usize = 40;
const MAX_QUEUE: usize = 50_000;

/// The steps that one path may take, with all that it splits into, before it comes to where paths meet.
const OPEN_STRETCH: u64 = 4_000;
const CLOSED_STRETCH: u64 = 200_000;

/// With more rounds than this to go, a path through a counted loop is joined by one that skips them, or gives way to it.
const FEW_ROUNDS: i128 = 2;
const MANY_ROUNDS: i128 = 16;

/// How much of the reserve is drawn at a time.
const INSTALMENT: u64 = 200;

impl<'s> Search<'s> {
    pub fn new(program: &'s Program<'s>, client: &'s dyn Client, judge: Judge) -> Search<'s> {
        let tuning = Tuning::search(client.world());
        let mut search = Search {
            runner: Runner::new(program, tuning, 0, models::run),
            client,
            judge,
            contracts: None,
            prefers_contracts: false,
            reserve: 0,
            queue: BTreeMap::new(),
            queued: 0,
            certain_rounds: 0,
            rank: 0,
            seen: FxHashSet::default(),
            visits: FxHashMap::default(),
            loops: FxHashMap::default(),
            witnesses: Vec::new(),
            withheld: Vec::new(),
            failures: FxHashMap::default(),
            is_complete: true,
            has_met_itself: false,
            has_given_up: false,
            finds_repetition: false,
        };
        search.push(State::new(program.initial_graph(tuning.world)), 0, 0);
        search
    }

    /// A search that also reports a state that comes round again.
    pub fn finding_repetition(mut self) -> Search<'s> {
        (self.finds_repetition, self.runner.tuning.is_unbounded) = (true, true);
        self
    }

    /// A search that also tries the ways in which supplied links can alias.
    pub fn splitting_aliases(mut self) -> Search<'s> {
        self.runner.tuning.splits_aliases = true;
        self
    }

    /// A search that runs as few callees as it can.
    pub fn preferring(mut self, contracts: &'s dyn Contracts) -> Search<'s> {
        (self.contracts, self.prefers_contracts) = (Some(contracts), true);
        self
    }

    pub fn is_finished(&self) -> bool {
        self.queue.is_empty()
    }

    /// Reports `state` if it equals the path's checkpoint, which moves at each power of two, as in Brent's method.
    fn has_repeated(&mut self, state: &mut State) -> bool {
        self.runner.budget.spend(state.graph.capacity());
        let checkpoint = state
            .trail
            .checkpoint
            .clone()
            .filter(|earlier| earlier.frames == state.frames && state.graph.repeats(&earlier.graph));
        if let Some(earlier) = checkpoint {
            let fault = Fault { cause: earlier.trail.now(), ..Fault::new(Kind::NonTermination, Action::Test, None) };
            let span = self.runner.program.block(state.frame()).end_span;
            self.confirm(state.clone(), fault, span);
            self.has_met_itself = true;
            return true;
        }
        state.trail.rounds += 1;
        if state.trail.rounds.is_power_of_two() {
            state.trail.checkpoint = None;
            state.trail.checkpoint = Some(std::rc::Rc::new(state.clone()));
        }
        false
    }

    /// Whether every path has been followed to its end, so that the witnesses are all the faults there are.
    pub fn is_exhaustive(&self) -> bool {
        self.is_complete && !self.runner.seen.is_partial && self.queue.is_empty()
    }

    /// Goes on for up to `steps`. `patience` says how many more to spend, given the witnesses so far.
    pub fn run(&mut self, steps: u64, patience: impl Fn(&[Witness]) -> Option<u64>) {
        self.runner.budget.extend(steps);
        let mut known = usize::MAX;
        let mut reserve = std::mem::take(&mut self.reserve);
        while self.has_steps(&mut reserve) {
            if std::mem::replace(&mut known, self.witnesses.len()) != self.witnesses.len()
                && let Some(steps) = patience(&self.witnesses)
            {
                self.runner.budget.cut_to(steps);
                if steps == 0 {
                    return;
                }
            }
            let Some(((rank, _), path)) = self.queue.pop_first() else { return };
            let Path { state, cost } = *path;
            self.rank = rank;
            let mut arrivals = Vec::new();
            // A stretch has a budget of its own, so that no path is lost between two runs.
            let steps = if self.runner.tuning.world.is_open() { OPEN_STRETCH } else { CLOSED_STRETCH };
            let stretch = Budget::brief(steps, self.runner.program.options);
            let budget = std::mem::replace(&mut self.runner.budget, stretch);
            self.runner.proceed(self.client, state, &mut arrivals);
            self.arrive(arrivals, cost);
            let spent = std::mem::replace(&mut self.runner.budget, budget).steps();
            self.runner.budget.spend(spent as usize);
        }
    }

    /// Whether to go on. Past the budget, a reserve is spent on the paths that still come to something new.
    fn has_steps(&mut self, reserve: &mut u64) -> bool {
        match self.runner.budget.check() {
            Ok(()) => true,
            Err(Reason::Budget)
                if *reserve > 0 && self.queue.first_key_value().is_some_and(|(&(rank, _), _)| rank <= NEW_FLAG) =>
            {
                let more = INSTALMENT.min(*reserve);
                self.runner.budget.allow(more);
                *reserve -= more;
                true
            }
            Err(_) => false,
        }
    }

    fn arrive(&mut self, mut arrivals: Vec<Arrival>, cost: u32) {
        while let Some(arrival) = arrivals.pop() {
            match arrival {
                Arrival::Meeting(state) => self.enqueue(state, cost),
                Arrival::Call(state, func, args) => self.call(state, func, args, cost, &mut arrivals),
                Arrival::Returned(state, values) => {
                    self.client.returned(&mut self.runner, state, values, &mut arrivals)
                }
                Arrival::Exit(state) if self.client.runs_code_at_exit() => {
                    self.client.exited(&mut self.runner, state, &mut arrivals)
                }
                Arrival::Exit(_) | Arrival::Abort(_) => {}
                Arrival::Fault(state, fault, span) => self.confirm(state, *fault, span),
                Arrival::GaveUp(_) => (self.is_complete, self.has_given_up) = (false, true),
            }
        }
    }

    fn call(&mut self, mut state: State, func: FuncId, args: Vec<Val>, mut cost: u32, arrivals: &mut Vec<Arrival>) {
        if !state.frames.is_empty() {
            if state.trail.has_debts {
                self.runner.with(&mut state, |machine| machine.pay(func, &args));
            }
            if self.runner.tuning.world.is_open() && self.runner.program.is_users(func) {
                self.runner.with(&mut state, |machine| machine.note_offered(func, &args, self.prefers_contracts));
            }
            let Some(to_run) = self.call_by_contract(state, func, &args, arrivals) else { return };
            state = to_run;
        }
        let repeats = state.frames.iter().filter(|frame| frame.func == func).count();
        if state.frames.len() >= MAX_FRAMES && std::mem::take(&mut state.trail.has_split)
            || state.frames.len() >= 25 * MAX_FRAMES
        {
            self.is_complete = false;
            return;
        }
        cost += u32::from(repeats > 0 && std::mem::take(&mut state.trail.has_split));
        self.runner.with(&mut state, |machine| machine.enter(func, args));
        self.push(
            state,
            cost,
            self.same_rank(cost) + repeats as u32 * u32::from(self.runner.tuning.world.supplies_globals()),
        );
    }

    /// The rank of a path that goes on with no choice: it keeps its place.
    fn same_rank(&self, cost: u32) -> u32 {
        if self.runner.tuning.world.supplies_globals() { self.rank } else { cost }
    }

    fn push(&mut self, state: State, cost: u32, rank: u32) {
        self.queued += 1;
        self.queue.insert((rank, Reverse(self.queued)), Box::new(Path { state, cost }));
        if self.queue.len() > MAX_QUEUE {
            self.queue.pop_last();
            self.is_complete = false;
        }
    }

    fn enqueue(&mut self, mut state: State, mut cost: u32) {
        let program = self.runner.program;
        // No warning can come of it, and only in a program can following every path be a proof.
        if state.graph.is_inexact && !self.runner.tuning.world.starts_at_main() {
            (self.is_complete, self.has_given_up) = (false, true);
            return;
        }
        let top = state.frames.last().copied();
        let is_loop_head = top.is_none_or(|top| program.is_loop_head(top));
        if self.finds_repetition && is_loop_head && top.is_some() && self.has_repeated(&mut state) {
            return;
        }
        if is_loop_head && self.pass_over_rounds(&mut state, cost) {
            return;
        }
        if !state.trail.has_split && top.is_some() {
            // With no choice since the last look, this path cannot have met another; but it may never end.
            self.certain_rounds += u64::from(is_loop_head);
            let is_due = is_loop_head && self.certain_rounds.is_multiple_of(ROUNDS_PER_RANK);
            return self.push(state, cost + u32::from(is_due), self.same_rank(cost) + u32::from(is_due));
        }
        if is_loop_head {
            state.trail.has_split = false;
            cost += 1;
        }
        let place = hash_of(&state.frames);
        let visits = self.visit(hash_of(&(place, outline(&state))));
        let is_one_function = self.runner.tuning.world.supplies_globals();
        self.runner.budget.spend(1 + state.graph.capacity() / 8);
        let keeps_all = self.runner.tuning.splits_aliases || self.finds_repetition && state.trail.rounds < 16;
        // In a function alone most states are the only ones of their outline, and comparing them is the larger cost.
        if !keeps_all && (visits > 1 || !is_one_function) && self.has_seen(&state, place) {
            self.has_met_itself = true;
            *self.visits.entry(hash_of(&(place, outline(&state)))).or_default() -= 1;
            return;
        }
        let rank = match is_one_function {
            true => match self.novelty(&state, place) {
                Novelty::Stake => 0,
                Novelty::Flag => NEW_FLAG,
                Novelty::None { like } => NEW_FLAG + 1 + cost / 2 + 2 * visits.ilog2() + like.ilog2(),
            },
            false => cost + 2 * visits.ilog2(),
        };
        self.push(state, cost, rank);
    }

    /// Each stake is taken to each place before any branch is tried that changes none.
    fn novelty(&mut self, state: &State, place: u64) -> Novelty {
        let (stakes, flags) = (stakes(self.runner.program, state), flags(self.runner.program, state));
        let like = self.visit(hash_of(&(&stakes, place)));
        let mut count_new =
            |flag: u64| stakes.iter().filter(|&&it| self.visit(hash_of(&(it, flag, place))) == 1).count();
        let new_stakes = if like == 1 { count_new(0) } else { 0 };
        match (new_stakes, flags.into_iter().map(count_new).sum()) {
            (1.., _) => Novelty::Stake,
            (0, 1usize..) => Novelty::Flag,
            (0, 0) => Novelty::None { like },
        }
    }

    /// At the head of a counted loop that has had a round, goes on to its last. Says whether that replaces `state`.
    fn pass_over_rounds(&mut self, state: &mut State, cost: u32) -> bool {
        let is_due =
            self.runner.tuning.world.supplies_globals() && !self.finds_repetition && !state.trail.has_entered_loop;
        let Some(&head) = state.frames.last().filter(|_| is_due) else { return false };
        let program = self.runner.program;
        let Some(counted) = self.loops.entry(head).or_insert_with(|| program.counted_loop(head)) else { return false };
        let Some(rounds @ FEW_ROUNDS..) = self.runner.with(state, |machine| machine.rounds_before_last(counted)) else {
            return false;
        };
        let mut last = state.clone();
        let (Ok(()), false) = self.runner.attempt(&mut last, |machine| machine.skip_to_last_round(counted)) else {
            return false;
        };
        self.runner.budget.spend(4 + last.graph.capacity());
        if rounds > MANY_ROUNDS || self.visit(hash_of(&(&last.frames, stakes(program, &last)))) == 1 {
            self.push(last, cost, self.same_rank(cost));
        }
        rounds > MANY_ROUNDS
    }

    /// Counts a visit, and returns how many there have been.
    fn visit(&mut self, key: u64) -> u32 {
        let visits = self.visits.entry(key).or_default();
        *visits += 1;
        *visits
    }

    fn has_seen(&mut self, state: &State, place: u64) -> bool {
        let (graph, trail) = (&state.graph, &state.trail);
        let pieces: usize = graph.objects().map(|(_, object)| object.pieces.len()).sum();
        let store = graph.store();
        let numbers = store.relations().len() + (store.definitions().len() + store.symbol_count()) / 8;
        self.runner.budget.spend(1 + graph.capacity() * 7 / 8 + numbers + pieces / 8);
        let history =
            (trail.last_pointer_split > 0, trail.has_used_uninit, trail.last_dead_end > 0 && !state.frames.is_empty());
        !self.seen.insert(hash_of(&(place, history, graph.fingerprint())))
    }
}
