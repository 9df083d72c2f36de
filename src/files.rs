//! Temporary folders that go away even on a signal, and outputs that appear whole or not at all.

use crate::error::{Error, Result};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A folder that is removed when this is dropped.
pub struct Scratch(PathBuf);

impl Scratch {
    pub fn new() -> Result<Scratch> {
        let parent = std::env::temp_dir();
        Scratch::inside(&parent).map_err(Error::in_file(&parent))
    }

    fn inside(parent: &Path) -> std::io::Result<Scratch> {
        static WATCH: Once = Once::new();
        WATCH.call_once(|| crate::signals::watch(remove_temporaries));
        let mut temporaries = temporaries();
        let folder = tempfile::Builder::new().prefix(".usher-").tempdir_in(parent)?.keep();
        temporaries.push(folder.clone());
        Ok(Scratch(folder))
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, bytes: &[u8]) -> Result<PathBuf> {
        let path = self.path(name);
        std::fs::write(&path, bytes).map_err(Error::in_file(&path))?;
        Ok(path)
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        let _ = std::fs::remove_dir_all(&self.0);
    }
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    std::fs::read(path).map_err(Error::in_file(path))
}

/// The same for all the paths of one file.
pub fn identity(path: &Path) -> PathBuf {
    path.canonicalize().unwrap_or_else(|_| path.into())
}

/// `-` is standard output.
pub fn write(output: &Path, bytes: &[u8]) -> Result<()> {
    if output == "-" {
        return print(bytes);
    }
    replace(output, |draft| std::fs::write(draft, bytes).map_err(Error::in_file(output)))
}

/// A reader that has seen enough, as `head` has, is no error.
pub fn print(bytes: impl AsRef<[u8]>) -> Result<()> {
    let mut stdout = std::io::stdout().lock();
    match stdout.write_all(bytes.as_ref()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.map_err(Error::in_file(Path::new("standard output"))),
    }
}

/// Has `make` write a draft, which becomes `output` only if that succeeds.
pub fn replace(output: &Path, make: impl FnOnce(&Path) -> Result<()>) -> Result<()> {
    // A device or a link is written through, so that `/dev/null` stays what it is.
    let renamable = output.symlink_metadata().map_or(true, |existing| existing.is_file());
    let beside = renamable.then(|| Scratch::inside(output.parent()?).ok()).flatten();
    let renames = beside.is_some();
    let scratch = beside.map_or_else(Scratch::new, Ok)?;
    let draft = scratch.path(output.file_name().unwrap_or("output".as_ref()));
    make(&draft)?;
    let placed = match draft.exists() {
        // The linker was only asked for its version.
        false => Ok(()),
        true if renames => std::fs::rename(&draft, output),
        true => std::fs::copy(&draft, output).map(drop),
    };
    placed.map_err(Error::in_file(output))
}

/// For a process that is about to end. No thread can make another temporary afterwards.
pub fn remove_temporaries() {
    let temporaries = temporaries();
    for folder in temporaries.iter() {
        let _ = std::fs::remove_dir_all(folder);
    }
    std::mem::forget(temporaries);
}

fn temporaries() -> MutexGuard<'static, Vec<PathBuf>> {
    TEMPORARIES.lock().unwrap_or_else(PoisonError::into_inner)
}
