//! What the symbols of a state stand for, in C's terms.

use crate::exec::State;
use crate::facts::{Names, Program};
use crate::graph::{Graph, ObjId, Val};
use crate::num::{Sym, Term};

/// An expression for `sym`, given that `name` has the value `term`.
fn solve_for(sym: Sym, term: &Term, name: &str) -> Option<String> {
    let [(own, factor)] = *term.parts() else { return None };
    let shifted = match term.constant() {
        _ if own != sym => return None,
        // A phrase cannot take part in an expression, and a shift does not change what decreases.
        _ if name.starts_with("the ") => return (factor > 0).then(|| name.into()),
        0 => name.into(),
        constant => format!("({name} {} {})", if constant < 0 { '+' } else { '-' }, constant.abs()),
    };
    Some(match factor {
        1 => shifted,
        -1 => format!("(-{shifted})"),
        _ => format!("({shifted} / {factor})"),
    })
}

/// Each number of the state that has a name, with that name.
fn named_terms(names: Names, state: &State) -> Vec<(Term, String)> {
    let graph = &state.graph;
    let mut values: Vec<(String, &Val)> =
        (0..state.frames.len()).rev().flat_map(|depth| names.variables(graph, &state.frames, depth)).collect();
    let mut objects: Vec<(ObjId, String)> = Vec::new();
    objects
        .extend(graph.objects().filter_map(|(id, object)| Some((id, format!("&{}", object.history.name.as_ref()?)))));
    let (mut terms, mut next_value, mut next_object) = (Vec::new(), 0, 0);
    while next_value < values.len() || next_object < objects.len() {
        for (name, value) in &values[std::mem::replace(&mut next_value, values.len())..] {
            match value {
                Val::Ptr(ptr) => {
                    terms.push((ptr.off.clone(), format!("the offset of `{name}`")));
                    objects.extend(objects.iter().all(|&(id, _)| id != ptr.obj).then(|| (ptr.obj, name.clone())));
                }
                Val::Num(num) => terms.push((num.term.clone(), name.clone())),
                Val::Uninit => {}
            }
        }
        for (id, pointer) in &objects[std::mem::replace(&mut next_object, objects.len())..] {
            let object = &graph[*id];
            let whole = pointer.strip_prefix('&');
            terms.extend(
                object
                    .size
                    .clone()
                    .map(|size| (size, format!("the size of `{}`", whole.map_or(format!("*{pointer}"), String::from)))),
            );
            terms.extend(
                object
                    .summary
                    .as_ref()
                    .and_then(|summary| summary.len.clone())
                    .map(|len| (len, list_phrase(graph, *id, pointer, &values, &objects))),
            );
            for piece in &object.pieces {
                terms.push((piece.start.clone(), format!("the position of a known cell in `{pointer}`")));
                let field =
                    piece.start.as_int().and_then(|offset| names.field_of_object(&object.history, offset as i64));
                let name = match (whole, field) {
                    (Some(whole), field) => format!(
                        "{whole}{}",
                        field.map_or(String::new(), |field| if field.starts_with('[') {
                            field
                        } else {
                            format!(".{field}")
                        })
                    ),
                    (None, Some(field)) => format!("{pointer}->{field}"),
                    (None, None) => format!("*{pointer}"),
                };
                values.extend(piece.content.value().map(|value| (name, value)));
            }
        }
    }
    terms
}

/// Such as "the number of nodes from `p` to NULL".
fn list_phrase(
    graph: &Graph,
    id: ObjId,
    pointer: &str,
    values: &[(String, &Val)],
    objects: &[(ObjId, String)],
) -> String {
    let beyond = graph[id].links().and_then(|links| graph[id].field(links.next.field));
    let target = beyond.and_then(Val::target);
    let variable = values.iter().find(|(_, value)| target.is_some() && value.target() == target).map(|(name, _)| name);
    let end = match variable.or(objects.iter().find(|(id, _)| Some(*id) == target).map(|(_, name)| name)) {
        _ if beyond.is_some_and(Val::is_null) => " to NULL".into(),
        Some(name) => format!(" to `{name}`"),
        None => " on".into(),
    };
    format!("the number of nodes from `{pointer}`{end}")
}

pub fn describe(program: &Program, state: &State, syms: &[Sym]) -> Vec<String> {
    let terms = named_terms(Names { program }, state);
    let describe = |(index, &sym): (usize, &Sym)| {
        let exact = terms.iter().find(|(term, _)| term.as_sym() == Some(sym)).map(|(_, name)| name.clone());
        exact
            .or_else(|| terms.iter().find_map(|(term, name)| solve_for(sym, term, name)))
            .unwrap_or(format!("the unnamed number {index}"))
    };
    syms.iter().enumerate().map(describe).collect()
}
