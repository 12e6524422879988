//! Corrupted lists: when they are the code's own fault.

use super::case::Case;
use super::endings::is_teardown;
use crate::exec::{Event, EventKind, Victim};
use crate::facts::naming::{self, is_named};
use crate::facts::{Frame, LinkRole, World, pointed_record};
use crate::graph::{ObjId, Object, Piece, Storage};
use crate::ir::{Member, Type};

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
        self.is_in_this_call(self.witness.fault.cause) && !is_replaced && !(self.world == World::Module && is_argument)
    }

    /// Whether a function returns with a dead node on a list that its caller will go on using.
    pub(super) fn leaves_list_in_use(&self, victim: &Victim) -> bool {
        let graph = &self.witness.state.graph;
        let is_head = |ty| self.program.is_bare_link(ty);
        // The nodes that point to a head may be others' to unlink.
        let holds_head = self.has_met(victim)
            && !victim.history.is_ring_node
            && (victim.storage == Storage::Outside
                && victim.history.entry.iter().any(|it| self.program.links.is_ring(it.tag.member.get()))
                || self.witness.state.trail.has_exposed);
        if victim.history.is_counted
            || victim.history.is_doubtful
            || holds_head
            || victim.history.ty.is_some_and(is_head) && !self.is_held_by_head(victim)
        {
            return false;
        }
        let links = || {
            graph
                .objects()
                .flat_map(|(id, object)| object.pieces.iter().map(move |piece| (id, piece)))
                .filter(|link| link.1.target() == victim.id && !link.1.tag.is_doubtful.get())
        };
        let is_double = links().any(|link| matches!(self.role(link.1), Some(LinkRole::Double { .. })));
        if self.is_in_unseen_tree(victim) {
            return false;
        }
        if victim.storage != Storage::Outside {
            // It linked the node itself. A local in a single link may be a frame that callers pop themselves,
            // and one that unknown code has waited on may have been unlinked by another thread.
            let is_listed = is_double || links().any(|link| link.0.as_global().is_some());
            return !self.is_freed_with_its_list()
                && (is_double || !self.only_points_upwards(victim))
                && (victim.storage != Storage::Stack || is_listed && !victim.history.is_lent);
        }
        // The last node has no successor, so a path that gave it one cannot run.
        let is_tail = |piece: &Piece| {
            piece.tag.member.is_some_and(|member| {
                ["last", "tail"].iter().any(|word| self.program.member(member).name.contains(word))
            })
        };
        let is_successor = |piece: &Piece| {
            matches!(self.role(piece), Some(LinkRole::Double { is_forward: true, .. }))
                && piece.target().is_some_and(|next| {
                    graph.contains(next) && graph[next].exposure.nullness == crate::graph::Nullness::Never
                })
        };
        // Nor can one on which the node was reached from behind, and yet has another successor.
        let is_from_behind = |holder: ObjId, piece: &Piece| {
            let is_other = |own: &Piece| {
                matches!(self.role(own), Some(LinkRole::Double { is_forward: true, .. }))
                    && own.target() != Some(holder)
            };
            matches!(self.role(piece), Some(LinkRole::Double { is_forward: false, .. }))
                && victim.history.entry.iter().any(is_other)
        };
        let has_successor = victim.history.entry.iter().any(is_successor);
        if links().all(|link| is_tail(link.1) && has_successor || is_from_behind(link.0, link.1)) {
            return false;
        }
        // A function that frees a whole list may leave the head to its caller. One that picks nodes may not.
        let (Some(freed), Some(entry)) = (self.cause(), self.entry()) else { return false };
        let is_chosen = self.this_call().any(|event| {
            event.moment < freed.moment
                && matches!(event.kind, EventKind::InputSplit(_))
                && self.is_in_loop(&event.frames)
                && self.is_on_fields(event, victim)
        });
        // A live node after the dead one that points back past it shows that the list is meant to go on.
        let is_bypassed = victim.history.entry.iter().filter_map(Piece::target).any(|next| {
            graph.contains(next)
                && graph[next].is_alive
                && graph[next].pieces.iter().any(|piece| {
                    piece.tag.is_written
                        && self.role(piece).is_some()
                        && links().any(|link| piece.target() == Some(link.0))
                })
        });
        let is_picked = is_chosen || is_bypassed;
        let was_node = victim.history.entry.iter().any(|piece| self.role(piece).is_some()) || self.has_met(victim);
        let is_unlinked_by_callee = freed.frames.len() > 1
            && !self.has_met(victim)
            && links().all(|link| {
                graph[link.0].is_outside()
                    && link.1.tag.member.is_some_and(|member| !self.program.links.is_pure_link(member.record))
            });
        let is_released_whole = is_teardown(self.program, entry, false)
            || is_named(self.program.function(entry), naming::RELEASE)
                && !is_picked
                && self.is_in_loop(&freed.frames[..1]);
        let is_looked_up = links().any(|link| {
            graph[link.0].history.entry.iter().any(|entry| entry.target() == victim.id && self.role(entry).is_some())
        });
        let is_single_node = !self.is_in_loop(&freed.frames[..1])
            && (is_double || is_looked_up && (self.has_survivor(victim) || self.has_met(victim)))
            && !is_unlinked_by_callee;
        // The head of a ring is still in use after a function that is no kind of ending, and that has not failed.
        let ends_use = [naming::TEARDOWN, naming::RELEASE, naming::UNLINK, naming::ABANDON, naming::SETUP];
        let is_drained = victim.history.is_ring_node
            && self.program.is_entry_point(entry)
            && freed.frames.len() == 1
            && !ends_use.iter().any(|words| is_named(self.program.function(entry), words))
            && links().any(|link| !graph[link.0].history.is_ring_node);
        was_node
            && !is_released_whole
            && (is_drained || is_picked && !is_unlinked_by_callee && self.has_survivor(victim) || is_single_node)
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
        let releases_all =
            |&frame: &Frame| is_named(self.program.function(frame.func), naming::RELEASE) && self.is_in_loop_at(frame);
        self.world == World::Function && freed.frames.iter().skip(1).any(releases_all)
            || is_ending && self.is_in_loop_at(freed.frames[0])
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
