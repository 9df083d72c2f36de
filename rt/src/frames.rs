//! Cleans the frames that a jump abandons. A frame that returns cleans itself, so afterwards no
//! poison lies below a stack pointer.

use crate::thread::{self, Stack};
use crate::{layout, shadow};
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::Relaxed;

const REMEMBERED: usize = 256;

/// The latest stacks that `makecontext` was given.
static CONTEXT_STACKS: [[AtomicUsize; 2]; REMEMBERED] =
    [const { [const { AtomicUsize::new(0) }; 2] }; REMEMBERED];
static CONTEXT_COUNT: AtomicUsize = AtomicUsize::new(0);

fn context_stacks() -> impl Iterator<Item = Stack> {
    let count = CONTEXT_COUNT.load(Relaxed);
    (count.saturating_sub(REMEMBERED)..count).rev().map(|index| {
        let [low, high] = &CONTEXT_STACKS[index % REMEMBERED];
        Stack { low: low.load(Relaxed), high: high.load(Relaxed) }
    })
}

/// Memory of the program's, as from `malloc`, becomes a stack.
pub fn clean_new_stack(stack: Stack) {
    if layout::has_shadow(stack.low, stack.size()) {
        shadow::release(stack.low, stack.size());
    }
}

pub fn add_context_stack(stack: Stack) {
    clean_new_stack(stack);
    let [low, high] = &CONTEXT_STACKS[CONTEXT_COUNT.fetch_add(1, Relaxed) % REMEMBERED];
    low.store(stack.low, Relaxed);
    high.store(stack.high, Relaxed);
}

/// The stack that `address` is on, for a walk up from there. The thread's own is tried first,
/// since that is quick and a stack inside it is mapped all the same.
#[inline]
pub fn stack_of(address: usize) -> Option<Stack> {
    let own = thread::current().stack.get();
    if own.contains(address) { Some(own) } else { innermost_stack_of(address) }
}

/// The other stacks may be arrays on the thread's own.
fn innermost_stack_of(address: usize) -> Option<Stack> {
    let thread = thread::current();
    let stacks = [thread.signal_stack.get()].into_iter().chain(context_stacks());
    stacks.chain([thread.stack.get()]).find(|stack| stack.contains(address))
}

/// The stack pointer is about to change from `from` to `to`.
pub fn jump(from: usize, to: usize) {
    /// On stacks that we were not told of, a longer way is taken to lead to another one.
    const LONGEST_UNKNOWN: usize = 1 << 20;
    let (left, entered) = (innermost_stack_of(from), innermost_stack_of(to));
    if left == entered {
        if from < to && (left.is_some() || to - from <= LONGEST_UNKNOWN) {
            shadow::clean(from, to - from);
        }
        return;
    }
    // A context's frames may be resumed, but a signal handler's may not.
    if let Some(stack) = left.filter(|&stack| stack == thread::current().signal_stack.get()) {
        shadow::clean(from, stack.high - from);
    }
    clean_below(to);
}

/// Every frame below this stack pointer has been abandoned.
pub extern "C" fn clean_below(pointer: usize) {
    if let Some(stack) = innermost_stack_of(pointer) {
        shadow::release(stack.low, pointer - stack.low);
    }
}
