//! The benchmark's command line in, what to build and how often to run it out.

use std::path::PathBuf;
use usher_bench::{PROGRAMS, Program};

const HELP: &str = "\
Builds real libraries with clang and with usher, compares their output, and prints the costs.

usage: cargo run -p usher-bench -- [plant] [OPTION]...

  --programs LIST   of zlib,bzip2,lua,sqlite,lz4,zstd (default: all of them)
  --configs LIST    of clang,msan,plain,none,tl,tl+at,opt1,opt2,all (default: all of them)
  -O0, -O1, -O3     the optimisation level of every build (default: -O2)
  --origins N       track origins at level 1 or 2 in every sanitized build
  --repetitions N   runs of each build, of which the fastest counts (default: 5)
  --size N          the amount of work, as a percentage of the standard run
  --reuse-clang     keep clang's builds, and their build times, from an earlier run
  --usher PATH      this binary, in place of a fresh release build
  --clang PATH      default: the newest clang on PATH
  --folder PATH     where the builds go (default: target/bench)

With `plant`, blanks one initialising line at a time, and counts the bugs that each compiler reports.
It takes --programs, -O, --usher, --clang, --folder and:

  --bugs N          stop at this many bugs that clang -O0 reports (default: 100)
  --seed N          chooses the order of the lines (default: 1)

example: cargo run -p usher-bench -- --programs lua,zlib --configs msan,plain,all --reuse-clang
";

/// Columns stand in this order. The last six are guidance levels.
const CONFIGS: [&str; 9] = ["clang", "msan", "plain", "none", "tl", "tl+at", "opt1", "opt2", "all"];

pub struct Options {
    pub programs: Vec<&'static Program>,
    pub configs: Vec<&'static str>,
    pub level: String,
    pub origins: usize,
    pub repetitions: usize,
    pub size: usize,
    pub bugs: usize,
    pub seed: usize,
    pub reuse_clang: bool,
    pub usher: Option<PathBuf>,
    pub clang: Option<PathBuf>,
    pub folder: PathBuf,
}

impl Options {
    pub fn parse(mut arguments: impl Iterator<Item = String>) -> Result<Options, String> {
        let mut options = Options {
            programs: PROGRAMS.iter().collect(),
            configs: CONFIGS.to_vec(),
            level: "-O2".into(),
            origins: 0,
            repetitions: 5,
            size: 100,
            bugs: 100,
            seed: 1,
            reuse_clang: false,
            usher: None,
            clang: None,
            folder: crate::workspace().join("target/bench"),
        };
        while let Some(flag) = arguments.next() {
            let mut value = || arguments.next().ok_or(format!("{flag} needs a value"));
            let count = |text: String| {
                text.parse()
                    .ok()
                    .filter(|&n| n > 0)
                    .ok_or(format!("{flag} needs a positive number"))
            };
            match flag.as_str() {
                "--programs" => {
                    options.programs =
                        value()?.split(',').map(Program::named).collect::<Result<_, _>>()?;
                }
                "--configs" => options.configs = configs(&value()?)?,
                "-O0" | "-O1" | "-O2" | "-O3" => options.level = flag,
                "--origins" => options.origins = count(value()?)?,
                "--repetitions" => options.repetitions = count(value()?)?,
                "--size" => options.size = count(value()?)?,
                "--bugs" => options.bugs = count(value()?)?,
                "--seed" => options.seed = count(value()?)?,
                "--reuse-clang" => options.reuse_clang = true,
                "--usher" => options.usher = Some(value()?.into()),
                "--clang" => options.clang = Some(value()?.into()),
                "--folder" => options.folder = value()?.into(),
                "--help" | "-h" => {
                    print!("{HELP}");
                    std::process::exit(0);
                }
                _ => return Err(format!("unknown option '{flag}'; try --help")),
            }
        }
        Ok(options)
    }

    pub fn compiler_flags(&self, config: &str) -> Vec<String> {
        let mut flags = vec![self.level.clone(), "-w".into()];
        match config {
            "clang" => return flags,
            "plain" => return [flags, vec!["-fno-sanitize=memory".into()]].concat(),
            "msan" => flags.push("-fsanitize=memory".into()),
            level => flags.extend([format!("-fguidance={level}"), "--stats=json".into()]),
        }
        if self.origins > 0 {
            flags.push(format!("-fsanitize-memory-track-origins={}", self.origins));
        }
        flags
    }
}

pub fn is_built_by_clang(config: &str) -> bool {
    matches!(config, "clang" | "msan")
}

fn configs(list: &str) -> Result<Vec<&'static str>, String> {
    match list.split(',').find(|name| !CONFIGS.contains(name)) {
        Some(unknown) => Err(format!("there is no configuration '{unknown}'")),
        None => {
            Ok(CONFIGS.into_iter().filter(|name| list.split(',').any(|n| n == *name)).collect())
        }
    }
}
