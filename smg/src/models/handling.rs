//! What a model may do with its arguments, in the terms of the cheap analysis of functions.

use super::primitives::{Arg, Block, Contents, Effect, Returns, Size, Special};
use crate::facts::{Handling, Program, Treatment, Written};
use crate::graph::Writes;
use crate::ir::{Function, Type};

struct Reader<'r> {
    program: &'r Program<'r>,
    function: &'r Function,
    handling: Handling,
}

impl Reader<'_> {
    fn pointee_size(&self, arg: Arg) -> Option<u64> {
        let ty = self.function.regs[self.function.params.get(arg)?.reg].ty?;
        let Type::Pointer { to, .. } = self.program.module.types[ty] else { return None };
        self.program.size_of(to)
    }

    fn write(&mut self, arg: Arg, size: Size, writes: Writes) {
        let bytes = match size {
            Size::Pointee(of) => self.pointee_size(of),
            Size::Bytes(bytes) => Some(bytes.into()),
            Size::Word => Some(self.program.module.pointer_bytes.into()),
            _ => None,
        };
        let span = bytes.map_or(Written::onwards(writes), |bytes| Written { start: 0, end: bytes as i64, writes });
        self.handling.arg_mut(arg).write(span);
    }

    fn write_from(&mut self, first: Arg, writes: Writes) {
        (first.min(self.handling.args.len() - 1)..self.handling.args.len())
            .for_each(|arg| self.write(arg, Size::Unknown, writes));
    }

    fn treat(&mut self, arg: Arg, own: Treatment, beyond: Treatment) {
        self.handling.arg_mut(arg).own.add(own);
        self.handling.arg_mut(arg).beyond.add(beyond);
    }

    fn expose_from(&mut self, first: Arg) {
        let first = first.min(self.handling.args.len() - 1);
        self.handling.args[first..].iter_mut().for_each(|arg| arg.expose());
    }

    fn read_effect(&mut self, effect: Effect) {
        let untouched = Treatment::default();
        match effect {
            Effect::Optional(&inner) => self.read_effect(inner),
            Effect::Free(arg) | Effect::Close(arg) | Effect::CloseStream(arg) | Effect::FailsClosing(arg) => {
                self.treat(arg, Treatment::FREED, untouched)
            }
            Effect::FreeList(arg) => self.treat(arg, Treatment::FREED, Treatment::FREED),
            Effect::Release(arg) => {
                self.treat(arg, untouched, Treatment::FREED);
                self.write(arg, Size::Pointee(arg), Writes::Pointers);
            }
            Effect::FreeLater(arg) | Effect::Retire(arg) | Effect::Keep(arg) | Effect::Borrow(arg) => {
                self.treat(arg, Treatment::KEPT, Treatment::KEPT)
            }
            Effect::Expose(arg) | Effect::Callbacks(arg) | Effect::Lend { buffer: arg, .. } => {
                self.handling.arg_mut(arg).expose()
            }
            Effect::Unchecked(first) => self.expose_from(first),
            Effect::Write(arg, size) | Effect::Store(arg, size) | Effect::Permute(arg, size) => {
                self.write(arg, size, Writes::Pointers)
            }
            Effect::Input(arg, size) | Effect::Garble(arg, size) | Effect::WriteString(arg, size) => {
                self.write(arg, size, Writes::Numbers)
            }
            Effect::StoreText(to, ..) | Effect::StoreLine(to, _) | Effect::StoreSet(to) | Effect::FillTemplate(to) => {
                self.write(to, Size::Unknown, Writes::Numbers)
            }
            Effect::CopyString { to, .. } | Effect::CopyPadded { to, .. } | Effect::CopyTruncated { to, .. } => {
                self.write(to, Size::Unknown, Writes::Numbers)
            }
            Effect::StoreSized { to, len } => {
                [to, len].into_iter().for_each(|arg| self.write(arg, Size::Unknown, Writes::Numbers))
            }
            Effect::Set { to, .. } => self.write(to, Size::Unknown, Writes::Pointers),
            Effect::Copy { to, from, .. } => {
                self.write(to, Size::Unknown, Writes::Pointers);
                self.treat(from, untouched, Treatment::KEPT);
            }
            Effect::Advance(arg) | Effect::StoreInside(arg) => self.write(arg, Size::Word, Writes::Pointers),
            Effect::Acquire(arg) | Effect::ResetUnless { to: arg, .. } => {
                self.write(arg, Size::Pointee(arg), Writes::Pointers)
            }
            Effect::Update(arg, _) | Effect::Count(arg, _) => self.write(arg, Size::Pointee(arg), Writes::Numbers),
            Effect::Vector { array: arg, .. } | Effect::Message(arg, _) => {
                self.write(arg, Size::Unknown, Writes::Numbers);
                self.treat(arg, untouched, Treatment::writing(Writes::Numbers));
            }
            Effect::Rewrite | Effect::Bit(Some(_)) => self.write_from(0, Writes::Numbers),
            Effect::Sleep | Effect::Flush(_) => self.handling.calls_unknown = true,
            _ => {}
        }
    }

    fn read_block(&mut self, block: Block) {
        self.handling.allocates = true;
        block.resizes.into_iter().for_each(|old| self.treat(old, Treatment::FREED, Treatment::KEPT));
        if let Contents::Copy(from, _) = block.contents {
            self.treat(from, Treatment::default(), Treatment::KEPT);
        }
    }

    fn read_result(&mut self, result: Returns) {
        let mut returns = |arg: Arg| self.treat(arg, Treatment::RETURNED, Treatment::default());
        match result {
            Returns::Arg(arg) | Returns::Translation(arg) => returns(arg),
            Returns::End | Returns::PastInside | Returns::Found(_) | Returns::Within | Returns::StreamEntry(_) => {
                returns(0)
            }
            Returns::Inside | Returns::Element(_) => [0, 1].into_iter().for_each(returns),
            Returns::New(block) => self.read_block(block),
            Returns::NewThrough { to, block, .. } => {
                self.read_block(block);
                self.write(to, Size::Word, Writes::Pointers);
            }
            Returns::TextIn(arg, _) => {
                returns(arg);
                self.handling.allocates = true;
                self.write(arg, Size::Unknown, Writes::Numbers);
            }
            Returns::Received(transfer) => self.write(transfer.to, Size::Unknown, Writes::Numbers),
            Returns::Scanned { format, .. } => self.write_from(format + 1, Writes::Pointers),
            Returns::ScannedList { format, .. } => self.expose_from(format + 1),
            Returns::Parsed { end: Some(end), .. } => self.write(end, Size::Word, Writes::Pointers),
            Returns::EntryThrough { .. } => self.write_from(0, Writes::Pointers),
            Returns::Special(special) => self.read_special(special),
            _ => {}
        }
    }

    fn read_special(&mut self, special: Special) {
        match special {
            Special::SplitString | Special::NextToken | Special::BaseName | Special::DirectoryName => {
                self.write_from(0, Writes::Pointers);
                let beyond = Treatment { is_returned: true, ..Treatment::writing(Writes::Numbers) };
                (0..self.function.params.len()).for_each(|arg| self.treat(arg, Treatment::RETURNED, beyond));
            }
            Special::GetLine => {
                self.handling.allocates = true;
                self.write(0, Size::Word, Writes::Pointers);
                self.write(1, Size::Word, Writes::Numbers);
                self.treat(0, Treatment::default(), Treatment { is_freed: true, ..Treatment::EXPOSED });
            }
            Special::PutRequest => {
                self.expose_from(0);
                self.treat(0, Treatment::FREED, Treatment::FREED);
            }
            Special::Unmap | Special::Remap => self.treat(0, Treatment::FREED, Treatment::KEPT),
            Special::ErrorText | Special::NextOption | Special::Convert => self.expose_from(0),
            Special::PushChain | Special::PopNode | Special::PopChain => self.expose_from(0),
            Special::ScanDirectory
            | Special::MatchPaths
            | Special::MemoryStream
            | Special::BufferStream
            | Special::Map => {
                self.handling.allocates = true;
                self.expose_from(0);
            }
            _ => {}
        }
    }
}

pub fn of(effects: &[Effect], result: Returns, program: &Program, function: &Function) -> Handling {
    let mut reader = Reader { program, function, handling: Handling::none(function.params.len()) };
    effects.iter().for_each(|&effect| reader.read_effect(effect));
    reader.read_result(result);
    reader.handling
}
