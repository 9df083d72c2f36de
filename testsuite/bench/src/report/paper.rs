//! The paper's Table 1, Figure 10 and Figure 11, for our libraries.

use super::Section;
use super::figures::{self, Column, RUN_TIME, by_library, each, measured, ratios};
use super::plot::{Plot, Series};
use super::table::Table;
use crate::config::Kind;
use crate::results::{Build, Results};

/// Run time. The paper has one compiler, and here each has its own native code, so the plot gives
/// multiples of the first configuration's time where the paper gives slowdowns.
pub fn figure_10(results: &Results) -> Option<Section> {
    let configs = measured(results, |config| !config.is_unoptimised);
    let mut text = figures::multiples(results, &configs, RUN_TIME, "s")? + "\n";
    text += &run_counts(&results.libraries[0].builds);
    if let Some(share) = figures::overhead_removed(results, "opt2") {
        text += &format!("`opt2` removes {share:.0}% of the time that `none` adds to `plain`.\n");
    }
    let (base, others) = configs.split_first()?;
    let series = others.iter().map(|&name| {
        let mut values = ratios(results, name, base, RUN_TIME)?;
        values.push(figures::geometric_mean(&values));
        Some(Series { name, values })
    });
    let plot = Plot {
        name: "figure-10",
        title: format!("Run time, as a multiple of {base}"),
        groups: groups(results, "geometric mean"),
        series: series.collect::<Option<_>>()?,
    };
    let plots = Vec::from_iter((!others.is_empty()).then_some(plot));
    Some(Section { title: "Run time (Figure 10)", text, plots })
}

fn run_counts(builds: &[Build]) -> String {
    let most = builds.iter().map(|build| build.runs.len()).max().unwrap_or(0);
    let fewer: Vec<_> = builds.iter().filter(|build| build.runs.len() < most).collect();
    let exception = fewer.first().map_or(String::new(), |first| {
        let names: Vec<_> = fewer.iter().map(|build| format!("`{}`", build.config)).collect();
        format!(", and {} for {}", first.runs.len(), names.join(", "))
    });
    format!("Runs of each build: {most}{exception}.\n")
}

fn groups(results: &Results, last: &str) -> Vec<String> {
    results.libraries.iter().map(|library| library.name.clone()).chain([last.into()]).collect()
}

/// What each level of guidance keeps of full instrumentation.
pub fn figure_11(results: &Results) -> Option<Section> {
    let configs = measured(results, |config| {
        matches!(config.kind, Kind::Guided(_)) && !config.is_unoptimised
    });
    configs.first()?;
    let (mut tables, mut plots) = (Vec::new(), Vec::new());
    for (kind, file) in [("propagations", "figure-11-propagations"), ("checks", "figure-11-checks")]
    {
        let (mut columns, mut series) = (Vec::new(), Vec::new());
        for &name in &configs {
            let mut values = each(results, |library| {
                let counts = &library.build(name)?.statistics[kind];
                Some(100.0 * counts["kept"].as_f64()? / counts["full"].as_f64()?)
            })?;
            columns.push(Column::percentages(name, &values));
            values.push(figures::mean(&values));
            series.push(Series { name, values });
        }
        tables.push(by_library(results, &format!("{kind} kept"), &columns, "mean"));
        let title = format!("Percentage of {kind} kept");
        plots.push(Plot { name: file, title, groups: groups(results, "mean"), series });
    }
    Some(Section { title: "Instrumentation kept (Figure 11)", text: tables.join("\n"), plots })
}

/// The columns of Table 1 that `--stats` gives, with the paper's symbols.
const STATISTICS: [(&str, &str); 12] = [
    ("top_level_variables", "top-level variables"),
    ("stack_objects", "address-taken variables: stack"),
    ("heap_objects", "address-taken variables: heap"),
    ("global_objects", "address-taken variables: global"),
    ("undefined_percent", "undefined when allocated (%F)"),
    ("semi_strong_updates", "semi-strong updates"),
    ("strong_percent", "stores with a strong update (%SU)"),
    ("single_weak_percent", "weak stores to one location (%WU\\*)"),
    ("vfg_nodes", "value-flow nodes"),
    ("tracked_percent", "nodes that reach a kept check (%B)"),
    ("simplified_closures", "closures simplified by Opt I (S∇)"),
    ("redirected_nodes", "nodes redirected by Opt II (R)"),
];

/// It is turned on its side, to fit a page. Only `all` is built alone, so that its times count.
pub fn table_1(results: &Results) -> Option<Section> {
    let builds: Vec<_> = results.libraries.iter().filter_map(|it| it.build("all")).collect();
    builds.first()?;
    let mut table = Table::new("", &Vec::from_iter(results.libraries.iter().map(|it| &it.name)));
    let thousands = results.libraries.iter().map(|library| library.lines as f64 / 1000.0);
    table.row("size (KLOC)", thousands.map(|lines| format!("{lines:.1}")));
    let mut row = |label, digits: usize, figure: &dyn Fn(&Build) -> Option<f64>| {
        let cell = |value: f64| format!("{value:.digits$}");
        table.row(label, builds.iter().map(|build| figure(build).map(cell).unwrap_or_default()));
    };
    row("time of the analysis (s)", 2, &|it| it.statistics["stage_seconds"]["analyze"].as_f64());
    row("memory of the whole build (MB)", 0, &|it| Some(it.cost.megabytes));
    for (key, label) in STATISTICS {
        row(label, 0, &|it| it.statistics["figures"][key].as_f64());
    }
    Some(Section::new("The analysis (Table 1)", table.text()))
}
