//! Statements that call helpers with a variable number of arguments.

use super::statements::Scope;
use super::writer::{Bug, Writer, emit};

impl Writer {
    pub fn variadic_operation(&mut self, scope: &Scope) {
        match self.below(3) {
            0 => self.gather_numbers(scope),
            1 => self.log_text(scope),
            _ => self.free_several(scope),
        }
    }

    /// Defines a function whose named parameters end in `last`, and whose `body` takes the others from `rest`.
    fn variadic_function(&mut self, signature: &str, last: &str, body: impl FnOnce(&mut Writer)) {
        self.function(signature, |writer| {
            emit!(writer, "va_list rest;\nva_start(rest, {last});");
            body(writer);
            writer.lines("va_end(rest);");
        });
    }

    fn gather_numbers(&mut self, scope: &Scope) {
        self.variadic_function("static void $gather(int *items, int count, ...)", "count", |writer| {
            let index = writer.indices("count");
            emit!(writer, "items[{index}] = va_arg(rest, int);\n}}");
        });
        let (items, count) = (self.fresh("items"), 2 + self.below(3));
        let size = count - usize::from(self.plants(Bug::WrongSize));
        emit!(
            self,
            "int {items}[{size}];\n$gather({items}, {count}, {}{});",
            self.input(scope),
            ", 7".repeat(count - 1)
        );
        emit!(self, "$sum += {items}[0];");
    }

    fn log_text(&mut self, scope: &Scope) {
        self.variadic_function("static void $note(const char *format, ...)", "format", |writer| {
            let size = writer.unless(Bug::WrongSize, "sizeof line", "64");
            emit!(writer, "char line[12];\nif (vsnprintf(line, {size}, format, rest) >= 0)\n$sum += strlen(line);");
        });
        let text = self.text(scope);
        let copy = self.copy_of(&text, &[], scope);
        self.use_and_free(&format!("$note(\"%s: %d\", {copy}, 1);"), &copy);
    }

    fn free_several(&mut self, scope: &Scope) {
        self.variadic_function("static void $free_all(char *first, ...)", "first", |writer| {
            writer.lines("for (char *block = first; block; block = va_arg(rest, char *)) {");
            writer.free("block");
            writer.lines("}");
        });
        let first = self.copy_of("\"first\"", &[], scope);
        let second = self.copy_of("\"second\"", &[&first], scope);
        let others = self.unless(Bug::DroppedFree, "%, ", "");
        let others = self.unless(Bug::RepeatedFree, others, "%, %, ").replace('%', &second);
        emit!(self, "$free_all({first}, {others}(char *)NULL);");
    }
}
