//! The start and the end of the process, `fork`, and the arrival and departure of modules.

use crate::{heap, layout, mode, options, places, raw, report, shadow, thread};
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

unsafe extern "C" {
    safe fn pthread_atfork(
        before: extern "C" fn(),
        parent: extern "C" fn(),
        child: extern "C" fn(),
    );
    safe fn __cxa_atexit(function: extern "C" fn(), argument: usize, module: usize);
}

/// Runs before the constructors of every library.
#[used]
#[unsafe(link_section = ".preinit_array")]
static START: extern "C" fn(i32, usize, usize) = start;

/// The dynamic linker and a static libc call `malloc` even before [`START`]. There is one thread.
pub fn ensure_memory() {
    static CLAIMED: AtomicBool = AtomicBool::new(false);
    if !CLAIMED.load(Relaxed) {
        layout::claim();
        CLAIMED.store(true, Relaxed);
    }
}

extern "C" fn start(_count: i32, _arguments: usize, environment: usize) {
    ensure_memory();
    thread::start_first();
    pthread_atfork(heap::before_fork, heap::after_fork, in_child);
    __cxa_atexit(report::at_exit, 0, 0);
    let variables = (environment..).step_by(8).map(raw::read::<usize>).take_while(|&at| at != 0);
    let mut values = variables.filter_map(|at| raw::string(at).strip_prefix(b"MSAN_OPTIONS="));
    options::load(values.next().unwrap_or_default());
}

extern "C" fn in_child() {
    heap::after_fork();
    report::in_child();
}

#[unsafe(no_mangle)]
extern "C" fn __usher_register(table: usize, flags: u64) {
    // Not in `start`, since glibc reads the limit after that.
    if places::register(table) == 0 {
        layout::restore_stack_limit();
    }
    if mode::add(flags as u8) & mode::PATTERN != 0 {
        heap::paint_free_blocks();
    }
}

#[unsafe(no_mangle)]
extern "C" fn __usher_unregister(table: usize) {
    // The executable is never unloaded, and its other destructors may still report.
    let Some(object) = places::object_at(table).filter(|object| !object.path.is_empty()) else {
        return;
    };
    places::unregister(table);
    // The dynamic linker unmaps a library with no call that we could see.
    shadow::release(object.span.start, object.span.len());
}
