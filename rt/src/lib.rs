//! What runs in a sanitized process: shadow memory, the heap, models of libc, and reports. This
//! crate is internal to `usher`, and `spec/runtime.md` describes its behaviour.
//!
//! It exports only C symbols. Addresses are plain integers that come from the C program, and are
//! trusted as far as C trusts them: `raw` is where they become references.
#![no_std]

mod depot;
mod entry;
mod frames;
mod heap;
mod interface;
mod layout;
mod lock;
mod mode;
mod model;
mod options;
mod origin;
mod output;
mod places;
mod raw;
mod report;
mod shadow;
mod side_table;
mod start;
mod sys;
mod thread;
mod trace;
mod undefined;
mod variadic;

#[cfg(not(test))]
#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    output::message(format_args!("ERROR: a bug in usher's runtime: {info}"));
    sys::abort()
}
