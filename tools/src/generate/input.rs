//! Statements that use numbers and text from outside the program as indices and lengths.

use super::statements::Scope;
use super::writer::{Bug, Writer, emit};

impl Writer {
    pub fn input_operation(&mut self, scope: &Scope) {
        match self.below(7) {
            0 | 1 => self.index_by_input(scope),
            2 => self.read_counted_bytes(scope),
            3 => self.read_and_terminate(),
            4 => self.scan_word(),
            5 => self.strip_line(),
            _ => self.copy_if_short(scope),
        }
    }

    /// Declares a number that is read from outside.
    pub fn read_number(&mut self, scope: &Scope) -> String {
        let number = self.fresh("number");
        match self.below(5) {
            0 | 1 if scope.has_arguments => {
                let is_given = self.unless(Bug::DroppedTest, "argc > 1", "1");
                emit!(self, "int {number} = {is_given} ? atoi(argv[1]) : 0;");
            }
            0 | 2 => emit!(self, "int {number};\nif (scanf(\"%d\", &{number}) != 1)\n{number} = 0;"),
            3 => emit!(self, "int {number};\nif (read(0, &{number}, sizeof(int)) != sizeof(int))\n{number} = 0;"),
            _ => {
                let (text, call) = (self.text(scope), self.pick(&["atoi(%)", "strtol(%, NULL, 10)"]));
                emit!(self, "int {number} = {};", call.replace('%', &text));
            }
        }
        number
    }

    /// The condition that `index` is at least 0 and below `length`.
    pub fn is_index(&mut self, index: &str, length: &str) -> String {
        let below = self.unless(Bug::OffByOne, "<", "<=");
        if self.chance(25) {
            let cast = self.unless(Bug::DroppedBound, "(unsigned)", "");
            return format!("{cast}{index} {below} {length}");
        }
        let bounds = [format!("{index} >= 0"), format!("{index} {below} {length}")];
        bounds.into_iter().filter(|_| !self.plants(Bug::DroppedBound)).collect::<Vec<_>>().join(" && ")
    }

    fn index_by_input(&mut self, scope: &Scope) {
        let (index, counts) = (self.read_number(scope), self.fresh("counts"));
        if self.chance(50) {
            let size = (2 + self.below(6)).to_string();
            emit!(self, "int {counts}[{size}] = {{ 0 }};");
            return emit!(self, "if ({})\n$sum += ++{counts}[{index}];", self.is_index(&index, &size));
        }
        let length = self.length(scope);
        emit!(self, "int *{counts};");
        self.allocate(&counts, &format!("{length} * sizeof(int)"), &[], scope.on_failure);
        emit!(self, "if ({})\n{counts}[{index}] = 1;", self.is_index(&index, &length));
        self.free(&counts);
    }

    fn read_counted_bytes(&mut self, scope: &Scope) {
        let (count, bytes) = (self.read_number(scope), self.fresh("bytes"));
        emit!(self, "char {bytes}[8];\nif ({}) {{", self.is_index(&count, "9"));
        emit!(self, "memset({bytes}, 0, {count});\n$sum += read(0, {bytes}, {count}) > 0;\n}}");
    }

    fn read_and_terminate(&mut self) {
        let (bytes, count) = (self.fresh("bytes"), self.fresh("count"));
        let spare = self.unless(Bug::OffByOne, " - 1", "");
        emit!(self, "char {bytes}[12];\nlong {count} = read(0, {bytes}, sizeof {bytes}{spare});");
        emit!(self, "if ({}) {{", self.unless(Bug::DroppedTest, "% >= 0", "1").replace('%', &count));
        if !self.plants(Bug::DroppedTerminator) {
            emit!(self, "{bytes}[{count}] = 0;");
        }
        emit!(self, "$sum += strlen({bytes});\n}}");
    }

    fn scan_word(&mut self) {
        let (word, width) = (self.fresh("word"), self.unless(Bug::OffByOne, "7", "8"));
        let width = self.unless(Bug::DroppedBound, width, "");
        emit!(self, "char {word}[8];\nif (scanf(\"%{width}s\", {word}) == 1)\n$sum += strlen({word});");
    }

    fn strip_line(&mut self) {
        let (line, length) = (self.fresh("line"), self.fresh("length"));
        let size = self.unless(Bug::WrongSize, "sizeof %", "32").replace('%', &line);
        emit!(self, "char {line}[10];\nif (fgets({line}, {size}, stdin)) {{\nsize_t {length} = strlen({line});");
        let is_filled = self.unless(Bug::DroppedTest, "% > 0 && ", "").replace('%', &length);
        emit!(self, "if ({is_filled}{line}[{length} - 1] == '\\n')\n{line}[{length} - 1] = 0;\n}}");
    }

    fn copy_if_short(&mut self, scope: &Scope) {
        let (text, name) = (self.text(scope), self.fresh("name"));
        let fits = format!("strlen({text}) {} sizeof {name}", self.unless(Bug::OffByOne, "<", "<="));
        let fits = self.unless(Bug::DroppedBound, &fits, "1");
        emit!(self, "char {name}[7];\nif ({fits})\n$sum += *strcpy({name}, {text});");
    }
}
