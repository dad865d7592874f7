//! Notices changes to files. It looks at names rather than open files or folders, so it also sees a save by rename,
//! a file that does not exist yet, and one on a network share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

const INTERVAL: Duration = Duration::from_millis(200);

/// What a save changes.
#[derive(Clone, Copy, PartialEq)]
struct Stamp {
    length: u64,
    modified: Option<SystemTime>,
    created: Option<SystemTime>,
}

/// A file that does not exist has no stamp.
type Stamps = BTreeMap<PathBuf, Option<Stamp>>;

fn stamp(path: &Path) -> Option<Stamp> {
    let file = path.metadata().ok()?;
    Some(Stamp { length: file.len(), modified: file.modified().ok(), created: file.created().ok() })
}

#[derive(Clone, Default)]
pub struct Watcher(Arc<Mutex<Stamps>>);

impl Watcher {
    fn files(&self) -> MutexGuard<'_, Stamps> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces the files. One that was watched before keeps its stamp, so a save during a reload is not missed.
    pub fn watch<'a>(&self, paths: impl Iterator<Item = &'a Path>) {
        let mut files = self.files();
        let old = std::mem::take(&mut *files);
        for path in paths {
            let known = old.get(path).copied().unwrap_or_else(|| stamp(path));
            files.insert(path.into(), known);
        }
    }

    /// Calls `notify` after each change, until it returns false.
    pub fn start(&self, notify: impl Fn() -> bool + Send + 'static) {
        let watcher = self.clone();
        std::thread::spawn(move || {
            while !watcher.has_changed() || notify() {
                std::thread::sleep(INTERVAL);
            }
        });
    }

    fn has_changed(&self) -> bool {
        let mut has_changed = false;
        for (path, known) in self.files().iter_mut() {
            let now = stamp(path);
            has_changed |= now != *known;
            *known = now;
        }
        has_changed
    }
}
