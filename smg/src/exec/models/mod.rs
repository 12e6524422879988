//! Models of library functions: tables of names over a few primitives.

mod harness;
mod libc;
mod run;

use super::Program;
use crate::graph::Family;
use crate::ir::Function;
use crate::options::AllocateFunction;

/// An argument, counted from 0.
pub type Arg = usize;

/// What a function does, as effects in order and then a result.
#[derive(Clone, Debug)]
pub struct Model {
    pub effects: Vec<Effect>,
    pub result: Returns,
    /// The allocator family of the blocks that it makes or frees.
    pub family: Family,
}

/// A number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Size {
    Of(Arg),
    /// The product of two arguments. An allocation fails if it overflows.
    Product(Arg, Arg),
    /// The size of the type that this pointer parameter is declared to point to.
    Pointee(Arg),
    Unknown,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Reads a string, or at most so many bytes of it. The last string read gives the length for later effects.
    ReadString(Arg, Option<Arg>),
    Read(Arg, Size),
    /// May store anything in so many bytes.
    Write(Arg, Size),
    /// Stores some string, terminated within so many bytes.
    WriteString(Arg, Size),
    /// The effects after this one happen only if the argument is not NULL.
    StopIfNull(Arg),
    Set {
        to: Arg,
        byte: Option<Arg>,
        len: Arg,
    },
    Copy {
        to: Arg,
        from: Arg,
        len: Arg,
        may_overlap: bool,
    },
    /// Copies the string last read to the start of `to`, or with `append` to the end of the string there.
    CopyString {
        to: Arg,
        append: bool,
    },
    /// Copies the string last read and pads with zeros, to exactly `len` bytes.
    CopyPadded {
        to: Arg,
        len: Arg,
    },
    /// Reads a `printf` format and what it names. Its length is then that of the string last read.
    Format(Arg),
    /// Stores the string last read, cut to fit so many bytes with its terminator.
    CopyTruncated {
        to: Arg,
        size: Arg,
    },
    /// Reads a `scanf` format and stores through the arguments after it.
    Scan(Arg),
    Free(Arg),
    /// Keeps the block, and may free it at any later time.
    Keep(Arg),
    /// Goes on only if the argument is not 0.
    Assume(Arg),
    Plot(Arg),
    Exit,
    FailAssertion,
}

/// A new block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Block {
    pub contents: Contents,
    pub can_fail: bool,
    /// The argument whose contents move into it, and which is freed unless the call fails.
    pub resizes: Option<Arg>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Contents {
    Uninit(Size),
    Zero(Size),
    /// Bytes of the callee's choosing.
    Filled(Size),
    /// A copy of the string last read.
    String,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// Any value of its type that the environment chooses; a pointer is valid or NULL.
    Anything,
    /// Any value at all, as a verification harness means it.
    Nondet,
    Between(i64, i64),
    /// From -1 to an argument.
    UpTo(Arg),
    Arg(Arg),
    ArgOrNull(Arg),
    /// The length of the string last read.
    Length,
    /// The end of what was last copied.
    End,
    /// How two strings or buffers compare.
    Order(Arg, Arg),
    /// NULL, or a pointer into the string or buffer last read.
    Inside,
    /// A count of bytes of the string last read.
    Prefix,
    Absolute(Arg),
    New(Block),
    /// The block, or a NULL that the caller may know cannot occur.
    NewOrNull(Block),
    /// Stores the block through an argument. Returns 0, or its length for a string; `failure` if it fails.
    NewThrough {
        to: Arg,
        block: Block,
        failure: i64,
    },
}

/// One row of a table: the names, separated by spaces, then the effects and the result.
type Row = (&'static str, &'static [Effect], Returns);

const fn new(contents: Contents) -> Block {
    Block { contents, can_fail: true, resizes: None }
}

/// A table, with the family of its blocks, and whether it also replaces a definition that the program has.
struct Table {
    rows: &'static [Row],
    family: &'static str,
    overrides: bool,
}

const TABLES: [Table; 3] = [
    Table { rows: libc::ROWS, family: "malloc", overrides: false },
    Table { rows: harness::ROWS, family: "malloc", overrides: false },
    Table { rows: harness::OVERRIDING_ROWS, family: "malloc", overrides: true },
];

impl Model {
    pub fn is_input(&self) -> bool {
        self.effects.is_empty() && matches!(self.result, Returns::Nondet | Returns::Between(0, _))
    }

    pub fn manages_memory(&self) -> bool {
        matches!(self.result, Returns::New(_)) || self.effects.iter().any(|effect| matches!(effect, Effect::Free(_)))
    }
}

/// The model of a function: from the configuration, else from a table, else from its attributes.
pub fn find(program: &Program, function: &Function) -> Option<Model> {
    let has_name = |row: &&Row| {
        row.0.split(' ').any(|name| {
            name.strip_suffix('*').map_or(name == function.name, |prefix| function.name.starts_with(prefix))
        })
    };
    // The C library's own inline wrappers give way to the model of what they wrap.
    let span = program.module.spans.get(function.span.index()).filter(|span| span.line > 0);
    let is_system = span.is_some_and(|span| program.module.files[span.file].role == crate::ir::FileRole::SystemHeader);
    let tabled = || {
        let mut tables = TABLES.iter().filter(|table| table.overrides || is_system || function.blocks.is_empty());
        tables.find_map(|table| {
            let row = table.rows.iter().find(has_name)?;
            Some(Model { effects: row.1.to_vec(), result: row.2, family: program.family(table.family, false) })
        })
    };
    configured(program, function)
        .or_else(tabled)
        .or_else(|| declared(program, function).filter(|_| function.blocks.is_empty()))
}

fn size_from(args: &[usize]) -> Size {
    match *args {
        [size] => Size::Of(size),
        [count, size] => Size::Product(count, size),
        _ => Size::Unknown,
    }
}

fn configured(program: &Program, function: &Function) -> Option<Model> {
    let block = |known: &AllocateFunction| Block {
        contents: if known.zeroed {
            Contents::Zero(size_from(&known.size))
        } else {
            Contents::Uninit(size_from(&known.size))
        },
        can_fail: !known.never_fails,
        resizes: known.resizes,
    };
    for allocator in &program.options.allocators {
        let family = || program.family(&allocator.name, allocator.arena);
        if let Some(known) = allocator.allocate.iter().find(|known| known.name == function.name) {
            return Some(Model { effects: Vec::new(), result: Returns::New(block(known)), family: family() });
        }
        if let Some(&(_, arg)) = allocator.free.iter().find(|known| known.0 == function.name) {
            return Some(Model { effects: vec![Effect::Free(arg)], result: Returns::Anything, family: family() });
        }
    }
    let kept = program.options.takes_ownership.iter().filter(|known| known.0 == function.name);
    let effects: Vec<Effect> = kept.map(|known| Effect::Keep(known.1)).collect();
    (!effects.is_empty()).then_some(Model { effects, result: Returns::Anything, family: super::heap::ANY_FAMILY })
}

/// What the `malloc`, `alloc_size` and `ownership_*` attributes say.
fn declared(program: &Program, function: &Function) -> Option<Model> {
    let attributes = &function.attributes;
    let is_deallocator =
        program.module.functions.iter().any(|other| other.attributes.deallocator.as_ref() == Some(&function.name));
    let takes = attributes
        .ownership_takes
        .first()
        .cloned()
        .or((is_deallocator && function.params.len() == 1).then(|| (function.name.clone(), 0)));
    if let Some((family, arg)) = takes {
        return Some(Model {
            effects: vec![Effect::Free(arg as usize)],
            result: Returns::Anything,
            family: program.family(&family, false),
        });
    }
    let mut effects: Vec<Effect> = attributes.ownership_holds.iter().map(|&arg| Effect::Keep(arg as usize)).collect();
    let deallocator = attributes.deallocator.as_deref().map(|name| if name == "free" { "malloc" } else { name });
    let family = attributes.ownership_returns.as_deref().or(deallocator);
    let takes_pointers = function.params.iter().any(|param| function.regs[param.reg].scalar == crate::ir::Scalar::Ptr);
    if family.is_none() && !(attributes.malloc && !attributes.alloc_size.is_empty() && !takes_pointers) {
        return (!effects.is_empty()).then_some(Model {
            effects,
            result: Returns::Anything,
            family: super::heap::ANY_FAMILY,
        });
    }
    let sizes: Vec<usize> = attributes.alloc_size.iter().map(|&arg| arg as usize).collect();
    effects.extend((0..function.params.len()).filter(|_| takes_pointers).map(Effect::Keep));
    // The attributes do not say whether it zeroes, or can fail, so neither is held against the caller.
    let block = Block { contents: Contents::Filled(size_from(&sizes)), can_fail: false, resizes: None };
    Some(Model { effects, result: Returns::NewOrNull(block), family: program.family(family.unwrap_or(""), false) })
}
