//! The compiles to measure, from a compilation database or a list of files.

use crate::Result;
use serde::Deserialize;
use std::fs;
use std::path::{Path, PathBuf};

/// Flags that name a file to write, which is the next word or is joined to them.
const OUTPUT_FLAGS: [&str; 4] = ["-o", "-MF", "-MT", "-MQ"];

#[derive(Debug, PartialEq)]
pub struct Compile {
    pub directory: PathBuf,
    pub compiler: String,
    /// None of them makes the compiler write a file.
    pub flags: Vec<String>,
    pub file: String,
}

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: String,
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// Each input is a C file, which gets `flags`, a compilation database, or a directory that holds one.
pub fn read(inputs: &[PathBuf], flags: &[String]) -> Result<Vec<Compile>> {
    let mut compiles = Vec::new();
    for input in inputs {
        if input.extension().is_some_and(|extension| extension == "c") {
            let flags = ["-O2", "-g"].map(String::from).into_iter().chain(flags.iter().cloned()).collect();
            let file = input.to_string_lossy().into_owned();
            compiles.push(Compile { directory: ".".into(), compiler: "gcc".to_owned(), flags, file });
        } else {
            let path = if input.is_dir() { input.join("compile_commands.json") } else { input.clone() };
            let entries = fs::read_to_string(&path).map_err(Into::into).and_then(|text| parse(&text, &path));
            compiles.extend(entries.map_err(|why| format!("{}: {why}", path.display()))?);
        }
    }
    if compiles.is_empty() { Err("there is no C file to measure".into()) } else { Ok(compiles) }
}

fn parse(text: &str, path: &Path) -> Result<Vec<Compile>> {
    let entries: Vec<Entry> = serde_json::from_str(text)?;
    let compile = |entry: Entry| {
        let words = entry.arguments.or_else(|| shlex::split(&entry.command?)).unwrap_or_default();
        let mut words = words.into_iter();
        let compiler = words.next().ok_or_else(|| format!("{} has no usable command", entry.file))?;
        let mut flags = Vec::new();
        while let Some(word) = words.next() {
            let is_source =
                !word.starts_with('-') && Path::new(&word).file_name() == Path::new(&entry.file).file_name();
            let writes = ["-o", "-M", "-Wp,-M"].iter().any(|prefix| word.starts_with(prefix));
            if OUTPUT_FLAGS.contains(&word.as_str()) {
                words.next();
            } else if !(is_source || writes || word == "-c" || word == "-Werror") {
                flags.push(word);
            }
        }
        Ok(Compile { directory: path.with_file_name("").join(entry.directory), compiler, flags, file: entry.file })
    };
    entries.into_iter().filter(|entry| entry.file.ends_with(".c")).map(compile).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_measured_compile_writes_nothing_into_the_project() {
        let database = r#"[
            { "directory": "/p", "file": "/p/s/a.c", "command": "cc '-DA=b c' -MD -MF a.d -Wp,-MMD,x -c s/a.c -o a.o" },
            { "directory": "/p", "file": "b.cpp", "arguments": ["c++", "b.cpp"] }
        ]"#;
        let flags = vec!["-DA=b c".to_owned()];
        let expected = Compile { directory: "/p".into(), compiler: "cc".into(), flags, file: "/p/s/a.c".into() };
        assert_eq!(parse(database, Path::new("compile_commands.json")).unwrap(), [expected]);
        assert!(parse(r#"[{ "directory": "/", "file": "a.c" }]"#, Path::new("x")).is_err());
    }
}
