//! The address space. After [`claim`], all memory that the kernel hands out lies in [`PROGRAM`],
//! and has a shadow that starts clean.

use crate::raw::{self, PAGE, address_of};
use crate::sys::{self, Number};
use crate::{output, shadow};
use core::ops::Range;

/// Holds a position-independent executable, its libraries and its stacks under any randomisation
/// of up to 32 bits.
pub const PROGRAM: Range<usize> = 0x4100_0000_0000..0x8000_0000_0000;
/// The small blocks of `malloc`.
pub const HEAP: Range<usize> = 0x4200_0000_0000..0x4e00_0000_0000;
/// Below this, code that we did not compile may ask for memory with `MAP_32BIT`.
const FIRST_CLAIMED: usize = 1 << 32;

/// The stack limit under which the process starts again. It is odd enough to be recognised.
const RESTART_STACK_LIMIT: usize = (1 << 40) - 21 * PAGE;

unsafe extern "C" {
    safe static environ: usize;
    safe static __libc_stack_end: usize;
    safe fn pthread_attr_init(attributes: usize);
    safe fn pthread_attr_setstacksize(attributes: usize, size: usize);
    safe fn pthread_setattr_default_np(attributes: usize);
}

pub fn has_shadow(address: usize, size: usize) -> bool {
    PROGRAM.contains(&address) && size <= PROGRAM.end - address
}

pub fn claim() {
    let shadow_start = shadow::of(PROGRAM.start) & !(PAGE - 1);
    let shadows = shadow_start..shadow::of(PROGRAM.end).next_multiple_of(PAGE);
    let areas = [
        (FIRST_CLAIMED..shadows.start, 0),
        (shadows.end..PROGRAM.start, 0),
        (shadows, sys::READ_WRITE),
        (HEAP, sys::READ_WRITE),
    ];
    if address_of(&crate::mode::BITS) < FIRST_CLAIMED {
        output::fail(format_args!("the program is not position-independent. Link it with usher."));
    }
    for (area, protection) in areas {
        let flags = sys::MAP_NORESERVE | sys::MAP_FIXED_NOREPLACE;
        match sys::map(area.start, area.len(), protection, flags) {
            Ok(address) if address == area.start => {}
            Ok(_) | Err(sys::EEXIST) => restart(),
            Err(_) => refused(),
        }
        sys::keep_sparse(area);
    }
}

fn refused() -> ! {
    output::fail(format_args!(
        "the kernel refused the address space for shadow memory. It is reserved, not used. Lift \
         the limit with `ulimit -v unlimited` (and `ulimit -d unlimited`), and see that \
         vm.overcommit_memory is not 2."
    ))
}

/// An unlimited stack or the legacy layout makes the kernel put libraries where the shadow belongs.
/// Both are read only by `execve`.
fn restart() -> ! {
    const ADDR_COMPAT_LAYOUT: usize = 0x20_0000;
    let personality = sys::call(Number::Personality, [u32::MAX as usize]).unwrap_or(0);
    let [soft, hard] = sys::limit(sys::RLIMIT_STACK);
    let mut changed = false;
    if personality & ADDR_COMPAT_LAYOUT != 0 {
        changed |= sys::call(Number::Personality, [personality & !ADDR_COMPAT_LAYOUT]).is_ok();
    }
    if soft > RESTART_STACK_LIMIT {
        let limits = [RESTART_STACK_LIMIT, hard];
        changed |= sys::call(Number::SetLimit, [sys::RLIMIT_STACK, address_of(&limits)]).is_ok();
    }
    if changed {
        let (arguments, environment) = initial_vectors();
        let mut buffer = [0; PAGE];
        let path = sys::executable_path(&mut buffer).as_ptr() as usize;
        sys::attempt(Number::Execute, [path, arguments, environment]);
    }
    output::fail(format_args!(
        "the addresses for shadow memory are taken. Run with `ulimit -s 8192`, and see that \
         vm.legacy_va_layout is 0."
    ))
}

/// `argv` and `envp`, from the first stack. The first `malloc` can come before anyone is given them.
fn initial_vectors() -> (usize, usize) {
    if environ == 0 {
        let count: usize = raw::read(__libc_stack_end);
        return (__libc_stack_end + 8, __libc_stack_end + 8 * (count + 2));
    }
    let mut count = 0;
    while raw::read::<usize>(environ - 8 * (count + 2)) != count {
        count += 1;
    }
    (environ - 8 * (count + 1), environ)
}

/// The addresses that the first thread's stack can grow over.
pub fn main_stack() -> Range<usize> {
    let size = sys::limit(sys::RLIMIT_STACK)[0].min(RESTART_STACK_LIMIT);
    __libc_stack_end - size..__libc_stack_end
}

/// Takes back the limit that [`restart`] set, and the size for threads that glibc took from it.
pub fn restore_stack_limit() {
    let [soft, hard] = sys::limit(sys::RLIMIT_STACK);
    if soft == RESTART_STACK_LIMIT {
        sys::attempt(Number::SetLimit, [sys::RLIMIT_STACK, address_of(&[hard, hard])]);
        let mut storage = [0usize; 8];
        let attributes = raw::address_of_mut(&mut storage);
        pthread_attr_init(attributes);
        pthread_attr_setstacksize(attributes, 8 << 20);
        pthread_setattr_default_np(attributes);
    }
}
