//! Settles which uses count in one unit.
//!
//! The frontend writes a check for every possible use. Afterwards only those that the settings and
//! the attributes ask for are left, and each function says whether shadows cross its boundary. So
//! units with different settings can be linked and inlined into each other.

use crate::Settings;
use rustc_hash::FxHashSet;
use usher_ir::{
    Area, BlockData, Call, Function, Module, Op, Symbol, Terminator, Type, UnaryOp, Use, Value,
};

pub fn settle(module: &mut Module, settings: &Settings) {
    let libc: FxHashSet<Symbol> = (module.symbols.iter_enumerated())
        .filter(|(_, data)| data.is_imported() && usher_abi::libc::summary(&data.name).is_some())
        .map(|(symbol, _)| symbol)
        .collect();
    for function in &mut module.functions {
        if !settings.sanitize || function.attributes.exempt {
            exempt(function, settings.sanitize);
            continue;
        }
        if !settings.param_retval {
            uncheck_calls(function, &libc);
            function.attributes.unchecked_params = true;
        }
        function.attributes.unchecked_result |= returns_unchecked(function);
    }
}

/// Removes the checks and the undefined sources. With `freeze`, what is loaded counts as defined.
fn exempt(function: &mut Function, freeze: bool) {
    function.attributes.unchecked_params = false;
    function.attributes.unchecked_result = false;
    for block in function.blocks.indices() {
        let mut kept = Vec::new();
        for value in std::mem::take(&mut function.blocks[block].insts) {
            let (ty, loc) = (function.ty(value), function.insts[value].loc);
            match function.op(value) {
                Op::Check { .. } | Op::Undefine(_) => continue,
                Op::Alloc { area: Area::Stack, .. } if freeze => {
                    if let Op::Alloc { zeroed, .. } = &mut function.insts[value].op {
                        *zeroed = true;
                    }
                }
                Op::Undef => {
                    let zero = function.constant(ty, 0);
                    function.insts[value].op = Op::Unary(UnaryOp::Copy, zero);
                }
                op @ (Op::Load { .. }
                | Op::Atomic { .. }
                | Op::CompareExchange { .. }
                | Op::Call(_))
                    if freeze && ty != Type::Void =>
                {
                    let original = function.add_inst(op.clone(), ty, loc);
                    function.insts[value].op = Op::Unary(UnaryOp::Freeze, original);
                    kept.push(original);
                }
                _ => {}
            }
            kept.push(value);
        }
        function.blocks[block].insts = kept;
    }
}

/// Removes the checks of arguments and results, but for those that libc acts on, the exit status,
/// and variadic arguments, which have no shadow to travel in.
fn uncheck_calls(function: &mut Function, libc: &FxHashSet<Symbol>) {
    let is_main = &**function.name() == "main";
    for block in function.blocks.indices() {
        let mut insts = std::mem::take(&mut function.blocks[block].insts);
        let mut next_call: Option<&Call> = None;
        insts.reverse();
        insts.retain(|&inst| match function.op(inst) {
            Op::Call(call) => {
                next_call = Some(call);
                true
            }
            Op::Check { kind: Use::Return, .. } => is_main,
            &Op::Check { kind: Use::Argument, value } => next_call.is_some_and(|call| {
                function.as_symbol(call.callee).is_some_and(|callee| libc.contains(&callee))
                    || variadic_arguments(call).contains(&value)
            }),
            _ => true,
        });
        insts.reverse();
        function.blocks[block].insts = insts;
    }
}

fn variadic_arguments(call: &Call) -> &[Value] {
    call.signature.fixed.map_or(&[], |fixed| &call.args[fixed as usize..])
}

fn returns_unchecked(function: &Function) -> bool {
    let is_unchecked = |block: &BlockData| {
        let Terminator::Return(Some(result)) = block.terminator else { return false };
        let check = Op::Check { value: result, kind: Use::Return };
        !function.op(result).is_floating()
            && !block.insts.iter().any(|&inst| *function.op(inst) == check)
            || matches!(function.op(result), Op::Param(_)) && function.attributes.unchecked_params
    };
    let reachable = usher_ir::cfg::Cfg::new(function).order;
    reachable.into_iter().any(|block| is_unchecked(&function.blocks[block]))
}
