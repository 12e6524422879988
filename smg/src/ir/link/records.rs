//! Finds the records of several modules that are the same type.
//!
//! Records refer to each other in cycles, so this is partition refinement: start with those that look alike, and
//! split a class for as long as its members refer to different classes.

use super::numbering::Numbering;
use crate::ir::{Module, RecordId, Type, TypeId};
use rustc_hash::FxHashMap;

/// The class of each record of each module, and the number of classes.
pub fn classes(modules: &[Module]) -> (Vec<Vec<RecordId>>, usize) {
    let (mut looks, mut shapes) = (Numbering::new(), Numbering::new());
    let (mut records, mut classes, mut references) = (Vec::new(), Vec::new(), Vec::<Vec<usize>>::new());
    for module in modules {
        let first = records.len();
        // For each type: its shape with all records taken as one, and the record at the bottom of it.
        let mut types: Vec<(TypeId, Option<usize>)> = Vec::new();
        for ty in &module.types {
            let (shape, record) = match *ty {
                Type::Pointer { to, to_const } => {
                    (Type::Pointer { to: types[to.index()].0, to_const }, types[to.index()].1)
                }
                Type::Array { of, count } => (Type::Array { of: types[of.index()].0, count }, types[of.index()].1),
                Type::Record(record) => (Type::Record(RecordId(0)), Some(first + record.index())),
                _ => (ty.clone(), None),
            };
            types.push((TypeId::new(shapes.number(shape)), record));
        }
        for record in &module.records {
            let members: Vec<_> =
                record.members.iter().map(|it| (&it.name, it.offset, types[it.ty.index()].0)).collect();
            classes.push(looks.number((&record.name, record.bytes, record.is_union, members)));
            references.push(record.members.iter().filter_map(|member| types[member.ty.index()].1).collect());
            records.push(record);
        }
    }

    // An incomplete record is the complete one of its name, unless there are several that differ.
    let mut completions: FxHashMap<&str, Option<usize>> = FxHashMap::default();
    for (index, record) in records.iter().enumerate().filter(|(_, record)| record.bytes.is_some()) {
        let known = completions.entry(&record.name).or_insert(Some(index));
        *known = known.filter(|&other| classes[other] == classes[index]);
    }
    let complete = |index: usize| match records[index] {
        record if record.bytes.is_none() => completions.get(record.name.as_str()).copied().flatten().unwrap_or(index),
        _ => index,
    };
    let stand_ins: Vec<usize> = (0..records.len()).map(complete).collect();

    let mut count = 0;
    loop {
        let mut finer = Numbering::new();
        let class = |index: &usize| classes[stand_ins[*index]];
        let signature = |index: &usize| (class(index), references[*index].iter().map(class).collect::<Vec<_>>());
        classes = stand_ins.iter().map(|index| finer.number(signature(index))).collect();
        if std::mem::replace(&mut count, finer.count()) == count {
            break;
        }
    }
    let mut classes = classes.into_iter().map(RecordId::new);
    (modules.iter().map(|module| classes.by_ref().take(module.records.len()).collect()).collect(), count)
}
