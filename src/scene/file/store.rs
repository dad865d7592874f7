//! Where bytes come from, on disk or in memory, and the parsing of a shader with its includes.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::base::profile::Profile;
use crate::read::parser::Parser;
use crate::read::shader::Shader;
use crate::scene::disk::files;
use crate::scene::disk::whole_file::real_path;

#[derive(Clone, Debug, Default)]
pub(super) struct Store {
    pub include_folders: Vec<PathBuf>,
    pub defines: Vec<(String, String)>,
    pub profile: Option<Profile>,
    pub in_memory: HashMap<PathBuf, Vec<u8>>,
    pub looked_for: BTreeSet<PathBuf>,
}

impl Store {
    pub fn find(&self, folder: &Path, name: &str) -> PathBuf {
        Some(folder.join(name))
            .filter(|path| self.in_memory.contains_key(path))
            .unwrap_or_else(|| files::find(folder, name))
    }

    pub fn read(&mut self, path: &Path, limit: usize) -> Result<Vec<u8>, String> {
        if let Some(bytes) = self.in_memory.get(path) {
            return Ok(bytes.clone());
        }
        self.looked_for.insert(path.into());
        if cfg!(all(target_family = "wasm", target_os = "unknown")) {
            return Err("it was not added to the loader, and a browser has no disk".into());
        }
        files::read(path, limit)
    }

    pub fn read_named(&mut self, path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
        self.read(path, limit)
            .map_err(|reason| Error::new(format!("cannot read the file: {reason}")).in_file(path.display()))
    }

    pub fn parse_shader(&mut self, path: &Path, bytes: &[u8]) -> Result<Shader, Error> {
        self.with_parser(path, |parser| parser.parse(bytes))
    }

    /// Gives `parse` a parser with the macros and includes of the file at `path`.
    pub fn with_parser<T>(&mut self, path: &Path, parse: impl FnOnce(Parser) -> T) -> T {
        let mut parser = Parser::new().name(path.to_string_lossy());
        for (name, value) in &self.defines {
            parser = parser.define(name, value);
        }
        if let Some(profile) = self.profile {
            parser = parser.profile(profile);
        }
        // The parser knows a file by a string, which not every path is.
        let mut paths = HashMap::new();
        // `#pragma once` goes by that string, so a file keeps its first one, however it is reached.
        let mut names = HashMap::new();
        let resolver = |name: &str, from: &str| {
            let (found, bytes) = self.include(name, paths.get(from).map_or(path, PathBuf::as_path), path)?;
            if names.is_empty() {
                names.insert(real_path(path), path.to_string_lossy().into_owned());
            }
            let name = names.entry(real_path(&found)).or_insert_with(|| found.to_string_lossy().into_owned()).clone();
            paths.insert(name.clone(), found);
            Ok((name, bytes))
        };
        parse(parser.includes(resolver))
    }

    /// Looks beside the including file, then beside the shader, then in the include folders.
    fn include(&mut self, name: &str, from: &Path, shader: &Path) -> Result<(PathBuf, Vec<u8>), String> {
        let folders = [from, shader]
            .into_iter()
            .filter_map(Path::parent)
            .chain(self.include_folders.iter().map(PathBuf::as_path));
        let candidates: Vec<_> = folders.map(|folder| self.find(folder, name)).collect();
        let Some(path) = candidates.iter().find(|path| self.in_memory.contains_key(*path) || path.exists()) else {
            self.looked_for.extend(candidates);
            let hint = files::spelling_hint(name);
            return Err(format!("there is no such file beside the shader, nor in a folder given with -I{hint}"));
        };
        Ok((path.clone(), self.read(path, limits::FILE_SIZE)?))
    }
}
