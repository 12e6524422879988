//! Whole analyses of textual IR, with no front end.

use smg::options::Options;
use smg::report::{Analysis, Certainty, Kind, MemoryVerdict, Role, Status};

pub const LIBRARY: &str = "\
func @malloc(%1: i64) -> ptr
func @calloc(%1: i64, %2: i64) -> ptr
func @free(%1: ptr)
func @__VERIFIER_nondet_int() -> i32
";

/// Leaves a list of any length in `%list`, at the block `built`.
const BUILD: &str = "
      %list: ptr = 0
      jump more
    more:
      %input: i32 = call @__VERIFIER_nondet_int()
      %goes_on = ne %input, 0
      branch %goes_on, push, built
    push:
      %node = call @malloc(16)
      store [%node, 8], %list
      %list = %node
      jump more
    built:";

pub fn closed() -> Options {
    Options { entry: Some("main".into()), assume_alloc_succeeds: true, ..Options::default() }
}

/// Analyses `text`, and checks that its findings are those that `; KIND` comments announce.
fn analyse(text: &str, options: &Options) -> Analysis {
    let text = format!("{LIBRARY}{text}");
    let analysis = smg::analyse(&smg::ir::parse(&text).unwrap_or_else(|error| panic!("{error}")), options);
    let announced = |(number, line): (u32, &str)| Some((number, Kind::from_name(line.split_once("; ")?.1)?));
    let expected: Vec<(u32, Kind)> = (1..).zip(text.lines()).filter_map(announced).collect();
    let definite = analysis.findings.iter().filter(|finding| finding.certainty == Certainty::Definite);
    assert_eq!(definite.map(|finding| (finding.place.line, finding.kind)).collect::<Vec<_>>(), expected, "in {text}");
    analysis
}

fn analyse_main(body: &str, options: &Options) -> Analysis {
    analyse(&format!("func @main() {{\n{body}\nreturn\n}}"), options)
}

fn drain(step: &str) -> String {
    format!("{BUILD}\n%has = ne %list, 0\nbranch %has, step, done\nstep:\n{step}\njump built\ndone:")
}

const POP: &str = "%next: ptr = load [%list, 8]\ncall @free(%list)\n%list = %next";

#[test]
fn a_list_of_any_length_is_proved() {
    let analysis = analyse_main(&drain(POP), &closed());
    assert_eq!((analysis.memory, analysis.functions[0].status), (MemoryVerdict::Safe, Status::Proved));
}

#[test]
fn a_trace_leads_from_allocation_through_release_to_the_fault() {
    let analysis = analyse_main(&drain("call @free(%list)\n%list = load [%list, 8] ; use-after-free"), &closed());
    let finding = analysis.findings.iter().find(|it| it.kind == Kind::UseAfterFree).expect("it is announced");
    let roles: Vec<Role> = finding.trace.iter().map(|step| step.role).filter(|&role| role != Role::Branch).collect();
    assert_eq!(roles, [Role::Allocation, Role::Release, Role::Fault]);
}

#[test]
fn each_invalid_access_has_its_kind() {
    for body in [
        "%p: ptr = 0\nstore i32 [%p, 4], 1 ; null-deref",
        "%p: ptr = uninit\nstore i32 [%p], 1 ; invalid-deref",
        "%p: ptr = local 4 align 4\nstore i32 [%p, 1], 1 ; out-of-bounds",
        "%p: ptr = local 4 align 4\n%q = %p\nend %p\nstore i32 [%q], 1 ; use-after-scope",
        "%p: ptr = local 4 align 4\ncall @free(%p) ; invalid-free",
        "%p: ptr = local 8 align 4\n%q: ptr = offset %p, 2\ncopy %p, %q, 4 ; overlap",
        "%p = call @malloc(4)\ncall @free(%p)\ncall @free(%p) ; double-free",
        "%p = call @malloc(4)\n%p = 0 ; leak",
    ] {
        assert_eq!(analyse_main(body, &closed()).memory, MemoryVerdict::Unsafe, "{body}");
    }
}

#[test]
fn allocation_fails_unless_assumed_to_succeed() {
    let body = |comment| format!("%p = call @malloc(4)\nstore i32 [%p], 1{comment}\ncall @free(%p)");
    assert_eq!(analyse_main(&body(""), &closed()).memory, MemoryVerdict::Safe);
    let analysis = analyse_main(&body(" ; unchecked-alloc"), &Options { assume_alloc_succeeds: false, ..closed() });
    assert_eq!(analysis.findings[0].replay.as_ref().map(|it| &it.failing_allocations[..]), Some(&[0][..]));
}

#[test]
fn what_is_not_analysed_is_not_proved() {
    let cut_short = [
        analyse_main("unsupported \"magic\"", &closed()),
        analyse_main(&drain(POP), &Options { budget_percent: 0, ..closed() }),
        analyse_main("", &Options { entry: Some("absent".into()), ..closed() }),
    ];
    for analysis in cut_short {
        assert!(analysis.memory == MemoryVerdict::Unknown && analysis.reason.is_some(), "{analysis:?}");
    }
}

#[test]
fn open_code_takes_its_arguments_as_valid_but_not_its_own_mistakes() {
    let text = "
        func @release(%p) {
          %inner: ptr = load [%p]
          call @free(%inner)
          call @free(%p)
          return
        }
        func @release_late(%p) {
          call @free(%p)
          %inner: ptr = load [%p] ; use-after-free
          return
        }";
    let statuses: Vec<Status> = analyse(text, &Options::default()).functions.iter().map(|it| it.status).collect();
    assert_eq!(statuses, [Status::Proved, Status::Unsafe]);
}

#[test]
fn an_analysis_repeats_exactly() {
    let body = drain("call @free(%list)\n%list = load [%list, 8] ; use-after-free");
    assert_eq!(analyse_main(&body, &closed()), analyse_main(&body, &Options { threads: 4, ..closed() }));
}
