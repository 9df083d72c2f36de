//! C source in, IR out. This crate is internal to `usher`.
//!
//! `source` reads files, `preprocess` turns them into tokens, `parse` turns those into a syntax
//! tree, `check` gives that its types, and `lower` writes the IR.

mod check;
mod diagnostic;
mod lower;
mod options;
mod parse;
mod preprocess;
mod source;
mod tree;
mod types;

pub use diagnostic::{Diagnostic, Diagnostics, Place, Severity};
pub use options::{Edition, MacroOption, Options, Standard, WarningOptions};
pub use preprocess::STANDARD_DIRECTORIES;

use preprocess::Preprocessor;
use std::path::PathBuf;
use usher_ir::Module;

/// The main file of a translation unit.
#[derive(Clone, Copy, Debug)]
pub enum Input<'a> {
    Path(&'a std::path::Path),
    /// Text that is not in a file, such as standard input.
    Bytes {
        name: &'a str,
        bytes: &'a [u8],
    },
}

/// A file that was read. The main file comes first; the compiler's own headers are not listed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dependency {
    pub path: PathBuf,
    /// `-MM` leaves these out.
    pub system: bool,
}

#[derive(Debug)]
pub struct Preprocessed {
    /// What `-E` prints. It is not UTF-8 if the source was not.
    pub text: Vec<u8>,
    /// What `-dM` prints: a `#define` line for each macro that is defined at the end.
    pub macros: Vec<u8>,
    pub dependencies: Vec<Dependency>,
    pub warnings: Diagnostics,
}

#[derive(Debug)]
pub struct Compiled {
    pub module: Module,
    pub warnings: Diagnostics,
    pub dependencies: Vec<Dependency>,
}

/// Runs translation phases 1 to 4. An `Err` holds the warnings too.
pub fn preprocess(options: &Options, input: Input) -> Result<Preprocessed, Diagnostics> {
    let mut warnings = Diagnostics::new(&options.warnings);
    let mut preprocessor = Preprocessor::new(options, &mut warnings);
    let outcome = preprocessor.run(input);
    let macros = preprocessor.definitions();
    let (stream, dependencies) = preprocessor.finish();
    let ((), warnings) = warnings.conclude(outcome)?;
    let text = preprocess::print(&stream, !options.no_line_markers);
    Ok(Preprocessed { text, macros, dependencies, warnings })
}

/// Translates one unit to IR. An `Err` holds the warnings too.
///
/// The parser and the type checker are recursive: at the nesting limits they need a stack of
/// some hundred megabytes.
pub fn compile(options: &Options, input: Input) -> Result<Compiled, Diagnostics> {
    let mut warnings = Diagnostics::new(&options.warnings);
    let mut preprocessor = Preprocessor::new(options, &mut warnings);
    let outcome = preprocessor.run(input);
    let (stream, dependencies) = preprocessor.finish();
    let ((), mut warnings) = warnings.conclude(outcome)?;

    let outcome = parse::parse(stream, options.standard, &mut warnings);
    let (parsed, mut warnings) = warnings.conclude(outcome)?;

    let unit = check::check_unit(&parsed, options, &mut warnings);
    let (unit, mut warnings) = warnings.conclude(Ok(unit))?;

    let module = lower::lower_unit(&unit, &parsed, options, &mut warnings);
    let (module, warnings) = warnings.conclude(Ok(module))?;
    Ok(Compiled { module: Module { files: parsed.into_files(), ..module }, warnings, dependencies })
}
