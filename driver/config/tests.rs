use super::*;
use smg::options::AllocateFunction;
use smg::report::Kind;

const EXAMPLE: &str = r#"# Réglages
budget = 250
timeout = 1.5
termination = true
exclude = ["vendor"]

[warnings]
leak = "off"
all = "error"

[[allocator]]
name = "pool"
allocate = ["pool_dup", { name = "pool_calloc", size = [2, 3], zeroed = true }]
free = { name = "pool_free", argument = 2 }

[takes-ownership]
submit = [1, 3]
"#;

fn load_bytes(bytes: &[u8]) -> Result<Settings, String> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join(FILE_NAME);
    std::fs::write(&path, bytes).unwrap();
    let mut settings = Settings::default();
    let result = load(&path, &mut settings);
    result.map(|()| settings).map_err(|(place, text)| format!("{}: {text}", place.rsplit('/').next().unwrap()))
}

#[test]
fn reads_every_section_however_it_was_saved() {
    let utf16 = [0xfeff].into_iter().chain(EXAMPLE.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let latin1 = EXAMPLE.chars().map(|character| character as u8).collect();
    let windows = format!("\u{feff}{}", EXAMPLE.replace('\n', "\r\n")).into_bytes();
    for bytes in [EXAMPLE.into(), utf16, latin1, windows] {
        let Settings { analysis, report, timeout, exclude, .. } = load_bytes(&bytes).unwrap();
        assert_eq!((analysis.budget_percent, analysis.termination), (250, true));
        assert_eq!(timeout.unwrap().as_millis(), 1500);
        assert_eq!(exclude.patterns().collect::<Vec<_>>(), ["vendor"]);
        assert!(!report.enabled.contains(&Kind::Leak) && report.errors.contains(&Kind::DoubleFree));
        let calloc =
            AllocateFunction { name: "pool_calloc".into(), size: vec![1, 2], zeroed: true, ..Default::default() };
        assert_eq!(analysis.allocators[0].allocate[1], calloc);
        assert_eq!(analysis.allocators[0].free, [("pool_free".into(), 1)]);
        assert_eq!(analysis.takes_ownership, [("submit".into(), 0), ("submit".into(), 2)]);
    }
}

#[test]
fn a_mistake_is_named_with_its_line() {
    for (from, to, message) in [
        ("budget", "budgit", "2:1: unknown key 'budgit'; did you mean 'budget'?"),
        ("250", "-1", "2:10: budget: '-1' is not a whole number from 1 to 1000000"),
        ("termination = true", "termination = 1", "4:15: termination: expected true or false, found integer"),
        ("\"vendor\"", "\"a[\"", "5:12: exclude: 'a[' is not a pattern: invalid range pattern"),
        ("leak =", "leaks =", "8:1: unknown key 'leaks'; did you mean 'leak'?"),
        ("\"off\"", "\"no\"", "8:8: leak: 'no' is not one of \"off\", \"warn\", \"error\""),
        ("name = \"pool\"", "", "11:1: allocator: 'name' is missing"),
        ("pool_dup", "pool_dup()", "13:13: allocate: 'pool_dup()' is not the name of a function"),
        ("pool_free", "pool_dup", "14:8: free: 'pool_dup' is declared twice"),
        ("[1, 3]", "0", "17:10: submit: '0' is not the position of an argument; the first is 1"),
    ] {
        let text = EXAMPLE.replace(from, to).replace('\n', "\r\n");
        assert_eq!(load_bytes(text.as_bytes()).unwrap_err(), format!("smgcc.toml:{message}"));
    }
    assert!(load_bytes(b"\n[warnings\n").unwrap_err().starts_with("smgcc.toml:2:"));
}

#[test]
fn a_checkout_cannot_run_programs_or_write_files() {
    for key in ["compiler", "clang-flag", "html", "write-baseline", "cache-dir"] {
        assert!(load_bytes(format!("{key} = \"x\"").as_bytes()).unwrap_err().contains("unknown key"), "{key}");
    }
}
