//! A safe face for the shim.

use crate::invocation::Invocation;
use crate::{STACK_BYTES, limits, llvm, sys};
use std::borrow::Cow;
use std::ffi::{OsStr, c_void};
use std::os::unix::ffi::OsStrExt;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::path::PathBuf;

pub use sys::{SmgField as Field, SmgPlace as Place, SmgType as TypeInfo, SmgTypeRef as TypeRef};
pub use sys::{SmgNode as Node, SmgNodeKind as NodeKind, SmgRange as Range, SmgTypeKind as TypeKind};

/// An index into [`Compiled::nodes`]; 0 stands for none.
pub type NodeId = u32;

/// The generated code and the syntax tree. Texts, types and LLVM handles taken from it must not outlive it: the
/// closure given to [`compile`] returns only owned data.
#[derive(Clone, Copy)]
pub struct Compiled<'a> {
    unit: &'a sys::SmgUnit,
    pub nodes: &'a [Node],
}

impl sys::SmgText {
    pub fn bytes(&self) -> &[u8] {
        // SAFETY: the shim made this from a string that lives as long as the `Compiled` it came from.
        if self.size == 0 { &[] } else { unsafe { std::slice::from_raw_parts(self.data.cast(), self.size) } }
    }

    pub fn text(&self) -> Cow<'_, str> {
        String::from_utf8_lossy(self.bytes())
    }
}

impl<'a> Compiled<'a> {
    pub fn module(self) -> llvm::Module {
        // SAFETY: the shim keeps the module alive and unchanged during its callback.
        unsafe { llvm::Module::new(self.unit.module) }
    }

    pub fn node(self, id: NodeId) -> &'a Node {
        &self.nodes[id as usize]
    }

    /// The node that a debug line stands for.
    pub fn node_at(self, line: u32) -> NodeId {
        line.checked_sub(sys::SMG_FIRST_NODE_LINE).filter(|&id| (id as usize) < self.nodes.len()).unwrap_or(0)
    }

    pub fn place(self, range: Range) -> Place {
        // SAFETY: ranges come from this unit's nodes.
        unsafe { sys::smg_place(self.unit, range) }
    }

    pub fn macro_text(self, range: Range) -> String {
        // SAFETY: ranges come from this unit's nodes.
        unsafe { sys::smg_macro_text(self.unit, range) }.text().into_owned()
    }

    pub fn type_info(self, ty: TypeRef) -> Option<TypeInfo> {
        // SAFETY: types come from this unit's nodes and from other types of it.
        (!ty.is_null()).then(|| unsafe { sys::smg_type(self.unit, ty) })
    }

    /// The members of a complete record; otherwise none.
    pub fn fields(self, ty: TypeRef) -> Vec<Field> {
        let record = self.type_info(ty).filter(|info| info.kind == TypeKind::SmgRecordType);
        let count = record.map_or(0, |info| info.count.max(0) as usize);
        let mut fields = Vec::with_capacity(count);
        if count > 0 {
            // SAFETY: the shim writes exactly the `count` members that it reported.
            unsafe {
                sys::smg_fields(self.unit, ty, fields.as_mut_ptr());
                fields.set_len(count);
            }
        }
        fields
    }
}

struct Exchange<T> {
    read: fn(Compiled) -> T,
    result: Option<std::thread::Result<T>>,
    errors: Vec<String>,
    lookups: Vec<PathBuf>,
}

/// Compiles, lets `read` see the result, and adds each path that was looked for to `lookups`.
/// Needs a stack of [`STACK_BYTES`].
pub fn compile<T: Send>(
    invocation: &Invocation,
    read: fn(Compiled) -> T,
    lookups: &mut Vec<PathBuf>,
) -> Result<T, Vec<String>> {
    unsafe extern "C" fn on_error<T>(context: *mut c_void, line: sys::SmgText) {
        // SAFETY: the context is the `Exchange` below, which nothing else touches during the call.
        unsafe { &mut *context.cast::<Exchange<T>>() }.errors.push(line.text().into_owned());
    }

    unsafe extern "C" fn on_lookup<T>(context: *mut c_void, path: sys::SmgText) {
        // SAFETY: the context is as above.
        unsafe { &mut *context.cast::<Exchange<T>>() }.lookups.push(OsStr::from_bytes(path.bytes()).into());
    }

    unsafe extern "C" fn on_unit<T>(context: *mut c_void, unit: *const sys::SmgUnit) {
        // SAFETY: the context is as above, and the unit and its nodes are valid until this returns.
        let (exchange, compiled) = unsafe {
            let nodes = std::slice::from_raw_parts((*unit).nodes, (*unit).node_count);
            (&mut *context.cast::<Exchange<T>>(), Compiled { unit: &*unit, nodes })
        };
        // A panic must not unwind through C++.
        exchange.result = Some(catch_unwind(AssertUnwindSafe(|| (exchange.read)(compiled))));
    }

    let mut exchange = Exchange { read, result: None, errors: Vec::new(), lookups: Vec::new() };
    let args: Vec<_> = invocation.args.iter().map(|arg| arg.as_ptr()).collect();
    let request = sys::SmgRequest {
        args: args.as_ptr(),
        arg_count: args.len(),
        directory: invocation.directory.as_ref().map_or(std::ptr::null(), |directory| directory.as_ptr()),
        contents: sys::SmgText { data: invocation.contents.as_ptr().cast(), size: invocation.contents.len() },
        refuses_openmp: invocation.refuses_openmp,
        max_tokens: limits::TOKENS,
        max_depth: limits::NESTING,
        max_parser_stack: STACK_BYTES / 2,
        context: (&raw mut exchange).cast(),
        on_error: Some(on_error::<T>),
        on_lookup: Some(on_lookup::<T>),
        on_unit: Some(on_unit::<T>),
    };
    // SAFETY: everything that the request points to outlives the call.
    unsafe { sys::smg_compile(&request) };
    lookups.append(&mut exchange.lookups);
    match exchange.result {
        Some(result) => Ok(result.unwrap_or_else(|panic| resume_unwind(panic))),
        None if exchange.errors.is_empty() => Err(vec!["error: the flags do not describe one compilation".into()]),
        None => Err(exchange.errors),
    }
}
