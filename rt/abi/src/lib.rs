//! What compiled code and the runtime agree on. This crate is internal to `usher`.
#![no_std]

pub mod calls;
pub mod libc;
pub mod places;

/// The shadow of the byte at `address` lies at `address.wrapping_add(SHADOW_OFFSET)`. A set bit
/// in it means that the same bit of the data is undefined.
///
/// The low bits are not zero, because a shadow that shares them with its data competes with it for
/// a place in the first-level cache.
pub const SHADOW_OFFSET: u64 = 0x15_5800u64.wrapping_sub(0x4000_0000_0000);
