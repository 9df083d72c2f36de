//! How a block ends. A branch is no use of its operand: an [`Op::Check`](crate::Op::Check) is.

use crate::{Block, Value};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Terminator {
    Jump(Block),
    /// `condition` is an integer of any type, and true when it is not zero.
    Branch {
        condition: Value,
        then: Block,
        otherwise: Block,
    },
    /// `cases` are sorted and do not overlap.
    Switch {
        value: Value,
        cases: Vec<Case>,
        default: Block,
    },
    Return(Option<Value>),
    /// Traps.
    Trap,
    /// Is never reached, and an optimiser may rely on that.
    Unreachable,
}

/// The values from `low` to `high`, both included, read as unsigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Case {
    pub low: u128,
    pub high: u128,
    pub target: Block,
}

impl Terminator {
    pub fn operand(&self) -> Option<Value> {
        match *self {
            Terminator::Branch { condition: value, .. } | Terminator::Switch { value, .. } => {
                Some(value)
            }
            Terminator::Return(value) => value,
            Terminator::Jump(_) | Terminator::Trap | Terminator::Unreachable => None,
        }
    }

    pub fn map_operand(&mut self, map: impl FnOnce(Value) -> Value) {
        if let Terminator::Branch { condition: value, .. }
        | Terminator::Switch { value, .. }
        | Terminator::Return(Some(value)) = self
        {
            *value = map(*value);
        }
    }

    /// A block comes once for each edge to it.
    pub fn successors(&self) -> impl Iterator<Item = Block> + '_ {
        let (cases, others): (&[Case], _) = match self {
            Terminator::Jump(target) => (&[], [Some(*target), None]),
            Terminator::Branch { then, otherwise, .. } => (&[], [Some(*then), Some(*otherwise)]),
            Terminator::Switch { cases, default, .. } => (cases, [Some(*default), None]),
            Terminator::Return(_) | Terminator::Trap | Terminator::Unreachable => (&[], [None; 2]),
        };
        cases.iter().map(|case| case.target).chain(others.into_iter().flatten())
    }

    pub fn map_successors(&mut self, mut map: impl FnMut(Block) -> Block) {
        match self {
            Terminator::Jump(target) => *target = map(*target),
            Terminator::Branch { then, otherwise, .. } => {
                *then = map(*then);
                *otherwise = map(*otherwise);
            }
            Terminator::Switch { cases, default, .. } => {
                for case in cases {
                    case.target = map(case.target);
                }
                *default = map(*default);
            }
            Terminator::Return(_) | Terminator::Trap | Terminator::Unreachable => {}
        }
    }
}
