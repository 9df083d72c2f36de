//! With two versions, a value, its shadow and its origin can each be defined in both. They are
//! emitted as variables, and put back in SSA form at the end.

use super::emit::{Emitter, State};
use std::collections::BTreeMap;
use usher_ir::{Function, Loc, Op, Type, UnaryOp, Value};

#[derive(Default)]
pub struct Variables {
    /// The definitions of each, by its name.
    definitions: BTreeMap<Value, Vec<Value>>,
}

impl Variables {
    fn add(&mut self, name: Value, definition: Value) {
        self.definitions.entry(name).or_insert_with(|| vec![name]).push(definition);
    }

    pub fn repair(self, function: &mut Function) {
        let variables: Vec<Vec<Value>> = self.definitions.into_values().collect();
        crate::optimize::ssa::repair(function, &variables);
    }
}

impl Emitter<'_> {
    fn variables(&mut self) -> &mut Variables {
        self.variables.as_mut().expect("with one version, a state is defined before it is used")
    }

    pub fn name_state(&mut self, value: Value) -> State {
        let mut state = self.defined(self.original.ty(value));
        let origins = self.runtime.origins;
        for part in [&mut state.shadow].into_iter().chain(origins.then_some(&mut state.origin)) {
            let function = &mut *self.builder.function;
            *part = function.add_inst(
                Op::Unary(UnaryOp::Copy, *part),
                function.ty(*part),
                Loc::default(),
            );
            self.variables().definitions.insert(*part, vec![*part]);
        }
        self.states[value] = Some(state);
        state
    }

    /// Makes instructions that define nothing else definitions of the value's state.
    pub fn list_state(&mut self, value: Value, state: State) {
        let name = self.states[value].unwrap_or_else(|| self.name_state(value));
        self.variables().add(name.shadow, state.shadow);
        if self.runtime.origins {
            self.variables().add(name.origin, state.origin);
        }
    }

    pub fn assign_state(&mut self, value: Value, mut state: State) {
        state.shadow = self.builder.unary(UnaryOp::Copy, state.shadow);
        if self.runtime.origins {
            state.origin = self.builder.unary(UnaryOp::Copy, state.origin);
        }
        self.list_state(value, state);
    }

    pub fn place_copy(&mut self, inst: Value, op: Op) -> Value {
        let ty = self.original.ty(inst);
        let copy = self.builder.push(op, ty);
        if ty != Type::Void {
            self.variables().add(inst, copy);
        }
        copy
    }
}
