//! Decides which parts are analysed together.
//!
//! Mostly one pass takes all. More are needed for several configurations or targets, for files with different options,
//! and where programs define the same name and their files need different definitions of it.

use super::part::Part;
use super::plan::{Choices, Planner};
use crate::link::Edit;
use crate::store::Digest;
use std::collections::{BTreeMap, BTreeSet, HashSet};

pub struct Pass {
    /// In the order of their sources.
    pub members: Vec<Member>,
    /// A part whose options are those of the pass.
    pub first_reported: usize,
}

pub struct Member {
    pub part: usize,
    pub is_reported: bool,
    /// These take away its definitions that the pass has not chosen.
    pub edits: Vec<Edit>,
    /// The flags that could not be honoured in the files that it calls.
    pub unhonoured: Vec<String>,
}

/// A pass that is still taking reported files. Modules are numbered as for the planner.
struct Draft {
    question: Digest,
    choices: Choices,
    /// Each with the flags for [`Member::unhonoured`].
    reported: BTreeMap<usize, Vec<String>>,
    needed: BTreeSet<usize>,
}

impl Draft {
    fn can_take(&self, question: Digest, choices: &Choices) -> bool {
        let agrees = |(name, choice)| self.choices.get(name).is_none_or(|known| known == choice);
        self.question == question && choices.iter().all(agrees)
    }
}

pub fn plan(parts: &[Part], configurations: &[Vec<usize>]) -> Vec<Pass> {
    let mut seen_groups = (configurations.len() > 1).then(HashSet::new);
    let mut passes = Vec::new();
    for members in configurations {
        let mut by_target = BTreeMap::<_, Vec<usize>>::new();
        for &member in members {
            let module = &parts[member].module;
            by_target.entry((module.pointer_bytes, module.big_endian)).or_default().push(member);
        }
        for mut members in by_target.into_values() {
            members.sort_by_key(|&member| (&parts[member].source, parts[member].code));
            passes.extend(plan_one_target(parts, &members, seen_groups.as_mut()));
        }
    }
    passes
}

/// A file is left out if `seen_groups` shows that it has met the same files in an earlier configuration.
fn plan_one_target(parts: &[Part], members: &[usize], mut seen_groups: Option<&mut HashSet<Vec<usize>>>) -> Vec<Pass> {
    let part = |module: usize| &parts[members[module]];
    let planner = Planner::new(members.iter().map(|&member| &parts[member].module));
    // Following each file's calls takes quadratic time, so it is done only where it can matter.
    let must_follow_calls = seen_groups.is_some()
        || planner.has_contested_names()
        || members.iter().any(|&member| !parts[member].unhonoured.is_empty());
    let mut drafts: Vec<Draft> = Vec::new();
    for subject in (0..members.len()).filter(|&module| part(module).is_reported) {
        let (group, choices) = if must_follow_calls { planner.open_group(subject) } else { Default::default() };
        if seen_groups.as_mut().is_some_and(|seen| !seen.insert(group.iter().map(|&it| members[it]).collect())) {
            continue;
        }
        let question = part(subject).question();
        let position = drafts.iter().position(|draft| draft.can_take(question, &choices)).unwrap_or(drafts.len());
        if position == drafts.len() {
            drafts.push(Draft {
                question,
                choices: Choices::new(),
                reported: BTreeMap::new(),
                needed: BTreeSet::new(),
            });
        }
        let draft = &mut drafts[position];
        draft.choices.extend(choices);
        draft.reported.insert(subject, group.iter().flat_map(|&module| part(module).unhonoured.clone()).collect());
        draft.needed.extend(group.into_iter().chain([subject]));
    }
    drafts.into_iter().filter_map(|draft| finish(draft, &planner, members)).collect()
}

fn finish(mut draft: Draft, planner: &Planner, members: &[usize]) -> Option<Pass> {
    let first_reported = members[*draft.reported.keys().next()?];
    // A file that nothing calls may still store a function in a pointer, unless it belongs to another program.
    let belongs = |module: &usize| draft.needed.contains(module) || !planner.has_rival(*module);
    let member = |module: usize| {
        let unhonoured = draft.reported.remove(&module);
        let edits = planner.lost_names(module, &draft.choices).map(|name| Edit::Lose(name.into())).collect();
        Member {
            part: members[module],
            is_reported: unhonoured.is_some(),
            edits,
            unhonoured: unhonoured.unwrap_or_default(),
        }
    };
    Some(Pass { members: (0..members.len()).filter(belongs).map(member).collect(), first_reported })
}
