//! A plan's shadow operations in the notation of Figure 7.

use crate::plan::{FunctionPlan, Write};
use usher_ir::text::Names;
use usher_ir::{Block, Function, Op, Terminator, Value};

/// What the plan does for an instruction or a parameter, if anything.
pub fn operation(
    body: &Function,
    plan: &FunctionPlan,
    names: &Names,
    value: Value,
) -> Option<String> {
    let name = |value| names.value(value);
    let inputs: Vec<String> =
        plan.inputs(body, value).into_iter().map(|input| format!("σ({})", name(input))).collect();
    let joined = if inputs.is_empty() { "T".into() } else { inputs.join(" ∧ ") };
    let decision = plan.decisions[value];
    let writes = |target: String, undefined: String| match decision.write {
        Write::Skip => None,
        Write::Clear => Some(format!("σ(*{target}) := T")),
        Write::Propagate => Some(format!("σ(*{target}) := {undefined}")),
    };
    match *body.op(value) {
        Op::Check { .. } => {
            plan.checks.contains_key(&value).then(|| format!("E := ({joined} = F)"))
        }
        Op::Store { address: to, .. } | Op::Fill { to, .. } | Op::VaStart(to) => {
            writes(name(to), joined)
        }
        Op::Copy { to, from, .. } => writes(name(to), format!("σ(*{})", name(from))),
        Op::Alloc { .. } => writes(name(value), "F".into()),
        Op::Undefine(slot) => writes(format!("&{}", names.slot(slot)), "F".into()),
        Op::Call(_) => {
            let sends = decision.sends_scalars.then(|| format!("σg := {}", inputs.join(", ")));
            let takes = decision.tracked.then(|| format!("σ({}) := σg", name(value)));
            let model = decision.modelled.then(|| "the runtime's model".to_string());
            [sends, takes, model]
                .into_iter()
                .flatten()
                .reduce(|text, next| format!("{text}; {next}"))
        }
        _ if !decision.tracked => None,
        Op::Load { address, .. }
        | Op::Atomic { address, .. }
        | Op::CompareExchange { address, .. } => {
            Some(format!("σ({}) := σ(*{})", name(value), name(address)))
        }
        Op::Undef => Some(format!("σ({}) := F", name(value))),
        Op::Param(_) => Some(format!("σ({}) := σg", name(value))),
        Op::Phi(_) => Some(format!("σ({}) := φ({})", name(value), inputs.join(", "))),
        _ => Some(format!("σ({}) := {joined}", name(value))),
    }
}

/// What it does at a block's `ret`.
pub fn at_return(
    body: &Function,
    plan: &FunctionPlan,
    names: &Names,
    block: Block,
) -> Option<String> {
    let Terminator::Return(Some(result)) = body.blocks[block].terminator else { return None };
    let is_sent = plan.returns_shadow && plan.decisions[result].tracked;
    is_sent.then(|| format!("σg := σ({})", names.value(result)))
}
