//! A subcommand's words in. Its own options go to it one by one, and the rest comes out as
//! [`Inputs`].

use super::Inputs;
use crate::cli;
use crate::error::{Error, Result};
use std::ffi::OsString;
use std::str::FromStr;

/// A word that starts with `--`. Its value follows `=`, or is the next word.
pub struct OwnOption<'a> {
    pub name: &'a str,
    joined: Option<&'a str>,
    rest: &'a mut std::vec::IntoIter<String>,
}

impl OwnOption<'_> {
    pub fn value(&mut self) -> Result<String> {
        let value = self.joined.take().map(String::from).or_else(|| self.rest.next());
        value.ok_or_else(|| Error::new(format!("missing argument to '{}'", self.name)))
    }

    pub fn number<T: FromStr>(&mut self) -> Result<T> {
        let value = self.value()?;
        let invalid = |_| Error::new(format!("'{}' takes a number, not '{value}'", self.name));
        value.parse().map_err(invalid)
    }

    /// The value is one of the names in `choices`.
    pub fn choice<T: Copy>(&mut self, choices: &[(&str, T)]) -> Result<T> {
        let value = self.value()?;
        self.look_up(&value, choices)
    }

    /// For a value that lists several names.
    pub fn look_up<T: Copy>(&self, word: &str, choices: &[(&str, T)]) -> Result<T> {
        let found = choices.iter().find(|(name, _)| *name == word);
        found.map(|&(_, meaning)| meaning).ok_or_else(|| {
            let names: Vec<_> = choices.iter().map(|&(name, _)| name).collect();
            let (option, names) = (self.name, names.join(", "));
            Error::new(format!("invalid value '{word}' for '{option}'; use one of {names}"))
        })
    }

    /// Takes all the words that follow, as after `--`.
    pub fn rest(&mut self) -> Vec<String> {
        self.rest.collect()
    }
}

/// `own` gives false for an option that the subcommand does not have.
pub fn read(
    subcommand: &'static str,
    words: Vec<OsString>,
    mut own: impl FnMut(&mut OwnOption) -> Result<bool>,
) -> Result<Inputs> {
    let text =
        |word: OsString| word.into_string().map_err(|it| Error::in_file(it.as_ref())("not UTF-8"));
    let mut rest = words.into_iter().map(text).collect::<Result<Vec<_>>>()?.into_iter();
    let mut inputs = Inputs { subcommand, ..Inputs::default() };
    while let Some(word) = rest.next() {
        let (name, joined) = word.split_once('=').map_or((&*word, None), |(a, b)| (a, Some(b)));
        let mut option = OwnOption { name, joined, rest: &mut rest };
        match name {
            "-p" => inputs.databases.push(option.value()?.into()),
            "--main" => inputs.main = Some(option.value()?.into()),
            _ if cli::takes_next_word(&word) => {
                inputs.compiler_words.extend([word.clone(), option.value()?]);
            }
            _ if !name.starts_with("--") => inputs.compiler_words.push(word),
            _ if own(&mut option)? => {
                if option.joined.is_some() {
                    return Err(Error::new(format!("'{name}' takes no value")));
                }
            }
            _ if cli::parse([word.clone().into()].into_iter()).is_ok() => {
                inputs.compiler_words.push(word);
            }
            _ => {
                let advice = format!("see `usher {subcommand} --help`");
                return Err(Error::new(format!("unknown option '{word}'; {advice}")));
            }
        }
    }
    Ok(inputs)
}
