//! Recognises the list that a supplied pointer leads to.
//!
//! A fixpoint may leave a list's first nodes on paths of their own, or reach each node by the head's path. So the
//! nodes are gathered by their type, and not by the cycles among the paths.

use super::layout::Leaf;
use super::phrases::code;
use super::region::{Field, Region, View};
use crate::exec::Usage;
use crate::facts::{LinkRole, Names, Program};
use crate::ir::{RecordId, Type};

pub(super) struct List<'f> {
    pub nodes: Region<'f>,
    pub view: View,
    /// What the links point to: a node, or the link that is embedded in one.
    link_record: RecordId,
    links: Vec<Leaf>,
    /// The paths that a link leads to.
    successors: Region<'f>,
    /// A link is followed from the head, and again from a node.
    is_walked_from_head: bool,
    /// Its first node is replaced, and is used untested. So any node may be.
    is_taken_untested: bool,
}

fn is_back_link(program: &Program, leaf: &Leaf) -> bool {
    matches!(program.links.role(leaf.member), Some(LinkRole::Double { is_forward: false, .. }))
}

fn is_double_link(program: &Program, leaf: &Leaf) -> bool {
    matches!(program.links.role(leaf.member), Some(LinkRole::Double { .. }))
}

impl<'f> List<'f> {
    /// The nodes that links to `link_record` lead to from `first`.
    pub fn starting_at(program: &Program, link_record: RecordId, first: &Region<'f>) -> List<'f> {
        let bare = View::of(Type::Record(link_record));
        let mut successors = first.emptied();
        loop {
            let nodes = first.with(&successors);
            let mut links = nodes.fields(program, &bare);
            links.retain(|field| field.leaf.points_to(link_record) && !field.targets.paths.is_empty());
            let reached = links.iter().fold(successors.clone(), |all, field| all.with(&field.targets));
            if reached.paths == successors.paths {
                let view = nodes.view(program, Some(bare.ty));
                let view = nodes.freed_container(program, &view).unwrap_or(view);
                let links = links.into_iter().map(|field| field.leaf).collect();
                return List {
                    view,
                    nodes,
                    link_record,
                    links,
                    successors,
                    is_walked_from_head: false,
                    is_taken_untested: false,
                };
            }
            successors = reached;
        }
    }

    /// Counts the links of a head as this list's.
    pub fn headed_by(mut self, head: &[&Field<'f>]) -> List<'f> {
        let followed: Vec<_> = self.links.iter().map(|link| link.member).collect();
        for field in head {
            self.is_walked_from_head |= followed.contains(&field.leaf.member);
            self.successors = self.successors.with(&field.targets);
            let name = field.leaf.path[field.leaf.parent().len()..].to_owned();
            let link = Leaf { path: name, ..field.leaf.clone() };
            self.links.extend((!self.links.contains(&link)).then_some(link));
        }
        self
    }

    /// Notes that the pointer to the `first` node is overwritten.
    pub fn taken_from_front(self, first: &Region) -> List<'f> {
        List { is_taken_untested: first.any(|usage| usage.needs_non_null), ..self }
    }

    /// Whether the link before a node is written through its back link, which may reach the head.
    pub fn is_unlinked_in_place(&self, program: &Program) -> bool {
        let fields = self.nodes.fields(program, &self.view);
        fields.iter().any(|field| is_back_link(program, &field.leaf) && field.targets.any(Usage::writes))
    }

    pub fn is_followed(&self) -> bool {
        !self.links.is_empty()
    }

    pub fn ends_at_address(&self) -> bool {
        self.successors.any(|usage| usage.is_compared)
    }

    /// Whether more of a node is used than its embedded link.
    pub fn uses_entries(&self) -> bool {
        self.view.record() != Some(self.link_record) || self.nodes.any(|usage| usage.is_freed)
    }

    pub fn is_circular(&self, program: &Program) -> bool {
        let is_tested = self.successors.any(|usage| usage.is_tested);
        let is_walked_round = self.ends_at_address() && self.is_followed_untested();
        let has_ring_links = self.links.iter().any(|link| program.links.is_ring(link.member));
        is_walked_round || has_ring_links && !is_tested
    }

    fn is_followed_untested(&self) -> bool {
        self.successors.any(|usage| usage.needs_non_null || usage.is_followed_untested)
    }

    /// Whether `leaf` of a node belongs to the list itself.
    pub fn has_link(&self, program: &Program, leaf: &Leaf) -> bool {
        let is_beside_link = self.links.iter().any(|link| leaf.parent() == self.link_path(link.parent()));
        let is_link = self.links.iter().any(|link| leaf.path == self.link_path(&link.path));
        is_link || is_beside_link && is_back_link(program, leaf)
    }

    fn link_path(&self, path: &str) -> String {
        format!("{}{path}", self.view.within.path)
    }

    /// Such as "well-formed circular list of `struct job` linked by `node`".
    pub fn describe(&self, program: &Program) -> String {
        let is_circular = self.is_circular(program);
        let mut links: Vec<&Leaf> = self.links.iter().filter(|link| !is_back_link(program, link)).collect();
        if links.is_empty() {
            links.extend(self.links.first());
        }
        let is_tree = links.len() > 1;
        let name = |link: &&Leaf| {
            // An embedded link is named as a whole, which stands for its forward pointer.
            let whole = self.link_path(link.parent());
            let is_whole = !whole.is_empty() && !is_tree && (is_circular || !is_back_link(program, link));
            code(if is_whole { whole } else { self.link_path(&link.path) }.trim_start_matches('.'))
        };
        let trusts_length = if is_circular {
            self.is_walked_from_head && !self.ends_at_address()
        } else {
            self.is_followed_untested() || self.is_taken_untested
        };
        format!(
            "{}{}{} of {} linked by {}{}",
            if links.iter().any(|link| is_double_link(program, link)) { "well-formed " } else { "" },
            if is_circular { "circular " } else { "" },
            if is_tree { "tree" } else { "list" },
            code(&Names { program }.record(self.view.record().unwrap_or(self.link_record))),
            links.iter().map(name).collect::<Vec<_>>().join(" and "),
            if trusts_length { " that is long enough for every step taken" } else { "" },
        )
    }
}
