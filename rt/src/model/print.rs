//! What `printf` reads: each argument that its format converts, and the strings among them.

use super::call::Call;
use super::extents::{bounded, int, ok, wide, word};
use super::variadic::{Class, Cursor, List, Modifier};
use super::verbs::{define, reads, string};
use crate::raw;

/// The highest `n` in `%n$` that is checked.
const MOST_POSITIONS: usize = 128;

#[derive(Clone, Copy)]
enum Role {
    /// A width, or a value that is printed, with its size.
    Value(usize),
    Precision,
    /// A string whose characters have this size.
    Text(usize),
    /// `%n`, with the size that it stores.
    Count(usize),
}

/// One use of an argument by a format.
struct Use {
    position: Option<usize>,
    class: Class,
    role: Role,
    /// The precision, unless an argument gives it.
    precision: Option<usize>,
}

/// conversion: "%" position? flags (number | "*" position?)? ("." (number | "*" position?))? modifier letter
fn for_each_use(mut format: Cursor, each: &mut dyn FnMut(Use)) {
    while format.skip_past(b'%').is_some() {
        let position = format.position();
        while format.eat(b"-+ #0'I").is_some() {}
        let mut amount = |format: &mut Cursor, role| {
            if format.eat(b"*").is_none() {
                return Some(format.number().unwrap_or(0));
            }
            each(Use { position: format.position(), class: Class::Integer, role, precision: None });
            None
        };
        amount(&mut format, Role::Value(4));
        let precision = match format.eat(b".") {
            Some(_) => amount(&mut format, Role::Precision),
            None => Some(usize::MAX),
        };
        let modifier = format.modifier();
        let (class, role) = match format.take() {
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'b' | b'B' => {
                (Class::Integer, Role::Value(modifier.integer_size()))
            }
            b'c' | b'C' => (Class::Integer, Role::Value(1)),
            b'p' => (Class::Integer, Role::Value(8)),
            b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G' => match modifier {
                Modifier::LongLong => (Class::LongDouble, Role::Value(10)),
                _ => (Class::Double, Role::Value(8)),
            },
            b's' if modifier != Modifier::Long => (Class::Integer, Role::Text(1)),
            b's' | b'S' => (Class::Integer, Role::Text(4)),
            b'n' => (Class::Integer, Role::Count(modifier.integer_size())),
            _ => continue,
        };
        each(Use { position, class, role, precision });
    }
}

/// With `%n$`, an argument's address depends on the types of all before it.
#[inline(never)]
fn address_by_position(format: Cursor, list: &mut List, position: usize) -> usize {
    let mut classes = [Class::Integer; MOST_POSITIONS];
    for_each_use(format, &mut |used| {
        if let Some(class) = used.position.and_then(|position| classes.get_mut(position)) {
            *class = used.class;
        }
    });
    let class = |index| classes.get(index).copied().unwrap_or(Class::Integer);
    (0..=position.min(4096)).fold(0, |_, index| list.next(class(index)))
}

/// Gives the list after the last argument.
fn check_arguments(call: &Call, format: Cursor, start: List) -> List {
    let (mut list, mut last, mut given_precision) = (start, 0, usize::MAX);
    for_each_use(format, &mut |used| {
        let address = if let Some(position) = used.position {
            let mut from_start = start;
            let address = address_by_position(format, &mut from_start, position);
            if position >= last {
                (list, last) = (from_start, position);
            }
            address
        } else {
            list.next(used.class)
        };
        // A `va_list` may hold the arguments of a checked function, with their shadows.
        let size = match used.role {
            Role::Value(size) => size,
            Role::Precision => 4,
            Role::Text(_) | Role::Count(_) => 8,
        };
        reads(call, address, size);
        let most = used.precision.unwrap_or(given_precision);
        match used.role {
            Role::Value(_) => {}
            Role::Precision => given_precision = raw::read::<i32>(address) as usize,
            Role::Text(1) if most > isize::MAX as usize => string(call, word(address)),
            Role::Text(1) => reads(call, word(address), bounded(word(address), most)),
            Role::Text(_) => reads(call, word(address), wide(word(address), most)),
            Role::Count(size) => define(word(address), size),
        }
    });
    list
}

pub fn prints(call: &mut Call, format: usize) {
    check_arguments(call, Cursor { at: format, width: 1 }, List::of(call)).pass_on(call);
}

pub fn prints_wide(call: &mut Call, format: usize) {
    reads(call, format, wide(format, usize::MAX));
    check_arguments(call, Cursor { at: format, width: 4 }, List::of(call)).pass_on(call);
}

pub fn prints_list(call: &Call, list: usize, format: usize) {
    check_arguments(call, Cursor { at: format, width: 1 }, raw::read(list));
}

pub fn prints_wide_list(call: &Call, list: usize, format: usize) {
    check_arguments(call, Cursor { at: format, width: 4 }, raw::read(list));
}

/// Defines the output and its terminator, as far as they fit in `size` bytes.
pub fn writes_formatted(_: &Call, to: usize, result: usize, size: usize) {
    if ok(result) {
        define(to, size.min(int(result) + 1));
    }
}
