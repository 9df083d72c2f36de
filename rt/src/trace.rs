//! Stack traces: a cheap one for origins, and an exact one for reports.

use crate::{frames, options, raw};

/// The frame of one of the runtime's entry points, which links to the code that called it.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Caller(core::num::NonZeroUsize);

impl Caller {
    pub fn return_address(self) -> usize {
        raw::read(self.0.get() + 8)
    }

    /// Where the arguments that did not fit in registers start.
    pub fn stack_pointer(self) -> usize {
        self.0.get() + 16
    }
}

const LONGEST: usize = 64;

/// Return addresses, the innermost first.
#[repr(C)]
pub struct Trace {
    addresses: [core::mem::MaybeUninit<usize>; LONGEST],
    length: usize,
}

unsafe extern "C" {
    safe fn _Unwind_Backtrace(step: extern "C" fn(usize, &mut Trace) -> i32, trace: &mut Trace);
    safe fn _Unwind_GetIP(context: usize) -> usize;
}

impl Trace {
    #[inline]
    fn new() -> Trace {
        Trace { addresses: [const { core::mem::MaybeUninit::uninit() }; LONGEST], length: 0 }
    }

    fn push(&mut self, address: usize) {
        self.addresses[self.length].write(address);
        self.length += 1;
    }

    pub fn addresses(&self) -> &[usize] {
        raw::slice(raw::address_of(&self.addresses), self.length)
    }

    /// Code that we did not compile may keep anything in `rbp`, so a link is followed only if it
    /// leads further up the same stack.
    #[inline(never)]
    pub fn by_frame_pointers(caller: Caller) -> Trace {
        let depth = options::get().malloc_context_size.min(LONGEST);
        let (mut trace, mut frame) = (Trace::new(), caller.0.get());
        let top = frames::stack_of(frame).map_or(0, |stack| stack.high.saturating_sub(16));
        loop {
            let [outer, return_address] = raw::read(frame);
            trace.push(return_address);
            if trace.length >= depth || outer <= frame || outer > top || outer % 8 != 0 {
                return trace;
            }
            frame = outer;
        }
    }

    /// By the unwind tables, which also cover libc's frames and signal handlers.
    pub fn exact(caller: Caller) -> Trace {
        extern "C" fn step(context: usize, trace: &mut Trace) -> i32 {
            let address = _Unwind_GetIP(context);
            if address != 0 {
                trace.push(address);
            }
            i32::from(trace.length == LONGEST)
        }
        let (mut all, mut trace) = (Trace::new(), Trace::new());
        _Unwind_Backtrace(step, &mut all);
        let outside = all.addresses().iter().skip_while(|&&at| at != caller.return_address());
        outside.for_each(|&address| trace.push(address));
        if trace.length > 1 { trace } else { Trace::by_frame_pointers(caller) }
    }
}
