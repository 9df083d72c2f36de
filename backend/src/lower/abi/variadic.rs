//! `va_start` and `va_arg`, with the psABI's `va_list` and register save area.

use super::classify::{Kind, Piece, classify};
use super::layout::{GENERAL_REGISTERS, Layout, Registers, VECTOR_REGISTERS, stack_shape};
use crate::lower::Lowering;
use crate::lower::address::Address;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use usher_ir::{Access, Param, Value};

// The members of a `va_list` that are pointers.
const OVERFLOW_AREA: u32 = 8;
const SAVE_AREA: u32 = 16;

/// The part of the save area that holds one kind of register.
struct Bank {
    /// The member of `va_list` with the offset of the next register in the save area.
    counter: u32,
    start: u32,
    step: u32,
    end: u32,
}

const GENERAL: Bank = Bank { counter: 0, start: 0, step: 8, end: 8 * GENERAL_REGISTERS as u32 };
const VECTOR: Bank = Bank {
    counter: 4,
    start: GENERAL.end,
    step: 16,
    end: GENERAL.end + 16 * VECTOR_REGISTERS as u32,
};

impl Bank {
    fn offset(&self, register: usize) -> u32 {
        self.start + self.step * register as u32
    }
}

/// Where a variadic function's unnamed arguments start.
#[derive(Clone, Copy)]
pub struct SaveArea {
    slot: clif::StackSlot,
    named: Registers,
    named_stack_size: u64,
}

impl Lowering<'_> {
    /// Saves every vector register, whatever `%al` says: reading one does no harm.
    pub(super) fn save_unnamed_registers(&mut self, layout: &Layout) -> SaveArea {
        let named = layout.registers;
        let slot = self.new_slot(VECTOR.end, 16);
        let area = self.start_of(slot);
        for (bank, named, ty) in
            [(GENERAL, named.general, types::I64), (VECTOR, named.vector, types::F128)]
        {
            for offset in (bank.offset(named)..bank.end).step_by(bank.step as usize) {
                let register = self.next_register(ty);
                self.write(area.plus(offset), register);
            }
        }
        SaveArea { slot, named, named_stack_size: layout.stack_size }
    }

    pub(in crate::lower) fn va_start(&mut self, list: Value) {
        let area = self.entry.save_area.expect("a function with `VaStart` saves its registers");
        let list = self.address(list, Access::PLAIN);
        for (bank, named) in [(GENERAL, area.named.general), (VECTOR, area.named.vector)] {
            let offset = self.ins().iconst(types::I32, i64::from(bank.offset(named)));
            self.write(list.plus(bank.counter), offset);
        }
        let overflow = self.stack_argument(area.named_stack_size);
        self.write(list.plus(OVERFLOW_AREA), overflow);
        let saved = self.start_of(area.slot).base;
        self.write(list.plus(SAVE_AREA), saved);
    }

    pub(in crate::lower) fn va_arg(&mut self, list: Value, param: &Param) -> clif::Value {
        let list = self.address(list, Access::PLAIN);
        let Kind::Registers(pieces) = classify(param) else {
            return self.next_on_stack(list, param);
        };
        if pieces.is_empty() {
            return self.temporary().base;
        }
        let (on_stack, done) = (self.new_block(), self.new_block());
        let needed = Registers::default().plus(&pieces);
        for (bank, count) in [(GENERAL, needed.general), (VECTOR, needed.vector)] {
            if count > 0 {
                let last_start = i64::from(bank.end - bank.step * count as u32);
                let next = self.read(types::I32, list.plus(bank.counter));
                let fits = self.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, next, last_start);
                let fitted = self.new_block();
                self.ins().brif(fits, fitted, &[], on_stack, &[]);
                self.builder.switch_to_block(fitted);
            }
        }
        let saved = self.next_in_registers(list, &pieces);
        self.ins().jump(done, &[saved.into()]);
        self.builder.switch_to_block(on_stack);
        let stacked = self.next_on_stack(list, param);
        self.ins().jump(done, &[stacked.into()]);
        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, types::I64)
    }

    fn next_in_registers(&mut self, list: Address, pieces: &[Piece]) -> clif::Value {
        if let [only @ Piece { offset: 0, .. }] = *pieces {
            return self.next_saved_register(list, only).base;
        }
        let copy = self.temporary();
        for &piece in pieces {
            let saved = self.next_saved_register(list, piece);
            let register = self.read(piece.ty, saved);
            self.write(copy.plus(piece.offset), register);
        }
        copy.base
    }

    fn next_saved_register(&mut self, list: Address, piece: Piece) -> Address {
        let bank = if piece.ty.is_int() { GENERAL } else { VECTOR };
        let offset = self.read(types::I32, list.plus(bank.counter));
        let following = self.ins().iadd_imm_u(offset, i64::from(bank.step));
        self.write(list.plus(bank.counter), following);
        let area = self.read(types::I64, list.plus(SAVE_AREA));
        let offset = self.ins().uextend(types::I64, offset);
        let saved = self.ins().iadd(area, offset);
        self.plain_address(saved)
    }

    fn next_on_stack(&mut self, list: Address, param: &Param) -> clif::Value {
        let (size, align) = stack_shape(param);
        let mut argument = self.read(types::I64, list.plus(OVERFLOW_AREA));
        if align > 8 {
            argument = self.align_up(argument, align);
        }
        let following = self.add_offset(argument, size as i64);
        self.write(list.plus(OVERFLOW_AREA), following);
        argument
    }
}
