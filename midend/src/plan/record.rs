//! What the planner writes down about each node that it reaches: the rule, and who asked for it.
//! Nothing that is generated depends on this. It is for `usher explain`, dumps and statistics.

use crate::vfg::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rule {
    TopCheck,
    TopAssign,
    TopPara,
    TopAlloc,
    TopStoreStrong,
    /// The paper does nothing here. But the allocation may have been poisoned for the sake of
    /// another field, so we clear.
    TopStoreSemiStrong,
    TopStoreWeak,
    BottomCheck,
    BottomVCopy,
    BottomBop,
    BottomAlloc,
    BottomPara,
    BottomRet,
    BottomLoad,
    BottomStore,
    Phi,
    VPara,
    VRet,
    /// Ours: a region with no versions needs every write to it, if any of them is ⊥.
    Flat,
    /// Ours: where unseen code may write, even a write that nobody reads has to clear.
    OwnWrite,
}

impl Rule {
    pub fn name(self) -> &'static str {
        match self {
            Rule::TopCheck => "⊤-Check",
            Rule::TopAssign => "⊤-Assign",
            Rule::TopPara => "⊤-Para",
            Rule::TopAlloc => "⊤-Alloc",
            Rule::TopStoreStrong => "⊤-Store SU",
            Rule::TopStoreSemiStrong => "⊤-Store SemiSU",
            Rule::TopStoreWeak => "⊤-Store WU",
            Rule::BottomCheck => "⊥-Check",
            Rule::BottomVCopy => "⊥-VCopy",
            Rule::BottomBop => "⊥-Bop",
            Rule::BottomAlloc => "⊥-Alloc",
            Rule::BottomPara => "⊥-Para",
            Rule::BottomRet => "⊥-Ret",
            Rule::BottomLoad => "⊥-Load",
            Rule::BottomStore => "⊥-Store",
            Rule::Phi => "Phi",
            Rule::VPara => "VPara",
            Rule::VRet => "VRet",
            Rule::Flat => "Flat",
            Rule::OwnWrite => "Own-Write",
        }
    }
}

/// How the walk first came to a node.
#[derive(Clone, Copy)]
pub struct Demand {
    /// The node that it flows into. A root has itself.
    pub by: Node,
    /// Where that walk began: a check, or another place at which a shadow is looked at.
    pub root: Node,
}
