//! What every key of a scene file is read with: the scene so far, the files beside it, and errors at a place.

use std::path::{Path, PathBuf};

use toml::Spanned;

use super::store::Store;
use crate::base::diagnostic::Error;
use crate::base::source::{Sources, Span};
use crate::scene::description::Scene;
use crate::scene::disk::files;

pub(super) struct Reader<'a> {
    pub store: &'a mut Store,
    pub path: &'a Path,
    sources: Sources,
    pub scene: Scene,
}

pub(super) type Place = std::ops::Range<usize>;

impl<'a> Reader<'a> {
    pub fn new(store: &'a mut Store, path: &'a Path, text: &str) -> Self {
        let mut sources = Sources::new(&path.to_string_lossy());
        sources.add(&path.to_string_lossy(), text);
        Self { store, path, sources, scene: Scene::new() }
    }

    pub fn error(&self, place: Place, message: impl Into<String>) -> Error {
        self.sources.error(Span::new(place.start, place.end).problem(message))
    }

    /// Fails at `value` with `message`, unless `holds`.
    pub fn require<T>(&self, holds: bool, value: &Spanned<T>, message: &str) -> Result<(), Error> {
        if holds { Ok(()) } else { Err(self.error(value.span(), message)) }
    }

    /// The number of a texture or a sampler, of which a stage has `count`.
    pub fn slot(&self, key: &Spanned<String>, count: u32) -> Result<u32, Error> {
        match key.get_ref().parse() {
            Ok(slot) if slot < count => Ok(slot),
            _ => Err(self.error(key.span(), format!("expected a number from 0 to {}", count - 1))),
        }
    }

    /// Reads the file that `name` names, relative to the scene.
    pub fn file(&mut self, name: &Spanned<String>, limit: usize) -> Result<(PathBuf, Vec<u8>), Error> {
        let path = self.store.find(self.path.parent().unwrap_or(Path::new("")), name.get_ref());
        let bytes = self.store.read(&path, limit).map_err(|reason| {
            let hint = if path.exists() { "" } else { files::spelling_hint(name.get_ref()) };
            self.error(name.span(), format!("cannot read `{}`: {reason}{hint}", path.display()))
        })?;
        Ok((path, bytes))
    }
}
