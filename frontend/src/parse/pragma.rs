//! The pragmas that change layout, linkage and warnings in, their state at each token out.

use crate::preprocess::{Event, TokenStream};
use crate::{Diagnostics, Severity};
use usher_ir::Visibility;

/// `#pragma weak name`, or `#pragma weak name = target`.
pub struct WeakPragma {
    pub name: String,
    pub target: Option<String>,
}

#[derive(Clone, Copy, Default)]
pub struct State {
    pub pack: Option<u32>,
    pub visibility: Option<Visibility>,
    /// The latest `#pragma GCC diagnostic` that is in force.
    warning_rule: Option<usize>,
}

struct WarningRule {
    /// Without the `-W`.
    name: String,
    ignored: bool,
    previous: Option<usize>,
}

pub struct States {
    /// Each state with the index of the first token that it holds for.
    changes: Vec<(usize, State)>,
    warning_rules: Vec<WarningRule>,
}

impl States {
    pub fn at(&self, token: usize) -> State {
        let next = self.changes.partition_point(|&(first, _)| first <= token);
        self.changes[..next].last().map_or_else(State::default, |&(_, state)| state)
    }

    pub fn ignores(&self, token: usize, warning: &str) -> bool {
        let rule = |index: Option<usize>| index.map(|index| &self.warning_rules[index]);
        std::iter::successors(rule(self.at(token).warning_rule), |later| rule(later.previous))
            .find(|rule| rule.name == warning)
            .is_some_and(|rule| rule.ignored)
    }
}

#[derive(Default)]
struct Reader {
    state: State,
    /// With the label of the `push`, if it had one.
    saved_packs: Vec<(Option<String>, Option<u32>)>,
    saved_visibilities: Vec<Option<Visibility>>,
    warning_rules: Vec<WarningRule>,
    saved_warning_rules: Vec<Option<usize>>,
    weak: Vec<WeakPragma>,
}

pub fn read(stream: &TokenStream, diagnostics: &mut Diagnostics) -> (States, Vec<WeakPragma>) {
    let mut reader = Reader::default();
    let mut states = Vec::new();
    for (index, event) in &stream.events {
        let Event::Pragma(_, tokens) = event else { continue };
        let words: Vec<String> = tokens.iter().map(|&token| stream.interner.show(token)).collect();
        if let Err((severity, message)) =
            reader.pragma(&words.iter().map(String::as_str).collect::<Vec<_>>())
        {
            diagnostics.push(stream.diagnostic(
                severity,
                stream.origin(tokens[0]),
                tokens[0],
                message,
            ));
        }
        states.push((*index, reader.state));
    }
    (States { changes: states, warning_rules: reader.warning_rules }, reader.weak)
}

impl Reader {
    fn pragma(&mut self, words: &[&str]) -> Result<(), (Severity, String)> {
        let understood = match *words {
            ["pack", "(", ref arguments @ .., ")"] => self.pack(arguments),
            ["GCC", "visibility", ref action @ ..] => self.visibility(action),
            ["GCC", "diagnostic", ref action @ ..] => {
                self.diagnostic(action);
                Some(())
            }
            ["weak", name, ref alias @ ..] if matches!(alias, [] | ["=", _]) => {
                let target = alias.last().map(|&target| target.into());
                self.weak.push(WeakPragma { name: name.into(), target });
                Some(())
            }
            ["pack" | "weak", ..] => None,
            [name @ ("redefine_extname" | "scalar_storage_order"), ..] => {
                return Err((Severity::Error, format!("#pragma {name} is not supported")));
            }
            // C17 6.10.6: a pragma that is not recognised is ignored.
            _ => Some(()),
        };
        understood.ok_or((
            Severity::Warning("pragmas"),
            "this pragma is not valid, and is ignored".into(),
        ))
    }

    fn pack(&mut self, arguments: &[&str]) -> Option<()> {
        let alignment = |text: &str| {
            let bytes =
                text.parse().ok().filter(|bytes| matches!(bytes, 0 | 1 | 2 | 4 | 8 | 16))?;
            Some((bytes > 0).then_some(bytes))
        };
        let current = self.state.pack;
        self.state.pack = match *arguments {
            [] => None,
            ["pop"] => self.saved_packs.pop()?.1,
            ["pop", ",", label] => {
                let index =
                    self.saved_packs.iter().rposition(|(it, _)| it.as_deref() == Some(label))?;
                self.saved_packs.drain(index..).next()?.1
            }
            ["push", ref rest @ ..] => {
                let (label, new) = match *rest {
                    [] => (None, current),
                    [",", size] if size.starts_with(char::is_numeric) => (None, alignment(size)?),
                    [",", label] => (Some(label), current),
                    [",", label, ",", size] => (Some(label), alignment(size)?),
                    _ => return None,
                };
                self.saved_packs.push((label.map(String::from), current));
                new
            }
            [size] => alignment(size)?,
            _ => return None,
        };
        Some(())
    }

    fn diagnostic(&mut self, action: &[&str]) {
        let current = &mut self.state.warning_rule;
        match *action {
            ["push"] => self.saved_warning_rules.push(*current),
            ["pop"] => *current = self.saved_warning_rules.pop().flatten(),
            [level, option] => {
                let name = option.trim_matches('"').trim_start_matches("-W").to_owned();
                let previous = current.replace(self.warning_rules.len());
                self.warning_rules.push(WarningRule {
                    name,
                    ignored: level == "ignored",
                    previous,
                });
            }
            _ => {}
        }
    }

    fn visibility(&mut self, action: &[&str]) -> Option<()> {
        let new = match action {
            ["pop"] => {
                self.state.visibility = self.saved_visibilities.pop()?;
                return Some(());
            }
            ["push", "(", "default", ")"] => Visibility::Default,
            ["push", "(", "protected", ")"] => Visibility::Protected,
            ["push", "(", "hidden" | "internal", ")"] => Visibility::Hidden,
            _ => return None,
        };
        self.saved_visibilities.push(self.state.visibility.replace(new));
        Some(())
    }
}
