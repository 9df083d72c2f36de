//! The system's `cc`, which assembles and links for us.

use crate::error::{Error, Result};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::LazyLock;

/// `USHER_CC`, or else the first `cc` or `gcc` on `PATH` that is not a link to usher.
pub fn cc() -> Command {
    static PROGRAM: LazyLock<PathBuf> = LazyLock::new(|| {
        let ours = std::env::current_exe().ok();
        let is_another = |path: &PathBuf| path.canonicalize().is_ok_and(|real| Some(real) != ours);
        let find = |name| on_path(name).into_iter().find(is_another);
        let chosen = std::env::var_os("USHER_CC").map(PathBuf::from);
        chosen.or_else(|| find("cc")).or_else(|| find("gcc")).unwrap_or("gcc".into())
    });
    Command::new(&*PROGRAM)
}

pub fn has_tool(name: &str) -> bool {
    on_path(name).iter().any(|path| path.is_file())
}

/// Every place where a program of this name may be, in order.
fn on_path(name: &str) -> Vec<PathBuf> {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path)
        .chain(["/usr/bin".into()])
        .map(|folder| folder.join(name))
        .collect()
}

pub fn run(command: &mut Command) -> Result<()> {
    let status = command.status().map_err(cannot_start)?;
    match status.code() {
        Some(0) => Ok(()),
        Some(_) => Err(Error::Reported),
        None => Err(Error::in_file(Path::new(command.get_program()))(status)),
    }
}

/// The folders in which the linker looks for `-l` after those of `-L`.
pub fn library_folders() -> Result<Vec<PathBuf>> {
    let output =
        cc().arg("-print-search-dirs").env("LC_ALL", "C").output().map_err(cannot_start)?;
    let text = String::from_utf8_lossy(&output.stdout);
    let list = text.lines().find_map(|line| line.strip_prefix("libraries: =")).unwrap_or_default();
    // The linker has these two built in, and `cc` does not tell of them.
    let built_in = ["/usr/local/lib/x86_64-linux-gnu", "/usr/local/lib"];
    Ok(list.split(':').chain(built_in).map(PathBuf::from).collect())
}

fn cannot_start(error: std::io::Error) -> Error {
    let cc = cc().get_program().display().to_string();
    Error::new(format!("cannot run '{cc}': {error}; install gcc, or name a C compiler in USHER_CC"))
}
