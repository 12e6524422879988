//! A heap that grows as the words of a precondition are read, and holds no more than they ask for.

use super::address::{slot_of, start_of_slot};
use super::evaluate::{Memory, Moment, Place, Purpose, Scope};
use super::types::{Type, WORD};
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Cell {
    pub bytes: i64,
    pub value: i64,
}

pub struct Heap<'s> {
    pub scope: &'s Scope<'s>,
    pub random: fastrand::Rng,
    /// The numbers to choose from.
    numbers: &'s [i128],
    /// The arguments, the globals, and then the blocks that the caller supplies.
    pub blocks: Vec<Range<i64>>,
    pub cells: BTreeMap<i64, Cell>,
    /// The addresses that the words call valid. The rest of a supplied block is poisoned.
    granted: BTreeSet<i64>,
    pub lists: HashMap<i64, Vec<Place>>,
}

impl<'s> Heap<'s> {
    pub fn new(scope: &'s Scope<'s>, numbers: &'s [i128], random: fastrand::Rng) -> Heap<'s> {
        let globals = scope.declarations.globals.iter().map(|global| scope.declarations.size_of(&global.ty));
        let sizes = [WORD * scope.parameters.len().max(1) as i64].into_iter().chain(globals).enumerate();
        let blocks = sizes.map(|(slot, bytes)| start_of_slot(slot)..start_of_slot(slot) + bytes).collect();
        Heap { scope, random, numbers, blocks, cells: BTreeMap::new(), granted: BTreeSet::new(), lists: HashMap::new() }
    }

    pub fn supplied_slots(&self) -> Range<usize> {
        1 + self.scope.declarations.globals.len()..self.blocks.len()
    }

    pub fn allocate(&mut self) -> i64 {
        let start = start_of_slot(self.blocks.len());
        self.blocks.push(start..start + 1);
        start
    }

    /// Makes `place` exist and be fit to use, with any numbers in it.
    pub fn grant(&mut self, place: &Place) {
        self.claim(place);
        self.granted.extend(place.address..place.address + self.scope.declarations.size_of(&place.ty));
        self.choose_numbers(place);
    }

    pub fn store(&mut self, place: &Place, value: i128) {
        let bytes = self.scope.declarations.size_of(&place.ty);
        self.claim(place);
        self.granted.extend(place.address..place.address + bytes);
        self.cells.insert(place.address, Cell { bytes, value: value as i64 });
    }

    pub fn store_pointer(&mut self, address: i64, value: i64) {
        self.store(&Place { address, ty: Type::Void.pointer() }, value.into());
    }

    /// Pointers stay NULL, which is their most awkward value, and text is a short string.
    pub fn choose_numbers(&mut self, place: &Place) {
        let declarations = self.scope.declarations;
        match &place.ty {
            Type::Number { .. } => drop(self.load(place, Purpose::Value, Moment::Entry)),
            Type::Array { of, count } => {
                let (stride, count) = (declarations.size_of(of), count.unwrap_or(0));
                let filled = if stride == 1 { self.random.i64(0..count.clamp(1, 4)) } else { count };
                for index in 0..filled {
                    self.choose_numbers(&Place { address: place.address + index * stride, ty: Type::clone(of) });
                }
            }
            ty => declarations.members(ty).iter().for_each(|member| {
                self.choose_numbers(&Place { address: place.address + member.offset, ty: member.ty.clone() });
            }),
        }
    }

    /// Whether nothing was stored outside a variable, as it is when a bare head is taken for an entry.
    pub fn is_possible(&self) -> bool {
        self.cells.iter().all(|(&address, cell)| {
            let block = slot_of(address).and_then(|slot| self.blocks.get(slot));
            block.is_some_and(|block| block.start <= address && address + cell.bytes <= block.end)
        })
    }

    /// The words of supplied blocks of which no byte is granted.
    pub fn poisoned(&self) -> Vec<i64> {
        let words = self.blocks[self.supplied_slots()].iter().flat_map(|block| block.clone().step_by(WORD as usize));
        words.filter(|&word| self.granted.range(word..word + WORD).next().is_none()).collect()
    }
}

impl Memory for Heap<'_> {
    fn scope(&self) -> &Scope<'_> {
        self.scope
    }

    /// What has no value yet gets one.
    fn load(&mut self, place: &Place, purpose: Purpose, _: Moment) -> Option<i128> {
        if !self.cells.contains_key(&place.address) {
            let value = match place.ty {
                _ if purpose == Purpose::Target => self.allocate().into(),
                Type::Pointer(_) if self.random.bool() => self.allocate().into(),
                Type::Pointer(_) => 0,
                _ => *self.random.choice(self.numbers)?,
            };
            self.store(place, value);
        }
        Some(place.ty.wrap(self.cells[&place.address].value.into()))
    }

    fn claim(&mut self, place: &Place) {
        let end = place.address + self.scope.declarations.size_of(&place.ty);
        if let Some(slot) = slot_of(place.address).filter(|slot| self.supplied_slots().contains(slot)) {
            let block = &mut self.blocks[slot];
            *block = block.start.min(place.address)..block.end.max(end);
        }
    }

    fn nodes(&self, start: i64) -> Option<Vec<Place>> {
        self.lists.get(&start).cloned()
    }
}
