//! The crate's source keeps to the map in `docs/architecture.md`.

mod imports;

use imports::{Crate, Segments};
use petgraph::algo::tarjan_scc;
use petgraph::graphmap::DiGraphMap;
use std::path::Path;

/// Each may use only those before it.
const ROOMS: [&str; 17] = [
    "options",
    "report",
    "ir",
    "num",
    "graph",
    "join",
    "abstraction",
    "facts",
    "exec",
    "models",
    "contract",
    "prove",
    "search",
    "evidence",
    "explain",
    "termination",
    "engine",
];

/// Earlier rooms that a room must not know either.
const STRANGERS: [(&str, &str); 2] = [("search", "prove"), ("evidence", "prove")];

fn source() -> Crate {
    Crate::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"))
}

fn rank(module: &Segments) -> usize {
    let Some(room) = module.first() else { return ROOMS.len() };
    ROOMS.iter().position(|known| known == room).unwrap_or_else(|| panic!("'{room}' is not on the map"))
}

fn forbidden_uses(source: &Crate) -> Vec<String> {
    let mut found = Vec::new();
    for user in source.modules.keys() {
        let is_stranger =
            |used: &Segments| STRANGERS.iter().any(|&(room, stranger)| user[0] == room && used[0] == stranger);
        for used in source.imports(user).iter().filter(|used| rank(used) > rank(user) || is_stranger(used)) {
            found.push(format!("{} uses {}", user.join("/"), used.join("/")));
        }
    }
    found
}

fn circles(source: &Crate) -> Vec<String> {
    let mut graph = DiGraphMap::<&Segments, ()>::new();
    for user in source.modules.keys() {
        let imports = source.imports(user);
        graph.extend(source.modules.keys().filter(|used| imports.contains(*used)).map(|used| (user, used)));
    }
    let describe = |mut circle: Vec<&Segments>| {
        circle.sort();
        circle.iter().map(|module| module.join("/")).collect::<Vec<_>>().join(", ")
    };
    tarjan_scc(&graph).into_iter().filter(|component| component.len() > 1).map(describe).collect()
}

#[test]
fn no_room_uses_a_later_one() {
    assert_eq!(forbidden_uses(&source()), [""; 0]);
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    assert_eq!(circles(&source()), [""; 0]);
}

#[test]
fn only_named_operations_tell_modes_and_worlds_apart() {
    let source = source();
    for (path, module) in &source.modules {
        let (name, text) = (path.join("/"), &module.text);
        assert!(
            name == "exec/mode" || !text.contains("tuning.is_exact"),
            "{name} should use an operation of exec/mode"
        );
        let runs_code = ["exec", "models", "prove", "search"].iter().any(|room| name.starts_with(room));
        assert!(!runs_code || !text.contains("World::"), "{name} should ask the world a named question");
    }
}

#[test]
fn uses_are_followed_through_exports_globs_and_inline_paths() {
    let mut source = Crate::default();
    let files = [
        ("", "mod ir; mod exec;"),
        ("ir", "mod code; mod types; pub use code::*; pub use types::Type;"),
        ("ir/code", "use super::*; pub struct Op(Type);"),
        ("ir/types", "pub struct Type; fn first() -> super::Op { crate::exec::make() }"),
        ("exec", "mod step; pub use step::make; pub use crate::ir::Op;"),
        ("exec/step", "pub fn make() {}"),
    ];
    for (path, text) in files {
        source.add(path.split_terminator('/').map(String::from).collect(), text);
    }
    assert_eq!(forbidden_uses(&source), ["ir/types uses exec/step"]);
    assert_eq!(circles(&source), ["ir/code, ir/types"]);
}
