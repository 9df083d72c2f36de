//! The pattern that undefined bits hold while code that we did not compile may write memory.
//!
//! An undefined bit is expected to equal the pattern's bit for its address. Where the data may not
//! be changed, its difference from the pattern is kept on the side, and is part of what is expected.

use super::heal::{self, is_doubt};
use crate::side_table::SideTable;
use crate::{raw, shadow};
use core::mem::offset_of;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;
use usher_abi::calls::pattern as abi;

pub const PERIOD: usize = abi::PERIOD as usize;
const STRETCH: usize = abi::STRETCH as usize;

/// No ASCII, and no small number of either sign.
const BYTES: [u8; PERIOD] = [
    0x9d, 0xd7, 0xb3, 0x8f, 0xdb, 0xa7, 0x97, 0xcb, 0xb9, 0x8b, 0xdd, 0xad, 0x93, 0xd3, 0xb5, 0x9b,
];

/// What compiled code reads.
#[repr(C, align(64))]
struct Shared {
    /// Whether any byte has ever been expected to differ from the pattern.
    is_altered: AtomicBool,
    padding: [u8; 15],
    bytes: [[u8; PERIOD]; STRETCH / PERIOD + 1],
}

const _: () = assert!(offset_of!(Shared, is_altered) == abi::IS_ALTERED as usize);
const _: () = assert!(offset_of!(Shared, bytes) == abi::BYTES as usize);

#[unsafe(export_name = "__usher_pattern")]
static SHARED: Shared =
    Shared { is_altered: AtomicBool::new(false), padding: [0; _], bytes: [BYTES; _] };

static DIFFERENCES: SideTable = SideTable::new();

fn is_plain() -> bool {
    !SHARED.is_altered.load(Relaxed)
}

/// Where the pattern for `address` and the bytes after it can be read.
fn source(address: usize) -> usize {
    raw::address_of(&SHARED.bytes) + address % PERIOD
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
    for (offset, size) in raw::pieces(false, size, STRETCH) {
        raw::copy(address + offset, source(address), size);
    }
}

/// Puts the pattern in the undefined bits. Bytes with none are not written: they may be another
/// thread's.
pub fn paint_undefined(address: usize, size: usize) {
    forget(address, size);
    for (offset, size) in raw::pieces(false, size, PERIOD) {
        let start = address + offset;
        if raw::slice::<u8>(shadow::of(start), size).iter().all(|&bits| bits == 0xff) {
            raw::copy(start, source(start), size);
        } else {
            (start..start + size).for_each(paint_byte);
        }
    }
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
    SHARED.is_altered.store(true, Relaxed);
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
    if !is_plain() {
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
        if size == PERIOD && is_plain() && heal::doubts(start) == 0 {
            // The defined bytes among these have just been written, so no other thread has them.
            let [data, undefined, pattern]: [u128; 3] =
                [start, shadow::of(start), source(start)].map(raw::read);
            raw::write(start, data & !undefined | pattern & undefined);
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
