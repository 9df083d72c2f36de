//! Guided instrumentation (section 3.4): which shadow operations the program needs.
//!
//! `walk` goes back through the graph from the checks and applies the `rules`, `opt1` and `opt2` are
//! the paper's optimisations, and `full` is the plan that uses no analysis.
//!
//! Shadow memory is clean by default, and a frame cleans what it may have poisoned. So memory that
//! a plan leaves alone reads as defined.

mod closure;
mod full;
pub mod opt1;
pub mod opt2;
mod poison;
mod record;
mod rules;
mod walk;

pub use full::full;
pub use record::{Demand, Rule};
pub use walk::guided;

use crate::vfg::Node;
use index_vec::{IndexVec, index_vec};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;
use usher_ir::{FuncId, Function, Op, Slot, Value};

pub struct Plan {
    pub functions: IndexVec<FuncId, FunctionPlan>,
    /// The rule that fired at each node that the walk reached. Empty in the full plan.
    pub rules: IndexVec<Node, Option<Rule>>,
    /// How the walk came to each of those nodes.
    pub demands: IndexVec<Node, Option<Demand>>,
}

pub struct FunctionPlan {
    pub decisions: IndexVec<Value, Decision>,
    /// The checks that stay. Each fails if one of these values has an undefined bit.
    pub checks: FxHashMap<Value, Sources>,
    /// A check, and a value between it and its sources that Opt I has passed over.
    pub bypassed: Vec<(Value, Value)>,
    /// An instruction, and an operand of it that a dominating check has shown to be defined.
    checked_operands: FxHashSet<(Value, Value)>,
    /// The function passes its result's shadow to its caller.
    pub returns_shadow: bool,
    /// The function takes shadows from its caller, or the addresses of its aggregates.
    pub receives: bool,
    /// The slots to clean on return.
    pub poisoned_slots: Vec<Slot>,
}

pub type Sources = SmallVec<[Value; 2]>;

/// What is done for one instruction or parameter.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decision {
    /// Its value has a shadow. If not, the value counts as defined.
    pub tracked: bool,
    pub write: Write,
    /// The call passes the shadows of its scalar arguments.
    pub sends_scalars: bool,
    /// The call passes the addresses of its aggregates, whose shadows the callee then uses.
    pub sends_aggregates: bool,
    /// The call goes to the runtime's model of a libc function.
    pub modelled: bool,
}

/// What happens to the shadow of the memory that an instruction writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Write {
    #[default]
    Skip,
    Clear,
    Propagate,
}

impl FunctionPlan {
    fn empty(body: &Function) -> FunctionPlan {
        FunctionPlan {
            decisions: index_vec![Decision::default(); body.insts.len()],
            checks: FxHashMap::default(),
            bypassed: Vec::new(),
            checked_operands: FxHashSet::default(),
            returns_shadow: false,
            receives: false,
            poisoned_slots: Vec::new(),
        }
    }

    /// Whether `user` has to look at the shadow of `operand`.
    pub fn reads_shadow(&self, user: Value, operand: Value) -> bool {
        self.decisions[operand].tracked && !self.checked_operands.contains(&(user, operand))
    }

    /// The values whose shadows the instruction's own shadow code reads.
    pub fn inputs(&self, body: &Function, inst: Value) -> Sources {
        let decision = self.decisions[inst];
        let mut inputs = Sources::new();
        match body.op(inst) {
            Op::Check { .. } => return self.checks.get(&inst).cloned().unwrap_or_default(),
            Op::Store { value, .. }
            | Op::Fill { byte: value, .. }
            | Op::Atomic { value, .. }
            | Op::CompareExchange { replacement: value, .. } => {
                inputs.extend((decision.write == Write::Propagate).then_some(*value));
            }
            Op::Call(call) if decision.sends_scalars => inputs.extend_from_slice(&call.args),
            op if decision.tracked && (op.is_arithmetic() || matches!(op, Op::Phi(_))) => {
                op.for_each_operand(|operand| inputs.push(operand));
            }
            _ => {}
        }
        inputs.retain(|operand| self.reads_shadow(inst, *operand));
        inputs
    }
}
