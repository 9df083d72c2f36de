//! Tokens in, the text of `-E` out.
//!
//! Read again, the text gives the same tokens on the same lines of the same files. A token also
//! keeps its column, unless a macro before it on the line changed the length of the text.

use super::lex::would_merge;
use super::{Event, Kind, Token, TokenStream, literal};
use crate::source::Pos;
use usher_ir::Name;

/// A longer gap gets a line marker.
const MAX_BLANK_LINES: u32 = 8;

struct Printer<'a> {
    stream: &'a TokenStream,
    markers: bool,
    text: Vec<u8>,
    /// Where the current line starts in `text`.
    line_start: usize,
    /// What a reader of `text` takes the current line for.
    name: Name,
    line: u32,
    system: bool,
}

pub fn print(stream: &TokenStream, markers: bool) -> Vec<u8> {
    let (text, name) = (Vec::new(), stream.main_name.clone());
    let mut printer =
        Printer { stream, markers, text, line_start: 0, name, line: 1, system: false };
    printer.marker(0, "");
    let mut events = stream.events.iter().peekable();
    for index in 0..stream.tokens.len() {
        while let Some((_, event)) = events.next_if(|(before, _)| *before <= index) {
            printer.event(event);
        }
        printer.token(index);
    }
    events.for_each(|(_, event)| printer.event(event));
    printer.end_line();
    printer.text
}

impl Printer<'_> {
    fn column(&self) -> usize {
        self.text.len() - self.line_start + 1
    }

    fn newline(&mut self) {
        self.text.push(b'\n');
        self.line_start = self.text.len();
        self.line = self.line.wrapping_add(1);
    }

    fn end_line(&mut self) {
        if self.column() > 1 {
            self.newline();
        }
    }

    /// Starts a line that stands for the one at `pos`.
    fn marker(&mut self, pos: Pos, flag: &str) {
        let location = self.stream.map.locate(pos);
        self.end_line();
        if self.markers {
            self.text.extend(format!("# {} ", location.line).bytes());
            self.text.extend(literal::quote(location.region.name.as_bytes()));
            self.text.extend(flag.bytes());
            self.text.extend(if location.region.system { " 3" } else { "" }.bytes());
            self.newline();
        }
        self.name = location.region.name.clone();
        (self.line, self.system) = (location.line, location.region.system);
    }

    /// Goes to the line of `pos`, and returns its column.
    fn move_to(&mut self, pos: Pos) -> usize {
        let location = self.stream.map.locate(pos);
        let same_file = location.region.name == self.name && location.region.system == self.system;
        match location.line.checked_sub(self.line).filter(|_| same_file) {
            Some(0) => {}
            Some(gap @ ..=MAX_BLANK_LINES) if self.markers => (0..gap).for_each(|_| self.newline()),
            _ => self.marker(pos, ""),
        }
        location.column as usize
    }

    fn event(&mut self, event: &Event) {
        match event {
            &Event::Enter { from, start } => {
                self.end_line();
                self.move_to(from);
                self.marker(start, " 1");
            }
            &Event::Leave(back) => self.marker(back, " 2"),
            Event::Pragma(pos, words) => {
                self.directive(
                    *pos,
                    &[b"#pragma ", &self.stream.interner.join(words)[..]].concat(),
                );
            }
            Event::Directive(pos, text) => self.directive(*pos, text),
            Event::Comment(pos, text) => self.comment(*pos, text),
        }
    }

    fn comment(&mut self, pos: Pos, text: &[u8]) {
        let column = self.move_to(pos);
        // Straight after a `/` it would open another kind of comment.
        self.pad_to(column.max(self.column() + usize::from(self.column() > 1)));
        for &byte in text {
            if byte == b'\n' { self.newline() } else { self.text.push(byte) }
        }
        if text.starts_with(b"//") {
            self.newline();
        }
    }

    fn pad_to(&mut self, column: usize) {
        self.text.extend(std::iter::repeat_n(b' ', column.saturating_sub(self.column())));
    }

    fn directive(&mut self, pos: Pos, text: &[u8]) {
        self.end_line();
        self.move_to(pos);
        self.text.extend(text);
        self.newline();
    }

    fn token(&mut self, index: usize) {
        let stream = self.stream;
        let token = stream.tokens[index];
        let invocation = stream.invocation(index);
        let starts_text = invocation.is_none_or(|invocation| invocation.tokens.start == index);
        let mut column = 0;
        // A line splice with no blank around it does not part tokens.
        if self.column() == 1 || (starts_text && token.space) {
            column = self.move_to(invocation.map_or(token.pos, |it| it.extent.start));
        }
        if self.column() == 1 {
            // In the first column a `#` would start a directive.
            column = column.max(1 + usize::from(token.is(b'#')));
        } else if token.space || index == 0 || self.merges(stream.tokens[index - 1], token) {
            column = if self.markers { column } else { 0 }.max(self.column() + 1);
        }
        self.pad_to(column);
        self.text.extend(stream.interner.spelling(token));
    }

    fn merges(&self, left: Token, right: Token) -> bool {
        let neighbours =
            self.stream.spelled_at(left).end == right.pos && left.expansion == right.expansion;
        let [first, second] = [left, right].map(|token| self.stream.interner.spelling(token));
        !neighbours && left.kind != Kind::Other && would_merge(first, second)
    }
}
