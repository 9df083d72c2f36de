//! The units of a source tree in, units that link without a clash out.
//!
//! A tree often holds several programs. Either one of them is chosen, or all stand side by side,
//! like the entry points of a library.

use crate::cli::Source;
use crate::error::{Error, Result};
use crate::files;
use crate::monitor::Monitor;
use crate::pipeline::Unit;
use rustc_hash::{FxHashMap, FxHashSet};
use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use usher_ir::{Linkage, Name, SymbolData};

type File = (Source, Unit);

pub struct Program {
    pub files: Vec<File>,
    /// Code that is not here may use any external name.
    pub is_open: bool,
}

/// `main` is the file whose program is meant.
pub fn choose(mut files: Vec<File>, main: Option<&Path>, monitor: &Monitor) -> Result<Program> {
    if let Some(main) = main {
        let needed = needed_by(main, &files)?;
        files = files.into_iter().zip(needed).filter_map(|(it, keep)| keep.then_some(it)).collect();
    }
    let clashes = clashes(&files);
    if let Some(name) = clashes.iter().min_by_key(|name| (&***name != "main", *name)) {
        let mut owners = files.iter().filter(|(_, unit)| defined(unit).any(|it| it.name == *name));
        let mut owner = || owners.next().expect("a clash takes two").0.path.display();
        let advice = if main.is_none() { "; --main FILE chooses one program" } else { "" };
        monitor.eprint(format!(
            "usher: note: {} and {} both define '{name}', so the files are taken as a library \
             with several entry points{advice}\n",
            owner(),
            owner(),
        ));
    }
    for (index, (_, unit)) in files.iter_mut().enumerate() {
        for symbol in unit.module.symbols.iter_mut().filter(|symbol| is_strong(symbol)) {
            if clashes.contains(&symbol.name) {
                symbol.name = format!("{}.file{}", symbol.name, index + 1).into();
            }
        }
    }
    Ok(Program { files, is_open: !clashes.is_empty() })
}

fn is_strong(symbol: &SymbolData) -> bool {
    !symbol.is_imported() && symbol.linkage == Linkage::External
}

fn defined(unit: &Unit) -> impl Iterator<Item = &SymbolData> {
    unit.module.symbols.iter().filter(|it| !it.is_imported() && it.linkage != Linkage::Internal)
}

fn clashes(files: &[File]) -> FxHashSet<Name> {
    let mut seen = FxHashSet::default();
    let strong = files.iter().flat_map(|(_, unit)| defined(unit)).filter(|it| is_strong(it));
    strong.filter(|symbol| !seen.insert(&symbol.name)).map(|symbol| symbol.name.clone()).collect()
}

/// Which files a link would take if all but `main` were the members of an archive. Of several that
/// define a name, the one whose path is nearest to the user's is taken. Another program never is.
fn needed_by(main: &Path, files: &[File]) -> Result<Vec<bool>> {
    let paths: Vec<PathBuf> = files.iter().map(|file| files::identity(&file.0.path)).collect();
    let root = paths.iter().position(|path| *path == files::identity(main));
    let root = root.ok_or_else(|| Error::in_file(main)("--main names none of the input files"))?;
    let mut providers = FxHashMap::<&Name, Vec<usize>>::default();
    for (index, (_, unit)) in files.iter().enumerate() {
        if index == root || defined(unit).all(|symbol| &*symbol.name != "main") {
            defined(unit).for_each(|it| providers.entry(&it.name).or_default().push(index));
        }
    }

    let mut needed = vec![false; files.len()];
    needed[root] = true;
    let mut pending = vec![root];
    while let Some(user) = pending.pop() {
        let nearness = |&&other: &&usize| {
            let (a, b) = (paths[user].as_os_str(), paths[other].as_os_str());
            let pairs = a.as_encoded_bytes().iter().zip(b.as_encoded_bytes());
            Reverse(pairs.take_while(|(a, b)| a == b).count())
        };
        for symbol in files[user].1.module.symbols.iter().filter(|symbol| symbol.is_imported()) {
            let candidates = providers.get(&symbol.name).map_or(&[][..], Vec::as_slice);
            if candidates.iter().all(|&other| !needed[other])
                && let Some(&nearest) = candidates.iter().min_by_key(nearness)
            {
                needed[nearest] = true;
                pending.push(nearest);
            }
        }
    }
    Ok(needed)
}
