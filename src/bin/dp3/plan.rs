//! The files that a run over many goes through, and where the results of each go.

use std::collections::{BTreeSet, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use dp3::scene::whole_file;

use crate::output::{self, Failure};

pub struct Task {
    pub input: PathBuf,
    /// The path of its results, without their endings.
    stem: PathBuf,
    /// Whether it was found in a folder, which holds includes and other files too.
    pub was_found: bool,
}

#[derive(Default)]
pub struct Plan {
    pub tasks: Vec<Task>,
    /// The folders that could not be read, which have been reported.
    pub failed: usize,
    /// In lower case, since a file system may ignore the difference.
    stems: Mutex<HashSet<String>>,
}

impl Plan {
    /// `out_dir` is where the results go, if there are any, and `ending` how a message ends their names.
    pub fn new(inputs: &[PathBuf], out_dir: Option<&Path>, ending: &str) -> Self {
        let (mut plan, mut seen) = (Self::default(), HashSet::new());
        for input in inputs {
            let mut files = BTreeSet::new();
            if input.is_dir() {
                walk(input, &mut files, &mut plan.failed);
            } else {
                files.insert(input.clone());
            }
            for file in files.into_iter().filter(|file| seen.insert(whole_file::real_path(file))) {
                let was_found = file != *input;
                let name =
                    if was_found { file.strip_prefix(input).ok().map(Path::as_os_str) } else { file.file_name() };
                let wanted = out_dir.map(|folder| folder.join(name.unwrap_or("shader".as_ref())));
                let stem = wanted.as_ref().map(|wanted| plan.claim(wanted)).unwrap_or_default();
                if wanted.is_some_and(|wanted| wanted != stem) {
                    let message = format!(
                        "{}: goes to {}{ending}, since another input has its name",
                        file.display(),
                        stem.display()
                    );
                    output::say(output::printable(&message));
                }
                plan.tasks.push(Task { input: file, stem, was_found });
            }
        }
        plan
    }

    /// This path, or if it is taken the same with a number.
    fn claim(&self, wanted: &Path) -> PathBuf {
        let mut stems = self.stems.lock().unwrap_or_else(PoisonError::into_inner);
        let mut stem = wanted.to_owned();
        for copy in 2.. {
            if stems.insert(stem.to_string_lossy().to_lowercase()) {
                break;
            }
            stem = wanted.with_added_extension(copy.to_string());
        }
        stem
    }

    /// Where to write one of a file's shaders. The one that the file as a whole stands for has the file's name alone.
    pub fn output(&self, task: &Task, found: &dp3::Found, ending: &str) -> PathBuf {
        let stem = if found.is_default() {
            task.stem.clone()
        } else {
            self.claim(&task.stem.with_added_extension(found.name()))
        };
        stem.with_added_extension(ending)
    }
}

/// Collects the files below `folder`, but for hidden ones and WGSL. Links to folders are not followed.
fn walk(folder: &Path, files: &mut BTreeSet<PathBuf>, failed: &mut usize) {
    let entries = match std::fs::read_dir(folder) {
        Ok(entries) => entries,
        Err(error) => {
            *failed += 1;
            let failure = Failure::Fault(format!("cannot read {}: {}", folder.display(), whole_file::reason(error)));
            output::say_failure(&failure);
            return;
        }
    };
    for entry in entries.flatten().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
            walk(&path, files, failed);
        } else if path.is_file() && path.extension().is_none_or(|ending| ending != "wgsl") {
            files.insert(path);
        }
    }
}
