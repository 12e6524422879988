//! Statements on arrays that are members of structs.
//!
//! Each array ends its struct, since the sanitizer does not see an overrun into the next member.

use super::statements::Scope;
use super::writer::{Bug, Writer, emit};

impl Writer {
    pub fn member_operation(&mut self, scope: &Scope) {
        match self.below(4) {
            0 => self.push_and_pop(scope),
            1 => self.fill_flexible_array(scope),
            2 => self.name_record(scope),
            _ => self.own_through_slots(scope),
        }
    }

    fn push_and_pop(&mut self, scope: &Scope) {
        self.define_once("struct $stack {\nint depth;\nint items[4];\n};");
        self.function("static void $push(struct $stack *stack, int item)", |writer| {
            let has_room = writer.unless(Bug::OffByOne, "stack->depth < 4", "stack->depth <= 4");
            emit!(
                writer,
                "if ({})\nstack->items[stack->depth++] = item;",
                writer.unless(Bug::DroppedBound, has_room, "1")
            );
        });
        let (length, stack) = (self.length(scope), self.fresh("stack"));
        emit!(self, "struct $stack {stack} = {{ 0 }};");
        let index = self.indices(&length);
        emit!(
            self,
            "$push(&{stack}, {index});\n}}\nwhile ({stack}.depth > 0)\n$sum += {stack}.items[--{stack}.depth];"
        );
    }

    fn fill_flexible_array(&mut self, scope: &Scope) {
        self.define_once("struct $packet {\nint length;\nint items[];\n};");
        let (length, packet) = (self.length(scope), self.fresh("packet"));
        let size = format!("sizeof *{packet} + {length}{}", self.unless(Bug::WrongSize, " * sizeof(int)", ""));
        emit!(self, "struct $packet *{packet};");
        self.allocate(&packet, &size, &[], scope.on_failure);
        emit!(self, "{packet}->length = {length};");
        let index = self.indices(&format!("{packet}->length"));
        emit!(self, "{packet}->items[{index}] = {index};\n}}");
        self.use_and_free(&format!("$sum += {packet}->items[0];"), &packet);
    }

    fn name_record(&mut self, scope: &Scope) {
        self.define_once("struct $user {\nint id;\nchar name[8];\n};");
        let (text, user) = (self.text(scope), self.fresh("user"));
        emit!(self, "struct $user *{user};");
        self.allocate(&user, "sizeof(struct $user)", &[], scope.on_failure);
        let size = self.unless(Bug::WrongSize, "%->name", "*%").replace('%', &user);
        emit!(self, "snprintf({user}->name, sizeof {size}, \"%s\", {text});");
        self.use_and_free(&format!("$sum += strlen({user}->name);"), &user);
    }

    fn own_through_slots(&mut self, scope: &Scope) {
        self.define_once("struct $pool {\nint used;\nchar *slots[3];\n};");
        let (pool, slot) = (self.fresh("pool"), self.read_number(scope));
        emit!(self, "struct $pool {pool} = {{ 0 }};\nif ({}) {{", self.is_index(&slot, "3"));
        emit!(self, "{pool}.slots[{slot}] = strdup(\"slot\");\n{pool}.used++;\n}}");
        let index = self.indices("3");
        self.free(&format!("{pool}.slots[{index}]"));
        self.lines("}");
    }
}
