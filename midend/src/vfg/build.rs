//! Builds the value-flow graph from the module and its memory SSA.

use super::updates::{self, Update};
use super::{Adjacency, Edge, EdgeId, Flow, Kind, Node, Point, UNDEFINED, Vfg};
use crate::borders::has_neighbours;
use crate::memory::effects::{Action, Source};
use crate::memory::mod_ref::{self, ModRef, Passed};
use crate::memory::regions::{Access, ESCAPED, Footprint, Region, Regions};
use crate::memory::ssa::{Annotations, MemorySsa, Origin, Version};
use crate::points_to::{Callee, PointsTo, Site};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::{Call, FuncId, Function, Module, Op, Param, Terminator, Type, UnaryOp, Value};

#[derive(Clone, Copy)]
pub struct Inputs<'a> {
    pub module: &'a Module,
    pub points_to: &'a PointsTo,
    pub regions: &'a Regions,
    pub mod_ref: &'a ModRef,
    pub ssa: &'a MemorySsa,
}

struct Builder<'a> {
    inputs: Inputs<'a>,
    kinds: IndexVec<Node, Kind>,
    edges: IndexVec<EdgeId, Edge>,
    values: IndexVec<FuncId, IndexVec<Value, Option<Node>>>,
    others: FxHashMap<Kind, Node>,
    /// The node of each function's first version. The others follow it.
    first_versions: IndexVec<FuncId, Node>,
    /// A function of another module may fall off its end.
    has_neighbours: bool,
    /// The parameters that each function uses.
    params: IndexVec<FuncId, Vec<(usize, Value)>>,
    keeps_checked: bool,
}

/// Leaves out the flows through parameters and results that are checked, and so always defined.
pub fn build(inputs: Inputs) -> Vfg {
    build_with(inputs, false)
}

pub fn build_for_all_values(inputs: Inputs) -> Vfg {
    build_with(inputs, true)
}

fn build_with(inputs: Inputs, keeps_checked: bool) -> Vfg {
    let functions = &inputs.module.functions;
    let mut builder = Builder {
        inputs,
        kinds: index_vec![Kind::Undefined],
        edges: IndexVec::new(),
        values: functions.iter().map(|body| index_vec![None; body.insts.len()]).collect(),
        others: FxHashMap::default(),
        first_versions: IndexVec::new(),
        has_neighbours: has_neighbours(inputs.module),
        params: functions.iter().map(|body| params(body, keeps_checked)).collect(),
        keeps_checked,
    };
    for (function, ssa) in inputs.ssa.iter_enumerated() {
        builder.first_versions.push(builder.kinds.next_idx());
        builder.kinds.extend(ssa.versions.iter_enumerated().map(|(version, data)| {
            let is_chi = matches!(data.origin, Origin::Chi { .. });
            let update = is_chi.then(|| updates::classify(&inputs, ssa, function, version));
            Kind::Version(function, version, update.map(|it| it.unwrap_or(Update::Weak)))
        }));
    }
    let escaped = builder.node(Kind::Flat(ESCAPED));
    builder.edge(UNDEFINED, escaped, Flow::Global);
    for function in functions.indices() {
        builder.function(function);
    }
    let Builder { kinds, edges, values, others, first_versions, .. } = builder;
    let outgoing = Adjacency::new(kinds.len(), &edges, |edge| edge.from);
    let incoming = Adjacency::new(kinds.len(), &edges, |edge| edge.to);
    Vfg { kinds, edges, values, others, first_versions, outgoing, incoming }
}

/// A parameter that callers have checked is defined, so nothing flows into it.
fn params(body: &Function, keeps_checked: bool) -> Vec<(usize, Value)> {
    let insts = body.insts.iter_enumerated();
    let insts = insts.filter(|_| keeps_checked || body.attributes.unchecked_params);
    insts
        .filter_map(|(value, inst)| match inst.op {
            Op::Param(index) => Some((index as usize, value)),
            _ => None,
        })
        .filter(|&(index, _)| {
            keeps_checked || matches!(body.signature.params.get(index), Some(Param::Scalar(..)))
        })
        .collect()
}

impl<'a> Builder<'a> {
    fn node(&mut self, kind: Kind) -> Node {
        let kinds = &mut self.kinds;
        match kind {
            Kind::Value(site) => {
                *self.values[site.function][site.value].get_or_insert_with(|| kinds.push(kind))
            }
            _ => *self.others.entry(kind).or_insert_with(|| kinds.push(kind)),
        }
    }

    fn version(&self, function: FuncId, version: Version) -> Node {
        self.first_versions[function] + version.index()
    }

    fn edge(&mut self, from: Node, to: Node, flow: Flow) {
        self.edges.push(Edge { from, to, flow });
    }

    fn edge_from_value(&mut self, function: FuncId, value: Value, to: Node, flow: Flow) {
        let op = self.inputs.module.functions[function].op(value);
        if !matches!(op, Op::Const(_) | Op::Symbol(_) | Op::Slot(_)) {
            let from = self.node(Kind::Value(Site { function, value }));
            self.edge(from, to, flow);
        }
    }

    fn has_result(&self, function: FuncId) -> bool {
        self.keeps_checked || self.inputs.module.functions[function].attributes.unchecked_result
    }

    fn function(&mut self, function: FuncId) {
        let body = &self.inputs.module.functions[function];
        for (block, data) in body.blocks.iter_enumerated() {
            for &value in &data.insts {
                self.instruction(Site { function, value });
            }
            if let Terminator::Return(Some(value)) = data.terminator
                && self.has_result(function)
            {
                let result = self.node(Kind::Result(function));
                self.edge_from_value(function, value, result, Flow::Local(Point::EndOf(block)));
            }
        }
        for (version, data) in self.inputs.ssa[function].versions.iter_enumerated() {
            let Origin::Phi { inputs, .. } = &data.origin else { continue };
            for &(block, input) in inputs {
                let (from, to) = (self.version(function, input), self.version(function, version));
                self.edge(from, to, Flow::Local(Point::EndOf(block)));
            }
        }
        if self.inputs.points_to.escaped_functions[function] {
            let params = self.params[function].clone().into_iter();
            for (_, value) in params.filter(|_| body.attributes.unchecked_params) {
                let param = self.node(Kind::Value(Site { function, value }));
                self.edge(UNDEFINED, param, Flow::Global);
            }
            if self.has_result(function) {
                let (from, to) =
                    (self.node(Kind::Result(function)), self.node(Kind::EscapedResults));
                self.edge(from, to, Flow::Global);
            }
        }
    }

    fn instruction(&mut self, site: Site) {
        let Site { function, value } = site;
        let body = &self.inputs.module.functions[function];
        let op = body.op(value);
        if body.ty(value) != Type::Void || matches!(op, Op::Check { .. }) {
            let node = self.node(Kind::Value(site));
            match op {
                Op::Undef => self.edge(UNDEFINED, node, Flow::Global),
                Op::Unary(UnaryOp::Freeze, _) => {}
                Op::Phi(inputs) => inputs.iter().for_each(|&(block, input)| {
                    self.edge_from_value(function, input, node, Flow::Local(Point::EndOf(block)));
                }),
                _ if op.is_arithmetic() || matches!(op, Op::Check { .. }) => {
                    op.for_each_operand(|operand| {
                        self.edge_from_value(
                            function,
                            operand,
                            node,
                            Flow::Local(Point::Before(value)),
                        );
                    })
                }
                _ => {}
            }
        }
        if op.has_effect() || matches!(op, Op::Load { .. }) {
            self.memory(site);
        }
        if let Op::Call(call) = op {
            self.call(site, call);
        }
    }

    fn annotations(&self, site: Site) -> &'a Annotations {
        const NONE: &Annotations = &Annotations { mus: Vec::new(), chis: Vec::new() };
        self.inputs.ssa[site.function].annotations.get(&site.value).unwrap_or(NONE)
    }

    /// The version of `region` in a list that is sorted by region.
    fn find(&self, function: FuncId, versions: &[Version], region: Region) -> Option<Node> {
        let ssa = &self.inputs.ssa[function];
        let position =
            versions.binary_search_by_key(&region, |&version| ssa.versions[version].region);
        position.ok().map(|position| self.version(function, versions[position]))
    }

    fn memory(&mut self, site: Site) {
        let here = Flow::Local(Point::Before(site.value));
        for (number, access) in self.inputs.regions.accesses_of(site).iter().enumerate() {
            let Some(source) = access.effect.action.source() else {
                let is_block = matches!(self.op(site), Op::Copy { .. } | Op::Call(_));
                let reader =
                    self.node(if is_block { Kind::Contents(site) } else { Kind::Value(site) });
                self.connect(site, access, reader);
                continue;
            };
            let written = self.node(Kind::Written(site, number as u32));
            match source {
                Source::Defined => {}
                Source::Undefined => self.edge(UNDEFINED, written, Flow::Global),
                Source::Value(value) => self.edge_from_value(site.function, value, written, here),
                Source::Contents => {
                    let contents = self.node(Kind::Contents(site));
                    self.edge(contents, written, here);
                }
            }
            self.connect(site, access, written);
        }
        for &chi in &self.annotations(site).chis {
            let data = &self.inputs.ssa[site.function].versions[chi];
            let node = self.version(site.function, chi);
            let older = match (self.kinds[node], &data.origin) {
                (Kind::Version(.., Some(Update::SemiStrong(before))), _) => before,
                (Kind::Version(.., Some(Update::Weak)), &Origin::Chi { old, .. })
                    if !self.passes_through_callees(site, data.region) =>
                {
                    old
                }
                _ => continue,
            };
            self.edge(self.version(site.function, older), node, here);
        }
    }

    fn op(&self, site: Site) -> &'a Op {
        self.inputs.module.functions[site.function].op(site.value)
    }

    /// Joins `node` to the regions that the access reads or writes.
    fn connect(&mut self, site: Site, access: &Access, node: Node) {
        let is_read = access.effect.action == Action::Read;
        let here = Flow::Local(Point::Before(site.value));
        let Annotations { mus, chis } = self.annotations(site);
        let versions = if is_read { mus } else { chis };
        for &region in self.inputs.regions.touched(access).iter().filter(|_| !versions.is_empty()) {
            match self.find(site.function, versions, region) {
                Some(version) if is_read => self.edge(version, node, here),
                Some(version) => self.edge(node, version, here),
                None => {}
            }
        }
        match self.hub(access.footprint, is_read) {
            Some(hub) if is_read => self.edge(hub, node, Flow::Global),
            Some(hub) => self.edge(node, hub, Flow::Global),
            None => {}
        }
    }

    /// The node that stands for the flat regions of a footprint, if it has any.
    fn hub(&mut self, footprint: Footprint, is_read: bool) -> Option<Node> {
        let kind = if is_read { Kind::Gather(footprint) } else { Kind::Scatter(footprint) };
        if let Some(&hub) = self.others.get(&kind) {
            return Some(hub);
        }
        let Inputs { regions, mod_ref, .. } = self.inputs;
        let all = regions.footprints[footprint].regions.iter();
        let flat = all.filter(|&&region| !mod_ref.versioned[region]);
        let flat: Vec<Node> = flat.map(|&region| self.node(Kind::Flat(region))).collect();
        if flat.len() < 2 {
            return flat.first().copied();
        }
        let hub = self.node(kind);
        for region in flat {
            let (from, to) = if is_read { (region, hub) } else { (hub, region) };
            self.edge(from, to, Flow::Global);
        }
        Some(hub)
    }

    /// Whether every callee takes the region in and gives it back, so that no edge need go past.
    fn passes_through_callees(&self, site: Site, region: Region) -> bool {
        let Inputs { points_to, mod_ref, .. } = self.inputs;
        let outputs = |list: &[Passed]| mod_ref::find(list, region).is_some_and(Passed::is_output);
        mod_ref.calls.get(&site).is_some_and(|list| outputs(list))
            && points_to.callees(site).iter().all(|callee| match *callee {
                Callee::Defined(callee) => outputs(&mod_ref.functions[callee]),
                Callee::Libc(_) | Callee::Unknown => false,
            })
    }

    fn call(&mut self, site: Site, call: &Call) {
        let caller = &self.inputs.module.functions[site.function];
        let result = self.values[site.function][site.value];
        for &callee in self.inputs.points_to.callees(site) {
            match (callee, result) {
                (Callee::Defined(callee), _) => self.call_defined(site, call, callee),
                (Callee::Unknown, Some(result))
                    if caller.attributes.unchecked_params || self.has_neighbours =>
                {
                    self.edge(UNDEFINED, result, Flow::Global);
                }
                (Callee::Unknown, Some(result)) => {
                    let results = self.node(Kind::EscapedResults);
                    self.edge(results, result, Flow::Global);
                }
                _ => {}
            }
        }
    }

    fn call_defined(&mut self, site: Site, call: &Call, callee: FuncId) {
        for index in 0..self.params[callee].len() {
            let (position, value) = self.params[callee][index];
            if let Some(&arg) = call.args.get(position) {
                let param = self.node(Kind::Value(Site { function: callee, value }));
                self.edge_from_value(site.function, arg, param, Flow::Call(site));
            }
        }
        if let Some(to) = self.values[site.function][site.value]
            && self.has_result(callee)
        {
            let result = self.node(Kind::Result(callee));
            self.edge(result, to, Flow::Return(site));
        }

        let (ssa, Annotations { mus, chis }) = (&self.inputs.ssa[callee], self.annotations(site));
        for &passed @ Passed { region, .. } in
            self.inputs.mod_ref.calls.get(&site).into_iter().flatten()
        {
            if mod_ref::find(&self.inputs.mod_ref.functions[callee], region).is_none() {
                continue;
            }
            if let Some(actual) = self.find(site.function, mus, region) {
                self.edge(actual, self.version(callee, ssa.entries[&region]), Flow::Call(site));
            }
            let Some(chi) = self.find(site.function, chis, region).filter(|_| passed.is_output())
            else {
                continue;
            };
            for (_, outputs) in &ssa.outputs {
                if let Some(output) = self.find(callee, outputs, region) {
                    self.edge(output, chi, Flow::Return(site));
                }
            }
        }
    }
}
