//! A lock for short work, which needs nothing from libc and can be held across `fork`.

use crate::sys::{self, Number};
use core::cell::UnsafeCell;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct Lock<T> {
    held: AtomicBool,
    value: UnsafeCell<T>,
}

// Safety: the value is reached only while the lock is held.
unsafe impl<T> Sync for Lock<T> {}

impl<T> Lock<T> {
    pub const fn new(value: T) -> Self {
        Lock { held: AtomicBool::new(false), value: UnsafeCell::new(value) }
    }

    pub fn with<R>(&self, body: impl FnOnce(&mut T) -> R) -> R {
        self.acquire();
        // Safety: the lock is held.
        let result = body(unsafe { &mut *self.value.get() });
        self.release();
        result
    }

    pub fn acquire(&self) {
        while self.held.swap(true, Acquire) {
            let released = (0..64).any(|_| {
                core::hint::spin_loop();
                !self.held.load(Relaxed)
            });
            if !released {
                sys::attempt(Number::Yield, []);
            }
        }
    }

    pub fn release(&self) {
        self.held.store(false, Release);
    }
}
