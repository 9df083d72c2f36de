//! The conditions and sizes that entries of the table compute with. A size is in bytes.

use crate::{layout, options, raw, sys};

pub const TIME: usize = 16;
pub const TM: usize = 56;
pub const STAT: usize = 144;
pub const RUSAGE: usize = 144;
pub const SIGSET: usize = 128;
pub const SIGINFO: usize = 128;
pub const UCONTEXT: usize = 968;
pub const DIRENT_NAME: usize = 19;
pub const EPOLL_CTL_DEL: usize = 2;
pub const PR_GET_NAME: usize = 16;
pub const EINTR: usize = sys::EINTR as usize;
pub const TIMER_ABSTIME: usize = 1;
pub const REG_STARTEND: usize = 4;

unsafe extern "C" {
    safe fn strnlen(text: usize, most: usize) -> usize;
    safe fn memchr(bytes: usize, byte: usize, size: usize) -> usize;
}

/// Whether an `int` result is not negative. No count of bytes from the kernel exceeds an `int`.
pub fn ok(result: usize) -> bool {
    result as i32 >= 0
}

pub fn zero(result: usize) -> bool {
    result as i32 == 0
}

pub fn interrupted() -> bool {
    *sys::errno() == sys::EINTR
}

/// An `int`, or 0 if it is negative.
pub fn int(word: usize) -> usize {
    (word as i32).max(0) as usize
}

pub fn when(condition: bool, size: usize) -> usize {
    if condition { size } else { 0 }
}

/// The pointer or size at `address`, or 0 if that cannot be memory.
pub fn word(address: usize) -> usize {
    if layout::has_shadow(address, 8) { raw::read(address) } else { 0 }
}

pub fn pages(size: usize) -> usize {
    size.checked_next_multiple_of(raw::PAGE).unwrap_or(0)
}

/// The bytes of an `fd_set` that are wholly below `count`.
pub fn bits(count: usize) -> usize {
    int(count) / 8
}

fn length_within(text: usize, most: usize) -> usize {
    if layout::has_shadow(text, 0) { strnlen(text, most) } else { 0 }
}

/// Without the terminator.
pub fn length(text: usize) -> usize {
    if layout::has_shadow(text, 0) { raw::string(text).len() } else { 0 }
}

/// A string with its terminator, or its first `most` bytes.
pub fn bounded(text: usize, most: usize) -> usize {
    most.min(length_within(text, most) + 1)
}

/// The bytes up to and with the first that equals `byte`, or all of them.
pub fn through(bytes: usize, byte: usize, size: usize) -> usize {
    match memchr(bytes, byte, size) {
        0 => size,
        found => found - bytes + 1,
    }
}

/// What a search of a string has read when it found `size` bytes, or nothing.
pub fn up_to(text: usize, found: usize, size: usize) -> usize {
    if found == 0 { length(text) + 1 } else { found - text + size }
}

/// What `fgets` wrote. A line can hold zero bytes, so one that stops short of both a newline and
/// the buffer's end may go on: it does if a newline and a terminator follow.
pub fn line(buffer: usize, size: usize) -> usize {
    let (bytes, seen) = (&*raw::slice::<u8>(buffer, int(size)), bounded(buffer, int(size)));
    if bytes[..seen].ends_with(b"\n\0") {
        return seen;
    }
    match bytes.iter().position(|&byte| byte == b'\n') {
        Some(newline) if bytes.get(newline + 1) == Some(&0) => seen.max(newline + 2),
        _ => seen,
    }
}

/// How many elements of each of two arrays are read before `decides` holds of a pair.
#[inline(always)]
fn until<T: Copy>(a: usize, b: usize, most: usize, decides: impl Fn(T, T) -> bool) -> usize {
    let at = |start, index| raw::read::<T>(start + index * size_of::<T>());
    (0..most).find(|&index| decides(at(a, index), at(b, index))).map_or(most, |index| index + 1)
}

/// What `memcmp` reads of each block.
pub fn compared(a: usize, b: usize, size: usize) -> usize {
    if options::get().strict_memcmp { size } else { until(a, b, size, |a: u8, b| a != b) }
}

#[inline(always)]
pub fn strings_compared(a: usize, b: usize, most: usize) -> usize {
    // Sixteen bytes at a time, as far as both strings stay in a page that they have entered.
    let fits = |address: usize| address % raw::PAGE <= raw::PAGE - 16;
    let mut done = 0;
    while done < most && fits(a + done) && fits(b + done) {
        let (left, right) = (raw::read(a + done), raw::read(b + done));
        let deciding = raw::bytes_equal(left, right) ^ 0xffff | raw::bytes_equal(left, [0; 16]);
        if deciding != 0 {
            return most.min(done + deciding.trailing_zeros() as usize + 1);
        }
        done = most.min(done + 16);
    }
    done + until(a + done, b + done, most - done, |a: u8, b| a != b || a == 0)
}

pub fn caseless(a: usize, b: usize, most: usize) -> usize {
    until(a, b, most, |a: u8, b| !a.eq_ignore_ascii_case(&b) || a == 0)
}

pub fn wide_compared(a: usize, b: usize, most: usize) -> usize {
    4 * until(a, b, most, |a: u32, b| a != b || a == 0)
}

/// A wide string with its terminator, or its first `most` characters.
pub fn wide(text: usize, most: usize) -> usize {
    if layout::has_shadow(text, 0) { wide_compared(text, text, most) } else { 0 }
}

pub fn wide_up_to(text: usize, found: usize) -> usize {
    if found == 0 { wide(text, usize::MAX) } else { found - text + 4 }
}

/// `swprintf` fails when it has filled the buffer.
pub fn wide_printed(result: usize, count: usize) -> usize {
    4 * if ok(result) { int(result) + 1 } else { count }
}

/// What a function that decodes one multibyte character has read.
pub fn character(result: usize, size: usize) -> usize {
    int(result).max(1).min(size)
}

/// Whether `madvise` lets the kernel replace the bytes: `MADV_DONTNEED` or `MADV_REMOVE`.
pub fn discards(advice: usize) -> bool {
    matches!(int(advice), 4 | 9)
}

/// Whether a `regex_t` was compiled without `REG_NOSUB`.
pub fn reports_matches(compiled: usize) -> bool {
    raw::read::<u8>(compiled + 56) & 0x10 == 0
}
