//! The functions of `<sanitizer/common_interface_defs.h>`.

use super::render::{self, InObject, Position};
use crate::entry::with_caller;
use crate::output::{self, Buffer, Destination, Output, Text};
use crate::places::{self, Place};
use crate::trace::{Caller, Trace};
use crate::{raw, shadow};
use core::fmt::{self, Write};
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

with_caller!("__sanitizer_print_stack_trace", "rdi", print_stack_trace);

extern "C" fn print_stack_trace(caller: Caller) {
    render::frames(&mut Output::open(), Trace::exact(caller).addresses(), 0);
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_set_death_callback(callback: usize) {
    super::DEATH_CALLBACK.store(callback, Relaxed);
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_acquire_crash_state() -> i32 {
    static IS_TAKEN: AtomicBool = AtomicBool::new(false);
    (!IS_TAKEN.swap(true, Relaxed)).into()
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_set_report_path(path: usize) {
    output::send_to(Destination::named(raw::string(path)));
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_set_report_fd(file: usize) {
    output::send_to(Destination::File(file));
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_get_report_path() -> usize {
    output::log_path()
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_symbolize_pc(address: usize, format: usize, to: usize, size: usize) {
    describe(address, Place::of_call(address), raw::string(format), to, size);
}

#[unsafe(no_mangle)]
extern "C" fn __sanitizer_symbolize_global(address: usize, format: usize, to: usize, size: usize) {
    describe(address, None, raw::string(format), to, size);
}

/// The result is a list of strings that ends with an empty one, and it has one.
fn describe(address: usize, place: Option<Place>, format: &[u8], to: usize, size: usize) {
    let (mut text, mut format) = (Buffer::new(), format.iter());
    while let Some(byte) = format.next() {
        // What does not fit is left out.
        let _ = match byte {
            b'%' => write_field(&mut text, *format.next().unwrap_or(&b'%'), address, place),
            _ => write!(text, "{}", Text(&[*byte])),
        };
    }
    let length = text.bytes().len().min(size.saturating_sub(1));
    let written = size.min(length + 2);
    raw::fill(to, 0, written);
    raw::slice(to, length).copy_from_slice(&text.bytes()[..length]);
    shadow::clean(to, written);
}

fn write_field(out: &mut Buffer, letter: u8, address: usize, place: Option<Place>) -> fmt::Result {
    let name = Text(place.map_or_else(|| places::symbol_at(address), Place::function));
    match (letter, place) {
        (b'p', _) => write!(out, "{address:#x}"),
        (b'n', _) => write!(out, "0"),
        (b'f' | b'g', _) => write!(out, "{name}"),
        (b'F', _) => write!(out, "in {name}"),
        (b's', Some(place)) => write!(out, "{}", Text(place.file())),
        (b'l', _) => write!(out, "{}", place.map_or(0, Place::line)),
        (b'c', _) => write!(out, "{}", place.map_or(0, |place| place.span().start + 1)),
        (b'L' | b'S', Some(place)) => write!(out, "{}", Position(place)),
        (b'L' | b'M', _) => write!(out, "{}", InObject(address)),
        (b'%', _) => write!(out, "%"),
        _ => write!(out, "??"),
    }
}
