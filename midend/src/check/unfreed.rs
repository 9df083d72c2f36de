//! A module's points-to result in; out, the heap objects that nothing could ever free or keep.
//!
//! A path may lose sight of such an object, in a long loop or a recursion, and still know its fate.

use crate::points_to::{Callee, Extent, LibcCall, Object, ObjectId, PointsTo, Site};
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashMap;
use usher_abi::libc::Effect;
use usher_ir::{Module, Op};

pub struct Unfreed {
    /// For each allocation, its objects: the wrapper's call that each is for, and whether it is one.
    sites: FxHashMap<Site, Vec<(Option<Site>, bool)>>,
}

impl Unfreed {
    pub fn new(module: &Module, points_to: &PointsTo) -> Unfreed {
        let mut is_cared_for = FixedBitSet::with_capacity(points_to.objects.len());
        let objects = points_to.objects.iter_enumerated();
        let lasting =
            objects.filter(|(_, it)| it.escaped || matches!(it.object, Object::Global(_)));
        let mut work: Vec<ObjectId> = lasting.map(|(id, _)| id).collect();
        let mut seen_sets = FixedBitSet::with_capacity(points_to.sets.len());
        while let Some(object) = work.pop() {
            if !is_cared_for.put(object.index()) {
                let sets = points_to.written_to(object, Extent::WHOLE);
                let sets = sets.filter(|set| !seen_sets.put(set.index()));
                work.extend(sets.flat_map(|set| &points_to.sets[set]).map(|at| at.object));
            }
        }
        for (id, function) in module.functions.iter_enumerated() {
            for value in function.placed() {
                let Op::Call(call) = function.op(value) else { continue };
                for callee in points_to.callees(Site { function: id, value }) {
                    let Callee::Libc(summary) = callee else { continue };
                    let freed = summary.effects.iter().filter_map(|effect| match *effect {
                        Effect::Frees(at) => LibcCall { module, function, call }.pointer(at),
                        _ => None,
                    });
                    let targets = freed.flat_map(|pointer| points_to.of(id, pointer));
                    is_cared_for.extend(targets.map(|at| at.object.index()));
                }
            }
        }
        let mut sites: FxHashMap<Site, Vec<_>> = FxHashMap::default();
        for (id, data) in points_to.objects.iter_enumerated() {
            if let Object::Allocated { site, context } = data.object {
                sites.entry(site).or_default().push((context, !is_cared_for[id.index()]));
            }
        }
        Unfreed { sites }
    }

    /// Whether it holds of what `site` allocates inside these calls.
    pub fn contains(&self, site: Site, calls: &[Site]) -> bool {
        let Some(objects) = self.sites.get(&site) else { return false };
        let is_meant = |context: Option<Site>| context.is_some_and(|call| calls.contains(&call));
        let has_own = objects.iter().any(|object| is_meant(object.0));
        objects.iter().filter(|object| !has_own || is_meant(object.0)).all(|object| object.1)
    }
}
