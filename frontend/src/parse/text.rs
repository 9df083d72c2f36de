//! The text that lang-c reads, and the way back from its offsets to tokens.

use lang_c::span::Span;
use std::ops::Range;

/// Pieces, each with one blank after it.
#[derive(Default)]
pub struct Text {
    pub source: String,
    /// For each piece, its offset in `source` and the index of the token that it stands for.
    pieces: Vec<(u32, u32)>,
}

impl Text {
    pub fn push(&mut self, piece: &str, token: u32) {
        self.pieces.push((self.source.len() as u32, token));
        self.source.push_str(piece);
        self.source.push(' ');
    }

    pub fn count(&self) -> usize {
        self.pieces.len()
    }

    fn offset(&self, piece: usize) -> usize {
        self.pieces.get(piece).map_or(self.source.len(), |&(offset, _)| offset as usize)
    }

    pub fn append(&mut self, other: &Text, pieces: Range<usize>) {
        let (from, to) = (other.offset(pieces.start), self.source.len() as u32);
        self.source.push_str(&other.source[from..other.offset(pieces.end)]);
        let moved = |&(offset, token): &(u32, u32)| (offset - from as u32 + to, token);
        self.pieces.extend(other.pieces[pieces].iter().map(moved));
    }

    /// The first and the last token of a node. lang-c's spans may take in the blanks around it.
    pub fn tokens(&self, span: Span) -> Option<(usize, usize)> {
        if span.is_none() {
            return None;
        }
        let token_before = |offset| {
            let next = self.pieces.partition_point(|&(start, _)| (start as usize) < offset);
            Some(self.pieces[next.checked_sub(1)?].1 as usize)
        };
        let blank = self.source.as_bytes().get(span.start) == Some(&b' ');
        let first = token_before(span.start + usize::from(blank) + 1)?;
        Some((first, token_before(span.end).map_or(first, |last| last.max(first))))
    }
}
