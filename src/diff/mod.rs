//! `usher diff`: runs a program under usher and under a witness, and says where they disagree.
//!
//! The witness is clang's MemorySanitizer or the interpreter. The program is the user's, or one of
//! many from `generate`.

mod batch;
mod clang;
mod compare;
mod generate;
mod options;
mod random;
mod reduce;
mod run;
mod show;
mod subject;

use crate::error::{Error, Result};
use crate::files;
use crate::subcommand::Subcommand;
use clang::Clang;
use options::Options;
use run::Runner;
use std::ffi::OsString;
use std::io::{IsTerminal, Read};
use subject::Subject;

pub const COMMAND: Subcommand =
    Subcommand { name: "diff", help: include_str!("help.txt"), perform };

/// Gives whether the runs agree.
fn perform(words: Vec<OsString>) -> Result<bool> {
    let options = Options::parse(words)?;
    if options.reduce {
        reduce::require_cvise()?;
    }
    if let Some(count) = options.random {
        return random::search(count, &options, Clang::find(&options)?.as_ref());
    }

    let subject = Subject::new(options.compiler_words.clone(), options.arguments.clone())?;
    let (clang, input) = (Clang::find(&options)?, standard_input()?);
    let comparison =
        compare::compare(&subject, clang.as_ref(), &Runner::new(&input, options.limit)?)?;
    files::print(match options.json {
        true => format!("{:#}\n", serde_json::json!(comparison)),
        false => show::text(&comparison),
    })?;
    if options.reduce && !comparison.agree {
        reduce::reduce(&subject, &comparison, &input, &options, &options.folder.join("reduced"))?;
    }
    Ok(comparison.agree)
}

/// A terminal counts as empty, so that nobody has to type an end of file.
fn standard_input() -> Result<Vec<u8>> {
    let (mut stdin, mut bytes) = (std::io::stdin(), Vec::new());
    if !stdin.is_terminal() {
        stdin.read_to_end(&mut bytes).map_err(Error::in_file("standard input".as_ref()))?;
    }
    Ok(bytes)
}
