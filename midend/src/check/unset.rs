//! A module's points-to result in; out, the loads of bytes to which nothing ever gives a value.
//!
//! A path may forget what an object holds, in a long loop or a call, and still know that of these.

use crate::memory::effects::{Source, Target};
use crate::memory::regions::{self, ESCAPED};
use crate::points_to::{Object, PointsTo, Site};
use crate::{Partition, call_graph};
use fixedbitset::FixedBitSet;
use index_vec::IndexVec;
use rustc_hash::FxHashSet;
use usher_ir::{Module, Op};

pub fn loads(module: &Module, points_to: &PointsTo) -> FxHashSet<Site> {
    let regions = regions::build(module, points_to, Partition::Fields);
    let mut is_written = FixedBitSet::with_capacity(regions.footprints.len());
    for access in regions.accesses.iter().flatten() {
        if access.effect.action.source().is_some_and(|source| source != Source::Undefined) {
            is_written.insert(access.footprint.index());
        }
    }
    let mut is_set = FixedBitSet::with_capacity(regions.regions.len());
    is_set.insert(ESCAPED.index());
    for footprint in is_written.ones() {
        is_set.extend(regions.footprints.raw[footprint].regions.iter().map(|it| it.index()));
    }
    let is_unset = |it: &regions::FootprintData| it.regions.iter().all(|it| !is_set[it.index()]);
    let is_unset: IndexVec<regions::Footprint, bool> =
        regions.footprints.iter().map(is_unset).collect();

    // Code that never runs may set its objects through pointers to which no caller gives a target.
    let reachable = call_graph::build(module, points_to).reachable;
    let is_followed = |object| match object {
        Object::Slot(function, _) => reachable[function],
        Object::Allocated { site, context } => reachable[context.unwrap_or(site).function],
        _ => false,
    };
    let mut loads = FxHashSet::default();
    for (function, accesses) in regions.accesses.iter_enumerated() {
        for access in accesses.iter().filter(|access| is_unset[access.footprint]) {
            let Target::At { pointer, .. } = access.effect.target else { continue };
            let mut objects = points_to
                .of(function, pointer)
                .iter()
                .map(|at| points_to.objects[at.object].object);
            if matches!(module.functions[function].op(access.inst), Op::Load { .. })
                && objects.all(is_followed)
            {
                loads.insert(Site { function, value: access.inst });
            }
        }
    }
    loads
}
