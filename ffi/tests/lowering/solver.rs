//! Z3 works beside clang, and is loaded only when it is needed.

use smg::num::Sym;
use smg::num::smt::{Answer, Problem, check};

#[test]
fn z3_loads_at_its_first_call() {
    let is_loaded = |library| std::fs::read_to_string("/proc/self/maps").unwrap().contains(library);
    crate::lower("int x;");
    // A shared LLVM may bring Z3 with it.
    assert!(!is_loaded("libz3") || is_loaded("libLLVM") || !cfg!(lazy_z3));
    // Two numbers that are at least zero have no negative sum.
    let (x, y): (smg::num::Term, smg::num::Term) = (Sym(0).into(), Sym(1).into());
    let negative_sum = &-&(&x + &y) - 1;
    assert!(matches!(check(&Problem { nonnegative: vec![x, y, negative_sum], ..Problem::default() }), Answer::Unsat));
    assert!(is_loaded("libz3"));
}
