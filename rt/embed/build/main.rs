//! Compiles the runtime, always optimised, and makes the stubs through which its models are called.
//!
//! Link-time optimisation leaves one object in which all of Rust's own symbols are local, so it
//! links beside any other Rust or C library.

mod archive;
mod stub;

use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};
use stub::Stub;
use usher_abi::libc::{INTERPOSED, MODEL_PREFIX, WRAPPER_PREFIX, summaries};

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo sets OUT_DIR"));
    compile_runtime(&out);

    let wrapped = summaries().filter(|summary| summary.wrapped).map(|summary| summary.name);
    write_stubs(&out.join("usher-stubs.a"), wrapped, |name| {
        (format!("{WRAPPER_PREFIX}{name}"), Some(name.to_owned()))
    });
    write_stubs(&out.join("usher-dynamic.a"), INTERPOSED, |name| (name.to_owned(), None));
    write_stubs(&out.join("usher-static.a"), INTERPOSED, |name| {
        (format!("__wrap_{name}"), Some(format!("__real_{name}")))
    });
    fs::write(out.join("interposed"), INTERPOSED.join("\n")).expect("OUT_DIR is writable");
}

fn compile_runtime(out: &Path) {
    run(rustc("../abi/src", "usher_abi", out).arg("--crate-type=rlib"));
    run(rustc("../src", "usher_rt", out)
        .args(["--extern", "usher_abi", "-L"])
        .arg(out)
        .args(whole_object(&out.join("usher-runtime.o"))));
}

fn rustc(sources: &str, name: &str, out: &Path) -> Command {
    println!("cargo::rerun-if-changed={sources}");
    let mut command = Command::new(env::var_os("RUSTC").expect("cargo sets RUSTC"));
    command.arg(format!("{sources}/lib.rs")).args(["--crate-name", name, "--out-dir"]).arg(out);
    command.args(["--edition=2024", "--cap-lints=allow", "-Copt-level=2", "-Cpanic=abort"]);
    command.args(["-Ccodegen-units=1", "-Cforce-frame-pointers=yes", "-Cforce-unwind-tables=yes"]);
    command
}

fn whole_object(path: &Path) -> [String; 3] {
    // Without `link`, rustc would stop before link-time optimisation.
    let emit = format!("--emit=link,obj={}", path.display());
    ["--crate-type=staticlib".to_owned(), "-Clto=fat".to_owned(), emit]
}

fn run(command: &mut Command) {
    let status = command.status().expect("rustc can be started");
    assert!(status.success(), "the runtime did not compile");
}

/// `symbols` gives the symbol that a function's stub defines, and the one for the real function.
fn write_stubs(
    path: &Path,
    names: impl IntoIterator<Item = &'static str>,
    symbols: impl Fn(&str) -> (String, Option<String>),
) {
    let member = |name| {
        let (defined, real) = symbols(name);
        let model = format!("{MODEL_PREFIX}{name}");
        let object = Stub { defined: &defined, real: real.as_deref(), model: &model }.object();
        (defined, object)
    };
    let members: Vec<_> = names.into_iter().map(member).collect();
    fs::write(path, archive::write(&members)).expect("OUT_DIR is writable");
}
