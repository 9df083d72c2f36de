//! Access to memory by address.
//!
//! Safety, for the whole module: an address is either one that the C program has promised to be
//! valid, or lies in a mapping of the runtime's own. No reference made here outlives its use.

use core::arch::x86_64::{__m128i, _mm_cmpeq_epi8, _mm_movemask_epi8};
use core::ops::Range;
use core::ptr;

pub const PAGE: usize = 4096;

/// 32 bytes. The compiler keeps a pair in registers, and an array on the stack.
pub type Vectors = (__m128i, __m128i);

pub fn read<T: Copy>(address: usize) -> T {
    unsafe { ptr::read_unaligned(address as *const T) }
}

pub fn write<T>(address: usize, value: T) {
    unsafe { ptr::write_unaligned(address as *mut T, value) }
}

/// The address must be aligned for `T`.
pub fn at<T>(address: usize) -> &'static mut T {
    unsafe { &mut *(address as *mut T) }
}

pub fn slice<T>(address: usize, count: usize) -> &'static mut [T] {
    if count == 0 {
        return &mut [];
    }
    unsafe { core::slice::from_raw_parts_mut(address as *mut T, count) }
}

/// The C string at `address` without its terminator; empty if `address` is null.
pub fn string(address: usize) -> &'static [u8] {
    if address == 0 {
        return &[];
    }
    unsafe { core::ffi::CStr::from_ptr(address as *const _) }.to_bytes()
}

pub fn address_of<T>(value: &T) -> usize {
    ptr::from_ref(value) as usize
}

/// The address of something that the kernel or libc is to write.
pub fn address_of_mut<T>(value: &mut T) -> usize {
    ptr::from_mut(value) as usize
}

/// The whole pages among these bytes, if there are any.
pub fn whole_pages(address: usize, size: usize) -> Option<Range<usize>> {
    let pages = address.next_multiple_of(PAGE)..(address + size) & !(PAGE - 1);
    (!pages.is_empty()).then_some(pages)
}

/// Calls C code with integer arguments. A function that takes fewer ignores the rest.
pub fn call(function: usize, [a, b, c, d]: [usize; 4]) -> usize {
    type Function = extern "C" fn(usize, usize, usize, usize) -> usize;
    let function = unsafe { core::mem::transmute::<usize, Function>(function) };
    function(a, b, c, d)
}

// A program may define its own `memmove` and `memset`, which must never be given a shadow.
unsafe extern "C" {
    safe fn __memmove_chk(to: usize, from: usize, size: usize, room: usize);
    safe fn __memset_chk(to: usize, byte: i32, size: usize, room: usize);
}

/// Hidden from the optimiser, which would otherwise call the plain functions after all.
#[inline(always)]
fn unlimited() -> usize {
    let mut room = usize::MAX;
    // Safety: it has no instruction. `black_box` would cost each caller a stack frame.
    unsafe { core::arch::asm!("/* {} */", inout(reg) room, options(pure, nomem, nostack)) };
    room
}

/// Moves the first and the last `T` of a range, which together cover it.
#[inline(always)]
pub fn move_ends<T: Copy>(to: usize, from: usize, size: usize) {
    let last = size - size_of::<T>();
    let ends: (T, T) = (read(from), read(from + last));
    write(to, ends.0);
    write(to + last, ends.1);
}

/// `memmove`, with no call for the short ranges that are most of them.
#[inline(always)]
pub fn copy(to: usize, from: usize, size: usize) {
    match size {
        65.. => __memmove_chk(to, from, size, unlimited()),
        33.. => move_ends::<Vectors>(to, from, size),
        16.. => move_ends::<__m128i>(to, from, size),
        8.. => move_ends::<u64>(to, from, size),
        4.. => move_ends::<u32>(to, from, size),
        2.. => move_ends::<u16>(to, from, size),
        1 => write(to, read::<u8>(from)),
        0 => {}
    }
}

#[inline(always)]
fn fill_ends<const N: usize>(to: usize, byte: u8, size: usize) {
    write(to, [byte; N]);
    write(to + size - N, [byte; N]);
}

/// `memset`, likewise.
#[inline(always)]
pub fn fill(to: usize, byte: u8, size: usize) {
    match size {
        129.. => __memset_chk(to, byte.into(), size, unlimited()),
        65.. => fill_ends::<64>(to, byte, size),
        32.. => fill_ends::<32>(to, byte, size),
        16.. => fill_ends::<16>(to, byte, size),
        8.. => fill_ends::<8>(to, byte, size),
        4.. => fill_ends::<4>(to, byte, size),
        2.. => fill_ends::<2>(to, byte, size),
        1 => write(to, byte),
        0 => {}
    }
}

#[inline(always)]
pub fn is_zero(address: usize, size: usize) -> bool {
    let end = address + size;
    match size {
        33.. => is_long_range_zero(address, end),
        16.. => read::<u128>(address) | read::<u128>(end - 16) == 0,
        8.. => read::<u64>(address) | read::<u64>(end - 8) == 0,
        4.. => read::<u32>(address) | read::<u32>(end - 4) == 0,
        1.. => read::<u8>(address) | read::<u8>(address + size / 2) | read::<u8>(end - 1) == 0,
        0 => true,
    }
}

fn is_long_range_zero(mut address: usize, end: usize) -> bool {
    let is_zero = |words: &[u64]| words.iter().fold(0, |all, word| all | word) == 0;
    while end - address > 128 {
        if !is_zero(&read::<[u64; 16]>(address)) {
            return false;
        }
        address += 128;
    }
    let mut blocks = (address..end - 32).step_by(32).chain([end - 32]);
    blocks.all(|block| is_zero(&read::<[u64; 4]>(block)))
}

/// One bit for each position at which the two have the same byte.
#[inline(always)]
pub fn bytes_equal(a: [u8; 16], b: [u8; 16]) -> u32 {
    // Safety: every x86-64 has SSE2, and any 16 bytes are a vector.
    unsafe {
        let vector = core::mem::transmute::<[u8; 16], __m128i>;
        _mm_movemask_epi8(_mm_cmpeq_epi8(vector(a), vector(b))) as u32
    }
}

/// Cuts a range into pieces of at most `step` bytes, as offsets and sizes. A move to a higher
/// address has to take them backwards.
pub fn pieces(backwards: bool, size: usize, step: usize) -> impl Iterator<Item = (usize, usize)> {
    let count = size.div_ceil(step);
    (0..count).map(move |index| {
        let offset = step * if backwards { count - 1 - index } else { index };
        (offset, step.min(size - offset))
    })
}
