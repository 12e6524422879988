//! `smgcc.toml`.

mod allocators;
mod exclusions;
mod text;
mod value;

pub use exclusions::{Exclusions, absolute, resolved};
pub use text::decode;
pub use value::Mistake;

use crate::cli::Settings;
use crate::cli::table::{self, Spec, Takes};
use std::path::{Path, PathBuf};
use value::Value;

const FILE_NAME: &str = "smgcc.toml";
const MAX_BYTES: u64 = 1 << 20;
const SECTIONS: [&str; 4] = ["exclude", "warnings", "allocator", "takes-ownership"];

/// The nearest file at or above `start` or, failing that, the current directory.
pub fn find(start: &Path) -> Option<PathBuf> {
    let (start, current) = (absolute(start), absolute(Path::new(".")));
    let unseen = current.ancestors().take_while(|directory| !start.starts_with(directory));
    start.ancestors().chain(unseen).map(|directory| directory.join(FILE_NAME)).find(|path| path.is_file())
}

/// Applies the file at `path`. The error is a whole diagnostic but for its severity: the place, then the text.
pub fn load(path: &Path, settings: &mut Settings) -> Result<(), (String, String)> {
    let failure = |why: String| (path.display().to_string(), why);
    if path.metadata().is_ok_and(|metadata| metadata.len() > MAX_BYTES || !metadata.is_file()) {
        return Err(failure("not a file of at most 1 MB".into()));
    }
    let text = decode(&std::fs::read(path).map_err(|error| failure(format!("cannot be read: {error}")))?);
    let directory = absolute(path.parent().unwrap_or(path));
    apply(&text, &directory, settings).map_err(|mistake| {
        let before = &text[..text.floor_char_boundary(mistake.offset)];
        let column = before.chars().rev().take_while(|&character| character != '\n').count() + 1;
        (format!("{}:{}:{column}", path.display(), before.matches('\n').count() + 1), mistake.message)
    })
}

/// Applies `text`, whose relative paths start from `directory`.
pub fn apply(text: &str, directory: &Path, settings: &mut Settings) -> Result<(), Mistake> {
    let root = value::parse(text)?;
    let keys: Vec<&str> = table::all().filter(|spec| spec.in_file).map(|spec| spec.name).chain(SECTIONS).collect();
    for value in Value::root(&root).fields(&keys)? {
        match (value.key, table::find(value.key)) {
            ("exclude", _) => {
                for pattern in value.list() {
                    let text = pattern.string()?;
                    settings.exclude.add(directory, text).map_err(|why| pattern.bad(&format!("'{text}' {why}")))?;
                }
            }
            ("warnings", _) => apply_warnings(value, settings)?,
            ("allocator", _) => settings.analysis.allocators = allocators::families(value)?,
            (_, Some(spec)) => apply_option(spec, value, directory, settings)?,
            (_, None) => settings.analysis.takes_ownership = allocators::owners(value)?,
        }
    }
    Ok(())
}

fn apply_option(spec: &Spec, value: Value, directory: &Path, settings: &mut Settings) -> Result<(), Mistake> {
    let text: std::ffi::OsString = match spec.takes {
        Takes::Nothing(_) => value.boolean()?.to_string().into(),
        Takes::Count(..) | Takes::Seconds(_) => value.number()?.to_string().into(),
        Takes::Path(..) | Takes::OptionalDirectory(_) => directory.join(value.string()?).into(),
        Takes::Choice(..) | Takes::Text(..) => value.string()?.into(),
    };
    spec.set(settings, &text).map_err(|why| value.bad(&format!("'{}' {why}", text.display())))
}

fn apply_warnings(table: Value, settings: &mut Settings) -> Result<(), Mistake> {
    let mut levels = table.fields(&[table::kind_names(), vec!["all"]].concat())?;
    levels.sort_by_key(|level| level.key != "all");
    for level in levels {
        let switches = match level.choice(&["off", "warn", "error"])? {
            "off" => ["-Wno-", "-Wno-error="],
            "warn" => ["-W", "-Wno-error="],
            _ => ["-W", "-Werror="],
        };
        let kinds = if level.key == "all" { String::new() } else { format!("-{}", level.key) };
        for switch in switches {
            settings.switch_warning(switch, &kinds).map_err(|why| level.bad(&why))?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
