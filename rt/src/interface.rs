//! The functions of `<sanitizer/msan_interface.h>`.

use crate::entry::with_caller;
use crate::mode::{self, ORIGINS, PATTERN};
use crate::origin::{self, Kind, Origin, Store};
use crate::output::{self, Output};
use crate::report::{self, Reader, render};
use crate::shadow::heal::Access;
use crate::shadow::{self, pattern};
use crate::thread::{self, Stack};
use crate::trace::Caller;
use crate::{layout, raw, undefined};
use core::sync::atomic::Ordering::Relaxed;

with_caller!("__msan_poison", "rdx", mark);
with_caller!("__msan_allocated_memory", "rdx", mark);
with_caller!("__sanitizer_dtor_callback", "rdx", mark);
with_caller!("__sanitizer_dtor_callback_fields", "rdx", mark);
with_caller!("__sanitizer_dtor_callback_vptr", "rdx", mark, "mov esi, 8");
with_caller!("__msan_partial_poison", "rcx", mark_partly);
with_caller!("__msan_copy_shadow", "rcx", copy_shadow);
with_caller!("__msan_check_mem_is_initialized", "rdx", check);

extern "C" fn mark(address: usize, size: usize, caller: Caller) {
    if layout::has_shadow(address, size) {
        shadow::set(address, size, 0xff);
        marked(address, size, caller);
    }
}

extern "C" fn mark_partly(address: usize, bits: usize, size: usize, caller: Caller) {
    raw::copy(shadow::of(address), bits, size);
    marked(address, size, caller);
}

/// The program may unpoison these bytes and read them again, so they keep their values.
fn marked(address: usize, size: usize, caller: Caller) {
    if mode::any(PATTERN) {
        pattern::adopt(address, size);
    }
    if mode::any(ORIGINS) {
        origin::set(address, size, Origin::traced(Kind::Marked, caller));
    }
}

extern "C" fn copy_shadow(to: usize, from: usize, size: usize, caller: Caller) {
    undefined::settle(from, size, Access::Range);
    shadow::copy(to, from, size);
    if mode::any(PATTERN) && !shadow::is_clean(to, size) {
        pattern::adopt(to, size);
    }
    if mode::any(ORIGINS) {
        origin::copy(to, from, size, Store::by(Some(caller)));
    }
}

extern "C" fn check(address: usize, size: usize, caller: Caller) {
    let function = c"__msan_check_mem_is_initialized".as_ptr() as usize;
    Reader { function, code: 0, caller }.check(address, size);
}

#[unsafe(no_mangle)]
extern "C" fn __msan_unpoison(address: usize, size: usize) {
    shadow::clean_if_shadowed(address, size);
}

#[unsafe(no_mangle)]
extern "C" fn __msan_unpoison_string(text: usize) {
    __msan_unpoison(text, raw::string(text).len() + 1);
}

/// A function that finds no offer takes its parameters as defined.
#[unsafe(no_mangle)]
extern "C" fn __msan_unpoison_param(_count: usize) {
    thread::current().offer.take();
}

#[unsafe(no_mangle)]
extern "C" fn __msan_test_shadow(address: usize, size: usize) -> isize {
    let first =
        layout::has_shadow(address, size).then(|| undefined::find(address, size, Access::Range));
    first.flatten().map_or(-1, |first| (first - address) as isize)
}

#[unsafe(no_mangle)]
extern "C" fn __msan_dump_shadow(address: usize, size: usize) {
    undefined::settle(address, size, Access::Range);
    let mut out = Output::open();
    (address..address + size).for_each(|at| write!(out, "{:02x} ", shadow::get(at)));
    writeln!(out);
}

#[unsafe(no_mangle)]
extern "C" fn __msan_print_shadow(address: usize, size: usize) {
    undefined::settle(address, size, Access::Range);
    let (mut out, end) = (Output::open(), address + size);
    writeln!(out, "Shadow map of [{address:#x}, {end:#x}), {size} bytes:");
    for row in (address..end).step_by(16) {
        write!(out, "{row:#x}:");
        for at in row..end.min(row + 16) {
            write!(out, "{}{:02x}", if (at - row) % 4 == 0 { " " } else { "" }, shadow::get(at));
        }
        writeln!(out);
    }
    writeln!(out);
    render::history(&mut out, origin::of_range(address, size));
}

#[unsafe(no_mangle)]
extern "C" fn __msan_set_origin(address: usize, size: usize, origin: u32) {
    if mode::any(ORIGINS) {
        origin::set(address, size, Origin(origin));
    }
}

#[unsafe(no_mangle)]
extern "C" fn __msan_get_origin(address: usize) -> u32 {
    origin::get(address).0
}

#[unsafe(no_mangle)]
extern "C" fn __msan_origin_is_descendant_or_same(this: u32, earlier: u32) -> i32 {
    let before = |origin: &Origin| origin.unchain().map(|(before, _)| before);
    core::iter::successors(Some(Origin(this)), before).any(|origin| origin.0 == earlier).into()
}

#[unsafe(no_mangle)]
extern "C" fn __msan_get_track_origins() -> i32 {
    i32::from(mode::any(ORIGINS)) + i32::from(mode::any(mode::STORE_CHAINS))
}

#[unsafe(no_mangle)]
extern "C" fn __msan_get_umr_origin() -> u32 {
    thread::current().reported_origin.get()
}

#[unsafe(no_mangle)]
extern "C" fn __msan_set_expect_umr(expects: i32) {
    let was_found = report::EXPECTED_WAS_FOUND.swap(false, Relaxed);
    if report::IS_EXPECTED.swap(expects != 0, Relaxed) && expects == 0 && !was_found {
        output::message(format_args!("ERROR: MemorySanitizer: an expected report did not come"));
        report::die();
    }
}

#[unsafe(no_mangle)]
extern "C" fn __msan_set_keep_going(goes_on: i32) {
    report::set_halting(goes_on == 0);
}

#[unsafe(no_mangle)]
extern "C" fn __msan_set_death_callback(callback: usize) {
    report::DEATH_CALLBACK.store(callback, Relaxed);
}

/// It asks whether a binary translator instruments the libraries, which none does.
#[unsafe(no_mangle)]
extern "C" fn __msan_has_dynamic_component() -> i32 {
    0
}

#[unsafe(no_mangle)]
extern "C" fn __msan_scoped_disable_interceptor_checks() {
    thread::current().unchecked_depth.update(|depth| depth + 1);
}

#[unsafe(no_mangle)]
extern "C" fn __msan_scoped_enable_interceptor_checks() {
    thread::current().unchecked_depth.update(|depth| depth.saturating_sub(1));
}

#[unsafe(no_mangle)]
extern "C" fn __msan_start_switch_fiber(low: usize, size: usize) {
    thread::current().next_stack.set(Stack::new(low, size));
}

#[unsafe(no_mangle)]
extern "C" fn __msan_finish_switch_fiber(low_out: usize, size_out: usize) {
    let thread = thread::current();
    let old = thread.stack.replace(thread.next_stack.take());
    for (out, value) in [(low_out, old.low), (size_out, old.size())] {
        if out != 0 {
            raw::write(out, value);
            shadow::clean(out, size_of::<usize>());
        }
    }
}
