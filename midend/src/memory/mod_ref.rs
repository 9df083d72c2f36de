//! Mod-ref analysis: which regions are the virtual parameters of each function and each call.
//!
//! It also decides which regions get versions at all. A region with none is *flat*: every write to
//! it reaches every read, in any order. That is always sound, so it is what a region becomes when
//! control can go where the call graph does not show, or when versions would cost too much.

use super::effects::{Action, Target};
use super::regions::{ESCAPED, Region, Regions};
use crate::call_graph::CallGraph;
use crate::components::on_cycles;
use crate::points_to::{Object, ObjectId, PointsTo, Site};
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use usher_ir::{Block, FuncId, Module, Op, Value};

/// The most calls and accesses that one region's versions may involve.
const REGION_BUDGET: usize = 1_500;
/// The same for all regions together, for each instruction of the module and at least.
const BUDGET_PER_INSTRUCTION: usize = 3;
const LEAST_BUDGET: usize = 200_000;

/// A virtual parameter. Each is an input, since a weak update also reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Passed {
    pub region: Region,
    pub touch: Touch,
}

impl Passed {
    pub fn is_output(self) -> bool {
        self.touch != Touch::Reads
    }
}

/// The most that is done to a region.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Touch {
    #[default]
    Reads,
    /// New objects are made, and the older ones are left alone.
    Allocates,
    Writes,
}

/// Why a region that was wanted has no versions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flatness {
    /// A callback, a signal handler or a thread may touch it in this function.
    Asynchronous(FuncId),
    /// It may be written below this function, in which `longjmp` may land.
    JumpedOver(FuncId),
    OverBudget,
}

pub struct ModRef {
    pub versioned: IndexVec<Region, bool>,
    pub flat: FxHashMap<Region, Flatness>,
    /// At most one instance of the region can be reached at a time, so it allows strong updates.
    pub concrete: IndexVec<Region, bool>,
    /// Sorted by region, as are the lists of `calls`.
    pub functions: IndexVec<FuncId, Vec<Passed>>,
    pub calls: FxHashMap<Site, Vec<Passed>>,
}

/// The entry for `region` in a list of virtual parameters.
pub fn find(list: &[Passed], region: Region) -> Option<Passed> {
    list.binary_search_by_key(&region, |passed| passed.region).ok().map(|index| list[index])
}

/// Gives versions to those of the `wanted` regions that can have them.
pub fn analyze(
    module: &Module,
    points_to: &PointsTo,
    call_graph: &CallGraph,
    regions: &Regions,
    wanted: impl Fn(Region) -> bool,
) -> ModRef {
    let jumped_into = module.functions.iter().map(|body| body.calls_returns_twice()).collect();
    let context = Context { module, points_to, call_graph, jumped_into };
    let mut users: IndexVec<Region, Users> = index_vec![Users::default(); regions.regions.len()];
    for (function, accesses) in regions.accesses.iter_enumerated() {
        for access in accesses {
            let touch = match (access.effect.action, access.effect.target) {
                (Action::Read, _) => Touch::Reads,
                (_, Target::New) => Touch::Allocates,
                _ => Touch::Writes,
            };
            for &region in regions.touched(access) {
                users[region].count += 1;
                if users[region].functions.last() != Some(&(function, touch)) {
                    users[region].functions.push((function, touch));
                }
            }
        }
    }
    let (mut reaches, mut flat) = (Vec::new(), FxHashMap::default());
    for region in users.indices().filter(|&region| region != ESCAPED && wanted(region)) {
        match context.reach(regions.regions[region].object, &users[region]) {
            Ok(reach) => reaches.push((region, reach)),
            Err(reason) => _ = flat.insert(region, reason),
        }
    }

    let instructions: usize = module.functions.iter().map(|body| body.placed().count()).sum();
    let mut budget = LEAST_BUDGET.max(BUDGET_PER_INSTRUCTION * instructions);
    reaches.sort_by_key(|(_, reach)| reach.cost);
    let too_dear = reaches.extract_if(.., |(_, reach)| {
        budget.checked_sub(reach.cost).map(|left| budget = left).is_none()
    });
    flat.extend(too_dear.map(|(region, _)| (region, Flatness::OverBudget)));
    reaches.sort_by_key(|&(region, _)| region);

    let mut result = ModRef {
        versioned: index_vec![false; regions.regions.len()],
        flat,
        concrete: index_vec![false; regions.regions.len()],
        functions: index_vec![Vec::new(); module.functions.len()],
        calls: FxHashMap::default(),
    };
    let once = context.run_once();
    for (region, data) in regions.regions.iter_enumerated() {
        result.concrete[region] = context.is_concrete(data.object, &once);
    }
    for (region, reach) in reaches {
        result.versioned[region] = true;
        for (function, touch) in reach.functions {
            result.functions[function].push(Passed { region, touch });
        }
        for (call, touch) in reach.calls {
            result.calls.entry(call).or_default().push(Passed { region, touch });
        }
    }
    result
}

#[derive(Clone, Default)]
struct Users {
    functions: Vec<(FuncId, Touch)>,
    count: usize,
}

/// Where one region is a virtual parameter.
#[derive(Default)]
struct Reach {
    functions: FxHashMap<FuncId, Touch>,
    calls: FxHashMap<Site, Touch>,
    cost: usize,
}

struct Context<'a> {
    module: &'a Module,
    points_to: &'a PointsTo,
    call_graph: &'a CallGraph,
    /// `longjmp` may land in the function.
    jumped_into: IndexVec<FuncId, bool>,
}

impl Context<'_> {
    /// Walks up the call graph from the functions that touch a region. An error makes it flat.
    fn reach(&self, object: ObjectId, users: &Users) -> Result<Reach, Flatness> {
        let data = &self.points_to.objects[object];
        // Otherwise its address travels only in arguments and results, and so stays on one thread.
        let is_shared = data.stored || matches!(data.object, Object::Global(_) | Object::Library);
        let owner = self.owner(object);
        let context = match data.object {
            Object::Allocated { context, .. } => context,
            _ => None,
        };
        let mut reach = Reach { cost: users.count, ..Reach::default() };
        let mut seen = FxHashSet::default();
        let mut work = users.functions.clone();
        while let Some((function, touch)) = work.pop() {
            if reach.cost > REGION_BUDGET {
                return Err(Flatness::OverBudget);
            } else if is_shared && self.call_graph.asynchronous[function] {
                return Err(Flatness::Asynchronous(function));
            } else if touch != Touch::Reads && self.jumped_into[function] {
                return Err(Flatness::JumpedOver(function));
            }
            if Some(function) == owner || !seen.insert((function, touch)) {
                continue;
            }
            let most = reach.functions.entry(function).or_default();
            *most = touch.max(*most);
            for &call in &self.call_graph.callers[function] {
                let is_own_call = context == Some(call);
                let in_wrapper = self.points_to.wrappers[call.function];
                // A call that has a clone of the wrapper allocates that clone's objects only.
                let is_other_clone = touch == Touch::Allocates
                    && !is_own_call
                    && !in_wrapper
                    && self.points_to.wrappers[function]
                    && !self.points_to.uncloned_calls.contains(&call);
                if is_other_clone || !is_shared && !self.call_passes(call, object) {
                    continue;
                }
                reach.cost += 1;
                let most = reach.calls.entry(call).or_default();
                *most = touch.max(*most);
                let leaves_wrappers = touch == Touch::Allocates && (is_own_call || !in_wrapper);
                work.push((call.function, if leaves_wrappers { Touch::Writes } else { touch }));
            }
        }
        Ok(reach)
    }

    fn call_passes(&self, site: Site, object: ObjectId) -> bool {
        let Op::Call(call) = self.module.functions[site.function].op(site.value) else {
            return false;
        };
        let mut values = call.args.iter().chain([&site.value]);
        values.any(|&value| self.points_into(site.function, value, object))
    }

    fn points_into(&self, function: FuncId, value: Value, object: ObjectId) -> bool {
        self.points_to.of(function, value).binary_search_by_key(&object, |at| at.object).is_ok()
    }

    /// The function of a slot that is new at each call and that callers cannot see. Under recursion
    /// that holds only if no activation can learn the address of an outer one's.
    fn owner(&self, object: ObjectId) -> Option<FuncId> {
        let data = &self.points_to.objects[object];
        let Object::Slot(function, _) = data.object else { return None };
        let is_passed_in = || {
            let mut calls = self.call_graph.callers[function].iter();
            calls.any(|&call| self.call_passes(call, object))
        };
        (!self.call_graph.recursive[function] || !data.stored && !is_passed_in())
            .then_some(function)
    }

    /// The allocations of `main` that lie on no loop.
    fn run_once(&self) -> FxHashSet<Site> {
        let Some(function) = self.call_graph.entry else { return FxHashSet::default() };
        let body = &self.module.functions[function];
        let in_loop = on_cycles(body.blocks.len(), |block: Block, list| {
            list.extend(body.blocks[block].terminator.successors())
        });
        (body.blocks.iter_enumerated())
            .filter(|&(block, _)| !in_loop[block])
            .flat_map(|(_, data)| &data.insts)
            .map(|&value| Site { function, value })
            .collect()
    }

    fn is_concrete(&self, object: ObjectId, once: &FxHashSet<Site>) -> bool {
        match self.points_to.objects[object].object {
            Object::Global(_) => true,
            Object::Slot(..) => self.owner(object).is_some(),
            Object::Allocated { site, context: None } => once.contains(&site),
            _ => false,
        }
    }
}
