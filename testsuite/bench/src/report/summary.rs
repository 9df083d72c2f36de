//! The sections that compare usher with MemorySanitizer: an overview, and one for each cost.

use super::Section;
use super::figures::{self, Column, Measure, geometric_mean, measured, multiples, ratios, values};
use super::figures::{BUILD_CPU_TIME, BUILD_MEMORY, BUILD_TIME, PEAK_MEMORY, RUN_TIME};
use super::table::Table;
use crate::config::UNOPTIMISED_DIVISOR;
use crate::measure::Cost;
use crate::results::{Growth, Results, Start};

/// What is measured, of which configuration, and against which.
const COMPARISONS: [(&str, Measure, &str, &str); 6] = [
    ("run time", RUN_TIME, "all", "msan"),
    ("run time", RUN_TIME, "all", "plain"),
    ("run time", RUN_TIME, "plain", "clang"),
    ("run time", RUN_TIME, "all-O0", "msan-O0"),
    ("peak memory", PEAK_MEMORY, "all", "msan"),
    ("build time", BUILD_TIME, "all", "msan"),
];

pub fn overview(results: &Results) -> Option<Section> {
    let mut table = Table::new("measure", &["result", "worst program"]);
    for (measure, of, over, under) in COMPARISONS {
        let Some(ratios) = ratios(results, over, under, of) else { continue };
        let (worst, library) =
            ratios.iter().zip(&results.libraries).max_by(|a, b| a.0.total_cmp(b.0))?;
        let cells = [
            format!("**{:.2}**", geometric_mean(&ratios)),
            format!("{worst:.2}, {}", library.name),
        ];
        table.row(&format!("{measure}, `{over}` over `{under}`"), cells);
    }
    let mut row = |label: &str, result| table.row(label, [format!("**{result}**"), String::new()]);
    if let Some(share) = figures::overhead_removed(results, "all") {
        row("share of `none`'s overhead over `plain` that `all` removes", format!("{share:.0}%"));
    }
    if let Some([usher, clang]) = results.start.as_ref().map(fastest) {
        row("`usher -run` over clang's sanitized build and run", format!("{:.2}", usher / clang));
    }
    if let Some(Growth { copies, one, many }) = &results.growth {
        let label = |cost| format!("build {cost}, {copies} copies of Lua over one");
        row(&label("time"), format!("{:.1}", many.wall_seconds / one.wall_seconds));
        row(&label("memory"), format!("{:.1}", many.megabytes / one.megabytes));
    }
    Some(Section::new("Overview", format!("{}\n{}", setting(results), table.text())))
}

fn setting(results: &Results) -> String {
    let Results { processor, cores, clang_version, level, flags, size, .. } = results;
    let flags = [std::slice::from_ref(level), flags].concat().join(" ");
    format!(
        "Measured on {cores} cores of an {processor} with clang {clang_version}, at `{flags}` and\n\
         {size}% of the standard work.\n"
    )
}

pub fn unoptimised(results: &Results) -> Option<Section> {
    let table = multiples(results, &["msan-O0", "all-O0"], RUN_TIME, "s")?;
    let work = results.size.div_ceil(UNOPTIMISED_DIVISOR);
    let text = format!("{table}\nThese runs do {work}% of the standard work.\n");
    Some(Section::new("Run time without optimisation", text))
}

pub fn memory(results: &Results) -> Option<Section> {
    let configs = measured(results, |config| !config.is_unoptimised && !config.is_variant());
    Some(Section::new("Peak memory", multiples(results, &configs, PEAK_MEMORY, "MB")?))
}

pub fn build_time(results: &Results) -> Option<Section> {
    let mut columns = Vec::new();
    for (name, of, unit) in [
        ("elapsed", BUILD_TIME, "s"),
        ("processor", BUILD_CPU_TIME, "s"),
        ("memory", BUILD_MEMORY, "MB"),
    ] {
        columns.push(Column::amounts(
            &format!("{name}, msan"),
            &values(results, "msan", of)?,
            unit,
        ));
        columns.push(Column::ratios("all", &ratios(results, "all", "msan", of)?));
    }
    let table = figures::by_library(results, "over `msan`", &columns, "geometric mean");
    Some(Section::new("Build cost", table))
}

fn fastest(start: &Start) -> [f64; 2] {
    [&start.usher, &start.clang].map(|times| figures::minimum(times.iter().copied()))
}

pub fn start(results: &Results) -> Option<Section> {
    let start = results.start.as_ref()?;
    let mut table = Table::new("command", &[format!("least of {} runs", start.usher.len())]);
    let commands = ["`usher -run small.c`", "`clang -fsanitize=memory small.c && ./a.out`"];
    for (command, seconds) in commands.into_iter().zip(fastest(start)) {
        table.row(command, [format!("{:.0} ms", 1000.0 * seconds)]);
    }
    Some(Section::new("A small program", table.text()))
}

pub fn growth(results: &Results) -> Option<Section> {
    let Growth { copies, one, many } = results.growth.as_ref()?;
    let mut table = Table::new("copies of Lua", &["elapsed", "processor", "memory"]);
    for (copies, Cost { wall_seconds, cpu_seconds, megabytes }) in [(1, one), (*copies, many)] {
        let cells = [
            format!("{wall_seconds:.1} s"),
            format!("{cpu_seconds:.1} s"),
            format!("{megabytes:.0} MB"),
        ];
        table.row(&copies.to_string(), cells);
    }
    Some(Section::new("A large program", table.text()))
}
