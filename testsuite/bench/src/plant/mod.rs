//! Planted bugs: blanks one initialising line at a time in a copy of a library's file. A mutant that
//! `clang -O0 -fsanitize=memory` reports is a bug, and usher and optimising clang are tried on it.
//!
//! Few blanks make a bug. So one build with a switch on every line picks those worth compiling.

mod build;
mod lines;

use crate::compilers::Compilers;
use crate::measure::measure;
use crate::options::Options;
use build::{Builder, reports};
use lines::Initialiser;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;
use usher_bench::Program;

struct Library {
    name: &'static str,
    /// The lines of each source but the workload.
    files: Vec<Vec<String>>,
    candidates: Vec<Candidate>,
    switched: PathBuf,
    /// For a run of `switched`.
    limit_microseconds: usize,
    reference: Builder,
    usher: Builder,
    clang: Builder,
}

struct Candidate {
    file: usize,
    line: usize,
    initialiser: Initialiser,
}

pub fn plant(options: &Options) -> Result<(), String> {
    let Compilers { usher, clang } = Compilers::find(options)?;
    let (mut libraries, mut order) = (Vec::new(), Vec::new());
    for program in &options.programs {
        let mut library = Library::new(program, &usher, &clang, options)?;
        order.extend(
            library.reached_candidates()?.into_iter().map(|number| (libraries.len(), number)),
        );
        libraries.push(library);
    }
    order.sort_by_cached_key(|&(library, number)| {
        let mut hasher = DefaultHasher::new();
        (options.seed, libraries[library].name, number).hash(&mut hasher);
        hasher.finish()
    });

    let (mut tried, mut bugs, mut by_usher, mut by_clang) = (0, 0, 0, 0);
    for &(library, number) in &order {
        if bugs == options.bugs {
            break;
        }
        tried += 1;
        let Some([usher, clang]) = libraries[library].try_blank(number)? else { continue };
        bugs += 1;
        by_usher += usize::from(usher);
        by_clang += usize::from(clang);
        let word = |found| if found { "reports" } else { "MISSES " };
        println!(
            "usher {}  clang {}  {}",
            word(usher),
            word(clang),
            libraries[library].describe(number)
        );
    }
    let level = &options.level;
    println!("blanked {tried} of the {} candidate lines that run", order.len());
    println!(
        "clang -O0 reports {bugs}; of those, usher {level} reports {by_usher} and clang {level} {by_clang}"
    );
    if by_usher < bugs { Err("usher missed a planted bug".into()) } else { Ok(()) }
}

impl Library {
    fn new(
        program: &Program,
        usher: &Path,
        clang: &Path,
        options: &Options,
    ) -> Result<Library, String> {
        let folder = options.folder.join("plant").join(program.name);
        let reference = Builder::new(program, clang, "-O0", folder.join("reference"))?;
        let (mut files, mut candidates) = (Vec::new(), Vec::new());
        for (file, source) in reference.sources[..reference.sources.len() - 1].iter().enumerate() {
            let lines: Vec<_> = crate::files::read(source)?.lines().map(String::from).collect();
            candidates.extend(lines.iter().enumerate().filter_map(|(line, text)| {
                Some(Candidate { file, line, initialiser: Initialiser::find(text)? })
            }));
            files.push(lines);
        }
        Ok(Library {
            name: program.name,
            files,
            candidates,
            switched: PathBuf::new(),
            limit_microseconds: 0,
            reference,
            usher: Builder::new(program, usher, &options.level, folder.join("usher"))?,
            clang: Builder::new(program, clang, &options.level, folder.join("clang"))?,
        })
    }

    /// Builds the program with switches, and runs it with none thrown.
    fn reached_candidates(&mut self) -> Result<Vec<usize>, String> {
        let mut files = self.files.clone();
        for (number, candidate) in self.candidates.iter().enumerate() {
            files[candidate.file][candidate.line] = candidate.initialiser.switched(number);
        }
        let declared =
            |lines: &Vec<String>| format!("int is_blanked(int);\n{}\n", lines.join("\n"));
        let mut changed: Vec<_> = files.iter().map(declared).enumerate().collect();
        let workload = self.reference.sources[files.len()].display();
        let switch = include_str!("switch.c");
        changed.push((files.len(), format!("#include \"{workload}\"\n{switch}")));
        self.switched = self.reference.build("switched", &changed)?;

        let (output, cost) = measure(Command::new(&self.switched).arg("1"))?;
        self.limit_microseconds = (cost.cpu_seconds * 2e6) as usize;
        // A report counts for nothing if the program has one with no bug in it.
        measure(Command::new(self.usher.build("unchanged", &[])?).arg("1"))?;
        Ok(output.lines().filter_map(|line| line.strip_prefix("reached ")?.parse().ok()).collect())
    }

    /// If the blank makes a bug: whether usher reports it, and whether optimising clang does.
    fn try_blank(&mut self, number: usize) -> Result<Option<[bool; 2]>, String> {
        if !reports(&self.switched, &[number.to_string(), self.limit_microseconds.to_string()])? {
            return Ok(None);
        }
        let Candidate { file, line, initialiser } = &self.candidates[number];
        let mut lines = self.files[*file].clone();
        lines[*line] = initialiser.blanked();
        let mutant = [(*file, lines.join("\n") + "\n")];
        let finds = |builder: &mut Builder| reports(&builder.build("mutant", &mutant)?, &[]);
        if !finds(&mut self.reference)? {
            return Ok(None);
        }
        Ok(Some([finds(&mut self.usher)?, finds(&mut self.clang)?]))
    }

    fn describe(&self, number: usize) -> String {
        let Candidate { file, line, .. } = self.candidates[number];
        let name = self.reference.sources[file].file_name().unwrap_or_default().display();
        format!("{}/{name}:{}: {}", self.name, line + 1, self.files[file][line].trim())
    }
}
