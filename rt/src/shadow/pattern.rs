//! The pattern that undefined bits hold while code that we did not compile may write memory.
//!
//! An undefined bit is expected to equal the pattern's bit for its address. Where the data may not
//! be changed, its difference from the pattern is kept on the side, and is part of what is expected.

use super::heal::is_doubt;
use crate::side_table::SideTable;
use crate::{raw, shadow};

/// The alignment of heap blocks, so that `realloc` never has to change what it moves.
pub const PERIOD: usize = 16;

/// No ASCII, and no small number of either sign. Twice over, so that it can be read at any phase.
static BYTES: [[u8; PERIOD]; 2] = [[
    0x9d, 0xd7, 0xb3, 0x8f, 0xdb, 0xa7, 0x97, 0xcb, 0xb9, 0x8b, 0xdd, 0xad, 0x93, 0xd3, 0xb5, 0x9b,
]; 2];

static DIFFERENCES: SideTable = SideTable::new();

fn source(address: usize) -> usize {
    raw::address_of(&BYTES) + address % PERIOD
}

/// What is expected at `address`: a byte, or an aligned block of [`PERIOD`] bytes.
#[inline]
pub fn expected<T: Copy + core::ops::BitXor<Output = T>>(address: usize) -> T {
    let pattern: T = raw::read(source(address));
    DIFFERENCES.find(address).map_or(pattern, |at| pattern ^ raw::read(at))
}

/// Puts the pattern in bytes that are wholly undefined.
#[inline]
pub fn paint(address: usize, size: usize) {
    forget(address, size);
    if size < PERIOD {
        return raw::copy(address, source(address), size);
    }
    let (block, last) = (raw::read::<[u8; PERIOD]>(source(address)), address + size - PERIOD);
    raw::slice(address, size / PERIOD).fill(block);
    raw::copy(last, source(last), PERIOD);
}

/// Puts the pattern in the undefined bits. Bytes with none are not written: they may be another
/// thread's.
pub fn paint_undefined(address: usize, size: usize) {
    forget(address, size);
    (address..address + size).for_each(paint_byte);
}

fn paint_byte(address: usize) {
    let undefined = shadow::get(address);
    if undefined != 0 {
        let (data, pattern): (u8, u8) = (raw::read(address), raw::read(source(address)));
        raw::write(address, data & !undefined | pattern & undefined);
    }
}

/// Makes what the bytes hold now the thing to expect.
pub fn adopt(address: usize, size: usize) {
    let (mut at, end) = (address, address + size);
    while at < end {
        let size = (PERIOD - at % PERIOD).min(end - at);
        let mut difference = 0u128;
        raw::copy(raw::address_of_mut(&mut difference), at, size);
        difference ^= raw::read::<u128>(source(at));
        raw::copy(DIFFERENCES.place(at), raw::address_of(&difference), size);
        at += size;
    }
}

#[inline]
pub fn forget(address: usize, size: usize) {
    DIFFERENCES.clear(address, size);
}

/// After data and shadow were copied: makes the copy's undefined bits what is expected there.
pub fn follow_copy(to: usize, from: usize, size: usize) {
    if !DIFFERENCES.is_unused() {
        DIFFERENCES.copy(to, from, size);
    }
    if to % PERIOD == from % PERIOD {
        return;
    }
    for start in (to..to + size).step_by(PERIOD) {
        let size = PERIOD.min(to + size - start);
        if shadow::is_clean(start, size) {
            continue;
        }
        let block = start & !(PERIOD - 1);
        let differs = |block| DIFFERENCES.find(block).is_some_and(|at| !raw::is_zero(at, PERIOD));
        let was_adopted = differs(block) || differs((start + size - 1) & !(PERIOD - 1));
        for at in start..start + size {
            // A byte in doubt may be real data.
            if was_adopted || is_doubt(shadow::get(at)) { adopt(at, 1) } else { paint_byte(at) }
        }
    }
}
