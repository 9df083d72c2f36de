//! A test's source text in, what it expects out.

use crate::messages::{Message, Severity};

#[derive(Default)]
pub struct Markers {
    pub flags: Vec<String>,
    pub link: Vec<String>,
    pub args: Vec<String>,
    pub env: Vec<(String, String)>,
    pub exit: Option<i32>,
    pub stdout: Option<String>,
    pub stderr: Patterns,
    pub report_lines: Vec<u32>,
    pub slice_lines: Vec<u32>,
    pub stdout_patterns: Patterns,
    pub messages: Vec<Message>,
    pub emits: Vec<Emit>,
    pub has_foreign_half: bool,
    /// Part of the reason that the interpreter gives for having no verdict.
    pub interpreter_stop: Option<String>,
    has_main: bool,
}

pub struct Emit {
    /// The stage, and then any flags.
    pub words: Vec<String>,
    pub patterns: Patterns,
}

/// Texts that some output has in this order, and texts that it has nowhere.
#[derive(Default)]
pub struct Patterns {
    present: Vec<String>,
    absent: Vec<String>,
}

impl Markers {
    pub fn parse(source: &str) -> Result<Markers, String> {
        let mut markers = Markers::default();
        for (line, text) in (1..).zip(source.lines()) {
            let mut parts = text.split("// ");
            let code = parts.next().unwrap_or_default();
            markers.has_foreign_half |= code.starts_with("#ifdef FOREIGN");
            markers.has_main |=
                code.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == "main");
            for comment in parts {
                let (name, value) = comment.split_once(':').unwrap_or((comment, ""));
                let value = value.strip_prefix(' ').unwrap_or(value).trim_end();
                markers
                    .add(name.trim_end(), value, line)
                    .ok_or(format!("bad marker on line {line}"))?;
            }
        }
        Ok(markers)
    }

    pub fn expects_error(&self) -> bool {
        self.messages.iter().any(|message| message.severity == Severity::Error)
    }

    /// TinyC can have a `main` without naming it.
    pub fn runs(&self) -> bool {
        self.has_main
            || !self.report_lines.is_empty()
            || self.exit.is_some()
            || self.stdout.is_some()
    }

    fn add(&mut self, name: &str, value: &str, line: u32) -> Option<()> {
        let words = || value.split_whitespace().map(String::from);
        let message = |severity| Message { severity, line: Some(line), text: value.into() };
        match name {
            "REPORT" => self.report_lines.push(line),
            "SLICE" => self.slice_lines.push(line),
            "SHOWS" => self.stdout_patterns.present.push(value.into()),
            "ERROR" => self.messages.push(message(Severity::Error)),
            "WARNING" => self.messages.push(message(Severity::Warning)),
            "FLAGS" => self.flags.extend(words()),
            "LINK" => self.link.extend(words()),
            "ARGS" => self.args.extend(words()),
            "ENV" => self.env.push(value.split_once('=').map(|(k, v)| (k.into(), v.into()))?),
            "EXIT" => self.exit = Some(value.parse().ok()?),
            "STDOUT" => self.stdout.get_or_insert_default().extend([value, "\n"]),
            "STDERR" => self.stderr.present.push(value.into()),
            "STDERR-NOT" => self.stderr.absent.push(value.into()),
            "NO-INTERPRETER" if value.is_empty() => return None,
            "NO-INTERPRETER" => self.interpreter_stop = Some(value.into()),
            "EMIT" => {
                self.emits.push(Emit { words: words().collect(), patterns: Patterns::default() })
            }
            "CHECK" => self.emits.last_mut()?.patterns.present.push(value.into()),
            "CHECK-NOT" => self.emits.last_mut()?.patterns.absent.push(value.into()),
            _ => {}
        }
        Some(())
    }
}

impl Patterns {
    pub fn is_empty(&self) -> bool {
        self.present.is_empty() && self.absent.is_empty()
    }

    pub fn check(&self, output: &str) -> Result<(), String> {
        let mut rest = output;
        for text in &self.present {
            rest = rest.split_once(text).ok_or(format!("`{text}` is missing or out of order"))?.1;
        }
        match self.absent.iter().find(|text| output.contains(*text)) {
            Some(text) => Err(format!("`{text}` should be absent")),
            None => Ok(()),
        }
    }
}
