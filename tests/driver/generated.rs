//! A short seeded run of the differential tests.

use smg_tools::tally::Campaign;
use std::ops::Range;

fn campaign(seeds: Range<u64>) -> Campaign {
    // The limit leaves room for a build without optimisation.
    Campaign { smgcheck: env!("CARGO_BIN_EXE_smgcheck").into(), seeds, limit: 300, deadline: None, keep: None }
}

#[test]
fn answers_on_generated_programs_agree_with_execution() {
    let tally = smg_tools::differential::run(&campaign(26..46), false).unwrap();
    assert!(tally.faults.is_empty(), "{tally}");
    assert!(tally.count("safe") >= 3 && tally.replays_as_reported >= 3, "{tally}");
}
