//! Lets a struct or union keep its shadow as a variadic argument.
//!
//! The caller offers the runtime a copy of each, and `va_arg` takes the shadow from there. Both
//! calls are in the table of libc, so the analyses need no rule for them.

use crate::instrument::import;
use std::sync::Arc;
use usher_abi::calls::{OFFER_VARIADIC, TAKE_VARIADIC, variadic_record};
use usher_ir::{
    Access, Builder, Call, Function, Module, Op, Param, Signature, SlotData, Symbol, Type, Value,
};

pub fn carry_shadows(module: &mut Module) {
    // TinyC that usher printed has the calls already.
    if [OFFER_VARIADIC, TAKE_VARIADIC].iter().any(|name| module.find_symbol(name).is_some()) {
        return;
    }
    for id in module.functions.indices() {
        let function = &module.functions[id];
        let is_concerned =
            |inst| !passed(function.op(inst)).is_empty() || fetched(function, inst).is_some();
        if function.placed().any(is_concerned) {
            let (offer, take) = (import(module, OFFER_VARIADIC), import(module, TAKE_VARIADIC));
            rewrite(&mut module.functions[id], offer, take);
        }
    }
}

/// The address and size of each aggregate among a call's variadic arguments.
fn passed(op: &Op) -> Vec<(Value, u64)> {
    let Op::Call(call) = op else { return Vec::new() };
    let Call { args, signature, .. } = &**call;
    let fixed = signature.fixed.map_or(args.len(), |fixed| fixed as usize);
    let aggregate = |(&arg, param): (&Value, &Param)| match param {
        Param::Aggregate(aggregate) if aggregate.size > 0 => Some((arg, aggregate.size)),
        _ => None,
    };
    args.iter().zip(&signature.params).skip(fixed).filter_map(aggregate).collect()
}

/// The destination, size and list, if the instruction copies an aggregate out of a `va_list`.
fn fetched(function: &Function, inst: Value) -> Option<[Value; 3]> {
    let Op::Copy { to, from, size, .. } = *function.op(inst) else { return None };
    let Op::VaArg { list, .. } = *function.op(from) else { return None };
    Some([to, size, list])
}

fn rewrite(function: &mut Function, offer: Symbol, take: Symbol) {
    for block in function.blocks.indices() {
        for inst in std::mem::take(&mut function.blocks[block].insts) {
            let (passed, fetched) = (passed(function.op(inst)), fetched(function, inst));
            let loc = function.insts[inst].loc;
            let mut builder = Builder::new(function, block, loc);
            if !passed.is_empty() {
                let records = write_records(&mut builder, &passed);
                call(&mut builder, offer, &records);
            }
            builder.function.blocks[block].insts.push(inst);
            if !passed.is_empty() {
                let nothing = builder.constant(Type::I64, 0);
                call(&mut builder, offer, &[nothing; 2]);
            }
            if let Some(args) = fetched {
                call(&mut builder, take, &args);
            }
        }
    }
}

/// Gives their address and their whole size.
fn write_records(builder: &mut Builder, passed: &[(Value, u64)]) -> [Value; 2] {
    let total: u64 = passed.iter().map(|&(_, size)| variadic_record::length(size)).sum();
    let slot = builder.function.slots.push(SlotData { size: total, align: 8, variable: None });
    let start = builder.function.slot_address(slot);
    let mut offset = 0;
    for &(from, bytes) in passed {
        let [mark, size_at, to] = [0, variadic_record::SIZE, variadic_record::BYTES]
            .map(|member| builder.field(start, (offset + member) as i64));
        let (unread, size) =
            (builder.constant(Type::I64, 0), builder.constant(Type::I64, bytes.into()));
        builder.store(mark, unread, Access::PLAIN);
        builder.store(size_at, size, Access::PLAIN);
        builder.push(Op::Copy { to, from, size, access: Access::PLAIN }, Type::Void);
        offset += variadic_record::length(bytes);
    }
    [start, builder.constant(Type::I64, total.into())]
}

fn call(builder: &mut Builder, callee: Symbol, args: &[Value]) {
    let signature = Arc::new(Signature::of(&vec![Type::I64; args.len()], Type::Void));
    let callee = builder.function.symbol_address(callee);
    builder.call(callee, signature, args.to_vec());
}
