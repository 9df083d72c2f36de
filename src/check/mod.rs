//! `usher check`: reads the options and the rules, loads the program, and prints the findings.

mod json;
mod sarif;
mod text;

use crate::error::{Error, Result};
use crate::files;
use crate::monitor::Monitor;
use crate::subcommand::{self, OwnOption, Subcommand};
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use usher_ir::{Module, Span};
use usher_midend::check::{self, Check, Finding, Rules};

pub const COMMAND: Subcommand =
    Subcommand { name: "check", help: include_str!("help.txt"), perform };

/// In a comment, this drops the findings on the comment's line.
const IGNORE: &str = "usher-ignore";

#[derive(Clone, Copy, Default)]
enum Format {
    #[default]
    Text,
    Json,
    Sarif,
}

#[derive(Default)]
struct Options {
    checks: Vec<Check>,
    all: bool,
    format: Format,
    rules: Vec<PathBuf>,
    no_default_rules: bool,
    print_rules: bool,
    budget: Option<NonZeroUsize>,
}

impl Options {
    fn take(&mut self, option: &mut OwnOption) -> Result<bool> {
        let formats = [("text", Format::Text), ("json", Format::Json), ("sarif", Format::Sarif)];
        match option.name {
            "--checks" => {
                for name in option.value()?.split(',') {
                    self.checks.push(option.look_up(name, &Check::ALL.map(|it| (it.name(), it)))?);
                }
            }
            "--all" => self.all = true,
            "--format" => self.format = option.choice(&formats)?,
            "--rules" => self.rules.push(option.value()?.into()),
            "--no-default-rules" => self.no_default_rules = true,
            "--print-rules" => self.print_rules = true,
            "--budget" => self.budget = Some(option.number()?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn read_rules(&self) -> Result<Rules> {
        let mut rules =
            if self.no_default_rules { Rules::default() } else { Rules::with_defaults() };
        for path in &self.rules {
            let text = String::from_utf8(files::read(path)?);
            let text = text.map_err(|_| Error::in_file(path)("a rules file is UTF-8 text"))?;
            rules.add(&text).map_err(|error| {
                Error::new(format!("{}:{}: {}", path.display(), error.line, error.message))
            })?;
        }
        Ok(rules)
    }
}

/// Gives whether there are no findings.
fn perform(words: Vec<OsString>) -> Result<bool> {
    let mut options = Options::default();
    let inputs = subcommand::read(COMMAND.name, words, |option| options.take(option))?;
    if options.print_rules {
        return files::print(Rules::DEFAULT_TEXT).map(|()| true);
    }
    let rules = options.read_rules()?;
    let monitor = Monitor::new(None);
    // The checks of the sanitizer mark the uses, whatever the project builds with.
    let unit = inputs.load(&monitor, |it| (it.sanitize, it.keep_variables) = (true, false))?;
    let module = &unit.module;
    let mut report = check::check(
        module,
        &check::Options {
            checks: if options.checks.is_empty() { &Check::ALL } else { &options.checks },
            rules: &rules,
            all: options.all,
            budget: options.budget.map(usize::from),
            partition: unit.config.settings.regions,
            progress: &|stage, done, total| monitor.show_share(stage, done, total),
        },
    );
    monitor.hide_progress();
    report.findings.retain(|finding| !is_ignored(module, finding));
    files::print(match options.format {
        Format::Text => text::findings(module, &report),
        Format::Json => format!("{:#}\n", json::report(module, &report)),
        Format::Sarif => format!("{:#}\n", sarif::log(module, &report)),
    })?;
    if matches!(options.format, Format::Text) {
        monitor.eprint(text::summary(&report));
    }
    Ok(report.findings.is_empty())
}

fn is_ignored(module: &Module, finding: &Finding) -> bool {
    let line = module.source_line(finding.at.span).unwrap_or_default();
    let Some((code, rest)) = line.rsplit_once(IGNORE) else { return false };
    let is_listed = |list: &str| {
        let list = list.split("*/").next().unwrap_or(list);
        list.split(|c: char| c != '-' && !c.is_alphabetic()).any(|it| it == finding.check.name())
    };
    (code.contains("//") || code.contains("/*")) && rest.strip_prefix(':').is_none_or(is_listed)
}

fn path(module: &Module, span: Span) -> &str {
    module.files.get(span.file).map_or("", |file| &file.path)
}
