//! Random list programs, against plain execution: a proof admits no fault, and a finding's replay has one.
//!
//! A program is a sequence of correct list operations, in which a few statements are then changed.

use crate::{for_seeds, pick};
use fastrand::Rng;
use smg::options::Options;
use smg::report::{Certainty, Kind, MemoryVerdict};
use std::collections::BTreeSet;

/// Two lists and two temporaries, and a register that stays NULL.
type Var = usize;
const T: Var = 2;
const U: Var = 3;
const NIL: Var = 4;

/// The fields of a node.
const NEXT: usize = 0;
const DATA: usize = 1;

#[derive(Clone, Copy, Debug)]
enum Test {
    Any,
    Differ(Var, Var),
}

#[derive(Clone, Debug)]
enum Statement {
    New(Var),
    Free(Var),
    Copy(Var, Var),
    Load(Var, Var, usize),
    Store(Var, usize, Var),
    If(Test, Vec<Statement>),
    While(Test, Vec<Statement>),
}

use Statement::{Copy, Free, If, Load, New, Store, While};

fn some(var: Var) -> Test {
    Test::Differ(var, NIL)
}

fn pop(list: Var) -> Vec<Statement> {
    vec![Load(T, list, DATA), Free(T), Load(T, list, NEXT), Free(list), Copy(list, T)]
}

fn operation(rng: &mut Rng) -> Vec<Statement> {
    let (a, b) = pick(rng, &[(0, 1), (1, 0)]);
    let push = vec![New(T), Store(T, NEXT, a), Copy(a, T)];
    let transfer = vec![Copy(T, a), Load(a, a, NEXT), Store(T, NEXT, b), Copy(b, T)];
    let at_some_node = |body| {
        let advance = While(Test::Any, vec![If(some(T), vec![Load(T, T, NEXT)])]);
        vec![Copy(T, a), advance, If(some(T), body)]
    };
    match rng.u8(..11) {
        0..2 => vec![While(Test::Any, push)],
        2 => push,
        3 => vec![If(some(a), pop(a))],
        4 => vec![While(some(a), transfer)],
        5 => vec![While(Test::Any, vec![If(some(a), transfer)])],
        6 => at_some_node(vec![Load(U, T, DATA), Free(U), New(U), Store(T, DATA, U)]),
        7 => at_some_node(vec![Load(U, T, NEXT), Store(T, NEXT, b), Copy(b, U)]),
        8 => {
            let cut = vec![Copy(b, U), Load(U, U, NEXT), Store(T, NEXT, U), Store(b, NEXT, NIL)];
            [vec![While(some(b), pop(b))], at_some_node(vec![Load(U, T, NEXT), If(some(U), cut)])].concat()
        }
        9 => {
            let to_last = While(some(U), vec![Copy(T, U), Load(U, U, NEXT)]);
            vec![If(some(a), vec![Copy(U, a), to_last, Store(T, NEXT, b), Copy(b, NIL)])]
        }
        _ => vec![While(Test::Any, [push, vec![New(U), Store(a, DATA, U)]].concat())],
    }
}

/// Drops a statement, a test or the meaning of an operand.
fn mutate(rng: &mut Rng, body: &mut Vec<Statement>) {
    if body.is_empty() {
        return;
    }
    let (index, var) = (rng.usize(..body.len()), rng.usize(..NIL));
    match (&mut body[index], rng.u8(..6)) {
        (If(_, inner) | While(_, inner), 1..) => mutate(rng, inner),
        (If(test, _) | While(test, _), _) => *test = pick(rng, &[Test::Any, Test::Differ(var, T)]),
        (Free(old) | Copy(_, old) | Load(_, old, _) | Store(_, _, old), ..3) => *old = var,
        (_, 3) if index > 0 => body.swap(index - 1, index),
        _ => drop(body.remove(index)),
    }
}

fn program(rng: &mut Rng) -> Vec<Statement> {
    let mut body: Vec<Statement> = (0..rng.u8(2..=5)).flat_map(|_| operation(rng)).collect();
    body.extend([0, 1].map(|list| While(some(list), pop(list))));
    (0..rng.u8(..3)).for_each(|_| mutate(rng, &mut body));
    body
}

fn lower(body: &[Statement], lines: &mut Vec<String>) {
    for statement in body {
        let n = lines.len();
        lines.push(match *statement {
            New(var) => format!("%v{var} = call @calloc(1, 16)"),
            Free(var) => format!("call @free(%v{var})"),
            Copy(to, from) => format!("%v{to} = %v{from}"),
            Load(to, node, field) => format!("%v{to} = load [%v{node}, {}]", field * 8),
            Store(node, field, from) => format!("store [%v{node}, {}], %v{from}", field * 8),
            If(test, _) | While(test, _) => {
                let test = match test {
                    Test::Any => format!("%input{n}: i32 = call @__VERIFIER_nondet_int()\n%test{n} = ne %input{n}, 0"),
                    Test::Differ(left, right) => format!("%test{n} = ne %v{left}, %v{right}"),
                };
                format!("jump test{n}\ntest{n}:\n{test}\nbranch %test{n}, body{n}, after{n}\nbody{n}:")
            }
        });
        if let If(_, inner) | While(_, inner) = statement {
            lower(inner, lines);
            lines.push(format!("jump {}{n}\nafter{n}:", if matches!(statement, If(..)) { "after" } else { "test" }));
        }
    }
}

fn to_text(body: &[Statement]) -> String {
    let mut lines: Vec<String> = (0..=NIL).map(|var| format!("%v{var}: ptr = 0")).collect();
    lower(body, &mut lines);
    format!("{}func @main() {{\n{}\nreturn\n}}", crate::verdicts::LIBRARY, lines.join("\n"))
}

/// One run. A pointer is the index of a node, and a freed node is `None`.
struct Run<'a> {
    vars: [Option<usize>; NIL + 1],
    nodes: Vec<Option<[Option<usize>; 2]>>,
    inputs: &'a mut dyn FnMut() -> bool,
    fuel: u32,
    faults: BTreeSet<Kind>,
}

impl Run<'_> {
    /// The kinds of the faults on the path that `inputs` choose.
    fn faults(body: &[Statement], inputs: &mut dyn FnMut() -> bool) -> BTreeSet<Kind> {
        let mut run = Run { vars: [None; NIL + 1], nodes: Vec::new(), inputs, fuel: 2000, faults: BTreeSet::new() };
        if run.block(body).is_some() {
            run.vars = [None; NIL + 1];
        }
        let (mut waiting, mut lost): (Vec<usize>, _) = (run.vars.into_iter().flatten().collect(), run.nodes);
        while let Some(node) = waiting.pop() {
            waiting.extend(lost[node].take().into_iter().flatten().flatten());
        }
        run.faults.extend(lost.iter().any(Option::is_some).then_some(Kind::Leak));
        run.faults
    }

    fn node(&mut self, var: Var) -> Option<&mut [Option<usize>; 2]> {
        let node = self.vars[var].map(|node| self.nodes[node].as_mut());
        match node {
            None => self.faults.insert(Kind::NullDeref),
            Some(None) => self.faults.insert(Kind::UseAfterFree),
            Some(node) => return node,
        };
        None
    }

    fn test(&mut self, test: Test) -> Option<bool> {
        self.fuel = self.fuel.checked_sub(1)?;
        Some(match test {
            Test::Any => (self.inputs)(),
            Test::Differ(left, right) => self.vars[left] != self.vars[right],
        })
    }

    /// `None` if the run stops early.
    fn block(&mut self, body: &[Statement]) -> Option<()> {
        for statement in body {
            match *statement {
                New(var) => {
                    self.vars[var] = Some(self.nodes.len());
                    self.nodes.push(Some([None; 2]));
                }
                Free(var) => {
                    let was_freed = self.vars[var].is_some_and(|node| self.nodes[node].take().is_none());
                    self.faults.extend(was_freed.then_some(Kind::DoubleFree));
                }
                Copy(to, from) => self.vars[to] = self.vars[from],
                Load(to, node, field) => self.vars[to] = self.node(node)?[field],
                Store(node, field, from) => self.node(node)?[field] = self.vars[from],
                If(test, ref inner) => {
                    if self.test(test)? {
                        self.block(inner)?;
                    }
                }
                While(test, ref inner) => {
                    while self.test(test)? {
                        self.block(inner)?;
                    }
                }
            }
        }
        Some(())
    }
}

#[test]
fn proofs_and_findings_agree_with_execution() {
    let (mut proofs, mut findings) = (0, 0);
    for_seeds(150, |rng| {
        let body = program(rng);
        let text = to_text(&body);
        let module = smg::ir::parse(&text).unwrap_or_else(|error| panic!("{error} in {text}"));
        let options = Options { assume_alloc_succeeds: true, budget_percent: 10, ..crate::verdicts::closed() };
        let analysis = smg::analyse(&module, &options);
        assert!(!analysis.reason.iter().any(|reason| reason.contains("internal")), "{:?}: {body:?}", analysis.reason);
        if analysis.memory == MemoryVerdict::Safe {
            proofs += 1;
            for _ in 0..200 {
                let faults = Run::faults(&body, &mut || rng.u8(..3) > 0);
                assert!(faults.is_empty(), "{faults:?} despite a proof: {body:?}");
            }
        }
        for finding in analysis.findings.iter().filter(|it| it.certainty == Certainty::Definite && it.kind.is_memory())
        {
            findings += 1;
            let mut inputs = finding.replay.iter().flat_map(|replay| &replay.inputs).map(|input| input.1 != 0);
            let faults = Run::faults(&body, &mut || inputs.next().unwrap_or(false));
            assert!(faults.contains(&finding.kind), "the replay has only {faults:?}: {finding:?} in {body:?}");
        }
    });
    assert!(proofs >= 40 && findings >= 40, "only {proofs} proofs and {findings} findings");
}
