//! Concrete heaps, and what it means for a graph to describe one.
//!
//! The definition uses only the graph's data, and none of its operations. It guesses the nodes of each summary,
//! matches them word by word, and leaves the numbers to Z3.

use crate::numbers::{is_satisfiable, within};
use crate::{empty_graph, register};
use smg::graph::{Content, End, Family, Fill, Graph, Link, ObjId, Object, Piece, Ptr, Storage, Val};
use smg::num::{Condition, Sym, Term};
use std::collections::{BTreeMap, BTreeSet};

pub const WORD: i64 = 8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Word {
    Int(i128),
    /// A block's index and an offset.
    Address(usize, i64),
}

pub const NULL: Word = Word::Int(0);

#[derive(Clone, Debug)]
pub struct Block {
    pub is_on_stack: bool,
    pub words: Vec<Word>,
}

#[derive(Clone, Debug, Default)]
pub struct Heap {
    pub registers: Vec<Word>,
    pub blocks: Vec<Block>,
}

impl Heap {
    /// The graph of just this heap. With `Fill::Zero` its zero words are implicit, as after `calloc`.
    pub fn to_graph(&self, fill: Fill) -> Graph {
        let value = |word: Word| match word {
            Word::Int(number) => {
                let mut value = Val::int(number, 64);
                if let Val::Num(num) = &mut value {
                    num.is_computed.0 = number != 0;
                }
                value
            }
            Word::Address(block, offset) => Val::at(ObjId::dynamic(block), offset),
        };
        let mut graph = empty_graph(false);
        for block in &self.blocks {
            let storage = if block.is_on_stack { Storage::Stack } else { Storage::Heap(Family(0)) };
            let mut object = Object::new(storage, Some(Term::int(block.words.len() as i128 * 8)), fill);
            let explicit = (0..).zip(&block.words).filter(|&(_, &word)| word != NULL || fill != Fill::Zero);
            object.pieces = explicit.map(|(index, &word)| Piece::field(index * WORD, 8, value(word))).collect();
            graph.add(object);
        }
        for (index, &word) in self.registers.iter().enumerate() {
            graph.set_root(register(index), value(word));
        }
        graph.canonicalise();
        graph
    }

    pub fn is_described_by(&self, graph: &Graph) -> bool {
        let value = |index| graph.root(register(index)).cloned().unwrap_or(Val::Uninit);
        let goals =
            self.registers.iter().enumerate().map(|(index, &word)| (value(index), Scope::new(), word)).collect();
        Attempt { graph, heap: self, goals, nodes: BTreeMap::new(), taken: BTreeSet::new(), equations: Vec::new() }
            .succeeds()
    }

    /// The block that `link` of `block` leads to.
    fn neighbour(&self, block: usize, link: Link) -> Option<usize> {
        match *self.blocks[block].words.get((link.field / WORD) as usize)? {
            Word::Address(next, offset) if offset == link.target => Some(next),
            _ => None,
        }
    }
}

/// The summaries that a value lies in, outermost first, each with the block of the node in question.
type Scope = Vec<(ObjId, usize)>;

#[derive(Clone)]
struct Attempt<'a> {
    graph: &'a Graph,
    heap: &'a Heap,
    /// Values that have yet to be matched with words.
    goals: Vec<(Val, Scope, Word)>,
    /// The blocks that each copy of an object stands for, in order.
    nodes: BTreeMap<(ObjId, Scope), Vec<usize>>,
    taken: BTreeSet<usize>,
    equations: Vec<(Term, Scope, i128)>,
}

impl Attempt<'_> {
    fn succeeds(mut self) -> bool {
        while let Some((value, scope, word)) = self.goals.pop() {
            match (value, word) {
                (Val::Uninit, _) => {}
                (Val::Num(num), Word::Int(number)) if num.term.as_int().is_none_or(|known| known == number) => {
                    self.equations.push((num.term, scope, number));
                }
                (Val::Num(_), _) => return false,
                (Val::Ptr(ptr), _) => {
                    let outer = self.scope_of(ptr.obj, &scope);
                    if !self.nodes.contains_key(&(ptr.obj, outer.clone())) {
                        self.goals.push((Val::Ptr(ptr.clone()), scope, word));
                        return self.guesses(&ptr, word).into_iter().any(|blocks| {
                            let mut attempt = self.clone();
                            attempt.bind(ptr.obj, &outer, blocks) && attempt.succeeds()
                        });
                    }
                    if !self.match_pointer(&ptr, outer, scope, word) {
                        return false;
                    }
                }
            }
        }
        self.taken.len() == self.heap.blocks.len() && self.has_numbers()
    }

    /// The part of `scope` that says which copy of a nested object is meant.
    fn scope_of(&self, id: ObjId, scope: &Scope) -> Scope {
        let depth = scope.iter().position(|level| Some(level.0) == self.graph[id].owner).map_or(0, |at| at + 1);
        scope[..depth].to_vec()
    }

    /// The sequences of blocks that the target of `ptr` may stand for, if `ptr` is `word`.
    fn guesses(&self, ptr: &Ptr, word: Word) -> Vec<Vec<usize>> {
        let summary = self.graph[ptr.obj].summary.as_ref();
        let links = summary.filter(|summary| !summary.at_most_one).and_then(|summary| summary.links);
        let link = links.and_then(|links| if ptr.end == End::Last { links.prev } else { Some(links.next) });
        let start = if let Word::Address(block, _) = word { Some(block) } else { None };
        let chain = std::iter::successors(start, |&block| self.heap.neighbour(block, link?));
        let chain: Vec<usize> = chain.take(self.heap.blocks.len()).take_while(|it| !self.taken.contains(it)).collect();
        let ordered = |len: usize| match ptr.end {
            End::Last => chain[..len].iter().rev().copied().collect(),
            _ => chain[..len].to_vec(),
        };
        (summary.map_or(1, |summary| summary.min as usize)..=chain.len()).rev().map(ordered).collect()
    }

    fn match_pointer(&mut self, ptr: &Ptr, outer: Scope, scope: Scope, word: Word) -> bool {
        let blocks = &self.nodes[&(ptr.obj, outer.clone())];
        let block = match ptr.end {
            End::First => blocks.first().copied(),
            End::Last => blocks.last().copied(),
            End::Each => scope.iter().find(|level| level.0 == ptr.obj).map(|level| level.1),
        };
        if let Some(block) = block {
            let Word::Address(actual, offset) = word else { return false };
            self.equations.push((ptr.off.clone(), scope, offset.into()));
            return actual == block;
        }
        // An empty segment is whatever lies beyond it, and an absent 0/1 object is NULL.
        let object = &self.graph[ptr.obj];
        let link = object.links().and_then(|links| if ptr.end == End::Last { links.prev } else { Some(links.next) });
        let beyond = match link {
            Some(link) => object.field(link.field).map(|it| it.moved(&(&ptr.off - i128::from(link.target)))),
            None => Some(Val::int(0, 64).moved(&ptr.off)),
        };
        self.goals.extend(beyond.map(|beyond| (beyond, scope, word)));
        true
    }

    /// Lets one copy of the object stand for `blocks`.
    fn bind(&mut self, id: ObjId, outer: &Scope, blocks: Vec<usize>) -> bool {
        let (object, heap) = (&self.graph[id], self.heap);
        let len = object.summary.as_ref().and_then(|summary| summary.len.clone());
        self.equations.extend(len.map(|len| (len, outer.clone(), blocks.len() as i128)));
        let is_chained = |pair: &[usize]| {
            object.links().is_some_and(|links| {
                heap.neighbour(pair[0], links.next) == Some(pair[1])
                    && links.prev.is_none_or(|prev| heap.neighbour(pair[1], prev) == Some(pair[0]))
            })
        };
        let mut is_free = |&block: &usize| {
            heap.blocks[block].is_on_stack == (object.storage == Storage::Stack) && self.taken.insert(block)
        };
        if !blocks.windows(2).all(is_chained) || !blocks.iter().all(&mut is_free) {
            return false;
        }
        (0..blocks.len()).for_each(|position| self.bind_node(id, outer, &blocks, position));
        self.nodes.insert((id, outer.clone()), blocks);
        true
    }

    fn bind_node(&mut self, id: ObjId, outer: &Scope, blocks: &[usize], position: usize) {
        let (object, words) = (&self.graph[id], &self.heap.blocks[blocks[position]].words);
        let mut scope = outer.clone();
        scope.extend(object.summary.as_ref().map(|_| (id, blocks[position])));
        self.equations.extend(object.size.clone().map(|size| (size, scope.clone(), words.len() as i128 * 8)));
        for (offset, &word) in (0..).step_by(WORD as usize).zip(words) {
            let is_inner_link = object.links().is_some_and(|links| {
                offset == links.next.field && position + 1 < blocks.len()
                    || links.prev.is_some_and(|prev| offset == prev.field && position > 0)
            });
            let steps = object.summary.iter().flat_map(|summary| &summary.steps);
            let step: i128 = steps.filter(|step| step.0 == offset).map(|step| step.1).sum();
            if !is_inner_link {
                let value = word_at(object, offset).moved(&Term::int(step * position as i128));
                self.goals.push((value, scope.clone(), word));
            }
        }
    }

    /// Whether the symbols have values that satisfy the store and the equations. A per-node symbol has one in each node.
    fn has_numbers(&self) -> bool {
        let store = self.graph.store();
        let mut copies: BTreeMap<(Sym, Scope), Sym> = BTreeMap::new();
        let mut rename = |term: &Term, scope: &[(ObjId, usize)]| {
            store.normal(term).map(|sym| {
                let (fresh, depth) = (Sym(copies.len() as u32), usize::from(store.symbol(sym).depth));
                (*copies.entry((sym, scope[..depth.min(scope.len())].to_vec())).or_insert(fresh)).into()
            })
        };
        let mut conditions: Vec<Condition> = self
            .equations
            .iter()
            .map(|(term, scope, number)| Condition::Zero(&rename(term, scope) - *number))
            .collect();
        conditions.extend(store.conditions().map(|condition| condition.map(|sym| rename(&sym.into(), &[]))));
        conditions.extend(copies.iter().flat_map(|(key, &copy)| within(&copy.into(), store.symbol(key.0).range)));
        conditions.retain(|condition| !matches!(condition, Condition::Zero(term) if term.is_zero()));
        conditions.is_empty() || is_satisfiable(conditions)
    }
}

/// What an object says of one word; `Uninit` if nothing.
fn word_at(object: &Object, offset: i64) -> Val {
    let covers = |piece: &&Piece| piece.span().is_some_and(|(start, end)| (start..end).contains(&offset.into()));
    match object.pieces.iter().find(covers).map_or(Content::Blank(object.fill), |piece| piece.content.clone()) {
        Content::Value(value) => value,
        Content::Blank(Fill::Zero) => Val::int(0, 64),
        Content::Blank(_) => Val::Uninit,
        other => panic!("a heap of plain words gave rise to {other:?}"),
    }
}
