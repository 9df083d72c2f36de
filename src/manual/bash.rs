//! Completions in, a script for bash out. It needs nothing from the package bash-completion.

use super::flags::{Completions, Flag, Value};

const TEMPLATE: &str = include_str!("template.bash");

pub fn script(completions: &Completions) -> String {
    let names: Vec<_> = completions.commands.iter().map(|command| command.name).collect();
    let commands = completions.commands.iter();
    let mut arms: String = commands.map(|it| arm(it.name, &it.flags, &it.operands)).collect();
    arms += &arm("*", &completions.compiler, &Value::File);
    TEMPLATE.replace("@COMMANDS@", &names.join(" ")).replace("    # @ARMS@\n", &arms)
}

fn arm(pattern: &str, flags: &[Flag], operands: &Value) -> String {
    let names: Vec<_> = flags.iter().map(|flag| &*flag.name).collect();
    let mut text = format!("    {pattern})\n        flags='{}'\n", names.join(" "));
    text += &format!("        operands={}\n", kind(operands));
    for flag in flags {
        if let Some(value) = &flag.value {
            text += &format!("        values['{}']={}\n", flag.name, kind(value));
        }
    }
    text + "        ;;\n"
}

fn kind(value: &Value) -> String {
    match value {
        Value::Choices(choices) => format!("'{choices}'"),
        Value::File => "FILE".into(),
        Value::Folder => "FOLDER".into(),
        Value::Text => "TEXT".into(),
    }
}
