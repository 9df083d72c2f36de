//! Finds what unseen code has written, by the undefined bytes that no longer hold the pattern, and
//! cleans their shadow.
//!
//! A written byte can equal the pattern by chance. So the matching bytes next to a write are put in
//! doubt, which is a special shadow, and are judged by the access that later reads them.

use super::pattern::{self, PERIOD};
use crate::{raw, shadow};
use core::ops::Range;
use core::sync::atomic::AtomicU8;
use core::sync::atomic::Ordering::Relaxed;

/// The shadows of bytes in doubt, beside ordinary data and beside data that looks random. Compiled
/// code never computes with them, since every load that finds one is judged first.
const WEAK_DOUBT: u8 = 0x93;
const STRONG_DOUBT: u8 = 0x9b;
/// How many bytes on each side of a write are put in doubt.
const REACH: usize = 2;
/// A write of at least this many bytes is taken to have no holes of up to [`LONGEST_HOLE`] bytes.
const LONG_WRITE: usize = 64;
const LONGEST_HOLE: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Access {
    /// One scalar.
    Load,
    /// Bytes that libc acts on.
    Range,
    /// Doubts move with the bytes, and are judged where those are used.
    Copy,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Defined,
    Matching,
    Written,
}

pub fn is_doubt(shadow: u8) -> bool {
    shadow == WEAK_DOUBT || shadow == STRONG_DOUBT
}

fn state(address: usize) -> State {
    let undefined = match shadow::get(address) {
        0 => return State::Defined,
        bits if is_doubt(bits) => 0xff,
        bits => bits,
    };
    let changed = raw::read::<u8>(address) ^ pattern::expected::<u8>(address);
    if changed & undefined == 0 { State::Matching } else { State::Written }
}

/// One bit for each of 16 bytes that is in doubt.
pub fn doubts(address: usize) -> u32 {
    let undefined = raw::read(shadow::of(address));
    raw::bytes_equal(undefined, [WEAK_DOUBT; 16]) | raw::bytes_equal(undefined, [STRONG_DOUBT; 16])
}

/// One bit for each byte of an aligned block that was written or is in doubt.
fn suspects(block: usize) -> u32 {
    let undefined: u128 = raw::read(shadow::of(block));
    if undefined == 0 {
        // The data may not be mapped.
        return 0;
    }
    let changed = raw::read::<u128>(block) ^ pattern::expected::<u128>(block);
    raw::bytes_equal((changed & undefined).to_ne_bytes(), [0; 16]) ^ 0xffff | doubts(block)
}

fn next_suspect(mut from: usize, end: usize) -> Option<usize> {
    while from < end {
        match suspects(from & !(PERIOD - 1)) >> (from % PERIOD) {
            0 => from = (from | (PERIOD - 1)) + 1,
            bits => return Some(from + bits.trailing_zeros() as usize).filter(|&at| at < end),
        }
    }
    None
}

/// Afterwards the shadow of these bytes is set only where they are really undefined.
pub fn settle(address: usize, size: usize, access: Access) {
    let (mut from, end, mut any) = (address - REACH, address + size, false);
    while let Some(at) = next_suspect(from, end + REACH) {
        any = true;
        from = if state(at) == State::Written { heal_write(at) } else { at + 1 };
    }
    if any && access != Access::Copy {
        judge_doubts(address..end, access);
    }
}

/// The farthest written byte that can be reached from `at` over short holes.
fn farthest_written(mut at: usize, step: isize) -> usize {
    loop {
        while step > 0 && (at + 1).is_multiple_of(PERIOD) && suspects(at + 1) == 0xffff {
            at += PERIOD;
        }
        let mut ahead = (1..=LONGEST_HOLE as isize + 1).map(|n| at.wrapping_add_signed(n * step));
        match ahead.find(|&next| state(next) != State::Matching) {
            Some(next) if state(next) == State::Written => at = next,
            _ => return at,
        }
    }
}

/// Cleans the whole write that `at` is part of, while the shadow still shows its extent. Gives its
/// end.
fn heal_write(at: usize) -> usize {
    let write = farthest_written(at, -1)..farthest_written(at, 1) + 1;
    if write.len() >= LONG_WRITE || is_random_throughout(write.clone()) {
        heal_run(write.clone());
        return write.end;
    }
    let mut from = write.start;
    while let Some(start) = (from..write.end).find(|&at| state(at) == State::Written) {
        from = (start + 1..write.end).find(|&at| state(at) != State::Written).unwrap_or(write.end);
        heal_run(start..from);
    }
    write.end
}

/// Whether a write with holes is more like a digest than like a structure.
fn is_random_throughout(write: Range<usize>) -> bool {
    let is_high = |&at: &usize| state(at) == State::Written && raw::read::<u8>(at) >= 0x80;
    write.len() >= 12 && looks_random(write.clone()) && write.filter(is_high).count() >= 2
}

fn heal_run(run: Range<usize>) {
    shadow::clean(run.start, run.len());
    // The longer sample is for random bytes whose nearest few happen to look like text.
    let samples = [8, 16].map(|size| run.len().min(size));
    let starts_random = samples.iter().any(|size| looks_random(run.start..run.start + size));
    let ends_random = samples.iter().any(|size| looks_random(run.end - size..run.end));
    cast_doubt((run.start - REACH..run.start).rev(), starts_random);
    cast_doubt(run.end..run.end + REACH, ends_random);
}

/// Whether bytes like the pattern's are to be expected near these. They are not near ASCII, small
/// numbers or pointers.
fn looks_random(sample: Range<usize>) -> bool {
    let bytes: &[u8] = raw::slice(sample.start, sample.len());
    let has_filler = bytes.windows(2).any(|pair| matches!(pair, [0, 0] | [0xff, 0xff]));
    !has_filler && bytes.iter().any(|byte| (0x80..0xff).contains(byte))
}

fn cast_doubt(addresses: impl Iterator<Item = usize>, strong: bool) {
    let doubt = if strong { STRONG_DOUBT } else { WEAK_DOUBT };
    for at in addresses.take_while(|&at| state(at) == State::Matching) {
        // The byte may be part of an object that another thread is defining.
        let weaker = |bits| matches!(bits, 0xff | WEAK_DOUBT).then_some(doubt);
        let _ = raw::at::<AtomicU8>(shadow::of(at)).fetch_update(Relaxed, Relaxed, weaker);
    }
}

fn judge_doubts(range: Range<usize>, access: Access) {
    let mut from = range.start;
    while let Some(start) = next_suspect(from, range.end) {
        let end =
            (start + 1..range.end).find(|&at| !is_doubt(shadow::get(at))).unwrap_or(range.end);
        from = end;
        if is_doubt(shadow::get(start)) {
            let bits = if was_written(start..end, &range, access) { 0 } else { 0xff };
            shadow::set(start, end - start, bits);
        }
    }
}

/// Whether to take bytes in doubt as written. If an undefined byte beside them is read too, the
/// access is at fault anyway, and they count as undefined.
fn was_written(doubts: Range<usize>, range: &Range<usize>, access: Access) -> bool {
    let beside = [doubts.start - 1, doubts.end];
    if beside.iter().any(|at| range.contains(at) && shadow::get(*at) != 0) {
        return false;
    }
    if doubts.clone().any(|at| shadow::get(at) == STRONG_DOUBT) {
        return doubts.len() <= LONGEST_HOLE || doubts.len() < range.len();
    }
    // A few bytes of a number whose other bytes were written. The end of a longer range is where
    // a length that is one too great shows.
    let is_lesser_part = doubts.len() <= REACH && 2 * doubts.len() <= range.len();
    is_lesser_part && (access == Access::Load || doubts.end != range.end)
}
