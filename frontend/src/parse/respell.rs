//! Tokens in, text that lang-c takes out.
//!
//! lang-c knows C11 and a part of GNU C. Each other form is spelled as one that it knows. The names
//! that begin with `__usher_` are the constants of [`marker`](super::marker). To know which form
//! it has before it, this module follows the grammar and the scopes of typedef names, so it is
//! also the one that reports most syntax errors.
//!
//! | source | what the syntax tree has |
//! | --- | --- |
//! | `__int128` | `typeof(__usher_int128)`, beside any `signed` or `unsigned` |
//! | `__int128_t`, `__uint128_t` | the same, the second with `unsigned` |
//! | `__auto_type`, C23's `auto x = 1` | `typeof(__usher_auto)` |
//! | `typeof_unqual(X)` | `typeof(__usher_unqual(sizeof(typeof(X))))` |
//! | `typeof(T)` | `TypeOf::Type`, with an empty attribute list among its specifiers |
//! | `__float128`, `__float80` | `_Float128`, `long double` |
//! | `__thread` | `_Thread_local` |
//! | `&&label` | `__usher_label_address(label)` |
//! | `goto *p;` | the expression statement `__usher_goto(p);` |
//! | `__label__ a;` | nothing: each `a` in its scope has a name of its own |
//! | `a ?: b` | `a ? __usher_omitted : b` |
//! | `__alignof__ expr`, `_Alignof(expr)` | `__usher_alignof(sizeof expr)` |
//! | a type `T` as an argument of a `__builtin_*` | `sizeof(T)`; `va_arg` and `offsetof` have nodes |
//! | `(T){}` | `(T){__usher_empty}`; `= {}` is an empty list |
//! | `__real__ x`, `__imag__ x` | `+(_Complex double) x`, which is reported as unsupported |
//! | `struct A s {…}`, `enum A e {…}`, for attributes `A` | `struct s {…} A`: the attributes right after a body are the type's |
//! | `enum e : T {…}` | `enum e {…} __attribute__((__usher_underlying(sizeof(T))))`; also with no body |
//! | `_Alignas(X)` on a member | `__attribute__((aligned(X)))`, with `_Alignof(X)` for a type; 0 means nothing |
//! | `[[gnu::a(x)]]`, `[[a]]`, `__attribute__((__a__(x)))` | `__attribute__((a(x)))`: names have no outer `__` |
//! | an attribute on a statement or a label | nothing |
//! | a label directly in a block | `label: ;`, and what it labels is the next block item |
//! | `_Static_assert(e)` | `_Static_assert(e, "")` |
//! | `asm("text");` at file scope | `_Static_assert(__usher_asm, "text");` |
//! | `asm volatile inline goto (… : labels)` | `asm (…)`, with no qualifiers and no labels |
//! | implicit `int` | `int`, with a warning; an undeclared K&R parameter stays undeclared |
//! | `f(...)` | `f(void, ...)` |
//! | C23's `bool`, `true`, `nullptr`, `alignas`… | `_Bool`, `(_Bool)1`, `(void *)0`, `_Alignas`… |
//! | `constexpr` | `const __attribute__((__usher_constexpr))` |
//! | `1'000` | `1000` |
//! | `u8'a'` | `(unsigned char)'a'` |
//! | `\e`, an unknown escape, a byte that is not UTF-8 | an octal escape of three digits |
//! | `\u00e9` in a literal | the character; so only simple, octal and hex escapes remain |
//! | a name with `$` or UTF-8, or one that lang-c reserves | an encoded name; [`source_name`](super::source_name) decodes it |
//! | `__extension__`, a stray `;` | nothing |
//!
//! Nested functions and `_BitInt` are reported here. `__builtin_va_list` is a `TypedefName` with no
//! declaration, and `__func__` is an `Identifier`.

mod attribute;
mod declaration;
mod declarator;
mod expression;
mod scope;
mod specifier;
mod statement;

use super::prune::Item;
use super::text::Text;
use super::words::{self, END, NAME, Word};
use super::{names, spell};
use crate::preprocess::{Result, Symbol, TokenStream};
use crate::source::Extent;
use crate::{Diagnostics, Edition, Severity, Standard};
use std::ops::Range;

/// How deep the syntax tree may be. Each `else if` and each operator of a chain is a level.
const MAX_DEPTH: usize = 20_000;

/// Starts a declaration that only tells lang-c of a parameter, and is taken out of the tree.
pub const REPEATED: &str = "__extension__ int";

pub struct Respelled {
    pub text: Text,
    /// The external declarations, in order.
    pub items: Vec<Item>,
}

struct Respeller<'a> {
    stream: &'a TokenStream,
    standard: Standard,
    diagnostics: &'a mut Diagnostics,
    /// The last is an [`END`].
    words: Vec<Word>,
    at: usize,
    text: Text,
    scopes: scope::Scopes,
    /// The external declaration that is being read.
    item: Item,
    depth: usize,
    /// How many type names and struct bodies are open.
    open_types: usize,
    /// How many parameter lists of members are open.
    open_member_parameters: usize,
}

pub fn respell(
    stream: &TokenStream,
    standard: Standard,
    diagnostics: &mut Diagnostics,
) -> Result<Respelled> {
    let mut respeller = Respeller {
        stream,
        standard,
        diagnostics,
        words: words::classify(stream, standard)?,
        at: 0,
        text: Text::default(),
        scopes: scope::Scopes::new(stream),
        item: Item::default(),
        depth: 0,
        open_types: 0,
        open_member_parameters: 0,
    };
    let mut items = Vec::new();
    while respeller.peek() != END {
        let (first_piece, first_token) = (respeller.text.count(), respeller.word().token);
        respeller.external_declaration()?;
        let pieces = first_piece..respeller.text.count();
        let tokens = first_token as usize..respeller.words[respeller.at - 1].token as usize + 1;
        items.push(Item { pieces, tokens, ..std::mem::take(&mut respeller.item) });
    }
    Ok(Respelled { text: respeller.text, items })
}

/// Reading.
impl Respeller<'_> {
    fn word_at(&self, index: usize) -> Word {
        self.words[index.min(self.words.len() - 1)]
    }

    fn word(&self) -> Word {
        self.word_at(self.at)
    }

    fn peek(&self) -> &'static str {
        self.word().class
    }

    fn class_at(&self, index: usize) -> &'static str {
        self.word_at(index).class
    }

    /// The index after the partner of the bracket at `open`.
    fn after_group(&self, open: usize) -> usize {
        self.word_at(open).partner as usize + 1
    }

    fn spelling(&self, word: Word) -> String {
        crate::source::displayable(self.stream.interner.text(word.symbol))
    }

    fn is_c23(&self) -> bool {
        self.standard.edition >= Edition::C23
    }

    /// Reads words that were passed over earlier.
    fn revisit(
        &mut self,
        range: Range<usize>,
        mut read: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let resume = std::mem::replace(&mut self.at, range.start);
        while self.at < range.end {
            read(self)?;
        }
        self.at = resume;
        Ok(())
    }

    fn deepen(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return self
                .fail(format!("operators and statements are nested more than {MAX_DEPTH} deep"));
        }
        Ok(())
    }

    /// Reads a subtree.
    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        self.deepen()?;
        let result = read(self);
        self.depth = depth;
        result
    }

    /// Reads `element (, element)*`.
    fn list(&mut self, mut element: impl FnMut(&mut Self) -> Result<()>) -> Result<()> {
        loop {
            element(self)?;
            if !self.accept(",") {
                return Ok(());
            }
        }
    }
}

/// Writing. Each piece of text stands for one token, which gives it its position.
impl Respeller<'_> {
    /// Writes `text` in place of the next word.
    fn replace(&mut self, text: &str) {
        self.prepend(text);
        self.at += 1;
    }

    /// Writes `text` as a part of the next word.
    fn prepend(&mut self, text: &str) {
        self.text.push(text, self.word().token);
    }

    /// Writes `text` as a part of the last word.
    fn append(&mut self, text: &str) {
        self.text.push(text, self.words[self.at - 1].token);
    }

    /// Copies a keyword or a punctuator.
    fn copy(&mut self) {
        self.replace(self.peek());
    }

    fn accept(&mut self, class: &str) -> bool {
        let found = self.peek() == class;
        if found {
            self.copy();
        }
        found
    }

    fn expect(&mut self, class: &str) -> Result<()> {
        self.require(class).map(|()| self.copy())
    }

    fn skip(&mut self, class: &str) -> Result<()> {
        self.require(class).map(|()| self.at += 1)
    }

    fn name(&mut self) -> Result<Symbol> {
        let (stream, word) = (self.stream, self.word());
        if word.class != NAME {
            return self.expected("an identifier");
        }
        self.replace(&names::encode(stream.interner.text(word.symbol)));
        Ok(word.symbol)
    }

    fn literal(&mut self) -> Result<()> {
        let stream = self.stream;
        match spell::literal(stream.interner.text(self.word().symbol)) {
            Ok(text) => self.replace(&text),
            Err(message) => return self.fail(message),
        }
        Ok(())
    }

    fn strings(&mut self) -> Result<()> {
        if self.peek() != words::STRING {
            return self.expected("a string literal");
        }
        while self.peek() == words::STRING {
            self.literal()?;
        }
        Ok(())
    }
}

/// Diagnostics.
impl Respeller<'_> {
    fn fail<T>(&self, message: impl Into<String>) -> Result<T> {
        Err(self.stream.error(self.stream.tokens[self.word().token as usize], message))
    }

    fn warn(&mut self, name: &'static str, message: String) {
        let (stream, token) = (self.stream, self.stream.tokens[self.word().token as usize]);
        self.diagnostics.push(stream.diagnostic(
            Severity::Warning(name),
            stream.origin(token),
            token,
            message,
        ));
    }

    fn expectation(&self, what: &str) -> String {
        match self.peek() {
            END => format!("expected {what} at the end of the input"),
            words::STRING => format!("expected {what} before a string literal"),
            _ => format!("expected {what} before '{}'", self.spelling(self.word())),
        }
    }

    fn expected<T>(&self, what: &str) -> Result<T> {
        self.fail(self.expectation(what))
    }

    fn require(&self, class: &str) -> Result<()> {
        if self.peek() == class {
            return Ok(());
        }
        let message = self.expectation(&format!("'{class}'"));
        let stream = self.stream;
        let previous = self.words[self.at.saturating_sub(1)].token as usize;
        let [before, after] = [previous, self.word().token as usize]
            .map(|index| stream.extent(index, index, |_, _| true));
        if class != ";" || (before == after && self.peek() != END) {
            return self.fail(message);
        }
        // A missing `;` belongs at the end of what it closes, which may be lines earlier.
        let mut place = stream.map.place(Extent { start: before.end - 1, ..before });
        place.column += 1;
        Err(Box::new(crate::Diagnostic::error(Some(place), message)))
    }
}
