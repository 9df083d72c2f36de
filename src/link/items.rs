//! The linker's words in, what each means for symbol resolution out.

use std::ffi::OsString;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

/// A file, or a flag with its value.
pub struct Item {
    /// As `cc` takes it.
    pub arguments: Vec<OsString>,
    pub meaning: Meaning,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Meaning {
    File(PathBuf),
    /// `-l`
    Library(String),
    /// `-L`
    Folder(PathBuf),
    /// `-rpath` and `-rpath-link`, where the libraries that other libraries need may lie.
    RunPath(String),
    /// The linker would list our temporary files there, so we write it.
    DependencyFile(PathBuf),
    WholeArchive(bool),
    Static(bool),
    PushState,
    PopState,
    StartGroup,
    EndGroup,
    /// The linker itself needs this symbol.
    Names(String),
    /// Every symbol that is not hidden may be exported.
    Exports,
    /// Works on the boundaries between objects, or on names in a way that we do not follow.
    NeedsSeparateObjects,
    Harmless,
    Unknown,
}

/// Here and below, a flag is named without its dashes.
const HARMLESS: &str = "
    as-needed no-as-needed gc-sections no-gc-sections print-gc-sections build-id hash-style s S x X
    strip-all strip-debug discard-all discard-locals sort-common sort-section no-undefined O0 O1 O2
    O3 allow-shlib-undefined no-allow-shlib-undefined enable-new-dtags disable-new-dtags v version
    verbose t trace M print-map cref fatal-warnings no-fatal-warnings warn-common eh-frame-hdr relax
    no-relax Bsymbolic Bsymbolic-functions no-export-dynamic no-undefined-version undefined-version
    compress-debug-sections pie icf
";

const HARMLESS_WITH_VALUE: &str = "
    z m O h y soname Map version-script dynamic-linker trace-symbol plugin plugin-opt
";

const SEPARATING_WITH_VALUE: &str = "wrap defsym T script exclude-libs just-symbols b format";

/// Takes one item from the front of `words`.
pub fn next_item<'a>(words: &mut impl Iterator<Item = &'a OsString>) -> Option<Item> {
    let word = words.next()?;
    if !word.as_bytes().starts_with(b"-") {
        return Some(Item { arguments: vec![word.clone()], meaning: Meaning::File(word.into()) });
    }
    let text = word.to_string_lossy();
    let (name, joined) = match text.split_at_checked(2) {
        Some((flag @ ("-l" | "-L" | "-z"), rest)) if !rest.is_empty() => (flag, Some(rest)),
        _ => text.split_once('=').map_or((&*text, None), |(name, value)| (name, Some(value))),
    };
    let mut taken = vec![word.clone()];
    let value = || match joined {
        Some(value) => value.to_owned(),
        None => {
            taken.extend(words.next().cloned());
            taken.get(1).map(|value| value.to_string_lossy().into()).unwrap_or_default()
        }
    };
    let meaning = meaning(name.trim_start_matches('-'), value);
    let arguments = match &meaning {
        Meaning::Library(name) => vec![format!("-l{name}").into()],
        Meaning::DependencyFile(_) => Vec::new(),
        _ => taken.into_iter().flat_map(|word| ["-Xlinker".into(), word]).collect(),
    };
    Some(Item { arguments, meaning })
}

fn meaning(name: &str, value: impl FnOnce() -> String) -> Meaning {
    let listed = |list: &str| list.split_whitespace().any(|each| each == name);
    match name {
        "l" | "library" => Meaning::Library(value()),
        "L" | "library-path" => Meaning::Folder(value().into()),
        "rpath" | "rpath-link" | "R" => Meaning::RunPath(value()),
        "dependency-file" => Meaning::DependencyFile(value().into()),
        "whole-archive" => Meaning::WholeArchive(true),
        "no-whole-archive" => Meaning::WholeArchive(false),
        "Bstatic" | "static" | "dn" | "non_shared" => Meaning::Static(true),
        "Bdynamic" | "dy" | "call_shared" => Meaning::Static(false),
        "push-state" => Meaning::PushState,
        "pop-state" => Meaning::PopState,
        "start-group" | "(" => Meaning::StartGroup,
        "end-group" | ")" => Meaning::EndGroup,
        "u" | "undefined" | "require-defined" | "e" | "entry" | "init" | "fini" => {
            Meaning::Names(value())
        }
        "E" | "export-dynamic" => Meaning::Exports,
        "dynamic-list" | "export-dynamic-symbol" | "export-dynamic-symbol-list" => {
            value();
            Meaning::Exports
        }
        "allow-multiple-definition" => Meaning::NeedsSeparateObjects,
        _ if listed(SEPARATING_WITH_VALUE) => {
            value();
            Meaning::NeedsSeparateObjects
        }
        _ if listed(HARMLESS_WITH_VALUE) => match value().as_str() {
            "dynamic-undefined-weak" => Meaning::Exports,
            "muldefs" => Meaning::NeedsSeparateObjects,
            _ => Meaning::Harmless,
        },
        _ if listed(HARMLESS) => Meaning::Harmless,
        _ => Meaning::Unknown,
    }
}
