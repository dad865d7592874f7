//! Reads shaders, textures and scenes from files.

use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};

use super::reader;
use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::base::profile::Profile;
use crate::read::parser::Parser;
use crate::read::shader::Shader;
use crate::read::text;
use crate::scene::Scene;
use crate::scene::disk::files;
use crate::scene::disk::whole_file::real_path;
use crate::scene::texture::texels::Texture;

/// Reads files, finding includes as Windows would, and remembers which it looked for.
///
/// ```
/// let mut loader = dp3::scene::Loader::new();
/// loader.add_file("glow.psh", "ps_1_1\nmul r0, v0, TINT");
/// loader.add_file("glow.toml", "size = [32, 32]\n[pixel]\nshader = 'glow.psh'");
/// loader.define("TINT", "c0");
/// assert_eq!(loader.scene("glow.toml")?.size(), [32, 32]);
/// # Ok::<(), dp3::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Loader {
    include_folders: Vec<PathBuf>,
    defines: Vec<(String, String)>,
    profile: Option<Profile>,
    in_memory: HashMap<PathBuf, Vec<u8>>,
    looked_for: BTreeSet<PathBuf>,
}

impl Loader {
    /// A loader that reads from the disk.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder to look for includes in, after the including file's own.
    pub fn add_include_folder(&mut self, folder: impl Into<PathBuf>) {
        self.include_folders.push(folder.into());
    }

    /// Defines a macro in every shader.
    pub fn define(&mut self, name: impl Into<String>, value: impl Into<String>) {
        self.defines.push((name.into(), value.into()));
    }

    /// Sets the profile of assembly that has no version line.
    pub fn set_profile(&mut self, profile: Profile) {
        self.profile = Some(profile);
    }

    /// Has `path` read as `bytes`, whatever the disk holds.
    pub fn add_file(&mut self, path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) {
        self.in_memory.insert(path.into(), bytes.into());
    }

    /// The files on disk that it has read or tried to read: those to watch for changes.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.looked_for.iter().map(PathBuf::as_path)
    }

    /// Reads a shader in any form.
    pub fn shader(&mut self, path: impl AsRef<Path>) -> Result<Shader, Error> {
        let bytes = self.read_named(path.as_ref(), limits::FILE_SIZE)?;
        self.parse_shader(path.as_ref(), &bytes).map_err(|error| match is_scene(path.as_ref(), &text::decode(&bytes)) {
            true => error.no_shader(),
            false => error,
        })
    }

    /// Reads a file as the text that positions in a diagnostic count in, whatever its encoding and line ends.
    pub fn text(&mut self, path: impl AsRef<Path>) -> Result<String, Error> {
        Ok(text::decode(&self.read_named(path.as_ref(), limits::FILE_SIZE)?).to_string())
    }

    /// Reads a PNG, JPEG, BMP, TGA or DDS file.
    pub fn texture(&mut self, path: impl AsRef<Path>) -> Result<Texture, Error> {
        let bytes = self.read_named(path.as_ref(), limits::IMAGE_FILE_SIZE)?;
        Texture::decode(&bytes, None).map_err(|reason| Error::new(reason).in_file(path.as_ref().display()))
    }

    /// Reads a scene file, or a bare shader as [`Scene::from_shader`] sets it up.
    pub fn scene(&mut self, path: impl AsRef<Path>) -> Result<Scene, Error> {
        let path = path.as_ref();
        let bytes = self.read_named(path, limits::FILE_SIZE)?;
        let text = text::decode(&bytes);
        if is_scene(path, &text) {
            if bytes.len() > limits::SCENE_FILE_SIZE {
                let message = format!("the scene is larger than the limit of {} MiB", limits::SCENE_FILE_SIZE >> 20);
                return Err(Error::new(message).in_file(path.display()));
            }
            reader::read(self, path, &text)
        } else {
            Scene::from_shader(&self.parse_shader(path, &bytes)?)
        }
    }

    pub(crate) fn find(&self, folder: &Path, name: &str) -> PathBuf {
        Some(folder.join(name))
            .filter(|path| self.in_memory.contains_key(path))
            .unwrap_or_else(|| files::find(folder, name))
    }

    pub(crate) fn read(&mut self, path: &Path, limit: usize) -> Result<Vec<u8>, String> {
        if let Some(bytes) = self.in_memory.get(path) {
            return Ok(bytes.clone());
        }
        self.looked_for.insert(path.into());
        files::read(path, limit)
    }

    fn read_named(&mut self, path: &Path, limit: usize) -> Result<Vec<u8>, Error> {
        self.read(path, limit)
            .map_err(|reason| Error::new(format!("cannot read the file: {reason}")).in_file(path.display()))
    }

    pub(crate) fn parse_shader(&mut self, path: &Path, bytes: &[u8]) -> Result<Shader, Error> {
        let mut parser = Parser::new().name(path.to_string_lossy());
        parser = self.defines.iter().fold(parser, |parser, (name, value)| parser.define(name, value));
        parser = self.profile.into_iter().fold(parser, Parser::profile);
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
        parser.includes(resolver).parse(bytes)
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

/// The one test that tells a scene from a shader.
fn is_scene(path: &Path, text: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || text::scene_table(text).is_some()
}
