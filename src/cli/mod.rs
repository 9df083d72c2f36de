//! The command line in, a [`Command`] out. Every flag has been understood, or refused by name.

mod parse;
mod response;
mod tuning;

pub use parse::{parse, takes_next_word};
pub use response::split;

use crate::dependencies;
use crate::error::{Error, Result};
use crate::ignorelist::IgnoreList;
use crate::pipeline::{Config, Emit};
use std::ffi::OsString;
use std::path::{Path, PathBuf};

/// What `--help` prints. The manual page and the completions are made from it.
pub const HELP: &str = include_str!("help.txt");

#[derive(Default)]
pub struct Command {
    pub action: Action,
    /// In the order of the command line, which matters to the linker.
    pub inputs: Vec<Input>,
    pub output: Option<PathBuf>,
    pub frontend: usher_frontend::Options,
    pub config: Config,
    /// `-fsanitize=memory` was spelled out, so the runtime is linked whatever the objects are.
    pub asks_for_sanitizer: bool,
    pub ignorelist: IgnoreList,
    pub dependencies: dependencies::Options,
    pub linking: Linking,
    pub lto: Lto,
    pub emit: Option<Emit>,
    pub stats: Option<StatsFormat>,
    /// `-dM`
    pub dump_macros: bool,
    pub verbose: bool,
    /// A flag that asks a question, such as `--version`. Nothing is built.
    pub query: Option<String>,
    /// `-Wa,` and its kin, as `cc` takes them.
    pub assembler_flags: Vec<OsString>,
    /// `-fdebug-prefix-map=OLD=NEW`. The last that matches counts.
    pub debug_prefix_map: Vec<(String, String)>,
    /// With `-run`: the program's name, and its arguments.
    pub program_arguments: Vec<OsString>,
}

/// Of several, the one that stops earliest counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    Preprocess,
    CheckSyntax,
    WriteAssembly,
    Compile,
    Run,
    #[default]
    Link,
}

pub enum Input {
    Source(Source),
    /// An object, a library or a flag, as the linker spells it.
    Linker(OsString),
}

#[derive(Clone)]
pub struct Source {
    /// `-` is standard input.
    pub path: PathBuf,
    pub language: Language,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Language {
    C,
    PreprocessedC,
    TinyC,
    Assembly,
    AssemblyWithMacros,
}

/// Whether objects carry IR.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Lto {
    Never,
    #[default]
    WhenOptimizing,
    BesideCode,
    InPlaceOfCode,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StatsFormat {
    Text,
    Json,
}

#[derive(Default)]
pub struct Linking {
    pub product: Product,
    pub is_static: bool,
    pub no_pie: bool,
    /// `-L`
    pub folders: Vec<PathBuf>,
    /// Flags that `cc` itself acts on, such as `-nostdlib`.
    pub cc_flags: Vec<OsString>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Product {
    #[default]
    Executable,
    SharedLibrary,
    /// `-r`
    Object,
}

impl Command {
    /// Tells the frontend what it needs to know of the midend's settings.
    pub fn share_settings(&mut self) {
        let settings = &self.config.settings;
        self.frontend.sanitize = settings.sanitize;
        self.frontend.no_param_retval_checks = !settings.param_retval;
        self.frontend.optimize = settings.optimize > 0;
        self.frontend.keep_unused = settings.keep_unused;
    }

    pub fn linked_file(&self) -> &Path {
        self.output.as_deref().unwrap_or("a.out".as_ref())
    }

    pub fn sources(&self) -> impl Iterator<Item = &Source> {
        self.inputs.iter().filter_map(|input| match input {
            Input::Source(source) => Some(source),
            Input::Linker(_) => None,
        })
    }
}

impl Input {
    pub fn linker_word(&self) -> Option<&OsString> {
        match self {
            Input::Linker(word) => Some(word),
            Input::Source(_) => None,
        }
    }
}

impl Source {
    /// The name in the current folder of what is made from this source.
    pub fn derived(&self, extension: &str) -> PathBuf {
        Path::new(self.path.file_name().unwrap_or_default()).with_extension(extension)
    }
}

impl Language {
    /// What follows `-x`. `None` goes back to choosing by extension.
    fn named(name: &str) -> Result<Option<Language>> {
        Ok(Some(match name {
            "c" | "c-header" => Language::C,
            "cpp-output" => Language::PreprocessedC,
            "tinyc" => Language::TinyC,
            "assembler" => Language::Assembly,
            "assembler-with-cpp" => Language::AssemblyWithMacros,
            "none" => return Ok(None),
            _ => return Err(Error::new(format!("language '{name}' is not supported"))),
        }))
    }

    /// `None` for a file that goes to the linker.
    fn of_file(path: &Path) -> Result<Option<Language>> {
        Ok(Some(match path.extension().and_then(|text| text.to_str()).unwrap_or_default() {
            "c" | "h" => Language::C,
            "i" => Language::PreprocessedC,
            "tinyc" => Language::TinyC,
            "s" => Language::Assembly,
            "S" | "sx" => Language::AssemblyWithMacros,
            "cc" | "cpp" | "cxx" | "c++" | "C" | "ii" | "hpp" | "m" | "mm" => {
                return Err(Error::in_file(path)("only C is supported"));
            }
            _ => return Ok(None),
        }))
    }

    pub fn is_assembly(self) -> bool {
        matches!(self, Language::Assembly | Language::AssemblyWithMacros)
    }
}
