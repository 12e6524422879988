//! Prints the IR of a C file: `cargo run -p smg-ffi --example dump_ir -- FILE [clang flags]`.

use std::process::ExitCode;

fn main() -> ExitCode {
    let mut args = std::env::args_os().skip(1);
    let Some(source) = args.next() else {
        eprintln!("usage: dump_ir FILE [clang flags]");
        return ExitCode::from(2);
    };
    let unit = smg_ffi::Unit { source: source.into(), flags: args.collect(), ..Default::default() };
    let checked = smg_ffi::lower(&unit).map_err(|error| error.errors.join("\n")).and_then(|module| {
        print!("{module}");
        smg::ir::verify(&module)
    });
    checked.map_or_else(
        |message| {
            eprintln!("{message}");
            ExitCode::FAILURE
        },
        |()| ExitCode::SUCCESS,
    )
}
