//! The tables of models, and which functions each applies to.

mod databases;
mod files;
mod glib;
mod harness;
mod kernel;
mod kernel_memory;
mod kernel_packets;
mod kernel_sync;
mod kernel_usb;
mod libc;
mod members;
mod network;
mod processes;
mod stdio;
mod strings;
mod table;
mod threads;
mod time;
mod wide;

use super::model::Model;
use super::primitives::Effect;
use crate::facts::{Program, is_kernel};
use crate::graph::Family;
use crate::ir::{FileRole, Function, Module, Scalar};
use rustc_hash::FxHashMap;
use std::sync::LazyLock;
use table::{Row, Scope, Table};

pub use kernel_memory::{DEFERRED, DEVM, KMALLOC, KVMALLOC, VMALLOC, ZERO_SIZE_PTR};
pub use kernel_packets::SKB;
pub use members::{Holds, member_holds};
pub use stdio::FOPEN;
pub use table::{MALLOC, STATIC_STORAGE};

const TABLES: [&[Table]; 17] = [
    harness::TABLES,
    kernel_memory::TABLES,
    kernel_packets::TABLES,
    kernel_usb::TABLES,
    kernel_sync::TABLES,
    kernel::TABLES,
    strings::TABLES,
    libc::TABLES,
    stdio::TABLES,
    wide::TABLES,
    files::TABLES,
    processes::TABLES,
    threads::TABLES,
    time::TABLES,
    network::TABLES,
    databases::TABLES,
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
        for (row, name) in table.rows.iter().flat_map(|row @ (names, ..)| names.split(' ').map(move |name| (row, name)))
        {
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
    let prefixed = INDEX.prefixes.iter().filter(move |(prefix, _)| name.starts_with(prefix)).map(|&(_, entry)| entry);
    INDEX.names.get(name).into_iter().flatten().copied().chain(prefixed)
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
fn fits(function: &Function, effects: &[Effect]) -> bool {
    let is_pointer =
        |arg: usize| function.params.get(arg).is_some_and(|param| function.regs[param.reg].scalar == Scalar::Ptr);
    function.params.is_empty() || effects.iter().filter_map(|effect| effect.pointer()).all(is_pointer)
}

pub fn find(program: &Program, function: &Function) -> Option<Model> {
    let module = program.module;
    let alias = kernel::common_name(module, function);
    let aliased = alias.iter().flat_map(|alias| entries(alias)).filter(|_| is_kernel(module));
    let (table, &(_, effects, result)) = aliased
        .chain(entries(&function.name))
        .find(|(table, (_, effects, _))| applies(module, function, table.scope) && fits(function, effects))?;
    let mut families = table.allocators.iter().map(|allocator| allocator.family(program));
    let model = Model::new(effects.to_vec(), result, families.next()?);
    Some(Model { also_frees: families.collect(), unit: table.unit, ..model })
}

/// The family that the tables give the function `name`.
pub fn family_of(program: &Program, name: &str) -> Option<Family> {
    let (table, _) = INDEX.names.get(name)?.first()?;
    Some(table.allocators.first()?.family(program))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_name_has_two_rows_in_one_scope() {
        for (name, entries) in &INDEX.names {
            assert!(!name.is_empty(), "a row has a stray space");
            for (index, (table, _)) in entries.iter().enumerate() {
                assert!(entries[..index].iter().all(|(earlier, _)| earlier.scope != table.scope), "{name}");
            }
        }
    }
}
