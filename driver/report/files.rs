//! Paths, and writing files that other compiles may be writing too.

use super::Unit;
use std::fmt::Display;
use std::fs;
use std::io::Write;
use std::path::{Component, Path, PathBuf};
use std::time::{SystemTime, UNIX_EPOCH};

/// A message that says what could not be done to which file.
pub fn failure(action: &str, path: &Path, cause: impl Display) -> String {
    format!("cannot {action} {}: {cause}", path.display())
}

/// Sixteen hexadecimal digits that are the same on every machine and in every release.
pub fn digest<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> String {
    let mut hasher = xxhash_rust::xxh64::Xxh64::new(0);
    for part in parts {
        hasher.update(part.as_ref());
        hasher.update(&[0]);
    }
    format!("{:016x}", hasher.digest())
}

/// The one absolute name of `path`, whether or not it exists. An empty path is the current directory.
pub fn absolute(path: &Path) -> PathBuf {
    let full = std::env::current_dir().unwrap_or_default().join(path);
    for existing in full.ancestors() {
        let Ok(mut resolved) = existing.canonicalize() else { continue };
        for component in full.components().skip(existing.components().count()) {
            if component == Component::ParentDir {
                resolved.pop();
            } else {
                resolved.push(component);
            }
        }
        return resolved;
    }
    full
}

/// `path` from `base` if it lies below it, else unchanged.
pub fn below<'a>(path: &'a Path, base: &Path) -> &'a Path {
    path.strip_prefix(base).unwrap_or(path)
}

/// `text` cut down to what is harmless in a file name.
pub fn safe_name(text: &str) -> String {
    let keep = |character: char| character.is_ascii_alphanumeric() || "-_.".contains(character);
    let name: String = text.chars().take(80).map(|it| if keep(it) { it } else { '_' }).collect();
    name.trim_start_matches(['.', '-']).to_owned()
}

/// A file name that stands for the link that makes `output`, which is an absolute path.
pub fn link_name(output: &Path) -> String {
    let name = safe_name(&output.file_name().unwrap_or_default().to_string_lossy());
    format!("{name}-{}", digest([output.as_os_str().as_encoded_bytes()]))
}

/// A file name that stands for this source and object, and stays the same when they are rebuilt.
pub fn unit_name(unit: &Unit) -> String {
    let paths = unit.files.iter().chain(&unit.object).map(|path| absolute(&unit.directory.join(path)));
    let source = unit.files.first().and_then(|file| file.file_name()).unwrap_or("unit".as_ref());
    let identity = digest(paths.map(|path| path.into_os_string().into_encoded_bytes()));
    let suffix = if unit.ordinal == 0 { String::new() } else { format!("-{}", unit.ordinal) };
    format!("{}-{identity}{suffix}", safe_name(&source.to_string_lossy()))
}

pub fn make_directory(directory: &Path) -> Result<(), String> {
    fs::create_dir_all(directory).map_err(|error| failure("create", directory, error))
}

/// Replaces the file in one step, so that a reader sees either all of the old text or all of the new.
pub fn write(path: &Path, text: &str) -> Result<(), String> {
    let failed = |error| failure("write", path, error);
    // A name such as /dev/stdout must be written through, not replaced.
    if path.symlink_metadata().is_ok_and(|metadata| !metadata.is_file()) {
        return fs::write(path, text).map_err(failed);
    }
    let directory = path.parent().unwrap_or(path);
    make_directory(directory)?;
    // Compiles in separate containers can have one process id.
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap_or_default().as_nanos();
    let writer = format!("{} {:?} {now}", std::process::id(), std::thread::current().id());
    let temporary = directory.join(format!(".smgcc-{}.tmp", digest([writer])));
    let mut file = fs::File::create_new(&temporary).map_err(failed)?;
    file.write_all(text.as_bytes()).and_then(|()| fs::rename(&temporary, path)).map_err(|error| {
        let _ = fs::remove_file(&temporary);
        failed(error)
    })
}
