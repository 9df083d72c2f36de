//! Loads a narrow integer already extended, if it is going to be.
//!
//! Cranelift joins a load and an extension only where nothing else uses the load and no other
//! access lies between the two. A shadow's load nearly always does.

use super::Lowering;
use super::address::Address;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use rustc_hash::FxHashMap;
use usher_ir::{CastOp, Function, Op, Type, Value};

#[derive(Default)]
pub struct WideLoads {
    /// For each load that is to extend its result, whether it extends the sign.
    signed: FxHashMap<Value, bool>,
    words: FxHashMap<Value, clif::Value>,
}

impl WideLoads {
    /// A load's first extension outside cold code decides.
    pub fn new(function: &Function) -> WideLoads {
        let mut loads = WideLoads::default();
        let hot = function.blocks.iter().filter(|block| !block.cold);
        for &value in hot.flat_map(|block| &block.insts) {
            if let Op::Cast(op @ (CastOp::ZExt | CastOp::SExt), load) = *function.op(value)
                && matches!(function.op(load), Op::Load { access, .. } if access.is_simple())
                && matches!(function.ty(load), Type::I8 | Type::I16 | Type::I32)
            {
                loads.signed.entry(load).or_insert(op == CastOp::SExt);
            }
        }
        loads
    }

    pub fn has(&self, load: Value) -> bool {
        self.signed.contains_key(&load)
    }
}

impl Lowering<'_> {
    /// Gives the narrow result, and keeps the whole word for [`Self::extended`].
    pub(super) fn load_wide(&mut self, load: Value, from: Address) -> clif::Value {
        let (ty, Address { base, offset, flags }) = (self.function.ty(load), from);
        let word = match (ty, self.wide_loads.signed[&load]) {
            (Type::I8, false) => self.ins().uload8(types::I64, flags, base, offset),
            (Type::I8, true) => self.ins().sload8(types::I64, flags, base, offset),
            (Type::I16, false) => self.ins().uload16(types::I64, flags, base, offset),
            (Type::I16, true) => self.ins().sload16(types::I64, flags, base, offset),
            (_, false) => self.ins().uload32(flags, base, offset),
            (_, true) => self.ins().sload32(flags, base, offset),
        };
        self.wide_loads.words.insert(load, word);
        self.ins().ireduce(super::machine_type(ty), word)
    }

    /// The extension of `value` to 64 bits, if a load has made it.
    pub(super) fn extended(&self, value: Value, signed: bool) -> Option<clif::Value> {
        match *self.definition(value)? {
            Op::Cast(CastOp::ZExt, narrow) => self.extended(narrow, false),
            Op::Cast(CastOp::SExt, narrow) if signed => self.extended(narrow, true),
            _ if self.wide_loads.signed.get(&value) == Some(&signed) => {
                Some(self.wide_loads.words[&value])
            }
            _ => None,
        }
    }
}
