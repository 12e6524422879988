//! The lowered program must compute what the compiled one does.

use crate::interpreter::Machine;
use crate::*;
use std::path::Path;
use std::process::Command;

const CSMITH_HEADERS: &str = "-I/usr/include/csmith";

/// The hexadecimal numbers that end the lines that gcc's build of `source` prints; none if it runs too long.
fn native_output(source: &str, directory: &Path) -> Option<Vec<u32>> {
    std::fs::write(directory.join("test.c"), source).unwrap();
    let gcc = Command::new("gcc").args(["-w", CSMITH_HEADERS, "test.c"]).current_dir(directory).status();
    assert!(gcc.unwrap().success());
    let run = Command::new("timeout").args(["1", "./a.out"]).current_dir(directory).output().unwrap();
    let number = |line: &str| u32::from_str_radix(line.rsplit(' ').next().unwrap(), 16).unwrap();
    run.status.success().then(|| String::from_utf8(run.stdout).unwrap().lines().map(number).collect())
}

fn interpreted_output(source: &str, flags: &[&str]) -> Vec<u32> {
    let module = lower_with(source, flags);
    let mut machine = Machine::new(&module);
    machine.call(module.functions.iter().find(|function| function.name == "main").unwrap(), &[1, 0]);
    machine.printed.iter().map(|&value| value as u32).collect()
}

#[test]
fn gnu_c_computes_the_same_on_every_target() {
    let source = include_str!("gnu_c.c");
    let expected = native_output(source, tempfile::tempdir().unwrap().path()).unwrap();
    assert!(expected.len() > 100);
    for flags in [&[], I386, &["--target=aarch64-linux-gnu", "-fsigned-char"]] {
        assert_eq!(interpreted_output(source, flags), expected, "{flags:?}");
    }
}

/// `CSMITH_SEEDS=N` tries more programs.
#[test]
fn random_programs_compute_the_same() {
    let directory = tempfile::tempdir().unwrap();
    let seeds = std::env::var("CSMITH_SEEDS").map_or(6, |count| count.parse().unwrap());
    let mut compared = 0;
    for seed in 1..=seeds {
        // Packed bit-fields can be wider than a register, and are then not interpreted.
        let options = ["--no-packed-struct", "--max-funcs", "4", "--seed", &seed.to_string()];
        let csmith = Command::new("csmith").args(options).current_dir(&directory).output();
        let source = String::from_utf8(csmith.expect("the package csmith is installed").stdout).unwrap();
        if let Some(expected) = native_output(&source, directory.path()) {
            assert_eq!(interpreted_output(&source, &[CSMITH_HEADERS]), expected, "seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > seeds / 2);
}
