//! Recognising the links of lists by the form of their types.

use super::naming;
use crate::ir::{MemberId, Module, RecordId, Type, TypeId};
use rustc_hash::FxHashMap;

/// What a pointer member does in a list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LinkRole {
    /// It leads to a node of a singly linked list or a tree.
    Single,
    /// In a well-formed list, the pointer at `offset` in its target leads back to `returns_to` bytes from this member.
    Double { is_forward: bool, offset: i64, member: Option<MemberId>, returns_to: i64 },
    /// It points to the last node's next pointer, which is NULL.
    Tail,
}

#[derive(Default)]
pub struct LinkTable {
    roles: FxHashMap<MemberId, LinkRole>,
    /// Records that hold links and nothing else.
    pure: Vec<RecordId>,
    /// Back links that point to the previous node's next pointer, and not to that node.
    indirect: Vec<MemberId>,
}

const FORWARD_WORDS: [&str; 6] = ["next", "nxt", "flink", "succ", "forw", "fwd"];
const BACKWARD_WORDS: [&str; 6] = ["prev", "prv", "blink", "pred", "back", "bwd"];

/// The words of a link's name that say which list it is of, as `lru` in `lru_next`.
fn list_named_by(name: &str) -> Vec<String> {
    let is_direction = |word: &String| FORWARD_WORDS.iter().chain(&BACKWARD_WORDS).any(|it| word.contains(it));
    naming::words(name).map(str::to_lowercase).filter(|word| !is_direction(word)).collect()
}

fn pointee(module: &Module, ty: TypeId) -> Option<TypeId> {
    if let Type::Pointer { to, .. } = module.types[ty] { Some(to) } else { None }
}

fn record_of(module: &Module, ty: TypeId) -> Option<RecordId> {
    if let Type::Record(record) = module.types[ty] { Some(record) } else { None }
}

/// The record that a value of type `ty` points to.
pub fn pointed_record(module: &Module, ty: TypeId) -> Option<RecordId> {
    record_of(module, pointee(module, ty)?)
}

/// A member that is not itself a record, with its offset in the outermost record.
#[derive(Clone, Copy, PartialEq)]
struct Leaf {
    id: MemberId,
    offset: i64,
}

/// Finds the leaves of `record`, through nested records.
fn leaves(module: &Module, record: RecordId, base: i64, depth: u32, found: &mut Vec<Leaf>) {
    for (index, member) in module.records[record].members.iter().enumerate() {
        let offset = base + member.offset as i64;
        match record_of(module, member.ty) {
            Some(inner) if depth < 3 => leaves(module, inner, offset, depth + 1, found),
            _ => found.push(Leaf { id: MemberId { record, index: index as u32 }, offset }),
        }
    }
}

impl LinkTable {
    pub fn new(module: &Module) -> LinkTable {
        let mut table = LinkTable::default();
        let records = || (0..module.records.len()).map(RecordId::new);
        let entries: Vec<Vec<Leaf>> = records().map(|record| table.find_links(module, record)).collect();
        for record in records() {
            table.find_heads(module, record, &entries);
        }
        table
    }

    pub fn role(&self, member: Option<MemberId>) -> Option<LinkRole> {
        self.roles.get(&member?).copied()
    }

    /// Whether it is a link of a circular list that has a head of the same form, as `list_head` is.
    pub fn is_ring(&self, member: Option<MemberId>) -> bool {
        let (Some(own), Some(LinkRole::Double { member: Some(opposite), .. })) = (member, self.role(member)) else {
            return false;
        };
        let is_indirect = self.indirect.iter().any(|back| back.record == opposite.record);
        own.record == opposite.record && self.is_pure_link(opposite.record) && !is_indirect
    }

    /// Whether a walk along this link comes to NULL.
    pub fn may_end_list(&self, member: Option<MemberId>) -> bool {
        let is_forward =
            matches!(self.role(member), Some(LinkRole::Single | LinkRole::Double { is_forward: true, .. }));
        is_forward && !self.is_ring(member)
    }

    pub fn is_indirect_forward(&self, member: Option<MemberId>) -> bool {
        self.role(member).is_some_and(|role| self.is_indirect(role))
    }

    pub fn is_pure_link(&self, record: RecordId) -> bool {
        self.pure.contains(&record)
    }

    /// Whether it has several links to its like that are not the two halves of one.
    pub fn is_tree(&self, module: &Module, record: RecordId) -> bool {
        let mut members = Vec::new();
        leaves(module, record, 0, 0, &mut members);
        let is_branch = |Leaf { id, .. }: &&Leaf| {
            pointed_record(module, module.records[id.record].members[id.index as usize].ty) == Some(record)
                && self.role(Some(*id)) == Some(LinkRole::Single)
        };
        let branches =
            |holder: RecordId| members.iter().filter(is_branch).filter(|leaf| leaf.id.record == holder).count();
        members.iter().any(|leaf| branches(leaf.id.record) > 1)
    }

    /// Whether objects of this record can be chained to one another.
    pub fn is_node(&self, module: &Module, record: RecordId) -> bool {
        let mut members = Vec::new();
        leaves(module, record, 0, 0, &mut members);
        members.iter().any(|Leaf { id, .. }| {
            pointed_record(module, module.records[id.record].members[id.index as usize].ty) == Some(record)
        })
    }

    /// Gives roles to the members that chain `node` to its like. Returns those members.
    fn find_links(&mut self, module: &Module, node: RecordId) -> Vec<Leaf> {
        let member = |id: MemberId| &module.records[id.record].members[id.index as usize];
        let mut all = Vec::new();
        leaves(module, node, 0, 0, &mut all);
        let own: Vec<Leaf> =
            all.iter().copied().filter(|link| pointed_record(module, member(link.id).ty) == Some(node)).collect();
        let has_word =
            |id: MemberId, words: &[&str]| words.iter().any(|word| member(id).name.to_lowercase().contains(word));
        for &Leaf { id: next, offset: at } in &own {
            self.roles.entry(next).or_insert(LinkRole::Single);
            let siblings = || all.iter().copied().filter(|other| other.id.record == next.record && other.id != next);
            let is_pure = module.records[next.record].members.len() == 2 && !module.records[next.record].is_union;
            let is_indirect = |other: &Leaf| {
                let is_adjacent =
                    other.id.index == next.index + 1 && other.offset == at + i64::from(module.pointer_bytes);
                let is_typed =
                    pointee(module, member(other.id).ty).and_then(|ty| pointed_record(module, ty)) == Some(node);
                is_adjacent && is_typed && (has_word(other.id, &BACKWARD_WORDS) || is_pure && next.record == node)
            };
            let is_direct = |other: &Leaf| {
                let is_unnamed_pair = is_pure
                    && next.record == node
                    && next.index == 0
                    && !has_word(next, &["left", "lhs", "child", "prev"]);
                let is_near = other.offset - at == member(other.id).offset as i64 - member(next).offset as i64;
                let is_named_pair = has_word(next, &FORWARD_WORDS)
                    && has_word(other.id, &BACKWARD_WORDS)
                    && other.id.index.abs_diff(next.index) == 1
                    && list_named_by(&member(next).name) == list_named_by(&member(other.id).name);
                // A node on several lists has the back link of one beside the forward link of the next.
                let is_taken =
                    matches!(self.roles.get(&other.id), Some(&LinkRole::Double { member, .. }) if member != Some(next));
                own.contains(other) && is_near && !is_taken && (is_unnamed_pair || is_named_pair)
            };
            let double =
                |is_forward, offset, member, returns_to| LinkRole::Double { is_forward, offset, member, returns_to };
            let (forward, (prev, backward)) =
                if let Some(Leaf { id: prev, offset: back }) = siblings().find(is_indirect) {
                    self.indirect.push(prev);
                    (double(true, back, Some(prev), 0), (prev, double(false, 0, Some(next), -back)))
                } else if let Some(Leaf { id: prev, offset: back }) = siblings().find(is_direct) {
                    (double(true, back, Some(prev), -at), (prev, double(false, at, Some(next), -back)))
                } else {
                    continue;
                };
            self.roles.extend([(next, forward), (prev, backward)]);
            self.pure.extend((is_pure && next.record == node).then_some(node));
        }
        own
    }

    /// Gives roles to the members of `head` that point to a node of another type.
    fn find_heads(&mut self, module: &Module, head: RecordId, entries: &[Vec<Leaf>]) {
        let members = &module.records[head].members;
        for (index, member) in members.iter().enumerate() {
            let id = MemberId { record: head, index: index as u32 };
            let Some(node) = pointed_record(module, member.ty).filter(|node| !entries[node.index()].is_empty()) else {
                continue;
            };
            if self.roles.contains_key(&id) {
                continue;
            }
            let is_tail = |ty: TypeId| pointee(module, ty).and_then(|ty| pointed_record(module, ty)) == Some(node);
            let has_tail = index == 0 && members.len() == 2 && is_tail(members[1].ty);
            let indirect = |link: &Leaf| self.role(Some(link.id)).filter(|&role| self.is_indirect(role));
            let roles: Vec<LinkRole> = entries[node.index()].iter().filter_map(indirect).collect();
            let is_head = members.len() == 1 || has_tail;
            self.roles.insert(id, if is_head && roles.len() == 1 { roles[0] } else { LinkRole::Single });
            if has_tail {
                self.roles.insert(MemberId { index: 1, ..id }, LinkRole::Tail);
            }
            self.pure.extend((is_head && self.is_pure_link(node)).then_some(head));
        }
    }

    /// Whether the back link of this forward link points to a pointer, and not to a node.
    pub fn is_indirect(&self, role: LinkRole) -> bool {
        matches!(role, LinkRole::Double { member: Some(back), .. } if self.indirect.contains(&back))
    }
}
