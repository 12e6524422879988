//! A heap as inline SVG. The page's style sheet gives it colours and a monospaced font.

use super::layout::{self, Layout, Point};
use super::{captions, dangles, target, value};
use crate::report::escape::{markup, printable};
use smg::report::{NodeShape, Picture, PictureNode};
use unicode_width::UnicodeWidthStr;

/// Past this a drawing is of no use to a reader, and slow to lay out.
const MOST_NODES: usize = 60;
const MOST_CHARACTERS: usize = 40;
const CHARACTER_WIDTH: f64 = 7.3;
const ROW_HEIGHT: f64 = 20.0;
const CAPTION_HEIGHT: f64 = 14.0;
const PADDING: f64 = 8.0;
/// How far apart the cards of a segment's stack lie, and links that share a route.
const SHIFT: f64 = 4.0;
const LOOP_REACH: f64 = 30.0;
const MARGIN: f64 = 12.0;

fn clipped(text: &str) -> String {
    let text = printable(text);
    text.char_indices().nth(MOST_CHARACTERS).map_or(text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

/// A node's text and the size that it takes.
struct Card {
    title: String,
    captions: Vec<String>,
    rows: Vec<(String, String)>,
    /// A scalar variable has its value beside its name.
    is_one_line: bool,
    header_height: f64,
    size: Point,
}

impl Card {
    fn new(picture: &Picture, node: &PictureNode) -> Card {
        let title = clipped(&node.title);
        let captions: Vec<String> = captions(picture, node).iter().map(|caption| clipped(caption)).collect();
        let mut rows: Vec<_> =
            node.rows.iter().map(|row| (clipped(&row.name), clipped(&value(picture, row)))).collect();
        let is_one_line = node.shape == NodeShape::Variable && matches!(&rows[..], [(name, _)] if name.is_empty());
        if is_one_line {
            rows[0].0 = title.clone();
        }
        let widths = rows.iter().map(|(name, value)| name.width() + 2 + value.width());
        let caption_widths = captions.iter().map(|caption| (caption.width() * 5).div_ceil(6));
        let width = widths.chain(caption_widths).fold(title.width(), usize::max) as f64 * CHARACTER_WIDTH;
        let header_height = if is_one_line { 0.0 } else { ROW_HEIGHT + captions.len() as f64 * CAPTION_HEIGHT };
        let size = Point::new((width + 2.0 * PADDING).ceil(), header_height + rows.len() as f64 * ROW_HEIGHT);
        Card { title, captions, rows, is_one_line, header_height, size }
    }

    fn row_middle(&self, row: usize) -> f64 {
        self.header_height + (row as f64 + 0.5) * ROW_HEIGHT
    }

    fn draw(&self, picture: &Picture, node: &PictureNode, corner: Point) -> String {
        let class = match node.shape {
            NodeShape::Variable => "variable",
            NodeShape::Block => "block",
            NodeShape::External => "external",
            NodeShape::Freed => "freed",
            NodeShape::Segment { .. } => "segment",
            NodeShape::Optional => "optional",
        };
        let Point { x: width, y: height } = self.size;
        let rectangle = |class: &str, shift: f64, height: f64| {
            format!(
                r#"<rect class="{class}" x="{shift}" y="{}" width="{width}" height="{height}" rx="3"/>"#,
                0.0 - shift
            )
        };
        let text = |class: &str, x: f64, y: f64, words: &str| {
            format!(r#"<text class="{class}" x="{x}" y="{y}">{}</text>"#, markup(words))
        };
        let mut svg = format!(r#"<g class="node {class}" transform="translate({:.0} {:.0})">"#, corner.x, corner.y);
        if class == "segment" {
            svg.extend([2.0, 1.0].map(|depth| rectangle("stack", depth * SHIFT, height)));
        }
        svg += &rectangle("body", 0.0, height);
        svg += &rectangle("head", 0.0, if self.is_one_line { height } else { self.header_height });
        svg += &rectangle("frame", 0.0, height);
        if !self.is_one_line {
            svg += &text("title", PADDING, ROW_HEIGHT / 2.0, &self.title);
            for (index, caption) in self.captions.iter().enumerate() {
                svg += &text("caption", PADDING, ROW_HEIGHT + (index as f64 + 0.3) * CAPTION_HEIGHT, caption);
            }
        }
        for (index, ((name, value), row)) in self.rows.iter().zip(&node.rows).enumerate() {
            svg += &text(if self.is_one_line { "title" } else { "field" }, PADDING, self.row_middle(index), name);
            let class = if dangles(picture, row) { "value dangling" } else { "value" };
            svg += &text(class, width - PADDING, self.row_middle(index), value);
        }
        svg + "</g>"
    }
}

struct Drawing {
    cards: Vec<Card>,
    layout: Layout,
}

impl Drawing {
    fn sides(&self, node: usize) -> (f64, f64) {
        (self.layout.corners[node].x, self.layout.corners[node].x + self.cards[node].size.x)
    }

    /// The sides of the column of boxes that stands at `x`.
    fn column(&self, x: f64) -> (f64, f64) {
        let boxes = (0..self.cards.len()).map(|node| self.sides(node)).filter(|&(left, right)| left <= x && x <= right);
        boxes.fold((x, x), |(left, right), sides| (left.min(sides.0), right.max(sides.1)))
    }

    /// A link's corners from left to right. It runs level through each column and bends only between columns,
    /// so it crosses no box.
    fn route(&self, (left, left_y): (usize, f64), (right, right_y): (usize, f64), shift: f64) -> Vec<Point> {
        let (start, end) = (self.sides(left).1, self.sides(right).0);
        let mut points = vec![Point::new(start, left_y), Point::new(self.column(start).1, left_y)];
        for waypoint in &self.layout.waypoints[&(left, right)] {
            let (from, to) = self.column(waypoint.x);
            points.extend([from, to].map(|x| Point::new(x, waypoint.y + shift)));
        }
        points.extend([self.column(end).0 - PADDING, end].map(|x| Point::new(x, right_y)));
        points
    }

    /// The link from a row to a node's title, and the points that bound it.
    fn link(&self, from: usize, row: usize, to: usize) -> (String, Vec<Point>) {
        let start_y = self.layout.corners[from].y + self.cards[from].row_middle(row);
        let end_y = self.layout.corners[to].y + ROW_HEIGHT / 2.0;
        let mut path = String::new();
        let points = if from == to {
            let (side, reach) = (self.sides(from).1, self.sides(from).1 + LOOP_REACH);
            let end_y = end_y - SHIFT;
            path = format!("C{reach:.0} {start_y:.0} {reach:.0} {end_y:.0} {side:.0} {end_y:.0}");
            vec![Point::new(side, start_y), Point::new(reach, end_y), Point::new(side, end_y)]
        } else {
            let points = if self.layout.waypoints.contains_key(&(from, to)) {
                self.route((from, start_y), (to, end_y), -SHIFT / 2.0)
            } else {
                self.route((to, end_y), (from, start_y), SHIFT / 2.0).into_iter().rev().collect()
            };
            for pair in points.windows(2) {
                let (middle, Point { x, y }) = ((pair[0].x + pair[1].x) / 2.0, pair[1]);
                path += &format!("C{middle:.0} {:.0} {middle:.0} {y:.0} {x:.0} {y:.0}", pair[0].y);
            }
            points
        };
        let (start, tip) = (points[0], points[points.len() - 1]);
        let back = if tip.x == self.sides(to).0 { -PADDING } else { PADDING };
        let svg = format!(
            r#"<circle cx="{0:.0}" cy="{1:.0}" r="3"/><path d="M{0:.0} {1:.0}{path}"/><path class="tip" d="M{2:.0} {3:.0}l{back} -4v8z"/>"#,
            start.x, start.y, tip.x, tip.y
        );
        (svg, points)
    }
}

pub fn render(picture: &Picture) -> String {
    match picture.nodes.len() {
        0 => return r#"<p class="quiet">No memory to show.</p>"#.to_owned(),
        1..=MOST_NODES => {}
        count => {
            return format!(r#"<p class="quiet">{count} objects are too many to draw here; --dot writes them.</p>"#);
        }
    }
    let cards: Vec<Card> = picture.nodes.iter().map(|node| Card::new(picture, node)).collect();
    let layout = layout::arrange(picture, &cards.iter().map(|card| card.size).collect::<Vec<_>>());
    let drawing = Drawing { cards, layout };
    let (mut nodes, mut links, mut extent) = (String::new(), String::new(), Vec::new());
    for (index, node) in picture.nodes.iter().enumerate() {
        let (card, corner) = (&drawing.cards[index], drawing.layout.corners[index]);
        nodes += &card.draw(picture, node, corner);
        extent.extend([corner, corner.add(card.size)]);
        for (number, row) in node.rows.iter().enumerate() {
            let Some(to) = target(picture, row) else { continue };
            let (svg, points) = drawing.link(index, number, to);
            let direction = if drawing.sides(to).0 < corner.x { "backward" } else { "forward" };
            let class = if dangles(picture, row) { "dangling" } else { direction };
            links += &format!(r#"<g class="link {class}">{svg}</g>"#);
            extent.extend(points);
        }
    }
    let span = |coordinate: fn(&Point) -> f64| {
        let low = extent.iter().map(coordinate).fold(f64::MAX, f64::min) - MARGIN;
        (low, extent.iter().map(coordinate).fold(f64::MIN, f64::max) + MARGIN - low)
    };
    let ((x, width), (y, height)) = (span(|point| point.x), span(|point| point.y));
    // A wide drawing shrinks to fit, but not until its text is unreadable.
    format!(
        r#"<svg class="heap" role="img" aria-label="Heap: {}" viewBox="{x:.0} {y:.0} {width:.0} {height:.0}" width="{width:.0}" style="min-width:{:.0}px">{nodes}{links}</svg>"#,
        markup(&picture.title),
        width * 0.7
    )
}
