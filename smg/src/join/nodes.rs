//! Making the objects of the result: from a pair, or from one side alone.

use super::matcher::{CELLS, Matcher, Node, Scope};
use crate::graph::{Exposure, Fill, Links, ObjId, Object, Storage, Summary};
use crate::num::{Range, Term};

impl Matcher<'_> {
    pub(super) fn mapped(&self, side: usize, id: ObjId) -> Option<usize> {
        if let Some(parts) = &self.parts
            && parts[side].as_ref().is_some_and(|part| part.0 == id)
        {
            return Some(0);
        }
        self.map[side][id.as_dynamic()?].map(|node| node as usize)
    }

    /// The scope of what is nested in `owner`.
    pub(super) fn scope_below(&self, owner: Option<usize>) -> Scope {
        let mut scope: Scope = std::iter::successors(owner, |&node| self.nodes[node].owner)
            .map(|node| if self.is_summary(node) { node as u32 } else { node as u32 | CELLS })
            .collect();
        scope.reverse();
        scope
    }

    pub(super) fn is_summary(&self, node: usize) -> bool {
        self.nodes[node].object.summary.is_some() || node == 0 && self.parts.is_some()
    }

    fn add_node(&mut self, sources: [Option<ObjId>; 2], owner: Option<usize>, object: Object) -> usize {
        let index = self.nodes.len();
        let source = sources[0].or(sources[1]).filter(|id| id.as_dynamic().is_none());
        let dynamic = self
            .nodes
            .iter()
            .rev()
            .take(index - usize::from(self.parts.is_some()))
            .find_map(|node| node.id.as_dynamic());
        let first = if self.parts.is_some() { self.graphs[0].capacity() } else { 0 };
        let id = source.unwrap_or(ObjId::dynamic(dynamic.map_or(first, |last| last + 1)));
        for (side, source) in sources.into_iter().enumerate() {
            if let Some(at) = source.and_then(ObjId::as_dynamic) {
                self.map[side][at] = Some(index as u32);
            }
        }
        self.nodes.push(Node { id, sources, owner, object, stand_ins: [None, None] });
        index
    }

    /// The node that the owner of a source object has become; the template, for a top-level object of a part.
    pub(super) fn owner_of(&self, side: usize, id: ObjId) -> Option<Option<usize>> {
        match self.graphs[side][id].owner {
            Some(owner) => match owner.as_dynamic() {
                None if self.parts.is_none() => self.nodes.iter().position(|node| node.id == owner).map(Some),
                _ => self.mapped(side, owner).map(Some),
            },
            // What all nodes of a template share is one object, and cannot become one for each.
            None => match &self.parts {
                Some(parts) => parts[side].as_ref()?.1.as_ref().map(|_| Some(0)),
                None => Some(None),
            },
        }
    }

    /// The deeper of the two owners. The levels between must be single nodes on the shallower side.
    fn common_owner(&mut self, ids: [ObjId; 2]) -> Option<Option<usize>> {
        let owners = [self.owner_of(0, ids[0])?, self.owner_of(1, ids[1])?];
        if owners[0] == owners[1] {
            return Some(owners[0]);
        }
        let shallow = usize::from(self.scope_below(owners[1]).len() < self.scope_below(owners[0]).len());
        let mut level = owners[1 - shallow];
        while level != owners[shallow] {
            let node = &self.nodes[level?];
            let is_single =
                node.object.summary.is_some() && self.graphs[shallow][node.sources[shallow]?].summary.is_none();
            level = is_single.then_some(node.owner)?;
        }
        self.widens(shallow)?;
        Some(owners[1 - shallow])
    }

    /// Whether two objects can be paired, judging by their labels alone.
    pub(super) fn are_compatible(&self, ids: [ObjId; 2]) -> bool {
        let [left, right] = [0, 1].map(|side| &self.graphs[side][ids[side]]);
        if !left.is_alive && !right.is_alive {
            return (left.storage == Storage::Stack) == (right.storage == Storage::Stack);
        }
        let sizes = [left, right].map(|object| object.size.as_ref().map(Term::as_int));
        let is_buffer = |object: &Object| object.history.record.is_none() && object.targets().next().is_none();
        let sizes_fit = match sizes {
            [Some(Some(a)), Some(Some(b))] => {
                a == b || left.is_heap() && (is_buffer(left) && is_buffer(right) || is_same_record(left, right))
            }
            [a, b] => a.is_some() == b.is_some(),
        };
        let is_nestable = self.parts.is_none() || left.storage != Storage::Stack;
        left.storage == right.storage
            && left.is_alive == right.is_alive
            && sizes_fit
            && is_nestable
            && self.common_links([left, right]).is_some()
    }

    /// The links of the summary that two objects become.
    fn common_links(&self, objects: [&Object; 2]) -> Option<Option<Links>> {
        let links = objects[0].links().or(objects[1].links());
        let fits = |object: &Object| match (&object.summary, links) {
            (_, None) => true,
            (Some(Summary { links: Some(own), .. }), Some(links)) => *own == links,
            // An absent 0/1 object is NULL, so it is a segment only if NULL comes after it.
            (Some(_), Some(links)) => {
                links.prev.is_none() && links.next.target == 0 && is_null_at(object, links.next.field)
            }
            (None, Some(links)) => [Some(links.next), links.prev]
                .into_iter()
                .flatten()
                .all(|link| object.field(link.field).is_some() || is_null_at(object, link.field)),
        };
        let steps = objects.map(|object| object.summary.as_ref().map(|summary| &summary.steps));
        let same_steps = steps[0].zip(steps[1]).is_none_or(|(left, right)| left == right);
        (objects.into_iter().all(fits) && same_steps).then_some(links)
    }

    pub(super) fn pair_objects(&mut self, ids: [ObjId; 2]) -> Option<usize> {
        let objects = [0, 1].map(|side| &self.graphs[side][ids[side]]);
        let owner = self.common_owner(ids)?;
        let mut object = Object { summary: None, ..labels(objects[0]) };
        object.align = self.generalise(objects.map(|object| object.align), objects[0].align.min(objects[1].align))?;
        if objects.iter().any(|object| object.summary.is_some()) {
            let links = self.common_links(objects)?;
            self.generalise(objects.map(|object| object.summary.as_ref().map(|summary| summary.links)), Some(links))?;
            let min = self.generalise(objects.map(Object::min_len), objects[0].min_len().min(objects[1].min_len()))?;
            let at_most_one =
                self.generalise(objects.map(Object::is_single), objects.iter().all(|object| object.is_single()))?;
            let lens =
                objects.map(|object| object.summary.as_ref().map_or(Some(Term::int(1)), |summary| summary.len.clone()));
            let has_len = self.generalise([lens[0].is_some(), lens[1].is_some()], lens.iter().all(Option::is_some))?;
            let len = has_len.then(|| {
                self.slot([lens[0].as_ref(), lens[1].as_ref()], Range::NATURAL, None, &self.scope_below(owner))
            });
            let steps = objects.iter().find_map(|object| Some(object.summary.as_ref()?.steps.clone()))?;
            object.summary = Some(Summary { links, min, at_most_one, len, steps });
        }
        let node = self.add_node(ids.map(Some), owner, object);
        if objects[0].is_alive {
            self.pair_contents(node, objects)?;
        }
        Some(node)
    }

    pub(super) fn pair_labels(&mut self, node: usize, objects: [&Object; 2]) -> Option<()> {
        let [left, right] = objects.map(|object| object.exposure);
        let exposure = Exposure {
            is_escaped: left.is_escaped && right.is_escaped
                || (left.is_escaped || right.is_escaped) && !objects[0].is_heap(),
            nullness: left.nullness.max(right.nullness),
            is_address: left.is_address && right.is_address,
            is_shadowed: left.is_shadowed || right.is_shadowed,
            is_revisited: left.is_revisited || right.is_revisited,
            is_suspect: left.is_suspect || right.is_suspect,
            is_unsized: left.is_unsized || right.is_unsized,
            is_raw: left.is_raw || right.is_raw,
            may_be_fixed: left.may_be_fixed || right.may_be_fixed,
        };
        // An escaped block cannot leak but can change, so neither kind includes the other.
        (left.is_escaped == right.is_escaped || !objects[0].is_heap()).then_some(())?;
        self.nodes[node].object.exposure = self.generalise([left, right], exposure)?;
        let paths = objects.map(|object| object.history.path);
        if paths[0] != paths[1] {
            self.same_paths.push((paths[0], paths[1]));
        }
        let scope = self.payload_scope(node);
        if let [Some(left), Some(right)] = objects.map(|object| object.size.as_ref()) {
            self.nodes[node].object.size =
                Some(self.slot([Some(left), Some(right)], super::matcher::EXTENTS, None, &scope));
        }
        let history = &mut *self.nodes[node].object.history;
        history.record = history.record.or(objects[1].history.record);
        Some(())
    }

    pub(super) fn payload_scope(&self, node: usize) -> Scope {
        self.scope_below(if self.is_summary(node) { Some(node) } else { self.nodes[node].owner })
    }

    /// Adds an object that only `side` has. With `summary` it becomes that, else it keeps its shape.
    pub(super) fn copy_object(
        &mut self,
        side: usize,
        id: ObjId,
        owner: Option<usize>,
        summary: Option<Summary>,
    ) -> Option<usize> {
        let source = &self.graphs[side][id];
        let mut object = labels(source);
        let scope = self.scope_below(owner);
        let mut lens = [None, None];
        let own_len = source.summary.as_ref().map_or(Some(Term::int(1)), |summary| summary.len.clone());
        lens[side] = own_len.as_ref();
        let none = Term::ZERO;
        lens[1 - side] = summary.is_some().then_some(&none);
        object.summary = summary.or(object.summary);
        if let Some(summary) = &mut object.summary {
            summary.len =
                summary.len.as_ref().and(own_len.as_ref()).map(|_| self.slot(lens, Range::NATURAL, None, &scope));
        }
        let mut sources = [None, None];
        sources[side] = Some(id);
        let node = self.add_node(sources, owner, object);
        self.copy_contents(node, side, source)?;
        Some(node)
    }
}

/// An object without its contents and size.
fn labels(source: &Object) -> Object {
    let mut object = Object::new(source.storage, None, source.fill);
    (object.align, object.is_alive, object.exposure) = (source.align, source.is_alive, source.exposure);
    (object.summary, object.history) = (source.summary.clone(), source.history.clone());
    object
}

fn is_same_record(left: &Object, right: &Object) -> bool {
    left.history.record.is_some() && left.history.record == right.history.record
}

fn is_null_at(object: &Object, offset: i64) -> bool {
    let is_clear = |span: (i128, i128)| span.1 <= offset.into() || span.0 >= i128::from(offset) + 4;
    match object.field(offset) {
        Some(value) => value.is_null(),
        None => object.fill == Fill::Zero && object.pieces.iter().all(|piece| piece.span().is_some_and(is_clear)),
    }
}
