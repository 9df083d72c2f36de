//! Variadic arguments: a call's in, an object that `va_arg` steps through out.

use super::Origin;
use super::calls::Argument;
use super::machine::Machine;
use super::memory::{Byte, Storage};
use super::outcome::{Running, misbehaves};
use super::shadow::Scalar;
use crate::{Param, Type};

/// The fields of a `va_list` (System V ABI 3.5.7). Ours says that the registers are used up, so
/// every argument is in the overflow area.
const REGISTERS_USED_UP: u64 = 176 << 32 | 48;
const OVERFLOW_AREA: u64 = 8;
const REGISTER_AREA: u64 = 16;

/// An argument's size and alignment in the overflow area.
fn stack_layout(param: &Param) -> (u64, u64) {
    let (size, align) = match param {
        Param::Aggregate(aggregate) => (aggregate.size, aggregate.align),
        _ => (param.ty().bytes().into(), param.ty().bytes().next_power_of_two()),
    };
    (size.saturating_add(7) & !7, align.max(8).into())
}

impl Machine<'_> {
    /// Lays out variadic arguments in a new object.
    pub fn spill(&mut self, args: &[Argument]) -> Running<u64> {
        let (mut offsets, mut end, mut widest) = (Vec::new(), 0u64, 8);
        for (size, align) in args.iter().map(|arg| stack_layout(&arg.param)) {
            let offset = end.checked_next_multiple_of(align).unwrap_or(u64::MAX);
            offsets.push(offset);
            (end, widest) = (offset.saturating_add(size), widest.max(align as u32));
        }
        let area =
            self.memory.allocate(Origin::System, Storage::Stack, (end, widest), Byte::ZERO)?;
        for (Argument { value, param }, offset) in args.iter().zip(offsets) {
            match param {
                Param::Aggregate(of) => self.memory.copy(area + offset, value.word(), of.size)?,
                _ => self.memory.store(area + offset, param.ty(), *value)?,
            }
        }
        Ok(area)
    }

    pub fn start_variadic(&mut self, list: u64) -> Running {
        let area = self.top().variadic_area;
        for (offset, word) in [(0, REGISTERS_USED_UP), (OVERFLOW_AREA, area), (REGISTER_AREA, 0)] {
            self.memory.store(list.wrapping_add(offset), Type::I64, Scalar::defined(word))?;
        }
        Ok(())
    }

    /// The address of the first argument that a `va_list` has not given yet.
    pub fn remaining_variadics(&mut self, list: u64) -> Running<u64> {
        match self.memory.load(list.wrapping_add(OVERFLOW_AREA), Type::PTR)? {
            next if next.is_defined() => Ok(next.word()),
            _ => misbehaves("a `va_list` was not started"),
        }
    }

    pub fn next_variadic(&mut self, list: u64, param: &Param) -> Running<u64> {
        let mut next = self.remaining_variadics(list)?;
        let address = step_variadic(&mut next, param);
        self.memory.store(list + OVERFLOW_AREA, Type::PTR, Scalar::defined(next)).and(Ok(address))
    }
}

/// Gives the address of the next argument in an overflow area, and moves `next` past it.
pub(super) fn step_variadic(next: &mut u64, param: &Param) -> u64 {
    let (size, align) = stack_layout(param);
    let address = next.wrapping_add(align - 1) & !(align - 1);
    *next = address.wrapping_add(size);
    address
}
