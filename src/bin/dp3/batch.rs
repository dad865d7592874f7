//! `dp3 translate --out-dir`: many files at once.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use dp3::scene::whole_file;
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use crate::contents::Entry;
use crate::input;
use crate::job::{Form, Job, Printed};
use crate::output::{self, Failure, Outcome};

struct Task {
    input: PathBuf,
    output: PathBuf,
    /// Whether it was found in a folder, which holds includes and other files too.
    was_found: bool,
}

#[derive(Default)]
struct Counts {
    translated: usize,
    failed: usize,
    skipped: usize,
}

pub fn run(inputs: &[PathBuf], out_dir: &Path, job: &Job) -> Outcome {
    let cannot_create =
        |error| Failure::Fault(format!("cannot create {}: {}", out_dir.display(), whole_file::reason(error)));
    std::fs::create_dir_all(out_dir).map_err(cannot_create)?;
    let mut counts = Counts::default();
    let tasks = plan(inputs, out_dir, &mut counts);
    let progress = progress_bar(tasks.len());
    let counts = Mutex::new(counts);
    tasks.par_iter().for_each(|task| {
        let result = translate(task, job);
        // The lock also keeps one file's messages together.
        let mut counts = counts.lock().unwrap_or_else(PoisonError::into_inner);
        progress.suspend(|| counts.add(task, result));
        progress.inc(1);
    });
    progress.finish_and_clear();
    let Counts { translated, failed, skipped } = counts.into_inner().unwrap_or_else(PoisonError::into_inner);
    let skipped = if skipped > 0 { format!(", {skipped} skipped as not shaders") } else { String::new() };
    output::say(format_args!("{translated} translated, {failed} failed{skipped}"));
    if failed == 0 && translated > 0 { Ok(()) } else { Err(Failure::Reported) }
}

/// It draws on standard error, and only if that is a terminal.
fn progress_bar(files: usize) -> ProgressBar {
    let style = ProgressStyle::with_template("{bar:30} {pos} of {len} files").expect("the template is valid");
    ProgressBar::new(files as u64).with_style(style)
}

fn translate(task: &Task, job: &Job) -> Outcome<Vec<dp3::Diagnostic>> {
    let mut loader = job.source.loader();
    let path = input::named(&mut loader, &task.input)?;
    let entry = Entry { name: String::new(), shader: loader.shader(path)?, options: Default::default() };
    let Printed { text, warnings } = job.print(&entry, Form::Wgsl, &mut loader)?;
    output::keep_inputs(Some(&task.output), loader.files())?;
    if let Some(folder) = task.output.parent() {
        // If this fails, so does the write, which then says why.
        _ = std::fs::create_dir_all(folder);
    }
    output::write(Some(&task.output), text.as_bytes())?;
    Ok(warnings)
}

impl Counts {
    fn add(&mut self, task: &Task, result: Outcome<Vec<dp3::Diagnostic>>) {
        match result {
            Ok(warnings) => {
                for warning in &warnings {
                    output::say_diagnostic(warning);
                }
                self.translated += 1;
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
}

/// Gives each file an output of its own, even on a file system that ignores letter case.
fn plan(inputs: &[PathBuf], out_dir: &Path, counts: &mut Counts) -> Vec<Task> {
    let mut tasks = Vec::new();
    let mut seen = HashSet::new();
    let mut taken = HashSet::new();
    for input in inputs {
        let mut files = BTreeSet::new();
        if input.is_dir() {
            walk(input, &mut files, counts);
        } else {
            files.insert(input.clone());
        }
        for file in files {
            let is_new = seen.insert(whole_file::real_path(&file));
            if !is_new {
                continue;
            }
            let was_found = file != *input;
            let name = if was_found { file.strip_prefix(input).ok().map(Path::as_os_str) } else { file.file_name() };
            let plain = out_dir.join(name.unwrap_or("shader".as_ref()));
            let mut output = plain.with_added_extension("wgsl");
            let mut copies = 1;
            while !taken.insert(output.to_string_lossy().to_lowercase()) {
                copies += 1;
                output = plain.with_added_extension(format!("{copies}.wgsl"));
            }
            if copies > 1 {
                let message =
                    format!("{}: goes to {}, since another input has its name", file.display(), output.display());
                output::say(output::printable(&message));
            }
            tasks.push(Task { input: file, output, was_found });
        }
    }
    tasks
}

/// Collects the files below `folder`, but for hidden ones and WGSL. Links to folders are not followed.
fn walk(folder: &Path, files: &mut BTreeSet<PathBuf>, counts: &mut Counts) {
    let entries = match std::fs::read_dir(folder) {
        Ok(entries) => entries,
        Err(error) => {
            counts.failed += 1;
            let failure = Failure::Fault(format!("cannot read {}: {}", folder.display(), whole_file::reason(error)));
            output::say_failure(&failure);
            return;
        }
    };
    for entry in entries.flatten().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            walk(&path, files, counts);
        } else if path.is_file() && path.extension().is_none_or(|ending| ending != "wgsl") {
            files.insert(path);
        }
    }
}
