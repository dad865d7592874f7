//! The arguments that say what to read, and how.

use std::io::Read;
use std::path::{Path, PathBuf};

use dp3::reflect::Resource;
use dp3::scene::{Loader, Mesh, Scene, whole_file};
use dp3::{Profile, Stage};

use crate::contents::Choice;
use crate::gallery;
use crate::options::keyword;
use crate::output::{Failure, Outcome};

pub const STAGES: [Stage; 4] = [Stage::Compute, Stage::Vertex, Stage::Geometry, Stage::Pixel];

#[derive(Clone, clap::Args)]
#[command(next_help_heading = "Reading assembly")]
pub struct Source {
    /// Define a macro, as 1 unless a value is given
    #[arg(short = 'D', long = "define", value_name = "NAME[=VALUE]")]
    defines: Vec<String>,
    /// Look for includes in this folder too
    #[arg(short = 'I', long = "include", value_name = "FOLDER")]
    includes: Vec<PathBuf>,
    /// The profile of a snippet that has no version line, such as ps_1_1
    #[arg(long, value_parser = keyword::<Profile>)]
    profile: Option<Profile>,
}

impl Source {
    pub fn loader(&self) -> Loader {
        let mut loader = Loader::new();
        for define in &self.defines {
            let (name, value) = define.split_once('=').unwrap_or((define, "1"));
            loader.define(name, value);
        }
        for folder in &self.includes {
            loader.add_include_folder(folder);
        }
        if let Some(profile) = self.profile {
            loader.set_profile(profile);
        }
        loader
    }
}

/// The path by which `loader` reads `path`. For `-`, standard input is read now.
pub fn named<'a>(loader: &mut Loader, path: &'a Path) -> Outcome<&'a Path> {
    const LIMIT: usize = 16 << 20;
    if path != "-" {
        return Ok(path);
    }
    let mut bytes = Vec::new();
    let read = std::io::stdin().take(LIMIT as u64 + 1).read_to_end(&mut bytes);
    read.map_err(|error| Failure::Fault(format!("cannot read standard input: {}", whole_file::reason(error))))?;
    if bytes.len() > LIMIT {
        return Err(Failure::Fault("standard input is larger than the limit of 16 MiB: name the file".into()));
    }
    loader.add_file("<stdin>", bytes);
    Ok(Path::new("<stdin>"))
}

/// What `render`, `view` and `trace` draw.
#[derive(Clone, clap::Args)]
pub struct Subject {
    /// A scene file, or a bare shader or effect to draw on a built-in mesh [default: the demo]
    #[arg(value_name = "SCENE or SHADER")]
    pub path: Option<PathBuf>,
    /// Use an image as a texture of the last stage that reads one. Without a slot, each takes the next from 0. An effect's go by name too
    #[arg(long = "texture", value_name = "[SLOT=]FILE")]
    textures: Vec<PathBuf>,
    /// An effect's technique, and after a colon its one pass to draw: each by name or number
    #[arg(long, value_name = "NAME[:PASS]", conflicts_with = "shader")]
    technique: Option<String>,
    /// Set a parameter of an effect
    #[arg(long = "set", value_name = "NAME=1,2,3", value_parser = parameter, conflicts_with = "shader")]
    parameters: Vec<(String, Vec<f64>)>,
    #[command(flatten)]
    choice: Choice,
    /// The picture's size, such as 640x480, or 256 for a square
    #[arg(long, value_parser = size)]
    pub size: Option<[u32; 2]>,
    /// Draw a built-in mesh: triangle, quad or sphere
    #[arg(long, value_parser = keyword::<Mesh>)]
    mesh: Option<Mesh>,
    /// Trade Direct3D's edge rules for speed
    #[arg(long)]
    fast: bool,
    /// End all loops after this many passes in one invocation [default: 65536]
    #[arg(long, value_name = "PASSES")]
    loop_budget: Option<u32>,
    #[command(flatten)]
    pub source: Source,
}

fn size(text: &str) -> Result<[u32; 2], String> {
    let (width, height) = text.split_once(['x', 'X', ',']).unwrap_or((text, text));
    match [width, height].map(|side| side.trim().parse()) {
        [Ok(width @ 1..), Ok(height @ 1..)] => Ok([width, height]),
        _ => Err("expected a width and a height, such as 640x480".into()),
    }
}

fn parameter(text: &str) -> Result<(String, Vec<f64>), &'static str> {
    let number = |word: &str| word.parse().ok().or(word.parse::<bool>().ok().map(f64::from));
    let parts = text.split_once('=').and_then(|(name, values)| {
        Some((name.into(), values.split(',').map(|word| number(word.trim())).collect::<Option<_>>()?))
    });
    parts.ok_or("expected a name and numbers, such as Tint=1,0.5,0")
}

/// Splits `3=wall.png`, or `s3=wall.png`.
fn slot_and_file(text: &str) -> Option<(u32, PathBuf)> {
    let (slot, file) = text.split_once('=')?;
    Some((slot.trim_start_matches(['s', 't', 'v']).parse().ok()?, file.into()))
}

impl Subject {
    /// The scene that the arguments name, and the loader that read it.
    pub fn load(&self) -> Outcome<(Scene, Loader)> {
        let mut loader = self.source.loader();
        let path = match &self.path {
            Some(path) => named(&mut loader, path)?.to_owned(),
            None => gallery::open(&mut loader, 0),
        };
        Ok((self.read(&path, &mut loader)?, loader))
    }

    /// The scene in a file, with the flags applied.
    pub fn read(&self, path: &Path, loader: &mut Loader) -> Result<Scene, dp3::Error> {
        // The viewer may have gone on to another file, which has neither that shader nor those parameters.
        let is_named = self.path.as_deref().is_none_or(|named| named == path || named == "-" && path == "<stdin>");
        let mut scene = if is_named && self.choice.shader.is_some() {
            let contents = loader.contents(path)?;
            Scene::from_shader(&self.choice.of_contents(loader, path, &contents)?.shader)?
        } else {
            loader.scene(path)?
        };
        if let Some(text) = self.technique.as_ref().filter(|_| is_named) {
            let (technique, pass) =
                text.split_once(':').map_or((&text[..], None), |(technique, pass)| (technique, Some(pass)));
            scene.set_technique(technique, pass)?;
        }
        for (name, values) in self.parameters.iter().filter(|_| is_named) {
            scene.set_parameter(name, values)?;
        }
        self.adjust(&mut scene, loader)?;
        Ok(scene)
    }

    fn adjust(&self, scene: &mut Scene, loader: &mut Loader) -> Result<(), dp3::Error> {
        for (next, texture) in (0..).zip(&self.textures) {
            let with_slot = texture.to_str().and_then(slot_and_file);
            let named = texture.to_str().and_then(|text| text.split_once('=')).filter(|_| with_slot.is_none());
            if let Some((name, file)) = named.filter(|_| scene.effect().is_some()) {
                scene.set_named_texture(name, loader.texture(file)?)?;
                continue;
            }
            let (slot, file) = with_slot.unwrap_or_else(|| (next, texture.clone()));
            scene.set_texture(last_stage(scene), slot, loader.texture(file)?);
        }
        if let Some(mesh) = self.mesh {
            scene.set_mesh(mesh);
        }
        if let Some(passes) = self.loop_budget {
            scene.set_loop_budget(passes);
        }
        scene.set_fast(self.fast);
        if let Some(size) = self.size {
            scene.set_size(size)?;
        }
        Ok(())
    }
}

/// The stage that gets a texture for which none is named: the last that reads any.
pub fn last_stage(scene: &Scene) -> Stage {
    let reads_textures = |&stage: &Stage| {
        let Some(shader) = scene.shader(stage) else { return false };
        let Ok(translation) = shader.translate(&Default::default()) else { return false };
        translation.reflection().bindings.iter().any(|binding| matches!(binding.resource, Resource::Texture { .. }))
    };
    STAGES.into_iter().rfind(reads_textures).unwrap_or(Stage::Pixel)
}
