//! A `compile_commands.json` in, its C files and the flags that decide what they mean out.

use crate::error::{Error, Result};
use crate::{cli, files};
use serde::Deserialize;
use std::path::{Path, PathBuf};

const PATH_FLAGS: [&str; 5] = ["-I", "-iquote", "-isystem", "-idirafter", "-include"];
const PLAIN_FLAGS: [&str; 3] = ["-D", "-U", "-std="];

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: String,
    #[serde(default)]
    command: String,
    arguments: Option<Vec<String>>,
}

/// The words of one command line. Every file gets the flags of all of them.
pub fn words(path: &Path) -> Result<Vec<String>> {
    let path = if path.is_dir() { &path.join("compile_commands.json") } else { path };
    let entries: Vec<Entry> =
        serde_json::from_slice(&files::read(path)?).map_err(Error::in_file(path))?;
    let mut words = Vec::new();
    for word in entries.iter().filter(|entry| entry.file.ends_with(".c")).flat_map(Entry::words) {
        if !words.contains(&word) {
            words.push(word);
        }
    }
    Ok(words)
}

impl Entry {
    fn words(&self) -> Vec<String> {
        let absolute = |path: &str| self.directory.join(path).display().to_string();
        let split = cli::split(self.command.as_bytes()).into_iter();
        let split = split.map(|word| word.to_string_lossy().into_owned()).collect();
        let mut given = self.arguments.clone().unwrap_or(split).into_iter();
        let mut words = vec![absolute(&self.file)];
        while let Some(word) = given.next() {
            let mut flags = PATH_FLAGS.iter().chain(&PLAIN_FLAGS);
            let Some(flag) = flags.find(|flag| word.starts_with(*flag)) else { continue };
            let value = match &word[flag.len()..] {
                "" => given.next().unwrap_or_default(),
                joined => joined.into(),
            };
            let value = if PATH_FLAGS.contains(flag) { absolute(&value) } else { value };
            words.push(format!("{flag}{value}"));
        }
        words
    }
}
