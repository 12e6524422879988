//! Builds the lists that a precondition asks for.

use super::address::slot_of;
use super::evaluate::{Memory, Moment, Place};
use super::heap::Heap;
use super::phrase::List;
use super::types::{Declarations, Member, Type};

const LENGTHS: [usize; 6] = [0, 0, 1, 1, 2, 4];
/// More than any number that such a list is paired with.
const AMPLE_LENGTH: usize = 8;

/// Where the links lie, from the address in a node that they point to.
struct Links {
    /// That address, from the start of the node.
    target: i64,
    forward: i64,
    back: Option<i64>,
    /// The back link points to the forward link before it, and not to that node.
    is_back_to_link: bool,
}

impl Links {
    fn of(list: &List, node: &Type, declarations: &Declarations) -> Option<Links> {
        let named = declarations.member(node, &list.link)?;
        let is_whole = !named.ty.is_scalar();
        let holder = match list.link.rsplit_once('.') {
            _ if is_whole => named.clone(),
            Some((outer, _)) => declarations.member(node, outer)?,
            None => Member { name: String::new(), offset: 0, ty: node.clone() },
        };
        let siblings = declarations.members(&holder.ty);
        let is_named =
            |member: &&Member| if is_whole { member.ty.pointee().is_some() } else { member.name == named.name };
        let forward = siblings.iter().find(is_named)?;
        let target = if forward.ty.pointee() == Some(node) { 0 } else { holder.offset };
        let leads_back = |member: &&Member| member.ty == forward.ty || member.ty.pointee() == Some(&forward.ty);
        let back = siblings.iter().filter(|member| member.name != forward.name).find(leads_back);
        let back = if list.is_doubly_linked { Some(back?) } else { None };
        let from_target = |member: &Member| holder.offset + member.offset - target;
        let is_back_to_link = back.is_some_and(|back| back.ty != forward.ty);
        Some(Links { target, forward: from_target(forward), back: back.map(from_target), is_back_to_link })
    }
}

impl Heap<'_> {
    pub fn add_list(&mut self, list: &List) -> Option<()> {
        let node = self.scope.declarations.types.get(&list.record)?;
        let links = Links::of(list, node, self.scope.declarations)?;
        for start in self.places(&list.start, Moment::Entry)? {
            let nodes: Vec<Place> =
                (0..self.length_of(list)).map(|_| Place { address: self.allocate(), ty: node.clone() }).collect();
            nodes.iter().for_each(|node| self.grant(node));
            let mut members: Vec<i64> = nodes.iter().map(|node| node.address + links.target).collect();
            if list.has_head {
                members.insert(0, start.address);
            } else {
                self.point_to_first(&start, members.first().copied(), &links);
            }
            let closing = members.first().filter(|_| list.is_circular);
            for (&from, &to) in members.iter().zip(members.iter().skip(1).chain(closing)) {
                self.store_pointer(from + links.forward, to);
                if let Some(back) = links.back {
                    self.store_pointer(to + back, if links.is_back_to_link { from + links.forward } else { from });
                }
            }
            self.lists.insert(start.address, nodes);
        }
        Some(())
    }

    fn length_of(&mut self, list: &List) -> usize {
        let length = if list.is_long_enough { AMPLE_LENGTH } else { LENGTHS[self.random.usize(..LENGTHS.len())] };
        length.max(usize::from(!list.may_be_empty))
    }

    fn point_to_first(&mut self, start: &Place, first: Option<i64>, links: &Links) {
        self.store_pointer(start.address, first.unwrap_or(0));
        if let Some((first, back)) = first.zip(links.back).filter(|_| links.is_back_to_link) {
            // An argument is a copy of the link that leads to the node.
            let link = if slot_of(start.address) == Some(0) { self.allocate() } else { start.address };
            self.store_pointer(link, first);
            self.store_pointer(first + back, link);
        }
    }
}
