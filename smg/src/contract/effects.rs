//! What a proof has seen of the states in which a function returns.

use crate::exec::{Footprint, Origin, State};
use crate::graph::{Danger, Fill, Hazard, Nullness, PathId, RootKey, Storage, Val, View};
use crate::num::{Range, Source};
use serde::{Deserialize, Serialize};

/// What the states in which a function returns have in common.
#[derive(Clone, Debug, Default, PartialEq, Hash, Serialize, Deserialize)]
pub struct Effects {
    pub can_return: bool,
    /// The values of a numeric result, and whether they are signed.
    pub(super) range: Option<(Range, bool)>,
    pub(super) nullness: Nullness,
    /// A numeric result is always one that the caller or unknown code has supplied, or may be from input.
    pub(super) is_supplied_number: bool,
    pub(super) is_from_outside: bool,
    /// A pointer result may lead to a constant or a variable.
    pub(super) may_be_fixed: bool,
    /// What it may leave in the memory that it writes.
    pub(super) hazards: Vec<Hazard>,
    /// The result is a block of its own, an argument, or something else that only its code can explain.
    pub(super) is_intricate: bool,
}

impl Effects {
    /// Takes in one final state, whose results are roots of frame 1.
    pub fn absorb(&mut self, state: &State, footprint: &Footprint, is_pointer: bool) {
        let graph = &state.graph;
        let is_first = !std::mem::replace(&mut self.can_return, true);
        self.is_supplied_number |= is_first;
        let written = graph
            .objects()
            .filter(|(_, object)| object.fill == Fill::Supplied)
            .flat_map(|(_, object)| &object.pieces)
            .filter(|piece| piece.tag.is_written);
        for hazard in written.filter_map(|piece| graph.hazard_of(piece, false)).chain(graph.hazards.iter().copied()) {
            if !matches!(hazard.danger, Danger::Alias | Danger::Number) && !self.hazards.contains(&hazard) {
                self.hazards.push(hazard);
            }
        }
        self.is_intricate |= graph.root(RootKey { frame: 1, reg: 1 }).is_some();
        match graph.root(RootKey { frame: 1, reg: 0 }) {
            Some(Val::Ptr(ptr)) => {
                let object = &graph[ptr.obj];
                let is_argument = footprint.origins.iter().any(|(origin, &path)| {
                    matches!(origin, Origin::Param(_))
                        && footprint.leader(path) == footprint.leader(object.history.path)
                });
                self.is_intricate |= !is_pointer
                    || !object.is_alive
                    || !(object.is_outside() && !is_argument || object.storage == Storage::Constant);
                self.may_be_fixed |= object.storage == Storage::Constant || object.exposure.may_be_fixed;
                self.is_intricate |= object.exposure.is_suspect || object.exposure.is_unsized;
                self.is_intricate |= ptr.off.as_int().is_none_or(|offset| offset > 0);
                // A caller cannot add to its own precondition that such a result is not NULL.
                let is_trusted = |(origin, &path): (&Origin, &PathId)| {
                    matches!(origin, Origin::Result(_))
                        && footprint.reachable(path).contains(&footprint.leader(object.history.path))
                };
                self.nullness = self.nullness.max(match object.exposure.nullness {
                    Nullness::Never => Nullness::Never,
                    Nullness::IfSupplied if footprint.origins.iter().any(is_trusted) => Nullness::IfSupplied,
                    _ => Nullness::Possible,
                });
            }
            Some(Val::Num(_)) if is_pointer => self.nullness = Nullness::Possible,
            Some(Val::Num(num)) => {
                let source = graph.store().source_of(&graph.normal(&num.term));
                self.is_supplied_number &=
                    source.is_callers() || graph.normal(&num.term).as_int().is_some_and(|it| it <= 0);
                self.is_from_outside |= source == Source::Outside;
                let range = graph.store().range(&num.term).meet(num.limits());
                let (range, signed) = if num.view == View::Wrapped || !Range::signed(num.bits).contains(range) {
                    (Range::ALL, num.view != View::Unsigned)
                } else {
                    (range, true)
                };
                self.range = Some(self.range.map_or((range, signed), |known| (known.0.hull(range), known.1 && signed)));
            }
            _ => {}
        }
    }
}
