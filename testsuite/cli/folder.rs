//! A temporary folder in which a test writes files and runs shell commands.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

pub const USHER: &str = env!("CARGO_BIN_EXE_usher");
pub const REPORT: &str = "WARNING: MemorySanitizer: use-of-uninitialized-value";

pub const HELLO: &str = "int puts(const char *);\nint main(void) { puts(\"hello\"); }\n";

pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn with(files: &[(&str, &str)]) -> Folder {
        let folder = Folder(tempfile::tempdir().unwrap());
        std::fs::create_dir(folder.path("tmp")).unwrap();
        for (name, text) in files {
            folder.write(name, text);
        }
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
    }

    /// `usher` is on `PATH`, temporary files go to `tmp`, and the first failing command ends it.
    pub fn shell(&self, script: &str) -> Command {
        let binaries = Path::new(USHER).parent().unwrap().display();
        let mut shell = Command::new("sh");
        shell.args(["-ec", script]).current_dir(&self.0).stdin(Stdio::null());
        shell.env("PATH", format!("{binaries}:{}", std::env::var("PATH").unwrap()));
        shell.env("TMPDIR", self.path("tmp")).env("LC_ALL", "C").env_remove("MSAN_OPTIONS");
        shell
    }

    /// Gives the standard output of a script that has to succeed.
    #[track_caller]
    pub fn run(&self, script: &str) -> String {
        self.expect(script, 0).0
    }

    /// The script has to exit 1, with each of `texts` on standard error.
    #[track_caller]
    pub fn fails(&self, script: &str, texts: &[&str]) {
        assert_has(&self.expect(script, 1).1, texts);
    }

    #[track_caller]
    pub fn expect(&self, script: &str, code: i32) -> (String, String) {
        let Output { status, stdout, stderr } = self.shell(script).output().unwrap();
        let [stdout, stderr] =
            [stdout, stderr].map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        assert_eq!(status.code(), Some(code), "{script}\n{stdout}\n{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    pub fn assert_no_temporaries(&self) {
        assert_eq!(self.run("ls -A tmp; find . -name '.usher*'"), "");
    }
}

#[track_caller]
pub fn assert_has(output: &str, texts: &[&str]) {
    for text in texts {
        assert!(output.contains(text), "`{text}` is not in:\n{output}");
    }
}
