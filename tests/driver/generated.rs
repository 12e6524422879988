//! A short seeded run of the differential tests.

use smg_tools::contracts::{Coverage, check_files};
use smg_tools::generate::FIRST_EXTENDED_SEED;
use smg_tools::tally::Campaign;
use std::ops::Range;
use std::path::Path;

fn campaign(seeds: Range<u64>) -> Campaign {
    // The limit leaves room for a build without optimisation.
    Campaign { smgcheck: env!("CARGO_BIN_EXE_smgcheck").into(), seeds, limit: 300, deadline: None, keep: None }
}

#[test]
fn answers_on_generated_programs_agree_with_execution() {
    let tally = smg_tools::differential::run(&campaign(26..46), false).unwrap();
    assert!(tally.faults.is_empty(), "{tally}");
    assert!(tally.count("safe") >= 3 && tally.replays_as_reported >= 3, "{tally}");
    assert!(tally.contracts.contracts >= 20 && tally.contracts.unread.is_empty(), "{tally}");
}

#[test]
fn answers_on_programs_with_library_calls_and_input_agree_with_execution() {
    let tally =
        smg_tools::differential::run(&campaign(FIRST_EXTENDED_SEED + 11..FIRST_EXTENDED_SEED + 19), false).unwrap();
    assert!(tally.faults.is_empty(), "{tally}");
    assert!(tally.count("safe") >= 1 && tally.count("unsafe") >= 1, "{tally}");
}

#[test]
fn a_ring_is_not_merged_with_an_empty_bucket() {
    let tally = smg_tools::differential::run(&campaign(100_847..100_848), false).unwrap();
    assert!(tally.faults.is_empty(), "{tally}");
}

#[test]
fn printed_contracts_hold_when_they_are_run() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let programs = root.join("tests/programs/contracts").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let demos = ["demos/kernel-list/queue.c", "demos/sys-queue/cache.c"].map(|file| root.join(file));
    let (Campaign { smgcheck, limit, .. }, mut coverage) = (campaign(0..0), Coverage::default());
    let faults = check_files(&smgcheck, limit, &Vec::from_iter(programs.chain(demos)), &mut coverage).unwrap();
    assert_eq!(faults, [""; 0]);
    // No heap can be built from what a callee is said to return.
    let is_understood = coverage.unread.iter().all(|phrase| phrase.contains("()`"));
    assert!(coverage.contracts >= 20 && is_understood, "{coverage}");
}
