//! Runs a test's IR in the interpreter, and compares how it ends with the test's markers.

use crate::markers::Markers;
use usher_ir::interpret::{self, End, Outcome, Report};

/// The interpreter has no environment, and stops at the first report.
pub fn check(ir: &str, markers: &Markers) -> Result<(), String> {
    let module = usher_ir::text::parse("ir", ir).map_err(|why| why.to_string())?;
    let mut options = interpret::Options::default();
    options.arguments.extend(markers.args.iter().cloned());
    let Outcome { end, stdout, .. } = interpret::run(&module, &options);
    let lines = &markers.report_lines;
    let is_marked = |report: &Report| {
        report.stack.first().is_some_and(|frame| lines.contains(&frame.span.line))
    };
    match (end, &markers.interpreter_stop) {
        (End::Stopped(stop), Some(text)) if stop.to_string().contains(text) => Ok(()),
        (End::Stopped(stop), _) => Err(format!("no NO-INTERPRETER marker says: {stop}")),
        (end, Some(_)) => Err(format!("it is marked NO-INTERPRETER, but ends with {end:?}")),
        (End::Exit(status), None) if lines.is_empty() && status == markers.exit.unwrap_or(0) => {
            match markers.stdout.as_ref().filter(|text| text.as_bytes() != stdout) {
                Some(_) => Err(format!("wrong output:\n{}", String::from_utf8_lossy(&stdout))),
                None => Ok(()),
            }
        }
        (End::Report(report), None) if is_marked(&report) => Ok(()),
        (end, None) => Err(format!("expected reports on lines {lines:?}, got {end:?}")),
    }
}
