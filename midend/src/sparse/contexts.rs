//! Calling contexts (SUPA, section 4.2). A context lists the innermost calls on the stack, and says
//! nothing of those further out. Calls inside a cycle of the call graph are not listed.

use super::Graph;
use crate::components::on_cycles;
use crate::points_to::Site;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use usher_ir::{Block, FuncId};

index_vec::define_index_type! {
    pub struct Context = u32;
}

/// The empty list, which every stack matches.
pub const ANY: Context = Context::from_raw_unchecked(0);

/// A deeper context forgets its outermost call.
const MAX_DEPTH: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sensitivity {
    /// Every context is [`ANY`].
    Flow,
    Context,
}

/// The innermost is last.
type Calls = SmallVec<[Site; MAX_DEPTH]>;

pub struct Contexts<'a> {
    graph: &'a Graph<'a>,
    pub sensitivity: Sensitivity,
    calls: IndexVec<Context, Calls>,
    ids: FxHashMap<Calls, Context>,
    /// For the functions asked about so far, the instructions that one activation may run again.
    repeated: FxHashMap<FuncId, FxHashSet<Site>>,
}

impl<'a> Contexts<'a> {
    pub fn new(graph: &'a Graph<'a>, sensitivity: Sensitivity) -> Contexts<'a> {
        let (calls, ids) = (index_vec![Calls::new()], FxHashMap::from_iter([(Calls::new(), ANY)]));
        Contexts { graph, sensitivity, calls, ids, repeated: FxHashMap::default() }
    }

    fn intern(&mut self, calls: Calls) -> Context {
        *self.ids.entry(calls).or_insert_with_key(|calls| self.calls.push(calls.clone()))
    }

    fn is_listed(&self, call: Site, callee: FuncId) -> bool {
        let components = &self.graph.memory.call_graph.components;
        self.sensitivity == Sensitivity::Context && components[call.function] != components[callee]
    }

    /// c ⊕ κ: the callee's context, given the caller's.
    pub fn enter(&mut self, context: Context, call: Site, callee: FuncId) -> Context {
        if !self.is_listed(call, callee) {
            return context;
        }
        let outer = &self.calls[context];
        let kept = &outer[outer.len().saturating_sub(MAX_DEPTH - 1)..];
        self.intern(kept.iter().copied().chain([call]).collect())
    }

    /// c ⊖ κ: the caller's context, unless the callee's shows that it came from another call.
    pub fn leave(&mut self, context: Context, call: Site, callee: FuncId) -> Option<Context> {
        match self.calls[context].split_last() {
            Some((&last, outer)) if self.is_listed(call, callee) => {
                let outer = Calls::from_slice(outer);
                (last == call).then(|| self.intern(outer))
            }
            _ => Some(context),
        }
    }

    /// Whether one stack may match both.
    pub fn overlap(&self, a: Context, b: Context) -> bool {
        self.calls[a].iter().rev().zip(self.calls[b].iter().rev()).all(|(a, b)| a == b)
    }

    /// Whether the instruction runs at most once in this context, so that an object which it makes
    /// there is one of the paper's `cxtSingletons`.
    pub fn runs_once(&mut self, context: Context, mut site: Site) -> bool {
        let call_graph = &self.graph.memory.call_graph;
        let mut known = self.calls[context].clone();
        while !call_graph.recursive[site.function] && !self.is_repeated(site) {
            site = match (known.pop(), &call_graph.callers[site.function][..]) {
                (Some(call), _) => call,
                (None, &[only]) if !call_graph.asynchronous[site.function] => {
                    // `main` also has a caller that we do not see.
                    if Some(site.function) == self.graph.main { return false } else { only }
                }
                (None, _) => return Some(site.function) == call_graph.entry,
            };
        }
        false
    }

    fn is_repeated(&mut self, site: Site) -> bool {
        let Site { function, .. } = site;
        let body = &self.graph.module.functions[function];
        let repeated = self.repeated.entry(function).or_insert_with(|| {
            let jumped_into = body.calls_returns_twice();
            let in_loop = on_cycles(body.blocks.len(), |block: Block, list| {
                list.extend(body.blocks[block].terminator.successors())
            });
            let blocks = body.blocks.iter().zip(in_loop).filter(|&(_, again)| again || jumped_into);
            blocks
                .flat_map(|(block, _)| &block.insts)
                .map(|&value| Site { function, value })
                .collect()
        });
        repeated.contains(&site)
    }
}
