//! The consistency rules of a graph.

use super::{End, Graph, ObjId, Object, Piece, Ptr, Val};

impl Graph {
    /// Whether a pointer to `id` can be followed through empty segments forever.
    fn is_in_empty_cycle(&self, id: ObjId) -> bool {
        let step = |ptr: &Ptr| {
            self.beyond(ptr)
                .filter(|_| self[ptr.obj].min_len() == 0)?
                .as_ptr()
                .filter(|next| self.contains(next.obj))
                .cloned()
        };
        let starts = [End::First, End::Last].map(|end| step(&Ptr { end, ..Ptr::to(id, 0) }));
        starts.into_iter().any(|start| {
            std::iter::successors(start, step).take(self.capacity()).any(|ptr| ptr.obj == id && ptr.end != End::Each)
        })
    }

    fn check_pointer(&self, holder: Option<ObjId>, value: &Val) -> Result<(), &'static str> {
        let Val::Ptr(ptr) = value else { return Ok(()) };
        if !self.contains(ptr.obj) {
            return Err("a pointer has no object");
        }
        let is_inside = |outer: ObjId| holder.is_some_and(|id| id == outer || self.is_nested_in(id, outer));
        let target = &self[ptr.obj];
        if target.owner.is_some_and(|owner| !is_inside(owner)) {
            return Err("a nested object is reachable from outside its owner");
        }
        match ptr.end {
            End::Each if !is_inside(ptr.obj) => Err("a pointer to each node comes from outside the summary"),
            End::Last if target.links().is_none_or(|links| links.prev.is_none()) => {
                Err("only a doubly linked segment has a last end")
            }
            _ => Ok(()),
        }
    }

    fn check_object(&self, id: ObjId, object: &Object) -> Result<(), &'static str> {
        object.values().try_for_each(|value| self.check_pointer(Some(id), value))?;
        if !object.is_alive && !object.pieces.is_empty() {
            return Err("a dead object has contents");
        }
        let spans: Vec<(i128, i128)> = object.pieces.iter().filter_map(Piece::span).collect();
        if spans.windows(2).any(|pair| pair[0].1 > pair[1].0) || spans.iter().any(|span| span.0 > span.1) {
            return Err("fields overlap");
        }
        let size = object.size.as_ref().and_then(|size| size.as_int());
        if size.is_some_and(|size| spans.iter().any(|span| span.0 < 0 || span.1 > size)) {
            return Err("a field exceeds its object");
        }
        if let Some(links) = object.links() {
            if [Some(links.next), links.prev].into_iter().flatten().any(|link| object.field(link.field).is_none()) {
                return Err("a segment lacks a link");
            }
            if self.is_in_empty_cycle(id) {
                return Err("a cycle has only segments that may be empty");
            }
        }
        Ok(())
    }

    /// Checks the rules that every operation keeps, and says which is broken.
    pub fn check(&self) -> Result<(), &'static str> {
        if self.objects().any(|(_, object)| object.owner.is_some_and(|owner| !self.contains(owner))) {
            return Err("a nested object has no owner");
        }
        self.roots.iter().try_for_each(|entry| self.check_pointer(None, &entry.1))?;
        self.objects().try_for_each(|(id, object)| self.check_object(id, object))
    }
}
