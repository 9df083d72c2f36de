//! A `compile_commands.json` in; its C files out, each with the flags that decide what it means.
//!
//! Afterwards every path holds from the current folder. The flags about warnings, optimisation and
//! output are left out, since they were meant for another compiler.

use crate::cli::{self, Language, Source};
use crate::error::{Error, Result};
use crate::files;
use crate::ignorelist::glob_matches;
use serde::Deserialize;
use std::path::{Path, PathBuf};

const FOLDER_FLAGS: [&str; 4] = ["-I", "-iquote", "-isystem", "-idirafter"];
/// A file that is not in the entry's folder is searched for like any header.
const HEADER_FLAGS: [&str; 2] = ["-include", "-imacros"];
const MACRO_FLAGS: [&str; 2] = ["-D", "-U"];
const LANGUAGE_FLAGS: &str = "
    -std=* --std=* -ansi -trigraphs -nostdinc -pthread -ffreestanding -fbuiltin -fno-builtin*
    -f{,no-}{common,gnu89-inline,signed-char,unsigned-char}
";

pub struct Compilation {
    pub source: Source,
    pub flags: Vec<String>,
}

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: String,
    #[serde(default)]
    command: String,
    arguments: Option<Vec<String>>,
}

/// `path` is the database or its folder.
pub fn read(path: &Path) -> Result<Vec<Compilation>> {
    let path = if path.is_dir() { &path.join("compile_commands.json") } else { path };
    let text = files::read(path)?;
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
    let mut entries: Vec<Entry> = serde_json::from_slice(text).map_err(Error::in_file(path))?;
    entries.retain(|entry| entry.file.ends_with(".c"));
    if entries.is_empty() {
        return Err(Error::in_file(path)("it lists no C file"));
    }
    for entry in &mut entries {
        // The format asks for an absolute folder. A relative one is tried beside the database first.
        let beside = path.with_file_name("").join(&entry.directory);
        if beside.join(&entry.file).exists() {
            entry.directory = beside;
        }
    }
    entries.iter().map(Entry::compilation).collect()
}

impl Entry {
    fn compilation(&self) -> Result<Compilation> {
        let source = Source { path: self.locate(&self.file), language: Language::C };
        let mut flags = Vec::new();
        let mut words = self.words()?.into_iter().filter(|word| word != "-Xclang");
        while let Some(word) = words.next() {
            let next = cli::takes_next_word(&word).then(|| words.next()).flatten();
            let mut valued = FOLDER_FLAGS.iter().chain(&HEADER_FLAGS).chain(&MACRO_FLAGS);
            if let Some(flag) = valued.find(|it| word.starts_with(*it) && word != "-include-pch") {
                let value = next.unwrap_or_else(|| word[flag.len()..].into());
                let is_here = HEADER_FLAGS.contains(flag) && self.directory.join(&value).exists();
                flags.push(match is_here || FOLDER_FLAGS.contains(flag) {
                    true => format!("{flag}{}", self.locate(&value).display()),
                    false => format!("{flag}{value}"),
                });
            } else if LANGUAGE_FLAGS.split_whitespace().any(|glob| glob_matches(glob, &word)) {
                flags.push(word);
            }
        }
        Ok(Compilation { source, flags })
    }

    /// With each `@file` replaced by what it holds.
    fn words(&self) -> Result<Vec<String>> {
        let split = |text: &[u8]| {
            cli::split(text).iter().map(|word| word.to_string_lossy().into_owned()).collect()
        };
        let given = self.arguments.clone().unwrap_or_else(|| split(self.command.as_bytes()));
        let expand = |word: String| match word.strip_prefix('@') {
            Some(name) => files::read(&self.locate(name)).map(|text| split(&text)),
            None => Ok(vec![word]),
        };
        Ok(given.into_iter().map(expand).collect::<Result<Vec<_>>>()?.concat())
    }

    /// What lies under the current folder gets a short path, since results print it.
    fn locate(&self, path: &str) -> PathBuf {
        let path = self.directory.join(path);
        // A file that is a link finds its headers beside the link.
        let resolved = match (path.parent(), path.file_name()) {
            (Some(folder), Some(name)) => files::identity(folder).join(name),
            _ => files::identity(&path),
        };
        match resolved.strip_prefix(files::identity(".".as_ref())) {
            Ok(inside) if inside == "" => ".".into(),
            Ok(inside) => inside.into(),
            Err(_) => resolved,
        }
    }
}
