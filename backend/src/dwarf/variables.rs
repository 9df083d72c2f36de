//! The entries for variables, each with an expression that gives its address.

use super::Describer;
use crate::code::Code;
use crate::lower::STACK_ALIGN;
use gimli::write::{AttributeValue, Expression, UnitEntryId};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use usher_ir::{Data, Definition, FuncId, Function, Linkage, Module, Symbol, Variable};

#[derive(Clone, Copy)]
pub struct Stored<'a> {
    pub variable: &'a Variable,
    pub storage: Storage,
}

#[derive(Clone, Copy)]
pub enum Storage {
    None,
    Frame { offset: i64, align: u32 },
    Static(Symbol),
}

/// The variables with static storage, under the function that declares them or under `None`.
pub type Statics<'a> = FxHashMap<Option<FuncId>, Vec<Stored<'a>>>;

pub fn statics_by_function(module: &Module) -> Statics<'_> {
    let functions = module.functions.iter_enumerated();
    let starts: BTreeMap<_, _> = functions.map(|(id, function)| (function.span, id)).collect();
    let mut statics = Statics::default();
    for (symbol, data) in module.symbols.iter_enumerated() {
        if let Definition::Data(Data { variable: Some(variable), .. }) = &data.definition {
            let before = starts.range(..=variable.span).next_back();
            let owner = before
                .filter(|(span, _)| variable.scope_end != 0 && span.file == variable.span.file);
            let stored = Stored { variable, storage: Storage::Static(symbol) };
            statics.entry(owner.map(|(_, &id)| id)).or_default().push(stored);
        }
    }
    statics
}

/// The variables of the function's own text. Those of inlined functions lie on other lines.
pub fn locals<'a>(
    function: &'a Function,
    code: &'a Code,
    last_line: u32,
) -> impl Iterator<Item = Stored<'a>> {
    let is_own = move |variable: &&Variable| {
        let lines = function.span.line..=last_line;
        function.frames.len() == 1
            || variable.span.file == function.span.file && lines.contains(&variable.span.line)
    };
    function.slots.iter().zip(&code.slots).filter_map(move |(slot, offset)| {
        let storage =
            offset.map_or(Storage::None, |offset| Storage::Frame { offset, align: slot.align });
        Some(Stored { variable: slot.variable.as_ref().filter(is_own)?, storage })
    })
}

impl Describer<'_> {
    pub(super) fn describe_globals(&mut self, statics: &Statics) {
        for &stored in statics.get(&None).into_iter().flatten() {
            self.describe_variable(self.dwarf.unit.root(), stored);
        }
    }

    pub(super) fn describe_variable(&mut self, parent: UnitEntryId, stored: Stored) {
        let Stored { variable, storage } = stored;
        let tag = match variable.parameter {
            Some(_) => gimli::DW_TAG_formal_parameter,
            None => gimli::DW_TAG_variable,
        };
        let entry = self.dwarf.unit.add(parent, tag);
        self.set_declaration(entry, &variable.name, variable.span);
        self.set_type(entry, variable.ty);
        if let Storage::Static(symbol) = storage {
            let linkage = self.module.symbols[symbol].linkage;
            self.set_flag(entry, gimli::DW_AT_external, linkage != Linkage::Internal);
        }
        if let Some(location) = self.location(storage) {
            self.set(entry, gimli::DW_AT_location, AttributeValue::Exprloc(location));
        }
    }

    fn location(&self, storage: Storage) -> Option<Expression> {
        let mut address = Expression::new();
        match storage {
            Storage::None => return None,
            Storage::Frame { offset, align: ..=STACK_ALIGN } => address.op_fbreg(offset),
            Storage::Frame { offset, align } => {
                address.op_fbreg(offset + i64::from(align) - 1);
                address.op_consts(-i64::from(align));
                address.op(gimli::DW_OP_and);
            }
            Storage::Static(symbol) => {
                // A common symbol has no address here. A debugger finds it by its name.
                address.op_addr(self.addresses[symbol]?);
                if self.module.symbols[symbol].thread_local {
                    address.op(gimli::DW_OP_GNU_push_tls_address);
                }
            }
        }
        Some(address)
    }
}
