//! `smgcc`: runs the real compiler and, when C is compiled or compiled C is linked, `smgcheck` beside it.

pub(crate) mod analysis;
mod probe;

use crate::cli::{self, Settings, is_own_option};
use crate::compiler::{Compiler, Input, Invocation, Stage, response, strip_prefix, takes_value};
use crate::link::{self, LinkLine};
use crate::report::printable;
use crate::store::{self, Store};
use crate::sys::{self, Supervised};
use analysis::Analysis;
use std::ffi::OsString;
use std::io::{ErrorKind, Read, Write};
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::{Command, ExitCode, Stdio};
use std::sync::Arc;

/// Own options that are answered in place of compiling.
const QUESTIONS: [&str; 6] =
    ["-fsmg-help", "-fsmg-version", "-fsmg-explain", "-fsmg-print-config", "-fsmg-generate", "-fsmg-merge"];

/// A command line, taken apart.
#[derive(Debug, Default, PartialEq)]
struct Arguments {
    own: Vec<OsString>,
    for_compiler: Vec<OsString>,
    /// `for_compiler` with the words of its response files.
    expanded: Vec<OsString>,
}

impl Arguments {
    fn split(arguments: impl Iterator<Item = OsString>) -> Arguments {
        let mut split = Arguments::default();
        let mut is_value = false;
        for argument in arguments {
            let words = response::expand(std::slice::from_ref(&argument), Path::new("")).unwrap_or_default();
            let (own_before, expanded_before) = (split.own.len(), split.expanded.len());
            for word in words {
                let is_own = !is_value && is_own_option(&word);
                is_value = !is_value && takes_value(&word);
                if is_own { &mut split.own } else { &mut split.expanded }.push(word);
            }
            // A response file reaches the compiler unopened unless options of ours must come out of it.
            if split.own.len() == own_before {
                split.for_compiler.push(argument);
            } else {
                split.for_compiler.extend_from_slice(&split.expanded[expanded_before..]);
            }
        }
        split
    }
}

fn fail(message: &str, status: u8) -> ExitCode {
    sys::write_stderr(format!("smgcc: error: {}\n", printable(message)).as_bytes());
    ExitCode::from(status)
}

/// With the status that a shell gives.
fn cannot_run(command: &Command, error: std::io::Error) -> ExitCode {
    let status = if error.kind() == ErrorKind::NotFound { 127 } else { 126 };
    fail(&format!("cannot run '{}': {error}", command.get_program().display()), status)
}

fn become_(mut command: Command) -> ExitCode {
    let error = command.exec();
    cannot_run(&command, error)
}

pub fn main() -> ExitCode {
    let mut words = std::env::args_os();
    let own_name = words.next().unwrap_or("smgcc".into());
    let arguments = Arguments::split(words);
    if arguments.own.iter().any(|word| QUESTIONS.iter().any(|question| strip_prefix(word, question).is_some())) {
        let mut smgcheck = Command::new(analysis::smgcheck());
        smgcheck.args(&arguments.own);
        return become_(smgcheck);
    }
    let compiler = match Compiler::real(&own_name) {
        Ok(compiler) => compiler,
        Err(message) => return fail(&message, 127),
    };
    let mut compile = compiler.command();
    compile.args(&arguments.for_compiler);
    let invocation = Invocation::parse(&arguments.expanded);
    // What we read from a pipe, the compiler would miss.
    let can_be_read_twice = |source: &Input| source.is_stdin() || source.path.is_file();
    let compiles = invocation.compiles_c() && !compiler.is_cxx() && invocation.sources.iter().all(can_be_read_twice);
    let only_links = invocation.stage == Stage::Link && invocation.sources.is_empty();
    let may_have_work = (compiles || only_links) && !Compiler::is_nested() && !probe::is_probe(&invocation);
    if !may_have_work || only_links && !links_stored_code(&arguments) {
        return become_(compile);
    }
    let mut request = vec![["--compiler=".into(), compiler.quoted()].into_iter().collect()];
    request.extend(arguments.own.into_iter().chain(["--".into()]).chain(arguments.for_compiler));
    compile_and_analyse(compile, &request, &invocation)
}

/// Most links of other code are spared the start of `smgcheck` by this.
fn links_stored_code(arguments: &Arguments) -> bool {
    let mut settings = Settings::default();
    // `smgcheck` names any mistake.
    let _ = cli::options_from_environment().and_then(|options| settings.read(&options));
    let _ = settings.read(&arguments.own);
    let store = store::of_builds(&settings).filter(|_| settings.links()).and_then(|it| Store::open(it, &settings));
    store.is_some_and(|store| link::is_worth_analysing(&store, &LinkLine::parse(&arguments.expanded)))
}

/// Gives `text` to a child on a thread, since the child may read slowly or not at all.
fn feed(child: &mut Supervised, text: &Arc<Vec<u8>>) {
    if let Some(mut pipe) = child.child.stdin.take() {
        let text = Arc::clone(text);
        std::thread::spawn(move || pipe.write_all(&text));
    }
}

fn compile_and_analyse(mut compile: Command, request: &[OsString], invocation: &Invocation) -> ExitCode {
    let mut stdin = None;
    if invocation.sources.iter().any(Input::is_stdin) {
        let mut text = Vec::new();
        if std::io::stdin().read_to_end(&mut text).is_err() {
            return become_(compile);
        }
        stdin = Some(Arc::new(text));
        compile.stdin(Stdio::piped());
    }
    sys::forward_signals();
    let mut compiler = match Supervised::spawn(&mut compile) {
        Ok(compiler) => compiler,
        Err(error) => return cannot_run(&compile, error),
    };
    if let Some(text) = &stdin {
        feed(&mut compiler, text);
    }
    let mut analysis = Analysis::start(&analysis::smgcheck(), request, stdin.as_ref());
    let status = compiler.wait();
    if !status.as_ref().is_ok_and(|status| status.success()) {
        // The compiler's errors say it all.
        analysis.cancel();
        return status.map_or_else(|error| cannot_run(&compile, error), sys::exit_like);
    }
    analysis.announce_success();
    let sources = invocation.sources.iter().map(|source| source.path.clone());
    let subjects = if invocation.sources.is_empty() { invocation.products() } else { sources.collect() };
    let passed = analysis.finish(subjects.iter().map(|subject| subject.as_path()));
    let signal = sys::received_signal();
    if !passed || signal.is_some() {
        // Left in place, the object would be up to date, and the next build would say nothing.
        for product in invocation.products().iter().filter(|product| is_removable(product)) {
            let _ = std::fs::remove_file(product);
        }
    }
    signal.map_or(ExitCode::from(u8::from(!passed)), sys::die_by)
}

/// Not `/dev/null`, nor a link such as `/dev/stdout`.
fn is_removable(product: &Path) -> bool {
    product.is_file() && !(product.is_symlink() && product.starts_with("/dev"))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::words;

    #[test]
    fn own_options_come_out_but_values_that_look_like_them_stay() {
        let line = "-Wno-smg-leak -c -o -fsmg-x a.c -Werror=smg -Wsmgx -fno-smg-stats @absent";
        let split = Arguments::split(words(line).into_iter());
        assert_eq!(split.own, words("-Wno-smg-leak -Werror=smg -fno-smg-stats"));
        assert_eq!(split.for_compiler, words("-c -o -fsmg-x a.c -Wsmgx @absent"));
    }
}
