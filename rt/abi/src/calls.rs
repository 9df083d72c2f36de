//! The runtime's entry points for instrumented code. Every parameter is a 64-bit word.
//!
//! The runtime finds a call's location and note in the place table, by its return address. A call
//! that is marked *preserving* changes no register but the flags.
//!
//! An *origin* is 0 for "unknown", the address of a [`Place`](crate::places::Place) for a variable
//! that never had an address, or a number that the runtime gave out.

/// `(table, flags)`, from a constructor that runs before the module's own. Starts the runtime if
/// that has not happened yet.
pub const REGISTER: &str = "__usher_register";
/// `(table)`, from a destructor that runs after the module's own.
pub const UNREGISTER: &str = "__usher_unregister";

/// The bits of [`REGISTER`]'s `flags`. The process has the union of its modules' flags.
pub mod flags {
    /// Code that we did not compile may write poisoned memory. Undefined bits in memory then hold
    /// a pattern, by which such a write is noticed.
    pub const FOREIGN_WRITES: u64 = 1;
    /// Where undefined values were allocated is tracked.
    pub const ORIGINS: u64 = 2;
    /// So are the stores that they went through.
    pub const STORE_CHAINS: u64 = 4;
    /// By default the program goes on after a report.
    pub const RECOVER: u64 = 8;
}

/// `(origin)`, preserving: a check failed. Returns if the program is to go on.
pub const REPORT: &str = "__usher_report";
/// `(address, size, origin_out)`, preserving: a load found a shadow that is not zero. Cleans the
/// shadow of bytes that unseen code has written, after which the caller reads the shadow again.
/// Unless `origin_out` is null, the origin of what is still undefined is written there.
pub const LOADED: &str = "__usher_loaded";
/// `(address, size, origin)`, preserving: data and a shadow that is not zero were just stored.
/// Puts the pattern in the undefined bits and records the origin.
pub const STORED: &str = "__usher_stored";
/// `(to, from, size)`, preserving: data and a shadow that is not zero were just copied in line.
/// The ranges may overlap. Does for them what [`COPY`] does.
pub const COPIED: &str = "__usher_copied";
/// `(address, size)`, preserving: loads only to check. As [`LOADED`], and then as [`REPORT`] if any
/// bit is still undefined.
pub const CHECK_MEMORY: &str = "__usher_check_memory";

/// `(to, from, size)`: `memmove` of data, shadow and origins.
pub const COPY: &str = "__usher_copy";
/// `(to, byte, size, shadow_byte, origin)`: `memset` of data and shadow.
pub const FILL: &str = "__usher_fill";
/// `(address, size)`: a new stack object is undefined. Its origin is the call's place.
pub const POISON: &str = "__usher_poison";

/// Data, with which code can do what [`POISON`] does for a small object, if it tracks no origins.
pub const PATTERN: &str = "__usher_pattern";

/// The layout of [`PATTERN`].
pub mod pattern {
    /// A byte. If it is not 0, to copy the pattern is not enough, and [`STORED`](super::STORED) has
    /// to be called as well.
    pub const IS_ALTERED: u64 = 0;
    /// The pattern for an address starts `address % PERIOD` bytes after this offset.
    pub const BYTES: u64 = 16;
    /// The alignment of heap blocks, so that `realloc` never has to change what it moves.
    pub const PERIOD: u64 = 16;
    /// How many bytes can be read from there.
    pub const STRETCH: u64 = 1024;
}

/// `(callee, words, count)`: offers the next call of `callee` on this thread an array of words in
/// the caller's frame, through which shadows pass both ways. It is the paper's σg.
pub const SEND: &str = "__usher_send";
/// `(own_address, spare, count) -> words`: takes the offer, if there is one for this function with
/// at least `count` words. If not, as when unseen code calls, zeroes `spare` and returns that.
pub const RECEIVE: &str = "__usher_receive";

/// `(records, size)`: copies of the aggregates among the variadic arguments of the caller's next
/// call. After that call, `(0, 0)` withdraws them.
pub const OFFER_VARIADIC: &str = "__usher_offer_variadic";
/// `(to, size, list)`: `va_arg` has just read this aggregate. It gets the shadow of its copy.
pub const TAKE_VARIADIC: &str = "__usher_take_variadic";

/// One such copy. Its first word starts as 0, and is the runtime's to use.
pub mod variadic_record {
    pub const SIZE: u64 = 8;
    pub const BYTES: u64 = 16;

    pub const fn length(size: u64) -> u64 {
        BYTES + size.next_multiple_of(8)
    }
}
