//! System calls, made directly: they leave `errno` alone, are safe in a signal handler, and work
//! before libc has started.

use crate::raw::{self, address_of, address_of_mut};
use core::arch::asm;
use core::ffi::CStr;
use core::ops::Range;

pub const READ_WRITE: usize = 3;
pub const MAP_PRIVATE: usize = 2;
pub const MAP_FIXED: usize = 0x10;
const MAP_ANONYMOUS: usize = 0x20;
pub const MAP_NORESERVE: usize = 0x4000;
pub const MAP_FIXED_NOREPLACE: usize = 0x10_0000;
pub const RLIMIT_STACK: usize = 3;
pub const EINTR: i32 = 4;
pub const ENOMEM: i32 = 12;
pub const EEXIST: i32 = 17;
pub const EINVAL: i32 = 22;

#[derive(Clone, Copy)]
pub enum Number {
    Read = 0,
    Write = 1,
    Open = 2,
    Close = 3,
    Map = 9,
    Unmap = 11,
    SignalMask = 14,
    Control = 16,
    Yield = 24,
    Remap = 25,
    Residence = 27,
    Advise = 28,
    ProcessId = 39,
    Vfork = 58,
    Execute = 59,
    ReadLink = 89,
    GetLimit = 97,
    Personality = 135,
    SetLimit = 160,
    Exit = 231,
    MemoryFile = 319,
}

/// The error is an `errno` value.
pub fn call<const N: usize>(number: Number, given: [usize; N]) -> Result<usize, i32> {
    let mut args = [0; 6];
    args[..N].copy_from_slice(&given);
    let result: usize;
    // Safety: the callers pass what the call's manual page asks for.
    unsafe {
        asm!("syscall", inlateout("rax") number as usize => result,
            in("rdi") args[0], in("rsi") args[1], in("rdx") args[2],
            in("r10") args[3], in("r8") args[4], in("r9") args[5],
            lateout("rcx") _, lateout("r11") _, options(nostack));
    }
    if result > -4096isize as usize { Err(-(result as i32)) } else { Ok(result) }
}

/// For a call whose failure changes nothing that matters.
pub fn attempt<const N: usize>(number: Number, args: [usize; N]) {
    let _ = call(number, args);
}

pub fn map(address: usize, size: usize, protection: usize, flags: usize) -> Result<usize, i32> {
    let flags = flags | MAP_PRIVATE | MAP_ANONYMOUS;
    call(Number::Map, [address, size, protection, flags, usize::MAX, 0])
}

/// Zeroed memory that costs nothing until it is touched.
pub fn reserve(size: usize) -> Option<usize> {
    map(0, size, READ_WRITE, MAP_NORESERVE).ok()
}

/// Keeps huge pages and core dumps away from an area of which little is ever touched.
pub fn keep_sparse(area: Range<usize>) {
    const MADV_NOHUGEPAGE: usize = 15;
    const MADV_DONTDUMP: usize = 16;
    for advice in [MADV_NOHUGEPAGE, MADV_DONTDUMP] {
        attempt(Number::Advise, [area.start, area.len(), advice]);
    }
}

/// Maps the pages of these bytes in one step, in place of a fault for each.
pub fn prepare_to_read(address: usize, size: usize) {
    const MADV_POPULATE_READ: usize = 22;
    let start = address & !(raw::PAGE - 1);
    attempt(Number::Advise, [start, address + size - start, MADV_POPULATE_READ]);
}

/// Whether the page of `address` is in memory. It is, if the kernel will not say.
pub fn is_resident(address: usize) -> bool {
    let mut state = 1u8;
    attempt(Number::Residence, [address & !(raw::PAGE - 1), 1, address_of_mut(&mut state)]);
    state & 1 != 0
}

/// Zeroes private, anonymous memory, and gives its pages back.
pub fn discard(address: usize, size: usize) {
    const MADV_DONTNEED: usize = 4;
    // The kernel refuses this for locked pages.
    zero_by(address, size, |pages| {
        call(Number::Advise, [pages.start, pages.len(), MADV_DONTNEED]).is_ok()
    });
}

/// Zeroes memory. `zero_pages` may do the whole pages, if there are enough to be worth a call.
pub fn zero_by(address: usize, size: usize, zero_pages: impl FnOnce(Range<usize>) -> bool) {
    match raw::whole_pages(address, size) {
        Some(pages) if pages.len() >= 8 * raw::PAGE && zero_pages(pages.clone()) => {
            zero_if_dirty(address, pages.start - address);
            zero_if_dirty(pages.end, address + size - pages.end);
        }
        _ => zero_if_dirty(address, size),
    }
}

/// Zeroes memory without writing to pages that are zero already, which may not exist yet.
pub fn zero_if_dirty(address: usize, size: usize) {
    let (mut start, end) = (address, address + size);
    while start < end {
        let size = (raw::PAGE - start % raw::PAGE).min(end - start);
        if !raw::is_zero(start, size) {
            raw::fill(start, 0, size);
        }
        start += size;
    }
}

pub fn write_all(file: usize, mut bytes: &[u8]) {
    while !bytes.is_empty() {
        match call(Number::Write, [file, bytes.as_ptr() as usize, bytes.len()]) {
            Ok(count) => bytes = &bytes[count..],
            Err(EINTR) => {}
            Err(_) => return,
        }
    }
}

/// The bytes of a file, which stay for the rest of the run.
pub fn read_file(path: &CStr) -> Option<&'static [u8]> {
    const LONGEST: usize = 1 << 26;
    let file = call(Number::Open, [path.as_ptr() as usize, 0]).ok()?;
    let read = || {
        let (buffer, mut size) = (reserve(LONGEST)?, 0);
        loop {
            match call(Number::Read, [file, buffer + size, LONGEST - size]).ok()? {
                0 => return Some(&*raw::slice(buffer, size)),
                count => size += count,
            }
        }
    };
    let bytes = read();
    attempt(Number::Close, [file]);
    bytes
}

pub fn executable_path(buffer: &mut [u8]) -> &CStr {
    let link = c"/proc/self/exe";
    let args = [link.as_ptr() as usize, buffer.as_mut_ptr() as usize, buffer.len() - 1];
    match call(Number::ReadLink, args) {
        Ok(size) if size < buffer.len() - 1 => {
            buffer[size] = 0;
            CStr::from_bytes_until_nul(buffer).unwrap_or(link)
        }
        _ => link,
    }
}

pub fn is_terminal(file: usize) -> bool {
    const TCGETS: usize = 0x5401;
    call(Number::Control, [file, TCGETS, address_of_mut(&mut [0u8; 64])]).is_ok()
}

pub fn process_id() -> usize {
    call(Number::ProcessId, []).unwrap_or(0)
}

/// The soft and the hard limit.
pub fn limit(resource: usize) -> [usize; 2] {
    let mut limits = [usize::MAX; 2];
    attempt(Number::GetLimit, [resource, address_of_mut(&mut limits)]);
    limits
}

/// Runs `body` with no signal handler able to interrupt it.
pub fn without_signals<T>(body: impl FnOnce() -> T) -> T {
    const SET_MASK: usize = 2;
    let mut before = 0u64;
    attempt(Number::SignalMask, [SET_MASK, address_of(&u64::MAX), address_of_mut(&mut before), 8]);
    let result = body();
    attempt(Number::SignalMask, [SET_MASK, address_of(&before), 0, 8]);
    result
}

pub fn exit(status: usize) -> ! {
    loop {
        attempt(Number::Exit, [status]);
    }
}

unsafe extern "C" {
    pub safe fn abort() -> !;
    safe fn __errno_location() -> usize;
}

pub fn errno() -> &'static mut i32 {
    raw::at(__errno_location())
}

/// A system call's result as libc gives it: -1 with `errno` set, if it failed.
pub fn as_libc(result: Result<usize, i32>) -> usize {
    result.unwrap_or_else(|error| {
        *errno() = error;
        usize::MAX
    })
}
