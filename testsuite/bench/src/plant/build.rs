//! One library under one compiler: its objects are made once, and a mutant recompiles one file.

use crate::files;
use crate::measure::measure;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use usher_bench::{Program, Recipe};

pub struct Builder {
    compiler: PathBuf,
    flags: Vec<String>,
    folder: PathBuf,
    pub sources: Vec<PathBuf>,
    /// Of the unchanged sources, each made when it is first needed.
    objects: Vec<Option<PathBuf>>,
}

impl Builder {
    pub fn new(
        program: &Program,
        compiler: &Path,
        level: &str,
        folder: PathBuf,
    ) -> Result<Builder, String> {
        files::create_folder(&folder)?;
        let Recipe { sources, mut flags } = program.recipe()?;
        flags.extend([level, "-w", "-fsanitize=memory"].map(String::from));
        let objects = vec![None; sources.len()];
        Ok(Builder { compiler: compiler.into(), flags, folder, sources, objects })
    }

    /// Links the program, with a new text for each source whose index is in `changed`.
    pub fn build(&mut self, name: &str, changed: &[(usize, String)]) -> Result<PathBuf, String> {
        let mut link = Command::new(&self.compiler);
        for (index, source) in self.sources.iter().enumerate() {
            let object =
                match (changed.iter().find(|(file, _)| *file == index), &self.objects[index]) {
                    (Some((_, text)), _) => {
                        // A workload may have the same file name as one of its library's sources.
                        let copy = self.folder.join(format!("changed-{index}.c"));
                        files::write(&copy, text)?;
                        self.compile(&copy, source, copy.with_extension("o"))?
                    }
                    (None, Some(object)) => object.clone(),
                    (None, None) => {
                        let object =
                            self.compile(source, source, self.folder.join(format!("{index}.o")))?;
                        self.objects[index].insert(object).clone()
                    }
                };
            link.arg(object);
        }
        let executable = self.folder.join(name);
        measure(link.args(&self.flags).arg("-o").arg(&executable))?;
        Ok(executable)
    }

    /// A copy finds its headers beside the original.
    fn compile(&self, file: &Path, original: &Path, object: PathBuf) -> Result<PathBuf, String> {
        let mut command = Command::new(&self.compiler);
        command.args(&self.flags).arg("-I").arg(original.with_file_name(""));
        measure(command.arg("-c").arg(file).arg("-o").arg(&object))?;
        Ok(object)
    }
}

/// Whether the smallest workload ends in a report, within five seconds of processor time.
pub fn reports(executable: &Path, arguments: &[String]) -> Result<bool, String> {
    const REPORTED: i32 = 77;
    let mut command = Command::new("sh");
    command.args(["-c", "ulimit -t 5; ulimit -c 0; exec \"$@\"", "sh"]).arg(executable).arg("1");
    command.env("MSAN_OPTIONS", format!("symbolize=0:exitcode={REPORTED}"));
    let output = command.args(arguments).stdout(Stdio::null()).output();
    let output = output.map_err(|error| format!("cannot run {}: {error}", executable.display()))?;
    // MemorySanitizer exits in the same way after a crash.
    let names_a_use =
        String::from_utf8_lossy(&output.stderr).contains("use-of-uninitialized-value");
    Ok(output.status.code() == Some(REPORTED) && names_a_use)
}
