//! The sparse value-flow graph that the pre-analysis gives: for each use of a pointer or of memory,
//! the definitions that may reach it. It is read from SSA form as it is asked for, so a query pays
//! only for the part that it visits.

use crate::Partition;
use crate::memory::Memory;
use crate::memory::effects::{Action, Target};
use crate::memory::mod_ref;
use crate::memory::regions::{Region, RegionData};
use crate::memory::ssa::Version;
use crate::points_to::statements::{self, Statements};
use crate::points_to::{
    Callee, Extent, LibcCall, Location, Object, ObjectId, Offsets, PointsTo, Site, Step,
};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};
use usher_ir::{Definition, FuncId, Module, Op, Value};

pub struct Graph<'a> {
    pub module: &'a Module,
    pub andersen: &'a PointsTo,
    pub memory: Memory,
    pub allocations: FxHashMap<Site, Vec<ObjectId>>,
    pub main: Option<FuncId>,
}

impl<'a> Graph<'a> {
    pub fn new(module: &'a Module, andersen: &'a PointsTo, partition: Partition) -> Graph<'a> {
        let holds_pointers = |region: &RegionData| {
            let offsets = Offsets::START.after(Step::Field(region.bounds.start as i64));
            let extent = Extent { offsets, size: region.bounds.end - region.bounds.start };
            andersen.written_to(region.object, extent).next().is_some()
        };
        let memory = Memory::of(module, andersen, partition, holds_pointers);
        let main = crate::borders::entry(module);
        Graph { module, andersen, memory, allocations: andersen.allocations(), main }
    }

    /// The values that may point to something.
    pub fn pointers(&self) -> impl Iterator<Item = Site> + use<'a> {
        let andersen = self.andersen;
        self.module.functions.iter_enumerated().flat_map(move |(function, body)| {
            let values = body.insts.indices();
            let pointers = values.filter(move |&value| !andersen.of(function, value).is_empty());
            pointers.map(move |value| Site { function, value })
        })
    }

    pub fn op(&self, site: Site) -> &'a Op {
        self.module.functions[site.function].op(site.value)
    }

    /// For a call, those of the libc functions that it may run.
    pub fn statements(&self, site: Site) -> Statements {
        let (module, function) = (self.module, &self.module.functions[site.function]);
        let Op::Call(call) = function.op(site.value) else {
            return statements::of_instruction(
                module,
                &self.andersen.wrappers,
                function,
                site.value,
            );
        };
        let of_callee = |callee: &Callee| match callee {
            Callee::Libc(summary) => {
                statements::of_libc(LibcCall { module, function, call }, summary)
            }
            Callee::Defined(_) | Callee::Unknown => Statements::new(),
        };
        self.andersen.callees(site).iter().flat_map(of_callee).collect()
    }

    /// The address and the size of what the instruction is certain to overwrite.
    pub fn overwrites(&self, site: Site) -> Option<(Value, u64)> {
        let mut effects = self.memory.regions.accesses_of(site).iter().map(|access| access.effect);
        effects.find_map(|effect| match (effect.action, effect.target) {
            (Action::Write(_), Target::At { pointer, size }) => Some((pointer, size)),
            _ => None,
        })
    }

    /// The versions in which the instruction finds these bytes. `None` if their writes have no
    /// order.
    pub fn versions_read(
        &self,
        site: Site,
        object: ObjectId,
        extent: Extent,
    ) -> Option<SmallVec<[Version; 2]>> {
        // Those are also written by calls and by libc, with no χ.
        if matches!(self.andersen.objects[object].object, Object::Variadic(_) | Object::Library) {
            return None;
        }
        let regions = &self.memory.regions;
        let mut read: SmallVec<[Region; 2]> = SmallVec::new();
        for access in regions.accesses_of(site).iter().filter(|it| it.effect.action == Action::Read)
        {
            let touched = regions.touched(access);
            let first = touched.partition_point(|&region| regions.regions[region].object < object);
            let own =
                touched[first..].iter().take_while(|&&it| regions.regions[it].object == object);
            read.extend(own.copied().filter(|&region| {
                let bounds = &regions.regions[region].bounds;
                bounds.start < extent.end() && extent.offsets.first() < bounds.end
            }));
        }
        let has_all = |region: &&Region| {
            let mut scalars = regions.regions[**region].scalars.iter();
            scalars.any(|&scalar| scalar == extent || scalar.covers(extent, None))
        };
        if let Some(&only) = read.iter().find(has_all) {
            read = smallvec![only];
        }
        let versions = read.iter().map(|&region| self.version_before(site, region));
        versions.collect::<Option<_>>().filter(|_| !read.is_empty())
    }

    /// The instruction's µ for the region.
    pub fn version_before(&self, site: Site, region: Region) -> Option<Version> {
        let mus = &self.memory.ssa[site.function].annotations.get(&site.value)?.mus;
        self.find(site.function, mus, region)
    }

    fn find(&self, function: FuncId, versions: &[Version], region: Region) -> Option<Version> {
        let all = &self.memory.ssa[function].versions;
        let position = versions.binary_search_by_key(&region, |&version| all[version].region);
        position.ok().map(|position| versions[position])
    }

    /// The versions of the region that `callee` gives back to the call. `None` if it goes past.
    pub fn outputs(
        &self,
        call: Site,
        callee: FuncId,
        region: Region,
    ) -> Option<impl Iterator<Item = Version>> {
        let mod_ref = &self.memory.mod_ref;
        let is_output = |list| mod_ref::find(list, region).is_some_and(|it| it.is_output());
        let returns = self.memory.ssa[callee].outputs.iter();
        (is_output(mod_ref.calls.get(&call)?) && is_output(&mod_ref.functions[callee]))
            .then(|| returns.filter_map(move |(_, outputs)| self.find(callee, outputs, region)))
    }

    /// What those bytes point to when the program starts.
    pub fn initial_contents(&self, object: ObjectId, extent: Extent) -> Vec<Location> {
        let Object::Global(symbol) = self.andersen.objects[object].object else {
            return Vec::new();
        };
        let Definition::Data(data) = &self.module.symbols[symbol].definition else {
            return Vec::new();
        };
        let at = |offset: i64| Offsets::START.after(Step::Field(offset));
        let mut contents = Vec::new();
        for relocation in &data.relocations {
            let target = self.module.resolve(relocation.target);
            if !extent.overlaps(Extent { offsets: at(relocation.offset as i64), size: 8 }) {
                continue;
            }
            // Another module may replace this one.
            if matches!(self.module.symbols[target].definition, Definition::Alias(_)) {
                return self.andersen.contents(object, extent);
            }
            let object = self.andersen.id(Object::Global(target)).expect("its address is taken");
            contents.push(Location { object, offsets: at(relocation.addend) });
        }
        contents
    }
}
