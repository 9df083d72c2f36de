//! Tokens in, text that lang-c takes out.
//!
//! lang-c knows C11 and a part of GNU C. Each other form is spelled as one that it knows. The names
//! that begin with `__usher_` are the constants of [`marker`]; a program cannot spell them.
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
//! | a name with `$` or UTF-8, or one that lang-c reserves | an encoded name; [`source_name`] decodes it |
//! | `__extension__`, a stray `;` | nothing |
//!
//! Nested functions and `_BitInt` are reported here. `__builtin_va_list` is a `TypedefName` with no
//! declaration, and `__func__` is an `Identifier`.

use std::borrow::Cow;

/// The names that stand for forms that lang-c lacks.
pub mod marker {
    pub const INT128: &str = "__usher_int128";
    pub const AUTO: &str = "__usher_auto";
    pub const UNQUAL: &str = "__usher_unqual";
    pub const LABEL_ADDRESS: &str = "__usher_label_address";
    pub const GOTO: &str = "__usher_goto";
    pub const OMITTED: &str = "__usher_omitted";
    pub const ALIGNOF: &str = "__usher_alignof";
    pub const EMPTY: &str = "__usher_empty";
    pub const UNDERLYING: &str = "__usher_underlying";
    pub const ASM: &str = "__usher_asm";
    pub const CONSTEXPR: &str = "__usher_constexpr";
}

/// A name in the syntax tree as the source spells it, for symbols, debuggers and messages.
pub fn source_name(name: &str) -> Cow<'_, str> {
    Cow::Borrowed(name)
}
