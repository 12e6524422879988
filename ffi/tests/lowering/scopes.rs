//! Variables, their lives, and the shape of control flow.

use crate::*;

#[test]
fn variables_are_registers_and_copies_vanish() {
    assert_code(
        "struct n { int id; struct n *next; };
         int f(struct n *p) { int k = 0; while ((p = p->next)) k++; return k; }",
        "%k = 0; jump b1; b1: %p = load [%p, 8 #n->next]; %1 = ne ptr %p, 0; branch %1, b2, b3; \
         b2: %k = add nsw %k, 1; jump b1; b3: return %k",
    );
}

#[test]
fn an_old_value_outlives_the_assignment() {
    assert_code("char f(char *p) { return *p++; }", "%1 = %p; %p = offset %p, 1; %2 = load [%1]; return %2");
}

#[test]
fn a_variable_whose_address_is_taken_lives_in_memory() {
    assert_code(
        "void g(int *); void f(void) { { int x = 1; g(&x); } g(0); }",
        "%1 = local 4 align 4 \"x\" <s32>; store i32 [%1], 1; call @g(%1); end %1; call @g(0); return",
    );
}

#[test]
fn an_uninitialised_variable_stays_uninitialised() {
    assert_code("int f(void) { int x; return x; }", "%x = uninit; return %x");
}

#[test]
fn unused_loads_stay_and_unused_arithmetic_goes() {
    assert_code("void f(int *p, int k) { k + 1; (void)*p; }", "%1 = load [%p]; return");
}

#[test]
fn a_comparison_feeds_its_branch() {
    assert_code(
        "void g(void); void f(int a, int b) { if (__builtin_expect(!!(a < 1 && !b), 0)) g(); }",
        "%1 = slt i32 %a, 1; branch %1, b1, b3; b1: %2 = eq i32 %b, 0; branch %2, b2, b3; \
         b2: call @g(); jump b3; b3: return",
    );
}

#[test]
fn scopes_end_at_the_statement_that_leaves_them() {
    let module = lower(
        "void *get(void); struct s { long a, b, c; };
         struct s f(int k, struct s *r) {
           while (k--) {
             void *p = get();
             if (k == 1)
               break;
             if (k == 2)
               continue;
             if (k == 3)
               goto out;
             if (k == 4)
               return *r;
           }
           get();
         out:
           return *r;
         }",
    );
    let lines = placed_lines(&module);
    let lines_of = |start: &str| {
        let places = lines.iter().filter_map(|line| line.strip_prefix(start)?.split(':').next()?.parse().ok());
        places.collect::<std::collections::BTreeSet<u32>>().into_iter().collect::<Vec<_>>()
    };
    assert_eq!(lines_of("%p = uninit at "), [6, 8, 10, 13]);
    assert_eq!(lines_of("return at "), [12, 16]);
    assert!(!code(&module).contains("switch"));
}

#[test]
fn a_scope_that_ends_before_the_return_keeps_its_place() {
    let module = lower("void *get(void); int f(void) {\nvoid *p = get();\n{ void *q = get();\n}\nreturn 0;\n}");
    assert_eq!(placed_lines(&module)[2..], ["%q = uninit at 4:1..2", "return 0 at 5:1..9"]);
}

#[test]
fn a_cleanup_runs_on_every_way_out() {
    let module =
        lower("void drop(int *); int f(int k) { __attribute__((cleanup(drop))) int x; if (k) return 1; return 2; }");
    assert_has(code(&module), &["call @drop(%1); return 1", "call @drop(%1); return 2"]);
}

#[test]
fn a_variable_length_array_ends_with_its_block_and_alloca_does_not() {
    assert_code(
        "void g(void *); void f(unsigned long n) { { int a[n]; g(a); } { g(__builtin_alloca(n)); } g(0); }",
        "%1 = local 4 * %n align 16 \"a\" <[s32]>; call @g(%1); end %1; \
         %2 = local 1 * %n align 16; call @g(%2); call @g(0); return",
    );
}

#[test]
fn objects_that_clang_leaves_unmarked_still_end() {
    for body in [
        "if (k) p = &(int){1};",
        "{ struct s { int a, b; }; p = &(&(struct s){1, 2})->b; }",
        "{ again: ; int x; p = &x; if (k--) goto again; }",
        "{ if (k) goto past; int x; p = &x; past: ; }",
        "switch (k) { case 1: ; int x; p = &x; case 2: break; }",
    ] {
        let code = code(&lower(&format!("int f(int k, int *p) {{ {body} return *p; }}")));
        assert!(code.find("end %").is_some_and(|end| end < code.rfind("load").unwrap()), "{body}: {code}");
    }
}

#[test]
fn a_life_starts_at_the_declaration() {
    let module = lower("int f(int k, int *p) {\n{ if (k) goto past;\nint x;\np = &(int){x};\npast: ; }\nreturn *p; }");
    assert_has(placed_lines(&module).join("\n"), &["= uninit at 3:5..6", "local 4 align 4 <s32> at 4:6..14"]);
}

#[test]
fn unused_functions_of_the_main_file_are_lowered() {
    let module = lower(
        "# 1 \"test.c\"\n# 1 \"h.h\" 1\nstatic inline void unused(void) {}\nstatic inline void used(void) {}\n\
         # 2 \"test.c\" 2\nstatic inline void own(void) { used(); }\nstatic void plain(void) {}\ninline void c99(void) {}",
    );
    let mut names: Vec<_> = module.functions.iter().filter(|it| !it.blocks.is_empty()).map(|it| &it.name).collect();
    names.sort();
    assert_eq!(names, ["c99", "own", "plain", "used"]);
}
