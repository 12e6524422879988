//! Running a function again to find the cases that its callers apply.

use super::client::AnyCaller;
use crate::contract::{Basis, Case, Contract, Contracts, Paths};
use crate::engine::budgets::{
    Attempt, COVERING_CASES, PATH_CASES, PATH_CASES_RESERVE, PATH_CASES_WITHOUT_OWNERS, TRIVIAL_PATHS,
};
use crate::facts::Program;
use crate::ir::{FuncId, Scalar};
use crate::prove::Fixpoint;
use crate::search::{Doubt, Search};

/// With more covering cases than this, running the function splits a caller no further.
const MAX_COVERING: usize = 8;
const MAX_PATHS: usize = 96;
const MAX_TRIVIAL_PATHS: usize = 3;

/// Adds cases that cover all runs to the contract of a proved function, if there are few enough.
pub fn add_covering(program: &Program, func: FuncId, callees: &dyn Contracts, contract: &mut Contract) {
    let (client, Attempt { strategy, steps }) = (AnyCaller::keeping_outcomes(func), COVERING_CASES);
    let mut fixpoint = Fixpoint::new(program, &client, strategy, steps.allowance(program.options));
    fixpoint.contracts = Some(callees);
    let fixpoint = fixpoint.solve();
    let footprint = &fixpoint.runner.seen.footprint;
    if !fixpoint.is_proof() || !fixpoint.alarms.is_empty() || footprint.bounds_inputs {
        return;
    }
    let mut cases = Vec::new();
    for state in client.take_outcomes() {
        match Case::extract(program, func, footprint, &state, Basis::Fixpoint) {
            Some(case) if cases.contains(&case) => {}
            Some(case) if cases.len() < MAX_COVERING => cases.push(case),
            _ => return,
        }
    }
    (contract.covering, contract.footprint, contract.effects) = (cases, footprint.clone(), client.take_effects());
}

/// Cases that can happen.
pub fn paths(program: &Program, func: FuncId, callees: &dyn Contracts) -> Paths {
    let client = AnyCaller::keeping_outcomes(func);
    let mut search = Search::new(program, &client, |_, _, _| Err(Doubt::Imprecise)).preferring(callees);
    let returns_pointer = program.function(func).returns.first() == Some(&Scalar::Ptr);
    let has_owners = returns_pointer || program.handling(func).moves_ownership();
    let steps = if has_owners { PATH_CASES } else { PATH_CASES_WITHOUT_OWNERS };
    let steps = steps.for_size(program.flow(func).size).scaled(program.options);
    search.reserve =
        if program.may_manage_memory(func) { PATH_CASES_RESERVE.scaled(program.options) + steps } else { 0 };
    search.run(steps, |_| None);
    let (outcomes, footprint) = (client.take_outcomes(), &search.runner.seen.footprint);
    let is_short = search.runner.budget.used() <= TRIVIAL_PATHS.scaled(program.options);
    if search.is_finished() && is_short && outcomes.len() <= MAX_TRIVIAL_PATHS {
        return Paths { are_trivial: true, ..Paths::default() };
    }
    let exact = outcomes.iter().filter(|state| !state.graph.is_inexact).take(MAX_PATHS);
    let cases: Vec<Case> =
        exact.filter_map(|state| Case::extract(program, func, footprint, state, Basis::Path)).collect();
    // A callee that was passed over may do more with a caller's own arguments than the cases say.
    let is_whole = search.is_finished() && !search.has_given_up && !footprint.skips_owners;
    let is_complete = is_whole && cases.len() == outcomes.len();
    Paths::select(cases, is_complete)
}
