//! A constant or a string literal in, the same value as lang-c can read it out.

use crate::preprocess::literal::{self, Unit};
use std::borrow::Cow;

pub fn literal(spelling: &[u8]) -> Result<Cow<'_, str>, &'static str> {
    match spelling {
        [b'0'..=b'9' | b'.', ..] => Ok(number(String::from_utf8_lossy(spelling))),
        [.., b'\'', b'\''] if literal::split(spelling).1.is_empty() => {
            Err("empty character constant")
        }
        [b'u', b'8', b'\'', ..] => {
            Ok(format!("((unsigned char){})", quoted(&spelling[2..])?).into())
        }
        _ => quoted(spelling),
    }
}

fn number(text: Cow<'_, str>) -> Cow<'_, str> {
    if !text.contains(['\'', 'q', 'Q', 'w', 'W']) {
        return text;
    }
    let text = text.replace('\'', "");
    // GNU's suffixes for `__float128` and `__float80`.
    let respelled = [(['q', 'Q'], "f128"), (['w', 'W'], "L")].iter().find_map(|(old, new)| {
        let digits =
            text.strip_suffix(old).filter(|digits| digits.contains(['.', 'e', 'E', 'p', 'P']))?;
        Some(format!("{digits}{new}"))
    });
    respelled.unwrap_or(text).into()
}

fn quoted(spelling: &[u8]) -> Result<Cow<'_, str>, &'static str> {
    let is_plain_escape = |pair: &[u8]| pair[0] != b'\\' || b"\\'\"nrt0".contains(&pair[1]);
    if let Ok(text) = str::from_utf8(spelling)
        && spelling.windows(2).all(is_plain_escape)
    {
        return Ok(Cow::Borrowed(text));
    }
    let (prefix, body) = literal::split(spelling);
    let quote = char::from(spelling[prefix.len()]);
    let mut text = format!("{}{quote}", String::from_utf8_lossy(prefix));
    for unit in literal::units(body)? {
        match unit {
            Unit::Character(letter @ ('"' | '\'' | '\\' | '\n')) => {
                text += &format!("\\{:03o}", letter as u32)
            }
            Unit::Character(letter) => text.push(letter),
            Unit::Value(value @ ..=0o377) => text += &format!("\\{value:03o}"),
            Unit::Value(value) => text += &format!("\\x{value:x}"),
        }
    }
    text.push(quote);
    Ok(Cow::Owned(text))
}
