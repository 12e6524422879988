//! The proof: all reachable states, made finite by abstraction and joins.

use super::calls::{Suspended, hold_values, pin_numbers, take_values};
use super::client::Client;
use super::functions::Contracts;
use super::normalise::Depth;
use super::runner::{Arrival, Runner};
use super::strategy::Strategy;
use super::table::{Entry, Joining, Table};
use crate::exec::{Blame, Fault, Frame, Program, Reason, State, Tuning, World};
use crate::graph::{Graph, Val};
use crate::ir::{FuncId, SpanId};
use crate::join::Tolerance;
use crate::num::Term;
use crate::report::Kind;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

pub type Frames = SmallVec<[Frame; 4]>;

/// A fault that some state may reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Alarm {
    pub kind: Kind,
    pub func: FuncId,
    /// In the user's code.
    pub span: SpanId,
    /// A contract can exclude it, so it needs a look but does not stand in the way of a proof.
    pub is_excluded: bool,
}

impl Alarm {
    pub fn blocks_proof(&self) -> bool {
        self.kind.is_memory() && !self.is_excluded
    }
}

/// One function on one entry heap, with what it can return. Context 0 is the code that the analysis starts in.
pub struct Context {
    pub func: FuncId,
    pub entry: Entry,
    pub exits: Table,
    waiting: Vec<(usize, Suspended)>,
    /// A later context of the same recursive function includes it.
    is_superseded: bool,
}

/// Callees first, and within a function in the order of its blocks, so that states meet before they move on.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Turn {
    context: Reverse<usize>,
    ranks: SmallVec<[(u32, u32); 4]>,
    frames: Frames,
}

pub struct Fixpoint<'f> {
    pub runner: Runner<'f>,
    pub strategy: Strategy,
    pub alarms: BTreeSet<Alarm>,
    pub gave_up: Option<Reason>,
    /// Some path returns or ends the program without a fault.
    pub can_finish: bool,
    pub contexts: Vec<Context>,
    /// The states at each loop head. With no frames: between the calls of a module's client.
    pub tables: BTreeMap<(usize, Frames), Table>,
    /// A callee that is not proved was passed over as unknown code, so this is no proof either.
    pub skipped: Option<FuncId>,
    /// The contracts to apply where they fit.
    pub contracts: Option<Contracts<'f>>,
    pub(super) client: &'f dyn Client,
    pending: BTreeMap<Turn, Vec<State>>,
}

/// More states than this at one point are joined at any cost.
const CROWD: usize = 8;
const MAX_STATES: usize = 400;
const MAX_RECURSIVE_CONTEXTS: usize = 48;
/// A loop that adds this many blocks that do not fold builds something other than lists.
const MAX_GROWTH: usize = 24;
const MAX_FRAMES: usize = 48;

/// How long to go on collecting alarms after the first that rules out a proof.
const STEPS_AFTER_ALARM: u64 = 3000;

impl<'f> Fixpoint<'f> {
    pub fn new(program: &'f Program<'f>, client: &'f dyn Client, strategy: Strategy, steps: u64) -> Fixpoint<'f> {
        let tuning = Tuning {
            world: client.world(),
            is_exact: false,
            is_relational: strategy.is_relational,
            is_unbounded: false,
            splits_aliases: false,
            unrolls: strategy.unrolls,
        };
        let entry = Entry { graph: program.initial_graph(tuning.world), round: 0, is_new: false };
        Fixpoint {
            runner: Runner::new(program, tuning, steps),
            strategy,
            alarms: BTreeSet::new(),
            gave_up: None,
            can_finish: false,
            contexts: vec![Context {
                func: FuncId(0),
                entry,
                exits: Table::default(),
                waiting: Vec::new(),
                is_superseded: true,
            }],
            tables: BTreeMap::new(),
            skipped: None,
            contracts: None,
            client,
            pending: BTreeMap::new(),
        }
    }

    pub fn is_proof(&self) -> bool {
        self.gave_up.is_none() && self.skipped.is_none() && !self.alarms.iter().any(Alarm::blocks_proof)
    }

    /// Whether any kept state has a list or an array, so that another strategy could tell more.
    pub fn has_contents(&self) -> bool {
        let mut graphs = self
            .tables
            .values()
            .flat_map(|table| &table.entries)
            .chain(self.contexts.iter().map(|context| &context.entry));
        graphs.any(|entry| {
            entry.graph.objects().any(|(_, object)| {
                object.summary.is_some()
                    || object.size.as_ref().is_none_or(|size| size.as_int().is_none_or(|size| size > 8))
            })
        })
    }

    pub fn solve(mut self) -> Self {
        self.advance(u64::MAX);
        self
    }

    /// Works for about `steps` more, and says whether it has come to an end.
    pub fn advance(&mut self, steps: u64) -> bool {
        self.runner.budget.resume();
        let pause = self.runner.budget.used().saturating_add(steps);
        if self.tables.is_empty() && self.pending.is_empty() {
            self.schedule(0, State::new(self.contexts[0].entry.graph.clone()));
        }
        while let Some((turn, states)) = self.pending.pop_first().filter(|_| self.gave_up.is_none()) {
            let context = turn.context.0;
            let is_loop_head = turn.frames.last().is_none_or(|top| self.is_loop_head(*top));
            let states = if is_loop_head { self.meet_at_loop(context, turn.frames, states) } else { self.meet(states) };
            let mut arrivals = Vec::new();
            for state in states {
                match state.frames.is_empty() {
                    true => self.client.next_calls(&mut self.runner, state, &mut arrivals),
                    false => self.runner.run(state, &mut arrivals),
                }
            }
            self.arrive(context, arrivals);
            self.gave_up = self.gave_up.take().or(self.runner.budget.check().err());
            if self.runner.budget.used() > pause && self.gave_up.is_none() && !self.pending.is_empty() {
                self.runner.budget.pause();
                return false;
            }
        }
        self.pending.clear();
        let callback = self.runner.seen.callback.map(|func| &self.runner.program.function(func).name);
        self.gave_up =
            self.gave_up.take().or(callback.map(|name| Reason::Unsupported(format!("a library that calls '{name}'"))));
        true
    }

    pub fn is_loop_head(&self, frame: Frame) -> bool {
        frame.index == 0 && self.runner.program.flow(frame.func).is_loop_head[frame.block.index()]
    }

    fn schedule(&mut self, context: usize, state: State) {
        let rank = |frame: &Frame| (self.runner.program.flow(frame.func).rank[frame.block.index()], frame.index);
        let mut ranks: SmallVec<[(u32, u32); 4]> = state.frames.iter().map(rank).collect();
        if ranks.is_empty() {
            ranks.push((u32::MAX, 0));
        }
        self.pending
            .entry(Turn { context: Reverse(context), ranks, frames: state.frames.clone() })
            .or_default()
            .push(state);
    }

    fn raise(&mut self, frames: &[Frame], fault: &Fault, span: SpanId) {
        let program = self.runner.program;
        let depth = program.users_frame(frames);
        let func = frames.get(depth).map_or(self.client.function(), |frame| frame.func);
        let span = if depth + 1 < frames.len() { program.span(frames[depth]) } else { span };
        let is_excluded = fault.blame != Blame::Code && self.runner.tuning.world != World::Closed;
        let alarm = Alarm { kind: fault.kind, func, span, is_excluded };
        if alarm.blocks_proof() && (alarm.kind != Kind::Leak || !program.options.termination) {
            self.runner.budget.cut_to(STEPS_AFTER_ALARM);
        }
        self.alarms.insert(alarm);
    }

    fn raise_observed(&mut self, frames: &[Frame]) {
        let program = self.runner.program;
        let span = frames.last().map_or(program.function(self.client.function()).span, |&frame| program.span(frame));
        std::mem::take(&mut self.runner.seen.faults).iter().for_each(|fault| self.raise(frames, fault, span));
    }

    /// The canonical graph of a state, unless it proves infeasible.
    fn normalised(&mut self, mut state: State, depth: Depth) -> Option<Graph> {
        let outcome = self.runner.normalise(&mut state, &self.strategy, depth);
        self.raise_observed(&state.frames);
        outcome.ok().map(|_| state.graph)
    }

    fn is_open(&self) -> bool {
        self.runner.tuning.world == World::Function
    }

    /// How to join at a point with `count` states.
    pub(super) fn joining<'t>(&self, count: usize, thresholds: Option<&'t [i128]>) -> Joining<'t> {
        let Strategy { tolerance, keeps_flags, is_relational, .. } = self.strategy;
        let is_crowded = count > if self.is_open() && !keeps_flags { CROWD } else { 6 * CROWD };
        Joining {
            tolerance: if is_crowded && self.is_open() {
                Tolerance::Blur
            } else if self.is_open() {
                Tolerance::Comparable
            } else {
                tolerance
            },
            keeps_flags: (keeps_flags || thresholds.is_none() || self.is_open()) && !is_crowded,
            is_relational,
            keeps_rounds: false,
            is_entering: false,
            thresholds,
        }
    }

    fn depth(&self, count: usize, at_least: Depth) -> Depth {
        if self.is_open() && count > 2 * CROWD { Depth::Thorough } else { at_least }
    }

    /// Merges the states that reach a point together. Nothing is kept, since every cycle has a loop head.
    fn meet(&mut self, states: Vec<State>) -> Vec<State> {
        if states.len() < 2 {
            return states;
        }
        let (frames, count) = (states[0].frames.clone(), states.len());
        let few = if self.is_open() { 2 } else { CROWD };
        let joining = (count > if self.strategy.keeps_flags { 2 * few } else { few })
            .then(|| Joining { tolerance: Tolerance::Comparable, ..self.joining(count, None) });
        let joining =
            joining.map(|joining| if count > CROWD && self.is_open() { self.joining(count, None) } else { joining });
        let mut table = Table::default();
        for state in states {
            if let Some(graph) = self.normalised(state, self.depth(count, Depth::Light)) {
                self.runner.insert(&mut table, graph, joining);
            }
            if self.is_overwhelmed(&table) {
                return Vec::new();
            }
        }
        table.entries.into_iter().map(|entry| State { frames: frames.clone(), ..State::new(entry.graph) }).collect()
    }

    fn is_overwhelmed(&mut self, table: &Table) -> bool {
        let reason = self.runner.budget.check().err().or((table.entries.len() > MAX_STATES).then_some(Reason::Budget));
        let is_growing = |entry: &Entry| {
            entry.graph.objects().filter(|entry| entry.1.is_heap()).count() > self.smallest_heap(table) + MAX_GROWTH
        };
        let reason = reason.or(table.entries.last().is_some_and(is_growing).then_some(Reason::Shape));
        self.gave_up = self.gave_up.take().or(reason);
        self.gave_up.is_some()
    }

    fn smallest_heap(&self, table: &Table) -> usize {
        table.entries.first().map_or(0, |entry| entry.graph.capacity())
    }

    fn thresholds(&self, frames: &[Frame]) -> Vec<i128> {
        let flows = frames.iter().rev().take(2).map(|frame| self.runner.program.flow(frame.func));
        flows.flat_map(|flow| flow.thresholds.iter().copied()).collect()
    }

    /// Whether the loop at `head` indexes a table whose cells are kept apart, so that its rounds should be too.
    fn walks_table(&self, head: Frame) -> bool {
        let flow = self.runner.program.flow(head.func);
        self.runner
            .seen
            .table_accesses
            .iter()
            .any(|&(func, block)| func == head.func && flow.is_in_loop(block, head.block))
    }

    fn meet_at_loop(&mut self, context: usize, frames: Frames, states: Vec<State>) -> Vec<State> {
        let mut table = self.tables.remove(&(context, frames.clone())).unwrap_or_default();
        let (thresholds, walks_table) =
            (self.thresholds(&frames), frames.last().is_some_and(|&head| self.walks_table(head)));
        for state in states {
            let count = table.entries.len();
            // What comes from outside has been widened by the loop around, which knows its own bounds.
            let is_entering = state.trail.has_entered_loop && !frames.is_empty();
            if let Some(graph) = self.normalised(state, self.depth(count, Depth::Full)) {
                self.runner.insert(
                    &mut table,
                    graph,
                    Some(Joining {
                        is_entering,
                        keeps_rounds: walks_table && count <= 6 * CROWD,
                        ..self.joining(count, Some(&thresholds))
                    }),
                );
            }
            if self.is_overwhelmed(&table) {
                break;
            }
        }
        let fresh =
            table.entries.iter_mut().filter_map(|entry| std::mem::take(&mut entry.is_new).then(|| entry.graph.clone()));
        let fresh = fresh.filter_map(|graph| self.runner.with_bounded_lists(graph));
        let states = fresh.map(|graph| State { frames: frames.clone(), ..State::new(graph) }).collect();
        self.tables.insert((context, frames), table);
        states
    }

    fn arrive(&mut self, context: usize, mut arrivals: Vec<Arrival>) {
        while !arrivals.is_empty() {
            for arrival in std::mem::take(&mut arrivals) {
                match arrival {
                    Arrival::Meeting(state) => self.schedule(context, state),
                    Arrival::Call(state, func, args) => self.call(context, state, func, args, &mut arrivals),
                    Arrival::Returned(state, values) if context == 0 => {
                        self.can_finish = true;
                        self.client.returned(&mut self.runner, state, values, &mut arrivals);
                    }
                    Arrival::Returned(state, values) => self.add_exit(context, state, values),
                    Arrival::Exit(mut state) => {
                        self.can_finish = true;
                        self.runner.with(&mut state, |machine| machine.find_leaks());
                        self.raise_observed(&state.frames);
                    }
                    Arrival::Fault(state, fault, span) => self.raise(&state.frames, &fault, span),
                    Arrival::GaveUp(reason) => self.gave_up = self.gave_up.take().or(Some(reason)),
                }
            }
        }
        if context > 0 && !self.pending.keys().any(|turn| turn.context.0 == context) {
            self.publish_exits(context);
        }
    }

    /// Whether calls of `func` go through a summary, and not inline.
    pub(super) fn is_summarised(&self, state: &State, func: FuncId) -> bool {
        let program = self.runner.program;
        let is_cached =
            self.strategy.caches_calls && self.runner.tuning.world == World::Closed && program.flow(func).has_loop();
        let is_repeated = state.frames.iter().any(|frame| frame.func == func);
        !state.frames.is_empty() && (program.is_recursive[func.index()] || is_repeated || is_cached)
    }

    fn call(&mut self, context: usize, mut state: State, func: FuncId, args: Vec<Val>, arrivals: &mut Vec<Arrival>) {
        if state.frames.len() >= MAX_FRAMES {
            return arrivals.push(Arrival::GaveUp(Reason::Budget));
        }
        if let Some(contract) = self.contracts.filter(|_| !state.frames.is_empty()).and_then(|all| all.get(func)) {
            self.runner.budget.spend(4);
            if let Some(reached) = self.runner.with(&mut state, |machine| contract.fit(machine, &args)) {
                self.runner.budget.spend(4 * reached.len());
                return self.runner.split(state, arrivals, |machine| contract.apply(machine, func, &reached));
            }
            if contract.is_hopeless() {
                self.skipped.get_or_insert(func);
                return self.runner.skip_call(state, func, arrivals);
            }
        }
        if !self.is_summarised(&state, func) {
            self.runner.with(&mut state, |machine| machine.enter(func, args));
            return self.runner.run(state, arrivals);
        }
        let is_recursive =
            self.runner.program.is_recursive[func.index()] || state.frames.iter().any(|frame| frame.func == func);
        let frames = state.frames.clone();
        // The cheap strategy also lets one general entry serve for many calls.
        let generalises = is_recursive || !self.strategy.keeps_flags;
        let outcome = self.runner.suspend(
            state,
            func,
            args,
            &self.strategy,
            if is_recursive { Depth::Full } else { Depth::Light },
        );
        self.raise_observed(&frames);
        let Ok((mut caller, entry, kept)) = outcome else { return };
        let Some((callee, values)) = self.context_for(func, entry, generalises, is_recursive) else {
            return arrivals.push(Arrival::GaveUp(Reason::Recursion));
        };
        caller.bind(values, &kept);
        let known: Vec<Graph> = self.contexts[callee]
            .exits
            .entries
            .iter()
            .filter(|exit| !exit.is_new)
            .map(|exit| exit.graph.clone())
            .collect();
        known.iter().for_each(|exit| self.resume(&caller, func, exit, arrivals));
        self.contexts[callee].waiting.push((context, caller));
    }

    pub(super) fn resume(&mut self, caller: &Suspended, func: FuncId, exit: &Graph, arrivals: &mut Vec<Arrival>) {
        self.runner.budget.spend(4 + exit.capacity());
        if let Ok((state, values)) = caller.graft(exit, self.runner.program.function(func).returns.len(), |path| path) {
            let next = self.runner.resume(state, values, arrivals);
            arrivals.push(next);
        }
    }

    /// A context whose entry includes `entry`, with the values of its symbols.
    pub(super) fn find_context(
        &mut self,
        func: FuncId,
        entry: &Graph,
        generalises: bool,
    ) -> Option<(usize, Vec<Option<Term>>)> {
        (1..self.contexts.len()).filter(|&index| self.contexts[index].func == func).find_map(|index| {
            let known = &self.contexts[index].entry.graph;
            (generalises || known.is_identical(entry)).then(|| Some((index, self.runner.covers(known, entry)?)))?
        })
    }

    fn context_for(
        &mut self,
        func: FuncId,
        entry: Graph,
        generalises: bool,
        is_recursive: bool,
    ) -> Option<(usize, Vec<Option<Term>>)> {
        if let Some(found) = self.find_context(func, &entry, generalises) {
            return Some(found);
        }
        let same: Vec<usize> =
            (1..self.contexts.len()).rev().filter(|&index| self.contexts[index].func == func).collect();
        if is_recursive && same.len() >= MAX_RECURSIVE_CONTEXTS {
            return None;
        }
        let thresholds = &self.runner.program.flow(func).thresholds;
        let joining = self.joining(same.len(), Some(thresholds));
        let joining = Joining { keeps_flags: joining.keeps_flags || !is_recursive, ..joining };
        let mut open = same.into_iter().filter(|&index| generalises && !self.contexts[index].is_superseded);
        let joined = open.find_map(|index| {
            let joined = self.runner.join(&self.contexts[index].entry, &entry, joining)?;
            Some((index, self.runner.covers(&joined.graph, &entry)?, joined))
        });
        let (general, values) = match joined {
            Some((index, values, joined)) => {
                self.contexts[index].is_superseded = true;
                (joined, values)
            }
            None => {
                let identity =
                    (0..entry.store().symbol_count() as u32).map(|index| Some(crate::num::Sym(index).into())).collect();
                (Entry { graph: entry, round: 0, is_new: false }, identity)
            }
        };
        self.contexts.push(Context {
            func,
            entry: general,
            exits: Table::default(),
            waiting: Vec::new(),
            is_superseded: false,
        });
        let index = self.contexts.len() - 1;
        let state = self.start_of(index);
        self.schedule(index, state);
        Some((index, values))
    }

    /// The first state of a context.
    pub(super) fn start_of(&mut self, context: usize) -> State {
        let Context { func, entry, .. } = &self.contexts[context];
        let (func, mut state) = (*func, State::new(entry.graph.clone()));
        pin_numbers(&mut state.graph);
        let args = take_values(&mut state.graph, self.runner.program.function(func).params.len());
        state.graph.roots.retain(|entry| entry.0.frame == 0);
        self.runner.with(&mut state, |machine| machine.enter(func, args));
        state
    }

    fn add_exit(&mut self, context: usize, mut state: State, values: Vec<Val>) {
        hold_values(&mut state.graph, values);
        let func = self.contexts[context].func;
        let is_recursive = self.runner.program.is_recursive[func.index()];
        let mut exits = std::mem::take(&mut self.contexts[context].exits);
        let count = exits.entries.len();
        if let Some(graph) = self.normalised(state, self.depth(count, Depth::Full)) {
            let thresholds = &self.runner.program.flow(func).thresholds;
            let joining =
                Joining { keeps_flags: count <= 2 * CROWD, ..self.joining(count, is_recursive.then_some(thresholds)) };
            self.runner.insert(&mut exits, graph, Some(joining));
        }
        self.is_overwhelmed(&exits);
        self.contexts[context].exits = exits;
    }

    /// Resumes the callers with the exits that they have not seen.
    fn publish_exits(&mut self, context: usize) {
        let Context { func, exits, waiting, .. } = &mut self.contexts[context];
        let fresh: Vec<Graph> = exits
            .entries
            .iter_mut()
            .filter_map(|exit| std::mem::take(&mut exit.is_new).then(|| exit.graph.clone()))
            .collect();
        let (func, waiting) = (*func, if fresh.is_empty() { Vec::new() } else { waiting.clone() });
        for (caller_context, caller) in waiting {
            let mut arrivals = Vec::new();
            fresh.iter().for_each(|exit| self.resume(&caller, func, exit, &mut arrivals));
            for arrival in arrivals {
                match arrival {
                    Arrival::Meeting(state) => self.schedule(caller_context, state),
                    other => self.arrive(caller_context, vec![other]),
                }
            }
        }
    }
}
