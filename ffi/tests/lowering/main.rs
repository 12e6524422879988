//! C goes in, and the IR that comes out is checked.

mod builtins;
mod execution;
mod input;
mod interpreter;
mod names;
mod scopes;
mod solver;

use smg::ir::Module;
use smg_ffi::{LowerError, Unit};

/// For 32 bits. The test programs include no header of the C library, so none is needed for this target.
const I386: &[&str] = &["--target=i386-linux-gnu"];

fn unit(source: impl AsRef<[u8]>, flags: &[&str]) -> Unit {
    let (contents, flags) = (Some(source.as_ref().to_vec()), flags.iter().map(Into::into).collect());
    Unit { source: "test.c".into(), contents, flags, ..Unit::default() }
}

/// Lowers, and checks that the result verifies and survives printing and parsing.
fn checked(unit: &Unit) -> Result<Module, LowerError> {
    let module = smg_ffi::lower(unit)?;
    assert_eq!(smg::ir::verify(&module), Ok(()));
    let text = module.to_string();
    assert_eq!(smg::ir::parse(&text).unwrap().to_string(), text);
    Ok(module)
}

fn lower_with(source: &str, flags: &[&str]) -> Module {
    checked(&unit(source, flags)).unwrap()
}

fn lower(source: &str) -> Module {
    lower_with(source, &[])
}

/// The lines of the body of `f`, each with its place.
fn placed_lines(module: &Module) -> Vec<String> {
    let text = module.to_string();
    let lines = text.lines().skip_while(|line| !line.starts_with("func @f(")).skip(2).take_while(|&line| line != "}");
    lines.map(|line| line.trim().to_owned()).collect()
}

/// The body of `f` on one line, without places and without what is known of registers.
fn code(module: &Module) -> String {
    let mut module = module.clone();
    module.spans.fill(Default::default());
    let bare = |line: String| match line.split_once(" = ") {
        Some((results, op)) => {
            let names: Vec<&str> = results.split('%').skip(1).filter_map(|result| result.split(':').next()).collect();
            format!("%{} = {op}", names.join(", %"))
        }
        None => line,
    };
    placed_lines(&module).into_iter().map(bare).collect::<Vec<_>>().join("; ").replace(":;", ":")
}

#[track_caller]
fn assert_code(source: &str, expected: &str) {
    assert_eq!(code(&lower(source)), expected);
}

#[track_caller]
fn assert_has(text: impl ToString, parts: &[&str]) {
    let text = text.to_string();
    for part in parts {
        assert!(text.contains(part), "`{part}` is not in:\n{text}");
    }
}
