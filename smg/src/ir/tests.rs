use super::*;

const EVERYTHING: &str = r#"target 32 big
file "a.c" main
file "caf\c3\a9.h" header
record #job "struct job" size 12 {0: next <*#job>, 4: "" <#_>, 8: tag <[u8 x 4]>}
record #_ "" union size 4 {0: run <*fn>, 0: weight <other4>}
global @first <#job> size 12 align 4 static = {0: @first+4, 4: @main, 8: data 1 "a\22\00"} at 2:1..6
global @_ "" size 8 align 4 const static = {0: i16 -2, 4: unknown 4}
global @names <[*const s8]> align 4
func @take(%1: ptr <*void> nonnull, ...) -> ptr malloc deallocator "drop" alloc_size 0 ownership_takes "pool" 0

func @main(%n: i32 <s32>) -> i32, ptr <s32> static weak at 1/3:5..4:2 {
b0:
  %1: ptr "&job" <*#job> = local 12 * %n align 4 "job" <#job> at 5:3..9
  %p: ptr = load volatile [%1, 0 #job->next]
  store bytes4 [%p, 4 #job->1], uninit
  %2: i32 = add nsw %n, -1
  %3: i1 = slt i32 %2, 0
  %4: i64 = convert signed i32 %2
  %p.1: ptr = offset %p, -4, %2 * 12
  %p = select %3, @first-4, 0
  copy %p, %p.1, 12
  %5: ptr = call @take(%p, @main)
  %6: bytes8 = opaque(%4)
  %7: i8, %8: i8 = foreign "assembly"(%5)
  unsupported "magic"
  end %1
  branch %3, b1, b2
b1:
  switch i8 %7 {-1: b1, 2: b3} b2
b2:
  choose(b3, b4)
b3:
  return %n, 0 at 9:1..2
b4:
  unreachable
}
"#;

#[test]
fn every_construct_survives_printing() {
    assert_eq!(parse(EVERYTHING).unwrap().to_string(), EVERYTHING);
}

#[test]
fn details_left_out_are_inferred() {
    let module = parse(
        "func @length(%list) -> i32 {
           %n: i32 = 0
           jump test
         test:
           %1 = ne %list, null   ; a comment
           branch %1, step, done
         step:
           %list = load [%list #node->next]
           %2 = add %n, 1
           call @visit(%list)
           jump test
         done:
           return %n
         }
         record #node size 16 {8: next <*#node>}",
    );
    let text = module.unwrap().to_string();
    for line in [
        "file \"<ir>\" main",
        "record #node \"struct node\"",
        "%1: i1 = ne ptr %list, 0 at 5:1..2",
        "load [%list, 8 #node->next]",
        "%2: i32 = add %n, 1",
        "func @visit()",
    ] {
        assert!(text.contains(line), "{line} is not in {text}");
    }
}

#[test]
fn faults_are_named() {
    for (body, fault) in [
        ("jump nowhere", "line 1: no block is called nowhere"),
        ("%1 = load [@g]\nreturn", "line 2: @g is not declared"),
        ("%1 = 0", "no terminator"),
        ("return\nreturn", "line 3: expected a label"),
        ("start:\njump start", "the first block has a predecessor"),
        ("return 1", "the wrong number of results"),
        ("branch %p, a, a\na:\nreturn", "end of b0: an operand is no i1"),
        ("%1: i8 = 200\nreturn", "b0, instruction 0: an operand is no i8"),
        ("%1: i0 = 0\nreturn", "an impossible width"),
        ("store [%q], 0\nreturn", "a register is never written"),
        ("switch i8 0 {1: a, 1: a} a\na:\nreturn", "a case repeats"),
    ] {
        let error = parse(&format!("func @f(%p) {{\n{body}\n}}")).unwrap_err().to_string();
        assert!(error.contains(fault), "{body}: {error}");
    }
    let overlapping = parse("global @g size 8 = {0: i32 1, 2: i32 1}").unwrap_err();
    assert_eq!(overlapping.to_string(), "global 'g': the initial parts overlap or are out of order");
}

#[test]
fn damaged_text_is_rejected_or_still_round_trips() {
    for at in 0..EVERYTHING.len() {
        let (before, after) = (&EVERYTHING[..at], &EVERYTHING[at + 1..]);
        for text in
            [before.to_owned(), format!("{before}{after}"), format!("{before}é{after}"), format!("{before}99{after}")]
        {
            if let Ok(module) = parse(&text) {
                let printed = module.to_string();
                assert_eq!(parse(&printed).map(|again| again.to_string()).as_ref(), Ok(&printed));
            }
        }
    }
    assert!(parse(&format!("global @g <{}void>", "*".repeat(1 << 20))).is_err());
}

fn linked(texts: &[&str]) -> Module {
    let mut modules = link(texts.iter().map(|text| parse(text).unwrap()).collect());
    assert_eq!(modules.len(), 1);
    assert_eq!(verify(&modules[0]), Ok(()));
    modules.remove(0)
}

/// What the first instruction of the function `caller` calls.
fn callee<'a>(module: &'a Module, caller: &str) -> &'a Function {
    let caller = module.functions.iter().find(|function| function.name == caller).unwrap();
    let Op::Call { callee: Operand::Func(id), .. } = caller.blocks[0].instrs[0].op else { panic!("no call") };
    &module.functions[id]
}

fn calling(caller: &str) -> String {
    format!("func @{caller}() {{\ncall @f()\nreturn\n}}\n")
}

fn returning(attributes: &str, value: i64) -> String {
    format!("func @f() -> i32 {attributes} {{\nreturn {value}\n}}\n")
}

fn result(function: &Function) -> Option<Operand> {
    function.blocks.first().map(|block| block.end.operands()[0])
}

#[test]
fn declarations_resolve_to_the_strongest_public_definition() {
    let weak = returning("weak", 1) + &calling("b");
    let private = returning("static", 2) + &calling("c");
    let module = linked(&[&calling("a"), &weak, &private, &returning("", 3)]);
    assert_eq!(["a", "b", "c"].map(|name| result(callee(&module, name))), [3, 3, 2].map(|n| Some(Operand::Int(n))));
    assert_eq!(module.functions.len(), 5);
}

#[test]
fn a_symbol_defined_twice_resolves_only_in_its_own_files() {
    let module = linked(&[&(returning("", 1) + &calling("a")), &(returning("", 2) + &calling("b")), &calling("c")]);
    let results = ["a", "b", "c"].map(|name| result(callee(&module, name)));
    assert_eq!(results, [Some(Operand::Int(1)), Some(Operand::Int(2)), None]);
}

#[test]
fn globals_resolve_and_their_initialisers_follow() {
    let text =
        linked(&["global @own size 8 static = {0: @shared+4}\nglobal @shared", "global @shared size 8 = {0: i8 1}"]);
    assert_eq!(text.globals.len(), 2);
    assert!(text.to_string().contains("= {0: @shared+4}"));
    assert!(text.to_string().contains("global @shared size 8"));
}

#[test]
fn equal_records_unify_and_others_stay_apart() {
    let list = |node: &str| format!("record #list size 8 {{0: first <*#node>}}\nrecord #node {node}");
    let (small, large) = (list("size 8 {0: next <*#node>}"), list("size 16 {8: next <*#node>}"));
    let same = linked(&[&list(""), &small, &small]);
    assert_eq!(same.records.iter().map(|record| record.bytes).collect::<Vec<_>>(), [Some(8), Some(8)]);
    assert_eq!(linked(&[&small, &large, &small]).records.len(), 4);
}

#[test]
fn header_functions_are_shared_unless_they_use_their_files_state() {
    let unit = |name: &str| {
        format!(
            "file \"{name}.c\"\nfile \"list.h\" header
             global @count size 8 static = {{}}
             global @text \"\" size 2 const static = {{0: data 1 \"x\\00\"}}
             func @f() static at 1/1 {{\ncall @inner(@text)\nreturn\n}}
             func @inner(%s) static at 1/2 {{\nreturn\n}}
             func @stateful() static at 1/3 {{\nstore [@count], 1\nreturn\n}}
             func @recursive() static at 1/4 {{\ncall @recursive()\nreturn\n}}\n{}",
            calling(name)
        )
    };
    let module = linked(&[&unit("a"), &unit("b")]);
    let count = |name: &str| module.functions.iter().filter(|function| function.name == name).count();
    assert_eq!(["f", "inner", "stateful", "recursive"].map(count), [1, 1, 2, 2]);
    assert!(std::ptr::eq(callee(&module, "a"), callee(&module, "b")));
    assert_eq!(module.files.len(), 3);
}

#[test]
fn targets_are_not_mixed() {
    let modules =
        link(["target 64", "target 32", "target 64", "target 64 big"].map(|text| parse(text).unwrap()).into());
    assert_eq!(
        modules.iter().map(|it| (it.pointer_bytes, it.big_endian)).collect::<Vec<_>>(),
        [(8, false), (4, false), (8, true)]
    );
}

#[test]
fn the_manuals_example_parses() {
    let mut blocks = include_str!("../../../docs/front-end.md").split("```");
    let module = parse(blocks.find(|block| block.contains("func @clear")).unwrap()).unwrap();
    assert_eq!(module.functions[0].blocks.len(), 4);
}
