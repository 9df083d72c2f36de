//! Preprocessing tokens (C17 6.4). A token's text is interned, so tokens are small and compare fast.

use crate::source::{ExpansionId, Pos, displayable};
use rustc_hash::FxHashMap;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Identifier,
    Number,
    Character,
    String,
    Punctuator,
    /// Its text is that of the punctuator that it stands for.
    Digraph,
    /// `<stdio.h>`
    HeaderName,
    /// A character that starts no token, or a literal with no closing quote.
    Other,
    /// An empty operand of `##` (C17 6.10.3.3).
    Placemarker,
    /// Closes the expansion of the macro that its text names.
    EndOfMacro,
    /// The end of a file, a directive or a macro argument.
    End,
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// White space comes before it.
    pub space: bool,
    pub line_start: bool,
    /// It named a macro inside that macro's own expansion, and is never replaced (C17 6.10.3.4).
    pub painted: bool,
    pub text: Symbol,
    /// Where it is spelled: for a token of a macro's body, in the `#define`.
    pub pos: Pos,
    /// The expansion whose body it came from. An argument's tokens keep their own.
    pub expansion: Option<ExpansionId>,
}

impl Token {
    pub fn new(kind: Kind, text: Symbol, pos: Pos) -> Token {
        Token { kind, space: false, line_start: false, painted: false, text, pos, expansion: None }
    }

    pub fn end(pos: Pos) -> Token {
        Token::new(Kind::End, sym::NOTHING, pos)
    }

    /// Whether this is the one-character punctuator `character`.
    pub fn is(self, character: u8) -> bool {
        self.text == Symbol::ascii(character)
    }

    pub fn starts_directive(self) -> bool {
        self.line_start && self.is(b'#')
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Symbol(u32);

impl Symbol {
    /// The first symbols are the one-character texts.
    pub const fn ascii(character: u8) -> Symbol {
        Symbol(character as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

macro_rules! known_symbols {
    ($($name:ident = $text:literal)*) => {
        /// The texts that the preprocessor looks for.
        pub mod sym {
            #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
            enum Order { $($name),* }
            $(pub const $name: super::Symbol = super::Symbol(128 + Order::$name as u32);)*
        }
        const KNOWN: &[&str] = &[$($text),*];
    };
}

known_symbols! {
    NOTHING = "" PASTE = "##" ELLIPSIS = "..." DEFINED = "defined" VA_ARGS = "__VA_ARGS__"
    VA_OPT = "__VA_OPT__" PRAGMA_OPERATOR = "_Pragma" HAS_INCLUDE = "__has_include"
    HAS_INCLUDE_NEXT = "__has_include_next" IF = "if" IFDEF = "ifdef" IFNDEF = "ifndef"
    ELIF = "elif" ELIFDEF = "elifdef" ELIFNDEF = "elifndef" ELSE = "else" ENDIF = "endif"
    DEFINE = "define" UNDEF = "undef" INCLUDE = "include" INCLUDE_NEXT = "include_next"
    IMPORT = "import" LINE = "line" ERROR = "error" WARNING = "warning" PRAGMA = "pragma"
    IDENT = "ident" SCCS = "sccs"
}

pub struct Interner {
    symbols: FxHashMap<Rc<[u8]>, Symbol>,
    texts: Vec<Rc<[u8]>>,
}

impl Interner {
    pub fn new() -> Interner {
        let texts = (0..128u8).map(|byte| Rc::from([byte]));
        let texts: Vec<Rc<[u8]>> =
            texts.chain(KNOWN.iter().map(|text| text.as_bytes().into())).collect();
        let symbols = texts.iter().cloned().zip((0..).map(Symbol)).collect();
        Interner { symbols, texts }
    }

    pub fn intern(&mut self, text: &[u8]) -> Symbol {
        if let &[byte @ 0..128] = text {
            return Symbol::ascii(byte);
        }
        if let Some(&symbol) = self.symbols.get(text) {
            return symbol;
        }
        let (symbol, text) = (Symbol(self.texts.len() as u32), Rc::<[u8]>::from(text));
        self.texts.push(text.clone());
        self.symbols.insert(text, symbol);
        symbol
    }

    pub fn find(&self, text: &[u8]) -> Option<Symbol> {
        self.symbols.get(text).copied()
    }

    /// How many symbols there are, for tables that they index.
    pub fn count(&self) -> usize {
        self.texts.len()
    }

    pub fn text(&self, symbol: Symbol) -> &[u8] {
        &self.texts[symbol.index()]
    }

    /// The token as the source has it.
    pub fn spelling(&self, token: Token) -> &[u8] {
        match (token.kind, self.text(token.text)) {
            (Kind::Digraph, b"[") => b"<:",
            (Kind::Digraph, b"]") => b":>",
            (Kind::Digraph, b"{") => b"<%",
            (Kind::Digraph, b"}") => b"%>",
            (Kind::Digraph, b"#") => b"%:",
            (Kind::Digraph, _) => b"%:%:",
            (_, text) => text,
        }
    }

    /// The tokens' spellings, with one blank wherever white space parted them.
    pub fn join(&self, tokens: &[Token]) -> Vec<u8> {
        let mut text = Vec::new();
        for &token in tokens {
            if token.space && !text.is_empty() {
                text.push(b' ');
            }
            text.extend_from_slice(self.spelling(token));
        }
        text
    }

    /// A token's spelling for a message.
    pub fn show(&self, token: Token) -> String {
        displayable(self.spelling(token))
    }
}
