//! Simplifies what is passed to the functions whose every call is known. A parameter that is always
//! one constant becomes it, unused ones go, and aggregates are passed as the pointers that they are.

use super::call_graph::{CallGraph, direct_call};
use index_vec::IndexVec;
use std::sync::Arc;
use usher_ir::{Extension, FuncId, Function, Module, Op, Param, Signature, Value};

#[derive(Clone, PartialEq)]
enum Passed {
    Nothing,
    Always(Op),
    Varying,
}

pub fn simplify_arguments(module: &mut Module) {
    let is_open = CallGraph::new(module).is_open;
    let mut calls = Vec::new();
    let mut passed: IndexVec<FuncId, Vec<Passed>> = (module.functions.iter())
        .map(|function| vec![Passed::Nothing; function.signature.params.len()])
        .collect();
    for (id, caller) in module.functions.iter_enumerated() {
        for value in caller.placed() {
            let Some((call, callee)) = direct_call(module, caller, value) else { continue };
            if !is_open[callee] {
                calls.push((id, value, callee));
                for (known, &arg) in passed[callee].iter_mut().zip(&call.args) {
                    note_argument(known, caller.op(arg));
                }
            }
        }
    }
    let kept: IndexVec<FuncId, Vec<bool>> = (module.functions.iter_mut_enumerated())
        .map(|(id, function)| if is_open[id] { Vec::new() } else { narrow(function, &passed[id]) })
        .collect();
    for (caller, value, callee) in calls {
        let signature = module.functions[callee].signature.clone();
        if let Op::Call(call) = &mut module.functions[caller].insts[value].op {
            let mut kept = kept[callee].iter();
            call.args.retain(|_| kept.next() == Some(&true));
            call.signature = signature;
        }
    }
}

fn note_argument(known: &mut Passed, arg: &Op) {
    let is_constant = matches!(arg, Op::Const(_) | Op::Symbol(_));
    match known {
        Passed::Nothing if is_constant => *known = Passed::Always(arg.clone()),
        Passed::Always(op) if op == arg => {}
        _ => *known = Passed::Varying,
    }
}

/// Gives the function its new signature, and says which of the old parameters it kept.
fn narrow(function: &mut Function, passed: &[Passed]) -> Vec<bool> {
    let params: Vec<Value> = (0..passed.len()).map(|index| function.param(index)).collect();
    let replacements: Vec<Value> = (params.iter().zip(passed))
        .map(|(&param, passed)| match passed {
            Passed::Always(op) => function.float(op.clone(), function.ty(param)),
            Passed::Nothing | Passed::Varying => param,
        })
        .collect();
    let mut kept = vec![false; params.len()];
    function.map_operands(|operand| {
        let Some(index) = params.iter().position(|&param| param == operand) else { return operand };
        kept[index] |= replacements[index] == operand;
        replacements[index]
    });
    let mut signature = Signature { params: Vec::new(), ..(*function.signature).clone() };
    for (index, param) in function.signature.params.iter().enumerate() {
        let op = &mut function.insts[params[index]].op;
        // An unplaced `Undef` is dead.
        *op = if kept[index] { Op::Param(signature.params.len() as u32) } else { Op::Undef };
        signature.params.extend(kept[index].then(|| match param {
            Param::Scalar(..) => param.clone(),
            Param::Aggregate(_) | Param::Result(_) => Param::Scalar(param.ty(), Extension::None),
        }));
    }
    function.signature = Arc::new(signature);
    function.forget_floating();
    kept
}
