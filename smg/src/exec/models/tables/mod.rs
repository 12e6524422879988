//! The tables of models, and which functions each applies to.

mod glib;
mod harness;
mod kernel;
mod kernel_memory;
mod kernel_sync;
mod libc;
mod posix;
mod strings;

use super::Model;
use super::primitives::{Effect, Returns};
use crate::exec::Program;
use crate::graph::Family;
use crate::ir::{FileRole, Function, Module, Scalar};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;

pub use kernel_memory::{DEFERRED, DEVM, KMALLOC, KVMALLOC, VMALLOC, ZERO_SIZE_PTR};

/// One row of a table: the names, separated by spaces, then the effects and the result.
/// A name that ends in `*` stands for all that start so.
type Row = (&'static str, &'static [Effect], Returns);

const INT_MAX: i64 = i32::MAX as i64;

/// Which functions of its name a row stands for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Scope {
    /// All, even the program's own.
    Always,
    /// Those of `Library` and those of `Kernel`.
    Everywhere,
    /// Outside the kernel, those that the program does not define.
    Library,
    /// The same, unless one of the program's own headers declares it: a project may have its own `link` or `send`.
    Posix,
    /// Only those that a system header declares.
    System,
    /// In the kernel, those that the file being compiled does not define. Inline functions give way to the model.
    Kernel,
}

/// An allocator family, as a table names it.
#[derive(Clone, Copy)]
pub struct Allocator {
    name: &'static str,
    /// Losing one of its blocks is no leak.
    is_arena: bool,
}

impl Allocator {
    const fn named(name: &'static str) -> Allocator {
        Allocator { name, is_arena: false }
    }

    const fn arena(name: &'static str) -> Allocator {
        Allocator { name, is_arena: true }
    }

    pub fn family(self, program: &Program) -> Family {
        program.family(self.name, self.is_arena)
    }
}

const MALLOC: Allocator = Allocator::named("malloc");
/// Its deallocators take any block.
const ANY: Allocator = Allocator::arena("");

struct Table {
    rows: &'static [Row],
    scope: Scope,
    /// The family of the blocks that its rows make, and then the others that they may free.
    allocators: &'static [Allocator],
}

const fn table(scope: Scope, rows: &'static [Row]) -> Table {
    Table { rows, scope, allocators: &[MALLOC] }
}

impl Table {
    const fn of(self, allocators: &'static [Allocator]) -> Table {
        Table { allocators, ..self }
    }
}

const TABLES: [&[Table]; 8] = [
    harness::TABLES,
    kernel_memory::TABLES,
    kernel_sync::TABLES,
    kernel::TABLES,
    strings::TABLES,
    libc::TABLES,
    posix::TABLES,
    glib::TABLES,
];

type Entry = (&'static Table, &'static Row);

#[derive(Default)]
struct Index {
    names: FxHashMap<&'static str, Vec<Entry>>,
    prefixes: Vec<(&'static str, Entry)>,
}

static INDEX: LazyLock<Index> = LazyLock::new(|| {
    let mut index = Index::default();
    for table in TABLES.into_iter().flatten() {
        for (row, name) in table.rows.iter().flat_map(|row| row.0.split(' ').map(move |name| (row, name))) {
            match name.strip_suffix('*') {
                Some(prefix) => index.prefixes.push((prefix, (table, row))),
                None => index.names.entry(name).or_default().push((table, row)),
            }
        }
    }
    index
});

/// The rows for `name`, those that spell it out first.
fn entries(name: &str) -> impl Iterator<Item = Entry> {
    let prefixed = INDEX.prefixes.iter().filter(move |known| name.starts_with(known.0)).map(|known| known.1);
    INDEX.names.get(name).into_iter().flatten().copied().chain(prefixed)
}

/// Whether `module` is compiled for Linux: against its headers, and against no C library.
pub fn is_kernel(module: &Module) -> bool {
    module.files.iter().all(|file| file.role != FileRole::SystemHeader)
        && module.files.iter().any(|file| file.role == FileRole::Header && file.path.contains("include/linux/"))
}

fn applies(module: &Module, function: &Function, scope: Scope) -> bool {
    let span = module.spans.get(function.span.index()).filter(|span| span.line > 0);
    let role = span.map(|span| module.files[span.file].role);
    let is_declared = function.blocks.is_empty();
    // The C library's own inline wrappers give way to the model of what they wrap.
    let is_system = role == Some(FileRole::SystemHeader);
    // These wrappers take hidden arguments for the sizes of their buffers, and end in a call of the real function.
    let is_fortified = || {
        span.is_some_and(|span| module.files[span.file].path.ends_with("linux/fortify-string.h"))
            && !function.name.starts_with("fortify_")
    };
    match scope {
        Scope::Always => true,
        Scope::Everywhere => is_system || is_declared || applies(module, function, Scope::Kernel),
        Scope::Library => is_system || is_declared && !is_kernel(module),
        Scope::Posix => is_system || is_declared && role != Some(FileRole::Header) && !is_kernel(module),
        Scope::System => is_system,
        Scope::Kernel => (is_declared || role == Some(FileRole::Header) && !is_fortified()) && is_kernel(module),
    }
}

/// Whether the function takes pointers where the row needs them. One without a prototype is trusted.
fn fits(function: &Function, row: &Row) -> bool {
    let is_pointer =
        |arg: usize| function.params.get(arg).is_some_and(|param| function.regs[param.reg].scalar == Scalar::Ptr);
    function.params.is_empty() || row.1.iter().filter_map(|effect| effect.pointer()).all(is_pointer)
}

pub fn find(program: &Program, function: &Function) -> Option<Model> {
    let module = program.module;
    let alias = kernel::common_name(module, function);
    let aliased = alias.iter().flat_map(|alias| entries(alias)).filter(|_| is_kernel(module));
    let (table, row) = aliased
        .chain(entries(&function.name))
        .find(|(table, row)| applies(module, function, table.scope) && fits(function, row))?;
    let mut families = table.allocators.iter().map(|allocator| allocator.family(program));
    let model = Model::new(row.1.to_vec(), row.2, families.next()?);
    Some(Model { also_frees: families.collect(), ..model })
}

/// The family that the tables give the function `name`.
pub fn family_of(program: &Program, name: &str) -> Option<Family> {
    Some(INDEX.names.get(name)?.first()?.0.allocators.first()?.family(program))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_has_two_rows_in_one_scope() {
        for (name, entries) in &INDEX.names {
            assert!(!name.is_empty(), "a row has a stray space");
            for (index, (table, _)) in entries.iter().enumerate() {
                assert!(entries[..index].iter().all(|earlier| earlier.0.scope != table.scope), "{name}");
            }
        }
    }
}
