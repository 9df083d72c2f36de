//! The options, from `__msan_default_options` and then from `MSAN_OPTIONS`. They are set before the
//! program starts. A mistake in them gets a warning.

use crate::entry::weak_address;
use crate::output::{self, Destination, Output, Text};
use crate::{mode, raw, report};

trait Value: Sized {
    fn parse(text: &'static [u8]) -> Option<Self>;
}

impl Value for bool {
    fn parse(text: &[u8]) -> Option<bool> {
        match text {
            b"1" | b"true" | b"yes" | b"always" => Some(true),
            b"0" | b"false" | b"no" | b"never" => Some(false),
            _ => None,
        }
    }
}

impl Value for Option<bool> {
    fn parse(text: &'static [u8]) -> Option<Self> {
        if text == b"auto" { Some(None) } else { bool::parse(text).map(Some) }
    }
}

impl Value for usize {
    fn parse(text: &[u8]) -> Option<usize> {
        str::from_utf8(text).ok()?.parse().ok()
    }
}

impl Value for &'static [u8] {
    fn parse(text: &'static [u8]) -> Option<Self> {
        Some(text)
    }
}

macro_rules! options {
    ($(#[doc = $help:literal] $name:ident: $type:ty = $default:expr,)*) => {
        pub struct Options {
            $(#[doc = $help] pub $name: $type,)*
        }

        static mut OPTIONS: Options = Options { $($name: $default,)* };

        const HELP: &str = concat!($("\t", stringify!($name), "\n\t\t-", $help, "\n",)*);

        impl Options {
            /// Whether the value is good, if the name is known.
            fn set(&mut self, name: &[u8], text: &'static [u8]) -> Option<bool> {
                $(if name == stringify!($name).as_bytes() {
                    return Some(Value::parse(text).map(|value| self.$name = value).is_some());
                })*
                None
            }
        }
    };
}

options! {
    /// Stop at the first report. The default is 1, unless built with -fsanitize-recover=memory.
    halt_on_error: Option<bool> = None,
    /// The opposite of halt_on_error.
    keep_going: Option<bool> = None,
    /// The exit status after a report. The default is 1.
    exitcode: usize = 1,
    /// Call abort() after a report, and do not exit.
    abort_on_error: bool = false,
    /// Write to PATH.PID, or to "stdout" or "stderr" (the default).
    log_path: &'static [u8] = b"",
    /// Name functions and quote source lines. With 0, a frame is a module and an offset.
    symbolize: bool = true,
    /// End each report with a SUMMARY line. The default is 1.
    print_summary: bool = true,
    /// Colour reports: always, never or auto (the default).
    color: Option<bool> = None,
    /// Leave this, and all before it, out of file names.
    strip_path_prefix: &'static [u8] = b"",
    /// Memory from malloc is undefined. The default is 1.
    poison_in_malloc: bool = true,
    /// Freed memory is undefined. The default is 1.
    poison_in_free: bool = true,
    /// memcmp uses all its bytes, and not only those up to the first difference.
    strict_memcmp: bool = false,
    /// The most entries in an origin's history, the allocation included; 0 for any. The default is 7.
    origin_history_size: usize = 7,
    /// The most histories that one store adds to; 0 for any. The default is 20000.
    origin_history_per_stack_limit: usize = 20000,
    /// The most frames kept for an origin. The default is 12.
    malloc_context_size: usize = 12,
    /// A file of fun:GLOB, src:GLOB and lib:GLOB lines. A report with such a frame is dropped.
    suppressions: &'static [u8] = b"",
    /// Print this list.
    help: bool = false,
}

pub fn get() -> &'static Options {
    raw::at(&raw const OPTIONS as usize)
}

pub fn load(from_environment: &'static [u8]) {
    let defaults = weak_address!("__msan_default_options");
    if defaults != 0 {
        parse(raw::string(raw::call(defaults, [0; 4])));
    }
    parse(from_environment);
    let options = get();
    output::send_to(Destination::named(options.log_path));
    if options.help {
        write!(Output::open(), "Available flags for MemorySanitizer:\n{HELP}");
    }
    if !options.poison_in_malloc {
        mode::add(mode::CLEAN_MALLOC);
    }
    if !options.poison_in_free {
        mode::add(mode::CLEAN_FREE);
    }
    if let Some(halts) = options.halt_on_error.or(options.keep_going.map(|goes_on| !goes_on)) {
        report::set_halting(halts);
    }
    if !options.suppressions.is_empty() {
        report::suppressions::load(options.suppressions);
    }
}

fn is_separator(byte: u8) -> bool {
    byte == b':' || byte == b',' || byte.is_ascii_whitespace()
}

fn split_before(text: &[u8], ends: impl Fn(u8) -> bool) -> (&[u8], &[u8]) {
    text.split_at(text.iter().position(|&byte| ends(byte)).unwrap_or(text.len()))
}

/// options: (separator* name "=" (value | quote value quote))*
fn parse(mut text: &'static [u8]) {
    loop {
        text = split_before(text, |byte| !is_separator(byte)).1;
        if text.is_empty() {
            return;
        }
        let (name, rest) = split_before(text, |byte| byte == b'=' || is_separator(byte));
        let value;
        (value, text) = match rest {
            [b'=', quote @ (b'"' | b'\''), rest @ ..] => {
                let (value, rest) = split_before(rest, |byte| byte == *quote);
                (value, rest.get(1..).unwrap_or_default())
            }
            [b'=', rest @ ..] => split_before(rest, is_separator),
            _ => (&[][..], rest),
        };
        let outcome = raw::at::<Options>(&raw mut OPTIONS as usize).set(name, value);
        let (name, value) = (Text(name), Text(value));
        match outcome {
            Some(true) => {}
            Some(false) => output::message(format_args!(
                "WARNING: MSAN_OPTIONS: invalid value '{value}' for option '{name}'"
            )),
            None => output::message(format_args!(
                "WARNING: MSAN_OPTIONS: unknown option '{name}'; help=1 lists the known ones"
            )),
        }
    }
}
