//! Writes a C program that takes a finding's path, so that a sanitizer shows the bug.

use super::escape::printable;
use super::gcc::position;
use super::select::{Reported, Selection};
use super::{files, source};
use smg::report::{Certainty, Kind, Replay, ReplayArgument, ReplayCall};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

/// The allocator behind the reproducer's own, whose names stand for the wrappers in `allocators.c`.
const REAL_ALLOCATOR: &str =
    "\nvoid *smg_reallocarray(void *old, __SIZE_TYPE__ count, __SIZE_TYPE__ size) __asm__(\"reallocarray\");\n";
/// Room after a buffer's given bytes.
const BUFFER_ROOM: usize = 1 << 16;

/// Writes the reproducer of the first finding that has one, and says what was done.
pub fn write(path: &Path, selection: &Selection) -> Result<String, String> {
    let definite = selection.reported.iter().filter(|reported| reported.finding.certainty == Certainty::Definite);
    let replayable = definite.filter_map(|reported| Some((reported, reported.finding.replay.as_ref()?)));
    let unseen = |kind| matches!(kind, Kind::Uninit | Kind::ListCorruption | Kind::NonTermination);
    let Some((reported, replay)) = replayable.min_by_key(|(reported, _)| unseen(reported.finding.kind)) else {
        let why = if selection.reported.is_empty() { "there is no finding" } else { "no finding can be replayed" };
        return Ok(format!("{} was not written: {why}", path.display()));
    };
    let text = program(reported, replay, path).map_err(|why| files::failure("write", path, why))?;
    files::write(path, &text)?;
    let finding = &reported.finding;
    Ok(format!("{} reproduces the {} in '{}'", path.display(), finding.kind.name(), finding.function))
}

fn is_identifier(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|character| character.is_alphanumeric() || "_$".contains(character))
}

/// The main files to include, which are those that the path is known to run through, and the rest.
fn split_files(reported: &Reported, replay: &Replay) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let unit = reported.unit;
    let steps = reported.finding.trace.iter().map(|step| files::absolute(Path::new(&step.place.file)));
    let mut used: Vec<PathBuf> = steps.chain([reported.path.clone()]).collect();
    for call in &replay.calls {
        let definitions = unit.analysis.functions.iter().filter(|function| function.name == call.function);
        let homes: Vec<PathBuf> = definitions.map(|function| source::locate(unit, &function.place.file)).collect();
        // Several files may define `main`; the one on the trace is meant.
        if !homes.iter().any(|home| used.contains(home)) {
            used.extend(homes.into_iter().next());
        }
    }
    let paths = unit.files.iter().map(|file| files::absolute(&unit.directory.join(file)));
    paths.partition(|path| unit.files.len() == 1 || used.contains(path))
}

fn program(reported: &Reported, replay: &Replay, path: &Path) -> Result<String, String> {
    let names = replay.calls.iter().map(|call| &call.function).chain(replay.inputs.iter().map(|(name, _)| name));
    if let Some(name) = names.into_iter().find(|name| !is_identifier(name)) {
        return Err(format!("'{name}' cannot be called from C"));
    }
    let (included, others) = split_files(reported, replay);
    if included.iter().any(|file| *file == files::absolute(path)) || others.contains(&files::absolute(path)) {
        return Err("it is the source file itself".to_owned());
    }
    let runs_own_main = matches!(&replay.calls[..], [call] if call.function == "main" && call.arguments.is_empty());
    let mut text = heading(reported, path, !others.is_empty());
    // No header comes before the source, which may set feature macros or declare library functions its own way.
    let (rename_main, restore_main) =
        if runs_own_main { ("", "") } else { ("#define main smg_main\n", "#undef main\n") };
    text += rename_main;
    for file in &included {
        let name = files::below(file, &files::absolute(path.parent().unwrap_or(path))).to_str();
        let name = name.filter(|name| file.is_file() && !name.contains('"') && printable(name) == *name);
        text += &format!("#include \"{}\"\n", name.ok_or_else(|| format!("C cannot include {}", file.display()))?);
    }
    text += restore_main;
    text += &sanitizer_options(reported.finding.kind);
    text += &allocators(replay);
    text += &inputs(replay, &reported.unit.undefined);
    text.extend(
        reported.unit.undefined.iter().filter(|name| is_identifier(name)).filter_map(|it| harness_function(it)),
    );
    if !runs_own_main {
        text += &calls(&replay.calls);
    }
    Ok(text)
}

fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|character| character.is_ascii_alphanumeric() || "-_=./+,".contains(character));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The flags that decide what the source means, with their directories as seen from here.
fn language_flags(reported: &Reported) -> Vec<String> {
    let here = files::absolute(Path::new(""));
    let mut kept = Vec::new();
    let mut flags = reported.unit.flags.iter();
    while let Some(flag) = flags.next() {
        let with_value = ["-D", "-U", "-I", "-isystem", "-iquote", "-idirafter", "-include"];
        if let Some((name, joined)) = with_value.iter().find_map(|name| Some((name, flag.strip_prefix(name)?))) {
            let mut value =
                if joined.is_empty() { flags.next().cloned().unwrap_or_default() } else { joined.to_owned() };
            let place = files::absolute(&reported.unit.directory.join(&value));
            if !["-D", "-U"].contains(name) && place.exists() && place != here {
                value = files::below(&place, &here).to_string_lossy().into_owned();
            }
            kept.push(format!("{name}{}{}", if name.len() > 2 { " " } else { "" }, quoted(&value)));
        } else if flag.starts_with("-std=")
            || ["-m32", "-fwrapv", "-funsigned-char", "-pthread"].contains(&flag.as_str())
        {
            kept.push(quoted(flag));
        }
    }
    kept
}

fn heading(reported: &Reported, path: &Path, needs_other_files: bool) -> String {
    let finding = &reported.finding;
    let (build, run, remark) = match finding.kind {
        Kind::Uninit => ("gcc -g", "valgrind ./a.out", Some("AddressSanitizer does not see uninitialised values.")),
        Kind::NonTermination => ("gcc -g", "timeout 5 ./a.out", Some("The program does not end by itself.")),
        Kind::ListCorruption => {
            ("gcc -g -fsanitize=address", "./a.out", Some("The run fails only if the damaged list is used again."))
        }
        _ => ("gcc -g -fsanitize=address", "./a.out", None),
    };
    let words: Vec<String> = [build.to_owned()].into_iter().chain(language_flags(reported)).collect();
    let mut lines = vec![
        format!("Reproduces {}: {} [{}]", position(&finding.place), finding.message, finding.kind.name()),
        String::new(),
        format!("    {} {} && {run}", words.join(" "), quoted(&path.to_string_lossy())),
    ];
    let others = needs_other_files.then_some("Link the program's other files too, if the linker asks for them.");
    lines.extend(remark.into_iter().chain(others).flat_map(|remark| [String::new(), remark.to_owned()]));
    let commented =
        lines.iter().map(|line| format!(" * {}", printable(line).replace("*/", "* /").replace("/*", "/ *")));
    format!("/*\n{} */\n", commented.map(|line| line.trim_end().to_owned() + "\n").collect::<String>())
}

fn sanitizer_options(kind: Kind) -> String {
    // The path stops at the finding, so for other kinds what is still allocated then is no news. A stale copy
    // of a pointer on the stack must not hide a leak.
    let leaks = u8::from(kind == Kind::Leak);
    format!(
        r#"
const char *__asan_default_options(void)
{{
	return "detect_leaks={leaks}:detect_stack_use_after_return=1:handle_abort=1:allocator_may_return_null=1";
}}

const char *__lsan_default_options(void)
{{
	return "use_stacks=0:use_registers=0";
}}
"#
    )
}

/// Defines the function whose symbol is `symbol`. Its C name is another, so it cannot clash with the way in which
/// the source declares it.
fn definition(result: &str, symbol: &str, parameters: &str, body: &str) -> String {
    let head = format!("{result} smg_define_{symbol}({parameters})");
    format!("\n{head} __asm__(\"{symbol}\");\n{head}\n{{\n{body}}}\n")
}

fn allocators(replay: &Replay) -> String {
    if replay.failing_allocations.is_empty() {
        let mut arguments = replay.calls.iter().flat_map(|call| &call.arguments);
        let has_buffer = arguments.any(|argument| matches!(argument, ReplayArgument::Buffer(_)));
        return if has_buffer { REAL_ALLOCATOR } else { "" }.to_owned();
    }
    let tests: Vec<String> = replay.failing_allocations.iter().map(|number| format!("number == {number}")).collect();
    format!(
        "{REAL_ALLOCATOR}\n/* Allocations count from 0. */\nstatic int smg_allocation_fails(unsigned number)\n\
         {{\n\treturn {};\n}}\n\n{}",
        tests.join(" || "),
        include_str!("allocators.c")
    )
}

fn literal(value: i64) -> String {
    if value == i64::MIN { format!("({} - 1)", value + 1) } else { value.to_string() }
}

fn inputs(replay: &Replay, undefined: &[String]) -> String {
    let unused = undefined.iter().filter(|name| name.starts_with("__VERIFIER_nondet_") && is_identifier(name));
    let mut values: BTreeMap<&str, Vec<String>> = unused.map(|name| (name.as_str(), Vec::new())).collect();
    for (name, value) in &replay.inputs {
        values.entry(name).or_default().push(literal(*value));
    }
    let function = |(name, values): (&str, Vec<String>)| {
        // Every integer and pointer type is returned in the registers of a `long long`.
        let result = ["float", "double"].into_iter().find(|it| name.ends_with(it)).unwrap_or("long long");
        if values.is_empty() {
            return definition(result, name, "void", "\treturn 0;\n");
        }
        let rows: Vec<String> = values.chunks(10).map(|row| row.join(", ")).collect();
        let body = format!(
            "\tstatic const long long values[] = {{ {} }};\n\tstatic unsigned next;\n\n\
             \treturn next < sizeof values / sizeof *values ? values[next++] : 0;\n",
            rows.join(",\n\t\t")
        );
        definition(result, name, "void", &body)
    };
    values.into_iter().map(function).collect()
}

fn harness_function(name: &str) -> Option<String> {
    let (parameters, body) = match name {
        "__VERIFIER_assume" => ("int condition", "\tif (!condition)\n\t\t__builtin_exit(0);\n"),
        "__VERIFIER_assert" => ("int condition", "\tif (!condition)\n\t\t__builtin_abort();\n"),
        "__VERIFIER_error" | "reach_error" | "___sl_error" => ("void", "\t__builtin_abort();\n"),
        _ if name == "__VERIFIER_plot" || name.starts_with("___sl_") => ("void", ""),
        _ => return None,
    };
    Some(definition("void", name, parameters, body))
}

fn calls(calls: &[ReplayCall]) -> String {
    let mut body = String::new();
    let mut buffer_count = 0;
    for (index, call) in calls.iter().enumerate() {
        let mut arguments = Vec::new();
        for (position, argument) in call.arguments.iter().enumerate() {
            arguments.push(match (argument, &call.arguments[0]) {
                (_, ReplayArgument::Int(count)) if call.function == "main" && position == 1 => {
                    let count = (*count).clamp(0, 1 << 16);
                    body += &format!("\tstatic char word{index}[2] = \"a\", *words{index}[{count} + 1];\n");
                    body += &format!(
                        "\tint i{index} = {count};\n\twhile (i{index}--)\n\t\twords{index}[i{index}] = word{index};\n"
                    );
                    format!("(void *)words{index}")
                }
                (ReplayArgument::Int(value), _) => literal(*value),
                (ReplayArgument::ResultOf(earlier), _) => format!("result{earlier}"),
                (ReplayArgument::Buffer(bytes), _) => {
                    let name = format!("buffer{buffer_count}");
                    buffer_count += 1;
                    let size = bytes.len() + BUFFER_ROOM;
                    body += &format!("\tstatic void *{name};\n\t{name} = smg_reallocarray(0, 1, {size});\n");
                    body += &format!("\t__builtin_memset({name}, 0, {size});\n");
                    if !bytes.is_empty() {
                        body += &format!("\t__builtin_memcpy({name}, \"{}\", {});\n", string(bytes), bytes.len());
                    }
                    name
                }
            });
        }
        let function = if call.function == "main" { "smg_main" } else { &call.function };
        body += &format!("\tSMG_CALL(result{index}, {function}({}));\n", arguments.join(", "));
    }
    format!(
        r"
/* Results are kept in static variables, so that a handle which the caller holds is no leak. */
#define SMG_VALUE(call) __builtin_choose_expr(__builtin_types_compatible_p(__typeof__(call), void), (call, 0), call)
#define SMG_CALL(result, call) static __typeof__(SMG_VALUE(call)) result; result = SMG_VALUE(call); (void)result

int main(void)
{{
{body}	return 0;
}}
"
    )
}

/// The inside of a C string literal. Octal escapes have three digits, so a digit may follow them.
fn string(bytes: &[u8]) -> String {
    let is_plain = |byte: u8| (b' '..=b'~').contains(&byte) && !b"\"\\?".contains(&byte);
    bytes
        .iter()
        .map(|&byte| if is_plain(byte) { char::from(byte).to_string() } else { format!("\\{byte:03o}") })
        .collect()
}
