//! The typed tree in, IR out.
//!
//! Every local has a slot, every source of an undefined value is an `Undefine` or an `Undef`, and
//! every use is a `Check`. Only what the linker can see, and what that refers to, is lowered.

mod bit_field;
mod call;
mod condition;
mod debug;
mod expression;
mod function;
mod initializer;
mod place;
mod signature;
mod statement;
mod symbols;

use crate::parse::Parsed;
use crate::tree::{GlobalId, Span, Unit, Unsupported};
use crate::types::Type;
use crate::{Diagnostics, Options};
use debug::DebugTypes;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::VecDeque;
use usher_ir::{Module, Name, Symbol};

/// The state that the functions of a unit share.
struct Lowering<'a> {
    unit: &'a Unit,
    parsed: &'a Parsed,
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    module: Module,
    /// For each linker name, the declaration that defines it, or else the first.
    owners: FxHashMap<Name, GlobalId>,
    symbols: FxHashMap<GlobalId, Symbol>,
    /// The internal copies of inline definitions, which direct calls use.
    inline_copies: FxHashMap<GlobalId, Symbol>,
    /// The symbols that are named but not yet defined.
    pending: VecDeque<(GlobalId, Symbol)>,
    reported: FxHashSet<usize>,
    debug_types: DebugTypes,
}

pub fn lower_unit(
    unit: &Unit,
    parsed: &Parsed,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Module {
    let mut lowering = Lowering {
        unit,
        parsed,
        options,
        diagnostics,
        module: Module::default(),
        owners: symbols::owners(unit),
        symbols: FxHashMap::default(),
        inline_copies: FxHashMap::default(),
        pending: VecDeque::new(),
        reported: FxHashSet::default(),
        debug_types: DebugTypes::default(),
    };
    lowering.add_roots();
    while let Some((global, symbol)) = lowering.pending.pop_front() {
        lowering.define(global, symbol);
    }
    Module { debug_types: lowering.debug_types.finish(), ..lowering.module }
}

impl Lowering<'_> {
    fn error(&mut self, span: Span, message: String) {
        if self.reported.insert(span.start) {
            self.diagnostics.push(self.parsed.error(span, message));
        }
    }

    /// The size of a value that is passed, returned or kept in a temporary.
    fn value_size(&mut self, ty: &Type, span: Span) -> u64 {
        if ty.is_variable_length() {
            let feature = "a temporary copy of a struct or union of variable size".into();
            self.reject(&Unsupported { feature, span });
        }
        ty.size().unwrap_or(0)
    }

    fn reject(&mut self, unsupported: &Unsupported) {
        self.error(unsupported.span, unsupported.message());
    }
}
