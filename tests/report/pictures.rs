//! Graphviz files, and the layout of drawings.

use crate::fixture::*;
use smg::report::{NodeShape, Picture};
use smgcc::report::{Settings, Unit, report};
use std::process::Command;

/// The name of each Graphviz file of the unit, with the SVG that `dot` makes of it.
fn through_graphviz(unit: Unit) -> Vec<(String, String)> {
    let directory = tempfile::tempdir().unwrap();
    report(&[unit], &Settings { dot: Some(directory.path().to_owned()), ..Settings::default() });
    let draw = |name: String| {
        let output =
            Command::new("dot").arg("-Tsvg").arg(directory.path().join(&name)).output().expect("dot is installed");
        assert!(
            output.status.success() && output.stderr.is_empty(),
            "{name}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        (name, String::from_utf8(output.stdout).unwrap())
    };
    listing(directory.path()).into_iter().map(draw).collect()
}

#[test]
fn graphviz_draws_every_heap() {
    let mut unit = queue();
    unit.analysis.plots =
        vec![nested_picture(), nested_picture(), Picture { title: "../up".to_owned(), nodes: Vec::new() }];
    let drawings = through_graphviz(unit);
    let names: Vec<&str> = drawings.iter().map(|(name, _)| name.as_str()).collect();
    expect_test::expect![[r#"
        drain-loop-19.dot
        finding-1-step-2.dot
        finding-1-step-3.dot
        finding-1-step-4.dot
        finding-1-step-5.dot
        plot-.._up.dot
        plot-buses+2.dot
        plot-buses.dot
        submit-contract-1-ensures.dot
        submit-contract-1-needs.dot"#]]
    .assert_eq(&names.join("\n"));
    let (_, nested) = drawings.iter().find(|(name, _)| name == "plot-buses.dot").unwrap();
    assert_eq!(nested.matches("class=\"edge\"").count(), 13);
    assert!(
        ["devices.next", "1+ nodes, doubly linked", "one per struct bus", "dangling"]
            .iter()
            .all(|it| nested.contains(it))
    );
}

#[test]
fn markup_is_text_to_graphviz() {
    let drawings = through_graphviz(hostile());
    assert_eq!(drawings.len(), 4);
    for (_, svg) in drawings {
        assert!(!svg.contains("<img") && !svg.contains('\x1b'), "{svg}");
        assert_eq!(svg.matches(r"alert(1)&gt;&quot;&#39;&amp;\N<").count(), 4, "{svg}");
    }
}

#[test]
fn any_heap_is_laid_out_the_same_way_each_time_without_overlap() {
    let mut seed = 1u64;
    let mut random = |below: usize| {
        seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        (seed >> 33) as usize % below
    };
    let boxes =
        regex_lite::Regex::new(r#"translate\((\S+) (\S+)\)">.*?"body" x="0" y="0" width="(\d+)" height="(\d+)""#)
            .unwrap();
    let directory = tempfile::tempdir().unwrap();
    for round in 0..200 {
        let count = 1 + random(if round % 50 == 0 { 60 } else { 12 });
        let shapes =
            [NodeShape::Variable, NodeShape::Block, NodeShape::Freed, NodeShape::Segment { min: 2, doubly: false }];
        let nodes = (0..count).map(|_| {
            // One target in the range is no node at all.
            let rows: Vec<_> = (0..random(4)).map(|_| (["", "next"][random(2)], "", Some(random(count + 1)))).collect();
            node(&"n".repeat(random(50)), shapes[random(shapes.len())].clone(), &rows)
        });
        let mut unit = unit("a.c", "", Vec::new());
        unit.analysis.plots.push(Picture { title: String::new(), nodes: nodes.collect() });
        let page = || {
            report(
                std::slice::from_ref(&unit),
                &Settings { html: Some(directory.path().to_owned()), ..Settings::default() },
            );
            std::fs::read_to_string(directory.path().join("index.html")).unwrap()
        };
        let html = page();
        assert_eq!(html, page());
        let svg = &html[html.find("<svg").unwrap()..html.find("</svg>").unwrap()];
        let placed: Vec<[i64; 4]> =
            boxes.captures_iter(svg).map(|it| it.extract().1.map(|text| text.parse().unwrap())).collect();
        assert_eq!(placed.len(), count);
        for (index, a) in placed.iter().enumerate() {
            let overlaps =
                |b: &[i64; 4]| (0..2).all(|axis| a[axis] < b[axis] + b[axis + 2] && b[axis] < a[axis] + a[axis + 2]);
            assert!(!placed[..index].iter().any(overlaps), "round {round}");
        }
    }
}
