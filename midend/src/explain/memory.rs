//! Words for what the analyses have found about memory: the update at a χ, and why a region is flat.

use super::{Note, Reasons, listed};
use crate::analysis::ValueFlow;
use crate::memory::effects::Target;
use crate::memory::mod_ref::Flatness;
use crate::memory::regions::{ESCAPED, Region};
use crate::memory::ssa::{Origin, Version};
use crate::points_to::{Object, ObjectId, Site, UNKNOWN};
use crate::vfg::{self, Kind, Node, Update, Weakness};
use rustc_hash::FxHashMap;
use usher_ir::{FuncId, Module, Op, Value};

pub const FILLED: &str = "Filled";
pub const SOLE: &str = "Sole";

/// Each object that is filled before it is read, with its birth.
pub fn filled_objects(module: &Module, flow: &ValueFlow) -> FxHashMap<ObjectId, Site> {
    let mut objects = FxHashMap::default();
    for &site @ Site { function, value } in &flow.births.filled {
        let points_to = &flow.points_to;
        match *module.functions[function].op(value) {
            Op::Undefine(slot) => {
                objects.extend(points_to.id(Object::Slot(function, slot)).map(|id| (id, site)));
            }
            _ => objects.extend(points_to.of(function, value).iter().map(|at| (at.object, site))),
        }
    }
    objects
}

impl Reasons<'_> {
    /// `None` for a node that is no χ.
    pub(super) fn update(&self, node: Node) -> Option<Note> {
        let Kind::Version(function, chi, Some(update)) = self.flow.graph.kinds[node] else {
            return None;
        };
        let Origin::Chi { inst, old } = self.flow.ssa[function].versions[chi].origin else {
            return None;
        };
        let name = |version| self.names.version(function, version);
        let (new, old) = (name(chi), name(old));
        let note = match update {
            Update::Strong if self.is_sole(Site { function, value: inst }) => {
                Note::ruled(SOLE, format!("{new} replaces {old}: no older object can be reached"))
            }
            Update::Strong => Note::ruled("strong update", format!("{new} replaces {old}")),
            Update::SemiStrong(before) => Note::ruled(
                "semi-strong update",
                format!(
                    "{new} bypasses {old} and takes {}, from before the allocation",
                    name(before)
                ),
            ),
            Update::Weak => Note::ruled(
                "weak update",
                format!("{new} keeps {old}, since {}", self.weakness(function, chi)),
            ),
        };
        Some(note.at(self.place(node)))
    }

    /// A declaration is a strong update with no help from this rule.
    pub(super) fn is_sole(&self, site: Site) -> bool {
        let mut accesses = self.flow.regions.accesses_of(site).iter();
        self.flow.births.sole.contains(&site)
            && accesses.any(|access| matches!(access.effect.target, Target::New))
    }

    /// `None` unless the node is the memory of a filled object.
    pub(super) fn filled(&self, node: Node) -> Option<Note> {
        let region = match self.flow.graph.kinds[node] {
            Kind::Flat(region) => region,
            Kind::Version(function, version, _) => self.flow.ssa[function].versions[version].region,
            _ => return None,
        };
        let object = self.flow.regions.regions[region].object;
        let birth = self.places.of_site(*self.filled.get(&object)?);
        let name = self.flow.points_to.name(self.names.module, object);
        Some(
            Note::ruled(FILLED, format!("all of {name} is written before any of it is read"))
                .at(birth),
        )
    }

    pub(super) fn weakness(&self, function: FuncId, chi: Version) -> &'static str {
        match vfg::classify(&self.inputs(), &self.flow.ssa[function], function, chi) {
            Err(Weakness::MayMiss) => "the write may go to other bytes or another object",
            Err(Weakness::ManyInstances) => "it stands for several objects",
            Err(Weakness::MayNotWrite) | Ok(_) => "not all of it is sure to be written",
        }
    }

    /// Ends the sentence "it has no versions, since".
    pub(super) fn flatness(&self, region: Region) -> String {
        match self.flow.mod_ref.flat.get(&region) {
            _ if !self.flow.regions.distinguishes => "this level does not analyse memory".into(),
            _ if region == ESCAPED => "it is all the memory that unseen code can reach".into(),
            Some(&Flatness::Asynchronous(function)) => format!(
                "{} touches it, and may run in a callback, a signal handler or a thread",
                self.function_name(function)
            ),
            Some(&Flatness::JumpedOver(function)) => {
                format!("longjmp may carry a write back to {}", self.function_name(function))
            }
            Some(Flatness::OverBudget) => "they would exceed the budget".into(),
            None => "no undefined value is ever written to it".into(),
        }
    }

    /// Which of a pointer's targets put an access through it in the escaped region.
    pub(super) fn escaped_targets(&self, function: FuncId, pointer: Value) -> String {
        let points_to = &self.flow.points_to;
        let mut objects: Vec<_> =
            points_to.of(function, pointer).iter().map(|at| at.object).collect();
        objects.dedup();
        objects.retain(|&object| object != UNKNOWN && points_to.objects[object].escaped);
        let pointer = self.label(Site { function, value: pointer });
        if objects.is_empty() {
            return format!("{pointer} may come from unseen code");
        }
        let names = listed(objects.iter().map(|&object| points_to.name(self.names.module, object)));
        format!("{pointer} may point to {names}, which unseen code can reach")
    }
}
