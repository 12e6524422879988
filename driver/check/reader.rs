//! Runs the front end, unless the store has a file's code from a run in which everything that it read was the same.

use super::FrontEnd;
use super::input::{Input, Lowered};
use crate::cli::Settings;
use crate::compiler::Toolchains;
use crate::config::absolute;
use crate::store::{self, Digest, Shelf, Store, digest};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant, SystemTime};

/// Clang takes include directories from these.
const VARIABLES: [&str; 2] = ["CPATH", "C_INCLUDE_PATH"];

/// What a lookup finds.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Found {
    Nothing,
    Directory,
    File(Digest),
}

#[derive(Serialize, Deserialize)]
struct Lookup {
    #[serde(with = "store::path")]
    path: PathBuf,
    found: Found,
}

#[derive(Serialize, Deserialize)]
struct Kept {
    lookups: Vec<Lookup>,
    lowered: Lowered,
}

pub struct Reader<'a> {
    front_end: FrontEnd,
    store: Option<&'a Store>,
    toolchains: Toolchains,
    started: SystemTime,
    /// Most headers are read by many files.
    found: Mutex<HashMap<PathBuf, Option<Found>>>,
}

impl<'a> Reader<'a> {
    pub fn new(front_end: FrontEnd, store: Option<&'a Store>) -> Self {
        Reader {
            front_end,
            store,
            toolchains: Toolchains::default(),
            started: SystemTime::now(),
            found: Mutex::default(),
        }
    }

    pub fn read(&self, input: &Input, settings: &Settings) -> Result<Lowered, Vec<String>> {
        if let Some(defect) = &input.defect {
            return Err(vec![defect.clone()]);
        }
        let started = Instant::now();
        let environment = input.environment(&self.toolchains);
        let directory = absolute(input.directory.as_deref().unwrap_or(Path::new(".")));
        let flags = (&environment, input.effective_flags(), &settings.clang_flags, VARIABLES.map(std::env::var_os));
        let key = digest(&(&directory, &input.path, flags));
        let store = self.store.filter(|_| input.contents.is_none());
        let is_current = |kept: &Kept| kept.lookups.iter().all(|it| self.look_up(&it.path) == Some(it.found));
        if let Some(kept) = store.and_then(|store| store.get(Shelf::Lowered, key)).filter(is_current) {
            return Ok(kept.lowered);
        }
        let (mut lowered, paths) = input.lower(&environment, settings, self.front_end)?;
        lowered.spent = started.elapsed();
        let Some((store, lookups)) = store.and_then(|store| Some((store, self.look_up_all(&directory, &paths?)?)))
        else {
            return Ok(lowered);
        };
        let kept = Kept { lookups, lowered };
        store.put(Shelf::Lowered, key, &kept);
        Ok(kept.lowered)
    }

    fn look_up_all(&self, directory: &Path, paths: &[PathBuf]) -> Option<Vec<Lookup>> {
        let lookup = |path: PathBuf| Some(Lookup { found: self.look_up(&path)?, path });
        paths.iter().map(|path| lookup(directory.join(path))).collect()
    }

    /// `None` for what may give other contents to each reader: a pipe, or a file that has changed during this run.
    fn look_up(&self, path: &Path) -> Option<Found> {
        let known = || self.found.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(found) = known().get(path) {
            return *found;
        }
        let found = match path.metadata() {
            Err(_) => Some(Found::Nothing),
            Ok(metadata) if metadata.is_dir() => Some(Found::Directory),
            Ok(_) => store::digest_of_file(path).filter(|_| self.is_settled(path)).map(Found::File),
        };
        *known().entry(path.into()).or_insert(found)
    }

    fn is_settled(&self, path: &Path) -> bool {
        let changed = |it: std::fs::Metadata| Duration::new(it.ctime().max(0) as u64, it.ctime_nsec() as u32);
        path.metadata().is_ok_and(|metadata| SystemTime::UNIX_EPOCH + changed(metadata) < self.started)
    }
}
