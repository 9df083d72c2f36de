//! Names for the nodes of the value-flow graph. Versions count from 1 in each function, in the
//! order of the text, as in the paper's figures.

use crate::analysis::ValueFlow;
use crate::memory::regions::Region;
use crate::memory::ssa::{FunctionSsa, Version};
use crate::points_to::{Location, Site, UNKNOWN};
use crate::vfg::{Kind, Node};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::text::Names;
use usher_ir::{FuncId, Function, Module, Op};

pub struct NodeNames<'a> {
    pub module: &'a Module,
    pub flow: &'a ValueFlow,
    pub values: IndexVec<FuncId, Names<'a>>,
    numbers: IndexVec<FuncId, IndexVec<Version, u32>>,
}

impl<'a> NodeNames<'a> {
    pub fn new(module: &'a Module, flow: &'a ValueFlow) -> NodeNames<'a> {
        let values = module.functions.iter().map(|body| Names::new(module, body)).collect();
        let numbers = module.functions.iter().zip(&flow.ssa).map(|(body, ssa)| number(body, ssa));
        NodeNames { module, flow, values, numbers: numbers.collect() }
    }

    pub fn region(&self, region: Region) -> String {
        self.flow.regions.name(self.module, &self.flow.points_to, region)
    }

    pub fn location(&self, at: &Location) -> String {
        let object = self.flow.points_to.name(self.module, at.object);
        if at.object == UNKNOWN { object } else { format!("{object}{}", at.offsets) }
    }

    pub fn version(&self, function: FuncId, version: Version) -> String {
        let region = self.region(self.flow.ssa[function].versions[version].region);
        let separator = if region.ends_with(|last: char| last.is_alphabetic()) { "" } else { "_" };
        format!("{region}{separator}{}", self.numbers[function][version])
    }

    fn at(&self, what: &str, site: Site) -> String {
        format!("{what}@{}", self.module.functions[site.function].insts[site.value].loc.span.line)
    }

    pub fn node(&self, node: Node) -> String {
        match self.flow.graph.kinds[node] {
            Kind::Undefined => "F".into(),
            Kind::Value(site) => match *self.module.functions[site.function].op(site.value) {
                Op::Check { value, .. } => {
                    self.at(&format!("check({})", self.values[site.function].value(value)), site)
                }
                _ => self.values[site.function].value(site.value),
            },
            Kind::Contents(site) => self.at("read", site),
            Kind::Written(site, _) => self.at("written", site),
            Kind::Result(_) => "ret".into(),
            Kind::EscapedResults => "results of escaped functions".into(),
            Kind::Version(function, version, _) => self.version(function, version),
            Kind::Flat(region) => self.region(region),
            Kind::Gather(footprint) => format!("gather.{}", footprint.index()),
            Kind::Scatter(footprint) => format!("scatter.{}", footprint.index()),
        }
    }
}

fn number(body: &Function, ssa: &FunctionSsa) -> IndexVec<Version, u32> {
    let in_blocks = body.blocks.iter_enumerated().flat_map(|(block, data)| {
        let chis =
            data.insts.iter().filter_map(|inst| ssa.annotations.get(inst)).flat_map(|it| &it.chis);
        ssa.phis.get(&block).into_iter().flatten().chain(chis)
    });
    let mut numbers = index_vec![0; ssa.versions.len()];
    let mut counts: FxHashMap<Region, u32> = FxHashMap::default();
    for &version in ssa.entries.values().chain(in_blocks) {
        let count = counts.entry(ssa.versions[version].region).or_default();
        *count += 1;
        numbers[version] = *count;
    }
    numbers
}
