//! A seeded generator of C programs on lists and arrays. A program is correct unless one bug is planted in it.
//!
//! Every file-level name is written with a leading `$`, which becomes a prefix where programs share a file.

mod arrays;
mod callbacks;
mod callees;
mod input;
mod layouts;
mod lists;
mod members;
mod statements;
mod strings;
mod variadic;
mod writer;

use lists::List;
use statements::{Root, Scope};
pub use writer::Bug;
use writer::{Writer, emit};

/// Programs from this seed on also call the C library, read input, and have callbacks, large callees, array members and
/// variadic helpers. Earlier seeds keep their programs, since they are cited.
pub const FIRST_EXTENDED_SEED: u64 = 1_000_000;

/// What an extended program includes.
pub const HEADERS: &str = "\
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
";

/// Declaring the library here halves the time to compile a program.
pub const PRELUDE: &str = "\
#include <stddef.h>

void *malloc(size_t), *calloc(size_t, size_t), *realloc(void *, size_t), free(void *), exit(int);
void *memset(void *, int, size_t), *memcpy(void *, const void *, size_t);
char *strcpy(char *, const char *);
size_t strlen(const char *);
int __VERIFIER_nondet_int(void);

struct link { struct link *next, *prev; };
struct chain { struct chain *next; };
#define ENTRY(pointer, type) ((type *)((char *)(pointer) - offsetof(type, link)))

";

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Form {
    /// Starts at `main`.
    Closed,
    /// Entry points on static lists.
    Static,
    /// Entry points on a handle that the file's constructor returns.
    Handle,
}

pub struct Program {
    pub seed: u64,
    pub form: Form,
    pub bug: Option<Bug>,
    definitions: String,
    globals: Vec<String>,
    entry_points: Vec<String>,
}

impl Program {
    pub fn generate(seed: u64) -> Program {
        // Neighbouring seeds must not give related streams.
        let mut random = fastrand::Rng::with_seed(seed).fork();
        let stream = random.u64(..);
        let (correct, sites) = write(seed, Writer::new(stream, None));
        if random.bool() {
            return correct;
        }
        // Kinds have equal shares, but for link updates: they have the most sites, and the subtlest faults.
        let mut kinds = sites.clone();
        kinds.extend(sites.iter().filter(|site| site.0 == Bug::DroppedUpdate).cycle().take(3));
        let (bug, count) = kinds[random.u32(..kinds.len() as u32) as usize];
        Program { bug: Some(bug), ..write(seed, Writer::new(stream, Some((bug, random.u32(..count))))).0 }
    }

    fn is_extended(&self) -> bool {
        self.seed >= FIRST_EXTENDED_SEED
    }

    /// The program as a file of its own.
    pub fn source(&self) -> String {
        let bug = self.bug.map_or("correct".to_owned(), |bug| format!("planted: {bug:?}"));
        let headers = if self.is_extended() { HEADERS } else { "" };
        format!("/* Seed {}, {:?}, {bug}. */\n{headers}{PRELUDE}{}", self.seed, self.form, self.with_prefix(""))
    }

    /// What follows the prelude, with `prefix` before each file-level name.
    pub fn with_prefix(&self, prefix: &str) -> String {
        self.definitions.replace('$', prefix)
    }

    /// The program with names of its own, and `run_SEED`, which uses it once as a reasonable client does.
    pub fn with_client(&self) -> String {
        let seed = self.seed;
        let handle = if self.form == Form::Handle { "handle, " } else { "" };
        let cases = self.entry_points.iter().enumerate();
        let cases: String =
            cases.map(|(index, name)| format!("case {index}: {name}({handle}a, b); break;\n")).collect();
        let calls = format!(
            "for (int a, b, call; (call = next_call({}, &a, &b)) >= 0;)\nswitch (call) {{\n{cases}}}\n",
            self.entry_points.len()
        );
        let client = match self.form {
            Form::Closed if self.is_extended() => "call_main($main);\n".to_owned(),
            Form::Closed => "$main();\n".to_owned(),
            Form::Static => format!("{calls}$shutdown_all();\n"),
            // The client goes on holding its handle, so a module that leaves that to be freed has lost nothing.
            Form::Handle => format!(
                "static void *handle;\nreset(&handle, sizeof handle);\nif (!(handle = $create())) return;\n\
                 {calls}$destroy(handle);\n"
            ),
        };
        let resets: String = self.globals.iter().map(|name| format!("reset(&{name}, sizeof {name});\n")).collect();
        format!("{}static void run_{seed}(void)\n{{\n{resets}{client}}}\n", self.definitions)
            .replace('$', &format!("p{seed}_"))
    }
}

fn write(seed: u64, mut writer: Writer) -> (Program, Vec<(Bug, u32)>) {
    let form = if writer.is_open { *writer.pick(&[Form::Static, Form::Handle]) } else { Form::Closed };
    writer.definition(|writer| writer.lines("static unsigned $sum;"));
    let mut roots: Vec<Root> = Vec::new();
    for index in 0..*writer.pick(&[1, 1, 1, 2, 2]) {
        let ty = if index > 0 && writer.chance(70) { roots[0].list.ty } else { writer.new_type(2) };
        let buckets = writer.chance(6).then(|| 2 + writer.below(2));
        roots.push(Root { list: List::new(ty, format!("items{index}")), buckets });
    }
    let mut program =
        Program { seed, form, bug: None, definitions: String::new(), globals: Vec::new(), entry_points: Vec::new() };
    writer.is_extended = program.is_extended();
    let is_static = form == Form::Static || form == Form::Closed && writer.chance(35);
    if is_static {
        for root in &mut roots {
            root.list.path.insert(0, '$');
            writer.definition(|writer| emit!(writer, "static {}", initialised_variable(writer, root)));
            program.globals.push(root.list.path.clone());
        }
    }
    match form {
        Form::Closed => write_main(&mut writer, roots, is_static),
        Form::Static => {
            program.entry_points = write_entry_points(&mut writer, &roots, "");
            writer.function("void $shutdown_all(void)", |writer| drain_all(writer, &roots, false));
        }
        Form::Handle => program.entry_points = write_handle_module(&mut writer, roots),
    }
    let sites = std::mem::take(&mut writer.sites).into_iter().collect();
    program.definitions = writer.finish();
    (program, sites)
}

fn declarator(root: &Root) -> String {
    let length = root.buckets.map(|buckets| format!("[{buckets}]")).unwrap_or_default();
    format!("{} {}{length}", root.list.head_type(), root.list.path)
}

fn initialised_variable(writer: &Writer, root: &Root) -> String {
    let bucket = |index| writer.initialiser(&List::new(root.list.ty, format!("{}[{index}]", root.list.path)));
    let value = match root.buckets {
        Some(buckets) => format!("{{ {} }}", (0..buckets).map(bucket).collect::<Vec<_>>().join(", ")),
        None => writer.initialiser(&root.list),
    };
    format!("{} = {value};", declarator(root))
}

fn drain_all(writer: &mut Writer, roots: &[Root], is_final: bool) {
    for root in roots {
        writer.for_each_bucket(root, |writer, list| writer.drain(list, is_final));
    }
}

fn write_main(writer: &mut Writer, roots: Vec<Root>, is_static: bool) {
    let has_arguments = writer.is_extended;
    writer.function(if has_arguments { "int $main(int argc, char **argv)" } else { "int $main(void)" }, |writer| {
        for root in roots.iter().filter(|_| !is_static) {
            if writer.chance(50) {
                emit!(writer, "{}", initialised_variable(writer, root));
            } else {
                emit!(writer, "{};", declarator(root));
                writer.for_each_bucket(root, Writer::make_empty);
            }
        }
        writer.lines("int key = __VERIFIER_nondet_int();");
        let scope = Scope { roots, inputs: vec!["key".to_owned()], on_failure: "goto out;", has_arguments };
        writer.populate(&scope.roots[0], &scope);
        writer.statements(&scope, 4);
        writer.lines("out:;");
        drain_all(writer, &scope.roots, true);
        writer.lines("return 0;");
    });
}

fn write_entry_points(writer: &mut Writer, roots: &[Root], handle: &str) -> Vec<String> {
    let inputs = vec!["a".to_owned(), "b".to_owned()];
    let scope = Scope { roots: roots.to_vec(), inputs, on_failure: "return -1;", has_arguments: false };
    let names: Vec<String> = (0..2 + writer.below(3)).map(|index| format!("$request{index}")).collect();
    for (index, name) in names.iter().enumerate() {
        writer.function(&format!("int {name}({handle}int a, int b)"), |writer| {
            if index == 0 {
                writer.populate(&roots[0], &scope)
            } else {
                writer.statements(&scope, 1)
            }
            writer.lines("return 0;");
        });
    }
    names
}

fn write_handle_module(writer: &mut Writer, mut roots: Vec<Root>) -> Vec<String> {
    let members: String = roots.iter().map(|root| declarator(root) + ";\n").collect();
    writer.definition(|writer| emit!(writer, "struct $store {{\n{members}}};"));
    roots.iter_mut().for_each(|root| root.list.path.insert_str(0, "store->"));
    writer.function("struct $store *$create(void)", |writer| {
        writer.lines("struct $store *store;");
        writer.allocate("store", "sizeof *store", &[], "return NULL;");
        roots.iter().for_each(|root| writer.for_each_bucket(root, Writer::make_empty));
        writer.lines("return store;");
    });
    let names = write_entry_points(writer, &roots, "struct $store *store, ");
    writer.function("void $destroy(struct $store *store)", |writer| {
        drain_all(writer, &roots, true);
        writer.free("store");
    });
    names
}
