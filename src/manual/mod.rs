//! `usher manual` and `usher completions`: the texts of `--help` in, a manual page or a shell's
//! script out. Neither has a list of flags of its own, so neither can drift.

mod bash;
mod fish;
mod flags;
mod help;
mod roff;
mod zsh;

use crate::error::{Error, Result};
use crate::subcommand::Subcommand;
use crate::{SUBCOMMANDS, cli, files};
use flags::Completions;
use help::Help;
use std::ffi::OsString;

pub const MANUAL: Subcommand =
    Subcommand { name: "manual", help: include_str!("manual.txt"), perform: manual };
pub const COMPLETIONS: Subcommand =
    Subcommand { name: "completions", help: include_str!("completions.txt"), perform: completions };

fn manual(words: Vec<OsString>) -> Result<bool> {
    if !words.is_empty() {
        return Err(Error::new("manual takes no arguments; see `usher manual --help`"));
    }
    let appendix = Help::parse(include_str!("appendix.txt"));
    files::print(roff::page(&Help::parse(cli::HELP), &subcommands(), &appendix)).map(|()| true)
}

fn completions(words: Vec<OsString>) -> Result<bool> {
    let script = match &words[..] {
        [shell] if shell == "bash" => bash::script,
        [shell] if shell == "zsh" => zsh::script,
        [shell] if shell == "fish" => fish::script,
        _ => return Err(Error::new("completions takes one shell: bash, zsh or fish")),
    };
    files::print(script(&Completions::new(&Help::parse(cli::HELP), &subcommands()))).map(|()| true)
}

fn subcommands() -> Vec<(&'static str, Help)> {
    SUBCOMMANDS.iter().map(|each| (each.name, Help::parse(each.help))).collect()
}
