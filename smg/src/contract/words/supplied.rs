//! What a function needs and frees of the memory that it is given, read off its access paths by the declared types.

use super::list::List;
use super::phrases::{code, operand};
use super::region::{Field, Region, View};
use crate::exec::{Footprint, PathStep};
use crate::facts::{LinkRole, Names, Program};
use crate::graph::PathId;
use crate::ir::Type;
use std::collections::BTreeSet;

const MAX_NEEDS: usize = 24;
const CUT_SHORT: &str = "more than is listed here";

/// A supplied pointer.
#[derive(Clone)]
pub(super) struct Pointer<'f> {
    pub text: String,
    pub pointee: Option<Type>,
    pub targets: Region<'f>,
}

/// How an object is written in C.
pub(super) enum Owner {
    Variable(String),
    PointedToBy(String),
}

impl Owner {
    /// The expression for the part at `path`, such as `.node.next`.
    fn part(&self, path: &str) -> String {
        match (self, path.strip_prefix('.')) {
            (Owner::Variable(name), _) => format!("{name}{path}"),
            (Owner::PointedToBy(pointer), Some(members)) => format!("{}->{members}", operand(pointer)),
            (Owner::PointedToBy(pointer), None) if path.is_empty() => format!("*{pointer}"),
            (Owner::PointedToBy(pointer), None) => format!("(*{pointer}){path}"),
        }
    }
}

/// Something that a path may free.
pub(super) enum Freed {
    Block(String),
    NodesOf(String),
}

pub(super) struct Reader<'f> {
    program: &'f Program<'f>,
    pub needs: Vec<String>,
    pub freed: Vec<Freed>,
    /// The pointers through which the one being read was reached.
    enclosing: Vec<Pointer<'f>>,
    /// The paths that some phrase speaks of.
    described: BTreeSet<PathId>,
}

impl<'f> Reader<'f> {
    pub fn new(program: &'f Program<'f>) -> Reader<'f> {
        Reader { program, needs: Vec::new(), freed: Vec::new(), enclosing: Vec::new(), described: BTreeSet::new() }
    }

    fn cut_short(&mut self) {
        self.needs.retain(|need| need != CUT_SHORT);
        self.needs.push(CUT_SHORT.into());
    }

    /// Says so if `start` leads to memory that is needed, and that the declared types have given no words for.
    pub fn admit_what_is_left_out(&mut self, footprint: &Footprint, start: PathId) {
        let is_left_out = |path: &PathId| footprint.usage(*path).needs_non_null && !self.described.contains(path);
        if footprint.reachable(start).iter().any(is_left_out) {
            self.cut_short();
        }
    }

    fn need(&mut self, subject: &str, predicate: &str) {
        self.needs.push(format!("{} {predicate}", code(subject)));
    }

    /// Describes what `pointer` leads to by `read`, unless that has been done further out or too much has been said.
    fn enter(&mut self, pointer: Pointer<'f>, read: impl FnOnce(&mut Self, &Pointer<'f>)) {
        let is_same =
            |outer: &&Pointer| outer.pointee == pointer.pointee && outer.targets.paths == pointer.targets.paths;
        if let Some(outer) = self.enclosing.iter().find(is_same) {
            return self.need(&pointer.text, &format!("meets what is said of {}", code(&outer.text)));
        }
        if self.needs.len() >= MAX_NEEDS || self.enclosing.len() >= MAX_NEEDS {
            return self.cut_short();
        }
        self.described.extend(&pointer.targets.paths);
        self.enclosing.push(pointer.clone());
        read(self, &pointer);
        self.enclosing.pop();
    }

    pub fn read_pointer(&mut self, pointer: Pointer<'f>) {
        self.enter(pointer, Self::read_target);
    }

    fn read_target(&mut self, pointer: &Pointer<'f>) {
        match self.list_behind(pointer) {
            Some(list) => self.read_list(pointer, list),
            None => self.read_object(pointer),
        }
    }

    fn list_behind(&self, pointer: &Pointer<'f>) -> Option<List<'f>> {
        let view = pointer.targets.view(self.program, pointer.pointee.clone());
        let declared = pointer.pointee.clone().and_then(|ty| View::of(ty).record());
        let record = declared.filter(|_| !view.within.path.is_empty()).or(view.record())?;
        let list = List::starting_at(self.program, record, &pointer.targets);
        let is_bare_link = view.record() == Some(record) && self.program.links.is_pure_link(record);
        let is_head = is_bare_link && list.is_circular(self.program) && !pointer.targets.any(|usage| usage.is_freed);
        (list.is_followed() && !is_head).then_some(list)
    }

    fn read_list(&mut self, pointer: &Pointer<'f>, list: List<'f>) {
        let may_be_null = !pointer.targets.any(|usage| usage.needs_non_null);
        let start = match (list.is_circular(self.program), may_be_null) {
            (true, true) => "is NULL or leads to a",
            (true, false) => "leads to a",
            (false, true) => "leads to a possibly empty",
            (false, false) => "leads to a non-empty",
        };
        self.need(&pointer.text, &format!("{start} {}", list.describe(self.program)));
        self.read_nodes(&pointer.text, &list);
    }

    fn read_nodes(&mut self, name: &str, list: &List<'f>) {
        let node = format!("each({name})");
        self.described.extend(&list.nodes.paths);
        if list.nodes.any(|usage| usage.is_freed) {
            // The view is of whole nodes, wherever their links point.
            let block = list.nodes.block(self.program, &View::of(list.view.ty.clone()), &node);
            self.need(&block, "is a heap block");
            self.freed.push(Freed::NodesOf(name.to_owned()));
        }
        let mut fields = list.nodes.fields(self.program, &list.view);
        // That the list is well formed says where its back links lead.
        let links = fields.iter().filter(|field| list.has_link(self.program, &field.leaf));
        self.described.extend(links.flat_map(|link| &link.targets.paths));
        fields.retain(|field| !list.has_link(self.program, &field.leaf));
        self.read_fields(&Owner::PointedToBy(node), &fields);
    }

    fn read_object(&mut self, pointer: &Pointer<'f>) {
        let Pointer { text, targets, .. } = pointer;
        let view = targets.view(self.program, pointer.pointee.clone());
        let fields = targets.fields(self.program, &view);
        let is_array = targets.steps().any(|step| step.offset.is_none() && view.locate(self.program, step).is_none());
        let or_null = if targets.any(|usage| usage.needs_non_null) { "" } else { "is NULL or " };
        let what = match is_array {
            true => Some("points to a buffer that holds every element accessed".to_owned()),
            false => self.describe_object(targets, &view, &fields),
        };
        if let Some(what) = &what {
            self.need(text, &format!("{or_null}{what}"));
        }
        if targets.any(|usage| usage.is_freed) {
            let block = targets.block(self.program, &view, text);
            self.need(&block, &format!("is {}a heap block", or_null.trim_start_matches("is ")));
            self.freed.push(Freed::Block(block));
        }
        if is_array || view.record().is_none() && targets.steps().any(|step| step.offset != Some(0)) {
            return self.read_elements(text, targets, &view);
        }
        self.read_fields(&Owner::PointedToBy(view.whole(self.program, text)), &fields);
    }

    fn describe_object(&self, targets: &Region, view: &View, fields: &[Field]) -> Option<String> {
        let Some(record) = view.record().filter(|_| !fields.is_empty()) else {
            if targets.any(|usage| usage.is_called) {
                return Some("is a function".into());
            }
            return targets.extent().map(|bytes| format!("points to at least {bytes} bytes"));
        };
        let link = view.within.path.strip_prefix('.').map(|link| format!("the {} of ", code(link)));
        let names: Vec<String> = fields.iter().map(|field| code(field.leaf.name())).collect();
        Some(format!(
            "points to {}a {} with {}",
            link.unwrap_or_default(),
            code(&Names { program: self.program }.record(record)),
            names.join(", ")
        ))
    }

    /// Follows the pointers in an array, as if each element were used as any is.
    fn read_elements(&mut self, array: &str, elements: &Region<'f>, view: &View) {
        let mut fields: Vec<Field> = Vec::new();
        for step in elements.steps() {
            let offset = step.member.map_or(0, |member| self.program.member(member).offset as i64);
            let Some(leaf) = view.locate(self.program, PathStep { offset: Some(offset), ..step }) else { continue };
            elements.field(leaf, step).add_to(&mut fields);
        }
        self.read_fields(&Owner::Variable(format!("{}[...]", operand(array))), &fields);
    }

    pub fn read_fields(&mut self, owner: &Owner, fields: &[Field<'f>]) {
        let followed: Vec<&Field> = fields.iter().filter(|field| !field.targets.paths.is_empty()).collect();
        for members in followed.chunk_by(|one, other| one.leaf.parent() == other.leaf.parent()) {
            let (mut links, mut others): (Vec<&Field>, Vec<&Field>) = members.iter().partition(|it| it.is_self_link());
            if !self.read_ring(owner, &links) {
                others.append(&mut links);
            }
            others.into_iter().for_each(|field| self.read_field(owner, field));
        }
    }

    fn read_field(&mut self, owner: &Owner, Field { leaf, targets, is_written }: &Field<'f>) {
        let text = owner.part(&leaf.path);
        let is_used = targets.steps().next().is_some();
        if is_used && matches!(self.program.links.role(leaf.member), Some(LinkRole::Tail)) {
            self.described.extend(&targets.paths);
            return self.need(&text, "points to a link that is NULL");
        }
        let pointer = Pointer { text, pointee: leaf.pointee.clone(), targets: targets.clone() };
        self.enter(pointer, |reader, pointer| match reader.list_behind(pointer) {
            Some(list) if *is_written || list.is_unlinked_in_place(reader.program) => {
                reader.read_list(pointer, list.taken_from_front(&pointer.targets))
            }
            _ => reader.read_target(pointer),
        });
    }

    /// Describes the ring that `links`, all of one head, close. Returns whether there is one.
    fn read_ring(&mut self, owner: &Owner, links: &[&Field<'f>]) -> bool {
        let Some((first, member)) = links.first().and_then(|first| Some((first, first.leaf.member?))) else {
            return false;
        };
        let targets = links.iter().fold(first.targets.clone(), |all, link| all.with(&link.targets));
        let list = List::starting_at(self.program, member.record, &targets).headed_by(links);
        if !list.is_circular(self.program) {
            return false;
        }
        let head = Pointer { text: owner.part(first.leaf.parent()), pointee: first.leaf.pointee.clone(), targets };
        self.enter(head, |reader, head| {
            // Code that uses a neighbour as an entry without comparing it has ruled out that it is the head.
            let is_unchecked = list.uses_entries() && !list.ends_at_address();
            let size = if is_unchecked { "non-empty" } else { "possibly empty" };
            reader.need(&head.text, &format!("heads a {size} {}", list.describe(reader.program)));
            reader.read_nodes(&head.text, &list);
        });
        true
    }
}
