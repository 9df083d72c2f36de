//! Direct calls with `Convention::PreserveAll`, in the form that `crate::detour` completes.

use crate::detour::{Detour, SLOT_SIZE};
use crate::lower::Lowering;
use crate::reference::{Named, Reference};
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use cranelift_codegen::isa::CallConv;
use usher_ir::Value;

#[derive(Default)]
pub struct Detours {
    pub list: Vec<Detour>,
    /// Where each finds its arguments.
    pub slot: Option<clif::StackSlot>,
}

impl Lowering<'_> {
    pub(super) fn call_preserving(&mut self, callee: Named, operands: &[Value]) {
        let slot = self.detours.slot.unwrap_or_else(|| self.new_slot(SLOT_SIZE, 8));
        self.detours.slot = Some(slot);
        let mut arguments = Vec::new();
        for (&operand, word) in operands.iter().zip(0..) {
            let constant = self.function.as_constant(operand).and_then(|bits| bits.try_into().ok());
            arguments.push(constant);
            if constant.is_none() {
                let (value, start) = (self.value(operand), self.start_of(slot));
                let value = self.resize(value, types::I64, false);
                self.write(start.plus(8 * word), value);
            }
        }
        let reference = Reference::Detour(self.detours.list.len() as u32);
        self.detours.list.push(Detour { callee, arguments });
        let signature = self.declare_signature(clif::Signature::new(CallConv::PreserveAll));
        let stand_in = self.declare_callee(reference, signature);
        self.ins().call(stand_in, &[]);
    }
}
