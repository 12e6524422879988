//! The store: what one run keeps for later ones, such as a compile for the link.
//!
//! It is one directory of files that are each replaced in one step. It only adds knowledge and saves time, so an entry
//! that is missing, damaged or from another build counts as absent, and a failure to write one is not reported.

mod limit;
pub mod path;

use crate::cli::Settings;
use crate::sys;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::{self, DirBuilder, File, TryLockError};
use std::hash::Hash;
use std::io::{Read, Write};
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};
use xxhash_rust::xxh3::{Xxh3, xxh3_128};

pub type Digest = u128;

const CHECKSUM_BYTES: usize = size_of::<Digest>();
const DEFAULT_MEGABYTES: u32 = 1024;
/// The lock is held for a few system calls. Who has it longer has been stopped, and is not waited for.
const LOCK_PATIENCE_MS: u32 = 2000;

pub fn digest(value: &impl Hash) -> Digest {
    let mut hasher = Xxh3::new();
    value.hash(&mut hasher);
    hasher.digest128()
}

pub fn digest_of_file(path: &Path) -> Option<Digest> {
    read_regular(path).map(|bytes| xxh3_128(&bytes))
}

/// Reading a pipe or a device could block, or take what is meant for the compiler.
pub fn read_regular(path: &Path) -> Option<Vec<u8>> {
    if path.is_file() { fs::read(path).ok() } else { None }
}

/// What an entry holds.
#[derive(Clone, Copy, Debug, Hash)]
pub enum Shelf {
    /// A file's lowered code, by its command.
    Lowered,
    /// What a compile leaves for links.
    Compiled,
    /// Which compiles went into an object or a library.
    Product,
    /// Which link has printed a finding.
    Marker,
    /// The analysis of a file alone, or of a closed program.
    Analysis,
    /// The engine's notes on a file.
    Notes,
}

impl Shelf {
    const ALL: [Shelf; 6] =
        [Shelf::Lowered, Shelf::Compiled, Shelf::Product, Shelf::Marker, Shelf::Analysis, Shelf::Notes];
    fn extension(self) -> &'static str {
        match self {
            Shelf::Lowered => "lowered",
            Shelf::Compiled => "compiled",
            Shelf::Product => "product",
            Shelf::Marker => "marker",
            Shelf::Analysis => "analysis",
            Shelf::Notes => "notes",
        }
    }
}

pub struct Store {
    directory: PathBuf,
    limit_bytes: u64,
    /// Tells this executable from any other.
    executable: Digest,
}

/// Where compiles and links meet, unless the store is turned off.
pub fn of_builds(settings: &Settings) -> Option<PathBuf> {
    let variable = |name| std::env::var_os(name).map(PathBuf::from).filter(|path| path.is_absolute());
    let caches = || variable("XDG_CACHE_HOME").or_else(|| Some(variable("HOME")?.join(".cache")));
    settings.cache_dir.clone().or_else(|| Some(caches()?.join("smgcc"))).filter(|_| !settings.no_cache)
}

fn is_ours(metadata: &fs::Metadata) -> bool {
    metadata.uid() == sys::user()
}

impl Store {
    /// The store in `directory`, if that exists and belongs to this user.
    pub fn open(directory: PathBuf, settings: &Settings) -> Option<Store> {
        directory.metadata().ok().filter(|metadata| metadata.is_dir() && is_ours(metadata))?;
        let program = std::env::current_exe().ok()?.metadata().ok()?;
        let executable = digest(&(crate::cli::manual::VERSION, program.len(), program.modified().ok()?));
        let limit_bytes = u64::from(settings.cache_size_mb.unwrap_or(DEFAULT_MEGABYTES)) << 20;
        Some(Store { directory, limit_bytes, executable })
    }

    pub fn open_or_create(directory: PathBuf, settings: &Settings) -> Option<Store> {
        if !directory.exists() {
            DirBuilder::new().recursive(true).mode(0o700).create(&directory).ok()?;
            let _ = private_file().open(directory.join(".gitignore")).and_then(|mut file| file.write_all(b"*\n"));
        }
        Store::open(directory, settings)
    }

    fn path(&self, shelf: Shelf, key: Digest) -> PathBuf {
        self.directory.join(format!("{key:032x}.{}", shelf.extension()))
    }

    /// It also covers the entry's name and who may read it.
    fn checksum(&self, shelf: Shelf, key: Digest, body: &[u8]) -> [u8; CHECKSUM_BYTES] {
        let engine = matches!(shelf, Shelf::Analysis | Shelf::Notes).then_some(self.executable);
        digest(&(env!("SMGCC_CODE_FORMAT"), engine, shelf, key, xxh3_128(body))).to_le_bytes()
    }

    /// Whether there is such an entry, which may yet be unusable.
    pub fn has(&self, shelf: Shelf, key: Digest) -> bool {
        self.path(shelf, key).is_file()
    }

    pub fn get<T: DeserializeOwned>(&self, shelf: Shelf, key: Digest) -> Option<T> {
        if !self.has(shelf, key) {
            return None;
        }
        let mut file = File::open(self.path(shelf, key)).ok()?;
        let metadata = file.metadata().ok().filter(is_ours)?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).ok()?;
        let (checksum, body) = bytes.split_at_checked(CHECKSUM_BYTES)?;
        if checksum != self.checksum(shelf, key, body) {
            return None;
        }
        limit::note_use(&file, &metadata);
        postcard::from_bytes(body).ok()
    }

    pub fn put(&self, shelf: Shelf, key: Digest, value: &impl Serialize) {
        let Ok(body) = postcard::to_stdvec(value) else { return };
        if !limit::can_hold(body.len(), self.limit_bytes) {
            return;
        }
        // Processes in separate containers can have one id.
        let writer = digest(&(std::process::id(), std::thread::current().id(), SystemTime::now()));
        let draft = self.directory.join(format!("{writer:032x}.{}", limit::DRAFT));
        let write = || {
            let mut file = private_file().open(&draft)?;
            file.write_all(&self.checksum(shelf, key, &body))?;
            file.write_all(&body)?;
            fs::rename(&draft, self.path(shelf, key))
        };
        match write() {
            Ok(()) => limit::note_growth(&self.directory, CHECKSUM_BYTES + body.len(), self.limit_bytes),
            Err(_) => drop(fs::remove_file(&draft)),
        }
    }

    /// Runs `change`, which reads entries and writes them back, while no other process runs one.
    pub fn exclusively<R>(&self, change: impl FnOnce() -> R) -> R {
        let directory = File::open(&self.directory);
        for _ in 0..LOCK_PATIENCE_MS {
            if !matches!(directory.as_ref().map(File::try_lock), Ok(Err(TryLockError::WouldBlock))) {
                break;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
        change()
    }
}

fn private_file() -> fs::OpenOptions {
    let mut options = File::options();
    options.write(true).create_new(true).mode(0o600);
    options
}
