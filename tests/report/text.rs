//! What a terminal or an editor gets.

use crate::fixture::*;
use expect_test::expect;
use smg::report::*;
use smgcc::report::{Format, Settings, Unit, report};
use std::process::Command;

fn rich(unit: Unit) -> String {
    in_format(unit, Format::Rich).stderr
}

/// The annotated source of a finding at `needle`.
fn underlined(text: &[u8], needle: &str) -> String {
    let shown = rich(unit("a.c", text, vec![finding(Kind::Leak, place("a.c", text, needle))]));
    shown.trim_end().lines().skip(1).map(|line| format!("{}\n", &line[1..])).collect()
}

#[test]
fn rich_shows_the_steps_in_the_order_they_run() {
    expect![[r#"
        queue.c:19:2: warning: use of 'job' after it was freed [-Wsmg-use-after-free]
          7 │ void submit(int id)
            │      ┬─────
            │      ╰─────── (1) 'submit' is called
          9 │     struct job *job = malloc(sizeof(*job));
            │                       ┬───────────────────
            │                       ╰───────────────────── (2) allocated here
         15 │ void drain(void)
            │      ┬────
            │      ╰────── (3) then 'drain' is called
         21 │         free(job);
            │         ┬────────
            │         ╰────────── (4) freed here
         19 │     list_for_each_entry(job, &queue, node) {
            │     ┬─────────────────────────────────────
            │     ╰─────────────────────────────────────── (5) the next iteration reads 'job->node.next'
            = note: 'queue' needs one node
            = help: use 'list_for_each_entry_safe'

    "#]]
    .assert_eq(&rich(queue()));
}

#[test]
fn gcc_has_a_note_for_each_step() {
    expect![[r#"
        queue.c:19:2: warning: use of 'job' after it was freed [-Wsmg-use-after-free]
        queue.c:7:6: note: (1) 'submit' is called
        queue.c:9:20: note: (2) allocated here
        queue.c:15:6: note: (3) then 'drain' is called
        queue.c:21:3: note: (4) freed here
        queue.c:19:2: note: (5) the next iteration reads 'job->node.next'
        queue.c:19:2: note: 'queue' needs one node
        queue.c:19:2: note: help: use 'list_for_each_entry_safe'
    "#]]
    .assert_eq(&in_format(queue(), Format::Gcc).stderr);
}

#[test]
fn colour_changes_nothing_else() {
    let escapes = regex_lite::Regex::new("\x1b\\[[0-9;]*m").unwrap();
    for format in [Format::Rich, Format::Gcc] {
        let coloured = report(&[queue()], &Settings { format, colour: true, ..Settings::default() }).stderr;
        assert!(coloured.contains('\x1b'));
        assert_eq!(escapes.replace_all(&coloured, ""), in_format(queue(), format).stderr);
    }
}

#[test]
fn only_definite_findings_of_error_kinds_are_errors() {
    let at = |needle| place("a.c", "a b c d", needle);
    let possible = Finding { certainty: Certainty::Possible, ..finding(Kind::Leak, at("b")) };
    let findings =
        vec![finding(Kind::Leak, at("a")), possible, finding(Kind::Uninit, at("c")), finding(Kind::Overlap, at("d"))];
    let mut settings = Settings { errors: [Kind::Leak].into(), ..Settings::default() };
    settings.enabled.remove(&Kind::Overlap);
    let units = [unit("a.c", "a b c d", findings)];
    assert_eq!(report(&units, &settings).summary.findings, 2);
    let output = report(&units, &Settings { possible: true, ..settings });
    assert_eq!((output.summary.findings, output.summary.errors), (3, 1));
    let first_lines: String = output.stderr.split_inclusive('\n').filter(|line| line.starts_with("a.c")).collect();
    expect![[r#"
        a.c:1:1: error: a fault [-Werror=smg-leak]
        a.c:1:3: warning: possible: a fault [-Wsmg-leak]
        a.c:1:5: warning: a fault [-Wsmg-uninit]
    "#]]
    .assert_eq(&first_lines);
}

#[test]
fn underlines_are_right_in_every_encoding() {
    let cases: [&[u8]; 7] = [
        b"\xef\xbb\xbfx = use(p);",
        b"a;\r\nb;\r\nx = use(p);\r\n",
        b"/* caf\xe9 \xfc */ use(p);",
        b"\tif (a)\t\tuse(p);",
        "s = \"表計算\";\tuse(p);".as_bytes(),
        "/* e\u{301} \x0c \u{2028} */ use(p);".as_bytes(),
        "use(p); /* \u{202e} */".as_bytes(),
    ];
    expect![[r#"
         1 │ x = use(p);
           │     ┬─────
           │     ╰─────── here
         3 │ x = use(p);
           │     ┬─────
           │     ╰─────── here
         1 │ /* café ü */ use(p);
           │              ┬─────
           │              ╰─────── here
         1 │     if (a)      use(p);
           │                 ┬─────
           │                 ╰─────── here
         1 │ s = "表計算";   use(p);
           │                 ┬─────
           │                 ╰─────── here
         1 │ /* é <U+000C> <U+2028> */ use(p);
           │                           ┬─────
           │                           ╰─────── here
         1 │ use(p); /* <U+202E> */
           │ ┬─────
           │ ╰─────── here
    "#]]
    .assert_eq(&cases.map(|text| underlined(text, "use(p)")).concat());
}

#[test]
fn long_lines_and_ranges_are_cut() {
    let long = format!("{}use(p);{}", "a++; ".repeat(5000), " b++;".repeat(5000));
    let shown = underlined(long.as_bytes(), "use(p)") + &underlined(b"x = use(p,\n\tq);", "use(p,\n\tq)");
    expect![[r#"
         1 │ …a++; a++; a++; a++; a++; a++; use(p); b++; b++; b++; b++; b++; b++; b++; b++; b++; b++; b++; b++; b++; b++; b++; b++; b+…
           │                                ┬─────
           │                                ╰─────── here
         1 │ x = use(p,
           │     ┬─────
           │     ╰─────── here
    "#]].assert_eq(&shown);
}

#[test]
fn a_long_trace_stays_within_thirty_lines() {
    let text: String = (0..13).map(|number| format!("step{number}();\n")).collect();
    let steps = (0..13).map(|number| step(place("a.c", &text, format!("step{number}()")), Role::Call, "called"));
    let long = Finding { trace: steps.collect(), ..finding(Kind::Leak, place("a.c", &text, "step12()")) };
    let shown = rich(unit("a.c", &text, vec![long]));
    assert!(shown.lines().count() <= 30, "{shown}");
    assert!((1..=13).all(|number| shown.contains(&format!("({number}) called"))), "{shown}");
}

#[test]
fn other_files_are_named_and_lost_source_becomes_notes() {
    let (main, header) = ("drop(p); use(p);", "void drop(void *p) { free(p); }");
    let fault = place("a.c", main, "use(p)");
    let trace = vec![
        step(place("gone.c", "make()", "make"), Role::Allocation, "in a missing file"),
        step(Place { line: 99, ..fault.clone() }, Role::Branch, "past the end of the file"),
        step(Place { column: 99, ..fault.clone() }, Role::Branch, "past the end of the line"),
        step(Place::default(), Role::Cause, "nowhere"),
        step(place("a.h", header, "free(p)"), Role::Release, "freed here"),
        step(place("a.c", main, "drop(p)"), Role::Call, "returns"),
        step(fault.clone(), Role::Fault, "used here"),
    ];
    let mut unit = unit("a.c", main, vec![Finding { trace, ..finding(Kind::UseAfterFree, fault) }]);
    unit.texts.insert("a.h".to_owned(), header.into());
    expect![[r#"
        a.c:1:10: warning: a fault [-Wsmg-use-after-free]
           ├─ a.h
         1 │ void drop(void *p) { free(p); }
           │                      ┬──────
           │                      ╰──────── (5) freed here
           ├─ a.c
         1 │ drop(p); use(p);
           │ ┬──────  ┬─────
           │ ╰──────────────── (6) returns
           │          ╰─────── (7) used here
        gone.c:1:1: note: (1) in a missing file
        a.c:99:10: note: (2) past the end of the file
        a.c:1:99: note: (3) past the end of the line
        smgcheck: note: (4) nowhere

    "#]]
    .assert_eq(&rich(unit));

    let without_source = Unit { texts: Default::default(), ..queue() };
    assert_eq!(rich(without_source), in_format(queue(), Format::Gcc).stderr);
}

#[test]
fn every_place_in_an_awkward_file_is_shown_somehow() {
    let text = b"\xef\xbb\xbf\n\t\xe8\xa1\xa8\xff\r\xc2\xa0\r\n \x1b ";
    for number in 0..6 * 7 * 3 * 7 {
        let (line, column, end_line, end_column) =
            (number % 6, number / 6 % 7, number % 6 + number / 42 % 3, number / 126);
        let at = Place { file: "a.c".to_owned(), line, column, end_line, end_column };
        let unit = unit("a.c", text, vec![finding(Kind::Leak, at.clone())]);
        assert!(rich(unit.clone()).contains("here"), "{at:?}");
        assert!(in_format(unit, Format::Sarif).stdout.contains("here"), "{at:?}");
    }
}

#[test]
fn no_control_character_reaches_a_terminal() {
    for format in Format::ALL {
        let output = report(&[hostile()], &Settings { format, contracts: true, stats: true, ..Settings::default() });
        let text = output.stdout + &output.stderr;
        assert!(text.contains("onerror"));
        assert!(!text.contains(|it: char| it.is_control() && it != '\n' || it == '\u{202e}'), "{text:?}");
        assert!(!text.contains("\n</script>"), "a line break came through: {text:?}");
    }
}

#[test]
fn contracts_termination_and_statistics_read_as_text() {
    let mut unit = queue();
    let analysis = &mut unit.analysis;
    analysis.termination = Some(TerminationVerdict::Unknown);
    let freeing = ContractReport { frees: vec!["`job`".to_owned()], ..ContractReport::default() };
    analysis.functions[0].contracts.push(freeing);
    analysis.functions[1].termination = Some(TerminationVerdict::Terminates);
    analysis.functions[1].loops[0].argument = Some("the number of nodes from `job` to `queue` decreases".to_owned());
    let reasons = [("a", "inline assembly"), ("b", "out of budget: in a loop"), ("c", "out of budget")];
    analysis.functions.extend(reasons.map(|(name, reason)| function(name, Status::Unknown, Some(reason))));
    analysis.findings.push(Finding { certainty: Certainty::Possible, ..finding(Kind::Leak, Place::default()) });
    let settings = Settings { contracts: true, stats: true, ..Settings::default() };
    let output = report(std::slice::from_ref(&unit), &settings);
    expect![[r#"
        queue.c:7:6: submit: proved, 2 contracts
          contract 1
            needs    `queue` is a list of `struct job` linked by `node`
            ensures  `queue` has a new first node
                     its `id` is `id`
            or       nothing
          contract 2
            needs    nothing
            frees    `job`
        queue.c:15:6: drain: unsafe, 0 contracts
        queue.c:30:6: a: unknown (inline assembly), 0 contracts
        queue.c:30:6: b: unknown (out of budget: in a loop), 0 contracts
        queue.c:30:6: c: unknown (out of budget), 0 contracts
        queue.c:15:6: drain: terminates
            loop at line 19: the number of nodes from `job` to `queue` decreases
        termination: unknown
        5 functions in 1 file
             1 proved (20%)
                 1 outright
             1 unsafe (20%)
             3 unknown (60%)
                 2 out of budget: b, c
                 1 inline assembly: a
        1 finding reported
             1 use-after-free
        not shown: 1 not confirmed (see --possible)
        memory: unsafe
    "#]]
    .assert_eq(&output.stdout);

    let in_build = report(&[unit], &Settings { part_of_build: true, ..settings });
    assert_eq!((in_build.stdout, in_build.stderr), (String::new(), output.stderr + &output.stdout));
}

/// Two findings, one of them an error, of which the first runs through two files.
fn for_editors(format: Format) -> String {
    let mut unit = queue();
    unit.analysis.findings[0].trace.insert(2, step(place("list.h", "add(n);", "add"), Role::Call, "linked"));
    unit.texts.insert("list.h".to_owned(), "add(n);".into());
    unit.analysis.findings.push(finding(Kind::Leak, place("queue.c", QUEUE, "free(job)")));
    report(&[unit], &Settings { format, errors: [Kind::Leak].into(), ..Settings::default() }).stderr
}

#[test]
fn a_gcc_problem_matcher_finds_each_first_line() {
    let matcher = regex_lite::Regex::new(r"(?m)^(.*?):(\d+):(\d*):?\s+(?:fatal\s+)?(warning|error):\s+(.*)$").unwrap();
    for format in [Format::Rich, Format::Gcc] {
        let text = for_editors(format);
        let found: Vec<_> = matcher.captures_iter(&text).map(|it| it.extract::<5>().1[..4].join(" ")).collect();
        assert_eq!(found, ["queue.c 19 2 warning", "queue.c 21 3 error"]);
    }
}

#[test]
fn vims_quickfix_list_has_one_entry_for_each_finding() {
    let directory = tempfile::tempdir().unwrap();
    std::fs::write(directory.path().join("errors"), for_editors(Format::Rich)).unwrap();
    let list = "call writefile(map(filter(getqflist(), 'v:val.valid'), \
                {_, it -> join([bufname(it.bufnr), it.lnum, it.col])}), 'list')";
    for setup in ["set errorformat&", "compiler gcc"] {
        let mut vim = Command::new("vim");
        vim.args([
            "-es",
            "-N",
            "-n",
            "-u",
            "NONE",
            "-i",
            "NONE",
            "-c",
            setup,
            "-c",
            "cgetfile errors",
            "-c",
            list,
            "-c",
            "qa!",
        ]);
        assert!(vim.current_dir(&directory).status().expect("vim is installed").success());
        let entries = std::fs::read_to_string(directory.path().join("list")).unwrap();
        assert_eq!(entries, "queue.c 19 2\nqueue.c 21 3\n", "{setup}");
    }
}
