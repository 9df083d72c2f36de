//! Runs every program under `testsuite/` against the expectations written in it.
//! `testsuite/README.md` describes the folders and the markers.

mod case;
mod interpreter;
mod markers;
mod messages;

use case::Case;
use rayon::prelude::*;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

/// Folders whose C files are not tests.
const NOT_TESTS: [&str; 3] = ["bench", "cli", "support"];

#[derive(Default)]
struct Options {
    filters: Vec<String>,
    /// Only the configurations that have each of these in their flags.
    only: Vec<String>,
    bless: bool,
    list: bool,
}

fn main() -> ExitCode {
    let options = options();
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("testsuite");
    let mut names = Vec::new();
    find_programs(&root, Path::new(""), &mut names);
    names.sort();
    names.retain(|name| {
        let matches = |filter: &String| name.to_string_lossy().contains(filter);
        options.filters.is_empty() || options.filters.iter().any(matches)
    });
    if options.list {
        names.iter().for_each(|name| println!("{}: test", name.display()));
        return ExitCode::SUCCESS;
    }

    println!("running {} programs", names.len());
    let fails = |name: &&PathBuf| {
        let outcome = Case::load(&root, name).and_then(|case| case.run(&options));
        outcome.inspect_err(|why| println!("FAILED {}\n{why}\n", name.display())).is_err()
    };
    let pool = rayon::ThreadPoolBuilder::new().stack_size(1 << 30).build().expect("threads start");
    let failed: Vec<_> = pool.install(|| names.par_iter().with_max_len(1).filter(fails).collect());
    failed.iter().for_each(|name| println!("    failed: {}", name.display()));
    println!("test result: {} passed; {} failed", names.len() - failed.len(), failed.len());
    if failed.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

fn options() -> Options {
    let mut options = Options::default();
    for argument in std::env::args().skip(1) {
        match argument.as_str() {
            "--bless" => options.bless = true,
            "--list" => options.list = true,
            flag if flag.starts_with("--only=") => {
                options.only.push(flag["--only=".len()..].into())
            }
            // Cargo hands libtest's flags to every test program.
            flag if flag.starts_with('-') => {}
            _ => options.filters.push(argument),
        }
    }
    options
}

fn find_programs(root: &Path, folder: &Path, found: &mut Vec<PathBuf>) {
    for entry in root.join(folder).read_dir().expect("the test suite is readable").flatten() {
        let name = folder.join(entry.file_name());
        if !entry.path().is_dir() {
            if name.extension().is_some_and(|kind| kind == "c" || kind == "tinyc") {
                found.push(name);
            }
        } else if !NOT_TESTS.iter().any(|skipped| name.ends_with(skipped)) {
            find_programs(root, &name, found);
        }
    }
}
