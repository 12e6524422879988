//! Reads C expressions and members back from the syntax tree.

use crate::clang::{Compiled, Node, NodeId, NodeKind::*};

/// Longer expressions do not help a message.
const LONGEST_TEXT: usize = 80;
const DEEPEST_TEXT: u32 = 8;

/// How tightly an expression binds.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Binding {
    Infix,
    Prefix,
    Postfix,
}

/// A macro's own variable, such as `__mptr` in `container_of`, which the programmer never sees.
pub fn is_hidden(variable: &Node) -> bool {
    variable.flag && (variable.name.bytes().starts_with(b"_") || variable.name.bytes().ends_with(b"_"))
}

/// The object that a load or a store made for `id` accesses. `*(T *)&x` is `x`.
pub fn accessed(source: Compiled, mut id: NodeId) -> NodeId {
    loop {
        let node = source.node(id);
        id = match node.kind {
            SmgAssign | SmgUpdate => node.first,
            SmgDeref if source.node(node.first).kind == SmgAddressOf => source.node(node.first).first,
            _ => return id,
        };
    }
}

/// The member expression that an access to `id` stays within.
pub fn member<'a>(source: Compiled<'a>, mut id: NodeId) -> Option<&'a Node> {
    loop {
        let node = source.node(accessed(source, id));
        match node.kind {
            SmgMember => return Some(node),
            SmgSubscript if node.flag => id = node.first,
            _ => return None,
        }
    }
}

/// The expression as a programmer would write it, without casts; empty if it has no short form.
pub fn text(source: Compiled, id: NodeId) -> String {
    print(source, id, Binding::Infix, 0).filter(|text| text.len() <= LONGEST_TEXT).unwrap_or_default()
}

/// The address of the object `id`.
pub fn address_text(source: Compiled, id: NodeId) -> String {
    Some(text(source, id)).filter(|text| !text.is_empty()).map(|text| format!("&{text}")).unwrap_or_default()
}

fn print(source: Compiled, id: NodeId, context: Binding, depth: u32) -> Option<String> {
    let spelled = || {
        let text = source.macro_text(source.node(id).outer_range);
        let is_macro_use = text.starts_with(|c: char| c.is_alphabetic() || c == '_') && text.ends_with(')');
        (is_macro_use && !text.contains('\n')).then_some(text)
    };
    if id == 0 || depth > DEEPEST_TEXT {
        return None;
    }
    match compose(source, id, depth) {
        Some((text, binding)) if binding < context => Some(format!("({text})")),
        Some((text, Binding::Infix)) => spelled().or(Some(text)),
        Some((text, _)) => Some(text),
        None => spelled(),
    }
}

fn compose(source: Compiled, id: NodeId, depth: u32) -> Option<(String, Binding)> {
    let part = |id, context| print(source, id, context, depth + 1);
    let node = source.node(accessed(source, id));
    let name = node.name.text();
    Some(match node.kind {
        SmgName | SmgVariable if !is_hidden(node) => (name.into_owned(), Binding::Postfix),
        SmgInteger => (node.index.to_string(), Binding::Postfix),
        SmgMember => {
            let mut inner = node;
            while !inner.flag && source.node(inner.first).kind == SmgMember && source.node(inner.first).name.size == 0 {
                inner = source.node(inner.first);
            }
            // Macros such as those of `sys/queue.h` make `(&head)->first`.
            let base = source.node(inner.first);
            let (base, is_arrow) = match base.kind {
                SmgAddressOf if inner.flag => (base.first, false),
                _ => (inner.first, inner.flag),
            };
            let operator = if is_arrow { "->" } else { "." };
            (format!("{}{operator}{name}", part(base, Binding::Postfix)?), Binding::Postfix)
        }
        SmgSubscript => {
            let index = part(node.second, Binding::Infix).unwrap_or("...".into());
            (format!("{}[{index}]", part(node.first, Binding::Postfix)?), Binding::Postfix)
        }
        SmgCall => {
            let callee = part(node.first, Binding::Postfix)?;
            (format!("{}()", callee.strip_prefix("__builtin_").unwrap_or(&callee)), Binding::Postfix)
        }
        SmgDeref => (format!("*{}", part(node.first, Binding::Prefix)?), Binding::Prefix),
        SmgAddressOf => (format!("&{}", part(node.first, Binding::Prefix)?), Binding::Prefix),
        SmgBinary if name == "," => return compose(source, node.second, depth + 1),
        SmgBinary => {
            let (left, right) = (part(node.first, Binding::Prefix)?, part(node.second, Binding::Prefix)?);
            (format!("{left} {name} {right}"), Binding::Infix)
        }
        _ => return None,
    })
}
