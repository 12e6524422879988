//! Random statements, composed from walks, conditions and actions. Each leaves every list well formed.

use super::layouts::Cursor;
use super::lists::{List, Payload, Position};
use super::writer::{Bug, Writer, emit};

/// A variable that holds one list head or an array of them.
#[derive(Clone)]
pub struct Root {
    pub list: List,
    pub buckets: Option<usize>,
}

impl From<List> for Root {
    fn from(list: List) -> Root {
        Root { list, buckets: None }
    }
}

/// What a statement may touch.
#[derive(Clone)]
pub struct Scope {
    /// Distinct lists that no enclosing loop is walking.
    pub roots: Vec<Root>,
    /// Integer variables that hold input.
    pub inputs: Vec<String>,
    /// The statement that leaves the function after a failed allocation.
    pub on_failure: &'static str,
    /// `argc` and `argv` can be used.
    pub has_arguments: bool,
}

const NONDET: &str = "__VERIFIER_nondet_int()";

impl Writer {
    /// At most one may stand in an expression, because C leaves the order of calls open.
    pub fn input(&mut self, scope: &Scope) -> String {
        if !self.is_open && (scope.inputs.is_empty() || self.chance(70)) {
            return NONDET.to_owned();
        }
        self.pick(&scope.inputs).clone()
    }

    fn value(&mut self, scope: &Scope) -> String {
        if self.chance(20) { self.below(6).to_string() } else { self.input(scope) }
    }

    pub fn condition(&mut self, scope: &Scope, node: Option<&str>) -> String {
        let (input, constant) = (self.input(scope), self.below(5));
        let comparison = *self.pick(&["==", "!=", "<", ">", ">="]);
        match (node, self.below(6)) {
            (Some(node), 0..=2) => format!("{node}->value {comparison} {input}"),
            (Some(node), 3) => format!("{node}->value {comparison} {constant}"),
            (Some(node), 4) => format!("{node}->value & 1"),
            (None, 0..=2) => format!("{input} {comparison} {constant}"),
            _ => input,
        }
    }

    /// One list of `scope`, and the scope without its root.
    pub fn choose_list(&mut self, scope: &Scope) -> (List, Scope) {
        let mut rest = scope.clone();
        let root = rest.roots.remove(self.below(scope.roots.len()));
        (self.choose_bucket(&root, scope), rest)
    }

    fn choose_bucket(&mut self, root: &Root, scope: &Scope) -> List {
        let Some(buckets) = root.buckets else { return root.list.clone() };
        let (index, input) = (self.fresh("bucket"), self.input(scope));
        emit!(self, "unsigned {index} = (unsigned){input} % {buckets};");
        List::new(root.list.ty, format!("{}[{index}]", root.list.path))
    }

    pub fn for_each_bucket(&mut self, root: &Root, action: impl FnOnce(&mut Writer, &List)) {
        let Some(buckets) = root.buckets else { return action(self, &root.list) };
        let index = self.fresh("i");
        emit!(self, "for (int {index} = 0; {index} < {buckets}; {index}++) {{");
        action(self, &List::new(root.list.ty, format!("{}[{index}]", root.list.path)));
        self.lines("}");
    }

    fn repeat(&mut self, scope: &Scope, body: impl FnOnce(&mut Writer)) {
        let index = self.fresh("i");
        match self.below(5) {
            0 => emit!(self, "for (int {index} = 0; {index} < {}; {index}++) {{", 1 + self.below(4)),
            1 if !self.is_open => {
                self.lines("do {");
                body(self);
                return emit!(self, "}} while ({NONDET});");
            }
            2 | 3 if !self.is_open => emit!(self, "while ({NONDET}) {{"),
            _ => emit!(self, "for (int {index} = {}; {index} > 0; {index}--) {{", self.input(scope)),
        }
        body(self);
        self.lines("}");
    }

    /// Puts nodes on a list, so that later statements have work to do.
    pub fn populate(&mut self, root: &Root, scope: &Scope) {
        let add = |writer: &mut Writer| {
            let list = writer.choose_bucket(root, scope);
            writer.insert(&list, scope);
        };
        if self.is_open && self.chance(70) { add(self) } else { self.repeat(scope, add) }
    }

    pub fn statements(&mut self, scope: &Scope, most: usize) {
        for _ in 0..=self.below(most) {
            if self.fuel > 0 && self.chance(35) {
                self.fuel -= 1;
                self.compound(scope);
            } else {
                self.operation(scope);
            }
        }
    }

    fn compound(&mut self, scope: &Scope) {
        match self.below(7) {
            0 | 1 => self.repeat(scope, |writer| writer.statements(scope, 2)),
            2 | 3 => {
                emit!(self, "if ({}) {{", self.condition(scope, None));
                self.statements(scope, 2);
                if self.chance(50) {
                    self.lines("} else {");
                    self.statements(scope, 1);
                }
                self.lines("}");
            }
            4 | 5 => self.call_helper(scope),
            _ => {
                let (list, mut rest) = self.choose_list(scope);
                let scope = rest.clone();
                self.walk(&list, true, |writer, node| {
                    rest.roots.extend(writer.children(&list, node).map(Root::from));
                    if rest.roots.is_empty() { writer.visit(&list, node, &scope) } else { writer.operation(&rest) }
                });
            }
        }
    }

    fn call_helper(&mut self, scope: &Scope) {
        let (list, _) = self.choose_list(scope);
        let name = self.fresh("$work");
        let roots = vec![List::new(list.ty, "*list").into()];
        let inner = Scope { roots, inputs: vec!["key".to_owned()], on_failure: "return -1;", has_arguments: false };
        self.function(&format!("static int {name}({} *list, int key)", list.head_type()), |writer| {
            writer.statements(&inner, 2);
            writer.lines("return 0;");
        });
        for _ in 0..=self.below(2) {
            let call = format!("{name}({}, {})", list.address(), self.value(scope));
            if self.chance(60) { emit!(self, "if ({call} < 0)\n{}", scope.on_failure) } else { emit!(self, "{call};") }
        }
    }

    fn extended_operation(&mut self, scope: &Scope) {
        match self.below(12) {
            0..=2 => self.string_operation(scope),
            3..=5 => self.input_operation(scope),
            6 | 7 => self.callback_operation(scope),
            8 | 9 => self.call_large_function(scope),
            10 => self.member_operation(scope),
            _ => self.variadic_operation(scope),
        }
    }

    fn operation(&mut self, scope: &Scope) {
        if self.is_extended && self.chance(55) {
            return self.extended_operation(scope);
        }
        if self.chance(12) {
            return self.array_operation(scope);
        }
        let (list, rest) = self.choose_list(scope);
        match self.below(20) {
            0..=2 => self.insert(&list, scope),
            3..=5 => self.pop(&list, &rest),
            6..=8 => self.walk(&list, true, |writer, node| {
                writer.visit(&list, node, &rest);
                if writer.chance(25) {
                    emit!(writer, "if ({})\nbreak;", writer.condition(scope, Some(node)));
                }
            }),
            9..=12 => self.filter(&list, &rest),
            13 | 14 => self.find(&list, &rest),
            15 => self.drain(&list, false),
            16 => self.reverse(&list),
            17 => self.snapshot(&list, scope),
            18 => self.lend_stack_node(&list),
            _ => self.move_all(&list, &rest),
        }
    }

    fn cursor(&mut self, list: &List, may_go_back: bool) -> &'static Cursor {
        let layout = self.layout(list);
        let goes_back = may_go_back && !layout.backward.is_empty() && self.chance(30);
        self.pick(if goes_back { layout.backward } else { layout.forward })
    }

    /// A loop over the nodes. With `frees`, `body` may unlink and free its node.
    fn traverse(&mut self, list: &List, cursor: &Cursor, frees: bool, body: impl FnOnce(&mut Writer, &str)) {
        let at = self.fresh("at");
        let fill = |template| list.fill(template).replace("%C", &at);
        let (ty, begin, more, advance) = (fill(cursor.ty), fill(cursor.begin), fill(cursor.more), fill(cursor.advance));
        if frees && !self.plants(Bug::UnsafeLoop) {
            let next = self.fresh("next");
            emit!(self, "for ({ty} *{at} = {begin}, *{next}; {more}; {at} = {next}) {{\n{next} = {advance};");
        } else {
            emit!(self, "for ({ty} *{at} = {begin}; {more}; {at} = {advance}) {{");
        }
        let mut node = fill(cursor.node);
        if node != at {
            let entry = std::mem::replace(&mut node, self.fresh("node"));
            emit!(self, "{} *{node} = {entry};", list.node_type());
        }
        body(self, &node);
        self.lines("}");
    }

    pub fn walk(&mut self, list: &List, may_go_back: bool, body: impl FnOnce(&mut Writer, &str)) {
        let cursor = self.cursor(list, may_go_back);
        self.traverse(list, cursor, false, body);
    }

    /// Uses a node that is on `list`.
    fn visit(&mut self, list: &List, node: &str, scope: &Scope) {
        let ty = self.types[list.ty];
        match ty.payload {
            _ if self.chance(25) => emit!(self, "{node}->value = {};", self.value(scope)),
            Payload::Nothing => emit!(self, "$sum += {node}->value;"),
            Payload::InlineArray => emit!(self, "{node}->data[{} & 3] = 1;", self.input(scope)),
            Payload::Buffer => emit!(self, "$sum += {node}->data[{}];", self.unless(Bug::OffByOne, "7", "8")),
            Payload::OptionalBuffer => {
                emit!(self, "if ({}) {{", self.unless(Bug::DroppedTest, &format!("{node}->data"), "1"));
                emit!(self, "$sum += {node}->data[0];");
                if self.chance(40) {
                    self.free(&format!("{node}->data"));
                    emit!(self, "~{node}->data = NULL;");
                }
                self.lines("}");
            }
            Payload::SizedBuffer => {
                emit!(self, "{node}->data[{node}->length{}] = 1;", self.unless(Bug::OffByOne, " - 1", ""));
            }
        }
        if ty.has_owner && self.chance(60) {
            let owner = List::new(list.ty, format!("*{node}->owner"));
            emit!(self, "$sum += !({});", owner.fill(ty.layout.is_filled));
        }
        if ty.has_favourite {
            self.lines(&list.fill("if (%H.favourite)\n$sum += %H.favourite->value;"));
            emit!(self, "if ({})\n{} = {node};", self.condition(scope, Some(node)), list.fill("%H.favourite"));
        }
        if let Some(children) = self.children(list, node).filter(|_| self.chance(70)) {
            self.operation(&Scope { roots: vec![children.into()], ..scope.clone() });
        }
    }

    fn insert(&mut self, list: &List, scope: &Scope) {
        let value = self.value(scope);
        let node = self.new_node(list, &value, scope.on_failure);
        if self.chance(75) {
            self.link_at_an_end(list, &node);
        } else {
            let before = self.fresh("before");
            emit!(self, "{} *{before} = NULL;", list.node_type());
            self.walk(list, false, |writer, other| {
                emit!(writer, "if ({other}->value > {node}->value)\nbreak;\n{before} = {other};");
            });
            emit!(self, "if ({}) {{", self.unless(Bug::DroppedTest, &before, "1"));
            self.link(list, &node, Position::After(&before));
            self.lines("} else {");
            self.link(list, &node, Position::Front);
            self.lines("}");
        }
        if let Some(children) = self.children(list, &node).filter(|_| self.chance(80)) {
            self.populate(&children.into(), scope);
        }
    }

    fn sibling(&mut self, list: &List, rest: &Scope) -> Option<List> {
        let root = rest.roots.iter().find(|root| root.list.ty == list.ty)?;
        Some(self.choose_bucket(root, rest))
    }

    /// Frees an unlinked node, or puts it on another list.
    fn consume(&mut self, list: &List, node: &str, rest: &Scope) {
        match self.chance(60).then(|| self.sibling(list, rest)).flatten() {
            Some(sibling) => self.link_at_an_end(&sibling, node),
            None => self.destroy(list, node),
        }
    }

    fn has_nodes(&mut self, list: &List) -> String {
        let by_count = self.types[list.ty].has_count && self.chance(50);
        list.fill(if by_count { "%H.count > 0" } else { self.layout(list).is_filled })
    }

    /// Opens a block that runs `keyword` (`if` or `while`) there is a first node, and unlinks it.
    fn take_first(&mut self, list: &List, keyword: &str) -> String {
        let (node, test) = (self.fresh("node"), self.has_nodes(list));
        let test = if keyword == "if" { self.unless(Bug::DroppedTest, &test, "1") } else { &test };
        emit!(self, "{keyword} ({test}) {{\n{} *{node} = {};", list.node_type(), list.fill(self.layout(list).first));
        self.unlink(list, &node, None);
        node
    }

    fn pop(&mut self, list: &List, rest: &Scope) {
        let node = self.take_first(list, "if");
        if self.chance(25) {
            self.link(list, &node, Position::Back)
        } else {
            self.consume(list, &node, rest)
        }
        self.lines("}");
    }

    /// Declares the variable that trails a walk, if unlinking needs it.
    fn trailer(&mut self, list: &List) -> Option<String> {
        self.layout(list).unlink_first?;
        let previous = self.fresh("previous");
        emit!(self, "{} *{previous} = NULL;", list.node_type());
        Some(previous)
    }

    fn filter(&mut self, list: &List, rest: &Scope) {
        self.filter_by(list, rest, |writer, node| writer.condition(rest, Some(node)));
    }

    /// Takes off `list` the nodes for which the condition that `test` writes holds.
    pub fn filter_by(&mut self, list: &List, rest: &Scope, test: impl FnOnce(&mut Writer, &str) -> String) {
        let (previous, cursor, stops) = (self.trailer(list), self.cursor(list, true), self.chance(35));
        self.traverse(list, cursor, !stops, |writer, node| {
            emit!(writer, "if ({}) {{", test(writer, node));
            writer.unlink(list, node, previous.as_deref());
            writer.consume(list, node, rest);
            if stops && !writer.plants(Bug::UnsafeLoop) {
                writer.lines("break;");
            }
            if let Some(previous) = &previous {
                emit!(writer, "}} else {{\n~{previous} = {node};");
            }
            writer.lines("}");
        });
    }

    fn find(&mut self, list: &List, rest: &Scope) {
        let (previous, found) = (self.trailer(list), self.fresh("found"));
        emit!(self, "{} *{found} = NULL;", list.node_type());
        self.walk(list, true, |writer, node| {
            emit!(writer, "if ({}) {{\n{found} = {node};\nbreak;\n}}", writer.condition(rest, Some(node)));
            previous.iter().for_each(|previous| emit!(writer, "{previous} = {node};"));
        });
        emit!(self, "if ({}) {{", self.unless(Bug::DroppedTest, &found, "1"));
        match self.below(4) {
            0 => self.visit(list, &found, rest),
            1 => {
                let node = self.new_node(list, &format!("{found}->value"), rest.on_failure);
                self.link(list, &node, Position::After(&found));
            }
            choice => {
                self.unlink(list, &found, previous.as_deref());
                if choice == 2 { self.link(list, &found, Position::Front) } else { self.consume(list, &found, rest) }
            }
        }
        self.lines("}");
    }

    /// Frees all nodes. Unless this `is_final`, the head stays fit for use.
    pub fn drain(&mut self, list: &List, is_final: bool) {
        if self.chance(50) {
            let node = self.take_first(list, "while");
            self.destroy(list, &node);
            return self.lines("}");
        }
        let cursor = self.cursor(list, true);
        self.traverse(list, cursor, true, |writer, node| writer.destroy(list, node));
        if !is_final && !self.plants(Bug::DroppedReset) {
            self.make_empty(list);
        }
    }

    fn transfer(&mut self, from: &List, to: &List, position: Position) {
        let node = self.take_first(from, "while");
        self.link(to, &node, position);
        self.lines("}");
    }

    fn reverse(&mut self, list: &List) {
        if let Some(template) = self.layout(list).reverse {
            return self.lines(&list.fill(template));
        }
        let spare = List::new(list.ty, self.fresh("spare"));
        emit!(self, "{} {} = {};", spare.head_type(), spare.path, self.initialiser(&spare));
        self.transfer(list, &spare, Position::Front);
        self.transfer(&spare, list, Position::Back);
    }

    fn move_all(&mut self, list: &List, rest: &Scope) {
        match self.sibling(list, rest) {
            Some(sibling) => self.transfer(list, &sibling, Position::Back),
            None => self.pop(list, rest),
        }
    }

    fn lend_stack_node(&mut self, list: &List) {
        let (local, node) = (self.fresh("local"), self.fresh("node"));
        emit!(self, "{{\n{0} {local} = {{ .value = 1 }};\n{0} *{node} = &{local};", list.node_type());
        self.link(list, &node, Position::Front);
        self.walk(list, true, |writer, node| emit!(writer, "$sum += {node}->value;"));
        self.unlink(list, &node, None);
        self.lines("}");
    }
}
