//! Help texts in, what can be completed out: each command's flags, and the values that they take.

use super::help::{Entry, Help};

/// The lists of the compiler's flags that say what the program is. The others say what to make of
/// it, which is not a command's concern.
const SHARED_LISTS: [&str; 4] = ["the preprocessor", "the language", "code", "the sanitizer"];

pub struct Completions {
    pub compiler: Vec<Flag>,
    pub commands: Vec<Command>,
}

pub struct Command {
    pub name: &'static str,
    pub summary: String,
    pub flags: Vec<Flag>,
    pub operands: Value,
}

pub struct Flag {
    /// It ends in `=` if its value is part of the same word.
    pub name: String,
    pub value: Option<Value>,
    pub summary: String,
}

pub enum Value {
    /// With spaces between them.
    Choices(String),
    File,
    Folder,
    /// Nothing can be offered.
    Text,
}

impl Completions {
    pub fn new(compiler: &Help, subcommands: &[(&'static str, Help)]) -> Completions {
        let command = |(name, help): &(&'static str, Help)| {
            let listed = compiler.usage().find(|it| it.term.split(' ').nth(1) == Some(name));
            let summary = listed.map(|entry| summary(&entry.text)).unwrap_or_default();
            let form = help.usage().next().map_or("", |entry| entry.term);
            let mut flags: Vec<Flag> = help.entries(|_| true).flat_map(flags).collect();
            flags.push(Flag { name: "--help".into(), value: None, summary: "print help".into() });
            if form.contains("[COMPILER FLAG]") {
                let shared = compiler.entries(|title| SHARED_LISTS.contains(&title));
                flags.extend(shared.flat_map(self::flags));
            }
            let last = form.rsplit(' ').next().unwrap_or_default();
            let operands = if form.contains("FILE") { Value::File } else { value(last) };
            Command { name, summary, flags, operands }
        };
        Completions {
            compiler: compiler.entries(|_| true).flat_map(flags).collect(),
            commands: subcommands.iter().map(command).collect(),
        }
    }
}

/// A term has one or more flags: `-c`, `-o FILE`, `-std=c99|c11` or `--stats[=json]`. A word such
/// as `-W...` stands for many, and is not offered.
fn flags(entry: &Entry) -> Vec<Flag> {
    let mut flags = Vec::new();
    let mut add = |name, value| flags.push(Flag { name, value, summary: summary(&entry.text) });
    let mut words = entry.term.split(' ').peekable();
    while let Some(word) = words.next() {
        if !word.starts_with('-') || word.ends_with("...") {
            continue;
        }
        if let Some((name, optional)) = word.split_once("[=") {
            add(name.into(), None);
            let choices = optional.trim_end_matches(']').replace('|', " ");
            add(format!("{name}="), Some(Value::Choices(choices)));
        } else if let Some((name, joined)) = word.split_once('=') {
            add(format!("{name}="), Some(value(joined)));
        } else {
            add(word.into(), words.next_if(|next| !next.starts_with('-')).map(value));
        }
    }
    flags
}

fn value(placeholder: &str) -> Value {
    match placeholder {
        "FILE" | "PATH" | "OUT" => Value::File,
        "FOLDER" => Value::Folder,
        _ if placeholder.contains('|') => Value::Choices(placeholder.replace('|', " ")),
        _ => Value::Text,
    }
}

/// A shell has one line for it.
fn summary(text: &str) -> String {
    let clause = text.split("; ").next().unwrap_or_default();
    clause.split(" (default").next().unwrap_or_default().into()
}
