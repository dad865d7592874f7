//! A map that threads share, whose values are each made once.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

pub(crate) struct Memo<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Memo<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl<K: Clone + Eq + Hash, V: Clone> Memo<K, V> {
    /// While `make` runs, only the threads that want this very key wait.
    pub fn get(&self, key: &K, make: impl FnOnce() -> V) -> V {
        let cell = {
            let mut cells = lock(&self.0);
            match cells.get(key) {
                Some(cell) => cell.clone(),
                None => cells.entry(key.clone()).or_default().clone(),
            }
        };
        cell.get_or_init(make).clone()
    }

    /// Says whether it dropped anything.
    pub fn retain(&self, keep: impl Fn(&K) -> bool) -> bool {
        let mut cells = lock(&self.0);
        let before = cells.len();
        cells.retain(|key, _| keep(key));
        cells.len() < before
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }

    pub fn keys(&self) -> Vec<K> {
        lock(&self.0).keys().cloned().collect()
    }

    pub fn len(&self) -> usize {
        lock(&self.0).len()
    }
}
