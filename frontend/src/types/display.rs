//! Types as a programmer would write them, for messages.

use super::{Float, Int, Kind, Length, Qualifiers, Rank, Type};
use std::fmt;

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.around(String::new()).trim_end())
    }
}

impl Type {
    /// The declaration of `declarator` as this type.
    fn around(&self, declarator: String) -> String {
        if let Some(alias) = &self.alias {
            let added = self.qualifiers.without(alias.ty.qualifiers);
            return format!("{}{} {declarator}", added.words(), alias.name);
        }
        let qualifiers = self.qualifiers.words();
        let tagged = |keyword: &str, tag: &Option<usher_ir::Name>| {
            format!("{keyword} {}", tag.as_deref().unwrap_or("<anonymous>"))
        };
        let base = match &self.kind {
            Kind::Void => "void".to_owned(),
            Kind::Int(int) => int.name(),
            Kind::Float(float) => float.name().to_owned(),
            Kind::Enum(enumeration) => tagged("enum", &enumeration.tag),
            Kind::Record(record) => tagged(record.keyword(), &record.tag),
            Kind::Unsupported(unsupported) => format!("<{}>", unsupported.feature),
            Kind::Pointer(pointee) => {
                let starred = format!("*{qualifiers}{declarator}").trim_end().to_owned();
                let binds_tighter = matches!(pointee.kind, Kind::Array(_) | Kind::Function(_));
                let wrap = binds_tighter && pointee.alias.is_none();
                return pointee.around(if wrap { format!("({starred})") } else { starred });
            }
            Kind::Array(array) => {
                return array.element.around(match array.length {
                    Length::Unknown => format!("{declarator}[]"),
                    Length::Fixed(length) => format!("{declarator}[{length}]"),
                    Length::Variable(_) => format!("{declarator}[*]"),
                });
            }
            Kind::Function(prototype) => {
                let mut params: Vec<_> =
                    prototype.params.iter().flatten().map(Type::to_string).collect();
                if prototype.variadic {
                    params.push("...".to_owned());
                } else if params.is_empty() && prototype.params.is_some() {
                    params.push("void".to_owned());
                }
                return prototype.result.around(format!("{declarator}({})", params.join(", ")));
            }
        };
        format!("{qualifiers}{base} {declarator}")
    }
}

impl Qualifiers {
    fn words(self) -> String {
        let words = [
            (Qualifiers::CONST, "const "),
            (Qualifiers::VOLATILE, "volatile "),
            (Qualifiers::RESTRICT, "restrict "),
            (Qualifiers::ATOMIC, "_Atomic "),
        ];
        words.into_iter().filter(|(one, _)| self.contains(*one)).map(|(_, word)| word).collect()
    }
}

impl Int {
    pub fn name(self) -> String {
        let name = match self.rank {
            Rank::Bool => return "_Bool".to_owned(),
            Rank::PlainChar => return "char".to_owned(),
            Rank::Char if self.signed => "signed char",
            Rank::Char => "char",
            Rank::Short => "short",
            Rank::Int => "int",
            Rank::Long => "long",
            Rank::LongLong => "long long",
            Rank::Int128 => "__int128",
        };
        if self.signed { name.to_owned() } else { format!("unsigned {name}") }
    }
}

impl Float {
    pub fn name(self) -> &'static str {
        match self {
            Float::Single => "float",
            Float::Double => "double",
            Float::Extended => "long double",
            Float::N32 => "_Float32",
            Float::N32x => "_Float32x",
            Float::N64 => "_Float64",
            Float::N64x => "_Float64x",
            Float::N128 => "_Float128",
        }
    }
}
