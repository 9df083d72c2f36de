//! The insides of string literals and character constants (C17 6.4.4.4).

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    /// A character, which the literal's type encodes.
    Character(char),
    /// A value that stands as it is: a numeric escape, or a byte that is not UTF-8.
    Value(u32),
}

/// Parts a literal into its encoding prefix and what is between its quotes.
pub fn split(literal: &[u8]) -> (&[u8], &[u8]) {
    let quote = literal.iter().position(|&byte| byte == b'"' || byte == b'\'').unwrap_or(0);
    (&literal[..quote], &literal[quote + 1..literal.len() - 1])
}

pub fn units(mut body: &[u8]) -> Result<Vec<Unit>, &'static str> {
    let mut units = Vec::with_capacity(body.len());
    loop {
        let plain = body.iter().position(|&byte| byte == b'\\').unwrap_or(body.len());
        for chunk in body[..plain].utf8_chunks() {
            units.extend(chunk.valid().chars().map(Unit::Character));
            units.extend(chunk.invalid().iter().map(|&byte| Unit::Value(byte.into())));
        }
        if plain == body.len() {
            return Ok(units);
        }
        let (unit, length) = escape(&body[plain..])?;
        units.extend(unit);
        body = &body[plain + length..];
    }
}

/// The bytes of a narrow literal.
pub fn bytes(units: &[Unit]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for unit in units {
        match *unit {
            Unit::Character(letter) => bytes.extend(letter.encode_utf8(&mut [0; 4]).as_bytes()),
            Unit::Value(value) => bytes.push(value as u8),
        }
    }
    bytes
}

/// A string literal with these bytes.
pub fn quote(bytes: &[u8]) -> Vec<u8> {
    let mut literal = vec![b'"'];
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => literal.extend([b'\\', byte]),
            b'\n' | b'\r' => literal.extend(format!("\\{byte:03o}").bytes()),
            _ => literal.push(byte),
        }
    }
    literal.push(b'"');
    literal
}

/// The character that a leading `\u` or `\U` names, and the length of the name (C17 6.4.3).
pub fn universal_character(text: &[u8]) -> Option<(char, usize)> {
    let length = match text {
        [b'\\', b'u', ..] => 6,
        [b'\\', b'U', ..] => 10,
        _ => return None,
    };
    let (value, count) = digits(text.get(2..length)?, 16);
    Some((char::from_u32(value)?, length)).filter(|_| count == length - 2)
}

/// The value, modulo 2^32, and the number of the digits that `text` starts with.
fn digits(text: &[u8], radix: u32) -> (u32, usize) {
    let digits = text.iter().map_while(|&byte| char::from(byte).to_digit(radix));
    digits.fold((0, 0), |(value, count), digit| (value.wrapping_mul(radix) + digit, count + 1))
}

fn escape(text: &[u8]) -> Result<(Option<Unit>, usize), &'static str> {
    let (unit, length) = match text.get(1).copied().unwrap_or(0x80) {
        b'0'..=b'7' => {
            let (value, count) = digits(&text[1..text.len().min(4)], 8);
            (Unit::Value(value), 1 + count)
        }
        b'x' => match digits(&text[2..], 16) {
            (_, 0) => return Err("\\x with no hex digit after it"),
            (value, count) => (Unit::Value(value), 2 + count),
        },
        b'u' | b'U' => {
            let (letter, length) =
                universal_character(text).ok_or("invalid universal character name")?;
            (Unit::Character(letter), length)
        }
        // As in gcc, the backslash of an unknown escape is dropped.
        0x80.. => return Ok((None, 1)),
        letter => {
            let index = b"abefnrtvE".iter().position(|&known| known == letter);
            let value = index.map_or(letter, |index| b"\x07\x08\x1b\x0c\n\r\t\x0b\x1b"[index]);
            (Unit::Value(value.into()), 2)
        }
    };
    Ok((Some(unit), length))
}
