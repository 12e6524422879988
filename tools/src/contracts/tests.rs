//! Right and wrong contracts for one small file.

use super::*;
use serde_json::{Value, json};

const SOURCE: &str = "
#include <stdlib.h>
struct item { int value; struct item *next; };
int first(struct item *list) { return list->value; }
void bump(struct item *item) { item->value++; }
void drop(struct item *list) { while (list) { struct item *next = list->next; free(list); list = next; } }
struct item *make(void) { return calloc(1, sizeof(struct item)); }
";
const ANY_LIST: &str = "`list` leads to a possibly empty list of `struct item` linked by `next`";
const FILLED_LIST: &str = "`list` leads to a non-empty list of `struct item` linked by `next`";

fn function(name: &str, needs: Value, ensures: Value, frees: Value) -> Function {
    let contract = json!({ "needs": needs, "ensures": ensures, "frees": frees });
    serde_json::from_value(json!({ "name": name, "status": "proved", "contract_details": [contract] })).unwrap()
}

fn checked(functions: &[Function]) -> (Vec<String>, Coverage) {
    let scratch = tempfile::tempdir().unwrap();
    let (source, mut coverage) = (scratch.path().join("items.c"), Coverage::default());
    std::fs::write(&source, SOURCE).unwrap();
    let sanitizer = Sanitizer::new(scratch.path()).unwrap();
    (check(&Caller::new(&sanitizer).unwrap(), &source, functions, &mut coverage).unwrap(), coverage)
}

#[test]
fn right_contracts_pass() {
    let bumped = json!([["`item->value == old(item->value + 1)`"]]);
    let (breaches, coverage) = checked(&[
        function("first", json!([FILLED_LIST]), json!([["returns `old(list->value)`"]]), json!([])),
        function("bump", json!(["`item->value` is valid", "`item->value >= 40`"]), bumped, json!([])),
        function("drop", json!([ANY_LIST]), json!([[]]), json!(["any of the nodes of `list`"])),
        function("make", json!([]), json!([["returns `NULL`"], ["returns a new `struct item`"]]), json!([])),
    ]);
    assert_eq!(breaches, [""; 0]);
    assert!(coverage.contracts == 4 && coverage.unread.is_empty() && coverage.without_return == 0, "{coverage}");
}

#[test]
fn wrong_contracts_are_flagged() {
    let (valid, none) = (json!(["`item->value` is valid"]), json!([]));
    let (breaches, _) = checked(&[
        function("first", json!([ANY_LIST]), none.clone(), none.clone()),
        function("bump", json!(["`item->next` is valid"]), none.clone(), none.clone()),
        function("bump", valid.clone(), json!([["`item->value == old(item->value)`"]]), none.clone()),
        function("bump", valid, none.clone(), json!(["`item`"])),
        function("drop", json!([FILLED_LIST]), none.clone(), json!(["`list`"])),
        function("make", none.clone(), json!([["returns a new `struct item`"]]), none),
    ]);
    let expected = [
        "first, contract 1: the call fails with null-deref",
        "bump, contract 1: the call fails with use-after-poison",
        "bump, contract 1: no outcome holds, since these are false: `item->value == old(item->value)`",
        "bump, contract 1: it does not free `item`",
        "drop, contract 1: it frees a block that the contract does not name",
        "make, contract 1: no outcome holds, since these are false: returns a new `struct item`",
    ];
    assert_eq!(breaches, expected);
}

#[test]
fn phrases_without_a_meaning_are_shown() {
    let (breaches, coverage) = checked(&[
        function("first", json!(["`list` is sorted"]), json!([]), json!([])),
        function("bump", json!(["`item->value` is valid"]), json!([["`item->size == 1`"]]), json!([])),
    ]);
    assert_eq!(breaches, [""; 0]);
    assert_eq!(Vec::from_iter(&coverage.unread), ["`item->size == 1`", "`list` is sorted"]);
    assert_eq!((coverage.contracts, coverage.skipped.values().sum()), (1, 1));
}
