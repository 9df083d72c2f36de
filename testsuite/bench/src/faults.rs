//! Planted faults for the static checks: one call that frees is dropped, doubled, or followed by a
//! read, in a copy of a library's file. `usher check`, clang and gcc each look at that file alone,
//! and `usher check` also at the whole program. A tool finds the fault if it has more findings of
//! that kind than for the file as it was.

use crate::compilers::Compilers;
use crate::files;
use crate::options::Options;
use std::collections::HashMap;
use std::ffi::OsString;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use usher_bench::Recipe;

/// The other analysers take minutes over a longer file.
const MOST_LINES: usize = 1_600;
const CALLS_PER_LIBRARY: usize = 4;

/// How the libraries spell `free`, and which argument it frees.
const RELEASES: [(&str, usize); 9] = [
    ("free", 0),
    ("ZFREE", 1),
    ("BZFREE", 0),
    ("luaM_free", 1),
    ("luaM_freearray", 1),
    ("FREEMEM", 0),
    ("XXH_free", 0),
    ("ZSTD_free", 0),
    ("ZSTD_customFree", 0),
];

const TOOLS: [&str; 4] = ["usher", "usher, whole program", "clang --analyze", "gcc -fanalyzer"];

struct Fault {
    name: &'static str,
    /// From the statement that frees and its pointer, what takes the statement's place.
    plant: fn(&str, &str) -> String,
    /// A line of some tool's output is such a finding if it is a warning with one of these.
    signs: &'static [&'static str],
}

const FAULTS: [Fault; 3] = [
    Fault {
        name: "leak",
        plant: |_, _| ";".into(),
        signs: &["[leak]", "Potential leak", "Potential memory leak", "analyzer-malloc-leak"],
    },
    Fault {
        name: "double free",
        plant: |call, _| format!("{{ {call} {call} }}"),
        signs: &["[double-free]", "already released", "released memory", "analyzer-double-free"],
    },
    Fault {
        name: "use after free",
        plant: |call, at| format!("{{ {call} {{ volatile char c = *(const char *)({at}); }} }}"),
        signs: &["[use-after-free]", "Use of memory after", "analyzer-use-after-free"],
    },
];

/// A line that is one statement which frees.
struct Release {
    file: usize,
    line: usize,
    statement: String,
    pointer: String,
}

struct Library<'a> {
    recipe: Recipe,
    compilers: &'a Compilers,
    folder: PathBuf,
}

pub fn compare(options: &Options) -> Result<(), String> {
    let compilers = &Compilers::find(options)?;
    let (mut planted, mut found) = (0, [[0; TOOLS.len()]; FAULTS.len()]);
    for program in &options.programs {
        let folder = options.folder.join("faults").join(program.name);
        files::create_folder(&folder)?;
        let library = Library { recipe: program.recipe()?, compilers, folder };
        let mut unchanged = HashMap::new();
        for release in library.choose(options.seed)? {
            planted += 1;
            let source = &library.recipe.sources[release.file];
            if !unchanged.contains_key(source) {
                unchanged.insert(source, library.analyse(&release, &release.statement)?);
            }
            for (fault, found) in FAULTS.iter().zip(&mut found) {
                let statement = (fault.plant)(&release.statement, &release.pointer);
                let outputs = library.analyse(&release, &statement)?;
                let mut marks = String::new();
                for (tool, before) in unchanged[source].iter().enumerate() {
                    let is_found = fault.count(&outputs[tool]) > fault.count(before);
                    found[tool] += usize::from(is_found);
                    marks.push(if is_found { '+' } else { '-' });
                }
                let (file, line) = (source.file_name().unwrap_or_default(), release.line + 1);
                eprintln!("{marks} {}/{}:{line}: {}", program.name, file.display(), fault.name);
            }
        }
    }
    println!("| fault | planted | {} |\n|{}", TOOLS.join(" | "), " --- |".repeat(TOOLS.len() + 2));
    for (fault, found) in FAULTS.iter().zip(found) {
        println!("| {} | {planted} | {} |", fault.name, found.map(|it| it.to_string()).join(" | "));
    }
    Ok(())
}

impl Fault {
    fn count(&self, output: &str) -> usize {
        let warnings = output.lines().filter(|line| line.contains(": warning: "));
        warnings.filter(|line| self.signs.iter().any(|sign| line.contains(sign))).count()
    }
}

impl Release {
    fn find(file: usize, line: usize, text: &str) -> Option<Release> {
        let call = text.strip_prefix([' ', '\t'])?.trim().split_once(';')?.0;
        let (name, arguments) = call.strip_suffix(')')?.split_once('(')?;
        let &(_, position) = RELEASES.iter().find(|release| release.0 == name.trim())?;
        let pointer = arguments.split(',').nth(position)?.trim().into();
        (!text.ends_with('\\')).then(|| Release {
            file,
            line,
            statement: format!("{call};"),
            pointer,
        })
    }
}

impl Library<'_> {
    /// Some calls, in the seed's order, that the preprocessor keeps.
    fn choose(&self, seed: usize) -> Result<Vec<Release>, String> {
        let mut all = Vec::new();
        let sources = &self.recipe.sources;
        for (file, source) in sources[..sources.len() - 1].iter().enumerate() {
            let text = files::read(source)?;
            if text.lines().count() <= MOST_LINES {
                let lines = text.lines().enumerate();
                all.extend(lines.filter_map(|(line, text)| Release::find(file, line, text)));
            }
        }
        all.sort_by_cached_key(|release| hash((seed, release.file, release.line)));
        let mut chosen = Vec::new();
        for release in all {
            if chosen.len() == CALLS_PER_LIBRARY {
                break;
            }
            let words = self.write(&release, "the_line_is_kept;")?;
            let text = run(Command::new(&self.compilers.clang).arg("-E").args(words))?.stdout;
            if String::from_utf8_lossy(&text).contains("the_line_is_kept") {
                chosen.push(release);
            }
        }
        Ok(chosen)
    }

    /// Writes the file with another statement, and gives a compiler's arguments for it.
    fn write(&self, release: &Release, statement: &str) -> Result<Vec<OsString>, String> {
        let source = &self.recipe.sources[release.file];
        let mut lines: Vec<String> = files::read(source)?.lines().map(String::from).collect();
        lines[release.line] = lines[release.line].replacen(&release.statement, statement, 1);
        let copy = self.folder.join(source.file_name().unwrap_or_default());
        files::write(&copy, &(lines.join("\n") + "\n"))?;
        let flags = self.recipe.flags.iter().filter(|flag| !flag.starts_with("-l"));
        let mut words = vec![copy.into(), "-I".into(), source.with_file_name("").into()];
        words.extend(flags.map(OsString::from));
        Ok(words)
    }

    /// What each of the tools prints. That of clang and gcc is kept for later runs.
    fn analyse(&self, release: &Release, statement: &str) -> Result<[String; 4], String> {
        let (words, sources) = (self.write(release, statement)?, &self.recipe.sources);
        let others = sources.iter().filter(|&source| *source != sources[release.file]);
        let usher = |more: Vec<&PathBuf>| {
            printed(Command::new(&self.compilers.usher).arg("check").args(&words).args(more), 1)
        };
        let text = files::read(Path::new(&words[0]))?;
        let kept = |tool: &Path, flags: &[&str]| {
            let path = self.folder.join(format!("{:x}.txt", hash((tool, flags, &words, &text))));
            files::read(&path).or_else(|_| {
                let mut command = Command::new(tool);
                command.args(flags).args(&words).arg("-o").arg(self.folder.join("output"));
                let output = printed(&mut command, 0)?;
                files::write(&path, &output).map(|()| output)
            })
        };
        Ok([
            usher(Vec::new())?,
            usher(others.collect())?,
            kept(&self.compilers.clang, &["--analyze"])?,
            kept(Path::new("gcc"), &["-fanalyzer", "-S"])?,
        ])
    }
}

fn run(command: &mut Command) -> Result<Output, String> {
    let output = command.env("LC_ALL", "C").output();
    output.map_err(|error| format!("cannot run {}: {error}", command.get_program().display()))
}

/// Both outputs of a command, which fails if it exits with more than `worst`.
fn printed(command: &mut Command, worst: i32) -> Result<String, String> {
    let Output { status, stdout, stderr } = run(command)?;
    let text = String::from_utf8_lossy(&[stdout, stderr].concat()).into_owned();
    match status.code() {
        Some(code) if code <= worst => Ok(text),
        _ => Err(format!("{command:?} failed:\n{text}")),
    }
}

fn hash(key: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    key.hash(&mut hasher);
    hasher.finish()
}
