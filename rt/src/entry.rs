//! The entry points that instrumented code calls. `usher_abi::calls` says what each one does.

use crate::mode::{self, BEYOND_SHADOW};
use crate::origin::{self, Kind, Origin};
use crate::report::{self, Finding};
use crate::shadow::heal::Access;
use crate::thread::{self, Offer};
use crate::trace::Caller;
use crate::{raw, shadow, undefined};

/// Defines a global function in assembly, with unwind information.
macro_rules! assembly {
    ($name:expr, [$($line:expr),* $(,)?] $(, $($operand:tt)*)?) => {
        core::arch::global_asm!(
            ".pushsection .text.usher, \"ax\", @progbits",
            ".balign 16",
            concat!(".globl ", $name),
            concat!(".type ", $name, ", @function"),
            concat!($name, ":"),
            ".cfi_startproc",
            $($line,)*
            ".cfi_endproc",
            concat!(".size ", $name, ", . - ", $name),
            ".popsection",
            $($($operand)*)?
        );
    };
}

macro_rules! enter_frame {
    () => {
        "push rbp; .cfi_def_cfa_offset 16; .cfi_offset rbp, -16
         mov rbp, rsp; .cfi_def_cfa_register rbp"
    };
}

macro_rules! leave_frame {
    () => {
        "leave; .cfi_def_cfa rsp, 8"
    };
}

/// Defines `name` to jump to `body` with the [`Caller`] as one more argument, in `register`. The
/// runtime is compiled with frame pointers, so `body` saves `rbp` in the word that this names.
macro_rules! with_caller {
    ($name:expr, $register:literal, $body:path $(, $setup:literal)?) => {
        $crate::entry::assembly!($name, [
            $($setup,)?
            concat!("lea ", $register, ", [rsp - 8]"),
            "jmp {body}",
        ], body = sym $body);
    };
}

/// Defines `name` to call `body` with every register saved and the [`Caller`] as its fourth
/// argument. If `unless` jumps to the label 2, it returns at once.
macro_rules! preserving {
    ($name:literal, $body:path $(, unless $unless:literal)?) => {
        assembly!($name, [
            "/* {mode} {beyond_shadow} */",
            $($unless,)?
            enter_frame!(),
            ".irp register, rax, rcx, rdx, rsi, rdi, r8, r9, r10, r11\n push \\register\n .endr",
            "and rsp, -16; sub rsp, 256",
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n movaps [rsp + 16*\\n], xmm\\n\n .endr",
            "mov rcx, rbp",
            "call {body}",
            ".irp n, 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15\n movaps xmm\\n, [rsp + 16*\\n]\n .endr",
            "lea rsp, [rbp - 72]",
            ".irp register, r11, r10, r9, r8, rdi, rsi, rdx, rcx, rax\n pop \\register\n .endr",
            leave_frame!(),
            "2: ret",
        ], body = sym $body, mode = sym mode::BITS, beyond_shadow = const BEYOND_SHADOW);
    };
    ($name:literal, $body:path, only beyond the shadow) => {
        preserving!($name, $body, unless "test byte ptr [rip + {mode}], {beyond_shadow}; jz 2f");
    };
}

/// The address of a symbol that the program may define, or 0.
macro_rules! weak_address {
    ($name:literal) => {{
        let address: usize;
        // Safety: it only reads the global offset table.
        unsafe {
            core::arch::asm!(concat!(".weak ", $name), concat!("mov {}, [rip + ", $name, "@GOTPCREL]"),
                out(reg) address, options(nostack, nomem, preserves_flags));
        }
        address
    }};
}

/// Gives a function a C name, which a definition in the program overrides.
macro_rules! replace {
    ($($name:literal => $function:path,)*) => {$(
        core::arch::global_asm!(
            concat!(".weak ", $name),
            concat!(".type ", $name, ", @function"),
            concat!(".set ", $name, ", {}"),
            sym $function,
        );
    )*};
}

pub(crate) use {assembly, enter_frame, leave_frame, replace, weak_address, with_caller};

preserving!("__usher_report", failed_check);
preserving!("__usher_check_memory", check_memory);
preserving!("__usher_loaded", loaded, only beyond the shadow);
preserving!("__usher_stored", stored, only beyond the shadow);
preserving!("__usher_copied", copied, only beyond the shadow);
with_caller!("__usher_copy", "rcx", copy);
with_caller!("__usher_fill", "r9", fill);
with_caller!("__usher_poison", "rdx", poison);

extern "C" fn failed_check(origin: usize, _: usize, _: usize, caller: Caller) {
    report::report(&Finding { caller, origin: Origin::from_word(origin), in_libc: None });
}

extern "C" fn check_memory(address: usize, size: usize, _: usize, caller: Caller) {
    if let Some(at) = undefined::find(address, size, Access::Load) {
        report::report(&Finding { caller, origin: origin::get(at), in_libc: None });
    }
}

extern "C" fn loaded(address: usize, size: usize, origin_out: usize) {
    undefined::settle(address, size, Access::Load);
    if origin_out != 0 {
        raw::write(origin_out, u64::from(origin::of_range(address, size).0));
    }
}

extern "C" fn stored(address: usize, size: usize, origin: usize, caller: Caller) {
    undefined::stored(address, size, origin, caller);
}

/// The destination holds the pattern of other addresses. So its shadow is cleaned while the source is
/// settled, or it would look like an unseen write and put the bytes beside it in doubt.
extern "C" fn copied(to: usize, from: usize, size: usize, caller: Caller) {
    let distance = to.abs_diff(from);
    if distance < size {
        // The copy has overwritten some of its source, which has to be whole to be settled.
        raw::copy(from, to, size);
        shadow::copy(from, to, size);
        shadow::clean(if to < from { to } else { from + size }, distance);
        return undefined::copy(to, from, size, Some(caller));
    }
    shadow::clean(to, size);
    undefined::settle(from, size, Access::Copy);
    undefined::follow_copy(to, from, size, Some(caller));
}

pub extern "C" fn copy(to: usize, from: usize, size: usize, caller: Caller) -> usize {
    undefined::copy(to, from, size, Some(caller));
    to
}

extern "C" fn fill(to: usize, byte: u8, size: usize, bits: u8, origin: usize, caller: Caller) {
    raw::fill(to, byte, size);
    if bits == 0 {
        return shadow::clean(to, size);
    }
    shadow::set(to, size, bits);
    undefined::stored(to, size, origin, caller);
}

extern "C" fn poison(address: usize, size: usize, caller: Caller) {
    undefined::poison(address, size, || Origin::new(Kind::Stack, &[caller.return_address()]));
}

#[unsafe(no_mangle)]
extern "C" fn __usher_send(callee: usize, words: usize, count: usize) {
    thread::current().offer.set(Offer { callee, words, count });
}

#[unsafe(no_mangle)]
extern "C" fn __usher_receive(own_address: usize, spare: usize, count: usize) -> usize {
    let offer = thread::current().offer.take();
    if offer.callee == own_address && offer.count >= count {
        return offer.words;
    }
    raw::fill(spare, 0, 8 * count);
    spare
}
