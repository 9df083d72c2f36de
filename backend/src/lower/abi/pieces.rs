//! Takes values apart into the registers that carry them, and puts them together again. No byte
//! beyond the end of an aggregate is touched.

use super::classify::Piece;
use super::layout::is_extended;
use crate::lower::Lowering;
use crate::lower::address::Address;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use usher_ir::{Extension, Type};

/// The offsets and types of integers that make up `size` bytes, which is at most 8.
fn parts(size: u32) -> impl Iterator<Item = (u32, clif::Type)> {
    let fitting = [types::I64, types::I32, types::I16, types::I8].into_iter();
    fitting
        .filter(move |ty| size & ty.bytes() != 0)
        .map(move |ty| (size & !(2 * ty.bytes() - 1), ty))
}

impl Lowering<'_> {
    pub(super) fn split_scalar(
        &mut self,
        value: clif::Value,
        ty: Type,
        extension: Extension,
    ) -> Vec<clif::Value> {
        if is_extended(ty, extension) {
            vec![self.resize(value, types::I32, extension == Extension::Sign)]
        } else if self.type_of(value) == types::I128 {
            <[_; 2]>::from(self.ins().isplit(value)).into()
        } else {
            vec![value]
        }
    }

    pub(super) fn join_scalar(&mut self, registers: &[clif::Value], ty: Type) -> clif::Value {
        match *registers {
            [low, high] => self.ins().iconcat(low, high),
            [only] if ty.is_int() => self.resize(only, crate::lower::machine_type(ty), false),
            [only] => only,
            _ => unreachable!("a scalar takes one register or two"),
        }
    }

    /// Reads `piece` of the aggregate of `size` bytes at `start`.
    pub(super) fn read_piece(&mut self, start: Address, size: u64, piece: Piece) -> clif::Value {
        let from = start.plus(piece.offset);
        let available = size - u64::from(piece.offset);
        if available >= piece.ty.bytes().into() {
            return self.read(piece.ty, from);
        }
        let whole = piece.ty.as_int();
        let mut bits = self.ins().iconst(whole, 0);
        for (offset, ty) in parts(available as u32) {
            let part = self.read(ty, from.plus(offset));
            let part = self.resize(part, whole, false);
            let shifted = self.ins().ishl_imm_u(part, i64::from(offset) * 8);
            bits = self.ins().bor(bits, shifted);
        }
        self.reinterpret(bits, piece.ty)
    }

    pub(super) fn write_pieces(
        &mut self,
        start: Address,
        size: u64,
        pieces: &[Piece],
        registers: &[clif::Value],
    ) {
        for (piece, &register) in pieces.iter().zip(registers) {
            let to = start.plus(piece.offset);
            let available = size - u64::from(piece.offset);
            if available >= piece.ty.bytes().into() {
                self.write(to, register);
                continue;
            }
            let bits = self.reinterpret(register, piece.ty.as_int());
            for (offset, ty) in parts(available as u32) {
                let shifted = self.ins().ushr_imm_u(bits, i64::from(offset) * 8);
                let part = self.resize(shifted, ty, false);
                self.write(to.plus(offset), part);
            }
        }
    }

    /// Room in the frame for any value that travels in registers.
    pub(super) fn temporary(&mut self) -> Address {
        let slot = self.new_slot(TEMPORARY_SIZE as u32, 16);
        self.start_of(slot)
    }
}

pub const TEMPORARY_SIZE: u64 = 16;
