//! Measures of the memory that open code is given. Its contract says that this memory is finite and its lists
//! well formed, so there are only so many blocks to free, nodes to walk over and bytes to read.

use crate::exec::State;
use crate::facts::naming::{self, has_word};
use crate::facts::{LinkRole, Names, Program};
use crate::graph::{Danger, Graph, Nullness, ObjId, Object, Piece, RootKey};
use crate::ir::{FuncId, MemberId, Op, Operand, Reg};
use crate::num::{Sym, Term};
use std::collections::BTreeSet;

/// What is known of the new value of one measure. It is never negative.
#[derive(Default)]
pub struct Measure {
    /// It is at most this variable of the source, less so much.
    at_most: Option<(usize, i128)>,
    /// It is at least that much too.
    is_exact: bool,
    /// It is at least each of these terms of the path.
    at_least: Vec<Term>,
}

impl Measure {
    /// The guards that say so of `value`.
    pub fn bounds(&self, value: &Term, mut translate: impl FnMut(&Term) -> Term) -> Vec<Term> {
        let mut guards: Vec<Term> =
            self.at_least.iter().map(|term| value - &translate(term)).chain([value.clone()]).collect();
        if let Some((variable, less)) = self.at_most {
            let slack = &(&Term::from(Sym(variable as u32)) - less) - value;
            guards.extend(self.is_exact.then(|| -&slack).into_iter().chain([slack]));
        }
        guards
    }
}

/// A register that points into supplied memory.
struct Cursor {
    key: RootKey,
    target: ObjId,
}

fn cursors(graph: &Graph) -> Vec<Cursor> {
    graph
        .roots
        .iter()
        .filter_map(|(key, value)| {
            Some(Cursor { key: *key, target: value.target().filter(|&id| graph[id].is_outside() && key.frame > 0)? })
        })
        .collect()
}

/// The count of blocks first, then the length of the list and the size of the buffer behind each cursor.
pub fn describe(program: &Program, state: &State) -> Vec<String> {
    let graph = &state.graph;
    if program.options.entry.is_some() {
        return Vec::new();
    }
    let name = |key: RootKey| {
        let frame = state.frames.get(key.frame as usize - 1);
        frame
            .and_then(|&frame| Names { program }.operand(frame, Operand::Reg(Reg(key.reg))))
            .unwrap_or("the cursor".into())
    };
    let each = cursors(graph).into_iter().flat_map(|Cursor { key, .. }| {
        [format!("the number of nodes after `{}`", name(key)), format!("the size of the buffer of `{}`", name(key))]
    });
    ["the number of blocks not yet freed".into()].into_iter().chain(each).collect()
}

/// The measures of `target`, for the path from `source` to `arrived`. The source's start at variable `first`.
pub fn updates(
    program: &Program,
    descending: &BTreeSet<MemberId>,
    source: &Graph,
    arrived: &State,
    target: &Graph,
    first: usize,
) -> Vec<Measure> {
    if program.options.entry.is_some() {
        return Vec::new();
    }
    let graph = &arrived.graph;
    let was_alive = |id: ObjId| !source.contains(id) || source[id].is_alive;
    // Freeing NULL frees nothing.
    let is_gone =
        |object: &Object| object.is_outside() && !object.is_alive && object.exposure.nullness == Nullness::Never;
    let has_freed = graph.objects().any(|(id, object)| is_gone(object) && was_alive(id));
    let has_allocated = graph.objects().any(|(id, object)| object.is_heap() && !source.contains(id));
    // Unknown code may have done anything to the lists, and a new link may close a cycle or lengthen the walk.
    let is_disturbed = arrived.trail.is_partial && arrived.trail.has_exposed;
    let has_relinked = graph.is_hazardous(Danger::Cycle, None);
    let has_start = !source.roots.is_empty();
    let mut measures = vec![Measure {
        at_most: (has_start && !has_allocated && !is_disturbed).then_some((first, has_freed.into())),
        ..Measure::default()
    }];
    let old = cursors(source);
    for Cursor { key, .. } in cursors(target) {
        let now = graph.root(key).and_then(|value| value.target());
        let same = old
            .iter()
            .position(|cursor| Some(cursor.target) == now && cursor.key == key)
            .or(old.iter().position(|cursor| Some(cursor.target) == now));
        let mut order: Vec<usize> = (0..old.len()).collect();
        order.sort_by_key(|&index| old[index].key != key);
        let ahead = order.into_iter().find_map(|index| {
            Some((first + 1 + 2 * index, steps_between(program, descending, graph, old[index].target, now?)?))
        });
        measures.push(Measure { at_most: ahead.filter(|_| !has_relinked && !is_disturbed), ..Measure::default() });
        let accessed = now
            .into_iter()
            .flat_map(|id| graph[id].pieces.iter().chain(&graph[id].loose))
            .map(|piece| piece.end.clone());
        measures.push(Measure {
            at_most: same.map(|index| (first + 2 + 2 * index, 0)),
            is_exact: true,
            at_least: accessed.collect(),
        });
    }
    measures
}

/// The single links that `func` follows, and that can be taken to lead into no cycle. A link to a parent closes one
/// with the link to its child, so where there are several, only their names can tell.
pub fn descending_links(program: &Program, func: FuncId) -> BTreeSet<MemberId> {
    let blocks = program.reachable_from(func).into_iter().flat_map(|func| &program.function(func).blocks);
    let loaded = blocks.flat_map(|block| &block.instrs).filter_map(|instr| match instr.op {
        Op::Load { from, .. } => from.member,
        _ => None,
    });
    let mut links: BTreeSet<MemberId> = loaded.filter(|&member| program.links.role(Some(member)).is_some()).collect();
    let is_alone = links.len() == 1;
    links.retain(|&member| {
        let name = &program.member(member).name;
        !has_word(name, naming::UPWARD) && (is_alone || has_word(name, naming::DOWNWARD))
    });
    links
}

/// How many links of one kind lead from one supplied node to another, if the walk cannot go round a ring.
fn steps_between(
    program: &Program,
    descending: &BTreeSet<MemberId>,
    graph: &Graph,
    from: ObjId,
    to: ObjId,
) -> Option<i128> {
    let mut frontier = vec![from];
    for steps in 0..4 {
        if frontier.contains(&to) {
            return Some(steps);
        }
        let is_followed = |piece: &&Piece| match program.links.role(piece.tag.member.get()) {
            _ if piece.tag.is_written => false,
            Some(LinkRole::Single) => piece.tag.member.is_some_and(|member| descending.contains(&member)),
            // Forwards only, and in a ring only towards a node that the loop compares with.
            Some(role @ LinkRole::Double { is_forward, member, .. }) => {
                let is_ring = member.is_some_and(|member| program.links.is_pure_link(member.record))
                    && !program.links.is_indirect(role);
                let is_compared = graph.objects().any(|(_, object)| !object.history.distinct_from.is_empty());
                is_forward && (!is_ring || is_compared)
            }
            _ => false,
        };
        frontier = frontier
            .iter()
            .filter(|&&id| graph.contains(id))
            .flat_map(|&id| graph[id].pieces.iter().filter(is_followed))
            .filter_map(Piece::target)
            .collect();
    }
    None
}
