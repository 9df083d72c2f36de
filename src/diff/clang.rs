//! The outside witness: clang with its MemorySanitizer runtime, and a symbolizer for its reports.

use super::options::Options;
use super::run::{Run, Runner};
use super::subject::{self, Subject};
use crate::error::{Error, Result};
use std::path::{Path, PathBuf};
use std::process::Command;

/// With these, a crash ends a program by its signal, as it does under usher.
const RUNTIME_OPTIONS: &str = "handle_segv=0:handle_sigbus=0:handle_sigfpe=0:color=never";

/// The flags that only usher has, or that are set here.
const OWN_PREFIXES: [&str; 5] = ["-O", "-fguidance=", "-flto", "-fno-lto", "--stats"];

pub struct Clang {
    program: PathBuf,
    symbolizer: PathBuf,
    level: String,
}

impl Clang {
    /// `None` with `--no-clang`. Otherwise the newest clang that has all that is needed.
    pub fn find(options: &Options) -> Result<Option<Clang>> {
        if options.no_clang {
            return Ok(None);
        }
        let candidates = options.clang.clone().map_or_else(|| on_path("clang"), |it| vec![it]);
        let mut first_error = None;
        for program in candidates {
            match Clang::inspect(program, &options.clang_level) {
                Ok(clang) => return Ok(Some(clang)),
                Err(error) => _ = first_error.get_or_insert(error),
            }
        }
        Err(first_error
            .unwrap_or(missing("there is no clang on PATH", "clang libclang-rt-dev llvm")))
    }

    fn inspect(program: PathBuf, level: &str) -> Result<Clang> {
        let name = program.display();
        let ask = |flag: &str| match Command::new(&program).arg(flag).output() {
            Ok(output) => Ok(String::from_utf8_lossy(&output.stdout).trim().to_string()),
            Err(_) => Err(missing(&format!("cannot run '{name}'"), "clang libclang-rt-dev llvm")),
        };
        let version = ask("-dumpversion")?;
        let major = version.split('.').next().unwrap_or_default();
        let find = |flag, file| Ok(PathBuf::from(ask(&format!("-print-{flag}-name={file}"))?));
        if !find("file", "libclang_rt.msan-x86_64.a")?.is_file()
            && !find("file", "libclang_rt.msan.a")?.is_file()
        {
            let problem = format!("'{name}' has no MemorySanitizer runtime");
            return Err(missing(&problem, &format!("libclang-rt-{major}-dev")));
        }
        let own = find("prog", "llvm-symbolizer")?;
        let symbolizer =
            [own].into_iter().chain(on_path("llvm-symbolizer")).find(|it| it.is_file());
        let symbolizer =
            symbolizer.ok_or(missing("there is no llvm-symbolizer", &format!("llvm-{major}")))?;
        Ok(Clang { program, symbolizer, level: level.into() })
    }

    pub fn run(&self, subject: &Subject, runner: &Runner) -> Result<Run> {
        let executable = runner.scratch.path("clang-built");
        let is_shared = |word: &&String| !OWN_PREFIXES.iter().any(|it| word.starts_with(it));
        let mut clang = Command::new(&self.program);
        clang.args(["-fsanitize=memory", "-gline-tables-only", "-w", &self.level]);
        clang.args(&subject.sources).args(subject.flags.iter().filter(is_shared));
        if let Some(failure) = subject::build(clang.arg("-o").arg(&executable))? {
            return Ok(failure);
        }
        let given = std::env::var("MSAN_OPTIONS").unwrap_or_default();
        let mut program = subject.command(&executable);
        program.env("MSAN_OPTIONS", format!("{RUNTIME_OPTIONS}:{given}"));
        // The symbolizer is not to ask a server for libc's debug information.
        program.env("MSAN_SYMBOLIZER_PATH", &self.symbolizer).env_remove("DEBUGINFOD_URLS");
        runner.run(&mut program)
    }
}

fn missing(problem: &str, packages: &str) -> Error {
    Error::new(format!(
        "{problem}; install it (on Debian: apt install {packages}), name a clang with --clang, \
         or compare with the interpreter by --no-clang"
    ))
}

/// The programs named `tool` and `tool-NN`. The plain name comes first, and then the newest.
fn on_path(tool: &str) -> Vec<PathBuf> {
    let version = |path: &Path| match path.file_name()?.to_str()?.strip_prefix(tool)? {
        "" => Some(u32::MAX),
        suffix => suffix.strip_prefix('-')?.parse().ok(),
    };
    let path = std::env::var_os("PATH").unwrap_or_default();
    let entries = std::env::split_paths(&path).flat_map(std::fs::read_dir).flatten().flatten();
    let mut found: Vec<_> =
        entries.map(|it| it.path()).filter(|it| version(it).is_some()).collect();
    found.sort_by_key(|path| std::cmp::Reverse(version(path)));
    found
}
