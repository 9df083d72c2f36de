//! Builds each library in each configuration, runs the builds in turn, and checks that they print
//! the same.

use crate::compilers::Compilers;
use crate::config::Config;
use crate::files;
use crate::measure::{Cost, expect_output, measure};
use crate::options::Options;
use crate::results::{self, Build, Library};
use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;
use std::time::Instant;

/// One library in one configuration.
struct Job<'a> {
    program: &'a str,
    arguments: &'a [String],
    lines: usize,
    config: &'a Config,
}

pub fn build_all(options: &Options, compilers: &Compilers) -> Result<Vec<Library>, String> {
    let (mut libraries, mut arguments) = (Vec::new(), Vec::new());
    for program in &options.programs {
        let recipe = program.recipe()?;
        let lines = recipe.sources.iter().map(|source| files::count_lines(source));
        let lines = lines.sum::<Result<_, _>>()?;
        libraries.push(Library { name: program.name.into(), lines, builds: Vec::new() });
        arguments.push(recipe.arguments());
    }
    let mut jobs = Vec::new();
    for (library, arguments) in libraries.iter().zip(&arguments) {
        let job = |&config| Job { program: &library.name, arguments, lines: library.lines, config };
        jobs.extend(options.configs.iter().map(job));
    }

    let (alone, mut shared): (Vec<_>, Vec<_>) =
        jobs.iter().enumerate().partition(|(_, job)| job.config.is_built_alone());
    // The longest come last, and are taken first, so that all cores finish together.
    shared.sort_by_key(|(_, job)| (job.lines, job.config.is_built_by_clang()));
    let mut builds = build_on(1, alone, options, compilers)?;
    builds.extend(build_on(results::cores(), shared, options, compilers)?);
    builds.sort_by_key(|&(index, _)| index);
    for (index, build) in builds {
        libraries[index / options.configs.len()].builds.push(build);
    }
    Ok(libraries)
}

/// Each build keeps the number that its job came with.
fn build_on(
    threads: usize,
    jobs: Vec<(usize, &Job)>,
    options: &Options,
    compilers: &Compilers,
) -> Result<Vec<(usize, Build)>, String> {
    let jobs = Mutex::new(jobs);
    let next = || jobs.lock().expect("no thread panics with the lock").pop();
    let work = || -> Vec<_> {
        let numbered = |(index, job)| Ok((index, build(job, options, compilers)?));
        std::iter::from_fn(next).map(numbered).collect()
    };
    std::thread::scope(|scope| {
        let workers: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        workers.into_iter().flat_map(|worker| worker.join().expect("a build panicked")).collect()
    })
}

fn executable(program: &str, config: &Config, options: &Options) -> PathBuf {
    options.folder.join(format!("{program}{}-{}", options.level, config.name))
}

fn build(job: &Job, options: &Options, compilers: &Compilers) -> Result<Build, String> {
    let Job { program, config, .. } = *job;
    let (executable, flags) =
        (executable(program, config, options), options.compiler_flags(config));
    let record = executable.with_extension("cost");
    let built = |cost, output: &str| Build {
        config: config.name.into(),
        cost,
        statistics: serde_json::from_str(output).unwrap_or_default(),
        runs: Vec::new(),
        output: None,
    };
    if options.reuse_clang
        && config.is_built_by_clang()
        && let Ok(text) = files::read(&record)
        && let Ok((earlier_flags, cost)) = serde_json::from_str::<(Vec<String>, Cost)>(&text)
        && earlier_flags == flags
    {
        return Ok(built(cost, ""));
    }

    eprintln!("building {program} as {}", config.name);
    let compiler = if config.is_built_by_clang() { &compilers.clang } else { &compilers.usher };
    let mut command = Command::new(compiler);
    let (output, cost) =
        measure(command.args(&flags).args(job.arguments).arg("-o").arg(executable))?;
    files::write(&record, &serde_json::json!([flags, cost]).to_string())?;
    Ok(built(cost, &output))
}

/// A round runs the builds once each, so a slow spell of the machine falls on all of them. The
/// first is always whole. When time is short, later ones leave out the paper's variants, and then
/// everything.
pub fn run_round(
    libraries: &mut [Library],
    options: &Options,
    rounds_left: usize,
    deadline: Instant,
) -> Result<(), String> {
    let seconds_for = |variants: bool| -> f64 {
        let builds =
            libraries.iter().flat_map(|library| library.builds.iter().zip(&options.configs));
        let chosen = builds.filter(|(_, config)| config.is_variant() == variants);
        chosen.filter_map(|(build, _)| Some(build.runs.last()?.wall_seconds)).sum()
    };
    let left = deadline.saturating_duration_since(Instant::now()).as_secs_f64();
    if seconds_for(false) > left {
        return Ok(());
    }
    let has_variants = seconds_for(true) + rounds_left as f64 * seconds_for(false) <= left;
    for library in libraries {
        eprintln!("running {}", library.name);
        for (index, config) in options.configs.iter().enumerate() {
            if has_variants || !config.is_variant() {
                run(library, index, options)?;
            }
        }
    }
    Ok(())
}

fn run(library: &mut Library, index: usize, options: &Options) -> Result<(), String> {
    let config = options.configs[index];
    let (executable, size) = (executable(&library.name, config, options), options.size_for(config));
    let (output, cost) = measure(Command::new(&executable).arg(size.to_string()))?;
    let first = options.configs.iter().position(|other| options.size_for(other) == size);
    let expected = library.builds[first.unwrap_or(index)].output.get_or_insert(output.clone());
    expect_output(&executable.display().to_string(), &output, expected)?;
    library.builds[index].runs.push(cost);
    Ok(())
}
