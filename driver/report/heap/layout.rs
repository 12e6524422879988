//! Asks layout-rs where the boxes of a heap go, from left to right, and where links pass between them.

use super::target;
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
pub use layout::core::geometry::Point;
use layout::core::geometry::Position;
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;
use smg::report::{NodeShape, Picture};
use std::collections::{BTreeSet, HashMap};

/// The free space between neighbours.
const GAP: Point = Point { x: 64.0, y: 30.0 };

pub struct Layout {
    /// The top left corner of each node.
    pub corners: Vec<Point>,
    /// The points that links between two nodes pass, by the left node and the right one.
    pub waypoints: HashMap<(usize, usize), Vec<Point>>,
}

/// Each node's position in a walk that follows fields in order, so that a list runs the way `next` points, and
/// plain pointer variables come before what they point to.
fn reading_order(picture: &Picture) -> Vec<usize> {
    let targets = |index: usize| picture.nodes[index].rows.iter().filter_map(|row| target(picture, row));
    let all = 0..picture.nodes.len();
    let pointed_to: BTreeSet<usize> = all.clone().flat_map(targets).collect();
    let (inner, mut order): (Vec<usize>, Vec<usize>) = all.partition(|index| pointed_to.contains(index));
    let heads = inner.iter().copied().filter(|&index| picture.nodes[index].shape == NodeShape::Variable);
    let mut pending: Vec<usize> = heads.chain(order.iter().flat_map(|&it| targets(it))).chain(inner.clone()).collect();
    pending.reverse();
    while let Some(index) = pending.pop() {
        if !order.contains(&index) {
            order.push(index);
            pending.extend(targets(index).rev());
        }
    }
    let mut positions = vec![0; order.len()];
    for (position, index) in order.into_iter().enumerate() {
        positions[index] = position;
    }
    positions
}

/// `sizes` has an entry for each node, of which there is at least one.
pub fn arrange(picture: &Picture, sizes: &[Point]) -> Layout {
    let mut graph = VisualGraph::new(Orientation::LeftToRight);
    graph.dag.set_validate(false);
    let element = |&size: &Point| {
        let mut element = Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::TopToBottom, size);
        element.pos = Position::new(Point::zero(), size, Point::zero(), GAP);
        element
    };
    let handles: Vec<_> = sizes.iter().map(|size| graph.add_node(element(size))).collect();
    // layout-rs searches every path from the end of each new edge. Given one edge a pair, from left to right,
    // it finds no path to search.
    let order = reading_order(picture);
    let mut pairs = BTreeSet::new();
    for (from, node) in picture.nodes.iter().enumerate() {
        for to in node.rows.iter().filter_map(|row| target(picture, row)).filter(|&to| to != from) {
            let (left, right) = if order[from] < order[to] { (from, to) } else { (to, from) };
            pairs.insert((order[left], order[right], left, right));
        }
    }
    for &(.., left, right) in &pairs {
        graph.add_edge(Arrow::simple(""), handles[left], handles[right]);
    }
    let mut routes = Routes::default();
    graph.do_it(false, false, false, &mut routes);
    Layout {
        corners: handles.iter().map(|&handle| graph.pos(handle).bbox(false).0).collect(),
        waypoints: pairs.into_iter().map(|(.., left, right)| (left, right)).zip(routes.0).collect(),
    }
}

/// A canvas that keeps only the inner points of each arrow, in the order of the edges.
#[derive(Default)]
struct Routes(Vec<Vec<Point>>);

impl RenderBackend for Routes {
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        _: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        self.0.push(path.iter().skip(1).take(path.len().saturating_sub(2)).map(|&(_, point)| point).collect());
    }

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_text(&mut self, _: Point, _: &str, _: &StyleAttr) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
