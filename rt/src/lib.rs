//! What runs in a sanitized process. This crate is internal to `usher`.
#![no_std]

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}
