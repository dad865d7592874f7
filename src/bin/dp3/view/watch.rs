//! Notices changes to files. It looks at names rather than open files or folders, so it also sees a save by rename,
//! a file that does not exist yet, and one on a network share.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

const INTERVAL: Duration = Duration::from_millis(200);

type Stamp = Option<(u64, Option<SystemTime>, Option<SystemTime>)>;

fn stamp(path: &Path) -> Stamp {
    path.metadata().ok().map(|file| (file.len(), file.modified().ok(), file.created().ok()))
}

#[derive(Clone, Default)]
pub struct Watcher(Arc<Mutex<BTreeMap<PathBuf, Stamp>>>);

impl Watcher {
    fn files(&self) -> MutexGuard<'_, BTreeMap<PathBuf, Stamp>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Replaces the files. One that was watched before keeps its stamp, so a save during a reload is not missed.
    pub fn watch<'a>(&self, paths: impl Iterator<Item = &'a Path>) {
        let mut files = self.files();
        *files = paths.map(|path| (path.into(), files.get(path).copied().unwrap_or_else(|| stamp(path)))).collect();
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
            has_changed |= std::mem::replace(known, stamp(path)) != *known;
        }
        has_changed
    }
}
