//! Models of the functions that start threads, abandon frames, or change mappings. Those that any
//! library may call are replaced for every caller.

use super::call::{Call, model};
use super::extents::{pages, word, zero};
use super::verbs::{define, reads_at};
use crate::entry::{assembly, replace};
use crate::shadow::heal::Access;
use crate::sys::{self, Number};
use crate::thread::{self, Stack};
use crate::{frames, heap, layout, raw, shadow, undefined};
use core::sync::atomic::AtomicUsize;

/// The offsets of the stack pointer and the program counter in a `jmp_buf`.
const SAVED_STACK: usize = 48;
const SAVED_COUNTER: usize = 56;

/// glibc mixes a secret of the process into the pointers in a `jmp_buf`.
fn pointer_guard() -> usize {
    let guard: usize;
    // Safety: it reads the thread's control block.
    unsafe { core::arch::asm!("mov {}, fs:0x30", out(reg) guard, options(nostack, readonly)) };
    guard
}

fn unmangle(address: usize) -> usize {
    word(address).rotate_right(17) ^ pointer_guard()
}

macro_rules! jumps {
    ($($name:ident)*) => {$(
        #[allow(non_snake_case)]
        mod $name {
            use super::*;

            extern "C" fn jump(call: &mut Call) {
                static REAL: AtomicUsize = AtomicUsize::new(0);
                call.find_real(&REAL);
                frames::jump(call.caller.stack_pointer(), unmangle(call.args[0] + SAVED_STACK));
            }

            model!(jump: $name);
        }
    )*};
}

jumps!(longjmp _longjmp siglongjmp __longjmp_chk);

pub fn prepares_context(call: &Call, context: usize) {
    const LINK: usize = 8;
    const STACK: usize = 16;
    reads_at(call, context, LINK, 16);
    frames::add_context_stack(Stack::new(word(context + STACK), word(context + STACK + 16)));
}

pub fn enters_context(call: &Call, context: usize) {
    const STACK_POINTER: usize = 160;
    frames::jump(call.caller.stack_pointer(), word(context + STACK_POINTER));
}

/// A thread that exits or is cancelled reaches each cleanup handler by a jump inside libc. So the
/// jump is led through `usher_before_cleanup`, with the buffer's address in `rbx`. What those two
/// registers held goes to bytes of `__pthread_unwind_buf_t` that glibc leaves unused.
pub fn registers_cleanup(_: &Call, buffer: usize) {
    let saved_rbx: [u32; 2] = raw::read(buffer);
    raw::write(buffer + 68, saved_rbx[0]);
    raw::write(buffer + 92, saved_rbx[1]);
    raw::write(buffer + 96, unmangle(buffer + SAVED_COUNTER));
    raw::write(buffer, buffer);
    let landing = usher_before_cleanup as *const () as usize;
    raw::write(buffer + SAVED_COUNTER, (landing ^ pointer_guard()).rotate_left(17));
    define(buffer, 104);
}

unsafe extern "C" {
    safe fn usher_before_cleanup();
}

assembly!("usher_before_cleanup", [
    ".hidden usher_before_cleanup; .cfi_undefined rip",
    "mov rdi, rsp; call {clean}",
    "mov r11, [rbx + 96]; mov eax, [rbx + 68]; mov ebx, [rbx + 92]",
    "shl rbx, 32; or rbx, rax",
    "mov eax, 1; jmp r11",
], clean = sym frames::clean_below);

// The child overwrites the return address on the shared stack, so that waits in a register.
core::arch::global_asm!(
    ".pushsection .text.usher, \"ax\", @progbits",
    ".weak vfork; .type vfork, @function",
    "vfork: pop rdi; mov eax, {number}; syscall",
    "push rdi; mov rdi, rax; mov rsi, rsp; jmp {after}",
    ".size vfork, . - vfork",
    ".popsection",
    number = const Number::Vfork as usize,
    after = sym after_vfork,
);

/// The child ran on its parent's stack, and left without returning from its calls.
extern "C" fn after_vfork(child: isize, stack_pointer: usize) -> usize {
    if child > 0 {
        frames::clean_below(stack_pointer);
    }
    sys::as_libc(usize::try_from(child).map_err(|_| -child as i32))
}

/// Runs `routine(argument)` in the thread that `call` creates. They are at `index` and after it.
fn start_thread(call: &mut Call, index: usize, on_failure: usize) {
    let task = heap::malloc(16, None);
    if task == 0 {
        return call.finish(on_failure);
    }
    raw::write(task, [call.args[index], call.args[index + 1]]);
    (call.args[index], call.args[index + 1]) = (thread::run as *const () as usize, task);
    // The new thread may read its own identifier before this call returns.
    define(call.args[0], 8);
    if !zero(call.result()) {
        heap::free(task, None);
    }
}

pub fn start_c11_thread(call: &mut Call) {
    const THRD_NOMEM: usize = 3;
    start_thread(call, 1, THRD_NOMEM);
}

extern "C" fn start_posix_thread(call: &mut Call) {
    const EAGAIN: usize = 11;
    static REAL: AtomicUsize = AtomicUsize::new(0);
    call.find_real(&REAL);
    start_thread(call, 2, EAGAIN);
}

model!(start_posix_thread: pthread_create);

replace! {
    "mmap" => map,
    "mmap64" => map,
    "munmap" => unmap,
    "mremap" => remap,
}

extern "C" fn map(
    start: usize,
    size: usize,
    access: usize,
    flags: usize,
    file: usize,
    offset: usize,
) -> usize {
    let is_claimed = start >= 1 << 32 && !layout::has_shadow(start, size);
    if flags & sys::MAP_FIXED != 0 && is_claimed {
        return sys::as_libc(Err(sys::EINVAL));
    }
    // A hint could lead to memory that has no shadow.
    let is_hint = flags & (sys::MAP_FIXED | sys::MAP_FIXED_NOREPLACE) == 0;
    let start = if is_hint && !layout::has_shadow(start, size) { 0 } else { start };
    let mapped = sys::call(Number::Map, [start, size, access, flags, file, offset]);
    sys::as_libc(mapped.inspect(|&start| undefined::forget(start, pages(size))))
}

/// Cleans first: afterwards the addresses may be another thread's.
extern "C" fn unmap(start: usize, size: usize) -> usize {
    if start.is_multiple_of(raw::PAGE) {
        undefined::forget(start, pages(size));
    }
    sys::as_libc(sys::call(Number::Unmap, [start, size]))
}

extern "C" fn remap(
    old: usize,
    old_size: usize,
    size: usize,
    flags: usize,
    wanted: usize,
) -> usize {
    let (old_size, size) = (pages(old_size), pages(size));
    let kept = if layout::has_shadow(old, old_size) { old_size.min(size) } else { 0 };
    if !shadow::is_clean(old, kept) {
        undefined::settle(old, kept, Access::Copy);
    }
    let moved = sys::call(Number::Remap, [old, old_size, size, flags, wanted]);
    sys::as_libc(moved.inspect(|&new| {
        undefined::forget(new + kept, size - kept);
        if new == old {
            return undefined::forget(old + kept, old_size - kept);
        }
        undefined::follow_copy(new, old, kept, None);
        undefined::forget(old, old_size);
    }))
}

/// The side stack of `alloca` calls this for what a jump or a thread's end leaves behind.
#[unsafe(no_mangle)]
extern "C" fn __usher_stack_abandoned(address: usize, size: usize) {
    define(address, size);
}
