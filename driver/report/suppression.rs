//! Comments of the form `smgcc-ignore KIND[,KIND]: REASON`.

use super::source::{Source, decode};
use smg::report::Kind;

const MARKER: &str = "smgcc-ignore";

pub enum Outcome {
    Suppressed,
    /// The finding stands, with a note for each comment that was meant for its line and is not well formed.
    Stands(Vec<String>),
}

/// Looks at the comments on `line`, and on the lines without code just above it.
pub fn check(source: &Source, line: u32, kind: Kind) -> Outcome {
    let is_comment_only = |line: &u32| {
        let is_blank = source.line_range(*line).is_none_or(|range| source.bytes()[range].trim_ascii().is_empty());
        !is_blank && source.code(*line).is_some_and(|code| code.is_empty())
    };
    let first = (1..line).rev().take_while(is_comment_only).last().unwrap_or(line);
    let (Some(first), Some(last)) = (source.line_range(first), source.line_range(line)) else {
        return Outcome::Stands(Vec::new());
    };
    let mut notes = Vec::new();
    for comment in source.comments().iter().filter(|comment| (first.start..last.end).contains(&comment.start)) {
        let text = decode(&source.bytes()[comment.clone()]);
        for request in text.split(MARKER).skip(1) {
            match parse(request) {
                Ok(kinds) if kinds.contains(&kind) => return Outcome::Suppressed,
                Ok(_) => {}
                Err(problem) => notes.push(format!(
                    "the {MARKER} comment has no effect: {problem}; write '{MARKER} {}: REASON'",
                    kind.name()
                )),
            }
        }
    }
    Outcome::Stands(notes)
}

fn parse(request: &str) -> Result<Vec<Kind>, String> {
    let request = request.strip_suffix("*/").unwrap_or(request);
    let (names, reason) = request.split_once(':').unwrap_or((request, ""));
    let kind = |name: &str| match name.trim() {
        "" => Err("it names no kind".to_owned()),
        name => Kind::from_name(name).ok_or_else(|| format!("'{name}' is not a kind of warning")),
    };
    let kinds = names.split(',').map(kind).collect::<Result<_, _>>()?;
    if reason.contains(char::is_alphanumeric) { Ok(kinds) } else { Err("it gives no reason".to_owned()) }
}
