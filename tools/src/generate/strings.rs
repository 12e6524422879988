//! Statements that call the C library on strings and blocks. Each frees what it allocates.

use super::statements::Scope;
use super::writer::{Bug, Writer, emit};

impl Writer {
    pub fn string_operation(&mut self, scope: &Scope) {
        let text = self.text(scope);
        match self.below(8) {
            0 => self.duplicate(&text, scope),
            1 => self.concatenate(&text, scope),
            2 => self.format_into_array(&text, scope),
            3 => self.format_into_block(&text, scope),
            4 => self.truncate(&text),
            5 => self.split(&text, scope),
            6 => self.append(&text, scope),
            _ => self.close_gap(scope),
        }
    }

    /// Declares a string, which is one of two constants or comes from outside.
    pub fn text(&mut self, scope: &Scope) -> String {
        let text = self.fresh("text");
        let value = match self.below(4) {
            0 if scope.has_arguments => "argc > 1 ? argv[1] : \"none\"".to_owned(),
            1 => {
                let line = self.fresh("line");
                emit!(self, "char {line}[24];");
                format!("fgets({line}, sizeof {line}, stdin) ? {line} : \"\"")
            }
            _ => {
                let short = *self.pick(&["", "a", "key:1", "1234567"]);
                format!("{} ? \"a text: longer\" : \"{short}\"", self.condition(scope, None))
            }
        };
        emit!(self, "const char *{text} = {value};");
        text
    }

    /// Declares a string with a block of its own.
    pub fn copy_of(&mut self, text: &str, held: &[&str], scope: &Scope) -> String {
        let copy = self.fresh("copy");
        emit!(self, "char *{copy};");
        self.allocate_by(&copy, &format!("strdup({text})"), held, scope.on_failure);
        copy
    }

    /// Writes `statement`, the last that uses `block`, and frees that.
    pub fn use_and_free(&mut self, statement: &str, block: &str) {
        if self.plants(Bug::UseAfterFree) {
            return emit!(self, "free({block});\n{statement}");
        }
        self.lines(statement);
        self.free(block);
    }

    fn measure_and_free(&mut self, string: &str) {
        self.use_and_free(&format!("$sum += strlen({string});"), string);
    }

    fn duplicate(&mut self, text: &str, scope: &Scope) {
        let copy = self.copy_of(text, &[], scope);
        emit!(self, "$sum += {copy}[strlen({text}){}];", self.unless(Bug::OffByOne, "", " + 1"));
        self.use_and_free(&format!("$sum += !strcmp({copy}, {text});"), &copy);
    }

    fn concatenate(&mut self, text: &str, scope: &Scope) {
        let (other, joined) = (self.text(scope), self.fresh("joined"));
        let size = format!("strlen({text}) + strlen({other}){}", self.unless(Bug::OffByOne, " + 1", ""));
        emit!(self, "char *{joined};");
        self.allocate(&joined, &size, &[], scope.on_failure);
        if self.chance(50) {
            emit!(self, "strcpy({joined}, {text});\nstrcat({joined}, {other});");
        } else {
            emit!(self, "memcpy({joined}, {text}, strlen({text}));");
            let terminator = self.unless(Bug::DroppedTerminator, " + 1", "");
            emit!(self, "memcpy({joined} + strlen({text}), {other}, strlen({other}){terminator});");
        }
        self.measure_and_free(&joined);
    }

    fn format_into_array(&mut self, text: &str, scope: &Scope) {
        let (name, length, number) = (self.fresh("name"), self.fresh("length"), self.input(scope));
        let size = self.unless(Bug::WrongSize, "sizeof %", "32").replace('%', &name);
        emit!(self, "char {name}[12];\nint {length} = snprintf({name}, {size}, \"%s-%d\", {text}, {number});");
        // The result is the length that the text would have had.
        let fits = self.unless(Bug::DroppedBound, " && % < 12", "").replace('%', &length);
        emit!(self, "if ({length} > 0{fits})\n$sum += {name}[{length} - 1];");
    }

    fn format_into_block(&mut self, text: &str, scope: &Scope) {
        let label = self.fresh("label");
        let size = format!("strlen({text}) + {}", self.unless(Bug::OffByOne, "3", "2"));
        emit!(self, "char *{label};");
        self.allocate(&label, &size, &[], scope.on_failure);
        emit!(self, "sprintf({label}, \"<%s>\", {text});");
        self.measure_and_free(&label);
    }

    fn truncate(&mut self, text: &str) {
        let name = self.fresh("name");
        emit!(
            self,
            "char {name}[8];\nstrncpy({name}, {text}, sizeof {name}{});",
            self.unless(Bug::OffByOne, "", " + 1")
        );
        if !self.plants(Bug::DroppedTerminator) {
            emit!(self, "{name}[sizeof {name} - 1] = 0;");
        }
        emit!(self, "$sum += strlen({name});");
    }

    fn split(&mut self, text: &str, scope: &Scope) {
        let (copy, colon) = (self.copy_of(text, &[], scope), self.fresh("colon"));
        emit!(self, "char *{colon} = {}({copy}, ':');", self.pick(&["strchr", "strrchr"]));
        emit!(self, "if ({}) {{\n*{colon} = 0;", self.unless(Bug::DroppedTest, &colon, "1"));
        emit!(self, "$sum += strlen({colon} + 1);\n}}");
        self.measure_and_free(&copy);
    }

    fn append(&mut self, text: &str, scope: &Scope) {
        let (copy, longer) = (self.copy_of(text, &[], scope), self.fresh("longer"));
        let call = format!("realloc({copy}, strlen({copy}) + {})", self.unless(Bug::OffByOne, "3", "2"));
        emit!(self, "char *{longer};");
        self.allocate_by(&longer, &call, &[&copy], scope.on_failure);
        emit!(self, "strcat({}, \"..\");", self.unless(Bug::UseAfterFree, &longer, &copy));
        self.measure_and_free(&longer);
    }

    fn close_gap(&mut self, scope: &Scope) {
        let (length, items, gap) = (self.length(scope), self.fresh("items"), self.fresh("gap"));
        let size = format!("{length} * {}", self.unless(Bug::WrongSize, "sizeof(long)", "sizeof(int)"));
        emit!(self, "long *{items};");
        self.allocate(&items, &size, &[], scope.on_failure);
        emit!(self, "memset({items}, 0, {length} * sizeof(long));\nint {gap} = {};", self.input(scope));
        emit!(self, "if ({}) {{", self.is_index(&gap, &length));
        let count = format!("{length} - {gap}{}", self.unless(Bug::OffByOne, " - 1", ""));
        emit!(self, "memmove({items} + {gap}, {items} + {gap} + 1, ({count}) * sizeof(long));\n}}");
        self.free(&items);
    }
}
