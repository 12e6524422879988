//! Where states meet: after branches and calls, and at loop heads.

use super::alarm::Alarm;
use super::fixpoint::{Fixpoint, LoopHead};
use super::normalise::Depth;
use super::table::{Entry, Joining, Table};
use crate::exec::{Frames, Reason, State};
use crate::facts::Frame;
use crate::join::Tolerance;

/// More states than this at one point are joined at any cost.
pub(super) const CROWD: usize = 8;
const MAX_STATES: usize = 400;
/// A loop that adds this many blocks that do not fold builds something other than lists.
const MAX_GROWTH: usize = 24;

impl Fixpoint<'_> {
    /// Whether all memory is supplied. Its states multiply with each test, and lose little by a join.
    fn is_one_function(&self) -> bool {
        self.runner.tuning.world.supplies_globals()
    }

    /// A function alone keeps states apart only while it can afford to: a coarse proof is worth more than none.
    fn crowd(&self) -> usize {
        let is_hurried = self.is_one_function() && !self.strategy.keeps_flags && self.runner.budget.has_spent_part(4);
        if is_hurried && !self.alarms.iter().any(Alarm::blocks_proof) { 1 } else { CROWD }
    }

    /// How to join at a point with `count` states.
    pub(super) fn joining<'t>(&self, count: usize, thresholds: Option<&'t [i128]>) -> Joining<'t> {
        let (strategy, is_one_function) = (self.strategy, self.is_one_function());
        let is_crowded = count > if is_one_function && !strategy.keeps_flags { self.crowd() } else { 6 * CROWD };
        Joining {
            tolerance: match (is_one_function, is_crowded) {
                (true, true) => Tolerance::Blur,
                (true, false) => Tolerance::Comparable,
                (false, _) => strategy.tolerance,
            },
            keeps_flags: (strategy.keeps_flags || thresholds.is_none() || is_one_function) && !is_crowded,
            is_relational: strategy.is_relational,
            keeps_rounds: false,
            is_entering: false,
            thresholds,
        }
    }

    pub(super) fn depth(&self, count: usize, at_least: Depth) -> Depth {
        if self.is_one_function() && count > 2 * self.crowd() { Depth::Thorough } else { at_least }
    }

    /// How to join `count` states outside a loop head. A few stay apart.
    fn joining_after_branch(&self, count: usize) -> Option<Joining<'static>> {
        let few = if self.is_one_function() { self.crowd().min(2) } else { CROWD };
        if count <= if self.strategy.keeps_flags { 2 * few } else { few } {
            return None;
        }
        let joining = self.joining(count, None);
        let may_blur = count > self.crowd() && self.is_one_function();
        Some(if may_blur { joining } else { Joining { tolerance: Tolerance::Comparable, ..joining } })
    }

    /// Merges the states that reach a point together. Nothing is kept, since every cycle has a loop head.
    pub(super) fn meet(&mut self, states: Vec<State>) -> Vec<State> {
        if states.len() < 2 {
            return states;
        }
        let (frames, count) = (states[0].frames.clone(), states.len());
        let joining = self.joining_after_branch(count);
        let mut table = Table::default();
        for state in states {
            if let Some(graph) = self.normalised(state, self.depth(count, Depth::Light)) {
                self.runner.insert(&mut table, graph, joining);
            }
            if self.is_overwhelmed(&table) {
                return Vec::new();
            }
        }
        table.entries.into_iter().map(|entry| State::at(frames.clone(), entry.graph)).collect()
    }

    /// Gives up if the budget has run out, or if `table` shows that the states will not settle.
    pub(super) fn is_overwhelmed(&mut self, table: &Table) -> bool {
        let smallest = table.entries.first().map_or(0, |entry| entry.graph.capacity());
        let has_grown = |entry: &Entry| {
            entry.graph.objects().filter(|(_, object)| object.is_heap()).count() > smallest + MAX_GROWTH
        };
        if let Err(reason) = self.runner.budget.check() {
            self.give_up(reason);
        } else if table.entries.len() > MAX_STATES {
            self.give_up(Reason::Budget);
        } else if table.entries.last().is_some_and(has_grown) {
            self.give_up(Reason::Shape);
        }
        self.gave_up.is_some()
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

    /// Adds `states` to those known at a loop head, and returns what is new there.
    pub(super) fn meet_at_loop(&mut self, context: usize, frames: Frames, states: Vec<State>) -> Vec<State> {
        let thresholds = self.thresholds(&frames);
        let walks_table = frames.last().is_some_and(|&head| self.walks_table(head));
        let head = LoopHead { context, frames };
        let mut table = self.tables.remove(&head).unwrap_or_default();
        for state in states {
            let count = table.entries.len();
            let joining = Joining {
                // What comes from outside has been widened by the loop around, which knows its own bounds.
                is_entering: state.trail.has_entered_loop && !head.frames.is_empty(),
                keeps_rounds: walks_table && count <= 6 * CROWD,
                ..self.joining(count, Some(&thresholds))
            };
            if let Some(graph) = self.normalised(state, self.depth(count, Depth::Full)) {
                self.runner.insert(&mut table, graph, Some(joining));
            }
            if self.is_overwhelmed(&table) {
                break;
            }
        }
        let fresh = table.take_new().into_iter().filter_map(|graph| self.runner.with_bounded_lists(graph));
        let states = fresh.map(|graph| State::at(head.frames.clone(), graph)).collect();
        self.tables.insert(head, table);
        states
    }
}
