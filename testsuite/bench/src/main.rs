//! The benchmark: builds each program in each configuration, runs the builds in turn, checks that
//! they print the same, and writes the costs as Markdown.

mod measure;
mod options;
mod plant;
mod tables;

use measure::{Cost, measure};
use options::{Options, is_built_by_clang};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use usher_bench::Program;

/// One program in one configuration.
struct Build {
    executable: PathBuf,
    cost: Cost,
    /// What `--stats=json` printed, or null.
    statistics: serde_json::Value,
    runs: Vec<Cost>,
}

fn main() -> ExitCode {
    let mut arguments = std::env::args().skip(1).peekable();
    let task = if arguments.next_if_eq("plant").is_some() { plant::plant } else { benchmark };
    match Options::parse(arguments).and_then(|options| task(&options)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(message) => {
            eprintln!("usher-bench: {message}");
            ExitCode::FAILURE
        }
    }
}

fn benchmark(options: &Options) -> Result<(), String> {
    std::fs::create_dir_all(&options.folder).map_err(|error| error.to_string())?;
    let usher = options.usher.clone().map_or_else(build_usher, Ok)?;
    let clang = options.clang.clone().unwrap_or_else(find_clang);
    let mut rows = Vec::new();
    for program in &options.programs {
        let build = |&config: &&str| {
            let compiler = if is_built_by_clang(config) { &clang } else { &usher };
            build(program, config, compiler, options)
        };
        let mut builds = options.configs.iter().map(build).collect::<Result<Vec<_>, _>>()?;
        eprintln!("running {}", program.name);
        run_in_turn(&mut builds, options)?;
        rows.push(builds);
    }
    tables::print(options, &rows);
    Ok(())
}

fn build(
    program: &Program,
    config: &str,
    compiler: &Path,
    options: &Options,
) -> Result<Build, String> {
    let origins =
        if options.origins > 0 { format!("-origins{}", options.origins) } else { "".into() };
    let name = format!("{}{}-{config}{origins}", program.name, options.level);
    let executable = options.folder.join(&name);
    let record = executable.with_extension("cost");
    if options.reuse_clang
        && is_built_by_clang(config)
        && let Ok(text) = std::fs::read(&record)
        && let Ok([wall_seconds, cpu_seconds, megabytes]) =
            serde_json::from_slice::<[f64; 3]>(&text)
    {
        let cost = Cost { wall_seconds, cpu_seconds, megabytes };
        return Ok(Build { executable, cost, statistics: Default::default(), runs: Vec::new() });
    }

    eprintln!("building {name}");
    let mut command = Command::new(compiler);
    command.args(options.compiler_flags(config)).args(program.arguments()?);
    let (output, cost) = measure(command.arg("-o").arg(&executable))?;
    let numbers = format!("{:?}", [cost.wall_seconds, cost.cpu_seconds, cost.megabytes]);
    std::fs::write(record, numbers).map_err(|error| error.to_string())?;
    let statistics = serde_json::from_str(&output).unwrap_or_default();
    Ok(Build { executable, cost, statistics, runs: Vec::new() })
}

/// Each round runs every build once, so a slow spell of the machine falls on all of them.
fn run_in_turn(builds: &mut [Build], options: &Options) -> Result<(), String> {
    let mut expected = None;
    for _ in 0..options.repetitions {
        for build in builds.iter_mut() {
            let mut command = Command::new(&build.executable);
            let (output, cost) = measure(command.arg(options.size.to_string()))?;
            let expected = expected.get_or_insert(output.clone());
            if output != *expected {
                let name = build.executable.display();
                return Err(format!("{name} printed\n{output}in place of\n{expected}"));
            }
            build.runs.push(cost);
        }
    }
    Ok(())
}

fn workspace() -> PathBuf {
    usher_bench::home().join("../..")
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
