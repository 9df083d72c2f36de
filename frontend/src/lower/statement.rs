//! Statements in, blocks out. A jump runs the cleanups of the scopes that it leaves, and undefines
//! the locals whose declarations it jumps over.

use super::function::{Emitter, Target};
use crate::tree::{
    self, Expr, Initializer, LabelId, LocalId, Loop, Scope, Span, Stmt, StmtKind, Switch, last_byte,
};
use crate::types::Type;
use usher_ir::{Access, Area, Block, Case, Op, Terminator, Type as Scalar, Use};

impl Emitter<'_, '_> {
    pub(super) fn block(&mut self, block: &tree::Block) {
        self.block_then(block, |_| ());
    }

    /// Runs `last` after the block's statements, and before its locals go.
    pub(super) fn block_then<T>(
        &mut self,
        block: &tree::Block,
        last: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let outer = self.scope;
        block.statements.iter().for_each(|statement| self.statement(statement));
        let result = last(self);
        if self.is_reached() {
            self.leave_scopes(outer, block.end);
        }
        self.scope = outer;
        result
    }

    fn statement(&mut self, statement: &Stmt) {
        let span = statement.span;
        if let StmtKind::Declare { local, .. } = statement.kind {
            self.scope = Some(local);
        }
        if !self.is_reached() && !statement.has_label {
            return;
        }
        match &statement.kind {
            StmtKind::Empty => {}
            StmtKind::Expr(expr) => drop(self.evaluate(expr)),
            StmtKind::Declare { local, size: Some(size), .. } => self.allocate(*local, size),
            StmtKind::Declare { local, initializer, .. } => {
                self.declare(*local, initializer.as_ref())
            }
            StmtKind::Block(block) => self.block(block),
            StmtKind::If { condition, then, otherwise } => {
                self.if_statement(condition, then, otherwise.as_deref());
            }
            StmtKind::Loop(parts) => self.loop_statement(parts, statement),
            StmtKind::Switch(switch) => self.switch(switch),
            StmtKind::Labeled(label, labeled) => {
                let block = self.label_block(*label);
                if !self.unit.labels[*label].is_case {
                    self.assume_reached(block);
                }
                self.flow_into(block, span);
                self.statement(labeled);
            }
            StmtKind::Goto(label) => {
                let target = self.label_target(*label);
                self.jump(target, span);
            }
            StmtKind::ComputedGoto(address) => self.computed_goto(address, span),
            StmtKind::Break => self.jump(*self.breaks.last().expect("it was checked"), span),
            StmtKind::Continue => self.jump(*self.continues.last().expect("it was checked"), span),
            StmtKind::Return(value) => self.return_statement(value.as_ref(), span),
            StmtKind::Unsupported(unsupported) => self.shared.reject(unsupported),
        }
    }

    fn declare(&mut self, local: LocalId, initializer: Option<&Initializer>) {
        if initializer.is_none_or(|initializer| initializer.mentions_itself) {
            self.undefine(local);
        }
        if let Some(initializer) = initializer {
            self.initialize(local, initializer);
        }
    }

    fn undefine(&mut self, local: LocalId) {
        let slot = self.slot(local);
        self.at(self.unit.locals[local].span).push(Op::Undefine(slot), Scalar::Void);
    }

    /// Makes an object of variable size.
    fn allocate(&mut self, id: LocalId, size: &Expr) {
        let (local, bytes) = (&self.unit.locals[id], self.value(size));
        self.check(bytes, Use::Size, local.span);
        if !local.outlived {
            let mark = self.temporary_slot(&Type::ULONG, local.span);
            self.stack_marks.insert(id, mark);
            let address = self.function.slot_address(mark);
            let top = self.at(local.span).push(Op::StackSave, Scalar::PTR);
            self.at(local.span).store(address, top, Access::PLAIN);
        }
        let name = local.name.clone().unwrap_or_default();
        let alloc =
            Op::Alloc { area: Area::Stack, size: bytes, align: local.align, zeroed: false, name };
        let (slot, array) = (self.slot(id), self.at(local.span).push(alloc, Scalar::PTR));
        let address = self.function.slot_address(slot);
        self.at(local.span).store(address, array, Access::PLAIN);
    }

    /// Ends the locals that are in scope here but not in `to`.
    pub(super) fn leave_scopes(&mut self, to: Scope, span: Span) {
        let unit = self.unit;
        for local in unit.crossing(self.scope, to).0 {
            if let Some(cleanup) = &unit.locals[local].cleanup {
                self.evaluate(cleanup);
            }
            if let Some(&mark) = self.stack_marks.get(&local) {
                let address = self.function.slot_address(mark);
                let top = self.at(span).load(Scalar::PTR, address, Access::PLAIN);
                self.at(span).push(Op::StackRestore(top), Scalar::Void);
            }
        }
    }

    fn label_target(&mut self, label: LabelId) -> Target {
        Target { block: self.label_block(label), scope: self.unit.labels[label].scope }
    }

    fn jump(&mut self, target: Target, span: Span) {
        self.leave_scopes(target.scope, span);
        let (_, entered) = self.unit.crossing(self.scope, target.scope);
        entered.into_iter().rev().for_each(|local| self.undefine(local));
        self.terminate(Terminator::Jump(target.block), span);
    }

    /// The block to which a multiway branch goes for `label`. The current block stays open.
    fn edge_to(&mut self, label: LabelId, span: Span) -> Block {
        let target = self.label_target(label);
        if target.scope == self.scope {
            return target.block;
        }
        let (source, edge) = (self.block, self.new_block());
        if self.is_reached() {
            self.assume_reached(edge);
        }
        self.block = edge;
        self.jump(target, span);
        self.block = source;
        edge
    }

    fn if_statement(&mut self, condition: &Expr, then: &Stmt, otherwise: Option<&Stmt>) {
        let (yes, no) = (self.new_block(), self.new_block());
        self.branch(condition, yes, no);
        self.block = yes;
        self.statement(then);
        let Some(otherwise) = otherwise else { return self.flow_into(no, last_byte(then.span)) };
        let join = self.new_block();
        self.continue_in(no, Terminator::Jump(join), last_byte(then.span));
        self.statement(otherwise);
        self.flow_into(join, last_byte(otherwise.span));
    }

    fn loop_statement(&mut self, parts: &Loop, statement: &Stmt) {
        let (span, scope) = (statement.span, self.scope);
        let [test, body, exit] = [(); 3].map(|()| self.new_block());
        let next = if parts.step.is_some() { self.new_block() } else { test };
        let first = if parts.tests_first { test } else { body };
        // A jump into the body reaches the start of the loop from below.
        if statement.has_label {
            self.assume_reached(first);
        }
        self.flow_into(first, span);
        if parts.tests_first {
            self.loop_test(parts.condition.as_ref(), body, exit, span);
            self.block = body;
        }
        self.breaks.push(Target { block: exit, scope });
        self.continues.push(Target { block: next, scope });
        self.statement(&parts.body);
        self.breaks.pop();
        self.continues.pop();
        self.flow_into(next, span);
        if let Some(step) = &parts.step {
            self.evaluate(step);
            self.flow_into(test, span);
        }
        if !parts.tests_first {
            self.loop_test(parts.condition.as_ref(), body, exit, span);
        }
        self.block = exit;
    }

    fn loop_test(&mut self, condition: Option<&Expr>, body: Block, exit: Block, span: Span) {
        match condition {
            Some(condition) => self.branch(condition, body, exit),
            None => self.flow_into(body, span),
        }
    }

    fn switch(&mut self, switch: &Switch) {
        let (value, span, exit) = (self.value(&switch.value), switch.value.span, self.new_block());
        self.check(value, Use::Branch, span);
        let mut stray = None;
        let terminator = if let Some(bits) = switch.value.as_constant() {
            let case = switch.cases.iter().find(|(low, high, _)| (low..=high).contains(&&bits));
            let label = case.map(|&(_, _, label)| label).or(switch.default);
            Terminator::Jump(label.map_or(exit, |label| self.edge_to(label, span)))
        } else {
            let case = |&(low, high, label)| Case { low, high, target: self.edge_to(label, span) };
            let cases = switch.cases.iter().map(case).collect();
            let is_complete = switch.is_exhaustive && switch.default.is_none();
            stray = is_complete.then(|| self.new_block());
            let default = switch.default.map_or(exit, |label| self.edge_to(label, span));
            let default = stray.unwrap_or(default);
            Terminator::Switch { value, cases, default }
        };
        self.terminate(terminator, span);
        // A value that is no member of its enumeration is allowed, but seldom meant.
        if let Some(edge) = stray {
            self.function.blocks[edge].cold = true;
            let next = std::mem::replace(&mut self.block, edge);
            self.continue_in(next, Terminator::Jump(exit), span);
        }
        self.breaks.push(Target { block: exit, scope: self.scope });
        self.statement(&switch.body);
        self.breaks.pop();
        self.flow_into(exit, last_byte(switch.body.span));
    }

    /// Jumps share a `Switch` if they would undefine the same locals, which is nearly always.
    fn computed_goto(&mut self, address: &Expr, span: Span) {
        let target = self.value(address);
        self.check(target, Use::Address, address.span);
        let (unit, here) = (self.unit, self.scope);
        let shared_with = |&label: &LabelId| {
            let (left, _) = unit.crossing(here, unit.labels[label].scope);
            left.last().map_or(here, |&outermost| unit.locals[outermost].outer)
        };
        let scope = self.body.addressed_labels.iter().map(shared_with).max().flatten();
        self.leave_scopes(scope, span);
        let known = self.dispatches.get(&scope).map(|(dispatch, _)| *dispatch);
        let dispatch = known.unwrap_or_else(|| self.new_block());
        self.dispatches.entry(scope).or_insert((dispatch, Vec::new())).1.push((self.block, target));
        self.terminate(Terminator::Jump(dispatch), span);
    }

    pub(super) fn finish_dispatches(&mut self) {
        let (body, span) = (self.body, self.unit.globals[self.global].span);
        for (scope, (dispatch, inputs)) in std::mem::take(&mut self.dispatches) {
            (self.scope, self.block) = (scope, dispatch);
            let value = self.at(span).push(Op::Phi(inputs), Scalar::PTR);
            let case = |(number, &label)| Case {
                low: number,
                high: number,
                target: self.edge_to(label, span),
            };
            let cases = (1..).zip(&body.addressed_labels).map(case).collect();
            let default = self.new_block();
            self.terminate(Terminator::Switch { value, cases, default }, span);
        }
    }
}
