//! Hashes of code that are the same in every module that holds it: they name things, and never number them.

use crate::facts::{Handling, LinkRole, Program};
use crate::graph::Printer;
use crate::ir::{
    Address, FileId, FuncId, Global, GlobalId, Init, MemberId, Module, Op, Operand, RecordId, Span, SpanId, Type,
    TypeId,
};
use rustc_hash::FxHashMap;
use std::hash::{Hash, Hasher};
use std::sync::OnceLock;

pub type Print = u64;

/// How far the contents of a global are followed through pointers to others.
const INITIALISER_DEPTH: u32 = 3;

pub fn print_of(value: &impl Hash) -> Print {
    let mut printer = Printer::default();
    value.hash(&mut printer);
    printer.finish()
}

fn lazily(count: usize) -> Vec<OnceLock<Print>> {
    std::iter::repeat_with(OnceLock::new).take(count).collect()
}

fn file_name(module: &Module, span: SpanId) -> &str {
    let file = module.spans.get(span.index()).filter(|it| it.line > 0).and_then(|it| module.files.get(it.file.index()));
    file.map_or("", |file| last_part(&file.path))
}

fn last_part(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or_default()
}

fn spans_of(module: &Module, func: FuncId) -> impl Iterator<Item = &Span> {
    let function = &module.functions[func];
    let spans = function.blocks.iter().flat_map(|it| it.instrs.iter().map(|instr| instr.span).chain([it.end_span]));
    spans.chain([function.span]).filter_map(|span| module.spans.get(span.index()))
}

/// The files that the code of `func` stands in, in its order.
pub fn files_of(module: &Module, func: FuncId) -> Vec<FileId> {
    let mut files: Vec<FileId> = spans_of(module, func).filter(|span| span.line > 0).map(|span| span.file).collect();
    files.dedup();
    files
}

pub struct Prints {
    /// What each thing is called. An edit of its contents does not change that.
    pub functions: Vec<Print>,
    pub globals: Vec<Print>,
    /// A record is called by its layout.
    pub records: Vec<Print>,
    code: Vec<OnceLock<Print>>,
    places: Vec<OnceLock<Print>>,
    interfaces: Vec<OnceLock<Print>>,
    contents: Vec<OnceLock<Print>>,
}

/// A type, with the records that it points to by their names alone: another file may know more of them.
fn hash_type(module: &Module, ty: TypeId, is_pointee: bool, to: &mut Printer) {
    match &module.types[ty] {
        Type::Pointer { to: pointee, to_const } => {
            ('*', to_const).hash(to);
            hash_type(module, *pointee, true, to);
        }
        Type::Array { of, count } => {
            ('[', count).hash(to);
            hash_type(module, *of, is_pointee, to);
        }
        Type::Record(record) if is_pointee => module.records[*record].name.hash(to),
        Type::Record(record) => hash_record(module, *record, to),
        plain => plain.hash(to),
    }
}

fn hash_record(module: &Module, id: RecordId, to: &mut Printer) {
    let record = &module.records[id];
    (&record.name, record.bytes, record.is_union).hash(to);
    for member in &record.members {
        (&member.name, member.offset).hash(to);
        hash_type(module, member.ty, false, to);
    }
}

fn name_globals(program: &Program) -> Vec<Print> {
    let module = program.module;
    let mut namesakes = FxHashMap::<_, u32>::default();
    let name = |(global, id): (&Global, GlobalId)| {
        if global.is_public {
            return print_of(&global.name);
        }
        let data = global.init.iter().flatten().filter(|(_, init)| !matches!(init, Init::Func(_) | Init::Global(..)));
        let data: Vec<_> = data.filter(|_| global.name.is_empty()).collect();
        let own = print_of(&(&global.name, file_name(module, global.span), data));
        // Equal literals are one when linked, and the statics of two functions may have one name.
        let count = namesakes.entry((program.part_of_global(id), own)).or_default();
        *count += 1;
        print_of(&(own, *count))
    };
    module.globals.iter().zip((0..).map(GlobalId)).map(name).collect()
}

impl Prints {
    pub fn new(program: &Program) -> Prints {
        let module = program.module;
        let record = |index: usize| {
            let mut printer = Printer::default();
            hash_record(module, RecordId::new(index), &mut printer);
            printer.finish()
        };
        let functions = module.functions.iter();
        Prints {
            functions: functions
                .map(|it| print_of(&(&it.name, (!it.is_public).then(|| file_name(module, it.span)))))
                .collect(),
            globals: name_globals(program),
            records: (0..module.records.len()).map(record).collect(),
            code: lazily(module.functions.len()),
            places: lazily(module.functions.len()),
            interfaces: lazily(module.functions.len()),
            contents: lazily(module.globals.len()),
        }
    }

    fn hash_type(&self, program: &Program, ty: Option<TypeId>, to: &mut Printer) {
        let types = &program.module.types;
        let record = |ty: TypeId| if let Type::Record(record) = types[ty] { Some(record) } else { None };
        let pointee = |ty: TypeId| if let Type::Pointer { to, .. } = types[ty] { record(to) } else { None };
        match ty.and_then(|ty| record(ty).or(pointee(ty))) {
            Some(inner) => {
                (self.records[inner.index()], program.links.is_pure_link(inner)).hash(to);
                ty.into_iter()
                    .filter(|&ty| record(ty).is_none())
                    .for_each(|ty| hash_type(program.module, ty, false, to));
            }
            None => ty.into_iter().for_each(|ty| hash_type(program.module, ty, false, to)),
        }
    }

    fn hash_member(&self, program: &Program, member: MemberId, to: &mut Printer) {
        (self.records[member.record.index()], member.index).hash(to);
        program.default_hook(member).map(|hook| self.functions[hook.index()]).hash(to);
        match program.links.role(Some(member)) {
            Some(LinkRole::Double { is_forward, offset, returns_to, .. }) => (is_forward, offset, returns_to).hash(to),
            role => role.as_ref().map(std::mem::discriminant).hash(to),
        }
    }

    fn hash_handling(&self, handling: &Handling, to: &mut Printer) {
        let Handling { args, elsewhere, changed, calls_unknown, allocates, may_return } = handling;
        let changed = changed.as_ref().map(|all| all.iter().fold(0, |sum, id| sum ^ self.globals[id.index()]));
        (args, elsewhere, changed, calls_unknown, allocates, may_return).hash(to);
    }

    /// All that a caller goes by without running the function or applying its contract.
    pub fn interface(&self, program: &Program, func: FuncId) -> Print {
        *self.interfaces[func.index()].get_or_init(|| {
            let (function, mut to) = (program.function(func), Printer::default());
            let is_run = program.has_body(func);
            (self.functions[func.index()], &function.attributes, &function.returns, function.is_variadic).hash(&mut to);
            (is_run, program.is_modelled(func), program.is_system(func), program.is_recursive[func.index()])
                .hash(&mut to);
            for param in &function.params {
                (param.nonnull, function.regs[param.reg].scalar).hash(&mut to);
                self.hash_type(program, function.regs[param.reg].ty, &mut to);
            }
            self.hash_type(program, function.return_type, &mut to);
            self.hash_handling(program.handling(func), &mut to);
            to.finish()
        })
    }

    fn hash_global(&self, program: &Program, id: GlobalId, depth: u32, to: &mut Printer) {
        let global = &program.module.globals[id];
        (self.globals[id.index()], global.bytes, global.align, global.is_constant, global.init.is_some()).hash(to);
        (program.is_mutable[id.index()], program.targets().is_hook(id)).hash(to);
        self.hash_type(program, global.ty, to);
        for (offset, init) in global.init.iter().flatten().filter(|_| depth > 0) {
            offset.hash(to);
            match *init {
                Init::Func(func) => self.interface(program, func).hash(to),
                Init::Global(other, at) => {
                    at.hash(to);
                    self.hash_global(program, other, depth - 1, to);
                }
                _ => init.hash(to),
            }
        }
    }

    pub fn contents(&self, program: &Program, id: GlobalId) -> Print {
        *self.contents[id.index()].get_or_init(|| {
            let mut to = Printer::default();
            self.hash_global(program, id, INITIALISER_DEPTH, &mut to);
            to.finish()
        })
    }

    /// Hashes what `operand` names, and takes the number out of it.
    fn blank_operand(&self, program: &Program, operand: &mut Operand, to: &mut Printer) {
        match operand {
            Operand::Func(func) => self.interface(program, std::mem::take(func)).hash(to),
            Operand::Global(id, _) => self.contents(program, std::mem::take(id)).hash(to),
            Operand::Reg(_) | Operand::Int(_) | Operand::Uninit => {}
        }
    }

    fn hash_op(&self, program: &Program, func: FuncId, mut op: Op, to: &mut Printer) {
        match &op {
            Op::Store { to: address, .. } => program.tallies().has(address).hash(to),
            &Op::Call { callee: Operand::Func(callee), .. } if program.function(callee).blocks.is_empty() => {
                program.may_end_program(func, &op).hash(to)
            }
            Op::Call { callee: callee @ Operand::Reg(_), args, .. } => {
                let targets = program.targets().of_call(func, *callee);
                let followed = program.followed_targets(targets, args.len());
                (targets.is_open, followed.iter().map(|&it| self.interface(program, it)).collect::<Vec<_>>()).hash(to);
            }
            _ => {}
        }
        match &mut op {
            Op::Local { ty, .. } => self.hash_type(program, ty.take(), to),
            Op::Load { from: Address { member: Some(member), .. }, .. }
            | Op::Store { to: Address { member: Some(member), .. }, .. }
            | Op::Member { member, .. } => {
                self.hash_member(program, *member, to);
                member.record = RecordId::default();
            }
            _ => {}
        }
        op.for_each_operand_mut(|operand| self.blank_operand(program, operand, to));
        op.hash(to);
    }

    /// All that running the function's own instructions depends on, but for where they stand in the source.
    pub fn code(&self, program: &Program, func: FuncId) -> Print {
        *self.code[func.index()].get_or_init(|| {
            let (function, mut to) = (program.function(func), Printer::default());
            (self.interface(program, func), program.is_entry_point(func), program.is_users(func)).hash(&mut to);
            for reg in &function.regs {
                (reg.scalar, reg.is_variable, &reg.text).hash(&mut to);
                self.hash_type(program, reg.ty, &mut to);
            }
            for block in &function.blocks {
                block.instrs.iter().for_each(|instr| self.hash_op(program, func, instr.op.clone(), &mut to));
                let mut end = block.end.clone();
                end.operands_mut().iter_mut().for_each(|operand| self.blank_operand(program, operand, &mut to));
                end.hash(&mut to);
            }
            to.finish()
        })
    }

    /// The same with where they stand, which a finding depends on.
    pub fn placed_code(&self, program: &Program, func: FuncId) -> Print {
        *self.places[func.index()].get_or_init(|| {
            let (module, mut to) = (program.module, Printer::default());
            spans_of(module, func).for_each(|it| (it.line, it.column, it.end_line, it.end_column).hash(&mut to));
            // A compile and a link name one file from different directories.
            files_of(module, func).iter().for_each(|&file| last_part(&module.files[file].path).hash(&mut to));
            self.code(program, func).hash(&mut to);
            to.finish()
        })
    }
}
