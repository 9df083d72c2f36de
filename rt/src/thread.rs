//! Each thread's state, and its start and end. A thread's stack and thread-local variables are
//! clean at both.

use crate::raw::{self, address_of_mut};
use crate::{frames, heap, layout, shadow, variadic};
use core::arch::{asm, global_asm};
use core::cell::Cell;
use core::ops::Range;
use core::sync::atomic::AtomicU32;
use core::sync::atomic::Ordering::Relaxed;

/// Starts as all zeroes.
pub struct Thread {
    /// The address of its cache of heap blocks, or 0.
    pub cache: Cell<usize>,
    pub offer: Cell<Offer>,
    /// The innermost first.
    pub variadic: Cell<[variadic::Records; variadic::DEPTH]>,
    pub stack: Cell<Stack>,
    pub signal_stack: Cell<Stack>,
    /// The stack that `__msan_start_switch_fiber` announced.
    pub next_stack: Cell<Stack>,
    pub has_ended: Cell<bool>,
    /// While this is not 0, the models of libc check nothing.
    pub unchecked_depth: Cell<u32>,
    /// The origin in its latest report.
    pub reported_origin: Cell<u32>,
}

/// The words through which shadows pass to the next call of `callee`.
#[derive(Clone, Copy, Default)]
pub struct Offer {
    pub callee: usize,
    pub words: usize,
    pub count: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Stack {
    pub low: usize,
    pub high: usize,
}

impl Stack {
    pub fn new(low: usize, size: usize) -> Stack {
        Stack { low, high: low + size }
    }

    pub fn contains(self, address: usize) -> bool {
        (self.low..self.high).contains(&address)
    }

    pub fn size(self) -> usize {
        self.high - self.low
    }
}

// Stable Rust has no thread-local variables without `std`.
global_asm!(
    ".pushsection .tbss, \"awT\", @nobits",
    ".balign 16",
    ".globl usher_thread",
    ".hidden usher_thread",
    "usher_thread: .zero {}",
    ".popsection",
    const size_of::<Thread>(),
);

#[inline(always)]
pub fn current() -> &'static Thread {
    // Safety: the runtime is in the executable, whose variables lie at fixed offsets from `fs`.
    unsafe {
        let thread: *const Thread;
        asm!("mov {0}, fs:0", "lea {0}, [{0} + usher_thread@tpoff]", out(reg) thread,
            options(pure, nomem, nostack, preserves_flags));
        &*thread
    }
}

unsafe extern "C" {
    safe fn pthread_key_create(key: *mut u32, destructor: extern "C" fn(usize));
    safe fn pthread_setspecific(key: u32, value: usize);
    safe fn pthread_self() -> usize;
    safe fn pthread_getattr_np(thread: usize, attributes: usize) -> i32;
    safe fn pthread_attr_getstack(attributes: usize, low: &mut usize, size: &mut usize);
    safe fn pthread_attr_destroy(attributes: usize);
}

/// Its value counts the rounds of destructors. It is the first key, so its destructor runs first.
static END_KEY: AtomicU32 = AtomicU32::new(u32::MAX);

pub fn start_first() {
    let Range { start: low, end: high } = layout::main_stack();
    current().stack.set(Stack { low, high });
    pthread_key_create(END_KEY.as_ptr(), end);
    await_end();
}

pub fn await_end() {
    pthread_setspecific(END_KEY.load(Relaxed), 1);
}

/// `task` is a heap block with the routine and its argument.
pub extern "C" fn run(task: usize) -> usize {
    let [routine, argument] = raw::read(task);
    heap::free(task, None);
    let (mut storage, mut low, mut size) = ([0usize; 8], 0, 0);
    let attributes = address_of_mut(&mut storage);
    if pthread_getattr_np(pthread_self(), attributes) == 0 {
        pthread_attr_getstack(attributes, &mut low, &mut size);
        pthread_attr_destroy(attributes);
        // glibc keeps the thread-local variables in this block too.
        shadow::release(low, size);
        current().stack.set(Stack::new(low, size));
    }
    await_end();
    raw::call(routine, [argument, 0, 0, 0])
}

extern "C" fn end(round: usize) {
    const PTHREAD_DESTRUCTOR_ITERATIONS: usize = 4;
    let (thread, here) = (current(), raw::address_of(&round));
    let stack = thread.stack.get();
    if round == 1 {
        // Cancellation abandons frames, and the program's destructors are about to run there.
        frames::clean_below(here);
    }
    if round < PTHREAD_DESTRUCTOR_ITERATIONS {
        return pthread_setspecific(END_KEY.load(Relaxed), round + 1);
    }
    if stack.contains(here) {
        shadow::release(here, stack.high - here);
    }
    thread.has_ended.set(true);
    heap::retire_cache();
}
