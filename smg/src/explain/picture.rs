//! A graph as boxes and arrows with C's names.

use crate::facts::{Frame, Names, Program};
use crate::graph::{Content, End, Fill, Graph, ObjId, ObjSet, Object, Piece, Storage, Val};
use crate::num::{INFINITY, Term};
use crate::report::{NodeShape, Picture, PictureNode, PictureRow};

const MAX_NODES: usize = 40;
const MAX_ROWS: usize = 12;

struct Painter<'p> {
    names: Names<'p>,
    graph: &'p Graph,
    /// The objects drawn, which come after `first` variables.
    objects: Vec<ObjId>,
    first: usize,
}

pub fn picture(program: &Program, title: &str, graph: &Graph, frames: &[Frame]) -> Picture {
    let names = Names { program };
    let mut variables =
        if frames.is_empty() { Vec::new() } else { names.variables(graph, frames, program.users_frame(frames)) };
    variables.retain(|(_, value)| value.target().is_some() || value.is_null());
    picture_of(program, title, graph, variables)
}

/// Draws what `variables`, the globals and the locals reach.
pub fn picture_of(program: &Program, title: &str, graph: &Graph, variables: Vec<(String, &Val)>) -> Picture {
    let mut seen = ObjSet::default();
    let is_named = |(_, object): &(ObjId, &Object)| {
        object.history.name.is_some() && object.is_alive && object.targets().next().is_some()
    };
    graph.reach(
        &mut seen,
        variables
            .iter()
            .filter_map(|(_, value)| value.target())
            .chain(graph.objects().filter(is_named).map(|(id, _)| id)),
    );
    let objects: Vec<ObjId> =
        seen.iter().filter(|&id| graph[id].storage != Storage::Constant).take(MAX_NODES).collect();
    let painter = Painter { names: Names { program }, graph, objects, first: variables.len() };
    let variable = |(name, value): &(String, &Val)| PictureNode {
        title: name.clone(),
        shape: NodeShape::Variable,
        nested_in: None,
        rows: vec![painter.row(String::new(), value)],
    };
    let nodes =
        variables.iter().map(variable).chain(painter.objects.iter().map(|&id| painter.node(&graph[id]))).collect();
    Picture { title: title.into(), nodes }
}

impl Painter<'_> {
    fn index(&self, id: ObjId) -> Option<usize> {
        self.objects.iter().position(|&drawn| drawn == id).map(|index| self.first + index)
    }

    fn number(&self, term: &Term) -> String {
        let range = self.graph.store().range(term);
        let is_wide = |end: i128| end.abs() >= (1 << 31) - 1 || end.abs() >= INFINITY;
        match (range.as_point(), is_wide(range.lo), is_wide(range.hi)) {
            (Some(value), true, _) => format!("{:#x}", value as u64),
            (Some(value), ..) => value.to_string(),
            (None, false, false) => format!("{}..{}", range.lo, range.hi),
            (None, false, true) if range.lo != 0 => format!(">= {}", range.lo),
            _ => "?".into(),
        }
    }

    fn row(&self, name: String, value: &Val) -> PictureRow {
        let (text, target) = match value {
            Val::Uninit => ("uninitialised".into(), None),
            Val::Num(num) if num.is_uninit => ("uninitialised".into(), None),
            Val::Num(num) if num.term.is_zero() && num.bits == self.graph.pointer_bits() => ("NULL".into(), None),
            Val::Num(num) => (self.number(&num.term), None),
            Val::Ptr(ptr) => match (ptr.obj.as_function(), self.index(ptr.obj)) {
                (Some(func), _) => (self.names.program.function(func).name.clone(), None),
                (None, None) => ("...".into(), None),
                (None, target) => {
                    let record = self.names.program.record_of(&self.graph[ptr.obj].history);
                    let inner = record
                        .zip(ptr.off.as_int())
                        .map(|(at, offset)| (at.record, offset as i64 - at.offset))
                        .filter(|&(_, offset)| offset != 0);
                    let member = inner
                        .map(|(record, offset)| self.names.member(record, offset).unwrap_or(format!("{offset:+}")));
                    let end = match ptr.end {
                        End::First => None,
                        End::Last => Some("last".to_string()),
                        End::Each => Some("own".to_string()),
                    };
                    (end.into_iter().chain(member).collect::<Vec<_>>().join(" "), target)
                }
            },
        };
        PictureRow { name, text, target }
    }

    fn piece(&self, object: &Object, piece: &Piece) -> PictureRow {
        let field = piece
            .start
            .as_int()
            .filter(|_| matches!(piece.content, Content::Value(_)))
            .and_then(|offset| self.names.field_of_object(&object.history, offset as i64));
        let member = piece.tag.member.map(|member| self.names.program.member(member).name.clone());
        let is_scalar =
            object.history.name.is_some() && piece.start.is_zero() && Some(&piece.end) == object.size.as_ref();
        let name = field.or(member).unwrap_or_else(|| {
            if is_scalar {
                String::new()
            } else {
                format!("bytes {} to {}", self.number(&piece.start), self.number(&piece.end))
            }
        });
        let text = match &piece.content {
            Content::Value(value) if !piece.tag.is_pointer.get() && value.is_null() && piece.tag.member.is_some() => {
                "0"
            }
            Content::Value(value) | Content::Run { each: value, .. } => return self.row(name, value),
            Content::Bytes { .. } => "constant data",
            Content::Blank(Fill::Zero) => "0",
            Content::Blank(Fill::Uninit) => "uninitialised",
            Content::Blank(_) => "?",
        };
        PictureRow { name, text: text.into(), target: None }
    }

    fn node(&self, object: &Object) -> PictureNode {
        let record = self.names.program.record_of(&object.history).map(|at| self.names.record(at.record));
        let size = object.size.as_ref().map(|size| format!("{} bytes", self.number(size)));
        let title =
            object.history.name.as_ref().map(|name| name.to_string()).or(record).or(size).unwrap_or("memory".into());
        let shape = match &object.summary {
            _ if !object.is_alive => NodeShape::Freed,
            Some(summary) if summary.at_most_one => NodeShape::Optional,
            Some(summary) => {
                NodeShape::Segment { min: summary.min, doubly: summary.links.is_some_and(|links| links.prev.is_some()) }
            }
            None if object.is_outside() => NodeShape::External,
            None if object.is_heap() => NodeShape::Block,
            None => NodeShape::Variable,
        };
        let mut pieces: Vec<&Piece> = object.pieces.iter().collect();
        if pieces.len() > MAX_ROWS {
            pieces.retain(|piece| piece.target().is_some());
        }
        let rows = pieces.into_iter().take(MAX_ROWS).map(|piece| self.piece(object, piece)).collect();
        PictureNode { title, shape, nested_in: object.owner.and_then(|owner| self.index(owner)), rows }
    }
}
