//! The command line of `smgcheck`, and the options of `smgcc` that are its own.

pub mod manual;
mod settings;
pub(crate) mod table;

pub use settings::Settings;

use crate::compiler::{self, strip_prefix};
use smg::report::Kind;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use table::{Spec, Takes};

/// Words that only a command line meant for sparse has.
const SPARSE_MARKS: [&str; 5] = ["-Wbitwise", "-Wsparse-", "-Wno-return-void", "-D__CHECKER__", "--arch="];

/// `; did you mean 'X'?` for the nearest of `names`, or nothing if none is near.
pub(crate) fn did_you_mean<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>, prefix: &str) -> String {
    let typed: String = typed.chars().take(64).collect::<String>().to_lowercase();
    let near = names.into_iter().filter_map(|name| {
        let distance = strsim::damerau_levenshtein(&typed, name);
        let is_part = typed.len() >= 3 && (name.contains(&typed) || typed.starts_with(name));
        (distance <= name.len().div_ceil(3) || is_part).then_some((distance, name))
    });
    near.min().map(|(_, name)| format!("; did you mean '{prefix}{name}'?")).unwrap_or_default()
}

/// Splits `-Wsmg-leak` and its kin into the switch and what follows `smg`.
fn warning_switch(word: &str) -> Option<(&'static str, &str)> {
    ["-W", "-Wno-", "-Werror=", "-Wno-error="].into_iter().find_map(|switch| {
        let rest = word.strip_prefix(switch)?.strip_prefix("smg")?;
        (rest.is_empty() || rest.starts_with('-')).then_some((switch, rest))
    })
}

/// Whether `word` on a compiler's command line is for smgcc.
pub fn is_own_option(word: &OsStr) -> bool {
    let is_feature = |prefix| strip_prefix(word, prefix).is_some();
    is_feature("-fsmg-") || is_feature("-fno-smg-") || word.to_str().and_then(warning_switch).is_some()
}

/// The words of `SMGCC_FLAGS`.
pub(crate) fn options_from_environment() -> Result<Vec<OsString>, String> {
    let words = compiler::shell_words(&std::env::var_os("SMGCC_FLAGS").unwrap_or_default());
    let words = words.ok_or("SMGCC_FLAGS has a quote that is not closed")?;
    match words.iter().find(|word| !is_own_option(word)) {
        Some(stray) => Err(format!("SMGCC_FLAGS: '{}' is not an -fsmg- option or a -Wsmg- switch", stray.display())),
        None => Ok(words),
    }
}

/// Whether `arguments` are what a build gives to sparse, or ask to be treated so.
pub fn is_checker_call(arguments: &[OsString]) -> bool {
    let is_mark = |word: &OsString| SPARSE_MARKS.iter().any(|mark| strip_prefix(word, mark).is_some());
    let options = || arguments.iter().take_while(|&word| word != "--");
    let last_switch = options().filter(|&word| word == "--checker" || word == "--no-checker").last();
    last_switch.is_some_and(|word| word == "--checker") || options().any(is_mark)
}

impl Settings {
    /// Applies the arguments of `smgcheck`. Later ones win. Reads no file.
    pub fn read(&mut self, arguments: &[OsString]) -> Result<(), String> {
        let for_sparse = is_checker_call(arguments);
        let mut words = arguments.iter().map(OsString::as_os_str);
        while let Some(word) = words.next() {
            let text = word.to_string_lossy();
            let name = text.split('=').next().unwrap_or_default();
            let is_long = name.starts_with("--") && (!compiler::is_long_option(name) || lookup(&name[2..]).is_some());
            if word == "--" {
                self.compiler_flags.extend(words.by_ref().map(OsString::from));
            } else if word == "-" || !text.starts_with('-') {
                self.files.push(word.into());
            } else if let Some((switch, rest)) = warning_switch(&text) {
                self.switch_warning(switch, rest)?;
            } else if word == "-Wsparse-error" {
                self.switch_warning("-Werror=", "")?;
            } else if let Some(rest) = strip_prefix(word, "-fsmg-") {
                self.read_long("-fsmg-", rest, &mut std::iter::empty())?;
            } else if let Some(rest) = strip_prefix(word, "-fno-smg-") {
                let negated: OsString = ["no-".as_ref(), rest].into_iter().collect();
                self.read_long("-fsmg-", &negated, &mut std::iter::empty())?;
            } else if is_long && (!for_sparse || lookup(&name[2..]).is_some()) {
                self.read_long("--", OsStr::from_bytes(&word.as_bytes()[2..]), &mut words)?;
            } else if let Some((spec, value)) = short_option(&text).filter(|_| !for_sparse) {
                self.set(spec, &text, value.map(OsStr::new), &mut words)?;
            } else if !for_sparse && table::find(&name[1..]).is_some() {
                return Err(format!("unknown option '{name}'; did you mean '-{name}'?"));
            } else {
                self.compiler_flags.push(word.into());
                if compiler::takes_value(word) {
                    self.compiler_flags.push(words.next().ok_or(format!("'{text}' needs a value"))?.into());
                }
            }
        }
        Ok(())
    }

    /// [`Settings::read`], for options that were given in `directory`.
    pub(crate) fn read_from(&mut self, directory: &std::path::Path, options: &[OsString]) -> Result<(), String> {
        let before = std::mem::replace(&mut self.directory, directory.into());
        let result = self.read(options);
        self.directory = before;
        result
    }

    fn read_long<'a>(
        &mut self,
        prefix: &str,
        option: &OsStr,
        rest: &mut impl Iterator<Item = &'a OsStr>,
    ) -> Result<(), String> {
        let mut parts = option.as_bytes().splitn(2, |&byte| byte == b'=').map(OsStr::from_bytes);
        let name = parts.next().unwrap_or_default().to_string_lossy();
        let spelled = format!("{prefix}{name}");
        match (lookup(&name), parts.next()) {
            (Some((spec, true)), value) => self.set(spec, &spelled, value, rest),
            (Some((spec, false)), None) => self.set(spec, &spelled, Some("false".as_ref()), rest),
            (Some((_, false)), Some(_)) => Err(format!("'{spelled}' takes no value")),
            (None, _) => {
                let hint = did_you_mean(&name, table::all().map(|spec| spec.name), prefix);
                Err(format!("unknown option '{spelled}'{hint}"))
            }
        }
    }

    fn set<'a>(
        &mut self,
        spec: &Spec,
        spelled: &str,
        joined: Option<&OsStr>,
        rest: &mut impl Iterator<Item = &'a OsStr>,
    ) -> Result<(), String> {
        let value = match (joined, spec.placeholder()) {
            (Some(value), _) => value,
            (None, Some(placeholder)) => rest
                .next()
                .filter(|next| !next.as_bytes().starts_with(b"--"))
                .ok_or(format!("'{spelled}' needs a value: {spelled}={placeholder}"))?,
            (None, None) if matches!(spec.takes, Takes::Nothing(_)) => "true".as_ref(),
            (None, None) => ".".as_ref(),
        };
        spec.set(self, value).map_err(|why| format!("{spelled}: '{}' {why}", value.display()))
    }

    /// `rest` is `-KIND`, or empty for all kinds.
    pub(crate) fn switch_warning(&mut self, switch: &str, rest: &str) -> Result<(), String> {
        let kinds = match rest.strip_prefix('-') {
            None => Kind::ALL.to_vec(),
            Some(name) => vec![Kind::from_name(name).ok_or_else(|| {
                let hint = did_you_mean(name, table::kind_names(), &format!("{switch}smg-"));
                format!("unknown warning '{switch}smg{rest}'{hint}")
            })?],
        };
        let report = &mut self.report;
        for kind in kinds {
            match switch {
                "-W" => report.enabled.insert(kind),
                "-Wno-" => report.enabled.remove(&kind),
                "-Wno-error=" => report.errors.remove(&kind),
                // As in gcc, making one warning an error turns it on.
                _ if !rest.is_empty() => report.errors.insert(kind) | report.enabled.insert(kind),
                _ => report.errors.insert(kind),
            };
        }
        Ok(())
    }
}

/// The option called `name`, and false if `name` is its negation.
fn lookup(name: &str) -> Option<(&'static Spec, bool)> {
    let negated = || table::find(name.strip_prefix("no-")?).filter(|spec| matches!(spec.takes, Takes::Nothing(_)));
    table::find(name).map(|spec| (spec, true)).or_else(|| Some((negated()?, false)))
}

/// `-p`, `-p=DIR` or `-j4`, but not a compiler's `-pthread`.
fn short_option(word: &str) -> Option<(&'static Spec, Option<&str>)> {
    let mut letters = word.strip_prefix('-')?.chars();
    let letter = letters.next()?;
    let spec = table::all().find(|spec| spec.short == Some(letter))?;
    match letters.as_str() {
        "" => Some((spec, None)),
        rest if matches!(spec.takes, Takes::Count(..)) => Some((spec, Some(rest.trim_start_matches('=')))),
        rest => Some((spec, Some(rest.strip_prefix('=')?))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compiler::words;
    use std::path::Path;

    fn read(line: &str) -> Result<Settings, String> {
        let mut settings = Settings::default();
        settings.read(&words(line)).map(|()| settings)
    }

    #[test]
    fn separates_options_files_and_compiler_flags() {
        let settings = read("--entry main -j4 a.c -I inc -pthread --dot b.c -fsmg-budget=50 -- -p --stats").unwrap();
        assert_eq!(settings.files, [Path::new("a.c"), Path::new("b.c")]);
        assert_eq!(settings.compiler_flags, words("-I inc -pthread -p --stats"));
        assert_eq!(settings.analysis.entry.as_deref(), Some("main"));
        assert_eq!((settings.jobs, settings.analysis.budget_percent), (Some(4), 50));
        assert_eq!(settings.report.dot.as_deref(), Some(Path::new(".")));
    }

    #[test]
    fn later_options_win() {
        let settings = read("--possible --no-possible -Wno-smg -Werror=smg-leak -Wsmg-uninit").unwrap();
        assert!(!settings.report.possible);
        assert_eq!(settings.report.enabled, [Kind::Leak, Kind::Uninit].into());
        assert_eq!(settings.report.errors, [Kind::Leak].into());
    }

    #[test]
    fn mistakes_are_named() {
        for (line, message) in [
            ("--termnation", "unknown option '--termnation'; did you mean '--termination'?"),
            ("-fsmg-posible", "unknown option '-fsmg-posible'; did you mean '-fsmg-possible'?"),
            ("-entry=main", "unknown option '-entry'; did you mean '--entry'?"),
            ("--zzz", "unknown option '--zzz'"),
            ("-Wno-smg-leaks", "unknown warning '-Wno-smg-leaks'; did you mean '-Wno-smg-leak'?"),
            ("--format=jsn", "--format: 'jsn' is not one of rich, gcc, json, sarif; did you mean 'json'?"),
            ("--entry --stats", "'--entry' needs a value: --entry=NAME"),
            ("--jobs=0", "--jobs: '0' is not a whole number from 1 to 1000000"),
            ("--timeout=nan", "--timeout: 'nan' is not a number of seconds above 0 and up to 1000000"),
        ] {
            assert_eq!(read(line).unwrap_err(), message);
        }
    }

    #[test]
    fn a_call_meant_for_sparse_has_no_unknown_options() {
        let settings = read("-Wbitwise --arch=x86 --whatever -p --possible a.c").unwrap();
        assert_eq!(settings.compiler_flags, words("-Wbitwise --arch=x86 --whatever -p"));
        assert!(settings.report.possible);
    }
}
