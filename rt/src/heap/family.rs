//! `malloc` and its kin, twice over: under their own names for code that we did not compile, and as
//! models for checked code.
//!
//! A program may bring its own allocator. Its functions then replace the first kind, and the models
//! call them and touch no shadow.

use super::{ALIGN, Contents, allocate, out_of_memory};
use crate::entry::{replace, with_caller};
use crate::raw::{self, PAGE};
use crate::trace::Caller;
use crate::{shadow, sys};

macro_rules! family {
    ($($name:literal: fn $function:ident($($arg:ident),*; $caller:ident) $body:block)*) => {$(
        mod $function {
            use super::*;

            #[inline(always)]
            fn body([$($arg,)* ..]: [usize; 3], $caller: Option<Caller>) -> usize $body

            extern "C" fn unchecked(a: usize, b: usize, c: usize) -> usize {
                body([a, b, c], None)
            }

            pub extern "C" fn checked(a: usize, b: usize, c: usize, real: usize, caller: Caller) -> usize {
                if real != unchecked as *const () as usize {
                    return raw::call(real, [a, b, c, 0]);
                }
                body([a, b, c], Some(caller))
            }

            replace! { $name => unchecked, }
            with_caller!(concat!("__usher_model_", $name), "r8", checked, "mov rcx, r11");
        }
    )*};
}

family! {
    "malloc": fn malloc(size; caller) {
        crate::heap::malloc(size, caller)
    }
    "free": fn free(block; caller) {
        crate::heap::free(block, caller);
        0
    }
    "calloc": fn calloc(count, size; _caller) {
        allocate(count.saturating_mul(size), ALIGN, Contents::Zeroed)
    }
    "realloc": fn realloc(block, size; caller) {
        crate::heap::realloc(block, size, caller)
    }
    "memalign": fn memalign(align, size; caller) {
        aligned(align, size, caller)
    }
    "aligned_alloc": fn aligned_alloc(align, size; caller) {
        aligned(align, size, caller)
    }
    "valloc": fn valloc(size; caller) {
        aligned(PAGE, size, caller)
    }
    "pvalloc": fn pvalloc(size; caller) {
        aligned(PAGE, size.checked_next_multiple_of(PAGE).unwrap_or(usize::MAX), caller)
    }
    "posix_memalign": fn posix_memalign(out, align, size; caller) {
        if !align.is_power_of_two() || align < size_of::<usize>() {
            return sys::EINVAL as usize;
        }
        let block = aligned(align, size, caller);
        if block == 0 {
            return sys::ENOMEM as usize;
        }
        raw::write(out, block);
        shadow::clean(out, size_of::<usize>());
        0
    }
}

fn aligned(align: usize, size: usize, caller: Option<Caller>) -> usize {
    let allocate = |align| allocate(size, align, Contents::for_caller(caller));
    align.checked_next_power_of_two().map_or_else(out_of_memory, allocate)
}

replace! { "malloc_usable_size" => usable_size, }

extern "C" fn usable_size(block: usize) -> usize {
    super::usable_size(block)
}

// glibc's own `reallocarray` calls `realloc`, so only checked code needs another.
with_caller!("__usher_model_reallocarray", "r8", reallocarray, "mov rcx, [rip + realloc@GOTPCREL]");

extern "C" fn reallocarray(
    block: usize,
    count: usize,
    size: usize,
    real: usize,
    caller: Caller,
) -> usize {
    realloc::checked(block, count.saturating_mul(size), 0, real, caller)
}
