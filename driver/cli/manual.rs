//! `--help`, the manual pages and the shell completions, all made from the option table.

use super::table::{self, GROUPS, Spec, Takes};

pub const VERSION: &str = env!("SMGCC_VERSION");

type Generator = fn() -> String;

/// What `--generate` can print.
pub const GENERATED: [(&str, Generator); 5] =
    [("smgcc.1", smgcc_page), ("smgcheck.1", smgcheck_page), ("bash", bash), ("zsh", zsh), ("fish", fish)];

const SUMMARY: &str = "find memory bugs in C, or prove that there are none";

const USAGE: [&str; 4] = [
    "smgcheck [OPTIONS] FILE... [-- COMPILER FLAGS]",
    "smgcheck [OPTIONS] OBJECT|LIBRARY...",
    "smgcheck [OPTIONS] -p DIR [FILE...]",
    "smgcheck [OPTIONS] --merge=DIR",
];

const WARNINGS: [(&str, &str); 4] = [
    ("-Wsmg-KIND, -Wno-smg-KIND", "Turn one warning on or off"),
    ("-Wsmg, -Wno-smg", "Turn all warnings on or off"),
    ("-Werror=smg[-KIND]", "Make findings errors: the compile or link fails and leaves no output"),
    ("-Wno-error=smg[-KIND]", "Make them warnings again"),
];

const EXIT_STATUS: &str =
    "0 nothing reported, 1 findings, 2 bad usage or a file that does not compile, 3 internal error";

const ENVIRONMENT: [(&str, &str); 4] = [
    ("XDG_CACHE_HOME", "The store, where compiles leave their code for links, is smgcc in it. By default ~/.cache"),
    ("SMGCC_CC", "The real compiler, perhaps several words. By default the first cc on PATH that is not smgcc"),
    ("SMGCC_FLAGS", "Options of smgcc, read after smgcc.toml and before the command line"),
    ("NO_COLOR", "If set and not empty, findings have no colour unless an option asks for it"),
];

fn spelling(spec: &Spec, prefix: &str) -> String {
    let value = match (&spec.takes, spec.placeholder()) {
        (Takes::OptionalDirectory(_), _) => "[=DIR]".into(),
        (_, placeholder) => placeholder.map(|name| format!("={name}")).unwrap_or_default(),
    };
    let short = spec.short.filter(|_| prefix == "--").map(|letter| format!("-{letter}, ")).unwrap_or_default();
    format!("{short}{prefix}{}{value}", spec.name)
}

/// Each group of options, as its title and its rows.
fn sections(prefix: &str) -> Vec<(&'static str, Vec<(String, &'static str)>)> {
    let rows = |specs: &[Spec]| specs.iter().map(|spec| (spelling(spec, prefix), spec.help)).collect();
    let warnings = ("Warnings", WARNINGS.iter().map(|&(switch, help)| (switch.into(), help)).collect());
    GROUPS.into_iter().map(|(title, specs)| (title, rows(specs))).chain([warnings]).collect()
}

pub fn help() -> String {
    let mut text = format!("smgcheck: {SUMMARY}\n\nUsage: {}\n", USAGE.join("\n       "));
    for (title, rows) in sections("--") {
        text += &format!("\n{title}:\n");
        text.extend(rows.iter().map(|(option, help)| format!("  {option:<27}{help}\n")));
    }
    let kinds: Vec<String> = table::kind_names().chunks(6).map(|names| names.join(" ")).collect();
    text += &format!("\nKinds:\n  {}\n", kinds.join("\n  "));
    text + &format!("\nIn a build, use CC=smgcc and spell --NAME as -fsmg-NAME.\nExit status: {EXIT_STATUS}.\n")
}

fn roff(text: &str) -> String {
    text.replace('\\', "\\e").replace('-', "\\-")
}

fn roff_list<'a>(rows: impl IntoIterator<Item = (&'a str, &'a str)>) -> String {
    rows.into_iter().map(|(term, text)| format!(".TP\n\\fB{}\\fR\n{}.\n", roff(term), roff(text))).collect()
}

struct Page<'a> {
    name: &'a str,
    summary: &'a str,
    usage: &'a [&'a str],
    description: &'a str,
    option_prefix: &'a str,
    exit_status: &'a str,
    see_also: &'a str,
}

impl Page<'_> {
    fn render(&self) -> String {
        let Page { name, summary, see_also, .. } = self;
        let mut text = format!(".TH {} 1 \"\" \"smgcc {VERSION}\"\n", name.to_uppercase());
        text += &format!(".SH NAME\n{name} \\- {summary}\n.SH SYNOPSIS\n{}\n", roff(&self.usage.join("\n.br\n")));
        text += &format!(".SH DESCRIPTION\n{}\n.SH OPTIONS\n", roff(self.description));
        for (title, rows) in sections(self.option_prefix) {
            text += &format!(".SS {title}\n{}", roff_list(rows.iter().map(|(option, help)| (option.as_str(), *help))));
        }
        text += &format!(".SH KINDS\n{}.\n", roff(&table::kind_names().join(", ")));
        text += &format!(".SH ENVIRONMENT\n{}", roff_list(ENVIRONMENT));
        text += &format!(".SH FILES\n{}", roff_list([("smgcc.toml", "Settings; the nearest one above the source")]));
        text + &format!(".SH EXIT STATUS\n{}.\n.SH SEE ALSO\n.BR {see_also} (1)\n", roff(self.exit_status))
    }
}

fn smgcheck_page() -> String {
    let page = Page {
        name: "smgcheck",
        summary: SUMMARY,
        usage: &USAGE,
        description: "Analyses C files without compiling them. Several files, or those of a compilation database, are \
            analysed together. A warning comes with a path that can run, and the verdict safe is a proof for lists of \
            any length. SMGCC_CC and SMGCC_FLAGS apply only when it is a build's checker.",
        option_prefix: "--",
        exit_status: EXIT_STATUS,
        see_also: "smgcc",
    };
    page.render()
}

fn smgcc_page() -> String {
    let page = Page {
        name: "smgcc",
        summary: "compile C as cc does, and warn of memory bugs",
        usage: &["smgcc [COMPILER ARGUMENTS]", "CC=smgcc make"],
        description: "Runs the real compiler with the same arguments, less the options below, and analyses the C \
            beside it. Files, standard output and exit status are the compiler's; findings go to standard error. If \
            the analysis fails, one note says so and the build goes on.",
        option_prefix: "-fsmg-",
        exit_status: "That of the compiler, or 1 for a finding under -Werror=smg",
        see_also: "smgcheck",
    };
    page.render()
}

fn warning_switches() -> Vec<String> {
    let for_each_kind = |switch| table::kind_names().into_iter().map(move |kind| format!("{switch}smg-{kind}"));
    ["-W", "-Wno-", "-Werror="].into_iter().flat_map(for_each_kind).chain(["-Werror=smg".into()]).collect()
}

fn choices(spec: &Spec) -> Option<String> {
    if let Takes::Choice(_, choices, _) = spec.takes { Some(choices().join(" ")) } else { None }
}

fn bash() -> String {
    let names = |prefix: &str| {
        let spelled = |spec: &Spec| format!("{prefix}{}{}", spec.name, spec.placeholder().map_or("", |_| "="));
        table::all().map(spelled).chain(warning_switches()).collect::<Vec<_>>().join(" ")
    };
    let cases: String = table::all()
        .filter_map(|spec| Some(format!("    --{0} | -fsmg-{0}) words='{1}' ;;\n", spec.name, choices(spec)?)))
        .collect();
    format!(
        r#"# shellcheck shell=bash
_smgcc() {{
    local current=$2 option=$3 words=
    [[ $option == = ]] && option=${{COMP_WORDS[COMP_CWORD - 2]}}
    [[ $current == = ]] && current=
    case $option in
{cases}    *)
        [[ $current == -* ]] || return 0
        if [[ $1 == *smgcheck ]]; then words='{}'; else words='{}'; fi
        ;;
    esac
    mapfile -t COMPREPLY < <(compgen -W "$words" -- "$current")
    [[ ${{COMPREPLY[0]-}} == *= ]] && compopt -o nospace 2>/dev/null
    return 0
}}
complete -o default -F _smgcc smgcc smgcheck
"#,
        names("--"),
        names("-fsmg-")
    )
}

fn zsh() -> String {
    let mut text =
        String::from("#compdef smgcc smgcheck\nlocal p=-fsmg-\n[[ $service == smgcheck ]] && p=--\n_arguments \\\n");
    for spec in table::all() {
        let action = match spec.takes {
            Takes::Path("DIR", _) => "_files -/".into(),
            Takes::Path(..) => "_files".into(),
            _ => choices(spec).map_or(" ".into(), |choices| format!("({choices})")),
        };
        let (equals, value) = spec.placeholder().map_or(("", String::new()), |it| ("=-", format!(":{it}:{action}")));
        text += &format!("  \"${{p}}{}{equals}[{}]{value}\" \\\n", spec.name, spec.help.replace(':', "\\:"));
    }
    text.extend(warning_switches().iter().map(|switch| format!("  '{switch}' \\\n")));
    text + "  '*:file:_files'\n"
}

fn fish() -> String {
    let mut text = String::new();
    for spec in table::all() {
        let value = match choices(spec) {
            Some(choices) => format!(" -x -a '{choices}'"),
            None => spec.placeholder().map_or("", |_| " -r").into(),
        };
        text += &format!("complete -c smgcheck -l {}{value} -d \"{}\"\n", spec.name, spec.help);
        text += &format!("complete -c smgcc -o fsmg-{}{value} -d \"{}\"\n", spec.name, spec.help);
    }
    text.extend(warning_switches().iter().map(|switch| format!("complete -c smgcc -c smgcheck -o {}\n", &switch[1..])));
    text
}
