//! A function's top-level variables, before SSA form is built.
//!
//! Until then every read of a variable is one stand-in value: an `Undef` in no block. It is placed
//! only if some read can happen before any assignment.

use super::error::Parsed;
use super::lexer::{Kind, Token};
use crate::text::words::{TYPES, is_reserved, type_name};
use crate::{Function, Loc, Op, Type, Value};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;

index_vec::define_index_type! {
    pub struct Variable = u32;
}

pub(super) struct VariableData<'a> {
    pub word: &'a str,
    pub stand_in: Value,
    pub parameter: Option<Value>,
    has_stated_type: bool,
}

#[derive(Default)]
pub(super) struct Variables<'a> {
    pub all: IndexVec<Variable, VariableData<'a>>,
    by_word: FxHashMap<&'a str, Variable>,
    pub by_stand_in: FxHashMap<Value, Variable>,
    /// The variable that an instruction assigns.
    pub assigned_by: FxHashMap<Value, Variable>,
    /// The φs that do not name their predecessors.
    pub positional_phis: Vec<Value>,
}

impl<'a> Variables<'a> {
    pub fn find(&self, word: &str) -> Option<Variable> {
        self.by_word.get(word).copied()
    }

    /// The variable with this name. If it is new, its type is `ty`.
    pub fn enter(
        &mut self,
        function: &mut Function,
        name: Token<'a>,
        ty: Type,
    ) -> Parsed<Variable> {
        if let Some(variable) = self.find(name.text) {
            return Ok(variable);
        }
        if is_reserved(name.text) {
            return Err(name.fault(format!("`{}` cannot be a variable's name", name.text)));
        }
        let stand_in = function.add_inst(Op::Undef, ty, Loc::default());
        let word = name.text;
        let data = VariableData { word, stand_in, parameter: None, has_stated_type: false };
        let variable = self.all.push(data);
        self.by_word.insert(word, variable);
        self.by_stand_in.insert(stand_in, variable);
        Ok(variable)
    }

    pub fn add_parameter(
        &mut self,
        function: &mut Function,
        name: Token<'a>,
        index: usize,
    ) -> Parsed {
        if self.find(name.text).is_some() {
            return Err(name.fault(format!("two parameters are called `{}`", name.text)));
        }
        let value = function.param(index);
        let variable = self.enter(function, name, function.ty(value))?;
        self.all[variable].parameter = Some(value);
        self.all[variable].has_stated_type = true;
        Ok(())
    }

    /// Enters each variable that `body` assigns, with its type, since a read may stand before it.
    pub fn add_assigned(&mut self, function: &mut Function, body: &[Token<'a>]) -> Parsed {
        for (at, pair) in body.windows(2).enumerate() {
            let (name, before) = (pair[0], at.checked_sub(1).map_or("", |at| body[at].text));
            if name.kind != Kind::Word || !pair[1].assigns() || before == "*" || before == "&" {
                continue;
            }
            let variable = self.enter(function, name, Type::I64)?;
            let Some(stated) = TYPES.meaning(before) else { continue };
            let data = &mut self.all[variable];
            let earlier = std::mem::replace(&mut function.insts[data.stand_in].ty, stated);
            if std::mem::replace(&mut data.has_stated_type, true) && earlier != stated {
                let earlier = type_name(earlier);
                return Err(name.fault(format!("`{}` already has the type {earlier}", name.text)));
            }
        }
        Ok(())
    }
}
