//! Gives a struct or union that `va_arg` reads the shadow of the copy that its caller offered.

use crate::entry::with_caller;
use crate::trace::Caller;
use crate::{raw, shadow, thread, undefined};
use usher_abi::calls::variadic_record::{BYTES, SIZE, length};

/// How many calls in progress keep their offers.
pub const DEPTH: usize = 8;

#[derive(Clone, Copy, Default)]
pub struct Records {
    /// The stack pointer of the function that offered them.
    owner: usize,
    start: usize,
    end: usize,
}

/// System V ABI, 3.5.7.
#[derive(Clone, Copy)]
#[repr(C)]
struct List {
    general: u32,
    vector: u32,
    on_stack: usize,
    saved: usize,
}

with_caller!("__usher_offer_variadic", "rdx", offer);
with_caller!("__usher_take_variadic", "rcx", take);

extern "C" fn offer(start: usize, size: usize, caller: Caller) {
    let (offers, owner) = (&thread::current().variadic, caller.stack_pointer());
    let new = (size > 0).then_some(Records { owner, start, end: start + size });
    // A jump has abandoned any that lie deeper in the stack.
    let outer = offers.get().into_iter().filter(|records| records.owner > owner);
    let mut live = new.into_iter().chain(outer);
    offers.set(core::array::from_fn(|_| live.next().unwrap_or_default()));
}

extern "C" fn take(to: usize, size: usize, list: usize, caller: Caller) {
    let Some(record) = record_of(raw::read(list)) else { return };
    let from = record + BYTES as usize;
    let agrees = |at: usize| {
        (raw::read::<u8>(from + at) ^ raw::read::<u8>(to + at)) & !shadow::get(from + at) == 0
    };
    // Code that we did not compile may have read some of the list, and put the records out of step.
    let fits = raw::read::<usize>(record + SIZE as usize) == size && (0..size).all(agrees);
    if fits && !shadow::is_clean(from, size) {
        undefined::copy(to, from, size, Some(caller));
    }
}

/// The record of the aggregate that was just read from `list`.
fn record_of(list: List) -> Option<usize> {
    // The registers are saved in the callee's frame, and the other arguments lie in the caller's.
    let is_callers = |records: &Records| (list.saved..=list.on_stack).contains(&records.owner);
    let Records { start: mut record, end, .. } =
        thread::current().variadic.get().into_iter().find(is_callers)?;
    // This grows with each argument, and is the same when a copy of the list is read again.
    let position = list.on_stack + (list.general + list.vector) as usize;
    while record < end {
        if [0, position].contains(&raw::read(record)) {
            raw::write(record, position);
            return Some(record);
        }
        record += length(raw::read(record + SIZE as usize)) as usize;
    }
    None
}
