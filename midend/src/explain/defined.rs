//! Why a node is ⊤. A search goes backward from it to the nearest things that keep F away: an edge
//! that Opt II cut, an update, or a return to another call. Failing those, it names the sources.

use super::{Note, Reasons};
use crate::memory::effects::Target;
use crate::points_to::Site;
use crate::vfg::{EdgeId, Flow, Kind, Node, Update};
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use usher_ir::{Op, UnaryOp};

/// How many edges one search looks at.
const BUDGET: usize = 200;
const MOST_REASONS: usize = 3;

pub const OPT_II: &str = "Opt II";

impl Reasons<'_> {
    pub(super) fn why_defined(&self, node: Node) -> Vec<Note> {
        let graph = &self.flow.graph;
        let (mut barriers, mut sources) = (Vec::new(), Vec::new());
        let (mut work, mut seen) = (VecDeque::from([node]), FxHashSet::from_iter([node]));
        let mut budget = BUDGET;
        while let Some(node) = work.pop_front().filter(|_| barriers.len() < MOST_REASONS) {
            let kind = graph.kinds[node];
            if let Kind::Version(.., Some(Update::Strong | Update::SemiStrong(_))) = kind {
                barriers.extend(self.update(node));
            }
            barriers.extend(self.filled(node).filter(|note| !barriers.contains(note)));
            if matches!(kind, Kind::Flat(_)) || graph.incoming(node).next().is_none() {
                sources.push(node);
            }
            for (id, edge) in graph.incoming(node).take(budget) {
                budget -= 1;
                if let Some(barrier) = self.cut(id).or_else(|| self.unmatched(id)) {
                    barriers.extend((!barriers.contains(&barrier)).then_some(barrier));
                } else if seen.insert(edge.from) {
                    work.push_back(edge.from);
                }
            }
        }
        if barriers.is_empty() {
            let sources =
                sources.into_iter().filter_map(|it| Some(self.source(it)?.at(self.place(it))));
            barriers.extend(sources.take(MOST_REASONS));
            barriers.dedup_by(|a, b| a.text == b.text);
        }
        if barriers.is_empty() {
            barriers.push(Note::new("no undefined source reaches it"));
        }
        barriers.truncate(MOST_REASONS);
        barriers
    }

    pub(super) fn cut(&self, edge: EdgeId) -> Option<Note> {
        let check = self.places.of_site(*self.cut_by.get(&edge)?);
        let from = self.flow.graph.edges[edge].from;
        let name = match self.flow.graph.kinds[from] {
            Kind::Value(site) => self.label(site),
            _ => self.names.node(from),
        };
        Some(Note::ruled(OPT_II, format!("{name} has passed a dominating check")).at(check))
    }

    /// An edge from ⊥ to ⊤ that was not cut can only be a return.
    fn unmatched(&self, edge: EdgeId) -> Option<Note> {
        let edge = self.flow.graph.edges[edge];
        let (Flow::Return(call), true) = (edge.flow, self.is_bottom(edge.from)) else {
            return None;
        };
        let callee = self.function_name(self.home(edge.from)?.0);
        let text = format!("{callee} gives ⊥ only to other calls, which pass it ⊥");
        Some(Note::ruled("matched calls", text).at(self.places.of_site(call)))
    }

    /// What makes a node defined that nothing ⊥ flows into.
    fn source(&self, node: Node) -> Option<Note> {
        Some(Note::new(match self.flow.graph.kinds[node] {
            Kind::Value(site) => self.defined_value(site),
            Kind::Flat(region) => {
                format!("every write to {} is defined", self.names.region(region))
            }
            Kind::Written(site, number) => {
                match self.flow.regions.accesses_of(site)[number as usize].effect.target {
                    Target::New => "the allocation is filled with zeros".into(),
                    _ => "a constant or what libc makes is written".into(),
                }
            }
            Kind::Version(.., None) => format!("{} starts defined", self.names.node(node)),
            Kind::Result(function) => format!("{} returns constants", self.function_name(function)),
            Kind::Contents(_) => "it reads only constant memory".into(),
            _ => return None,
        }))
    }

    fn defined_value(&self, site: Site) -> String {
        let body = &self.names.module.functions[site.function];
        let what = match *body.op(site.value) {
            Op::Check { value, .. } if body.as_constant(value).is_some() => {
                return "it is a constant".into();
            }
            Op::Check { .. } => return "it is a fixed address".into(),
            Op::Param(_) if body.attributes.unchecked_params => {
                "is a parameter that gets only constants"
            }
            Op::Param(_) => "is a parameter, which the caller checks",
            Op::Alloc { .. } => "is the address of a new object",
            Op::Call(_) => "is a result, which the callee checks or libc makes",
            Op::Unary(UnaryOp::Freeze, _) => "counts as defined: its code is exempt or elided",
            Op::Load { .. } => "is read from constant memory",
            Op::Field { .. } | Op::Index { .. } => "is a fixed address",
            ref op if op.is_arithmetic() || matches!(op, Op::Phi(_)) => "is made of constants",
            _ => "is always defined",
        };
        format!("{} {what}", self.label(site))
    }
}
