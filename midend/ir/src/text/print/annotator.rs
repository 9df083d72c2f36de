//! How an analysis adds its results to printed TinyC.

use crate::{Block, FuncId, Value};

/// Each list is printed in brackets where Figure 4 of the Usher paper has it, unless it is empty.
/// The parser skips all that an annotator adds.
pub trait Annotator {
    /// Whether to print locations, source files, every `goto` and every attribute. Text without
    /// them is easier to read, but does not give back the same module.
    fn locations(&self) -> bool {
        false
    }

    /// Whether to print this instruction at all.
    fn shows(&self, _function: FuncId, _value: Value) -> bool {
        true
    }

    /// The `b1` in `def foo(q [b1])`.
    fn virtual_parameters(&self, _function: FuncId) -> Vec<String> {
        Vec::new()
    }

    /// The `b3` in `ret x [b3]`.
    fn virtual_outputs(&self, _function: FuncId, _block: Block) -> Vec<String> {
        Vec::new()
    }

    /// The `b2` in `x := foo(a [b2])`.
    fn virtual_arguments(&self, _function: FuncId, _call: Value) -> Vec<String> {
        Vec::new()
    }

    /// The `b3` in `x [b3] := foo(a)`.
    fn virtual_results(&self, _function: FuncId, _call: Value) -> Vec<String> {
        Vec::new()
    }

    /// The `µ(b1)` or `b2 := χ(b1)` after an instruction.
    fn effects(&self, _function: FuncId, _value: Value) -> Vec<String> {
        Vec::new()
    }

    /// Statements such as `b3 := φ(b1, b2)`, which follow the block's own φs.
    fn memory_phis(&self, _function: FuncId, _block: Block) -> Vec<String> {
        Vec::new()
    }

    /// The comment at the end of the `def` line.
    fn function_comment(&self, _function: FuncId) -> Option<String> {
        None
    }

    /// The comment at the end of an instruction's line.
    fn comment(&self, _function: FuncId, _value: Value) -> Option<String> {
        None
    }

    /// The comment at the end of a terminator's line.
    fn terminator_comment(&self, _function: FuncId, _block: Block) -> Option<String> {
        None
    }
}

/// Adds nothing and leaves out nothing.
pub(super) struct Exact;

impl Annotator for Exact {
    fn locations(&self) -> bool {
        true
    }
}
