//! Decisions in, the text for a terminal out: each source line, and under it a row for each decision.

use super::{Program, by_line};
use usher_ir::Span;
use usher_midend::explain::{Decision, Note, Outcome, Place, Step, Subject};
use usher_midend::{Share, Statistics};

const MARGIN: &str = "       ";
/// Under the rule's name.
const DETAIL: &str = "                  ";
/// A path on one line shows this many steps at each end.
const END_STEPS: usize = 3;
/// A longer piece of a line is not quoted beside its statement.
const LONGEST_QUOTE: usize = 32;

struct Printer<'a> {
    program: &'a Program,
    /// `--line` was given, so there is room for everything.
    is_detailed: bool,
    lines: Vec<String>,
    rules_width: usize,
    /// The paths that stand under the present source line.
    paths: Vec<&'a [Step]>,
}

pub fn show(program: &Program, decisions: &[Decision], statistics: &Statistics) -> String {
    let is_detailed = !program.selection.lines.is_empty();
    let mut printer =
        Printer { program, is_detailed, lines: Vec::new(), rules_width: 0, paths: Vec::new() };
    let mut heading = None;
    for decisions in by_line(decisions) {
        let place = &decisions[0].place;
        if heading.replace((&place.file, &place.function)) != Some((&place.file, &place.function)) {
            printer.lines.extend((!printer.lines.is_empty()).then(String::new));
            printer.lines.push(format!("{}: {}", place.file, place.function));
        }
        printer.line(decisions);
    }
    if decisions.is_empty() {
        printer.nothing();
    }
    let share = |Share { full, kept }| format!("{kept} of {full}");
    printer.lines.push(format!(
        "\nAt -O{} -fguidance={}, the program keeps {} checks and {} propagations.",
        program.settings.optimize,
        program.settings.guidance.name(),
        share(statistics.checks),
        share(statistics.propagations),
    ));
    // The source may hold anything, and a terminal acts on control characters.
    let plain = |c: char| if c.is_control() && c != '\n' { ' ' } else { c };
    printer.lines.iter().flat_map(|line| line.trim_end().chars().map(plain).chain(['\n'])).collect()
}

impl<'a> Printer<'a> {
    fn source(&mut self, span: Span) {
        let text = self.program.module.source_line(span).unwrap_or_default();
        self.lines.push(format!("{:4} | {}", span.line, text.trim()));
    }

    fn nothing(&mut self) {
        for &(file, line) in &self.program.selection.lines {
            let span = Span { file, line, ..Span::default() };
            if self.program.module.source_line(span).is_some() {
                self.lines.push(format!("{}:", self.program.module.files[file].path));
                self.source(span);
            }
        }
        self.lines.push(
            "No check and no shadow operation stands there, not even without guidance.".into(),
        );
    }

    fn line(&mut self, decisions: &'a [Decision]) {
        self.source(decisions[0].place.span);
        let mut copies: Vec<(&Option<Place>, Vec<&Decision>)> = Vec::new();
        for decision in decisions {
            match copies.iter_mut().rfind(|(call, _)| **call == decision.inlined_into) {
                Some((_, copy)) => copy.push(decision),
                None => copies.push((&decision.inlined_into, vec![decision])),
            }
        }
        copies.sort_by_key(|(call, _)| call.is_some());
        for (call, copy) in copies {
            if let Some(call) = call {
                let at = position(call, &copy[0].place);
                self.lines.push(format!("{MARGIN}inlined into {}, at {at}:", call.function));
            }
            self.copy(copy);
        }
    }

    fn copy(&mut self, decisions: Vec<&'a Decision>) {
        let (mut minor, mut major): (Vec<_>, Vec<_>) =
            decisions.iter().partition(|decision| !self.is_detailed && is_minor(decision));
        if minor.len() < 2 {
            (minor, major) = (Vec::new(), decisions);
        }
        let widths = major.iter().map(|decision| decision.rules.join(", ").chars().count());
        self.rules_width = widths.max().unwrap_or(0);
        self.paths.clear();
        major.into_iter().for_each(|decision| self.decision(decision));
        if !minor.is_empty() {
            let mut rules: Vec<&str> =
                minor.iter().flat_map(|it| it.rules.iter().copied()).collect();
            rules.sort_unstable();
            rules.dedup();
            let count = minor.len();
            self.row(Outcome::Removed, &rules, format!("the shadows of {count} values"));
        }
    }

    fn row(&mut self, outcome: Outcome, rules: &[&str], text: String) {
        let (outcome, rules, width) = (outcome.name(), rules.join(", "), self.rules_width);
        self.lines.push(format!("{MARGIN}{outcome:8} {rules:width$}  {text}"));
    }

    fn decision(&mut self, decision: &'a Decision) {
        let Decision { place, statement, operation, .. } = decision;
        let is_shown = self.is_detailed || decision.outcome != Outcome::Removed;
        let operation = operation.as_ref().filter(|_| is_shown).map(|it| format!("  ⇒  {it}"));
        let is_quoted = decision.subject != Subject::Border && !place.file.ends_with(".tinyc");
        let quote = self.program.module.source_text(place.span);
        let quote = quote.filter(|text| is_quoted && (1..=LONGEST_QUOTE).contains(&text.len()));
        let quote = quote.map(|text| format!("  // {text}")).unwrap_or_default();
        let text = format!("{statement}{}{quote}", operation.unwrap_or_default());
        self.row(decision.outcome, &decision.rules, text);

        self.path(&decision.path, place);
        for note in &decision.notes {
            // Such a note says only what its rule always means.
            let is_gloss = |rule| decision.rules.contains(&rule) && !is_optimisation(rule);
            let is_reason = decision.gamma == Some('⊤') && decision.subject != Subject::Store;
            let lead = match note.rule {
                Some(rule) if is_gloss(rule) && !self.is_detailed => continue,
                Some(rule) if is_reason && !is_gloss(rule) => format!("⊤ by {rule}: "),
                Some(rule) => format!("{rule}: "),
                None if decision.gamma == Some('⊤') => "⊤: ".into(),
                None => String::new(),
            };
            self.note(&lead, note, place);
        }
        if let Some(note) = decision.needed_by.as_ref().filter(|_| self.is_detailed) {
            self.note("needed by ", note, place);
        }
    }

    fn note(&mut self, lead: &str, note: &Note, here: &Place) {
        self.lines.push(format!("{DETAIL}{lead}{}{}", note.text, elsewhere(&note.place, here)));
    }

    /// A path that goes on from one above it starts where that one ends.
    fn path(&mut self, path: &'a [Step], here: &Place) {
        let earlier = self.paths.iter().filter(|it| it.len() < path.len() && path.starts_with(it));
        let (shown, rest) = path.split_at(earlier.map(|it| it.len()).max().unwrap_or(0));
        let start = shown.last().map_or("F".into(), |step| format!("{} above", step.node));
        self.paths.push(path);
        match rest {
            [] => {}
            [Step { node, text, place }] if self.is_detailed || shown.is_empty() => {
                self.lines
                    .push(format!("{DETAIL}⊥: {start} → {node}{}, {text}", elsewhere(place, here)));
            }
            _ if self.is_detailed => {
                self.lines.push(format!("{DETAIL}⊥, by this path from {start}:"));
                self.steps(rest, here);
            }
            _ => self.lines.push(format!("{DETAIL}⊥: {start} → {}", short_path(rest, here))),
        }
    }

    fn steps(&mut self, path: &[Step], here: &Place) {
        let at = |step: &Step| step.place.as_ref().map(|it| position(it, here)).unwrap_or_default();
        let widest = |width: &dyn Fn(&Step) -> usize| path.iter().map(width).max().unwrap_or(0);
        let (places, nodes) =
            (widest(&|it| at(it).chars().count()), widest(&|it| it.node.chars().count()));
        for step in path {
            let Step { node, text, .. } = step;
            self.lines.push(format!("{DETAIL}  {:places$}  {node:nodes$}  {text}", at(step)));
        }
    }
}

fn is_optimisation(rule: &str) -> bool {
    matches!(rule, "Opt I" | "Opt II")
}

/// Arithmetic whose shadow went for no reason but that it is ⊤ or unused. A line has many.
fn is_minor(decision: &Decision) -> bool {
    (decision.subject, decision.outcome) == (Subject::Value, Outcome::Removed)
        && !decision.notes.iter().any(|note| note.rule.is_some_and(is_optimisation))
}

fn short_path(path: &[Step], here: &Place) -> String {
    let step = |step: &Step| format!("{}{}", step.node, elsewhere(&step.place, here));
    let mut steps: Vec<String> = path.iter().map(step).collect();
    if steps.len() > 2 * END_STEPS + 1 {
        steps.splice(END_STEPS..steps.len() - END_STEPS, ["…".into()]);
    }
    steps.join(" → ")
}

fn position(place: &Place, here: &Place) -> String {
    match place.file == here.file {
        true => format!("line {}", place.line),
        false => format!("{}:{}", place.file, place.line),
    }
}

fn elsewhere(place: &Option<Place>, here: &Place) -> String {
    let other = place.as_ref().filter(|it| (&it.file, it.line) != (&here.file, here.line));
    other.map(|place| format!(" ({})", position(place, here))).unwrap_or_default()
}
