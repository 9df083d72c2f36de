//! Field-sensitive Andersen analysis, with a call graph that is built on the way.
//!
//! A module goes in. Out comes, for every value, each place that it may point to, and for every
//! call, each function that it may run. Any value may carry a pointer, whatever its type.
//!
//! `statements` says what each instruction does with pointers, `rules` turns that into the
//! constraints of a `graph`, and `solver` closes the graph. `crate::sparse` sharpens the result.

mod graph;
mod libc;
mod offsets;
mod rules;
mod solver;
pub mod statements;
mod wrappers;

pub use libc::{LibcCall, summary_of};
pub use offsets::{Extent, Offsets, Step};

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use usher_abi::libc::Summary;
use usher_ir::{FuncId, Module, Op, Slot, Symbol, Value};

index_vec::define_index_type! {
    pub struct ObjectId = u32;
}

index_vec::define_index_type! {
    /// One of the distinct points-to sets.
    pub struct SetId = u32;
}

/// An instruction of the module.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site {
    pub function: FuncId,
    pub value: Value,
}

/// An abstract object: the paper's ρ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Object {
    /// Stands for every object that has escaped, and for all memory of unknown code.
    Unknown,
    /// libc's own memory.
    Library,
    /// A global variable or a function.
    Global(Symbol),
    Slot(FuncId, Slot),
    /// What `site` allocates; in an allocation wrapper, what it allocates for the call `context`.
    Allocated {
        site: Site,
        context: Option<Site>,
    },
    /// The variadic arguments of a function.
    Variadic(FuncId),
}

pub const UNKNOWN: ObjectId = ObjectId::from_raw_unchecked(0);

#[derive(Clone, Debug)]
pub struct ObjectData {
    pub object: Object,
    pub size: Option<u64>,
    /// Code, or data that cannot be written.
    pub read_only: bool,
    /// Unknown code may have its address.
    pub escaped: bool,
    /// Its address may be in memory.
    pub stored: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Location {
    pub object: ObjectId,
    pub offsets: Offsets,
}

impl Location {
    pub const UNKNOWN: Location = Location { object: UNKNOWN, offsets: Offsets::ANY };
}

/// Sorts a set, and leaves out what `unknown` stands for if that is in it.
pub fn normalize(set: &mut Vec<Location>, objects: &IndexVec<ObjectId, ObjectData>) {
    set.sort_unstable();
    set.dedup();
    if set.first() == Some(&Location::UNKNOWN) {
        set.retain(|at| at.object == UNKNOWN || !objects[at.object].escaped);
    }
}

#[derive(Clone, Copy, Debug)]
pub enum Callee {
    Defined(FuncId),
    Libc(&'static Summary),
    /// Code that is not in the module, or any function that has escaped to such code.
    Unknown,
}

impl PartialEq for Callee {
    fn eq(&self, other: &Callee) -> bool {
        match (self, other) {
            (Callee::Defined(a), Callee::Defined(b)) => a == b,
            (Callee::Libc(a), Callee::Libc(b)) => a.name == b.name,
            (Callee::Unknown, Callee::Unknown) => true,
            _ => false,
        }
    }
}

#[derive(Clone)]
pub struct PointsTo {
    pub objects: IndexVec<ObjectId, ObjectData>,
    /// Each is sorted.
    pub sets: IndexVec<SetId, Box<[Location]>>,
    values: IndexVec<FuncId, IndexVec<Value, SetId>>,
    /// The parts of each object that may be given a pointer.
    written: IndexVec<ObjectId, Vec<(Extent, SetId)>>,
    callees: FxHashMap<Site, SmallVec<[Callee; 1]>>,
    ids: FxHashMap<Object, ObjectId>,
    /// The functions that unknown code may call, at any time and on any thread.
    pub escaped_functions: IndexVec<FuncId, bool>,
    pub wrappers: IndexVec<FuncId, bool>,
    /// The wrappers whose result is the only way to reach a new object.
    pub returns_fresh: IndexVec<FuncId, bool>,
    /// The wrappers that are called, and only ever as clones.
    only_cloned: IndexVec<FuncId, bool>,
    /// Calls of wrappers under which some wrapper had no clone, for want of depth or budget.
    pub uncloned_calls: FxHashSet<Site>,
}

pub fn analyze(module: &Module) -> PointsTo {
    let mut rules = rules::Rules::new(module);
    solver::solve(&mut rules);
    rules.finish()
}

impl PointsTo {
    pub fn set(&self, function: FuncId, value: Value) -> SetId {
        self.values[function][value]
    }

    pub fn of(&self, function: FuncId, value: Value) -> &[Location] {
        &self.sets[self.set(function, value)]
    }

    /// What those bytes of the object may point to, at any time.
    pub fn contents(&self, object: ObjectId, extent: Extent) -> Vec<Location> {
        let mut set = Vec::from_iter((object == UNKNOWN).then_some(Location::UNKNOWN));
        set.extend(self.written_to(object, extent).flat_map(|set| &self.sets[set]));
        normalize(&mut set, &self.objects);
        set
    }

    /// The sets that make up [`PointsTo::contents`]. None is empty.
    pub fn written_to(&self, object: ObjectId, extent: Extent) -> impl Iterator<Item = SetId> {
        let writes = self.written[object].iter();
        writes.filter(move |(written, _)| written.overlaps(extent)).map(|&(_, set)| set)
    }

    /// Whether the two may be one address.
    pub fn may_alias(&self, a: Location, b: Location) -> bool {
        match (a.object, b.object) {
            (UNKNOWN, other) | (other, UNKNOWN) => self.objects[other].escaped,
            _ => a.object == b.object && a.offsets.meets(b.offsets),
        }
    }

    /// Whether `large` stands for everything that `small` has.
    pub fn includes(&self, large: &[Location], small: &[Location]) -> bool {
        let has_unknown = large.contains(&Location::UNKNOWN);
        small.iter().all(|at| large.contains(at) || has_unknown && self.objects[at.object].escaped)
    }

    /// Whether only a wrapper's own instance makes the object, while every call runs a clone.
    pub fn is_phantom(&self, object: ObjectId) -> bool {
        let Object::Allocated { site, context } = self.objects[object].object else { return false };
        self.only_cloned[context.unwrap_or(site).function]
    }

    /// The objects of each allocation: one for each clone of its function.
    pub fn allocations(&self) -> FxHashMap<Site, Vec<ObjectId>> {
        let mut made_at: FxHashMap<Site, Vec<ObjectId>> = FxHashMap::default();
        for (id, data) in self.objects.iter_enumerated() {
            if let Object::Allocated { site, .. } = data.object {
                made_at.entry(site).or_default().push(id);
            }
        }
        made_at
    }

    /// Takes sharper sets for some values, and forgets the callees that they rule out. Gives
    /// whether any was news. An empty set is passed over: to later phases it means "not seen".
    pub fn sharpen(&mut self, module: &Module, answers: Vec<(Site, Vec<Location>)>) -> bool {
        let known = self.sets.len();
        let mut ids: FxHashMap<Vec<Location>, SetId> = FxHashMap::default();
        for (Site { function, value }, set) in answers {
            if !set.is_empty() && set != self.of(function, value) {
                let id = ids.entry(set).or_insert_with_key(|set| self.sets.push(set[..].into()));
                self.values[function][value] = *id;
            }
        }
        for (site, callees) in &mut self.callees {
            let Op::Call(call) = module.functions[site.function].op(site.value) else { continue };
            let set = self.values[site.function][call.callee];
            let is_target = |function: FuncId| {
                let own = Object::Global(module.functions[function].symbol);
                let mut objects = self.sets[set].iter().map(|at| self.objects[at.object].object);
                objects.any(|object| object == own || object == Object::Unknown)
            };
            if set.index() >= known {
                callees.retain(|callee| !matches!(*callee, Callee::Defined(it) if !is_target(it)));
            }
        }
        self.sets.len() > known
    }

    /// Empty for a call through a pointer that points to no function.
    pub fn callees(&self, call: Site) -> &[Callee] {
        self.callees.get(&call).map_or(&[], |callees| callees)
    }

    pub fn id(&self, object: Object) -> Option<ObjectId> {
        self.ids.get(&object).copied()
    }

    /// A name for dumps. It is the source's name where there is one.
    pub fn name(&self, module: &Module, object: ObjectId) -> String {
        let line = |site: Site| module.functions[site.function].insts[site.value].loc.span.line;
        match self.objects[object].object {
            Object::Unknown => "unknown".into(),
            Object::Library => "libc".into(),
            Object::Global(symbol) => module.symbols[symbol].name.to_string(),
            Object::Slot(function, slot) => {
                match &module.functions[function].slots[slot].variable {
                    Some(variable) => variable.name.to_string(),
                    None => format!("temporary.{}", slot.index()),
                }
            }
            Object::Allocated { site, context } => {
                let name = match module.functions[site.function].op(site.value) {
                    Op::Alloc { name, .. } if !name.is_empty() => name.to_string(),
                    _ => format!("heap@{}", line(site)),
                };
                context.map_or(name.clone(), |call| format!("{name}@{}", line(call)))
            }
            Object::Variadic(function) => format!("{}.varargs", module.functions[function].name()),
        }
    }
}
