//! GNU attributes and asm labels in, what they mean for a declaration or a type out.

use super::scope::Binding;
use super::{Checked, Checker, Failure, unsupported};
use crate::parse::marker;
use crate::preprocess::without_underscores;
use crate::tree::{GlobalId, Properties, Span, Unsupported};
use crate::types::{Float, Int, Kind, Type};
use lang_c::ast::{Attribute, Expression, Extension};
use lang_c::span::Node;
use usher_ir::{Inlining, Name, Visibility};

/// What `aligned` means with no argument.
const BIGGEST_ALIGNMENT: u32 = 16;
const MAX_ALIGNMENT: i128 = 1 << 28;

/// The attributes that [`Checker::attribute`] acts on.
const MEANINGFUL: &str = "alias aligned always_inline cleanup cold common constructor destructor \
    disable_sanitizer_instrumentation gnu_inline mode no_sanitize no_sanitize_memory nocommon \
    noinline noipa noreturn packed retain returns_twice section transparent_union used visibility \
    weak weakref";

/// The attributes that only advise, so that a program means the same without them.
const ADVISORY: &str = "access alloc_align alloc_size artificial assume_aligned const deprecated \
    designated_init error externally_visible fallthrough flatten format format_arg gcc_struct hot \
    leaf malloc may_alias maybe_unused no_address_safety_analysis no_icf no_instrument_function \
    no_profile_instrument_function no_reorder no_sanitize_address no_sanitize_coverage \
    no_sanitize_thread no_sanitize_undefined no_split_stack no_stack_protector noclone nodiscard \
    nonnull nonstring noplt nothrow optimize pure returns_nonnull sentinel sysv_abi tls_model \
    unavailable unused warn_unused_result warning";

/// These advise too, but a program that asks for them goes on to use what the dialect lacks.
const UNADVERTISED: &str = "cdecl fastcall force_align_arg_pointer regparm stdcall target";

/// The attributes that would change the meaning of a program in a way that is not implemented.
const REFUSED: &str =
    "ifunc interrupt ms_abi ms_struct naked scalar_storage_order symver target_clones";

fn lists(list: &str, name: &str) -> bool {
    list.split(' ').any(|entry| entry == name)
}

/// The value of `__has_attribute(name)`.
pub fn has_attribute(name: &str) -> bool {
    let name = without_underscores(name);
    lists(MEANINGFUL, name) || lists(ADVISORY, name)
}

#[derive(Clone, Default)]
pub(super) struct Attributes<'a> {
    pub properties: Properties,
    pub packed: bool,
    pub transparent: bool,
    pub constexpr: bool,
    pub mode: Option<(&'a str, Span)>,
    pub vector_size: Option<u64>,
    pub cleanup: Option<GlobalId>,
    /// C23's `enum e : type`.
    pub underlying: Option<Int>,
}

impl Attributes<'_> {
    pub(super) fn require_supported(&self) -> Checked<()> {
        self.properties.refused.clone().map(Failure::Unsupported).map_or(Ok(()), Err)
    }
}

impl Properties {
    pub(super) fn align_to(&mut self, align: u32) {
        self.align = self.align.max(Some(align));
    }

    /// Adds what a later declaration says.
    pub(super) fn merge(&mut self, later: Properties) {
        *self = Properties {
            align: self.align.max(later.align),
            link_name: self.link_name.take().or(later.link_name),
            alias: self.alias.take().or(later.alias),
            weak: self.weak | later.weak,
            weak_reference: self.weak_reference | later.weak_reference,
            common: later.common.or(self.common),
            visibility: self.visibility.or(later.visibility),
            section: self.section.take().or(later.section),
            used: self.used | later.used,
            constructor: self.constructor.or(later.constructor),
            destructor: self.destructor.or(later.destructor),
            noreturn: self.noreturn | later.noreturn,
            returns_twice: self.returns_twice | later.returns_twice,
            inlining: self.inlining.or(later.inlining),
            gnu_inline: self.gnu_inline | later.gnu_inline,
            cold: self.cold | later.cold,
            exempt: self.exempt | later.exempt,
            refused: self.refused.take().or(later.refused),
            inline: self.inline | later.inline,
            declared_out_of_line: self.declared_out_of_line | later.declared_out_of_line,
            declared_plain_inline: self.declared_plain_inline | later.declared_plain_inline,
        };
    }
}

impl<'a> Checker<'a> {
    pub(super) fn extensions(
        &mut self,
        extensions: &'a [Node<Extension>],
        into: &mut Attributes<'a>,
    ) -> Checked<()> {
        for extension in extensions {
            match &extension.node {
                Extension::Attribute(attribute) => self.attribute(attribute, into)?,
                Extension::AsmLabel(label) => into.properties.link_name = Some(self.text(label)?),
                Extension::AvailabilityAttribute(_) => {}
            }
        }
        Ok(())
    }

    fn attribute(&mut self, attribute: &'a Attribute, into: &mut Attributes<'a>) -> Checked<()> {
        let (name, span) = (without_underscores(&attribute.name.node), attribute.name.span);
        let first = attribute.arguments.first();
        let properties = &mut into.properties;
        match name {
            "aligned" => {
                let align = first.map_or(Ok(Some(BIGGEST_ALIGNMENT)), |arg| self.alignment(arg))?;
                properties.align = properties.align.max(align);
            }
            "alias" => properties.alias = Some(self.text_argument(attribute)?),
            "section" => properties.section = Some(self.text_argument(attribute)?),
            "visibility" => properties.visibility = Some(self.visibility(attribute)?),
            "constructor" => properties.constructor = Some(self.priority(first)?),
            "destructor" => properties.destructor = Some(self.priority(first)?),
            "always_inline" => properties.inlining = Some(Inlining::Always),
            "noinline" | "noipa" => properties.inlining = Some(Inlining::Never),
            "common" | "nocommon" => properties.common = Some(name == "common"),
            "cold" => properties.cold = true,
            "gnu_inline" => properties.gnu_inline = true,
            "noreturn" | "_Noreturn" => properties.noreturn = true,
            "returns_twice" => properties.returns_twice = true,
            "used" | "retain" => properties.used = true,
            "weak" => properties.weak = true,
            "weakref" => {
                properties.weak_reference = true;
                if first.is_some() {
                    properties.alias = Some(self.text_argument(attribute)?);
                }
            }
            "no_sanitize_memory" | "disable_sanitizer_instrumentation" => properties.exempt = true,
            "no_sanitize" => {
                for argument in &attribute.arguments {
                    if let Expression::StringLiteral(list) = &argument.node {
                        let list = self.text(list)?;
                        properties.exempt |= list.split(',').any(|s| s == "memory" || s == "all");
                    }
                }
            }
            "packed" => into.packed = true,
            "transparent_union" => into.transparent = true,
            "mode" => into.mode = Some((without_underscores(self.name_argument(attribute)?), span)),
            "vector_size" | "ext_vector_type" => {
                let size = first.map_or(Ok(0), |size| self.integer(size, "a vector's size"))?;
                into.vector_size = Some(size as u64);
            }
            "cleanup" => into.cleanup = Some(self.cleanup_function(attribute)?),
            marker::CONSTEXPR => into.constexpr = true,
            marker::UNDERLYING => {
                into.underlying = self.type_argument(&attribute.arguments[0])?.as_int();
                if into.underlying.is_none() {
                    return self.fail(span, "an enumeration's underlying type must be an integer");
                }
            }
            _ if lists(ADVISORY, name) || lists(UNADVERTISED, name) => {}
            _ if lists(REFUSED, name) => {
                let feature = format!("attribute `{name}`").into();
                properties.refused = Some(Unsupported { feature, span });
                // Like an alias, it defines its symbol.
                if name == "ifunc" {
                    properties.alias = Some(self.text_argument(attribute)?);
                }
            }
            _ => self.warn(span, "attributes", format!("unknown attribute `{name}` is ignored")),
        }
        Ok(())
    }

    /// The operand of `aligned` or `_Alignas`. Zero asks for nothing (C17 6.7.5p6).
    pub(super) fn alignment(&mut self, node: &'a Node<Expression>) -> Checked<Option<u32>> {
        match self.integer(node, "an alignment")? {
            0 => Ok(None),
            align @ 1..=MAX_ALIGNMENT if align.count_ones() == 1 => Ok(Some(align as u32)),
            _ => self.fail(node.span, "an alignment must be a power of two, up to 2^28"),
        }
    }

    fn priority(&mut self, argument: Option<&'a Node<Expression>>) -> Checked<u16> {
        let Some(node) = argument else { return Ok(u16::MAX) };
        u16::try_from(self.integer(node, "a priority")?)
            .or_else(|_| self.fail(node.span, "a priority must be from 0 to 65535"))
    }

    fn visibility(&mut self, attribute: &Attribute) -> Checked<Visibility> {
        match &*self.text_argument(attribute)? {
            "default" => Ok(Visibility::Default),
            "protected" => Ok(Visibility::Protected),
            "hidden" | "internal" => Ok(Visibility::Hidden),
            other => self.fail(attribute.name.span, format!("unknown visibility \"{other}\"")),
        }
    }

    fn cleanup_function(&mut self, attribute: &'a Attribute) -> Checked<GlobalId> {
        let name = self.name_argument(attribute)?;
        match self.names.find(name) {
            Some(&Binding::Global(id)) if self.unit.globals[id].ty.is_function() => Ok(id),
            Some(Binding::Failed(failure)) => Err(failure.clone()),
            _ => self.fail(attribute.name.span, "the argument of `cleanup` is not a function"),
        }
    }

    fn text_argument(&mut self, attribute: &Attribute) -> Checked<Name> {
        let name = &attribute.name;
        match &attribute.arguments[..] {
            [Node { node: Expression::StringLiteral(text), .. }] => self.text(text),
            _ => self.fail(name.span, format!("attribute `{}` takes one string", name.node)),
        }
    }

    fn name_argument(&mut self, attribute: &'a Attribute) -> Checked<&'a str> {
        let name = &attribute.name;
        match &attribute.arguments[..] {
            [Node { node: Expression::Identifier(argument), .. }] => Ok(&argument.node.name),
            _ => self.fail(name.span, format!("attribute `{}` takes one name", name.node)),
        }
    }

    /// Applies `vector_size`, which changes the base type whatever the declarator derives.
    pub(super) fn with_vector_size(base: Type, attributes: &Attributes) -> Type {
        match (attributes.vector_size, &base.kind) {
            (Some(size), Kind::Int(_) | Kind::Float(_) | Kind::Unsupported(_)) => {
                Type::unsupported("a vector type", size, size.next_power_of_two().min(16) as u32)
            }
            _ => base,
        }
    }

    /// Applies `mode`, which replaces the declared type.
    pub(super) fn with_mode(&mut self, ty: Type, attributes: &Attributes) -> Checked<Type> {
        let Some((mode, span)) = attributes.mode else { return Ok(ty) };
        let int = |bytes| Int::of_bytes(bytes, ty.is_signed()).filter(|_| ty.is_integer());
        let float = |float| ty.is_float().then_some(Kind::Float(float));
        let kind = match mode {
            // It is about the elements, and the vector's own size is given.
            _ if attributes.vector_size.is_some() => return Ok(ty),
            "DI" | "word" | "pointer" if ty.is_pointer() => Some(ty.kind.clone()),
            "QI" | "byte" => int(1).map(Kind::Int),
            "HI" => int(2).map(Kind::Int),
            "SI" => int(4).map(Kind::Int),
            "DI" | "word" | "pointer" | "unwind_word" => int(8).map(Kind::Int),
            "TI" => int(16).map(Kind::Int),
            "SF" => float(Float::Single),
            "DF" => float(Float::Double),
            "XF" => float(Float::Extended),
            "TF" => float(Float::N128),
            "SC" => return Ok(Type::complex(4)),
            "DC" => return Ok(Type::complex(8)),
            "XC" | "TC" => return Ok(Type::complex(16)),
            _ => return unsupported(span, &format!("machine mode `{mode}`")),
        };
        match kind {
            Some(kind) => Ok(Type::from(kind).qualified(ty.qualifiers)),
            None => self.fail(span, format!("mode `{mode}` does not apply to `{ty}`")),
        }
    }
}
