//! What must be remembered when fields of supplied memory are forgotten.
//!
//! A forgotten field is supplied again when it is next read. That is right only if it holds what a precondition can
//! promise, so whatever else the analysed code may have put there is kept as a hazard. Hazards over-approximate.

use super::{Content, Danger, Fill, Graph, Hazard, Nullness, Piece, Storage, Val};
use crate::ir::MemberId;

impl Graph {
    pub fn add_hazard(&mut self, hazard: Hazard) {
        if let Err(at) = self.hazards.binary_search(&hazard) {
            self.hazards.insert(at, hazard);
        }
    }

    /// Whether a forgotten field that is read as `member` may hold `danger`.
    pub fn is_hazardous(&self, danger: Danger, member: Option<MemberId>) -> bool {
        self.hazards.iter().any(|known| {
            known.danger == danger && (known.member.is_none() || member.is_none() || known.member == member)
        })
    }

    /// The hazard of forgetting `piece`. With `keep_tests`, also that the code has seen a supplied NULL in it.
    pub fn hazard_of(&self, piece: &Piece, keep_tests: bool) -> Option<Hazard> {
        let pointer_bytes = i128::from(self.pointer_bytes());
        let danger = match &piece.content {
            Content::Value(Val::Ptr(ptr)) | Content::Run { each: Val::Ptr(ptr), .. } => {
                let target = &self[ptr.obj];
                match target.exposure.nullness {
                    _ if !target.is_alive || target.exposure.is_suspect => Danger::Dangling,
                    Nullness::Possible => Danger::Null,
                    Nullness::Expected if keep_tests => Danger::TestedNull,
                    _ if target.is_heap() || target.exposure.is_unsized => Danger::Owned,
                    _ if !piece.tag.is_written || piece.tag.is_self_link.get() || ptr.obj.as_function().is_some() => {
                        return None;
                    }
                    _ if target.storage == Storage::Constant => Danger::Constant,
                    _ if !target.is_outside() || target.exposure.may_be_fixed => Danger::Variable,
                    _ => return None,
                }
            }
            Content::Value(Val::Num(num)) if num.is_supplied && piece.tag.is_written => Danger::TestedNull,
            Content::Value(Val::Num(num)) if num.is_supplied => keep_tests.then_some(Danger::TestedNull)?,
            Content::Value(Val::Num(num)) => (piece.tag.is_pointer.get()
                && !self.store().source_of(&num.term).is_callers())
            .then_some(Danger::Null)?,
            content => (content.is_zero() && piece.width().is_none_or(|width| width >= pointer_bytes))
                .then_some(Danger::Null)?,
        };
        Some(Hazard { danger, member: piece.tag.member.get() })
    }

    /// What `piece` holds once forgotten. Uninitialised bytes must not pass for supplied ones.
    pub fn fill_for_forgotten(&self, piece: &Piece) -> Fill {
        match &piece.content {
            Content::Blank(fill @ (Fill::Uninit | Fill::Input)) => *fill,
            Content::Value(Val::Num(num)) if num.is_uninit => Fill::Uninit,
            _ => Fill::Supplied,
        }
    }
}
