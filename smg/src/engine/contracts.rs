//! Running a proved function again to state its contracts.

use super::client::AnyCaller;
use super::fixpoint::Fixpoint;
use super::search::Search;
use super::strategy::Strategy;
use crate::contract::{exact_contracts, general_contract};
use crate::exec::{Footprint, Program};
use crate::ir::FuncId;
use crate::report::ContractReport;

const STEPS: u64 = 6_000;

/// More cases than this say less than the one general contract.
const MAX_CASES: usize = 64;

fn is_straight(program: &Program, func: FuncId, depth: u32) -> bool {
    depth < 8
        && !program.flow(func).has_loop()
        && !program.is_recursive[func.index()]
        && program.callees[func.index()].iter().all(|&callee| is_straight(program, callee, depth + 1))
}

/// The contracts of `func`, whose proof found `footprint`. Without `in_words` only their number is right.
pub fn contracts(program: &Program, func: FuncId, footprint: &Footprint, in_words: bool) -> Vec<ContractReport> {
    if is_straight(program, func, 0) {
        let client = AnyCaller::new(func, true);
        let mut search = Search::for_cases(program, &client);
        search.run(STEPS, |_| None);
        let cases = (search.is_finished() && client.outcomes.borrow().len() <= 2 * MAX_CASES)
            .then(|| exact_contracts(program, func, &search.runner.seen.footprint, &client.outcomes.borrow()));
        if let Some(cases) = cases.filter(|cases| (1..=MAX_CASES).contains(&cases.len())) {
            return cases;
        }
    }
    if !in_words {
        return vec![ContractReport::default()];
    }
    let client = AnyCaller::new(func, true);
    let is_complete = Fixpoint::new(program, &client, Strategy::CHEAP, 5 * STEPS).solve().gave_up.is_none();
    let outcomes = client.outcomes.borrow();
    vec![general_contract(program, func, footprint, if is_complete { &outcomes } else { &[] })]
}
