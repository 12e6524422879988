//! The states kept at one program point.

use crate::exec::Runner;
use crate::graph::Graph;
use crate::join::{Matching, Tolerance, match_graphs};
use crate::num::{Precision, Substitution, Sym, Term};

pub struct Entry {
    pub graph: Graph,
    /// How many joins made it.
    pub round: u32,
    /// It has changed since it was last run.
    pub is_new: bool,
}

#[derive(Default)]
pub struct Table {
    pub entries: Vec<Entry>,
}

impl Entry {
    /// A state that is run at once, or has been.
    pub fn unjoined(graph: Graph) -> Entry {
        Entry { graph, round: 0, is_new: false }
    }
}

impl Table {
    /// The states that have changed since the last call.
    pub fn take_new(&mut self) -> Vec<Graph> {
        self.entries
            .iter_mut()
            .filter_map(|entry| std::mem::take(&mut entry.is_new).then(|| entry.graph.clone()))
            .collect()
    }
}

/// The values of the symbols of `graph` where it covers itself.
pub fn identity(graph: &Graph) -> Substitution {
    (0..graph.store().symbol_count() as u32).map(|index| Some(Sym(index).into())).collect()
}

/// When and how to join.
#[derive(Clone, Copy)]
pub struct Joining<'a> {
    pub tolerance: Tolerance,
    pub keeps_flags: bool,
    pub keeps_rounds: bool,
    pub is_relational: bool,
    /// The new state comes into a loop from outside, so it is no round of that loop.
    pub is_entering: bool,
    /// Absent where no widening is needed, because no cycle passes.
    pub thresholds: Option<&'a [i128]>,
}

impl Runner<'_> {
    fn matching(&mut self, old: &Graph, new: &Graph, tolerance: Tolerance) -> Option<Matching> {
        self.budget.spend(1);
        may_match(old, new).then(|| match_graphs(old, new, tolerance)).flatten()
    }

    fn adopt_paths(&mut self, matching: &Matching) {
        matching.same_paths.iter().for_each(|&(first, second)| self.seen.footprint.unify(first, second));
    }

    /// If `old` includes `new`, the values of its symbols there.
    pub fn covers(&mut self, old: &Graph, new: &Graph) -> Option<Substitution> {
        // Termination may rest on a number that an uninitialised variable would swallow.
        let matching = self
            .matching(old, new, Tolerance::Entailment)
            .filter(|matching| !(matching.drops_values && self.tuning.is_unbounded))?;
        let substitution = matching.entailment(old, new)?;
        if self.tuning.audits_callers && takes_own_for_callers(old, new, &substitution) {
            return None;
        }
        self.adopt_paths(&matching);
        Some(substitution)
    }

    /// The join of `entry` and `new`, if `joining` allows it.
    pub fn join(&mut self, entry: &Entry, new: &Graph, joining: Joining) -> Option<Entry> {
        let matching = self.matching(&entry.graph, new, joining.tolerance)?;
        if matching.mixes_flags && joining.keeps_flags || matching.mixes_rounds && joining.keeps_rounds {
            return None;
        }
        self.adopt_paths(&matching);
        let round = if joining.thresholds.is_some() && !joining.is_entering { entry.round } else { 0 };
        let next_round = if joining.is_entering { (entry.round + 1).min(2) } else { entry.round + 1 };
        let precision =
            Precision { relational: joining.is_relational, round, thresholds: joining.thresholds.unwrap_or_default() };
        Some(Entry { graph: matching.into_join(&entry.graph, new, precision), round: next_round, is_new: true })
    }

    /// Makes `table` include the canonical `graph`. Without `joining`, it only drops what is included anyway.
    pub fn insert(&mut self, table: &mut Table, graph: Graph, joining: Option<Joining>) {
        if table.entries.iter().any(|entry| entry.graph.is_identical(&graph) && !has_supplied(&graph)) {
            return;
        }
        if table.entries.iter().rev().any(|entry| self.covers(&entry.graph, &graph).is_some()) {
            return;
        }
        let mut new = Entry { graph, round: 0, is_new: true };
        if let Some(joining) = joining {
            // A join that keeps the shape loses least, so it is tried first.
            let tolerances = [Tolerance::Comparable, joining.tolerance];
            let attempts = tolerances[usize::from(joining.tolerance == Tolerance::Comparable)..].iter();
            let mut candidates =
                attempts.flat_map(|&tolerance| (0..table.entries.len()).rev().map(move |index| (index, tolerance)));
            let joined = candidates.find_map(|(index, tolerance)| {
                Some((index, self.join(&table.entries[index], &new.graph, Joining { tolerance, ..joining })?))
            });
            if let Some((index, joined)) = joined {
                table.entries.remove(index);
                new = joined;
            }
        }
        let is_general = new.round > 0 || new.graph.objects().any(|(_, object)| object.summary.is_some());
        table.entries.retain(|entry| !is_general || self.covers(&new.graph, &entry.graph).is_none());
        table.entries.push(new);
    }
}

/// Whether a number that the caller chose in `old` stands for something else in `new`.
fn takes_own_for_callers(old: &Graph, new: &Graph, values: &Substitution) -> bool {
    let is_callers = |value: &Term| value.as_sym().is_some() && new.store().source_of(value).is_callers();
    let mut symbols = (0..).map(|index| old.store().symbol(Sym(index)));
    values
        .iter()
        .zip(&mut symbols)
        .any(|(value, symbol)| symbol.source.is_callers() && value.as_ref().is_some_and(|value| !is_callers(value)))
}

/// Identical graphs may still reach supplied memory by different paths, which only a match brings together.
fn has_supplied(graph: &Graph) -> bool {
    graph.objects().any(|(_, object)| object.is_outside())
}

/// A quick test that rules out most pairs: the registers must hold alike values.
fn may_match(left: &Graph, right: &Graph) -> bool {
    left.roots.iter().all(|(key, value)| {
        let Some(other) = right.root(*key) else { return true };
        let is_solid = |graph: &Graph, id| graph[id].summary.is_none() && !graph[id].is_outside();
        match (value.target(), other.target()) {
            (Some(a), Some(b)) if is_solid(left, a) && is_solid(right, b) => {
                left[a].is_alive == right[b].is_alive && (a == b || a.as_dynamic().and(b.as_dynamic()).is_some())
            }
            (Some(id), None) => !is_solid(left, id),
            (None, Some(id)) => !is_solid(right, id),
            _ => true,
        }
    })
}
