//! The C types of a call or a definition in, its IR signature out.

use super::Lowering;
use crate::tree::{Span, Unsupported};
use crate::types::{Kind, Type};
use std::ops::Range;
use std::sync::Arc;
use usher_ir::{Aggregate, Convention, Extension, Member, Param, Signature, Type as Scalar};

/// A larger aggregate always travels in memory, so its members do not matter.
const LARGEST_IN_REGISTERS: u64 = 16;

fn extension(ty: &Type) -> Extension {
    match ty.scalar() {
        Scalar::I8 | Scalar::I16 if ty.is_signed() => Extension::Sign,
        Scalar::I8 | Scalar::I16 => Extension::Zero,
        _ => Extension::None,
    }
}

/// What `ty` consists of, or the unsupported feature that some part of it is.
fn members(ty: &Type, offset: u64) -> Result<Vec<Member>, &'static str> {
    let bytes_of = |bits: Range<u64>| {
        let bytes = bits.start / 8..bits.end.div_ceil(8);
        bytes.map(move |byte| Member::Scalar((offset + byte) as u32, Scalar::I8))
    };
    let part = |ty: &Type, start: u64| {
        let inner = members(ty, offset + start)?;
        Ok(if ty.is_scalar() { inner } else { vec![Member::Nested(inner)] })
    };
    let mut all = Vec::new();
    match &ty.kind {
        Kind::Unsupported(what) => return Err(what.feature),
        _ if ty.size() == Some(0) => {}
        Kind::Array(array) => {
            let stride = array.element.size().unwrap_or(0).max(1);
            for start in (0..ty.size().unwrap_or(0)).step_by(stride as usize) {
                all.extend(part(&array.element, start)?);
            }
        }
        Kind::Record(record) => {
            for member in record.members() {
                let Some(bits) = member.bits else {
                    all.extend(part(&member.ty, member.offset)?);
                    continue;
                };
                let start = member.offset * 8 + u64::from(bits.shift);
                all.extend(bytes_of(start..start + u64::from(bits.width)));
            }
            let unnamed = record.layout.get().into_iter().flat_map(|layout| &layout.unnamed_bits);
            all.extend(unnamed.cloned().flat_map(bytes_of));
        }
        _ => all.push(Member::Scalar(offset as u32, ty.scalar())),
    }
    Ok(all)
}

impl Lowering<'_> {
    pub(super) fn signature<'t>(
        &mut self,
        params: impl Iterator<Item = &'t Type>,
        result: &Type,
        fixed: Option<usize>,
        span: Span,
    ) -> Arc<Signature> {
        let in_memory = !result.is_scalar() && !result.is_void();
        let mut all =
            Vec::from_iter(in_memory.then(|| Param::Result(self.aggregate(result, span))));
        all.extend(params.map(|ty| self.param(ty, span)));
        Arc::new(Signature {
            params: all,
            result: result.scalar(),
            result_extension: extension(result),
            fixed: fixed.map(|count| count as u32 + u32::from(in_memory)),
            convention: Convention::C,
        })
    }

    pub(super) fn param(&mut self, ty: &Type, span: Span) -> Param {
        match ty.scalar() {
            Scalar::Void => Param::Aggregate(self.aggregate(ty, span)),
            scalar => Param::Scalar(scalar, extension(ty)),
        }
    }

    fn aggregate(&mut self, ty: &Type, span: Span) -> Aggregate {
        let size = self.value_size(ty, span);
        let is_large = size > LARGEST_IN_REGISTERS && ty.is_aggregate();
        let members = if is_large { Ok(Vec::new()) } else { members(ty, 0) };
        let members = members.unwrap_or_else(|feature| {
            self.reject(&Unsupported { feature: feature.into(), span });
            Vec::new()
        });
        // A typedef's alignment is not part of how its record is passed.
        Aggregate { size, align: Type::from(ty.kind.clone()).align(), members }
    }
}
