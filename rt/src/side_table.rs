//! One more byte for each byte of the program, in chunks that are mapped when first written.
//! Compiled code never looks here, so a table needs no fixed place.

use crate::sys::{self, Number};
use crate::{output, raw};
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{AcqRel, Acquire};

const CHUNK: usize = 1 << 28;
const CHUNKS: usize = (1 << 47) / CHUNK;

pub struct SideTable {
    directory: AtomicUsize,
}

/// The address in `slot`, which the first caller maps.
pub fn mapped_once(slot: &AtomicUsize, size: usize) -> usize {
    #[cold]
    fn map(slot: &AtomicUsize, size: usize) -> usize {
        let Some(new) = sys::reserve(size) else {
            output::fail(format_args!("out of address space"));
        };
        slot.compare_exchange(0, new, AcqRel, Acquire).map_or_else(
            |other| {
                sys::attempt(Number::Unmap, [new, size]);
                other
            },
            |_| new,
        )
    }
    match slot.load(Acquire) {
        0 => map(slot, size),
        address => address,
    }
}

/// How many of `size` bytes from `address` on lie in one chunk.
pub fn contiguous(address: usize, size: usize) -> usize {
    size.min(CHUNK - address % CHUNK)
}

/// Cuts a range at the ends of chunks, into addresses and sizes.
pub fn parts(mut address: usize, size: usize) -> impl Iterator<Item = (usize, usize)> {
    let end = address + size;
    core::iter::from_fn(move || {
        let part = (address, contiguous(address, end - address));
        address += part.1;
        (part.1 != 0).then_some(part)
    })
}

fn slot(directory: usize, address: usize) -> &'static AtomicUsize {
    raw::at(directory + address / CHUNK * size_of::<usize>())
}

impl SideTable {
    pub const fn new() -> SideTable {
        SideTable { directory: AtomicUsize::new(0) }
    }

    fn is_unused(&self) -> bool {
        self.directory.load(Acquire) == 0
    }

    /// Where the byte for `address` is, unless it is known to be zero.
    #[inline]
    pub fn find(&self, address: usize) -> Option<usize> {
        let directory = Some(self.directory.load(Acquire)).filter(|&at| at != 0)?;
        let chunk = slot(directory, address).load(Acquire);
        (chunk != 0).then(|| chunk + address % CHUNK)
    }

    #[inline]
    pub fn place(&self, address: usize) -> usize {
        let directory = mapped_once(&self.directory, CHUNKS * size_of::<usize>());
        mapped_once(slot(directory, address), CHUNK) + address % CHUNK
    }

    #[inline]
    pub fn clear(&self, address: usize, size: usize) {
        if !self.is_unused() {
            for (address, size) in parts(address, size) {
                self.find(address).inspect(|&at| sys::discard(at, size));
            }
        }
    }

    /// Like `memmove`.
    pub fn copy(&self, to: usize, from: usize, size: usize) {
        for (offset, size) in raw::pieces(to > from, size, raw::PAGE) {
            let (to, from) = (to + offset, from + offset);
            if contiguous(to, size) < size || contiguous(from, size) < size {
                let bytes = raw::pieces(to > from, size, 1);
                bytes.for_each(|(offset, _)| self.copy(to + offset, from + offset, 1));
                continue;
            }
            match self.find(from) {
                Some(source) if !raw::is_zero(source, size) => {
                    raw::copy(self.place(to), source, size);
                }
                _ => self.clear(to, size),
            }
        }
    }
}
