//! A syntax tree in, IR out.

use crate::{Diagnostics, Options, parse::Parsed};
use usher_ir::Module;

pub fn lower_unit(_: &Parsed, _: &Options, _: &mut Diagnostics) -> Module {
    Module::default()
}

pub fn has_builtin(_name: &str) -> bool {
    false
}

pub fn has_attribute(_name: &str) -> bool {
    false
}
