//! Makes heaps that meet a precondition.

use super::address::start_of_slot;
use super::evaluate::{Memory, Moment, Place, Purpose, Scope};
use super::expression::{Comparison, Expression, Relation};
use super::heap::Heap;
use super::phrase::{self, Need, Target};
use super::types::{Type, WORD};
use std::rc::Rc;

const ATTEMPTS: usize = 200;

/// A phrase that has no meaning here.
pub struct Unread<'p>(pub &'p str);

pub struct Precondition<'p> {
    /// Equalities come first, since they say which pointers need no block of their own.
    needs: Vec<(&'p str, Need)>,
    numbers: Vec<i128>,
}

fn equality(need: &Need) -> Option<&Comparison> {
    if let Need::Holds(comparison @ Comparison { relation: Relation::Equal, .. }) = need {
        Some(comparison)
    } else {
        None
    }
}

/// Whether the need leaves it to the caller to know how far the function goes.
fn limits_numbers(need: &Need) -> bool {
    match need {
        Need::BoundedInputs | Need::Points { target: Target::Buffer, .. } => true,
        Need::List(list) => list.is_long_enough,
        _ => false,
    }
}

impl<'p> Precondition<'p> {
    pub fn read(phrases: &'p [String]) -> Result<Precondition<'p>, Unread<'p>> {
        let read = |text: &'p String| Ok((text.as_str(), phrase::need(text).ok_or(Unread(text))?));
        let mut needs: Vec<(&str, Need)> = phrases.iter().map(read).collect::<Result<_, _>>()?;
        needs.sort_by_key(|(_, need)| equality(need).is_none());
        let mut numbers = vec![0, 1, 2, 3];
        if !needs.iter().any(|(text, need)| limits_numbers(need) || text.contains("[...]")) {
            numbers.extend([-1, 5, 9]);
        }
        let words = phrases.iter().flat_map(|text| text.split([' ', '`']));
        let stated: Vec<i128> = words.filter_map(|word| word.parse().ok()).collect();
        if needs.iter().any(|(_, need)| matches!(need, Need::Holds(_))) {
            numbers.extend(stated.iter().flat_map(|&number| [number, number + 1]));
        }
        Ok(Precondition { needs, numbers })
    }

    /// Whether the sanitizer's `fault` may mean that the heap was not as ample as the words ask.
    pub fn excuses(&self, fault: &str) -> bool {
        self.needs.iter().filter(|(_, need)| limits_numbers(need)).any(|(_, need)| match need {
            Need::List(_) => fault == "null-deref",
            _ => ["buffer-", "wild-", "negative-size"].iter().any(|overrun| fault.contains(overrun)),
        })
    }

    /// A heap that meets it, if chance finds one.
    pub fn heap<'s>(&'s self, scope: &'s Scope<'s>, seed: u64) -> Result<Option<Heap<'s>>, Unread<'p>> {
        let mut random = fastrand::Rng::with_seed(seed);
        for _ in 0..ATTEMPTS {
            let mut heap = Heap::new(scope, &self.numbers, random.fork());
            for (text, need) in &self.needs {
                heap.meet(need).ok_or(Unread(text))?;
            }
            let mut is_met = true;
            for (text, need) in &self.needs {
                if let Need::Holds(comparison) = need {
                    is_met &= heap.holds(comparison, Moment::Entry).ok_or(Unread(text))?;
                }
            }
            if is_met && heap.is_possible() {
                heap.choose_arguments();
                return Ok(Some(heap));
            }
        }
        Ok(None)
    }
}

impl Heap<'_> {
    fn choose_arguments(&mut self) {
        for (parameter, address) in self.scope.parameters.iter().zip((start_of_slot(0)..).step_by(WORD as usize)) {
            self.choose_numbers(&Place { address, ty: parameter.ty.clone() });
        }
    }

    fn meet(&mut self, need: &Need) -> Option<()> {
        match need {
            Need::Holds(_) => equality(need).map_or(Some(()), |equality| self.assign(equality)),
            // The last lie deepest, and show which numbers are followed as addresses.
            Need::Valid(fields) => fields.iter().rev().try_for_each(|field| self.grant_all(field)),
            Need::Points { pointer, may_be_null, target } => {
                let purpose = if *may_be_null { Purpose::Value } else { Purpose::Target };
                let places = self.targets(pointer, purpose, Moment::Entry)?;
                places.into_iter().try_for_each(|place| self.furnish(place, target))
            }
            Need::List(list) => self.add_list(list),
            Need::BoundedInputs => Some(()),
        }
    }

    fn assign(&mut self, equality: &Comparison) -> Option<()> {
        for place in self.places(&equality.left, Moment::Entry)? {
            let purpose = if place.ty.pointee().is_some() { Purpose::Target } else { Purpose::Value };
            if let Some(value) = self.values(&equality.right, purpose, Moment::Entry)?.pop() {
                self.store(&place, value.number);
            }
        }
        Some(())
    }

    fn grant_all(&mut self, field: &Expression) -> Option<()> {
        self.places(field, Moment::Entry)?.iter().for_each(|place| self.grant(place));
        Some(())
    }

    /// Makes `place` what `target` says.
    fn furnish(&mut self, place: Place, target: &Target) -> Option<()> {
        let array = |of: Type, count| Place { address: place.address, ty: Type::Array { of: Rc::new(of), count } };
        match target {
            // Every supplied block is one. That no other is freed is checked on return.
            Target::HeapBlock => {}
            Target::Buffer => {
                let element = if place.ty == Type::Void { Type::CHAR } else { place.ty.clone() };
                self.grant(&array(element.clone(), Some(self.scope.ample_count(&element))));
            }
            Target::Bytes(bytes) => self.grant(&array(Type::Other, Some(*bytes))),
            Target::NullLink => self.store_pointer(place.address, 0),
            Target::Record { name, link, fields } => {
                let declarations = self.scope.declarations;
                let ty = declarations.types.get(name)?;
                let offset = link.as_ref().map_or(Some(0), |link| Some(declarations.member(ty, link)?.offset))?;
                let record = Place { address: place.address - offset, ty: ty.clone() };
                self.claim(&record);
                fields.iter().try_for_each(|path| self.grant_part(&record, path))?;
            }
        }
        Some(())
    }

    /// Grants the part of `whole` at `path`, such as `buckets[...].first`.
    fn grant_part(&mut self, whole: &Place, path: &str) -> Option<()> {
        let (members, rest) = path.split_once("[...]").map_or((path, None), |(members, rest)| (members, Some(rest)));
        let part = match members.trim_start_matches('.') {
            "" => whole.clone(),
            members => self.scope.member(whole, members)?,
        };
        let Some(rest) = rest else {
            self.grant(&part);
            return Some(());
        };
        let Type::Array { of, count } = &part.ty else { return None };
        let elements = self.scope.elements(&Place { ty: Type::clone(of), address: part.address }, *count);
        elements.iter().try_for_each(|element| self.grant_part(element, rest))
    }
}
