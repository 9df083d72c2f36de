//! The callee's side: receiving parameters and returning a result.

use super::classify::{Kind, Piece};
use super::layout::{Layout, Passing};
use super::pieces::TEMPORARY_SIZE;
use super::variadic::SaveArea;
use crate::lower::address::Address;
use crate::lower::{Kept, Lowering};
use crate::stubs::X87;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use usher_ir::{Function, Op, Param, Type, Value};

/// The saved frame pointer and the return address lie between the frame and the stack arguments.
const LINKAGE_SIZE: u64 = 16;

/// What the start of a function leaves for the rest of it.
#[derive(Default)]
pub struct Entry {
    pub(in crate::lower) parameters: Vec<Kept>,
    pub(super) save_area: Option<SaveArea>,
    result: Option<Kind>,
}

impl Lowering<'_> {
    pub(in crate::lower) fn receive_parameters(&mut self) {
        let function = self.function;
        let layout = Layout::of(&function.signature);
        self.builder.func.signature = layout.machine_signature(&function.signature);
        for (param, passing) in function.signature.params.iter().zip(&layout.params) {
            let value = self.receive(param, passing);
            let kept = self.keep_from_entry(value);
            self.entry.parameters.push(kept);
        }
        if function.placed().any(|value| matches!(function.op(value), Op::VaStart(_))) {
            self.entry.save_area = Some(self.save_unnamed_registers(&layout));
        }
        self.entry.result = Some(layout.result);
    }

    fn receive(&mut self, param: &Param, passing: &Passing) -> clif::Value {
        match (passing, param) {
            (Passing::ResultAddress, _) => self.next_register(types::I64),
            (Passing::Nowhere, _) => self.temporary().base,
            (Passing::Registers(pieces), Param::Scalar(ty, _)) => {
                let registers = self.next_registers(pieces);
                self.join_scalar(&registers, *ty)
            }
            (Passing::Registers(pieces), _) => {
                let (registers, copy) = (self.next_registers(pieces), self.temporary());
                self.write_pieces(copy, TEMPORARY_SIZE, pieces, &registers);
                copy.base
            }
            (&Passing::Stack { offset }, Param::Scalar(ty, _)) => {
                let base = self.stack_argument(offset);
                // Nothing writes an argument, so Cranelift may read it as late as it likes.
                let flags = clif::MemFlagsData::new().with_notrap().with_readonly().with_can_move();
                self.read_scalar(*ty, Address { base, offset: 0, flags })
            }
            (&Passing::Stack { offset }, _) => self.stack_argument(offset),
        }
    }

    /// The next argument register of the kind that holds `ty`.
    pub(super) fn next_register(&mut self, ty: clif::Type) -> clif::Value {
        let entry = self.block(Function::ENTRY);
        self.builder.func.signature.params.push(clif::AbiParam::new(ty));
        self.builder.func.dfg.append_block_param(entry, ty)
    }

    fn next_registers(&mut self, pieces: &[Piece]) -> Vec<clif::Value> {
        pieces.iter().map(|piece| self.next_register(piece.ty)).collect()
    }

    pub(super) fn stack_argument(&mut self, offset: u64) -> clif::Value {
        let frame = self.ins().get_frame_pointer(types::I64);
        self.add_offset(frame, (LINKAGE_SIZE + offset) as i64)
    }

    pub(in crate::lower) fn return_from_function(&mut self, result: Option<Value>) {
        let signature = &self.function.signature;
        let kind = self.entry.result.clone().expect("the entry block comes first");
        let registers = if let Some(Param::Result(_)) = signature.params.first() {
            self.aggregate_result(&kind)
        } else if signature.result == Type::Void {
            Vec::new()
        } else {
            let value = match result {
                Some(result) => self.value(result),
                None => self.constant(signature.result, 0),
            };
            match kind {
                Kind::X87 => self.x87_result(value),
                _ => self.split_scalar(value, signature.result, signature.result_extension),
            }
        };
        self.ins().return_(&registers);
    }

    fn aggregate_result(&mut self, kind: &Kind) -> Vec<clif::Value> {
        let pointer = self.fetch(self.entry.parameters[0]);
        let from = self.plain_address(pointer);
        match kind {
            Kind::Memory => vec![pointer],
            Kind::Registers(pieces) => {
                pieces.iter().map(|&piece| self.read_piece(from, TEMPORARY_SIZE, piece)).collect()
            }
            Kind::X87 => {
                let value = self.read_scalar(Type::F80, from);
                self.x87_result(value)
            }
        }
    }

    /// Cranelift never touches the x87 stack, so the value is still there after the epilogue.
    fn x87_result(&mut self, value: clif::Value) -> Vec<clif::Value> {
        self.call_x87(X87::Push, &[value], Type::I64);
        Vec::new()
    }
}
