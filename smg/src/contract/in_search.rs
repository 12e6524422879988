//! Applying a contract in a search: the path splits into the cases that can happen.

use super::case::{Case, Misfit};
use super::parts::Paths;
use crate::exec::{Arrival, Runner, State};
use crate::graph::{Moment, Storage, Val};
use crate::ir::FuncId;

/// What has become of a call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Applied {
    /// The cases are all that it can do.
    Wholly,
    /// It may do something else too.
    InPart,
    /// No case says what it does.
    Not,
    /// The arguments break its precondition.
    Faulty,
}

struct Call<'c, 'r> {
    runner: &'c mut Runner<'r>,
    state: &'c State,
    func: FuncId,
    args: &'c [Val],
}

impl Call<'_, '_> {
    /// The first of `cases` that fits, with the state and results after it.
    fn first_fit<'c>(&mut self, cases: &'c [Case]) -> Result<(&'c Case, State, Vec<Val>), Misfit> {
        let mut worst = Misfit::Refuted;
        for case in cases {
            self.runner.budget.spend(2 + case.size() / 2 + self.state.graph.capacity() / 8);
            let mut end = self.state.clone();
            let (outcome, _) = self.runner.attempt(&mut end, |machine| case.apply(machine, self.func, self.args));
            self.runner.seen.faults.clear();
            match outcome {
                Ok(results) => return Ok((case, end, results)),
                Err(Misfit::Faulty) => return Err(Misfit::Faulty),
                Err(misfit) => worst = worst.max(misfit),
            }
        }
        Err(worst)
    }
}

/// Whether a case, applied at `start`, has needed one particular value in a member that the caller has forgotten.
fn has_picked_tag(state: &State, start: Moment) -> bool {
    let own = state.graph.objects().filter(|(_, object)| object.storage == Storage::Stack);
    let made_up = own.flat_map(|(_, object)| &object.history.entry).filter(|it| it.tag.read_at.get() >= start);
    let mut numbers = made_up.filter_map(|piece| piece.content.value()?.as_num());
    numbers.any(|num| state.graph.normal(&num.term).as_int().is_some_and(|tag| tag > 0))
}

/// Notes that the blocks made after `start` might not have been.
fn mark_optional(state: &mut State, start: Moment) {
    for id in state.graph.ids() {
        if state.graph[id].is_heap() && state.graph[id].history.born > start {
            state.graph[id].history.is_optional = true;
        }
    }
}

impl Paths {
    /// Goes on after the current call of `func` with one case of each group, unless the arguments are faulty.
    pub fn apply(
        &self,
        runner: &mut Runner,
        state: &State,
        func: FuncId,
        args: &[Val],
        arrivals: &mut Vec<Arrival>,
    ) -> Applied {
        if args.iter().filter_map(Val::target).any(|id| !state.graph[id].is_alive) {
            return Applied::Faulty;
        }
        let mut call = Call { runner, state, func, args };
        let (mut ends, mut is_whole) = (Vec::new(), self.is_complete);
        for group in &self.groups {
            match call.first_fit(group) {
                Ok(end) => ends.push(end),
                Err(Misfit::Faulty) => return Applied::Faulty,
                Err(Misfit::Unclear) => is_whole = false,
                Err(Misfit::Refuted) => is_whole &= group.len() < Paths::MAX_IN_GROUP,
            }
        }
        let applied = match is_whole {
            _ if ends.is_empty() => Applied::Not,
            true => Applied::Wholly,
            false => Applied::InPart,
        };
        let has_split = ends.len() > 1 || applied == Applied::InPart;
        let cases: Vec<&Case> = ends.iter().map(|end| end.0).collect();
        for (case, mut end, results) in ends {
            if cases.iter().any(|other| case.is_mistakable_for(other)) || has_picked_tag(&end, state.trail.now()) {
                mark_optional(&mut end, state.trail.now());
            }
            (end.trail.is_partial, end.trail.has_skipped, runner.seen.is_partial) = (true, true, true);
            end.trail.has_split |= has_split;
            let next = runner.resume(end, results, arrivals);
            arrivals.push(next);
        }
        applied
    }
}
