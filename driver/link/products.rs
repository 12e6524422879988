//! The store's index from objects and libraries to the compiles that went into them.
//!
//! Equal bytes can come from different sources: from two checkouts, or from before and after an edit of a comment. So
//! an entry lists several records, and the product's place and the sources on disk decide among them.

use super::binary::Binary;
use super::{Edit, LinkLine, Move, Origin};
use crate::store::{self, Digest, Shelf, Store};
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

const MOST_RECORDS: usize = 16;

/// One compile, as a part of a product.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Ingredient {
    /// Of its entry on [`Shelf::Compiled`].
    pub key: Digest,
    /// As it is now, after `moves`.
    pub origin: Origin,
    /// What has happened to the paths in the entry.
    pub moves: Vec<Move>,
    pub edits: Vec<Edit>,
    /// The identities of the findings that the compile had.
    pub printed: Vec<Digest>,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Record {
    #[serde(with = "store::path")]
    product: PathBuf,
    ingredients: Vec<Ingredient>,
}

impl Record {
    fn has_unchanged_sources(&self) -> bool {
        self.ingredients.iter().all(|ingredient| ingredient.origin.is_unchanged())
    }

    /// Follows the product to `file`.
    fn move_to(&mut self, file: &Path) {
        for ingredient in self.ingredients.iter_mut().filter(|_| self.product != file) {
            let change = ingredient.origin.find_move(file);
            if change != Move::default() {
                ingredient.origin = ingredient.origin.after(&change);
                ingredient.moves.push(change);
            }
        }
    }

    /// Whether `binary` lies where this product was written, or in an archive that could have taken it from there.
    fn is_in_place_of(&self, binary: &Binary) -> bool {
        match binary.member {
            None => self.product == binary.file,
            Some(_) => binary.file.parent().is_some_and(|directory| self.product.starts_with(directory)),
        }
    }
}

/// Notes that `product` has just been made from `ingredients`.
pub fn record(store: &Store, product: &Binary, ingredients: Vec<Ingredient>) {
    let record = Record { product: product.file.clone(), ingredients };
    for key in [product.contents].into_iter().chain(product.outline()) {
        store.exclusively(|| {
            let mut records: Vec<Record> = store.get(Shelf::Product, key).unwrap_or_default();
            // Equal outlines are weak evidence, so only the latest product of a path may be found by them.
            let is_superseded = |old: &Record| key != product.contents && old.product == record.product;
            records.retain(|old| *old != record && !is_superseded(old));
            records.insert(0, record.clone());
            records.truncate(MOST_RECORDS);
            store.put(Shelf::Product, key, &records);
        });
    }
}

/// The compiles that went into `binary`, as far as the store knows.
pub fn look_up(store: &Store, binary: &Binary) -> Vec<Ingredient> {
    let records = |key| store.get::<Vec<Record>>(Shelf::Product, key);
    let rewritten = || {
        let mut records = records(binary.outline()?)?;
        records.retain(|record| record.is_in_place_of(binary) && record.has_unchanged_sources());
        Some(records)
    };
    let mut records = records(binary.contents).or_else(rewritten).unwrap_or_default();
    let shared_depth = |record: &Record| record.product.iter().zip(&binary.file).take_while(|(a, b)| a == b).count();
    // The sort is stable, so among equally near ones the latest comes first.
    records.sort_by_key(|record| std::cmp::Reverse(shared_depth(record)));
    let has_choice = records.len() > 1;
    let mut fallback = None;
    for mut record in records {
        record.move_to(&binary.file);
        if !has_choice || record.has_unchanged_sources() {
            return record.ingredients;
        }
        fallback.get_or_insert(record.ingredients);
    }
    fallback.unwrap_or_default()
}

/// Whether the store may know an input of `line`. It reads no entry, so the wrapper can afford it at each link.
pub fn is_worth_analysing(store: &Store, line: &LinkLine) -> bool {
    let is_of_the_system = |path: &Path| path.starts_with("/usr/lib") || path.starts_with("/lib");
    let mut binaries =
        line.files().filter(|(path, _)| !is_of_the_system(path)).flat_map(|(path, _)| Binary::all_in(&path));
    binaries.any(|it| [it.contents].into_iter().chain(it.outline()).any(|key| store.has(Shelf::Product, key)))
}
