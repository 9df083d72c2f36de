//! Cuts memory into regions, which are the address-taken variables of the later phases.
//!
//! By default an object has a region for each group of its bytes that is always accessed together.
//! In every [`Partition`], all that has escaped is one region and read-only memory is in none.

use super::effects::{self, Effect, Target};
use crate::Partition;
use crate::points_to::{Extent, Object, ObjectId, Offsets, PointsTo, SetId, Site, UNKNOWN};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;
use std::ops::Range;
use usher_ir::{FuncId, Module, Value};

index_vec::define_index_type! {
    pub struct Region = u32;
}

index_vec::define_index_type! {
    /// One of the distinct sets of bytes that an access may touch.
    pub struct Footprint = u32;
}

/// Memory that other code can reach. It may always hold an undefined value and is always tracked.
pub const ESCAPED: Region = Region::from_raw_unchecked(0);

/// Wider accesses, such as block copies, span regions and do not shape them.
const WIDEST_SCALAR: u64 = 16;

pub struct RegionData {
    pub object: ObjectId,
    /// No byte of the region lies outside these offsets.
    pub bounds: Range<u64>,
    /// Whether the object has other regions.
    pub is_part: bool,
    /// Scalar accesses that touch no other region of the object.
    pub scalars: Vec<Extent>,
}

#[derive(Default)]
pub struct FootprintData {
    /// Sorted.
    pub regions: Vec<Region>,
    /// The bytes, if they are at a known offset of one abstract object.
    pub exact: Option<Range<u64>>,
}

#[derive(Clone, Copy, Debug)]
pub struct Access {
    pub inst: Value,
    pub effect: Effect,
    pub footprint: Footprint,
}

pub struct Regions {
    /// If not, all memory is [`ESCAPED`].
    pub distinguishes: bool,
    pub regions: IndexVec<Region, RegionData>,
    pub footprints: IndexVec<Footprint, FootprintData>,
    /// Sorted by instruction.
    pub accesses: IndexVec<FuncId, Vec<Access>>,
}

impl Regions {
    pub fn accesses_of(&self, site: Site) -> &[Access] {
        let all = &self.accesses[site.function];
        let rest = &all[all.partition_point(|access| access.inst < site.value)..];
        &rest[..rest.iter().take_while(|access| access.inst == site.value).count()]
    }

    pub fn touched(&self, access: &Access) -> &[Region] {
        &self.footprints[access.footprint].regions
    }

    /// Whether the access spans every byte that `region` has in one instance of its object.
    pub fn covers(&self, access: &Access, region: Region) -> bool {
        let bounds = &self.regions[region].bounds;
        let exact = self.footprints[access.footprint].exact.as_ref();
        exact.is_some_and(|bytes| bytes.start <= bounds.start && bounds.end <= bytes.end)
    }

    pub fn name(&self, module: &Module, points_to: &PointsTo, region: Region) -> String {
        let RegionData { object, bounds, is_part, .. } = &self.regions[region];
        let name = points_to.name(module, *object);
        match bounds.end {
            _ if !is_part => name,
            u64::MAX => format!("{name}[{}..]", bounds.start),
            end => format!("{name}[{}..{end}]", bounds.start),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key {
    At(SetId, u64),
    Around(SetId),
    Whole(ObjectId),
    New(Site),
}

pub fn build(module: &Module, points_to: &PointsTo, partition: Partition) -> Regions {
    let (accesses, keys) = list_accesses(module, points_to);
    let made_at = points_to.allocations();
    let distinguish = partition != Partition::Single;
    let mut footprints: IndexVec<Footprint, FootprintData> = IndexVec::new();
    let mut touches = index_vec![Vec::new(); points_to.objects.len()];
    for (footprint, &key) in keys.iter_enumerated() {
        let extents = extents(points_to, &made_at, key);
        let mut data = FootprintData::default();
        if let [(_, extent)] = extents[..] {
            data.exact = extent.offsets.exact().map(|start| start..extent.end());
        }
        // A pointer to nothing was made in a way that we did not see.
        let mut is_escaped = extents.is_empty() || !distinguish;
        for (object, extent) in extents.into_iter().filter(|_| distinguish) {
            match &points_to.objects[object] {
                object if object.read_only => {}
                object if object.escaped => is_escaped = true,
                _ => touches[object].push((extent, footprint)),
            }
        }
        data.regions.extend(is_escaped.then_some(ESCAPED));
        footprints.push(data);
    }
    let escaped =
        RegionData { object: UNKNOWN, bounds: 0..u64::MAX, is_part: false, scalars: Vec::new() };
    let mut regions = index_vec![escaped];
    let touches: IndexVec<ObjectId, Vec<(Extent, Footprint)>> = touches;
    for (object, touches) in touches.iter_enumerated() {
        let size = points_to.objects[object].size.unwrap_or(u64::MAX);
        let parts = match partition {
            Partition::Fields => cut(size, touches),
            Partition::Objects | Partition::Single => Vec::from_iter(whole(size, touches)),
        };
        let is_part = parts.len() > 1;
        for Part { bounds, scalars, users } in parts {
            let region = regions.push(RegionData { object, bounds, is_part, scalars });
            users.into_iter().for_each(|user| footprints[user].regions.push(region));
        }
    }
    Regions { distinguishes: distinguish, regions, footprints, accesses }
}

fn list_accesses(
    module: &Module,
    points_to: &PointsTo,
) -> (IndexVec<FuncId, Vec<Access>>, IndexVec<Footprint, Key>) {
    let mut keys = IndexVec::new();
    let mut numbers: FxHashMap<Key, Footprint> = FxHashMap::default();
    let mut list = |function: FuncId| {
        let mut accesses = Vec::new();
        for inst in module.functions[function].placed() {
            let site = Site { function, value: inst };
            for effect in effects::of(module, points_to, site) {
                let key = match effect.target {
                    Target::At { pointer, size } => Key::At(points_to.set(function, pointer), size),
                    Target::Around(pointer) => Key::Around(points_to.set(function, pointer)),
                    Target::Slot(slot) => Key::Whole(
                        points_to
                            .id(Object::Slot(function, slot))
                            .expect("a used slot is an object"),
                    ),
                    Target::New => Key::New(site),
                };
                let footprint = *numbers.entry(key).or_insert_with(|| keys.push(key));
                accesses.push(Access { inst, effect, footprint });
            }
        }
        accesses.sort_by_key(|access| access.inst);
        accesses
    };
    (module.functions.indices().map(&mut list).collect(), keys)
}

fn extents(
    points_to: &PointsTo,
    made_at: &FxHashMap<Site, Vec<ObjectId>>,
    key: Key,
) -> SmallVec<[(ObjectId, Extent); 4]> {
    let whole = |object| (object, Extent::WHOLE);
    match key {
        Key::At(set, size) => (points_to.sets[set].iter())
            .map(|location| (location.object, Extent { offsets: location.offsets, size }))
            .collect(),
        Key::Around(set) => points_to.sets[set].iter().map(|at| whole(at.object)).collect(),
        Key::Whole(object) => std::iter::once(whole(object)).collect(),
        Key::New(site) => made_at[&site].iter().copied().map(whole).collect(),
    }
}

struct Part {
    bounds: Range<u64>,
    scalars: Vec<Extent>,
    /// The footprints that touch it, sorted.
    users: Vec<Footprint>,
}

/// `touches` is sorted by footprint.
fn whole(size: u64, touches: &[(Extent, Footprint)]) -> Option<Part> {
    let mut users: Vec<Footprint> = touches.iter().map(|&(_, user)| user).collect();
    users.dedup();
    (!users.is_empty()).then_some(Part { bounds: 0..size, scalars: Vec::new(), users })
}

/// Cuts an object of `size` bytes by the accesses that touch it.
fn cut(size: u64, touches: &[(Extent, Footprint)]) -> Vec<Part> {
    let is_scalar =
        |extent: &Extent| extent.size <= WIDEST_SCALAR && extent.offsets != Offsets::ANY;
    let bounds_of = |extent: &Extent| extent.offsets.first().min(size)..extent.end().min(size);
    let mut users_of: std::collections::BTreeMap<Extent, Vec<Footprint>> = Default::default();
    touches.iter().for_each(|&(extent, user)| users_of.entry(extent).or_default().push(user));

    let scalars: Vec<Extent> = users_of.keys().copied().filter(is_scalar).collect();
    let users_where = |touches: &dyn Fn(&Extent) -> bool| {
        let users =
            users_of.iter().filter(|(extent, _)| touches(extent)).flat_map(|(_, users)| users);
        let mut users: Vec<Footprint> = users.copied().collect();
        users.sort_unstable();
        users.dedup();
        users
    };
    let mut parts: Vec<Part> = Vec::new();
    let mut add = |new: Part| match parts.iter_mut().find(|part| part.users == new.users) {
        Some(Part { bounds, scalars, .. }) => {
            *bounds = bounds.start.min(new.bounds.start)..bounds.end.max(new.bounds.end);
            scalars.extend(new.scalars);
        }
        None if new.users.is_empty() => {}
        None => parts.push(new),
    };
    for group in overlapping_groups(&scalars) {
        let bounds =
            group.iter().map(bounds_of).reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        let users = users_where(&|extent| group.iter().any(|member| member.overlaps(*extent)));
        add(Part { bounds: bounds.expect("a group is not empty"), scalars: group, users });
    }
    // What is left is the bytes that no scalar access touches.
    let reaches_rest = |extent: &Extent| {
        let wanted = bounds_of(extent);
        let dense = scalars.iter().filter(|scalar| scalar.is_dense()).map(bounds_of);
        let covered_to =
            dense.fold(
                wanted.start,
                |end, next| if next.start <= end { end.max(next.end) } else { end },
            );
        !is_scalar(extent) && covered_to < wanted.end
    };
    add(Part { bounds: 0..size, scalars: Vec::new(), users: users_where(&reaches_rest) });
    parts
}

fn overlapping_groups(extents: &[Extent]) -> Vec<Vec<Extent>> {
    let mut groups: Vec<Vec<Extent>> = Vec::new();
    for &extent in extents {
        let overlaps = |group: &mut Vec<Extent>| group.iter().any(|member| member.overlaps(extent));
        let mut joined: Vec<Extent> = groups.extract_if(.., overlaps).flatten().collect();
        joined.push(extent);
        groups.push(joined);
    }
    groups
}
