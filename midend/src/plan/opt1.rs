//! Opt I, value-flow simplification (Figure 8).
//!
//! A check asks only whether any bit is undefined, and within a must-flow-from closure that is so
//! just when it is so for a source. The check can then test the sources, and the values in between
//! need no shadows.

use super::Sources;
use super::closure::must_flow_from;
use usher_ir::{Function, Value};

/// The most values of one closure that are looked at.
const BUDGET: usize = 16;

/// The ⊥ members of a closure.
#[derive(Default)]
pub struct Simplified {
    pub sources: Sources,
    pub bypassed: Sources,
}

/// Takes ∇`checked` apart. `may_be_undefined(user, operand)` is Γ at one use.
pub fn simplify(
    body: &Function,
    checked: Value,
    may_be_undefined: impl Fn(Value, Value) -> bool,
) -> Simplified {
    let (mut closure, mut simplified) = (vec![checked], Simplified::default());
    let mut next = 0;
    while let Some(&value) = closure.get(next) {
        next += 1;
        let mut inputs = Sources::new();
        body.op(value).for_each_operand(|operand| {
            inputs.extend(may_be_undefined(value, operand).then_some(operand));
        });
        let whole = must_flow_from(body, value);
        if whole.is_empty()
            || closure.len() >= BUDGET
            || inputs.iter().any(|it| !whole.contains(it))
        {
            simplified.sources.push(value);
            continue;
        }
        simplified.bypassed.push(value);
        for input in inputs {
            if !closure.contains(&input) {
                closure.push(input);
            }
        }
    }
    simplified
}
