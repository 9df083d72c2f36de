//! The parser: TinyC goes in, and a module in SSA form that the verifier accepts comes out.

mod advice;
mod allocation;
mod blocks;
mod cursor;
mod error;
mod expression;
mod fragment;
mod function;
mod lexer;
mod operand;
mod outline;
mod phis;
mod ssa;
mod statement;
mod unit;
mod variables;

pub use error::Error;

use crate::{Definition, FileId, Function, Module, Op, SourceFile, Span, verify};
use cursor::Cursor;
use error::Parsed;
use lexer::Token;
use unit::Unit;

/// `path` is what errors and reports call the text.
pub fn parse(path: &str, text: &str) -> Result<Module, Error> {
    read(path, text, false)
}

/// As [`parse`], for a text that has to run on its own. A fragment gains a `main`.
pub fn parse_program(path: &str, text: &str) -> Result<Module, Error> {
    read(path, text, true)
}

fn read(path: &str, text: &str, needs_main: bool) -> Result<Module, Error> {
    let lines = lexer::split_lines(text);
    read_module(path, &lines, needs_main).map_err(|fault| Error {
        path: path.to_owned(),
        line: fault.line,
        column: fault.column,
        message: fault.message,
        source_line: lines.get(fault.line as usize - 1).copied().unwrap_or_default().to_owned(),
    })
}

fn read_module(path: &str, lines: &[&str], needs_main: bool) -> Parsed<Module> {
    check_version(lines)?;
    let tokens = lexer::tokenize(lines)?;
    let outline = outline::outline(&tokens)?;
    let mut unit = Unit::default();
    outline.directives.iter().try_for_each(|&directive| unit.directive(directive))?;
    unit.own_file = unit.module.files.push(SourceFile { path: path.into(), ..Default::default() });
    outline.items.iter().try_for_each(|&item| unit.announce(item))?;
    let first = outline.statements.iter().find(|token| !token.is(";"));
    let main = Token { text: "main", ..first.copied().unwrap_or(Cursor::new(&tokens).peek()) };
    let has_main = unit.lookup(main).is_ok();
    let is_elided = fragment::says_nothing(&outline.statements);
    if !is_elided {
        if has_main {
            return Err(main.fault("a statement outside any `def`, but `main` is declared too"));
        }
        unit.declare(main)?;
        function::define_main(&mut unit, main, Cursor::new(&outline.statements))?;
    }
    for &item in &outline.items {
        if item.peek().is("def") {
            function::define(&mut unit, item)?;
        } else {
            unit.declaration(item)?;
        }
    }
    if is_elided && !has_main && (first.is_some() || needs_main && !unit.explicit_checks) {
        fragment::define_main(&mut unit, main)?;
    }
    verify::check_symbols(&unit.module).map_err(|error| {
        let entry = error.symbol.and_then(|name| unit.symbols.get(&name));
        entry.map_or(Cursor::new(&tokens).peek(), |entry| entry.1).fault(error.message)
    })?;
    quote_own_lines(&mut unit.module, unit.own_file, lines);
    Ok(unit.module)
}

/// Reads a leading version directive alone, since the rest of a later version's text may not
/// even split into tokens.
fn check_version(lines: &[&str]) -> Parsed {
    let Some(at) = lines.iter().position(|line| line.starts_with("tinyc ")) else { return Ok(()) };
    let tokens = lexer::tokenize(&lines[..=at])?;
    match tokens.get(..3) {
        Some(first) if first[0].is("tinyc") && first[2].is(";") => {
            Unit::default().directive(Cursor::new(first))
        }
        _ => Ok(()),
    }
}

/// Gives the text's own file the lines that spans name. Printed text names none, and so reads
/// back with only the files that it declares.
fn quote_own_lines(module: &mut Module, own_file: FileId, lines: &[&str]) {
    let variables = module.symbols.iter().filter_map(|symbol| match &symbol.definition {
        Definition::Data(data) => data.variable.as_ref().map(|variable| variable.span),
        _ => None,
    });
    let spans = module.functions.iter().flat_map(spans).chain(variables);
    let own = spans.filter(|span| span.file == own_file && span.line != 0);
    let mut numbers: Vec<u32> = own.map(|span| span.line).collect();
    numbers.sort_unstable();
    numbers.dedup();
    if numbers.is_empty() {
        module.files.pop();
    }
    for number in numbers {
        // An empty text has no line for its `main` to stand on.
        let text = lines.get(number as usize - 1).copied().unwrap_or_default();
        module.files[own_file].lines.insert(number, text.into());
    }
}

fn spans(function: &Function) -> impl Iterator<Item = Span> + '_ {
    let locs = function.placed().map(|value| function.insts[value].loc);
    let locs = locs.chain(function.blocks.iter().map(|block| block.loc));
    let locs = locs.chain(function.frames.iter().filter_map(|frame| frame.inlined_at));
    let variables = function.slots.iter().filter_map(|slot| slot.variable.as_ref());
    let notes = function.placed().filter_map(|value| match function.op(value) {
        Op::Call(call) => call.note.as_ref(),
        Op::Place(note) => Some(note),
        _ => None,
    });
    locs.map(|loc| loc.span)
        .chain(variables.map(|variable| variable.span))
        .chain(notes.flat_map(|note| &note.remarks).map(|remark| remark.span))
        .chain([function.span])
}
