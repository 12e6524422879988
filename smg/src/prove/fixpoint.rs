//! The proof: all reachable states, made finite by abstraction and joins.

use super::alarm::Alarm;
use super::context::{Context, OUTERMOST};
use super::normalise::Depth;
use super::strategy::Strategy;
use super::table::{Entry, Table};
use crate::contract::Contracts;
use crate::exec::{Arrival, Client, Fault, Frames, Reason, Runner, State, Tuning};
use crate::facts::{Frame, Program};
use crate::graph::{Graph, Object};
use crate::ir::{FuncId, Operand, SpanId};
use crate::models;
use crate::report::Kind;
use smallvec::SmallVec;
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

/// The steps that a fixpoint may take.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub total: u64,
    /// To go on collecting alarms after the first that rules out a proof.
    pub after_alarm: u64,
}

/// With no frames: between the calls of a module's client.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct LoopHead {
    pub context: usize,
    pub frames: Frames,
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
    pub tables: BTreeMap<LoopHead, Table>,
    /// A callee that is not proved was passed over as unknown code, so this is no proof either.
    pub skipped: Option<FuncId>,
    pub contracts: Option<&'f dyn Contracts>,
    /// They are applied wherever they fit. Otherwise only the costly functions of other files are not run.
    pub applies_contracts: bool,
    pub client: &'f dyn Client,
    steps_after_alarm: u64,
    pending: BTreeMap<Turn, Vec<State>>,
}

impl<'f> Fixpoint<'f> {
    pub fn new(
        program: &'f Program<'f>,
        client: &'f dyn Client,
        strategy: Strategy,
        allowance: Allowance,
    ) -> Fixpoint<'f> {
        let world = client.world();
        let Strategy { is_relational, unrolls, audits_callers, .. } = strategy;
        let tuning = Tuning { is_relational, unrolls, audits_callers, ..Tuning::proof(world) };
        Fixpoint {
            runner: Runner::new(program, tuning, allowance.total, models::run),
            strategy,
            alarms: BTreeSet::new(),
            gave_up: None,
            can_finish: false,
            contexts: vec![Context::new(client.function(), Entry::unjoined(program.initial_graph(world)))],
            tables: BTreeMap::new(),
            skipped: None,
            contracts: None,
            applies_contracts: true,
            client,
            steps_after_alarm: allowance.after_alarm,
            pending: BTreeMap::new(),
        }
    }

    /// Whether any kept state has a list or an array, so that another strategy could tell more.
    pub fn has_contents(&self) -> bool {
        let is_scalar =
            |object: &Object| object.size.as_ref().and_then(|size| size.as_int()).is_some_and(|size| size <= 8);
        let at_loops = self.tables.values().flat_map(|table| &table.entries);
        let mut entries = at_loops.chain(self.contexts.iter().map(|context| &context.entry));
        entries.any(|entry| entry.graph.objects().any(|(_, object)| object.summary.is_some() || !is_scalar(object)))
    }

    /// Ends the fixpoint. The first reason stands.
    pub(super) fn give_up(&mut self, reason: Reason) {
        self.gave_up.get_or_insert(reason);
    }

    pub fn is_proof(&self) -> bool {
        self.gave_up.is_none() && self.skipped.is_none() && !self.alarms.iter().any(Alarm::blocks_proof)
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
            self.schedule(OUTERMOST, State::new(self.contexts[OUTERMOST].entry.graph.clone()));
        }
        while let Some((turn, states)) = self.pending.pop_first().filter(|_| self.gave_up.is_none()) {
            let Reverse(context) = turn.context;
            let is_loop_head = turn.frames.last().is_none_or(|top| self.runner.program.is_loop_head(*top));
            let states = if is_loop_head { self.meet_at_loop(context, turn.frames, states) } else { self.meet(states) };
            let mut arrivals = Vec::new();
            for state in states {
                self.runner.proceed(self.client, state, &mut arrivals);
            }
            self.arrive(context, arrivals);
            if let Err(reason) = self.runner.budget.check() {
                self.give_up(reason);
            }
            if self.runner.budget.used() > pause && self.gave_up.is_none() && !self.pending.is_empty() {
                self.runner.budget.pause();
                return false;
            }
        }
        self.pending.clear();
        if let Some(callback) = self.runner.seen.callback {
            let name = &self.runner.program.function(callback).name;
            self.give_up(Reason::Unsupported(format!("a library that calls '{name}'")));
        }
        true
    }

    pub(super) fn schedule(&mut self, context: usize, state: State) {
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
        let depth = program.home_frame(frames);
        let func = frames.get(depth).map_or(self.client.function(), |frame| frame.func);
        let span = if depth + 1 < frames.len() { program.span(frames[depth]) } else { span };
        let is_excluded = fault.is_excludable() && self.runner.tuning.world.is_open();
        let subject = match (fault.subject, frames.last()) {
            (Some(Operand::Reg(reg)), Some(&frame)) if depth + 1 == frames.len() => Some((frame, reg)),
            _ => None,
        };
        let alarm = Alarm { kind: fault.kind, func, span, is_excluded, subject };
        if alarm.blocks_proof() && (alarm.kind != Kind::Leak || !program.options.termination) {
            self.runner.budget.cut_to(self.steps_after_alarm);
        }
        self.alarms.insert(alarm);
    }

    pub(super) fn raise_observed(&mut self, frames: &[Frame]) {
        let program = self.runner.program;
        let span = frames.last().map_or(program.function(self.client.function()).span, |&frame| program.span(frame));
        std::mem::take(&mut self.runner.seen.faults).iter().for_each(|fault| self.raise(frames, fault, span));
    }

    /// The canonical graph of a state, unless it proves infeasible.
    pub(super) fn normalised(&mut self, mut state: State, depth: Depth) -> Option<Graph> {
        let outcome = self.runner.normalise(&mut state, &self.strategy, depth);
        self.raise_observed(&state.frames);
        outcome.ok().map(|_| state.graph)
    }

    pub(super) fn arrive(&mut self, context: usize, mut arrivals: Vec<Arrival>) {
        while !arrivals.is_empty() {
            for arrival in std::mem::take(&mut arrivals) {
                match arrival {
                    Arrival::Meeting(state) => self.schedule(context, state),
                    Arrival::Call(state, func, args) => self.call(context, state, func, args, &mut arrivals),
                    Arrival::Returned(state, values) if context == OUTERMOST => {
                        self.can_finish = true;
                        self.client.returned(&mut self.runner, state, values, &mut arrivals);
                    }
                    Arrival::Returned(state, values) => self.add_exit(context, state, values),
                    Arrival::Exit(state) if self.client.runs_code_at_exit() => match context {
                        OUTERMOST => self.client.exited(&mut self.runner, state, &mut arrivals),
                        _ => self.give_up(Reason::Unsupported("destructors after an exit from a recursion".into())),
                    },
                    Arrival::Exit(mut state) | Arrival::Abort(mut state) => {
                        self.can_finish = true;
                        self.runner.with(&mut state, |machine| machine.find_leaks());
                        self.raise_observed(&state.frames);
                    }
                    Arrival::Fault(state, fault, span) => self.raise(&state.frames, &fault, span),
                    Arrival::GaveUp(reason) => self.give_up(reason),
                }
            }
        }
        if context != OUTERMOST && !self.pending.keys().any(|turn| turn.context == Reverse(context)) {
            self.publish_exits(context);
        }
    }
}
