//! Finds the two compilers that are compared.

use crate::files::workspace;
use crate::measure::measure;
use crate::options::Options;
use std::path::PathBuf;
use std::process::Command;

pub struct Compilers {
    pub usher: PathBuf,
    pub clang: PathBuf,
}

impl Compilers {
    pub fn find(options: &Options) -> Result<Compilers, String> {
        Ok(Compilers {
            usher: options.usher.clone().map_or_else(build_usher, Ok)?,
            clang: options.clang.clone().unwrap_or_else(find_clang),
        })
    }
}

fn build_usher() -> Result<PathBuf, String> {
    let mut cargo = Command::new(env!("CARGO"));
    cargo.args(["build", "--release", "--bin=usher", "--message-format=json-render-diagnostics"]);
    let (messages, _) = measure(cargo.current_dir(workspace()))?;
    let executable = |line: &str| {
        let message: serde_json::Value = serde_json::from_str(line).ok()?;
        message["executable"].as_str().map(PathBuf::from)
    };
    messages.lines().rev().find_map(executable).ok_or("cargo built no executable".into())
}

/// Debian names each version of clang by its number.
fn find_clang() -> PathBuf {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let installed = |name: &String| std::env::split_paths(&path).any(|dir| dir.join(name).exists());
    let mut versions = (14..40).rev().map(|version| format!("clang-{version}"));
    versions.find(installed).unwrap_or("clang".into()).into()
}
