//! Joins translation units for analysis together.

mod numbering;
mod records;
mod symbols;

use super::*;
use numbering::Numbering;
pub use symbols::Origins;

/// Joins the modules of each target into one, in the order of each target's first module.
///
/// A declaration becomes the one definition of its name, where a strong one overrides weak ones. A symbol defined
/// twice resolves inside each of its files and stays a declaration for the others. Equal types become one, and so do
/// equal static functions of headers.
pub fn link(modules: Vec<Module>) -> Vec<Module> {
    let mut groups: Vec<Vec<Module>> = Vec::new();
    let target = |module: &Module| (module.pointer_bytes, module.big_endian);
    for module in modules {
        match groups.iter_mut().find(|group| target(&group[0]) == target(&module)) {
            Some(group) => group.push(module),
            None => groups.push(vec![module]),
        }
    }
    groups.into_iter().map(|group| link_parts(group).module).collect()
}

pub struct Linked {
    pub module: Module,
    pub origins: Origins,
}

/// Like [`link`], for one or more modules of one target.
pub fn link_parts(mut modules: Vec<Module>) -> Linked {
    if modules.len() > 1 {
        return join(modules);
    }
    let module = modules.pop().unwrap_or_default();
    Linked { origins: Origins::single(&module), module }
}

fn join(mut modules: Vec<Module>) -> Linked {
    let mut linked =
        Module { pointer_bytes: modules[0].pointer_bytes, big_endian: modules[0].big_endian, ..Module::default() };
    let (mut paths, mut spans, mut types) = (Numbering::new(), Numbering::new(), Numbering::new());
    spans.number(Span::default());
    let (classes, class_count) = records::classes(&modules);
    let mut records: Vec<Option<Record>> = vec![None; class_count];
    for (module, classes) in modules.iter_mut().zip(classes) {
        let mut files = Vec::new();
        for file in &module.files {
            let index = paths.number(file.path.clone());
            match linked.files.get_mut(index) {
                Some(known) if file.role == FileRole::Main => known.role = FileRole::Main,
                Some(_) => {}
                None => linked.files.push(file.clone()),
            }
            files.push(FileId::new(index));
        }
        let place = |span: &Span| {
            if span.line == 0 { Span::default() } else { Span { file: files[span.file.index()], ..*span } }
        };
        let spans = module.spans.iter().map(|span| SpanId::new(spans.number(place(span)))).collect();
        let mut renaming = Renaming { spans, types: Vec::new(), records: classes };
        for ty in &module.types {
            renaming.types.push(TypeId::new(types.number(renaming.shape(ty))));
        }
        for (mut record, id) in module.records.drain(..).zip(&renaming.records) {
            let known = &mut records[id.index()];
            if known.as_ref().is_none_or(|known| known.bytes.is_none()) {
                record.members.iter_mut().for_each(|member| member.ty = renaming.types[member.ty.index()]);
                *known = Some(record);
            }
        }
        for global in &mut module.globals {
            renaming.ty(&mut global.ty);
            renaming.span(&mut global.span);
        }
        module.functions.iter_mut().for_each(|function| renaming.function(function));
    }
    linked.spans = spans.into_values();
    linked.types = types.into_values();
    linked.records = records.into_iter().flatten().collect();
    let origins = symbols::resolve(modules, &mut linked);
    Linked { module: linked, origins }
}

/// From one module's tables to the linked module's.
struct Renaming {
    spans: Vec<SpanId>,
    types: Vec<TypeId>,
    records: Vec<RecordId>,
}

impl Renaming {
    fn shape(&self, ty: &Type) -> Type {
        match *ty {
            Type::Pointer { to, to_const } => Type::Pointer { to: self.types[to.index()], to_const },
            Type::Array { of, count } => Type::Array { of: self.types[of.index()], count },
            Type::Record(record) => Type::Record(self.records[record.index()]),
            _ => ty.clone(),
        }
    }

    fn ty(&self, ty: &mut Option<TypeId>) {
        *ty = ty.map(|ty| self.types[ty.index()]);
    }

    fn span(&self, span: &mut SpanId) {
        *span = self.spans[span.index()];
    }

    fn function(&self, function: &mut Function) {
        self.ty(&mut function.return_type);
        self.span(&mut function.span);
        function.regs.iter_mut().for_each(|reg| self.ty(&mut reg.ty));
        for block in &mut function.blocks {
            self.span(&mut block.end_span);
            for instr in &mut block.instrs {
                self.span(&mut instr.span);
                match &mut instr.op {
                    Op::Local { ty, .. } => self.ty(ty),
                    Op::Load { from: Address { member: Some(member), .. }, .. }
                    | Op::Store { to: Address { member: Some(member), .. }, .. }
                    | Op::Member { member, .. } => member.record = self.records[member.record.index()],
                    _ => {}
                }
            }
        }
    }
}
