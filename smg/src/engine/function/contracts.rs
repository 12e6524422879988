//! Running a proved function again to state its contracts.

use super::client::AnyCaller;
use crate::contract::{exact_contracts, general_contract};
use crate::engine::budgets::{Attempt, CONTRACT_CASES, CONTRACT_GENERAL};
use crate::evidence;
use crate::exec::Footprint;
use crate::explain::picture_of;
use crate::facts::Program;
use crate::ir::FuncId;
use crate::prove::Fixpoint;
use crate::report::ContractReport;
use crate::search::Search;

/// More cases than this say less than the one general contract.
const MAX_CASES: usize = 64;
const MAX_CALL_DEPTH: u32 = 8;

/// The contracts of `func`, whose proof found `footprint`. Unless their words are asked for, only their number is right.
pub fn state(program: &Program, func: FuncId, footprint: &Footprint) -> Vec<ContractReport> {
    case_by_case(program, func).unwrap_or_else(|| match program.options.contracts {
        true => vec![in_general(program, func, footprint)],
        false => vec![ContractReport::default()],
    })
}

fn is_straight(program: &Program, func: FuncId, depth: u32) -> bool {
    depth < MAX_CALL_DEPTH
        && !program.flow(func).has_loop()
        && !program.is_recursive[func.index()]
        && program.callees[func.index()].iter().all(|&callee| is_straight(program, callee, depth + 1))
}

fn case_by_case(program: &Program, func: FuncId) -> Option<Vec<ContractReport>> {
    if !is_straight(program, func, 0) {
        return None;
    }
    let client = AnyCaller::keeping_outcomes(func);
    let mut search = Search::new(program, &client, evidence::judge).splitting_aliases();
    search.run(CONTRACT_CASES.scaled(program.options), |_| None);
    let outcomes = client.take_outcomes();
    if !search.is_finished() || outcomes.len() > 2 * MAX_CASES {
        return None;
    }
    let cases = exact_contracts(program, func, &search.runner.seen.footprint, &outcomes, picture_of);
    (1..=MAX_CASES).contains(&cases.len()).then_some(cases)
}

fn in_general(program: &Program, func: FuncId, footprint: &Footprint) -> ContractReport {
    let (client, Attempt { strategy, steps }) = (AnyCaller::keeping_outcomes(func), CONTRACT_GENERAL);
    let is_complete =
        Fixpoint::new(program, &client, strategy, steps.allowance(program.options)).solve().gave_up.is_none();
    let outcomes = if is_complete { client.take_outcomes() } else { Vec::new() };
    general_contract(program, func, footprint, &outcomes, picture_of)
}
