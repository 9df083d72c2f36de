//! Completions in, a script for zsh out. It can be sourced, or be a file in `$fpath`.

use super::flags::{Completions, Flag, Value};

const TEMPLATE: &str = include_str!("template.zsh");

pub fn script(completions: &Completions) -> String {
    let (mut commands, mut arms) = (String::new(), String::new());
    for command in &completions.commands {
        commands +=
            &format!("        {}\n", quoted(&format!("{}:{}", command.name, command.summary)));
        arms += &format!("    {})\n        shift words && ((CURRENT--))\n", command.name);
        arms += &arguments(&command.flags, action(&command.operands));
    }
    arms += "    *)\n";
    arms += &arguments(&completions.compiler, "_usher_first_or_file".into());
    TEMPLATE.replace("        # @COMMANDS@\n", &commands).replace("    # @ARMS@\n", &arms)
}

fn arguments(flags: &[Flag], operands: String) -> String {
    let specification = |flag: &Flag| {
        let summary = flag.summary.replace('[', "\\[").replace(']', "\\]");
        let glue = if flag.name.ends_with('=') { "-" } else { "" };
        let value = flag.value.as_ref().map(|value| format!(":value:{}", action(value)));
        format!("*{}{glue}[{summary}]{}", flag.name, value.unwrap_or_default())
    };
    let all = flags.iter().map(specification).chain([format!("*:argument:{operands}")]);
    let lines: String = all.map(|text| format!(" \\\n            {}", quoted(&text))).collect();
    format!("        _arguments{lines}\n        ;;\n")
}

fn action(value: &Value) -> String {
    match value {
        Value::Choices(choices) => format!("({choices})"),
        Value::File => "_files".into(),
        Value::Folder => "_files -/".into(),
        Value::Text => " ".into(),
    }
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', r"'\''"))
}
