//! Taking nodes out of summaries, and removing summaries that are empty.

use super::{End, Forks, Graph, Link, ObjId, ObjSet, Object, Ptr, Val};
use crate::num::{Condition, Infeasible, Sym, Term};

/// Copies the data nested in one summary or array.
struct Copier {
    objects: Vec<(ObjId, ObjId)>,
    syms: Vec<(Sym, Term)>,
    /// 1 if the copy is one concrete instance, 0 if it is another template.
    rise: u8,
}

impl Copier {
    fn term(&mut self, graph: &mut Graph, term: &Term) -> Term {
        graph.normal(term).map(|sym| {
            let symbol = graph.store().symbol(sym).clone();
            if symbol.depth == 0 {
                return sym.into();
            }
            if let Some(known) = self.syms.iter().find(|entry| entry.0 == sym) {
                return known.1.clone();
            }
            let copy = graph.store_mut().fresh_from(symbol.source, symbol.range, symbol.depth - self.rise);
            if symbol.is_opaque {
                graph.store_mut().mark_opaque(&copy);
            }
            self.syms.push((sym, copy.clone()));
            copy
        })
    }

    fn pointer(&self, owner: ObjId, own_node: Option<&Ptr>, value: &mut Val) {
        let Val::Ptr(ptr) = value else { return };
        if let Some(entry) = self.objects.iter().find(|entry| entry.0 == ptr.obj) {
            ptr.obj = entry.1;
        } else if let Some(node) = own_node.filter(|_| ptr.obj == owner && ptr.end == End::Each) {
            *ptr = node.moved(&ptr.off);
        }
    }
}

impl Graph {
    /// The objects nested in `owner` that `values` lead to.
    pub fn nested_behind<'v>(&self, owner: ObjId, values: impl Iterator<Item = &'v Val>) -> Vec<ObjId> {
        let mut seen = ObjSet::default();
        self.reach_through(&mut seen, values.filter_map(Val::target), |id, _| self.is_nested_in(id, owner));
        seen.iter().filter(|&id| self.is_nested_in(id, owner)).collect()
    }

    /// Gives `template`, which is one node or cell of `owner`, its own copy of the nested objects and per-node symbols.
    /// With `own_node`, the address of that node or cell, the copy is concrete; without, it is another template.
    pub(super) fn instantiate(&mut self, owner: ObjId, template: &mut Object, own_node: Option<&Ptr>) {
        let nested = self.nested_behind(owner, template.values());
        let first = self.capacity();
        let objects = nested.iter().enumerate().map(|(index, &id)| (id, ObjId::dynamic(first + index))).collect();
        let mut copier = Copier { objects, syms: Vec::new(), rise: own_node.is_some().into() };
        let mut copies: Vec<Object> = nested.iter().map(|&id| self[id].clone()).collect();
        for copy in &mut copies {
            let inner = copier.objects.iter().find(|entry| Some(entry.0) == copy.owner).map(|entry| entry.1);
            copy.owner = inner.or(own_node.is_none().then_some(owner));
        }
        for object in copies.iter_mut().chain([template]) {
            object.map_terms(&mut |term| copier.term(self, term));
            object.values_mut().for_each(|value| copier.pointer(owner, own_node, value));
        }
        for copy in copies {
            self.add(copy);
        }
    }

    pub(super) fn remove_nested(&mut self, owner: ObjId) {
        let nested: Vec<ObjId> = self.objects().map(|(id, _)| id).filter(|&id| self.is_nested_in(id, owner)).collect();
        nested.into_iter().for_each(|id| self.remove(id));
    }

    /// What `ptr`, into a summary, equals if the summary is empty.
    pub fn beyond(&self, ptr: &Ptr) -> Option<Val> {
        let object = &self[ptr.obj];
        let link = match (object.summary.as_ref()?.links, ptr.end) {
            (_, End::Each) => return None,
            (None, _) => return Some(self.null().moved(&ptr.off)),
            (Some(links), End::First) => links.next,
            (Some(links), End::Last) => links.prev?,
        };
        Some(object.field(link.field)?.moved(&(&ptr.off - i128::from(link.target))))
    }

    fn remove_empty(&mut self, id: ObjId) {
        let ends = [End::First, End::Last].map(|end| self.beyond(&Ptr::new(id, end, Term::ZERO)));
        self.remove_nested(id);
        self.remove(id);
        self.redirect(id, |ptr| Some(ends[usize::from(ptr.end == End::Last)].as_ref()?.moved(&ptr.off)));
    }

    /// Splits on whether the summary `id` has more than `count` nodes, given that it has at least that many.
    fn has_more_than(&mut self, forks: &mut Forks, id: ObjId, count: u32) -> Result<bool, Infeasible> {
        let Some(summary) = self[id].summary.clone() else { return Ok(count == 0) };
        let has_more = match &summary.len {
            _ if summary.min > count => return Ok(true),
            _ if summary.at_most_one && count > 0 => false,
            Some(len) => forks.decide(self, &Condition::less(&Term::int(count.into()), len))?,
            None => forks.flip(self),
        };
        if let Some(len) = summary.len.as_ref().filter(|_| !has_more) {
            self.store_mut().assume(&Condition::Zero(len - i128::from(count)))?;
        }
        if let Some(summary) = self[id].summary.as_mut().filter(|_| has_more) {
            summary.min = count + 1;
        }
        Ok(has_more)
    }

    /// Splits on whether a summary that may be empty is. It is then gone, or known to have a node.
    pub fn settle_emptiness(&mut self, forks: &mut Forks, id: ObjId) -> Result<(), Infeasible> {
        if !self.has_more_than(forks, id, 0)? {
            self.remove_empty(id);
        } else if self[id].is_single() {
            self.make_region(id)?;
        }
        Ok(())
    }

    /// Splits on whether a segment with a node has just one, in which case it becomes a region.
    pub fn settle_singleness(&mut self, forks: &mut Forks, id: ObjId) -> Result<(), Infeasible> {
        if self.has_more_than(forks, id, 1)? { Ok(()) } else { self.make_region(id) }
    }

    fn make_region(&mut self, id: ObjId) -> Result<(), Infeasible> {
        let mut node = self[id].clone();
        if let Some(len) = node.summary.take().and_then(|summary| summary.len) {
            self.store_mut().assume(&Condition::Zero(&len - 1))?;
        }
        self.instantiate(id, &mut node, Some(&Ptr::to(id, 0)));
        self.remove_nested(id);
        self[id] = node;
        self.redirect(id, |ptr| (ptr.end == End::Last).then(|| Val::Ptr(Ptr { end: End::First, ..ptr.clone() })));
        Ok(())
    }

    /// Takes the node at one end out of a segment that has one. Pointers to that end then point to the node.
    fn split_node(&mut self, id: ObjId, end: End) -> Result<(), Infeasible> {
        let Some(links) = self[id].links() else { return self.make_region(id) };
        let new = self.add(Object::new(self[id].storage, None, self[id].fill));
        self.redirect(id, |ptr| {
            (ptr.end == end)
                .then(|| Val::Ptr(Ptr { obj: new, end: End::First, is_head: Default::default(), ..ptr.clone() }))
        });
        let mut node = self[id].clone();
        let Some(mut summary) = node.summary.take() else { return Ok(()) };
        self.instantiate(id, &mut node, Some(&Ptr::to(new, 0)));
        let (inward, outward) =
            if end == End::First { (Some(links.next), links.prev) } else { (links.prev, Some(links.next)) };
        let pointer = |obj: ObjId, end: End, link: Link| Val::Ptr(Ptr::new(obj, end, Term::int(link.target.into())));
        inward.into_iter().for_each(|link| node.set_field(link.field, pointer(id, end, link)));
        outward.into_iter().for_each(|link| self[id].set_field(link.field, pointer(new, End::First, link)));
        if let Some(len) = &summary.len {
            self.store_mut().assume(&Condition::NonNegative(len - i128::from(summary.min)))?;
        }
        summary.min -= 1;
        summary.len = summary.len.map(|len| &len - 1);
        for &(field, step) in &summary.steps {
            let (holder, distance) = match end {
                End::First => (&mut self[id], Term::int(step)),
                _ => (&mut node, summary.len.as_ref().map_or(Term::ZERO, |len| len * step)),
            };
            if let Some(Val::Num(num)) = holder.field(field).cloned() {
                holder.set_field(field, Val::Num(num.restated(&num.term + &distance, num.view)));
            }
        }
        self[id].summary = Some(summary);
        self[new] = node;
        Ok(())
    }

    /// One step towards making `ptr` point to a region: removes its summary or takes a node out of it.
    /// Pointers change, so the caller must read `ptr` again. Returns false if it already points to a region.
    pub fn materialise(&mut self, forks: &mut Forks, ptr: &Ptr) -> Result<bool, Infeasible> {
        let object = &self[ptr.obj];
        match &object.summary {
            None => return Ok(false),
            Some(summary) if summary.min == 0 => self.settle_emptiness(forks, ptr.obj)?,
            Some(summary) if summary.at_most_one => self.make_region(ptr.obj)?,
            Some(_) => self.split_node(ptr.obj, ptr.end)?,
        }
        Ok(true)
    }

    /// Removes the top-level segments whose length is known to be 0.
    pub fn remove_surely_empty(&mut self) {
        let is_empty = |graph: &Graph, id: ObjId| {
            let len = graph[id]
                .summary
                .as_ref()
                .filter(|s| s.min == 0 && graph[id].owner.is_none())
                .and_then(|s| s.len.as_ref());
            len.is_some_and(|len| graph.store().range(len).hi <= 0)
        };
        for id in self.ids() {
            if self.contains(id) && is_empty(self, id) {
                self.remove_empty(id);
            }
        }
    }
}
