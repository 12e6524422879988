//! Objects, archives and shared libraries as files.

use crate::store::{self, Digest, digest};
use object::read::archive::ArchiveFile;
use object::{Object, ObjectKind, ObjectSymbol, SymbolKind};
use smg::ir::Module;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_128;

/// Thin archives may name each other.
const MOST_NESTING: usize = 16;
/// gcc defines it in an object whose real symbols only its linker plug-in can read.
const LTO_MARK: &str = "__gnu_lto_slim";

/// One object or shared library.
pub struct Binary {
    /// The file that holds it.
    pub file: PathBuf,
    /// Its name in `file`, if that is an archive with a copy of it.
    pub member: Option<PathBuf>,
    pub contents: Digest,
    pub is_shared: bool,
    /// Absent if they cannot be read, as under `-flto`.
    pub symbols: Option<Symbols>,
}

/// The symbols that other files see.
#[derive(Clone, Debug, Default)]
pub struct Symbols {
    pub defined: Vec<Definition>,
    /// Those that make a linker search the archives, which a weak reference does not.
    pub needed: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Definition {
    pub name: String,
    pub is_weak: bool,
    size: u64,
}

/// What a linker finds in an input file.
pub enum Contents {
    Single(Binary),
    Archive(Vec<Binary>),
}

impl Contents {
    pub fn read(path: &Path) -> Option<Contents> {
        Contents::read_nested(path, 0)
    }

    fn read_nested(path: &Path, depth: usize) -> Option<Contents> {
        let bytes = store::read_regular(path).filter(|_| depth < MOST_NESTING)?;
        let Ok(archive) = ArchiveFile::parse(&*bytes) else { return Some(Contents::Single(Binary::new(path, &bytes))) };
        let mut binaries = Vec::new();
        for member in archive.members().map_while(Result::ok) {
            let name = Path::new(OsStr::from_bytes(member.name()));
            if member.is_thin() {
                let inner = Contents::read_nested(&path.with_file_name(name), depth + 1);
                binaries.extend(inner.into_iter().flat_map(Contents::into_binaries));
            } else if let Ok(data) = member.data(&*bytes) {
                binaries.push(Binary { member: Some(name.into()), ..Binary::new(path, data) });
            }
        }
        Some(Contents::Archive(binaries))
    }

    pub fn into_binaries(self) -> Vec<Binary> {
        match self {
            Contents::Single(binary) => vec![binary],
            Contents::Archive(binaries) => binaries,
        }
    }
}

impl Binary {
    pub fn read(path: &Path) -> Option<Binary> {
        store::read_regular(path).map(|bytes| Binary::new(path, &bytes))
    }

    /// The file itself, the members of an archive, or the objects of a Linux module.
    pub fn all_in(path: &Path) -> Vec<Binary> {
        let files = Binary::objects_of_module(path).unwrap_or_else(|| vec![path.into()]);
        files.iter().filter_map(|file| Contents::read(file)).flat_map(Contents::into_binaries).collect()
    }

    fn new(file: &Path, bytes: &[u8]) -> Binary {
        let parsed = object::File::parse(bytes).ok();
        Binary {
            file: crate::config::resolved(file),
            member: None,
            contents: xxh3_128(bytes),
            is_shared: parsed.as_ref().is_some_and(|parsed| parsed.kind() == ObjectKind::Dynamic),
            symbols: parsed.as_ref().and_then(Symbols::read),
        }
    }

    /// What stays the same when `strip`, `objcopy` or Linux's `objtool` rewrites it: its name, and the names and sizes
    /// of what it defines.
    pub fn outline(&self) -> Option<Digest> {
        let defined = &self.symbols.as_ref().filter(|symbols| !symbols.defined.is_empty())?.defined;
        Some(digest(&(self.member.as_ref().unwrap_or(&self.file).file_name(), defined)))
    }

    /// The objects of a Linux module, which Kbuild lists beside it, as named from a directory above.
    fn objects_of_module(path: &Path) -> Option<Vec<PathBuf>> {
        path.extension().filter(|extension| *extension == "ko" && path.is_file())?;
        let list = crate::config::resolved(&path.with_extension("mod"));
        let text = store::read_regular(&list)?;
        let names = text.split(u8::is_ascii_whitespace).filter(|name| !name.is_empty()).map(OsStr::from_bytes);
        let find = |name| list.ancestors().skip(1).map(|directory| directory.join(name)).find(|path| path.is_file());
        Some(names.filter_map(find).collect())
    }
}

impl Symbols {
    fn read(file: &object::File) -> Option<Symbols> {
        let mut symbols = Symbols::default();
        let all = if file.kind() == ObjectKind::Dynamic { file.dynamic_symbols() } else { file.symbols() };
        for symbol in all.filter(|symbol| symbol.is_global() && symbol.kind() != SymbolKind::File) {
            let name = String::from_utf8_lossy(symbol.name_bytes().ok()?).into_owned();
            if name == LTO_MARK {
                return None;
            } else if !symbol.is_undefined() {
                let is_weak = symbol.is_weak() || symbol.is_common();
                symbols.defined.push(Definition { name, is_weak, size: symbol.size() });
            } else if !symbol.is_weak() {
                symbols.needed.push(name);
            }
        }
        symbols.defined.sort();
        Some(symbols)
    }

    /// Those that an object made from `module` would have.
    pub fn of(module: &Module) -> Symbols {
        let mut symbols = Symbols::default();
        for function in module.functions.iter().filter(|function| function.is_public) {
            let (name, is_weak) = (function.name.clone(), function.attributes.weak);
            if !function.blocks.is_empty() {
                symbols.defined.push(Definition { name, is_weak, size: 0 });
            } else if !is_weak {
                symbols.needed.push(name);
            }
        }
        for global in module.globals.iter().filter(|global| global.is_public) {
            match global.init {
                Some(_) => symbols.defined.push(Definition { name: global.name.clone(), is_weak: false, size: 0 }),
                None => symbols.needed.push(global.name.clone()),
            }
        }
        symbols
    }
}
