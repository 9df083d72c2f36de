//! The stack of open files: the main file, what the command line puts before it, and `#include`
//! (C17 6.10.2).

use super::comments::After;
use super::conditional::Conditional;
use super::search::{self, Found, Header};
use super::{Event, Kind, Preprocessor, Result, Token, predefined, sym};
use crate::Input;
use crate::source::Pos;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// gcc's limit.
const MAX_DEPTH: usize = 200;

pub struct OpenFile {
    pub header: Rc<Header>,
    /// The index of the next token.
    pub next: usize,
    pub after: After,
    /// What turns an offset in the file into a position.
    pub base: Pos,
    pub conditionals: Vec<Conditional>,
    next_directory: Option<usize>,
}

struct HeaderName {
    path: PathBuf,
    angled: bool,
    token: Token,
}

impl Preprocessor<'_> {
    pub(super) fn file(&mut self) -> &mut OpenFile {
        self.files.last_mut().expect("tokens are read only while a file is open")
    }

    pub(super) fn open_main_file(&mut self, input: Input) -> Result<()> {
        let header = match input {
            Input::Bytes { name, bytes } => self.tokenize(name, bytes, None)?,
            Input::Path(path) => {
                let (bytes, identity) = search::read(path).map_err(|error| {
                    self.error_near(None, format!("cannot read {}: {error}", path.display()))
                })?;
                self.tokenize(&path.to_string_lossy(), &bytes, Some((path.into(), identity)))?
            }
        };
        self.out.main_name = header.name.clone();
        self.open(Found { header, system: false, next_directory: None }, None)
    }

    /// Reads the predefined macros, `-D`, `-U`, `-imacros` and `-include`, in gcc's order.
    pub(super) fn read_preamble(&mut self) -> Result<()> {
        let options = self.options;
        let texts = [
            ("<built-in>", predefined::macros(options), true),
            ("<command-line>", predefined::command_line(options), false),
        ];
        for (name, text, system) in texts {
            let header = self.tokenize(name, text.as_bytes(), None)?;
            self.read_forced(Found { header, system, next_directory: None })?;
        }
        // Their comments are not the user's.
        self.out.events.retain(|(_, event)| !matches!(event, Event::Comment(..)));
        for path in &options.macro_files {
            let (events, invocations) = (self.out.events.len(), self.out.invocations.len());
            let found = self.find_forced(path)?;
            self.read_forced(found)?;
            self.out.tokens.clear();
            self.out.events.truncate(events);
            self.out.invocations.truncate(invocations);
        }
        if !options.freestanding && !options.no_standard_includes {
            let first = self.headers.first_angled;
            if let Some(found) = self.search(Path::new("stdc-predef.h"), first, None)? {
                self.read_forced(found)?;
            }
        }
        for path in &options.forced_includes {
            let found = self.find_forced(path)?;
            self.read_forced(found)?;
        }
        Ok(())
    }

    fn find_forced(&mut self, path: &Path) -> Result<Found> {
        let found = match self.load(path, None)? {
            Some(header) => Some(Found { header, system: false, next_directory: None }),
            None => self.search(path, 0, None)?,
        };
        found.ok_or_else(|| self.error_near(None, not_found(path)))
    }

    fn read_forced(&mut self, found: Found) -> Result<()> {
        if self.headers.is_only_once(&found.header) {
            return Ok(());
        }
        self.open(found, None)?;
        self.read_file()
    }

    pub(super) fn include(&mut self, directive: Token, operands: &[Token]) -> Result<()> {
        let operands = self.expand_all(operands)?;
        let name = self.header_name(directive, &operands)?;
        let Some(found) = self.find(&name, directive.text == sym::INCLUDE_NEXT)? else {
            if self.options.missing_headers_are_generated {
                self.headers.depend_on(&name.path, name.angled);
                return Ok(());
            }
            return self.fail(name.token, not_found(&name.path));
        };
        let guarded = found.header.guard.is_some_and(|guard| self.macros.is_defined(guard));
        if guarded || self.headers.is_only_once(&found.header) {
            self.depend_on(&found);
            return Ok(());
        }
        if self.files.len() >= MAX_DEPTH {
            return self.fail(name.token, format!("#include is nested more than {MAX_DEPTH} deep"));
        }
        if directive.text == sym::IMPORT {
            self.headers.include_only_once(&found.header);
        }
        // Headers that include the next one twice would otherwise go on for ever.
        self.charge(directive, 256)?;
        self.open(found, Some(directive))
    }

    pub(super) fn has_include(
        &mut self,
        operator: Token,
        operand: &[Token],
        next: bool,
    ) -> Result<bool> {
        let name = self.header_name(operator, operand)?;
        Ok(self.find(&name, next)?.is_some())
    }

    fn header_name(&self, directive: Token, operands: &[Token]) -> Result<HeaderName> {
        let token = *operands.first().unwrap_or(&directive);
        let length = match token.kind {
            Kind::String | Kind::HeaderName => 1,
            _ => operands.iter().position(|token| token.is(b'>')).map_or(0, |close| close + 1),
        };
        match &self.out.interner.join(&operands[..length])[..] {
            [open @ b'"', path @ .., b'"'] | [open @ b'<', path @ .., b'>'] if !path.is_empty() => {
                Ok(HeaderName {
                    path: OsStr::from_bytes(path).into(),
                    angled: *open == b'<',
                    token,
                })
            }
            _ => self.fail(token, "expected \"FILE\" or <FILE>"),
        }
    }

    fn find(&mut self, name: &HeaderName, next: bool) -> Result<Option<Found>> {
        let (at, here) = (Some(name.token), self.next_line());
        let in_system_header = self.out.map.locate(here).region.system;
        let resume = self.file().next_directory.filter(|_| next);
        let mut found = None;
        if name.path.is_absolute() || (!name.angled && resume.is_none()) {
            let includer = self.file().header.file.as_ref().and_then(|(path, _)| path.parent());
            let beside = includer.unwrap_or(Path::new("")).join(&name.path);
            let header = self.load(&beside, at)?;
            found = header.map(|header| Found { header, system: false, next_directory: Some(0) });
        }
        if found.is_none() {
            let first = if name.angled { self.headers.first_angled } else { 0 };
            found = self.search(&name.path, resume.unwrap_or(first), at)?;
        }
        Ok(found.map(|found| Found { system: found.system || in_system_header, ..found }))
    }

    fn depend_on(&mut self, found: &Found) {
        if let Some((path, _)) = &found.header.file {
            self.headers.depend_on(path, found.system);
        }
    }

    fn open(&mut self, found: Found, directive: Option<Token>) -> Result<()> {
        self.depend_on(&found);
        let Found { header, system, next_directory } = found;
        let from = directive.map(|directive| directive.pos);
        let base = self.out.map.include(header.source.clone(), header.name.clone(), system, from);
        let Some(base) = base else {
            return Err(
                self.error_near(directive, "the included files add up to more than 2 GB".into())
            );
        };
        if !self.files.is_empty() {
            self.event(Event::Enter { from: from.unwrap_or(0), start: base });
        }
        self.files.push(OpenFile {
            header,
            next: 0,
            after: After::Text,
            base,
            conditionals: Vec::new(),
            next_directory,
        });
        Ok(())
    }

    pub(super) fn close_file(&mut self) -> Result<()> {
        if let Some(Conditional { directive, .. }) = self.file().conditionals.pop() {
            return self.fail(directive, format!("#{} without #endif", self.show(directive)));
        }
        self.files.pop();
        if !self.files.is_empty() {
            let back = self.next_line();
            self.event(Event::Leave(back));
        }
        Ok(())
    }
}

fn not_found(path: &Path) -> String {
    let name = path.to_string_lossy();
    if name.ends_with("intrin.h") || name == "cpuid.h" {
        return format!(
            "{name}: x86 intrinsics are not supported; turn on the program's portable code"
        );
    }
    format!("{name}: No such file or directory")
}
