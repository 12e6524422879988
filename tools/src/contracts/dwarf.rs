//! Learns the declarations of a C file from the debugging information that gcc writes for it.

use super::types::{Declarations, Member, Record, Signature, Type, Variable, WORD};
use crate::Result;
use crate::process::succeed;
use std::collections::{BTreeMap, HashMap};
use std::path::Path;
use std::process::Command;
use std::rc::Rc;

const FLAGS: [&str; 5] = ["-w", "-g", "-fno-eliminate-unused-debug-types", "-fkeep-inline-functions", "-c"];

#[derive(Default)]
struct Entry<'t> {
    tag: &'t str,
    is_top_level: bool,
    attributes: HashMap<&'t str, &'t str>,
    children: Vec<usize>,
}

/// By their offsets.
struct Entries<'t>(BTreeMap<usize, Entry<'t>>);

pub fn declarations(source: &Path, directory: &Path) -> Result<Declarations> {
    let object = directory.join("declarations.o");
    succeed(Command::new("gcc").args(FLAGS).arg(source).arg("-o").arg(&object))?;
    let dump = succeed(Command::new("readelf").arg("--debug-dump=info").arg(&object).env("LC_ALL", "C"))?;
    Ok(Entries::parse(&dump.stdout).declarations())
}

fn number(text: &str) -> Option<i64> {
    let word = text.trim_start_matches('<').split(['>', ' ', '\t']).next()?;
    word.strip_prefix("0x").map_or(word.parse(), |digits| i64::from_str_radix(digits, 16)).ok()
}

/// The depth, offset and tag in a line such as ` <1><2e>: Abbrev Number: 7 (DW_TAG_member)`.
fn heading(line: &str) -> Option<(usize, usize, &str)> {
    let (depth, rest) = line.strip_prefix(" <")?.split_once("><")?;
    let (offset, rest) = rest.split_once('>')?;
    let tag = rest.split_once("(DW_TAG_")?.1.strip_suffix(')')?;
    Some((depth.parse().ok()?, usize::from_str_radix(offset, 16).ok()?, tag))
}

impl Entry<'_> {
    fn name(&self) -> String {
        self.attributes.get("name").and_then(|text| text.rsplit("): ").next()).unwrap_or_default().to_owned()
    }

    fn number(&self, attribute: &str) -> Option<i64> {
        number(self.attributes.get(attribute)?)
    }

    fn has(&self, attribute: &str) -> bool {
        self.attributes.contains_key(attribute)
    }
}

impl<'t> Entries<'t> {
    fn parse(dump: &'t str) -> Entries<'t> {
        let (mut entries, mut open) = (BTreeMap::<usize, Entry>::new(), Vec::new());
        for line in dump.lines() {
            if let Some((depth, offset, tag)) = heading(line) {
                open.truncate(depth);
                if let Some(parent) = open.last().and_then(|parent| entries.get_mut(parent)) {
                    parent.children.push(offset);
                }
                entries.insert(offset, Entry { tag, is_top_level: depth == 1, ..Entry::default() });
                open.push(offset);
            } else if let Some((name, value)) = line.split_once("DW_AT_").and_then(|parts| parts.1.split_once(':'))
                && let Some(entry) = open.last().and_then(|offset| entries.get_mut(offset))
            {
                entry.attributes.insert(name.trim(), value.trim());
            }
        }
        Entries(entries)
    }

    fn children(&self, entry: &Entry, tag: &str) -> Vec<&Entry<'t>> {
        entry.children.iter().map(|offset| &self.0[offset]).filter(|child| child.tag == tag).collect()
    }

    /// The entry that `attribute` of `entry` refers to, and its offset.
    fn follow(&self, entry: &Entry, attribute: &str) -> Option<(&usize, &Entry<'t>)> {
        self.0.get_key_value(&(entry.number(attribute)? as usize))
    }

    fn type_of(&self, holder: &Entry) -> Type {
        let Some((&key, entry)) = self.follow(holder, "type") else { return Type::Void };
        match entry.tag {
            "base_type" => {
                let encoding = entry.attributes.get("encoding").copied().unwrap_or_default();
                match entry.number("byte_size") {
                    Some(bytes @ ..=WORD) if !encoding.contains("float") => {
                        Type::Number { bytes, is_signed: encoding.contains("(signed") }
                    }
                    _ => Type::Other,
                }
            }
            "pointer_type" => self.type_of(entry).pointer(),
            "structure_type" | "union_type" => Type::Record(key),
            "array_type" => {
                let ranges = self.children(entry, "subrange_type").into_iter().rev();
                ranges.fold(self.type_of(entry), |of, range| Type::Array {
                    of: Rc::new(of),
                    count: range.number("upper_bound").map(|last| last + 1),
                })
            }
            "subroutine_type" => Type::Other,
            // Typedefs, qualifiers and enumerations stand for another type.
            _ => self.type_of(entry),
        }
    }

    fn is_constant(&self, holder: &Entry) -> bool {
        self.follow(holder, "type").is_some_and(|(_, entry)| match entry.tag {
            "typedef" | "array_type" | "volatile_type" => self.is_constant(entry),
            tag => tag == "const_type",
        })
    }

    fn variable(&self, entry: &Entry) -> Variable {
        Variable { name: entry.name(), ty: self.type_of(entry) }
    }

    fn record(&self, entry: &Entry) -> Record {
        let member = |member: &Entry| Member {
            name: member.name(),
            offset: member.number("data_member_location").unwrap_or(0),
            ty: if member.has("bit_size") { Type::Other } else { self.type_of(member) },
        };
        let members = self.children(entry, "member").into_iter().map(member).collect();
        Record { bytes: entry.number("byte_size").unwrap_or(1), members }
    }

    fn signature(&self, entry: &Entry) -> Signature {
        let parameters = self.children(entry, "formal_parameter").into_iter();
        Signature {
            parameters: parameters.map(|parameter| self.variable(parameter)).collect(),
            is_variadic: !self.children(entry, "unspecified_parameters").is_empty(),
            result: self.type_of(entry),
        }
    }

    fn declarations(&self) -> Declarations {
        let mut found = Declarations::default();
        for (&key, entry) in &self.0 {
            match entry.tag {
                "structure_type" | "union_type" => {
                    let keyword = if entry.tag == "union_type" { "union" } else { "struct" };
                    found.records.insert(key, self.record(entry));
                    found.types.insert(format!("{keyword} {}", entry.name()), Type::Record(key));
                }
                "typedef" => {
                    found.types.insert(entry.name(), self.type_of(entry));
                }
                "variable" if entry.is_top_level && entry.has("location") => {
                    let declared = self.follow(entry, "specification").map_or(entry, |found| found.1);
                    found.globals.extend((!self.is_constant(declared)).then(|| self.variable(declared)));
                }
                "subprogram" if entry.has("low_pc") => {
                    found.functions.insert(entry.name(), self.signature(entry));
                }
                _ => {}
            }
        }
        found
    }
}
