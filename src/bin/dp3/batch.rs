//! A run over many files, and over each shader that they hold: `dp3 translate --out-dir` and `dp3 list`.

use std::path::{Path, PathBuf};

use dp3::scene::{Loader, whole_file};
use dp3::{Diagnostic, Found, Severity};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use crate::contents::Entry;
use crate::input::{self, Source};
use crate::output::{self, Failure, Outcome};
use crate::plan::{Plan, Task};

/// Files from this size on are read one at a time, so that memory stays near the size of the largest.
const LARGE: u64 = 64 << 20;

/// What a command makes of one shader.
#[derive(Default)]
pub struct Product {
    /// A file's ending, and its bytes.
    pub file: Option<(&'static str, Vec<u8>)>,
    pub line: Option<String>,
    pub warnings: Vec<Diagnostic>,
}

/// One shader of one file.
pub struct Item<'a> {
    pub path: &'a Path,
    pub number: usize,
    pub found: &'a Found,
    pub entry: Result<Entry, dp3::Error>,
}

pub struct Batch<'a> {
    pub source: &'a Source,
    pub out_dir: Option<&'a Path>,
    /// The one shader to take of each file, if not all.
    pub only: Option<&'a str>,
    /// What the last line calls the shaders that went well.
    pub verb: &'a str,
    pub ending: &'a str,
    pub make: &'a (dyn Fn(Item, &mut Loader) -> Outcome<Product> + Sync),
}

#[derive(Default)]
struct Counts {
    done: usize,
    failed: usize,
    skipped: usize,
}

/// What a file has to say of itself, and the outcome for each of its shaders.
type Report = (Vec<Diagnostic>, Vec<Outcome<Product>>);

impl Batch<'_> {
    pub fn run(&self, inputs: &[PathBuf]) -> Outcome {
        if let Some(folder) = self.out_dir {
            let cannot_create =
                |error| Failure::Fault(format!("cannot create {}: {}", folder.display(), whole_file::reason(error)));
            std::fs::create_dir_all(folder).map_err(cannot_create)?;
        }
        let plan = Plan::new(inputs, self.out_dir, self.ending);
        let progress = progress_bar(plan.tasks.len());
        let mut counts = Counts { failed: plan.failed, ..Counts::default() };
        let is_large = |task: &Task| task.input.metadata().is_ok_and(|metadata| metadata.len() >= LARGE);
        // Each group is reported in order, so that the messages are the same on every run.
        for group in plan.tasks.chunk_by(|a, b| !is_large(a) && !is_large(b)).flat_map(|run| run.chunks(256)) {
            let reports = group.par_iter().map(|task| self.file(task, &plan)).inspect(|_| progress.inc(1));
            for (task, report) in group.iter().zip(reports.collect::<Vec<_>>()) {
                progress.suspend(|| counts.add(task, report))?;
            }
        }
        progress.finish_and_clear();
        let Counts { done, failed, skipped } = counts;
        let skipped = if skipped > 0 { format!(", {skipped} skipped as not shaders") } else { String::new() };
        output::say(format_args!("{done} {}, {failed} failed{skipped}", self.verb));
        if failed == 0 && done > 0 { Ok(()) } else { Err(Failure::Reported) }
    }

    fn file(&self, task: &Task, plan: &Plan) -> Outcome<Report> {
        let mut loader = self.source.loader();
        let path = input::named(&mut loader, &task.input)?;
        let contents = loader.contents(path)?;
        let only = self.only.map(|name| contents.choose(Some(name))).transpose()?;
        let is_wanted = |(_, found): &(usize, &Found)| only.is_none_or(|only| only.name() == found.name());
        let shader = |(number, found)| {
            let mut loader = self.source.loader();
            let mut product =
                (self.make)(Item { path, number, found, entry: Entry::read(&mut loader, path, found) }, &mut loader)?;
            if let Some((ending, bytes)) = product.file.take() {
                let output = plan.output(task, found, ending);
                output::keep_inputs(Some(&output), loader.files().chain([path]))?;
                // If this fails, so does the write, which then says why.
                _ = output.parent().map(std::fs::create_dir_all);
                output::write(Some(&output), &bytes)?;
            }
            Ok(product)
        };
        let products = contents.shaders.par_iter().enumerate().filter(is_wanted).map(shader).collect();
        Ok((contents.diagnostics, products))
    }
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(files: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos} of {len} files").expect("the template is valid");
    ProgressBar::new(files as u64).with_style(style)
}

impl Counts {
    fn add(&mut self, task: &Task, report: Outcome<Report>) -> Outcome {
        let (diagnostics, products) = report.unwrap_or_else(|failure| (Vec::new(), vec![Err(failure)]));
        diagnostics.iter().for_each(output::say_diagnostic);
        self.failed += diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error).count();
        for product in products {
            match product {
                Ok(Product { line, warnings, .. }) => {
                    line.map(|line| output::write(None, line.as_bytes())).transpose()?;
                    warnings.iter().for_each(output::say_diagnostic);
                    self.done += 1;
                }
                Err(Failure::Input(error)) if task.was_found && error.is_no_shader() => {
                    let name = output::printable(&task.input.to_string_lossy());
                    output::say(format_args!("{name}: skipped, since it is no shader"));
                    self.skipped += 1;
                }
                Err(failure) => {
                    output::say_failure(&failure);
                    self.failed += 1;
                }
            }
        }
        Ok(())
    }
}
