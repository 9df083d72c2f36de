//! `-M` and its kin: the files that a source read in, a rule for `make` out.

use crate::cli::{Action, Command, Source};
use crate::error::Result;
use std::path::{Path, PathBuf};
use usher_frontend::Dependency;

#[derive(Default)]
pub struct Options {
    /// `None` if no rule is wanted.
    pub headers: Option<Headers>,
    /// `-M` and `-MM`: the rule stands in place of the preprocessed text.
    pub replace_output: bool,
    /// `-MF`
    pub file: Option<PathBuf>,
    /// `-MT` and `-MQ`, ready to print.
    pub targets: Vec<String>,
    /// `-MP`
    pub phony_targets: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Headers {
    All,
    User,
}

/// The file that gets the rule for `source`. `None` if there is no rule, or it is the main output.
pub fn file(command: &Command, source: &Source) -> Option<PathBuf> {
    let options = &command.dependencies;
    options.headers?;
    let beside_output = command.output.as_ref().map(|output| output.with_extension("d"));
    let default =
        || (!options.replace_output).then(|| beside_output.unwrap_or(source.derived("d")));
    options.file.clone().or_else(default)
}

pub fn targets(command: &Command, source: &Source) -> String {
    match &command.output {
        _ if !command.dependencies.targets.is_empty() => command.dependencies.targets.join(" "),
        Some(output) if command.action != Action::Preprocess => quote(output),
        _ => quote(&source.derived("o")),
    }
}

/// Writes the rule to its file, or else returns it.
pub fn record(command: &Command, source: &Source, read: &[Dependency]) -> Result<String> {
    let Some(headers) = command.dependencies.headers else { return Ok(String::new()) };
    let wanted = read.iter().filter(|file| headers == Headers::All || !file.system);
    let paths: Vec<_> = wanted.map(|file| &file.path).chain(&command.ignorelist.files).collect();

    let mut rule = rule(&targets(command, source), paths.iter().copied());
    if command.dependencies.phony_targets {
        let headers = paths.iter().filter(|path| ***path != source.path);
        rule.extend(headers.map(|path| quote(path) + ":\n"));
    }
    match file(command, source) {
        Some(file) => crate::files::write(&file, rule.as_bytes()).map(|()| String::new()),
        None => Ok(rule),
    }
}

pub fn rule<'a>(targets: &str, paths: impl Iterator<Item = &'a PathBuf>) -> String {
    let mut rule = format!("{targets}:");
    let mut column = rule.len();
    for name in paths.map(|path| quote(path)) {
        if column + name.len() > 76 {
            rule += " \\\n";
            column = 0;
        }
        rule.extend([" ", &name]);
        column += name.len() + 1;
    }
    rule + "\n"
}

pub fn quote(path: &Path) -> String {
    path.to_string_lossy().replace('$', "$$").replace(' ', "\\ ").replace('#', "\\#")
}
