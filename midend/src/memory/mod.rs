//! Address-taken variables: what each instruction does to memory, and memory SSA (section 3.1).
//!
//! `effects` lists each instruction's reads and writes, `regions` cuts memory into the variables
//! that they touch, `mod_ref` carries those through calls, and `ssa` gives them versions.

pub mod effects;
pub mod mod_ref;
pub mod regions;
pub mod ssa;

use crate::Partition;
use crate::call_graph::{self, CallGraph};
use crate::points_to::PointsTo;
use crate::vfg::Inputs;
use mod_ref::ModRef;
use regions::{RegionData, Regions};
use ssa::MemorySsa;
use usher_ir::Module;

/// Memory SSA with the tables that it rests on, for the clients other than guidance.
pub struct Memory {
    pub call_graph: CallGraph,
    pub regions: Regions,
    pub mod_ref: ModRef,
    pub ssa: MemorySsa,
}

impl Memory {
    /// Every region that can have versions has them.
    pub fn of_everything(module: &Module, points_to: &PointsTo, partition: Partition) -> Memory {
        Memory::of(module, points_to, partition, |_| true)
    }

    pub fn of(
        module: &Module,
        points_to: &PointsTo,
        partition: Partition,
        wanted: impl Fn(&RegionData) -> bool,
    ) -> Memory {
        let call_graph = call_graph::build(module, points_to);
        let regions = regions::build(module, points_to, partition);
        let is_wanted = |region: regions::Region| wanted(&regions.regions[region]);
        let mod_ref = mod_ref::analyze(module, points_to, &call_graph, &regions, is_wanted);
        let ssa = ssa::build(module, &regions, &mod_ref);
        Memory { call_graph, regions, mod_ref, ssa }
    }

    /// What the value-flow graph is built from.
    pub fn inputs<'a>(&'a self, module: &'a Module, points_to: &'a PointsTo) -> Inputs<'a> {
        Inputs { module, points_to, regions: &self.regions, mod_ref: &self.mod_ref, ssa: &self.ssa }
    }
}
