//! `--random`: generates programs on every core, and saves those on which two runs disagree.

use super::batch::{self, Build};
use super::clang::Clang;
use super::compare::{self, Kind};
use super::generate::{self, Program};
use super::options::Options;
use super::reduce;
use super::run::{self, End, Run, Runner};
use super::subject::{Subject, quoted};
use crate::error::{Error, Result};
use crate::files;
use indicatif::{ProgressBar, ProgressStyle};
use serde::Serialize;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;
use usher_midend::Guidance;

const STEP_LIMIT: u64 = 5_000_000;

#[derive(Serialize)]
struct Finding {
    seed: u64,
    kind: Kind,
    detail: String,
    command: String,
    #[serde(skip)]
    subject: Subject,
    #[serde(skip)]
    against_clang: bool,
}

/// Two runs that differ.
struct Difference {
    kind: Kind,
    build: Build,
    arguments: Vec<String>,
    ours: Run,
    witness: Run,
    against_clang: bool,
}

struct Search<'a> {
    options: &'a Options,
    clang: Option<&'a Clang>,
    progress: ProgressBar,
    started: AtomicU64,
    buggy: AtomicU64,
}

/// Gives whether every disagreement is one of MemorySanitizer's approximations.
pub fn search(count: u64, options: &Options, clang: Option<&Clang>) -> Result<bool> {
    let style = ProgressStyle::with_template("{bar:30} {pos}/{len} programs, {eta} left");
    let progress = ProgressBar::new(count).with_style(style.expect("the template is valid"));
    let search = Search { options, clang, progress, started: 0.into(), buggy: 0.into() };
    // A panic is a finding, whose command shows the message.
    std::panic::set_hook(Box::new(|_| {}));
    let start = Instant::now();
    let found = catch_unwind(AssertUnwindSafe(|| rayon::broadcast(|_| search.work(count))));
    let found =
        found.map_err(|_| Error::new("internal error in the generator or the interpreter"))?;
    let found = found.into_iter().collect::<Result<Vec<_>>>();
    search.progress.finish_and_clear();
    let mut findings: Vec<Finding> = found?.into_iter().flatten().collect();
    findings.sort_by_key(|finding| finding.seed);

    let explained = findings.iter().filter(|it| it.kind == Kind::MsanApproximates).count();
    let (buggy, faults) = (search.buggy.load(Relaxed), findings.len() - explained);
    let seconds = start.elapsed().as_secs_f64();
    let json = serde_json::json!({
        "programs": count, "buggy": buggy, "seconds": seconds, "disagreements": findings
    });
    files::print(match options.json {
        true => format!("{json:#}\n"),
        false => format!(
            "{count} programs, {buggy} with a bug, in {seconds:.1} s: {faults} disagreements, \
             and {explained} where MemorySanitizer approximates\n"
        ),
    })?;
    for finding in findings.iter().filter(|it| options.reduce && it.kind != Kind::MsanApproximates)
    {
        let clang = clang.filter(|_| finding.against_clang);
        let comparison =
            compare::compare(&finding.subject, clang, &Runner::new(b"", options.limit)?)?;
        let folder = options.folder.join(format!("seed-{}/reduced", finding.seed));
        reduce::reduce(&finding.subject, &comparison, b"", options, &folder)?;
    }
    Ok(faults == 0)
}

impl Search<'_> {
    fn work(&self, count: u64) -> Result<Vec<Finding>> {
        let runner = Runner::new(b"", self.options.limit)?;
        let mut findings = Vec::new();
        let next = || Some(self.started.fetch_add(1, Relaxed)).filter(|&index| index < count);
        for seed in std::iter::from_fn(next).map(|index| self.options.seed.wrapping_add(index)) {
            let program = generate::program(seed);
            self.buggy.fetch_add(program.buggy.into(), Relaxed);
            let folder = self.options.folder.join(format!("seed-{seed}"));
            if self.options.keep {
                save(&program, &folder)?;
            }
            if let Some(difference) = self.test(&program, &runner)? {
                findings.push(self.record(seed, &program, difference, &folder)?);
            }
            self.progress.inc(1);
        }
        Ok(findings)
    }

    fn test(&self, program: &Program, runner: &Runner) -> Result<Option<Difference>> {
        let builds: Vec<Build> = Build::all().collect();
        let failure = |build, ours: Run, witness| {
            let (kind, arguments) = (Kind::CodeGeneration, Vec::new());
            Ok(Some(Difference { kind, build, arguments, ours, witness, against_clang: false }))
        };
        let translated = match batch::translate(&program.files, &program.flags) {
            Ok(translated) => translated,
            Err(failed) => return failure(builds[0], failed.clone(), failed),
        };
        let interpret =
            |arguments: &[String]| run::interpret(&translated.whole, arguments, STEP_LIMIT);
        if let Some((build, failed)) = translated.link(runner)? {
            return failure(build, failed, interpret(&[]));
        }
        for bug in 0..=program.hidden_bugs {
            let arguments = vec!["x".to_string(); bug];
            let witness = interpret(&arguments);
            // What one level loses, the highest loses too, so it alone looks for hidden bugs.
            let chosen = builds.iter().enumerate();
            for (index, &build) in chosen.filter(|(_, it)| bug == 0 || it.guidance == Guidance::All)
            {
                let ours = batch::run(runner, index, &arguments)?;
                if !ours.agrees_with(&witness) {
                    let unguided = batch::run(runner, index - build.guidance as usize, &arguments)?;
                    let kind = Kind::of(&ours, &unguided, &witness, &witness);
                    let against_clang = false;
                    return Ok(Some(Difference {
                        kind,
                        build,
                        arguments,
                        ours,
                        witness,
                        against_clang,
                    }));
                }
            }
        }
        let Some(clang) = self.clang else { return Ok(None) };
        // Every build has agreed with the interpreter, which can stand for them all.
        let (ours, build) = (interpret(&[]), Build { optimize: 0, guidance: Guidance::All });
        let witness = clang.run(&save(program, &runner.scratch.path("sources"))?, runner)?;
        let kind = Kind::of(&ours, &ours, &ours, &witness);
        let difference =
            Difference { kind, build, arguments: vec![], ours, witness, against_clang: true };
        Ok((!difference.ours.agrees_with(&difference.witness)).then_some(difference))
    }

    fn record(
        &self,
        seed: u64,
        program: &Program,
        found: Difference,
        folder: &Path,
    ) -> Result<Finding> {
        let Difference { kind, build, arguments, ours, witness, against_clang } = found;
        let mut subject = Subject { arguments, ..save(program, folder)? };
        subject.flags.extend(build.flags());
        let sources: Vec<String> = subject.sources.iter().map(|path| quoted(path)).collect();
        let own_flags = self.options.spelled(against_clang);
        let command = format!("usher diff {own_flags}{}", subject.spelled_with(&sources));
        files::write(&folder.join("command"), format!("{command}\n").as_bytes())?;

        let name = if against_clang { "clang" } else { "interpreter" };
        let detail =
            match ours.end == witness.end && matches!(ours.end, End::Exit(_) | End::Report(_)) {
                true => format!("usher and {name} print different output"),
                false => format!("usher: {}; {name}: {}", ours.end, witness.end),
            };
        if !self.options.json {
            let text = format!("seed {seed}: {}\n    {detail}\n    {command}\n", kind.name());
            self.progress.suspend(|| files::print(text))?;
        }
        Ok(Finding { seed, kind, detail, command, subject, against_clang })
    }
}

fn save(program: &Program, folder: &Path) -> Result<Subject> {
    std::fs::create_dir_all(folder).map_err(Error::in_file(folder))?;
    let write = |(name, text): &(String, String)| {
        let path = folder.join(name);
        std::fs::write(&path, text).map_err(Error::in_file(&path))?;
        Ok(path.display().to_string())
    };
    let sources = program.files.iter().map(write).collect::<Result<_>>()?;
    let flags = program.flags.iter().map(ToString::to_string).collect();
    Ok(Subject { sources, flags, arguments: Vec::new() })
}
