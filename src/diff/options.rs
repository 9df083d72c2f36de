//! The command line of `usher diff`. What it does not know is for the compilers.

use super::subject::quoted;
use crate::cli;
use crate::error::{Error, Result};
use crate::subcommand::{self, Inputs, OwnOption};
use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

const DEFAULT_LEVEL: &str = "-O0";
const DEFAULT_LIMIT: Duration = Duration::from_secs(10);

#[derive(Default)]
pub struct Options {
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
    pub fn parse(words: Vec<OsString>) -> Result<Options> {
        let mut options = Options {
            clang_level: DEFAULT_LEVEL.into(),
            limit: DEFAULT_LIMIT,
            folder: "usher-diff".into(),
            ..Options::default()
        };
        let inputs = subcommand::read("diff", words, |option| options.take(option))?;
        options.compiler_words = compiler_words(inputs)?;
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

    fn take(&mut self, option: &mut OwnOption) -> Result<bool> {
        match option.name {
            "--json" => self.json = true,
            "--no-clang" => self.no_clang = true,
            "--keep" => self.keep = true,
            "--reduce" => self.reduce = true,
            "--clang" => self.clang = Some(option.value()?.into()),
            "--clang-level" => self.clang_level = format!("-O{}", option.number::<u8>()?),
            "--timeout" => {
                let limit = Duration::try_from_secs_f64(option.number()?).ok();
                let limit = limit.filter(|limit| !limit.is_zero());
                self.limit = limit.ok_or(Error::new("'--timeout' must be above 0"))?;
            }
            "--random" => self.random = Some(option.number()?),
            "--seed" => self.seed = option.number()?,
            "--out" => self.folder = option.value()?.into(),
            "--" => self.arguments = option.rest(),
            _ => return Ok(false),
        }
        Ok(true)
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

/// One command line, on which every file gets the flags of all.
fn compiler_words(inputs: Inputs) -> Result<Vec<String>> {
    if inputs.main.is_some() {
        return Err(Error::new("diff has no --main; name the files of one program after -p"));
    }
    if inputs.databases.is_empty() {
        return Ok(inputs.compiler_words);
    }
    let command = cli::parse(inputs.compiler_words.iter().map(Into::into))?;
    let mut words = Vec::new();
    for each in inputs.compilations(&command)? {
        words.push(each.source.path.display().to_string());
        for flag in each.flags {
            if !words.contains(&flag) {
                words.push(flag);
            }
        }
    }
    let is_flag = |word: &String| command.sources().all(|source| source.path != **word);
    words.extend(inputs.compiler_words.into_iter().filter(is_flag));
    Ok(words)
}
