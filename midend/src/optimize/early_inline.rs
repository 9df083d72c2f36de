//! The inlining that is done at every level: of `always_inline` functions, and, as in the Usher
//! paper, of functions that are handed a function's address, which simplifies the call graph.

use super::call_graph::{CallGraph, direct_call};
use super::dead_code::remove_dead_instructions;
use super::dead_code::remove_unreachable_blocks;
use super::edit::{Replacements, phi_inputs};
use super::slots::promote_slots;
use super::splice::{can_splice, splice};
use super::{Shadows, size};
use index_vec::{IndexVec, index_vec};
use usher_ir::{Block, Call, Definition, FuncId, Function, Inlining, Module, Op, Value};

/// The largest function that is inlined for the sake of a function pointer.
const CALLEE_LIMIT: usize = 200;
/// How much one caller may grow for that.
const GROWTH_LIMIT: usize = 2_000;
/// The most bytes of slots that one such function may bring.
const FRAME_LIMIT: u64 = 512;
/// Past this many instructions even `always_inline` is left a call, so that growth is bounded.
const CALLER_LIMIT: usize = 2_000_000;

pub fn inline_early(module: &mut Module, keep_variables: bool) {
    let graph = CallGraph::new(module);
    let recursive = graph.recursive();
    let mut wanted: IndexVec<FuncId, bool> = index_vec![false; recursive.len()];
    for function in &module.functions {
        for (call, callee) in function.placed().filter_map(|v| direct_call(module, function, v)) {
            wanted[callee] |= is_forced(&module.functions[callee])
                || !keep_variables && !recursive[callee] && passes_function(module, function, call);
        }
    }
    if !wanted.iter().any(|&wanted| wanted) {
        return;
    }
    graph.levels(|id| wanted[id]).transform(module, |caller, module, is_done| {
        let mut growth = 0;
        let mut choose = |caller: &Function, value: Value| {
            let (call, id) = direct_call(module, caller, value)?;
            let callee = &module.functions[id];
            let is_possible = wanted[id] && is_done(id) && caller.insts.len() < CALLER_LIMIT;
            if !is_possible || !can_splice(caller, callee, Shadows::Halting) {
                return None;
            }
            if is_forced(callee) {
                return Some(callee);
            }
            let is_small = size::of_function(callee) <= CALLEE_LIMIT
                && size::of_frame(callee) <= FRAME_LIMIT
                && growth < GROWTH_LIMIT;
            (is_small && passes_function(module, caller, call)).then(|| {
                growth += size::of_function(callee);
                callee
            })
        };
        let mut results = Vec::new();
        for block in caller.blocks.indices() {
            for position in (0..caller.blocks[block].insts.len()).rev() {
                let value = caller.blocks[block].insts[position];
                if let Some(callee) = choose(caller, value) {
                    splice(caller, block, position, callee, Shadows::Halting);
                    results.push(value);
                }
            }
        }
        if !results.is_empty() {
            remove_unreachable_blocks(caller);
            forward_single_results(caller, &results);
            promote_slots(caller, keep_variables);
            remove_dead_instructions(caller);
        }
    });
}

fn is_forced(function: &Function) -> bool {
    function.attributes.inlining == Inlining::Always
}

fn passes_function(module: &Module, caller: &Function, call: &Call) -> bool {
    call.args.iter().filter_map(|&arg| caller.as_symbol(arg)).any(|symbol| {
        let definition = &module.symbols[module.resolve(symbol)].definition;
        matches!(definition, Definition::Function(_) | Definition::ImportedFunction)
    })
}

/// A callee with one `ret` needs no φ for its result.
fn forward_single_results(function: &mut Function, results: &[Value]) {
    let homes: IndexVec<Value, Option<Block>> = super::edit::homes(function);
    let mut replacements = Replacements::default();
    for &result in results {
        if homes[result].is_some()
            && matches!(function.op(result), Op::Phi(_))
            && let [(_, only)] = *phi_inputs(function, result)
        {
            replacements.insert(result, only);
        }
    }
    replacements.apply(function);
}
