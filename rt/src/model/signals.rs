//! Signal handlers. The kernel is given a dispatcher in their place, since a signal can come
//! between an offer of shadows and the call that takes it.

use super::call::Call;
use super::extents::{SIGINFO, int, word, zero};
use super::verbs::{define, reads_at};
use crate::thread::{self, Stack};
use crate::{frames, raw};
use core::sync::atomic::AtomicUsize;
use core::sync::atomic::Ordering::{AcqRel, Acquire};

/// `struct sigaction`: the handler, the mask, the flags and the restorer.
type Action = [usize; 19];
const FLAGS: usize = 136;
/// `SIG_DFL`, `SIG_IGN` and `SIG_HOLD` are below this.
const FIRST_FUNCTION: usize = 3;

static HANDLERS: [AtomicUsize; 65] = [const { AtomicUsize::new(0) }; 65];

extern "C" fn dispatch(number: usize, info: usize, context: usize) {
    /// The part of `ucontext_t` that the kernel's has too.
    const KERNEL_UCONTEXT: usize = 304;
    let thread = thread::current();
    let (offer, unchecked_depth) = (thread.offer.take(), thread.unchecked_depth.take());
    define(info, SIGINFO);
    define(context, KERNEL_UCONTEXT);
    raw::call(HANDLERS[int(number)].load(Acquire), [number, info, context, 0]);
    thread.offer.set(offer);
    thread.unchecked_depth.set(unchecked_depth);
}

/// Records `handler` if it is a function, and puts the dispatcher in its place. Gives a function
/// that turns the handler that the kernel had into the one that the program knows.
fn exchange(number: usize, handler: &mut usize) -> impl Fn(usize) -> usize + use<> {
    let dispatcher = dispatch as *const () as usize;
    let is_function = (FIRST_FUNCTION..usize::MAX).contains(handler) && *handler != dispatcher;
    let before = match HANDLERS.get(int(number)) {
        Some(slot) if is_function => slot.swap(core::mem::replace(handler, dispatcher), AcqRel),
        Some(slot) => slot.load(Acquire),
        None => 0,
    };
    move |old| if old == dispatcher { before } else { old }
}

pub fn set_handler(call: &mut Call) {
    let as_known = exchange(call.args[0], &mut call.args[1]);
    let old = as_known(call.result());
    call.finish(old);
}

pub fn set_action(call: &mut Call) {
    let ([number, new, old, ..], mut action) = (call.args, Action::default());
    if new != 0 {
        reads_at(call, new, 0, 16);
        reads_at(call, new, FLAGS, 4);
        action = raw::read(new);
    }
    let as_known = exchange(number, &mut action[0]);
    if new != 0 {
        call.args[1] = raw::address_of(&action);
    }
    if zero(call.result()) && old != 0 {
        raw::write(old, as_known(word(old)));
        define(old, size_of::<Action>());
    }
}

pub fn sets_signal_stack(call: &Call, new: usize) {
    const SS_DISABLE: usize = 2;
    if new == 0 {
        return;
    }
    reads_at(call, new, 8, 4);
    let [low, flags, size]: [usize; 3] = raw::read(new);
    let stack = if flags & SS_DISABLE == 0 { Stack::new(low, size) } else { Stack::default() };
    frames::clean_new_stack(stack);
    thread::current().signal_stack.set(stack);
}
