//! What `printf` and `scanf` share: walking a format, and finding the variadic arguments.

use super::call::Call;
use crate::raw;

/// The System V `va_list`.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct List {
    integer_offset: u32,
    float_offset: u32,
    stack: usize,
    registers: usize,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Integer,
    Double,
    LongDouble,
}

impl List {
    /// The arguments after the named parameters.
    pub fn of(call: &Call) -> List {
        let (stack, registers) = (call.caller.stack_pointer(), call.registers());
        List { integer_offset: 8 * call.named as u32, float_offset: 48, stack, registers }
    }

    /// The address of the next argument.
    pub fn next(&mut self, class: Class) -> usize {
        let (offset, end, step) = match class {
            Class::Integer => (&mut self.integer_offset, 48, 8),
            Class::Double => (&mut self.float_offset, 176, 16),
            Class::LongDouble => {
                self.stack = self.stack.next_multiple_of(16) + 16;
                return self.stack - 16;
            }
        };
        if *offset < end {
            *offset += step;
            return self.registers + (*offset - step) as usize;
        }
        self.stack += 8;
        self.stack - 8
    }

    /// Has `call` pass on the arguments that have been stepped over.
    pub fn pass_on(&self, call: &mut Call) {
        call.stack_words += (self.stack - call.caller.stack_pointer()) / 8;
    }
}

/// A position in a format whose characters have `width` bytes.
#[derive(Clone, Copy)]
pub struct Cursor {
    pub at: usize,
    pub width: usize,
}

impl Cursor {
    /// Any character outside ASCII is given as one of them.
    pub fn peek(self) -> u8 {
        match (self.at, self.width) {
            (0, _) => 0,
            (_, 1) => raw::read(self.at),
            _ => raw::read::<u32>(self.at).min(0x80) as u8,
        }
    }

    /// Never steps over the terminator.
    pub fn take(&mut self) -> u8 {
        let character = self.peek();
        self.at += if character == 0 { 0 } else { self.width };
        character
    }

    pub fn eat(&mut self, set: &[u8]) -> Option<u8> {
        set.contains(&self.peek()).then(|| self.take())
    }

    /// Steps over the next `wanted`, if there is one.
    pub fn skip_past(&mut self, wanted: u8) -> Option<()> {
        loop {
            match self.take() {
                0 => return None,
                character if character == wanted => return Some(()),
                _ => {}
            }
        }
    }

    pub fn number(&mut self) -> Option<usize> {
        let mut number = None;
        while self.peek().is_ascii_digit() {
            let digit = usize::from(self.take() - b'0');
            number = Some(number.unwrap_or(0usize).saturating_mul(10).saturating_add(digit));
        }
        number
    }

    /// position: number "$". It is given from 0.
    pub fn position(&mut self) -> Option<usize> {
        let mut ahead = *self;
        let position = ahead.number()?.checked_sub(1)?;
        ahead.eat(b"$")?;
        *self = ahead;
        Some(position)
    }

    pub fn modifier(&mut self) -> Modifier {
        let mut modifier = Modifier::None;
        while let Some(letter) = self.eat(b"hlLqjzZt") {
            modifier = match (modifier, letter) {
                (Modifier::Short, b'h') => Modifier::Char,
                (_, b'h') => Modifier::Short,
                (Modifier::Long, b'l') | (_, b'L' | b'q') => Modifier::LongLong,
                _ => Modifier::Long,
            };
        }
        modifier
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Modifier {
    Char,
    Short,
    None,
    Long,
    /// glibc takes `ll` and `L` for each other.
    LongLong,
}

impl Modifier {
    pub fn integer_size(self) -> usize {
        match self {
            Modifier::Char => 1,
            Modifier::Short => 2,
            Modifier::None => 4,
            Modifier::Long | Modifier::LongLong => 8,
        }
    }
}
