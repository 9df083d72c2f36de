//! Reading a file's tokens, and carrying out the directives among them (C17 6.10).

use super::comments::After;
use super::{Event, Kind, Preprocessor, Result, Token, literal, sym};
use crate::Severity;
use crate::source::{Pos, Region, displayable};

impl Preprocessor<'_> {
    /// The next token of the innermost file that is in no directive and no skipped group.
    pub(super) fn next_in_file(&mut self, keep_comments: bool) -> Result<Token> {
        loop {
            if keep_comments {
                self.keep_comments();
            }
            let Some(token) = self.peek_in_file() else { return Ok(Token::end(self.read_up_to)) };
            self.file().next += 1;
            // In a `.i` file an indented `#` came out of a macro.
            let is_directive = token.starts_directive()
                && !(self.options.preprocessed && self.out.map.locate(token.pos).column > 1);
            self.file().after = if is_directive { After::Directive } else { After::Text };
            if !is_directive {
                self.read_up_to = self.out.spelled_at(token).end;
                return Ok(token);
            }
            let line = self.rest_of_line();
            if let [name, operands @ ..] = &line[..] {
                self.expander.reset_budget();
                self.directive(*name, operands, &line)?;
            }
        }
    }

    pub(super) fn peek_in_file(&mut self) -> Option<Token> {
        let file = self.file();
        let token = file.header.tokens.get(file.next)?;
        Some(Token { pos: file.base + token.pos, ..*token })
    }

    fn rest_of_line(&mut self) -> Vec<Token> {
        let file = self.file();
        let rest = &file.header.tokens[file.next..];
        let length = rest.iter().position(|token| token.line_start).unwrap_or(rest.len());
        file.next += length;
        rest[..length].iter().map(|token| Token { pos: file.base + token.pos, ..*token }).collect()
    }

    /// Where the line after the one that was just read starts.
    pub(super) fn next_line(&mut self) -> Pos {
        let file = self.file();
        let last = file.next.checked_sub(1).map_or(0, |last| file.header.tokens[last].pos);
        let rest = &file.header.source.text[last as usize..];
        let newline = rest.iter().position(|&byte| byte == b'\n').filter(|_| file.next > 0);
        file.base + last + newline.map_or(0, |at| at as Pos + 1)
    }

    fn directive(&mut self, name: Token, operands: &[Token], line: &[Token]) -> Result<()> {
        match name.text {
            sym::DEFINE => {
                let definition = self.define(name, operands)?;
                if self.options.keep_defines {
                    self.event(Event::Directive(
                        name.pos,
                        definition.directive(&self.out.interner),
                    ));
                }
            }
            sym::UNDEF => {
                self.macros.set(self.macro_name(name, operands)?.text, None);
                if self.options.keep_defines {
                    self.event(Event::Directive(name.pos, self.directive_text(line)));
                }
            }
            sym::IF | sym::IFDEF | sym::IFNDEF => self.open_conditional(name, operands)?,
            sym::ELIF | sym::ELIFDEF | sym::ELIFNDEF | sym::ELSE => {
                self.next_group(name, operands)?
            }
            sym::ENDIF => _ = self.pop_conditional(name)?,
            sym::INCLUDE | sym::INCLUDE_NEXT | sym::IMPORT => self.include(name, operands)?,
            sym::LINE => {
                let operands = self.expand_all(operands)?;
                self.renumber(name, &operands, false)?;
            }
            sym::ERROR | sym::WARNING => {
                let severity = if name.text == sym::ERROR {
                    Severity::Error
                } else {
                    Severity::Warning("cpp")
                };
                self.report(severity, name, displayable(&self.directive_text(line)));
            }
            sym::PRAGMA => self.pragma(name.pos, operands)?,
            // These only put a comment in the object file.
            sym::IDENT | sym::SCCS => {}
            _ if name.kind == Kind::Number => self.renumber(name, line, true)?,
            _ => {
                return self
                    .fail(name, format!("invalid preprocessing directive #{}", self.show(name)));
            }
        }
        Ok(())
    }

    fn directive_text(&self, line: &[Token]) -> Vec<u8> {
        [b"#", &self.out.interner.join(line)[..]].concat()
    }

    /// `#line 12 "name"`, or the marker `# 12 "name" flags` that `-E` writes.
    fn renumber(&mut self, directive: Token, operands: &[Token], marker: bool) -> Result<()> {
        let number = operands.first().filter(|number| number.kind == Kind::Number);
        let Some(line) = number.and_then(|&number| self.show(number).parse().ok()) else {
            return self.fail(*operands.first().unwrap_or(&directive), "expected a line number");
        };
        let start = self.next_line();
        let mut region = Region { start, line, ..self.out.map.locate(start).region.clone() };
        if let [_, name, flags @ ..] = operands {
            region.name = displayable(&self.string_bytes(*name)?).into();
            let has = |flag| marker && flags.iter().any(|token| token.is(flag));
            if marker {
                region.system = has(b'3');
            }
            if has(b'1') {
                region.included_from = Some(directive.pos);
            } else if has(b'2') {
                let includer = region.included_from.map(|pos| self.out.map.locate(pos).region);
                region.included_from = includer.and_then(|outer| outer.included_from);
            }
        }
        if self.options.preprocessed && self.out.map.locate(directive.pos).region.start == 0 {
            self.out.main_name = region.name.clone();
        }
        self.out.map.add_region(region);
        Ok(())
    }

    /// The value of a string literal.
    pub(super) fn string_bytes(&self, token: Token) -> Result<Vec<u8>> {
        if token.kind != Kind::String {
            return self.fail(token, "expected a string literal");
        }
        let units = literal::units(literal::split(self.out.interner.text(token.text)).1);
        units.map(|units| literal::bytes(&units)).or_else(|message| self.fail(token, message))
    }
}
