//! A header's name in, its tokens out: the search path, and the cache of the files that were read.

use super::conditional::include_guard;
use super::{Preprocessor, Result, Symbol, Token, lex};
use crate::source::{Extent, Source};
use crate::{Dependency, Diagnostic, Edition, Options};
use rustc_hash::{FxHashMap, FxHashSet};
use std::io::{self, ErrorKind, Read};
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::{fs, rc::Rc};
use usher_ir::Name;

/// Where `#include` looks after the compiler's own headers.
pub const STANDARD_DIRECTORIES: [&str; 3] =
    ["/usr/local/include", "/usr/include/x86_64-linux-gnu", "/usr/include"];
const MAX_FILE_BYTES: u64 = 1 << 28;

macro_rules! embed {
    ($($name:literal)*) => { &[$(($name, include_str!(concat!("../../include/", $name)))),*] };
}

const OWN_HEADERS: &[(&str, &str)] = embed! {
    "float.h" "iso646.h" "limits.h" "stdalign.h" "stdarg.h" "stdatomic.h" "stdbool.h" "stdckdint.h"
    "stddef.h" "stdint.h" "stdnoreturn.h" "tgmath.h" "sanitizer/common_interface_defs.h"
    "sanitizer/msan_interface.h"
};

/// The device and the inode, which all paths to a file share.
type Identity = (u64, u64);

/// A file, split into tokens.
pub struct Header {
    pub name: Name,
    /// `None` for text that is in no file.
    pub file: Option<(PathBuf, Identity)>,
    pub source: Rc<Source>,
    /// Their positions are offsets in `source`.
    pub tokens: Vec<Token>,
    pub guard: Option<Symbol>,
}

pub struct Found {
    pub header: Rc<Header>,
    pub system: bool,
    /// Where on the search path `#include_next` goes on.
    pub next_directory: Option<usize>,
}

#[derive(Clone)]
struct Directory {
    /// `None` for the headers inside the compiler.
    path: Option<PathBuf>,
    system: bool,
}

pub struct Headers {
    directories: Rc<[Directory]>,
    /// Where the search for `<name>` starts.
    pub first_angled: usize,
    /// `None` for a path where there is no file.
    cache: FxHashMap<std::ffi::OsString, Option<Rc<Header>>>,
    once: FxHashSet<Identity>,
    listed: FxHashSet<PathBuf>,
    pub dependencies: Vec<Dependency>,
}

impl Headers {
    pub fn new(options: &Options) -> Headers {
        let standard = !options.no_standard_includes;
        let some = |paths: &[PathBuf]| paths.iter().cloned().map(Some).collect::<Vec<_>>();
        let mut system = some(&options.system_dirs);
        if standard {
            system.push(None);
            system.extend(STANDARD_DIRECTORIES.map(|path| Some(path.into())));
        }
        system.extend(some(&options.after_dirs));

        // As in gcc, a directory is searched once, and `-I` does not move a system directory.
        let mut seen = FxHashSet::default();
        let mut chain = |paths: Vec<Option<PathBuf>>, system| -> Vec<Directory> {
            let is_new = |path: &Option<PathBuf>| match path {
                Some(path) => fs::metadata(path).is_ok_and(|it| seen.insert((it.dev(), it.ino()))),
                None => true,
            };
            paths.into_iter().filter(is_new).map(|path| Directory { path, system }).collect()
        };
        let system = chain(system, true);
        let angled = chain(some(&options.include_dirs), false);
        let quoted =
            some(&options.quote_dirs).into_iter().map(|path| Directory { path, system: false });
        Headers {
            directories: quoted.chain(angled).chain(system).collect(),
            first_angled: options.quote_dirs.len(),
            cache: FxHashMap::default(),
            once: FxHashSet::default(),
            listed: FxHashSet::default(),
            dependencies: Vec::new(),
        }
    }

    pub fn include_only_once(&mut self, header: &Header) {
        self.once.extend(header.file.as_ref().map(|&(_, identity)| identity));
    }

    pub fn is_only_once(&self, header: &Header) -> bool {
        header.file.as_ref().is_some_and(|(_, identity)| self.once.contains(identity))
    }

    pub fn depend_on(&mut self, path: &Path, system: bool) {
        if self.listed.insert(path.to_owned()) {
            self.dependencies.push(Dependency { path: path.to_owned(), system });
        }
    }
}

pub fn read(path: &Path) -> io::Result<(Vec<u8>, Identity)> {
    let file = fs::File::open(path)?;
    let metadata = file.metadata()?;
    let mut bytes = Vec::with_capacity(metadata.len().min(MAX_FILE_BYTES) as usize + 1);
    if file.take(MAX_FILE_BYTES).read_to_end(&mut bytes)? as u64 == MAX_FILE_BYTES {
        return Err(io::Error::other(format!("it has {MAX_FILE_BYTES} bytes or more")));
    }
    Ok((bytes, (metadata.dev(), metadata.ino())))
}

impl Preprocessor<'_> {
    /// Looks in the directories of the search path from the one at `first`.
    pub(super) fn search(
        &mut self,
        name: &Path,
        first: usize,
        at: Option<Token>,
    ) -> Result<Option<Found>> {
        let directories = self.headers.directories.clone();
        for (index, directory) in directories.iter().enumerate().skip(first) {
            let header = match &directory.path {
                Some(path) => self.load(&path.join(name), at)?,
                None => self.own_header(name)?,
            };
            if let Some(header) = header {
                return Ok(Some(Found {
                    header,
                    system: directory.system,
                    next_directory: Some(index + 1),
                }));
            }
        }
        Ok(None)
    }

    pub(super) fn load(&mut self, path: &Path, at: Option<Token>) -> Result<Option<Rc<Header>>> {
        if let Some(known) = self.headers.cache.get(path.as_os_str()) {
            return Ok(known.clone());
        }
        let absent = [ErrorKind::NotFound, ErrorKind::NotADirectory, ErrorKind::IsADirectory];
        let header = match read(path) {
            Ok((bytes, identity)) => Some(self.tokenize(
                &path.to_string_lossy(),
                &bytes,
                Some((path.into(), identity)),
            )?),
            Err(error) if absent.contains(&error.kind()) => None,
            Err(error) => {
                return Err(self.error_near(at, format!("cannot read {}: {error}", path.display())));
            }
        };
        self.headers.cache.insert(path.into(), header.clone());
        Ok(header)
    }

    fn own_header(&mut self, name: &Path) -> Result<Option<Rc<Header>>> {
        let Some((own, text)) = OWN_HEADERS.iter().find(|(own, _)| name == Path::new(own)) else {
            return Ok(None);
        };
        // ccache takes a name in angle brackets for one that is no file.
        let name = format!("<usher/{own}>");
        if let Some(known) = self.headers.cache.get(std::ffi::OsStr::new(&name)) {
            return Ok(known.clone());
        }
        let header = Some(self.tokenize(&name, text.as_bytes(), None)?);
        self.headers.cache.insert(name.into(), header.clone());
        Ok(header)
    }

    pub(super) fn tokenize(
        &mut self,
        name: &str,
        bytes: &[u8],
        file: Option<(PathBuf, Identity)>,
    ) -> Result<Rc<Header>> {
        let Options { standard, trigraphs, preprocessed, .. } = *self.options;
        let trigraphs = trigraphs || (!standard.gnu && standard.edition < Edition::C23);
        let source = Rc::new(Source::new(bytes, trigraphs && !preprocessed));
        match lex::lex(&source.text, self.is_c23(), &mut self.out.interner) {
            Ok(tokens) => {
                let guard = include_guard(&tokens);
                Ok(Rc::new(Header { name: name.into(), file, source, tokens, guard }))
            }
            Err(lex::UnterminatedComment(offset)) => {
                let map = &mut self.out.map;
                let start = map.include(source, name.into(), false, None).map(|base| base + offset);
                let place = start.map(|start| map.place(Extent { start, end: start + 2 }));
                Err(Box::new(Diagnostic::error(place, "unterminated comment")))
            }
        }
    }

    /// `at` is `None` for a file that the command line names.
    pub(super) fn error_near(&self, at: Option<Token>, message: String) -> Box<Diagnostic> {
        match at {
            Some(token) => self.out.error(token, message),
            None => Box::new(Diagnostic::error(None, message)),
        }
    }
}
