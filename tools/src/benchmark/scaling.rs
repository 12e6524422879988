//! Measures what ten times the functions in a file, and ten times the files in a project, cost.

use crate::Result;
use crate::analyzer::analyse;
use crate::generate::{Form, PRELUDE, Program};
use crate::process::Cost;
use std::path::Path;
use std::{fmt, fs};

const FACTOR: usize = 10;
const ALLOWED_GROWTH: f64 = 12.0;

pub struct Growth {
    what: &'static str,
    /// Functions analysed and their cost, for the small input and the large one.
    runs: [(usize, Cost); 2],
}

impl Growth {
    fn ratios(&self) -> [f64; 2] {
        let [(_, small), (_, large)] = self.runs;
        [large.cpu.div_duration_f64(small.cpu), large.megabytes() / small.megabytes()]
    }

    pub fn is_linear(&self) -> bool {
        self.ratios().iter().all(|&ratio| ratio <= ALLOWED_GROWTH)
    }
}

impl fmt::Display for Growth {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let [small, large] =
            self.runs.map(|(count, cost)| format!("{count} functions, {:.2?}, {:.0} MB", cost.cpu, cost.megabytes()));
        let [time, memory] = self.ratios();
        write!(out, "{FACTOR}x the {}: {time:.1}x the time, {memory:.1}x the memory ({small}; {large})", self.what)
    }
}

/// The large input is ten renamed copies of the small one, which is `count` generated modules.
pub fn measure(smgcheck: &Path, count: usize) -> Result<[Growth; 2]> {
    let is_module = |program: &Program| program.form != Form::Closed && program.bug.is_none();
    let modules: Vec<Program> = (0..).map(Program::generate).filter(is_module).take(count).collect();
    let growth = |what, in_one_file| -> Result<Growth> {
        Ok(Growth {
            what,
            runs: [cost(smgcheck, &modules, 1, in_one_file)?, cost(smgcheck, &modules, FACTOR, in_one_file)?],
        })
    };
    Ok([growth("functions in a file", true)?, growth("files in a project", false)?])
}

fn cost(smgcheck: &Path, modules: &[Program], copies: usize, in_one_file: bool) -> Result<(usize, Cost)> {
    let scratch = tempfile::tempdir()?;
    let copied = modules.iter().cycle().take(modules.len() * copies).enumerate();
    let mut texts: Vec<String> = copied.map(|(index, module)| module.with_prefix(&format!("m{index}_"))).collect();
    if in_one_file {
        texts = vec![texts.concat()];
    }
    let mut database = Vec::new();
    for (index, text) in texts.iter().enumerate() {
        let file = format!("m{index}.c");
        fs::write(scratch.path().join(&file), format!("{PRELUDE}{text}"))?;
        database
            .push(serde_json::json!({ "directory": scratch.path(), "file": file, "arguments": ["cc", "-c", file] }));
    }
    fs::write(scratch.path().join("compile_commands.json"), serde_json::to_string(&database)?)?;
    let answer = analyse(smgcheck, super::LIMIT_SECONDS, scratch.path(), &["--no-cache", "--project=."])?;
    Ok((answer.report?.functions.len(), answer.cost))
}
