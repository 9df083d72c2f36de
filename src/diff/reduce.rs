//! `--reduce`: has cvise shrink copies of the sources for as long as they disagree in the same way.

use super::compare::Comparison;
use super::options::Options;
use super::subject::{self, Subject, quoted};
use crate::error::{Error, Result};
use crate::files;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::{Command, Stdio};

const SCRIPT: &str = "still-disagrees.sh";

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

    // cvise runs the script among its own copies, and the flags may name relative paths.
    let spell = |path: &Path| quoted(&path.to_string_lossy());
    let here = std::env::current_dir().map_err(Error::in_file(".".as_ref()))?;
    let sources: Vec<String> =
        names.iter().map(|name| format!("\"$copies\"/{}", quoted(name))).collect();
    let script = format!(
        "#!/bin/sh\ncopies=$PWD\ncd {} &&\n{} diff --json {}{} <{} |\ngrep -qF {}\n",
        spell(&here),
        spell(&subject::usher()?),
        options.spelled(comparison.clang.is_some()),
        copy.spelled_with(&sources),
        spell(&folder.join("stdin")),
        quoted(&format!("\"shape\": \"{}\"", comparison.shape)),
    );
    let path = folder.join(SCRIPT);
    files::write(&path, script.as_bytes())?;
    std::fs::set_permissions(&path, PermissionsExt::from_mode(0o755))
        .map_err(Error::in_file(&path))?;

    eprintln!("usher: reducing in {}; this can take many minutes", folder.display());
    let mut cvise = Command::new("cvise");
    cvise.arg("--tidy").arg(&path).args(&names).current_dir(folder);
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
