//! Computes the addresses of symbols and slots again where they are used.
//!
//! Cranelift's optimiser computes each once and hoists it out of loops. Its register allocator does
//! not know that one instruction brings the value back, so it would save and spill it.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::{Function, Inst, Opcode, Value};
use rustc_hash::FxHashMap;

/// Afterwards no such address lives across a call or the end of a block.
pub fn rematerialize(function: &mut Function) {
    let mut cursor = FuncCursor::new(function);
    let mut copies: FxHashMap<Value, Value> = FxHashMap::default();
    let mut operands = Vec::new();
    while cursor.next_block().is_some() {
        copies.clear();
        while let Some(user) = cursor.next_inst() {
            let function = &mut *cursor.func;
            operands.extend(function.dfg.inst_values(user));
            for operand in &mut operands {
                if let Some(original) = cheap_definition(function, *operand) {
                    let copy = copies.entry(*operand);
                    *operand = *copy.or_insert_with(|| copy_before(function, original, user));
                }
            }
            function.dfg.overwrite_inst_values(user, operands.drain(..));
            if function.dfg.insts[user].opcode().is_call() {
                copies.clear();
            }
        }
    }
}

fn cheap_definition(function: &Function, value: Value) -> Option<Inst> {
    let inst = function.dfg.value_def(value).inst()?;
    let opcode = function.dfg.insts[inst].opcode();
    matches!(opcode, Opcode::SymbolValue | Opcode::StackAddr).then_some(inst)
}

fn copy_before(function: &mut Function, original: Inst, user: Inst) -> Value {
    let copy = function.dfg.clone_inst(original);
    function.layout.insert_inst(copy, user);
    function.srclocs[copy] = function.srclocs[user];
    function.dfg.first_result(copy)
}
