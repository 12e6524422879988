//! The `[[allocator]]` and `[takes-ownership]` tables.
//!
//! The file counts arguments from 1, as gcc's attributes do; the engine counts from 0.

use super::value::{Mistake, Value};
use smg::options::{AllocateFunction, AllocatorFamily};
use std::collections::HashSet;

fn argument(value: Value) -> Result<usize, Mistake> {
    match value.number()? {
        number if number.fract() == 0.0 && (1.0..=127.0).contains(&number) => Ok(number as usize - 1),
        number => Err(value.bad(&format!("'{number}' is not the position of an argument; the first is 1"))),
    }
}

fn function_name(name: &str, place: Value) -> Result<String, Mistake> {
    let is_name = name.chars().all(|it| it.is_alphanumeric() || matches!(it, '_' | '$'))
        && name.starts_with(|first: char| !first.is_numeric());
    if is_name { Ok(name.into()) } else { Err(place.bad(&format!("'{name}' is not the name of a function"))) }
}

/// A function is its name alone, or a table with `name` and the keys `others`, which are returned.
fn function<'a>(value: Value<'a>, others: &[&str]) -> Result<(String, Vec<Value<'a>>), Mistake> {
    if !value.is_table() {
        return Ok((function_name(value.string()?, value)?, Vec::new()));
    }
    let mut fields = value.fields(&[&["name"], others].concat())?;
    let name = fields.iter().position(|field| field.key == "name").ok_or_else(|| value.bad("'name' is missing"))?;
    let name = fields.remove(name);
    Ok((function_name(name.string()?, name)?, fields))
}

fn allocate_function(value: Value) -> Result<AllocateFunction, Mistake> {
    let (name, fields) = function(value, &["size", "resizes", "zeroed", "never-fails"])?;
    let mut function = AllocateFunction { name, ..AllocateFunction::default() };
    for field in fields {
        match field.key {
            "size" => function.size = field.list().into_iter().map(argument).collect::<Result<_, _>>()?,
            "resizes" => function.resizes = Some(argument(field)?),
            "zeroed" => function.zeroed = field.boolean()?,
            _ => function.never_fails = field.boolean()?,
        }
    }
    Ok(function)
}

fn free_function(value: Value) -> Result<(String, usize), Mistake> {
    let (name, fields) = function(value, &["argument"])?;
    Ok((name, fields.first().map_or(Ok(0), |&field| argument(field))?))
}

pub fn families(tables: Value) -> Result<Vec<AllocatorFamily>, Mistake> {
    let mut families = Vec::new();
    let mut declared = HashSet::new();
    let mut declare = |name: &str, place: Value| match declared.insert(name.to_owned()) {
        true => Ok(()),
        false => Err(place.bad(&format!("'{name}' is declared twice"))),
    };
    for table in tables.list() {
        let mut family = AllocatorFamily::default();
        for field in table.fields(&["name", "allocate", "free", "arena"])? {
            match field.key {
                "name" => family.name = field.string()?.into(),
                "arena" => family.arena = field.boolean()?,
                "allocate" => {
                    for value in field.list() {
                        declare(&family.allocate.push_mut(allocate_function(value)?).name, value)?;
                    }
                }
                _ => {
                    for value in field.list() {
                        declare(&family.free.push_mut(free_function(value)?).0, value)?;
                    }
                }
            }
        }
        if family.name.is_empty() {
            return Err(table.bad("'name' is missing"));
        }
        if family.name != "malloc" && family.allocate.is_empty() {
            return Err(table.bad("'allocate' names no function"));
        }
        if family.name != "malloc" && family.free.is_empty() && !family.arena {
            return Err(table.bad("every block would leak: give 'free', or 'arena = true', or 'name = \"malloc\"'"));
        }
        families.push(family);
    }
    Ok(families)
}

pub fn owners(table: Value) -> Result<Vec<(String, usize)>, Mistake> {
    let mut owners = Vec::new();
    for entry in table.entries()? {
        for position in entry.list() {
            owners.push((function_name(entry.key, entry)?, argument(position)?));
        }
    }
    Ok(owners)
}
