//! Checks printed contracts by running them: builds heaps that meet what a function needs, calls it under
//! AddressSanitizer, and compares what happens with what it ensures and frees. It reads the words as a user would.

mod address;
mod caller;
mod coverage;
mod dwarf;
mod evaluate;
mod expression;
mod heap;
mod lists;
mod phrase;
mod postcondition;
mod precondition;
mod types;

use crate::Result;
use crate::analyzer::{Contract, Function, analyse};
use crate::sanitizer::Sanitizer;
pub(crate) use caller::Caller;
use caller::{Ending, Request};
pub use coverage::Coverage;
use evaluate::Scope;
use heap::Heap;
use postcondition::Call;
use precondition::{Precondition, Unread};
use std::path::{Path, PathBuf};
use types::{Declarations, Signature, Type};

/// Heaps for each contract.
const CALLS: u64 = 36;

/// A contract that can be put to the test.
struct Claim<'c> {
    function: &'c str,
    /// As the text report counts them.
    number: usize,
    contract: &'c Contract,
    precondition: Precondition<'c>,
    scope: Scope<'c>,
    result: &'c Type,
}

/// Analyses each file and checks its contracts. Gives a line for each that is false.
pub fn check_files(smgcheck: &Path, limit: u32, files: &[PathBuf], coverage: &mut Coverage) -> Result<Vec<String>> {
    let scratch = tempfile::tempdir()?;
    let sanitizer = Sanitizer::new(scratch.path())?;
    let caller = Caller::new(&sanitizer)?;
    let mut faults = Vec::new();
    for file in files {
        let answer = analyse(smgcheck, limit, Path::new("."), &["--contracts", &file.to_string_lossy()])?;
        let report = answer.report.map_err(|why| format!("{}: {why}", file.display()))?;
        let breaches = check(&caller, file, &report.functions, coverage)?;
        faults.extend(breaches.iter().map(|breach| format!("{}: false contract: {breach}", file.display())));
    }
    Ok(faults)
}

/// Says how each false contract of the proved `functions` of `source` is broken.
pub(crate) fn check(
    caller: &Caller,
    source: &Path,
    functions: &[Function],
    coverage: &mut Coverage,
) -> Result<Vec<String>> {
    let proved: Vec<&Function> = functions
        .iter()
        .filter(|function| function.status == "proved" && !function.contract_details.is_empty())
        .collect();
    if proved.is_empty() {
        return Ok(Vec::new());
    }
    let declarations = dwarf::declarations(source, caller.directory())?;
    let claims: Vec<Claim> = proved.iter().flat_map(|function| claims(function, &declarations, coverage)).collect();
    let heaps: Vec<Vec<Heap>> = claims.iter().map(|claim| claim.heaps(coverage)).collect();
    let calls = || claims.iter().zip(&heaps);
    let requests =
        calls().flat_map(|(claim, heaps)| heaps.iter().map(|heap| Request { function: claim.function, heap }));
    let mut endings = caller.call(source, &declarations, &requests.collect::<Vec<_>>())?.into_iter();
    let mut breaches = Vec::new();
    for (claim, heaps) in calls() {
        let calls = heaps.iter().zip(endings.by_ref());
        let found: Vec<String> = calls.filter_map(|(heap, ending)| claim.breach(heap, ending, coverage)).collect();
        breaches.extend(found.first().map(|how| format!("{}, contract {}: {how}", claim.function, claim.number)));
    }
    Ok(breaches)
}

/// The signature of `function`, or why it cannot be called.
fn callable<'d>(
    function: &Function,
    declarations: &'d Declarations,
) -> std::result::Result<&'d Signature, &'static str> {
    if !function.rests_on.is_empty() {
        return Err("the function calls code that is not seen");
    }
    let signature = declarations.functions.get(&function.name).ok_or("gcc does not compile the function")?;
    if signature.is_variadic {
        return Err("the function takes a variable number of arguments");
    }
    let has_plain_result = signature.result.is_scalar() || signature.result == Type::Void;
    if !has_plain_result || !signature.parameters.iter().all(|parameter| parameter.ty.is_scalar()) {
        return Err("the function takes or returns more than integers and pointers");
    }
    Ok(signature)
}

fn claims<'c>(function: &'c Function, declarations: &'c Declarations, coverage: &mut Coverage) -> Vec<Claim<'c>> {
    let mut claims = Vec::new();
    for (contract, number) in function.contract_details.iter().zip(1..) {
        match (callable(function, declarations), Precondition::read(&contract.needs)) {
            (Err(why), _) => coverage.skip(why),
            (_, Err(Unread(phrase))) => coverage.skip_unread(phrase),
            (Ok(Signature { parameters, result, .. }), Ok(precondition)) => {
                let scope = Scope { declarations, parameters };
                claims.push(Claim { function: &function.name, number, contract, precondition, scope, result });
            }
        }
    }
    claims
}

impl Claim<'_> {
    fn heaps(&self, coverage: &mut Coverage) -> Vec<Heap<'_>> {
        let heaps = (0..CALLS).filter_map(|seed| self.precondition.heap(&self.scope, seed).transpose());
        match heaps.collect::<std::result::Result<Vec<Heap>, Unread>>() {
            Err(Unread(phrase)) => coverage.skip_unread(phrase),
            Ok(heaps) if heaps.is_empty() => coverage.skip("no heap was found that meets the precondition"),
            Ok(heaps) => {
                coverage.contracts += 1;
                return heaps;
            }
        }
        Vec::new()
    }

    fn breach(&self, heap: &Heap, ending: Ending, coverage: &mut Coverage) -> Option<String> {
        coverage.calls += 1;
        match ending {
            Ending::Returned(returned) => {
                Call { heap, returned: &returned, result_type: self.result, unread: &mut coverage.unread }
                    .breach(self.contract)
            }
            Ending::Failed(fault) if !self.precondition.excuses(&fault) => Some(format!("the call fails with {fault}")),
            Ending::Failed(_) => {
                coverage.overruns += 1;
                None
            }
            Ending::NoReturn => {
                coverage.without_return += 1;
                None
            }
        }
    }
}

#[cfg(test)]
mod tests;
