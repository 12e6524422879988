//! The canonical form, in which equal states are equal as data.

use super::{Content, Graph, ObjId, Object, Piece, Printer, Val, View};
use crate::num::{Infeasible, Range, Store, Sym, Term};
use std::hash::{Hash, Hasher};
use std::rc::Rc;

/// New names for objects and symbols, in order of first appearance from the roots.
struct Order {
    objects: Vec<ObjId>,
    object_names: Vec<Option<ObjId>>,
    syms: Vec<Sym>,
    sym_names: Vec<Option<Sym>>,
}

impl Order {
    fn of(graph: &Graph, seeds: impl Iterator<Item = ObjId>) -> Order {
        let mut order = Order {
            objects: Vec::new(),
            object_names: vec![None; graph.capacity()],
            syms: Vec::new(),
            sym_names: vec![None; graph.store().symbol_count()],
        };
        graph.roots.iter().for_each(|entry| order.visit(graph, &entry.1));
        graph.changed_statics().for_each(|id| order.visit_object(graph, &graph[id]));
        let mut done = 0;
        for seed in [None].into_iter().chain(seeds.map(Some)) {
            seed.into_iter().for_each(|id| order.name_object(id));
            while let Some(&id) = order.objects.get(done) {
                order.visit_object(graph, &graph[id]);
                done += 1;
            }
        }
        order
    }

    fn visit(&mut self, graph: &Graph, value: &Val) {
        value.target().into_iter().for_each(|id| self.name_object(id));
        value.term().into_iter().for_each(|term| self.visit_term(graph, term));
    }

    fn visit_object(&mut self, graph: &Graph, object: &Object) {
        object.targets().for_each(|id| self.name_object(id));
        object.terms().for_each(|term| self.visit_term(graph, term));
    }

    fn name_object(&mut self, id: ObjId) {
        if let Some(index) = id.as_dynamic().filter(|&index| self.object_names[index].is_none()) {
            self.object_names[index] = Some(ObjId::dynamic(self.objects.len()));
            self.objects.push(id);
        }
    }

    fn visit_term(&mut self, graph: &Graph, term: &Term) {
        if !term.is_int() {
            graph.normal(term).syms().for_each(|sym| self.name_sym(sym));
        }
    }

    fn name_sym(&mut self, sym: Sym) {
        if self.sym_names[sym.index()].is_none() {
            self.sym_names[sym.index()] = Some(Sym(self.syms.len() as u32));
            self.syms.push(sym);
        }
    }

    fn object(&self, id: ObjId) -> ObjId {
        id.as_dynamic().and_then(|index| self.object_names[index]).unwrap_or(id)
    }

    fn term(&self, store: &Store, term: &Term) -> Term {
        if term.is_int() {
            return term.clone();
        }
        let term = store.normal(term);
        if term.syms().all(|sym| self.sym_names[sym.index()] == Some(sym)) {
            return term;
        }
        Term::from_parts(
            term.constant(),
            term.parts().iter().map(|&(sym, k)| (self.sym_names[sym.index()].unwrap_or(sym), k)),
        )
    }

    fn rename_value(&self, store: &Store, value: &mut Val) {
        value.map_term(&mut |term| self.term(store, term));
        if let Val::Ptr(ptr) = value {
            ptr.obj = self.object(ptr.obj);
        }
    }

    fn hash_value(&self, store: &Store, value: &Val, hasher: &mut Printer) {
        let mut value = value.clone();
        self.rename_value(store, &mut value);
        value.hash(hasher);
    }

    /// Hashes what `renamed` would give, without making it.
    fn hash_object(&self, store: &Store, object: &Rc<Object>, hasher: &mut Printer) {
        let Object { storage, size, align, is_alive, summary, owner, pieces, loose, fill, exposure, history: _ } =
            &**object;
        if summary.is_some() || pieces.iter().any(|piece| matches!(piece.content, Content::Run { .. })) {
            return self.renamed(store, object).hash(hasher);
        }
        let (size, owner) = (size.as_ref().map(|it| self.term(store, it)), owner.map(|id| self.object(id)));
        (storage, size, align, is_alive, owner, fill, exposure, pieces.len(), loose.len()).hash(hasher);
        for Piece { start, end, content, tag } in pieces.iter().chain(loose) {
            (self.term(store, start), self.term(store, end), tag, content.value().is_some()).hash(hasher);
            match content {
                Content::Value(value) => self.hash_value(store, value, hasher),
                _ => content.hash(hasher),
            }
        }
    }

    fn renamed(&self, store: &Store, object: &Rc<Object>) -> Rc<Object> {
        let is_same = object.targets().chain(object.owner).all(|id| self.object(id) == id)
            && object.terms().all(|term| term.is_int() || self.term(store, term) == *term);
        if is_same && object.history.entry.is_empty() && object.history.distinct_from.is_empty() {
            return object.clone();
        }
        let mut object = Object::clone(object);
        object.history.entry.clear();
        object.history.distinct_from.clear();
        object.owner = object.owner.map(|id| self.object(id));
        object.map_terms(&mut |term| self.term(store, term));
        for value in object.values_mut() {
            if let Val::Ptr(ptr) = value {
                ptr.obj = self.object(ptr.obj);
            }
        }
        Rc::new(object)
    }
}

impl Graph {
    /// Gives each number the most telling view that it provably has, and if `is_bounded` notes that it lies within its type.
    pub fn settle_numbers(&mut self, is_bounded: bool) -> Result<(), Infeasible> {
        if !self.store().disequalities().is_empty() {
            self.store_mut().tighten()?;
        }
        let numbers =
            || self.roots.iter().map(|(_, value)| value).chain(self.objects().flat_map(|(_, object)| object.values()));
        let mut pending: Vec<(Term, Range)> = Vec::new();
        let mut has_wrapped = false;
        for num in numbers().filter_map(Val::as_num).filter(|num| !num.term.is_int()) {
            has_wrapped |= num.view == View::Wrapped;
            let term = self.normal(&num.term);
            if (is_bounded || num.view == View::Unsigned)
                && term.parts().len() == 1
                && !num.limits().contains(self.store().rough_range(&term))
            {
                pending.push((term, num.limits()));
            }
        }
        for (term, limits) in pending {
            self.store_mut().assume_within(&term, limits)?;
        }
        if has_wrapped {
            let store = self.store.clone();
            self.rewrite(|value| {
                let num = value.as_num().filter(|num| num.view == View::Wrapped && num.bits <= 64)?;
                let range = store.range(&num.term);
                let views = [(View::Unsigned, Range::unsigned(num.bits)), (View::Signed, Range::signed(num.bits))];
                let (view, _) = views.into_iter().find(|view| view.1.contains(range))?;
                Some(Val::Num(num.restated(num.term.clone(), view)))
            });
        }
        Ok(())
    }

    /// Renumbers what the roots and globals reach, and drops the rest along with the constraints on it.
    /// Returns the former name of each of the first symbols.
    pub fn canonicalise(&mut self) -> Vec<Sym> {
        let order = Order::of(self, std::iter::empty());
        let store = self.store.clone();
        self.bundles.clear();
        self.roots.iter_mut().for_each(|entry| order.rename_value(&store, &mut entry.1));
        self.objects = order.objects.iter().map(|&id| Some(order.renamed(&store, self.shared(id)))).collect();
        self.changed_statics.iter_mut().for_each(|entry| entry.1 = order.renamed(&store, &entry.1));
        let statics = self.statics.clone();
        self.changed_statics.retain(|(id, object)| object != statics.initial(*id));
        if store.symbol_count() > 0 {
            self.set_store(store.project(&order.syms));
        }
        order.syms
    }

    /// Whether two canonical graphs are the same.
    pub fn is_identical(&self, other: &Graph) -> bool {
        let ranges = |graph: &Graph| -> Vec<Range> {
            (0..graph.store().symbol_count() as u32).map(|index| graph.store().symbol(Sym(index)).range).collect()
        };
        self.roots == other.roots
            && self.objects == other.objects
            && self.changed_statics == other.changed_statics
            && self.hazards == other.hazards
            && self.store().relations() == other.store().relations()
            && self.store().disequalities() == other.store().disequalities()
            && self.store().definitions() == other.store().definitions()
            && ranges(self) == ranges(other)
    }

    /// Whether this graph, which a path has come to from `earlier`, is the same for every value of its symbols.
    pub fn repeats(&self, earlier: &Graph) -> bool {
        let flatten = |graph: &Graph| {
            let graph = Graph { store: self.store.clone(), ..graph.clone() };
            let mut order = Order::of(&graph, graph.anchors());
            order.sym_names.fill(None);
            let mut roots = graph.roots.clone();
            roots.iter_mut().for_each(|entry| order.rename_value(&self.store, &mut entry.1));
            let ids = graph.changed_statics().chain(order.objects.iter().copied());
            (roots, ids.map(|id| (order.object(id), order.renamed(&self.store, graph.shared(id)))).collect::<Vec<_>>())
        };
        self.roots.len() == earlier.roots.len() && flatten(self) == flatten(earlier)
    }

    /// A hash that is equal for graphs that differ only in names and in constraints that no live number feels.
    /// The search takes equal hashes for equal states.
    pub fn fingerprint(&self) -> u64 {
        let mut order = Order::of(self, self.anchors());
        let store = self.store();
        let mut hasher = Printer::default();
        for (key, value) in &self.roots {
            key.hash(&mut hasher);
            order.hash_value(store, value, &mut hasher);
        }
        for id in self.changed_statics().chain(order.objects.iter().copied()) {
            order.object(id).hash(&mut hasher);
            order.hash_object(store, self.shared(id), &mut hasher);
        }
        let mut constraints: Vec<(u8, Vec<Term>)> = Vec::new();
        constraints.extend(store.relations().iter().map(|term| (0, vec![term.clone()])));
        constraints.extend(store.disequalities().iter().map(|term| (1, vec![term.clone()])));
        for known in store.definitions() {
            constraints.push((
                2 + known.op as u8,
                [&known.result, &known.left, &known.right].map(|t| store.normal(t)).to_vec(),
            ));
        }
        loop {
            let is_felt =
                |terms: &[Term]| terms.iter().flat_map(Term::syms).any(|sym| order.sym_names[sym.index()].is_some());
            let felt: Vec<_> = constraints.extract_if(.., |constraint| is_felt(&constraint.1)).collect();
            if felt.is_empty() {
                break;
            }
            for (kind, terms) in felt {
                terms.iter().flat_map(Term::syms).for_each(|sym| order.name_sym(sym));
                (kind, terms.iter().map(|term| order.term(store, term)).collect::<Vec<_>>()).hash(&mut hasher);
            }
        }
        order.syms.iter().for_each(|&sym| store.symbol(sym).range.hash(&mut hasher));
        self.is_inexact.hash(&mut hasher);
        hasher.finish()
    }
}
