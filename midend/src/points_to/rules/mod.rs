//! Andersen's rules: the constraints that each global and each instruction adds to the graph.

mod calls;
mod result;

use super::graph::{Constraint, Graph, Node};
use super::{Callee, Extent, Object, ObjectId, Offsets, Site, Step, wrappers};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use usher_ir::{
    AtomicOp, BinaryOp, Definition, FuncId, Function, Linkage, Module, Op, Symbol, Terminator,
    Type, UnaryOp, Value,
};

index_vec::define_index_type! {
    struct InstanceId = u32;
}

/// A copy of this many bytes or fewer keeps its words apart.
const WORDWISE_COPY: u128 = 256;
/// The instructions that all clones of wrappers may have between them.
const CLONE_BUDGET: usize = 400_000;

/// A function, or a clone of a wrapper. A function's own instance has the function's number.
struct Instance {
    function: FuncId,
    /// For a clone, the outermost call and how many clones deep this one is.
    context: Option<(Site, usize)>,
    nodes: IndexVec<Value, Option<Node>>,
    params: Vec<Node>,
    result: Node,
}

/// An instruction of an instance.
#[derive(Clone, Copy)]
struct At {
    instance: InstanceId,
    value: Value,
}

pub struct Rules<'a> {
    module: &'a Module,
    pub graph: Graph,
    instances: IndexVec<InstanceId, Instance>,
    symbols: IndexVec<Symbol, Option<Node>>,
    indirect_calls: Vec<At>,
    bound: FxHashSet<(u32, ObjectId)>,
    callees: FxHashMap<Site, SmallVec<[Callee; 1]>>,
    escaped_functions: IndexVec<FuncId, bool>,
    wrappers: IndexVec<FuncId, bool>,
    cloned: usize,
    uncloned_calls: FxHashSet<Site>,
    library: Node,
}

impl<'a> Rules<'a> {
    pub fn new(module: &'a Module) -> Rules<'a> {
        let mut graph = Graph::new();
        let object = graph.object(Object::Library, None, false);
        let library = graph.address_of(object);
        graph.constrain(library, Constraint::Store { offset: 0, size: 8, from: library });
        let mut rules = Rules {
            module,
            graph,
            instances: IndexVec::new(),
            symbols: index_vec![None; module.symbols.len()],
            indirect_calls: Vec::new(),
            bound: FxHashSet::default(),
            callees: FxHashMap::default(),
            escaped_functions: index_vec![false; module.functions.len()],
            wrappers: wrappers::find(module),
            cloned: 0,
            uncloned_calls: FxHashSet::default(),
            library,
        };
        for function in module.functions.indices() {
            rules.instance(function, None);
        }
        for instance in rules.instances.indices() {
            rules.body(instance);
        }
        rules.globals();
        rules
    }

    fn globals(&mut self) {
        let module = self.module;
        let entry = crate::borders::entry(module);
        for (symbol, data) in module.symbols.iter_enumerated() {
            let is_visible = data.linkage != Linkage::Internal || data.retained;
            match &data.definition {
                &Definition::Function(function) if Some(function) == entry => {
                    self.enter_from_outside(function);
                    continue;
                }
                // It escapes only if the program passes its address on.
                Definition::ImportedFunction => continue,
                Definition::Data(contents) => {
                    let object = self.global(symbol);
                    for relocation in &contents.relocations {
                        let target = self.address(relocation.target, relocation.addend);
                        let offsets = Offsets::START.after(Step::Field(relocation.offset as i64));
                        let cell = self.graph.write_cell(object, Extent { offsets, size: 8 });
                        self.graph.flow(target, cell);
                    }
                }
                _ => {}
            }
            if is_visible || data.section.is_some() {
                let address = self.address(symbol, 0);
                self.graph.flow(address, self.graph.escape);
            }
        }
        for structor in module.constructors.iter().chain(&module.destructors) {
            let address = self.address(structor.function, 0);
            self.graph.flow(address, self.graph.escape);
        }
    }

    fn global(&mut self, symbol: Symbol) -> ObjectId {
        let data = &self.module.symbols[symbol];
        let (size, read_only) = match &data.definition {
            Definition::Data(contents) if data.is_final() => {
                (Some(contents.size), contents.read_only)
            }
            Definition::Function(_) | Definition::ImportedFunction => (Some(0), true),
            _ => (None, false),
        };
        self.graph.object(Object::Global(symbol), size, read_only)
    }

    fn address(&mut self, symbol: Symbol, offset: i64) -> Node {
        let symbol = self.module.resolve(symbol);
        let start = self.symbols[symbol].unwrap_or_else(|| {
            let object = self.global(symbol);
            let node = self.graph.address_of(object);
            // An alias that another module may replace stands for its target or for anything.
            if let Definition::Alias(target) = self.module.symbols[symbol].definition {
                let target = self.address(target, 0);
                self.graph.flow(target, node);
                self.graph.flow(self.graph.unknown, node);
            }
            node
        });
        self.symbols[symbol] = Some(start);
        if offset == 0 { start } else { self.stepped(start, Step::Field(offset)) }
    }

    fn stepped(&mut self, from: Node, step: Step) -> Node {
        let to = self.graph.node();
        self.graph.constrain(from, Constraint::Step { step, to });
        to
    }

    fn instance(&mut self, function: FuncId, context: Option<(Site, usize)>) -> InstanceId {
        let body = &self.module.functions[function];
        let params = body.signature.params.iter().map(|_| self.graph.node()).collect();
        let (nodes, result) = (index_vec![None; body.insts.len()], self.graph.node());
        self.instances.push(Instance { function, context, nodes, params, result })
    }

    fn function(&self, instance: InstanceId) -> &'a Function {
        &self.module.functions[self.instances[instance].function]
    }

    fn site(&self, at: At) -> Site {
        Site { function: self.instances[at.instance].function, value: at.value }
    }

    /// `None` for a value that never holds a pointer.
    fn operand(&mut self, instance: InstanceId, value: Value) -> Option<Node> {
        if let Some(node) = self.instances[instance].nodes[value] {
            return Some(node);
        }
        let function = self.function(instance);
        let node = match *function.op(value) {
            Op::Const(_) | Op::Compare(..) | Op::Undef => return None,
            Op::Symbol(symbol) => self.address(symbol, 0),
            Op::Param(index) => self.instances[instance].params[index as usize],
            Op::Slot(slot) => {
                let object = Object::Slot(self.instances[instance].function, slot);
                let object = self.graph.object(object, Some(function.slots[slot].size), false);
                self.graph.address_of(object)
            }
            _ => self.graph.node(),
        };
        self.instances[instance].nodes[value] = Some(node);
        Some(node)
    }

    fn flow(&mut self, instance: InstanceId, from: Value, to: Node) {
        if let Some(from) = self.operand(instance, from) {
            self.graph.flow(from, to);
        }
    }

    fn constrain(&mut self, instance: InstanceId, pointer: Value, constraint: Constraint) {
        if let Some(node) = self.operand(instance, pointer) {
            self.graph.constrain(node, constraint);
        }
    }

    fn body(&mut self, instance: InstanceId) {
        let function = self.function(instance);
        // An address has a set even where no pointer flows through it, as in a store of a constant.
        function.for_each_operand(|operand| _ = self.operand(instance, operand));
        for block in &function.blocks {
            for &value in &block.insts {
                self.instruction(At { instance, value });
            }
            if let Terminator::Return(Some(result)) = block.terminator {
                self.flow(instance, result, self.instances[instance].result);
            }
        }
    }

    fn instruction(&mut self, at: At) {
        let At { instance, value } = at;
        let function = self.function(instance);
        match *function.op(value) {
            Op::Store { address, value, .. } => self.store(instance, address, value),
            Op::Copy { to, from, size, .. } => {
                self.copy(instance, to, from, function.as_constant(size));
            }
            Op::VaStart(list) => {
                let from = self.variadic(self.instances[instance].function);
                self.constrain(instance, list, Constraint::Store { offset: 8, size: 16, from });
            }
            Op::Undefine(slot) => {
                let object = Object::Slot(self.instances[instance].function, slot);
                self.graph.object(object, Some(function.slots[slot].size), false);
            }
            Op::Call(ref call) => self.call(at, call),
            _ if function.ty(value) == Type::Void => {}
            _ => {
                if let Some(to) = self.operand(instance, value) {
                    self.definition(at, to);
                }
            }
        }
    }

    /// The rule for an instruction whose result has the node `to`.
    fn definition(&mut self, at: At, to: Node) {
        let At { instance, value } = at;
        let function = self.function(instance);
        let load = Constraint::Load { offset: 0, size: function.ty(value).bytes().into(), to };
        match *function.op(value) {
            Op::Unary(UnaryOp::Copy | UnaryOp::Freeze, from) | Op::Cast(_, from) => {
                self.flow(instance, from, to);
            }
            Op::Phi(ref inputs) => {
                inputs.iter().for_each(|&(_, from)| self.flow(instance, from, to))
            }
            Op::Select { then, otherwise, .. } => {
                self.flow(instance, then, to);
                self.flow(instance, otherwise, to);
            }
            Op::Field { base, offset } => {
                self.constrain(instance, base, Constraint::Step { step: Step::Field(offset), to });
            }
            // C17 6.5.6: the result is in the object of `base`, whatever the index was made from.
            Op::Index { base, index, stride, length } if function.as_constant(base).is_none() => {
                let step = match function.as_constant(index) {
                    Some(index) if index == 0 || length.is_some() => {
                        Step::Field((index as i64).wrapping_mul(stride as i64))
                    }
                    _ => Step::Index { stride, length },
                };
                self.constrain(instance, base, Constraint::Step { step, to });
                if let Some(block) = self.distance_to_new_block(function, index) {
                    self.constrain(instance, block, Constraint::Step { step: Step::ANYWHERE, to });
                }
            }
            ref op if op.is_arithmetic() => op.for_each_operand(|operand| {
                self.constrain(instance, operand, Constraint::Step { step: Step::ANYWHERE, to });
            }),
            Op::Load { address, .. } => self.constrain(instance, address, load),
            Op::Atomic { op: AtomicOp::Exchange, address, value: stored }
            | Op::CompareExchange { address, replacement: stored, .. } => {
                self.constrain(instance, address, load);
                self.store(instance, address, stored);
            }
            Op::Atomic { address, value: operand, .. } => {
                self.constrain(instance, address, load);
                self.flow(instance, operand, to);
                let (from, size) = (self.stepped(to, Step::ANYWHERE), function.ty(value).bytes());
                let store = Constraint::Store { offset: 0, size: size.into(), from };
                self.constrain(instance, address, store);
            }
            Op::Alloc { size, .. } => {
                let size = function.as_constant(size).map(|size| size as u64);
                let address = self.allocate(at, size);
                self.graph.flow(address, to);
            }
            Op::VaArg { list, .. } => {
                self.constrain(instance, list, Constraint::Load { offset: 8, size: 16, to });
            }
            _ => self.graph.flow(self.graph.unknown, to),
        }
    }

    /// The `new` of an index that is `new - old`. C does not allow `p += new - old` after a
    /// `realloc`, but programs do it.
    fn distance_to_new_block(&self, function: &Function, index: Value) -> Option<Value> {
        let source = |mut value| loop {
            match *function.op(value) {
                Op::Unary(UnaryOp::Copy, from)
                | Op::Binary(BinaryOp::SDiv | BinaryOp::AShr, from, _) => value = from,
                _ => return value,
            }
        };
        let Op::Binary(BinaryOp::Sub, new, _) = *function.op(source(index)) else { return None };
        wrappers::is_allocation(self.module, function, source(new), &self.wrappers).then_some(new)
    }

    fn store(&mut self, instance: InstanceId, address: Value, value: Value) {
        if let Some(from) = self.operand(instance, value) {
            let size = self.function(instance).ty(value).bytes().into();
            self.constrain(instance, address, Constraint::Store { offset: 0, size, from });
        }
    }

    fn copy(&mut self, instance: InstanceId, to: Value, from: Value, size: Option<u128>) {
        let pieces: Vec<(u32, u64)> = match size {
            Some(size @ ..=WORDWISE_COPY) => {
                (0..size).step_by(8).map(|at| (at as u32, (size - at).min(8) as u64)).collect()
            }
            _ => vec![(0, size.map_or(Extent::REST, |size| size as u64))],
        };
        for (offset, size) in pieces {
            let piece = self.graph.node();
            self.constrain(instance, from, Constraint::Load { offset, size, to: piece });
            self.constrain(instance, to, Constraint::Store { offset, size, from: piece });
        }
    }

    fn allocate(&mut self, at: At, size: Option<u64>) -> Node {
        let context = self.instances[at.instance].context.map(|(call, _)| call);
        let object = Object::Allocated { site: self.site(at), context };
        let object = self.graph.object(object, size, false);
        self.graph.address_of(object)
    }

    /// A node that points anywhere among the function's variadic arguments.
    fn variadic(&mut self, function: FuncId) -> Node {
        let object = self.graph.object(Object::Variadic(function), None, false);
        let start = self.graph.address_of(object);
        self.stepped(start, Step::ANYWHERE)
    }
}
