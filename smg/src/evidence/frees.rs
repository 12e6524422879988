//! Frees of what is no block: when they are the code's own fault.

use super::case::Case;
use crate::exec::{Choice, Victim};
use crate::facts::World;
use crate::graph::Storage;
use crate::num::Source;

impl Case<'_> {
    /// Whether made-up data has chosen how to free a block: by which deallocator, or from which offset. It is there
    /// to say how the block was made.
    fn is_deallocator_chosen(&self, victim: &Victim) -> bool {
        let (frames, fault) = (&self.witness.state.frames, &self.witness.fault);
        let is_in_deallocation = |choice: &Choice| {
            let depth = self.shared_depth(&choice.frames);
            let (then, now) = (choice.frames[depth], frames[depth]);
            let guards = fault.detail.is_some() && self.program.control(now.func).arms(then.block)[now.block.index()];
            guards || depth > 0 && victim.history.marks.is_exposed
        };
        let mut later = self.choices().take_while(|choice| choice.moment > victim.history.born);
        later.any(|choice| self.is_callers(choice) && is_in_deallocation(choice))
    }
    pub(super) fn is_free_own_fault(&self) -> bool {
        let Some(victim) = &self.witness.fault.victim else {
            return self.is_in_this_call(self.witness.fault.cause) && !self.is_failure_of_callee();
        };
        // Code that frees a buffer only once it has outgrown a fixed one may decide by a flag that it has handed out.
        let is_escaped = self.object(victim.id).is_some_and(|it| it.exposure.is_escaped);
        // A member that says how far into its block a struct lies is taken to fit the code that subtracts it.
        let offset = self.witness.fault.extent.as_ref().map(|extent| &extent.offset);
        let is_placed_by_member =
            offset.is_some_and(|it| self.witness.state.graph.store().source_of(it) == Source::Memory);
        match victim.storage {
            _ if is_placed_by_member => false,
            Storage::Heap(_) if self.is_deallocator_chosen(victim) => false,
            Storage::Heap(_) | Storage::Outside => !self.is_untested_empty_list(victim),
            Storage::Stack => !is_escaped,
            Storage::Static | Storage::Constant if self.world == World::Module => {
                !self.is_untested_empty_list(victim) && !self.has_choice_since(0)
            }
            // A callee may give a constant, and this function frees whatever it is given.
            Storage::Constant if !self.has_choice_in_open_frames() => true,
            Storage::Static | Storage::Constant => self.has_met(victim) || self.judge_combination(true).is_ok(),
        }
    }
}
