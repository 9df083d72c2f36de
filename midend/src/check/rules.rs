//! The text of rules files in, what the checks are told about functions by name out.
//!
//! `docs/check.md` gives the format, and `default.rules` holds what is known of libc.

use rustc_hash::FxHashMap;

/// The first line of a file names the version of the format that it was written for.
const HEADER: &str = "usher-rules";
const VERSION: &str = "1";
const KINDS: &str = "source, sink, limit, propagate, sanitize, allocate, open, free, close, borrow";

#[derive(Default)]
pub struct Rules {
    /// These describe libraries, so they do not hold for a function that the program defines.
    defaults: FxHashMap<String, Vec<Rule>>,
    own: FxHashMap<String, Vec<Rule>>,
}

#[derive(Debug, PartialEq, Eq)]
pub struct RulesError {
    pub line: usize,
    pub message: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    /// After the call, the place holds untrusted data.
    Source(Place),
    /// Untrusted data must not be there. The text says what the function takes it as.
    Sink(Place, String),
    /// Nor must an untrusted number that the program has not compared with anything.
    Limit(Place, String),
    Propagate {
        from: Place,
        to: Place,
    },
    /// After the call, the place is trusted.
    Sanitize(Place),
    Acquire(Place, Kind, Failure),
    Release(Place, Kind),
    /// The function keeps and frees none of its arguments.
    Borrow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Memory,
    /// An open file that a pointer stands for.
    Stream,
    /// An open file that a number stands for.
    Descriptor,
}

/// The results by which a function says that it has acquired nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Null,
    Negative,
    NonZero,
}

/// A value of a call, or the memory that is reached from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub base: Base,
    /// The number of `*` in front.
    pub depth: u8,
    /// The argument that gives the memory's size in bytes.
    pub size: Option<usize>,
}

/// Arguments count from 0 here, and from 1 in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Base {
    Result,
    Argument(usize),
    /// This one and all after it.
    Arguments(usize),
}

impl Rules {
    pub const DEFAULT_TEXT: &str = include_str!("default.rules");

    pub fn with_defaults() -> Rules {
        let mut rules = Rules::default();
        rules.add(Rules::DEFAULT_TEXT).expect("the default rules are valid");
        Rules { defaults: rules.own, own: FxHashMap::default() }
    }

    /// Adds the rules of one file.
    pub fn add(&mut self, text: &str) -> Result<(), RulesError> {
        let mut has_header = false;
        for (index, line) in text.trim_start_matches('\u{feff}').lines().enumerate() {
            let at_line = |message| RulesError { line: index + 1, message };
            match (&words(line).map_err(at_line)?[..], has_header) {
                ([], _) => {}
                ([HEADER, VERSION], false) => has_header = true,
                ([HEADER, version], false) => {
                    return Err(at_line(format!(
                        "these rules are of version {version}, and this usher reads version {VERSION}"
                    )));
                }
                (_, false) => return Err(at_line(missing_header())),
                ([kind, rest @ ..], true) => self.add_line(kind, rest).map_err(at_line)?,
            }
        }
        if has_header { Ok(()) } else { Err(RulesError { line: 1, message: missing_header() }) }
    }

    fn add_line(&mut self, kind: &str, words: &[&str]) -> Result<(), String> {
        if kind == "ignore" {
            let [names] = words else { return Err("expected `ignore FUNCTION`".into()) };
            function_names(names)?.iter().for_each(|&name| _ = self.defaults.remove(name));
            return Ok(());
        }
        let rule = rule(kind, words.get(1..).unwrap_or_default())?;
        let names = words.first().ok_or(format!("expected a function's name after `{kind}`"))?;
        for name in function_names(names)? {
            self.own.entry(name.into()).or_default().push(rule.clone());
        }
        Ok(())
    }

    pub(super) fn of(&self, name: &str, is_defined: bool) -> Vec<&Rule> {
        // A link renames the static functions that clash, with a suffix after a dot.
        let name = name.split('.').next().unwrap_or(name);
        let defaults = self.defaults.get(name).filter(|_| !is_defined || name == "main");
        defaults.into_iter().chain(self.own.get(name)).flatten().collect()
    }
}

impl Rule {
    /// Whether the rule says what a call gives back, so that the function's body has no say.
    pub fn replaces_body(&self) -> bool {
        !matches!(self, Rule::Sink(..) | Rule::Limit(..))
    }
}

fn missing_header() -> String {
    format!("a rules file starts with the line `{HEADER} {VERSION}`")
}

/// A text in double quotes is one word, which keeps its opening quote.
fn words(line: &str) -> Result<Vec<&str>, String> {
    let (mut words, mut rest) = (Vec::new(), line.trim_start());
    while !rest.is_empty() && !rest.starts_with('#') {
        let end = match rest.strip_prefix('"') {
            Some(text) => 1 + text.find('"').ok_or("this text has no closing quote")?,
            None => rest.find(|c: char| c.is_whitespace() || c == '#').unwrap_or(rest.len()),
        };
        words.push(&rest[..end]);
        rest = rest[end + usize::from(rest.starts_with('"'))..].trim_start();
    }
    Ok(words)
}

fn function_names(list: &str) -> Result<Vec<&str>, String> {
    let is_name = |name: &&str| {
        !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || c == '_' || c == '$')
    };
    let names: Vec<&str> = list.split(',').collect();
    match names.iter().all(is_name) {
        true => Ok(names),
        false => Err(format!("`{list}` is not a function's name, nor names with commas between")),
    }
}

fn rule(kind: &str, words: &[&str]) -> Result<Rule, String> {
    let expected = |rest: &str| Err(format!("expected `{kind} FUNCTION{rest}`"));
    match (kind, words) {
        ("source", [at]) => Ok(Rule::Source(output(at)?)),
        ("sanitize", [at]) => Ok(Rule::Sanitize(place(at)?)),
        ("source" | "sanitize", _) => expected(" PLACE"),
        ("sink" | "limit", [at, text @ ..]) => {
            let text = match text {
                [] => "an argument",
                [text] if text.starts_with('"') => &text[1..],
                _ => return expected(" PLACE [\"TEXT\"]"),
            };
            let make = if kind == "sink" { Rule::Sink } else { Rule::Limit };
            Ok(make(input(at)?, text.into()))
        }
        ("sink" | "limit", _) => expected(" PLACE [\"TEXT\"]"),
        ("propagate", [from, "->", to]) => {
            Ok(Rule::Propagate { from: input(from)?, to: output(to)? })
        }
        ("propagate", _) => expected(" PLACE -> PLACE"),
        ("allocate", [at, rest @ ..]) => acquire(at, Kind::Memory, rest),
        ("allocate", _) => expected(" PLACE [fails null|negative|nonzero]"),
        ("open", [at, "pointer", rest @ ..]) => acquire(at, Kind::Stream, rest),
        ("open", [at, "descriptor", rest @ ..]) => acquire(at, Kind::Descriptor, rest),
        ("open", _) => expected(" PLACE pointer|descriptor [fails null|negative|nonzero]"),
        ("free", [at]) => Ok(Rule::Release(input(at)?, Kind::Memory)),
        ("free", _) => expected(" PLACE"),
        ("close", [at, "pointer"]) => Ok(Rule::Release(input(at)?, Kind::Stream)),
        ("close", [at, "descriptor"]) => Ok(Rule::Release(input(at)?, Kind::Descriptor)),
        ("close", _) => expected(" PLACE pointer|descriptor"),
        ("borrow", []) => Ok(Rule::Borrow),
        ("borrow", _) => expected(""),
        _ => Err(format!("unknown kind of rule `{kind}`; use one of {KINDS}, ignore")),
    }
}

fn acquire(at: &str, kind: Kind, rest: &[&str]) -> Result<Rule, String> {
    let place = output(at)?;
    let is_result = match (place.base, place.depth) {
        (Base::Result, 0) => true,
        (Base::Argument(_), 1) => false,
        _ => return Err(format!("what is acquired goes to `result` or `*argN`, not to `{at}`")),
    };
    let failure = match rest {
        [] if !is_result => Failure::NonZero,
        [] if kind == Kind::Descriptor => Failure::Negative,
        [] | ["fails", "null"] => Failure::Null,
        ["fails", "negative"] => Failure::Negative,
        ["fails", "nonzero"] => Failure::NonZero,
        _ => return Err(format!("expected `fails null|negative|nonzero` after `{at}`")),
    };
    Ok(Rule::Acquire(place, kind, failure))
}

fn input(word: &str) -> Result<Place, String> {
    match place(word)? {
        Place { base: Base::Result, .. } => Err(format!("`{word}` does not exist before the call")),
        place => Ok(place),
    }
}

fn output(word: &str) -> Result<Place, String> {
    match place(word)? {
        Place { base: Base::Argument(_) | Base::Arguments(_), depth: 0, .. } => {
            Err(format!("a call cannot change `{word}`; `*{word}` is what it points to"))
        }
        place => Ok(place),
    }
}

/// `place = "*"{0,2} ("result" | "arg" N ["..."]) ["[arg" N "]"]`
fn place(word: &str) -> Result<Place, String> {
    let argument = |text: &str| text.strip_prefix("arg")?.parse::<usize>().ok()?.checked_sub(1);
    let parse = || {
        let rest = word.trim_start_matches('*');
        let depth = u8::try_from(word.len() - rest.len()).ok().filter(|&depth| depth <= 2)?;
        let (rest, size) = match rest.strip_suffix(']').and_then(|rest| rest.split_once('[')) {
            Some((rest, size)) if depth > 0 => (rest, Some(argument(size)?)),
            _ => (rest, None),
        };
        let base = match rest.strip_suffix("...") {
            Some(first) => Base::Arguments(argument(first)?),
            None if rest == "result" => Base::Result,
            None => Base::Argument(argument(rest)?),
        };
        Some(Place { base, depth, size })
    };
    parse().ok_or(format!(
        "`{word}` is not a place; write result, arg1, *arg1, **arg1, *arg2... or *arg1[arg2]"
    ))
}
