//! Made-up measurements, whose figures can be worked out by hand.

use super::{page, sections};
use crate::config::CONFIGS;
use crate::files;
use crate::measure::Cost;
use crate::results::{Build, Growth, Library, Results, Start};

fn cost(amount: f64) -> Cost {
    Cost { wall_seconds: amount, cpu_seconds: amount, megabytes: amount }
}

fn library(name: &str, all: f64) -> Library {
    let build = |config: &str| {
        let amount = match config {
            "clang" | "plain" => 1.0,
            "msan" | "msan-O0" => 8.0,
            "all" => all,
            _ => 5.0,
        };
        let share = serde_json::json!({ "full": 200, "kept": 50 });
        Build {
            config: config.into(),
            cost: cost(amount),
            statistics: serde_json::json!({ "propagations": share, "checks": share }),
            runs: vec![cost(amount + 1.0), cost(amount)],
            output: None,
        }
    };
    Library { name: name.into(), lines: 1500, builds: CONFIGS.map(|it| build(it.name)).into() }
}

fn results() -> Results {
    Results {
        libraries: vec![library("first", 1.0), library("second", 4.0)],
        start: Some(Start { usher: vec![0.03, 0.02], clang: vec![0.1, 0.2] }),
        growth: Some(Growth { copies: 10, one: cost(2.0), many: cost(23.0) }),
        ..Results::default()
    }
}

fn markdown(results: &Results) -> String {
    sections(results).iter().map(|section| section.markdown("")).collect()
}

#[test]
fn saved_results_give_each_figure() {
    let saved = serde_json::to_string(&results()).unwrap();
    let text = markdown(&serde_json::from_str(&saved).unwrap());
    for expected in [
        "| run time, `all` over `msan` | **0.25** | 0.50, second |",
        "| run time, `all` over `plain` | **2.00** | 4.00, second |",
        "that `all` removes | **75%** |",
        "sanitized build and run | **0.20** |",
        "| build memory, 10 copies of Lua over one | **11.5** |",
        "| second | 1.00 s | 8.00 | 1.00 | 5.00 |",
        "| mean | **25%** |",
        "| size (KLOC) | 1.5 | 1.5 |",
    ] {
        assert!(text.contains(expected), "no '{expected}' in\n{text}");
    }
}

#[test]
fn what_was_not_measured_is_left_out() {
    let mut results = Results { start: None, growth: None, ..results() };
    for library in &mut results.libraries {
        library.builds.retain(|build| build.config == "plain" || build.config == "none");
    }
    let titles = |results| Vec::from_iter(sections(results).iter().map(|it| it.title));
    let expected =
        ["Overview", "Run time (Figure 10)", "Peak memory", "Instrumentation kept (Figure 11)"];
    assert_eq!(titles(&results), expected);
    assert_eq!(titles(&Results::default()), ["Overview"]);
}

#[test]
fn a_bar_is_as_high_as_its_value() {
    let svg = sections(&results())[1].plots[0].svg();
    let height = |bar: &str| bar.split('"').nth(7).unwrap().parse::<f64>().unwrap();
    let bars = svg.lines().filter(|line| line.contains("#08306b"));
    // After the legend: the two libraries and their mean, on an axis that ends at 8.
    assert_eq!(Vec::from_iter(bars.skip(1).map(height)), [29.5, 118.0, 59.0]);
}

#[test]
fn the_page_has_a_place_for_each_section() {
    let before = files::read(&files::workspace().join("docs/benchmark.md")).unwrap();
    let sections = sections(&results());
    let after = page::fill(&before, &sections, "plots/").unwrap();
    assert!(after.contains("(plots/figure-10.svg)") && after.contains("## Method"));
    assert_eq!(page::fill(&after, &sections, "plots/").unwrap(), after);
    assert!(page::fill("", &sections, "").is_err());
}
