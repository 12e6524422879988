//! Old, odd, preprocessed, broken and oversized source.

use crate::*;
use smg::ir::FileRole;
use std::process::Command;

fn first_error(source: impl AsRef<[u8]>) -> String {
    checked(&unit(source, &[])).unwrap_err().errors.remove(0)
}

#[test]
fn what_gcc_12_accepts_is_accepted() {
    let module = lower_with(
        "#pragma GCC diagnostic error \"-Wunused-variable\"
         old(a, b) char a; { int unused; return; }
         void late(void); void late(void) __attribute__((warning(\"w\")));
         f() { int *p = 5; long *q = p; old(); old(1, 2, q); free(malloc(1)); return undeclared(p); }",
        &["-Wall", "-Werror", "-pedantic-errors"],
    );
    assert_has(code(&module), &["call @old(); call @old(1, 2, %q); %1 = call @malloc(1); call @free(%1)"]);
}

#[test]
fn errors_have_their_place() {
    assert_eq!(first_error("int f(void) {\n  return x;\n}"), "test.c:2:10: error: use of undeclared identifier 'x'");
    assert_has(first_error("#include \"absent.h\""), &["test.c:1:10: error: 'absent.h' file not found"]);
    let error = |unit: Unit| checked(&unit).unwrap_err().errors.join("\n");
    assert_has(error(Unit { source: "absent.c".into(), ..Unit::default() }), &["absent.c: error: cannot read"]);
    assert_has(error(unit("", &["-fno-such-flag"])), &["unknown argument"]);
    assert_has(error(Unit { directory: Some("/no/such/place".into()), ..unit("", &[]) }), &["cannot enter"]);
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let plain = placed_lines(&lower("/* e */\nint f(int *p) {\n\treturn /* e */ *p;\n}\n"));
    for source in [
        &b"\xef\xbb\xbf/* e */\nint f(int *p) {\n\treturn /* e */ *p;\n}\n"[..],
        b"/* e */\r\nint f(int *p) {\r\n\treturn /* e */ *p;\r\n}\r\n",
        b"/* \xe9 */\nint f(int *p) {\n\treturn /* \xe9 */ *p;\n}",
    ] {
        assert_eq!(placed_lines(&checked(&unit(source, &[])).unwrap()), plain);
    }
    assert_has(checked(&unit(b"char s[] = \"\xe9\";", &[])).unwrap(), &[r#""\e9\00""#]);
}

#[test]
fn files_are_read_from_the_directory_and_none_is_written() {
    let directory = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| std::fs::write(directory.path().join(name), text).unwrap();
    write("list.h", "static inline int first(int *p) { return *p; }\n");
    write("part.c", "static int part(void) { return 1; }\n");
    write(
        "main.c",
        "#include <math.h>\n#include <stdlib.h>\n#include \"list.h\"\n#include \"part.c\"\nint f(void) { return first(malloc(4)); }\n",
    );
    let gcc = Command::new("gcc")
        .args(["-E", "-O2", "-D_GNU_SOURCE", "-D_FORTIFY_SOURCE=2", "main.c", "-o", "main.i"])
        .current_dir(&directory)
        .status();
    assert!(gcc.unwrap().success());
    for source in ["main.c", "main.i"] {
        let flags = vec!["-MD".into(), "-MF".into(), directory.path().join("main.d").into()];
        let module = checked(&Unit {
            source: source.into(),
            flags,
            directory: Some(directory.path().into()),
            ..Unit::default()
        })
        .unwrap();
        let place = |name: &str| {
            let span = module.spans[module.functions.iter().find(|it| it.name == name).unwrap().span];
            (module.files[span.file].path.as_str(), module.files[span.file].role, span.line)
        };
        assert_eq!(place("f"), ("main.c", FileRole::Main, 5));
        assert_eq!(place("part"), ("part.c", FileRole::Main, 1));
        assert_eq!(place("first"), ("list.h", FileRole::Header, 1));
        assert_eq!(place("malloc").1, FileRole::SystemHeader);
    }
    assert_eq!(directory.path().read_dir().unwrap().count(), 4);
}

#[test]
fn deep_nesting_is_an_error_and_no_crash() {
    let nested =
        |open: &str, close: &str, n: usize| format!("int f(int k) {{ {} k {}; }}", open.repeat(n), close.repeat(n));
    for (open, close) in [
        ("!", ""),
        ("(", ")"),
        ("k = ", ""),
        ("k + ", ""),
        ("k, ", ""),
        ("k ? k : ", ""),
        ("{", ";}"),
        ("if (k) {} else ", ""),
    ] {
        assert!(checked(&unit(nested(open, close, 2_000), &[])).is_ok(), "{open}");
        for depth in [12_000, 500_000] {
            let error = first_error(nested(open, close, depth));
            assert!(error.contains("nested too deeply") || error.contains("nesting level"), "{open}: {error}");
        }
    }
    assert_has(first_error(format!("#if {}1\n#endif", "!".repeat(3_000_000))), &["nested too deeply"]);
}

#[test]
fn long_tables_are_no_nesting() {
    let names: String = (0..60_000).map(|index| format!("e{index} = -1,")).collect();
    let module = lower(&format!("enum {{ {names} }}; signed char table[] = {{ {} }};", "-1,".repeat(60_000)));
    assert_eq!(module.globals[0].bytes, Some(60_000));
}

#[test]
fn an_oversized_file_is_an_error() {
    assert_has(first_error(vec![0; smg_ffi::limits::SOURCE_BYTES as usize + 1]), &["more than 256 MiB"]);
}

#[test]
fn an_oversized_function_is_an_error() {
    // Four instructions each.
    let body = "++*p;".repeat(smg_ffi::limits::FUNCTION_INSTRUCTIONS / 4 + 1);
    assert_has(first_error(format!("void f(int *p) {{ {body} }}")), &["test.c:1:6: error: function 'f' is too large"]);
}

#[test]
fn a_macro_that_explodes_is_an_error() {
    let levels: String =
        (0..12).map(|level| format!("#define M{} {}\n", level + 1, format!("M{level} ").repeat(10))).collect();
    assert_has(first_error(format!("#define M0 {}\n{levels}M12", ";".repeat(1000))), &["the source is too large"]);
}

#[test]
fn threads_lower_at_once_with_equal_results() {
    let source = "#include <stdlib.h>\nvoid f(int n) { while (n--) free(malloc(n)); }";
    let modules: Vec<Module> = std::thread::scope(|scope| {
        let threads: Vec<_> = (0..4).map(|_| scope.spawn(|| lower(source))).collect();
        threads.into_iter().map(|thread| thread.join().unwrap()).collect()
    });
    assert!(modules.iter().all(|module| *module == modules[0]));
}
