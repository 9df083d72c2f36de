//! The process's allocator. What checked code allocates is undefined, what anyone else allocates is
//! defined, and what is freed is undefined.
//!
//! In this module, a `caller` of `None` stands for code that we did not compile.

mod family;
mod large;
mod small;
mod sparse;

use crate::mode::{self, CLEAN_FREE, CLEAN_MALLOC, ORIGINS};
use crate::origin::{self, Kind, Origin};
use crate::trace::Caller;
use crate::{output, raw, shadow, sys, undefined};
use core::ops::Range;
use large::State;
use small::Class;
pub use small::retire_cache;

const ALIGN: usize = 16;
/// No request can be met from this size on, and sums of smaller ones do not overflow.
const TOO_LARGE: usize = 1 << 46;
/// From this size on, `realloc` moves pages and leaves no poisoned block behind.
const WORTH_REMAPPING: usize = 4 << 20;

#[derive(Clone, Copy)]
enum Contents {
    Undefined(Caller),
    Defined,
    Zeroed,
}

impl Contents {
    fn for_caller(caller: Option<Caller>) -> Contents {
        caller.filter(|_| !mode::any(CLEAN_MALLOC)).map_or(Contents::Defined, Contents::Undefined)
    }

    /// For contents that are not undefined.
    fn define(self, address: usize, size: usize) {
        if matches!(self, Contents::Zeroed) {
            raw::fill(address, 0, size);
        }
        shadow::clean(address, size);
    }
}

#[inline(always)]
pub fn malloc(size: usize, caller: Option<Caller>) -> usize {
    if caller.is_some()
        && !mode::any(ORIGINS | CLEAN_MALLOC | CLEAN_FREE)
        && let Some(block) = Class::for_size(size).and_then(Class::take_cached)
    {
        return block;
    }
    allocate(size, ALIGN, Contents::for_caller(caller))
}

#[inline(never)]
fn allocate(size: usize, align: usize, contents: Contents) -> usize {
    let block = match Class::for_size(if align <= ALIGN { size } else { aligned_size(size, align) })
    {
        Some(class) => {
            class.take().inspect(|&block| prepare_small(block, class, 0, size, contents))
        }
        None => allocate_large(0..size, align, contents),
    };
    block.unwrap_or_else(out_of_memory)
}

/// The block ends with `part`, which gets the contents. What comes before is the caller's to fill.
fn allocate_large(part: Range<usize>, align: usize, contents: Contents) -> Option<usize> {
    if part.end.max(align) >= TOO_LARGE {
        return None;
    }
    let (block, state) = large::take(part.end, align)?;
    let is_undefined = matches!(contents, Contents::Undefined(_));
    let start = match state {
        State::New if !is_undefined => part.end,
        State::Freed(poisoned) if is_undefined && !mode::any(ORIGINS | CLEAN_FREE) => {
            poisoned.clamp(part.start, part.end)
        }
        _ => part.start,
    };
    prepare_large(block, start..part.end, contents);
    Some(block)
}

fn aligned_size(size: usize, align: usize) -> usize {
    size.max(align).checked_next_power_of_two().unwrap_or(usize::MAX)
}

fn out_of_memory() -> usize {
    *sys::errno() = sys::ENOMEM;
    0
}

/// Gives the bytes from `start` to `size` their contents. They and the rest of the block are
/// poisoned already, unless `free` does not poison.
#[inline]
fn prepare_small(block: usize, class: Class, start: usize, size: usize, contents: Contents) {
    if mode::any(CLEAN_FREE) {
        undefined::poison(block + start, class.size() - start, || Origin::UNKNOWN);
    }
    match contents {
        Contents::Undefined(_) if !mode::any(ORIGINS) => {}
        Contents::Undefined(caller) => {
            let origin = Origin::traced(Kind::Allocated, caller);
            origin::set(block + start, size.next_multiple_of(4) - start, origin);
        }
        _ => contents.define(block + start, size - start),
    }
    if mode::any(ORIGINS) {
        let end = size.next_multiple_of(4);
        origin::set(block + end, class.size() - end, Origin::SPARE);
    }
}

fn prepare_large(block: usize, part: Range<usize>, contents: Contents) {
    match contents {
        Contents::Undefined(caller) => {
            large::poison(block, part, || Origin::traced(Kind::Allocated, caller));
        }
        _ => contents.define(block + part.start, part.len()),
    }
}

#[inline(always)]
pub fn free(block: usize, caller: Option<Caller>) {
    match Class::of_block(block) {
        Some(class) if class.size() <= 128 && !mode::any(mode::BEYOND_SHADOW | CLEAN_FREE) => {
            shadow::set(block, class.size(), 0xff);
            class.give(block);
        }
        Some(class) => free_small(block, class, caller),
        None if block == 0 => {}
        None => free_large(block, caller),
    }
}

fn freed_by(caller: Option<Caller>) -> Origin {
    caller.map_or(Origin::UNKNOWN, |caller| Origin::traced(Kind::Freed, caller))
}

#[inline(never)]
fn free_small(block: usize, class: Class, caller: Option<Caller>) {
    if !mode::any(CLEAN_FREE) {
        undefined::poison(block, class.size(), || freed_by(caller));
    }
    class.give(block);
}

#[inline(never)]
fn free_large(block: usize, caller: Option<Caller>) {
    if large::header_in_use(block).is_none() {
        invalid_free(block);
    }
    large::give(block, || freed_by(caller));
}

#[cold]
fn invalid_free(block: usize) -> ! {
    output::message(format_args!(
        "ERROR: MemorySanitizer: {block:#x} is not a block from malloc, or has been freed"
    ));
    sys::abort()
}

fn usable_size(block: usize) -> usize {
    match Class::of_block(block) {
        Some(class) => class.size(),
        None if block == 0 => 0,
        None => large::header_in_use(block).unwrap_or_else(|| invalid_free(block)).size,
    }
}

/// No small block records the size that was asked for, but the bytes past it are still poisoned.
/// This finds where they start, as closely as the new part's `contents` need it.
fn end_of_use(block: usize, class: Class, contents: Contents) -> usize {
    let is_spare = |offset: &usize| match contents {
        Contents::Undefined(_) => {
            mode::any(ORIGINS) && origin::get(block + offset) == Origin::SPARE
        }
        _ => true,
    };
    undefined::settle(block, class.size(), shadow::heal::Access::Copy);
    let tail = (0..class.size()).rev().take_while(is_spare);
    tail.take_while(|offset| shadow::get(block + offset) != 0).last().unwrap_or(class.size())
}

/// Some programs allocate everything through this.
#[inline(always)]
fn realloc(block: usize, size: usize, caller: Option<Caller>) -> usize {
    if block == 0 { malloc(size, caller) } else { resize(block, size, caller) }
}

#[inline(never)]
fn resize(block: usize, size: usize, caller: Option<Caller>) -> usize {
    if size == 0 {
        free(block, caller);
        return 0;
    }
    let contents = Contents::for_caller(caller);
    let kept = match Class::of_block(block) {
        Some(class) => {
            let is_plain = matches!(contents, Contents::Undefined(_)) && !mode::any(ORIGINS);
            let kept =
                size.min(if is_plain { class.size() } else { end_of_use(block, class, contents) });
            if Class::for_size(size).is_some_and(|new| new.size() == class.size()) {
                undefined::poison(block + size, class.size() - size, || Origin::SPARE);
                prepare_small(block, class, kept, size, contents);
                return block;
            }
            kept
        }
        None => {
            let kept = size.min(usable_size(block));
            if let Some(resized) = resize_large(block, size) {
                prepare_large(resized, kept..size, contents);
                return resized;
            }
            kept
        }
    };
    let new = match size {
        ..=small::LARGEST => allocate(size, ALIGN, contents),
        _ => allocate_large(kept..size, ALIGN, contents).unwrap_or_else(out_of_memory),
    };
    if new != 0 {
        undefined::copy(new, block, kept, caller);
        free(block, caller);
    }
    new
}

/// Resizes without copying the data, where that can be done.
fn resize_large(block: usize, size: usize) -> Option<usize> {
    let (header, capacity) = (large::header_in_use(block)?, large::capacity(block));
    if (capacity / 2..capacity).contains(&size) {
        header.size = size;
        return Some(block);
    }
    if header.size < WORTH_REMAPPING || !(capacity..TOO_LARGE).contains(&size) {
        return None;
    }
    let (new, _) = large::take(size, ALIGN)?;
    large::relocate(new, block, header.size);
    Some(new)
}

/// For when the pattern is first asked for.
pub fn paint_free_blocks() {
    small::paint_free_blocks();
    large::paint_kept();
}

pub extern "C" fn before_fork() {
    large::KEPT.acquire();
    sparse::BLOCKS.acquire();
    small::lock_all();
}

pub extern "C" fn after_fork() {
    small::unlock_all();
    sparse::BLOCKS.release();
    large::KEPT.release();
}
