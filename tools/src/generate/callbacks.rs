//! Statements that call through function pointers: arguments, members and tables.

use super::lists::List;
use super::statements::Scope;
use super::writer::{Bug, Writer, emit};

impl Writer {
    pub fn callback_operation(&mut self, scope: &Scope) {
        match self.below(4) {
            0 => self.visit_by_callback(scope),
            1 => self.filter_by_callback(scope),
            2 => self.dispatch(scope),
            _ => self.release_by_callback(scope),
        }
    }

    fn visit_by_callback(&mut self, scope: &Scope) {
        let (list, _) = self.choose_list(scope);
        let (node, head) = (list.node_type(), list.head_type());
        let (each, add, total) = (self.fresh("$each"), self.fresh("$add"), self.fresh("total"));
        self.function(&format!("static void {add}({node} *node, void *context)"), |writer| {
            writer.lines("*(long *)context += node->value;");
        });
        let parameters = format!("{head} *list, void (*visit)({node} *, void *), void *context");
        self.function(&format!("static void {each}({parameters})"), |writer| {
            writer.walk(&List::new(list.ty, "*list"), true, |writer, node| emit!(writer, "visit({node}, context);"));
        });
        emit!(self, "{} {total} = 0;", self.unless(Bug::WrongSize, "long", "int"));
        emit!(self, "{each}({}, {add}, &{total});\n$sum += {total};", list.address());
    }

    fn filter_by_callback(&mut self, scope: &Scope) {
        let (list, _) = self.choose_list(scope);
        let (node, head) = (list.node_type(), list.head_type());
        let (remove, matches) = (self.fresh("$remove_if"), self.fresh("$matches"));
        let inner =
            Scope { roots: Vec::new(), inputs: vec!["key".to_owned()], on_failure: "return;", has_arguments: false };
        self.function(&format!("static int {matches}({node} *node, int key)"), |writer| {
            emit!(writer, "return {};", writer.condition(&inner, Some("node")));
        });
        self.function(&format!("static void {remove}({head} *list, int (*test)({node} *, int), int key)"), |writer| {
            writer.filter_by(&List::new(list.ty, "*list"), &inner, |_, node| format!("test({node}, key)"));
        });
        emit!(self, "{remove}({}, {matches}, {});", list.address(), self.input(scope));
    }

    /// Calls an entry of a table that has a gap.
    fn dispatch(&mut self, scope: &Scope) {
        let (table, get, set) = (self.fresh("$handlers"), self.fresh("$get"), self.fresh("$set"));
        self.function(&format!("static void {get}(int *pair)"), |writer| writer.lines("$sum += pair[0];"));
        self.function(&format!("static void {set}(int *pair)"), |writer| {
            emit!(writer, "pair[{}] = 1;", writer.unless(Bug::OffByOne, "1", "2"));
        });
        let qualifier = *self.pick(&["const ", ""]);
        self.definition(|writer| {
            emit!(writer, "static void (*{qualifier}{table}[3])(int *) = {{ {get}, NULL, {set} }};")
        });
        let (code, pair) = (self.read_number(scope), self.fresh("pair"));
        let is_set = self.unless(Bug::DroppedTest, &format!(" && {table}[{code}]"), "").to_owned();
        emit!(self, "int {pair}[2] = {{ 0 }};\nif ({}{is_set})\n{table}[{code}]({pair});", self.is_index(&code, "3"));
    }

    /// A string is owned or borrowed, and carries the function that knows which.
    fn release_by_callback(&mut self, scope: &Scope) {
        let (ty, keep, held) = (self.fresh("struct $held"), self.fresh("$keep"), self.fresh("held"));
        self.definition(|writer| emit!(writer, "{ty} {{\nchar *text;\nvoid (*release)(void *);\n}};"));
        self.function(&format!("static void {keep}(void *text)"), |writer| writer.lines("$sum += *(char *)text;"));
        let (local, borrowing) = (self.fresh("local"), self.unless(Bug::WrongCallback, &keep, "free"));
        emit!(self, "char {local}[] = \"local\";\n{ty} {held} = {{ {local}, {borrowing} }};");
        emit!(self, "if ({}) {{", self.condition(scope, None));
        self.allocate_by(&format!("{held}.text"), &format!("strdup({local})"), &[], scope.on_failure);
        emit!(self, "{held}.release = {};\n}}", self.unless(Bug::WrongCallback, "free", &keep));
        let mut steps = [format!("$sum += strlen({held}.text);"), format!("{held}.release({held}.text);")];
        if self.plants(Bug::UseAfterFree) {
            steps.reverse();
        }
        self.lines(&steps.join("\n"));
    }
}
