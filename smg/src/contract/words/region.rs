//! The access paths that one phrase speaks of, and the type that their objects have.

use super::layout::{Embedding, Leaf, embeddings, is_bare_link, locate};
use crate::exec::{Footprint, PathStep, Usage};
use crate::facts::{Names, Program};
use crate::graph::PathId;
use crate::ir::{RecordId, Type};
use std::collections::BTreeSet;

/// Asking of each path what any of them needs only strengthens the precondition.
#[derive(Clone)]
pub(super) struct Region<'f> {
    footprint: &'f Footprint,
    pub paths: BTreeSet<PathId>,
}

/// The type of a region's objects, and where in it the paths point.
#[derive(Clone)]
pub(super) struct View {
    pub ty: Type,
    pub within: Embedding,
}

/// A field that is accessed, and the paths that go on from it.
pub(super) struct Field<'f> {
    pub leaf: Leaf,
    pub is_written: bool,
    pub targets: Region<'f>,
}

impl<'f> Field<'f> {
    pub fn add_to(self, fields: &mut Vec<Field<'f>>) {
        match fields.iter_mut().find(|known| known.leaf == self.leaf) {
            Some(known) => {
                known.targets = known.targets.with(&self.targets);
                known.is_written |= self.is_written;
            }
            None => fields.push(self),
        }
    }

    /// Whether it points to another of the struct that it is a member of.
    pub fn is_self_link(&self) -> bool {
        self.leaf.member.is_some_and(|member| self.leaf.points_to(member.record))
    }
}

impl View {
    pub fn of(ty: Type) -> View {
        View { ty, within: Embedding::default() }
    }

    pub fn record(&self) -> Option<RecordId> {
        if let Type::Record(record) = self.ty { Some(record) } else { None }
    }

    /// The expression for the whole object that `pointer` points into.
    pub fn whole(&self, program: &Program, pointer: &str) -> String {
        match (self.record(), self.within.path.strip_prefix('.')) {
            (Some(record), Some(link)) => {
                format!("container_of({pointer}, {}, {link})", Names { program }.record(record))
            }
            _ => pointer.to_owned(),
        }
    }

    pub fn locate(&self, program: &Program, step: PathStep) -> Option<Leaf> {
        locate(program, &self.ty, PathStep { offset: step.offset.map(|offset| offset + self.within.offset), ..step })
    }
}

impl<'f> Region<'f> {
    pub fn new(footprint: &'f Footprint, paths: impl IntoIterator<Item = PathId>) -> Region<'f> {
        Region { footprint, paths: paths.into_iter().map(|path| footprint.leader(path)).collect() }
    }

    pub fn with(&self, other: &Region) -> Region<'f> {
        Region::new(self.footprint, self.paths.union(&other.paths).copied())
    }

    pub fn emptied(&self) -> Region<'f> {
        Region::new(self.footprint, [])
    }

    fn usages(&self) -> impl Iterator<Item = &'f Usage> {
        self.paths.iter().map(|&path| self.footprint.usage(path))
    }

    pub fn any(&self, test: impl Fn(&Usage) -> bool) -> bool {
        self.usages().any(test)
    }

    pub fn steps(&self) -> impl Iterator<Item = PathStep> {
        self.usages().flat_map(|usage| usage.fields.keys().copied())
    }

    /// What `step`, which touches `leaf`, does to it.
    pub fn field(&self, leaf: Leaf, step: PathStep) -> Field<'f> {
        let targets = Region::new(self.footprint, self.usages().filter_map(|usage| usage.children.get(&step).copied()));
        let is_written = self.any(|usage| usage.fields.get(&step).is_some_and(|field| field.is_written));
        Field { leaf, is_written, targets }
    }

    /// How far from the pointer the accesses at fixed offsets reach.
    pub fn extent(&self) -> Option<i64> {
        let fields = self.usages().flat_map(|usage| &usage.fields);
        fields.filter_map(|(step, field)| Some(step.offset? + i64::from(field.bytes))).max()
    }

    pub fn fields(&self, program: &Program, view: &View) -> Vec<Field<'f>> {
        let mut fields: Vec<Field> = Vec::new();
        let followed = self.usages().flat_map(|usage| usage.children.keys().copied());
        for step in self.steps().chain(followed) {
            let Some(leaf) = view.locate(program, step) else { continue };
            self.field(leaf, step).add_to(&mut fields);
        }
        fields
    }

    fn named_steps(&self) -> impl Iterator<Item = PathStep> {
        self.steps().filter(|step| step.member.is_some())
    }

    fn misfits(&self, program: &Program, view: &View) -> usize {
        self.named_steps().filter(|&step| view.locate(program, step).is_none()).count()
    }

    /// The declared type, unless the accesses show that it lies in a larger struct or is cast to another.
    pub fn view(&self, program: &Program, declared: Option<Type>) -> View {
        let declared = View::of(declared.unwrap_or(Type::Void));
        let misfits = self.misfits(program, &declared);
        if misfits == 0 {
            return declared;
        }
        // A path that is shared with the list's head has fields that no node has.
        let containers = declared.record().map(|inner| self.containers(program, inner, misfits - 1));
        let container = containers.and_then(|views| views.into_iter().next());
        let is_cast = misfits == self.named_steps().count();
        container.or_else(|| self.largest_named(program).filter(|_| is_cast)).unwrap_or(declared)
    }

    /// The structs around `inner` that lack at most so many of the fields accessed, the best first.
    fn containers(&self, program: &Program, inner: RecordId, most_misfits: usize) -> Vec<View> {
        let outers = (0..program.module.records.len()).map(RecordId::new).filter(|&outer| outer != inner);
        let views = outers.flat_map(|outer| {
            embeddings(program, outer, inner).into_iter().map(move |within| View { ty: Type::Record(outer), within })
        });
        let mut views: Vec<View> = views.filter(|view| self.misfits(program, view) <= most_misfits).collect();
        let bytes = |view: &View| view.record().and_then(|record| program.module.records[record].bytes);
        views.sort_by_key(|view| (self.misfits(program, view), bytes(view)));
        views
    }

    /// The structs that may be freed through a bare link. The access paths do not record which is.
    fn possible_blocks(&self, program: &Program, view: &View) -> Vec<View> {
        let link = view.record().filter(|&record| is_bare_link(program, record));
        let link = link.filter(|_| self.any(|usage| usage.is_freed));
        link.map(|link| self.containers(program, link, 0)).unwrap_or_default()
    }

    /// The struct that is freed through a bare link, if there is only one or the function goes from a link to only one.
    pub fn freed_container(&self, program: &Program, view: &View) -> Option<View> {
        let mut views = self.possible_blocks(program, view);
        let origins = Region::new(self.footprint, self.footprint.origins.values().copied());
        let may_hold_head = |view: &View| {
            let whole = View::of(view.ty.clone());
            origins
                .named_steps()
                .any(|step| whole.locate(program, step).is_some_and(|leaf| leaf.parent() == view.within.path))
        };
        if views.len() > 1 || views.iter().any(may_hold_head) {
            let paths = origins.paths.iter().flat_map(|&path| self.footprint.reachable(path));
            let everything = Region::new(self.footprint, paths);
            let is_entered = |view: &View| {
                let is_own = |step: &PathStep| step.member.map(|member| member.record) == view.record();
                everything.named_steps().filter(is_own).any(|step| view.locate(program, step).is_some())
            };
            views.retain(|view| view.within.offset != 0 && is_entered(view));
        }
        views.pop().filter(|_| views.is_empty())
    }

    /// The expression for the block that is freed through `pointer`.
    pub fn block(&self, program: &Program, view: &View, pointer: &str) -> String {
        let may_start_earlier = self.possible_blocks(program, view).iter().any(|view| view.within.offset != 0);
        match self.freed_container(program, view) {
            Some(container) => container.whole(program, pointer),
            None if may_start_earlier => format!("container_of({pointer}, ...)"),
            None => view.whole(program, pointer),
        }
    }

    fn largest_named(&self, program: &Program) -> Option<View> {
        let members = self.named_steps().filter_map(|step| step.member.zip(step.offset));
        let (member, offset) = members.max_by_key(|(member, _)| program.module.records[member.record].bytes)?;
        let offset = program.member(member).offset as i64 - offset;
        let path = Names { program }.member(member.record, offset).filter(|_| offset != 0);
        let within = Embedding { path: path.map(|path| format!(".{path}")).unwrap_or_default(), offset };
        Some(View { ty: Type::Record(member.record), within })
    }
}
