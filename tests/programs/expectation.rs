//! Reads what a program's comments expect. `main.rs` describes the format.

use regex_lite::Regex;
use smg::report::Kind;
use std::collections::BTreeMap;
use std::sync::LazyLock;

#[derive(Default)]
pub struct Expectation {
    pub variant: Option<String>,
    pub options: Vec<String>,
    pub cflags: Vec<String>,
    pub claims: Vec<(Subject, String)>,
    /// Findings by line.
    pub expected: Vec<(u64, Kind)>,
    pub allowed: Vec<(u64, Kind)>,
}

/// The part of the report that a header line speaks of.
#[derive(Debug, PartialEq)]
pub enum Subject {
    Memory,
    Termination,
    Finding,
    Reason,
    Assumption,
    Status(String),
    FunctionTermination(String),
    Contract(String),
    Loop(String),
}

static HEADER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"^//@(?:\((\w+)\))? (\w+)(?: (\w+))?: +(\S.*)$").expect("the pattern is valid"));
static MARKER: LazyLock<Regex> =
    LazyLock::new(|| Regex::new(r"/\* (expect|allow)(?:\((\w+)\))?: ([^*]*) \*/").expect("the pattern is valid"));

/// The expectations for the plain file, then those for each variant.
pub fn parse(text: &str) -> Result<Vec<Expectation>, String> {
    let mut by_variant = BTreeMap::from([(None, Expectation::default())]);
    for (number, line) in (1..).zip(text.lines()) {
        read_line(&mut by_variant, number, line).map_err(|error| format!("line {number}: {error}"))?;
    }
    let (options, cflags) = (by_variant[&None].options.clone(), by_variant[&None].cflags.clone());
    let complete = |(variant, mut expectation): (Option<&str>, Expectation)| {
        if variant.is_some() {
            expectation.options.splice(0..0, options.clone());
            expectation.cflags.splice(0..0, cflags.clone());
        }
        expectation.variant = variant.map(str::to_owned);
        expectation.add_implied().map_err(|error| format!("{}: {error}", variant.unwrap_or("the plain file")))?;
        Ok(expectation)
    };
    by_variant.into_iter().map(complete).collect()
}

fn read_line<'a>(all: &mut BTreeMap<Option<&'a str>, Expectation>, number: u64, line: &'a str) -> Result<(), String> {
    if line.starts_with("//@") {
        let parts = HEADER.captures(line).ok_or("a header line reads `//@ KEY: VALUE`")?;
        let group = |index| parts.get(index).map(|it| it.as_str());
        return all.entry(group(1)).or_default().read_header(&parts[2], group(3), parts[4].trim_end());
    }
    for parts in MARKER.captures_iter(line) {
        let expectation = all.entry(parts.get(2).map(|it| it.as_str())).or_default();
        let findings = if &parts[1] == "expect" { &mut expectation.expected } else { &mut expectation.allowed };
        for name in parts[3].split(',').map(str::trim) {
            findings.push((number, Kind::from_name(name).ok_or(format!("`{name}` is no kind of finding"))?));
        }
    }
    Ok(())
}

impl Expectation {
    fn read_header(&mut self, key: &str, function: Option<&str>, value: &str) -> Result<(), String> {
        let subject = match (key, function.map(str::to_owned)) {
            ("options" | "cflags", None) => {
                let words = if key == "options" { &mut self.options } else { &mut self.cflags };
                words.extend(value.split_whitespace().map(str::to_owned));
                return Ok(());
            }
            ("memory", None) => Subject::Memory,
            ("termination", None) => Subject::Termination,
            ("finding", None) => Subject::Finding,
            ("reason", None) => Subject::Reason,
            ("assumption", None) => Subject::Assumption,
            ("status", Some(name)) => Subject::Status(name),
            ("termination", Some(name)) => Subject::FunctionTermination(name),
            ("contract", Some(name)) => Subject::Contract(name),
            ("loop", Some(name)) => Subject::Loop(name),
            _ => return Err(format!("`{key}` is no header key, or is misused")),
        };
        self.claims.push((subject, value.to_owned()));
        Ok(())
    }

    fn add_implied(&mut self) -> Result<(), String> {
        if !self.claims.iter().any(|(subject, _)| *subject == Subject::Memory) {
            if !self.expected.iter().any(|(_, kind)| kind.is_memory()) {
                return Err("`memory` is not stated".to_owned());
            }
            self.claims.push((Subject::Memory, "unsafe".to_owned()));
        }
        for (subject, _) in &self.claims {
            let option = match subject {
                Subject::Termination | Subject::FunctionTermination(_) | Subject::Loop(_) => "--termination",
                Subject::Contract(_) => "--contracts",
                _ => continue,
            };
            if !self.options.iter().any(|it| it == option) {
                self.options.push(option.to_owned());
            }
        }
        Ok(())
    }
}
