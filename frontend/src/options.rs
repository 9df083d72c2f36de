//! What the command line tells the frontend.

use std::path::PathBuf;
use usher_ir::Visibility;

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// `-iquote`
    pub quote_dirs: Vec<PathBuf>,
    /// `-I`
    pub include_dirs: Vec<PathBuf>,
    /// `-isystem`
    pub system_dirs: Vec<PathBuf>,
    /// `-idirafter`
    pub after_dirs: Vec<PathBuf>,
    /// `-nostdinc`
    pub no_standard_includes: bool,
    /// `-include`
    pub forced_includes: Vec<PathBuf>,
    /// `-imacros`
    pub macro_files: Vec<PathBuf>,
    /// `-fmacro-prefix-map=OLD=NEW`, for `__FILE__`. The last that matches counts.
    pub macro_prefix_map: Vec<(String, String)>,
    /// `-dD`
    pub keep_defines: bool,
    /// `-C`
    pub keep_comments: bool,
    /// `-fno-builtin`
    pub no_builtins: bool,
    /// `-fno-builtin-NAME`
    pub disabled_builtins: Vec<String>,
    /// `-D` and `-U`, in the order of the command line.
    pub macros: Vec<MacroOption>,
    /// The input is a `.i` file: its macros have been expanded already.
    pub preprocessed: bool,
    /// `-P`
    pub no_line_markers: bool,
    /// `-MG`: a header that is not found is a dependency and no error.
    pub missing_headers_are_generated: bool,
    /// `SOURCE_DATE_EPOCH`, for `__DATE__` and `__TIME__`. Without it they read the clock.
    pub source_date_epoch: Option<u64>,
    pub standard: Standard,
    /// `-trigraphs`. A strict standard before C23 has them anyway.
    pub trigraphs: bool,
    pub warnings: WarningOptions,
    /// `-fsanitize=memory`
    pub sanitize: bool,
    /// `-fno-sanitize-memory-param-retval`
    pub no_param_retval_checks: bool,
    /// `-O1` or higher.
    pub optimize: bool,
    /// Lower the static definitions that nothing uses, except those of system headers.
    pub keep_unused: bool,
    /// `-Os`
    pub optimize_size: bool,
    /// `-g`
    pub debug_info: bool,
    /// `-fPIC`. Without it the code is that of a position-independent executable.
    pub pic: bool,
    /// `-pthread`
    pub pthread: bool,
    /// `-ffreestanding`
    pub freestanding: bool,
    /// `-funsigned-char`
    pub unsigned_char: bool,
    /// `-fcommon`
    pub common: bool,
    /// `-fgnu89-inline`. C89 has those semantics anyway.
    pub gnu89_inline: bool,
    /// `-fvisibility`
    pub visibility: Option<Visibility>,
}

impl Options {
    /// Whether `inline` has the meaning that gcc gave it before C99.
    pub(crate) fn has_gnu_inline(&self) -> bool {
        self.gnu89_inline || self.standard.edition == Edition::C89
    }

    /// Whether a function of this name can be taken to be the C library's.
    pub(crate) fn knows_library(&self, name: &str) -> bool {
        !self.freestanding && !self.no_builtins && !self.disabled_builtins.iter().any(|n| n == name)
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MacroOption {
    /// What follows `-D`: `NAME`, `NAME=text` or `NAME(a,b)=text`.
    Define(String),
    Undefine(String),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Edition {
    C89,
    C99,
    C11,
    C17,
    C23,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Standard {
    pub edition: Edition,
    /// `-std=gnu17` and not `-std=c17`.
    pub gnu: bool,
}

impl Default for Standard {
    fn default() -> Standard {
        Standard { edition: Edition::C17, gnu: true }
    }
}

impl Standard {
    /// Reads what follows `-std=`.
    pub fn from_name(name: &str) -> Option<Standard> {
        let year = ["gnu", "c", "iso9899:"].iter().find_map(|prefix| name.strip_prefix(prefix))?;
        let edition = match year {
            "89" | "90" | "1990" | "199409" => Edition::C89,
            "99" | "9x" | "1999" => Edition::C99,
            "11" | "1x" | "2011" => Edition::C11,
            "17" | "18" | "2017" | "2018" => Edition::C17,
            "23" | "2x" | "2024" => Edition::C23,
            _ => return None,
        };
        Some(Standard { edition, gnu: name.starts_with("gnu") })
    }
}

/// Warnings are named as gcc names them, without the `-W`.
#[derive(Clone, Debug, Default)]
pub struct WarningOptions {
    /// `-w`
    pub silent: bool,
    /// `-Werror`
    pub all_errors: bool,
    /// `-Wno-NAME`
    pub disabled: Vec<String>,
    /// `-Werror=NAME`
    pub errors: Vec<String>,
    /// `-Wno-error=NAME`
    pub not_errors: Vec<String>,
}
