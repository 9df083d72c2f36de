//! The text of numbers, strings, symbols, locations and the parts of a signature.

use crate::text::words::{EXTENSIONS, continues_symbol, type_name};
use crate::{Convention, FileId, Frame, Loc, Member, Module, Note, Param, Signature, Symbol, Type};

/// Larger numbers are mostly masks and addresses, which read better in hexadecimal.
const DECIMAL_LIMIT: u128 = 1 << 24;

pub(super) fn constant(ty: Type, bits: u128, implied: Type) -> String {
    let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits as u64));
    let number = match ty {
        Type::F32 if single.is_finite() => format!("{single:?}"),
        Type::F64 if double.is_finite() => format!("{double:?}"),
        _ if ty.is_int() && bits <= ty.mask() && ty.signed(bits).unsigned_abs() < DECIMAL_LIMIT => {
            ty.signed(bits).to_string()
        }
        _ => format!("{bits:#x}"),
    };
    if ty == implied { number } else { format!("{} {number}", type_name(ty)) }
}

/// What stands before a name of this type. A name with no type is an `i64`.
pub(super) fn type_prefix(ty: Type) -> String {
    if ty == Type::I64 { String::new() } else { format!("{} ", type_name(ty)) }
}

pub(super) fn string(bytes: impl AsRef<[u8]>) -> String {
    let mut text = String::from('"');
    for &byte in bytes.as_ref() {
        match byte {
            b'"' => text.push_str("\\\""),
            b'\\' => text.push_str("\\\\"),
            b'\n' => text.push_str("\\n"),
            b'\t' => text.push_str("\\t"),
            0 => text.push_str("\\0"),
            b' '..=b'~' => text.push(byte.into()),
            _ => text.push_str(&format!("\\x{byte:02x}")),
        }
    }
    text + "\""
}

pub(super) fn symbol(module: &Module, symbol: Symbol) -> String {
    match module.symbols.get(symbol).map(|data| &*data.name) {
        Some(name) if !name.is_empty() && name.chars().all(continues_symbol) => format!("@{name}"),
        Some(name) => format!("@{}", string(name)),
        None => format!("<symbol {}>", symbol.index()),
    }
}

/// `!file/line:column+length^frame`, without the file if it is `home`.
pub(super) fn location(loc: impl Into<Loc>, home: FileId) -> String {
    let Loc { span, frame } = loc.into();
    let mut text = String::from('!');
    if span.line == 0 {
        text.push('0');
    } else {
        if span.file != home {
            text += &format!("{}/", span.file.index());
        }
        text += &format!("{}:{}+{}", span.line, span.column, span.length);
    }
    if frame != Frame::default() {
        text += &format!("^{}", frame.index());
    }
    text
}

pub(super) fn note(note: &Note, home: FileId) -> String {
    let mut text = string(&*note.label);
    for remark in &note.remarks {
        let (label, function) = (string(&*remark.label), string(&*remark.function));
        text += &format!(" remark {label} in {function} {}", location(remark.span, home));
    }
    text
}

/// Each word that applies, after a space.
pub(super) fn flags<'a>(flags: impl IntoIterator<Item = (bool, &'a str)>) -> String {
    let set = flags.into_iter().filter(|(set, word)| *set && !word.is_empty());
    set.flat_map(|(_, word)| [" ", word]).collect()
}

/// What follows a parameter or an argument to say how it is passed.
pub(super) fn passing(param: &Param) -> String {
    let (word, aggregate) = match param {
        Param::Scalar(_, extension) => return flags([(true, EXTENSIONS.word(*extension))]),
        Param::Aggregate(aggregate) => ("byval", aggregate),
        Param::Result(aggregate) => ("result", aggregate),
    };
    let mut text = format!(" {word}(size {} align {}", aggregate.size, aggregate.align);
    text.extend(aggregate.members.iter().map(|it| format!(", {}", member(it))));
    text + ")"
}

fn member(item: &Member) -> String {
    match item {
        Member::Scalar(offset, ty) => format!("{offset}: {}", type_name(*ty)),
        Member::Nested(inner) => {
            format!("({})", Vec::from_iter(inner.iter().map(member)).join(", "))
        }
    }
}

/// What follows the parentheses of a definition or a call.
pub(super) fn convention(signature: &Signature) -> String {
    flags([
        (true, EXTENSIONS.word(signature.result_extension)),
        (signature.convention == Convention::PreserveAll, "preserve_all"),
    ])
}

/// ` [a, b]`, or nothing for an empty list.
pub(super) fn brackets(items: &[String]) -> String {
    if items.is_empty() { String::new() } else { format!(" [{}]", items.join(", ")) }
}
