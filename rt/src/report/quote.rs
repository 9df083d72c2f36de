//! Quotes source lines in a report, each with its span underlined and labelled.

use super::render::Position;
use crate::output::{Output, Style, Text};
use crate::places::Place;
use core::fmt::Display;

/// How much of a long line is shown on each side of the span's start.
const CONTEXT: usize = 160;

/// One paragraph of quotations.
pub struct Quotes<'a> {
    pub out: &'a mut Output,
    latest: Option<Place>,
}

impl<'a> Quotes<'a> {
    pub fn new(out: &'a mut Output) -> Self {
        Quotes { out, latest: None }
    }

    pub fn one(out: &'a mut Output, place: Place, label: &dyn Display) {
        let mut quotes = Quotes::new(out);
        quotes.add(place, Style::Note, label);
        quotes.finish();
    }

    pub fn add(&mut self, place: Place, style: Style, label: &dyn Display) {
        let (out, text) = (&mut *self.out, place.text().trim_ascii_end());
        if place.line() == 0 {
            return;
        }
        let before = self.latest.replace(place);
        if text.is_empty() {
            return writeln!(out, "  {}: {label}", Position(place));
        }
        if before.is_some_and(|before| before.file() != place.file()) {
            writeln!(out, "    --> {}", Position(place));
        }
        let start = place.span().start.min(text.len());
        let shown = start.saturating_sub(CONTEXT)..text.len().min(start + CONTEXT);
        writeln!(out, "{:3} | {}", place.line(), Text(&text[shown.clone()]));

        let digits = place.line().ilog10() as usize + 1;
        write!(out, "{:1$} | ", "", digits.max(3));
        for byte in characters(&text[shown.start..start]) {
            write!(out, "{}", if byte == b'\t' { '\t' } else { ' ' });
        }
        out.style(style);
        let width = characters(&text[start..place.span().end.clamp(start, shown.end)]).count();
        let mark = if matches!(style, Style::Error) { '^' } else { '-' };
        (0..width.max(1)).for_each(|_| write!(out, "{mark}"));
        write!(out, " {label}");
        out.style(Style::Plain);
        writeln!(out);
    }

    pub fn finish(self) {
        if self.latest.is_some() {
            writeln!(self.out);
        }
    }
}

/// The first byte of each UTF-8 character.
fn characters(text: &[u8]) -> impl Iterator<Item = u8> {
    text.iter().copied().filter(|byte| byte & 0xc0 != 0x80)
}
