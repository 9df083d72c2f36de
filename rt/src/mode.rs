//! What the process asks of the runtime: the union of its modules' flags, and the options that hot
//! paths have to know. It is one byte, so that they test it with one instruction.

use core::sync::atomic::AtomicU8;
use core::sync::atomic::Ordering::Relaxed;
use usher_abi::calls::flags;

pub const PATTERN: u8 = flags::FOREIGN_WRITES as u8;
pub const ORIGINS: u8 = flags::ORIGINS as u8;
pub const STORE_CHAINS: u8 = flags::STORE_CHAINS as u8;
pub const RECOVER: u8 = flags::RECOVER as u8;
pub const CLEAN_MALLOC: u8 = 0x10;
pub const CLEAN_FREE: u8 = 0x20;

/// With none of these, the shadow is all that there is to know about an undefined bit.
pub const BEYOND_SHADOW: u8 = PATTERN | ORIGINS;

pub static BITS: AtomicU8 = AtomicU8::new(0);

#[inline(always)]
pub fn any(bits: u8) -> bool {
    BITS.load(Relaxed) & bits != 0
}

/// Gives those of `bits` that are new.
pub fn add(bits: u8) -> u8 {
    bits & !BITS.fetch_or(bits, Relaxed)
}
