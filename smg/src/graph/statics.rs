//! The state of the globals before any code runs.

use super::{Content, Fill, ObjId, Object, Piece, Storage, Val};
use crate::ir::{Global, GlobalId, Init, Module};
use crate::num::Term;
use std::rc::Rc;

#[derive(Debug)]
pub struct Statics {
    pub(super) pointer_bytes: u8,
    pub(super) big_endian: bool,
    globals: Vec<Rc<Object>>,
    code: Rc<Object>,
}

impl Statics {
    /// Gives the globals their initialisers, except those for which `is_supplied` says that the contents are unknown.
    pub fn new(module: &Module, is_supplied: impl Fn(GlobalId) -> bool) -> Statics {
        let build = |(index, global)| Rc::new(initial_object(module, global, is_supplied(GlobalId::new(index))));
        Statics {
            pointer_bytes: module.pointer_bytes,
            big_endian: module.big_endian,
            globals: module.globals.iter().enumerate().map(build).collect(),
            code: Rc::new(Object::new(Storage::Constant, None, Fill::Unknown)),
        }
    }

    /// These, but for the globals `chosen`, which are as in `other`.
    pub fn with_some_of(&self, other: &Statics, chosen: &[GlobalId]) -> Statics {
        let mut globals = self.globals.clone();
        chosen.iter().for_each(|id| globals[id.index()] = other.globals[id.index()].clone());
        Statics { globals, code: self.code.clone(), ..*self }
    }

    pub(super) fn initial(&self, id: ObjId) -> &Rc<Object> {
        id.as_global().map_or(&self.code, |global| &self.globals[global.index()])
    }
}

fn initial_object(module: &Module, global: &Global, is_supplied: bool) -> Object {
    let storage = if global.is_constant { Storage::Constant } else { Storage::Static };
    // A declaration's size says nothing if it is 0 or may end in a flexible array; linker symbols are declared so.
    let size = global.bytes.filter(|&bytes| global.init.is_some() || bytes > 1).map(|bytes| Term::int(bytes.into()));
    let init = global.init.as_ref().filter(|_| !is_supplied);
    let mut object = Object::new(storage, size, if init.is_some() { Fill::Zero } else { Fill::Supplied });
    object.align = global.align;
    object.history.ty = global.ty;
    object.history.name = (!global.name.is_empty()).then(|| global.name.as_str().into());
    let pointer = u64::from(module.pointer_bytes);
    for (offset, init) in init.into_iter().flatten() {
        let (bytes, content) = match init {
            Init::Int { bytes, value } => (u64::from(*bytes), Content::Value(Val::int((*value).into(), bytes * 8))),
            Init::Global(id, at) => (pointer, Content::Value(Val::at(ObjId::global(*id), *at))),
            Init::Func(id) => (pointer, Content::Value(Val::at(ObjId::function(*id), 0))),
            Init::Unknown { bytes } => (*bytes, Content::Blank(Fill::Unknown)),
            Init::Data { element, bytes } => {
                // Trailing zeros are left to the fill, which sets a string's terminator apart from its text.
                let used = bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1);
                let used = used.next_multiple_of(usize::from(*element).max(1)).min(bytes.len());
                (used as u64, Content::Bytes { data: bytes[..used].into(), skip: 0 })
            }
        };
        if bytes > 0 {
            object.pieces.push(Piece::new(Term::int((*offset).into()), Term::int((offset + bytes).into()), content));
        }
    }
    object
}
