//! A switch on an element of a constant table becomes a switch on its index. That is the form of
//! `goto *labels[opcode]`, which then takes one lookup and not two.

use super::Context;
use super::constants::constant_bits;
use super::dead_code::remove_unreachable_blocks;
use super::edit::taken_edge;
use usher_ir::{Access, Block, Case, Function, Loc, Op, Symbol, Terminator, Type, Value};

/// The most elements of such a table.
const LENGTH_LIMIT: u32 = 1_024;

#[derive(Clone, Copy, PartialEq)]
struct Table {
    symbol: Symbol,
    stride: u64,
    length: u32,
}

pub fn switch_on_indices(function: &mut Function, context: &Context) {
    let rewritten = function.blocks.indices().filter_map(|block| rewrite(function, context, block));
    if rewritten.count() > 0 {
        remove_unreachable_blocks(function);
    }
}

fn rewrite(function: &mut Function, context: &Context, block: Block) -> Option<()> {
    let Terminator::Switch { value, default, .. } = function.blocks[block].terminator else {
        return None;
    };
    let is_merged = function.phis(block).any(|phi| phi == value);
    let elements = match function.op(value) {
        Op::Phi(inputs) if is_merged => inputs.clone(),
        _ => vec![(block, value)],
    };
    let (table, first_index) = lookup(function, elements.first()?.1)?;
    let index_from = |&(from, element): &(Block, Value)| {
        lookup(function, element).filter(|found| found.0 == table).map(|found| (from, found.1))
    };
    let indices: Vec<_> = elements.iter().map(index_from).collect::<Option<_>>()?;
    let case = |index: u32| {
        let offset = u64::from(index).checked_mul(table.stride)?;
        let bits =
            constant_bits(context, table.symbol, offset.try_into().ok()?, function.ty(value))?;
        let target = taken_edge(&function.blocks[block].terminator, bits)?;
        Some(Case { low: index.into(), high: index.into(), target })
    };
    let cases = (0..table.length).map(case).collect::<Option<_>>()?;
    let mut value = first_index;
    if is_merged {
        value = function.add_inst(Op::Phi(indices), Type::I64, Loc::default());
        function.blocks[block].insts.insert(0, value);
    }
    function.blocks[block].terminator = Terminator::Switch { value, cases, default };
    Some(())
}

/// The table from which `element` is loaded, and the index.
fn lookup(function: &Function, element: Value) -> Option<(Table, Value)> {
    let Op::Load { address, access: Access::PLAIN } = *function.op(element) else { return None };
    let Op::Index { base, index, stride, length } = *function.op(address) else { return None };
    let length = length.filter(|&length| length <= LENGTH_LIMIT)?;
    Some((Table { symbol: function.as_symbol(base)?, stride, length }, index))
}
