//! Where the runtime's text goes: standard error, or the file that `log_path` names.

use crate::lock::Lock;
use crate::sys::{self, Number};
use crate::{options, raw};
use core::ffi::CStr;
use core::fmt::{self, Display, Write};

/// Bytes that are shown as text, whatever their encoding.
pub struct Text<'a>(pub &'a [u8]);

impl Display for Text<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        self.0.utf8_chunks().try_for_each(|chunk| {
            out.write_str(chunk.valid())?;
            chunk.invalid().iter().try_for_each(|_| out.write_char('?'))
        })
    }
}

/// Small, since a report may be made on a small signal stack.
pub struct Buffer {
    bytes: [u8; 1024],
    length: usize,
}

impl Buffer {
    pub const fn new() -> Buffer {
        Buffer { bytes: [0; 1024], length: 0 }
    }

    fn push(&mut self, bytes: &[u8]) -> Option<()> {
        self.bytes.get_mut(self.length..self.length + bytes.len())?.copy_from_slice(bytes);
        self.length += bytes.len();
        Some(())
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes[..self.length]
    }

    pub fn c_string(&mut self, start: &[u8], suffix: fmt::Arguments) -> Option<&CStr> {
        self.length = 0;
        self.push(start)?;
        write!(self, "{suffix}\0").ok()?;
        CStr::from_bytes_until_nul(&self.bytes).ok()
    }

    fn log_name(&mut self, start: &[u8]) -> Option<&CStr> {
        self.c_string(start, format_args!(".{}", sys::process_id()))
    }
}

impl Write for Buffer {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.push(text.as_bytes()).ok_or(fmt::Error)
    }
}

#[derive(Clone, Copy)]
pub enum Destination {
    File(usize),
    /// The start of a file's name. The process's number follows it.
    Log(&'static [u8]),
}

static DESTINATION: Lock<Destination> = Lock::new(Destination::File(2));

impl Destination {
    /// Keeps a copy of the name.
    pub fn named(name: &[u8]) -> Destination {
        match name {
            b"stdout" => Destination::File(1),
            b"stderr" | b"" => Destination::File(2),
            _ => sys::reserve(name.len()).map_or(Destination::File(2), |copy| {
                raw::slice(copy, name.len()).copy_from_slice(name);
                Destination::Log(raw::slice(copy, name.len()))
            }),
        }
    }
}

pub fn send_to(new: Destination) {
    sys::without_signals(|| DESTINATION.with(|destination| *destination = new));
}

fn destination() -> Destination {
    sys::without_signals(|| DESTINATION.with(|destination| *destination))
}

/// The address of the log's whole name, or 0. It holds until the next call.
pub fn log_path() -> usize {
    static NAME: Lock<Buffer> = Lock::new(Buffer::new());
    let Destination::Log(start) = destination() else { return 0 };
    NAME.with(|name| name.log_name(start).map_or(0, |name| name.as_ptr() as usize))
}

#[derive(Clone, Copy)]
pub enum Style {
    Error,
    Note,
    Plain,
}

/// Flushes itself when it is dropped.
pub struct Output {
    file: usize,
    is_log: bool,
    has_color: bool,
    buffer: Buffer,
}

impl Output {
    /// A log is opened for each message, so the program never sees a descriptor of ours.
    pub fn open() -> Output {
        let (file, is_log) = match destination() {
            Destination::File(file) => (file, false),
            Destination::Log(path) => open_log(path).map_or((2, false), |file| (file, true)),
        };
        let has_color = options::get().color.unwrap_or_else(|| sys::is_terminal(file));
        Output { file, is_log, has_color, buffer: Buffer::new() }
    }

    /// Lets `write!` be used with no result to look at.
    pub fn write_fmt(&mut self, text: fmt::Arguments) {
        let _ = fmt::write(self, text);
    }

    pub fn style(&mut self, style: Style) {
        if self.has_color {
            let code = ["1;31", "1;35", "0"][style as usize];
            write!(self, "\x1b[{code}m");
        }
    }

    fn flush(&mut self) {
        sys::write_all(self.file, self.buffer.bytes());
        self.buffer.length = 0;
    }
}

#[inline(never)]
fn open_log(path: &[u8]) -> Option<usize> {
    const APPEND_OR_CREATE: usize = 0o2002101;
    let mut buffer = Buffer::new();
    let path = buffer.log_name(path)?;
    sys::call(Number::Open, [path.as_ptr() as usize, APPEND_OR_CREATE, 0o660]).ok()
}

impl Write for Output {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for piece in text.as_bytes().chunks(256) {
            while self.buffer.push(piece).is_none() {
                self.flush();
            }
        }
        Ok(())
    }
}

impl Drop for Output {
    fn drop(&mut self) {
        self.flush();
        if self.is_log {
            sys::attempt(Number::Close, [self.file]);
        }
    }
}

pub fn message(text: fmt::Arguments) {
    writeln!(Output::open(), "=={}=={text}", sys::process_id());
}

/// The runtime cannot go on.
pub fn fail(text: fmt::Arguments) -> ! {
    message(format_args!("ERROR: MemorySanitizer: {text}"));
    sys::exit(1)
}
