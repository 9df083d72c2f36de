//! Tests of the text form, the verifier and the interpreter.

mod interpreter;
mod notation;
mod parser;
mod properties;
mod verifier;

use usher_ir::Module;
use usher_ir::text::Annotator;

/// One of everything that a module can hold, as the printer writes it but for the padding.
const EVERYTHING: &str = include_str!("everything.tinyc");

/// Prints no locations.
struct Plain;
impl Annotator for Plain {}

fn parse(text: &str) -> Module {
    usher_ir::text::parse("test.tinyc", text).unwrap_or_else(|error| panic!("{error}\n{text}"))
}

fn squeeze(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
