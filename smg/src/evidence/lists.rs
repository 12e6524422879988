//! Corrupted lists: when they are the code's own fault.

use super::case::Case;
use super::endings::is_teardown;
use crate::exec::{Event, EventKind, Victim};
use crate::facts::naming::{self, is_named};
use crate::facts::{Frame, LinkRole, World, pointed_record};
use crate::graph::{Nullness, ObjId, Object, Piece, Storage};
use crate::ir::{Member, Type};

/// A field that leads to the victim.
struct Link<'l> {
    holder: ObjId,
    piece: &'l Piece,
}

impl Case<'_> {
    pub(super) fn is_relink_own_fault(&self) -> bool {
        let is_argument = self
            .witness
            .fault
            .victim
            .as_ref()
            .is_some_and(|victim| self.witness.state.pins().any(|pin| pin.target() == victim.id));
        // These helpers leave the old node's links as they were, by design.
        let is_replaced = self.cause().is_some_and(|cause| {
            cause.frames.iter().any(|frame| {
                self.program.is_link_helper(frame.func) && is_named(self.program.function(frame.func), naming::REPLACE)
            })
        });
        // The links that a node had before are made up once unknown code has had it.
        let is_made_up = |victim: &Victim| {
            victim
                .history
                .entry_end
                .is_some_and(|end| victim.history.entry.iter().skip(end).any(|piece| self.role(piece).is_some()))
        };
        let is_callers_choice = self.world == World::Module && is_argument;
        let is_excused = is_replaced || is_callers_choice || self.witness.fault.victim.as_ref().is_some_and(is_made_up);
        self.is_in_this_call(self.witness.fault.cause) && !is_excused
    }

    /// Whether a function returns with a dead node on a list that its caller will go on using.
    pub(super) fn leaves_list_in_use(&self, victim: &Victim) -> bool {
        if victim.history.is_counted || victim.history.is_doubtful {
            return false;
        }
        if victim.storage == Storage::Stack && self.is_return_from_main() {
            return false;
        }
        if self.witness.fault.detail.is_some() {
            return victim.storage != Storage::Outside || self.is_freed_as_found(victim);
        }
        if self.may_be_head(victim) || self.is_in_unseen_tree(victim) || self.is_unlinked_from_owner(victim) {
            return false;
        }
        match victim.storage {
            Storage::Outside => !self.has_impossible_neighbours(victim) && self.leaves_callers_list(victim),
            _ => self.leaves_own_node(victim),
        }
    }

    fn is_return_from_main(&self) -> bool {
        let is_in_main = |frames: &[Frame]| matches!(frames, [frame] if self.program.is_main(frame.func));
        is_in_main(&self.witness.state.frames) && self.cause().is_some_and(|ended| is_in_main(&ended.frames))
    }

    /// The fields that still lead to the victim.
    fn links_to(&self, victim: &Victim) -> impl Iterator<Item = Link<'_>> {
        let (objects, id) = (self.witness.state.graph.objects(), victim.id);
        let all = objects.flat_map(|(holder, object)| object.pieces.iter().map(move |piece| Link { holder, piece }));
        all.filter(move |link| link.piece.target() == id && !link.piece.tag.is_doubtful.get())
    }

    fn is_doubly_linked(&self, victim: &Victim) -> bool {
        self.links_to(victim).any(|link| matches!(self.role(link.piece), Some(LinkRole::Double { .. })))
    }

    /// The nodes that point to a head may be others' to unlink.
    fn may_be_head(&self, victim: &Victim) -> bool {
        let has_ring = victim.storage == Storage::Outside
            && victim.history.entry.iter().any(|it| self.program.links.is_ring(it.tag.member.get()));
        let holds_head =
            self.has_met(victim) && !victim.history.is_ring_node && (has_ring || self.witness.state.trail.has_exposed);
        holds_head || victim.history.ty.is_some_and(|ty| self.program.is_bare_link(ty)) && !self.is_held_by_head(victim)
    }

    /// Whether a node that a lookup has given is freed before any call that could have removed it.
    fn is_freed_as_found(&self, victim: &Victim) -> bool {
        let (Some(freed), Some(entry)) = (self.cause(), self.entry()) else { return false };
        let may_remove = |event: &Event| matches!(event.kind, EventKind::Input { func, .. } if func.is_none_or(|it| !self.program.is_modelled(it)));
        let mut since = self.this_call().take_while(|event| event.moment > victim.history.given_at);
        let frees_all =
            is_teardown(self.program, entry, false) || freed.frames.iter().any(|&it| self.program.is_in_loop(it));
        !since.any(|event| may_remove(event) || matches!(event.kind, EventKind::Linked)) && !frees_all
    }

    /// For a node that the function has linked itself. A local in a single link may be a frame that callers pop
    /// themselves, and one that unknown code has waited on may have been unlinked by another thread.
    fn leaves_own_node(&self, victim: &Victim) -> bool {
        let is_double = self.is_doubly_linked(victim);
        let is_global = self.links_to(victim).any(|link| link.holder.as_global().is_some());
        // A function that fails may free all that it has put on its caller's list.
        let is_undone = self.world == World::Function
            && !is_global
            && self.cause().is_some_and(|it| self.program.is_in_loop(it.frames[0]) && !self.is_chosen(victim, it));
        !self.is_freed_with_its_list()
            && !is_undone
            && (is_double
                || !self.only_points_upwards(victim) && self.links_to(victim).any(|it| self.chains(&it, victim)))
            && (victim.storage != Storage::Stack || (is_double || is_global) && !victim.history.is_lent)
    }

    /// Whether a single link puts the victim on a list. One that was set with no look at the nodes before is only a
    /// hint, and one to a parent is not walked.
    fn chains(&self, link: &Link, victim: &Victim) -> bool {
        let holder = &self.witness.state.graph[link.holder];
        let name = link.piece.tag.member.map_or("", |member| &self.program.member(member).name);
        let is_hint = holder.is_outside()
            && holder.history.record != victim.history.record
            && link.piece.tag.member.is_some()
            && holder.history.entry.iter().all(|old| old.start != link.piece.start);
        !is_hint && !naming::has_word(name, naming::UPWARD)
    }

    /// Whether the path has made up a list that is not well formed: a last node with a successor, or one that was
    /// reached from behind and yet has another successor.
    fn has_impossible_neighbours(&self, victim: &Victim) -> bool {
        let is_forward = |piece: &&Piece| matches!(self.role(piece), Some(LinkRole::Double { is_forward: true, .. }));
        let successors = || victim.history.entry.iter().filter(is_forward).map(Piece::target);
        let has_successor =
            successors().any(|it| self.object(it).is_some_and(|it| it.exposure.nullness == Nullness::Never));
        let is_tail = |link: &Link| {
            let name = link.piece.tag.member.map_or("", |member| &self.program.member(member).name);
            name.contains("last") || name.contains("tail")
        };
        let is_from_behind = |link: &Link| {
            matches!(self.role(link.piece), Some(LinkRole::Double { is_forward: false, .. }))
                && successors().any(|next| next != Some(link.holder))
        };
        self.links_to(victim).all(|link| is_tail(&link) && has_successor || is_from_behind(&link))
    }

    /// A function that frees a whole list may leave the head to its caller. One that picks nodes may not.
    fn leaves_callers_list(&self, victim: &Victim) -> bool {
        let (Some(freed), Some(entry)) = (self.cause(), self.entry()) else { return false };
        let is_picked = self.is_chosen(victim, freed) || self.is_bypassed(victim);
        let was_node = victim.history.entry.iter().any(|piece| self.role(piece).is_some()) || self.has_met(victim);
        let is_released_whole = is_teardown(self.program, entry, false)
            || is_named(self.program.function(entry), naming::RELEASE)
                && !is_picked
                && self.is_in_loop(&freed.frames[..1])
            || !is_picked && self.is_freed_with_its_list();
        let is_one_of_many = is_picked && self.has_survivor(victim) || self.is_single_node(victim, freed);
        was_node
            && !is_released_whole
            && (self.is_drained(victim, freed) || is_one_of_many && !self.may_be_unlinked_by_callee(victim, freed))
    }

    /// Whether a loop has picked the victim by what it held.
    fn is_chosen(&self, victim: &Victim, freed: &Event) -> bool {
        let mut earlier = self.this_call().filter(|event| event.moment < freed.moment);
        earlier.any(|event| self.is_in_loop(&event.frames) && self.is_on_fields(event, victim))
    }

    /// A live node after the dead one that points back past it shows that the list is meant to go on.
    fn is_bypassed(&self, victim: &Victim) -> bool {
        let neighbours = victim.history.entry.iter().filter_map(|piece| self.object(piece.target()));
        let mut new_links =
            neighbours.flat_map(|it| &it.pieces).filter(|it| it.tag.is_written && self.role(it).is_some());
        new_links.any(|piece| self.links_to(victim).any(|link| piece.target() == Some(link.holder)))
    }

    fn is_single_node(&self, victim: &Victim, freed: &Event) -> bool {
        let was_link = |piece: &Piece| piece.target() == victim.id && self.role(piece).is_some();
        let graph = &self.witness.state.graph;
        let is_looked_up = self.links_to(victim).any(|link| graph[link.holder].history.entry.iter().any(was_link));
        let is_on_list =
            self.is_doubly_linked(victim) || is_looked_up && (self.has_survivor(victim) || self.has_met(victim));
        is_on_list && !self.program.is_in_loop(freed.frames[0])
    }

    /// A callee may find the holder of a node's link under another name.
    fn may_be_unlinked_by_callee(&self, victim: &Victim, freed: &Event) -> bool {
        let is_in_struct = |link: Link| {
            self.witness.state.graph[link.holder].is_outside()
                && link.piece.tag.member.is_some_and(|member| !self.program.links.is_pure_link(member.record))
        };
        let is_by_callee = freed.frames[1..].iter().any(|frame| !self.program.is_allocator_wrapper(frame.func));
        is_by_callee && !self.has_met(victim) && self.links_to(victim).all(is_in_struct)
    }

    /// The head of a ring is still in use after a function that is no kind of ending, and that has not failed.
    fn is_drained(&self, victim: &Victim, freed: &Event) -> bool {
        let (entry, graph) = (freed.frames[0].func, &self.witness.state.graph);
        let ends_use = [naming::TEARDOWN, naming::RELEASE, naming::UNLINK, naming::ABANDON, naming::SETUP];
        victim.history.is_ring_node
            && self.program.is_entry_point(entry)
            && freed.frames.len() == 1
            && !ends_use.iter().any(|words| is_named(self.program.function(entry), words))
            && self.links_to(victim).any(|link| !graph[link.holder].history.is_ring_node)
    }

    /// Whether the victim's pointers to its like all lead to a parent or an owner, so that it is no node of a list.
    fn only_points_upwards(&self, victim: &Victim) -> bool {
        let (module, Some(at)) = (self.program.module, victim.history.record) else { return false };
        let is_to_its_like = |member: &Member| pointed_record(module, member.ty) == Some(at.record);
        let is_link = |member: &Member| match module.types[member.ty] {
            Type::Record(inner) => {
                let members = &module.records[inner].members;
                members.len() <= 2 && members.iter().any(is_to_its_like)
            }
            _ => is_to_its_like(member) && !naming::has_word(&member.name, naming::UPWARD),
        };
        !module.records[at.record].members.iter().any(is_link)
    }

    /// Whether a callee that releases a whole list has freed the victim. Its caller knows that the head is void.
    fn is_freed_with_its_list(&self) -> bool {
        let Some(freed) = self.cause() else { return false };
        let is_ending = self.entry().is_some_and(|entry| is_teardown(self.program, entry, false));
        let is_release =
            |func| [naming::RELEASE, naming::TEARDOWN].iter().any(|it| is_named(self.program.function(func), it));
        let releases_all = |&frame: &Frame| is_release(frame.func) && self.program.is_in_loop(frame);
        self.world == World::Function && freed.frames.iter().skip(1).any(releases_all)
            || is_ending && self.program.is_in_loop(freed.frames[0])
    }

    /// Whether a bare link on the stack was a node of a list whose head outlives it, and not itself the head.
    fn is_held_by_head(&self, victim: &Victim) -> bool {
        let graph = &self.witness.state.graph;
        let is_head = |object: &Object| object.history.name.is_some() && object.is_alive;
        victim.history.name.is_some()
            && !self.witness.state.trail.has_exposed
            && graph
                .objects()
                .any(|(_, object)| is_head(object) && object.targets().any(|target| Some(target) == victim.id))
    }

    /// Whether a split was on what the victim held.
    fn is_on_fields(&self, split: &Event, victim: &Victim) -> bool {
        let EventKind::InputSplit(term) = &split.kind else { return false };
        let graph = &self.witness.state.graph;
        let own = victim.history.entry.iter().filter_map(|piece| piece.content.value()?.as_num());
        let has_own = own.into_iter().any(|num| num.term.syms().any(|sym| term.coefficient(sym) != 0));
        let is_asked = |event: &Event| matches!(&event.kind, EventKind::Input { result: Some(result), .. } if result.term().is_some_and(|known| graph.store().has_input(known) && known.syms().any(|sym| term.coefficient(sym) != 0)));
        has_own || self.this_call().any(is_asked)
    }

    /// Whether the list has a node that is alive, or that the path has not looked at.
    fn has_survivor(&self, victim: &Victim) -> bool {
        let graph = &self.witness.state.graph;
        let links = || victim.history.entry.iter().filter(|piece| self.role(piece).is_some());
        let is_like_it =
            |object: &Object| object.is_outside() && object.is_alive && object.history.record == victim.history.record;
        let holders = graph
            .objects()
            .filter(|(_, object)| object.targets().any(|target| Some(target) == victim.id))
            .map(|(id, _)| id);
        let has_looked_ahead =
            links().any(|piece| !matches!(self.role(piece), Some(LinkRole::Double { is_forward: false, .. })));
        !has_looked_ahead
            || links().filter_map(Piece::target).chain(holders).any(|id| graph.contains(id) && is_like_it(&graph[id]))
    }
}
