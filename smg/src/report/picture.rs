//! A heap in C's terms, ready to be laid out.

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Picture {
    pub title: String,
    pub nodes: Vec<PictureNode>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PictureNode {
    /// A variable's name, or a type such as `struct job`.
    pub title: String,
    pub shape: NodeShape,
    /// The segment of which each node has its own copy of this one.
    pub nested_in: Option<usize>,
    pub rows: Vec<PictureRow>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum NodeShape {
    Variable,
    Block,
    /// Memory that the caller supplies.
    External,
    /// Freed, or out of scope. A link to it dangles.
    Freed,
    /// A list of at least `min` nodes.
    Segment {
        min: u32,
        doubly: bool,
    },
    /// A block that may be absent.
    Optional,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct PictureRow {
    /// A field such as `node.next`; empty for a scalar variable.
    pub name: String,
    /// Such as `NULL` or `3`. For a link it says where in the target it lands, such as `node` or `last`, or is empty.
    pub text: String,
    /// The index of the node that it points to.
    pub target: Option<usize>,
}
