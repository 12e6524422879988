//! Abstraction, join, entailment and materialisation, against the concrete heaps that graphs describe.

use crate::concrete::{Block, Heap, NULL, WORD, Word};
use crate::{all_cases, assert_consistent, for_seeds, pick, register};
use fastrand::Rng;
use smg::abstraction::{ListDetail, fold_lists};
use smg::graph::{Fill, Graph, Summary, Val};
use smg::join::{Status, Tolerance, match_graphs};
use smg::num::Precision;

/// The words of a node.
const VALUE: usize = 0;
const NEXT: usize = 1;
const PREV: usize = 2;
const DATA: usize = 3;

/// The register that points to some node, after the one for the first node or the head.
const CURSOR: usize = 1;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Linking {
    Single,
    Double,
    Ring,
    /// A doubly linked ring through a head on the stack, whose links point to links.
    Kernel,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Data {
    None,
    Owned,
    Optional,
    Shared,
    OwnNode,
    /// A list whose nodes point back to the node that owns them.
    Sublist,
}

#[derive(Clone, Copy, Debug)]
enum Values {
    Equal,
    Random,
    Counting,
}

/// The kind of list that one loop of a program might work on.
#[derive(Clone, Copy, Debug)]
struct Style {
    linking: Linking,
    data: Data,
    values: Values,
    has_cursor: bool,
    fill: Fill,
    detail: ListDetail,
}

const PLAIN: Style = Style {
    linking: Linking::Single,
    data: Data::None,
    values: Values::Equal,
    has_cursor: false,
    fill: Fill::Uninit,
    detail: ListDetail { lengths: false, spare_named_nodes: false, spare_values: false },
};

fn allocate(heap: &mut Heap, words: Vec<Word>) -> usize {
    heap.blocks.push(Block { is_on_stack: false, words });
    heap.blocks.len() - 1
}

impl Style {
    fn random(rng: &mut Rng) -> Style {
        Style {
            linking: pick(rng, &[Linking::Single, Linking::Double, Linking::Ring, Linking::Kernel]),
            data: pick(rng, &[Data::None, Data::Owned, Data::Optional, Data::Shared, Data::OwnNode, Data::Sublist]),
            values: pick(rng, &[Values::Equal, Values::Random, Values::Counting]),
            has_cursor: rng.bool(),
            fill: pick(rng, &[Fill::Uninit, Fill::Zero]),
            detail: ListDetail { lengths: rng.bool(), spare_named_nodes: rng.bool(), spare_values: rng.u8(..4) == 0 },
        }
    }

    /// A list of `len` nodes. The registers hold its start, a cursor and its length.
    fn heap(&self, rng: &mut Rng, len: usize) -> Heap {
        let mut heap = Heap::default();
        let is_kernel = self.linking == Linking::Kernel;
        let chain: Vec<usize> = (0..len + usize::from(is_kernel)).map(|_| allocate(&mut heap, vec![NULL; 4])).collect();
        let is_cyclic = is_kernel || self.linking == Linking::Ring;
        let address = |index: usize| {
            let node = chain.get(if is_cyclic { index % chain.len().max(1) } else { index });
            node.map_or(NULL, |&node| Word::Address(node, if is_kernel { NEXT as i64 * WORD } else { 0 }))
        };
        let shared = (self.data == Data::Shared).then(|| Word::Address(allocate(&mut heap, vec![NULL]), 0));
        for &node in &chain {
            heap.blocks[node].words[NEXT] = address(node + 1);
            heap.blocks[node].words[PREV] = match self.linking {
                Linking::Kernel => address(node + len),
                Linking::Double if node > 0 => address(node - 1),
                _ => NULL,
            };
            heap.blocks[node].is_on_stack = is_kernel && node == 0;
            if !heap.blocks[node].is_on_stack {
                heap.blocks[node].words[VALUE] = self.value(rng, len - node);
                heap.blocks[node].words[DATA] = shared.unwrap_or_else(|| self.data(rng, &mut heap, node));
            }
        }
        let cursor = if self.has_cursor { address(rng.u32(..=len as u32) as usize) } else { NULL };
        heap.registers = vec![address(0), cursor, Word::Int(len as i128), shared.unwrap_or(NULL)];
        heap
    }

    fn value(&self, rng: &mut Rng, count: usize) -> Word {
        Word::Int(match self.values {
            Values::Equal => 7,
            Values::Random => rng.i128(-1..=2),
            Values::Counting => count as i128,
        })
    }

    fn data(&self, rng: &mut Rng, heap: &mut Heap, node: usize) -> Word {
        match self.data {
            Data::None | Data::Shared => NULL,
            Data::Optional if rng.bool() => NULL,
            Data::Owned | Data::Optional => Word::Address(allocate(heap, vec![self.value(rng, node)]), 0),
            Data::OwnNode => Word::Address(node, WORD),
            Data::Sublist => (0..rng.usize(..4)).fold(NULL, |next, count| {
                Word::Address(allocate(heap, vec![self.value(rng, count), next, Word::Address(node, 0)]), 0)
            }),
        }
    }

    fn folded(&self, mut graph: Graph) -> Graph {
        fold_lists(&mut graph, self.detail);
        assert_consistent(&graph);
        graph.canonicalise();
        assert_consistent(&graph);
        graph
    }

    fn graph(&self, len: usize) -> Graph {
        self.folded(self.heap(&mut Rng::with_seed(0), len).to_graph(self.fill))
    }

    /// Joins the graphs of a few random lists as a fixpoint would, and skips those that do not match.
    fn family(&self, rng: &mut Rng) -> Family {
        let member = |rng: &mut Rng| {
            let len = rng.usize(..=5);
            let heap = self.heap(rng, len);
            Family { graph: self.folded(heap.to_graph(self.fill)), heaps: vec![heap] }
        };
        let mut family = member(rng);
        for round in 0..rng.u32(..4) {
            let other = member(rng);
            let tolerance = pick(rng, &[Tolerance::Comparable, Tolerance::Incomparable, Tolerance::Blur]);
            if let Some(graph) = self.join(&family.graph, &other.graph, tolerance, round) {
                family.graph = if rng.bool() { self.folded(graph) } else { graph };
                family.heaps.extend(other.heaps);
            }
        }
        family
    }

    fn join(&self, left: &Graph, right: &Graph, tolerance: Tolerance, round: u32) -> Option<Graph> {
        let precision = Precision { relational: self.detail.lengths, round, thresholds: &[] };
        let joined = match_graphs(left, right, tolerance)?.into_join(left, right, precision);
        assert_consistent(&joined);
        Some(joined)
    }
}

/// A graph with some of the heaps that it must describe.
struct Family {
    graph: Graph,
    heaps: Vec<Heap>,
}

impl Family {
    fn assert_described_by(&self, graph: &Graph) {
        for heap in &self.heaps {
            assert!(heap.is_described_by(graph), "{heap:?}\nof {}\nis not in {graph}", self.graph);
        }
    }
}

fn summaries(graph: &Graph) -> Vec<&Summary> {
    graph.objects().filter_map(|entry| entry.1.summary.as_ref()).collect()
}

fn entails(general: &Graph, special: &Graph) -> bool {
    let matching = match_graphs(general, special, Tolerance::Entailment);
    matching.is_some_and(|matching| matching.entailment(general, special).is_some())
}

#[test]
fn a_graph_does_not_describe_a_damaged_heap() {
    for_seeds(200, |rng| {
        let style = Style::random(rng);
        let mut heap = style.heap(rng, 4);
        let graph = style.folded(heap.to_graph(style.fill));
        let (word, damage) = pick(rng, &[(VALUE, Word::Int(99)), (NEXT, NULL), (NEXT, Word::Address(2, 3))]);
        heap.blocks[2].words[word] = damage;
        assert!(!heap.is_described_by(&graph), "{heap:?} is in {graph}");
    });
}

#[test]
fn abstraction_covers_its_input() {
    let mut folded = 0;
    for_seeds(600, |rng| {
        let (style, len) = (Style::random(rng), rng.usize(..=6));
        let heap = style.heap(rng, len);
        let family = Family { graph: heap.to_graph(style.fill), heaps: vec![heap] };
        let graph = style.folded(family.graph.clone());
        family.assert_described_by(&family.graph);
        family.assert_described_by(&graph);
        folded += usize::from(!summaries(&graph).is_empty());
    });
    assert!(folded >= 200, "only {folded} graphs are folded");
}

#[test]
fn join_covers_both_inputs() {
    let mut joins = 0;
    for_seeds(600, |rng| {
        let style = Style::random(rng);
        let sides = [style.family(rng), style.family(rng)];
        sides.iter().for_each(|side| side.assert_described_by(&side.graph));
        if let Some(joined) = style.join(&sides[0].graph, &sides[1].graph, Tolerance::Blur, rng.u32(..4)) {
            sides.iter().for_each(|side| side.assert_described_by(&joined));
            joins += 1;
        }
    });
    assert!(joins >= 200, "only {joins} pairs are joined");
}

#[test]
fn entailment_implies_inclusion() {
    let mut entailments = 0;
    for_seeds(1000, |rng| {
        let style = Style::random(rng);
        let [left, right] = [style.family(rng), style.family(rng)];
        if entails(&left.graph, &right.graph) {
            right.assert_described_by(&left.graph);
            entailments += 1;
        }
        let matching = match_graphs(&left.graph, &right.graph, Tolerance::Comparable);
        if matching.is_some_and(|matching| matching.is_entailed(&left.graph, &right.graph)) {
            left.assert_described_by(&right.graph);
        }
    });
    assert!(entailments >= 50, "only {entailments} pairs are entailed");
}

#[test]
fn every_graph_entails_itself() {
    for_seeds(300, |rng| {
        let graph = Style::random(rng).family(rng).graph;
        assert!(entails(&graph, &graph), "{graph}");
    });
}

#[test]
fn materialisation_loses_no_heap() {
    for_seeds(400, |rng| {
        let Family { mut graph, mut heaps } = Style::random(rng).family(rng);
        let heap = heaps.remove(rng.usize(..heaps.len()));
        for _ in 0..5 {
            let regions = graph.objects().filter(|entry| entry.1.summary.is_none() && entry.1.owner.is_none());
            let values = graph.roots.iter().map(|root| &root.1).chain(regions.flat_map(|entry| entry.1.values()));
            let pointers: Vec<_> =
                values.filter_map(Val::as_ptr).filter(|it| graph[it.obj].summary.is_some()).collect();
            if pointers.is_empty() {
                break;
            }
            let pointer = pick(rng, &pointers);
            let mut cases = all_cases(&graph, |graph, forks| graph.materialise(forks, pointer)).into_iter();
            let case = cases.find(|case| heap.is_described_by(&case.0));
            graph = case.unwrap_or_else(|| panic!("{heap:?}\nis lost at {pointer:?} in {graph}")).0;
        }
    });
}

#[test]
fn each_kind_of_list_folds_into_one_segment() {
    for (linking, is_double) in [(Linking::Single, false), (Linking::Double, true), (Linking::Kernel, true)] {
        let graph = Style { linking, ..PLAIN }.graph(5);
        let [segment] = summaries(&graph)[..] else { panic!("{graph}") };
        assert_eq!(segment.links.map(|links| links.prev.is_some()), Some(is_double), "{graph}");
        assert_eq!(graph.objects().filter(|entry| entry.1.is_heap()).count(), 1, "{graph}");
    }
}

#[test]
fn private_data_nests_and_shared_data_does_not() {
    for (data, nested) in [(Data::Owned, 1), (Data::Shared, 0)] {
        let graph = Style { data, ..PLAIN }.graph(4);
        assert_eq!(graph.objects().count(), 2, "{graph}");
        assert_eq!(graph.objects().filter(|entry| entry.1.owner.is_some()).count(), nested, "{graph}");
    }
}

#[test]
fn a_segment_ends_where_a_variable_points() {
    let mut heap = PLAIN.heap(&mut Rng::with_seed(0), 5);
    heap.registers[CURSOR] = Word::Address(2, 0);
    let graph = PLAIN.folded(heap.to_graph(Fill::Uninit));
    let target = |index| graph.root(register(index)).and_then(Val::target).expect("the register holds an address");
    assert_eq!(summaries(&graph).len(), 2, "{graph}");
    assert_eq!(graph[target(0)].targets().collect::<Vec<_>>(), [target(CURSOR)], "{graph}");
}

#[test]
fn join_status_says_which_shape_includes_the_other() {
    let (empty, long) = (&PLAIN.graph(0), &PLAIN.graph(2));
    let any = &PLAIN.join(empty, long, Tolerance::Incomparable, 0).expect("the segment can be inserted");
    let status = |(left, right)| match_graphs(left, right, Tolerance::Incomparable).map(|matching| matching.status);
    let statuses = [(long, long), (any, long), (long, any), (empty, long)].map(status);
    assert_eq!(statuses, [Status::Equal, Status::Covers, Status::Covered, Status::Incomparable].map(Some));
}

#[test]
fn a_relational_join_ties_the_count_to_the_length() {
    let style = Style { detail: ListDetail { lengths: true, ..PLAIN.detail }, ..PLAIN };
    let joined = style.join(&style.graph(2), &style.graph(3), Tolerance::Comparable, 0).expect("the shapes match");
    let mut heap = style.heap(&mut Rng::with_seed(0), 3);
    assert!(heap.is_described_by(&joined), "{joined}");
    heap.registers[2] = Word::Int(2);
    assert!(!heap.is_described_by(&joined), "{joined}");
}
