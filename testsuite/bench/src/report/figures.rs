//! The figures that are derived from the libraries' measurements: the least of several runs,
//! ratios between configurations, and means over the libraries.

use super::table::Table;
use crate::config::{CONFIGS, Config};
use crate::measure::Cost;
use crate::results::{Build, Library, Results};

pub type Measure = fn(&Build) -> f64;

pub const RUN_TIME: Measure = |build| least(build, |run| run.cpu_seconds);
pub const PEAK_MEMORY: Measure = |build| least(build, |run| run.megabytes);
pub const BUILD_TIME: Measure = |build| build.cost.wall_seconds;
pub const BUILD_CPU_TIME: Measure = |build| build.cost.cpu_seconds;
pub const BUILD_MEMORY: Measure = |build| build.cost.megabytes;

fn least(build: &Build, figure: fn(&Cost) -> f64) -> f64 {
    minimum(build.runs.iter().map(figure))
}

pub fn minimum(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::INFINITY, f64::min)
}

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn geometric_mean(values: &[f64]) -> f64 {
    mean(&Vec::from_iter(values.iter().map(|value| value.ln()))).exp()
}

/// A figure for each library, if there are any and all of them have it.
pub fn each<T>(results: &Results, figure: impl Fn(&Library) -> Option<T>) -> Option<Vec<T>> {
    results.libraries.iter().map(figure).collect::<Option<Vec<_>>>().filter(|all| !all.is_empty())
}

pub fn values(results: &Results, config: &str, of: Measure) -> Option<Vec<f64>> {
    each(results, |library| library.build(config).map(of))
}

pub fn ratios(results: &Results, over: &str, under: &str, of: Measure) -> Option<Vec<f64>> {
    each(results, |library| Some(of(library.build(over)?) / of(library.build(under)?)))
}

/// The names of the configurations that were measured and are `wanted`.
pub fn measured(results: &Results, wanted: impl Fn(&Config) -> bool) -> Vec<&'static str> {
    let names = CONFIGS.iter().filter(|config| wanted(config)).map(|config| config.name);
    names.filter(|name| values(results, name, BUILD_TIME).is_some()).collect()
}

/// The percentage of the run time that `none` adds to `plain` which `config` does not add.
pub fn overhead_removed(results: &Results, config: &str) -> Option<f64> {
    let overhead =
        |config| Some(geometric_mean(&ratios(results, config, "plain", RUN_TIME)?) - 1.0);
    Some(100.0 * (1.0 - overhead(config)? / overhead("none")?))
}

/// A column of a table that has a row for each library and a last row that sums them up.
pub struct Column {
    pub title: String,
    pub cells: Vec<String>,
    pub summary: String,
}

impl Column {
    pub fn amounts(title: &str, values: &[f64], unit: &str) -> Column {
        let digits = if unit == "s" { 2 } else { 1 };
        let cells = values.iter().map(|value| format!("{value:.digits$} {unit}")).collect();
        Column { title: title.into(), cells, summary: String::new() }
    }

    pub fn ratios(title: &str, values: &[f64]) -> Column {
        let cells = values.iter().map(|value| format!("{value:.2}")).collect();
        Column { title: title.into(), cells, summary: format!("**{:.2}**", geometric_mean(values)) }
    }

    pub fn percentages(title: &str, values: &[f64]) -> Column {
        let cells = values.iter().map(|value| format!("{value:.0}%")).collect();
        Column { title: title.into(), cells, summary: format!("**{:.0}%**", mean(values)) }
    }
}

pub fn by_library(results: &Results, corner: &str, columns: &[Column], summary: &str) -> String {
    let mut table = Table::new(corner, &Vec::from_iter(columns.iter().map(|it| &it.title)));
    for (index, library) in results.libraries.iter().enumerate() {
        table.row(&library.name, columns.iter().map(|column| column.cells[index].clone()));
    }
    table.row(summary, columns.iter().map(|column| column.summary.clone()));
    table.text()
}

/// The first configuration's amounts, and the others as multiples of those.
pub fn multiples(results: &Results, configs: &[&str], of: Measure, unit: &str) -> Option<String> {
    let (base, others) = configs.split_first()?;
    let mut columns = vec![Column::amounts(base, &values(results, base, of)?, unit)];
    for config in others {
        columns.push(Column::ratios(config, &ratios(results, config, base, of)?));
    }
    Some(by_library(results, &format!("over `{base}`"), &columns, "geometric mean"))
}
