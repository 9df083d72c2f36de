//! The models that are called too often to go through a [`Call`](super::call::Call).

use super::extents::{compared, length, strings_compared, through, up_to};
use crate::entry::{self, with_caller};
use crate::report::Reader;
use crate::trace::Caller;
use crate::{raw, shadow};
use core::ffi::CStr;

unsafe extern "C" {
    safe fn __chk_fail() -> !;
}

with_caller!("__usher_model_memcpy", "rcx", entry::copy);
with_caller!("__usher_model_memmove", "rcx", entry::copy);
with_caller!("__usher_model___memcpy_chk", "r8", copy_within_room);
with_caller!("__usher_model___memmove_chk", "r8", copy_within_room);
with_caller!("__usher_model_memset", "rcx", fill);
with_caller!("__usher_model___memset_chk", "r8", fill_within_room);
with_caller!("__usher_model_memcmp", "r8", memcmp, "mov rcx, r11");
with_caller!("__usher_model_bcmp", "r8", memcmp, "mov rcx, r11");
with_caller!("__usher_model___memcmpeq", "r8", memcmp, "mov rcx, r11");
with_caller!("__usher_model_memchr", "r8", memchr, "mov rcx, r11");
with_caller!("__usher_model_strlen", "rdx", strlen, "mov rsi, r11");
with_caller!("__usher_model_strchr", "rcx", strchr, "mov rdx, r11");
with_caller!("__usher_model_strcmp", "rcx", strcmp, "mov rdx, r11");
with_caller!("__usher_model_strncmp", "r8", strncmp, "mov rcx, r11");
with_caller!("__usher_model_strspn", "rcx", strspn, "mov rdx, r11");
with_caller!("__usher_model_strcspn", "rcx", strcspn, "mov rdx, r11");
with_caller!("__usher_model_pthread_mutex_lock", "rdx", lock_mutex, "mov rsi, r11");

fn reader(function: &CStr, code: usize, caller: Caller) -> Reader {
    Reader { function: function.as_ptr() as usize, code, caller }
}

extern "C" fn copy_within_room(
    to: usize,
    from: usize,
    size: usize,
    room: usize,
    caller: Caller,
) -> usize {
    if size > room { __chk_fail() } else { entry::copy(to, from, size, caller) }
}

extern "C" fn fill(to: usize, byte: u8, size: usize) -> usize {
    raw::fill(to, byte, size);
    shadow::clean(to, size);
    to
}

extern "C" fn fill_within_room(to: usize, byte: u8, size: usize, room: usize) -> usize {
    if size > room { __chk_fail() } else { fill(to, byte, size) }
}

extern "C" fn memcmp(a: usize, b: usize, size: usize, real: usize, caller: Caller) -> usize {
    if !shadow::is_clean(a, size) || !shadow::is_clean(b, size) {
        let (reader, size) = (reader(c"memcmp", real, caller), compared(a, b, size));
        reader.check(a, size);
        reader.check(b, size);
    }
    raw::call(real, [a, b, size, 0])
}

extern "C" fn memchr(bytes: usize, byte: usize, size: usize, real: usize, caller: Caller) -> usize {
    let read = through(bytes, byte, size);
    reader(c"memchr", real, caller).check(bytes, read);
    let is_found = read != 0 && raw::read::<u8>(bytes + read - 1) == byte as u8;
    if is_found { bytes + read - 1 } else { 0 }
}

extern "C" fn strlen(text: usize, real: usize, caller: Caller) -> usize {
    let length = raw::call(real, [text, 0, 0, 0]);
    reader(c"strlen", real, caller).check(text, length + 1);
    length
}

extern "C" fn strchr(text: usize, byte: usize, real: usize, caller: Caller) -> usize {
    let found = raw::call(real, [text, byte, 0, 0]);
    reader(c"strchr", real, caller).check(text, up_to(text, found, 1));
    found
}

#[inline(always)]
fn span(reader: Reader, text: usize, set: usize) -> usize {
    reader.check(set, length(set) + 1);
    let size = raw::call(reader.code, [text, set, 0, 0]);
    reader.check(text, size + 1);
    size
}

extern "C" fn strspn(text: usize, set: usize, real: usize, caller: Caller) -> usize {
    span(reader(c"strspn", real, caller), text, set)
}

extern "C" fn strcspn(text: usize, set: usize, real: usize, caller: Caller) -> usize {
    span(reader(c"strcspn", real, caller), text, set)
}

extern "C" fn lock_mutex(mutex: usize, real: usize, caller: Caller) -> usize {
    reader(c"pthread_mutex_lock", real, caller).check(mutex, 4);
    raw::call(real, [mutex, 0, 0, 0])
}

/// libc's result does not tell how far it read, so this does the comparing too.
#[inline(always)]
fn compare_strings(reader: Reader, a: usize, b: usize, most: usize) -> i32 {
    let size = strings_compared(a, b, most);
    reader.check(a, size);
    reader.check(b, size);
    let last = |text| i32::from(raw::read::<u8>(text + size - 1));
    if size == 0 { 0 } else { last(a) - last(b) }
}

extern "C" fn strcmp(a: usize, b: usize, real: usize, caller: Caller) -> i32 {
    compare_strings(reader(c"strcmp", real, caller), a, b, usize::MAX)
}

extern "C" fn strncmp(a: usize, b: usize, most: usize, real: usize, caller: Caller) -> i32 {
    compare_strings(reader(c"strncmp", real, caller), a, b, most)
}
