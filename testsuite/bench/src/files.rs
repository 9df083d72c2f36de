//! Reads and writes files, with errors that name them.

use std::path::{Path, PathBuf};

pub fn workspace() -> PathBuf {
    usher_bench::home().join("../..")
}

pub fn read(path: &Path) -> Result<String, String> {
    let bytes = std::fs::read(path).map_err(about(path))?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

pub fn write(path: &Path, text: &str) -> Result<(), String> {
    std::fs::write(path, text).map_err(about(path))
}

pub fn count_lines(path: &Path) -> Result<usize, String> {
    use std::io::{BufRead, BufReader};
    let file = std::fs::File::open(path).map_err(about(path))?;
    Ok(BufReader::new(file).split(b'\n').count())
}

pub fn create_folder(path: &Path) -> Result<(), String> {
    std::fs::create_dir_all(path).map_err(about(path))
}

fn about(path: &Path) -> impl Fn(std::io::Error) -> String {
    move |error| format!("{}: {error}", path.display())
}
