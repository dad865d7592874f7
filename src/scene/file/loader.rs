//! Reads shaders, textures and scenes from files.

use std::path::{Path, PathBuf};

use super::keys;
use super::store::Store;
use crate::base::diagnostic::Error;
use crate::base::limits;
use crate::base::profile::Profile;
use crate::read::shader::Shader;
use crate::read::text;
use crate::scene::description::Scene;
use crate::scene::texture::decode::decode_texture;
use crate::scene::texture::texels::Texture;
use crate::unpack::contents::Contents;
use crate::unpack::found::Found;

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
    store: Store,
}

impl Loader {
    /// A loader that reads from the disk.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a folder to look for includes in, after the including file's own.
    pub fn add_include_folder(&mut self, folder: impl Into<PathBuf>) {
        self.store.include_folders.push(folder.into());
    }

    /// Defines a macro in every shader.
    pub fn define(&mut self, name: impl Into<String>, value: impl Into<String>) {
        self.store.defines.push((name.into(), value.into()));
    }

    /// Sets the profile of assembly that has no version line.
    pub fn set_profile(&mut self, profile: Profile) {
        self.store.profile = Some(profile);
    }

    /// Has `path` read as `bytes`, whatever the disk holds.
    pub fn add_file(&mut self, path: impl Into<PathBuf>, bytes: impl Into<Vec<u8>>) {
        self.store.in_memory.insert(path.into(), bytes.into());
    }

    /// The files on disk that it has read or tried to read: those to watch for changes.
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.store.looked_for.iter().map(PathBuf::as_path)
    }

    /// Reads a shader in any form.
    pub fn shader(&mut self, path: impl AsRef<Path>) -> Result<Shader, Error> {
        let bytes = self.store.read_named(path.as_ref(), limits::FILE_SIZE)?;
        self.store.parse_shader(path.as_ref(), &bytes).map_err(|error| excuse_scene(error, path.as_ref(), &bytes))
    }

    /// Searches a file of any kind for shaders.
    pub fn contents(&mut self, path: impl AsRef<Path>) -> Result<Contents, Error> {
        let bytes = self.store.read_named(path.as_ref(), limits::CONTAINER_SIZE)?;
        Contents::read(&path.as_ref().to_string_lossy(), bytes)
    }

    /// Reads one of the [`Self::contents`] of the file at `path`.
    pub fn found(&mut self, path: impl AsRef<Path>, found: &Found) -> Result<Shader, Error> {
        let result = self.store.with_parser(path.as_ref(), |parser| parser.parse_found(found));
        result.map_err(|error| excuse_scene(error, path.as_ref(), found.bytes()))
    }

    /// Reads a file as the text that positions in a diagnostic count in, whatever its encoding and line ends.
    pub fn text(&mut self, path: impl AsRef<Path>) -> Result<String, Error> {
        Ok(text::decode(&self.store.read_named(path.as_ref(), limits::FILE_SIZE)?).to_string())
    }

    /// Reads a PNG, JPEG, BMP, TGA or DDS file.
    pub fn texture(&mut self, path: impl AsRef<Path>) -> Result<Texture, Error> {
        let bytes = self.store.read_named(path.as_ref(), limits::IMAGE_FILE_SIZE)?;
        decode_texture(&bytes, None).map_err(|reason| Error::new(reason).in_file(path.as_ref().display()))
    }

    /// Reads a scene file; or a bare shader or effect, as [`Scene::from_shader`] and [`Scene::from_effect`] set them up.
    pub fn scene(&mut self, path: impl AsRef<Path>) -> Result<Scene, Error> {
        let path = path.as_ref();
        let bytes = self.store.read_named(path, limits::CONTAINER_SIZE)?;
        let text = text::decode(&bytes[..bytes.len().min(limits::SCENE_FILE_SIZE)]);
        if is_scene(path, &text) {
            if bytes.len() > limits::SCENE_FILE_SIZE {
                let message = format!("the scene is larger than the limit of {} MiB", limits::SCENE_FILE_SIZE >> 20);
                return Err(Error::new(message).in_file(path.display()));
            }
            keys::scene::read(&mut self.store, path, &text)
        } else {
            let contents = Contents::read(&path.to_string_lossy(), bytes)?;
            match &contents.effect {
                Some(effect) => Scene::from_effect(effect),
                None if contents.shaders.len() > 1 && contents.choose(None).is_ok() => {
                    Scene::from_shader(&self.shader(path)?)
                }
                None => Scene::from_shader(&self.found(path, contents.choose(None)?)?),
            }
        }
    }
}

impl Scene {
    /// Reads a scene file, or a bare shader. [`Loader`] has more to offer.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Loader::new().scene(path)
    }
}

/// A scene may quote a shader, but a shader is not TOML, whatever its name.
fn excuse_scene(error: Error, path: &Path, bytes: &[u8]) -> Error {
    let text = (bytes.len() <= limits::SCENE_FILE_SIZE).then(|| text::decode(bytes));
    let is_toml_scene = text.is_some_and(|text| is_scene(path, &text) && toml::from_str::<toml::Table>(&text).is_ok());
    if is_toml_scene { error.with_no_shader(true) } else { error }
}

/// The one test that tells a scene from a shader.
fn is_scene(path: &Path, text: &str) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("toml"))
        || text::language::scene_table(text).is_some()
}
