//! `-C`: the comments between a file's tokens become events of the stream. Those in a directive,
//! in a skipped group or among a macro's arguments are left out.

use super::lex::{comment_length, written_length};
use super::{Event, Preprocessor};
use crate::source::Pos;

/// What was read last in a file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum After {
    Text,
    /// The rest of its line is still part of it.
    Directive,
    SkippedGroup,
}

impl Preprocessor<'_> {
    /// Keeps the comments in front of the next token, or of the file's end.
    pub(super) fn keep_comments(&mut self) {
        let file = self.file();
        let (header, base, next, mut after) =
            (file.header.clone(), file.base, file.next, file.after);
        let text = &header.source.text;
        let last = next.checked_sub(1).map(|last| header.tokens[last]);
        let mut at = last.map_or(0, |last| {
            last.pos as usize + written_length(last, &text[last.pos as usize..], &self.out.interner)
        });
        let end = header.tokens.get(next).map_or(text.len(), |token| token.pos as usize);
        while at < end {
            let length = comment_length(&text[at..end]);
            match (length, after) {
                (Some(length), After::Text) => {
                    self.event(Event::Comment(base + at as Pos, text[at..at + length].to_vec()));
                }
                (None, After::Directive) if text[at] == b'\n' => after = After::Text,
                _ => {}
            }
            at += length.unwrap_or(1);
        }
    }
}
