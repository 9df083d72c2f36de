//! The names that a function's values, slots and blocks have in print.
//!
//! They depend only on the order of the text, so they survive printing and parsing.

use super::literal;
use crate::text::words::{continues_word, is_reserved, is_word, source_name, starts_word};
use crate::{Block, FileId, Function, Module, Name, Op, Slot, Symbol, Type, Value};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

/// The printed form of one function's parts. It accepts a function that the verifier would not.
pub struct Names<'a> {
    pub(super) module: &'a Module,
    pub(super) function: &'a Function,
    pub(super) params: Vec<String>,
    values: IndexVec<Value, Option<String>>,
    slots: IndexVec<Slot, String>,
    variables: Namespace,
}

/// Gives out distinct words: `x`, `x.2`, `x.3` for one name, and `_1`, `_2` for none.
#[derive(Default)]
struct Namespace {
    uses: FxHashMap<String, u32>,
    anonymous: u32,
}

impl Namespace {
    fn fresh(&mut self, name: Option<&Name>) -> String {
        let Some(name) = name else {
            self.anonymous += 1;
            return format!("_{}", self.anonymous);
        };
        let mut word: String =
            name.chars().map(|c| if continues_word(c) { c } else { '_' }).collect();
        if !word.starts_with(starts_word) {
            word.insert(0, '_');
        }
        let count = self.uses.entry(word.clone()).or_default();
        *count += 1;
        let bare = *count == 1 && !is_reserved(&word) && source_name(&word).is_some();
        if bare { word } else { format!("{word}.{count}") }
    }
}

impl<'a> Names<'a> {
    pub fn new(module: &'a Module, function: &'a Function) -> Names<'a> {
        let mut param_names = vec![None; function.signature.params.len()];
        for (&value, name) in &function.names {
            if let Some(Op::Param(index)) = function.insts.get(value).map(|inst| &inst.op)
                && let Some(entry) = param_names.get_mut(*index as usize)
            {
                *entry = Some(name);
            }
        }
        let mut variables = Namespace::default();
        let params = param_names.into_iter().map(|name| variables.fresh(name)).collect();
        let mut values = index_vec![None; function.insts.len()];
        for value in function.placed() {
            if function.insts.get(value).is_some_and(|inst| inst.ty != Type::Void) {
                values[value] = Some(variables.fresh(function.names.get(&value)));
            }
        }
        let mut storage = Namespace::default();
        let slots = function.slots.iter().map(|slot| slot.variable.as_ref());
        let slots = slots.map(|variable| storage.fresh(variable.map(|v| &v.name))).collect();
        Names { module, function, params, values, slots, variables }
    }

    /// Gives each instruction's result another word, which need not read back.
    pub fn renamed(mut self, rename: impl Fn(Value, &str) -> String) -> Names<'a> {
        for (value, name) in self.values.iter_mut_enumerated() {
            *name = name.as_deref().map(|name| rename(value, name));
        }
        self
    }

    /// A value as an operand: `x`, `_3`, `10`, `@global` or `&slot`.
    pub fn value(&self, value: Value) -> String {
        self.operand(value, self.ty(value))
    }

    pub fn slot(&self, slot: Slot) -> &str {
        self.slots.get(slot).map_or("<no slot>", String::as_str)
    }

    pub fn block(block: Block) -> String {
        format!("l{}", block.index())
    }

    /// The file that a location in the body need not name.
    pub(super) fn home(&self) -> FileId {
        let span = self.function.span;
        if span.line == 0 { FileId::default() } else { span.file }
    }

    pub(super) fn ty(&self, value: Value) -> Type {
        self.function.insts.get(value).map_or(Type::Void, |inst| inst.ty)
    }

    pub(super) fn op(&self, value: Value) -> Option<&'a Op> {
        self.function.insts.get(value).map(|inst| &inst.op)
    }

    /// An operand in a position where the parser takes a bare number for an `implied`.
    pub(super) fn operand(&self, value: Value, implied: Type) -> String {
        let name = match self.op(value) {
            Some(&Op::Const(bits)) => return literal::constant(self.ty(value), bits, implied),
            Some(&Op::Symbol(symbol)) => return literal::symbol(self.module, symbol),
            Some(&Op::Slot(slot)) => return format!("&{}", self.slot(slot)),
            Some(&Op::Param(index)) => self.params.get(index as usize),
            Some(_) => self.values[value].as_ref(),
            None => None,
        };
        name.cloned().unwrap_or_else(|| format!("<value {}>", value.index()))
    }

    /// A function's name goes without its `@` where nothing else could be meant.
    pub(super) fn function_name(&self, symbol: Symbol) -> String {
        match self.module.symbols.get(symbol).map(|data| &*data.name) {
            Some(name)
                if is_word(name)
                    && !is_reserved(name)
                    && source_name(name).is_some()
                    && !self.variables.uses.contains_key(name) =>
            {
                name.to_owned()
            }
            _ => literal::symbol(self.module, symbol),
        }
    }
}
