//! A heap in Graphviz's language.

use super::{captions, dangles, target, value};
use crate::report::escape::markup;
use smg::report::{NodeShape, Picture};

/// Graphviz expands `\N` and its like even inside tables, and rejects an empty cell.
fn label(text: &str) -> String {
    if text.is_empty() { " ".to_owned() } else { markup(text).replace('\\', r"\\") }
}

pub fn render(picture: &Picture) -> String {
    let mut text = format!(
        "digraph heap {{\n  label=<{}>; labelloc=t; rankdir=LR; fontname=monospace;\n  \
         node [shape=plain, fontname=monospace];\n",
        label(&picture.title)
    );
    for (index, node) in picture.nodes.iter().enumerate() {
        let (fill, frame) = match node.shape {
            NodeShape::Variable => ("#e6e9ee", r#"border="0""#),
            NodeShape::Block => ("#d6e6fb", r#"border="0""#),
            NodeShape::External => ("#f5eccd", r#"border="0""#),
            NodeShape::Freed => ("#fbd9d6", r##"border="1" color="#c4281c""##),
            NodeShape::Segment { .. } => ("#d5f0dc", r#"border="3""#),
            NodeShape::Optional => ("#d6e6fb", r#"border="1" style="dashed""#),
        };
        let captions: String = captions(picture, node).iter().map(|it| format!("<br/><i>{}</i>", label(it))).collect();
        text += &format!("  n{index} [label=<<table {frame} cellborder=\"1\" cellspacing=\"0\" cellpadding=\"4\">\n");
        let title = label(&node.title);
        text += &format!("    <tr><td port=\"top\" colspan=\"2\" bgcolor=\"{fill}\">{title}{captions}</td></tr>\n");
        let mut edges = String::new();
        for (number, row) in node.rows.iter().enumerate() {
            let (name, span) = match row.name.as_str() {
                "" => (String::new(), 2),
                name => (format!("<td align=\"left\">{}</td>", label(name)), 1),
            };
            let value = label(&value(picture, row));
            text += &format!("    <tr>{name}<td port=\"r{number}\" colspan=\"{span}\">{value}</td></tr>\n");
            if let Some(target) = target(picture, row) {
                let style = if dangles(picture, row) { r##" [color="#c4281c", style=dashed]"## } else { "" };
                edges += &format!("  n{index}:r{number} -> n{target}:top{style};\n");
            }
        }
        text += "  </table>>];\n";
        text += &edges;
    }
    text + "}\n"
}
