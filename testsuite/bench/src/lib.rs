//! The real C libraries that the benchmark and the tests build, each with a workload of ours.
//!
//! Cargo downloads the crates that bundle them. They are compiled where they lie, unmodified.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Program {
    pub name: &'static str,
    package: &'static str,
    /// Inside the package. It holds the headers that the workload includes.
    folder: &'static str,
    /// Inside `folder`: files, or folders all of whose C files count.
    sources: &'static [&'static str],
    flags: &'static [&'static str],
}

pub const PROGRAMS: [Program; 6] = [
    Program {
        name: "zlib",
        package: "libz-sys",
        folder: "src/zlib",
        sources: &[""],
        flags: &["-DHAVE_UNISTD_H"],
    },
    Program {
        name: "bzip2",
        package: "bzip2-sys",
        folder: "bzip2-1.0.8",
        sources: &[
            "blocksort.c",
            "bzlib.c",
            "compress.c",
            "crctable.c",
            "decompress.c",
            "huffman.c",
            "randtable.c",
        ],
        flags: &[],
    },
    Program {
        name: "lua",
        package: "lua-src",
        folder: "lua-5.4.9",
        sources: &[""],
        flags: &["-DLUA_USE_POSIX", "-lm"],
    },
    Program {
        name: "sqlite",
        package: "libsqlite3-sys",
        folder: "sqlite3",
        sources: &["sqlite3.c"],
        flags: &["-lm"],
    },
    Program {
        name: "lz4",
        package: "lz4-sys",
        folder: "liblz4/lib",
        sources: &["lz4.c", "lz4frame.c", "lz4hc.c", "xxhash.c"],
        flags: &[],
    },
    Program {
        name: "zstd",
        package: "zstd-sys",
        folder: "zstd/lib",
        sources: &["common", "compress", "decompress"],
        flags: &[
            "-DZSTD_DISABLE_ASM",
            "-DZSTD_NO_INTRINSICS",
            "-DDYNAMIC_BMI2=0",
            "-DXXH_VECTOR=0",
        ],
    },
];

impl Program {
    pub fn named(name: &str) -> Result<&'static Program, String> {
        let found = PROGRAMS.iter().find(|program| program.name == name);
        found.ok_or(format!("there is no program '{name}'"))
    }

    pub fn recipe(&self) -> Result<Recipe, String> {
        let folder = locate(self.package)?.join(self.folder);
        let mut files = Vec::new();
        for source in self.sources.iter().map(|source| folder.join(source)) {
            match source.read_dir() {
                Ok(entries) => files.extend(entries.flatten().map(|entry| entry.path())),
                Err(_) => files.push(source),
            }
        }
        files.retain(|file| file.extension().is_some_and(|extension| extension == "c"));
        files.sort();
        files.push(home().join("workloads").join(self.name).with_extension("c"));

        let mut flags = vec![format!("-I{}", folder.display())];
        flags.extend(self.flags.iter().map(|flag| flag.to_string()));
        Ok(Recipe { sources: files, flags })
    }
}

/// All that a `cc` needs to build a library and its workload into one executable. That takes one
/// argument: the amount of work, as a percentage of the standard run.
pub struct Recipe {
    /// The workload is the last.
    pub sources: Vec<PathBuf>,
    pub flags: Vec<String>,
}

impl Recipe {
    pub fn arguments(&self) -> Vec<String> {
        let sources = self.sources.iter().map(|source| source.display().to_string());
        sources.chain(self.flags.iter().cloned()).collect()
    }
}

/// The folder of this crate.
pub fn home() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

fn locate(package: &str) -> Result<PathBuf, String> {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--locked", "--format-version=1", "--manifest-path"])
        .arg(home().join("libraries/Cargo.toml"))
        .stderr(Stdio::inherit())
        .output()
        .map_err(|error| format!("cannot run cargo: {error}"))?;
    let metadata: serde_json::Value =
        serde_json::from_slice(&output.stdout).map_err(|_| "cargo could not get the libraries")?;
    let mut packages = metadata["packages"].as_array().into_iter().flatten();
    let manifest = packages.find(|each| each["name"] == package).map(|each| &each["manifest_path"]);
    let manifest =
        manifest.and_then(|path| path.as_str()).ok_or(format!("no package {package}"))?;
    Ok(Path::new(manifest).with_file_name(""))
}
