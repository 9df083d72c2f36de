//! What the analysis knows about the libc functions that the runtime models.

mod summaries;

pub use summaries::{summaries, summary};

/// The model of `name` is called this, followed by `name`, and has the same signature.
pub const WRAPPER_PREFIX: &str = "__usher_libc_";
/// The wrapper is a stub in the caller's own module, and jumps to the runtime's symbol of this name.
pub const MODEL_PREFIX: &str = "__usher_model_";
/// The functions whose models also take the calls of code that we did not compile.
pub const INTERPOSED: [&str; 5] =
    ["longjmp", "_longjmp", "siglongjmp", "__longjmp_chk", "pthread_create"];

/// All that a function does to the memory that the program can see.
#[derive(Clone, Copy, Debug)]
pub struct Summary {
    pub name: &'static str,
    /// Whether the runtime has a wrapper. A function that touches no shadow needs none.
    pub wrapped: bool,
    pub effects: &'static [Effect],
}

/// Some arguments, by position from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Args {
    One(u8),
    /// This one and all after it.
    From(u8),
}

/// An effect may touch any part of the object that an argument points into, and may not happen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The wrapper looks at the shadow of bytes there.
    Reads(Args),
    /// Defined bytes that hold no pointer are written there.
    Writes(Args),
    /// Defined bytes that may hold this kind of pointer are written there.
    WritesPointer(Args, Pointer),
    /// Bytes move with their shadows.
    Copies { to: u8, from: u8 },
    /// Bytes there become undefined.
    Undefines(Args),
    /// Anything else. What the argument points to, and all that can be reached from that, may be
    /// read, written, kept, called or given back, now or later and on any thread.
    Escapes(Args),
    /// The bytes there leave the program, and pointers among them may come back.
    Exports(Args),
    /// The arguments after this `printf` format are read, and written if it has `%n`.
    Prints { format: u8 },
    /// The result may be this kind of pointer. With no such effect, it is none.
    Returns(Pointer),
    /// The result is a new heap object. It starts with the bytes of `like`, if that is given.
    Allocates { defined: bool, like: Option<u8> },
    /// The argument's object ends, and its bytes become undefined.
    Frees(u8),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pointer {
    /// The argument itself.
    Argument(u8),
    /// Somewhere in the argument's object.
    Into(u8),
    /// libc's own memory, such as a `FILE` or `errno`, which holds no pointer to the program's.
    Library,
    /// Anything that has escaped, or that unknown code owns.
    Unknown,
}

/// Whether this is one of libc's variables, through which a program can find no function.
pub fn is_variable(name: &str) -> bool {
    let names = "stdin stdout stderr environ __environ optarg optind opterr optopt signgam \
        timezone daylight tzname in6addr_any in6addr_loopback program_invocation_name \
        program_invocation_short_name";
    names.split(' ').any(|known| known == name)
}

/// Whether a function that is imported under this name can write memory that no model defines.
/// A few have a model that knows only some of their requests.
pub fn may_write_unseen(name: &str) -> bool {
    summary(name).is_none() || matches!(name, "ioctl" | "prctl" | "syscall")
}
