//! Folds the `Field`s and `Index`es before an access into x86's `base + index * scale + offset`.

use super::Lowering;
use crate::reference::Reference;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use usher_ir::{Access, Op, Space, Value};

/// Offsets stay below this, so that a step inside one access still fits in 32 bits.
const MAX_OFFSET: u64 = 1 << 30;
/// A pointer that is stepped thousands of times must not take as many steps at each access.
const MAX_FOLDED_STEPS: usize = 8;

#[derive(Clone, Copy)]
pub struct Address {
    pub base: clif::Value,
    pub offset: i32,
    pub flags: clif::MemFlagsData,
}

impl Address {
    pub fn plus(self, bytes: u32) -> Address {
        Address { offset: self.offset + bytes as i32, ..self }
    }
}

impl Lowering<'_> {
    pub(super) fn address(&mut self, pointer: Value, access: Access) -> Address {
        let (pointer, offset) = self.without_offset(pointer, 0);
        let (mut base, offset) = match self.definition(pointer) {
            Some(&Op::Index { base, index, stride: stride @ (1 | 2 | 4 | 8), .. }) => {
                let (base, offset) = self.without_offset(base, offset);
                let (base, index) = (self.value(base), self.value(index));
                (self.add_scaled(base, index, stride), offset)
            }
            _ => (self.value(pointer), offset),
        };
        if access.space == Space::Shadow {
            let shadow_offset = self.address_of(Reference::ShadowOffset);
            base = self.ins().iadd(base, shadow_offset);
        }
        Address { base, offset, flags: self.regions.flags(access) }
    }

    /// Moves constant steps from `pointer` to `offset`.
    fn without_offset(&self, mut pointer: Value, mut offset: i32) -> (Value, i32) {
        for _ in 0..MAX_FOLDED_STEPS {
            let Some((base, step)) = self.constant_step(pointer) else { break };
            let sum = step.wrapping_add(offset.into());
            if sum.unsigned_abs() >= MAX_OFFSET {
                break;
            }
            (pointer, offset) = (base, sum as i32);
        }
        (pointer, offset)
    }

    fn constant_step(&self, pointer: Value) -> Option<(Value, i64)> {
        match *self.definition(pointer)? {
            Op::Field { base, offset } => Some((base, offset)),
            Op::Index { base, index, stride, .. } => {
                let index = self.function.as_constant(index)? as u64;
                Some((base, index.wrapping_mul(stride) as i64))
            }
            _ => None,
        }
    }

    /// The address of ordinary memory that is already in a register.
    pub(super) fn plain_address(&self, base: clif::Value) -> Address {
        Address { base, offset: 0, flags: self.regions.flags(Access::PLAIN) }
    }

    pub(super) fn pointer(&mut self, address: Address) -> clif::Value {
        self.add_offset(address.base, address.offset.into())
    }

    pub(super) fn add_offset(&mut self, base: clif::Value, offset: i64) -> clif::Value {
        if offset == 0 { base } else { self.ins().iadd_imm_s(base, offset) }
    }

    pub(super) fn add_scaled(
        &mut self,
        base: clif::Value,
        index: clif::Value,
        stride: u64,
    ) -> clif::Value {
        let distance = match stride {
            1 => index,
            _ if stride.is_power_of_two() => {
                self.ins().ishl_imm_u(index, i64::from(stride.ilog2()))
            }
            _ => self.ins().imul_imm_s(index, stride as i64),
        };
        self.ins().iadd(base, distance)
    }

    /// Rounds up to a multiple of `align`, which is a power of two.
    pub(super) fn align_up(&mut self, value: clif::Value, align: u32) -> clif::Value {
        let beyond = self.add_offset(value, i64::from(align) - 1);
        self.ins().band_imm_s(beyond, -i64::from(align))
    }
}
