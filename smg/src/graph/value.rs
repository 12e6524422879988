//! What registers and memory hold.

use super::ObjId;
use crate::ir::MemberId;
use crate::num::{Range, Term};
use serde::{Deserialize, Serialize};
use std::hash::{Hash, Hasher};
use std::ops::{Deref, DerefMut};
use std::rc::Rc;

/// Information for reports. It never makes two states differ.
#[derive(Clone, Copy, Debug, Default)]
pub struct Note<T>(pub T);

impl<T: Copy> Note<T> {
    pub fn get(self) -> T {
        self.0
    }
}

impl<T> Deref for Note<T> {
    type Target = T;
    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> DerefMut for Note<T> {
    fn deref_mut(&mut self) -> &mut T {
        &mut self.0
    }
}

impl<T> PartialEq for Note<T> {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl<T> Eq for Note<T> {}

impl<T> Hash for Note<T> {
    fn hash<H: Hasher>(&self, _: &mut H) {}
}

/// The number of an event on the path being searched, from 1; 0 is none.
pub type Moment = u32;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Val {
    Num(Num),
    Ptr(Ptr),
    /// Any bits, perhaps never written.
    Uninit,
}

/// How a term stands for a machine integer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum View {
    /// It is the signed value. Constants are always kept so.
    Signed,
    Unsigned,
    /// It is only congruent to the value, modulo 2 to the width.
    Wrapped,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Num {
    pub term: Term,
    pub bits: u8,
    pub view: View,
    /// It may come from uninitialised bytes.
    pub is_uninit: bool,
    /// A NULL or other non-address that the caller passed in place of a pointer.
    pub is_supplied: bool,
    /// It comes from arithmetic, so it is a counter and not a flag.
    pub is_computed: Note<bool>,
    /// When it was made or last tested.
    pub origin: Note<Moment>,
}

/// Which node of a summary a pointer means. A pointer to a region says `First`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum End {
    First,
    Last,
    /// From data nested in a summary: its own node, or in an array its own cell.
    Each,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Ptr {
    pub obj: ObjId,
    pub end: End,
    pub off: Term,
    /// It was read from the link of a ring, and has turned out to be where the walk began.
    pub is_head: Note<bool>,
    pub window: Note<Option<Rc<Window>>>,
}

/// The array member that a pointer comes from, and must stay within.
#[derive(Clone, Debug, PartialEq)]
pub struct Window {
    /// In the object.
    pub start: Term,
    pub bytes: u64,
    pub member: MemberId,
}

/// The signed value of the low `bits` of `value`; a single bit stays 0 or 1.
pub fn sign_extend(value: i128, bits: u8) -> i128 {
    if bits == 1 { value & 1 } else { (value << (128 - bits)) >> (128 - bits) }
}

impl Num {
    pub fn new(term: Term, bits: u8, view: View) -> Num {
        let (term, view) = match term.as_int() {
            Some(value) => (Term::int(sign_extend(value, bits)), View::Signed),
            None => (term, view),
        };
        Num { term, bits, view, is_uninit: false, is_supplied: false, is_computed: Note(false), origin: Note(0) }
    }

    /// The same value, as another term.
    pub fn restated(&self, term: Term, view: View) -> Num {
        let Num { term, view, .. } = Num::new(term, self.bits, view);
        Num { term, view, ..*self }
    }

    /// The values that the term can have by its view alone.
    pub fn limits(&self) -> Range {
        match self.view {
            _ if self.bits == 1 => Range::unsigned(1),
            _ if self.bits > 64 => Range::ALL,
            View::Signed => Range::signed(self.bits),
            View::Unsigned => Range::unsigned(self.bits),
            View::Wrapped => Range::ALL,
        }
    }
}

impl Ptr {
    pub fn new(obj: ObjId, end: End, off: Term) -> Ptr {
        Ptr { obj, end, off, is_head: Note(false), window: Note(None) }
    }

    pub fn to(obj: ObjId, off: i64) -> Ptr {
        Ptr::new(obj, End::First, Term::int(off.into()))
    }

    pub fn moved(&self, bytes: &Term) -> Ptr {
        Ptr { off: &self.off + bytes, window: self.window.clone(), ..*self }
    }

    /// The same address, which may reach its whole object.
    pub fn unconfined(self) -> Ptr {
        Ptr { window: Note(None), ..self }
    }

    /// Its window, unless that names symbols, which a renaming or a join would not follow.
    pub fn fixed_window(&self) -> Option<&Rc<Window>> {
        self.window.as_ref().filter(|window| window.start.is_int())
    }
}

impl Val {
    pub fn int(value: i128, bits: u8) -> Val {
        Val::Num(Num::new(Term::int(value), bits, View::Signed))
    }

    /// A mathematical integer that belongs to no C type.
    pub fn ghost(term: Term) -> Val {
        Val::Num(Num { is_computed: Note(true), ..Num::new(term, 120, View::Signed) })
    }

    pub fn at(obj: ObjId, off: i64) -> Val {
        Val::Ptr(Ptr::to(obj, off))
    }

    pub fn as_ptr(&self) -> Option<&Ptr> {
        if let Val::Ptr(ptr) = self { Some(ptr) } else { None }
    }

    pub fn as_num(&self) -> Option<&Num> {
        if let Val::Num(num) = self { Some(num) } else { None }
    }

    pub fn target(&self) -> Option<ObjId> {
        self.as_ptr().map(|ptr| ptr.obj)
    }

    pub fn as_int(&self) -> Option<i128> {
        self.as_num()?.term.as_int()
    }

    pub fn is_null(&self) -> bool {
        self.as_int() == Some(0)
    }

    pub fn term(&self) -> Option<&Term> {
        match self {
            Val::Num(num) => Some(&num.term),
            Val::Ptr(ptr) => Some(&ptr.off),
            Val::Uninit => None,
        }
    }

    /// The address or number `bytes` further on.
    pub fn moved(&self, bytes: &Term) -> Val {
        match self {
            _ if bytes.is_zero() => self.clone(),
            Val::Ptr(ptr) => Val::Ptr(ptr.moved(bytes)),
            Val::Num(num) => Val::Num(num.restated(&num.term + bytes, View::Wrapped)),
            Val::Uninit => Val::Uninit,
        }
    }

    pub fn map_term(&mut self, change: &mut impl FnMut(&Term) -> Term) {
        match self {
            Val::Num(num) if !num.term.is_int() => *num = num.restated(change(&num.term), num.view),
            Val::Ptr(ptr) if !ptr.off.is_int() || ptr.window.is_some() => {
                (ptr.off, ptr.window) = (change(&ptr.off), Note(ptr.fixed_window().cloned()));
            }
            _ => {}
        }
    }
}
