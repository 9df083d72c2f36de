//! Shadow memory: a set bit marks the same bit of the data as undefined. It is clean by default.
//!
//! These functions touch only the shadow. `undefined` keeps the pattern and origins in step.

pub mod heal;
pub mod pages;
pub mod pattern;

use crate::{layout, raw, sys};
pub use pages::release;

/// Up to this size, writing a shadow is cheaper than finding out whether that is needed.
const SHORT: usize = 2048;
/// From this size on, a system call costs little beside a fault for each page.
const LONG: usize = 1 << 20;
/// From this size on, cleaning gives pages back even though the program goes on using the data.
const HUGE: usize = 16 << 20;

#[inline(always)]
pub fn of(address: usize) -> usize {
    address.wrapping_add(usher_abi::SHADOW_OFFSET as usize)
}

pub fn get(address: usize) -> u8 {
    raw::read(of(address))
}

#[inline(always)]
pub fn set(address: usize, size: usize, bits: u8) {
    raw::fill(of(address), bits, size);
}

#[inline(always)]
pub fn clean(address: usize, size: usize) {
    match size {
        ..=SHORT => set(address, size, 0),
        HUGE.. => release(address, size),
        _ => sys::zero_if_dirty(of(address), size),
    }
}

/// For a range that the program gave, which may not be memory at all.
pub fn clean_if_shadowed(address: usize, size: usize) {
    if layout::has_shadow(address, size) {
        clean(address, size);
    }
}

#[inline(always)]
pub fn is_clean(address: usize, size: usize) -> bool {
    raw::is_zero(of(address), size)
}

/// The address of the first byte with an undefined bit.
pub fn first_undefined(address: usize, size: usize) -> Option<usize> {
    const STEP: usize = 256;
    let end = address + size;
    let near = (address..end).step_by(STEP).find(|&at| !is_clean(at, STEP.min(end - at)))?;
    (near..end).find(|&at| get(at) != 0)
}

/// Like `memmove`.
#[inline(always)]
pub fn copy(to: usize, from: usize, size: usize) {
    if size <= SHORT { raw::copy(of(to), of(from), size) } else { copy_long(to, from, size) }
}

fn copy_long(to: usize, from: usize, size: usize) {
    if size >= LONG {
        [to, from].into_iter().for_each(|address| sys::prepare_to_read(of(address), size));
    }
    for (offset, size) in raw::pieces(to > from, size, 4 * raw::PAGE) {
        if is_clean(from + offset, size) {
            sys::zero_if_dirty(of(to + offset), size);
        } else {
            raw::copy(of(to + offset), of(from + offset), size);
        }
    }
}
