//! Calls of functions that cost so much to analyse that a caller applies their contracts and does not run them.
//!
//! Each changes its record in one way that the caller has to allow for.

use super::lists::List;
use super::statements::Scope;
use super::writer::{Bug, Writer, emit};

const RECORD: &str = "struct $record {\nint mode, slot;\nint *source, *cursor;\nunsigned totals[4];\n};";

#[derive(Clone, Copy)]
enum Effect {
    ClearsPointer,
    MovesIndex,
    CopiesPointer,
    KeepsArgument,
}

impl Effect {
    fn statement(self) -> &'static str {
        match self {
            Effect::ClearsPointer => "record->cursor = NULL;",
            Effect::MovesIndex => "record->slot = 4;",
            Effect::CopiesPointer => "record->cursor = record->source;",
            Effect::KeepsArgument => "record->cursor = extra;",
        }
    }
}

impl Writer {
    pub fn call_large_function(&mut self, scope: &Scope) {
        let (list, _) = self.choose_list(scope);
        let effect =
            *self.pick(&[Effect::ClearsPointer, Effect::MovesIndex, Effect::CopiesPointer, Effect::KeepsArgument]);
        let name = self.large_function(&list, effect);
        let (record, source, extra) = (self.fresh("record"), self.fresh("source"), self.fresh("extra"));
        emit!(self, "struct $record *{record};\nint *{source}, *{extra};");
        let size = self.unless(Bug::WrongSize, "sizeof(struct $record)", "offsetof(struct $record, totals)");
        self.allocate_by(&record, &format!("calloc(1, {size})"), &[], scope.on_failure);
        let count = self.unless(Bug::OffByOne, "2", "1");
        self.allocate_by(&source, &format!("calloc({count}, sizeof(int))"), &[&record], scope.on_failure);
        self.allocate_by(&extra, "calloc(1, sizeof(int))", &[&record, &source], scope.on_failure);
        emit!(self, "{record}->mode = {};", self.input(scope));
        emit!(self, "~{record}->source = {source};\n{record}->cursor = &{record}->mode;");
        let call = format!("$sum += {name}({record}, {}, {extra});", list.address());
        let (used_by_call, used_later) =
            if matches!(effect, Effect::KeepsArgument) { (&source, &extra) } else { (&extra, &source) };
        self.use_and_free(&call, used_by_call);
        let statement = self.use_of_record(&record, effect);
        self.use_and_free(&statement, used_later);
        self.free(&record);
    }

    fn use_of_record(&mut self, record: &str, effect: Effect) -> String {
        let template = match effect {
            Effect::ClearsPointer => {
                self.unless(Bug::DroppedTest, "if (%->cursor)\n$sum += *%->cursor;", "$sum += *%->cursor;")
            }
            Effect::MovesIndex => {
                self.unless(Bug::DroppedBound, "$sum += %->totals[%->slot & 3];", "$sum += %->totals[%->slot];")
            }
            Effect::CopiesPointer | Effect::KeepsArgument => "$sum += *%->cursor;",
        };
        template.replace('%', record)
    }

    fn large_function(&mut self, list: &List, effect: Effect) -> String {
        self.define_once(RECORD);
        let name = self.fresh("$digest");
        let signature = format!("static int {name}(struct $record *record, {} *list, int *extra)", list.head_type());
        self.function(&signature, |writer| {
            writer.lines("unsigned total = *extra + record->source[1];");
            for step in 0..6 + writer.below(6) {
                let (bit, total) = (1 << (step % 5), writer.below(4));
                emit!(writer, "if (record->mode & {bit})\nrecord->totals[{total}] += total;\nelse\ntotal += {step};");
                if step % 4 == 1 {
                    writer.walk(&List::new(list.ty, "*list"), true, |writer, node| {
                        emit!(writer, "total += {node}->value;")
                    });
                }
            }
            emit!(writer, "if (record->mode > 1)\n{}\nreturn total & 255;", effect.statement());
        });
        name
    }
}
