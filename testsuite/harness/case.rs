//! Builds and runs one test program in each of its configurations.

use crate::Options;
use crate::interpreter;
use crate::markers::Markers;
use crate::messages::{check_diagnostics, listed_lines, reported_lines};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use tempfile::TempDir;

const GUIDANCE: [&str; 6] = ["none", "tl", "tl+at", "opt1", "opt2", "all"];
/// Not a flag: the program is printed with `--emit=ir`, and built from that text.
const THROUGH_TINYC: &str = " through-tinyc";
const TIME_LIMIT_SECONDS: &str = "120";

pub struct Case {
    path: PathBuf,
    file: String,
    is_verdict: bool,
    /// `check` or `slice`, in the folder of that name.
    subcommand: Option<&'static str>,
    markers: Markers,
    scratch: TempDir,
}

struct Outcome {
    status: i32,
    stdout: String,
    stderr: String,
}

impl Case {
    pub fn load(root: &Path, name: &Path) -> Result<Case, String> {
        let path = root.join(name);
        let source = std::fs::read(&path).map_err(|error| error.to_string())?;
        Ok(Case {
            file: name.file_name().unwrap_or_default().to_string_lossy().into(),
            is_verdict: name.starts_with("verdict") || name.starts_with("paper"),
            subcommand: ["check", "slice"].into_iter().find(|folder| name.starts_with(folder)),
            markers: Markers::parse(&String::from_utf8_lossy(&source))?,
            scratch: tempfile::tempdir().map_err(|error| error.to_string())?,
            path,
        })
    }

    /// The error tells of the first failure in full, and names the other configurations that fail.
    pub fn run(&self, options: &Options) -> Result<(), String> {
        if let Some(subcommand) = self.subcommand {
            return self.run_subcommand(subcommand);
        }
        self.check_emits(options.bless)?;
        if self.markers.expects_error() || !self.markers.runs() {
            return self.compile(self.usher().args(["-c", "-o"]).arg(self.scratch("test.o")));
        }
        if self.is_verdict {
            self.interpret().map_err(|why| format!("in the interpreter: {why}"))?;
        } else if self.markers.interpreter_stop.is_some() {
            return Err("NO-INTERPRETER has no meaning in this folder".into());
        }
        if self.markers.has_foreign_half {
            self.build_foreign_half()?;
        }
        let wanted = |flags: &String| options.only.iter().all(|part| flags.contains(part));
        let mut failures = self.configurations().into_iter().filter(wanted).filter_map(|flags| {
            let why = self.build_and_run(&flags).err()?;
            Some((flags, why))
        });
        let Some((flags, why)) = failures.next() else { return Ok(()) };
        let others: String = failures.map(|(flags, _)| format!("\nalso with {flags}")).collect();
        Err(format!("with {flags}: {why}{others}"))
    }

    /// Compares the findings of `usher check`, or the lines of `usher slice`, with the markers.
    fn run_subcommand(&self, subcommand: &str) -> Result<(), String> {
        let Markers { flags, messages, slice_lines, stdout_patterns, .. } = &self.markers;
        let mut usher = limited(env!("CARGO_BIN_EXE_usher"));
        usher.current_dir(self.path.with_file_name("")).arg(subcommand).arg(&self.file).args(flags);
        let outcome = outcome(&mut usher)?;
        let listed = listed_lines(&outcome.stdout, &self.file);
        let compared = match subcommand {
            "check" => check_diagnostics(&outcome.stdout, &self.file, messages),
            _ if listed == *slice_lines => Ok(()),
            _ => Err(format!("expected the lines {slice_lines:?}, got {listed:?}")),
        };
        compared
            .and(outcome.expect_status(i32::from(!messages.is_empty())))
            .and(stdout_patterns.check(&outcome.stdout))
            .map_err(|why| outcome.explain(&why))
    }

    fn configurations(&self) -> Vec<String> {
        let mut variants = Vec::new();
        if self.is_verdict {
            variants.extend(GUIDANCE.map(|level| format!("-fguidance={level}")));
            variants.push("-fsanitize-memory-track-origins=2".into());
        } else {
            variants.push("-fsanitize=memory".into());
            if self.markers.report_lines.is_empty() {
                variants.push("-fno-sanitize=memory".into());
            }
        }
        let kind = |flag: &str| match flag.starts_with("-O") {
            true => "-O".into(),
            false => flag.split('=').next().unwrap_or_default().replace("-fno-", "-f"),
        };
        let overridden = |flag: &str| {
            let own = self.markers.flags.iter().rfind(|own| kind(own) == kind(flag));
            own.map_or(flag, String::as_str).to_owned()
        };
        let mut configurations = Vec::new();
        let mut add = |flags| {
            if !configurations.contains(&flags) {
                configurations.push(flags);
            }
        };
        for level in ["-O0", "-O2"] {
            for variant in &variants {
                add(format!("{} {}", overridden(level), overridden(variant)));
            }
        }
        for level in ["-O0", "-O2"] {
            let sanitizer = overridden("-fsanitize=memory");
            add(format!("{} {sanitizer}{THROUGH_TINYC}", overridden(level)));
        }
        configurations
    }

    fn build_and_run(&self, flags: &str) -> Result<(), String> {
        match flags.strip_suffix(THROUGH_TINYC) {
            Some(flags) => self.build_through_tinyc(flags)?,
            None => self.compile(&mut self.linking(self.usher(), flags, "test"))?,
        }

        let folder = tempfile::tempdir_in(&self.scratch).map_err(|error| error.to_string())?;
        let mut program = limited(self.scratch("test"));
        program.args(&self.markers.args).current_dir(&folder).env_remove("MSAN_OPTIONS");
        let outcome = outcome(program.envs(self.markers.env.iter().cloned()))?;
        self.check_run(&outcome).map_err(|why| outcome.explain(&why))
    }

    fn linking(&self, mut usher: Command, flags: &str, output: &str) -> Command {
        usher.args(flags.split(' ')).args(&self.markers.link).arg("-o").arg(self.scratch(output));
        if self.markers.has_foreign_half {
            usher.arg(self.scratch("libforeign.so"));
        }
        usher
    }

    fn build_through_tinyc(&self, flags: &str) -> Result<(), String> {
        self.compile(self.linking(self.usher(), flags, "test.tinyc").arg("--emit=ir"))?;
        let mut usher = self.usher_with_no_input();
        usher.arg(self.scratch("test.tinyc"));
        usher.args(self.markers.flags.iter().filter(|word| !word.ends_with(".c")));
        let outcome = outcome(&mut self.linking(usher, flags, "test"))?;
        outcome.expect_status(0).map_err(|why| outcome.explain(&format!("reading back: {why}")))
    }

    fn check_run(&self, outcome: &Outcome) -> Result<(), String> {
        let expected: Vec<_> = self.markers.report_lines.iter().copied().map(Some).collect();
        let mut reported = reported_lines(&outcome.stderr, &self.file);
        reported.sort();
        if reported != expected {
            return Err(format!("expected reports on lines {expected:?}, got {reported:?}"));
        }
        outcome.expect_status(self.markers.exit.unwrap_or(i32::from(!expected.is_empty())))?;
        if let Some(stdout) = self.markers.stdout.as_ref().filter(|text| **text != outcome.stdout) {
            return Err(format!("expected this output:\n{stdout}"));
        }
        self.markers.stderr.check(&outcome.stderr)
    }

    fn interpret(&self) -> Result<(), String> {
        let printed = outcome(self.usher().args(["--emit=ir", "-O0"]))?;
        printed.expect_status(0).map_err(|why| printed.explain(&why))?;
        interpreter::check(&printed.stdout, &self.markers)
    }

    fn compile(&self, usher: &mut Command) -> Result<(), String> {
        let outcome = outcome(usher)?;
        let fails = self.markers.expects_error();
        check_diagnostics(&outcome.stderr, &self.file, &self.markers.messages)
            .and_then(|()| outcome.expect_status(i32::from(fails)))
            .and_then(|()| if fails { self.markers.stderr.check(&outcome.stderr) } else { Ok(()) })
            .map_err(|why| outcome.explain(&format!("compiling: {why}")))
    }

    fn build_foreign_half(&self) -> Result<(), String> {
        let mut cc = limited("cc");
        cc.args(["-DFOREIGN", "-shared", "-fPIC", "-w"]).arg(&self.path);
        let outcome = outcome(cc.arg("-o").arg(self.scratch("libforeign.so")))?;
        outcome.expect_status(0).map_err(|why| outcome.explain(&format!("cc: {why}")))
    }

    fn check_emits(&self, bless: bool) -> Result<(), String> {
        let mut snapshot = String::new();
        for emit in &self.markers.emits {
            let arguments = format!("--emit={}", emit.words.join(" "));
            let outcome = outcome(self.usher().args(arguments.split(' ')))?;
            let checked = outcome.expect_status(0).and(emit.patterns.check(&outcome.stdout));
            checked.map_err(|why| outcome.explain(&format!("{arguments}: {why}")))?;
            if emit.patterns.is_empty() {
                snapshot += &format!("==== {arguments}\n{}", outcome.stdout);
            }
        }
        let path = self.path.with_extension("expected");
        if snapshot == std::fs::read_to_string(&path).unwrap_or_default() {
            Ok(())
        } else if bless {
            std::fs::write(&path, snapshot).map_err(|error| error.to_string())
        } else {
            Err(format!("this differs from {}:\n{snapshot}", path.display()))
        }
    }

    fn usher(&self) -> Command {
        let mut usher = self.usher_with_no_input();
        usher.arg(&self.file).args(&self.markers.flags);
        usher
    }

    fn usher_with_no_input(&self) -> Command {
        let mut usher = limited(env!("CARGO_BIN_EXE_usher"));
        usher.current_dir(self.path.with_file_name(""));
        usher
    }

    fn scratch(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }
}

fn limited(program: impl AsRef<Path>) -> Command {
    let mut command = Command::new("timeout");
    command
        .arg("--kill-after=5")
        .arg(TIME_LIMIT_SECONDS)
        .arg(program.as_ref())
        .stdin(Stdio::null());
    command
}

fn outcome(command: &mut Command) -> Result<Outcome, String> {
    let output = command.output().map_err(|error| format!("{command:?}: {error}"))?;
    Ok(Outcome {
        status: output.status.code().unwrap_or(128 + output.status.signal().unwrap_or(0)),
        stdout: String::from_utf8_lossy(&output.stdout).into(),
        stderr: String::from_utf8_lossy(&output.stderr).into(),
    })
}

impl Outcome {
    fn expect_status(&self, expected: i32) -> Result<(), String> {
        match self.status == expected {
            true => Ok(()),
            false => Err(format!("expected exit status {expected}, got {}", self.status)),
        }
    }

    fn explain(&self, why: &str) -> String {
        let shown = self.stdout.lines().take(60).chain(self.stderr.lines().take(40));
        shown.fold(why.to_owned(), |text, line| text + "\n  | " + line)
    }
}
