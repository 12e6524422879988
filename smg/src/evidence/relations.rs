//! Accesses that leave their block only because the path has not seen how two pieces of data are related.

use super::case::{Case, top};
use crate::exec::{Action, Choice, Event, EventKind, Extent, Subject, Victim};
use crate::facts::World;
use crate::graph::{Storage, Val};
use crate::ir::{BlockId, Op, Operand};
use crate::num::{Source, Sym, Term};

/// The models of these know where their result may lie, and not what it says of the bytes there.
const TEXT_SEARCHES: [&str; 9] =
    ["strchr", "strrchr", "strstr", "strncmp", "strncasecmp", "strcasestr", "strpbrk", "strspn", "strcspn"];
/// The models of these do not follow how long the text is that they put together.
const TEXT_BUILDERS: [&str; 2] = ["vsnprintf", "strlcat"];

impl Case<'_> {
    pub(super) fn rests_on_unseen_relation(&self, victim: &Victim, extent: &Extent) -> bool {
        let store = self.witness.state.graph.store();
        let terms = [Some(&extent.offset), Some(&extent.len), victim.size.as_ref()];
        let terms: Vec<Term> = terms.into_iter().flatten().map(|term| store.normal(term)).collect();
        // How far a caller's own array is filled is an invariant of its struct.
        let is_callers_array = victim.storage == Storage::Outside && self.world == World::Function;
        let is_walk_from_callers_place = is_callers_array
            && store.source_of(&extent.offset).is_callers()
            && self.program.is_in_loop(self.witness.state.frame());
        is_walk_from_callers_place
            || self.is_steered_by_other_data(if is_callers_array { None } else { Some(&terms) })
            || self.is_sized_apart(victim, extent)
            || self.loops_on_lent_variable()
            || self.rests_on_searched_text(victim, &terms)
            || self.rests_on_built_text()
    }

    /// Whether callers' data other than the index and size has steered the loop or recursion that the fault is in.
    /// That data may be what the size was computed from, or end in a sentinel.
    fn is_steered_by_other_data(&self, terms: Option<&[Term]>) -> bool {
        let frames = &self.witness.state.frames;
        let repeats_with_fault = |choice: &&Choice| {
            let depth = self.shared_depth(&choice.frames);
            let (then, now) = (choice.frames[depth], frames[depth]);
            let control = self.program.control(now.func);
            let reaches = |from, to: BlockId| control.after(control.successors(from), None)[to.index()];
            let is_recursive = frames[depth + 1..].iter().any(|frame| frame.func == now.func);
            then.func == now.func && (is_recursive || reaches(then.block, now.block) && reaches(now.block, then.block))
        };
        let is_on_extent = |choice: &Choice| match (&choice.subject, terms) {
            (Subject::Number(term), Some(terms)) => {
                let normal = self.witness.state.graph.store().normal(term);
                normal.is_int() && self.is_on_argument(term)
                    || normal.syms().any(|sym| terms.iter().any(|it| it.coefficient(sym) != 0))
            }
            _ => false,
        };
        let source = |choice: &Choice| choice.number().map(|term| self.witness.state.graph.store().source_of(term));
        // A name in a record that the system has filled ends within its member.
        let reads_member = self.witness.fault.action == Action::Read && self.witness.fault.member.is_some();
        let is_related =
            |choice: &Choice| reads_member || self.is_callers(choice) || source(choice) == Some(Source::Program);
        self.choices().filter(repeats_with_fault).any(|choice| is_related(choice) && !is_on_extent(choice))
    }

    /// Whether a loop has gone on by a variable that a callee, which was not run, has been given to move.
    fn loops_on_lent_variable(&self) -> bool {
        let graph = &self.witness.state.graph;
        let lent = graph.objects().filter(|(_, it)| it.storage == Storage::Stack && it.history.record.is_none());
        let answers = lent.flat_map(|(_, it)| &it.history.entry).filter(|it| it.width() > Some(1));
        let made_up: Vec<Sym> = answers.filter_map(|it| it.content.value()?.as_num()?.term.as_sym()).collect();
        let is_loop_test =
            |choice: &&Choice| self.program.flow(choice.frame().func).is_loop_head[choice.frame().block.index()];
        let mut tests = self.choices().filter(is_loop_test).filter_map(Choice::number);
        tests.any(|term| made_up.iter().any(|&sym| term.coefficient(sym) != 0))
    }

    fn is_on_argument(&self, term: &Term) -> bool {
        self.witness.state.graph.store().source_of(term) == Source::Argument
    }

    /// Whether the size and the place are numbers of callers' that nothing on the path ties together.
    fn is_sized_apart(&self, victim: &Victim, extent: &Extent) -> bool {
        let store = self.witness.state.graph.store();
        let Some(size) = victim.size.as_ref().map(|size| store.normal(size)) else { return false };
        let end = store.normal(&(&extent.offset + &extent.len));
        let is_apart = store.source_of(&end) == Source::Memory && end.syms().all(|sym| size.coefficient(sym) == 0);
        let is_never_sized = self.world == World::Module && size.is_zero();
        let starts_apart = store.source_of(&store.normal(&extent.offset)) == Source::Memory
            && store.source_of(&size) == Source::Outside;
        (store.source_of(&size).is_callers() || self.is_computed_size(victim)) && is_apart
            || starts_apart
            || is_never_sized
    }

    fn is_call_of(&self, event: &Event, names: &[&str]) -> bool {
        let Some(func) = event.unrun_callee() else { return false };
        self.program.is_modelled(func) && names.iter().any(|name| self.program.function(func).name.contains(name))
    }

    /// Whether a search has gone over the victim, or over a text whose length the fault depends on.
    pub(super) fn rests_on_searched_text(&self, victim: &Victim, terms: &[Term]) -> bool {
        let store = self.witness.state.graph.store();
        let is_of_texts = terms.iter().any(|term| store.source_of(term) == Source::Memory);
        let is_given_victim = |event: &Event| match &event.kind {
            EventKind::Input { args, .. } => args.iter().map(Val::target).any(|id| id == victim.id),
            _ => false,
        };
        let mut searches = self.this_call().filter(|event| self.is_call_of(event, &TEXT_SEARCHES));
        searches.any(|search| {
            is_of_texts
                || is_given_victim(search)
                || search.moment < victim.history.born && self.is_computed_size(victim)
        })
    }

    /// Whether a search has found nothing in a text just after a comparison of a text's start, which it may repeat.
    pub(super) fn searches_matched_text(&self) -> bool {
        let call = self.cause().and_then(|cause| self.program.library_callee(self.program.op(top(cause))?));
        let is_comparison = |event: &Event| self.is_call_of(event, &["strncmp", "strncasecmp"]);
        let mut earlier =
            self.this_call().filter(|it| it.moment < self.witness.fault.cause && it.unrun_callee().is_some());
        call.is_some_and(|name| TEXT_SEARCHES.contains(&name)) && earlier.next().is_some_and(is_comparison)
    }

    /// Whether the victim was allocated in this call, with a size that is no constant of the source.
    pub(super) fn is_computed_size(&self, victim: &Victim) -> bool {
        let birth =
            self.witness.state.trail.event(victim.history.born).filter(|it| matches!(it.kind, EventKind::Allocated));
        let call = birth.and_then(|birth| self.program.op(birth.frames[self.program.site_frame(&birth.frames)]));
        matches!(call, Some(Op::Call { args, .. }) if !args.iter().any(|arg| matches!(arg, Operand::Int(2..))))
    }

    /// Whether the code has checked the length of a text that the library has put together.
    fn rests_on_built_text(&self) -> bool {
        let is_limit =
            |choice: &&Choice| choice.number().is_some_and(|term| term.constant().abs() > 1 || term.parts().len() > 1);
        let mut givers = self.choices().filter(is_limit).filter_map(|choice| self.giver_of(choice));
        givers.any(|call| self.is_call_of(call, &TEXT_BUILDERS))
    }
}
