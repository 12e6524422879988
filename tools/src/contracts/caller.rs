//! Calls the functions of a C file on given heaps, under AddressSanitizer.

use super::address;
use super::heap::Heap;
use super::types::{Declarations, Type};
use crate::Result;
use crate::sanitizer::{Sanitizer, hooks};
use serde::Deserialize;
use std::collections::{BTreeSet, HashMap};
use std::fs;
use std::path::Path;

#[derive(Deserialize)]
pub struct Block {
    pub start: i64,
    /// Where the program has it.
    pub real: i64,
    pub words: Vec<i64>,
}

/// Blocks are listed by slot. A freed one is absent, and new ones follow those of the entry.
pub struct Returned {
    pub before: Vec<Option<Block>>,
    pub after: Vec<Option<Block>>,
    pub result: i64,
}

pub enum Ending {
    Returned(Returned),
    /// It exited, ran on and on, or called what the file does not define. A contract rules out none of these.
    NoReturn,
    /// With the sanitizer's name for the fault.
    Failed(String),
}

pub struct Request<'r> {
    pub function: &'r str,
    pub heap: &'r Heap<'r>,
}

pub struct Caller<'c> {
    sanitizer: &'c Sanitizer<'c>,
}

impl<'c> Caller<'c> {
    pub fn new(sanitizer: &'c Sanitizer<'c>) -> Result<Caller<'c>> {
        sanitizer.compile_runtime("caller.c", include_str!("caller.c"), &address::definitions())?;
        Ok(Caller { sanitizer })
    }

    pub fn directory(&self) -> &Path {
        self.sanitizer.directory
    }

    /// What other files define is linked to a stand-in, since most functions do not use it.
    fn build(&self) -> Result<()> {
        let inputs = ["callee.c", "caller.o", "-no-pie", "-o", "batch", "-Wl,--warn-unresolved-symbols"];
        let warnings = self.sanitizer.build(&inputs)?;
        let missing = warnings.split("undefined reference to `").skip(1).filter_map(|rest| rest.split_once('\''));
        let stand_ins: BTreeSet<String> =
            missing.map(|(name, _)| format!("-Wl,--defsym={name}=tested_missing")).collect();
        if !stand_ins.is_empty() {
            self.sanitizer.build(&Vec::from_iter(inputs.into_iter().chain(stand_ins.iter().map(String::as_str))))?;
        }
        Ok(())
    }

    /// How each request ends.
    pub fn call(&self, source: &Path, declarations: &Declarations, requests: &[Request]) -> Result<Vec<Ending>> {
        let mut functions: Vec<&str> = requests.iter().map(|request| request.function).collect();
        functions.dedup();
        let line = |request: &Request| {
            let function = functions.iter().position(|&name| name == request.function).unwrap_or_default();
            format!("{function} {}\n", script(request.heap))
        };
        fs::write(self.directory().join("calls.txt"), requests.iter().map(line).collect::<String>())?;
        fs::write(self.directory().join("callee.c"), callee(source, declarations, &functions)?)?;
        self.build()?;
        let output = self.sanitizer.run_batch()?;
        let mut lines: HashMap<usize, Vec<&str>> = HashMap::new();
        for (index, rest) in output.lines().filter_map(|line| line.split_once(' ')) {
            lines.entry(index.parse()?).or_default().push(rest);
        }
        (0..requests.len()).map(|index| ending(lines.get(&index).map_or(&[], Vec::as_slice))).collect()
    }
}

/// The blocks, the cells and the poisoned words, each list after its length.
fn script(heap: &Heap) -> String {
    let counted = |items: Vec<String>| format!("{} {}", items.len(), items.join(" "));
    let blocks = heap.blocks.iter().map(|block| format!("{} {}", block.start, block.end - block.start));
    let cells = heap.cells.iter().map(|(address, cell)| format!("{address} {} {}", cell.bytes, cell.value));
    let poisoned = heap.poisoned().iter().map(i64::to_string).collect();
    [blocks.collect(), cells.collect(), poisoned].map(counted).join(" ")
}

/// The source, and the two functions through which `caller.c` reaches into it.
fn callee(source: &Path, declarations: &Declarations, functions: &[&str]) -> Result<String> {
    let mut text = hooks(&String::from_utf8_lossy(&fs::read(source)?));
    text += &format!("#define main tested_main\n#include \"{}\"\n", std::path::absolute(source)?.display());
    text += "void *tested_global(long tested_index)\n{\nswitch (tested_index) {\n";
    for (index, global) in declarations.globals.iter().enumerate() {
        text += &format!("case {index}: return (void *)&{};\n", global.name);
    }
    text +=
        "}\nreturn 0;\n}\nlong tested_call(long tested_index, long *tested_arguments)\n{\nswitch (tested_index) {\n";
    for (index, name) in functions.iter().enumerate() {
        let signature = &declarations.functions[*name];
        let arguments = signature.parameters.iter().enumerate().map(|(index, parameter)| {
            format!("{}tested_arguments[{index}]", if parameter.ty.pointee().is_some() { "(void *)" } else { "" })
        });
        let call = format!("{name}({})", arguments.collect::<Vec<_>>().join(", "));
        let value = if signature.result == Type::Void { format!("{call}, 0") } else { format!("(long){call}") };
        text += &format!("case {index}: return {value};\n");
    }
    Ok(text + "}\nreturn 0;\n}\n")
}

fn ending(lines: &[&str]) -> Result<Ending> {
    Ok(match *lines {
        [before, result, after] => Ending::Returned(Returned {
            before: serde_json::from_str(before)?,
            after: serde_json::from_str(after)?,
            result: result.parse()?,
        }),
        [_] | [_, "hang" | "undefined"] => Ending::NoReturn,
        [_, fault] => Ending::Failed(fault.to_owned()),
        _ => return Err(format!("a sanitized call ended without an outcome: {lines:?}").into()),
    })
}
