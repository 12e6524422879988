//! The locations and transitions of a fixpoint.
//!
//! Each kept state is a location, and its symbols are the variables. Running it once more, without merging, to the
//! next kept states gives the transitions: the path's constraints are the guard, and the match with the target
//! gives the updates. The system over-approximates, except in the transitions marked exact.

use super::constraints::{Builder, Source};
use super::{supplied, variables};
use crate::exec::{Arrival, State};
use crate::facts::Frame;
use crate::graph::{Content, Fill, Graph, Val};
use crate::ir::{FuncId, MemberId};
use crate::num::{Store, Substitution, Sym, Term};
use crate::prove::{Covering, Depth, Entry, Fixpoint, LoopHead, OUTERMOST, Sharing, identity, restate};
use crate::termination::{Its, Location, Transition};
use std::collections::{BTreeMap, BTreeSet};

pub struct System {
    pub its: Its,
    /// The loop head or function entry of each location; none for the start.
    pub frames: Vec<Option<Frame>>,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Node {
    Start,
    Loop { head: LoopHead, index: usize },
    Call(usize),
}

const MAX_TRANSITIONS: usize = 1500;

struct Extractor<'e> {
    fixpoint: Fixpoint<'e>,
    system: System,
    locations: BTreeMap<Node, usize>,
    pending: Vec<Node>,
    descending: BTreeSet<MemberId>,
}

pub fn extract(mut fixpoint: Fixpoint, steps: u64) -> Option<System> {
    fixpoint.runner.budget.extend(steps);
    let system =
        System { its: Its { locations: vec![Location::default()], transitions: Vec::new() }, frames: vec![None] };
    let descending = supplied::descending_links(fixpoint.runner.program, fixpoint.client.function());
    let mut extractor = Extractor {
        fixpoint,
        system,
        descending,
        locations: BTreeMap::from([(Node::Start, 0)]),
        pending: vec![Node::Start],
    };
    while let Some(node) = extractor.pending.pop() {
        extractor.explore(&node)?;
    }
    Some(extractor.system)
}

fn top_level_syms(store: &Store) -> Vec<Sym> {
    (0..store.symbol_count() as u32).map(Sym).filter(|&sym| store.symbol(sym).depth == 0).collect()
}

/// Whether the values of its symbols are all there is to know about a graph.
fn is_determined(graph: &Graph) -> bool {
    let is_plain = |content: &Content| {
        matches!(
            content,
            Content::Value(Val::Num(_) | Val::Ptr(_)) | Content::Bytes { .. } | Content::Blank(Fill::Zero)
        )
    };
    graph.objects().all(|(_, object)| {
        object.summary.is_none()
            && !object.is_outside()
            && matches!(object.fill, Fill::Uninit | Fill::Zero)
            && object.pieces.iter().all(|piece| is_plain(&piece.content) && !piece.tag.is_element)
    })
}

/// Whether the match of two graphs has dropped nothing that one holds.
fn has_same_fields(left: &Graph, right: &Graph) -> bool {
    let outline =
        |graph: &Graph| (graph.roots.len(), graph.objects().map(|(_, object)| object.pieces.len()).collect::<Vec<_>>());
    outline(left) == outline(right)
}

impl Extractor<'_> {
    fn state_of(&mut self, node: &Node) -> (usize, State) {
        match node {
            Node::Start => (OUTERMOST, State::new(self.fixpoint.contexts[OUTERMOST].entry.graph.clone())),
            Node::Call(context) => (*context, self.fixpoint.start_of(*context)),
            Node::Loop { head, index } => {
                let graph = self.fixpoint.tables[head].entries[*index].graph.clone();
                (head.context, State::at(head.frames.clone(), graph))
            }
        }
    }

    fn location_of(&mut self, node: Node) -> usize {
        if let Some(&known) = self.locations.get(&node) {
            return known;
        }
        let (_, state) = self.state_of(&node);
        let program = self.fixpoint.runner.program;
        let mut variables = variables::describe(program, &state, &top_level_syms(state.graph.store()));
        variables.extend(supplied::describe(program, &state));
        self.system.its.locations.push(Location { variables });
        self.system.frames.push(state.frames.last().copied());
        self.locations.insert(node.clone(), self.system.frames.len() - 1);
        self.pending.push(node);
        self.system.frames.len() - 1
    }

    fn explore(&mut self, node: &Node) -> Option<()> {
        let (context, state) = self.state_of(node);
        let source = Source {
            location: self.locations[node],
            context,
            graph: state.graph.clone(),
            syms: top_level_syms(state.graph.store()),
        };
        let mut arrivals = Vec::new();
        self.fixpoint.runner.proceed(self.fixpoint.client, state, &mut arrivals);
        while let Some(arrival) = arrivals.pop() {
            if self.fixpoint.runner.budget.check().is_err() || self.system.its.transitions.len() >= MAX_TRANSITIONS {
                return None;
            }
            match arrival {
                Arrival::Meeting(state) if self.fixpoint.runner.program.is_loop_head(state.frame()) => {
                    self.reach_loop(&source, state)
                }
                Arrival::Meeting(state) => self.fixpoint.runner.run(state, &mut arrivals),
                Arrival::Call(state, func, args) if self.fixpoint.is_summarised(&state, func) => {
                    self.reach_call(&source, state, func, args, &mut arrivals)?
                }
                Arrival::Call(mut state, func, args) => {
                    self.fixpoint.runner.with(&mut state, |machine| machine.enter(func, args));
                    self.fixpoint.runner.run(state, &mut arrivals);
                }
                Arrival::Returned(state, values) if context == OUTERMOST => {
                    self.fixpoint.client.returned(&mut self.fixpoint.runner, state, values, &mut arrivals)
                }
                Arrival::Exit(state) if self.fixpoint.client.runs_code_at_exit() => {
                    self.fixpoint.client.exited(&mut self.fixpoint.runner, state, &mut arrivals)
                }
                // The fixpoint has shown that no state reaches a fault that matters.
                Arrival::Returned(..) | Arrival::Exit(_) | Arrival::Abort(_) | Arrival::Fault(..) => {}
                Arrival::GaveUp(_) => return None,
            }
        }
        Some(())
    }

    fn reach_loop(&mut self, source: &Source, mut state: State) {
        let before = state.clone();
        let (runner, strategy) = (&mut self.fixpoint.runner, &self.fixpoint.strategy);
        let prepared = runner.prepare(&mut state, strategy, Depth::Full);
        runner.seen.faults.clear();
        if prepared.is_err() {
            return;
        }
        let path = state.graph.clone();
        let kept = state.graph.canonicalise();
        let head = LoopHead { context: source.context, frames: state.frames.clone() };
        let table = self.fixpoint.tables.entry(head.clone()).or_default();
        let found = table
            .entries
            .iter()
            .enumerate()
            .find_map(|(index, entry)| Some((index, runner.covers(&entry.graph, &state.graph)?)));
        // The fixpoint may have merged this path with others into another form. It then becomes a location itself.
        let (index, values) = found.unwrap_or_else(|| {
            table.entries.push(Entry::unjoined(state.graph.clone()));
            (table.entries.len() - 1, identity(&state.graph))
        });
        let is_lossless = is_determined(&before.graph) && has_same_fields(&table.entries[index].graph, &state.graph);
        self.add_transition(source, Node::Loop { head, index }, &path, &before, restate(values, &kept), is_lossless);
    }

    fn reach_call(
        &mut self,
        source: &Source,
        state: State,
        func: FuncId,
        args: Vec<Val>,
        arrivals: &mut Vec<Arrival>,
    ) -> Option<()> {
        let mut before = state.clone();
        before.graph.roots.clear();
        before.frames = [Frame::start(func)].into_iter().collect();
        for (param, value) in self.fixpoint.runner.program.function(func).params.iter().zip(&args) {
            before.graph.set_root(before.key(param.reg), value.clone());
        }
        let suspended = self.fixpoint.runner.suspend(state, func, args, &self.fixpoint.strategy, Depth::Full);
        self.fixpoint.runner.seen.faults.clear();
        let Ok((mut caller, entry, kept)) = suspended else { return Some(()) };
        let Covering { context, values } = self.fixpoint.find_context(func, &entry, Sharing::General)?;
        caller.bind(values, &kept);
        let is_lossless =
            is_determined(&before.graph) && has_same_fields(&self.fixpoint.contexts[context].entry.graph, &entry);
        self.add_transition(
            source,
            Node::Call(context),
            &caller.state.graph,
            &before,
            caller.bindings.clone(),
            is_lossless,
        );
        caller.state.graph.is_inexact = true;
        let exits: Vec<Graph> =
            self.fixpoint.contexts[context].exits.entries.iter().map(|exit| exit.graph.clone()).collect();
        exits.iter().for_each(|exit| self.fixpoint.resume(&caller, func, exit, arrivals));
        Some(())
    }

    /// `path` holds the constraints, `arrived` is the state before abstraction, and `values` are the target's symbols.
    fn add_transition(
        &mut self,
        source: &Source,
        target: Node,
        path: &Graph,
        arrived: &State,
        values: Substitution,
        is_lossless: bool,
    ) {
        let to = self.location_of(target.clone());
        let (_, target) = self.state_of(&target);
        let store = path.store();
        let mut builder = Builder {
            store,
            source,
            names: BTreeMap::new(),
            next: self.system.its.locations[source.location].variables.len() as u32,
            transition: Transition::default(),
        };
        builder.transition.exact =
            is_lossless && !path.is_inexact && !arrived.trail.is_partial && is_determined(&source.graph);
        for (index, &sym) in source.syms.iter().enumerate() {
            builder.names.insert(sym, Sym(index as u32));
        }
        for sym in top_level_syms(target.graph.store()) {
            builder.transition.exact &= values[sym.index()].is_some();
            let update =
                values[sym.index()].as_ref().map(|value| builder.term(value)).unwrap_or_else(|| builder.fresh());
            builder.transition.updates.push(update);
        }
        let measures = supplied::updates(
            self.fixpoint.runner.program,
            &self.descending,
            &source.graph,
            arrived,
            &target.graph,
            source.syms.len(),
        );
        for measure in measures {
            let value = builder.fresh();
            let bounds: Vec<Term> = measure.bounds(&value, |term| builder.term(term));
            builder.transition.guards.extend(bounds);
            builder.transition.updates.push(value);
        }
        builder.add_constraints();
        self.system.its.transitions.push(Transition { from: source.location, to, ..builder.transition });
    }
}
