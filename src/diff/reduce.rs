//! `--reduce`: has cvise shrink copies of the sources for as long as they disagree in the same way.

use super::compare::Comparison;
use super::options::Options;
use super::run::End;
use super::subject::{self, Subject, quoted};
use crate::error::{Error, Result};
use crate::files;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Duration;

const SCRIPT: &str = "still-disagrees.sh";
/// The few of cvise's passes that remove most. All of them would take many times as long.
const PASSES: &str = "passes.json";
const LEAST_LIMIT: Duration = Duration::from_millis(500);

pub fn require_cvise() -> Result<()> {
    let found = Command::new("cvise").arg("--version").output();
    found
        .map(drop)
        .map_err(|_| Error::new("--reduce needs cvise; install it (on Debian: apt install cvise)"))
}

pub fn reduce(
    subject: &Subject,
    comparison: &Comparison,
    input: &[u8],
    options: &Options,
    folder: &Path,
) -> Result<()> {
    std::fs::create_dir_all(folder).map_err(Error::in_file(folder))?;
    let folder = &folder.canonicalize().map_err(Error::in_file(folder))?;
    let (copy, names) = copy_sources(subject, folder)?;
    files::write(&folder.join("stdin"), input)?;

    files::write(&folder.join(PASSES), include_bytes!("passes.json"))?;
    let script = script(&copy, &names, comparison, options, folder)?;
    let path = folder.join(SCRIPT);
    files::write(&path, script.as_bytes())?;
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755))
        .map_err(Error::in_file(&path))?;

    eprintln!("usher: reducing in {}; this can take minutes", folder.display());
    let mut cvise = Command::new("cvise");
    cvise.arg("--tidy").arg(&path).args(&names).args(["--pass-group-file", PASSES]);
    cvise.current_dir(folder);
    let status = cvise.stdin(Stdio::null()).stdout(std::io::stderr()).status();
    if !status.map_err(Error::in_file("cvise".as_ref()))?.success() {
        return Err(Error::new("cvise failed"));
    }
    for path in names.iter().map(|name| folder.join(name)).filter(|_| !options.json) {
        files::print(
            [format!("\n// {}\n", path.display()).into_bytes(), files::read(&path)?].concat(),
        )?;
    }
    Ok(())
}

/// cvise runs it among its own copies, and the flags may name relative paths.
fn script(
    copy: &Subject,
    names: &[String],
    comparison: &Comparison,
    options: &Options,
    folder: &Path,
) -> Result<String> {
    let spell = |path: &Path| quoted(&path.to_string_lossy());
    let here = spell(&std::env::current_dir().map_err(Error::in_file(".".as_ref()))?);
    let usher = spell(&subject::usher()?);
    let sources: Vec<String> =
        names.iter().map(|name| format!("\"$copies\"/{}", quoted(name))).collect();
    // Most attempts do not compile, and some never end. Neither is worth waiting for.
    let words = Subject { arguments: Vec::new(), ..copy.clone() }.spelled_with(&sources);
    let compiles = match comparison.usher.end {
        End::Failed(_) => String::new(),
        _ => format!("{usher} -fsyntax-only {words} &&\n"),
    };
    let limit = options.limit.min(LEAST_LIMIT + 2 * comparison.took).as_secs_f64();
    Ok(format!(
        "#!/bin/sh\ncopies=$PWD\ncd {here} &&\n{compiles}\
         {usher} diff --json {}--timeout {limit} {} <{} |\ngrep -qF {}\n",
        options.spelled(comparison.clang.is_some()),
        copy.spelled_with(&sources),
        spell(&folder.join("stdin")),
        quoted(&format!("\"shape\": \"{}\"", comparison.shape)),
    ))
}

/// Gives the subject with flags by which the copies find their headers, and the copies' names.
fn copy_sources(subject: &Subject, folder: &Path) -> Result<(Subject, Vec<String>)> {
    let (mut copy, mut names) = (subject.clone(), Vec::new());
    for (index, source) in subject.sources.iter().enumerate() {
        let (parent, name) = source.rsplit_once('/').unwrap_or((".", source));
        let is_taken = names.iter().any(|taken| taken == name);
        let name = if is_taken { format!("{index}-{name}") } else { name.into() };
        let path = folder.join(&name);
        if Path::new(source).canonicalize().is_ok_and(|original| original == path) {
            return Err(Error::in_file(&path)("reducing would overwrite this input; use --out"));
        }
        files::write(&path, &files::read(source.as_ref())?)?;
        copy.flags.push(format!("-iquote{parent}/"));
        names.push(name);
    }
    Ok((copy, names))
}
