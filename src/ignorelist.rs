//! `-fsanitize-ignorelist`: files in clang's format in, functions marked as exempt out.

use crate::error::{Error, Result};
use std::path::PathBuf;
use usher_ir::Module;

#[derive(Default)]
pub struct IgnoreList {
    pub files: Vec<PathBuf>,
    /// The last that matches a function counts.
    entries: Vec<Entry>,
}

struct Entry {
    subject: Subject,
    glob: String,
    exempt: bool,
}

enum Subject {
    Function,
    /// The file in which the function is written.
    Source,
    MainFile,
}

impl IgnoreList {
    pub fn load(&mut self, path: PathBuf) -> Result<()> {
        let bytes = crate::files::read(&path)?;
        let mut applies = true;
        let text = String::from_utf8_lossy(&bytes);
        for (number, line) in (1..).zip(text.trim_start_matches('\u{feff}').lines()) {
            self.add_line(line.trim(), &mut applies)
                .map_err(|why| Error::new(format!("{}:{number}: {why}", path.display())))?;
        }
        self.files.push(path);
        Ok(())
    }

    /// `applies` tells whether the current section is one for the memory sanitizer.
    fn add_line(&mut self, line: &str, applies: &mut bool) -> std::result::Result<(), String> {
        if line.is_empty() || line.starts_with('#') {
            return Ok(());
        }
        if let Some(header) = line.strip_prefix('[') {
            let names = header.strip_suffix(']').ok_or("the section's name has no closing ']'")?;
            *applies = names.split('|').any(|glob| glob_matches(glob, "memory"));
            return Ok(());
        }
        let (kind, rest) = line.split_once(':').unwrap_or((line, ""));
        let (glob, category) = rest.split_once('=').unwrap_or((rest, ""));
        let closed = |(open, close)| glob.rfind(open) <= glob.rfind(close);
        if glob.is_empty() || ![('[', ']'), ('{', '}')].into_iter().all(closed) {
            return Err(format!("expected 'fun:GLOB' or 'src:GLOB', found '{line}'"));
        }
        let subject = match kind {
            "fun" => Subject::Function,
            "src" => Subject::Source,
            "mainfile" => Subject::MainFile,
            // Lists are shared with other sanitizers, for which these have a meaning.
            "global" | "type" => return Ok(()),
            _ => return Err(format!("unknown kind of entry '{kind}:'")),
        };
        if *applies && matches!(category, "" | "sanitize") {
            self.entries.push(Entry { subject, glob: glob.into(), exempt: category.is_empty() });
        }
        Ok(())
    }

    pub fn apply(&self, module: &mut Module) {
        let path = |file: usher_ir::FileId| module.files.get(file).map_or("", |file| &*file.path);
        for function in &mut module.functions {
            let matches = |entry: &&Entry| {
                let name = match entry.subject {
                    Subject::Function => function.name(),
                    Subject::Source => path(function.span.file),
                    Subject::MainFile => path(usher_ir::FileId::default()),
                };
                [name, name.trim_start_matches("./")]
                    .iter()
                    .any(|name| glob_matches(&entry.glob, name))
            };
            let exempt = self.entries.iter().rfind(matches).is_some_and(|entry| entry.exempt);
            function.attributes.exempt |= exempt;
        }
    }
}

/// Has `*`, `?`, `[a-z]`, `[!a-z]`, `{one,other}`, and `\` before a character that is to be itself.
pub fn glob_matches(glob: &str, text: &str) -> bool {
    if let Some((before, rest)) = glob.split_once('{')
        && !before.ends_with('\\')
        && let Some((choices, after)) = rest.split_once('}')
    {
        return choices
            .split(',')
            .any(|choice| glob_matches(&format!("{before}{choice}{after}"), text));
    }
    let (mut glob, mut text) = (glob.as_bytes(), text.as_bytes());
    // On a mismatch only the latest `*` need take one more byte, which keeps this quadratic.
    let mut retry = None;
    while let [byte, rest @ ..] = text {
        if let [b'*', after @ ..] = glob {
            glob = after;
            retry = Some((after, rest));
        } else if let Some(after) = match_one(glob, *byte) {
            (glob, text) = (after, rest);
        } else if let Some((after, from)) = retry {
            (glob, text) = (after, from);
            retry = from.get(1..).map(|later| (after, later));
        } else {
            return false;
        }
    }
    glob.iter().all(|&byte| byte == b'*')
}

/// The rest of `glob`, if its first element accepts `byte`.
fn match_one(glob: &[u8], byte: u8) -> Option<&[u8]> {
    match glob {
        [b'?', rest @ ..] => Some(rest),
        [b'[', rest @ ..] => {
            let (set, rest) = rest.split_at(rest.iter().position(|&each| each == b']')?);
            let negated = matches!(set, [b'!' | b'^', ..]);
            let set = &set[usize::from(negated)..];
            let in_range = |three: &[u8]| three[1] == b'-' && (three[0]..=three[2]).contains(&byte);
            let is_between = |at: usize| set[at] == b'-' && at > 0 && at + 1 < set.len();
            let listed = (0..set.len()).any(|at| set[at] == byte && !is_between(at));
            ((listed || set.windows(3).any(in_range)) != negated).then_some(&rest[1..])
        }
        [b'\\', wanted, rest @ ..] | [wanted, rest @ ..] => (*wanted == byte).then_some(rest),
        [] => None,
    }
}

#[test]
fn globs_match_whole_names() {
    let matching = [
        ("*", ""),
        ("a*b*c", "abbbxc"),
        ("*/zlib/*.c", "x/zlib/y/z.c"),
        ("[a-c]?", "bz"),
        ("[!a-c]", "-"),
        ("{get,set}_*", "set_x"),
        ("a\\*", "a*"),
    ];
    for (glob, text) in matching {
        assert!(glob_matches(glob, text), "{glob} {text}");
    }
    for (glob, text) in [("a", "ab"), ("a*b", "abc"), ("[a-c]", "-"), ("a\\*", "ab"), ("?", "")] {
        assert!(!glob_matches(glob, text), "{glob} {text}");
    }
}
