//! The words of a finding.

use crate::exec::{Action, Event, EventKind, Extent};
use crate::facts::{Cell, Frame, Holder, LinkRole, Names, Program};
use crate::graph::{Debt, RecordAt, Storage};
use crate::ir::{MemberId, Op, Operand, Type};
use crate::num::Term;
use crate::report::Kind;
use crate::search::Witness;

pub struct Wording {
    pub message: String,
    /// For the place of the fault.
    pub label: String,
    pub help: Option<String>,
}

pub fn noun(kind: Kind) -> &'static str {
    match kind {
        Kind::NullDeref => "dereference of NULL",
        Kind::UseAfterFree => "use after free",
        Kind::UseAfterScope => "use of a local after its scope",
        Kind::OutOfBounds => "access out of bounds",
        Kind::InvalidDeref => "access through an invalid pointer",
        Kind::UncheckedAlloc => "use of a failed allocation",
        Kind::DoubleFree => "double free",
        Kind::InvalidFree => "invalid free",
        Kind::Overlap => "overlapping copy",
        Kind::Leak => "leak",
        Kind::Uninit => "use of uninitialised bytes",
        Kind::Assertion => "assertion failure",
        Kind::ListCorruption => "list corruption",
        Kind::NonTermination => "endless loop",
    }
}

fn quoted(name: &Option<String>, otherwise: &str) -> String {
    name.as_ref().map_or(otherwise.into(), |name| format!("'{name}'"))
}

fn bytes(count: i128) -> String {
    format!("{count} byte{}", if count == 1 { "" } else { "s" })
}

struct Speaker<'s> {
    names: Names<'s>,
    witness: &'s Witness,
    cause: Option<&'s Event>,
    /// The pointer at fault, as the user's code names it.
    subject: Option<String>,
    /// The function from a header or library that the user's line calls, if the fault lies in it.
    callee: Option<String>,
}

/// The function that the instruction at `frame` calls directly.
pub fn callee_at(program: &Program, frame: Frame) -> Option<String> {
    match program.op(frame)? {
        Op::Call { callee: Operand::Func(func), .. } => Some(program.function(*func).name.clone()),
        _ => None,
    }
}

/// What the member that the innermost instruction reads or writes does in a list.
pub fn accessed_role(program: &Program, frames: &[Frame]) -> Option<LinkRole> {
    match program.op(*frames.last()?)? {
        Op::Load { from: address, .. } | Op::Store { to: address, .. } => program.links.role(address.member),
        _ => None,
    }
}

/// The expression that the innermost instruction reads, if the user's code holds it.
pub fn loaded_name(names: Names, frames: &[Frame]) -> Option<String> {
    let frame = *frames.last().filter(|frame| names.program.is_users(frame.func))?;
    let Op::Load { dst, .. } = *names.program.op(frame)? else { return None };
    // A variable that receives the value is not what is read, and a call's text stands for a macro.
    let is_temporary = !names.program.function(frame.func).regs[dst].is_variable;
    names.operand(frame, Operand::Reg(dst)).filter(|text| is_temporary && !text.ends_with(')'))
}

/// What the user's code calls the pointer that `event` frees.
pub fn freed_name(names: Names, event: &Event) -> Option<String> {
    let EventKind::Freed(Some(operand)) = event.kind else { return None };
    let depth = names.program.site_frame(&event.frames);
    match names.program.op(event.frames[depth]) {
        Some(Op::Call { args, .. }) if depth + 1 < event.frames.len() => {
            let handling = names.program.handling(event.frames[depth + 1].func);
            let mut freed = (0..args.len()).filter(|&index| args.len() == 1 || handling.arg(index).own.is_freed);
            let (Some(index), None) = (freed.next(), freed.next()) else { return None };
            names.operand(event.frames[depth], args[index])
        }
        _ => names.operand(event.frames[depth], operand),
    }
}

/// The variable that receives the block allocated at `event`.
fn allocated_name(names: Names, event: &Event, debt: Option<Debt>) -> Option<String> {
    let frame = event.frames[names.program.site_frame(&event.frames)];
    let regs = &names.program.function(frame.func).regs;
    let result = match (debt, names.program.receivers(frame).first()?) {
        (Some(Debt::Received(variable)), _) | (_, &Holder::Cell(Cell::Local(variable))) => {
            return names.operand(frame, Operand::Reg(variable))?.strip_prefix('&').map(String::from);
        }
        (_, &Holder::Reg(result)) => result,
        _ => return None,
    };
    let receiver =
        names.program.block(frame).instrs[frame.index as usize..].iter().take(4).find_map(|instr| match instr.op {
            Op::Move { dst, src: Operand::Reg(src) } if src == result && regs[dst].is_variable => {
                names.operand(frame, Operand::Reg(dst))
            }
            Op::Store { to, value: Operand::Reg(src), .. } if src == result => Some(format!(
                "{}->{}",
                names.operand(frame, to.base).filter(|_| to.member.is_some_and(|member| names
                    .program
                    .member(member)
                    .offset
                    as i64
                    == to.offset))?,
                names.program.member(to.member?).name
            ))
            .filter(|name| !name.starts_with('&')),
            _ => None,
        });
    receiver.or(names.operand(frame, Operand::Reg(result)).filter(|_| regs[result].is_variable))
}

/// What `condition` compares with a constant, as `done` in `if (done)`.
fn tested_name(names: Names, frame: Frame, condition: Operand) -> Option<String> {
    match names.program.block(frame).instrs.last()?.op {
        Op::Compare { dst, left: tested, right: Operand::Int(_), .. }
        | Op::Compare { dst, left: Operand::Int(_), right: tested, .. }
            if condition == Operand::Reg(dst) =>
        {
            names.operand(frame, tested)
        }
        _ => None,
    }
}

/// The pointer or value at fault, as the user's code names it.
pub fn subject(program: &Program, witness: &Witness) -> Option<String> {
    let (names, state, fault) = (Names { program }, &witness.state, &witness.fault);
    let depth = witness.blamed.depth;
    let is_own_line = depth + 1 == state.frames.len();
    let own = fault.subject.filter(|_| is_own_line).and_then(|subject| {
        let frame = state.frames[depth];
        names.operand(frame, subject).or_else(|| tested_name(names, frame, subject))
    });
    let own = own.or_else(|| names.operand(state.frames[depth], witness.blamed.argument?));
    let holder = fault.victim.as_ref().and_then(|it| names.pointer_to(&state.graph, &state.frames, depth, it.id?));
    let is_plain = |name: &String| name.chars().all(|letter| letter.is_alphanumeric() || letter == '_');
    if own.as_ref().is_some_and(is_plain) || fault.action == Action::Free { own.or(holder) } else { holder.or(own) }
}

pub fn describe(program: &Program, witness: &Witness) -> Wording {
    let (names, state, fault) = (Names { program }, &witness.state, &witness.fault);
    let (depth, subject) = (witness.blamed.depth, subject(program, witness));
    let speak = |depth: usize| {
        let callee = state.frames.get(depth).and_then(|&frame| callee_at(program, frame));
        Speaker { names, witness, cause: state.trail.event(fault.cause), subject: subject.clone(), callee }.speak()
    };
    // The message is for the call that is to blame, and the label for the access inside it.
    Wording { label: speak(program.users_frame(&state.frames)).label, ..speak(depth) }
}

impl Speaker<'_> {
    fn verb(&self) -> &'static str {
        match self.witness.fault.action {
            Action::Write => "write",
            Action::Call => "call",
            _ => "read",
        }
    }

    /// Such as "'job->cost' is read here", or "'list_del' writes to it here".
    fn used_here(&self) -> String {
        match (&self.callee, self.witness.fault.action) {
            (Some(callee), Action::Write) => format!("'{callee}' writes to it here"),
            (Some(callee), _) => format!("'{callee}' {}s it here", self.verb()),
            (None, Action::Write) => "written here".into(),
            (None, Action::Call) => "called here".into(),
            (None, _) => loaded_name(self.names, &self.witness.state.frames)
                .map_or("read here".into(), |name| format!("'{name}' is read here")),
        }
    }

    /// The variable or type of the object at fault.
    fn victim(&self) -> String {
        let Some(victim) = &self.witness.fault.victim else { return "an object".into() };
        match (&victim.history.name, self.names.program.record_of(&victim.history)) {
            (Some(name), _) => format!("'{name}'"),
            (None, _) if victim.storage == Storage::Constant => "a constant".into(),
            (None, Some(RecordAt { record, offset: 0 })) => format!("a '{}'", self.names.record(record)),
            _ => "a block".into(),
        }
    }

    fn value(&self, term: &Term) -> i128 {
        self.witness.model.as_ref().map_or(term.constant(), |model| model.value(term))
    }

    fn speak(&self) -> Wording {
        let fault = &self.witness.fault;
        let subject = quoted(&self.subject, "a pointer");
        let is_uninit = fault.detail.as_deref() == Some("uninitialised");
        let within = self
            .callee
            .as_ref()
            .filter(|_| self.subject.is_none())
            .map(|callee| format!(" in '{callee}'"))
            .unwrap_or_default();
        let (message, label, help): (String, String, Option<&str>) = match fault.kind {
            Kind::NullDeref if self.cause.is_some_and(|cause| matches!(cause.kind, EventKind::TestedLater(_))) => (
                format!("dereference of {subject} before it is tested for NULL"),
                self.used_here(),
                Some("test it first"),
            ),
            Kind::NullDeref => {
                let message = self.subject.as_ref().map_or(format!("dereference of a NULL pointer{within}"), |name| {
                    format!("dereference of '{name}', which is NULL")
                });
                (message, self.used_here(), None)
            }
            Kind::UncheckedAlloc => (
                format!("{subject} is NULL{within} if the allocation fails"),
                self.used_here(),
                Some("test the result for NULL before using it"),
            ),
            Kind::UseAfterFree if fault.member.is_some() => (
                format!(
                    "the member '{}' is left pointing to a block that was freed",
                    fault.member.map_or("", |it| &self.names.program.member(it).name)
                ),
                "the next call finds that it is not NULL, and takes it for valid".into(),
                Some("set it to NULL after the free"),
            ),
            Kind::UseAfterFree | Kind::UseAfterScope if fault.action == Action::Return => {
                let fate = if fault.kind == Kind::UseAfterFree { "which was freed" } else { "whose scope has ended" };
                (format!("returns a pointer to {}, {fate}", self.victim()), "returned here".into(), None)
            }
            Kind::UseAfterFree => return self.use_after_free(),
            Kind::UseAfterScope => (format!("use of {} after its scope ended", self.victim()), self.used_here(), None),
            Kind::DoubleFree => {
                (format!("{} is freed twice", quoted(&self.subject, &self.victim())), "freed again here".into(), None)
            }
            Kind::InvalidDeref if is_uninit => {
                let help = self
                    .is_through_link()
                    .then_some("initialise the head of a list before using it, as INIT_LIST_HEAD does");
                (
                    format!(
                        "{} through {}, which is uninitialised{within}",
                        self.verb(),
                        quoted(&self.subject, "a pointer")
                    ),
                    self.used_here(),
                    help,
                )
            }
            Kind::InvalidDeref if fault.detail.as_deref() == Some("constant") => {
                (format!("write to {}, which is read-only", self.victim()), self.used_here(), None)
            }
            Kind::InvalidDeref if fault.action == Action::Call => {
                (format!("call through {subject}, which is not a function"), self.used_here(), None)
            }
            Kind::InvalidDeref if self.is_poisoned() => (
                format!("{} through a poisoned link{within}: the node has already been removed", self.verb()),
                self.used_here(),
                Some("remove a node once, or use 'list_del_init' where it may be removed again"),
            ),
            Kind::InvalidDeref => (
                format!("{} through {subject}, which is not a valid address{within}", self.verb()),
                self.used_here(),
                None,
            ),
            Kind::InvalidFree => return self.invalid_free(),
            Kind::OutOfBounds => return self.out_of_bounds(),
            Kind::Overlap => {
                let (apart, len) = fault
                    .extent
                    .as_ref()
                    .map_or((0, 0), |extent| (self.value(&extent.offset), self.value(&extent.len)));
                let message = format!("source and destination of {} overlap", quoted(&self.callee, "an assignment"));
                (
                    message,
                    format!("copies {} between addresses {} apart", bytes(len), bytes(apart)),
                    Some("use 'memmove'"),
                )
            }
            Kind::Leak => return fault.member.map_or_else(|| self.leak(), |member| self.leak_of_member(member)),
            Kind::Uninit => {
                let what = quoted(&self.subject.clone().filter(|name| !name.contains(' ')), "an uninitialised value");
                let end = if what.starts_with('\'') { ", which is uninitialised" } else { "" };
                match &self.callee {
                    Some(callee) => (format!("'{callee}' depends on {what}{end}"), "used here".into(), None),
                    None => (format!("branch depends on {what}{end}"), "tested here".into(), None),
                }
            }
            Kind::Assertion => (
                fault.detail.as_ref().map_or("an assertion can fail".into(), |text| {
                    format!("assertion '{}' can fail", text.trim_start_matches("assertion failed: "))
                }),
                "fails here".into(),
                None,
            ),
            Kind::ListCorruption if fault.action == Action::Relink => (
                format!("{} is added to a list while it is still on one", self.victim()),
                "added again here; its old neighbours still point to it".into(),
                Some("remove it first, or use 'list_move'"),
            ),
            Kind::ListCorruption if fault.action == Action::Return => (
                format!("{} is left on a list when the function fails", self.victim()),
                "it fails here, and its owner then gives the node up".into(),
                Some("remove the node from its list on this path"),
            ),
            Kind::ListCorruption if fault.action == Action::Write => (
                format!("{} is the head of a list, and is removed like a node", self.victim()),
                "its links are poisoned here".into(),
                Some("remove a node of the list instead"),
            ),
            Kind::ListCorruption => {
                let name = self.cause.and_then(|cause| freed_name(self.names, cause));
                let is_local = fault.victim.as_ref().is_some_and(|victim| victim.storage == Storage::Stack);
                let fate = if is_local { "goes out of scope" } else { "is freed" };
                let place = fault.detail.as_deref().unwrap_or("on a list");
                (
                    format!("{} {fate} while it is still {place}", quoted(&name, &self.victim())),
                    "its list still points to it after this".into(),
                    Some("remove the node from its list first"),
                )
            }
            Kind::NonTermination => ("this loop never ends".into(), "the same state comes round again".into(), None),
        };
        Wording { message, label, help: help.map(String::from) }
    }

    fn accessed_role(&self) -> Option<LinkRole> {
        accessed_role(self.names.program, &self.witness.state.frames)
    }

    /// The subject, if it points to a field of the node at fault and not to the node.
    fn interior_pointer(&self) -> Option<&str> {
        let (program, state) = (self.names.program, &self.witness.state);
        let record = self.witness.fault.victim.as_ref()?.history.record?.record;
        let regs = &program.function(state.frames[self.witness.blamed.depth].func).regs;
        let variable = regs.iter().find(|reg| reg.is_variable && Some(&reg.text) == self.subject.as_ref())?;
        let Type::Pointer { to, .. } = program.module.types[variable.ty?] else { return None };
        let is_interior = match program.module.types[to] {
            Type::Record(own) => own != record && program.links.is_pure_link(own),
            Type::Pointer { .. } => true,
            _ => false,
        };
        is_interior.then_some(variable.text.as_str())
    }

    fn use_after_free(&self) -> Wording {
        let message = match self.interior_pointer() {
            Some(name) => format!("use of '{name}', which points into {} that was freed", self.victim()),
            None => format!("use of {} after it was freed", quoted(&self.subject, &self.victim())),
        };
        Wording { message, label: self.used_here(), help: self.stale_help().map(String::from) }
    }

    fn is_through_link(&self) -> bool {
        matches!(self.accessed_role(), Some(LinkRole::Double { .. }))
    }

    fn is_poisoned(&self) -> bool {
        self.is_through_link()
            && self.cause.is_some_and(|cause| matches!(cause.kind, EventKind::Assigned { is_null: false }))
    }

    fn stale_help(&self) -> Option<&'static str> {
        let (program, state) = (self.names.program, &self.witness.state);
        let frame = state.frames[program.users_frame(&state.frames)];
        let is_same_call = self.cause.is_some_and(|cause| {
            cause.moment > state.trail.entered && cause.frames.iter().any(|open| open.func == frame.func)
        });
        let advances = self.witness.fault.action == Action::Read
            && is_same_call
            && program.flow(frame.func).has_loop()
            && self.callee.is_none();
        let Some(Op::Load { from, .. }) = program.op(frame).filter(|_| advances) else { return None };
        let is_kernel_style = from.member.is_some_and(|member| program.links.is_pure_link(member.record));
        match self.accessed_role()? {
            _ if is_kernel_style => {
                Some("to free nodes while iterating, use the safe form of the loop, such as 'list_for_each_entry_safe'")
            }
            _ => Some("read the next pointer before freeing the node"),
        }
    }

    fn invalid_free(&self) -> Wording {
        let fault = &self.witness.fault;
        let subject = quoted(&self.subject, "a pointer");
        let (what, help) = match (&fault.victim, &fault.detail, &fault.extent) {
            (None, Some(_), _) => ("is uninitialised".into(), None),
            (None, None, _) => ("is not an address".into(), None),
            (Some(_), Some(family), _) => (format!("comes from another allocator, '{family}'"), None),
            (Some(_), None, Some(Extent { offset, .. })) => {
                let help = "free the address that the allocator returned; 'container_of' gives it for an embedded link";
                (format!("points {} into {}", bytes(self.value(offset)), self.victim()), Some(help.into()))
            }
            (Some(_), None, None) => (format!("points to {} and not to the heap", self.victim()), None),
        };
        Wording { message: format!("free of {subject}, which {what}"), label: "freed here".into(), help }
    }

    fn out_of_bounds(&self) -> Wording {
        let (fault, program) = (&self.witness.fault, self.names.program);
        let Some(victim) = &fault.victim else {
            return Wording { message: noun(fault.kind).into(), label: self.used_here(), help: None };
        };
        if let Some(record) = fault.taken_for {
            let (name, taken) = (quoted(&self.subject, "a pointer"), self.names.record(record));
            let message = format!("{name} is read as a '{taken}', but it points to {}", self.victim());
            return Wording { message, label: self.used_here(), help: None };
        }
        let is_link = |ty| program.is_bare_link(ty);
        if victim.history.ty.is_some_and(is_link) || fault.detail.as_deref() == Some("head") {
            let head = victim.history.name.as_ref().map(|name| format!(" '{name}'")).unwrap_or_default();
            let help = "after a loop that finds nothing, or on an empty list, the entry pointer is the head itself; \
                        test for that first";
            let message = format!(
                "{} is not an entry: it was computed from the list head{head}",
                quoted(&self.subject, "the pointer")
            );
            return Wording { message, label: self.used_here(), help: Some(help.into()) };
        }
        let (offset, len) =
            fault.extent.as_ref().map_or((0, 0), |extent| (self.value(&extent.offset), self.value(&extent.len)));
        let size = victim.size.as_ref().map_or(0, |size| self.value(size));
        let object = if let Some(member) = fault.member {
            format!("the member '{}' of {}", program.member(member).name, self.victim())
        } else if victim.history.name.as_deref() == Some("...") {
            "the arguments".into()
        } else if victim.history.name.is_some() {
            self.victim()
        } else {
            // The address of an element, `&t->sums[i]`, names its array.
            let array = |name: &str| match name.strip_prefix('&') {
                Some(element) => {
                    let (array, index) = element.strip_suffix(']')?.split_once('[')?;
                    (!index.contains(']')).then(|| array.to_owned())
                }
                None => Some(name.to_owned()),
            };
            quoted(&self.subject.as_deref().and_then(array), &self.victim())
        };
        let message = match &fault.detail {
            Some(_) => format!("the string in {object} has no terminator"),
            None => {
                format!("{} {} of {object}", self.verb(), if offset < 0 { "before the start" } else { "past the end" })
            }
        };
        Wording {
            message,
            label: format!("{}s {} at offset {offset}, but its size is {}", self.verb(), bytes(len), bytes(size)),
            help: None,
        }
    }

    fn leak_of_member(&self, member: MemberId) -> Wording {
        let message = format!("leak of the member '{}' of {}", self.names.program.member(member).name, self.victim());
        let (label, help) = match self.witness.fault.action {
            Action::Write => ("it is set to NULL here, and freed only afterwards", "free it first"),
            _ => ("the struct is done with here, and the member has not been freed", "free it with the other members"),
        };
        Wording { message, label: label.into(), help: Some(help.into()) }
    }

    fn leak(&self) -> Wording {
        let (program, state) = (self.names.program, &self.witness.state);
        let debt = self.witness.fault.victim.as_ref().and_then(|victim| victim.history.debt);
        let name = self
            .cause
            .filter(|cause| {
                cause
                    .frames
                    .get(program.users_frame(&cause.frames))
                    .is_some_and(|frame| frame.func == self.witness.func)
            })
            .and_then(|cause| allocated_name(self.names, cause, debt));
        let name = match debt {
            Some(Debt::Argument(index)) => {
                let entry = state.frames[0];
                self.names.operand(entry, Operand::Reg(program.function(entry.func).params[index].reg))
            }
            _ => name,
        };
        let others =
            self.witness.fault.detail.as_ref().map(|count| format!(", and {count} more with it")).unwrap_or_default();
        let last = state.trail.events().next().filter(|event| event.frames == state.frames);
        let has_failed_resize = state.trail.events().take(3).any(|event| {
            matches!(event.kind, EventKind::AllocationFailed)
                && callee_at(program, event.frames[event.frames.len() - 1]).is_some_and(|name| name.contains("realloc"))
        });
        let frame = state.frames[program.users_frame(&state.frames)];
        let (label, help) = match (last.map(|event| &event.kind), program.op(frame)) {
            (_, Some(Op::Move { .. } | Op::Store { .. } | Op::Call { .. })) if has_failed_resize => (
                "the NULL overwrites the only pointer to the old block",
                Some("keep the old pointer until 'realloc' has succeeded"),
            ),
            (Some(EventKind::Freed(_)), _) => (
                "the block freed here holds the last pointer to it",
                Some("free what a block owns before the block itself"),
            ),
            (Some(EventKind::Allocated), _) if name.is_none() => ("the result is discarded", None),
            (_, None | Some(Op::EndLocal(_) | Op::Move { src: Operand::Uninit, .. })) => {
                ("the last pointer to it goes out of scope here", None)
            }
            _ => ("the last pointer to it is lost here", None),
        };
        Wording {
            message: format!("leak of {}{others}", quoted(&name, &self.victim())),
            label: label.into(),
            help: help.map(String::from),
        }
    }
}
