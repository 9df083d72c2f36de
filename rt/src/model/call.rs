//! One call of a libc function, as its model sees it: the registers that can hold arguments.
//!
//! So a model needs no C signature, and variadic functions need nothing special. If the model does
//! not ask for the result, the real function is reached by a jump, with the caller's own stack.

use crate::entry::{assembly, enter_frame, leave_frame};
use crate::raw;
use crate::report::Reader;
use crate::trace::Caller;
use core::mem::offset_of;

/// It starts with a System V register save area, so a `va_list` can point at it.
#[repr(C)]
pub struct Call {
    pub args: [usize; 6],
    floats: [u128; 8],
    /// The real function, which the stub gives in `r11`.
    pub real: usize,
    pub caller: Caller,
    name: usize,
    /// `rax`: the number of vector arguments, and after the call the result.
    rax: usize,
    rdx: usize,
    /// How many words of arguments the caller put on the stack, or a few more.
    pub stack_words: usize,
    /// How many parameters the table's entry has.
    pub named: usize,
    has_returned: usize,
}

impl Call {
    #[inline(always)]
    pub fn parameters<const N: usize>(&mut self) -> [usize; N] {
        self.named = N;
        core::array::from_fn(|index| self.args[index])
    }

    /// Calls the real function, unless that has been done.
    pub fn result(&mut self) -> usize {
        if self.has_returned == 0 {
            self.has_returned = 1;
            usher_forward(self);
        }
        self.rax
    }

    /// The call is over, whether or not the real function ran.
    pub fn finish(&mut self, result: usize) {
        (self.rax, self.has_returned) = (result, 1);
    }

    #[inline]
    pub fn check(&self, address: usize, size: usize) {
        Reader { function: self.name, code: self.real, caller: self.caller }.check(address, size);
    }

    /// A stub that takes a function's own name cannot name the real one.
    pub fn find_real(&mut self, cache: &core::sync::atomic::AtomicUsize) {
        use core::sync::atomic::Ordering::Relaxed;
        const RTLD_NEXT: usize = usize::MAX;
        if self.real == 0 {
            if cache.load(Relaxed) == 0 {
                cache.store(dlsym(RTLD_NEXT, self.name), Relaxed);
            }
            self.real = cache.load(Relaxed);
        }
    }

    pub fn registers(&self) -> usize {
        raw::address_of(self)
    }
}

unsafe extern "C" {
    safe fn usher_forward(call: &mut Call);
    safe fn dlsym(handle: usize, name: usize) -> usize;
}

/// Defines the symbols that the stubs of these functions jump to. The name follows the code, where
/// `r10` points at it, and the model's distance comes before the name.
macro_rules! model {
    ($model:ident: $($name:ident)+) => {
        core::arch::global_asm!(
            ".pushsection .text.usher, \"ax\", @progbits",
            $(
                concat!(".globl __usher_model_", stringify!($name)),
                concat!(".type __usher_model_", stringify!($name), ", @function"),
                concat!("__usher_model_", stringify!($name), ": lea r10, [rip + 2f]; jmp usher_enter"),
                concat!(".long {model} - 2f\n2: .asciz \"", stringify!($name), "\""),
            )+
            ".popsection",
            model = sym $model,
        );
    };
}

pub(super) use model;

/// Loads the argument registers from the `Call` at `r10`.
macro_rules! load_arguments {
    () => {
        "mov rdi, [r10]; mov rsi, [r10 + 8]; mov rdx, [r10 + 16]
         mov rcx, [r10 + 24]; mov r8, [r10 + 32]; mov r9, [r10 + 40]
         .irp n, 0,1,2,3,4,5,6,7\n movaps xmm\\n, [r10 + 48 + 16*\\n]\n .endr
         mov rax, [r10 + {result}]; mov r11, [r10 + {real}]"
    };
}

assembly!("usher_enter", [
    ".hidden usher_enter",
    enter_frame!(),
    "sub rsp, {size}",
    "mov [rsp], rdi; mov [rsp + 8], rsi; mov [rsp + 16], rdx",
    "mov [rsp + 24], rcx; mov [rsp + 32], r8; mov [rsp + 40], r9",
    ".irp n, 0,1,2,3,4,5,6,7\n movaps [rsp + 48 + 16*\\n], xmm\\n\n .endr",
    "mov [rsp + {result}], rax; mov [rsp + {real}], r11",
    "mov [rsp + {caller}], rbp; mov [rsp + {name}], r10",
    // Four words cover a seventh parameter, or two of type `long double`.
    "mov qword ptr [rsp + {stack_words}], 4; mov qword ptr [rsp + {has_returned}], 0",
    "movsxd rax, dword ptr [r10 - 4]; add rax, r10",
    "mov rdi, rsp; call rax",
    "cmp qword ptr [rsp + {has_returned}], 0; je 2f",
    "mov rax, [rsp + {result}]; mov rdx, [rsp + {second}]; movaps xmm0, [rsp + 48]",
    ".cfi_remember_state",
    leave_frame!(),
    "ret",
    ".cfi_restore_state",
    "2: mov r10, rsp",
    load_arguments!(),
    leave_frame!(),
    "jmp r11",
],
    size = const size_of::<Call>(),
    real = const offset_of!(Call, real),
    caller = const offset_of!(Call, caller),
    name = const offset_of!(Call, name),
    result = const offset_of!(Call, rax),
    second = const offset_of!(Call, rdx),
    stack_words = const offset_of!(Call, stack_words),
    has_returned = const offset_of!(Call, has_returned),
);

// A `long double` result stays on the x87 stack, which no model touches.
assembly!("usher_forward", [
    ".hidden usher_forward",
    enter_frame!(),
    "push rdi; push rdi; mov r10, rdi",
    "mov rcx, [r10 + {stack_words}]; inc rcx; and rcx, -2; jz 3f",
    "mov rsi, [r10 + {caller}]",
    "2: push qword ptr [rsi + 8 + 8*rcx]; dec rcx; jnz 2b",
    "3:",
    load_arguments!(),
    "call r11",
    "mov r10, [rbp - 8]",
    "mov [r10 + {result}], rax; mov [r10 + {second}], rdx; movaps [r10 + 48], xmm0",
    leave_frame!(),
    "ret",
],
    real = const offset_of!(Call, real),
    caller = const offset_of!(Call, caller),
    result = const offset_of!(Call, rax),
    second = const offset_of!(Call, rdx),
    stack_words = const offset_of!(Call, stack_words),
);
