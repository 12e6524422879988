//! Matches what a case needs with the caller's graph. What supplied memory does not show yet is assumed of it.

use super::data::{Case, Fact, Field, Linear, Node, Number, Place, Unknown, Value};
use crate::exec::{ANY_FAMILY, Machine, Stop};
use crate::graph::{Fill, Note, Nullness, Num, ObjId, Ptr, RootKey, Storage, Tag, Val, View, Writes};
use crate::num::smt::Definition;
use crate::num::{Condition, Infeasible, Source, Term, evaluate};

/// Why a case does not apply to a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Misfit {
    /// These arguments cannot take it.
    Refuted,
    /// It does not say what becomes of them.
    Unclear,
    /// They break the precondition, and running the callee will show where.
    Faulty,
}

impl From<Infeasible> for Misfit {
    fn from(_: Infeasible) -> Misfit {
        Misfit::Refuted
    }
}

impl From<Stop> for Misfit {
    fn from(stop: Stop) -> Misfit {
        match stop {
            Stop::Infeasible(_) => Misfit::Refuted,
            Stop::Fault(_) => Misfit::Faulty,
            Stop::Excluded(_) | Stop::GaveUp(_) => Misfit::Unclear,
        }
    }
}

pub type Fit<T> = Result<T, Misfit>;

fn ensure(holds: bool, otherwise: Misfit) -> Fit<()> {
    if holds { Ok(()) } else { Err(otherwise) }
}

/// What the nodes and symbols of a case are in one caller.
pub struct Binding<'b, 'm> {
    pub machine: &'b mut Machine<'m>,
    pub case: &'b Case,
    /// Each node's address is a root of the graph, which keeps it right when two objects turn out to be one.
    is_bound: Vec<bool>,
    terms: Vec<Option<Term>>,
    /// Terms of the case that must equal the caller's.
    equalities: Vec<(&'b Linear, Term)>,
    /// Something has been assumed of the caller's inputs that might have been otherwise.
    pub has_narrowed: bool,
    pub has_split_pointer: bool,
}

impl<'b, 'm> Binding<'b, 'm> {
    fn key(&self, index: usize) -> RootKey {
        RootKey { frame: self.machine.state.frames.len() as u32 + 1, reg: index as u32 }
    }

    fn held(&self, index: usize) -> Val {
        self.machine.graph().root(self.key(index)).cloned().unwrap_or(Val::Uninit)
    }

    /// What the caller has for offset 0 of a node.
    pub fn address(&self, node: usize) -> Val {
        self.held(node)
    }

    pub fn argument(&self, index: usize) -> Val {
        self.held(self.case.nodes.len() + index)
    }

    pub fn bind(&mut self, node: usize, address: Val) {
        let key = self.key(node);
        self.machine.state.graph.set_root(key, address);
        self.is_bound[node] = true;
    }

    pub fn release_roots(&mut self) {
        let frame = self.key(0).frame;
        self.machine.state.graph.roots.retain(|(key, _)| key.frame != frame);
        self.machine.state.trail.may_have_garbage = true;
    }

    /// Only once all symbols are bound.
    pub fn term(&self, linear: &Linear) -> Term {
        let add = |sum: Term, &(symbol, by): &(usize, i128)| {
            sum.add_scaled(self.terms[symbol].as_ref().expect("symbols are bound before terms are read"), by)
        };
        self.machine.graph().normal(&linear.parts.iter().fold(Term::int(linear.constant), add))
    }

    fn require(&mut self, condition: &Condition) -> Fit<()> {
        let graph = &mut self.machine.state.graph;
        if let Some(holds) = graph.store().decide(condition) {
            return ensure(holds, Misfit::Refuted);
        }
        let term = graph.normal(condition.term());
        self.has_narrowed |= graph.store().has_input(&term);
        graph.is_inexact |= graph.store().has_opaque(&term);
        Ok(graph.store_mut().assume(condition)?)
    }

    /// Whether the callee's path depends on the number.
    fn is_tested(&self, number: &Number) -> bool {
        number.term.as_symbol().is_none_or(|symbol| {
            let Unknown { range, declared, .. } = self.case.symbols[symbol];
            range != declared
                || self.case.facts.iter().any(|fact| matches!(fact, Fact::NonZero(it) if *it == number.term))
        })
    }

    fn match_number(&mut self, expected: &'b Number, actual: &Num) -> Fit<()> {
        ensure(!actual.is_uninit || !self.is_tested(expected), Misfit::Faulty)?;
        ensure(actual.bits == expected.bits, Misfit::Unclear)?;
        let term = self.machine.view(actual, expected.view != View::Unsigned)?;
        match expected.term.as_symbol().filter(|&symbol| self.terms[symbol].is_none()) {
            Some(symbol) => self.bind_symbol(symbol, term),
            None if expected.term.parts.is_empty() && expected.bits > 1 => self.match_constant(expected, actual),
            None => {
                self.equalities.push((&expected.term, term));
                Ok(())
            }
        }
    }

    fn match_constant(&mut self, expected: &Number, actual: &Num) -> Fit<()> {
        let is_signed = actual.view != View::Unsigned;
        let constant = Num::new(Term::int(expected.term.constant), expected.bits, View::Signed);
        let (constant, term) = (self.machine.view(&constant, is_signed)?, self.machine.view(actual, is_signed)?);
        self.require(&Condition::equal(&constant, &term))
    }

    fn bind_symbol(&mut self, symbol: usize, term: Term) -> Fit<()> {
        let unknown = &self.case.symbols[symbol];
        let store = self.machine.state.graph.store_mut();
        if !store.is_within(&term, unknown.declared) {
            store.concede_within(&term, unknown.declared)?;
        }
        if unknown.is_conceded {
            store.mark_conceded(&term);
        }
        if unknown.range.hi < 0 {
            self.machine.expect_negative(&term);
        }
        if unknown.range != unknown.declared {
            self.require(&Condition::NonNegative(&term - unknown.range.lo))?;
            self.require(&Condition::NonNegative(&-&term + unknown.range.hi))?;
        }
        self.terms[symbol] = Some(term);
        Ok(())
    }

    /// The callee has found a pointer to be NULL, or an error code.
    fn match_non_address(&mut self, expected: &Number, actual: &Ptr) -> Fit<()> {
        let object = &self.machine.graph()[actual.obj];
        ensure(expected.is_supplied, Misfit::Unclear)?;
        ensure(object.is_outside() && object.is_alive, Misfit::Refuted)?;
        let nullness = object.exposure.nullness;
        match expected.term.as_int() {
            Some(0) => ensure(nullness != Nullness::Never && actual.off.is_zero(), Misfit::Refuted)?,
            _ => return Err(if object.exposure.is_address { Misfit::Refuted } else { Misfit::Unclear }),
        }
        let null = Num::new(Term::ZERO, expected.bits, View::Signed);
        self.machine.replace_by_number(actual, Num { is_supplied: nullness != Nullness::Possible, ..null });
        self.has_split_pointer = true;
        Ok(())
    }

    /// A search takes no supplied argument for NULL only because the callee has a case for that.
    fn check_not_guard(&mut self, expected: &Value, actual: &Val) -> Fit<()> {
        let (Value::Number(Number { is_supplied: true, .. }), Some(id)) = (expected, actual.target()) else {
            return Ok(());
        };
        let is_expected = self.machine.may_be_null_for_callers(id, self.machine.state.frames.len());
        ensure(is_expected || !self.machine.leave_out(), Misfit::Refuted)
    }

    fn match_same(&mut self, known: &Ptr, actual: &Ptr) -> Fit<()> {
        if known.obj == actual.obj {
            return self.require(&Condition::equal(&known.off, &actual.off));
        }
        let mut pairs = [(actual, known), (known, actual)].into_iter();
        let (ptr, other) = pairs.find(|(ptr, other)| self.machine.can_be(ptr, other)).ok_or(Misfit::Refuted)?;
        self.has_split_pointer = true;
        Ok(self.machine.identify(ptr, other)?)
    }

    fn match_value(&mut self, expected: &'b Value, actual: Val) -> Fit<()> {
        match (expected, actual) {
            (Value::Uninit, _) => Ok(()),
            (Value::Number(number), Val::Num(num)) => self.match_number(number, &num),
            (Value::Number(number), Val::Ptr(ptr)) => self.match_non_address(number, &ptr),
            (Value::Number(number), Val::Uninit) => ensure(!self.is_tested(number), Misfit::Faulty),
            (Value::Function(func), Val::Ptr(ptr)) => {
                ensure(ptr.obj == ObjId::function(*func) || self.machine.graph()[ptr.obj].is_outside(), Misfit::Refuted)
            }
            (Value::Function(_), _) => Err(Misfit::Refuted),
            (Value::Pointer { node, offset, .. }, actual) => {
                let address = actual.moved(&Term::int(-offset.as_int().ok_or(Misfit::Unclear)?));
                match (self.address(*node), address) {
                    (_, address) if !self.is_bound[*node] => self.bind(*node, address),
                    (Val::Ptr(known), Val::Ptr(ptr)) => self.match_same(&known, &ptr)?,
                    (known, address) => ensure(known == address, Misfit::Refuted)?,
                }
                Ok(())
            }
        }
    }

    /// The caller has a number, or nothing, where the case has an object.
    fn check_absent(&self, node: &Node, actual: &Val) -> Fit<()> {
        let is_uninit = actual.as_num().is_none_or(|num| num.is_uninit);
        let is_tested = node.exposure.nullness == Nullness::Never;
        match actual.is_null() {
            _ if !is_tested && (!node.is_used() || actual.is_null()) => Ok(()),
            _ if is_uninit => Err(Misfit::Faulty),
            true if node.needs.is_dereferenced_untested => Err(Misfit::Faulty),
            true => Err(Misfit::Refuted),
            false => Err(Misfit::Unclear),
        }
    }

    fn check_release(&self, node: &Node, ptr: &Ptr) -> Fit<()> {
        let Some(release) = &node.release else { return Ok(()) };
        let (object, program) = (&self.machine.graph()[ptr.obj], self.machine.program);
        let start = ptr.off.as_int().zip(release.offset).map(|(at, offset)| at + i128::from(offset));
        let is_right_family =
            |family| family == ANY_FAMILY || release.family.is_empty() || program.family_name(family) == release.family;
        match object.storage {
            Storage::Heap(family) => ensure(start == Some(0) && is_right_family(family), Misfit::Faulty),
            Storage::Outside => ensure(start.is_some_and(|start| start <= 0), Misfit::Unclear),
            Storage::Stack | Storage::Static | Storage::Constant => Err(Misfit::Faulty),
        }
    }

    fn check_present(&mut self, node: &Node, ptr: &Ptr) -> Fit<()> {
        let object = &self.machine.graph()[ptr.obj];
        if node.is_used() {
            ensure(object.is_alive && (object.storage != Storage::Constant || !node.is_changed()), Misfit::Faulty)?;
            ensure(object.summary.is_none() && (ptr.off.is_int() || object.size.is_none()), Misfit::Unclear)?;
        }
        // In a table of the caller's own, running the callee shows which cell gets the pointer.
        ensure(node.marks.indexed < Writes::Pointers || object.fill == Fill::Supplied, Misfit::Unclear)?;
        let size = object.size.as_ref().and_then(Term::as_int);
        if let (Some(extent), Some(size), Some(at)) = (node.needs.extent, size, ptr.off.as_int()) {
            ensure(at + extent.lo >= 0 && at + extent.hi < size, Misfit::Faulty)?;
        }
        let is_mistaken = |field: &Field| {
            let at = ptr.moved(&Term::int(field.start.constant));
            field.member.is_some_and(|member| self.machine.is_other_struct(&at, member))
        };
        ensure(!node.before.iter().any(is_mistaken), Misfit::Faulty)?;
        self.check_release(node, ptr)?;
        if object.is_outside() && node.exposure.nullness == Nullness::Never {
            let is_needed = object.exposure.nullness != Nullness::Never && node.needs.is_dereferenced_untested;
            self.machine.seen.footprint.usage_mut(object.history.path).needs_non_null |= is_needed;
            let exposure = &mut self.machine.state.graph[ptr.obj].exposure;
            exposure.nullness = Nullness::Never;
            exposure.is_address |= node.exposure.is_address;
        }
        Ok(())
    }

    fn read(&mut self, base: &Ptr, field: &Field) -> Fit<Val> {
        let bytes = (field.end.constant - field.start.constant) as u32;
        let is_signed = !matches!(field.value(), Some(Value::Number(Number { view: View::Unsigned, .. })));
        let at = base.moved(&Term::int(field.start.constant));
        let at = Ptr { off: self.machine.graph().normal(&at.off), ..at };
        let mut value = self.machine.read_scalar(&at, bytes, field.tag(), is_signed)?;
        if field.is_pointer {
            self.machine.follow_link(&at, field.member, &mut value);
        }
        Ok(value)
    }

    fn match_node(&mut self, index: usize) -> Fit<()> {
        let node = &self.case.nodes[index];
        match self.address(index) {
            Val::Ptr(ptr) if ptr.obj.as_function().is_some() => return ensure(node.before.is_empty(), Misfit::Unclear),
            Val::Ptr(ptr) => self.check_present(node, &ptr)?,
            absent => return self.check_absent(node, &absent),
        }
        for field in &node.before {
            let Val::Ptr(base) = self.address(index) else { return Err(Misfit::Refuted) };
            ensure(self.machine.graph()[base.obj].is_alive, Misfit::Faulty)?;
            let actual = self.read(&base, field)?;
            field.value().map_or(Ok(()), |expected| self.match_value(expected, actual))?;
        }
        Ok(())
    }

    /// The case takes its nodes for different objects. Two may lie in one if neither changes what the other uses.
    fn check_separation(&self) -> Fit<()> {
        let nodes = self.case.nodes.iter().enumerate().filter(|(_, node)| node.is_callers());
        let placed: Vec<(usize, &Node, Ptr)> =
            nodes.filter_map(|(index, node)| Some((index, node, self.address(index).as_ptr()?.clone()))).collect();
        for (index, node, ptr) in &placed {
            for (other_index, other, other_ptr) in placed.iter().filter(|it| it.0 != *index && it.2.obj == ptr.obj) {
                let gap = self.machine.graph().normal(&(&other_ptr.off - &ptr.off)).as_int();
                ensure(gap != Some(0) || !node.needs.distinct_from.contains(other_index), Misfit::Refuted)?;
                let clashes = |written: &Field| {
                    other.before.iter().chain(&other.after).any(|used| {
                        gap.is_none_or(|gap| {
                            written.start.constant < used.end.constant + gap
                                && used.start.constant + gap < written.end.constant
                        })
                    })
                };
                ensure((node.is_alive || !other.is_used()) && !node.after.iter().any(clashes), Misfit::Unclear)?;
            }
        }
        Ok(())
    }

    fn make_up_symbols(&mut self) {
        // No precondition can bound what a callee has read in memory that may be this code's own.
        let is_audited = self.machine.tuning.audits_callers;
        let store = self.machine.state.graph.store_mut();
        for (term, unknown) in self.terms.iter_mut().zip(&self.case.symbols).filter(|(term, _)| term.is_none()) {
            let source = if is_audited && unknown.source.is_callers() { Source::Program } else { unknown.source };
            let fresh = store.fresh_from(source, unknown.range, unknown.depth);
            fresh.syms().for_each(|sym| store.declare(sym, unknown.declared));
            if unknown.is_opaque {
                store.mark_opaque(&fresh);
            }
            if unknown.is_conceded {
                store.mark_conceded(&fresh);
            }
            *term = Some(fresh);
        }
    }

    fn assume_fact(&mut self, fact: &Fact) -> Fit<()> {
        let definition = match fact {
            Fact::NonNegative(term) => return self.assume_relation(&Condition::NonNegative(self.term(term))),
            Fact::NonZero(term) => return self.assume_relation(&Condition::NonZero(self.term(term))),
            Fact::Computed { result, op, bits, left, right } => Definition {
                result: self.term(result),
                op: *op,
                bits: *bits,
                left: self.term(left),
                right: self.term(right),
            },
        };
        let operands = definition.left.as_int().zip(definition.right.as_int());
        let constant = operands.and_then(|(left, right)| evaluate(definition.op, definition.bits, left, right));
        match constant.map(Term::int).or_else(|| self.machine.graph().store().defined(&definition)) {
            Some(known) => self.assume_relation(&Condition::equal(&known, &definition.result)),
            None => {
                self.has_narrowed |= self.machine.graph().store().has_input(&definition.left);
                self.machine.state.graph.store_mut().define(definition);
                Ok(())
            }
        }
    }

    /// The callee's own opaque numbers were never tested, so their relations make no path doubtful.
    fn assume_relation(&mut self, condition: &Condition) -> Fit<()> {
        let was_inexact = self.machine.graph().is_inexact;
        let is_own = |term: &Term| self.case.symbols.iter().any(|it| it.is_opaque) && !term.is_int();
        let spares = is_own(condition.term());
        self.require(condition)?;
        self.machine.state.graph.is_inexact &= was_inexact || !spares;
        Ok(())
    }
}

impl Field {
    pub(super) fn tag(&self) -> Tag {
        Tag {
            member: Note(self.member),
            is_pointer: Note(self.is_pointer),
            is_self_link: Note(self.is_self_link),
            is_element: self.is_element,
            ..Tag::default()
        }
    }
}

impl Case {
    /// Narrows the caller's state to where a call with `args` takes this case.
    pub(super) fn bind<'b, 'm>(&'b self, machine: &'b mut Machine<'m>, args: &[Val]) -> Fit<Binding<'b, 'm>> {
        ensure(args.len() >= self.args.len(), Misfit::Unclear)?;
        let mut binding = Binding {
            machine,
            case: self,
            is_bound: vec![false; self.nodes.len()],
            terms: vec![None; self.symbols.len()],
            equalities: Vec::new(),
            has_narrowed: false,
            has_split_pointer: false,
        };
        for (index, arg) in args.iter().enumerate() {
            let key = binding.key(self.nodes.len() + index);
            binding.machine.state.graph.set_root(key, arg.clone());
        }
        for (index, node) in self.nodes.iter().enumerate() {
            if let Place::Global(global) = node.place {
                binding.bind(index, Val::at(ObjId::global(global), 0));
            }
        }
        for (index, expected) in self.args.iter().enumerate() {
            binding.check_not_guard(expected, &binding.argument(index))?;
            binding.match_value(expected, binding.argument(index))?;
        }
        for index in (0..self.nodes.len()).filter(|&index| self.nodes[index].is_callers()) {
            binding.match_node(index)?;
        }
        binding.check_separation()?;
        binding.make_up_symbols();
        for (linear, term) in std::mem::take(&mut binding.equalities) {
            binding.require(&Condition::equal(&binding.term(linear), &term))?;
        }
        self.facts.iter().try_for_each(|fact| binding.assume_fact(fact))?;
        Ok(binding)
    }
}
