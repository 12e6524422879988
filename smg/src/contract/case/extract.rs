//! Reads a case off a state in which the function has returned, with its arguments pinned and its results held.

use super::data::{
    Case, Fact, Field, Happening, Holding, Linear, Needs, NewBlock, Node, Number, Place, Segment, Step, Unknown, Value,
};
use crate::abstraction::forget_field;
use crate::exec::{Event, EventKind, Footprint, Release, State, held_value, pin};
use crate::facts::Program;
use crate::graph::{Content, Exposure, Fill, Graph, Moment, ObjId, Object, Piece, Storage, Val};
use crate::ir::{FuncId, Operand};
use crate::num::{Condition, Range, Sym, Term};

/// Running a callee costs less than applying a larger case.
const MAX_NODES: usize = 48;
const MAX_SYMBOLS: usize = 48;

/// What kind of state a case is read off.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// The end of an exact path: the case can happen.
    Path,
    /// One of a fixpoint: together such cases cover all that can happen. They say what the arguments' own objects
    /// become, and leave deeper memory to the footprint.
    Fixpoint,
}

struct Extractor<'e> {
    program: &'e Program<'e>,
    footprint: &'e Footprint,
    state: &'e State,
    basis: Basis,
    /// The state's graph, with the effects of forgetting what the case leaves out.
    graph: Graph,
    /// The object of each node. The first `given` are the caller's.
    objects: Vec<ObjId>,
    given: usize,
    symbols: Vec<Sym>,
    moments: Vec<Moment>,
}

/// The fields that were read before anything unknown was stored in the object.
fn read_on_entry(object: &Object) -> impl Iterator<Item = &Piece> {
    let history = &object.history;
    history.entry.iter().take(history.entry_end.unwrap_or(usize::MAX)).filter(|piece| piece.span().is_some())
}

impl Extractor<'_> {
    fn add(&mut self, id: ObjId) {
        if id.as_function().is_none() && self.graph.contains(id) && !self.objects.contains(&id) {
            self.objects.push(id);
        }
    }

    fn find_given(&mut self, args: &[Val]) {
        args.iter().filter_map(Val::target).for_each(|id| self.add(id));
        self.state.graph.changed_statics().for_each(|id| self.add(id));
        while let Some(&id) = self.objects.get(self.given) {
            let targets = read_on_entry(&self.state.graph[id]).filter_map(Piece::target);
            let is_callers = |&target: &ObjId| self.state.graph.contains(target) && !self.state.graph[target].is_heap();
            for target in targets.filter(is_callers).collect::<Vec<_>>() {
                self.add(target);
            }
            self.given += 1;
        }
    }

    fn is_given(&self, id: ObjId) -> bool {
        id.as_global().is_some() || self.objects[..self.given].contains(&id)
    }

    /// Whether the case says that `piece` of `holder` is there after the call.
    fn is_stated(&self, holder: ObjId, piece: &Piece) -> bool {
        match self.is_given(holder) {
            false => self.graph[holder].is_heap(),
            true => piece.tag.is_written && piece.span().is_some() && !matches!(piece.content, Content::Run { .. }),
        }
    }

    /// Whether a covering case would lose a second name that the function has given to supplied memory.
    fn loses_alias(&self) -> bool {
        let is_untraced = |id: ObjId| self.graph[id].is_outside() && !self.is_given(id);
        let mut stored = self
            .graph
            .objects()
            .filter(|(_, object)| !object.is_heap())
            .flat_map(|(_, it)| it.pieces.iter().chain(&it.loose));
        self.basis == Basis::Fixpoint
            && stored.any(|piece| piece.tag.is_written && piece.target().is_some_and(is_untraced))
    }

    fn find_the_rest(&mut self, results: &[Val]) {
        results.iter().filter_map(Val::target).for_each(|id| self.add(id));
        let mut done = 0;
        while let Some(&id) = self.objects.get(done) {
            let stated = self.state.graph[id].pieces.iter().filter(|piece| self.is_stated(id, piece));
            for target in stated.filter_map(Piece::target).chain(self.graph[id].owner).collect::<Vec<_>>() {
                self.add(target);
            }
            done += 1;
        }
    }

    /// Marks what the fields that are left out point to, and records their hazards.
    fn forget_the_unstated(&mut self) {
        for (id, object) in self.state.graph.objects() {
            let is_node = self.objects.contains(&id);
            let unstated = object.pieces.iter().filter(|piece| !is_node || !self.is_stated(id, piece));
            let is_callers_own =
                |piece: &Piece| self.basis == Basis::Path && !object.is_heap() && !piece.tag.is_written;
            for piece in unstated.chain(&object.loose).filter(|piece| !is_callers_own(piece)).collect::<Vec<_>>() {
                let is_named = |target| self.basis == Basis::Fixpoint && self.objects.contains(&target);
                forget_field(&mut self.graph, piece, is_named);
            }
        }
    }

    fn linear(&mut self, term: &Term) -> Linear {
        let term = self.graph.normal(term);
        let mut index_of = |sym: Sym| {
            self.symbols.iter().position(|&known| known == sym).unwrap_or_else(|| {
                self.symbols.push(sym);
                self.symbols.len() - 1
            })
        };
        Linear { constant: term.constant(), parts: term.parts().iter().map(|&(sym, by)| (index_of(sym), by)).collect() }
    }

    fn moment(&mut self, moment: Moment) -> Moment {
        self.moments.push(moment);
        moment
    }

    fn value(&mut self, value: &Val) -> Value {
        match value {
            Val::Num(num) => Value::Number(Number {
                term: self.linear(&num.term),
                bits: num.bits,
                view: num.view,
                is_uninit: num.is_uninit,
                is_supplied: num.is_supplied,
                is_computed: num.is_computed.get(),
                origin: self.moment(num.origin.get()),
            }),
            Val::Ptr(ptr) => match (ptr.obj.as_function(), self.objects.iter().position(|&id| id == ptr.obj)) {
                (Some(func), _) => Value::Function(func),
                (None, Some(node)) => Value::Pointer { node, end: ptr.end, offset: self.linear(&ptr.off) },
                (None, None) => Value::Uninit,
            },
            Val::Uninit => Value::Uninit,
        }
    }

    fn field(&mut self, piece: &Piece) -> Field {
        let holding = match &piece.content {
            Content::Value(value) => Holding::Value(self.value(value)),
            Content::Run { stride, each, .. } => Holding::Run { stride: *stride, each: self.value(each) },
            Content::Bytes { data, skip } => Holding::Bytes(data[*skip..].to_vec()),
            Content::Blank(fill) => Holding::Blank(*fill),
        };
        Field {
            start: self.linear(&piece.start),
            end: self.linear(&piece.end),
            holding,
            member: piece.tag.member.get(),
            is_pointer: piece.tag.is_pointer.get(),
            is_self_link: piece.tag.is_self_link.get(),
            is_element: piece.tag.is_element,
        }
    }

    fn place(&mut self, id: ObjId, object: &Object) -> Option<Place> {
        let family = match object.storage {
            _ if self.is_given(id) => return Some(id.as_global().map_or(Place::Given, Place::Global)),
            Storage::Heap(family) => family,
            Storage::Stack => return Some(Place::Local),
            _ => return object.summary.is_none().then_some(Place::Other),
        };
        let summary = object.summary.as_ref();
        if summary.is_some_and(|it| !it.steps.is_empty() || it.len.is_some()) {
            return None;
        }
        Some(Place::New(NewBlock {
            family: self.program.family_name(family),
            is_arena: self.program.is_arena(family),
            size: object.size.as_ref().map(|size| self.linear(size)),
            align: object.align,
            fill: object.fill,
            segment: summary.map(|it| Segment { links: it.links, min: it.min, at_most_one: it.at_most_one }),
            owner: object.owner.and_then(|owner| self.objects.iter().position(|&id| id == owner)),
            is_freed_at_exit: object.history.is_freed_at_exit,
            is_blurred: object.history.is_blurred,
            has_trusted_index: object.history.has_trusted_index,
            is_optional: object.history.is_optional,
        }))
    }

    fn needs(&self, object: &Object) -> Needs {
        let usage = self.footprint.usage(object.history.path);
        let bytes = usage.fields.iter().filter_map(|(step, field)| {
            let start = i128::from(step.offset?);
            Some(Range::new(start, start + i128::from(field.bytes) - 1))
        });
        let others = object.history.distinct_from.iter().filter(|other| other.off.is_zero());
        Needs {
            is_dereferenced_untested: usage.needs_non_null,
            extent: bytes.reduce(Range::hull),
            distinct_from: others.filter_map(|other| self.objects.iter().position(|&id| id == other.obj)).collect(),
        }
    }

    /// The fields that led to a block which is now freed, and that the path has since forgotten. They may have been
    /// given a new value, so the caller must forget them too.
    fn forgotten_holders(&self, id: ObjId) -> Vec<Piece> {
        let (graph, object) = (&self.state.graph, &self.state.graph[id]);
        let is_freed = |piece: &&Piece| piece.target().is_some_and(|it| graph.contains(it) && !graph[it].is_alive);
        let is_forgotten = |old: &&Piece| {
            let now = object.piece_at(old.start.constant() as i64);
            now.is_none_or(|now| !self.is_stated(id, now) && now.content != old.content)
        };
        let is_due = self.basis == Basis::Path && self.is_given(id) && object.is_alive;
        let holders = read_on_entry(object).filter(|_| is_due).filter(is_freed).filter(is_forgotten);
        holders.map(|old| Piece { content: Content::Blank(Fill::Supplied), ..old.clone() }).collect()
    }

    fn node(&mut self, id: ObjId) -> Option<Node> {
        let object = self.graph[id].clone();
        let place = self.place(id, &object)?;
        // Other paths may free it at other offsets.
        let freed_at = object.history.freed_at.as_ref().and_then(Term::as_int).map(|at| at as i64);
        let is_this = |it: &Release| self.basis == Basis::Fixpoint || freed_at.is_none() || it.offset == freed_at;
        let mut releases = self.footprint.usage(object.history.path).releases.iter().filter(|it| is_this(it)).cloned();
        let is_freed = place == Place::Given && !object.is_alive;
        let release = releases.next().filter(|first| is_freed && first.offset.is_some());
        let is_clear = !is_freed || release.is_some() && releases.next().is_none();
        if !is_clear || place == Place::Given && !object.is_outside() {
            return None;
        }
        let is_escaped = object.exposure.is_escaped
            || object.is_heap() && self.state.trail.was_declined(self.program, Some(id), &object.history);
        let stated: Vec<&Piece> = object.pieces.iter().filter(|piece| self.is_stated(id, piece)).collect();
        let cleared = self.forgotten_holders(id);
        Some(Node {
            needs: if place == Place::Given { self.needs(&object) } else { Needs::default() },
            place,
            before: Vec::new(),
            after: stated.into_iter().chain(&cleared).map(|piece| self.field(piece)).collect(),
            is_alive: object.is_alive,
            release,
            is_counted: object.history.is_counted || object.history.is_doubtful || object.history.is_merged,
            exposure: Exposure { is_escaped, ..object.exposure },
            marks: object.history.marks,
            record: self.program.record_of(&object.history),
            born: self.moment(object.history.born),
            died: self.moment(object.history.died),
        })
    }

    /// Whether the case depends on a number that was read. One that nothing has tested or stored may be any.
    fn matters(&self, term: &Term) -> bool {
        let store = self.graph.store();
        let Some(sym) = store.normal(term).as_sym() else { return true };
        let mentions = |term: &Term| store.normal(term).coefficient(sym) != 0;
        self.symbols.contains(&sym)
            || store.symbol(sym).range != store.symbol(sym).declared
            || store.conditions().any(|condition| mentions(condition.term()))
            || store.definitions().iter().any(|it| mentions(&it.left) || mentions(&it.right))
    }

    fn before(&mut self, id: ObjId) -> Vec<Field> {
        let matters = |piece: &&Piece| match piece.content.value() {
            Some(Val::Num(num)) => self.matters(&num.term),
            value => value.is_some(),
        };
        let read: Vec<&Piece> = read_on_entry(&self.state.graph[id]).filter(matters).collect();
        read.into_iter().map(|piece| self.field(piece)).collect()
    }

    /// The constraints that are connected to the symbols so far.
    fn facts(&mut self) -> Vec<Fact> {
        let store = self.state.graph.store();
        let mut conditions: Vec<Condition> = store.conditions().collect();
        let mut definitions: Vec<_> = store.definitions().iter().collect();
        let mut facts = Vec::new();
        loop {
            let (count, known) = (facts.len(), self.symbols.clone());
            let is_connected = |term: &Term| store.normal(term).syms().any(|sym| known.contains(&sym));
            for condition in conditions.extract_if(.., |it| is_connected(it.term())) {
                let term = self.linear(condition.term());
                facts.push(if let Condition::NonZero(_) = condition {
                    Fact::NonZero(term)
                } else {
                    Fact::NonNegative(term)
                });
            }
            for it in definitions.extract_if(.., |it| [&it.result, &it.left, &it.right].into_iter().any(is_connected)) {
                let [result, left, right] = [&it.result, &it.left, &it.right].map(|term| self.linear(term));
                facts.push(Fact::Computed { result, op: it.op, bits: it.bits, left, right });
            }
            if facts.len() == count {
                return facts;
            }
        }
    }

    fn unknown(&self, sym: Sym) -> Unknown {
        let it = self.graph.store().symbol(sym);
        let (range, declared, source, depth) = (it.range, it.declared, it.source, it.depth);
        Unknown { range, declared, source, depth, is_opaque: it.is_opaque, is_conceded: it.is_conceded }
    }

    fn happening(&self, event: &Event, last_choice: Moment) -> Option<Happening> {
        let register = |operand: Operand| if let Operand::Reg(reg) = operand { Some(reg) } else { None };
        let trail = &self.state.trail;
        match event.kind {
            EventKind::Input { func, .. } if [trail.last_dead_end, trail.pending_dead_end].contains(&event.moment) => {
                (event.moment == trail.last_dead_end).then_some(Happening::DeadEnd(func))
            }
            EventKind::AllocationFailed => Some(Happening::AllocationFailed),
            EventKind::InputSplit(_) if event.moment == last_choice => Some(Happening::Choice),
            EventKind::TestedEqual(_) if event.moment == last_choice => Some(Happening::Choice),
            EventKind::TestedNull(_) if event.moment == last_choice && !self.moments.contains(&event.moment) => {
                Some(Happening::Choice)
            }
            _ if !self.moments.contains(&event.moment) => None,
            EventKind::Allocated => Some(Happening::Allocated),
            EventKind::Declared => Some(Happening::Declared),
            EventKind::Freed(subject) => Some(Happening::Freed(subject.and_then(register))),
            EventKind::ScopeEnded => Some(Happening::ScopeEnded),
            EventKind::Assigned { is_null } => Some(Happening::Assigned { is_null }),
            EventKind::TestedNull(tested) => register(tested).map(Happening::TestedNull),
            _ => None,
        }
    }

    fn steps(&self) -> Vec<Step> {
        let trail = &self.state.trail;
        let last_split = trail.events().find(|event| matches!(event.kind, EventKind::InputSplit(_)));
        let last_choice = last_split.map_or(0, |event| event.moment).max(trail.last_pointer_split);
        let step = |event: &Event| {
            Some(Step {
                moment: event.moment,
                happening: self.happening(event, last_choice)?,
                frames: event.frames.to_vec(),
            })
        };
        let mut steps: Vec<Step> = trail.events().filter(|event| !event.frames.is_empty()).filter_map(step).collect();
        steps.reverse();
        steps
    }

    /// Whether a branch was decided by something other than the arguments and the fields that they lead to.
    fn has_own_choice(&self, args: &[Val]) -> bool {
        let fields = self.objects[..self.given].iter().flat_map(|&id| read_on_entry(&self.state.graph[id]));
        let inputs = args.iter().chain(fields.filter_map(|piece| piece.content.value())).filter_map(Val::as_num);
        let (nulls, numbers): (Vec<_>, Vec<_>) = inputs.partition(|num| num.is_supplied);
        let is_input = |sym: Sym| numbers.iter().any(|num| num.term.coefficient(sym) != 0);
        let trail = &self.state.trail;
        trail.last_pointer_split > 0 && nulls.iter().all(|null| null.origin.get() != trail.last_pointer_split)
            || trail.events().any(|event| match &event.kind {
                EventKind::InputSplit(term) => term.is_int() || !term.syms().all(is_input),
                _ => false,
            })
    }
}

impl Case {
    /// `None` if the state is too large or too unusual to be a case.
    pub fn extract(
        program: &Program,
        func: FuncId,
        footprint: &Footprint,
        state: &State,
        basis: Basis,
    ) -> Option<Case> {
        let (function, graph) = (program.function(func), state.graph.clone());
        let root = |key| state.graph.root(key).cloned().unwrap_or(Val::Uninit);
        let args: Vec<Val> = (0..function.params.len() as u32).map(|index| root(pin(index))).collect();
        let results: Vec<Val> = (0..function.returns.len() as u32).map(|index| root(held_value(index))).collect();
        let (objects, symbols, moments) = Default::default();
        let mut it = Extractor { program, footprint, state, basis, graph, objects, given: 0, symbols, moments };
        it.find_given(&args);
        it.find_the_rest(&results);
        if it.objects.len() > MAX_NODES || it.loses_alias() {
            return None;
        }
        it.forget_the_unstated();
        let mut case = Case {
            results: results.iter().map(|result| it.value(result)).collect(),
            nodes: it.objects.clone().into_iter().map(|id| it.node(id)).collect::<Option<_>>()?,
            ..Case::default()
        };
        let needed_moments = it.moments.len();
        case.args = args.iter().map(|arg| it.value(arg)).collect();
        for index in 0..it.given {
            case.nodes[index].before = it.before(it.objects[index]);
        }
        it.moments.truncate(needed_moments);
        case.facts = it.facts();
        case.symbols = it.symbols.iter().map(|&sym| it.unknown(sym)).collect();
        case.steps = it.steps();
        case.calls_unknown = state.trail.has_exposed;
        case.has_own_choice = it.has_own_choice(&args);
        case.has_concessions = state.trail.concessions > 0;
        if basis == Basis::Fixpoint {
            case.hazards = it.graph.hazards;
        }
        (case.symbols.len() <= MAX_SYMBOLS).then_some(case)
    }
}
