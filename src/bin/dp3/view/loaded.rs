//! A scene as the viewer reads it: with the user's choices applied, and its code ready to show.

use std::collections::BTreeMap;
use std::path::PathBuf;

use dp3::scene::{Loader, Mesh, Scene};
use dp3::{Diagnostic, Error, Shader, Stage};

use super::knobs::{Knob, knobs};
use super::syntax::{Language, split_comment};
use crate::input::{self, STAGES, Subject};
use crate::{gallery, output};

pub struct Modifier {
    pub suffix: &'static str,
    pub meaning: &'static str,
}

/// The modifiers that can be taken off the pixel shader.
pub const MODIFIERS: [Modifier; 2] = [
    Modifier { suffix: "_sat", meaning: "clamps a result to [0, 1]" },
    Modifier { suffix: "_bx2", meaning: "expands [0, 1] to [-1, 1]" },
];

#[derive(Clone, PartialEq)]
pub enum Origin {
    Gallery(usize),
    File(PathBuf),
}

/// The choices that decide which scene is loaded.
#[derive(Clone, PartialEq)]
pub struct Setup {
    pub origin: Origin,
    pub mesh: Option<Mesh>,
    /// Whether each of the [`MODIFIERS`] is left on.
    pub modifiers: [bool; 2],
    pub textures: Vec<DroppedImage>,
    /// An effect's technique, and its one pass to draw.
    pub technique: Option<(usize, Option<usize>)>,
    pub parameters: BTreeMap<String, Vec<f64>>,
}

/// An image that was dropped on the window.
#[derive(Clone, PartialEq)]
pub struct DroppedImage {
    pub slot: u32,
    pub path: PathBuf,
}

impl Setup {
    pub fn new(origin: Origin) -> Self {
        Self {
            origin,
            mesh: None,
            modifiers: [true; 2],
            textures: Vec::new(),
            technique: None,
            parameters: BTreeMap::new(),
        }
    }
}

/// A stage as the panels show it.
pub struct StageView {
    pub stage: Stage,
    pub shader: Shader,
    pub source: Vec<String>,
    pub wgsl: Vec<String>,
    pub knobs: Vec<Knob>,
}

/// A scene that was read and translated.
pub struct Loaded {
    pub scene: Scene,
    pub stages: Vec<StageView>,
    /// Whether the pixel shader, as it was written, has each of the [`MODIFIERS`].
    pub has_modifiers: [bool; 2],
    pub warnings: Vec<Diagnostic>,
    /// Whether a line of the pixel shader may run more than once.
    pub has_loop: bool,
    pub has_light: bool,
    /// Whether the picture takes the size of its room, since nobody chose one.
    pub fills_room: bool,
}

/// Why the newest files are not what is shown.
pub struct Broken {
    pub error: Error,
    /// The file that the error points into.
    pub file: Option<SourceFile>,
}

pub struct SourceFile {
    pub name: String,
    pub lines: Vec<String>,
}

impl Loaded {
    pub fn read(subject: &Subject, setup: &Setup, loader: &mut Loader) -> Result<Self, Error> {
        let path = match &setup.origin {
            Origin::Gallery(index) => gallery::open(loader, *index),
            Origin::File(path) => path.clone(),
        };
        let mut scene = subject.read(&path, loader)?;
        if let Some((technique, pass)) = setup.technique {
            scene.set_technique(&technique.to_string(), pass.map(|pass| pass.to_string()).as_deref())?;
        }
        for (name, values) in &setup.parameters {
            // The file may have changed, and lost it.
            _ = scene.set_parameter(name, values);
        }
        if let Some(mesh) = setup.mesh {
            scene.set_mesh(mesh);
        }
        for image in &setup.textures {
            let texture = loader.texture(&image.path)?;
            scene.set_texture(input::last_stage(&scene), image.slot, texture);
        }
        let mut has_modifiers = [false; 2];
        for (index, modifier) in MODIFIERS.iter().enumerate() {
            let Some(shader) = scene.shader(Stage::Pixel) else { break };
            let listing = shader.listing();
            has_modifiers[index] = strip(&listing, modifier.suffix) != listing;
            if has_modifiers[index] && !setup.modifiers[index] {
                scene.set_shader(&without(shader, modifier.suffix)?);
            }
        }
        let shaders: Vec<_> = STAGES.into_iter().filter_map(|stage| scene.shader(stage).cloned()).collect();
        let mut stages = Vec::new();
        for shader in &shaders {
            stages.push(StageView::new(shader.clone(), &mut scene)?);
        }
        let warnings = shaders.iter().flat_map(output::broken_rules).collect();
        let has_own_size = matches!(setup.origin, Origin::File(_)) && !scene.is_bare();
        let fills_room = subject.size.is_none() && !has_own_size;
        let listing = scene.shader(Stage::Pixel).map(Shader::listing).unwrap_or_default();
        let has_loop = ["endloop", "endrep", "label "].iter().any(|word| listing.contains(word));
        // Only moving the light tells whether there is one, so a copy takes the move.
        let has_light = scene.clone().set_light([0.0; 2]);
        Ok(Self { has_light, scene, stages, has_modifiers, warnings, has_loop, fills_room })
    }

    pub fn pixel_at(&self, point: [f32; 2]) -> [u32; 2] {
        let size = self.scene.size();
        [0, 1].map(|axis| ((point[axis] * size[axis] as f32) as u32).min(size[axis] - 1))
    }
}

/// The shader with a modifier taken off: as its author wrote it if that is enough, and otherwise as its listing.
fn without(shader: &Shader, modifier: &str) -> Result<Shader, Error> {
    let parse = |text: &str| dp3::Parser::new().name(format!("<without {modifier}>")).parse(strip(text, modifier));
    let listed = parse(&shader.listing())?;
    match parse(&shader.source()) {
        Ok(written) if written.listing() == listed.listing() => Ok(written),
        _ => Ok(listed),
    }
}

/// Takes a suffix off the words of each line, but not out of a comment or a longer word.
fn strip(text: &str, suffix: &str) -> String {
    let mut stripped = String::new();
    for line in text.split_inclusive('\n') {
        let (code, comment) = split_comment(line, Language::Assembly);
        for (index, part) in code.split(suffix).enumerate() {
            let is_in_longer_word = index > 0 && part.starts_with(char::is_alphanumeric);
            if is_in_longer_word {
                stripped += suffix;
            }
            stripped += part;
        }
        stripped += comment;
    }
    stripped
}

fn lines(text: &str) -> Vec<String> {
    text.lines().map(|line| line.replace('\t', "    ").chars().take(400).collect()).collect()
}

impl StageView {
    fn new(shader: Shader, scene: &mut Scene) -> Result<Self, Error> {
        let translation = shader.translate(&scene.options(shader.profile().stage()))?;
        Ok(Self {
            stage: shader.profile().stage(),
            source: lines(&shader.source()),
            wgsl: lines(&translation.commented_wgsl()?),
            knobs: if scene.effect().is_some() { Vec::new() } else { knobs(translation.reflection(), scene) },
            shader,
        })
    }
}

impl Broken {
    pub fn new(error: Error) -> Self {
        let in_text = |each: &&Diagnostic| matches!(each.position, Some(dp3::Position::Text { .. }));
        let name = error.diagnostics().iter().find(in_text).and_then(|first| first.file.clone());
        let file = name.and_then(SourceFile::read);
        Self { error, file }
    }
}

impl SourceFile {
    fn read(name: String) -> Option<Self> {
        let text = Loader::new().text(&name).ok()?;
        Some(Self { name, lines: lines(&text) })
    }
}
