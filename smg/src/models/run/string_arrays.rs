//! Arrays of strings that the library makes, which end in NULL.

use crate::exec::Machine;
use crate::graph::{Content, Fill, Num, ObjId, Piece, Tag, Val, View};
use crate::models::bounds::{Bounds, INT_MAX, within};
use crate::num::{Range, Source, Term};

fn elements(end: Term, stride: u32, each: Val) -> Piece {
    let piece = Piece::new(Term::ZERO, end, Content::Run { stride, each, ceiling: None });
    Piece { tag: Tag { is_element: true, ..Tag::default() }, ..piece }
}

impl Machine<'_> {
    /// The size of `count` pointers and a NULL.
    pub(super) fn array_size(&self, count: &Term) -> Term {
        &(count + 1) * i128::from(self.graph().pointer_bytes())
    }

    /// Makes a zeroed block start with `count` strings of input, each with a length of its own that is not 0.
    pub(super) fn fill_with_texts(&mut self, array: ObjId, count: &Term, lengths: Bounds) {
        let (stride, interval) = (self.graph().pointer_bytes(), self.interval_of(lengths));
        // Each element's copy of an estimate would pass for exact, so a search gives them all the same one.
        let shared = (lengths.is_estimate && self.leave_out()).then(|| self.estimate(interval));
        let store = self.state.graph.store_mut();
        let len = shared.unwrap_or_else(|| store.fresh_from(Source::Outside, interval, 1));
        let character = Num::new(store.fresh_from(Source::Outside, Range::new(1, 255), 2), 8, View::Unsigned);
        let text = self.static_block(Some(&len + 1), Fill::Zero);
        self.state.graph[text].pieces.push(elements(len, 1, Val::Num(character)));
        self.state.graph[text].owner = Some(array);
        self.state.graph[array].pieces.push(elements(count * i128::from(stride), stride, Val::at(text, 0)));
    }

    /// Any number of strings in the library's own storage.
    pub(super) fn static_texts(&mut self, lengths: Bounds) -> Val {
        let count = self.chosen_within(within(0, INT_MAX));
        let array = self.static_block(Some(self.array_size(&count)), Fill::Zero);
        self.fill_with_texts(array, &count, lengths);
        Val::at(array, 0)
    }
}
