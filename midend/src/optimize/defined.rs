//! Which values have a shadow of zero on every run, judging by one function's arithmetic alone.
//! Any rewrite that keeps the bits of such values also keeps their shadows.

use super::Shadows;
use super::users::Users;
use index_vec::IndexVec;
use usher_ir::{Function, Op, UnaryOp, Value};

/// `None` when shadows are ignored, and every value is as good as defined.
pub struct Defined(Option<IndexVec<Value, bool>>);

impl Defined {
    pub fn new(function: &Function, shadows: Shadows) -> Defined {
        if shadows == Shadows::Ignored {
            return Defined(None);
        }
        let follows_operands = |op: &Op| match op {
            Op::Unary(UnaryOp::Freeze, _) => false,
            _ => op.is_arithmetic() || matches!(op, Op::Phi(_)),
        };
        let is_source = |op: &Op| match op {
            Op::Param(_) => function.attributes.unchecked_params,
            _ => !op.is_floating() && !op.is_arithmetic() && !matches!(op, Op::Phi(_)),
        };
        let mut defined: IndexVec<Value, bool> =
            function.insts.iter().map(|inst| !is_source(&inst.op)).collect();
        let mut work: Vec<Value> = defined.indices().filter(|&value| !defined[value]).collect();
        let users = Users::new(function);
        while let Some(value) = work.pop() {
            for &user in users.of(value) {
                if follows_operands(function.op(user)) && std::mem::take(&mut defined[user]) {
                    work.push(user);
                }
            }
        }
        Defined(Some(defined))
    }

    /// A value that is newer than the analysis counts only if it is a constant.
    pub fn contains(&self, function: &Function, value: Value) -> bool {
        let Some(defined) = &self.0 else { return true };
        defined.get(value).copied().unwrap_or_else(|| function.as_constant(value).is_some())
    }
}
