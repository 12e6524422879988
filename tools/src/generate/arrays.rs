//! Statements on arrays and buffers. Each frees what it allocates.

use super::lists::List;
use super::statements::Scope;
use super::writer::{Bug, Writer, emit};

impl Writer {
    pub fn array_operation(&mut self, scope: &Scope) {
        match self.below(5) {
            0 => self.copy_buffers(scope),
            1 => self.grow_vector(scope),
            2 => self.fill_table(scope),
            3 => self.index_stack_array(scope),
            _ => self.allocate_under_flag(scope),
        }
    }

    /// Declares a variable with an input from 1 to at most 16.
    pub fn length(&mut self, scope: &Scope) -> String {
        let (length, input) = (self.fresh("length"), self.input(scope));
        match self.below(3) {
            0 => emit!(self, "int {length} = ({input} & 15) + 1;"),
            1 => emit!(self, "int {length} = (unsigned){input} % 10 + 1;"),
            _ => emit!(self, "int {length} = {input};\nif ({length} < 1 || {length} > 12)\n{length} = 3;"),
        }
        length
    }

    /// Opens a loop over the indices below `length`, and returns the index.
    pub fn indices(&mut self, length: &str) -> String {
        let index = self.fresh("i");
        if self.chance(70) {
            let below = self.unless(Bug::OffByOne, "<", "<=");
            emit!(self, "for (int {index} = 0; {index} {below} {length}; {index}++) {{");
        } else {
            let last = self.unless(Bug::OffByOne, " - 1", "");
            emit!(self, "for (int {index} = {length}{last}; {index} >= 0; {index}--) {{");
        }
        index
    }

    fn copy_buffers(&mut self, scope: &Scope) {
        let (length, from, to) = (self.length(scope), self.fresh("from"), self.fresh("to"));
        emit!(self, "{} *{from}, *{to};", self.pick(&["char", "int", "long"]));
        let size = format!("{length} * sizeof *{from}");
        self.allocate(&from, &size, &[], scope.on_failure);
        let index = self.indices(&length);
        emit!(self, "{from}[{index}] = {index};\n}}");
        self.allocate(&to, &size, &[&from], scope.on_failure);
        emit!(self, "memcpy({to}, {from}, {size}{});", self.unless(Bug::OffByOne, "", " + 1"));
        self.free(&from);
        emit!(self, "$sum += {}[{length} - 1];", self.unless(Bug::UseAfterFree, &to, &from));
        self.free(&to);
    }

    fn grow_vector(&mut self, scope: &Scope) {
        let (length, items, room) = (self.length(scope), self.fresh("items"), self.fresh("room"));
        emit!(self, "int *{items} = NULL, {room} = 0;\nfor (int used = 0; used < {length}; used++) {{");
        emit!(self, "if (used {} {room}) {{", self.unless(Bug::OffByOne, ">=", ">"));
        emit!(self, "{room} = {};", self.pick(&["% + 1", "% + 4", "% ? 2 * % : 2"]).replace('%', &room));
        let also = self.unless(Bug::OverwritingRealloc, "", "% = ").replace('%', &items);
        emit!(self, "int *larger = {also}realloc({items}, {room} * sizeof(int));\nif (!larger) {{");
        if !self.plants(Bug::DroppedFreeOnError) {
            self.free(&items);
        }
        emit!(self, "{}\n}}\n~{items} = larger;\n}}\n{items}[used] = used;\n}}", scope.on_failure);
        self.free(&items);
    }

    fn fill_table(&mut self, scope: &Scope) {
        let (table, size) = (self.fresh("table"), (2 + self.below(3)).to_string());
        emit!(self, "int *{table}[{size}];");
        let index = self.indices(&size);
        emit!(self, "{table}[{index}] = malloc(sizeof(int));\n}}");
        let slot = self.fresh("slot");
        emit!(self, "int **{slot} = &{table}[(unsigned){} % {size}];", self.input(scope));
        emit!(self, "if ({}) {{\n**{slot} = 1;", self.unless(Bug::UncheckedAllocation, &format!("*{slot}"), "1"));
        self.free(&format!("*{slot}"));
        emit!(self, "~*{slot} = NULL;\n}}");
        let index = self.indices(&size);
        self.free(&format!("{table}[{index}]"));
        self.lines("}");
    }

    fn index_stack_array(&mut self, scope: &Scope) {
        let (array, index, size) = (self.fresh("array"), self.fresh("index"), 2 + self.below(6));
        emit!(self, "int {array}[{size}] = {{ 0 }};\nint {index} = {};", self.input(scope));
        let below = self.unless(Bug::OffByOne, "<", "<=");
        emit!(self, "if ({index} >= 0 && {index} {below} {size})\n{array}[{index}] = 1;");
        let index = self.indices(&size.to_string());
        emit!(self, "$sum += {array}[{index}];\n}}");
    }

    fn allocate_under_flag(&mut self, scope: &Scope) {
        let (flag, text, local) = (self.fresh("is_long"), self.fresh("text"), self.fresh("local"));
        emit!(self, "int {flag} = {};\nchar {local}[4], *{text} = {local};", self.condition(scope, None));
        emit!(self, "if ({flag}) {{");
        self.allocate(&text, "16", &[], scope.on_failure);
        let short = self.unless(Bug::OffByOne, "abc", "abcd");
        emit!(self, "}}\nstrcpy({text}, {flag} ? \"a longer text\" : \"{short}\");\n$sum += strlen({text});");
        emit!(self, "if ({}) {{", self.unless(Bug::DroppedTest, &flag, "1"));
        self.free(&text);
        self.lines("}");
    }

    /// Copies the values of a list into an array of just that length.
    pub fn snapshot(&mut self, list: &List, scope: &Scope) {
        let (length, copy, used) = (self.fresh("length"), self.fresh("copy"), self.fresh("used"));
        if self.types[list.ty].has_count {
            emit!(self, "size_t {length} = {};", list.fill("%H.count"));
        } else {
            emit!(self, "size_t {length} = 0;");
            self.walk(list, true, |writer, _| emit!(writer, "{length}++;"));
        }
        emit!(self, "if ({length}) {{\nsize_t {used} = 0;\nint *{copy};");
        self.allocate(&copy, &format!("{length} * sizeof(int)"), &[], scope.on_failure);
        self.walk(list, true, |writer, node| {
            let index = writer.unless(Bug::OffByOne, "%++", "++%").replace('%', &used);
            emit!(writer, "{copy}[{index}] = {node}->value;");
        });
        self.free(&copy);
        self.lines("}");
    }
}
