//! Models of copies, tokens, conversions and calendars that need more than a size.

use super::call::Call;
use super::extents::{length, word};
use super::verbs::{define, reads, string};
use crate::{raw, shadow, undefined};

fn copy(call: &mut Call, to: usize, from: usize, size: usize, result: usize) {
    undefined::copy(to, from, size, Some(call.caller));
    call.finish(result);
}

pub fn copy_to_end(call: &mut Call) {
    let [to, from, size, ..] = call.args;
    copy(call, to, from, size, to + size);
}

pub fn copy_reversed(call: &mut Call) {
    let [from, to, size, ..] = call.args;
    copy(call, to, from, size, 0);
}

/// `swab`. Its size is signed, and glibc lets the two arrays be the same.
pub fn copy_swapped(call: &mut Call) {
    let [from, to, size, ..] = call.args;
    let size = (size as isize).max(0) as usize & !1;
    if shadow::is_clean(from, size) {
        call.result();
        return define(to, size);
    }
    let mut spare = [0u8; 2];
    let spare = raw::address_of_mut(&mut spare);
    for offset in (0..size).step_by(2) {
        undefined::copy(spare, from + offset, 2, None);
        undefined::copy(to + offset, spare + 1, 1, Some(call.caller));
        undefined::copy(to + offset + 1, spare, 1, Some(call.caller));
    }
    shadow::clean(spare, 2);
    call.finish(0);
}

pub fn copy_wide(call: &mut Call) {
    let [to, from, count, ..] = call.args;
    copy(call, to, from, 4 * count, to);
}

/// A token's terminator replaces a delimiter, which was read.
pub fn reads_token(call: &Call, text: usize, token: usize) {
    if text != 0 && token != 0 {
        reads(call, text, token - text);
    }
    string(call, if token == 0 { text } else { token });
}

pub fn reads_field(call: &Call, _rest: usize, token: usize) {
    string(call, token);
}

/// What a conversion reads when the number ends at `end`: the byte that stopped it too. If there is
/// no number, that byte comes after the blanks and the sign.
fn number_extent(text: usize, end: usize) -> usize {
    let mut at = end;
    while end == text && matches!(raw::read::<u8>(at), b' ' | b'\t'..=b'\r') {
        at += 1;
    }
    at + usize::from(end == text && matches!(raw::read::<u8>(at), b'+' | b'-')) + 1 - text
}

pub fn convert(call: &mut Call) {
    let ([text, wanted_end, ..], mut own_end) = (call.args, call.args[0]);
    let end = if wanted_end == 0 { raw::address_of_mut(&mut own_end) } else { wanted_end };
    call.args[1] = end;
    call.result();
    // With a bad base, the end is not stored.
    let end = Some(word(end)).filter(|end| end.wrapping_sub(text) < 1 << 32).unwrap_or(text);
    reads(call, text, number_extent(text, end));
}

pub fn integer_extent(text: usize) -> usize {
    let mut size = number_extent(text, text);
    while raw::read::<u8>(text + size - 1).is_ascii_digit() {
        size += 1;
    }
    size
}

pub fn float_extent(text: usize) -> usize {
    let is_part = |byte: u8| byte.is_ascii_digit() || b".eE+-".contains(&byte);
    (integer_extent(text)..).find(|size| !is_part(raw::read(text + size - 1))).unwrap_or(0)
}

pub fn convert_encoding(call: &mut Call) {
    let [_, from, _, to, ..] = call.args;
    let (input, output) = (word(from), word(to));
    call.result();
    reads(call, input, word(from) - input);
    define(output, word(to) - output);
}

/// Only when a long option matches are its index and its `flag` stored.
pub fn next_long_option(call: &mut Call) {
    const OPTION: usize = 32;
    const FLAG: usize = 16;
    let ([_, _, _, options, wanted_index, _], mut own_index) = (call.args, -1i32);
    call.args[4] = raw::address_of_mut(&mut own_index);
    let own_index = call.args[4];
    call.result();
    let Ok(index) = u32::try_from(raw::read::<i32>(own_index)) else { return };
    define(word(options + OPTION * index as usize + FLAG), 4);
    if wanted_index != 0 {
        raw::write(wanted_index, index);
        define(wanted_index, 4);
    }
}

/// The offsets in `struct tm` of the members that a format's conversions stand for.
fn time_members(format: usize) -> impl Iterator<Item = usize> {
    const SECOND: u8 = 0;
    const MINUTE: u8 = 4;
    const HOUR: u8 = 8;
    const DAY: u8 = 12;
    const MONTH: u8 = 16;
    const YEAR: u8 = 20;
    const WEEKDAY: u8 = 24;
    const YEAR_DAY: u8 = 28;
    let mut bytes = raw::slice::<u8>(format, length(format)).iter();
    let conversions = core::iter::from_fn(move || {
        bytes.find(|byte| **byte == b'%')?;
        bytes.find(|byte| !b"_-^#EO".contains(byte) && !byte.is_ascii_digit())
    });
    let members = conversions.flat_map(|conversion| match conversion {
        b'S' => &[SECOND][..],
        b'M' => &[MINUTE],
        b'H' | b'I' | b'k' | b'l' | b'p' | b'P' => &[HOUR],
        b'd' | b'e' => &[DAY],
        b'm' | b'b' | b'B' | b'h' => &[MONTH],
        b'Y' | b'y' | b'C' => &[YEAR],
        b'a' | b'A' | b'u' | b'w' => &[WEEKDAY],
        b'j' => &[YEAR_DAY],
        b'U' | b'W' | b'V' | b'G' | b'g' => &[WEEKDAY, YEAR_DAY],
        b'R' => &[MINUTE, HOUR],
        b'T' | b'X' | b'r' => &[SECOND, MINUTE, HOUR],
        b'D' | b'F' | b'x' => &[DAY, MONTH, YEAR],
        b'c' | b's' => &[SECOND, MINUTE, HOUR, DAY, MONTH, YEAR],
        _ => &[],
    });
    members.map(|&offset| usize::from(offset))
}

pub fn formats_time(call: &Call, parts: usize, format: usize) {
    time_members(format).for_each(|offset| reads(call, parts + offset, 4));
}

/// From any part of a date, glibc also computes the days of the week and of the year, and from the
/// day of the year it computes the date.
pub fn parses_time(_: &Call, parts: usize, format: usize) {
    for offset in time_members(format) {
        define(parts + offset, 4);
        match offset {
            12..=20 => define(parts + 24, 8),
            28 => define(parts + 12, 8),
            _ => {}
        }
    }
    let has = |conversion: &[u8]| raw::string(format).windows(2).any(|pair| pair == conversion);
    if has(b"%s") {
        define(parts, super::extents::TM);
    } else if has(b"%z") {
        define(parts + 40, 8);
    }
}
