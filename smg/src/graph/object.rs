//! Objects: regions of memory, and summaries that stand for any number of regions.

use super::{Moment, Note, ObjId, Ptr, Val};
use crate::ir::{MemberId, RecordId, Reg, TypeId};
use crate::num::Term;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// An allocator family, by its index in the program's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Family(pub u16);

impl Family {
    pub fn index(self) -> usize {
        self.0.into()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Storage {
    Heap(Family),
    Stack,
    Static,
    Constant,
    /// Memory of the caller or of an unknown function. Its extent is unknown, and it may be another such object.
    Outside,
}

/// What bytes hold where no piece says more.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Fill {
    Uninit,
    Zero,
    /// The analysis has forgotten what.
    Unknown,
    /// Whatever the outside world put there. A pointer read from here becomes part of the precondition.
    Supplied,
    /// Bytes from a file or a socket. They can be anything, and no precondition can say otherwise.
    Input,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Content {
    Value(Val),
    /// Cells of `stride` bytes that each look like `each`, which may use per-node symbols and nested objects.
    Run {
        stride: u32,
        each: Val,
        /// No cell's number or offset exceeds it.
        ceiling: Option<Box<Term>>,
    },
    /// Constant data, from `skip` bytes on.
    Bytes {
        data: Rc<[u8]>,
        skip: usize,
    },
    Blank(Fill),
}

/// The bytes from `start` up to `end`: a has-value edge.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Piece {
    pub start: Term,
    pub end: Term,
    pub content: Content,
    pub tag: Tag,
}

/// How a piece was accessed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Tag {
    pub member: Note<Option<MemberId>>,
    /// As a pointer.
    pub is_pointer: Note<bool>,
    /// It points to the struct that it is a member of.
    pub is_self_link: Note<bool>,
    /// The statement that wrote it, if it is a link of a list.
    pub linked_at: Note<Moment>,
    /// When it was made up, if it is a part of the precondition.
    pub read_at: Note<Moment>,
    /// A store through another supplied pointer may have changed it.
    pub is_doubtful: Note<bool>,
    /// Through a varying index, so it may be folded with its neighbours into a run.
    pub is_element: bool,
    /// In supplied memory: it no longer holds what was supplied.
    pub is_written: bool,
}

/// How the nodes of a segment are chained.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Links {
    pub next: Link,
    pub prev: Option<Link>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Link {
    /// The offset of the pointer in its node.
    pub field: i64,
    /// The offset at which it points into the neighbour.
    pub target: i64,
}

/// A list segment, or with `at_most_one` a 0/1 object. Its link fields hold the neighbours beyond its ends.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Summary {
    /// Absent for a 0/1 object whose address is NULL when it is not there.
    pub links: Option<Links>,
    pub min: u32,
    pub at_most_one: bool,
    /// The number of nodes, when the analysis is relational.
    pub len: Option<Term>,
    /// The fields whose number changes by a constant from each node to the next. They hold the first node's.
    pub steps: Vec<(i64, i128)>,
}

/// Whether a pointer to an outside object can be NULL instead, from least to most doubtful.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Nullness {
    #[default]
    Never,
    /// Only if the caller passed NULL, which a contract can forbid.
    IfSupplied,
    /// The same, where the supplied list that it was read from may end.
    IfListEnds,
    /// The same, but the code has tested for it on some path.
    Expected,
    /// The analysed code itself may have stored NULL there.
    Possible,
}

/// An access path from a parameter or global, by its index in the precondition being inferred.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct PathId(pub u32);

impl PathId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// What is known of an object's relation to code and memory that the state does not show.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Exposure {
    /// Such code or memory may hold its address, so losing it is no leak and unknown calls may change it.
    pub is_escaped: bool,
    pub nullness: Nullness,
    /// It has been used as an address, or tested not to be an error code.
    pub is_address: bool,
    /// A forgotten field points to it.
    pub is_shadowed: bool,
    /// It was reached through a forgotten field, so it may be a shadowed object.
    pub is_revisited: bool,
    /// It may have been freed under another name.
    pub is_suspect: bool,
    /// It may be a block of the analysed code's own, whose size is forgotten.
    pub is_unsized: bool,
    /// Bytes have been copied into it by count, so what was supplied there need not end in a terminator.
    pub is_raw: bool,
    /// It may be a variable or a constant, which cannot be freed and perhaps not written.
    pub may_be_fixed: bool,
}

/// A struct or union that lies in an object.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct RecordAt {
    pub record: RecordId,
    pub offset: i64,
}

impl RecordAt {
    pub fn start(record: RecordId) -> RecordAt {
        RecordAt { record, offset: 0 }
    }
}

/// A return that left an object dead but linked.
#[derive(Clone, Copy, Debug)]
pub struct LeftLinked {
    pub returned: Moment,
    /// That link has been followed since.
    pub is_followed: bool,
}

/// What may be stored, from least to most.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Writes {
    #[default]
    Nothing,
    Numbers,
    Pointers,
}

/// What has happened to supplied memory that its fields do not show, and that its supplier must hear of.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Marks {
    /// Something that the state does not show holds its address.
    pub is_kept: bool,
    /// The same of the pointers in it.
    pub is_copied: bool,
    /// Unknown code has had it.
    pub is_exposed: bool,
    /// What has been stored in one of its arrays, at an index that is not known.
    pub indexed: Writes,
    /// What has been stored in it at other places that are not known, and in what it leads to.
    pub overwritten: Writes,
    pub beyond: Writes,
}

impl Marks {
    pub fn add(&mut self, other: Marks) {
        self.is_kept |= other.is_kept;
        self.is_copied |= other.is_copied;
        self.is_exposed |= other.is_exposed;
        self.overwritten = self.overwritten.max(other.overwritten);
        self.indexed = self.indexed.max(other.indexed);
        self.beyond = self.beyond.max(other.beyond);
    }
}

/// Why the code may have to release a block that unknown code knows of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Debt {
    /// It is the code's own, and has only been an argument.
    Lent,
    Result,
    /// Unknown code has stored it in the variable whose address this register holds.
    Received(Reg),
    /// It is this argument of the entry point.
    Argument(usize),
    /// It is on a list whose head is a local that has ended.
    Listed,
}

#[derive(Clone, Debug, Default)]
pub struct History {
    pub born: Moment,
    /// When unknown code gave it.
    pub given_at: Moment,
    pub debt: Option<Debt>,
    /// When the code gave it to a destructor that is not seen, or to a callback that frees it.
    pub given_up_at: Moment,
    /// A hash of the calls that were open when it was allocated.
    pub site: u64,
    pub died: Moment,
    /// Bytes that were written may read as never written.
    pub is_blurred: bool,
    /// A caller's index was assumed to fit it. What that says of the index is no test by the code.
    pub has_trusted_index: bool,
    /// It has been an argument of unknown code that may change it.
    pub is_lent: bool,
    /// When it was last given to a function of another file that may take it, with no look at the result.
    pub offered_at: Moment,
    /// The function that has returned it also stores it, on another path.
    pub is_kept_otherwise: bool,
    /// The call that has made it could also have made none, with the same result.
    pub is_optional: bool,
    /// It was guessed to be in one array with other supplied memory.
    pub is_merged: bool,
    /// The variable that it is, if any.
    pub name: Option<Rc<str>>,
    pub ty: Option<TypeId>,
    /// The widest record that it has been accessed as.
    pub record: Option<RecordAt>,
    pub path: PathId,
    /// Its part of the precondition: what its fields held on entry. Kept only on exact paths.
    pub entry: Vec<Piece>,
    /// Addresses that its offset 0 has compared unequal to. Kept only on exact paths.
    pub distinct_from: Vec<Ptr>,
    /// It is dead because a count ran out, which callers can prevent.
    pub is_counted: bool,
    /// It was reached, dead, through a cell that a store under another name may have changed.
    pub is_doubtful: bool,
    /// The library frees it when the program ends, as it does a stream.
    pub is_freed_at_exit: bool,
    /// It was supplied through the link of a ring.
    pub is_ring_node: bool,
    /// When the code showed that this link of a ring may be its head.
    pub may_be_head: Moment,
    /// The offset that was given to the deallocator.
    pub freed_at: Option<Term>,
    pub left_linked: Option<LeftLinked>,
    pub marks: Marks,
    /// How many of `entry` were read before it was first overwritten in a way that is not known.
    pub entry_end: Option<usize>,
}

impl History {
    pub fn note_overwritten(&mut self, writes: Writes) {
        self.marks.overwritten = self.marks.overwritten.max(writes);
        self.entry_end.get_or_insert(self.entry.len());
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Object {
    pub storage: Storage,
    /// Absent if unknown.
    pub size: Option<Term>,
    pub align: u32,
    pub is_alive: bool,
    /// Absent for a region.
    pub summary: Option<Summary>,
    /// The summary or array of which each node or cell has its own copy of this object.
    pub owner: Option<ObjId>,
    /// Disjoint and ascending, provably so where offsets are symbolic.
    pub pieces: Vec<Piece>,
    /// In an object of unknown extent: cells at symbolic offsets, in no order. They are assumed distinct.
    pub loose: Vec<Piece>,
    pub fill: Fill,
    pub exposure: Exposure,
    pub history: Note<History>,
}

impl Content {
    pub fn value(&self) -> Option<&Val> {
        match self {
            Content::Value(value) | Content::Run { each: value, .. } => Some(value),
            _ => None,
        }
    }

    pub fn value_mut(&mut self) -> Option<&mut Val> {
        match self {
            Content::Value(value) | Content::Run { each: value, .. } => Some(value),
            _ => None,
        }
    }

    pub fn ceiling(&self) -> Option<&Term> {
        if let Content::Run { ceiling, .. } = self { ceiling.as_deref() } else { None }
    }

    pub fn is_zero(&self) -> bool {
        *self == Content::Blank(Fill::Zero) || self.value().is_some_and(Val::is_null)
    }
}

impl Piece {
    pub fn new(start: Term, end: Term, content: Content) -> Piece {
        Piece { start, end, content, tag: Tag::default() }
    }

    pub fn field(offset: i64, bytes: u32, value: Val) -> Piece {
        let start = i128::from(offset);
        Piece::new(Term::int(start), Term::int(start + i128::from(bytes)), Content::Value(value))
    }

    /// Both offsets, if they are constant.
    pub fn span(&self) -> Option<(i128, i128)> {
        Some((self.start.as_int()?, self.end.as_int()?))
    }

    pub fn width(&self) -> Option<i128> {
        (self.start.parts() == self.end.parts()).then(|| self.end.constant() - self.start.constant())
    }

    pub fn target(&self) -> Option<ObjId> {
        self.content.value()?.target()
    }

    pub fn moved(&self, bytes: &Term) -> Piece {
        Piece { start: &self.start + bytes, end: &self.end + bytes, ..self.clone() }
    }
}

impl Links {
    pub fn has_field(&self, offset: Option<i128>) -> bool {
        [Some(self.next), self.prev].into_iter().flatten().any(|link| Some(i128::from(link.field)) == offset)
    }
}

impl Object {
    pub fn new(storage: Storage, size: Option<Term>, fill: Fill) -> Object {
        Object {
            storage,
            size,
            align: 1,
            is_alive: true,
            summary: None,
            owner: None,
            pieces: Vec::new(),
            loose: Vec::new(),
            fill,
            exposure: Exposure::default(),
            history: Note::default(),
        }
    }

    pub fn outside(path: PathId, nullness: Nullness) -> Object {
        let mut object = Object::new(Storage::Outside, None, Fill::Supplied);
        object.exposure.nullness = nullness;
        object.history.path = path;
        object
    }

    /// Whether it holds constant data, as a table of characters does.
    pub fn has_constant_data(&self) -> bool {
        self.pieces.iter().any(|piece| matches!(piece.content, Content::Bytes { .. }))
    }

    pub fn is_heap(&self) -> bool {
        matches!(self.storage, Storage::Heap(_))
    }

    /// Whether losing the last pointer to it may be a leak.
    pub fn can_leak(&self) -> bool {
        self.is_alive && (self.is_heap() || self.history.debt.is_some())
    }

    pub fn is_outside(&self) -> bool {
        self.storage == Storage::Outside
    }

    pub fn links(&self) -> Option<Links> {
        self.summary.as_ref()?.links
    }

    pub fn min_len(&self) -> u32 {
        self.summary.as_ref().map_or(1, |summary| summary.min)
    }

    pub fn is_single(&self) -> bool {
        self.summary.as_ref().is_none_or(|summary| summary.at_most_one)
    }

    /// The scalar stored exactly at `offset`.
    pub fn field(&self, offset: i64) -> Option<&Val> {
        match &self.piece_at(offset)?.content {
            Content::Value(value) => Some(value),
            _ => None,
        }
    }

    pub fn piece_at(&self, offset: i64) -> Option<&Piece> {
        self.pieces.iter().find(|piece| piece.start.as_int() == Some(offset.into()))
    }

    /// Replaces the scalar stored exactly at `offset`, which must exist.
    pub fn set_field(&mut self, offset: i64, value: Val) {
        let piece = self.pieces.iter_mut().find(|piece| piece.start.as_int() == Some(offset.into()));
        piece.expect("a link field is explicit").content = Content::Value(value);
    }

    pub fn values(&self) -> impl Iterator<Item = &Val> {
        self.pieces.iter().chain(&self.loose).filter_map(|piece| piece.content.value())
    }

    pub fn targets(&self) -> impl Iterator<Item = ObjId> + '_ {
        self.values().filter_map(Val::target)
    }

    /// Every value, those of the precondition included.
    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut Val> {
        let pieces = self.pieces.iter_mut().chain(&mut self.loose).chain(&mut self.history.entry);
        pieces.filter_map(|piece| piece.content.value_mut())
    }

    pub fn terms(&self) -> impl Iterator<Item = &Term> {
        let pieces = self.pieces.iter().chain(&self.loose);
        let inner = pieces.flat_map(|piece| {
            [Some(&piece.start), Some(&piece.end), piece.content.value().and_then(Val::term), piece.content.ceiling()]
        });
        [self.size.as_ref(), self.summary.as_ref().and_then(|summary| summary.len.as_ref())]
            .into_iter()
            .chain(inner)
            .flatten()
    }

    /// Changes every term that is not a constant.
    pub fn map_terms(&mut self, change: &mut impl FnMut(&Term) -> Term) {
        let len = self.summary.as_mut().and_then(|summary| summary.len.as_mut());
        let offsets = self.pieces.iter_mut().chain(&mut self.loose).flat_map(|piece| {
            let ceiling =
                if let Content::Run { ceiling, .. } = &mut piece.content { ceiling.as_deref_mut() } else { None };
            [&mut piece.start, &mut piece.end].into_iter().chain(ceiling)
        });
        for term in self.size.iter_mut().chain(len).chain(offsets).filter(|term| !term.is_int()) {
            *term = change(term);
        }
        self.values_mut().for_each(|value| value.map_term(change));
    }

    /// Ends its life. Pointers to it stay comparable.
    pub fn kill(&mut self, moment: Moment) {
        self.is_alive = false;
        self.pieces.clear();
        self.loose.clear();
        self.fill = Fill::Uninit;
        self.exposure = Exposure::default();
        self.history.died = moment;
    }
}
