//! Members, types, expression texts and ranges.

use crate::*;

const LIST: &str = "struct link { struct link *next, *prev; };
struct job { int id; struct link node; struct job *kids[2]; union { int n; char *s; }; };
#define READ_ONCE(x) (*(const volatile __typeof__(x) *)&(x))
#define entry(p) ({ void *__p = (p); (struct job *)((char *)__p - __builtin_offsetof(struct job, node)); })
static struct job top; void use(const void *);
";

fn lines(function: &str) -> String {
    placed_lines(&lower(&format!("{LIST}{function}"))).join("\n")
}

#[test]
fn members_are_known_through_casts_arrays_unions_and_globals() {
    assert_has(
        lines(
            "void f(struct job *j, int i) { use(READ_ONCE(j->node.prev)); use(j->kids[i]); use(j->s); top.node.next = 0; }",
        ),
        &[
            "\"j->node.prev\" <*#link> = load volatile [%j, 16 #link->prev]",
            "\"j->kids[i]\" <*#job> = load [%5, 0 #job->kids]",
            "\"j->s\" <*s8> = load [%j, 40 #_->s]",
            "store ptr [@top+8, 0 #link->next], 0",
        ],
    );
}

#[test]
fn temporaries_have_the_text_and_type_of_their_expression() {
    assert_has(
        lines(
            "void *get(void); void f(struct job **pp) { use(&(*pp)->node); use(entry(top.node.next)); use((struct job *)get()); }",
        ),
        &[
            "\"*pp\" <*#job> = load",
            "\"&(*pp)->node\" <*#link> = offset",
            "\"entry(top.node.next)\" <*#job> = offset",
            "\"get()\" <*#job> = call",
        ],
    );
}

#[test]
fn a_range_covers_the_expression_or_the_outermost_macro() {
    assert_has(
        lines("void f(struct job *j) {\n  if (j->id < 3)\n    use(entry(READ_ONCE(j->node.next)));\n}"),
        &["#job->id] at 7:7..12", "slt i32 %1, 3 at 7:7..16", "#link->next] at 8:9..39", "call @use(%4) at 8:5..40"],
    );
}

#[test]
fn declarations_keep_their_types_and_attributes() {
    assert_has(
        lower(
            "struct two { long a, b; }; void drop(void *);
             void *take(struct two, const char *name, int n, int m)
               __attribute__((malloc(drop), alloc_size(3, 4), nonnull(2), returns_nonnull));
             void give(int, void *p) __attribute__((ownership_takes(pool, 2)));
             _Noreturn void die(void) __asm__(\"renamed\");
             __attribute__((weak, constructor)) void f(struct two t) { give(0, take(t, \"\", 1, 2)); die(); }",
        ),
        &[
            "%name: ptr <*const s8> nonnull, %n: i32 <s32>",
            "returns_nonnull malloc deallocator \"drop\" alloc_size 3 alloc_size 4",
            "ownership_takes \"pool\" 1",
            "func @die() <void> noreturn",
            "constructor weak",
        ],
    );
}

#[test]
fn globals_have_c_names_and_initial_contents() {
    let source = "struct s { char c; void *self; int (*run)(void); short t[2]; };
        extern char text[]; __thread int mine = -1; extern int other __attribute__((alias(\"mine\")));
        int f(void) { static struct s kept = { 1, &kept.run, f, { 1, 2 } }; return kept.c + text[0] + mine; }";
    assert_has(
        lower(source),
        &[
            r#"global @kept <#s> size 32 align 8 static = {0: i8 1, 8: @kept+16, 16: @f, 24: data 2 "\01\00\02\00"}"#,
            "global @text <[s8]> align 1 at",
            "global @mine <s32> size 4 align 4 = {0: i32 -1}",
            "load [@mine]",
        ],
    );
    assert_has(
        lower_with(source, I386),
        &["target 32 little", "size 16 align 4 static = {0: i8 1, 4: @kept+8, 8: @f, 12:"],
    );
    assert_has(lower_with(source, &["--target=powerpc-linux-gnu"]), &["target 32 big", r#"data 2 "\00\01\00\02""#]);
}
