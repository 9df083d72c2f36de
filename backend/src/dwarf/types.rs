//! The entries for the types that variables and functions use. They are filled in from a list and
//! not by recursion, since types refer to each other in long chains and in cycles.

use super::Describer;
use gimli::write::{AttributeValue, UnitEntryId};
use gimli::{DwAte, DwTag};
use usher_ir::{DebugMember, DebugType, DebugTypeId, Encoding};

/// `void` has no entry.
fn tag(ty: &DebugType) -> Option<DwTag> {
    Some(match ty {
        DebugType::Void => return None,
        DebugType::Base { .. } => gimli::DW_TAG_base_type,
        DebugType::Pointer(_) => gimli::DW_TAG_pointer_type,
        DebugType::Const(_) => gimli::DW_TAG_const_type,
        DebugType::Volatile(_) => gimli::DW_TAG_volatile_type,
        DebugType::Typedef { .. } => gimli::DW_TAG_typedef,
        DebugType::Array { .. } => gimli::DW_TAG_array_type,
        DebugType::Record { is_union: true, .. } => gimli::DW_TAG_union_type,
        DebugType::Record { is_union: false, .. } => gimli::DW_TAG_structure_type,
        DebugType::Enum { .. } => gimli::DW_TAG_enumeration_type,
        DebugType::Function { .. } => gimli::DW_TAG_subroutine_type,
    })
}

fn base_encoding(encoding: Encoding) -> DwAte {
    match encoding {
        Encoding::Bool => gimli::DW_ATE_boolean,
        Encoding::SignedChar => gimli::DW_ATE_signed_char,
        Encoding::UnsignedChar => gimli::DW_ATE_unsigned_char,
        Encoding::Signed => gimli::DW_ATE_signed,
        Encoding::Unsigned => gimli::DW_ATE_unsigned,
        Encoding::Float => gimli::DW_ATE_float,
    }
}

impl Describer<'_> {
    pub(super) fn set_type(&mut self, entry: UnitEntryId, ty: Option<DebugTypeId>) {
        let Some((ty, tag)) = ty.and_then(|ty| Some((ty, tag(&self.module.debug_types[ty])?)))
        else {
            return;
        };
        let described = *self.types.entry(ty).or_insert_with(|| {
            self.pending_types.push(ty);
            self.dwarf.unit.add(self.dwarf.unit.root(), tag)
        });
        self.set(entry, gimli::DW_AT_type, AttributeValue::UnitRef(described));
    }

    pub(super) fn describe_pending_types(&mut self) {
        while let Some(ty) = self.pending_types.pop() {
            self.describe_type(self.types[&ty], &self.module.debug_types[ty]);
        }
    }

    fn describe_type(&mut self, entry: UnitEntryId, ty: &DebugType) {
        match ty {
            DebugType::Void => {}
            DebugType::Base { name, size, encoding } => {
                self.set_name_and_size(entry, Some(name), Some(*size));
                let encoding = AttributeValue::Encoding(base_encoding(*encoding));
                self.set(entry, gimli::DW_AT_encoding, encoding);
            }
            DebugType::Pointer(target) => {
                self.set_name_and_size(entry, None, Some(8));
                self.set_type(entry, Some(*target));
            }
            DebugType::Const(ty) | DebugType::Volatile(ty) => self.set_type(entry, Some(*ty)),
            DebugType::Typedef { name, ty } => {
                self.set_name_and_size(entry, Some(name), None);
                self.set_type(entry, Some(*ty));
            }
            DebugType::Array { element, length } => {
                self.set_type(entry, Some(*element));
                let bounds = self.dwarf.unit.add(entry, gimli::DW_TAG_subrange_type);
                if let Some(length) = *length {
                    self.set_number(bounds, gimli::DW_AT_count, length);
                }
            }
            DebugType::Record { name, size, members, .. } => {
                self.set_name_and_size(entry, name.as_deref(), *size);
                self.set_flag(entry, gimli::DW_AT_declaration, size.is_none());
                members.iter().for_each(|member| self.describe_member(entry, member));
            }
            DebugType::Enum { name, size, enumerators } => {
                self.set_name_and_size(entry, name.as_deref(), Some(*size));
                for (name, value) in enumerators {
                    let enumerator = self.dwarf.unit.add(entry, gimli::DW_TAG_enumerator);
                    self.set_string(enumerator, gimli::DW_AT_name, name);
                    self.set(enumerator, gimli::DW_AT_const_value, AttributeValue::Sdata(*value));
                }
            }
            DebugType::Function { result, params, variadic } => {
                self.set_flag(entry, gimli::DW_AT_prototyped, true);
                self.set_type(entry, Some(*result));
                for &param in params {
                    let described = self.dwarf.unit.add(entry, gimli::DW_TAG_formal_parameter);
                    self.set_type(described, Some(param));
                }
                if *variadic {
                    self.dwarf.unit.add(entry, gimli::DW_TAG_unspecified_parameters);
                }
            }
        }
    }

    fn describe_member(&mut self, record: UnitEntryId, member: &DebugMember) {
        let entry = self.dwarf.unit.add(record, gimli::DW_TAG_member);
        self.set_name_and_size(entry, member.name.as_deref(), None);
        self.set_type(entry, Some(member.ty));
        match member.bit_width {
            Some(width) => {
                self.set_number(entry, gimli::DW_AT_bit_size, width);
                self.set_number(entry, gimli::DW_AT_data_bit_offset, member.bit_offset);
            }
            None => {
                self.set_number(entry, gimli::DW_AT_data_member_location, member.bit_offset / 8)
            }
        }
    }

    fn set_name_and_size(&mut self, entry: UnitEntryId, name: Option<&str>, size: Option<u64>) {
        if let Some(name) = name {
            self.set_string(entry, gimli::DW_AT_name, name);
        }
        if let Some(size) = size {
            self.set_number(entry, gimli::DW_AT_byte_size, size);
        }
    }
}
