//! Full instrumentation (section 2.2): every value that could have a shadow has one.
//!
//! It uses none of the analyses, which makes it a witness against them.

use super::{FunctionPlan, Plan, Write};
use crate::borders::has_neighbours;
use crate::points_to::summary_of;
use index_vec::IndexVec;
use smallvec::smallvec;
use usher_ir::{Function, Module, Op, Param, Signature, Type, UnaryOp};

pub fn full(module: &Module) -> Plan {
    let any_unchecked_result = has_neighbours(module)
        || module.functions.iter().any(|body| body.attributes.unchecked_result);
    let functions =
        module.functions.iter().map(|body| function(module, body, any_unchecked_result));
    Plan { functions: functions.collect(), rules: IndexVec::new(), demands: IndexVec::new() }
}

fn has_aggregate(signature: &Signature) -> bool {
    signature.params.iter().any(|param| !matches!(param, Param::Scalar(..)))
}

fn function(module: &Module, body: &Function, any_unchecked_result: bool) -> FunctionPlan {
    let unchecked = body.attributes.unchecked_params;
    let mut plan = FunctionPlan::empty(body);
    plan.returns_shadow = body.attributes.unchecked_result;
    plan.receives = unchecked || plan.returns_shadow || has_aggregate(&body.signature);
    plan.poisoned_slots = body.slots.indices().collect();
    for (value, inst) in body.insts.iter_enumerated() {
        if let Op::Param(index) = inst.op {
            let param = body.signature.params.get(index as usize);
            plan.decisions[value].tracked = unchecked && matches!(param, Some(Param::Scalar(..)));
        }
    }
    for inst in body.placed() {
        let decision = &mut plan.decisions[inst];
        match body.op(inst) {
            Op::Unary(UnaryOp::Freeze, _) => {}
            Op::Phi(_) | Op::Undef | Op::Load { .. } => decision.tracked = true,
            op if op.is_arithmetic() => decision.tracked = true,
            Op::Atomic { .. } | Op::CompareExchange { .. } => {
                (decision.tracked, decision.write) = (true, Write::Propagate);
            }
            Op::VaStart(_) | Op::Alloc { zeroed: true, .. } => decision.write = Write::Clear,
            Op::Store { .. }
            | Op::Copy { .. }
            | Op::Fill { .. }
            | Op::Undefine(_)
            | Op::Alloc { .. } => {
                decision.write = Write::Propagate;
            }
            Op::Call(call) => {
                let symbol = body.as_symbol(call.callee);
                if symbol.is_some_and(|symbol| summary_of(module, symbol).is_some()) {
                    decision.modelled = true;
                    continue;
                }
                let callee = symbol.and_then(|symbol| module.function_of(symbol));
                let may_be_unchecked = callee.map_or(unchecked || any_unchecked_result, |callee| {
                    module.functions[callee].attributes.unchecked_result
                });
                decision.tracked = may_be_unchecked && body.ty(inst) != Type::Void;
                decision.sends_scalars = unchecked && !call.args.is_empty();
                decision.sends_aggregates = has_aggregate(&call.signature);
            }
            _ => {}
        }
    }
    for inst in body.placed() {
        if let Op::Check { value, .. } = *body.op(inst)
            && plan.decisions[value].tracked
        {
            plan.checks.insert(inst, smallvec![value]);
        }
    }
    plan
}
