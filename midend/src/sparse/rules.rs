//! The rules of SUPA's Figures 4 and 8: what flows into each node of the graph.
//!
//! Some inputs are known at once. Others hang on where a pointer points, and a [`Trigger`] gives
//! them for each target that the pointer turns out to have. Even a weak update is such an input, so
//! nothing is ever taken back, and every order of solving ends in the same answer.

use super::Graph;
use super::contexts::{ANY, Context, Contexts, Sensitivity};
use crate::memory::mod_ref;
use crate::memory::ssa::{Origin, Version};
use crate::points_to::statements::{Base, Place, Source, Statement};
use crate::points_to::{
    Callee, Extent, Location, Object, ObjectId, Offsets, SetId, Site, Step, UNKNOWN,
};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use std::borrow::Cow;
use std::ops::Range;
use usher_ir::{FuncId, Op, Terminator, Value};

index_vec::define_index_type! {
    pub struct CellId = u32;
}

/// The paper's (c, ô). Only an allocated object has a context, the one in which it was made.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Target {
    pub location: Location,
    pub context: Context,
}

impl From<Location> for Target {
    fn from(location: Location) -> Target {
        Target { location, context: ANY }
    }
}

/// The bytes that a load reads through one target.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Cell {
    object: ObjectId,
    context: Context,
    extent: Extent,
}

/// The paper's ⟨c, ℓ, v⟩.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub context: Context,
    pub function: FuncId,
    pub kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Value(Value),
    /// What a cell holds in one version of its region.
    Memory(Version, CellId),
    /// What the instruction's statement with this number stores.
    Stored(Value, u32),
    /// The object that the instruction makes.
    New(Value),
    /// What the call gets from libc or from unknown code.
    Foreign(Value),
    Result,
}

impl Node {
    /// A value in any context.
    pub fn of(site: Site) -> Node {
        Node { context: ANY, function: site.function, kind: Kind::Value(site.value) }
    }

    fn with(self, kind: Kind) -> Node {
        Node { kind, ..self }
    }

    fn site(self, value: Value) -> Site {
        Site { function: self.function, value }
    }
}

pub enum Input {
    Target(Target),
    Flow(Node, Step),
    /// More comes for each target of this pointer.
    Watch(Node, Trigger),
}

#[derive(Clone, Copy)]
pub enum Trigger {
    /// LOAD: the instruction reads at the target.
    Load { inst: Value, step: Step, size: u64 },
    /// STORE: `from` flows in if the store hits the cell.
    Store { cell: CellId, step: Step, size: u64, from: Kind },
    /// SU/WU: `old` flows in unless the store is sure to overwrite the cell.
    Update { cell: CellId, old: Version, size: u64 },
    /// Section 4.1.2: `from` flows in if the call runs `callee`; for `None`, code of another module.
    Call { call: Site, callee: Option<FuncId>, from: Node },
}

pub struct Rules<'a> {
    pub graph: &'a Graph<'a>,
    pub contexts: Contexts<'a>,
    /// Andersen's sets, and then what it finds in each cell.
    pub bounds: IndexVec<SetId, Cow<'a, [Location]>>,
    cells: IndexVec<CellId, (Cell, SetId)>,
    cell_ids: FxHashMap<Cell, CellId>,
}

impl<'a> Rules<'a> {
    pub fn new(graph: &'a Graph<'a>, sensitivity: Sensitivity) -> Rules<'a> {
        Rules {
            graph,
            contexts: Contexts::new(graph, sensitivity),
            bounds: graph.andersen.sets.iter().map(|set| Cow::Borrowed(&**set)).collect(),
            cells: IndexVec::new(),
            cell_ids: FxHashMap::default(),
        }
    }

    /// Andersen's answer for the node, if it has one.
    pub fn bound(&self, node: Node) -> Option<SetId> {
        match node.kind {
            Kind::Value(value) => Some(self.graph.andersen.set(node.function, value)),
            Kind::Memory(_, cell) => Some(self.cells[cell].1),
            Kind::Stored(..) | Kind::New(_) | Kind::Foreign(_) | Kind::Result => None,
        }
    }

    pub fn inputs(&mut self, node: Node, inputs: &mut Vec<Input>) {
        let graph = self.graph;
        match node.kind {
            Kind::Value(value) => match *graph.op(node.site(value)) {
                // ADDR
                Op::Symbol(_) | Op::Slot(_) => {
                    inputs.extend(targets(graph.andersen.of(node.function, value)));
                }
                Op::Param(index) => self.parameter(node, index as usize, inputs),
                Op::Call(_) => self.result(node, node.site(value), inputs),
                _ => self.definitions(node, value, inputs),
            },
            Kind::Memory(version, cell) => self.memory(node, version, cell, inputs),
            Kind::Stored(inst, number) => {
                let statement = graph.statements(node.site(inst))[number as usize];
                if let Statement::Store(_, source) = statement {
                    inputs.push(self.source(node, inst, source));
                }
            }
            Kind::New(inst) => {
                inputs.extend(graph.allocations[&node.site(inst)].iter().map(|&object| {
                    let location = Location { object, offsets: Offsets::START };
                    Input::Target(Target { location, context: node.context })
                }))
            }
            Kind::Foreign(call) => {
                self.definitions(node, call, inputs);
                if graph.andersen.callees(node.site(call)).contains(&Callee::Unknown) {
                    inputs.extend(targets(&[Location::UNKNOWN]));
                }
            }
            Kind::Result => {
                for block in &graph.module.functions[node.function].blocks {
                    if let Terminator::Return(Some(result)) = block.terminator {
                        inputs.push(copy(node.with(Kind::Value(result))));
                    }
                }
            }
        }
    }

    /// COPY, PHI and LOAD.
    fn definitions(&self, node: Node, inst: Value, inputs: &mut Vec<Input>) {
        for statement in self.graph.statements(node.site(inst)) {
            if let Statement::Define(source) = statement {
                inputs.push(self.source(node, inst, source));
            }
        }
    }

    fn source(&self, node: Node, inst: Value, source: Source) -> Input {
        let within = |object| {
            let object = self.graph.andersen.id(object).expect("Andersen has seen the statement");
            Input::Target(Location { object, offsets: Offsets::ANY }.into())
        };
        match source {
            Source::Pointer(Base::Value(value), step) => {
                Input::Flow(node.with(Kind::Value(value)), step)
            }
            Source::Pointer(Base::New(_), step) => Input::Flow(node.with(Kind::New(inst)), step),
            Source::Pointer(Base::Variadic, _) => within(Object::Variadic(node.function)),
            Source::Pointer(Base::Library, _) => within(Object::Library),
            Source::Pointer(Base::Unknown, _) => within(Object::Unknown),
            Source::Contents(place @ Place { step, size, .. }) => {
                Input::Watch(address(node, inst, place), Trigger::Load { inst, step, size })
            }
        }
    }

    /// C-CALL
    fn parameter(&mut self, node: Node, index: usize, inputs: &mut Vec<Input>) {
        let (graph, function) = (self.graph, node.function);
        if graph.andersen.escaped_functions[function] || graph.main == Some(function) {
            inputs.extend(targets(&[Location::UNKNOWN]));
        }
        for &site in &graph.memory.call_graph.callers[function] {
            if let Op::Call(call) = graph.op(site)
                && let Some(&argument) = call.args.get(index)
            {
                inputs.extend(self.passed_in(node, site, Kind::Value(argument)));
            }
        }
    }

    /// The input from something of the caller's, unless the node's context rules that call out.
    fn passed_in(&mut self, node: Node, call: Site, kind: Kind) -> Option<Input> {
        let context = self.contexts.leave(node.context, call, node.function)?;
        let from = Node { context, function: call.function, kind };
        Some(self.if_it_calls(context, call, Some(node.function), from))
    }

    /// C-RET
    fn result(&mut self, node: Node, call: Site, inputs: &mut Vec<Input>) {
        for &callee in self.graph.andersen.callees(call) {
            inputs.push(match defined(callee) {
                Some(callee) => self.passed_back(node, call, callee, Kind::Result),
                None => {
                    self.if_it_calls(node.context, call, None, node.with(Kind::Foreign(call.value)))
                }
            });
        }
    }

    fn passed_back(&mut self, node: Node, call: Site, callee: FuncId, kind: Kind) -> Input {
        let context = self.contexts.enter(node.context, call, callee);
        self.if_it_calls(node.context, call, Some(callee), Node { context, function: callee, kind })
    }

    /// `context` is the caller's.
    fn if_it_calls(
        &self,
        context: Context,
        call: Site,
        callee: Option<FuncId>,
        from: Node,
    ) -> Input {
        match self.graph.op(call) {
            Op::Call(it)
                if self.graph.module.functions[call.function].as_symbol(it.callee).is_none() =>
            {
                let pointer =
                    Node { context, function: call.function, kind: Kind::Value(it.callee) };
                Input::Watch(pointer, Trigger::Call { call, callee, from })
            }
            _ => copy(from),
        }
    }

    fn memory(&mut self, node: Node, version: Version, cell: CellId, inputs: &mut Vec<Input>) {
        let graph = self.graph;
        let data = &graph.memory.ssa[node.function].versions[version];
        let (region, at) = (data.region, |version| Kind::Memory(version, cell));
        match data.origin {
            Origin::Phi { inputs: ref versions, .. } => {
                inputs.extend(versions.iter().map(|&(_, from)| copy(node.with(at(from)))));
            }
            // A slot of the function's own starts with nothing.
            Origin::Entry
                if mod_ref::find(&graph.memory.mod_ref.functions[node.function], region)
                    .is_none() => {}
            Origin::Entry => {
                let callers = &graph.memory.call_graph.callers[node.function];
                if callers.is_empty() || graph.main == Some(node.function) {
                    let (Cell { object, extent, .. }, _) = self.cells[cell];
                    inputs.extend(targets(&graph.initial_contents(object, extent)));
                }
                for &call in callers {
                    let actual = graph.version_before(call, region);
                    inputs.extend(actual.and_then(|actual| self.passed_in(node, call, at(actual))));
                }
            }
            Origin::Chi { inst, old } => {
                let site = node.site(inst);
                self.stores(node, inst, cell, inputs);
                if !matches!(graph.op(site), Op::Call(_)) {
                    inputs.push(self.update(node, site, cell, old));
                }
                for callee in graph.andersen.callees(site).iter().copied().map(defined) {
                    match callee.and_then(|it| Some((it, graph.outputs(site, it, region)?))) {
                        Some((callee, outputs)) => inputs
                            .extend(outputs.map(|it| self.passed_back(node, site, callee, at(it)))),
                        None => inputs.push(self.if_it_calls(
                            node.context,
                            site,
                            callee,
                            node.with(at(old)),
                        )),
                    }
                }
            }
        }
    }

    fn stores(&self, node: Node, inst: Value, cell: CellId, inputs: &mut Vec<Input>) {
        for (number, statement) in self.graph.statements(node.site(inst)).into_iter().enumerate() {
            let Statement::Store(place @ Place { base, step, size }, source) = statement else {
                continue;
            };
            let from = match source {
                Source::Pointer(Base::Value(value), _)
                    if self.graph.andersen.of(node.function, value).is_empty() =>
                {
                    continue;
                }
                Source::Pointer(Base::Value(value), Step::NONE) => Kind::Value(value),
                _ => Kind::Stored(inst, number as u32),
            };
            let may_hit = match base {
                Base::Value(pointer) => (self.locations_in(node.site(pointer), cell))
                    .any(|location| self.hits(location.into(), step, size, cell)),
                _ => true,
            };
            if may_hit {
                let trigger = Trigger::Store { cell, step, size, from };
                inputs.push(Input::Watch(address(node, inst, place), trigger));
            }
        }
    }

    /// What Andersen has for the pointer in the cell's object.
    fn locations_in(
        &self,
        pointer: Site,
        cell: CellId,
    ) -> impl Iterator<Item = Location> + use<'a> {
        let all = self.graph.andersen.of(pointer.function, pointer.value);
        all[in_object(all, self.cells[cell].0.object)].iter().copied()
    }

    /// The pointer is asked for only where the answer could make the update strong.
    fn update(&mut self, node: Node, store: Site, cell: CellId, old: Version) -> Input {
        let context = self.cells[cell].0.context;
        if let Some((pointer, size)) = self.graph.overwrites(store)
            && (self.locations_in(node.site(pointer), cell))
                .any(|location| self.kills(node, old, Target { location, context }, size, cell))
        {
            return Input::Watch(
                node.with(Kind::Value(pointer)),
                Trigger::Update { cell, old, size },
            );
        }
        copy(node.with(Kind::Memory(old, cell)))
    }

    fn hits(&self, target: Target, step: Step, size: u64, cell: CellId) -> bool {
        let (Cell { object, context, extent }, _) = self.cells[cell];
        target.location.object == object
            && extent.overlaps(Extent { offsets: target.location.offsets.after(step), size })
            && self.contexts.overlap(context, target.context)
    }

    /// Whether a store at `target` overwrites the one place that the cell stands for.
    fn kills(&mut self, node: Node, old: Version, target: Target, size: u64, cell: CellId) -> bool {
        let (Cell { object, context, extent }, _) = self.cells[cell];
        let Graph { andersen, memory, .. } = self.graph;
        let written = Extent { offsets: target.location.offsets, size };
        if !written.covers(extent, andersen.objects[object].size) {
            return false;
        }
        if memory.mod_ref.concrete[memory.ssa[node.function].versions[old].region] {
            return target.location.object == object;
        }
        // The clones of a wrapper differ in nothing that the contexts do not tell.
        match [object, target.location.object].map(|it| andersen.objects[it].object) {
            [Object::Allocated { site, .. }, Object::Allocated { site: other, .. }] => {
                self.contexts.sensitivity == Sensitivity::Context
                    && site == other
                    && self.contexts.overlap(context, target.context)
                    && self.contexts.runs_once(context, site)
                    && self.contexts.runs_once(target.context, site)
            }
            _ => false,
        }
    }

    /// The object outside which no target sets the trigger off.
    pub fn only_object(&self, trigger: Trigger) -> Option<ObjectId> {
        if let Trigger::Store { cell, .. } = trigger {
            Some(self.cells[cell].0.object)
        } else {
            None
        }
    }

    /// The inputs that `node` gets because a pointer that it watches has `target`.
    pub fn fire(&mut self, node: Node, trigger: Trigger, target: Target, inputs: &mut Vec<Input>) {
        match trigger {
            Trigger::Load { inst, step, size } => self.load(node, inst, target, step, size, inputs),
            Trigger::Store { cell, step, size, from } => {
                inputs.extend(self.hits(target, step, size, cell).then(|| copy(node.with(from))));
            }
            Trigger::Update { cell, old, size } => {
                let is_weak = !self.kills(node, old, target, size, cell);
                inputs.extend(is_weak.then(|| copy(node.with(Kind::Memory(old, cell)))));
            }
            Trigger::Call { call, callee, from } => {
                inputs.extend(self.runs(call, target.location.object, callee).then(|| copy(from)));
            }
        }
    }

    fn load(
        &mut self,
        node: Node,
        inst: Value,
        at: Target,
        step: Step,
        size: u64,
        inputs: &mut Vec<Input>,
    ) {
        let Target { location: Location { object, offsets }, context } = at;
        let extent = match offsets.after(step) {
            Offsets::ANY => Extent::WHOLE,
            offsets => Extent { offsets, size },
        };
        let cell = self.cell(Cell { object, context, extent });
        let contents = &self.bounds[self.cells[cell].1];
        if contents.is_empty() {
            return;
        }
        match self.graph.versions_read(node.site(inst), object, extent) {
            Some(read) => {
                inputs.extend(read.iter().map(|&it| copy(node.with(Kind::Memory(it, cell)))))
            }
            None => inputs.extend(targets(contents)),
        }
    }

    fn cell(&mut self, cell: Cell) -> CellId {
        *self.cell_ids.entry(cell).or_insert_with(|| {
            let contents = self.graph.andersen.contents(cell.object, cell.extent);
            self.cells.push((cell, self.bounds.push(contents.into())))
        })
    }

    /// Whether the call runs `callee` when it jumps to `object`.
    fn runs(&self, call: Site, object: ObjectId, callee: Option<FuncId>) -> bool {
        let Graph { module, andersen, .. } = self.graph;
        let bound = match andersen.objects[object].object {
            Object::Global(symbol) => module.function_of(symbol),
            _ => None,
        };
        // Andersen leaves a function that has escaped to `unknown`, if the pointer has that too.
        let bound = bound.filter(|&it| andersen.callees(call).contains(&Callee::Defined(it)));
        bound == callee
            || object == UNKNOWN && callee.is_some_and(|it| andersen.escaped_functions[it])
    }
}

/// The indices of the part of a sorted set that lies in one object.
pub fn in_object(set: &[Location], object: ObjectId) -> Range<usize> {
    let start = set.partition_point(|at| at.object < object);
    start..start + set[start..].iter().take_while(|at| at.object == object).count()
}

fn copy(from: Node) -> Input {
    Input::Flow(from, Step::NONE)
}

fn targets(locations: &[Location]) -> impl Iterator<Item = Input> {
    locations.iter().map(|&location| Input::Target(location.into()))
}

fn defined(callee: Callee) -> Option<FuncId> {
    if let Callee::Defined(function) = callee { Some(function) } else { None }
}

fn address(node: Node, inst: Value, place: Place) -> Node {
    node.with(match place.base {
        Base::Value(pointer) => Kind::Value(pointer),
        Base::New(_) => Kind::New(inst),
        Base::Variadic | Base::Library | Base::Unknown => unreachable!("no statement accesses it"),
    })
}
