//! Compares the analyzer's answers on generated programs with what happens when they run.

use crate::Result;
use crate::analyzer::{Answer, Finding, Report, analyse};
use crate::contracts::{self, Caller};
use crate::generate::{Form, Program};
use crate::sanitizer::{Execution, Sanitizer, shows};
use crate::tally::{Campaign, Tally};
use std::fs;
use std::path::Path;

/// Programs in one sanitized binary.
const BATCH: usize = 100;

/// One program, and what the analyzer made of it.
struct Trial {
    program: Program,
    answer: Answer,
    /// For each finding that has a reproducer: its kind, and what the reproducer did.
    replays: Vec<(String, Execution)>,
}

/// Tests the program of each seed. With `replays_every_kind`, a reproducer is run for each kind of finding in a
/// program, not for the first alone.
pub fn run(campaign: &Campaign, replays_every_kind: bool) -> Result<Tally> {
    let scratch = tempfile::tempdir()?;
    let sanitizer = Sanitizer::new(scratch.path())?;
    let caller = Caller::new(&sanitizer)?;
    let mut tally = Tally::default();
    let mut seeds = campaign.seeds().peekable();
    while seeds.peek().is_some() {
        let mut trials = Vec::new();
        for seed in seeds.by_ref().take(BATCH) {
            let trial = try_program(campaign, &sanitizer, scratch.path(), seed, replays_every_kind)?;
            trial.check_contracts(campaign, &caller, &mut tally)?;
            trials.push(trial);
        }
        // A reproducer that fails has already shown how its program runs.
        let undecided = trials.iter().filter(|trial| trial.replayed_failure().is_none());
        let executions = sanitizer.execute(&undecided.map(|trial| &trial.program).collect::<Vec<_>>())?;
        for trial in &trials {
            let seed = trial.program.seed;
            let execution = trial.replayed_failure().or(executions.get(&seed));
            let execution =
                execution.ok_or_else(|| format!("the sanitized program {seed} ended without an outcome"))?;
            trial.count(execution, &mut tally);
            if let Some(fault) = trial.fault(execution) {
                tally.add_fault(campaign, seed, fault, &trial.program.source())?;
            }
        }
    }
    Ok(tally)
}

fn try_program(
    campaign: &Campaign,
    sanitizer: &Sanitizer,
    directory: &Path,
    seed: u64,
    replays_every_kind: bool,
) -> Result<Trial> {
    let program = Program::generate(seed);
    fs::write(directory.join("program.c"), program.source())?;
    let mut replays = Vec::new();
    let mut check = |selection: &[&str]| -> Result<(Answer, Option<String>)> {
        let mut arguments = vec!["--reproducer=reproducer.c", "program.c"];
        arguments.push(if program.form == Form::Closed { "--entry=main" } else { "--contracts" });
        let answer = analyse(&campaign.smgcheck, campaign.limit, directory, &[&arguments, selection].concat())?;
        // The sanitizer sees neither of these; their consequences are findings of their own.
        let kind = answer.reproduced_kind().filter(|kind| !["uninit", "list-corruption"].contains(&kind.as_str()));
        if let Some(kind) = &kind {
            replays.push((kind.clone(), sanitizer.replay("reproducer.c")?));
        }
        Ok((answer, kind))
    };
    let (answer, first_kind) = check(&[])?;
    if let (true, Ok(report)) = (replays_every_kind, &answer.report) {
        for kind in report.kinds().into_iter().filter(|&kind| Some(kind) != first_kind.as_deref()) {
            check(&["-Wno-smg", &format!("-Wsmg-{kind}")])?;
        }
    }
    Ok(Trial { program, answer, replays })
}

impl Trial {
    /// Runs the printed contracts of the program, which is still in `program.c`.
    fn check_contracts(&self, campaign: &Campaign, caller: &Caller, tally: &mut Tally) -> Result<()> {
        let Ok(report) = &self.answer.report else { return Ok(()) };
        let source = caller.directory().join("program.c");
        for breach in contracts::check(caller, &source, &report.functions, &mut tally.contracts)? {
            tally.add_fault(campaign, self.program.seed, ("false contract", breach), &self.program.source())?;
        }
        Ok(())
    }

    fn replayed_failure(&self) -> Option<&Execution> {
        self.replays.iter().map(|replay| &replay.1).find(|execution| matches!(execution, Execution::Failed(_)))
    }

    fn fault(&self, execution: &Execution) -> Option<(&str, String)> {
        match &self.answer.report {
            Ok(report) => judge(self.program.bug.is_some(), report, &self.replays, execution),
            Err(why) => Some((self.answer.verdict(), why.clone())),
        }
    }

    fn count(&self, execution: &Execution, tally: &mut Tally) {
        let behaviour = match (self.program.bug, execution) {
            (None, _) => "correct",
            (Some(_), Execution::Failed(_)) => "planted, fails",
            (Some(_), _) => "planted, no failure seen",
        };
        tally.add(format!("{:?}, {behaviour}", self.program.form).to_lowercase(), self.program.seed, &self.answer);
        tally.replays += self.replays.len();
        let as_reported =
            |(kind, replay): &&(String, _)| matches!(replay, Execution::Failed(fault) if shows(kind, fault));
        tally.replays_as_reported += self.replays.iter().filter(as_reported).count();
    }
}

/// The kind of fault in `report`, if it has one, and the evidence.
fn judge(
    is_planted: bool,
    report: &Report,
    replays: &[(String, Execution)],
    execution: &Execution,
) -> Option<(&'static str, String)> {
    if !is_planted && *execution != Execution::Clean {
        return Some(("generator", format!("a program meant to be correct gives {execution:?}")));
    }
    if let (Execution::Failed(fault), "safe") = (execution, report.verdict.memory.as_str()) {
        return Some(("false proof", format!("the program fails with {fault}")));
    }
    if !is_planted {
        return report.findings.first().map(|finding| ("false alarm", Finding::to_string(finding)));
    }
    replays.iter().find_map(|(kind, replay)| match replay {
        Execution::Failed(fault) if shows(kind, fault) => None,
        // The sanitizer looks for leaks at the end, which a program with a damaged list may not reach.
        Execution::Failed(_) | Execution::Hang if kind == "leak" => None,
        Execution::Failed(fault) => Some(("other failure", format!("the reproducer of a {kind} fails with {fault}"))),
        _ => Some(("no replay", format!("the reproducer of a {kind} gives {replay:?}"))),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::generate::FIRST_EXTENDED_SEED;

    fn report(memory: &str, kinds: &[&str]) -> Report {
        let finding = |kind| serde_json::json!({ "kind": kind, "line": 1, "message": "" });
        let findings: Vec<_> = kinds.iter().map(finding).collect();
        let report = serde_json::json!({ "verdict": { "memory": memory }, "findings": findings, "functions": [] });
        serde_json::from_value(report).unwrap()
    }

    #[test]
    fn wrong_answers_are_faults() {
        let (clean, leak) = (Execution::Clean, Execution::Failed("leak".to_owned()));
        let fault = |is_planted, report, replay: Option<(&str, &Execution)>, execution| {
            let replays = Vec::from_iter(replay.map(|(kind, replay)| (kind.to_owned(), replay.clone())));
            judge(is_planted, &report, &replays, execution).map(|fault| fault.0)
        };
        assert_eq!(fault(true, report("safe", &[]), None, &leak), Some("false proof"));
        assert_eq!(fault(false, report("unsafe", &["leak"]), None, &clean), Some("false alarm"));
        assert_eq!(fault(false, report("unknown", &[]), None, &leak), Some("generator"));
        assert_eq!(fault(true, report("unsafe", &["leak"]), Some(("leak", &clean)), &leak), Some("no replay"));
        let double_free = report("unsafe", &["double-free"]);
        assert_eq!(fault(true, double_free, Some(("double-free", &leak)), &leak), Some("other failure"));
        assert_eq!(fault(true, report("unsafe", &["leak"]), Some(("leak", &leak)), &leak), None);
        assert_eq!(fault(true, report("safe", &[]), None, &clean), None);
    }

    #[test]
    fn correct_programs_run_clean_and_most_planted_ones_fail() {
        let scratch = tempfile::tempdir().unwrap();
        let seeds = (0..80).chain(FIRST_EXTENDED_SEED..FIRST_EXTENDED_SEED + 60);
        let programs: Vec<Program> = seeds.map(Program::generate).collect();
        let executions = Sanitizer::new(scratch.path()).unwrap().execute(&Vec::from_iter(&programs)).unwrap();
        let (planted, correct): (Vec<_>, Vec<_>) = programs.iter().partition(|program| program.bug.is_some());
        for program in correct {
            assert_eq!(executions[&program.seed], Execution::Clean, "{}", program.source());
        }
        let failing = planted.iter().filter(|program| matches!(executions[&program.seed], Execution::Failed(_)));
        assert!(failing.count() * 2 > planted.len());
        assert_eq!(programs[7].source(), Program::generate(7).source());
    }
}
