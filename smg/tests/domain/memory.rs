//! Reading and writing one object, against a plain array of bytes.

use crate::numbers::{admits, value};
use crate::{all_cases, assert_consistent, empty_graph, for_seeds, pick};
use fastrand::Rng;
use smg::abstraction::{ArrayDetail, fold_arrays};
use smg::graph::{Content, Family, Fill, Forks, Graph, ObjId, Object, Piece, Read, Storage, Val};
use smg::num::{Infeasible, Range, Term};

const SIZE: i128 = 24;

/// An object, and one concrete state that it must go on describing.
struct Memory {
    graph: Graph,
    id: ObjId,
    big_endian: bool,
    /// `None` where nothing was written.
    bytes: Vec<Option<u8>>,
    /// The value of each symbol.
    symbols: Vec<i128>,
}

impl Memory {
    fn new(big_endian: bool, fill: Fill) -> Memory {
        let mut graph = empty_graph(big_endian);
        let id = graph.add(Object::new(Storage::Heap(Family(0)), Some(Term::int(SIZE)), fill));
        let bytes = vec![(fill == Fill::Zero).then_some(0); SIZE as usize];
        Memory { graph, id, big_endian, bytes, symbols: Vec::new() }
    }

    fn random(rng: &mut Rng) -> Memory {
        Memory::new(rng.bool(), pick(rng, &[Fill::Zero, Fill::Uninit]))
    }

    /// Runs `operation`, and goes on in the case that holds the concrete state.
    fn follow<T>(&mut self, operation: impl Fn(&mut Graph, &mut Forks) -> Result<T, Infeasible>) -> T {
        let mut cases = all_cases(&self.graph, operation);
        cases.retain(|(graph, _)| admits(graph.store(), &self.symbols));
        assert_eq!(cases.len(), 1, "the cases for {:?} in {}", self.symbols, self.graph);
        let (graph, result) = cases.remove(0);
        self.graph = graph;
        result
    }

    /// An offset with room for `width` bytes.
    fn offset(&mut self, rng: &mut Rng, width: u32, is_symbolic: bool) -> Term {
        let stride = pick(rng, &[1, i128::from(width)]);
        let last = (SIZE - i128::from(width)) / stride;
        let index = rng.i128(0..=last);
        let range = Range::new(rng.i128(0..=index), rng.i128(index..=last));
        if !is_symbolic || range.lo == range.hi {
            return Term::int(index * stride);
        }
        self.symbols.push(index);
        &self.graph.store_mut().fresh(range) * stride
    }

    fn span(&self, start: &Term, width: u32) -> std::ops::Range<usize> {
        let start = value(start, &self.symbols) as usize;
        start..start + width as usize
    }

    fn store_bytes(&mut self, start: &Term, width: u32, number: i128) {
        let mut bytes: Vec<Option<u8>> = number.to_le_bytes()[..width as usize].iter().copied().map(Some).collect();
        if self.big_endian {
            bytes.reverse();
        }
        self.bytes.splice(self.span(start, width), bytes);
    }

    /// The signed number in these bytes, if all were written.
    fn load_bytes(&self, start: &Term, width: u32) -> Option<i128> {
        let mut bytes: Vec<u8> = self.bytes[self.span(start, width)].iter().copied().collect::<Option<_>>()?;
        if !self.big_endian {
            bytes.reverse();
        }
        Some(bytes[1..].iter().fold(i128::from(bytes[0] as i8), |high, &low| high * 256 + i128::from(low)))
    }

    fn write(&mut self, start: &Term, width: u32, content: Content) {
        let mut piece = Piece::new(start.clone(), start + i128::from(width), content);
        piece.tag.is_element = true;
        let id = self.id;
        self.follow(|graph, forks| graph.write(forks, id, piece.clone()));
    }

    fn write_randomly(&mut self, rng: &mut Rng, is_symbolic: bool) {
        if rng.u8(..5) == 0 {
            let width = rng.u32(1..=12);
            let start = self.offset(rng, width, is_symbolic);
            self.store_bytes(&start, width, 0);
            return self.write(&start, width, Content::Blank(Fill::Zero));
        }
        let (width, any) = (pick(rng, &[1, 2, 4, 8]), rng.i64(..).into());
        let (start, number) = (self.offset(rng, width, is_symbolic), pick(rng, &[0, 1, -1, any]));
        self.store_bytes(&start, width, number);
        self.write(&start, width, Content::Value(Val::int(number, width as u8 * 8)));
    }

    fn read(&mut self, start: &Term, width: u32) -> Read {
        let id = self.id;
        self.follow(|graph, forks| graph.read(forks, id, start, width))
    }

    /// A read may forget, but what it says must be true.
    fn assert_true(&self, read: &Read, start: &Term, width: u32) {
        let Some(actual) = self.load_bytes(start, width) else { return };
        let is_true = match read {
            Read::Value(Val::Num(num)) => self.graph.store().range(&num.term).has(actual),
            Read::Within(range) => range.has(actual),
            Read::Blank(Fill::Zero) | Read::Mixed(Fill::Zero) => actual == 0,
            Read::Blank(_) | Read::Mixed(_) | Read::Value(Val::Uninit) => true,
            Read::Value(Val::Ptr(_)) => false,
        };
        assert!(is_true, "{read:?} for {actual}: {width} bytes at {start:?} with {:?} in {}", self.symbols, self.graph);
    }
}

#[test]
fn constants_read_back_exactly_at_any_width() {
    for_seeds(500, |rng| {
        let mut memory = Memory::random(rng);
        for _ in 0..12 {
            memory.write_randomly(rng, false);
            let width = pick(rng, &[1, 2, 4, 8]);
            let start = memory.offset(rng, width, false);
            let read = memory.read(&start, width);
            let known = if let Read::Value(value) = &read { value.as_int() } else { None };
            assert_eq!(known, memory.load_bytes(&start, width), "{width} bytes at {start:?} in {}", memory.graph);
            if memory.bytes[memory.span(&start, width)].iter().all(Option::is_none) {
                assert_eq!(read, Read::Blank(Fill::Uninit));
            }
        }
    });
}

#[test]
fn symbolic_offsets_split_into_cases_that_read_true() {
    for_seeds(400, |rng| {
        let mut memory = Memory::random(rng);
        for _ in 0..4 {
            let [writes_anywhere, reads_anywhere] = [rng.bool(), rng.bool()];
            memory.write_randomly(rng, writes_anywhere);
            let width = pick(rng, &[1, 2, 4, 8]);
            let start = memory.offset(rng, width, reads_anywhere);
            memory.assert_true(&memory.graph.read_roughly(memory.id, &start, width), &start, width);
            let read = memory.read(&start, width);
            memory.assert_true(&read, &start, width);
        }
    });
}

#[test]
fn smashing_and_folding_only_forget() {
    for_seeds(600, |rng| {
        let mut memory = Memory::random(rng);
        for _ in 0..5 {
            let is_symbolic = rng.u8(..4) == 0;
            memory.write_randomly(rng, is_symbolic);
        }
        if rng.bool() {
            let start = memory.offset(rng, 4, true);
            memory.store_bytes(&start, 4, 0x1234_5678);
            memory.graph.smash(memory.id, &start, &(&start + 4), Fill::Unknown);
        } else {
            let details = [ArrayDetail::None, ArrayDetail::Terminators, ArrayDetail::Cells, ArrayDetail::Ranges];
            fold_arrays(&mut memory.graph, pick(rng, &details));
        }
        assert_consistent(&memory.graph);
        for width in [1, 2, 4, 8] {
            for start in (0..=SIZE - i128::from(width)).map(Term::int) {
                memory.assert_true(&memory.graph.read_roughly(memory.id, &start, width), &start, width);
            }
        }
    });
}

#[test]
fn an_address_survives_its_neighbours_but_not_a_partial_overwrite() {
    let mut memory = Memory::new(false, Fill::Zero);
    let (address, at) = (Val::at(memory.id, 4), Term::int(8));
    memory.write(&at, 8, Content::Value(address.clone()));
    memory.write(&Term::int(4), 4, Content::Value(Val::int(-1, 32)));
    memory.write(&Term::int(16), 8, Content::Blank(Fill::Zero));
    assert_eq!(memory.read(&at, 8), Read::Value(address));
    memory.write(&Term::int(15), 1, Content::Value(Val::int(1, 8)));
    assert!(matches!(memory.read(&at, 8), Read::Mixed(_)));
    assert_eq!(memory.graph[memory.id].targets().count(), 0);
}
