//! Rewrites the symbols, files and debug types that one module's parts name to their numbers in
//! the linked module.

use crate::{
    Data, DebugType, DebugTypeId, FileId, Function, Note, Op, Span, Structor, Symbol, Variable,
};
use index_vec::IndexVec;
use std::sync::Arc;

pub(super) struct Renumbering {
    pub symbols: IndexVec<Symbol, Symbol>,
    pub files: IndexVec<FileId, FileId>,
    /// Debug types keep their order, and start here.
    pub first_type: usize,
}

impl Renumbering {
    pub fn function(&self, function: &mut Function) {
        self.span(&mut function.span);
        function.debug_type.iter_mut().for_each(|ty| self.type_id(ty));
        for inst in &mut function.insts {
            self.span(&mut inst.loc.span);
            match &mut inst.op {
                // A dead instruction may name a symbol that a pass has since removed.
                Op::Symbol(symbol) => *symbol = *self.symbols.get(*symbol).unwrap_or(symbol),
                Op::Call(call) => call.note.iter_mut().for_each(|note| self.note(note)),
                Op::Place(note) => self.note(note),
                _ => {}
            }
        }
        function.forget_floating();
        for block in &mut function.blocks {
            self.span(&mut block.loc.span);
        }
        for variable in function.slots.iter_mut().filter_map(|slot| slot.variable.as_mut()) {
            self.variable(variable);
        }
        for call in function.frames.iter_mut().filter_map(|frame| frame.inlined_at.as_mut()) {
            self.span(&mut call.span);
        }
    }

    pub fn data(&self, mut data: Data) -> Data {
        for relocation in &mut data.relocations {
            relocation.target = self.symbols[relocation.target];
        }
        data.variable.iter_mut().for_each(|variable| self.variable(variable));
        data
    }

    pub fn structor(&self, structor: &Structor) -> Structor {
        Structor { function: self.symbols[structor.function], ..*structor }
    }

    pub fn debug_type(&self, mut ty: DebugType) -> DebugType {
        match &mut ty {
            DebugType::Void | DebugType::Base { .. } | DebugType::Enum { .. } => {}
            DebugType::Pointer(inner)
            | DebugType::Const(inner)
            | DebugType::Volatile(inner)
            | DebugType::Typedef { ty: inner, .. }
            | DebugType::Array { element: inner, .. } => self.type_id(inner),
            DebugType::Record { members, .. } => {
                members.iter_mut().for_each(|member| self.type_id(&mut member.ty));
            }
            DebugType::Function { result, params, .. } => {
                params.iter_mut().chain([result]).for_each(|inner| self.type_id(inner));
            }
        }
        ty
    }

    fn note(&self, note: &mut Arc<Note>) {
        for remark in &mut Arc::make_mut(note).remarks {
            self.span(&mut remark.span);
        }
    }

    fn variable(&self, variable: &mut Variable) {
        self.span(&mut variable.span);
        variable.ty.iter_mut().for_each(|ty| self.type_id(ty));
    }

    /// A span of "nowhere" can stand in a module that has no files.
    fn span(&self, span: &mut Span) {
        span.file = self.files.get(span.file).copied().unwrap_or_default();
    }

    fn type_id(&self, ty: &mut DebugTypeId) {
        *ty += self.first_type;
    }
}
