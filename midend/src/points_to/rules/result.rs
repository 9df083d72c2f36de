//! Reads the answer out of the solved graph. A value of a wrapper gets what it has in any clone.

use super::Rules;
use crate::points_to::graph::Node;
use crate::points_to::{Location, PointsTo, SetId, UNKNOWN, wrappers};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::{FuncId, Value};

#[derive(Default)]
struct Sets {
    sets: IndexVec<SetId, Box<[Location]>>,
    ids: FxHashMap<Box<[Location]>, SetId>,
}

impl Sets {
    fn intern(&mut self, mut set: Vec<Location>) -> SetId {
        set.sort_unstable();
        set.dedup();
        *self.ids.entry(set.into()).or_insert_with_key(|set| self.sets.push(set.clone()))
    }
}

impl Rules<'_> {
    pub fn finish(mut self) -> PointsTo {
        self.graph.mark_stored();
        let mut sets = Sets::default();
        let empty = sets.intern(Vec::new());
        let mut of_node: IndexVec<Node, Option<SetId>> = index_vec![None; self.graph.nodes.len()];
        let mut values: IndexVec<FuncId, IndexVec<Value, SetId>> = (self.module.functions.iter())
            .map(|function| index_vec![empty; function.insts.len()])
            .collect();
        let mut unions: FxHashMap<(FuncId, Value), Vec<SetId>> = FxHashMap::default();
        for instance in &self.instances {
            for (value, node) in instance.nodes.iter_enumerated() {
                let Some(node) = node.map(|node| self.graph.leader(node)) else { continue };
                let graph = &self.graph;
                let set = *of_node[node].get_or_insert_with(|| {
                    let set = graph.nodes[node].set.iter().map(|&id| graph.locations[id]);
                    let has_unknown = set.clone().any(|location| location.object == UNKNOWN);
                    let is_covered = |location: &Location| {
                        has_unknown
                            && location.object != UNKNOWN
                            && graph.objects[location.object].escaped
                    };
                    sets.intern(set.filter(|location| !is_covered(location)).collect())
                });
                values[instance.function][value] = set;
                if self.wrappers[instance.function] {
                    unions.entry((instance.function, value)).or_default().push(set);
                }
            }
        }
        for ((function, value), mut parts) in unions {
            parts.sort_unstable();
            parts.dedup();
            let union = parts.iter().flat_map(|&part| sets.sets[part].iter().copied()).collect();
            values[function][value] = sets.intern(union);
        }
        PointsTo {
            objects: self.graph.objects,
            sets: sets.sets,
            values,
            callees: self.callees,
            ids: self.graph.ids,
            escaped_functions: self.escaped_functions,
            returns_fresh: wrappers::find_fresh(self.module, &self.wrappers),
            wrappers: self.wrappers,
            uncloned_calls: self.uncloned_calls,
        }
    }
}
