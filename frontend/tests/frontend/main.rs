//! The frontend up to the syntax tree, through its public functions.

mod diagnostics;
mod files;
mod fuzz;
mod macros;
mod syntax;

use usher_frontend::{Compiled, Input, Options, Standard};

fn input(source: &(impl AsRef<[u8]> + ?Sized)) -> Input<'_> {
    Input::Bytes { name: "t.c", bytes: source.as_ref() }
}

fn standard(name: &str) -> Options {
    Options { standard: Standard::from_name(name).unwrap(), ..Options::default() }
}

/// The output of `-E -P` on one line, or the diagnostics.
fn expand_input(options: &Options, input: Input) -> String {
    let options = Options { no_line_markers: true, ..options.clone() };
    match usher_frontend::preprocess(&options, input) {
        Ok(done) => {
            String::from_utf8_lossy(&done.text).split_whitespace().collect::<Vec<_>>().join(" ")
        }
        Err(errors) => errors.to_string(),
    }
}

fn expand(source: &(impl AsRef<[u8]> + ?Sized)) -> String {
    expand_input(&Options::default(), input(source))
}

/// Compiles on a stack as large as the driver's.
fn compile(options: &Options, source: &(impl AsRef<[u8]> + ?Sized)) -> Result<Compiled, String> {
    let input = input(source);
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new().stack_size(1 << 30);
        let thread = thread.spawn_scoped(scope, || usher_frontend::compile(options, input));
        thread.unwrap().join().unwrap().map_err(|errors| errors.to_string())
    })
}

#[track_caller]
fn accepts(options: &Options, source: &str) {
    if let Err(errors) = compile(options, source) {
        panic!("{errors}");
    }
}

fn errors(source: &str) -> String {
    compile(&Options::default(), source).err().unwrap_or_else(|| panic!("accepted: {source}"))
}
