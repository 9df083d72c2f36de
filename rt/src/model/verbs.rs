//! The common verbs of the table. Each ignores a pointer that cannot be memory, such as null.

use super::call::Call;
use super::extents::{length, word};
use crate::shadow;

#[inline(never)]
pub fn reads(call: &Call, address: usize, size: usize) {
    call.check(address, size);
}

/// Reads a member of a structure.
#[inline(never)]
pub fn reads_at(call: &Call, address: usize, offset: usize, size: usize) {
    call.check(address + offset, size);
}

#[inline(never)]
pub fn string(call: &Call, text: usize) {
    call.check(text, length(text) + 1);
}

/// Reads an array of strings, up to a null pointer or `most` of them.
pub fn reads_strings(call: &Call, strings: usize, most: usize) {
    for entry in (strings..).step_by(8).take(most) {
        reads(call, entry, 8);
        match word(entry) {
            0 => return,
            text => string(call, text),
        }
    }
}

#[inline(never)]
pub fn define(address: usize, size: usize) {
    shadow::clean_if_shadowed(address, size);
}

/// With a size of 0, it tells the analysis of a write to bytes that were defined already.
#[inline(always)]
pub fn writes(_: &Call, address: usize, size: usize) {
    if size != 0 {
        define(address, size);
    }
}

// They differ from `writes` only in their summaries.
pub use {writes as writes_any, writes as writes_library, writes as writes_pointers};

/// Writes a member of a structure.
pub fn writes_at(_: &Call, address: usize, offset: usize, size: usize) {
    define(address + offset, size);
}

pub fn writes_string(_: &Call, text: usize) {
    define(text, length(text) + 1);
}

/// Stores a pointer into the argument `_of`.
pub fn writes_end(_: &Call, end: usize, _of: usize) {
    define(end, 8);
}

/// Stores a pointer, and `size` bytes where it points.
pub fn writes_allocated(_: &Call, pointer: usize, size: usize) {
    define(pointer, 8);
    define(word(pointer), size);
}

/// The verbs that matter only to the analysis.
macro_rules! no_action {
    ($($verb:ident($($parameter:tt),*)),*) => {
        $(#[inline(always)] pub fn $verb(_: &Call $(, $parameter: usize)*) {})*
    };
}

no_action!(
    escapes(_),
    all_escape(_),
    exports(_),
    returns(_),
    returns_into(_),
    copies(_, _),
    scans(_)
);
no_action!(returns_library(), returns_unknown(), allocates_defined());
