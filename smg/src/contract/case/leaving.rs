//! Gives the caller what a case leaves: its events, new blocks, stores, frees and results.

use super::data::{Case, Field, Happening, Holding, NewBlock, Node, Place, Step, Value};
use super::matching::{Binding, Fit, Misfit};
use crate::exec::{EventKind, Machine, Origin, Subject};
use crate::facts::{Frame, Written};
use crate::graph::{
    Content, Danger, Exposure, Fill, Hazard, Moment, Note, Nullness, Num, ObjId, Object, Piece, Ptr, RecordAt, Storage,
    Summary, Val, Writes,
};
use crate::ir::{FuncId, Operand};
use crate::num::Term;

struct Leaving<'b, 'm> {
    binding: Binding<'b, 'm>,
    func: FuncId,
    /// The caller's moment for each step of the case.
    moments: Vec<Moment>,
}

impl<'b, 'm> Leaving<'b, 'm> {
    fn machine(&mut self) -> &mut Machine<'m> {
        self.binding.machine
    }

    fn moment(&self, own: Moment) -> Moment {
        let mut steps = self.binding.case.steps.iter().zip(&self.moments);
        steps.find(|(step, _)| step.moment == own).map_or(0, |(_, &moment)| moment)
    }

    fn replay(&mut self, step: &Step) -> Moment {
        let has_choice =
            self.binding.has_narrowed || self.binding.has_split_pointer || self.binding.case.has_own_choice;
        let kind = match step.happening {
            Happening::Choice if !has_choice => return 0,
            Happening::Choice => EventKind::InputSplit(Term::ZERO),
            Happening::Allocated => EventKind::Allocated,
            Happening::Declared => EventKind::Declared,
            Happening::AllocationFailed => EventKind::AllocationFailed,
            Happening::Freed(subject) => EventKind::Freed(subject.map(Operand::Reg)),
            Happening::ScopeEnded => EventKind::ScopeEnded,
            Happening::Assigned { is_null } => EventKind::Assigned { is_null },
            Happening::TestedNull(reg) => EventKind::TestedNull(Operand::Reg(reg)),
            Happening::DeadEnd(func) => EventKind::Input { func, args: Vec::new(), result: None },
        };
        let Machine { state, program, .. } = self.machine();
        program.entered.borrow_mut().extend(step.frames.iter().map(|frame| frame.func));
        let depth = state.frames.len();
        state.frames.extend(step.frames.iter().copied());
        let moment = state.record(kind, program.span(state.frame()));
        if has_choice && matches!(step.happening, Happening::Choice | Happening::TestedNull(_)) {
            state.choose(Subject::Hidden, None);
        }
        state.frames.truncate(depth);
        match step.happening {
            Happening::DeadEnd(_) => state.trail.last_dead_end = moment,
            Happening::TestedNull(_) if has_choice => state.trail.last_pointer_split = moment,
            _ => {}
        }
        moment
    }

    fn replay_steps(&mut self, args: Vec<Val>) {
        if !self.machine().keeps_history() {
            return;
        }
        let (case, func) = (self.binding.case, self.func);
        let call = self.machine().record(|| EventKind::Call { func, args });
        if self.binding.has_split_pointer {
            self.machine().state.trail.last_pointer_split = call;
        }
        self.moments = case.steps.iter().map(|step| self.replay(step)).collect();
        let Machine { state, program, .. } = self.machine();
        let span = program.span(state.frame());
        // Evidence tells by the returns which calls are over.
        let deepest = case.steps.iter().map(|step| &step.frames[..]).max_by_key(|frames| frames.len());
        let frames = deepest.map_or(vec![Frame::start(func)], <[_]>::to_vec);
        state.frames.extend(frames.iter().copied());
        for _ in frames {
            state.record(EventKind::Return, span);
            state.frames.pop();
        }
    }

    fn value(&self, value: &Value) -> Val {
        match value {
            Value::Number(number) => Val::Num(Num {
                is_uninit: number.is_uninit,
                is_supplied: number.is_supplied,
                is_computed: Note(number.is_computed),
                origin: Note(self.moment(number.origin)),
                ..Num::new(self.binding.term(&number.term), number.bits, number.view)
            }),
            Value::Pointer { node, end, offset } => match self.binding.address(*node).moved(&self.binding.term(offset))
            {
                Val::Ptr(ptr) if !self.binding.case.nodes[*node].is_callers() => Val::Ptr(Ptr { end: *end, ..ptr }),
                callers => callers,
            },
            Value::Function(func) => Val::at(ObjId::function(*func), 0),
            Value::Uninit => Val::Uninit,
        }
    }

    fn piece(&self, field: &Field) -> Piece {
        let content = match &field.holding {
            Holding::Value(value) => Content::Value(self.value(value)),
            Holding::Run { stride, each } => Content::Run { stride: *stride, each: self.value(each), ceiling: None },
            Holding::Bytes(bytes) => Content::Bytes { data: bytes[..].into(), skip: 0 },
            Holding::Blank(fill) => Content::Blank(*fill),
        };
        Piece { start: self.binding.term(&field.start), end: self.binding.term(&field.end), content, tag: field.tag() }
    }

    fn new_block(&mut self, block: &NewBlock) -> Object {
        let family = self.machine().program.family(&block.family, block.is_arena);
        let size = block.size.as_ref().map(|size| self.binding.term(size));
        self.machine().seen.footprint.allocates = true;
        let mut object = Object::new(Storage::Heap(family), size, block.fill);
        (object.align, object.history.site) = (block.align, self.machine().site());
        object.summary = block.segment.as_ref().map(|it| Summary {
            links: it.links,
            min: it.min,
            at_most_one: it.at_most_one,
            len: None,
            steps: Vec::new(),
        });
        object.history.is_freed_at_exit = block.is_freed_at_exit;
        object.history.is_blurred = block.is_blurred;
        object.history.has_trusted_index = block.has_trusted_index;
        object.history.is_optional = block.is_optional;
        object
    }

    /// In a proof, memory that the case does not trace may be any that the callee could reach, or NULL.
    fn untraced(&mut self, exposure: Exposure) -> Object {
        let origin = Origin::Result(Some(self.func));
        let machine = self.machine();
        let mut object = Object::outside(machine.seen.footprint.origin(origin), exposure.nullness);
        object.exposure = exposure;
        if machine.heeds_doubts() {
            machine.state.graph.add_hazard(Hazard { danger: Danger::Alias, member: None });
            (object.exposure.is_shadowed, object.exposure.is_revisited) = (true, true);
            if exposure.nullness != Nullness::Never {
                object.exposure.nullness = Nullness::Possible;
            }
        }
        object
    }

    fn create(&mut self, index: usize, node: &Node) {
        let mut object = match &node.place {
            Place::Given | Place::Global(_) => return,
            Place::New(block) => Object { exposure: node.exposure, ..self.new_block(block) },
            Place::Local => Object::new(Storage::Stack, None, Fill::Uninit),
            Place::Other => self.untraced(node.exposure),
        };
        if !node.is_alive {
            object.kill(self.moment(node.died));
        }
        object.history.born = self.moment(node.born);
        (object.history.record, object.history.is_counted) = (node.record, node.is_counted);
        let id = self.machine().state.graph.add(object);
        self.binding.bind(index, Val::at(id, 0));
    }

    fn fill(&mut self, id: ObjId, node: &Node, block: &NewBlock) {
        let mut pieces: Vec<Piece> = node.after.iter().map(|field| self.piece(field)).collect();
        for piece in &mut pieces {
            piece.tag.is_written = block.fill == Fill::Supplied;
            self.note_link(piece);
        }
        // A size that was a symbol for the callee may be a constant here, and leave a piece empty.
        pieces.retain(|piece| piece.start != piece.end);
        let owner = block.owner.and_then(|owner| self.binding.address(owner).target());
        let machine = self.machine();
        for target in pieces.iter().filter_map(Piece::target) {
            machine.path_of(target).into_iter().for_each(|path| machine.seen.footprint.usage_mut(path).escapes = true);
        }
        (machine.state.graph[id].pieces, machine.state.graph[id].owner) = (pieces, owner);
    }

    fn note_link(&mut self, piece: &mut Piece) {
        let machine = self.machine();
        if machine.keeps_history() && machine.program.links.role(piece.tag.member.get()).is_some() {
            piece.tag.linked_at = Note(machine.link_statement());
        }
    }

    /// The caller's objects, with their nodes.
    fn callers_nodes(&self) -> Vec<(Ptr, &'b Node)> {
        let nodes = self.binding.case.nodes.iter().enumerate().filter(|(_, node)| node.is_callers());
        let is_data = |ptr: &&Ptr| ptr.obj.as_function().is_none();
        nodes
            .filter_map(|(index, node)| Some((self.binding.address(index).as_ptr().filter(is_data)?.clone(), node)))
            .collect()
    }

    /// Does what the callee's path has done to the caller's objects beyond storing fields.
    fn mark(&mut self, nodes: &[(Ptr, &Node)]) -> Fit<()> {
        let calls_unknown = self.binding.case.calls_unknown;
        let machine = self.machine();
        for (ptr, Node { marks, .. }) in nodes {
            if marks.is_kept {
                machine.let_go(ptr.obj);
            }
            if marks.is_copied {
                machine.let_go_of_contents(ptr.obj);
            }
            machine.blur_beyond(ptr.obj, marks.beyond)?;
            let writes = marks.overwritten.max(marks.indexed);
            if writes > Writes::Nothing && !marks.is_exposed {
                machine.blur_at(ptr, Written::onwards(writes))?;
            }
        }
        if calls_unknown {
            let exposed = nodes.iter().filter(|(_, node)| node.marks.is_exposed).map(|(ptr, _)| ptr.obj);
            machine.expose(exposed.collect(), Vec::new());
        }
        Ok(())
    }

    /// A case that fills a member for the first time may fit only because the path has forgotten the members beside it.
    fn spare_replaced_block(&mut self, at: &Ptr) {
        let machine = self.machine();
        let holder = &machine.graph()[at.obj];
        let is_blurred = holder.is_outside() && holder.history.marks.overwritten > Writes::Nothing;
        let old = at.off.as_int().and_then(|offset| holder.field(offset as i64)?.target());
        if let Some(old) = old.filter(|&old| is_blurred && machine.graph()[old].is_heap()) {
            machine.let_go(old);
        }
    }

    fn store(&mut self, base: &Ptr, field: &Field) -> Fit<()> {
        let mut piece = self.piece(field).moved(&base.off);
        self.note_link(&mut piece);
        let at = Ptr::new(base.obj, base.end, self.machine().graph().normal(&piece.start));
        let bytes = Term::int(field.end.constant - field.start.constant);
        if field.is_pointer {
            self.spare_replaced_block(&at);
            self.machine().doubt_aliases(&at, field.member);
        }
        match piece.content {
            Content::Value(_) => self.machine().write_piece(&at, piece)?,
            _ => self.machine().overwrite(&at, &bytes, vec![piece], Fill::Unknown)?,
        }
        Ok(())
    }

    fn change(&mut self, ptr: &Ptr, node: &Node) -> Fit<()> {
        node.after.iter().try_for_each(|field| self.store(ptr, field))?;
        let (died, machine) = (self.moment(node.died), self.machine());
        let object = &mut machine.state.graph[ptr.obj];
        if let (Some(at), Some(offset), None) = (node.record, ptr.off.as_int(), object.history.record) {
            object.history.record = Some(RecordAt { offset: at.offset + offset as i64, ..at });
        }
        object.exposure.is_shadowed |= node.exposure.is_shadowed;
        object.exposure.is_suspect |= node.exposure.is_suspect;
        object.exposure.is_raw |= node.exposure.is_raw && object.fill == Fill::Supplied;
        if let Some(release) = &node.release {
            let is_counted = node.is_counted && object.fill == Fill::Supplied || object.history.is_merged;
            machine.leave_out_if_never_held(ptr.obj).map_err(|_| Misfit::Refuted)?;
            machine.free_as(ptr, release, died);
            machine.annotate(ptr.obj, |history| history.is_counted = is_counted);
        }
        Ok(())
    }
}

impl Case {
    /// Carries out the current call of `func` as this case, and returns its results.
    pub fn apply(&self, machine: &mut Machine, func: FuncId, args: &[Val]) -> Fit<Vec<Val>> {
        let mut it = Leaving { binding: self.bind(machine, args)?, func, moments: Vec::new() };
        let args: Vec<Val> = (0..args.len()).map(|index| it.binding.argument(index)).collect();
        it.replay_steps(args.clone());
        let nodes = it.callers_nodes();
        if it.machine().keeps_history() {
            it.machine().handle_further_arguments(func, &args)?;
            it.mark(&nodes)?;
        }
        self.nodes.iter().enumerate().for_each(|(index, node)| it.create(index, node));
        for (index, node) in self.nodes.iter().enumerate() {
            if let (Place::New(block), Some(id)) = (&node.place, it.binding.address(index).target()) {
                it.fill(id, node, block);
            }
        }
        nodes.iter().try_for_each(|(ptr, node)| it.change(ptr, node))?;
        let results = self.results.iter().map(|result| it.value(result)).collect();
        it.binding.release_roots();
        self.hazards.iter().for_each(|&hazard| machine.state.graph.add_hazard(hazard));
        machine.state.trail.concessions += u32::from(self.has_concessions);
        machine.note_dangling_links();
        Ok(results)
    }
}
