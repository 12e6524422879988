//! The command lines on which two builds are compared.

use crate::Result;
use crate::benchmark::compiles;
use std::fs;
use std::path::{Path, PathBuf};

/// One call of `smgcheck`.
pub struct Case {
    pub name: String,
    pub directory: PathBuf,
    /// What goes before `--`.
    pub options: Vec<String>,
    pub compiler_flags: Vec<String>,
}

/// What the user asks to compare.
#[derive(Default)]
pub struct Request {
    /// C files, compilation databases, and folders of either.
    pub inputs: Vec<PathBuf>,
    /// Files with one command line on each line.
    pub lists: Vec<PathBuf>,
    /// A database is one case, for `smgcheck -p`, and not one for each of its files.
    pub links_projects: bool,
    /// Only the cases whose names hold this text.
    pub only: String,
    /// Added to those of each case.
    pub options: Vec<String>,
    pub compiler_flags: Vec<String>,
}

impl Request {
    pub fn cases(&self) -> Result<Vec<Case>> {
        let mut cases = Vec::new();
        for list in &self.lists {
            cases.extend(read_list(list)?);
        }
        for input in &self.inputs {
            cases.extend(self.cases_of(input)?);
        }
        cases.retain(|case| case.name.contains(&self.only));
        for case in &mut cases {
            case.options.extend_from_slice(&self.options);
            case.compiler_flags.extend_from_slice(&self.compiler_flags);
        }
        if cases.is_empty() { Err("there is no case to compare".into()) } else { Ok(cases) }
    }

    fn cases_of(&self, input: &Path) -> Result<Vec<Case>> {
        let is_database = input.extension().is_some_and(|extension| extension == "json")
            || input.join("compile_commands.json").is_file();
        if !input.exists() {
            let hint = "an option for smgcheck takes its value after '='";
            Err(format!("{} does not exist; {hint}", input.display()).into())
        } else if is_database && self.links_projects {
            Ok(vec![Case::here(format!("--project={}", input.display()))])
        } else if is_database {
            Ok(compiles::read(&[input.into()], &[])?.into_iter().map(Case::of_compile).collect())
        } else if input.is_dir() {
            let pattern = format!("{}/**/*.c", glob::Pattern::escape(&input.to_string_lossy()));
            glob::glob(&pattern)?.map(|file| Ok(Case::here(file?.display().to_string()))).collect()
        } else {
            Ok(vec![Case::here(input.display().to_string())])
        }
    }
}

impl Case {
    fn here(argument: String) -> Case {
        Case { name: argument.clone(), directory: ".".into(), options: vec![argument], compiler_flags: Vec::new() }
    }

    fn of_compile(compile: compiles::Compile) -> Case {
        Case {
            name: compile.directory.join(&compile.file).display().to_string(),
            directory: compile.directory,
            options: vec![format!("--compiler={}", compile.compiler), compile.file],
            compiler_flags: compile.flags,
        }
    }
}

/// The cases run in the list's folder, so that a list can move with its files.
fn read_list(list: &Path) -> Result<Vec<Case>> {
    let text = fs::read_to_string(list).map_err(|why| format!("{}: {why}", list.display()))?;
    let directory = std::path::absolute(list)?.with_file_name("");
    let mut cases = Vec::new();
    for (number, line) in (1..).zip(text.lines()) {
        let name = line.trim().trim_start_matches("smgcheck ");
        let words = shlex::split(name).ok_or_else(|| format!("{}:{number}: a quote is not closed", list.display()))?;
        if words.is_empty() {
            continue;
        }
        let mut words = words.into_iter();
        let options = words.by_ref().take_while(|word| word != "--").collect();
        cases.push(Case { name: name.into(), directory: directory.clone(), options, compiler_flags: words.collect() });
    }
    Ok(cases)
}
