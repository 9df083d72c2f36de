//! gcc's structs and unions with members of variable size: a layout that takes those as empty in,
//! code that finds the real offsets and size out. It runs when the definition is reached.

use super::Checker;
use super::build::Relation;
use crate::tree::{Expr, LocalId, Span, Unsupported};
use crate::types::{Field, Layout, Type};
use usher_ir::BinaryOp::{Add, And};

/// Which bytes a bit-field touches has to be known when it is compiled.
pub(super) fn unplaceable(fields: &[(Field, Span)], is_union: bool) -> Option<Unsupported> {
    let mut later = fields.iter().skip_while(|(field, _)| !field.ty.is_variable_length());
    let &(_, span) = later.find(|(field, _)| field.width.is_some() && !is_union)?;
    Some(Unsupported { feature: "a bit-field after a member of variable size".into(), span })
}

fn round_up(bytes: Expr, align: u32) -> Expr {
    let low_bits = u128::from(align - 1);
    bytes.binary_with(Add, low_bits).binary_with(And, !low_bits)
}

impl Checker<'_> {
    pub(super) fn place_at_run_time(&mut self, layout: &mut Layout, is_union: bool, span: Span) {
        let Some(first) = layout.members.iter().position(|it| it.ty.is_variable_length()) else {
            return;
        };
        let size_of = |ty: &Type| match ty.is_unsized_array() {
            true => Expr::size(0u8, span),
            false => Self::size_expression(ty, span),
        };
        let mut end;
        if is_union {
            end = Expr::size(layout.size, span);
            for size in layout.members[first..]
                .iter()
                .filter(|it| it.ty.is_variable_length())
                .map(|it| size_of(&it.ty))
            {
                let is_larger = size.clone().compare(Relation::Greater, end.clone());
                end = Expr::length(self.new_length(is_larger.select(size, end)), span);
            }
        } else {
            let member = &layout.members[first];
            end = size_of(&member.ty).binary_with(Add, member.offset.into());
            for member in &mut layout.members[first + 1..] {
                let offset = self.new_length(round_up(end, member.align));
                (member.offset, member.variable_offset) = (0, Some(offset));
                end = Expr::length(offset, span).binary(Add, size_of(&member.ty));
            }
        }
        layout.variable_size = Some(self.new_length(round_up(end, layout.align)));
    }
}

impl Expr {
    /// The bytes of this struct from a variable offset on.
    pub(super) fn past(self, offset: LocalId) -> Expr {
        let (ty, span) = (self.ty.clone(), self.span);
        let bytes = Expr::length(offset, span).convert(&Type::LONG);
        self.address_as(ty.clone()).step(bytes, 1).deref_as(ty)
    }
}
