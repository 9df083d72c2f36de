//! Reads the table as summaries, and indexes them by name while this crate is compiled. The runtime
//! reads the same files as wrappers, so the two cannot drift apart.

use super::{Args, Effect, Pointer, Summary};

/// The effect of one clause. A verb that is not listed follows pointers in a structure or keeps
/// them, so its first argument escapes.
macro_rules! effect {
    (reads($at:ident $($rest:tt)*)) => {
        Effect::Reads(one!($at))
    };
    (reads_at($at:ident $($rest:tt)*)) => {
        Effect::Reads(one!($at))
    };
    (string($at:ident)) => {
        Effect::Reads(one!($at))
    };
    (reads_address($at:ident $($rest:tt)*)) => {
        Effect::Reads(one!($at))
    };
    (reads_polls($at:ident $($rest:tt)*)) => {
        Effect::Reads(one!($at))
    };
    (writes($at:ident $($rest:tt)*)) => {
        Effect::Writes(one!($at))
    };
    (writes_at($at:ident $($rest:tt)*)) => {
        Effect::Writes(one!($at))
    };
    (writes_string($at:ident)) => {
        Effect::Writes(one!($at))
    };
    (writes_any($at:ident $($rest:tt)*)) => {
        Effect::Writes(Args::From(0))
    };
    (writes_polls($at:ident $($rest:tt)*)) => {
        Effect::Writes(one!($at))
    };
    (writes_formatted($at:ident $($rest:tt)*)) => {
        Effect::Writes(one!($at))
    };
    (writes_pointers($at:ident $($rest:tt)*)) => {
        Effect::WritesPointer(one!($at), Pointer::Unknown)
    };
    (writes_library($at:ident $($rest:tt)*)) => {
        Effect::WritesPointer(one!($at), Pointer::Library)
    };
    (writes_end($at:ident, $of:ident)) => {
        Effect::WritesPointer(one!($at), Pointer::Into(Arg::$of as u8))
    };
    (copies($to:ident, $from:ident $($rest:tt)*)) => {
        Effect::Copies { to: Arg::$to as u8, from: Arg::$from as u8 }
    };
    (undefines($at:ident)) => {
        Effect::Undefines(one!($at))
    };
    (exports($at:ident)) => {
        Effect::Exports(one!($at))
    };
    (prints($format:ident $($rest:tt)*)) => {
        Effect::Prints { format: Arg::$format as u8 }
    };
    (scans($format:ident $($rest:tt)*)) => {
        Effect::WritesPointer(Args::From(Arg::$format as u8 + 1), Pointer::Unknown)
    };
    (all_escape($at:ident)) => {
        Effect::Escapes(Args::From(Arg::$at as u8))
    };
    (returns($at:ident)) => {
        Effect::Returns(Pointer::Argument(Arg::$at as u8))
    };
    (returns_into($at:ident)) => {
        Effect::Returns(Pointer::Into(Arg::$at as u8))
    };
    (returns_library()) => {
        Effect::Returns(Pointer::Library)
    };
    (returns_unknown()) => {
        Effect::Returns(Pointer::Unknown)
    };
    (allocates()) => {
        Effect::Allocates { defined: false, like: None }
    };
    (allocates_defined()) => {
        Effect::Allocates { defined: true, like: None }
    };
    (allocates_like($old:ident)) => {
        Effect::Allocates { defined: false, like: Some(Arg::$old as u8) }
    };
    (frees($at:ident)) => {
        Effect::Frees(Arg::$at as u8)
    };
    ($verb:ident($at:ident $($rest:tt)*)) => {
        Effect::Escapes(one!($at))
    };
}

macro_rules! one {
    ($at:ident) => {
        Args::One(Arg::$at as u8)
    };
}

macro_rules! entry {
    ($wrapped:literal, $($name:ident)+, ($($arg:ident)*), $($verb:ident $operands:tt)*) => {{
        #[allow(non_camel_case_types, dead_code)]
        enum Arg { $($arg),* }
        Entry { names: &[$(stringify!($name)),+], wrapped: $wrapped, effects: &[$(effect!($verb $operands)),*] }
    }};
}

/// `table/mod.rs` gives the syntax.
macro_rules! table {
    (
        $(modelled {$(
            $($name:ident)|+ ($($arg:ident),*) $({ $($verb:ident $operands:tt),* })? $(by $body:ident)?
            $(-> $result:ident $(if $condition:expr)? => { $($later:ident $later_operands:tt),* })?;
        )*})?
        $(direct {$($($direct:ident)|+ ($($direct_arg:ident),*) { $($direct_verb:ident $direct_operands:tt),* };)*})?
        $(unwrapped {$($($real:ident)|+ ($($real_arg:ident),*) { $($real_verb:ident $real_operands:tt),* };)*})?
        $(plain { $($plain:ident)+ })?
    ) => {
        use crate::libc::summaries::*;

        pub const ENTRIES: &[Entry] = &[
            $($(entry!(true, $($name)+, ($($arg)*), $($($verb $operands)*)? $($($later $later_operands)*)?),)*)?
            $($(entry!(true, $($direct)+, ($($direct_arg)*), $($direct_verb $direct_operands)*),)*)?
            $($(entry!(false, $($real)+, ($($real_arg)*), $($real_verb $real_operands)*),)*)?
            $(entry!(false, $($plain)+, (),),)?
        ];
    };
}

macro_rules! topics {
    ($($topic:ident),*) => {
        pub const TOPICS: &[&[super::Entry]] = &[$($topic::ENTRIES),*];
    };
}

#[path = "table/mod.rs"]
mod table;

/// Functions that differ only in name.
pub(super) struct Entry {
    names: &'static [&'static str],
    wrapped: bool,
    effects: &'static [Effect],
}

const SLOTS: usize = 4096;

/// A hash table with linear probing.
static INDEX: [Option<Summary>; SLOTS] = {
    let mut index = [None; SLOTS];
    let mut topics = table::TOPICS;
    while let [topic, other_topics @ ..] = topics {
        let mut entries = *topic;
        while let [Entry { names, wrapped, effects }, other_entries @ ..] = entries {
            let mut names = *names;
            while let [name, other_names @ ..] = names {
                let mut slot = first_slot(name);
                while index[slot].is_some() {
                    slot = (slot + 1) % SLOTS;
                }
                index[slot] = Some(Summary { name, wrapped: *wrapped, effects });
                names = other_names;
            }
            entries = other_entries;
        }
        topics = other_topics;
    }
    index
};

const fn first_slot(name: &str) -> usize {
    let (mut hash, mut bytes) = (0u32, name.as_bytes());
    while let [byte, rest @ ..] = bytes {
        (hash, bytes) = ((hash ^ *byte as u32).wrapping_mul(0x0100_0193), rest);
    }
    (hash ^ hash >> 16) as usize % SLOTS
}

pub fn summary(name: &str) -> Option<&'static Summary> {
    let slots = (first_slot(name)..).map_while(|slot| INDEX[slot % SLOTS].as_ref());
    slots.into_iter().find(|summary| summary.name == name)
}

pub fn summaries() -> impl Iterator<Item = &'static Summary> {
    INDEX.iter().flatten()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_name_is_listed_once() {
        for listed in summaries() {
            assert!(core::ptr::eq(listed, summary(listed.name).unwrap()), "{}", listed.name);
        }
        assert!(summary("compress").is_none());
    }

    #[test]
    fn clauses_name_arguments_by_position() {
        let effects = summary("strtol").unwrap().effects;
        assert!(effects.contains(&Effect::Reads(Args::One(0))));
        assert!(effects.contains(&Effect::WritesPointer(Args::One(1), Pointer::Into(0))));
        let effects = summary("__snprintf_chk").unwrap().effects;
        assert!(effects.contains(&Effect::Prints { format: 4 }));
    }

    #[test]
    fn only_a_wrapper_can_define_bytes() {
        let is_ours = |name: &str| name.starts_with("__msan_") || name.starts_with("__sanitizer_");
        for listed in summaries().filter(|listed| !listed.wrapped && !is_ours(listed.name)) {
            let writes = |effect| matches!(effect, Effect::Writes(_) | Effect::WritesPointer(..));
            assert!(!listed.effects.iter().copied().any(writes), "{}", listed.name);
        }
    }
}
