//! Temporary folders that go away even on a signal, and outputs that appear whole or not at all.

use crate::error::{Error, Result};
use std::io::{ErrorKind, Read, Write};
use std::os::fd::IntoRawFd;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicI32, Ordering};
use std::sync::{Mutex, MutexGuard, Once, PoisonError};

static TEMPORARIES: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static SIGNAL_PIPE: AtomicI32 = AtomicI32::new(-1);

/// A folder that is removed when this is dropped.
pub struct Scratch(PathBuf);

impl Scratch {
    pub fn new() -> Result<Scratch> {
        let parent = std::env::temp_dir();
        Scratch::inside(&parent).map_err(Error::in_file(&parent))
    }

    fn inside(parent: &Path) -> std::io::Result<Scratch> {
        static WATCH: Once = Once::new();
        WATCH.call_once(watch_signals);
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

/// A handler may do next to nothing, so it only wakes a thread, which cleans up and then lets the
/// signal end the process.
fn watch_signals() {
    extern "C" fn forward(signal: libc::c_int) {
        let byte = signal as u8;
        // SAFETY: `write` is async-signal-safe, and reads the one byte of a live local.
        unsafe { libc::write(SIGNAL_PIPE.load(Ordering::Relaxed), (&raw const byte).cast(), 1) };
    }
    let Ok((mut reader, writer)) = std::io::pipe() else { return };
    SIGNAL_PIPE.store(writer.into_raw_fd(), Ordering::Relaxed);
    let watcher = std::thread::Builder::new().spawn(move || {
        let mut signal = [0];
        if reader.read_exact(&mut signal).is_ok() {
            remove_temporaries();
            // SAFETY: neither call takes a pointer.
            unsafe {
                libc::signal(signal[0].into(), libc::SIG_DFL);
                libc::raise(signal[0].into());
            }
        }
    });
    if watcher.is_err() {
        return;
    }
    for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGQUIT, libc::SIGTERM] {
        // SAFETY: `forward` has a handler's signature. What `nohup` ignores stays ignored.
        unsafe {
            if libc::signal(signal, forward as *const () as libc::sighandler_t) == libc::SIG_IGN {
                libc::signal(signal, libc::SIG_IGN);
            }
        }
    }
}
