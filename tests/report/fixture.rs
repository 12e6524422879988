//! Analyses for the tests to report.

use smg::report::*;
use smgcc::report::{Format, Output, Settings, Unit, report};
use std::path::Path;

pub const QUEUE: &str = "\
#include <stdlib.h>
#include \"list.h\"

struct job { int id; struct list_head node; };
static LIST_HEAD(queue);

void submit(int id)
{
\tstruct job *job = malloc(sizeof(*job));

\tif (job)
\t\tlist_add(&job->node, &queue);
}

void drain(void)
{
\tstruct job *job;

\tlist_for_each_entry(job, &queue, node) {
\t\tlist_del(&job->node);
\t\tfree(job);
\t}
}
";

/// Markup, terminal escapes and a right-to-left override.
pub const HOSTILE: &str = "\x1b[31m\x07\u{9b}\u{202e}\n</script><img src=x onerror=alert(1)>\"'&\\N";

/// The place of the first `needle` in `text`, whose lines end in LF or CRLF.
pub fn place(file: &str, text: impl AsRef<[u8]>, needle: impl AsRef<[u8]>) -> Place {
    let (text, needle) = (text.as_ref(), needle.as_ref());
    let start = text.windows(needle.len()).position(|window| window == needle).expect("the needle is in the text");
    let position = |offset: usize| {
        let lines: Vec<_> = text[..offset].split(|&byte| byte == b'\n').collect();
        (lines.len() as u32, lines[lines.len() - 1].len() as u32 + 1)
    };
    let ((line, column), (end_line, end_column)) = (position(start), position(start + needle.len()));
    Place { file: file.to_owned(), line, column, end_line, end_column }
}

pub fn step(place: Place, role: Role, message: &str) -> Step {
    Step { place, role, message: message.to_owned(), picture: None }
}

pub fn finding(kind: Kind, place: Place) -> Finding {
    Finding {
        kind,
        certainty: Certainty::Definite,
        message: "a fault".to_owned(),
        function: "f".to_owned(),
        trace: vec![step(place.clone(), Role::Fault, "here")],
        place,
        notes: Vec::new(),
        help: None,
        replay: None,
    }
}

/// A unit whose source is in no file.
pub fn unit(file: &str, text: impl AsRef<[u8]>, findings: Vec<Finding>) -> Unit {
    let memory = if findings.is_empty() { MemoryVerdict::Safe } else { MemoryVerdict::Unsafe };
    let mut unit = Unit::new(file, Analysis { memory, findings, ..Analysis::default() });
    unit.texts.insert(file.to_owned(), text.as_ref().to_vec());
    unit
}

/// Writes `file` in `directory`, and gives a unit with a leak at each needle.
pub fn leaks_on_disk(directory: &Path, file: &str, text: &str, needles: &[&str]) -> Unit {
    let path = directory.join(file);
    std::fs::create_dir_all(path.parent().unwrap()).unwrap();
    std::fs::write(path, text).unwrap();
    let findings = needles.iter().map(|needle| finding(Kind::Leak, place(file, text, needle))).collect();
    Unit { directory: directory.to_owned(), texts: Default::default(), ..unit(file, "", findings) }
}

pub fn node(title: &str, shape: NodeShape, rows: &[(&str, &str, Option<usize>)]) -> PictureNode {
    let rows = rows.iter().map(|&(name, text, target)| PictureRow { name: name.into(), text: text.into(), target });
    PictureNode { title: title.to_owned(), shape, nested_in: None, rows: rows.collect() }
}

/// The queue with one job, and perhaps the variable `job`.
fn queue_picture(is_linked: bool, shape: NodeShape) -> Picture {
    let first = if is_linked { ("node", Some(1)) } else { ("", Some(0)) };
    let links = [("id", "7", None), ("node.next", "", Some(0)), ("node.prev", "", Some(0))];
    let nodes = vec![
        node("queue", NodeShape::Variable, &[("next", first.0, first.1), ("prev", first.0, first.1)]),
        node("struct job", shape, &links[..if is_linked { 3 } else { 0 }]),
        node("job", NodeShape::Variable, &[("", "", Some(1))]),
    ];
    Picture { title: "queue".to_owned(), nodes }
}

/// A kernel list of kernel lists.
pub fn nested_picture() -> Picture {
    let segment = |min| NodeShape::Segment { min, doubly: true };
    let mut nodes = vec![
        node("buses", NodeShape::Variable, &[("next", "link", Some(1)), ("prev", "last", Some(2))]),
        node(
            "struct bus",
            NodeShape::Block,
            &[("link.next", "first", Some(2)), ("link.prev", "", Some(0)), ("name", "", Some(5))],
        ),
        node(
            "struct bus",
            segment(1),
            &[
                ("link.next", "", Some(0)),
                ("link.prev", "link", Some(1)),
                ("devices.next", "first", Some(3)),
                ("devices.prev", "last", Some(3)),
            ],
        ),
        node(
            "struct device",
            segment(0),
            &[
                ("id", "0", None),
                ("node.next", "devices", Some(2)),
                ("node.prev", "devices", Some(2)),
                ("data", "", Some(6)),
            ],
        ),
        node("bus", NodeShape::Variable, &[("", "", Some(1))]),
        node("char[16]", NodeShape::Freed, &[]),
        node("char[64]", NodeShape::Optional, &[]),
    ];
    nodes[3].nested_in = Some(2);
    nodes[6].nested_in = Some(3);
    Picture { title: "buses".to_owned(), nodes }
}

pub fn function(name: &str, status: Status, reason: Option<&str>) -> FunctionReport {
    let place = Place { file: "queue.c".to_owned(), line: 30, column: 6, ..Place::default() };
    FunctionReport { name: name.to_owned(), place, status, reason: reason.map(str::to_owned), ..Default::default() }
}

/// A use after free in [`QUEUE`], with pictures, a contract and a loop.
pub fn queue() -> Unit {
    let at = |needle| place("queue.c", QUEUE, needle);
    let drawn = |needle, role, message, picture| Step { picture: Some(picture), ..step(at(needle), role, message) };
    let iteration = "list_for_each_entry(job, &queue, node)";
    let freed = queue_picture(false, NodeShape::Freed);
    let trace = vec![
        step(at("submit"), Role::Entry, "'submit' is called"),
        drawn("malloc(sizeof(*job))", Role::Allocation, "allocated here", queue_picture(false, NodeShape::Block)),
        drawn("drain", Role::Entry, "then 'drain' is called", queue_picture(true, NodeShape::Block)),
        drawn("free(job)", Role::Release, "freed here", freed.clone()),
        drawn(iteration, Role::Fault, "the next iteration reads 'job->node.next'", freed),
    ];
    let finding = Finding {
        message: "use of 'job' after it was freed".to_owned(),
        function: "drain".to_owned(),
        trace,
        notes: vec!["'queue' needs one node".to_owned()],
        help: Some("use 'list_for_each_entry_safe'".to_owned()),
        ..finding(Kind::UseAfterFree, at(iteration))
    };
    let contract = ContractReport {
        needs: vec!["`queue` is a list of `struct job` linked by `node`".to_owned()],
        ensures: vec![vec!["`queue` has a new first node".to_owned(), "its `id` is `id`".to_owned()], Vec::new()],
        frees: Vec::new(),
        pictures: vec![nested_picture(), queue_picture(true, NodeShape::External)],
    };
    let invariant = vec![queue_picture(true, NodeShape::Segment { min: 1, doubly: true })];
    let mut unit = unit("queue.c", QUEUE, vec![finding]);
    unit.analysis.assumptions.push("`queue` is well formed on entry".to_owned());
    unit.analysis.functions = vec![
        FunctionReport {
            place: at("submit"),
            contract_count: 1,
            contracts: vec![contract],
            ..function("submit", Status::Proved, None)
        },
        FunctionReport {
            place: at("drain"),
            loops: vec![LoopReport { place: at(iteration), argument: None, invariant }],
            ..function("drain", Status::Unsafe, None)
        },
    ];
    unit
}

/// A unit with [`HOSTILE`] in every string, the source and its name included.
pub fn hostile() -> Unit {
    let (file, words) = (format!("{HOSTILE}.c"), HOSTILE.to_owned());
    let text = format!("use(p); /* {} */", HOSTILE.replace('\n', ""));
    let at = place(&file, &text, "use(p)");
    let picture =
        Picture { title: words.clone(), nodes: vec![node(HOSTILE, NodeShape::Block, &[(HOSTILE, HOSTILE, Some(0))])] };
    let finding = Finding {
        message: words.clone(),
        function: words.clone(),
        trace: vec![Step { picture: Some(picture.clone()), ..step(at.clone(), Role::Fault, HOSTILE) }],
        notes: vec![words.clone()],
        help: Some(words.clone()),
        ..finding(Kind::Leak, at.clone())
    };
    let facts = vec![words.clone()];
    let pictures = vec![picture];
    let mut unit = unit(&file, text, vec![finding]);
    unit.analysis.functions.push(FunctionReport {
        place: at.clone(),
        contracts: vec![ContractReport {
            needs: facts.clone(),
            ensures: vec![facts.clone()],
            frees: facts.clone(),
            pictures: pictures.clone(),
        }],
        termination: Some(TerminationVerdict::Unknown),
        loops: vec![LoopReport { place: at, argument: Some(words), invariant: pictures.clone() }],
        ..function(HOSTILE, Status::Unknown, Some(HOSTILE))
    });
    unit.analysis.termination = Some(TerminationVerdict::Unknown);
    unit.analysis.assumptions = facts;
    unit.analysis.plots = pictures;
    unit
}

pub fn in_format(unit: Unit, format: Format) -> Output {
    report(&[unit], &Settings { format, ..Settings::default() })
}

pub fn json(units: &[Unit], settings: Settings) -> serde_json::Value {
    serde_json::from_str(&report(units, &Settings { format: Format::Json, ..settings }).stdout).unwrap()
}

/// The names in a directory, sorted.
pub fn listing(directory: &Path) -> Vec<String> {
    let mut names: Vec<_> =
        directory.read_dir().unwrap().map(|it| it.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
