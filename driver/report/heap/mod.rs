//! Drawings of heaps: SVG for the page, and Graphviz files.

mod dot;
mod layout;
mod svg;

pub use svg::render as svg;

use super::files;
use super::select::Selection;
use smg::report::{NodeShape, Picture, PictureNode, PictureRow};
use std::collections::HashMap;
use std::path::Path;

/// The words that stand under a node's title.
fn captions(picture: &Picture, node: &PictureNode) -> Vec<String> {
    let shape = match node.shape {
        NodeShape::Variable | NodeShape::Block => None,
        NodeShape::External => Some("from the caller".to_owned()),
        NodeShape::Freed => Some("freed or out of scope".to_owned()),
        NodeShape::Optional => Some("may be absent".to_owned()),
        NodeShape::Segment { min, doubly } => {
            Some(format!("{min}+ nodes, {} linked", if doubly { "doubly" } else { "singly" }))
        }
    };
    let owner = node.nested_in.and_then(|index| picture.nodes.get(index));
    shape.into_iter().chain(owner.map(|owner| format!("one per {}", owner.title))).collect()
}

/// The node that the row points to.
fn target(picture: &Picture, row: &PictureRow) -> Option<usize> {
    row.target.filter(|&index| index < picture.nodes.len())
}

fn dangles(picture: &Picture, row: &PictureRow) -> bool {
    target(picture, row).is_some_and(|index| picture.nodes[index].shape == NodeShape::Freed)
}

/// What is written beside a row's name.
fn value(picture: &Picture, row: &PictureRow) -> String {
    match target(picture, row) {
        _ if dangles(picture, row) => "dangling".to_owned(),
        Some(_) if !row.text.is_empty() => format!("→ {}", row.text),
        _ => row.text.clone(),
    }
}

/// Writes a Graphviz file for each plot, step, contract heap and loop invariant.
pub fn write_dot_files(directory: &Path, selection: &Selection) -> Result<(), String> {
    let mut named: Vec<(String, &Picture)> = Vec::new();
    let plots = selection.units.iter().flat_map(|unit| &unit.analysis.plots);
    named.extend(plots.map(|picture| (format!("plot-{}", picture.title), picture)));
    for (number, reported) in (1..).zip(&selection.reported) {
        for (step_number, step) in (1..).zip(&reported.finding.trace) {
            named.extend(step.picture.iter().map(|it| (format!("finding-{number}-step-{step_number}"), it)));
        }
    }
    for function in &selection.functions {
        let name = &function.name;
        for (number, contract) in (1..).zip(&function.contracts) {
            let part = |index| if index == 0 { "needs" } else { "ensures" };
            let pictures = contract.pictures.iter().enumerate();
            named.extend(pictures.map(|(index, it)| (format!("{name}-contract-{number}-{}", part(index)), it)));
        }
        for report in &function.loops {
            named.extend(report.invariant.iter().map(|it| (format!("{name}-loop-{}", report.place.line), it)));
        }
    }
    files::make_directory(directory)?;
    let mut counts = HashMap::<String, usize>::new();
    for (name, picture) in named {
        let name = files::safe_name(&name);
        let count = counts.entry(name.clone()).and_modify(|count| *count += 1).or_insert(1);
        // No safe name holds a plus sign, so these cannot collide.
        let suffix = if *count > 1 { format!("+{count}") } else { String::new() };
        files::write(&directory.join(format!("{name}{suffix}.dot")), &dot::render(picture))?;
    }
    Ok(())
}
