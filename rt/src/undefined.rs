//! What happens to undefined bytes in memory: each operation keeps the shadow, the pattern and the
//! origins in step, and does no more than the process's mode asks for.

use crate::mode::{self, BEYOND_SHADOW, ORIGINS, PATTERN};
use crate::origin::{self, Origin, Store};
use crate::shadow::heal::{self, Access};
use crate::shadow::{self, pattern};
use crate::trace::Caller;
use crate::{layout, raw};
use core::arch::x86_64::__m128i;

/// The bytes become undefined, and what they held is lost.
#[inline(always)]
pub fn poison(address: usize, size: usize, origin: impl FnOnce() -> Origin) {
    shadow::set(address, size, 0xff);
    follow_poison(address, size, origin);
}

/// The shadow has been set. Does the rest of [`poison`].
#[inline(always)]
pub fn follow_poison(address: usize, size: usize, origin: impl FnOnce() -> Origin) {
    if mode::any(PATTERN) {
        pattern::paint(address, size);
    }
    if mode::any(ORIGINS) {
        origin::set(address, size, origin());
    }
}

/// Data and a shadow that is not zero were just stored.
pub fn stored(address: usize, size: usize, origin: usize, caller: Caller) {
    if mode::any(PATTERN) {
        pattern::paint_undefined(address, size);
    }
    if mode::any(ORIGINS) {
        origin::set(address, size, Store::by(Some(caller)).chain(Origin::from_word(origin)));
    }
}

/// Cleans the shadow of what unseen code has written here.
#[inline]
pub fn settle(address: usize, size: usize, access: Access) {
    if mode::any(PATTERN) {
        heal::settle(address, size, access);
    }
}

/// The first byte here that is really undefined.
#[inline]
pub fn find(address: usize, size: usize, access: Access) -> Option<usize> {
    if shadow::is_clean(address, size) {
        return None;
    }
    settle(address, size, access);
    shadow::first_undefined(address, size)
}

/// `memmove`, of the data and all that is known about it.
#[inline(always)]
pub fn copy(to: usize, from: usize, size: usize, caller: Option<Caller>) {
    let is_done = match size {
        65.. => false,
        33.. => copy_short::<raw::Vectors>(to, from, size),
        16.. => copy_short::<__m128i>(to, from, size),
        8.. => copy_short::<u64>(to, from, size),
        4.. => copy_short::<u32>(to, from, size),
        2.. => copy_short::<u16>(to, from, size),
        1 => copy_short::<u8>(to, from, size),
        0 => true,
    };
    if !is_done {
        copy_any(to, from, size, caller);
    }
}

/// Copies one or two `T`s' worth of data and shadow, unless more than that has to follow them. Most
/// copies are short, and this way their size is looked at once.
#[inline(always)]
fn copy_short<T: Copy>(to: usize, from: usize, size: usize) -> bool {
    let ends = [from, from + size - size_of::<T>()];
    if mode::any(BEYOND_SHADOW) && ends.iter().any(|&at| !shadow::is_clean(at, size_of::<T>())) {
        return false;
    }
    raw::move_ends::<T>(to, from, size);
    raw::move_ends::<T>(shadow::of(to), shadow::of(from), size);
    true
}

#[inline(never)]
fn copy_any(to: usize, from: usize, size: usize, caller: Option<Caller>) {
    if !mode::any(BEYOND_SHADOW) {
        raw::copy(to, from, size);
        return shadow::copy(to, from, size);
    }
    if shadow::is_clean(from, size) {
        raw::copy(to, from, size);
        return shadow::clean(to, size);
    }
    settle(from, size, Access::Copy);
    raw::copy(to, from, size);
    follow_copy(to, from, size, caller);
}

/// The data has been copied from bytes that were settled. Does the rest of [`copy`].
pub fn follow_copy(to: usize, from: usize, size: usize, caller: Option<Caller>) {
    shadow::copy(to, from, size);
    if mode::any(PATTERN) {
        pattern::follow_copy(to, from, size);
    }
    if mode::any(ORIGINS) {
        origin::copy(to, from, size, Store::by(caller));
    }
}

/// Pages were mapped or unmapped, so nothing that was known about them holds.
pub fn forget(address: usize, size: usize) {
    if layout::has_shadow(address, size) {
        shadow::release(address, size);
        pattern::forget(address, size);
        origin::release(address, size);
    }
}
