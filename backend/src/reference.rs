//! What a function's code refers to outside itself. Cranelift sees each reference as a numbered
//! name, and the object writer turns it into a relocation.

use crate::stubs::Stub;
use usher_ir::{Symbol, Value};

/// A function or variable that has a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Named {
    Symbol(Symbol),
    /// From libc, libgcc or the side stack.
    Library(&'static str),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Reference {
    /// A direct call, which the linker may send through the procedure linkage table.
    Call(Named),
    /// A call that avoids that table, whose lazy binding changes `%r10` and `%r11`.
    CallThroughGot(Named),
    Stub(Stub),
    /// The call that stands for the function's detour with this index.
    Detour(u32),
    /// An address at a distance that the linker knows.
    Near(Symbol),
    /// An address that is read from the global offset table.
    Got(Named),
    /// The record in the place table for an `Op::Place`.
    Place(Value),
    /// The distance of a thread-local variable from the thread pointer: the initial-exec model.
    ThreadOffset(Symbol),
    /// The argument of `__tls_get_addr` for a thread-local variable: the general-dynamic model.
    ThreadIndex(Symbol),
    ThreadPointer,
    /// `usher_abi::SHADOW_OFFSET`. As a constant, Cranelift would load it anew for each access and
    /// add it apart; as a name it stays in a register and folds into the addressing mode.
    ShadowOffset,
}

impl Reference {
    /// Whether Cranelift is to emit a 32-bit distance, and not a 64-bit immediate.
    pub fn is_relative(self) -> bool {
        !matches!(self, Reference::ThreadPointer | Reference::ShadowOffset)
    }
}
