//! The value-flow graph in; out, the same nodes with their lines, and the flows that matter to a
//! reader though they carry no undefined value: constants, initial values, and what libc computes.

use super::Direction;
use super::shared::Hub;
use crate::memory::effects::{Action, Source, Target};
use crate::memory::regions::ESCAPED;
use crate::points_to::{Callee, Object, Site};
use crate::vfg::{Edge, Flow, Inputs, Kind, Node, Point, UNDEFINED, Vfg};
use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use usher_abi::libc::Effect;
use usher_ir::cfg::Cfg;
use usher_ir::{Block, Call, Definition, FuncId, Op, Span, Terminator, Value};

/// A global's definition is in no function.
pub type Place = (Option<FuncId>, Span);

pub struct Chart<'a> {
    pub(super) inputs: Inputs<'a>,
    pub(super) graph: &'a Vfg,
    pub(super) is_probe: &'a dyn Fn(Site) -> bool,
    /// The graph's nodes come first.
    places: IndexVec<Node, Option<Place>>,
    pub edges: Vec<Edge>,
    params: FxHashMap<(FuncId, usize), Node>,
    pub(super) hubs: FxHashMap<Hub, Node>,
}

impl<'a> Chart<'a> {
    pub fn new(inputs: Inputs<'a>, graph: &'a Vfg, is_probe: &'a dyn Fn(Site) -> bool) -> Self {
        let (places, edges, hubs) = Default::default();
        let param = |(node, kind): (Node, &Kind)| match *kind {
            Kind::Value(Site { function, value }) => {
                match inputs.module.functions[function].op(value) {
                    Op::Param(position) => Some(((function, *position as usize), node)),
                    _ => None,
                }
            }
            _ => None,
        };
        let params = graph.kinds.iter_enumerated().filter_map(param).collect();
        let mut chart = Chart { inputs, graph, is_probe, places, edges, params, hubs };
        let place = |kind: &Kind| match *kind {
            Kind::Value(site) | Kind::Contents(site) | Kind::Written(site, _) => chart.place(site),
            _ => None,
        };
        chart.places = graph.kinds.iter().map(place).collect();
        chart.edges = graph.edges.iter().filter(|edge| chart.keeps(edge)).copied().collect();
        for (function, body) in inputs.module.functions.iter_enumerated() {
            let cfg = Cfg::new(body);
            for &block in &cfg.order {
                for &value in &body.blocks[block].insts {
                    chart.instruction(Site { function, value }, &cfg, block);
                }
                chart.terminator(function, block);
            }
        }
        chart.initial_values();
        chart
    }

    pub fn nodes(&self) -> usize {
        self.places.len()
    }

    fn place(&self, site: Site) -> Option<Place> {
        let body = &self.inputs.module.functions[site.function];
        let span = match body.op(site.value) {
            Op::Param(_) => body.span,
            _ => body.insts[site.value].loc.span,
        };
        (!(self.is_probe)(site)).then_some((Some(site.function), span))
    }

    /// Arguments, results and escaped memory get finer edges here than the graph has.
    fn keeps(&self, edge: &Edge) -> bool {
        let is_coarse = |kind| matches!(kind, Kind::Flat(ESCAPED) | Kind::EscapedResults);
        match (self.graph.kinds[edge.from], self.graph.kinds[edge.to]) {
            (from, to) if edge.from == UNDEFINED || is_coarse(from) || is_coarse(to) => false,
            (Kind::Written(site, number), _) => !self.is_freeing(site, number as usize),
            (Kind::Value(_), Kind::Result(_)) => false,
            (Kind::Value(_), _) => !matches!(edge.flow, Flow::Call(_)),
            _ => true,
        }
    }

    /// To free memory is to give it no value that a program may read.
    pub(super) fn is_freeing(&self, site: Site, access: usize) -> bool {
        let effect = self.inputs.regions.accesses_of(site)[access].effect;
        effect.action == Action::MayWrite(Source::Undefined) && effect.target != Target::New
    }

    pub(super) fn add_node(&mut self, place: Option<Place>) -> Node {
        self.places.push(place)
    }

    pub(super) fn edge(&mut self, from: Option<Node>, to: Option<Node>, flow: Flow) {
        self.edges.extend(from.zip(to).map(|(from, to)| Edge { from, to, flow }));
    }

    fn value(&self, function: FuncId, value: Value) -> Option<Node> {
        self.graph.node(Kind::Value(Site { function, value }))
    }

    fn instruction(&mut self, site: Site, cfg: &Cfg, block: Block) {
        let body = &self.inputs.module.functions[site.function];
        let (own, here) = (self.value(site.function, site.value), before(site));
        self.share_accesses(site);
        match *body.op(site.value) {
            Op::Call(ref call) => self.call(site, call),
            Op::Phi(_) => self.choices(site, cfg, block),
            // What is looked up in a table is computed from the index.
            Op::Load { mut address, .. } => {
                while let Op::Field { base, .. } | Op::Index { base, .. } = *body.op(address) {
                    if let Op::Index { index, .. } = *body.op(address) {
                        self.edge(self.value(site.function, index), own, here);
                    }
                    address = base;
                }
            }
            Op::Atomic { .. } => self.edge(own, self.graph.node(Kind::Written(site, 1)), here),
            _ => {}
        }
    }

    /// The value of `a && b` or of `a ? b : c` is computed from `a`. The branches of such an
    /// expression are those that lead to its φ and stand inside its text.
    fn choices(&mut self, phi: Site, cfg: &Cfg, join: Block) {
        let body = &self.inputs.module.functions[phi.function];
        let span = body.insts[phi.value].loc.span;
        let (mut work, mut seen) = (vec![join], FxHashSet::default());
        while let Some(block) = work.pop().filter(|_| span.line > 0) {
            for &from in &cfg.predecessors[block] {
                let data = &body.blocks[from];
                let is_inside = data.loc.span.file == span.file
                    && (data.loc.span.line, data.loc.span.column) >= (span.line, span.column);
                if is_inside && cfg.position(from) < cfg.position(block) && seen.insert(from) {
                    let condition = data.terminator.operand();
                    let condition = condition.and_then(|it| self.value(phi.function, it));
                    self.edge(condition, self.value(phi.function, phi.value), before(phi));
                    work.push(from);
                }
            }
        }
    }

    fn terminator(&mut self, function: FuncId, block: Block) {
        let data = &self.inputs.module.functions[function].blocks[block];
        let Some(operand) = data.terminator.operand() else { return };
        let node = Some(self.add_node(Some((Some(function), data.loc.span))));
        let here = Flow::Local(Point::EndOf(block));
        self.edge(self.value(function, operand), node, here);
        if matches!(data.terminator, Terminator::Return(_)) {
            let result = self.result(function);
            self.edge(node, Some(result), here);
        }
    }

    fn result(&mut self, function: FuncId) -> Node {
        self.graph.node(Kind::Result(function)).unwrap_or_else(|| self.add_node(None))
    }

    fn call(&mut self, site: Site, call: &Call) {
        let callees = self.inputs.points_to.callees(site);
        if callees.is_empty() {
            self.call_outside(site, call, None);
        }
        for &callee in callees {
            match callee {
                Callee::Defined(callee) => self.call_defined(site, call, callee),
                Callee::Libc(summary) => self.call_outside(site, call, Some(summary.effects)),
                Callee::Unknown => self.call_outside(site, call, None),
            }
        }
    }

    /// Each argument has a node, so that a call is in a slice even if it passes a constant.
    fn call_defined(&mut self, site: Site, call: &Call, callee: FuncId) {
        let body = &self.inputs.module.functions[callee];
        let variadic = self.inputs.points_to.id(Object::Variadic(callee));
        for (position, &arg) in call.args.iter().enumerate() {
            let node = self.add_node(self.place(site));
            self.edge(self.value(site.function, arg), Some(node), before(site));
            if position < body.signature.params.len() {
                let param = self.params.get(&(callee, position)).copied();
                self.edge(Some(node), param, Flow::Call(site));
            } else if let Some(object) = variadic {
                self.share_object(node, object, false);
            }
        }
    }

    /// What a function of libc, or one with no `effects` that are known, gives and writes is taken
    /// to be computed from its arguments and from what it reads.
    fn call_outside(&mut self, site: Site, call: &Call, effects: Option<&[Effect]>) {
        let has = |test: fn(&Effect) -> bool| effects.is_some_and(|all| all.iter().any(test));
        let is_unknown = effects.is_none();
        let is_allocation = has(|it| matches!(it, Effect::Allocates { .. }));
        let (work, here) = (self.add_node(self.place(site)), before(site));
        let result = self.value(site.function, site.value);
        self.edge(self.graph.node(Kind::Contents(site)), Some(work), here);
        if !is_allocation {
            self.edge(Some(work), result, here);
        }
        let mut targets = Vec::new();
        for (number, access) in self.inputs.regions.accesses_of(site).iter().enumerate() {
            if access.effect.action.source() == Some(Source::Defined) {
                self.edge(Some(work), self.graph.node(Kind::Written(site, number as u32)), here);
            }
            if let Target::Around(pointer) = access.effect.target {
                targets.extend(access.effect.action.source().map(|_| pointer));
            }
        }
        for (position, &arg) in call.args.iter().enumerate() {
            // A new block is not computed from its size, but that of `realloc` is the old one.
            let to = match is_allocation {
                true if position == 0
                    && has(|it| matches!(it, Effect::Allocates { like: Some(0), .. })) =>
                {
                    result
                }
                true => None,
                false if targets.contains(&arg) => result,
                false => Some(work),
            };
            self.edge(self.value(site.function, arg), to, here);
            for at in self.inputs.points_to.of(site.function, arg).iter().filter(|_| is_unknown) {
                self.share_object(work, at.object, true);
                if !self.inputs.points_to.objects[at.object].read_only {
                    self.share_object(work, at.object, false);
                }
            }
        }
    }

    fn initial_values(&mut self) {
        let Inputs { module, points_to, regions, ssa, .. } = self.inputs;
        let mut nodes = FxHashMap::default();
        for (symbol, data) in module.symbols.iter_enumerated() {
            if let Definition::Data(data) = &data.definition
                && let Some(variable) = &data.variable
                && let Some(object) = points_to.id(Object::Global(symbol))
            {
                let node = self.add_node(Some((None, variable.span)));
                self.share_object(node, object, false);
                nodes.insert(object, node);
            }
        }
        let main = crate::borders::entry(module);
        let is_entry = |&it: &FuncId| main == Some(it) || points_to.escaped_functions[it];
        for (region, data) in regions.regions.iter_enumerated() {
            let flat = self.graph.node(Kind::Flat(region));
            self.edge(nodes.get(&data.object).copied(), flat, Flow::Global);
        }
        for function in module.functions.indices().filter(is_entry) {
            for (&region, &version) in &ssa[function].entries {
                let initial = nodes.get(&regions.regions[region].object).copied();
                self.edge(initial, Some(self.graph.version(function, version)), Flow::Global);
            }
        }
    }

    /// The nodes for what memory holds where a probe reads it.
    pub fn contents_at(&mut self, probe: Site) -> Vec<Node> {
        let graph = self.graph;
        let sources = |node| graph.incoming(node).map(|(_, edge)| edge.from);
        let start = self.add_node(None);
        for access in self.inputs.regions.accesses_of(probe) {
            self.share_access(probe, access, start, false);
        }
        let mut starts = vec![start];
        for node in graph.node(Kind::Value(probe)).into_iter().flat_map(sources) {
            match graph.kinds[node] {
                Kind::Gather(_) => starts.extend(sources(node)),
                _ => starts.push(node),
            }
        }
        starts
    }

    /// The places of some nodes, of the calls that lead down to them, and, going forward, of the
    /// instructions that use them without passing them on.
    pub fn places_of(&self, reached: &FixedBitSet, direction: Direction) -> Vec<Place> {
        let has = |node: Node| reached.contains(node.index());
        let own = reached.ones().filter_map(|node| self.places[Node::new(node)]);
        let mut places: Vec<Place> = own.collect();
        let shown: FxHashSet<FuncId> = places.iter().filter_map(|place| place.0).collect();
        for edge in &self.edges {
            let (call, inner) = match (direction, edge.flow) {
                (Direction::Forward, Flow::Call(call)) if has(edge.from) => (call, edge.to),
                (Direction::Backward, Flow::Return(call)) if has(edge.to) => (call, edge.from),
                _ => continue,
            };
            if let Some(Kind::Version(callee, ..)) = self.graph.kinds.get(inner)
                && shown.contains(callee)
            {
                places.extend(self.place(call));
            }
        }
        let functions = self.inputs.module.functions.iter_enumerated();
        for (function, body) in functions.filter(|_| direction == Direction::Forward) {
            for value in body.placed().filter(|&it| !matches!(body.op(it), Op::Phi(_))) {
                body.op(value).for_each_operand(|operand| {
                    if self.value(function, operand).is_some_and(has) {
                        places.extend(self.place(Site { function, value }));
                    }
                });
            }
        }
        places
    }
}

fn before(site: Site) -> Flow {
    Flow::Local(Point::Before(site.value))
}
