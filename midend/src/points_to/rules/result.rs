//! Reads the answer out of the solved graph. A value of a wrapper gets what it has in any clone.

use super::Rules;
use crate::points_to::graph::{Graph, Node};
use crate::points_to::{Location, PointsTo, SetId, normalize, wrappers};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;
use usher_ir::{FuncId, Value};

struct Sets {
    sets: IndexVec<SetId, Box<[Location]>>,
    ids: FxHashMap<Box<[Location]>, SetId>,
    of_nodes: IndexVec<Node, Option<SetId>>,
}

impl Sets {
    fn intern(&mut self, graph: &Graph, mut set: Vec<Location>) -> SetId {
        normalize(&mut set, &graph.objects);
        *self.ids.entry(set.into()).or_insert_with_key(|set| self.sets.push(set.clone()))
    }

    fn of(&mut self, graph: &mut Graph, node: Node) -> SetId {
        let node = graph.leader(node);
        let set = self.of_nodes[node].unwrap_or_else(|| {
            self.intern(
                graph,
                graph.nodes[node].set.iter().map(|&id| graph.locations[id]).collect(),
            )
        });
        self.of_nodes[node] = Some(set);
        set
    }
}

impl Rules<'_> {
    pub fn finish(mut self) -> PointsTo {
        let graph = &mut self.graph;
        graph.mark_stored();
        let of_nodes = index_vec![None; graph.nodes.len()];
        let mut sets = Sets { sets: IndexVec::new(), ids: FxHashMap::default(), of_nodes };
        let empty = sets.intern(graph, Vec::new());
        let mut values: IndexVec<FuncId, IndexVec<Value, SetId>> = (self.module.functions.iter())
            .map(|function| index_vec![empty; function.insts.len()])
            .collect();
        let mut unions: FxHashMap<(FuncId, Value), Vec<SetId>> = FxHashMap::default();
        for instance in &self.instances {
            for (value, node) in instance.nodes.iter_enumerated() {
                let Some(set) = node.map(|node| sets.of(graph, node)) else { continue };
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
            values[function][value] = sets.intern(graph, union);
        }
        let written = graph.objects.indices().map(|object| {
            let writes = graph.writes(object).to_vec().into_iter();
            let writes = writes.map(|(extent, node)| (extent, sets.of(graph, node)));
            writes.filter(|&(_, set)| set != empty).collect()
        });
        let written = written.collect();
        let mut only_cloned = index_vec![false; self.module.functions.len()];
        for clone in self.instances.iter().filter(|instance| instance.context.is_some()) {
            only_cloned[clone.function] = !self.entered.contains(&clone.function);
        }
        PointsTo {
            only_cloned,
            objects: self.graph.objects,
            sets: sets.sets,
            values,
            written,
            callees: self.callees,
            ids: self.graph.ids,
            escaped_functions: self.escaped_functions,
            returns_fresh: wrappers::find_fresh(self.module, &self.wrappers),
            wrappers: self.wrappers,
            uncloned_calls: self.uncloned_calls,
        }
    }
}
