//! `usher slice`: reads the options, loads the program, and prints the lines of the slice.

use crate::error::{Error, Result};
use crate::files;
use crate::monitor::Monitor;
use crate::subcommand::{self, OwnOption, Subcommand};
use serde_json::json;
use std::ffi::OsString;
use usher_midend::Query;
use usher_midend::slice::{self, Direction, Line};

pub const COMMAND: Subcommand =
    Subcommand { name: "slice", help: include_str!("help.txt"), perform };

struct Options {
    queries: Vec<Query>,
    direction: Direction,
    json: bool,
}

impl Options {
    fn take(&mut self, option: &mut OwnOption) -> Result<bool> {
        match option.name {
            "--query" => self.queries.push(option.value()?.parse().map_err(Error::Message)?),
            "--forward" => self.direction = Direction::Forward,
            "--backward" => self.direction = Direction::Backward,
            "--json" => self.json = true,
            _ => return Ok(false),
        }
        Ok(true)
    }
}

fn perform(words: Vec<OsString>) -> Result<bool> {
    let mut options = Options { queries: Vec::new(), direction: Direction::Backward, json: false };
    let inputs = subcommand::read(COMMAND.name, words, |option| options.take(option))?;
    let [query] = &options.queries[..] else {
        return Err(Error::new("slice takes one '--query NAME@LINE'; see `usher slice --help`"));
    };
    let monitor = Monitor::new(None);
    let mut unit = inputs.load(&monitor, |settings| {
        settings.allow_queries();
        settings.sanitize = false;
    })?;
    let (partition, progress) =
        (unit.config.settings.regions, |stage| monitor.show_share(stage, 0, 0));
    let lines = slice::slice(&mut unit.module, query, options.direction, partition, &progress);
    monitor.hide_progress();
    let (lines, module) = (lines.map_err(Error::Message)?, &unit.module);

    let file = |line: &Line| module.files.get(line.span.file).map_or("", |file| &file.path);
    let text = |line: &Line| module.source_line(line.span).unwrap_or_default().trim();
    if options.json {
        let object = |it: &Line| {
            let function = it.function.as_deref();
            json!({ "file": file(it), "line": it.span.line, "function": function, "text": text(it) })
        };
        let direction =
            if options.direction == Direction::Forward { "forward" } else { "backward" };
        let lines: Vec<_> = lines.iter().map(object).collect();
        let whole = json!({ "query": query.to_string(), "direction": direction, "lines": lines });
        return files::print(format!("{whole:#}\n")).map(|()| true);
    }
    let row = |line: &Line| format!("{}:{}: {}\n", file(line), line.span.line, text(line));
    files::print(lines.iter().map(row).collect::<String>()).map(|()| true)
}
