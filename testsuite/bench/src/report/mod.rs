//! Results in; out, sections of Markdown and the plots that they show. What was not measured is
//! left out.

mod figures;
mod page;
mod paper;
mod plot;
mod summary;
mod table;

use crate::files;
use crate::options::Options;
use crate::results::Results;
use plot::Plot;

/// The page, and the folder beside it for its plots and measurements.
const PAGE: &str = "benchmark";

pub struct Section {
    /// Its heading in the output, and the name of its place in the page.
    title: &'static str,
    text: String,
    plots: Vec<Plot>,
}

impl Section {
    fn new(title: &'static str, text: String) -> Section {
        Section { title, text, plots: Vec::new() }
    }

    /// The links to its plots start with `folder`.
    fn markdown(&self, folder: &str) -> String {
        let image = |plot: &Plot| format!("![{}]({folder}{}.svg)\n\n", plot.title, plot.name);
        self.plots.iter().map(image).collect::<String>() + &self.text
    }
}

fn sections(results: &Results) -> Vec<Section> {
    let makers = [
        summary::overview,
        paper::figure_10,
        summary::unoptimised,
        summary::memory,
        summary::build_time,
        summary::start,
        summary::growth,
        paper::figure_11,
        paper::table_1,
    ];
    makers.into_iter().filter_map(|make| make(results)).collect()
}

pub fn publish(results: &Results, options: &Options) -> Result<(), String> {
    let sections = sections(results);
    for section in &sections {
        println!("## {}\n\n{}", section.title, section.markdown(""));
    }
    let mut folders = vec![options.folder.clone()];
    if options.writes_docs {
        let folder = files::workspace().join("docs").join(PAGE);
        let path = folder.with_extension("md");
        files::write(&path, &page::fill(&files::read(&path)?, &sections, &format!("{PAGE}/"))?)?;
        files::create_folder(&folder)?;
        results.save(&folder.join("results.json"))?;
        folders.push(folder);
    }
    for folder in folders {
        files::create_folder(&folder)?;
        for plot in sections.iter().flat_map(|section| &section.plots) {
            files::write(&folder.join(plot.name).with_extension("svg"), &plot.svg())?;
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests;
