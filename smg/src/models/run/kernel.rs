//! The calls of the kernel that have a behaviour all their own.

use super::call::{Call, Field};
use super::results::MAX_ERRNO;
use crate::exec::{ANY_FAMILY, EventKind};
use crate::exec::{Machine, Outcome};
use crate::facts::pointed_record;
use crate::graph::{Note, Nullness, Num, Storage, Val, View};
use crate::ir::{CompareOp, MemberId, Operand, Scalar};
use crate::models::tables::{KMALLOC, KVMALLOC, VMALLOC};
use crate::num::Range;
use crate::report::Assumption;

const URB_FREE_BUFFER: i128 = 0x100;

impl Machine<'_> {
    /// `ERR_PTR`. A code that a caller or unknown code chose is taken to be an error or 0, as the convention is.
    pub(super) fn error_pointer(&mut self, code: Operand) -> Outcome<Val> {
        let value = self.defined(code, self.graph().pointer_bits());
        let Val::Num(mut num) = value else { return Ok(value) };
        if !self.graph().normal(&num.term).is_int() {
            let term = self.view(&num, true)?;
            self.take_for_granted(Assumption::ErrorCode, |store| {
                store.assume_within(&term, Range::new(-MAX_ERRNO, 0))
            })?;
            num = num.restated(term, View::Signed);
        }
        let is_null = num.term.is_zero();
        Ok(Val::Num(Num { origin: Note(self.record(|| EventKind::Assigned { is_null })), ..num }))
    }

    pub(super) fn is_error(&mut self, pointer: Operand) -> Outcome<bool> {
        let operands = [Operand::Int(-MAX_ERRNO as i64), pointer];
        Ok(!self.compare(CompareOp::ULe, Scalar::Ptr, operands)?.is_null())
    }

    /// `is_vmalloc_addr`, where the answer is known. It settles which allocator a block from `kvmalloc` has.
    pub(super) fn is_vmalloc(&mut self, pointer: Operand) -> Outcome<Option<bool>> {
        let Some(id) = self.concrete(pointer)?.target() else {
            return Ok(self.value(pointer, 64).is_null().then_some(false));
        };
        let [slab, pages, either] = [KMALLOC, VMALLOC, KVMALLOC].map(|known| Storage::Heap(known.family(self.program)));
        if self.graph()[id].storage == either {
            self.state.graph[id].storage = if self.flip() { slab } else { pages };
        }
        let storage = self.graph()[id].storage;
        Ok([slab, pages].contains(&storage).then_some(storage == pages))
    }

    /// `current`. An exact path sees the same task each time. For a proof each call is an access path of its own.
    pub(super) fn current_task(&mut self, call: &Call) -> Val {
        self.lasting(call, |machine| {
            let task = machine.anything(call);
            if let Some(id) = task.target() {
                let exposure = &mut machine.state.graph[id].exposure;
                (exposure.nullness, exposure.is_address) = (Nullness::Never, true);
            }
            task
        })
    }

    /// The code of a static branch is patched to follow the key's counter, so two branches on one key agree.
    pub(super) fn static_branch(&mut self, call: &Call) -> Outcome<bool> {
        let member = self.first_member(call, 0);
        let count = self.get_field(Field { base: call.arg(0), offset: 0, bytes: 4, member, is_pointer: false })?;
        let is_off = self.are_equal(&[count, Val::int(0, 32)], [Operand::Uninit; 2])? == Some(true);
        let is_inverted = self.value(call.arg(1), 1).as_int().is_some_and(|flag| flag != 0);
        Ok(is_off == is_inverted)
    }

    /// The member of this name of the struct that the first argument points to.
    fn named_field(&self, call: &Call, name: &str) -> Option<Field> {
        let record = pointed_record(self.program.module, self.param_type(call, 0)?)?;
        let members = &self.program.module.records[record].members;
        let (index, member) = (0..).zip(members).find(|(_, member)| member.name == name)?;
        let (bytes, is_pointer) = (self.program.size_of(member.ty)? as u32, self.program.is_pointer(member.ty));
        let (offset, member) = (member.offset as i64, Some(MemberId { record, index }));
        Some(Field { base: call.arg(0), offset, bytes, member, is_pointer })
    }

    /// Notes whether others hold a reference to a request too.
    pub(super) fn note_shared(&mut self, request: Operand, is_shared: bool) {
        if let Some(id) = self.value(request, 64).target() {
            self.annotate(id, |history| history.is_counted = is_shared);
        }
    }

    /// `usb_free_urb`. It frees a request that nothing else has seen, and its buffer if a flag says so.
    pub(super) fn put_request(&mut self, call: &Call) -> Outcome<()> {
        let Some(id) = self.concrete(call.arg(0))?.target() else { return Ok(()) };
        let object = &self.graph()[id];
        if object.is_alive && (!object.is_heap() || object.exposure.is_escaped || object.history.is_counted) {
            self.note_shared(call.arg(0), true);
            self.expose(vec![id], Vec::new());
            return Ok(());
        }
        let fields = self.named_field(call, "transfer_flags").zip(self.named_field(call, "transfer_buffer"));
        if let Some((flags, buffer)) = fields.filter(|_| object.is_alive) {
            let (flags, buffer) = (self.get_field(flags)?.as_int(), self.get_field(buffer)?);
            self.holding(buffer, |machine, buffer| {
                let is_freed = flags.map_or_else(|| machine.may_also(), |flags| flags & URB_FREE_BUFFER != 0);
                if is_freed {
                    let block = machine.block_to_free(buffer, ANY_FAMILY)?;
                    block.into_iter().for_each(|block| machine.release(block, None));
                } else if flags.is_none() && machine.leave_out() {
                    machine.give_away(buffer);
                }
                Ok(())
            })?;
        }
        self.free(call, call.arg(0))
    }

    /// The `first` of the `llist_head` in an argument, and the `next` of a node.
    fn chain_fields(&self, call: &Call, head: usize, node: Operand) -> (Field, Field) {
        let first = self.first_member(call, head);
        let record = first.and_then(|first| pointed_record(self.program.module, self.program.member(first).ty));
        let next = record.map(|record| MemberId { record, index: 0 });
        (self.pointer_field(call.arg(head), first), self.pointer_field(node, next))
    }

    /// `llist_add_batch`. Returns whether the list was empty.
    pub(super) fn push_chain(&mut self, call: &Call) -> Outcome<bool> {
        let (first, last_next) = self.chain_fields(call, 2, call.arg(1));
        self.concrete(call.arg(1))?;
        let old = self.get_field(first)?;
        self.set_field(last_next, old)?;
        self.set_field(first, self.value(call.arg(0), 64))?;
        Ok(self.result_register().is_some() && self.is_null_field(last_next)?)
    }

    fn is_null_field(&mut self, field: Field) -> Outcome<bool> {
        loop {
            let values = [self.get_field(field)?, self.graph().null()];
            if let Some(is_null) = self.are_equal(&values, [Operand::Uninit; 2])? {
                return Ok(is_null);
            }
        }
    }

    /// `llist_del_first`.
    pub(super) fn pop_node(&mut self, call: &Call) -> Outcome<Val> {
        let (first, next) = self.chain_fields(call, 0, Operand::Uninit);
        if self.is_null_field(first)? {
            return Ok(self.excusable_null());
        }
        let node = self.get_field(first)?;
        self.holding(node, |machine, node| {
            let rest = machine.get_field(Field { base: node, ..next })?;
            machine.set_field(first, rest)?;
            Ok(machine.value(node, 64))
        })
    }

    /// `llist_del_all`.
    pub(super) fn pop_chain(&mut self, call: &Call) -> Outcome<Val> {
        let (first, _) = self.chain_fields(call, 0, Operand::Uninit);
        let chain = self.get_field(first)?;
        self.set_field(first, self.graph().null())?;
        Ok(chain)
    }
}
