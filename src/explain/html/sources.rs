//! The source lines that the page shows. A module has only those with code on them, so the rest come
//! from the file, if that still agrees with the module.

use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};
use usher_ir::{FileId, Function, Module, Name, SourceFile, Span};

/// Inlined lines that are further apart than this are shown as separate passages.
const WIDEST_GAP: u32 = 3;
/// The same for a function's own lines, between which there may be comments and removed code.
const WIDEST_OWN_GAP: u32 = 80;
/// So many lines after a passage are given too, since they may hold its closing braces.
const LINES_AFTER: u32 = 3;

#[derive(Clone, Copy, Serialize)]
pub struct Lines {
    file: FileId,
    first: u32,
    last: u32,
}

impl Lines {
    pub fn contains(&self, file: FileId, line: u32) -> bool {
        file == self.file && (self.first..=self.last).contains(&line)
    }
}

#[derive(Serialize)]
pub struct File<'a> {
    path: &'a str,
    lines: BTreeMap<u32, String>,
}

/// The passages that a function's code comes from: its own, and then those that were inlined.
pub fn ranges(body: &Function) -> Vec<Lines> {
    let locs = body.placed().map(|inst| body.insts[inst].loc);
    let locs = locs.chain(body.blocks.iter().map(|block| block.loc)).chain([body.span.into()]);
    let locs = locs.chain(body.frames.iter().filter_map(|frame| frame.inlined_at));
    let (own, inlined): (Vec<_>, Vec<_>) =
        locs.filter(|loc| loc.span.line > 0).partition(|loc| loc.frame.index() == 0);
    let mut ranges = passages(own.iter().map(|loc| loc.span), WIDEST_OWN_GAP);
    let is_new = |span: &Span| !ranges.iter().any(|it| it.contains(span.file, span.line));
    ranges.extend(passages(inlined.iter().map(|loc| loc.span).filter(is_new), WIDEST_GAP));
    ranges
}

/// The functions that were inlined into this one, each with its first line that has code there.
pub fn inlined(body: &Function) -> Vec<(&Name, (FileId, u32))> {
    let mut firsts = BTreeMap::new();
    let locs = body.placed().map(|inst| body.insts[inst].loc);
    for loc in locs.filter(|loc| loc.frame.index() > 0 && loc.span.line > 0) {
        let line = (loc.span.file, loc.span.line);
        let first = firsts.entry(&body.frames[loc.frame].function).or_insert(line);
        *first = line.min(*first);
    }
    firsts.into_iter().collect()
}

fn passages(spans: impl Iterator<Item = Span>, widest_gap: u32) -> Vec<Lines> {
    let mut passages: Vec<Lines> = Vec::new();
    for (file, line) in spans.map(|span| (span.file, span.line)).collect::<BTreeSet<_>>() {
        match passages.last_mut() {
            Some(open) if open.file == file && line - open.last <= widest_gap => open.last = line,
            _ => passages.push(Lines { file, first: line, last: line }),
        }
    }
    passages
}

/// Each of the module's files, with the lines that the `ranges` name.
pub fn files<'a, 'r>(module: &'a Module, ranges: impl Iterator<Item = &'r Lines>) -> Vec<File<'a>> {
    let mut wanted = vec![BTreeSet::new(); module.files.len()];
    for range in ranges {
        if let Some(lines) = wanted.get_mut(range.file.index()) {
            lines.extend(range.first..=range.last.saturating_add(LINES_AFTER));
        }
    }
    let file = |(source, wanted): (&'a SourceFile, BTreeSet<u32>)| {
        let on_disk = if wanted.is_empty() { Vec::new() } else { read(source) };
        let text = |line: u32| match on_disk.get(line as usize - 1) {
            Some(text) => Some((line, text.clone())),
            None => Some((line, source.lines.get(&line)?.to_string())),
        };
        File { path: &source.path, lines: wanted.into_iter().filter_map(text).collect() }
    };
    module.files.iter().zip(wanted).map(file).collect()
}

/// Empty unless the path names the very text that was compiled: `#line` can name any file.
fn read(source: &SourceFile) -> Vec<String> {
    let path = std::path::Path::new(&*source.path);
    let bytes = path.is_file().then(|| std::fs::read(path).ok()).flatten().unwrap_or_default();
    let lines: Vec<String> = String::from_utf8_lossy(&bytes).lines().map(String::from).collect();
    let letters = |text: &str| text.bytes().filter(u8::is_ascii_alphanumeric).collect::<Vec<_>>();
    let agrees = |(&number, known): (&u32, &Name)| {
        let line = (number as usize).checked_sub(1).and_then(|index| lines.get(index));
        line.is_some_and(|line| letters(line) == letters(known))
    };
    if !source.lines.is_empty() && source.lines.iter().all(agrees) { lines } else { Vec::new() }
}
