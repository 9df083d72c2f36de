//! The file that the `suppressions` option names. A finding is dropped if a line of it matches any
//! frame of the finding's stack.

use super::Finding;
use crate::lock::Lock;
use crate::output::{self, Buffer, Text};
use crate::places::{self, Place};
use crate::sys;
use crate::trace::Trace;

static FILE: Lock<&[u8]> = Lock::new(&[]);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Subject {
    Function,
    Source,
    Library,
}

/// The lines that are neither empty nor comments, with their numbers.
fn lines(file: &[u8]) -> impl Iterator<Item = (usize, &[u8])> {
    let file = file.strip_prefix(b"\xef\xbb\xbf").unwrap_or(file);
    let lines = (1..).zip(file.split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii));
    lines.filter(|(_, line)| !matches!(line, [] | [b'#', ..]))
}

/// rule: ("fun" | "src" | "lib") ":" glob
fn rule(line: &[u8]) -> Option<(Subject, &[u8])> {
    let (kind, glob) = line.split_at_checked(4)?;
    let subject = match kind {
        b"fun:" => Subject::Function,
        b"src:" => Subject::Source,
        b"lib:" => Subject::Library,
        _ => return None,
    };
    (!glob.is_empty()).then_some((subject, glob.trim_ascii()))
}

pub fn load(path: &[u8]) {
    let name = Text(path);
    let Some(file) = Buffer::new().c_string(path, format_args!("")).and_then(sys::read_file) else {
        output::fail(format_args!("cannot read the suppressions file '{name}'"));
    };
    for (number, line) in lines(file).filter(|(_, line)| rule(line).is_none()) {
        output::message(format_args!(
            "WARNING: {name}:{number}: expected fun:GLOB, src:GLOB or lib:GLOB, and found '{}'",
            Text(line)
        ));
    }
    FILE.with(|loaded| *loaded = file);
}

pub fn cover(finding: &Finding, trace: &Trace) -> bool {
    let file = FILE.with(|file| *file);
    let matches = |subject, name: &[u8]| {
        let mut rules = lines(file).filter_map(|(_, line)| rule(line));
        rules.any(|(kind, glob)| kind == subject && is_match_from_any_folder(glob, name))
    };
    let covers_frame = |&address: &usize| {
        let by_name = match Place::of_call(address) {
            Some(place) => place.frames().any(|frame| {
                matches(Subject::Function, frame.function())
                    || matches(Subject::Source, frame.file())
            }),
            None => matches(Subject::Function, places::symbol_at(address - 1)),
        };
        by_name || places::object_at(address).is_some_and(|at| matches(Subject::Library, at.path))
    };
    let covers_libc = |read: &super::BadRead| matches(Subject::Function, read.function.0);
    !file.is_empty()
        && (finding.in_libc.iter().any(covers_libc) || trace.addresses().iter().any(covers_frame))
}

fn is_match_from_any_folder(glob: &[u8], name: &[u8]) -> bool {
    let mut starts = (0..name.len()).filter(|&start| start == 0 || name[start - 1] == b'/');
    starts.any(|start| is_match(glob, &name[start..]))
}

/// `*` stands for any bytes and `?` for one. Only the latest `*` ever has to take more.
fn is_match(mut glob: &[u8], mut name: &[u8]) -> bool {
    let mut retry: Option<(&[u8], &[u8])> = None;
    loop {
        match (glob, name) {
            ([], []) => return true,
            ([b'*', rest @ ..], _) => (glob, retry) = (rest, Some((rest, name))),
            ([wanted, globs @ ..], [byte, names @ ..]) if wanted == byte || *wanted == b'?' => {
                (glob, name) = (globs, names);
            }
            _ => {
                let Some((after_star, [_, shorter @ ..])) = retry else { return false };
                (glob, name, retry) = (after_star, shorter, Some((after_star, shorter)));
            }
        }
    }
}
