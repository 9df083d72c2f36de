//! Reads the compiler's diagnostics and the runtime's reports from standard error.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Severity {
    Error,
    Warning,
}

#[derive(Debug)]
pub struct Message {
    pub severity: Severity,
    /// `None` if the message is not about the test's own file.
    pub line: Option<u32>,
    pub text: String,
}

/// Fails unless the diagnostics in `stderr` pair off with `expected`.
pub fn check_diagnostics(stderr: &str, file: &str, expected: &[Message]) -> Result<(), String> {
    let mut actual: Vec<_> = stderr.lines().filter_map(|line| diagnostic(line, file)).collect();
    for wanted in expected {
        let position = actual.iter().position(|found| {
            found.severity == wanted.severity
                && (found.line.is_none() || found.line == wanted.line)
                && found.text.contains(&wanted.text)
        });
        actual.remove(position.ok_or(format!("missing {wanted:?}"))?);
    }
    actual.first().map_or(Ok(()), |surplus| Err(format!("surplus {surplus:?}")))
}

fn diagnostic(line: &str, file: &str) -> Option<Message> {
    let (place, rest) = line.split_once(": ")?;
    // A quoted source line has a space in front of its first colon, and a location has none.
    if place.contains(' ') {
        return None;
    }
    let (severity, text) = match rest.split_once(": ")? {
        ("error" | "fatal error", text) => (Severity::Error, text),
        ("warning", text) => (Severity::Warning, text),
        _ => return None,
    };
    Some(Message { severity, line: line_in(place, file), text: text.into() })
}

/// For each report, the line of `file` in its top frame, or else in the frame below that.
pub fn reported_lines(stderr: &str, file: &str) -> Vec<Option<u32>> {
    let line_of = |report: &str| {
        let frames = report.lines().map(str::trim).filter(|line| line.starts_with('#'));
        frames.take(2).find_map(|frame| line_in(frame.rsplit(' ').next()?, file))
    };
    stderr.split("WARNING: MemorySanitizer:").skip(1).map(line_of).collect()
}

/// The lines of `file` with which lines of the output start.
pub fn listed_lines(output: &str, file: &str) -> Vec<u32> {
    output.lines().filter_map(|line| line_in(line, file)).collect()
}

fn line_in(place: &str, file: &str) -> Option<u32> {
    place.strip_prefix(file)?.split(':').nth(1)?.parse().ok()
}
