//! Conversions. The machine converts between `F32`, `F64` or `F80` and integers of up to 64 bits;
//! the rest goes through libgcc's functions for 128-bit integers.

use super::{Lowering, machine_type};
use crate::stubs::X87;
use cranelift_codegen::ir::{self as clif, InstBuilder, types};
use usher_ir::{CastOp, Type, Value};

impl Lowering<'_> {
    pub(super) fn cast(&mut self, op: CastOp, operand: Value, to: Type) -> clif::Value {
        let (from, signed) = (self.function.ty(operand), op == CastOp::SExt);
        if matches!(op, CastOp::ZExt | CastOp::SExt)
            && let Some(word) = self.extended(operand, signed)
        {
            return self.resize(word, machine_type(to), signed);
        }
        let operand = self.value(operand);
        match op {
            CastOp::Trunc | CastOp::ZExt | CastOp::SExt => {
                self.resize(operand, machine_type(to), signed)
            }
            CastOp::Bitcast if to == Type::F80 => {
                let mask = self.constant(Type::I128, to.mask());
                self.ins().band(operand, mask)
            }
            CastOp::Bitcast => self.reinterpret(operand, machine_type(to)),
            CastOp::FloatToFloat => self.float_to_float(operand, from, to),
            CastOp::FloatToSigned => self.float_to_integer(operand, from, to, true),
            CastOp::FloatToUnsigned => self.float_to_integer(operand, from, to, false),
            CastOp::SignedToFloat => self.integer_to_float(operand, from, to, true),
            CastOp::UnsignedToFloat => self.integer_to_float(operand, from, to, false),
        }
    }

    fn float_to_float(&mut self, operand: clif::Value, from: Type, to: Type) -> clif::Value {
        let name = match (from, to) {
            (Type::F32, Type::F64) => return self.ins().fpromote(types::F64, operand),
            (Type::F64, Type::F32) => return self.ins().fdemote(types::F32, operand),
            (Type::F32, Type::F80) => return self.call_x87(X87::FromF32, &[operand], Type::I128),
            (Type::F64, Type::F80) => return self.call_x87(X87::FromF64, &[operand], Type::I128),
            (Type::F80, Type::F32) => return self.call_x87(X87::ToF32, &[operand], to),
            (Type::F80, Type::F64) => return self.call_x87(X87::ToF64, &[operand], to),
            (Type::F32, Type::F128) => "__extendsftf2",
            (Type::F64, Type::F128) => "__extenddftf2",
            (Type::F80, Type::F128) => "__extendxftf2",
            (Type::F128, Type::F32) => "__trunctfsf2",
            (Type::F128, Type::F64) => "__trunctfdf2",
            (Type::F128, Type::F80) => "__trunctfxf2",
            _ => return operand,
        };
        self.call_library(name, &[(from, operand)], to)
    }

    fn float_to_integer(
        &mut self,
        operand: clif::Value,
        from: Type,
        to: Type,
        signed: bool,
    ) -> clif::Value {
        let result = match (from, signed_carrier(to, signed)) {
            (Type::F32 | Type::F64, Some(carrier)) => self.ins().fcvt_to_sint_sat(carrier, operand),
            (Type::F32 | Type::F64, None) if to == Type::I64 => {
                self.ins().fcvt_to_uint_sat(types::I64, operand)
            }
            (Type::F80, Some(_)) => self.call_x87(X87::ToI64, &[operand], Type::I64),
            _ => {
                let [to_unsigned, to_signed] = match from {
                    Type::F32 => ["__fixunssfti", "__fixsfti"],
                    Type::F64 => ["__fixunsdfti", "__fixdfti"],
                    Type::F80 => ["__fixunsxfti", "__fixxfti"],
                    _ => ["__fixunstfti", "__fixtfti"],
                };
                let name = if signed { to_signed } else { to_unsigned };
                self.call_library(name, &[(from, operand)], Type::I128)
            }
        };
        self.resize(result, machine_type(to), false)
    }

    fn integer_to_float(
        &mut self,
        operand: clif::Value,
        from: Type,
        to: Type,
        signed: bool,
    ) -> clif::Value {
        match (to, signed_carrier(from, signed)) {
            (Type::F32 | Type::F64, Some(carrier)) => {
                let wide = self.resize(operand, carrier, signed);
                self.ins().fcvt_from_sint(machine_type(to), wide)
            }
            (Type::F32 | Type::F64, None) if from == Type::I64 => {
                self.ins().fcvt_from_uint(machine_type(to), operand)
            }
            (Type::F80, Some(_)) => {
                let wide = self.resize(operand, types::I64, signed);
                self.call_x87(X87::FromI64, &[wide], Type::I128)
            }
            _ => {
                let [from_unsigned, from_signed] = match to {
                    Type::F32 => ["__floatuntisf", "__floattisf"],
                    Type::F64 => ["__floatuntidf", "__floattidf"],
                    Type::F80 => ["__floatuntixf", "__floattixf"],
                    _ => ["__floatuntitf", "__floattitf"],
                };
                let name = if signed { from_signed } else { from_unsigned };
                let wide = self.resize(operand, types::I128, signed);
                self.call_library(name, &[(Type::I128, wide)], to)
            }
        }
    }
}

/// The signed type that the machine converts, and that holds every value of this integer type.
fn signed_carrier(ty: Type, signed: bool) -> Option<clif::Type> {
    match ty.bits() + u32::from(!signed) {
        ..=32 => Some(types::I32),
        33..=64 => Some(types::I64),
        _ => None,
    }
}
