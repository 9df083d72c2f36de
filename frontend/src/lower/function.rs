//! One function: its frame, its entry and its exits, and the means to add blocks and instructions.
//!
//! Code that nothing reaches is not lowered, so it names no symbol and may be unsupported.

use super::Lowering;
use crate::tree::{Body, Expr, GlobalId, LabelId, LocalId, Scope, Span, TempId, Unit};
use crate::types::Type;
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use usher_ir::cfg::Cfg;
use usher_ir::{
    Access, Attributes, Block, Builder, Function, Inlining, Loc, Op, Slot, SlotData, Symbol,
    Terminator, Type as Scalar, Use, Value, Variable,
};

/// Where `break` or `continue` goes.
#[derive(Clone, Copy)]
pub(super) struct Target {
    pub block: Block,
    pub scope: Scope,
}

pub(super) struct Emitter<'a, 'b> {
    pub shared: &'b mut Lowering<'a>,
    pub unit: &'a Unit,
    pub global: GlobalId,
    pub body: &'a Body,
    pub function: Function,
    pub block: Block,
    pub scope: Scope,
    pub breaks: Vec<Target>,
    pub continues: Vec<Target>,
    pub temps: FxHashMap<TempId, Value>,
    /// For each object of variable size, the slot that keeps the stack's top from before it.
    pub stack_marks: FxHashMap<LocalId, Slot>,
    /// The computed `goto`s, grouped by the scope that they share with the labels.
    pub dispatches: BTreeMap<Scope, (Block, Vec<(Block, Value)>)>,
    result: &'a Type,
    reached: IndexVec<Block, bool>,
    slots: FxHashMap<LocalId, Slot>,
    labels: FxHashMap<LabelId, Block>,
    /// Neighbouring instructions mostly share a span, and mapping one is a search.
    last_span: (Span, Loc),
}

impl<'a> Lowering<'a> {
    pub(super) fn function(&mut self, id: GlobalId, body: &'a Body, symbol: Symbol) -> Function {
        let (unit, global) = (self.unit, &self.unit.globals[id]);
        let prototype = global.ty.as_function().expect("only a function has a body");
        let fixed = prototype.variadic.then_some(body.params.len());
        let params = body.params.iter().map(|(_, passed)| passed);
        let signature = self.signature(params, &prototype.result, fixed, global.span);
        let span = self.parsed.span(global.span);
        let mut function = Function::new(symbol, global.name.clone(), signature, span);
        let properties = &global.properties;
        let by_default = if properties.inline { Inlining::Hinted } else { Inlining::Allowed };
        function.debug_type = self.debug_type(&global.ty);
        function.attributes = Attributes {
            inlining: properties.inlining.unwrap_or(by_default),
            cold: properties.cold,
            exempt: properties.exempt,
            ..Attributes::default()
        };
        let mut emitter = Emitter {
            shared: self,
            unit,
            global: id,
            body,
            function,
            block: Function::ENTRY,
            scope: None,
            breaks: Vec::new(),
            continues: Vec::new(),
            temps: FxHashMap::default(),
            stack_marks: FxHashMap::default(),
            dispatches: BTreeMap::new(),
            result: &prototype.result,
            reached: index_vec![true],
            slots: FxHashMap::default(),
            labels: FxHashMap::default(),
            last_span: (global.span, span.into()),
        };
        emitter.receive_parameters();
        emitter.block(&body.block);
        if emitter.is_reached() {
            emitter.return_statement(None, body.block.end);
        }
        emitter.finish_dispatches();
        emitter.finish_blocks();
        emitter.function
    }
}

impl Emitter<'_, '_> {
    fn receive_parameters(&mut self) {
        let first = self.function.signature.params.len() - self.body.params.len();
        let span = self.unit.globals[self.global].span;
        for (position, (local, passed)) in self.body.params.iter().enumerate() {
            let (slot, ty) = (self.slot(*local), &self.unit.locals[*local].ty);
            if let Some(variable) = &mut self.function.slots[slot].variable {
                variable.parameter = Some(position as u32);
                variable.scope_end = self.shared.parsed.span(self.body.block.end).line;
            }
            let (to, value) =
                (self.function.slot_address(slot), self.function.param(first + position));
            if passed.is_scalar() {
                // A transparent union arrives as its first member.
                let value =
                    if ty.is_scalar() { self.convert(value, passed, ty, span) } else { value };
                self.at(span).store(to, value, Access::PLAIN);
            } else {
                self.copy(to, value, ty.size().unwrap_or(0), Access::PLAIN, span);
            }
        }
    }

    /// A missing value is undefined but not checked: only a caller that uses it is at fault.
    pub(super) fn return_statement(&mut self, given: Option<&Expr>, span: Span) {
        let (scalar, is_main) =
            (self.result.scalar(), &*self.unit.globals[self.global].name == "main");
        let value = given.and_then(|expr| self.evaluate(expr));
        if self.result.is_aggregate() {
            let from = value.unwrap_or_else(|| self.undefined_temporary(span));
            let to = self.function.param(0);
            self.copy(to, from, self.result.size().unwrap_or(0), Access::PLAIN, span);
        }
        self.leave_scopes(None, span);
        let result = match value.zip(given) {
            _ if scalar == Scalar::Void => None,
            Some((value, expr)) => {
                self.check(value, Use::Return, expr.span);
                Some(value)
            }
            None if is_main => Some(self.function.constant(scalar, 0)),
            None => Some(self.at(span).push(Op::Undef, scalar)),
        };
        self.terminate(Terminator::Return(result), span);
    }

    /// Drops the blocks that nothing reaches.
    fn finish_blocks(&mut self) {
        let function = &mut self.function;
        let cfg = Cfg::new(function);
        // What only cold blocks lead to is cold too.
        for &block in cfg.order.iter().skip(1) {
            let follows_cold =
                cfg.predecessors[block].iter().all(|&from| function.blocks[from].cold);
            function.blocks[block].cold |= follows_cold;
        }
        let mut numbers = IndexVec::<Block, Block>::new();
        for (block, data) in std::mem::take(&mut function.blocks).into_iter_enumerated() {
            numbers.push(function.blocks.next_idx());
            function.blocks.extend(cfg.is_reachable(block).then_some(data));
        }
        for block in &mut function.blocks {
            block.terminator.map_successors(|successor| numbers[successor]);
            for &value in &block.insts {
                let Op::Phi(inputs) = &mut function.insts[value].op else { break };
                inputs.retain(|&(from, _)| cfg.is_reachable(from));
                inputs.iter_mut().for_each(|(from, _)| *from = numbers[*from]);
            }
        }
    }

    fn undefined_temporary(&mut self, span: Span) -> Value {
        let slot = self.temporary_slot(self.result, span);
        self.at(span).push(Op::Undefine(slot), Scalar::Void);
        self.function.slot_address(slot)
    }

    /// A builder for the current block, whose instructions come from `span`.
    pub(super) fn at(&mut self, span: Span) -> Builder<'_> {
        if (span.start, span.end) != (self.last_span.0.start, self.last_span.0.end) {
            self.last_span = (span, self.shared.parsed.span(span).into());
        }
        Builder::new(&mut self.function, self.block, self.last_span.1)
    }

    pub(super) fn new_block(&mut self) -> Block {
        self.reached.push(false);
        self.function.add_block()
    }

    pub(super) fn is_reached(&self) -> bool {
        self.reached[self.block]
    }

    /// Ends the current block, and goes on in one that nothing reaches.
    pub(super) fn terminate(&mut self, terminator: Terminator, span: Span) {
        let nowhere = self.new_block();
        self.continue_in(nowhere, terminator, span);
    }

    /// Ends the current block, and goes on in `next`.
    pub(super) fn continue_in(&mut self, next: Block, terminator: Terminator, span: Span) {
        if self.is_reached() {
            terminator.successors().for_each(|successor| self.reached[successor] = true);
        }
        self.at(span).terminate(terminator);
        self.block = next;
    }

    /// Falls into `next`.
    pub(super) fn flow_into(&mut self, next: Block, span: Span) {
        self.continue_in(next, Terminator::Jump(next), span);
    }

    /// A block that a jump which is lowered later may reach.
    pub(super) fn assume_reached(&mut self, block: Block) {
        self.reached[block] = true;
    }

    pub(super) fn label_block(&mut self, label: LabelId) -> Block {
        let block = self.labels.get(&label).copied().unwrap_or_else(|| self.new_block());
        self.labels.insert(label, block);
        block
    }

    /// The slot of an object of variable size holds its address.
    pub(super) fn slot(&mut self, id: LocalId) -> Slot {
        if let Some(&slot) = self.slots.get(&id) {
            return slot;
        }
        let local = &self.unit.locals[id];
        let (ty, align) = if local.ty.is_variable_length() {
            let pointee = local.ty.as_array().map_or(&local.ty, |array| &array.element);
            (pointee.clone().pointer(), Scalar::PTR.bytes())
        } else {
            (local.ty.clone(), local.align)
        };
        let variable = local.name.as_ref().map(|name| Variable {
            scope_end: self.shared.parsed.span(local.end).line,
            ..self.shared.variable(name, &ty, local.span)
        });
        let slot =
            self.function.slots.push(SlotData { size: ty.size().unwrap_or(0), align, variable });
        self.slots.insert(id, slot);
        slot
    }

    pub(super) fn temporary_slot(&mut self, ty: &Type, span: Span) -> Slot {
        let size = self.shared.value_size(ty, span);
        self.function.slots.push(SlotData { size, align: ty.align(), variable: None })
    }

    pub(super) fn temporary(&mut self, ty: &Type, span: Span) -> Value {
        let slot = self.temporary_slot(ty, span);
        self.function.slot_address(slot)
    }

    pub(super) fn copy(&mut self, to: Value, from: Value, size: u64, access: Access, span: Span) {
        if size > 0 {
            let size = self.function.constant(Scalar::I64, size.into());
            self.at(span).push(Op::Copy { to, from, size, access }, Scalar::Void);
        }
    }

    /// Whether the value is a constant, or a slot or symbol plus constants.
    pub(super) fn is_certainly_defined(&self, mut value: Value) -> bool {
        loop {
            value = match *self.function.op(value) {
                Op::Const(_) | Op::Slot(_) | Op::Symbol(_) => return true,
                Op::Field { base, .. } => base,
                Op::Index { base, index, .. } if self.function.as_constant(index).is_some() => base,
                _ => return false,
            };
        }
    }

    /// Records a use.
    pub(super) fn check(&mut self, value: Value, kind: Use, span: Span) {
        if !self.is_certainly_defined(value) {
            self.at(span).check(value, kind);
        }
    }
}
