//! Judges a call that has returned by what its contract ensures and frees.

use super::address::slot_of;
use super::caller::{Block, Returned};
use super::evaluate::{Memory, Moment, Place, Purpose, Scope, Value};
use super::heap::Heap;
use super::phrase::{self, Description, Fact};
use super::types::{Type, WORD};
use crate::analyzer::Contract;
use std::collections::BTreeSet;

pub struct Call<'c> {
    pub heap: &'c Heap<'c>,
    pub returned: &'c Returned,
    pub result_type: &'c Type,
    /// Gathers the phrases that have no meaning here. They do not count against the contract.
    pub unread: &'c mut BTreeSet<String>,
}

impl Memory for Call<'_> {
    fn scope(&self) -> &Scope<'_> {
        self.heap.scope
    }

    fn load(&mut self, place: &Place, _: Purpose, moment: Moment) -> Option<i128> {
        let block = self.block(place.address, moment)?;
        let byte = |address: i64| {
            let offset = usize::try_from(address - block.start).ok()?;
            Some(block.words.get(offset / WORD as usize)?.to_le_bytes()[offset % WORD as usize])
        };
        let mut addresses = (place.address..place.address + self.scope().declarations.size_of(&place.ty)).rev();
        let number = addresses.try_fold(0, |number, address| Some(number << 8 | i128::from(byte(address)?)))?;
        Some(place.ty.wrap(number))
    }

    fn canonical(&self, number: i128) -> i128 {
        let block = self.block(number as i64, Moment::Entry);
        block.map_or(number, |block| number + i128::from(block.real - block.start))
    }

    fn nodes(&self, start: i64) -> Option<Vec<Place>> {
        self.heap.nodes(start)
    }
}

impl Call<'_> {
    /// The live block that holds `address`.
    fn block(&self, address: i64, moment: Moment) -> Option<&Block> {
        let blocks = if moment == Moment::Entry { &self.returned.before } else { &self.returned.after };
        blocks.get(slot_of(address)?)?.as_ref()
    }

    /// How the call breaks `contract`, if it does.
    pub fn breach(&mut self, contract: &Contract) -> Option<String> {
        self.wrong_release(&contract.frees).or_else(|| self.missing_outcome(&contract.ensures))
    }

    fn missing_outcome(&mut self, outcomes: &[Vec<String>]) -> Option<String> {
        let mut false_facts = Vec::new();
        for outcome in outcomes {
            let mut broken = outcome.clone();
            broken.retain(|text| self.is_false(text));
            false_facts.push(broken.into_iter().next());
        }
        let false_facts: Vec<String> = false_facts.into_iter().collect::<Option<_>>()?;
        (!outcomes.is_empty()).then(|| format!("no outcome holds, since these are false: {}", false_facts.join("; ")))
    }

    fn is_false(&mut self, text: &str) -> bool {
        let truth = phrase::fact(text).and_then(|fact| self.is_true(&fact));
        self.unread.extend(truth.is_none().then(|| text.to_owned()));
        truth == Some(false)
    }

    fn is_true(&mut self, fact: &Fact) -> Option<bool> {
        match fact {
            Fact::Holds(comparison) => self.holds(comparison, Moment::Return),
            Fact::Returns(description) => {
                let ty = self.result_type.clone();
                self.fits(&Value { number: ty.wrap(self.returned.result.into()), ty }, description)
            }
            Fact::Is(field, Description::Anything) => Some(!self.places(field, Moment::Return)?.is_empty()),
            Fact::Is(field, description) => {
                let values = self.values(field, Purpose::Value, Moment::Return)?;
                values.iter().try_fold(false, |found, value| Some(found | self.fits(value, description)?))
            }
            Fact::Zero { bytes, from } => {
                let starts = self.places(from, Moment::Return)?;
                let mut is_zero =
                    |address| self.load(&Place { address, ty: Type::CHAR }, Purpose::Value, Moment::Return) == Some(0);
                Some(starts.iter().any(|start| (start.address..start.address + bytes).all(&mut is_zero)))
            }
        }
    }

    fn fits(&mut self, value: &Value, description: &Description) -> Option<bool> {
        let address = value.number as i64;
        Some(match description {
            Description::Equal(other) => {
                self.values(other, Purpose::Value, Moment::Return)?.iter().any(|other| self.are_equal(value, other))
            }
            Description::New { may_be_null, .. } if address == 0 => *may_be_null,
            Description::New { is_inside, .. } => {
                let block =
                    self.block(address, Moment::Return).filter(|_| self.block(address, Moment::Entry).is_none());
                block.is_some_and(|block| *is_inside || block.start == address)
            }
            Description::Freed => address != 0 && self.block(address, Moment::Return).is_none(),
            Description::Within(range) => range.contains(&value.number),
            Description::Anything => true,
        })
    }

    fn wrong_release(&mut self, phrases: &[String]) -> Option<String> {
        let is_freed = |slot: &usize| self.returned.after.get(*slot).is_none_or(Option::is_none);
        let freed: BTreeSet<usize> = self.heap.supplied_slots().filter(is_freed).collect();
        let mut unnamed = freed.clone();
        for text in phrases {
            let release = phrase::release(text);
            let blocks =
                release.as_ref().and_then(|release| self.values(&release.block, Purpose::Value, Moment::Entry));
            let Some((release, blocks)) = release.zip(blocks) else {
                self.unread.insert(text.clone());
                unnamed.clear();
                continue;
            };
            let named: BTreeSet<usize> = blocks.iter().filter_map(|block| slot_of(block.number as i64)).collect();
            if release.is_certain && !named.is_empty() && named.is_disjoint(&freed) {
                return Some(format!("it does not free {text}"));
            }
            unnamed.retain(|slot| !named.contains(slot));
        }
        (!unnamed.is_empty()).then(|| "it frees a block that the contract does not name".to_owned())
    }
}
