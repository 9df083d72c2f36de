//! Measurements in, Markdown tables out. A row is a program and a column is a configuration.

use crate::Build;
use crate::measure::Cost;
use crate::options::Options;

/// The ratios that sum a run up: a configuration, and the one that it is measured against.
const COMPARISONS: [(&str, &str); 3] = [("all", "msan"), ("all", "plain"), ("plain", "clang")];

struct Measure {
    title: &'static str,
    unit: &'static str,
    of: fn(&Build) -> f64,
}

const MEASURES: [Measure; 5] = [
    Measure { title: "Run time", unit: "s", of: run_time },
    Measure { title: "Peak memory", unit: "MB", of: |build| least(build, |run| run.megabytes) },
    Measure { title: "Build time", unit: "s", of: |build| build.cost.wall_seconds },
    Measure { title: "Build CPU time", unit: "s", of: |build| build.cost.cpu_seconds },
    Measure { title: "Build memory", unit: "MB", of: |build| build.cost.megabytes },
];

pub fn print(options: &Options, rows: &[Vec<Build>]) {
    for measure in &MEASURES {
        print_ratios(options, rows, measure);
    }
    for kind in ["propagations", "checks"] {
        print_shares(options, rows, kind);
    }
    print_summary(options, rows);
}

fn run_time(build: &Build) -> f64 {
    least(build, |run| run.cpu_seconds)
}

fn least(build: &Build, figure: fn(&Cost) -> f64) -> f64 {
    build.runs.iter().map(figure).fold(f64::INFINITY, f64::min)
}

/// The first column is absolute, and the others are multiples of it.
fn print_ratios(options: &Options, rows: &[Vec<Build>], measure: &Measure) {
    let Measure { title, unit, of } = measure;
    let others = 1..options.configs.len();
    print_heading(&format!("{title}, as a multiple of `{}`", options.configs[0]), &options.configs);
    for (program, row) in options.programs.iter().zip(rows) {
        let ratios = others.clone().map(|column| format!("{:.2}", of(&row[column]) / of(&row[0])));
        print_row(program.name, [format!("{:.2} {unit}", of(&row[0]))].into_iter().chain(ratios));
    }
    let means = others.map(|column| format!("**{:.2}**", mean_ratio(rows, column, 0, *of)));
    print_row("geometric mean", [String::new()].into_iter().chain(means));
}

/// What each guidance level keeps of full instrumentation's `kind`.
fn print_shares(options: &Options, rows: &[Vec<Build>], kind: &str) {
    let share = |build: &Build| {
        let counts = &build.statistics[kind];
        Some(100.0 * counts["kept"].as_f64()? / counts["full"].as_f64()?)
    };
    let has_share = |&column: &usize| share(&rows[0][column]).is_some();
    let columns: Vec<_> = (0..options.configs.len()).filter(has_share).collect();
    if columns.is_empty() {
        return;
    }
    let names: Vec<_> = columns.iter().map(|&column| options.configs[column]).collect();
    print_heading(&format!("Share of {kind} kept"), &names);
    for (program, row) in options.programs.iter().zip(rows) {
        let shares = columns.iter().filter_map(|&column| share(&row[column]));
        print_row(program.name, shares.map(|share| format!("{share:.0}%")));
    }
    let total = |column: usize| rows.iter().filter_map(|row| share(&row[column])).sum::<f64>();
    let means = columns.iter().map(|&column| total(column) / rows.len() as f64);
    print_row("mean", means.map(|mean| format!("**{mean:.0}%**")));
}

fn print_summary(options: &Options, rows: &[Vec<Build>]) {
    let column = |name| options.configs.iter().position(|&config| config == name);
    print_heading("Geometric means", &MEASURES.map(|measure| measure.title));
    for (over, under) in COMPARISONS {
        let (Some(a), Some(b)) = (column(over), column(under)) else { continue };
        let means = MEASURES.iter().map(|measure| mean_ratio(rows, a, b, measure.of));
        print_row(&format!("`{over}` over `{under}`"), means.map(|mean| format!("{mean:.2}")));
    }
    if let [Some(plain), Some(none), Some(all)] = ["plain", "none", "all"].map(column) {
        let overhead = |config| mean_ratio(rows, config, plain, run_time) - 1.0;
        let removed = 100.0 * (1.0 - overhead(all) / overhead(none));
        println!("\nGuidance removes {removed:.0}% of the run time that `none` adds to `plain`.");
    }
}

fn mean_ratio(rows: &[Vec<Build>], over: usize, under: usize, of: fn(&Build) -> f64) -> f64 {
    let logarithms = rows.iter().map(|row| (of(&row[over]) / of(&row[under])).ln());
    (logarithms.sum::<f64>() / rows.len() as f64).exp()
}

fn print_heading(title: &str, columns: &[&str]) {
    println!("\n### {title}\n");
    print_row("", columns.iter().map(|name| name.to_string()));
    print_row("---", columns.iter().map(|_| "---:".into()));
}

fn print_row(label: &str, cells: impl Iterator<Item = String>) {
    println!("| {label} | {} |", cells.collect::<Vec<_>>().join(" | "));
}
