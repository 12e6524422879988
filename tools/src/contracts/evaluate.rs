//! The values of expressions, in a heap that is being built or one that a call has left.
//!
//! An expression has many values if it speaks of each node or element, and none if it follows NULL.
//! `None` means that it makes no sense for the declared types.

use super::address::start_of_slot;
use super::expression::{Comparison, Expression, Relation};
use super::types::{Declarations, Type, Variable, WORD};

#[derive(Clone)]
pub struct Place {
    pub address: i64,
    pub ty: Type,
}

#[derive(Clone)]
pub struct Value {
    pub number: i128,
    pub ty: Type,
}

/// Why a variable or field is read.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    Value,
    /// To follow the pointer that it holds.
    Target,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Moment {
    Entry,
    Return,
}

impl Place {
    pub fn pointer(self) -> Value {
        Value { number: self.address.into(), ty: self.ty.pointer() }
    }
}

impl Value {
    fn target(&self) -> Option<Place> {
        Some(Place { address: self.number as i64, ty: self.ty.pointee()?.clone() })
    }
}

/// The names that a function's contract may use.
pub struct Scope<'d> {
    pub declarations: &'d Declarations,
    pub parameters: &'d [Variable],
}

impl Scope<'_> {
    /// The arguments fill the first slot, and each global has one after it.
    fn variable(&self, name: &str) -> Option<Place> {
        let parameters = self.parameters.iter().zip((start_of_slot(0)..).step_by(WORD as usize));
        let globals = self.declarations.globals.iter().zip((1..).map(start_of_slot));
        let (variable, address) = parameters.chain(globals).find(|(variable, _)| variable.name == name)?;
        Some(Place { address, ty: variable.ty.clone() })
    }

    pub fn member(&self, record: &Place, path: &str) -> Option<Place> {
        let member = self.declarations.member(&record.ty, path)?;
        Some(Place { address: record.address + member.offset, ty: member.ty })
    }

    fn element(&self, first: &Place, index: i64) -> Place {
        Place { address: first.address + index * self.declarations.size_of(&first.ty), ty: first.ty.clone() }
    }

    pub fn elements(&self, first: &Place, count: Option<i64>) -> Vec<Place> {
        (0..count.unwrap_or(self.ample_count(&first.ty))).map(|index| self.element(first, index)).collect()
    }

    /// How many elements an array is given when the words leave that open.
    pub fn ample_count(&self, element: &Type) -> i64 {
        if self.declarations.size_of(element) == 1 { 64 } else { 8 }
    }
}

pub trait Memory {
    fn scope(&self) -> &Scope<'_>;

    /// `None` if there is no such memory.
    fn load(&mut self, place: &Place, purpose: Purpose, moment: Moment) -> Option<i128>;

    /// Notes that the words take there to be an object here.
    fn claim(&mut self, _: &Place) {}

    /// One form for a number that may be an address just outside a block, which is not translated.
    fn canonical(&self, number: i128) -> i128 {
        number
    }

    /// Whether `right` gives `left` when it is assigned to a variable of that type.
    fn are_equal(&self, left: &Value, right: &Value) -> bool {
        left.ty.wrap(self.canonical(left.number)) == left.ty.wrap(self.canonical(right.number))
    }

    /// The nodes of the list that starts at this address.
    fn nodes(&self, start: i64) -> Option<Vec<Place>>;

    fn places(&mut self, expression: &Expression, moment: Moment) -> Option<Vec<Place>> {
        match expression {
            Expression::Name(name) => Some(vec![self.scope().variable(name)?]),
            Expression::Target(pointer) => self.targets(pointer, Purpose::Target, moment),
            Expression::Member(record, name) => {
                self.places(record, moment)?.iter().map(|record| self.scope().member(record, name)).collect()
            }
            Expression::Element(array, index) => self.elements(array, *index, moment),
            _ => None,
        }
    }

    /// What a pointer points to, where it is not NULL.
    fn targets(&mut self, pointer: &Expression, purpose: Purpose, moment: Moment) -> Option<Vec<Place>> {
        let pointers = self.values(pointer, purpose, moment)?.into_iter().filter(|value| value.number != 0);
        let targets: Vec<Place> = pointers.map(|pointer| pointer.target()).collect::<Option<_>>()?;
        targets.iter().for_each(|target| self.claim(target));
        Some(targets)
    }

    /// As `places`, but a member of what NULL points to has an address too.
    fn addresses(&mut self, expression: &Expression, moment: Moment) -> Option<Vec<Place>> {
        match expression {
            Expression::Target(pointer) => {
                let pointers = self.values(pointer, Purpose::Target, moment)?;
                pointers.iter().map(Value::target).collect()
            }
            Expression::Member(record, name) => {
                self.addresses(record, moment)?.iter().map(|record| self.scope().member(record, name)).collect()
            }
            _ => self.places(expression, moment),
        }
    }

    fn elements(&mut self, array: &Expression, index: Option<i64>, moment: Moment) -> Option<Vec<Place>> {
        let declared = self.places(array, moment).unwrap_or_default();
        let is_array = declared.iter().any(|place| matches!(place.ty, Type::Array { .. }));
        let arrays = if is_array { declared } else { self.targets(array, Purpose::Target, moment)? };
        let mut elements = Vec::new();
        for array in arrays {
            let (ty, count) = match array.ty {
                Type::Array { of, count } if is_array => (Type::clone(&of), count),
                Type::Void => (Type::CHAR, None),
                ty => (ty, None),
            };
            let first = Place { address: array.address, ty };
            match index {
                Some(index) => elements.push(self.scope().element(&first, index)),
                None => elements.extend(self.scope().elements(&first, count)),
            }
        }
        elements.iter().for_each(|element| self.claim(element));
        Some(elements)
    }

    fn values(&mut self, expression: &Expression, purpose: Purpose, moment: Moment) -> Option<Vec<Value>> {
        let pointers = |places: Vec<Place>| places.into_iter().map(Place::pointer).collect();
        match expression {
            Expression::Constant(number) => Some(vec![Value { number: *number, ty: Type::LONG }]),
            Expression::Old(inner) => self.values(inner, purpose, Moment::Entry),
            Expression::Address(inner) => self.addresses(inner, moment).map(pointers),
            Expression::Each(list) => {
                let starts = self.places(list, moment)?;
                let lists: Vec<_> = starts.iter().map(|start| self.nodes(start.address)).collect::<Option<_>>()?;
                Some(pointers(lists.concat()))
            }
            Expression::Container { link, record, member } => {
                let ty = self.scope().declarations.named(record)?;
                let offset = self.scope().declarations.member(&ty, member)?.offset;
                let links = self.values(link, purpose, moment)?.into_iter().filter(|link| link.number != 0);
                Some(
                    links
                        .map(|link| Place { address: link.number as i64 - offset, ty: ty.clone() }.pointer())
                        .collect(),
                )
            }
            Expression::Cast(pointee, inner) => {
                let ty = self.scope().declarations.named(pointee)?.pointer();
                let values = self.values(inner, Purpose::Target, moment)?.into_iter();
                Some(values.map(|value| Value { ty: ty.clone(), ..value }).collect())
            }
            Expression::Multiple(factor, inner) => {
                let values = self.values(inner, purpose, moment)?.into_iter();
                Some(values.map(|value| Value { number: value.number.wrapping_mul(*factor), ..value }).collect())
            }
            Expression::Sum(left, right) => {
                let (lefts, rights) = (self.values(left, purpose, moment)?, self.values(right, purpose, moment)?);
                let sum = |left: &Value, right: &Value| Value { number: left.number + right.number, ..left.clone() };
                Some(lefts.iter().flat_map(|left| rights.iter().map(move |right| sum(left, right))).collect())
            }
            _ => {
                let places = self.places(expression, moment)?;
                places.iter().all(|place| place.ty.is_scalar()).then_some(())?;
                let load = |place: Place| Some(Value { number: self.load(&place, purpose, moment)?, ty: place.ty });
                Some(places.into_iter().filter_map(load).collect())
            }
        }
    }

    /// Whether `comparison` holds, of some element if it speaks of many.
    fn holds(&mut self, comparison: &Comparison, moment: Moment) -> Option<bool> {
        let lefts = self.values(&comparison.left, Purpose::Value, moment)?;
        let rights = self.values(&comparison.right, Purpose::Value, moment)?;
        let holds = |left: &Value, right: &Value| match comparison.relation {
            Relation::Equal => self.are_equal(left, right),
            Relation::Unequal => !self.are_equal(left, right),
            Relation::AtLeast => left.number >= right.number,
            Relation::AtMost => left.number <= right.number,
        };
        Some(lefts.iter().any(|left| rights.iter().any(|right| holds(left, right))))
    }
}
