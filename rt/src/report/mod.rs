//! What follows a use of an undefined bit: whether it is reported, and whether the program goes on.
//!
//! One thread reports at a time, with signals blocked, and allocates nothing.

mod interface;
mod quote;
pub mod render;
pub mod suppressions;

use crate::entry::weak_address;
use crate::lock::Lock;
use crate::origin::{self, Origin};
use crate::output::{Buffer, Output, Text};
use crate::places::Place;
use crate::shadow::heal::Access;
use crate::trace::{Caller, Trace};
use crate::{depot, layout, mode, options, raw, shadow, sys, thread, undefined};
use core::ops::Range;
use core::sync::atomic::Ordering::Relaxed;
use core::sync::atomic::{AtomicBool, AtomicU8, AtomicUsize};
use render::Summary;

pub struct Finding {
    pub caller: Caller,
    pub origin: Origin,
    pub in_libc: Option<BadRead>,
}

/// A function of libc was about to act on undefined bytes.
pub struct BadRead {
    pub function: Text<'static>,
    /// Its address, or 0.
    pub code: usize,
    pub size: usize,
    /// The offsets of the first undefined bytes.
    pub undefined: Range<usize>,
}

/// A function that checks the bytes that it is given.
#[derive(Clone, Copy)]
pub struct Reader {
    /// The address of its name.
    pub function: usize,
    pub code: usize,
    pub caller: Caller,
}

impl Reader {
    /// A range that cannot be memory is left for the kernel to refuse.
    #[inline(always)]
    pub fn check(self, address: usize, size: usize) {
        if layout::has_shadow(address, size) && !shadow::is_clean(address, size) {
            self.check_suspect(address, size);
        }
    }

    #[cold]
    fn check_suspect(self, address: usize, size: usize) {
        if thread::current().unchecked_depth.get() != 0 {
            return;
        }
        let Some(first) = undefined::find(address, size, Access::Range) else { return };
        let end = (first..address + size).find(|&at| shadow::get(at) == 0);
        let undefined = first - address..end.map_or(size, |end| end - address);
        let function = Text(raw::string(self.function));
        let read = BadRead { function, code: self.code, size, undefined };
        report(&Finding { caller: self.caller, origin: origin::get(first), in_libc: Some(read) });
    }
}

const REMEMBERED: usize = 1 << 14;

/// A hash set of the places that have been reported.
static REPORTED: Lock<[usize; REMEMBERED]> = Lock::new([0; REMEMBERED]);
static IS_DYING: AtomicBool = AtomicBool::new(false);
static COUNT: AtomicUsize = AtomicUsize::new(0);
/// 0 until something overrides the modules' flags, and then 1 more than the choice.
static HALTING: AtomicU8 = AtomicU8::new(0);
pub static DEATH_CALLBACK: AtomicUsize = AtomicUsize::new(0);
/// While a finding is expected, it is only noted.
pub static IS_EXPECTED: AtomicBool = AtomicBool::new(false);
pub static EXPECTED_WAS_FOUND: AtomicBool = AtomicBool::new(false);

pub fn set_halting(halts: bool) {
    HALTING.store(1 + u8::from(halts), Relaxed);
}

fn halts() -> bool {
    match HALTING.load(Relaxed) {
        0 => !mode::any(mode::RECOVER),
        choice => choice == 2,
    }
}

/// Inlining and versioning give one place in the source many addresses.
fn key(caller: Caller) -> usize {
    let address = caller.return_address();
    let Some(place) = Place::of_call(address).filter(|place| place.line() != 0) else {
        return address;
    };
    let file = place.file().iter().map(|&byte| usize::from(byte));
    depot::hash(1, file.chain([place.line() as usize, place.span().start])) | 1
}

/// The slot that has `key`, or the one that it belongs in.
fn slot_for(set: &mut [usize; REMEMBERED], key: usize) -> &mut usize {
    let start = depot::hash(0, [key]) >> 40;
    let mut probes = (start..start + 64).map(|index| index % REMEMBERED);
    let found = probes.find(|&index| set[index] == key || set[index] == 0);
    &mut set[found.unwrap_or(start % REMEMBERED)]
}

#[cold]
pub fn report(finding: &Finding) {
    /// Return addresses whose place has been reported, so that a loop can go on at speed.
    static RECENT: [AtomicUsize; 256] = [const { AtomicUsize::new(0) }; 256];

    thread::current().reported_origin.set(finding.origin.0);
    if IS_EXPECTED.load(Relaxed) {
        return EXPECTED_WAS_FOUND.store(true, Relaxed);
    }
    let address = finding.caller.return_address();
    let recent = &RECENT[address % RECENT.len()];
    if !halts() && recent.load(Relaxed) == address {
        return;
    }
    let errno = *sys::errno();
    if sys::without_signals(|| report_once(finding)) {
        if halts() {
            die();
        }
        recent.store(address, Relaxed);
    }
    *sys::errno() = errno;
}

/// Whether the finding counts, which it does unless it is suppressed.
fn report_once(finding: &Finding) -> bool {
    let (key, trace) = (key(finding.caller), Trace::exact(finding.caller));
    if suppressions::cover(finding, &trace) {
        return false;
    }
    let was_printed = REPORTED.with(|reported| {
        let is_new = core::mem::replace(slot_for(reported, key), key) != key;
        // Threads that fail together print one report.
        let is_due = if halts() { !IS_DYING.swap(true, Relaxed) } else { is_new };
        if is_due {
            COUNT.fetch_add(1, Relaxed);
            render::report(&mut Output::open(), finding, &trace);
        }
        is_due
    });
    // Outside the lock, since the program's own function may have a finding too.
    let receiver = weak_address!("__sanitizer_report_error_summary");
    if was_printed && receiver != 0 && options::get().print_summary {
        let mut buffer = Buffer::new();
        if let Some(line) = buffer.c_string(b"", format_args!("{}", Summary(finding.caller))) {
            raw::call(receiver, [line.as_ptr() as usize, 0, 0, 0]);
        }
    }
    true
}

unsafe extern "C" {
    safe fn fflush(stream: usize);
}

/// Leaves the buffers of stdio as they are. A parent process may hold the same bytes.
pub fn die() -> ! {
    let callback = DEATH_CALLBACK.swap(0, Relaxed);
    if callback != 0 {
        raw::call(callback, [0; 4]);
    }
    if options::get().abort_on_error {
        sys::abort();
    }
    sys::exit(options::get().exitcode)
}

/// A program that went on after a report still fails.
pub extern "C" fn at_exit() {
    let count = COUNT.load(Relaxed);
    if count == 0 {
        return;
    }
    fflush(0);
    let plural = if count == 1 { "" } else { "s" };
    writeln!(Output::open(), "MemorySanitizer: {count} warning{plural} reported.");
    if options::get().exitcode != 0 {
        sys::exit(options::get().exitcode);
    }
}

/// The thread that was reporting, if any was, is not in the child.
pub fn in_child() {
    REPORTED.release();
    IS_DYING.store(false, Relaxed);
    COUNT.store(0, Relaxed);
}
