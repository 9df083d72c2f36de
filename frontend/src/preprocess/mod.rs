//! Source files in, the tokens of one translation unit out (translation phases 3 and 4).
//!
//! Each file is split into tokens once. Macro expansion pushes replacement tokens on a stack, which
//! is read before the file. Afterwards no directive and no macro is left.

mod builtin;
mod clock;
mod comments;
mod condition;
mod conditional;
mod define;
mod directive;
mod expand;
mod include;
mod lex;
pub mod literal;
mod pragma;
mod predefined;
mod print;
mod search;
mod stream;
mod substitute;
mod token;

pub use builtin::{is_known_vendor, without_underscores};
pub use print::print;
pub use search::STANDARD_DIRECTORIES;
pub use stream::{Event, TokenStream};
pub use token::{Interner, Kind, Symbol, Token};

use crate::source::{Extent, Pos, SourceMap};
use crate::{Dependency, Diagnostic, Diagnostics, Edition, Input, Options, Severity};
use rustc_hash::FxHashMap;
use std::rc::Rc;
use stream::Invocation;
use token::sym;

/// SQLite has about one million.
const MAX_TOKENS: usize = 1 << 25;

/// An error after which the rest of the unit has no meaning.
pub type Result<T> = std::result::Result<T, Box<Diagnostic>>;

pub struct Preprocessor<'a> {
    options: &'a Options,
    diagnostics: &'a mut Diagnostics,
    out: TokenStream,
    headers: search::Headers,
    /// The files that are being read, the innermost last.
    files: Vec<include::OpenFile>,
    /// Where the last token that was taken from a file ends.
    read_up_to: Pos,
    macros: define::Macros,
    /// `#pragma push_macro`
    saved_macros: FxHashMap<Symbol, Vec<Option<Rc<define::Macro>>>>,
    expander: expand::Expander,
    /// `__COUNTER__`
    counter: u32,
}

impl<'a> Preprocessor<'a> {
    pub fn new(options: &'a Options, diagnostics: &'a mut Diagnostics) -> Preprocessor<'a> {
        let out = TokenStream {
            tokens: Vec::new(),
            events: Vec::new(),
            invocations: Vec::new(),
            interner: Interner::new(),
            map: SourceMap::default(),
            main_name: "".into(),
        };
        Preprocessor {
            options,
            diagnostics,
            out,
            headers: search::Headers::new(options),
            files: Vec::new(),
            read_up_to: 0,
            macros: define::Macros::default(),
            saved_macros: FxHashMap::default(),
            expander: expand::Expander::default(),
            counter: 0,
        }
    }

    pub fn run(&mut self, input: Input) -> Result<()> {
        self.open_main_file(input)?;
        if !self.options.preprocessed {
            self.define_builtins();
            self.read_preamble()?;
        }
        self.read_file()
    }

    pub fn finish(self) -> (TokenStream, Vec<Dependency>) {
        (self.out, self.headers.dependencies)
    }

    /// Reads the innermost open file to its end, with all that it includes.
    fn read_file(&mut self) -> Result<()> {
        let depth = self.files.len();
        while self.files.len() >= depth {
            let token = self.next_in_file(self.options.keep_comments)?;
            if token.kind == Kind::End {
                self.close_file()?;
            } else if self.macros.is_defined(token.text) && !self.options.preprocessed {
                self.read_invocation(token)?;
            } else {
                self.emit(token)?;
            }
        }
        Ok(())
    }

    fn read_invocation(&mut self, name: Token) -> Result<()> {
        let first = self.out.tokens.len();
        self.expander.start(name);
        while self.has_pending() {
            let token = self.next_unexpanded()?;
            if token.text == sym::PRAGMA_OPERATOR {
                self.pragma_operator(token)?;
            } else if !self.replace(token)? {
                self.emit(token)?;
            }
        }
        let extent = Extent { start: name.pos, end: self.read_up_to };
        self.out.invocations.push(Invocation { tokens: first..self.out.tokens.len(), extent });
        Ok(())
    }

    fn emit(&mut self, mut token: Token) -> Result<()> {
        if self.out.tokens.len() == MAX_TOKENS {
            return self.fail(token, format!("the program has more than {MAX_TOKENS} tokens"));
        }
        token.space |= std::mem::take(&mut self.expander.owed_space);
        self.out.tokens.push(token);
        Ok(())
    }

    fn event(&mut self, event: Event) {
        self.out.events.push((self.out.tokens.len(), event));
    }

    fn is_c23(&self) -> bool {
        self.options.standard.edition >= Edition::C23
    }

    fn show(&self, token: Token) -> String {
        self.out.interner.show(token)
    }

    fn fail<T>(&self, token: Token, message: impl Into<String>) -> Result<T> {
        Err(self.out.error(token, message))
    }

    /// Reports something after which preprocessing can go on.
    fn report(&mut self, severity: Severity, token: Token, message: impl Into<String>) {
        let extent = self.out.origin(token);
        self.diagnostics.push(self.out.diagnostic(severity, extent, token, message));
    }
}
