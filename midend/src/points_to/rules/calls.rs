//! Andersen's rules for calls and for escapes. The solver comes back here each time that it finds
//! a new callee, so the call graph grows with the points-to sets.

use super::{At, CLONE_BUDGET, InstanceId, Rules};
use crate::points_to::graph::{Constraint, Node};
use crate::points_to::libc::{LibcCall, summary_of};
use crate::points_to::{Callee, Extent, Object, ObjectId, statements, wrappers};
use usher_abi::libc::Summary;
use usher_ir::{Call, Definition, FuncId, Op, Param, Symbol, Type};

impl Rules<'_> {
    pub(super) fn call(&mut self, at: At, call: &Call) {
        match self.function(at.instance).as_symbol(call.callee) {
            Some(symbol) => self.call_symbol(at, call, self.module.resolve(symbol)),
            None => {
                let constraint = Constraint::Call(self.indirect_calls.len() as u32);
                self.indirect_calls.push(at);
                self.constrain(at.instance, call.callee, constraint);
            }
        }
    }

    /// The indirect call with this number may jump to `object`.
    pub fn call_object(&mut self, number: u32, object: ObjectId) {
        let at = self.indirect_calls[number as usize];
        let Op::Call(call) = self.function(at.instance).op(at.value) else { return };
        if self.bound.insert((number, object)) {
            match self.graph.objects[object].object {
                Object::Global(symbol) if self.graph.objects[object].size == Some(0) => {
                    self.call_symbol(at, call, symbol);
                }
                Object::Unknown | Object::Library => self.call_unknown(at, call),
                _ => {}
            }
        }
    }

    fn call_symbol(&mut self, at: At, call: &Call, symbol: Symbol) {
        if let Some(function) = self.module.function_of(symbol) {
            self.call_defined(at, call, function);
        } else if let Some(summary) = summary_of(self.module, symbol) {
            self.call_libc(at, call, summary);
        } else {
            // A definition that may be replaced is visible, so it has escaped.
            self.call_unknown(at, call);
        }
    }

    fn record(&mut self, at: At, callee: Callee) {
        let callees = self.callees.entry(self.site(at)).or_default();
        if !callees.contains(&callee) {
            callees.push(callee);
        }
    }

    fn result(&mut self, at: At, from: Node) {
        if self.function(at.instance).ty(at.value) != Type::Void
            && let Some(to) = self.operand(at.instance, at.value)
        {
            self.graph.flow(from, to);
        }
    }

    fn call_defined(&mut self, at: At, call: &Call, function: FuncId) {
        self.record(at, Callee::Defined(function));
        let callee = self.instance_for(at, function);
        let is_variadic = self.module.functions[function].signature.fixed.is_some();
        for (index, (&arg, param)) in call.args.iter().zip(&call.signature.params).enumerate() {
            if let Some(&formal) = self.instances[callee].params.get(index) {
                self.flow(at.instance, arg, formal);
            } else if is_variadic && let Some(mut from) = self.operand(at.instance, arg) {
                if let Param::Aggregate(aggregate) = param {
                    let (address, to) = (from, self.graph.node());
                    let load = Constraint::Load { offset: 0, size: aggregate.size, to };
                    self.graph.constrain(address, load);
                    from = to;
                }
                let area = self.graph.object(Object::Variadic(function), None, false);
                let cell = self.graph.write_cell(area, Extent::WHOLE);
                self.graph.flow(from, cell);
            }
        }
        self.result(at, self.instances[callee].result);
    }

    /// Heap cloning: a wrapper has an instance for each outermost call of it.
    fn instance_for(&mut self, at: At, function: FuncId) -> InstanceId {
        let (outermost, depth) = self.instances[at.instance].context.unwrap_or((self.site(at), 0));
        let own = InstanceId::new(function.index());
        if !self.wrappers[function] {
            return own;
        }
        if depth >= wrappers::MAX_DEPTH || self.cloned > CLONE_BUDGET {
            self.uncloned_calls.insert(outermost);
            self.entered.insert(function);
            return own;
        }
        self.cloned += self.module.functions[function].placed().count();
        let clone = self.instance(function, Some((outermost, depth + 1)));
        self.body(clone);
        clone
    }

    fn call_unknown(&mut self, at: At, call: &Call) {
        self.record(at, Callee::Unknown);
        for &arg in &call.args {
            if can_hold_pointer(self.function(at.instance).ty(arg)) {
                self.flow(at.instance, arg, self.graph.escape);
            }
        }
        if can_hold_pointer(call.signature.result) {
            self.result(at, self.graph.unknown);
        }
    }

    fn call_libc(&mut self, at: At, call: &Call, summary: &'static Summary) {
        self.record(at, Callee::Libc(summary));
        let call = LibcCall { module: self.module, function: self.function(at.instance), call };
        for statement in statements::of_libc(call, summary) {
            self.statement(at, statement);
        }
    }

    /// Unknown code has the object's address. It can follow and replace the pointers in it, and
    /// call it.
    pub fn escape(&mut self, object: ObjectId) {
        let graph = &mut self.graph;
        if std::mem::replace(&mut graph.objects[object].escaped, true) {
            return;
        }
        let contents = graph.read_cell(object, Extent::WHOLE);
        graph.flow(contents, graph.escape);
        if !graph.objects[object].read_only {
            let contents = graph.write_cell(object, Extent::WHOLE);
            graph.flow(graph.unknown, contents);
        }
        if let Object::Global(symbol) = graph.objects[object].object
            && let Definition::Function(function) = self.module.symbols[symbol].definition
        {
            self.escaped_functions[function] = true;
            self.enter_from_outside(function);
        }
    }

    pub(super) fn enter_from_outside(&mut self, function: FuncId) {
        self.entered.insert(function);
        let signature = &self.module.functions[function].signature;
        let instance = &self.instances[InstanceId::new(function.index())];
        for (&node, param) in instance.params.iter().zip(&signature.params) {
            if can_hold_pointer(param.ty()) {
                self.graph.flow(self.graph.unknown, node);
            }
        }
        if can_hold_pointer(signature.result) {
            self.graph.flow(instance.result, self.graph.escape);
        }
        if signature.fixed.is_some() {
            let area = self.variadic(function);
            self.graph.flow(area, self.graph.escape);
        }
    }
}

fn can_hold_pointer(ty: Type) -> bool {
    ty.bytes() >= Type::PTR.bytes()
}
