//! Differences between JSON values, whatever they mean.

use serde_json::Value;
use std::collections::BTreeSet;

/// A line for each place where `old` and `new` differ, other than in the members `except` at the top.
pub fn differences(old: &Value, new: &Value, except: &[&str]) -> Vec<String> {
    let mut lines = Vec::new();
    for name in member_names(old, new).filter(|name| !except.contains(name)) {
        compare(name, old.get(name), new.get(name), &mut lines);
    }
    lines
}

fn member_names<'a>(old: &'a Value, new: &'a Value) -> impl Iterator<Item = &'a str> {
    let objects = [old, new].into_iter().filter_map(Value::as_object);
    objects.flat_map(|object| object.keys().map(String::as_str)).collect::<BTreeSet<_>>().into_iter()
}

fn compare(path: &str, old: Option<&Value>, new: Option<&Value>, lines: &mut Vec<String>) {
    let show = |value: Option<&Value>| value.map_or("absent".to_owned(), Value::to_string);
    match (old, new) {
        _ if old == new => {}
        (Some(old @ Value::Object(_)), Some(new @ Value::Object(_))) => {
            lines.extend(differences(old, new, &[]).iter().map(|line| format!("{path}.{line}")));
        }
        (Some(Value::Array(old)), Some(Value::Array(new))) => compare_lists(path, old, new, lines),
        _ => lines.push(format!("{path}: {} -> {}", show(old), show(new))),
    }
}

fn compare_lists(path: &str, old: &[Value], new: &[Value], lines: &mut Vec<String>) {
    let Matching { lost, gained, .. } = Matching::by(old, new, |item| item);
    if lost.is_empty() && gained.is_empty() {
        lines.push(format!("{path}: in another order"));
    } else if old.len() == new.len() && lost.iter().all(|item| item.is_object()) {
        for (index, (old, new)) in old.iter().zip(new).enumerate() {
            compare(&format!("{path}[{index}]"), Some(old), Some(new), lines);
        }
    } else {
        lines.extend(lost.iter().map(|item| format!("{path}: - {}", brief(item))));
        lines.extend(gained.iter().map(|item| format!("{path}: + {}", brief(item))));
    }
}

/// A step of a trace is known by its line and its message.
fn brief(item: &Value) -> String {
    item.get("message").map_or_else(|| item.to_string(), |message| format!("line {}: {message}", item["line"]))
}

/// The items of two lists, paired where they have the same key.
pub struct Matching<'a> {
    pub pairs: Vec<(&'a Value, &'a Value)>,
    pub lost: Vec<&'a Value>,
    pub gained: Vec<&'a Value>,
}

impl<'a> Matching<'a> {
    pub fn by<K: PartialEq>(
        old: impl IntoIterator<Item = &'a Value>,
        new: impl IntoIterator<Item = &'a Value>,
        key: impl Fn(&'a Value) -> K,
    ) -> Matching<'a> {
        let mut matching = Matching { pairs: Vec::new(), lost: Vec::new(), gained: new.into_iter().collect() };
        for item in old {
            let wanted = key(item);
            match matching.gained.iter().position(|other| key(other) == wanted) {
                Some(index) => matching.pairs.push((item, matching.gained.remove(index))),
                None => matching.lost.push(item),
            }
        }
        matching
    }
}
