//! The compiled runtime, and how to link it. This crate is internal to `usher`.
//!
//! A process has one runtime, in its executable, which exports it. A shared library holds only the
//! stubs of the libc functions that it calls, so it needs a sanitized executable to load it.

use std::ffi::OsString;
use std::io;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Link {
    /// `-pie`.
    Executable,
    /// `-static-pie`.
    Static,
    /// `-shared`.
    Shared,
}

/// A file that the build script made: its name and its bytes.
type File = (&'static str, &'static [u8]);

macro_rules! built {
    ($name:literal) => {
        ($name, include_bytes!(concat!(env!("OUT_DIR"), "/", $name)))
    };
}

const RUNTIME: File = built!("usher-runtime.o");
const STUBS: File = built!("usher-stubs.a");
const DYNAMIC_INTERPOSERS: File = built!("usher-dynamic.a");
const STATIC_INTERPOSERS: File = built!("usher-static.a");

/// Writes the runtime's files to `directory`, and gives the arguments for `cc` that link them.
///
/// They go after the user's inputs. A stub names the function that it stands for, so the user's
/// `-l` flags have to be given once more after them. The flag for the kind of link is not among
/// them; a sanitized program must be position-independent.
pub fn link_arguments(link: Link, directory: &Path) -> io::Result<Vec<OsString>> {
    let write = |(name, bytes): File| {
        let path = directory.join(name);
        std::fs::write(&path, bytes).map(|()| path.into_os_string())
    };
    let mut arguments = vec![write(STUBS)?];
    match link {
        Link::Executable => {
            arguments.extend([write(RUNTIME)?, "-Wl,--whole-archive".into()]);
            arguments.extend([write(DYNAMIC_INTERPOSERS)?, "-Wl,--no-whole-archive".into()]);
            let exported = ["__usher_", "__msan_", "__sanitizer_"];
            let export = |prefix| format!("-Wl,--export-dynamic-symbol={prefix}*").into();
            arguments.extend(exported.map(export));
            arguments.push("-lgcc_eh".into());
        }
        Link::Static => {
            arguments.extend([write(RUNTIME)?, "-Wl,--whole-archive".into()]);
            arguments.extend([write(STATIC_INTERPOSERS)?, "-Wl,--no-whole-archive".into()]);
            let interposed = include_str!(concat!(env!("OUT_DIR"), "/interposed")).lines();
            arguments.extend(interposed.map(|name| format!("-Wl,--wrap={name}").into()));
        }
        // `--no-undefined` cannot hold for a library whose runtime is in the executable.
        Link::Shared => arguments.push("-Wl,-z,undefs".into()),
    }
    Ok(arguments)
}
