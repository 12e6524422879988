//! List types, and the primitive steps on their heads and nodes.

use super::layouts::{LAYOUTS, Layout};
use super::writer::{Bug, Writer, emit};

/// What a node owns beside itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Payload {
    Nothing,
    Buffer,
    /// A buffer that only some nodes have.
    OptionalBuffer,
    /// `length` integers.
    SizedBuffer,
    InlineArray,
}

#[derive(Clone, Copy)]
pub struct ListType {
    pub layout: &'static Layout,
    pub payload: Payload,
    /// The type of the list inside each node.
    pub child: Option<usize>,
    pub has_count: bool,
    /// The head remembers one of its nodes.
    pub has_favourite: bool,
    /// Nodes point to their head.
    pub has_owner: bool,
    /// The primitive steps are functions, not written in place.
    has_helpers: bool,
}

/// A list head that the code can name.
#[derive(Clone)]
pub struct List {
    pub ty: usize,
    /// The head, or `*` and a pointer to it.
    pub path: String,
}

impl List {
    pub fn new(ty: usize, path: impl Into<String>) -> List {
        List { ty, path: path.into() }
    }

    pub fn node_type(&self) -> String {
        format!("struct $node{}", self.ty)
    }

    pub fn head_type(&self) -> String {
        format!("struct $list{}", self.ty)
    }

    pub fn address(&self) -> String {
        self.path.strip_prefix('*').map_or_else(|| format!("&{}", self.path), str::to_owned)
    }

    pub fn fill(&self, template: &str) -> String {
        let members = self.path.strip_prefix('*').map_or_else(|| format!("{}.", self.path), |it| format!("{it}->"));
        template.replace("%H.", &members).replace("%&", &self.address()).replace("%T", &self.node_type())
    }
}

#[derive(Clone, Copy)]
pub enum Position<'a> {
    Front,
    Back,
    After(&'a str),
}

impl Writer {
    /// Declares a random list type, with up to `nesting` levels of lists inside its nodes.
    pub fn new_type(&mut self, nesting: u32) -> usize {
        use Payload::*;
        let child = (nesting > 0 && self.chance(18)).then(|| self.new_type(nesting - 1));
        let ty = ListType {
            layout: self.pick(LAYOUTS),
            payload: *self.pick(&[Nothing, Nothing, Nothing, Buffer, Buffer, OptionalBuffer, SizedBuffer, InlineArray]),
            child,
            has_count: self.chance(25),
            has_favourite: self.chance(10),
            has_owner: self.chance(10),
            has_helpers: self.chance(50),
        };
        let list = List::new(self.types.len(), "");
        self.types.push(ty);
        let mut members = vec![list.fill(ty.layout.link), "int value;".to_owned()];
        members.extend(child.map(|child| format!("struct $list{child} children;")));
        members.extend(ty.has_owner.then(|| format!("{} *owner;", list.head_type())));
        members.extend(match ty.payload {
            Nothing => None,
            Buffer | OptionalBuffer => Some("char *data;".to_owned()),
            SizedBuffer => Some("int *data;\nunsigned length;".to_owned()),
            InlineArray => Some("int data[4];".to_owned()),
        });
        self.random.shuffle(&mut members);
        let mut head = vec![list.fill(ty.layout.head)];
        head.extend(ty.has_count.then(|| format!("{} count;", self.pick(&["int", "unsigned", "size_t"]))));
        head.extend(ty.has_favourite.then(|| list.fill("%T *favourite;")));
        self.random.shuffle(&mut head);
        self.definition(|writer| {
            emit!(writer, "/* {} */\n{} {{\n{}\n}};", ty.layout.name, list.node_type(), members.join("\n"));
            emit!(writer, "{} {{\n{}\n}};", list.head_type(), head.join("\n"));
        });
        list.ty
    }

    pub fn layout(&self, list: &List) -> &'static Layout {
        self.types[list.ty].layout
    }

    pub fn children(&self, list: &List, node: &str) -> Option<List> {
        self.types[list.ty].child.map(|child| List::new(child, format!("{node}->children")))
    }

    fn empty_members(&self, list: &List) -> Vec<(&'static str, &'static str)> {
        let ty = self.types[list.ty];
        let extras = [ty.has_count.then_some(("count", "0")), ty.has_favourite.then_some(("favourite", "NULL"))];
        ty.layout.empty.iter().copied().chain(extras.into_iter().flatten()).collect()
    }

    pub fn initialiser(&self, list: &List) -> String {
        let members: Vec<String> =
            self.empty_members(list).iter().map(|(name, value)| format!(".{name} = {value}")).collect();
        list.fill(&format!("{{ {} }}", members.join(", ")))
    }

    /// Writes `template` in place or calls the helper that holds it.
    fn step(&mut self, list: &List, name: &str, template: &str, node: &str, previous: &str) {
        let bind = |list: &List, node, previous| list.fill(template).replace("%N", node).replace("%P", previous);
        if !self.types[list.ty].has_helpers {
            return self.lines(&bind(list, node, previous));
        }
        let (mut parameters, mut arguments) = (format!("{} *list", list.head_type()), list.address());
        for (mark, parameter, argument) in [("%P", "previous", previous), ("%N", "node", node)] {
            if template.contains(mark) {
                parameters += &format!(", {} *{parameter}", list.node_type());
                arguments += &format!(", {argument}");
            }
        }
        let body = bind(&List::new(list.ty, "*list"), "node", "previous");
        self.function(&format!("static void ${name}{}({parameters})", list.ty), |writer| writer.lines(&body));
        emit!(self, "${name}{}({arguments});", list.ty);
    }

    pub fn make_empty(&mut self, list: &List) {
        let template: String =
            self.empty_members(list).iter().map(|(name, value)| format!("~%H.{name} = {value};\n")).collect();
        self.step(list, "empty", &template, "", "");
    }

    pub fn link(&mut self, list: &List, node: &str, position: Position) {
        let ty = self.types[list.ty];
        let (name, links, previous) = match position {
            Position::Front => ("push_front", ty.layout.push_front, ""),
            Position::Back => ("push_back", ty.layout.push_back, ""),
            Position::After(previous) => ("insert_after", ty.layout.insert_after, previous),
        };
        let count = if ty.has_count { "\n~%H.count++;" } else { "" };
        let owner = if ty.has_owner { "\n~%N->owner = %&;" } else { "" };
        self.step(list, name, &format!("{links}{count}{owner}"), node, previous);
    }

    pub fn link_at_an_end(&mut self, list: &List, node: &str) {
        for _ in 0..1 + u8::from(self.plants(Bug::AddedTwice)) {
            let position = *self.pick(&[Position::Front, Position::Back]);
            self.link(list, node, position);
        }
    }

    /// `previous` is a variable that holds the node before or NULL; without it `node` is the first.
    pub fn unlink(&mut self, list: &List, node: &str, previous: Option<&str>) {
        if self.plants(Bug::DroppedUnlink) {
            return;
        }
        let ty = self.types[list.ty];
        let (name, links) = match ty.layout.unlink_first {
            Some(links) if previous.is_none() => ("unlink_first", links),
            _ => ("unlink", ty.layout.unlink),
        };
        let count = if ty.has_count { "\n~%H.count--;" } else { "" };
        let favourite = if ty.has_favourite { "\nif (%H.favourite == %N)\n~%H.favourite = NULL;" } else { "" };
        self.step(list, name, &format!("{links}{count}{favourite}"), node, previous.unwrap_or_default());
    }

    /// Assigns a new block to `target`, or runs `on_failure` after freeing `held`.
    pub fn allocate(&mut self, target: &str, size: &str, held: &[&str], on_failure: &str) {
        let call = if self.chance(25) { format!("calloc(1, {size})") } else { format!("malloc({size})") };
        self.allocate_by(target, &call, held, on_failure);
    }

    /// As `allocate`, by any `call` that can fail.
    pub fn allocate_by(&mut self, target: &str, call: &str, held: &[&str], on_failure: &str) {
        emit!(self, "{target} = {call};");
        if self.plants(Bug::UncheckedAllocation) {
            return;
        }
        if self.exits_without_memory {
            return emit!(self, "if (!{target})\nexit(1);");
        }
        emit!(self, "if (!{target}) {{");
        for block in held {
            if !self.plants(Bug::DroppedFreeOnError) {
                self.free(block);
            }
        }
        emit!(self, "{on_failure}\n}}");
    }

    pub fn free(&mut self, block: &str) {
        if self.plants(Bug::InteriorFree) {
            emit!(self, "free((char *){block} + 1);");
        } else if !self.plants(Bug::DroppedFree) {
            emit!(self, "free({block});");
        }
        if self.plants(Bug::RepeatedFree) {
            emit!(self, "free({block});");
        }
    }

    /// Declares a new unlinked node and returns its name.
    pub fn new_node(&mut self, list: &List, value: &str, on_failure: &str) -> String {
        let (node, node_type) = (self.fresh("node"), list.node_type());
        if self.chance(35) {
            let input = self.fresh("value");
            emit!(self, "int {input} = {value};\n{node_type} *{node};");
            self.construct(list, &node, &input, on_failure);
            return node;
        }
        self.function(&format!("static {node_type} *$make{}(int value)", list.ty), |writer| {
            emit!(writer, "{node_type} *node;");
            writer.construct(list, "node", "value", "return NULL;");
            writer.lines("return node;");
        });
        emit!(self, "{node_type} *{node} = $make{}({value});", list.ty);
        if !self.exits_without_memory && !self.plants(Bug::UncheckedAllocation) {
            emit!(self, "if (!{node})\n{on_failure}");
        }
        node
    }

    fn construct(&mut self, list: &List, node: &str, value: &str, on_failure: &str) {
        self.allocate(node, &format!("sizeof *{node}"), &[], on_failure);
        emit!(self, "{node}->value = {value};");
        let data = format!("{node}->data");
        match self.types[list.ty].payload {
            Payload::Nothing => {}
            Payload::InlineArray => emit!(self, "memset({data}, 0, sizeof {data});"),
            Payload::Buffer => {
                self.allocate(&data, "8", &[node], on_failure);
                let size = self.unless(Bug::OffByOne, "8", "9");
                emit!(self, "memset({data}, 'a', {size});");
            }
            Payload::OptionalBuffer => emit!(self, "{data} = {value} > 2 ? calloc(8, 1) : NULL;"),
            Payload::SizedBuffer => {
                emit!(self, "{node}->length = ({value} & 7) + 1;");
                let size = format!("{node}->length * sizeof(int)");
                self.allocate(&data, &size, &[node], on_failure);
                emit!(self, "memset({data}, 0, {size});");
            }
        }
        if let Some(children) = self.children(list, node) {
            self.make_empty(&children);
        }
    }

    /// Frees an unlinked node with all that it owns.
    pub fn destroy(&mut self, list: &List, node: &str) {
        let ty = self.types[list.ty];
        let release = |writer: &mut Writer, node: &str| {
            let is_early = writer.plants(Bug::UseAfterFree);
            if is_early {
                emit!(writer, "free({node});");
            }
            if is_early || writer.chance(20) {
                emit!(writer, "$sum += {node}->value;");
            }
            if let Some(children) = writer.children(list, node) {
                writer.drain(&children, true);
            }
            if !matches!(ty.payload, Payload::Nothing | Payload::InlineArray) {
                writer.free(&format!("{node}->data"));
            }
            if !is_early {
                writer.free(node);
            }
        };
        if ty.child.is_none() && self.chance(50) {
            return release(self, node);
        }
        let signature = format!("static void $release{}({} *node)", list.ty, list.node_type());
        self.function(&signature, |writer| release(writer, "node"));
        emit!(self, "$release{}({node});", list.ty);
    }
}
