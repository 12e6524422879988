//! Keeps the store within its size, by removing the entries that have been unused for longest.
//!
//! Listing the store at each write would be slow. So a write adds a byte to a tally file for each block that it takes,
//! and the write that brings the tally to an eighth of the limit makes that much room again.

use std::fs::{self, File, Metadata};
use std::io::Write;
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

/// The extension of an entry that is being written.
pub const DRAFT: &str = "draft";
const TALLY: &str = ".tally";
const BLOCK_BYTES: u64 = 4096;
const SWEEPS_PER_LIMIT: u64 = 8;
/// The writer of an older draft was killed.
const DRAFT_LIFE: Duration = Duration::from_secs(600);
/// How exact the time of an entry's last use is.
const USE_PRECISION: Duration = Duration::from_secs(60);

struct Entry {
    path: PathBuf,
    blocks: u64,
    last_use: SystemTime,
}

fn blocks(bytes: u64) -> u64 {
    bytes.div_ceil(BLOCK_BYTES)
}

fn is_older(time: SystemTime, age: Duration) -> bool {
    time.elapsed().is_ok_and(|elapsed| elapsed > age)
}

/// A larger entry would push all others out.
pub fn can_hold(bytes: usize, limit_bytes: u64) -> bool {
    bytes as u64 <= limit_bytes / 2
}

pub fn note_use(entry: &File, metadata: &Metadata) {
    if metadata.modified().is_ok_and(|time| is_older(time, USE_PRECISION)) {
        let _ = entry.set_modified(SystemTime::now());
    }
}

pub fn note_growth(directory: &Path, bytes: usize, limit_bytes: u64) {
    let mut options = File::options();
    options.append(true).create(true).mode(0o600).custom_flags(libc::O_NOFOLLOW | libc::O_NONBLOCK);
    let Ok(mut tally) = options.open(directory.join(TALLY)) else { return };
    let _ = tally.write_all(&vec![b'.'; blocks(bytes as u64) as usize]);
    let room = blocks(limit_bytes) / SWEEPS_PER_LIMIT;
    if tally.metadata().is_ok_and(|metadata| metadata.len() >= room) {
        let _ = tally.set_len(0);
        sweep(directory, blocks(limit_bytes) - room);
    }
}

/// The user may have named a directory that holds other files too.
fn is_named_as_entry(path: &Path) -> bool {
    let stem = path.file_stem().unwrap_or_default().as_encoded_bytes();
    let is_own_extension = |extension: &std::ffi::OsStr| {
        extension == DRAFT || super::Shelf::ALL.iter().any(|shelf| extension == shelf.extension())
    };
    stem.len() == 32 && stem.iter().all(u8::is_ascii_hexdigit) && path.extension().is_some_and(is_own_extension)
}

fn entries(directory: &Path) -> Vec<Entry> {
    let paths = directory.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
    let describe = |path: PathBuf| {
        let metadata = path.symlink_metadata().ok()?;
        Some(Entry { blocks: blocks(metadata.len()), last_use: metadata.modified().ok()?, path })
    };
    paths.filter(|path| is_named_as_entry(path)).filter_map(describe).collect()
}

fn sweep(directory: &Path, most_blocks: u64) {
    let mut entries = entries(directory);
    entries.sort_by_key(|entry| std::cmp::Reverse(entry.last_use));
    let mut total = 0;
    for entry in entries {
        total += entry.blocks;
        let is_draft = entry.path.extension().is_some_and(|extension| extension == DRAFT);
        let must_go = if is_draft { is_older(entry.last_use, DRAFT_LIFE) } else { total > most_blocks };
        if must_go {
            let _ = fs::remove_file(entry.path);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sweep_takes_the_least_recently_used_and_nothing_foreign() {
        let directory = tempfile::tempdir().unwrap();
        let make = |name: String, hours_ago: u64| {
            let mut file = File::create(directory.path().join(&name)).unwrap();
            file.write_all(b"x").unwrap();
            file.set_modified(SystemTime::now() - Duration::from_secs(3600 * hours_ago)).unwrap();
            directory.path().join(name)
        };
        let kept = [make(format!("{:032}.notes", 1), 1), make(format!("{:032}.draft", 2), 0), make("a.c".into(), 9)];
        let gone = [make(format!("{:032}.notes", 3), 2), make(format!("{:032}.draft", 4), 3)];
        sweep(directory.path(), 2);
        assert!(kept.iter().all(|path| path.exists()) && !gone.iter().any(|path| path.exists()));
    }
}
