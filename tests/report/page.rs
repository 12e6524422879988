//! The HTML page, in a browser.

use crate::browser::Browser;
use crate::fixture::*;
use smg::report::Kind;
use smgcc::report::{Settings, Unit, report};

fn with_page(units: &[Unit], check: impl FnOnce(&mut Browser)) {
    let directory = tempfile::tempdir().unwrap();
    report(units, &Settings { html: Some(directory.path().to_owned()), ..Settings::default() });
    assert_eq!(listing(directory.path()), ["index.html"]);
    let mut browser = Browser::open(&directory.path().join("index.html"));
    check(&mut browser);
    assert!(browser.complaints().is_empty(), "{:?}", browser.complaints());
}

#[test]
fn the_keyboard_steps_through_source_and_heap() {
    let wide = "/* 𝒳 表 */\tuse(p);";
    let second = unit("wide.c", wide, vec![finding(Kind::Leak, place("wide.c", wide, "use(p)"))]);
    let without_source = unit("a.c", "", vec![finding(Kind::Leak, place("gone.c", "x", "x"))]);
    with_page(&[queue(), second, without_source], |browser| {
        assert_eq!(browser.visible("h1"), ["smgcc report"]);
        browser.follow("#finding-1");
        assert_eq!(browser.visible("h1"), ["use of 'job' after it was freed"]);
        let fault = "list_for_each_entry(job, &queue, node)";
        for (key, marked, nodes, dangling) in [
            ("ArrowLeft", "submit", 0, 0),
            ("ArrowRight", "malloc(sizeof(*job))", 3, 0),
            ("End", fault, 3, 1),
            ("ArrowRight", fault, 3, 1),
            ("ArrowLeft", "free(job)", 3, 1),
            ("k", "drain", 3, 0),
            ("n", "use(p)", 0, 0),
        ] {
            browser.press(key);
            assert_eq!(browser.visible("mark"), [marked], "after {key}");
            assert_eq!((browser.visible(".node").len(), browser.visible(".link.dangling").len()), (nodes, dangling));
        }
        browser.press("n");
        assert_eq!(browser.visible(".source"), ["The source of this step is not available."]);

        browser.press("Escape");
        browser.evaluate("filter.value = 'PROVED'; filter.dispatchEvent(new Event('input', { bubbles: true }))");
        assert_eq!(browser.visible(".results a"), ["submit"]);
        browser.follow("#function-1");
        assert_eq!(browser.visible("figcaption"), ["On entry", "On return, outcome 1"]);
        assert_eq!(browser.visible(".segment").len(), 2);
        browser.follow("#function-2");
        assert_eq!(browser.visible("figcaption"), ["Invariant, case 1"]);
    });
}

#[test]
fn markup_in_the_program_stays_text() {
    with_page(&[hostile()], |browser| {
        for view in ["#function-1", "#finding-1"] {
            browser.follow(view);
            assert!(browser.visible("h1")[0].contains("</script><img src=x onerror=alert(1)>\"'&"));
        }
        assert!(browser.visible(".listing")[0].contains("<U+202E></script><img"));
        assert_eq!(browser.evaluate("[document.images.length, document.scripts.length].join()"), "0,1");
    });
}
