//! Takes bytes out of a value and puts bytes into one, as memory would: by shifts and masks, under
//! which each bit keeps its shadow.

use usher_ir::{BinaryOp, Builder, CastOp, Type, Value};

/// The bytes of `value` from `offset` on, read as `ty`. Those past its end are zero.
pub fn extract(builder: &mut Builder, value: Value, offset: u64, ty: Type) -> Value {
    if builder.function.ty(value) == ty && offset == 0 {
        return value;
    }
    let bits = to_integer(builder, value);
    let shifted = shift(builder, BinaryOp::LShr, bits, offset);
    let resized = builder.resize(shifted, ty.as_int(), false);
    from_integer(builder, resized, ty)
}

/// `whole` with the bytes of `part` written at `offset`, which may be negative. Bytes that fall
/// outside it are dropped.
pub fn insert(builder: &mut Builder, whole: Value, offset: i64, part: Value) -> Value {
    let (ty, part_ty) = (builder.function.ty(whole), builder.function.ty(part));
    let (skipped, at) = ((-offset).max(0) as u64, offset.max(0) as u64);
    let written = part_ty.mask() >> (8 * skipped) << (8 * at);
    if ty.mask() & !written == 0 {
        return extract(builder, part, skipped, ty);
    }
    let incoming = extract(builder, part, skipped, ty.as_int());
    let moved = shift(builder, BinaryOp::Shl, incoming, at);
    let (old, mask) = (to_integer(builder, whole), builder.constant(ty.as_int(), !written));
    let kept = builder.binary(BinaryOp::And, old, mask);
    let merged = builder.binary(BinaryOp::Or, kept, moved);
    from_integer(builder, merged, ty)
}

/// The constant whose bytes are all `byte`.
pub fn repeat(builder: &mut Builder, byte: u128, ty: Type) -> Value {
    builder.constant(ty, u128::from_le_bytes([byte as u8; 16]))
}

fn to_integer(builder: &mut Builder, value: Value) -> Value {
    let ty = builder.function.ty(value);
    if ty.is_int() { value } else { builder.cast(CastOp::Bitcast, value, ty.as_int()) }
}

fn from_integer(builder: &mut Builder, bits: Value, ty: Type) -> Value {
    if ty.is_int() { bits } else { builder.cast(CastOp::Bitcast, bits, ty) }
}

fn shift(builder: &mut Builder, op: BinaryOp, value: Value, bytes: u64) -> Value {
    if bytes == 0 {
        return value;
    }
    let count = builder.constant(Type::I8, u128::from(8 * bytes));
    builder.binary(op, value, count)
}
