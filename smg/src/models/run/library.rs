//! The calls of the C library that have a behaviour all their own.

use super::allocate::LONGEST_TEXT;
use super::call::{Call, Field};
use super::results::{MAX_ERRNO, number};
use crate::exec::{Machine, Outcome};
use crate::graph::{Content, Fill, Nullness, Num, Object, Piece, Ptr, Val, View};
use crate::ir::{Op, Operand};
use crate::num::{Condition, Range, Term};

/// The classes of an ASCII character, as glibc numbers them. No locale changes them.
fn classes(character: u8) -> u16 {
    let tests = [
        character.is_ascii_uppercase(),
        character.is_ascii_lowercase(),
        character.is_ascii_alphabetic(),
        character.is_ascii_digit(),
        character.is_ascii_hexdigit(),
        character.is_ascii_whitespace() || character == 0x0b,
        character.is_ascii_graphic() || character == b' ',
        character.is_ascii_graphic(),
        character == b' ' || character == b'\t',
        character.is_ascii_control(),
        character.is_ascii_punctuation(),
        character.is_ascii_alphanumeric(),
    ];
    tests.into_iter().enumerate().map(|(bit, holds)| u16::from(holds) << bit).sum()
}

impl Machine<'_> {
    /// `getline`: any line may outgrow the buffer, so the buffer always moves. It is the caller's to free even
    /// when nothing was read.
    pub(super) fn get_line(&mut self, call: &mut Call) -> Outcome<Term> {
        let line = self.pointer_field(call.arg(0), None);
        let old = self.get_field(line)?;
        if let Some(id) = self.holding(old, |machine, old| machine.block_given(call, old))? {
            self.release(id, None);
        }
        let capacity = self.chosen_up_to(2, &Term::int(LONGEST_TEXT))?;
        let id = self.new_block(call.model.family, Some(capacity.clone()), Fill::Supplied)?;
        self.set_field(line, Val::at(id, 0))?;
        let size = Field { base: call.arg(1), is_pointer: false, ..line };
        self.set_field(size, number(capacity.clone(), self.graph().pointer_bits()))?;
        if !self.flip() {
            return Ok(Term::int(-1));
        }
        let len = self.chosen_up_to(1, &(&capacity - 1))?;
        self.write_string(&Ptr::to(id, 0), &len, None)?;
        Ok(len)
    }

    /// `strsep`: returns the string, and moves the pointer to it past a delimiter or makes it NULL.
    pub(super) fn split_string(&mut self, call: &mut Call) -> Outcome<Val> {
        let cursor = self.pointer_field(call.arg(0), None);
        let start = self.get_field(cursor)?;
        if start.is_null() {
            return Ok(self.excusable_null());
        }
        // A supplied pointer may be NULL, and then so is the result.
        let nullable = start.target().filter(|&id| self.graph()[id].is_outside());
        call.optional.extend(nullable.map(|id| (id, std::mem::take(&mut self.state.graph[id].exposure.nullness))));
        let text = self.holding(start, |machine, start| machine.read_string(start, None))?;
        self.state.graph.is_inexact |= !self.is_open();
        let may_split = !self.graph().store().proves(&Condition::Zero(text.len.clone()));
        let rest = if may_split && self.flip() {
            let distance = self.chosen_up_to(1, &text.len)?;
            self.rewrite(&text)?;
            Val::Ptr(text.start.moved(&distance))
        } else {
            self.excusable_null()
        };
        self.set_field(cursor, rest)?;
        Ok(Val::Ptr(text.start))
    }

    /// Memory of the library's own that holds `pieces`, and anything elsewhere.
    fn library_object(&mut self, pieces: Vec<Piece>) -> Val {
        let mut object = Object { pieces, ..Object::outside(Default::default(), Nullness::Never) };
        object.exposure.is_address = true;
        Val::at(self.state.graph.add(object), 0)
    }

    /// Each use of `errno` sees any value. On an exact path it is positive, as after a failure, unless the function
    /// sets it too: `return -errno` must not pass for success.
    pub(super) fn errno_address(&mut self, call: &Call) -> Val {
        let is_set = || {
            self.function().blocks.iter().any(|block| {
                block.instrs.windows(2).any(|pair| match (&pair[0].op, &pair[1].op) {
                    (Op::Call { results, callee, .. }, Op::Store { to, value: Operand::Int(0), .. }) => {
                        call.func.map(Operand::Func) == Some(*callee)
                            && results.first().map(|&reg| Operand::Reg(reg)) == Some(to.base)
                    }
                    _ => false,
                })
            })
        };
        let is_positive = !self.heeds_doubts() && !is_set() && self.leave_out();
        if !is_positive {
            return self.library_object(Vec::new());
        }

        let code = self.state.graph.store_mut().fresh_with(Range::new(1, MAX_ERRNO), 0, true);
        self.library_object(vec![Piece::field(0, 4, Val::Num(Num::new(code, 32, View::Signed)))])
    }

    /// The address of a pointer to a table indexed by characters. With `has_classes`, the ASCII entries are known.
    pub(super) fn character_table(&mut self, call: &Call, has_classes: bool) -> Val {
        self.lasting(call, |machine| {
            // glibc swaps its masks on little-endian targets, so the bytes are the same on all.
            let data = || (0..128).flat_map(|character| classes(character).to_be_bytes()).collect();
            let known = || Piece::new(Term::ZERO, Term::int(256), Content::Bytes { data: data(), skip: 0 });
            let table = machine.library_object(has_classes.then(known).into_iter().collect());
            machine.library_object(vec![Piece::field(0, machine.graph().pointer_bytes(), table)])
        })
    }

    pub(super) fn in_class(&mut self, call: &Call, mask: u16, bits: u8) -> Val {
        match self.value(call.arg(0), 32).as_int() {
            Some(character @ 0..128) => Val::int((classes(character as u8) & mask != 0).into(), bits),
            Some(-1) => Val::int(0, bits),
            _ => {
                let value = self.anything(call);
                self.note_input(call, value)
            }
        }
    }
}
