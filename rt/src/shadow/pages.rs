//! Whole pages of shadow that cost no memory until they are written: clean ones, which the kernel
//! supplies, and poisoned ones, which are private mappings of one small file.

use super::of;
use crate::raw::{self, PAGE, address_of};
use crate::sys::{self, Number};
use core::ops::Range;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

/// Discarding a page of a file's mapping would bring the file's poison back.
static HAS_FILE_PAGES: AtomicBool = AtomicBool::new(false);

const FLAGS: usize = sys::MAP_FIXED | sys::MAP_NORESERVE;

/// Cleans memory that is going out of use, and gives the pages of its shadow back.
pub fn release(address: usize, size: usize) {
    if !HAS_FILE_PAGES.load(Relaxed) {
        return sys::discard(of(address), size);
    }
    sys::zero_by(of(address), size, |pages| {
        let is_mapped = sys::map(pages.start, pages.len(), sys::READ_WRITE, FLAGS).is_ok();
        sys::keep_sparse(pages);
        is_mapped
    });
}

/// A file in memory whose every bit is set. It is open only while a block is being poisoned, so the
/// program never meets its descriptor.
pub struct PoisonFile {
    descriptor: usize,
    size: usize,
}

impl PoisonFile {
    pub fn new(size: usize) -> Option<PoisonFile> {
        const MFD_CLOEXEC: usize = 1;
        const RLIMIT_FSIZE: usize = 1;
        static ONES: [u8; 4 * PAGE] = [0xff; 4 * PAGE];
        // A write past the limit would raise a signal.
        if sys::limit(RLIMIT_FSIZE)[0] < size {
            return None;
        }
        let name = c"usher-poison".as_ptr() as usize;
        let descriptor = sys::call(Number::MemoryFile, [name, MFD_CLOEXEC]).ok()?;
        let file = PoisonFile { descriptor, size };
        let write = |size| sys::call(Number::Write, [descriptor, address_of(&ONES), size]);
        let mut pieces = raw::pieces(false, size, ONES.len());
        pieces.all(|(_, size)| write(size) == Ok(size)).then_some(file)
    }

    /// Poisons those of the bytes whose shadow is whole pages, and says which they are.
    pub fn cover(&self, address: usize, size: usize) -> Option<Range<usize>> {
        let pages = raw::whole_pages(of(address), size)?;
        let first = address + (pages.start - of(address));
        assert!(pages.len() <= self.size);
        HAS_FILE_PAGES.store(true, Relaxed);
        let flags = FLAGS | sys::MAP_PRIVATE;
        let arguments = [pages.start, pages.len(), sys::READ_WRITE, flags, self.descriptor, 0];
        sys::call(Number::Map, arguments).ok()?;
        sys::keep_sparse(pages.clone());
        Some(first..first + pages.len())
    }
}

impl Drop for PoisonFile {
    fn drop(&mut self) {
        sys::attempt(Number::Close, [self.descriptor]);
    }
}
