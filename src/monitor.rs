//! All that a build tells its user while it runs: diagnostics, progress on a terminal, and
//! `--stats`. Every thread reports here, so that their lines do not mix.

use crate::cli::StatsFormat;
use crate::error::Result;
use crate::stats::Stats;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use std::fmt::Display;
use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard};
use std::time::{Duration, Instant};
use usher_midend::Statistics;

/// A build that ends sooner than this shows no progress.
const QUIET_TIME: Duration = Duration::from_millis(1500);

pub struct Monitor {
    progress: ProgressBar,
    format: Option<StatsFormat>,
    stats: Mutex<Stats>,
    held: Mutex<Vec<(PathBuf, String)>>,
}

impl Monitor {
    pub fn new(format: Option<StatsFormat>) -> Monitor {
        let mut monitor = Monitor::silent();
        monitor.format = format;
        if std::io::stderr().is_terminal() {
            let bar = monitor.progress.clone();
            let style = ProgressStyle::with_template("{spinner} usher: {prefix}{msg} [{elapsed}]");
            bar.set_style(style.expect("the template is valid"));
            let _ = std::thread::Builder::new().spawn(move || {
                std::thread::sleep(QUIET_TIME);
                if !bar.is_finished() {
                    bar.set_draw_target(ProgressDrawTarget::stderr());
                    bar.enable_steady_tick(Duration::from_millis(120));
                }
            });
        }
        monitor
    }

    /// It shows no progress.
    pub fn silent() -> Monitor {
        let progress = ProgressBar::with_draw_target(None, ProgressDrawTarget::hidden());
        Monitor { progress, format: None, stats: Mutex::default(), held: Mutex::default() }
    }

    pub fn stage<T>(&self, name: &'static str, work: impl FnOnce() -> T) -> T {
        self.progress.set_message(name);
        let start = Instant::now();
        let result = work();
        lock(&self.stats).add_time(name, start.elapsed());
        result
    }

    /// With a `total` of 0, the stage has no parts to count.
    pub fn show_share(&self, stage: &str, done: usize, total: usize) {
        if total == 0 {
            self.progress.set_message(stage.to_string());
        } else if !self.progress.is_hidden() {
            self.progress.set_message(format!("{stage} {}%", 100 * done / total));
        }
    }

    pub fn show_files(&self, done: usize, total: usize) {
        let count = (done < total).then(|| format!("{done} of {total} files, "));
        self.progress.set_prefix(count.unwrap_or_default());
    }

    /// For good, since something else is about to use the terminal.
    pub fn hide_progress(&self) {
        self.progress.finish_and_clear();
    }

    pub fn wants_statistics(&self) -> bool {
        self.format.is_some()
    }

    pub fn add_statistics(&self, statistics: Statistics) {
        lock(&self.stats).add_program(statistics);
    }

    /// Keeps a source's diagnostics until its turn comes.
    pub fn hold_message(&self, source: &Path, message: impl Display) {
        let message = message.to_string();
        lock(&self.held).push((source.into(), message));
    }

    pub fn release_messages(&self, source: &Path) {
        lock(&self.held)
            .extract_if(.., |(path, _)| path == source)
            .for_each(|(_, text)| self.eprint(text));
    }

    pub fn eprint(&self, text: impl Display) {
        let _ = self.progress.suspend(|| std::io::stderr().write_all(text.to_string().as_bytes()));
    }

    /// Prints what `--stats` asked for.
    pub fn finish(&self) -> Result<()> {
        self.hide_progress();
        match self.format {
            Some(StatsFormat::Json) => crate::files::print(lock(&self.stats).json()),
            Some(StatsFormat::Text) => crate::files::print(lock(&self.stats).text()),
            None => Ok(()),
        }
    }
}

impl Drop for Monitor {
    fn drop(&mut self) {
        self.hide_progress();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic ends the process")
}
