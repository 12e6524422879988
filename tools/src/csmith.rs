//! Csmith's programs have no memory faults, so any finding in one is false.

use crate::Result;
use crate::analyzer::analyse;
use crate::process::succeed;
use crate::tally::{Campaign, Tally};
use std::fs;
use std::process::Command;

pub fn run(campaign: &Campaign, csmith_options: &[String]) -> Result<Tally> {
    let scratch = tempfile::tempdir()?;
    let mut tally = Tally::default();
    for seed in campaign.seeds() {
        let mut csmith = Command::new("csmith");
        csmith.args(["--seed", &seed.to_string(), "--no-argc"]).args(csmith_options).current_dir(&scratch);
        let source = succeed(&mut csmith)?.stdout;
        fs::write(scratch.path().join("program.c"), &source)?;
        let arguments = ["--entry=main", "program.c", "--", "-I/usr/include/csmith"];
        let answer = analyse(&campaign.smgcheck, campaign.limit, scratch.path(), &arguments)?;
        tally.add("csmith".to_owned(), seed, &answer);
        let fault = match &answer.report {
            Ok(report) => report.findings.first().map(|finding| ("false alarm", finding.to_string())),
            Err(why) => Some((answer.verdict(), why.clone())),
        };
        if let Some(fault) = fault {
            tally.add_fault(campaign, seed, fault, &source)?;
        }
    }
    Ok(tally)
}
