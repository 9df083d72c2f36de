//! Andersen's rules: the constraints that each global and each statement adds to the graph.

mod calls;
mod result;

use super::graph::{Constraint, Graph, Node};
use super::statements::{self, Base, Place, Source, Statement};
use super::{Callee, Extent, Object, ObjectId, Offsets, Site, Step, wrappers};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use usher_ir::{Definition, FuncId, Function, Linkage, Module, Op, Symbol, Terminator, Value};

index_vec::define_index_type! {
    struct InstanceId = u32;
}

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
    /// The functions whose own instance may run for a wrapper's call or for outside code.
    entered: FxHashSet<FuncId>,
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
            entered: FxHashSet::default(),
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
        let function = self.function(at.instance);
        match *function.op(at.value) {
            Op::Undefine(slot) => {
                let object = Object::Slot(self.instances[at.instance].function, slot);
                self.graph.object(object, Some(function.slots[slot].size), false);
            }
            Op::Call(ref call) => self.call(at, call),
            _ => {
                let all =
                    statements::of_instruction(self.module, &self.wrappers, function, at.value);
                all.into_iter().for_each(|statement| self.statement(at, statement));
            }
        }
    }

    fn statement(&mut self, at: At, statement: Statement) {
        match statement {
            Statement::Define(source) => {
                if let Some(to) = self.operand(at.instance, at.value) {
                    self.assign(at, source, to);
                }
            }
            Statement::Store(place, source) => {
                if let Some(from) = self.source(at, source)
                    && let Some((pointer, offset)) = self.place(at, place)
                {
                    let store = Constraint::Store { offset, size: place.size, from };
                    self.graph.constrain(pointer, store);
                }
            }
            Statement::Escape(source) => self.assign(at, source, self.graph.escape),
        }
    }

    fn assign(&mut self, at: At, source: Source, to: Node) {
        match source {
            Source::Pointer(base, step) => match self.base(at, base) {
                Some(from) if step == Step::NONE => self.graph.flow(from, to),
                Some(from) => self.graph.constrain(from, Constraint::Step { step, to }),
                None => {}
            },
            Source::Contents(place) => {
                if let Some((pointer, offset)) = self.place(at, place) {
                    let load = Constraint::Load { offset, size: place.size, to };
                    self.graph.constrain(pointer, load);
                }
            }
        }
    }

    fn source(&mut self, at: At, source: Source) -> Option<Node> {
        if let Source::Pointer(base, Step::NONE) = source {
            return self.base(at, base);
        }
        let to = self.graph.node();
        self.assign(at, source, to);
        Some(to)
    }

    /// A pointer, and the place's offset from it.
    fn place(&mut self, at: At, place: Place) -> Option<(Node, u32)> {
        let base = self.base(at, place.base)?;
        Some(match place.step {
            Step::Field(offset @ 0..=0xffff) => (base, offset as u32),
            step => (self.stepped(base, step), 0),
        })
    }

    fn base(&mut self, at: At, base: Base) -> Option<Node> {
        Some(match base {
            Base::Value(value) => self.operand(at.instance, value)?,
            Base::New(size) => self.allocate(at, size),
            Base::Variadic => self.variadic(self.instances[at.instance].function),
            Base::Library => self.library,
            Base::Unknown => self.graph.unknown,
        })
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
