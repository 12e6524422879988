//! Bringing a state into the form in which it is compared with others.

use super::strategy::Strategy;
use crate::abstraction::{fold_arrays, fold_buckets, fold_lists, forget_loose_cells, forget_supplied};
use crate::exec::{Runner, State};
use crate::graph::{Graph, ObjId, ObjSet, RootKey, Val};
use crate::ir::Reg;
use crate::num::{Condition, Infeasible, Sym, Term};
use crate::report::Assumption;

/// How much to abstract.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Depth {
    /// Where branches meet: only supplied memory is forgotten.
    Light,
    /// At a loop head: lists and arrays are folded too.
    Full,
    /// Where there are too many states: own blocks that only supplied memory holds are forgotten too.
    Thorough,
}

impl Runner<'_> {
    /// Drops the dead variables of every frame, except where that would lose a block before C does.
    pub fn drop_dead_variables(&self, state: &mut State) {
        let mut dead: Vec<(RootKey, Val)> = Vec::new();
        for (depth, &frame) in state.frames.iter().enumerate() {
            let (function, flow) = (self.program.function(frame.func), self.program.flow(frame.func));
            // A block that a variable holds when the program exits is no leak, however long ago it was last used.
            let ends_in_exit = !flow.can_return[frame.block.index()] && self.program.options.entry.is_some();
            let is_caller = depth + 1 < state.frames.len();
            let live = flow.live_at(function, frame.block, frame.index as usize + usize::from(is_caller));
            let is_dead =
                |reg: Reg| reg.index() < function.regs.len() && !live[reg.index()] && !flow.is_local[reg.index()];
            dead.extend(state.graph.roots.extract_if(.., |(key, value)| {
                key.frame == depth as u32 + 1 && is_dead(Reg(key.reg)) && !(ends_in_exit && value.target().is_some())
            }));
        }
        let graph = &mut state.graph;
        dead.retain(|(_, value)| value.target().is_some_and(|id| graph[id].is_heap() && graph[id].is_alive));
        if dead.is_empty() {
            return;
        }
        let mut seen = ObjSet::default();
        graph.reach(&mut seen, graph.root_targets().chain(graph.anchors()));
        for (key, value) in dead {
            if value.target().is_some_and(|id| !seen.contains(id)) {
                graph.reach(&mut seen, value.target());
                graph.set_root(key, value);
            }
        }
    }

    /// Folds and forgets. Over-approximates.
    pub fn abstract_graph(
        &mut self,
        graph: &mut Graph,
        variables: &[ObjId],
        strategy: &Strategy,
        depth: Depth,
    ) -> Result<(), Infeasible> {
        self.budget.spend(4 + graph.capacity());
        graph.settle_numbers(!self.tuning.is_unbounded)?;
        forget_loose_cells(graph);
        forget_supplied(graph, variables, depth == Depth::Thorough);
        if depth > Depth::Light {
            if strategy.lists.lengths {
                graph.remove_surely_empty();
            }
            let before = graph.capacity();
            let mut same_paths = fold_lists(graph, strategy.lists);
            same_paths.extend(fold_buckets(graph));
            fold_arrays(graph, strategy.arrays);
            same_paths.drain(..).for_each(|(first, second)| self.seen.footprint.unify(first, second));
            self.budget.spend(before);
        }
        Ok(())
    }

    /// Assumes that no segment is so long that a 32-bit count of it wraps. `None` if one must be.
    pub fn with_bounded_lists(&mut self, mut graph: Graph) -> Option<Graph> {
        let top_level = graph.objects().filter(|(_, object)| object.owner.is_none() && !self.tuning.is_unbounded);
        let lengths: Vec<Term> = top_level.filter_map(|(_, object)| object.summary.as_ref()?.len.clone()).collect();
        let total = lengths.iter().fold(Term::ZERO, |sum, len| &sum + len);
        if !lengths.is_empty() {
            self.seen.assume(Assumption::ShortLists);
            graph.store_mut().assume(&Condition::less(&total, &Term::int(1 << 28))).ok()?;
        }
        Some(graph)
    }

    /// Leaks go to the observations. Returns the former names of the symbols, as [`Graph::canonicalise`] does.
    pub fn normalise(&mut self, state: &mut State, strategy: &Strategy, depth: Depth) -> Result<Vec<Sym>, Infeasible> {
        self.prepare(state, strategy, depth)?;
        let kept = state.graph.canonicalise();
        debug_assert_eq!(state.graph.check(), Ok(()));
        Ok(kept)
    }

    /// All of [`Runner::normalise`] but the renaming.
    pub fn prepare(&mut self, state: &mut State, strategy: &Strategy, depth: Depth) -> Result<(), Infeasible> {
        self.drop_dead_variables(state);
        self.with(state, |machine| {
            machine.find_leaks();
            // What is forgotten now can no longer be audited on return.
            if machine.is_open() {
                machine.audit_double_links();
            }
        });
        let variables: Vec<ObjId> = state.graph.root_targets().collect();
        self.abstract_graph(&mut state.graph, &variables, strategy, depth)
    }
}
