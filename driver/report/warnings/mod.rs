//! Each warning's documentation, from which `--explain`, SARIF's rule help and `docs/warnings.md` are made.
//!
//! The examples are the files `KIND.faulty.c` and `KIND.fixed.c` beside this one. The tests analyse them.

use smg::report::Kind;

pub struct Warning {
    pub kind: Kind,
    pub summary: &'static str,
    /// Markdown that also reads well as plain text, wrapped for a terminal.
    pub details: &'static str,
    /// The nearest entry of the Common Weakness Enumeration.
    pub cwe: u32,
    /// The options of `smgcheck` that the examples need.
    pub options: &'static [&'static str],
    pub faulty: &'static str,
    pub fixed: &'static str,
}

macro_rules! declare {
    ($($kind:ident $name:literal, cwe $cwe:literal $(, needs $option:literal)*: $summary:literal $details:literal;)*) => {
        pub fn of(kind: Kind) -> &'static Warning {
            match kind {
                $(Kind::$kind => &Warning {
                    kind: Kind::$kind,
                    summary: $summary,
                    details: $details,
                    cwe: $cwe,
                    options: &[$($option),*],
                    faulty: include_str!(concat!($name, ".faulty.c")),
                    fixed: include_str!(concat!($name, ".fixed.c")),
                },)*
            }
        }
    };
}

declare! {
    NullDeref "null-deref", cwe 476: "A null pointer is dereferenced."
"The pointer is NULL on a path that can run, often at the end of a list. A
parameter that is used without a check is no finding: the function's contract
asks for a valid pointer, and a caller that passes NULL is reported.";

    UseAfterFree "use-after-free", cwe 416: "A heap block is read or written after it was freed."
"The usual causes are a loop that frees a node and then reads its link, and a
node that is freed while a list or a variable still points to it. Read what
you need first, and unlink before freeing.";

    UseAfterScope "use-after-scope", cwe 825: "A local variable is used after its block or function has ended."
"A pointer to the variable outlived it. Declare the variable in a scope that
lasts as long as the pointer, or put the object on the heap.";

    OutOfBounds "out-of-bounds", cwe 119: "Memory is accessed outside the object that the pointer belongs to."
"Besides a wrong index or allocation size, this covers `container_of` applied
to a list's head, as when an iterator is used after its loop ran off the end.";

    InvalidDeref "invalid-deref", cwe 824: "An invalid pointer is dereferenced, or constant memory is written."
"The pointer is uninitialised, holds a poison value such as the one that
`list_del` leaves, or was made from a number. Writing to a string literal or
a `const` object is reported here too.";

    UncheckedAlloc "unchecked-alloc", cwe 690: "The result of an allocation is used where it may be NULL."
"Check the result before using it. If the program treats allocation as
infallible, pass `--assume-alloc-succeeds`, or turn this warning off.";

    DoubleFree "double-free", cwe 415: "A heap block is freed twice."
"Two owners each free the block, often an error path and the common exit. Give
it one owner, or set the pointer to NULL after the first `free`.";

    InvalidFree "invalid-free", cwe 763: "A pointer is freed that its allocator did not return."
"It points into the middle of a block, to the stack or to static memory, or the
block came from another allocator. With an embedded link, free the enclosing
structure and not the link.";

    Overlap "overlap", cwe 475: "A copy's source and destination overlap."
"`memcpy`, `strcpy` and assignment are undefined on partly overlapping bytes.
`memmove` allows them.";

    Leak "leak", cwe 401: "The last pointer to a heap block is lost."
"It is overwritten, goes out of scope, or lies in a block that is freed; the
return from `main` counts too. Memory that a global still reaches, or that is
live at a call of `exit`, is no leak.";

    Uninit "uninit", cwe 457: "A branch or a library call depends on uninitialised bytes."
"Copying such bytes is not reported. The analysis goes on with an arbitrary
value, so this warning alone does not make the memory verdict unsafe.";

    Assertion "assertion", cwe 617, needs "--entry=main": "An assertion can fail."
"This covers `assert`, `__VERIFIER_error`, `reach_error` and `___sl_error`, in
closed programs only. In open code an assertion states what callers must ensure.";

    ListCorruption "list-corruption", cwe 672: "A linked list is left damaged."
"A node that is already linked is added again, or a function returns with a freed
or out-of-scope node on a list that will be used again. This warning names the
cause; the fault that it leads to is reported as well.";

    NonTermination "non-termination", cwe 835, needs "--termination": "A loop or a recursion never ends."
"The trace shows the way in and the cycle that repeats. A deliberate `for (;;)`
event loop is not reported.";
}

impl Warning {
    fn usage(&self) -> String {
        let options: Vec<String> = self.options.iter().map(|option| format!("`{option}`")).collect();
        if options.is_empty() { String::new() } else { format!(" (checked with {})", options.join(" ")) }
    }

    pub fn markdown(&self) -> String {
        let Warning { summary, details, faulty, fixed, .. } = self;
        format!(
            "{summary}\n\n{details}\n\nFaulty{}:\n\n```c\n{faulty}```\n\nFixed:\n\n```c\n{fixed}```\n",
            self.usage()
        )
    }
}

/// The text of `--explain KIND`.
pub fn explain(kind: Kind) -> String {
    let warning = of(kind);
    let indented = |code: &str| -> String {
        code.lines().map(|line| if line.is_empty() { "\n".to_owned() } else { format!("    {line}\n") }).collect()
    };
    format!(
        "-Wsmg-{name}: {}\n\n{}\n\nFaulty{}:\n\n{}\nFixed:\n\n{}\nTo turn it off, pass -Wno-smg-{name}. To accept one \
         finding, write above its line:\n\n    /* smgcc-ignore {name}: the reason */\n",
        warning.summary,
        warning.details,
        warning.usage(),
        indented(warning.faulty),
        indented(warning.fixed),
        name = kind.name(),
    )
}

/// The text of `docs/warnings.md`.
pub fn manual_page() -> String {
    let mut page = "<!-- Made from driver/report/warnings by `UPDATE_EXPECT=1 cargo test --test report`. -->\n\
        # Warnings\n\n`smgcheck --explain KIND` prints a section of this page. `-Wno-smg-KIND` turns a warning off, and \
        `-Werror=smg-KIND` makes it an error. [Reports](reports.md) tells how to accept a single finding.\n\n\
        | Kind | Fault | CWE |\n| --- | --- | --- |\n"
        .to_owned();
    let warnings = Kind::ALL.map(of);
    page.extend(warnings.map(|it| format!("| [`{0}`](#{0}) | {1} | {2} |\n", it.kind.name(), it.summary, it.cwe)));
    page.extend(warnings.map(|it| format!("\n## {}\n\n{}", it.kind.name(), it.markdown())));
    page
}
