//! The three kinds of update at a χ, which differ in the older version that still flows in.

use super::Inputs;
use crate::memory::effects::{Action, Target};
use crate::memory::mod_ref::{self, Touch};
use crate::memory::regions::{Access, Region};
use crate::memory::ssa::{FunctionSsa, Origin, Version};
use crate::points_to::Site;
use rustc_hash::FxHashSet;
use usher_ir::{FuncId, Function, Op, UnaryOp, Value};

/// How many versions a semi-strong update may look back through.
const SEARCH_BUDGET: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Update {
    /// The one instance of the region is overwritten, so nothing older flows in.
    Strong,
    /// The newest instance is overwritten (Figure 6). What flows in is the version from before its
    /// allocation, which stands for the older instances.
    SemiStrong(Version),
    Weak,
}

/// What keeps an update from being strong or semi-strong.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Weakness {
    /// It is a call or an allocation, or writes an unknown number of bytes.
    MayNotWrite,
    /// It may go to other bytes of the object, or to another object.
    MayMiss,
    /// The region stands for several objects, and the store is not known to go to the newest.
    ManyInstances,
}

/// An error means [`Update::Weak`].
pub fn classify(
    inputs: &Inputs,
    ssa: &FunctionSsa,
    function: FuncId,
    chi: Version,
) -> Result<Update, Weakness> {
    let (region, Origin::Chi { inst, old }) = (ssa.versions[chi].region, &ssa.versions[chi].origin)
    else {
        return Err(Weakness::MayNotWrite);
    };
    let write = only_write(inputs, Site { function, value: *inst })
        .filter(|write| matches!(write.effect.action, Action::Write(_)))
        .ok_or(Weakness::MayNotWrite)?;
    if write.effect.target == Target::New {
        // A sole object: the older ones are out of reach.
        Ok(Update::Strong)
    } else if !inputs.regions.covers(write, region) {
        Err(Weakness::MayMiss)
    } else if inputs.mod_ref.concrete[region] {
        Ok(Update::Strong)
    } else {
        let before = before_allocation(inputs, ssa, function, write, *old);
        before.map(Update::SemiStrong).ok_or(Weakness::ManyInstances)
    }
}

fn only_write<'a>(inputs: &Inputs<'a>, site: Site) -> Option<&'a Access> {
    let accesses = inputs.regions.accesses_of(site).iter();
    let mut writes = accesses.filter(|access| access.effect.action.source().is_some());
    writes.next().filter(|_| writes.next().is_none() && !inputs.mod_ref.calls.contains_key(&site))
}

/// The value that an access's address is a step away from. It is the same instance each time.
fn base(body: &Function, access: &Access) -> Option<Value> {
    let Target::At { mut pointer, .. } = access.effect.target else { return None };
    while let Op::Unary(UnaryOp::Copy, from)
    | Op::Field { base: from, .. }
    | Op::Index { base: from, .. } = *body.op(pointer)
    {
        pointer = from;
    }
    Some(pointer)
}

/// The paper asks only that the allocation dominates the store. But the edge that it adds passes
/// over every write in between, so we also ask that those all go to the newest instance.
fn before_allocation(
    inputs: &Inputs,
    ssa: &FunctionSsa,
    function: FuncId,
    write: &Access,
    old: Version,
) -> Option<Version> {
    let body = &inputs.module.functions[function];
    let newest = base(body, write)?;
    let (mut work, mut seen, mut found) = (vec![old], FxHashSet::default(), None);
    while let Some(version) = work.pop() {
        if !seen.insert(version) {
            continue;
        }
        match ssa.versions[version].origin {
            _ if seen.len() > SEARCH_BUDGET => return None,
            Origin::Entry => return None,
            Origin::Phi { ref inputs, .. } => work.extend(inputs.iter().map(|&(_, input)| input)),
            Origin::Chi { inst, old } => {
                let site = Site { function, value: inst };
                if allocates(inputs, site, ssa.versions[version].region, newest) {
                    found.replace(old).is_none().then_some(())?;
                    continue;
                }
                let earlier = only_write(inputs, site)?;
                if base(body, earlier) != Some(newest) {
                    return None;
                }
                work.push(old);
            }
        }
    }
    found
}

/// Whether all that the instruction does to `region` is to make the object at `newest`.
fn allocates(inputs: &Inputs, site: Site, region: Region, newest: Value) -> bool {
    let body = &inputs.module.functions[site.function];
    if let Op::Call(call) = body.op(site.value)
        && let Some(passed) = inputs.mod_ref.calls.get(&site)
    {
        let callee =
            body.as_symbol(call.callee).and_then(|callee| inputs.module.function_of(callee));
        return site.value == newest
            && mod_ref::find(passed, region).is_some_and(|it| it.touch == Touch::Allocates)
            && callee.is_some_and(|callee| inputs.points_to.returns_fresh[callee]);
    }
    only_write(inputs, site).is_some_and(|write| match write.effect.target {
        Target::New => site.value == newest,
        Target::Slot(slot) => *body.op(newest) == Op::Slot(slot),
        Target::At { .. } | Target::Around(_) => false,
    })
}
