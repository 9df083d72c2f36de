//! What the subcommands share: their words in, their own options and one linked program out.

mod load;
mod programs;
#[cfg(test)]
mod tests;
mod words;

pub use load::Inputs;
pub use words::{OwnOption, read};

use crate::error::Result;
use crate::files;
use std::ffi::OsString;

pub struct Subcommand {
    pub name: &'static str,
    /// What `--help` prints.
    pub help: &'static str,
    /// Takes the words after the name, and gives whether all is well.
    pub perform: fn(Vec<OsString>) -> Result<bool>,
}

impl Subcommand {
    pub fn run(&self, words: Vec<OsString>) -> Result<bool> {
        let mut own = words.iter().take_while(|word| *word != "--");
        if own.any(|word| word == "--help" || word == "-h") {
            return files::print(self.help).map(|()| true);
        }
        (self.perform)(words)
    }
}
