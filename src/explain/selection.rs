//! Turns `--line` and `--function` into a test of places, and refuses what names nothing.

use super::options::Options;
use crate::error::{Error, Result};
use crate::files;
use std::path::Path;
use usher_ir::{FileId, Module, Span};
use usher_midend::explain::Decision;

pub struct Selection {
    /// Empty for all of them, as is `functions`.
    pub lines: Vec<(FileId, u32)>,
    functions: Vec<String>,
}

impl Selection {
    pub fn new(module: &Module, options: &Options) -> Result<Selection> {
        let mut lines = Vec::new();
        for (path, line) in &options.lines {
            let files = match path {
                Some(path) => files_named(module, path)?,
                None => own_files(module),
            };
            lines.extend(files.into_iter().map(|file| (file, *line)));
        }
        let frames = || module.functions.iter().flat_map(|body| &body.frames);
        let is_missing = |name: &&String| frames().all(|frame| *frame.function != ***name);
        if let Some(name) = options.functions.iter().find(is_missing) {
            return Err(Error::new(format!(
                "the program has no function '{name}', or never uses it"
            )));
        }
        Ok(Selection { lines, functions: options.functions.clone() })
    }

    pub fn has_line(&self, span: Span) -> bool {
        self.lines.is_empty() || self.lines.contains(&(span.file, span.line))
    }

    pub fn has_function(&self, name: &str) -> bool {
        self.functions.is_empty() || self.functions.iter().any(|it| it == name)
    }

    pub fn has(&self, decision: &Decision) -> bool {
        let mut places = decision.inlined_into.iter().chain([&decision.place]);
        self.has_line(decision.place.span) && places.any(|place| self.has_function(&place.function))
    }
}

/// The file itself, or else all whose paths end so.
fn files_named(module: &Module, path: &Path) -> Result<Vec<FileId>> {
    let those = |is_meant: &dyn Fn(&Path) -> bool| {
        let meant =
            module.files.indices().filter(|&id| is_meant(Path::new(&*module.files[id].path)));
        Some(meant.collect::<Vec<_>>()).filter(|files| !files.is_empty())
    };
    let identity = files::identity(path);
    let found =
        those(&|it| files::identity(it) == identity).or_else(|| those(&|it| it.ends_with(path)));
    found
        .ok_or_else(|| Error::in_file(path)("--line names a file in which the program has no code"))
}

/// A bare number means that line of every file but the headers.
fn own_files(module: &Module) -> Vec<FileId> {
    module.files.indices().filter(|&file| !module.files[file].path.ends_with(".h")).collect()
}
