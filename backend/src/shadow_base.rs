//! Lets `%rbp` hold the distance to shadow memory, so that an access to a shadow is one instruction
//! and takes no register from the program.
//!
//! Cranelift never allocates `%rbp` and cannot address with it. So here each access loses the
//! addition of the distance and gets a [`Mark`] in its place, and `relayout::shadow_base` then
//! puts `%rbp` in each marked instruction. Every callee preserves that register.

use crate::reference::Reference;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::entity::{EntityRef, SecondaryMap};
use cranelift_codegen::ir::{
    ExternalName, Function, GlobalValueData, Inst, InstBuilder, InstructionData, MemFlagsData,
    Opcode, TrapCode, Value, types,
};

/// Travels through Cranelift as the access's trap code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Access,
    /// `movl $0, (address); test address, address` stands for a comparison of this many bytes of
    /// shadow with zero. Cranelift would load them into a register first.
    Test(u8),
}

/// Those below it are the lowering's.
const ACCESS_CODE: u8 = 16;

impl Mark {
    fn code(self) -> TrapCode {
        TrapCode::unwrap_user(match self {
            Mark::Access => ACCESS_CODE,
            Mark::Test(bytes) => ACCESS_CODE + bytes,
        })
    }

    pub fn of(code: TrapCode) -> Option<Mark> {
        let marks = [1, 2, 4, 8].map(Mark::Test).into_iter().chain([Mark::Access]);
        marks.into_iter().find(|mark| mark.code() == code)
    }
}

/// Gives the number of marks. An access of another shape keeps its addition, and stays right.
pub fn mark_accesses(function: &mut Function, references: &[Reference]) -> usize {
    if !references.contains(&Reference::ShadowOffset) {
        return 0;
    }
    let mut uses: SecondaryMap<Value, u32> = SecondaryMap::new();
    for inst in function.layout.blocks().flat_map(|block| function.layout.block_insts(block)) {
        function.dfg.inst_values(inst).for_each(|value| uses[value] += 1);
    }
    let mut cursor = FuncCursor::new(function);
    let mut count = 0;
    while cursor.next_block().is_some() {
        while let Some(inst) = cursor.next_inst() {
            let Some((position, shadow_address)) = address_operand(cursor.func, inst) else {
                continue;
            };
            let Some(address) = data_address(cursor.func, references, shadow_address) else {
                continue;
            };
            cursor.use_srcloc(inst);
            // The cast keeps Cranelift from folding a sum into the place that `%rbp` is to take,
            // and from making one instruction of two accesses.
            let address = cursor.ins().bitcast(types::I64, MemFlagsData::new(), address);
            cursor.func.dfg.inst_args_mut(inst)[position] = address;
            let mark = match branch_on(cursor.func, inst, &uses) {
                Some(branch) => compare_in_memory(cursor.func, inst, branch, address),
                None => Mark::Access,
            };
            set_mark(cursor.func, inst, mark);
            count += 1;
        }
    }
    count
}

/// Of a load or a store that becomes one instruction.
fn address_operand(function: &Function, inst: Inst) -> Option<(usize, Value)> {
    let (position, address, moved) = match function.dfg.insts[inst] {
        InstructionData::Load { arg, .. } => (0, arg, function.dfg.first_result(inst)),
        InstructionData::Store { args: [value, address], .. } => (1, address, value),
        _ => return None,
    };
    (function.dfg.value_type(moved) != types::I128).then_some((position, address))
}

fn data_address(function: &Function, references: &[Reference], sum: Value) -> Option<Value> {
    let definition = |value| Some(function.dfg.insts[function.dfg.value_def(value).inst()?]);
    let is_distance = |value| match definition(value) {
        Some(InstructionData::UnaryGlobalValue { global_value, .. }) => matches!(
            function.global_values[global_value],
            GlobalValueData::Symbol { name: ExternalName::User(name), .. }
                if references[name.index()] == Reference::ShadowOffset
        ),
        _ => false,
    };
    match definition(sum)? {
        InstructionData::Binary { opcode: Opcode::Iadd, args: [a, b] } if is_distance(b) => Some(a),
        InstructionData::Binary { opcode: Opcode::Iadd, args: [a, b] } if is_distance(a) => Some(b),
        _ => None,
    }
}

/// The branch that directly follows a load, if its condition is the only use of that load.
fn branch_on(function: &Function, load: Inst, uses: &SecondaryMap<Value, u32>) -> Option<Inst> {
    let next = function.layout.next_inst(load)?;
    let InstructionData::Brif { arg, .. } = function.dfg.insts[next] else { return None };
    let is_load = function.dfg.insts[load].opcode() == Opcode::Load;
    (is_load && function.dfg.first_result(load) == arg && uses[arg] == 1).then_some(next)
}

/// Turns the load into a store and the branch into one on the address, as [`Mark::Test`] has it.
fn compare_in_memory(function: &mut Function, load: Inst, branch: Inst, address: Value) -> Mark {
    let bytes = function.dfg.value_type(function.dfg.first_result(load)).bytes();
    let offset = function.dfg.insts[load].load_store_offset().expect("it is a load");
    let zero = FuncCursor::new(function).at_inst(load).ins().iconst(types::I32, 0);
    function.dfg.clear_results(load);
    function.replace(load).store(MemFlagsData::new(), zero, address, offset);
    function.dfg.inst_args_mut(branch)[0] = address;
    Mark::Test(bytes as u8)
}

fn set_mark(function: &mut Function, inst: Inst, mark: Mark) {
    let marked = MemFlagsData::new().with_trap_code(Some(mark.code()));
    let marked = function.dfg.mem_flags.insert_unchecked(marked);
    if let InstructionData::Load { flags, .. } | InstructionData::Store { flags, .. } =
        &mut function.dfg.insts[inst]
    {
        *flags = marked;
    }
}
