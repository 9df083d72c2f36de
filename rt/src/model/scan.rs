//! What `scanf` writes: the targets of as many conversions as its result counts.

use super::call::Call;
use super::extents::{int, length, wide, word};
use super::variadic::{Class, Cursor, List, Modifier};
use super::verbs::define;
use crate::raw;

#[derive(Clone, Copy)]
enum Target {
    Bytes(usize),
    Text,
    WideText,
    /// `%n`, which the result does not count.
    Count(usize),
}

/// conversion: "%" position? flags number? "m"? modifier (letter | "[" set "]")
///
/// Gives the conversions that assign, each with the position of its argument.
fn targets(mut format: Cursor) -> impl Iterator<Item = (usize, Target)> {
    let mut positions = 0..;
    core::iter::from_fn(move || {
        loop {
            format.skip_past(b'%')?;
            let (position, mut assigns) = (format.position(), true);
            while let Some(flag) = format.eat(b"*'I") {
                assigns &= flag != b'*';
            }
            let (width, allocates) = (format.number(), format.eat(b"m").is_some());
            let (modifier, letter) = (format.modifier(), format.take());
            if letter == b'[' {
                // A `]` that comes first is a member.
                format.eat(b"^");
                format.take();
                format.skip_past(b']')?;
            }
            if assigns && letter != b'%' {
                let target =
                    if allocates { Target::Bytes(8) } else { target(letter, modifier, width) };
                return Some((position.or_else(|| positions.next())?, target));
            }
        }
    })
}

fn target(letter: u8, modifier: Modifier, width: Option<usize>) -> Target {
    let is_wide = modifier == Modifier::Long || matches!(letter, b'C' | b'S');
    match letter {
        b'c' | b'C' => Target::Bytes(width.unwrap_or(1) * if is_wide { 4 } else { 1 }),
        b's' | b'S' | b'[' if is_wide => Target::WideText,
        b's' | b'[' => Target::Text,
        b'n' => Target::Count(modifier.integer_size()),
        b'p' => Target::Bytes(8),
        b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => Target::Bytes(match modifier {
            Modifier::LongLong => 16,
            Modifier::Long => 8,
            _ => 4,
        }),
        _ => Target::Bytes(modifier.integer_size()),
    }
}

fn argument(mut list: List, position: usize) -> usize {
    word((0..=position).fold(0, |_, _| list.next(Class::Integer)))
}

fn call_and_define(call: &mut Call, format: Cursor, list: List) {
    let mut left = int(call.result());
    for (position, target) in targets(format) {
        if !matches!(target, Target::Count(_)) {
            let Some(rest) = left.checked_sub(1) else { return };
            left = rest;
        }
        let address = argument(list, position);
        let size = match target {
            Target::Bytes(size) | Target::Count(size) => size,
            Target::Text => length(address) + 1,
            Target::WideText => wide(address, usize::MAX),
        };
        define(address, size);
    }
}

fn scan_arguments(call: &mut Call, width: usize) {
    let (format, list) = (Cursor { at: call.args[call.named - 1], width }, List::of(call));
    let count = targets(format).map(|(position, _)| position + 1).max().unwrap_or(0);
    call.stack_words = (call.named + count).saturating_sub(call.args.len());
    call_and_define(call, format, list);
}

pub fn scan(call: &mut Call) {
    scan_arguments(call, 1);
}

pub fn scan_wide(call: &mut Call) {
    scan_arguments(call, 4);
}

/// The list is copied first, since the call uses it up.
pub fn scan_list(call: &mut Call) {
    let (format, list) = (call.args[call.named - 2], raw::read(call.args[call.named - 1]));
    call_and_define(call, Cursor { at: format, width: 1 }, list);
}
