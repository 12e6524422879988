//! Calls: by a contract, inline, or through the cache of contexts.

use super::context::{Context, Waiting};
use super::fixpoint::Fixpoint;
use super::meet::CROWD;
use super::normalise::Depth;
use super::suspend::{Suspended, pin_numbers};
use super::table::{Entry, Joining, identity};
use crate::contract::Weight;
use crate::exec::{Arrival, Reason, State, hold_values, take_values};
use crate::graph::{Graph, Val};
use crate::ir::FuncId;
use crate::num::Substitution;

const MAX_FRAMES: usize = 48;
const MAX_RECURSIVE_CONTEXTS: usize = 48;

/// Which calls may share a context.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sharing {
    /// Those whose entries are the same.
    Identical,
    /// Those whose entries have a join that keeps flags apart.
    General,
    /// Any whose entries have a join, so that the contexts come to an end.
    Recursive,
}

/// A context whose entry includes that of a call.
pub struct Covering {
    pub context: usize,
    /// The values of its symbols in that call.
    pub values: Substitution,
}

impl Fixpoint<'_> {
    fn is_recursive_call(&self, state: &State, func: FuncId) -> bool {
        self.runner.program.is_recursive[func.index()] || state.frames.iter().any(|frame| frame.func == func)
    }

    /// Whether calls of `func` go through a context, and not inline.
    pub fn is_summarised(&self, state: &State, func: FuncId) -> bool {
        let is_cached = self.strategy.caches_calls
            && !self.client.runs_code_at_exit()
            && !self.runner.tuning.world.is_open()
            && self.runner.program.flow(func).has_loop();
        !state.frames.is_empty() && (is_cached || self.is_recursive_call(state, func))
    }

    pub(super) fn call(
        &mut self,
        context: usize,
        mut state: State,
        func: FuncId,
        args: Vec<Val>,
        arrivals: &mut Vec<Arrival>,
    ) {
        if state.frames.len() >= MAX_FRAMES {
            return arrivals.push(Arrival::GaveUp(Reason::Budget));
        }
        let is_from_outside = state.frames.is_empty();
        if let Some(contract) = self.contracts.filter(|_| !is_from_outside).and_then(|all| all.get(func)) {
            let is_foreign = self.runner.program.is_foreign(func);
            if self.applies_contracts || is_foreign && contract.weight == Weight::Heavy {
                let Some(unfit) = contract.call_in_proof(&mut self.runner, state, func, &args, arrivals) else {
                    return;
                };
                state = unfit;
            }
            // Another file's function that is not proved is taken on trust, as it is when that file is not seen.
            if !contract.is_proved && is_foreign && contract.weight > Weight::Light {
                return self.runner.skip_call(state, func, arrivals);
            }
            // Running it would only spend the budget, with no proof to come of it.
            if !contract.is_proved && self.applies_contracts && contract.weight == Weight::Heavy {
                self.skipped.get_or_insert(func);
                return self.runner.skip_call(state, func, arrivals);
            }
        }
        if self.is_summarised(&state, func) {
            return self.call_through_context(context, state, func, args, arrivals);
        }
        self.runner.with(&mut state, |machine| machine.enter(func, args));
        self.runner.run(state, arrivals);
    }

    fn call_through_context(
        &mut self,
        context: usize,
        state: State,
        func: FuncId,
        args: Vec<Val>,
        arrivals: &mut Vec<Arrival>,
    ) {
        let (sharing, depth) = match self.is_recursive_call(&state, func) {
            true => (Sharing::Recursive, Depth::Full),
            false if self.strategy.keeps_flags => (Sharing::Identical, Depth::Light),
            false => (Sharing::General, Depth::Light),
        };
        let frames = state.frames.clone();
        let outcome = self.runner.suspend(state, func, args, &self.strategy, depth);
        self.raise_observed(&frames);
        let Ok((mut caller, entry, kept)) = outcome else { return };
        let found = self.find_context(func, &entry, sharing).or_else(|| self.add_context(func, entry, sharing));
        let Some(Covering { context: callee, values }) = found else {
            return arrivals.push(Arrival::GaveUp(Reason::Recursion));
        };
        caller.bind(values, &kept);
        let published = self.contexts[callee].exits.entries.iter().filter(|exit| !exit.is_new);
        for exit in published.map(|exit| exit.graph.clone()).collect::<Vec<_>>() {
            self.resume(&caller, func, &exit, arrivals);
        }
        self.contexts[callee].waiting.push(Waiting { context, caller });
    }

    pub fn resume(&mut self, caller: &Suspended, func: FuncId, exit: &Graph, arrivals: &mut Vec<Arrival>) {
        self.runner.budget.spend(4 + exit.capacity());
        if let Ok((state, values)) = caller.graft(exit, self.runner.program.function(func).returns.len(), |path| path) {
            let next = self.runner.resume(state, values, arrivals);
            arrivals.push(next);
        }
    }

    fn contexts_of(&self, func: FuncId) -> Vec<usize> {
        (1..self.contexts.len()).filter(|&index| self.contexts[index].func == func).collect()
    }

    pub fn find_context(&mut self, func: FuncId, entry: &Graph, sharing: Sharing) -> Option<Covering> {
        self.contexts_of(func).into_iter().find_map(|context| {
            let known = &self.contexts[context].entry.graph;
            if sharing == Sharing::Identical && !known.is_identical(entry) {
                return None;
            }
            Some(Covering { context, values: self.runner.covers(known, entry)? })
        })
    }

    /// Starts a context for `entry`, unless a recursion has made too many.
    fn add_context(&mut self, func: FuncId, entry: Graph, sharing: Sharing) -> Option<Covering> {
        let earlier = self.contexts_of(func);
        if sharing == Sharing::Recursive && earlier.len() >= MAX_RECURSIVE_CONTEXTS {
            return None;
        }
        let (general, values) = self.generalise(func, &earlier, &entry, sharing).unwrap_or_else(|| {
            let values = identity(&entry);
            (Entry::unjoined(entry), values)
        });
        self.contexts.push(Context::new(func, general));
        let context = self.contexts.len() - 1;
        let state = self.start_of(context);
        self.schedule(context, state);
        Some(Covering { context, values })
    }

    /// The join of `entry` with the latest of the `earlier` contexts that has one, which it supersedes.
    fn generalise(
        &mut self,
        func: FuncId,
        earlier: &[usize],
        entry: &Graph,
        sharing: Sharing,
    ) -> Option<(Entry, Substitution)> {
        let mut joining = self.joining(earlier.len(), Some(&self.runner.program.flow(func).thresholds));
        match sharing {
            Sharing::Identical => return None,
            Sharing::General => joining.keeps_flags = true,
            Sharing::Recursive => {}
        }
        earlier.iter().rev().find_map(|&index| {
            let context = Some(&mut self.contexts[index]).filter(|context| !context.is_superseded)?;
            let joined = self.runner.join(&context.entry, entry, joining)?;
            let values = self.runner.covers(&joined.graph, entry)?;
            context.is_superseded = true;
            Some((joined, values))
        })
    }

    /// The first state of a context.
    pub fn start_of(&mut self, context: usize) -> State {
        let Context { func, entry, .. } = &self.contexts[context];
        let (func, mut state) = (*func, State::new(entry.graph.clone()));
        pin_numbers(&mut state.graph);
        let count =
            state.graph.roots.last().filter(|(key, _)| key.frame > 0).map_or(0, |(key, _)| key.reg as usize + 1);
        let args = take_values(&mut state.graph, count);
        state.graph.roots.retain(|(key, _)| key.frame == 0);
        self.runner.with(&mut state, |machine| machine.enter_apart(func, args));
        state
    }

    pub(super) fn add_exit(&mut self, context: usize, mut state: State, values: Vec<Val>) {
        hold_values(&mut state.graph, values);
        let (program, func) = (self.runner.program, self.contexts[context].func);
        let mut exits = std::mem::take(&mut self.contexts[context].exits);
        let count = exits.entries.len();
        if let Some(graph) = self.normalised(state, self.depth(count, Depth::Full)) {
            let thresholds = program.is_recursive[func.index()].then_some(&program.flow(func).thresholds[..]);
            let joining = Joining { keeps_flags: count <= 2 * CROWD, ..self.joining(count, thresholds) };
            self.runner.insert(&mut exits, graph, Some(joining));
        }
        self.is_overwhelmed(&exits);
        self.contexts[context].exits = exits;
    }

    /// Resumes the callers with the exits that they have not seen.
    pub(super) fn publish_exits(&mut self, callee: usize) {
        let fresh = self.contexts[callee].exits.take_new();
        if fresh.is_empty() {
            return;
        }
        let func = self.contexts[callee].func;
        for Waiting { context, caller } in self.contexts[callee].waiting.clone() {
            let mut arrivals = Vec::new();
            fresh.iter().for_each(|exit| self.resume(&caller, func, exit, &mut arrivals));
            for arrival in arrivals {
                match arrival {
                    Arrival::Meeting(state) => self.schedule(context, state),
                    other => self.arrive(context, vec![other]),
                }
            }
        }
    }
}
