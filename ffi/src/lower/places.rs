//! The module's tables of files and spans.

use crate::clang::{Compiled, NodeId};
use rustc_hash::FxHashMap;
use smg::ir::{FileId, FileRole, SourceFile, Span, SpanId};

pub struct Places<'a> {
    source: Compiled<'a>,
    files: Vec<SourceFile>,
    file_ids: FxHashMap<Vec<u8>, FileId>,
    spans: Vec<Span>,
    span_ids: FxHashMap<Span, SpanId>,
    node_spans: Vec<Option<SpanId>>,
}

impl<'a> Places<'a> {
    pub fn new(source: Compiled<'a>) -> Self {
        Self {
            source,
            files: Vec::new(),
            file_ids: FxHashMap::default(),
            spans: vec![Span::default()],
            span_ids: FxHashMap::default(),
            node_spans: vec![None; source.nodes.len()],
        }
    }

    pub fn span(&mut self, node: NodeId) -> SpanId {
        let span = self.node_spans[node as usize].unwrap_or_else(|| self.resolve(node));
        self.node_spans[node as usize] = Some(span);
        span
    }

    pub fn is_within(&self, inner: SpanId, outer: SpanId) -> bool {
        let (a, b) = (self.spans[inner], self.spans[outer]);
        a.file == b.file && (a.line, a.column) >= (b.line, b.column) && !self.is_after(inner, outer)
    }

    pub fn is_after(&self, later: SpanId, earlier: SpanId) -> bool {
        let (later, earlier) = (self.spans[later], self.spans[earlier]);
        later.file == earlier.file && (later.line, later.column) >= (earlier.end_line, earlier.end_column)
    }

    /// `file:line:column`, for an error message.
    pub fn describe(&self, id: SpanId) -> String {
        let span = self.spans[id];
        let path = self.files.get(span.file.index()).map_or("", |file| &file.path);
        format!("{path}:{}:{}", span.line, span.column)
    }

    pub fn finish(self) -> (Vec<SourceFile>, Vec<Span>) {
        (self.files, self.spans)
    }

    fn resolve(&mut self, node: NodeId) -> SpanId {
        let place = self.source.place(self.source.node(node).range);
        if place.line == 0 {
            return SpanId(0);
        }
        let role = match (place.is_main, place.is_system) {
            (true, _) => FileRole::Main,
            (false, false) => FileRole::Header,
            (false, true) => FileRole::SystemHeader,
        };
        let file = self.file_ids.get(place.file.bytes()).copied().unwrap_or_else(|| {
            let id = FileId::new(self.files.len());
            let path = place.file.text().into_owned();
            self.files.push(SourceFile { path, role });
            self.file_ids.insert(place.file.bytes().to_vec(), id);
            id
        });
        // gcc's preprocessor marks the expansion of a system header's macro as system code, whatever file it is in.
        if self.files[file].role == FileRole::SystemHeader {
            self.files[file].role = role;
        }
        let span = Span {
            file,
            line: place.line,
            column: place.column,
            end_line: place.end_line,
            end_column: place.end_column,
        };
        *self.span_ids.entry(span).or_insert_with(|| {
            self.spans.push(span);
            SpanId::new(self.spans.len() - 1)
        })
    }
}
