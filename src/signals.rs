//! Cleans up before a signal ends the process.
//!
//! This is the compiler's only `unsafe`: no safe interface tells whether a signal is ignored.

use std::io::Read;
use std::os::fd::IntoRawFd;
use std::sync::atomic::{AtomicI32, Ordering};

static SIGNAL_PIPE: AtomicI32 = AtomicI32::new(-1);

/// A handler may do next to nothing, so it only wakes a thread, which cleans up and then lets the
/// signal end the process.
pub fn watch(clean_up: fn()) {
    extern "C" fn forward(signal: libc::c_int) {
        let byte = signal as u8;
        // SAFETY: `write` is async-signal-safe, and reads the one byte of a live local.
        unsafe { libc::write(SIGNAL_PIPE.load(Ordering::Relaxed), (&raw const byte).cast(), 1) };
    }
    let Ok((mut reader, writer)) = std::io::pipe() else { return };
    SIGNAL_PIPE.store(writer.into_raw_fd(), Ordering::Relaxed);
    let watcher = std::thread::Builder::new().spawn(move || {
        let mut signal = [0];
        if reader.read_exact(&mut signal).is_ok() {
            clean_up();
            // SAFETY: neither call takes a pointer.
            unsafe {
                libc::signal(signal[0].into(), libc::SIG_DFL);
                libc::raise(signal[0].into());
            }
        }
    });
    if watcher.is_err() {
        return;
    }
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM] {
        // SAFETY: `forward` has a handler's signature. What `nohup` ignores stays ignored.
        unsafe {
            if libc::signal(signal, forward as *const () as libc::sighandler_t) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}
