//! `#pragma` and `_Pragma` (C17 6.10.6, 6.10.9). Those that steer the preprocessor are carried out,
//! and the others go to the output.

use super::{Event, Kind, Preprocessor, Result, Token, lex, literal};
use crate::Severity;
use crate::source::{Pos, Region, displayable};

impl Preprocessor<'_> {
    pub(super) fn pragma_operator(&mut self, operator: Token) -> Result<()> {
        let string = match self.operand(operator, true)?[..] {
            [string] if string.kind == Kind::String => string,
            _ => return self.fail(operator, "_Pragma needs a string literal"),
        };
        let mut body = literal::split(self.out.interner.text(string.text)).1;
        let mut text = Vec::new();
        while let [b'\\', byte @ (b'"' | b'\\'), rest @ ..] | [byte, rest @ ..] = body {
            text.push(*byte);
            body = rest;
        }
        let Ok(mut words) = lex::lex(&text, self.is_c23(), &mut self.out.interner) else {
            return self.fail(string, "unterminated comment");
        };
        for word in &mut words {
            (word.pos, word.expansion) = (operator.pos, operator.expansion);
        }
        self.pragma(self.out.origin(operator).start, &words)
    }

    pub(super) fn pragma(&mut self, pos: Pos, words: &[Token]) -> Result<()> {
        let shown: Vec<String> = words.iter().map(|&word| self.show(word)).collect();
        match shown.iter().map(String::as_str).collect::<Vec<_>>()[..] {
            ["once"] => {
                let header = self.file().header.clone();
                self.headers.include_only_once(&header);
            }
            [action @ ("push_macro" | "pop_macro"), "(", _, ")"] => {
                let name = self.string_bytes(words[2])?;
                let name = self.out.interner.intern(&name);
                let saved = self.saved_macros.entry(name).or_default();
                if action == "push_macro" {
                    saved.push(self.macros.get(name).cloned());
                } else if let Some(definition) = saved.pop() {
                    self.macros.set(name, definition);
                }
            }
            ["GCC" | "clang", "system_header"] => self.become_system_header(),
            ["GCC", level @ ("warning" | "error"), _]
            | ["GCC", level @ ("warning" | "error"), "(", _, ")"] => {
                let string = words[words.len() / 2 + 1];
                let severity =
                    if level == "error" { Severity::Error } else { Severity::Warning("cpp") };
                self.report(severity, string, displayable(&self.string_bytes(string)?));
            }
            ["pack", ..] if !self.options.preprocessed => {
                let expanded = [&words[..1], &self.expand_all(&words[1..])?].concat();
                self.event(Event::Pragma(pos, expanded));
            }
            _ => self.event(Event::Pragma(pos, words.to_vec())),
        }
        Ok(())
    }

    fn become_system_header(&mut self) {
        let start = self.next_line();
        let here = self.out.map.locate(start);
        if here.region.included_from.is_some() {
            let region = Region { start, line: here.line, system: true, ..here.region.clone() };
            self.out.map.add_region(region);
        }
    }
}
