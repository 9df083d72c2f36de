//! Gives every statement and every node a place in the source. One that has none of its own, such
//! as a φ, takes that of the next statement.

use super::{Anchor, Place, Reasons};
use crate::memory::ssa::Origin;
use crate::points_to::Site;
use crate::vfg::{Kind, Node};
use index_vec::{IndexVec, index_vec};
use std::sync::Arc;
use usher_ir::{Block, FuncId, Function, Loc, Module, Op, Value};

#[derive(Clone)]
pub struct Places<'a> {
    module: &'a Module,
    instructions: Arc<IndexVec<FuncId, IndexVec<Value, Loc>>>,
}

impl<'a> Places<'a> {
    pub fn new(module: &'a Module) -> Places<'a> {
        Places { module, instructions: Arc::new(module.functions.iter().map(locate).collect()) }
    }

    pub fn loc(&self, function: FuncId, anchor: Anchor) -> Loc {
        loc(&self.module.functions[function], &self.instructions[function], anchor)
    }

    pub fn of(&self, function: FuncId, anchor: Anchor) -> Place {
        let place =
            place(self.module, &self.module.functions[function], self.loc(function, anchor));
        Place { anchor: Some((function, anchor)), ..place }
    }

    pub fn of_site(&self, Site { function, value }: Site) -> Place {
        self.of(function, anchor(&self.module.functions[function], value))
    }

    /// The call in the function's own text that brought a statement into it.
    pub fn outermost_call(&self, function: FuncId, anchor: Anchor) -> Option<Place> {
        let body = &self.module.functions[function];
        let outward = |loc: &Loc| body.frames[loc.frame].inlined_at;
        let calls = std::iter::successors(outward(&self.loc(function, anchor)), outward);
        calls.take(body.frames.len()).last().map(|call| place(self.module, body, call))
    }
}

pub fn place(module: &Module, body: &Function, Loc { span, frame }: Loc) -> Place {
    Place {
        file: module.files.get(span.file).map(|file| file.path.clone()).unwrap_or_default(),
        line: span.line,
        column: span.column,
        function: body.frames[frame].function.clone(),
        span,
        anchor: None,
    }
}

pub fn anchor(body: &Function, value: Value) -> Anchor {
    if matches!(body.op(value), Op::Param(_)) { Anchor::Header } else { Anchor::Instruction(value) }
}

/// `instructions` is what [`locate`] gives.
pub fn loc(body: &Function, instructions: &IndexVec<Value, Loc>, anchor: Anchor) -> Loc {
    match anchor {
        Anchor::Header => body.span.into(),
        Anchor::Instruction(value) => instructions[value],
        Anchor::Join(block) => match body.blocks[block].insts.first() {
            Some(&first) => instructions[first],
            None => end_of(body, block),
        },
        Anchor::Terminator(block) => end_of(body, block),
    }
}

fn end_of(body: &Function, block: Block) -> Loc {
    let data = &body.blocks[block];
    let backward = data.insts.iter().rev().map(|&inst| body.insts[inst].loc);
    let mut locs = [data.loc].into_iter().chain(backward);
    locs.find(|loc| loc.span.line > 0).unwrap_or(body.span.into())
}

pub fn locate(body: &Function) -> IndexVec<Value, Loc> {
    let mut locs = index_vec![body.span.into(); body.insts.len()];
    for (block, data) in body.blocks.iter_enumerated() {
        let mut next = end_of(body, block);
        for &inst in data.insts.iter().rev() {
            next = Some(body.insts[inst].loc).filter(|loc| loc.span.line > 0).unwrap_or(next);
            locs[inst] = next;
        }
    }
    locs
}

impl Reasons<'_> {
    /// The statement that defines a node. Flat memory has none.
    pub(super) fn home(&self, node: Node) -> Option<(FuncId, Anchor)> {
        match self.flow.graph.kinds[node] {
            Kind::Value(site) | Kind::Contents(site) | Kind::Written(site, _) => {
                let body = &self.names.module.functions[site.function];
                Some((site.function, anchor(body, site.value)))
            }
            Kind::Result(function) => Some((function, Anchor::Header)),
            Kind::Version(function, version, _) => {
                let ssa = &self.flow.ssa[function];
                let anchor = match ssa.versions[version].origin {
                    Origin::Entry => Anchor::Header,
                    Origin::Chi { inst, .. } => Anchor::Instruction(inst),
                    Origin::Phi { block, .. } => Anchor::Join(block),
                };
                Some((function, anchor))
            }
            Kind::Undefined | Kind::EscapedResults => None,
            Kind::Flat(_) | Kind::Gather(_) | Kind::Scatter(_) => None,
        }
    }

    pub(super) fn place(&self, node: Node) -> Option<Place> {
        self.home(node).map(|(function, anchor)| self.places.of(function, anchor))
    }
}
