//! The text of a report. Its first line, its frames and its summary have MemorySanitizer's form.

use super::quote::Quotes;
use super::{BadRead, Finding};
use crate::origin::{Kind, Origin};
use crate::output::{Output, Style, Text};
use crate::places::{self, Place};
use crate::trace::{Caller, Trace};
use crate::{options, sys};
use core::fmt::{self, Display};

const BUG: &str = "MemorySanitizer: use-of-uninitialized-value";

/// `file:line:column`.
pub struct Position(pub Place);

impl Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", stripped(self.0.file()))?;
        match self.0.line() {
            0 => Ok(()),
            line => write!(out, ":{line}:{}", self.0.span().start + 1),
        }
    }
}

/// `(module+offset)`.
pub struct InObject(pub usize);

impl Display for InObject {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Some(object) = places::object_at(self.0) else {
            return write!(out, "(<unknown module>)");
        };
        let mut buffer = [0; 512];
        let path = match object.path {
            [] => sys::executable_path(&mut buffer).to_bytes(),
            path => path,
        };
        write!(out, "({}+{:#x})", stripped(path), self.0 - object.base)
    }
}

fn stripped(path: &[u8]) -> Text<'_> {
    let prefix = options::get().strip_path_prefix;
    let found = (0..path.len()).find(|&start| path[start..].starts_with(prefix));
    Text(found.map_or(path, |start| &path[start + prefix.len()..]))
}

fn place_of(return_address: usize) -> Option<Place> {
    Place::of_call(return_address).filter(|_| options::get().symbolize)
}

pub fn report(out: &mut Output, finding: &Finding, trace: &Trace) {
    out.style(Style::Error);
    write!(out, "=={}==WARNING: {BUG}", sys::process_id());
    out.style(Style::Plain);
    writeln!(out);
    if let Some(read) = &finding.in_libc {
        let code = if read.code == 0 { finding.caller.return_address() } else { read.code };
        writeln!(out, "    #0 {code:#x} in {} {}", read.function, InObject(code));
    }
    frames(out, trace.addresses(), usize::from(finding.in_libc.is_some()));

    let place = place_of(finding.caller.return_address());
    let mut quotes = Quotes::new(out);
    match (place, &finding.in_libc) {
        (Some(place), Some(read)) => quotes.add(place, Style::Error, read),
        (Some(place), None) => quotes.add(place, Style::Error, &Text(place.label())),
        (None, Some(read)) => writeln!(quotes.out, "  {read}\n"),
        (None, None) => {}
    }
    // The remarks say where the value may come from, and an origin knows.
    if finding.origin.record().is_none() {
        for remark in place.iter().flat_map(|place| place.remarks()) {
            quotes.add(remark, Style::Note, &Text(remark.label()));
        }
    }
    quotes.finish();
    history(out, finding.origin);

    if options::get().print_summary {
        writeln!(out, "{}", Summary(finding.caller));
    }
}

pub struct Summary(pub Caller);

impl Display for Summary {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let address = self.0.return_address();
        match place_of(address) {
            Some(at) => write!(out, "SUMMARY: {BUG} {} in {}", Position(at), Text(at.function())),
            None => write!(out, "SUMMARY: {BUG} {}", InObject(address - 1)),
        }
    }
}

impl Display for BadRead {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let BadRead { function, size, undefined, .. } = self;
        let (first, last) = (undefined.start, undefined.end - 1);
        match (size, undefined.len()) {
            (1, _) => write!(out, "`{function}` reads 1 byte, which was never set"),
            (_, 1) => {
                write!(out, "`{function}` reads {size} bytes, and byte {first} was never set")
            }
            _ => write!(
                out,
                "`{function}` reads {size} bytes, and bytes {first} to {last} were never set"
            ),
        }
    }
}

/// Prints frames from `number` on, and an empty line. What called the program is left out.
pub fn frames(out: &mut Output, addresses: &[usize], mut number: usize) {
    let outermost = addresses.iter().rposition(|&address| Place::of_call(address).is_some());
    for &address in &addresses[..outermost.map_or(addresses.len(), |index| index + 1)] {
        // An address inside the call, so that a symbolizer finds the call's line.
        let inside = address.wrapping_sub(1);
        if let Some(place) = place_of(address) {
            for frame in place.frames() {
                let function = Text(frame.function());
                writeln!(out, "    #{number} {inside:#x} in {function} {}", Position(frame));
                number += 1;
            }
            continue;
        }
        write!(out, "    #{number} {inside:#x} ");
        match places::symbol_at(inside) {
            name @ [_, ..] if options::get().symbolize => write!(out, "in {}", Text(name)),
            _ => {}
        }
        writeln!(out, " {}", InObject(inside));
        number += 1;
    }
    writeln!(out);
}

/// The stores that the value went through, the latest first, and then its allocation.
pub fn history(out: &mut Output, mut origin: Origin) {
    while let Some((before, trace)) = origin.unchain() {
        let addresses = trace.record().map_or(&[][..], |(_, words)| words);
        event(out, "stored to memory at", addresses, "stored here");
        origin = before;
    }
    match origin.record() {
        Some((Kind::Variable, &[place])) => variable(out, Place::if_loaded(place), place),
        Some((Kind::Stack, &[address])) => variable(out, Place::of_call(address), address - 1),
        Some((Kind::Allocated, trace)) => {
            event(out, "created by a heap allocation", trace, "allocated here");
        }
        Some((Kind::Freed, trace)) => {
            event(out, "created by a heap deallocation", trace, "freed here")
        }
        Some((Kind::Marked, trace)) => {
            event(out, "created by a call that marked it so", trace, "marked here");
        }
        _ => {}
    }
}

fn heading(out: &mut Output, what: fmt::Arguments) {
    out.style(Style::Note);
    write!(out, "  Uninitialized value was {what}");
    out.style(Style::Plain);
    writeln!(out);
}

fn event(out: &mut Output, what: &str, addresses: &[usize], label: &str) {
    heading(out, format_args!("{what}"));
    frames(out, addresses, 0);
    if let Some(place) = addresses.first().and_then(|&address| place_of(address)) {
        Quotes::one(out, place, &label);
    }
}

/// The span of a variable's place is its name.
fn variable(out: &mut Output, place: Option<Place>, address: usize) {
    let Some(place) = place else {
        return heading(out, format_args!("created in a module that is no longer loaded"));
    };
    let name = Text(place.text().get(place.span()).unwrap_or_default());
    let function = Text(place.function());
    heading(
        out,
        format_args!(
            "created by an allocation of '{name}' in the stack frame of function '{function}'"
        ),
    );
    writeln!(out, "    #0 {address:#x} in {function} {}\n", Position(place));
    let label = if place.label().is_empty() { b"declared here" } else { place.label() };
    Quotes::one(out, place, &Text(label));
}
