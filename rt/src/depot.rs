//! Gives equal records of words the same 32-bit number, for the rest of the run.
//!
//! It takes no lock, so it works in signal handlers and across `fork`.

use crate::raw;
use crate::side_table::mapped_once;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use core::sync::atomic::{AtomicU32, AtomicUsize};

const BUCKETS: usize = 1 << 18;
const ARENA_WORDS: usize = 1 << 27;

#[repr(C)]
pub struct Record {
    next: u32,
    hash: u32,
    pub tag: u16,
    length: u16,
    /// For whoever made the record.
    pub uses: AtomicU32,
}

const HEADER_WORDS: usize = size_of::<Record>() / 8;

static HEADS: [AtomicU32; BUCKETS] = [const { AtomicU32::new(0) }; BUCKETS];
static ARENA: AtomicUsize = AtomicUsize::new(0);
/// A record's number is its offset in words, and the first few numbers are free for other uses.
static USED: AtomicUsize = AtomicUsize::new(0);
pub const FIRST: u32 = 2;

impl Record {
    pub fn words(&self) -> &'static [usize] {
        raw::slice(raw::address_of(self) + size_of::<Record>(), self.length.into())
    }
}

fn address(id: u32) -> usize {
    mapped_once(&ARENA, 8 * ARENA_WORDS) + 8 * (id - FIRST) as usize
}

pub fn get(id: u32) -> Option<&'static Record> {
    let offset = id.checked_sub(FIRST)? as usize;
    (offset < USED.load(Relaxed).min(ARENA_WORDS)).then(|| &*raw::at(address(id)))
}

pub fn hash(seed: usize, words: impl IntoIterator<Item = usize>) -> usize {
    let mix = |hash: usize, word: usize| {
        (hash.rotate_left(23) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
    };
    words.into_iter().fold(seed, mix)
}

/// The record's number, or 0 if there is no room. `may_add` is asked before a new one is made.
pub fn intern(tag: u16, words: &[usize], may_add: impl FnOnce() -> bool) -> u32 {
    let hash = (hash(tag.into(), words.iter().copied()) >> 32) as u32;
    let head = &HEADS[hash as usize % BUCKETS];
    let mut id = head.load(Acquire);
    while let Some(record) = get(id) {
        if record.hash == hash && record.tag == tag && record.words() == words {
            return id;
        }
        id = record.next;
    }
    if may_add() { add(head, hash, tag, words) } else { 0 }
}

/// Two threads may add the same record at once. That costs only its room.
#[cold]
fn add(head: &AtomicU32, hash: u32, tag: u16, words: &[usize]) -> u32 {
    let size = HEADER_WORDS + words.len();
    let offset = USED.fetch_add(size, Relaxed);
    if offset + size > ARENA_WORDS {
        return 0;
    }
    let id = offset as u32 + FIRST;
    let record: &mut Record = raw::at(address(id));
    (record.hash, record.tag, record.length) = (hash, tag, words.len() as u16);
    raw::slice(address(id) + size_of::<Record>(), words.len()).copy_from_slice(words);
    let _ = head.fetch_update(Release, Acquire, |next| {
        record.next = next;
        Some(id)
    });
    id
}
