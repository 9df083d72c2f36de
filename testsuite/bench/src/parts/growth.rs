//! How the cost of a build grows with the program: one copy of Lua against many in one executable.
//!
//! Macros give each copy its own external names, and a `main` runs them all, so none is dead code.

use crate::compilers::Compilers;
use crate::files;
use crate::measure::{Cost, measure};
use crate::options::Options;
use crate::results::Growth;
use std::path::{Path, PathBuf};
use std::process::Command;
use usher_bench::{Program, Recipe};

pub fn measure_both(options: &Options, compilers: &Compilers) -> Result<Growth, String> {
    let folder = options.folder.join("growth");
    files::create_folder(&folder)?;
    let recipe = Program::named("lua")?.recipe()?;
    let names = external_names(&recipe, &compilers.usher, &folder)?;
    let build = |copies: usize| -> Result<Cost, String> {
        eprintln!("building lua {copies} times over");
        let executable = folder.join(format!("lua-{copies}"));
        let mut usher = Command::new(&compilers.usher);
        usher.args([&options.level, "-w"]).args(write_copies(&recipe, &names, copies, &folder)?);
        let (_, cost) = measure(usher.args(&recipe.flags).arg("-o").arg(&executable))?;
        measure(Command::new(executable).arg("1"))?;
        Ok(cost)
    };
    Ok(Growth { copies: options.copies, one: build(1)?, many: build(options.copies)? })
}

fn external_names(recipe: &Recipe, usher: &Path, folder: &Path) -> Result<Vec<String>, String> {
    let object = folder.join("names.o");
    let mut command = Command::new(usher);
    command.args(["-r", "-w", "-fno-sanitize=memory"]).args(&recipe.sources);
    let flags = recipe.flags.iter().filter(|flag| !flag.starts_with("-l"));
    measure(command.args(flags).arg("-o").arg(&object))?;
    let (table, _) = measure(Command::new("nm").args(["-P", "-g", "--defined-only"]).arg(object))?;
    let names = table.lines().filter_map(|line| line.split(' ').next());
    // The compiler's own helpers have reserved names (C17 7.1.3).
    Ok(names
        .filter(|name| !name.starts_with('_') && !name.contains('.'))
        .map(String::from)
        .collect())
}

/// Gives the sources of the whole program.
fn write_copies(
    recipe: &Recipe,
    names: &[String],
    copies: usize,
    folder: &Path,
) -> Result<Vec<PathBuf>, String> {
    let (mut sources, mut calls) = (Vec::new(), String::new());
    let mut add = |name: String, text: String| {
        sources.push(folder.join(&name));
        files::write(&folder.join(name), &text)
    };
    for copy in 0..copies {
        let renames: String =
            names.iter().map(|name| format!("#define {name} {name}_{copy}\n")).collect();
        for (index, source) in recipe.sources.iter().enumerate() {
            let text = format!("{renames}#include \"{}\"\n", source.display());
            add(format!("{copy}-{index}.c"), text)?;
        }
        calls += &format!("    int main_{copy}(int, char **);\n");
        calls += &format!("    if (main_{copy}(argc, argv)) return 1;\n");
    }
    add("main.c".into(), format!("int main(int argc, char **argv) {{\n{calls}}}\n"))?;
    Ok(sources)
}
