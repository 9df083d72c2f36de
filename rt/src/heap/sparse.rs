//! Keeps the shadow of large blocks out of memory where it is all the same: poisoned because the
//! program has not come to that part yet, or clean because it has filled it.
//!
//! Nothing here changes what a shadow says. Which pages are resident only chooses between two ways
//! to the same result.

use crate::lock::Lock;
use crate::raw::{self, PAGE};
use crate::shadow::{self, pages::PoisonFile};
use crate::sys;
use core::ops::Range;
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

/// Below this size, the system calls cost more than the pages.
const SMALLEST: usize = 512 << 10;
const SMALLEST_PIECE: usize = 64 << 10;
/// To write less poison than this is faster than to map it.
pub const WORTH_MAPPING: usize = 32 << 10;
/// Each piece can become a mapping, and a process may have only 65,530 of those.
const MOST_PIECES: usize = u32::BITS as usize;
const MOST_BLOCKS: usize = 128;

#[derive(Clone, Copy)]
pub struct Block {
    /// 0 in an empty slot.
    start: usize,
    capacity: usize,
    /// A bit for each piece whose clean shadow was given back.
    swept: u32,
}

const EMPTY: Block = Block { start: 0, capacity: 0, swept: 0 };

/// The mapped blocks whose shadow is handled in pieces.
pub static BLOCKS: Lock<[Block; MOST_BLOCKS]> = Lock::new([EMPTY; MOST_BLOCKS]);
/// The bytes that the heap has taken from the kernel, and how many there are at the next sweep.
static FOOTPRINT: AtomicUsize = AtomicUsize::new(0);
static NEXT_SWEEP: AtomicUsize = AtomicUsize::new(2 * SMALLEST);

unsafe extern "C" {
    safe static __libc_single_threaded: u8;
}

/// Whether the block is taken on. If so, it has to be [`dismiss`]ed before it is unmapped.
pub fn admit(start: usize, capacity: usize) -> bool {
    capacity >= SMALLEST && update(0, |_| Block { start, capacity, swept: 0 }).is_some()
}

pub fn dismiss(start: usize) {
    update(start, |_| EMPTY);
}

/// Gives the entry as it was.
fn update(start: usize, change: impl FnOnce(Block) -> Block) -> Option<Block> {
    BLOCKS.with(|all| {
        let block = all.iter_mut().find(|block| block.start == start)?;
        Some(core::mem::replace(block, change(*block)))
    })
}

impl Block {
    fn piece_size(self) -> usize {
        self.capacity.div_ceil(MOST_PIECES).next_multiple_of(PAGE).max(SMALLEST_PIECE)
    }

    /// Each one's bit, and its data, whose shadow is whole pages.
    fn pieces(self) -> impl Iterator<Item = (u32, Range<usize>)> {
        let first = self.start + shadow::of(self.start).wrapping_neg() % PAGE;
        let pieces = raw::pieces(false, self.capacity - PAGE, self.piece_size()).enumerate();
        pieces.map(move |(index, (at, size))| (1 << index, first + at..first + at + size))
    }
}

/// Sets the shadow of some bytes of an admitted block. A shadow that is in memory is written, since
/// that is faster than to fault it in again.
pub fn poison(start: usize, bytes: Range<usize>) {
    let block = update(start, |block| Block { swept: 0, ..block }).expect("it was admitted");
    let (mut file, mut written) = (None, bytes.start);
    for (bit, piece) in block.pieces() {
        let (from, to) = (piece.start.max(bytes.start), piece.end.min(bytes.end));
        if from + WORTH_MAPPING <= to
            && (block.swept & bit != 0 || !sys::is_resident(to - 1))
            && let Some(file) = file.get_or_insert_with(|| PoisonFile::new(block.piece_size()))
            && let Some(covered) = file.cover(from, to - from)
        {
            shadow::set(written, covered.start - written, 0xff);
            written = covered.end;
        }
    }
    shadow::set(written, bytes.end - written, 0xff);
}

pub fn shrink(size: usize) {
    FOOTPRINT.fetch_sub(size, Relaxed);
}

/// The heap is about to use this many more bytes. Each time that it has grown by a quarter, it gives
/// back what it can, so the cost is in proportion to its final size.
pub fn grow(size: usize) {
    let footprint = FOOTPRINT.fetch_add(size, Relaxed) + size;
    // Another thread or a signal handler could poison a page between the look and the release.
    if footprint >= NEXT_SWEEP.load(Relaxed) && __libc_single_threaded != 0 {
        NEXT_SWEEP.store(footprint + (footprint / 4).max(2 * SMALLEST), Relaxed);
        sys::without_signals(|| {
            super::large::drain_kept();
            BLOCKS.with(|all| all.iter_mut().filter(|block| block.start != 0).for_each(sweep));
        });
    }
}

fn sweep(block: &mut Block) {
    for (bit, piece) in block.pieces() {
        // A piece is swept once, since the program may go on writing it. And to look at a shadow
        // that has not been used would bring it in.
        if block.swept & bit == 0
            && sys::is_resident(piece.end - 1)
            && shadow::is_clean(piece.start, piece.len())
        {
            shadow::release(piece.start, piece.len());
            sys::prepare_to_read(shadow::of(piece.start), piece.len());
            block.swept |= bit;
        }
    }
}
