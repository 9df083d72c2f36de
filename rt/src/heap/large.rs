//! Blocks that each have a mapping of their own, with a header just before the block.
//!
//! A few freed ones are kept, so that a program which frees and allocates the same buffer does not
//! pay for its pages each time. They go as soon as a request finds none that fits.

use super::sparse;
use crate::lock::Lock;
use crate::mode::{self, CLEAN_FREE, PATTERN};
use crate::origin::Origin;
use crate::raw::{self, PAGE};
use crate::shadow::heal::Access;
use crate::sys::{self, Number};
use crate::{layout, shadow, start, undefined};
use core::ops::Range;

const MOST_KEPT: usize = 16;
const MOST_KEPT_BYTES: usize = 64 << 20;
/// A block that has been freed this often is in a loop, where writing its shadow beats mapping it,
/// unless it is larger than [`NEVER_BUSY`].
const BUSY: usize = 8;
const NEVER_BUSY: usize = 8 << 20;
const SEAL: usize = 0x7573_6865_7220_6865;

#[repr(C)]
pub struct Header {
    mapping: usize,
    mapping_size: usize,
    /// What was asked for.
    pub size: usize,
    /// The block's address, mixed with [`SEAL`], while it is in use.
    seal: usize,
    is_sparse: bool,
    times_freed: usize,
}

/// The oldest first, and 0 for an empty slot.
pub static KEPT: Lock<[usize; MOST_KEPT]> = Lock::new([0; MOST_KEPT]);

fn header(block: usize) -> &'static mut Header {
    raw::at(block - size_of::<Header>())
}

pub fn header_in_use(block: usize) -> Option<&'static mut Header> {
    let is_plausible = block.is_multiple_of(PAGE) && layout::has_shadow(block, 0);
    is_plausible.then(|| header(block)).filter(|header| header.seal == block ^ SEAL)
}

pub fn capacity(block: usize) -> usize {
    header(block).mapping + header(block).mapping_size - block
}

/// What a block holds when it is handed out.
pub enum State {
    /// Zeroed and clean.
    New,
    /// This many bytes were freed.
    Freed(usize),
}

pub fn take(size: usize, align: usize) -> Option<(usize, State)> {
    let fits = |block: usize| {
        block != 0 && block.is_multiple_of(align) && (size..=2 * size).contains(&capacity(block))
    };
    let found = KEPT.with(|kept| kept.iter_mut().rev().find(|at| fits(**at)).map(core::mem::take));
    let block = found.or_else(|| map(size, align))?;
    let state = if found.is_some() { State::Freed(header(block).size) } else { State::New };
    (header(block).size, header(block).seal) = (size, block ^ SEAL);
    Some((block, state))
}

/// As [`undefined::poison`], for these offsets in a block.
pub fn poison(block: usize, part: Range<usize>, origin: impl FnOnce() -> Origin) {
    let Header { is_sparse, times_freed, .. } = *header(block);
    let (address, size) = (block + part.start, part.len());
    if is_sparse && size >= sparse::WORTH_MAPPING && (times_freed < BUSY || size > NEVER_BUSY) {
        sparse::poison(block, address..address + size);
    } else {
        shadow::set(address, size, 0xff);
    }
    undefined::follow_poison(address, size, origin);
}

fn for_each_kept(action: impl Fn(usize)) {
    KEPT.with(|kept| kept.iter().copied().filter(|&block| block != 0).for_each(action));
}

pub fn paint_kept() {
    for_each_kept(|block| shadow::pattern::paint(block, header(block).size));
}

/// Gives back the pages of the blocks that are kept. They stay mapped, and read as freed.
pub fn drain_kept() {
    for_each_kept(|block| {
        if header(block).is_sparse && !mode::any(PATTERN | CLEAN_FREE) {
            sys::discard(block, capacity(block));
            sparse::poison(block, block..block + header(block).size);
        }
    });
}

fn map(size: usize, align: usize) -> Option<usize> {
    start::ensure_memory();
    let kept = KEPT.with(|kept| core::mem::replace(kept, [0; MOST_KEPT]));
    kept.into_iter().filter(|&block| block != 0).for_each(unmap);

    // The spare room costs only addresses. It lets `realloc` stay in place, and ends any string.
    let align = align.max(PAGE);
    let mapping_size =
        (size + (size / 4).min(1 << 26) + 1).next_multiple_of(PAGE).checked_add(align)?;
    let mapping = sys::map(0, mapping_size, sys::READ_WRITE, 0).ok()?;
    undefined::forget(mapping, mapping_size);
    let block = (mapping + PAGE).next_multiple_of(align);
    sparse::grow(mapping_size);
    let is_sparse = sparse::admit(block, mapping + mapping_size - block);
    *header(block) = Header { mapping, mapping_size, size, seal: 0, is_sparse, times_freed: 0 };
    Some(block)
}

/// Forgets a block, and gives its mapping. Another thread may be given these addresses as soon as
/// they are unmapped, so this comes first.
fn retire(block: usize) -> (usize, usize) {
    let Header { mapping, mapping_size, is_sparse, .. } = *header(block);
    if is_sparse {
        sparse::dismiss(block);
    }
    sparse::shrink(mapping_size);
    undefined::forget(mapping, mapping_size);
    (mapping, mapping_size)
}

fn unmap(block: usize) {
    let (mapping, mapping_size) = retire(block);
    sys::attempt(Number::Unmap, [mapping, mapping_size]);
}

pub fn give(block: usize, origin: impl FnOnce() -> Origin) {
    header(block).seal = 0;
    if capacity(block) > MOST_KEPT_BYTES * 2 / 3 {
        return unmap(block);
    }
    if !mode::any(CLEAN_FREE) {
        poison(block, 0..header(block).size, origin);
    }
    header(block).times_freed += 1;
    KEPT.with(|kept| {
        let free = kept.iter().position(|&at| at == 0).unwrap_or(0);
        kept[free..].rotate_left(1);
        let mut room = MOST_KEPT_BYTES;
        let evicted = core::mem::replace(&mut kept[MOST_KEPT - 1], block);
        if evicted != 0 {
            unmap(evicted);
        }
        for slot in kept.iter_mut().rev().filter(|at| **at != 0) {
            match room.checked_sub(capacity(*slot)) {
                Some(left) => room = left,
                None => unmap(core::mem::take(slot)),
            }
        }
    });
}

/// Moves a block's pages to a larger block, and ends it. That needs no room for two copies.
pub fn relocate(to: usize, from: usize, size: usize) {
    const MAY_MOVE_TO_FIXED: usize = 3;
    let pages = size.next_multiple_of(PAGE);
    undefined::settle(from, size, Access::Copy);
    undefined::follow_copy(to, from, size, None);
    let (mapping, mapping_size) = retire(from);
    if sys::call(Number::Remap, [from, pages, pages, MAY_MOVE_TO_FIXED, to]).is_err() {
        raw::copy(to, from, size);
        return sys::attempt(Number::Unmap, [mapping, mapping_size]);
    }
    sys::attempt(Number::Unmap, [mapping, from - mapping]);
    sys::attempt(Number::Unmap, [from + pages, mapping + mapping_size - from - pages]);
}
