//! Blocks of up to 128 KiB. Each size class has a region, so an address tells its block's size.
//!
//! A free block is always poisoned, so `malloc` seldom has to touch it. For the same reason the
//! lists of free blocks lie outside them: one in each thread's cache, and one for all.

use crate::layout::HEAP;
use crate::lock::Lock;
use crate::origin::Origin;
use crate::shadow::pattern;
use crate::sys::{self, Number};
use crate::{raw, start, thread, undefined};

pub const LARGEST: usize = 128 << 10;
/// Steps of 16 bytes up to 256, and then eight to each doubling.
const CLASSES: usize = 88;
/// The lower half of a region holds blocks, and the upper half the list of the free ones.
const REGION: usize = 1 << 37;
const GRAIN: usize = 16;
const BIN_CAPACITY: usize = 63;

const _: () = assert!(CLASSES * REGION <= HEAP.end - HEAP.start);

#[derive(Clone, Copy)]
pub struct Class(usize);

static SIZES: [u32; CLASSES] = {
    let (mut sizes, mut index) = ([0; CLASSES], 0);
    while index < CLASSES {
        let n = index as u32;
        sizes[index] = if n < 16 { 16 * (n + 1) } else { (9 + n % 8) << (n / 8 + 3) };
        index += 1;
    }
    sizes
};

#[repr(align(64))]
struct Shared {
    free_count: usize,
    /// How many bytes of the region have been cut into blocks.
    used: usize,
}

static SHARED: [Lock<Shared>; CLASSES] =
    [const { Lock::new(Shared { free_count: 0, used: 0 }) }; CLASSES];

/// A thread's free blocks of one class. Its limit is 0 until it is first used.
#[repr(C)]
struct Bin {
    count: u32,
    limit: u32,
    blocks: [usize; BIN_CAPACITY],
}

const CACHE_SIZE: usize = CLASSES * size_of::<Bin>();

impl Class {
    #[inline(always)]
    pub fn for_size(size: usize) -> Option<Class> {
        let last = size.saturating_sub(1);
        match size {
            ..=256 => Some(Class(last / GRAIN)),
            257..=LARGEST => {
                let shift = last.ilog2() as usize - 3;
                Some(Class(8 * (shift - 4) + (last >> shift)))
            }
            _ => None,
        }
    }

    #[inline(always)]
    pub fn of_block(block: usize) -> Option<Class> {
        let index = block.wrapping_sub(HEAP.start) / REGION;
        (index < CLASSES).then_some(Class(index))
    }

    #[inline(always)]
    pub fn size(self) -> usize {
        raw::read::<u32>(raw::address_of(&SIZES) + 4 * self.0) as usize
    }

    fn region(self) -> usize {
        HEAP.start + self.0 * REGION
    }

    /// Regions start at different offsets, since equal low bits compete for the first-level cache.
    /// A block whose size is a power of two is aligned to it.
    fn first_block(self) -> usize {
        self.region() + self.0 * 23 * LARGEST
    }

    /// An entry is an offset in the region, in grains.
    fn free_entry(self, index: usize) -> &'static mut u32 {
        raw::at(self.first_block() + REGION / 2 + 4 * index)
    }

    #[inline(always)]
    fn bin(self) -> Option<&'static mut Bin> {
        let cache = thread::current().cache.get();
        (cache != 0).then(|| raw::at(cache + self.0 * size_of::<Bin>()))
    }

    /// A thread that has ended keeps nothing.
    fn prepared_bin(self) -> Option<&'static mut Bin> {
        let thread = thread::current();
        if thread.cache.get() == 0 && !thread.has_ended.get() {
            start::ensure_memory();
            thread.cache.set(sys::reserve(CACHE_SIZE)?);
            thread::await_end();
        }
        let bin = self.bin()?;
        bin.limit = ((32 << 10) / self.size()).clamp(2, BIN_CAPACITY) as u32;
        Some(bin)
    }

    #[inline(always)]
    pub fn take_cached(self) -> Option<usize> {
        let bin = self.bin()?;
        bin.count = bin.count.checked_sub(1)?;
        bin.blocks.get(bin.count as usize).copied()
    }

    #[inline(always)]
    pub fn take(self) -> Option<usize> {
        self.take_cached().or_else(|| self.refill())
    }

    #[cold]
    fn refill(self) -> Option<usize> {
        let Some(bin) = self.prepared_bin() else {
            let mut block = [0];
            return (self.take_shared(&mut block) == 1).then_some(block[0]);
        };
        bin.count = self.take_shared(&mut bin.blocks[..bin.limit as usize / 2]) as u32;
        self.take_cached()
    }

    /// Gives how many it took. The last is the one to use first.
    fn take_shared(self, blocks: &mut [usize]) -> usize {
        let mut growth = 0;
        let count = SHARED[self.0].with(|shared| {
            if shared.free_count != 0 {
                let count = blocks.len().min(shared.free_count);
                shared.free_count -= count;
                for (index, block) in (shared.free_count..).zip(&mut blocks[..count]) {
                    *block = self.region() + GRAIN * *self.free_entry(index) as usize;
                }
                return count;
            }
            let (start, size) = (self.first_block() + shared.used, blocks.len() * self.size());
            if start + size > self.region() + REGION / 2 {
                return 0;
            }
            (shared.used, growth) = (shared.used + size, size);
            undefined::poison(start, size, || Origin::UNKNOWN);
            for (index, block) in blocks.iter_mut().rev().enumerate() {
                *block = start + index * self.size();
            }
            blocks.len()
        });
        if growth != 0 {
            super::sparse::grow(growth);
        }
        count
    }

    #[inline(always)]
    pub fn give(self, block: usize) {
        match self.bin() {
            Some(bin) if bin.count < bin.limit => bin.push(block),
            _ => self.overflow(block),
        }
    }

    #[cold]
    fn overflow(self, block: usize) {
        let Some(bin) = self.prepared_bin() else { return self.give_shared(&[block]) };
        let (count, older) = (bin.count as usize, bin.count as usize / 2);
        self.give_shared(&bin.blocks[..older]);
        bin.blocks.copy_within(older..count, 0);
        bin.count -= older as u32;
        bin.push(block);
    }

    fn give_shared(self, blocks: &[usize]) {
        SHARED[self.0].with(|shared| {
            for (index, block) in (shared.free_count..).zip(blocks) {
                *self.free_entry(index) = ((block - self.region()) / GRAIN) as u32;
            }
            shared.free_count += blocks.len();
        });
    }
}

impl Bin {
    #[inline(always)]
    fn push(&mut self, block: usize) {
        let count = self.count as usize;
        if !block.is_multiple_of(GRAIN) || self.blocks.get(count.wrapping_sub(1)) == Some(&block) {
            super::invalid_free(block);
        }
        self.blocks[count] = block;
        self.count += 1;
    }
}

fn classes() -> impl Iterator<Item = Class> {
    (0..CLASSES).map(Class)
}

/// Hands this thread's free blocks to the others.
pub fn retire_cache() {
    for class in classes() {
        if let Some(bin) = class.bin().filter(|bin| bin.count != 0) {
            class.give_shared(&bin.blocks[..bin.count as usize]);
        }
    }
    let cache = thread::current().cache.replace(0);
    if cache != 0 {
        sys::attempt(Number::Unmap, [cache, CACHE_SIZE]);
    }
}

pub fn paint_free_blocks() {
    retire_cache();
    for class in classes() {
        SHARED[class.0].with(|shared| {
            for index in 0..shared.free_count {
                let block = class.region() + GRAIN * *class.free_entry(index) as usize;
                pattern::paint(block, class.size());
            }
        });
    }
}

pub fn lock_all() {
    SHARED.iter().for_each(Lock::acquire);
}

pub fn unlock_all() {
    SHARED.iter().for_each(Lock::release);
}
