//! The command line of `usher explain`. What it does not know is for the compiler.

use crate::error::{Error, Result};
use crate::subcommand::{self, Inputs, OwnOption};
use std::ffi::OsString;
use std::path::PathBuf;

#[derive(Default)]
pub struct Options {
    pub inputs: Inputs,
    /// Each with its file, if that was given.
    pub lines: Vec<(Option<PathBuf>, u32)>,
    pub functions: Vec<String>,
    pub json: bool,
    pub html: Option<PathBuf>,
}

impl Options {
    pub fn parse(words: Vec<OsString>) -> Result<Options> {
        let mut options = Options::default();
        options.inputs = subcommand::read("explain", words, |option| options.take(option))?;
        if let Some(output) = &options.html {
            if options.json {
                return Err(Error::new("choose one of --html and --json"));
            }
            // In `--html a.c b.c`, the page's name has been forgotten.
            if output
                .extension()
                .is_some_and(|it| ["c", "h", "i", "tinyc"].iter().any(|source| it == *source))
            {
                return Err(Error::in_file(output)(
                    "--html takes the page to write, not a source file",
                ));
            }
        }
        Ok(options)
    }

    fn take(&mut self, option: &mut OwnOption) -> Result<bool> {
        match option.name {
            "--json" => self.json = true,
            "--html" => self.html = Some(option.value()?.into()),
            "--line" => self.lines.push(line(&option.value()?)?),
            "--function" => self.functions.push(option.value()?),
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn line(word: &str) -> Result<(Option<PathBuf>, u32)> {
    let (file, number) =
        word.rsplit_once(':').map_or((None, word), |(file, n)| (Some(file.into()), n));
    match number.parse() {
        Ok(number @ 1..) => Ok((file, number)),
        _ => Err(Error::new(format!(
            "'--line' takes N or FILE:N, where N is 1 or more, not '{word}'"
        ))),
    }
}
