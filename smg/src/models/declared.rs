//! Models that a project declares: in its configuration, or with attributes.

use super::model::Model;
use super::primitives::{Arg, Block, Contents, Effect, Failure, Returns, Size, new};
use super::tables;
use crate::exec::ANY_FAMILY;
use crate::facts::Program;
use crate::graph::Family;
use crate::ir::{Function, Scalar};
use crate::options::AllocateFunction;

fn size_from(args: &[Arg]) -> Size {
    match *args {
        [size] => Size::Of(size),
        [count, size] => Size::Product(count, size),
        _ => Size::Unknown,
    }
}

fn pointer_params(function: &Function) -> impl Iterator<Item = Arg> {
    (0..function.params.len()).filter(|&arg| function.regs[function.params[arg].reg].scalar == Scalar::Ptr)
}

/// `known`, and for the pointers that it does not speak of, what an unknown function may do.
fn with_the_rest(function: &Function, known: Vec<Effect>) -> Vec<Effect> {
    let is_known = |arg: Arg| known.contains(&Effect::Free(arg)) || known.contains(&Effect::Keep(arg));
    let checked = pointer_params(function).filter(|&arg| function.params[arg].nonnull && !is_known(arg));
    let exposed = pointer_params(function).filter(|&arg| !is_known(arg));
    checked.map(Effect::Touch).chain(exposed.map(Effect::Expose)).chain(known.iter().copied()).collect()
}

pub fn in_configuration(program: &Program, function: &Function) -> Option<Model> {
    let block = |known: &AllocateFunction| {
        let size = size_from(&known.size);
        let block = new(if known.zeroed { Contents::Zero(size) } else { Contents::Uninit(size) });
        Block { resizes: known.resizes, ..if known.never_fails { block.failing(Failure::Never) } else { block } }
    };
    for allocator in &program.options.allocators {
        let family = || program.family(&allocator.name, allocator.arena);
        if let Some(known) = allocator.allocate.iter().find(|known| known.name == function.name) {
            let used = pointer_params(function).filter(|&arg| known.resizes != Some(arg)).map(Effect::Use);
            return Some(Model::new(used.collect(), Returns::New(block(known)), family()));
        }
        if let Some(&(_, arg)) = allocator.free.iter().find(|(name, _)| *name == function.name) {
            return Some(Model::new(vec![Effect::Free(arg)], Returns::Anything, family()));
        }
    }
    let kept = program.options.takes_ownership.iter().filter(|(name, _)| *name == function.name);
    let kept: Vec<Effect> = kept.map(|&(_, arg)| Effect::Keep(arg)).collect();
    (!kept.is_empty()).then(|| Model::new(with_the_rest(function, kept), Returns::Anything, ANY_FAMILY))
}

/// The family of the blocks that the function `name` frees.
fn freed_by(program: &Program, name: &str) -> Family {
    let mut allocators = program.options.allocators.iter();
    match allocators.find(|allocator| allocator.free.iter().any(|(known, _)| known == name)) {
        Some(allocator) => program.family(&allocator.name, allocator.arena),
        None => tables::family_of(program, name).unwrap_or_else(|| program.family(name, false)),
    }
}

/// Whether some `malloc` attribute names `function`, and there is no doubt about which argument it frees.
fn is_deallocator(program: &Program, function: &Function) -> bool {
    // The cheap tests come first, since a file may declare thousands of functions.
    let has_form = function.params.len() == 1 && pointer_params(function).count() == 1 && !function.is_variadic;
    let names_it = |other: &Function| other.attributes.deallocator.as_ref() == Some(&function.name);
    has_form && function.returns != [Scalar::Ptr] && program.module.functions.iter().any(names_it)
}

/// What the `malloc`, `alloc_size` and `ownership_*` attributes of a function without a body say.
pub fn by_attributes(program: &Program, function: &Function) -> Option<Model> {
    let attributes = &function.attributes;
    if !function.blocks.is_empty() || attributes.noreturn {
        return None;
    }
    let mut effects: Vec<Effect> = attributes.ownership_holds.iter().map(|&arg| Effect::Keep(arg as Arg)).collect();
    effects.extend(attributes.ownership_takes.iter().map(|&(_, arg)| Effect::Free(arg as Arg)));
    let mut families: Vec<Family> =
        attributes.ownership_takes.iter().map(|(name, _)| program.family(name, false)).collect();
    if families.is_empty() && is_deallocator(program, function) {
        effects.push(Effect::Free(0));
        families.push(freed_by(program, &function.name));
    }
    // A deallocator with a body frees through some other family's.
    let has_body = |name: &str| program.module.functions.iter().any(|f| f.name == name && !f.blocks.is_empty());
    let owned = attributes.ownership_returns.as_ref().map(|name| program.family(name, false));
    let paired = attributes.deallocator.as_ref().filter(|name| !has_body(name)).map(|name| freed_by(program, name));
    // Without a family, the block has a size but nobody is known to have to free it.
    let made = owned.or(paired).or((!attributes.alloc_size.is_empty()).then_some(ANY_FAMILY));
    let made = made.filter(|_| function.returns == [Scalar::Ptr]);
    if made.is_none() && effects.is_empty() {
        return None;
    }
    // The attributes do not say whether it zeroes, or can fail, so neither is held against the caller.
    let sizes: Vec<Arg> = attributes.alloc_size.iter().map(|&arg| arg as Arg).collect();
    let failure = if attributes.returns_nonnull { Failure::Never } else { Failure::Excusable };
    let block = new(Contents::Filled(size_from(&sizes))).failing(failure);
    let result = if made.is_some() { Returns::New(block) } else { Returns::Anything };
    let family = made.or(families.first().copied()).unwrap_or(ANY_FAMILY);
    Some(Model { also_frees: families, ..Model::new(with_the_rest(function, effects), result, family) })
}
