//! Preprocessing tokens in, the parser's tokens out (translation phase 7).
//!
//! Afterwards each keyword has one spelling, each bracket knows its partner, and the nesting is
//! within what lang-c can read in reasonable time and memory.

use crate::preprocess::{Kind, Result, Symbol, Token, TokenStream};
use crate::{Edition, Standard};

pub const NAME: &str = "<name>";
pub const CONSTANT: &str = "<constant>";
pub const STRING: &str = "<string>";
pub const END: &str = "<end>";

const MAX_NESTING: usize = 1024;
/// lang-c keeps a copy of an expression for each pair of parentheses around it. It may make this
/// many copies of tokens, and `COPIES_PER_TOKEN` more for each token of the program.
const MAX_COPIES: usize = 1 << 23;
const COPIES_PER_TOKEN: usize = 8;

#[derive(Clone, Copy)]
pub struct Word {
    /// The text of a keyword or a punctuator, or else one of this module's constants.
    pub class: &'static str,
    pub symbol: Symbol,
    /// Its index in the token stream.
    pub token: u32,
    /// For an opening bracket, the index of the word that closes it. For any other word, its own.
    pub partner: u32,
}

const KEYWORDS: &str = "auto break case char const continue default do double else enum extern \
    float for goto if int long register return short signed sizeof static struct switch typedef \
    union unsigned void volatile while _Alignas _Alignof _Atomic _BitInt _Bool _Complex _Generic \
    _Noreturn _Static_assert _Thread_local _Float16 _Float32 _Float32x _Float64 _Float64x \
    _Float128 _Decimal32 _Decimal64 _Decimal128 __attribute__ __auto_type __builtin_offsetof \
    __builtin_va_arg __extension__ __float80 __func__ __FUNCTION__ __PRETTY_FUNCTION__ __int128 \
    __int128_t __uint128_t __label__";

const PUNCTUATORS: &str = "[ ] ( ) { } . -> ++ -- & * + - ~ ! / % << >> < > <= >= == != ^ | && || \
    ? : ; ... = *= /= %= += -= <<= >>= &= ^= |= ,";

fn keyword(name: &str, standard: Standard) -> Option<&'static str> {
    let (c99, c23) = (standard.edition >= Edition::C99, standard.edition >= Edition::C23);
    Some(match name {
        "__alignof" | "__alignof__" => "_Alignof",
        "__asm" | "__asm__" => "asm",
        "__attribute" => "__attribute__",
        "__complex" | "__complex__" => "_Complex",
        "__const" | "__const__" => "const",
        "__float128" => "_Float128",
        "__inline" | "__inline__" => "inline",
        "__real" | "__real__" | "__imag" | "__imag__" => "__real__",
        "__restrict" | "__restrict__" => "restrict",
        "__signed" | "__signed__" => "signed",
        "__thread" => "_Thread_local",
        "__typeof" | "__typeof__" => "typeof",
        "__typeof_unqual" | "__typeof_unqual__" => "typeof_unqual",
        "__volatile" | "__volatile__" => "volatile",
        "asm" if standard.gnu => "asm",
        "inline" if standard.gnu || c99 => "inline",
        "restrict" if c99 => "restrict",
        "typeof" if standard.gnu || c23 => "typeof",
        "alignas" if c23 => "_Alignas",
        "alignof" if c23 => "_Alignof",
        "bool" if c23 => "_Bool",
        "constexpr" if c23 => "constexpr",
        "false" if c23 => "false",
        "nullptr" if c23 => "nullptr",
        "static_assert" if c23 => "_Static_assert",
        "thread_local" if c23 => "_Thread_local",
        "true" if c23 => "true",
        "typeof_unqual" if c23 => "typeof_unqual",
        _ => return None,
    })
}

pub fn classify(stream: &TokenStream, standard: Standard) -> Result<Vec<Word>> {
    let fixed: rustc_hash::FxHashSet<&'static str> =
        KEYWORDS.split(' ').chain(PUNCTUATORS.split(' ')).collect();
    let class_of = |token: Token| {
        let text = || str::from_utf8(stream.interner.text(token.text)).unwrap_or_default();
        match token.kind {
            Kind::Number | Kind::Character => Some(CONSTANT),
            Kind::String => Some(STRING),
            Kind::Identifier => {
                fixed.get(text()).copied().or(keyword(text(), standard)).or(Some(NAME))
            }
            _ => fixed.get(text()).copied(),
        }
    };
    let mut classes = vec![None; stream.interner.count()];
    let mut words = Vec::with_capacity(stream.tokens.len() + 1);
    for (index, &token) in stream.tokens.iter().enumerate() {
        let known = &mut classes[token.text.index()];
        *known = known.or_else(|| class_of(token));
        match *known {
            None => return Err(stream.error(token, stray(&stream.interner.show(token)))),
            Some("__extension__") => {}
            Some(class) => {
                words.push(Word {
                    class,
                    symbol: token.text,
                    token: index as u32,
                    partner: words.len() as u32,
                });
            }
        }
    }
    pair_brackets(stream, &mut words)?;
    let token = stream.tokens.len().saturating_sub(1) as u32;
    words.push(Word { class: END, symbol: Symbol::ascii(0), token, partner: words.len() as u32 });
    Ok(words)
}

fn stray(text: &str) -> String {
    match (text.chars().find(|c| matches!(c, '"' | '\'')), text.chars().next()) {
        (Some(quote), _) => format!("missing terminating {quote} character"),
        (_, Some(c)) if !c.is_ascii_graphic() => {
            format!("stray character U+{:04X} in the program", c as u32)
        }
        _ => format!("stray '{text}' in the program"),
    }
}

/// A bracket with no partner is left for the grammar to find, where it has more to say.
fn pair_brackets(stream: &TokenStream, words: &mut [Word]) -> Result<()> {
    let error =
        |word: Word, message: String| stream.error(stream.tokens[word.token as usize], message);
    let budget = MAX_COPIES + COPIES_PER_TOKEN * words.len();
    let mut open: Vec<usize> = Vec::new();
    let (mut parentheses, mut copies) = (0usize, 0);
    for index in 0..words.len() {
        let word = words[index];
        match word.class {
            "(" | "[" | "{" => {
                parentheses += usize::from(word.class != "{");
                open.push(index);
            }
            ")" | "]" | "}" => {
                parentheses = parentheses.saturating_sub(usize::from(word.class != "}"));
                if let Some(partner) = open.pop() {
                    words[partner].partner = index as u32;
                }
            }
            _ => {}
        }
        copies += parentheses;
        if open.len() > MAX_NESTING {
            return Err(error(word, format!("brackets are nested more than {MAX_NESTING} deep")));
        }
        if copies > budget {
            return Err(error(
                word,
                "this expression is too large for its depth of parentheses; split it".into(),
            ));
        }
    }
    Ok(())
}
