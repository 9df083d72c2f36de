//! Memory SSA (Figures 4 and 5): a µ at each read of a region, a χ at each write, and φs at joins.
//!
//! Each function is put in SSA form by itself, and only for the regions that have versions.

use super::effects::Action;
use super::mod_ref::ModRef;
use super::regions::{Region, Regions};
use crate::points_to::Site;
use index_vec::IndexVec;
use rayon::prelude::*;
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use usher_ir::cfg::{Cfg, Dominators, Visit};
use usher_ir::{Block, FuncId, Function, Module, Terminator, Value};

index_vec::define_index_type! {
    /// One version of one region, in one function.
    pub struct Version = u32;
}

pub struct VersionData {
    pub region: Region,
    pub origin: Origin,
}

pub enum Origin {
    /// A virtual formal parameter, or a slot of the function's own.
    Entry,
    Phi {
        block: Block,
        inputs: Vec<(Block, Version)>,
    },
    Chi {
        inst: Value,
        old: Version,
    },
}

/// The versions that one instruction reads, and those that it defines. Both are sorted by region.
#[derive(Default)]
pub struct Annotations {
    pub mus: Vec<Version>,
    pub chis: Vec<Version>,
}

#[derive(Default)]
pub struct FunctionSsa {
    pub versions: IndexVec<Version, VersionData>,
    pub entries: FxHashMap<Region, Version>,
    pub phis: FxHashMap<Block, Vec<Version>>,
    pub annotations: FxHashMap<Value, Annotations>,
    /// The virtual output parameters of each `ret`.
    pub outputs: Vec<(Block, Vec<Version>)>,
}

pub type MemorySsa = IndexVec<FuncId, FunctionSsa>;

pub fn build(module: &Module, regions: &Regions, mod_ref: &ModRef) -> MemorySsa {
    let functions = module.functions.raw.par_iter().enumerate();
    let built = functions.map(|(id, body)| build_function(FuncId::new(id), body, regions, mod_ref));
    IndexVec::from_vec(built.collect())
}

/// The regions that an instruction reads and writes, sorted.
#[derive(Default)]
struct Touched {
    reads: Vec<Region>,
    writes: Vec<Region>,
}

fn touched(site: Site, regions: &Regions, mod_ref: &ModRef) -> Option<Touched> {
    let mut touched = Touched::default();
    for access in regions.accesses_of(site) {
        let is_read = access.effect.action == Action::Read;
        let list = if is_read { &mut touched.reads } else { &mut touched.writes };
        list.extend(regions.touched(access).iter().filter(|&&region| mod_ref.versioned[region]));
    }
    for passed in mod_ref.calls.get(&site).into_iter().flatten() {
        touched.reads.push(passed.region);
        touched.writes.extend(passed.is_output().then_some(passed.region));
    }
    for list in [&mut touched.reads, &mut touched.writes] {
        list.sort_unstable();
        list.dedup();
    }
    (!touched.reads.is_empty() || !touched.writes.is_empty()).then_some(touched)
}

fn build_function(
    function: FuncId,
    body: &Function,
    regions: &Regions,
    mod_ref: &ModRef,
) -> FunctionSsa {
    let mut ssa = FunctionSsa::default();
    let mut touches: FxHashMap<Value, Touched> = FxHashMap::default();
    let mut written_in: BTreeMap<Region, Vec<Block>> = BTreeMap::new();
    for (block, data) in body.blocks.iter_enumerated() {
        for &value in &data.insts {
            let Some(touched) = touched(Site { function, value }, regions, mod_ref) else {
                continue;
            };
            touched.reads.iter().for_each(|&region| _ = written_in.entry(region).or_default());
            touched
                .writes
                .iter()
                .for_each(|&region| written_in.entry(region).or_default().push(block));
            touches.insert(value, touched);
        }
    }
    if written_in.is_empty() {
        return ssa;
    }
    let cfg = Cfg::new(body);
    let dominators = Dominators::new(&cfg);
    let mut frontiers = dominators.frontiers(&cfg);
    for (region, blocks) in written_in {
        ssa.entries
            .insert(region, ssa.versions.push(VersionData { region, origin: Origin::Entry }));
        for block in frontiers.iterated(blocks) {
            let origin = Origin::Phi { block, inputs: Vec::new() };
            ssa.phis
                .entry(block)
                .or_default()
                .push(ssa.versions.push(VersionData { region, origin }));
        }
    }
    let outputs = mod_ref.functions[function].iter().filter(|passed| passed.is_output());
    let outputs: Vec<Region> = outputs.map(|passed| passed.region).collect();
    rename(&mut ssa, body, &cfg, &dominators, &touches, &outputs);
    ssa
}

/// The renaming walk of Cytron and others.
fn rename(
    ssa: &mut FunctionSsa,
    body: &Function,
    cfg: &Cfg,
    dominators: &Dominators,
    touches: &FxHashMap<Value, Touched>,
    outputs: &[Region],
) {
    let mut current = ssa.entries.clone();
    let (mut hidden, mut marks): (Vec<Version>, Vec<usize>) = (Vec::new(), Vec::new());
    for visit in dominators.walk() {
        let Visit::Enter(block) = visit else {
            let mark = marks.pop().expect("a block is left after it is entered");
            current.extend(hidden.drain(mark..).rev().map(|old| (ssa.versions[old].region, old)));
            continue;
        };
        marks.push(hidden.len());
        for &phi in ssa.phis.get(&block).into_iter().flatten() {
            hidden.extend(current.insert(ssa.versions[phi].region, phi));
        }
        for &inst in &body.blocks[block].insts {
            let Some(touched) = touches.get(&inst) else { continue };
            let mus = touched.reads.iter().map(|region| current[region]).collect();
            let define = |&region: &Region| {
                let origin = Origin::Chi { inst, old: current[&region] };
                let version = ssa.versions.push(VersionData { region, origin });
                hidden.extend(current.insert(region, version));
                version
            };
            let chis = touched.writes.iter().map(define).collect();
            ssa.annotations.insert(inst, Annotations { mus, chis });
        }
        if matches!(body.blocks[block].terminator, Terminator::Return(_)) {
            ssa.outputs.push((block, outputs.iter().map(|region| current[region]).collect()));
        }
        for &phi in cfg.successors[block].iter().filter_map(|next| ssa.phis.get(next)).flatten() {
            if let VersionData { region, origin: Origin::Phi { inputs, .. } } =
                &mut ssa.versions[phi]
            {
                inputs.push((block, current[region]));
            }
        }
    }
}
