//! The command line of `usher diff`. What it does not know is for the compilers.

use super::subject::quoted;
use crate::error::{Error, Result};
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

const DEFAULT_LEVEL: &str = "-O0";
const DEFAULT_LIMIT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Options {
    pub help: bool,
    pub json: bool,
    pub clang: Option<PathBuf>,
    /// A flag such as `-O0`.
    pub clang_level: String,
    pub no_clang: bool,
    /// For each run.
    pub limit: Duration,
    pub random: Option<u64>,
    pub seed: u64,
    pub keep: bool,
    pub reduce: bool,
    pub folder: PathBuf,
    pub compiler_words: Vec<String>,
    pub arguments: Vec<String>,
}

impl Options {
    pub fn parse(words: Vec<String>) -> Result<Options> {
        let mut options = Options {
            clang_level: DEFAULT_LEVEL.into(),
            limit: DEFAULT_LIMIT,
            folder: "usher-diff".into(),
            ..Options::default()
        };
        let mut words = words.into_iter();
        while let Some(word) = words.next() {
            let (name, joined) = word.split_once('=').map_or((&*word, None), |(a, b)| (a, Some(b)));
            let mut value = || {
                let value = joined.map(String::from).or_else(|| words.next());
                value.ok_or(Error::new(format!("missing argument to '{name}'")))
            };
            match name {
                "--help" | "-h" => options.help = true,
                "--json" => options.json = true,
                "--no-clang" => options.no_clang = true,
                "--keep" => options.keep = true,
                "--reduce" => options.reduce = true,
                "--clang" => options.clang = Some(value()?.into()),
                "--clang-level" => {
                    options.clang_level = format!("-O{}", number::<u8>(name, value()?)?)
                }
                "--timeout" => {
                    let limit = Duration::try_from_secs_f64(number(name, value()?)?).ok();
                    let limit = limit.filter(|limit| !limit.is_zero());
                    options.limit = limit.ok_or(Error::new("'--timeout' must be above 0"))?;
                }
                "--random" => options.random = Some(number(name, value()?)?),
                "--seed" => options.seed = number(name, value()?)?,
                "--out" => options.folder = value()?.into(),
                "-p" => options
                    .compiler_words
                    .extend(crate::compile_commands::words(value()?.as_ref())?),
                "--" => options.arguments.extend(&mut words),
                _ => options.compiler_words.push(word),
            }
        }
        let mut extra = options.compiler_words.iter().chain(&options.arguments);
        if let Some(word) = extra.next().filter(|_| options.random.is_some()) {
            return Err(Error::new(format!(
                "--random chooses its own programs and flags, so '{word}' has no place"
            )));
        }
        // clang cannot read TinyC.
        options.no_clang |= options.compiler_words.iter().any(|word| word.ends_with(".tinyc"));
        Ok(options)
    }

    /// The flags that repeat a comparison, each with a space after it.
    pub fn spelled(&self, with_clang: bool) -> String {
        let path = self.clang.as_ref().map(|path| quoted(&path.to_string_lossy()));
        let level =
            self.clang_level.strip_prefix("-O").filter(|_| self.clang_level != DEFAULT_LEVEL);
        let flags = [
            (!with_clang).then(|| "--no-clang ".into()),
            path.filter(|_| with_clang).map(|path| format!("--clang {path} ")),
            level.filter(|_| with_clang).map(|level| format!("--clang-level {level} ")),
            (self.limit != DEFAULT_LIMIT)
                .then(|| format!("--timeout {} ", self.limit.as_secs_f64())),
        ];
        flags.into_iter().flatten().collect()
    }
}

fn number<T: FromStr>(flag: &str, value: String) -> Result<T> {
    value.parse().map_err(|_| Error::new(format!("'{flag}' takes a number, not '{value}'")))
}
