//! Loads, stores, atomic operations, copies and fills, in either space.

use super::address::Address;
use super::{Lowering, machine_type};
use cranelift_codegen::ir::{self as clif, AtomicRmwOp, InstBuilder, MemFlagsData, types};
use usher_ir::{Access, AtomicOp, Space, Type, Value};

/// An in-line copy holds all its bytes in registers at once, since its ranges may overlap.
const MAX_INLINE_COPY: u128 = 128;
const MAX_INLINE_FILL: u128 = 256;
const VECTOR: clif::Type = types::I64X2;

/// Tells Cranelift that a store to one space leaves the other as it was.
pub struct Regions {
    data: clif::AliasRegion,
    shadow: clif::AliasRegion,
}

impl Regions {
    pub fn new(output: &mut clif::Function) -> Regions {
        let mut region = |user_id, name: &'static str| {
            let region = clif::AliasRegionData { user_id, description: name.into() };
            output.dfg.alias_regions.insert(region)
        };
        Regions { data: region(0, "data"), shadow: region(1, "shadow") }
    }

    pub fn flags(&self, access: Access) -> MemFlagsData {
        let region = if access.space == Space::Shadow { self.shadow } else { self.data };
        let flags = MemFlagsData::new().with_alias_region(Some(region));
        // A load that may trap is kept even when its result is not used.
        if access.is_simple() { flags.with_notrap() } else { flags }
    }
}

/// The type and the offsets of the fewest equal moves that cover `size` bytes. The last may overlap
/// the one before it.
fn moves(size: u32) -> (clif::Type, impl Iterator<Item = u32> + Clone) {
    let ty = match size {
        ..=1 => types::I8,
        2..=3 => types::I16,
        4..=7 => types::I32,
        8..=15 => types::I64,
        _ => VECTOR,
    };
    (ty, (0..size).step_by(ty.bytes() as usize).map(move |offset| offset.min(size - ty.bytes())))
}

impl Lowering<'_> {
    pub(super) fn read(&mut self, ty: clif::Type, from: Address) -> clif::Value {
        self.ins().load(ty, from.flags, from.base, from.offset)
    }

    pub(super) fn write(&mut self, to: Address, value: clif::Value) {
        self.ins().store(to.flags, value, to.base, to.offset);
    }

    pub(super) fn read_scalar(&mut self, ty: Type, from: Address) -> clif::Value {
        if ty != Type::F80 {
            return self.read(machine_type(ty), from);
        }
        let significand = self.read(types::I64, from);
        let exponent = self.read(types::I16, from.plus(8));
        let exponent = self.ins().uextend(types::I64, exponent);
        self.ins().iconcat(significand, exponent)
    }

    pub(super) fn write_scalar(&mut self, ty: Type, to: Address, value: clif::Value) {
        if ty != Type::F80 {
            return self.write(to, value);
        }
        let (significand, exponent) = self.ins().isplit(value);
        let exponent = self.ins().ireduce(types::I16, exponent);
        self.write(to, significand);
        self.write(to.plus(8), exponent);
    }

    /// Cranelift knows no `volatile`, but it merges no accesses across a sequence point.
    fn accessing<T>(&mut self, access: Access, emit: impl FnOnce(&mut Self) -> T) -> T {
        if !access.volatile {
            return emit(self);
        }
        self.ins().sequence_point();
        let result = emit(self);
        self.ins().sequence_point();
        result
    }

    pub(super) fn load(&mut self, ty: Type, address: Value, access: Access) -> clif::Value {
        let from = self.address(address, access);
        if access.atomic {
            let pointer = self.pointer(from);
            return self.ins().atomic_load(machine_type(ty), from.flags, pointer);
        }
        self.accessing(access, |this| this.read_scalar(ty, from))
    }

    pub(super) fn store(&mut self, address: Value, value: Value, access: Access) {
        let ty = self.function.ty(value);
        let to = self.address(address, access);
        let value = self.value(value);
        if access.atomic {
            // `xchg` is faster than a store and `mfence`.
            let pointer = self.pointer(to);
            self.ins().atomic_rmw(machine_type(ty), to.flags, AtomicRmwOp::Xchg, pointer, value);
        } else {
            self.accessing(access, |this| this.write_scalar(ty, to, value));
        }
    }

    pub(super) fn atomic(&mut self, op: AtomicOp, address: Value, operand: Value) -> clif::Value {
        let op = match op {
            AtomicOp::Exchange => AtomicRmwOp::Xchg,
            AtomicOp::Add => AtomicRmwOp::Add,
            AtomicOp::Sub => AtomicRmwOp::Sub,
            AtomicOp::And => AtomicRmwOp::And,
            AtomicOp::Nand => AtomicRmwOp::Nand,
            AtomicOp::Or => AtomicRmwOp::Or,
            AtomicOp::Xor => AtomicRmwOp::Xor,
        };
        let ty = machine_type(self.function.ty(operand));
        let (address, operand) = (self.value(address), self.value(operand));
        self.ins().atomic_rmw(ty, MemFlagsData::new(), op, address, operand)
    }

    pub(super) fn compare_exchange(
        &mut self,
        address: Value,
        expected: Value,
        replacement: Value,
    ) -> clif::Value {
        let [address, expected, replacement] =
            [address, expected, replacement].map(|operand| self.value(operand));
        self.ins().atomic_cas(MemFlagsData::new(), address, expected, replacement)
    }

    pub(super) fn copy(&mut self, to: Value, from: Value, size: Value, access: Access) {
        let (to, from) = (self.address(to, access), self.address(from, access));
        match self.function.as_constant(size) {
            Some(size @ ..=MAX_INLINE_COPY) => self.accessing(access, |this| {
                let (ty, offsets) = moves(size as u32);
                let parts: Vec<_> =
                    offsets.clone().map(|at| this.read(ty, from.plus(at))).collect();
                offsets.zip(parts).for_each(|(at, part)| this.write(to.plus(at), part));
            }),
            _ => {
                let arguments = [self.pointer(to), self.pointer(from), self.value(size)];
                self.call_with_words("memmove", &arguments);
            }
        }
    }

    pub(super) fn fill(&mut self, to: Value, byte: Value, size: Value, access: Access) {
        let to = self.address(to, access);
        match self.function.as_constant(size) {
            Some(size @ ..=MAX_INLINE_FILL) => self.accessing(access, |this| {
                let (ty, offsets) = moves(size as u32);
                let pattern = this.repeat(byte, ty);
                offsets.for_each(|at| this.write(to.plus(at), pattern));
            }),
            _ => {
                let byte = self.value(byte);
                let byte = self.ins().uextend(types::I64, byte);
                let arguments = [self.pointer(to), byte, self.value(size)];
                self.call_with_words("memset", &arguments);
            }
        }
    }

    /// A value of type `ty` with `byte` in each of its bytes.
    fn repeat(&mut self, byte: Value, ty: clif::Type) -> clif::Value {
        const ONES: u128 = u128::MAX / 0xff;
        if let Some(byte) = self.function.as_constant(byte) {
            if ty == VECTOR {
                let constant = self.pool(byte * ONES);
                return self.ins().vconst(ty, constant);
            }
            return self.ins().iconst(ty, ((byte * ONES) >> (128 - ty.bits())) as i64);
        }
        let byte = self.value(byte);
        let byte = self.ins().uextend(types::I64, byte);
        let word = self.ins().imul_imm_s(byte, ONES as i64);
        if ty == VECTOR { self.ins().splat(ty, word) } else { self.resize(word, ty, false) }
    }
}
