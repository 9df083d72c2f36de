//! Completions in, a script for fish out.

use super::flags::{Completions, Flag, Value};

const TEMPLATE: &str = include_str!("template.fish");

pub fn script(completions: &Completions) -> String {
    let names: Vec<_> = completions.commands.iter().map(|command| command.name).collect();
    let mut text = TEMPLATE.replace("@COMMANDS@", &names.join(" "));
    text += &rules("compiler", &completions.compiler, &Value::File);
    for command in &completions.commands {
        let (name, summary) = (command.name, quoted(&command.summary));
        text += &format!("complete -c usher -n __usher_is_first -a {name} -d {summary}\n");
        text += &rules(name, &command.flags, &command.operands);
    }
    text
}

fn rules(command: &str, flags: &[Flag], operands: &Value) -> String {
    let start = format!("complete -c usher -n '__usher_is {command}'");
    let mut text = match operands {
        Value::File => String::new(),
        _ => format!("{start}{}\n", offer(operands)),
    };
    for Flag { name, value, summary } in flags {
        let summary = quoted(summary);
        text += &match (name.strip_suffix('='), value) {
            // As an option, fish would also offer the value as a word of its own, which usher refuses.
            (Some(_), Some(value)) => {
                format!("{start} -a '(__usher_joined {name} {})' -d {summary}\n", joined(value))
            }
            _ => {
                let option = match name.strip_prefix("--") {
                    Some(long) => format!("-l {long}"),
                    None => format!("-o {}", &name[1..]),
                };
                let value = value.as_ref().map(|value| format!(" -r{}", offer(value)));
                format!("{start} {option}{} -d {summary}\n", value.unwrap_or_default())
            }
        };
    }
    text
}

fn offer(value: &Value) -> String {
    match value {
        Value::Choices(choices) => format!(" -f -a '{choices}'"),
        Value::File => " -F".into(),
        Value::Folder => " -f -a '(__fish_complete_directories)'".into(),
        Value::Text => " -f".into(),
    }
}

/// fish completes a path after `=` by itself.
fn joined(value: &Value) -> &str {
    match value {
        Value::Choices(choices) => choices,
        Value::File | Value::Folder | Value::Text => "",
    }
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\\', r"\\").replace('\'', r"\'"))
}
