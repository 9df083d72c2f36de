//! TinyC, the IR's one text form. `spec/tinyc.md` has its grammar.
//!
//! Printing what was parsed from printed text gives that text again.

mod parse;
mod print;
mod words;

pub use parse::{Error, parse, parse_program};
pub use print::{
    Annotator, Names, print, print_annotated, print_function, print_function_annotated,
};
pub(crate) use words::type_name;

/// The version of the text form that the printer writes, and the newest that the parser reads.
const VERSION: u32 = 1;
