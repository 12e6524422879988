//! Library calls, builtins, calling conventions and assembly.

use crate::*;

#[test]
fn library_calls_keep_their_names_under_fortification() {
    let module = lower_with(
        "#define _FORTIFY_SOURCE 2
         #include <stdio.h>
         #include <stdlib.h>
         #include <string.h>
         void f(char *a, char *b) {
           memcpy(a, b, 4); __builtin_memmove(a, b, 4); memset(a, 1, 4); strcpy(a, b);
           snprintf(a, 4, b, 1); printf(a, 2); sscanf(a, b); atoi(a);
         }",
        &["-O2"],
    );
    assert_eq!(
        code(&module),
        "call @memcpy(%a, %b, 4); call @memmove(%a, %b, 4); call @memset(%a, 1, 4); call @strcpy(%a, %b); \
         call @snprintf(%a, 4, %b, 1); call @printf(%a, 2); call @sscanf(%a, %b); call @atoi(%a); return"
    );
    assert_eq!(module.functions.iter().filter(|function| !function.blocks.is_empty()).count(), 1);
}

#[test]
fn instrumentation_is_left_out_and_its_macros_stay() {
    let source = "int f(int k) { int x; return x + __OPTIMIZE__ + __has_feature(address_sanitizer); }";
    let flags = ["-O2", "-fsanitize=address,undefined", "-ftrivial-auto-var-init=zero", "-fexceptions", "-g"];
    assert_eq!(code(&lower_with(source, &flags)), "%x = uninit; %1 = add nsw %x, 1; %2 = add nsw %1, 1; return %2");
    assert_code("#ifndef __OPTIMIZE__\nvoid f(void) {}\n#endif", "return");
}

#[test]
fn signed_arithmetic_wraps_on_request() {
    assert_eq!(code(&lower_with("int f(int k) { return k + 1; }", &["-fwrapv"])), "%1 = add %k, 1; return %1");
}

#[test]
fn struct_assignment_is_a_copy() {
    assert_code("struct s { long a[3]; }; void f(struct s *a, struct s *b) { *a = *b; }", "copy %a, %b, 24; return");
}

#[test]
fn structs_pass_as_the_target_says() {
    let source = "struct two { void *a; long b; }; struct big { long a[5]; }; struct two g(void);
                  long f(struct big b) { return g().b + b.a[1]; }";
    assert_has(code(&lower(source)), &["local 40 align 8 \"b\" <#big>; copy %2, %1, 40", "%4, %5 = call @g()"]);
    assert_has(code(&lower_with(source, I386)), &["local 20 align 4 \"b\" <#big>; copy %2, %1, 20", "call @g(%3)"]);
    assert_has(code(&lower_with(source, &["--target=aarch64-linux-gnu"])), &["%3, %4 = call @g()"]);
}

#[test]
fn assembly_is_judged_by_its_constraints() {
    assert_code(
        r#"void *f(void *p, int *m) { asm volatile("mfence" ::: "memory"); asm("" : "+r"(p), "+m"(*m)); return p; }"#,
        "return %p",
    );
    assert_code(
        r#"int f(int *m, int *q) { int r; asm("a" : "=r"(r) : "r"(q)); asm("b" : "+m"(*m)); asm("c" :: "r"(q) : "memory"); return r; }"#,
        "%r = foreign \"inline assembly\"(); foreign \"inline assembly\"(%m); foreign \"inline assembly\"(%q); return %r",
    );
    assert_has(
        code(&lower(r#"int f(void) { asm goto("jmp %l0" :::: out); return 0; out: return 1; }"#)),
        &["choose(b1, b2)"],
    );
}

#[test]
fn variable_arguments_are_foreign() {
    let source =
        "int f(int n, ...) { __builtin_va_list ap; __builtin_va_start(ap, n); return __builtin_va_arg(ap, int); }";
    for flags in [&[], I386] {
        assert_has(
            code(&lower_with(source, flags)),
            &["foreign \"va_start\"(%1); %2 = foreign \"va_arg\"(%1); return %2"],
        );
    }
}

#[test]
fn an_atomic_pointer_is_loaded_as_a_pointer() {
    assert_code(
        "struct n { struct n *next; }; void *f(struct n *p) { __sync_synchronize(); return __atomic_load_n(&p->next, 2); }",
        "%1 = load volatile [%p, 0 #n->next]; return %1",
    );
}

#[test]
fn a_trap_ends_the_path_and_a_build_time_assertion_does_not() {
    assert_code("void f(int *p) { __builtin_trap(); *p = 1; }", "foreign \"a trap\"(); unreachable");
    assert_code(
        "_Noreturn void bad(void) __attribute__((error(\"no\")));
         int f(int k) { if (!__builtin_constant_p(k)) bad(); return k; }",
        "return %k",
    );
}

#[test]
fn a_weak_declaration_may_be_null() {
    assert_has(
        code(&lower("void g(void) __attribute__((weak)); void f(void) { if (g) g(); }")),
        &["opaque(@g, 0); branch"],
    );
}

#[test]
fn what_is_not_interpreted_is_opaque() {
    assert_code(
        "int f(double d) { return d * 2 > 1; }",
        "%1 = opaque(%d, 4611686018427387904); %2 = opaque(%1, 4607182418800017408); %3 = convert i1 %2; return %3",
    );
    let module = lower(
        "typedef int four __attribute__((vector_size(16)));
         long f(four v, __int128 w, _Complex long double z, int __seg_gs *far) {
           four u = v + (four){1, 2, 3, 4};
           switch (w) { case 1: return u[1] + (u > v)[0]; }
           return (w << 70) * z * z + *far + __builtin_popcount(*far) + (long)__builtin_return_address(0);
         }",
    );
    assert_has(code(&module), &["opaque(", "choose(", "load [%far]", "foreign \"the builtin returnaddress"]);
}
