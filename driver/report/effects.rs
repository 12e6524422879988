//! One cause, one warning: the later uses of a block that one statement has wrongly freed become notes of that.

use super::gcc::position;
use super::select::Reported;
use smg::report::{Certainty, Finding, Kind, Role};
use std::ptr;

/// The file and line at which the block at fault dies, if that is in one call from outside and the fault in another.
fn origin(finding: &Finding) -> Option<(&str, u32)> {
    let place = match finding.kind {
        _ if finding.certainty != Certainty::Definite => return None,
        Kind::ListCorruption => &finding.place,
        Kind::UseAfterFree | Kind::DoubleFree | Kind::UseAfterScope => {
            let release = finding.trace.iter().position(|step| step.role == Role::Release)?;
            let is_in_later_call = finding.trace[release..].iter().any(|step| step.role == Role::Entry);
            &finding.trace.get(release).filter(|_| is_in_later_call)?.place
        }
        _ => return None,
    };
    Some((&place.file, place.line))
}

fn is_effect_of(effect: &Reported, cause: &Reported) -> bool {
    let is_shared = origin(&effect.finding).is_some() && origin(&effect.finding) == origin(&cause.finding);
    is_shared
        && effect.finding.kind != Kind::ListCorruption
        && ptr::eq(effect.unit, cause.unit)
        && !effect.unit.lists_effects
}

/// Moves each effect into its cause, or into the first of its like. Those of a `suppressed` cause go with it.
pub fn fold<'a>(reported: &mut Vec<Reported<'a>>, suppressed: &[Reported<'a>]) {
    let is_cause = |it: &Reported| it.finding.kind == Kind::ListCorruption;
    reported.retain(|it| !suppressed.iter().any(|cause| is_cause(cause) && is_effect_of(it, cause)));
    let mut index = 0;
    while let Some(effect) = reported.get(index) {
        let causes = || reported.iter().enumerate().filter(|(_, cause)| is_effect_of(effect, cause));
        let found = causes().find(|(_, cause)| is_cause(cause)).or(causes().next()).map(|(at, _)| at);
        let Some(at) = found.filter(|&at| at != index) else {
            index += 1;
            continue;
        };
        let effect = reported.remove(index);
        let (cause, Finding { message, place, function, .. }) =
            (&mut reported[at - usize::from(at > index)], &effect.finding);
        cause.finding.notes.push(format!("it also shows in '{function}', at {}: {message}", position(place)));
        cause.is_error |= effect.is_error;
        cause.effects.push(effect);
    }
}
