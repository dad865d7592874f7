//! What the viewer shows: a scene, the user's changes to it, and the picture and trace that follow from both.

use std::path::PathBuf;

use dp3::scene::{Loader, Mesh, Offscreen, Scene, Trace};
use dp3::{Diagnostic, Error, Options, Shader, Stage, wgpu};

use super::knobs::{Knob, knobs};
use super::watch::Watcher;
use crate::gallery;
use crate::input::{self, STAGES, Subject};
use crate::output::{self, Outcome};

/// The modifiers that can be taken off the pixel shader, each with what it does.
pub const MODIFIERS: [(&str, &str); 2] = [("_sat", "clamps a result to [0, 1]"), ("_bx2", "expands [0, 1] to [-1, 1]")];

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
    /// The images that were dropped on the window, with their slots.
    pub textures: Vec<(u32, PathBuf)>,
}

impl Setup {
    fn new(origin: Origin) -> Self {
        Self { origin, mesh: None, modifiers: [true; 2], textures: Vec::new() }
    }
}

/// The choices that decide how it is drawn.
#[derive(Clone, Copy, PartialEq)]
pub struct Probe {
    /// The pixels that the picture has room for.
    pub room: [u32; 2],
    pub light: Option<[f32; 2]>,
    /// The picked point, from (0, 0) at the top left to (1, 1).
    pub point: Option<[f32; 2]>,
    /// The picked line of the pixel shader.
    pub line: Option<u32>,
    /// The pass of a loop to show, from 1.
    pub pass: u32,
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
    /// Whether the picture takes the size of its room, since nobody chose one.
    fills_room: bool,
}

/// Why the newest files are not what is shown.
pub struct Broken {
    pub error: Error,
    /// The name and lines of the file that the error points into.
    pub file: Option<(String, Vec<String>)>,
}

pub struct Session {
    subject: Subject,
    /// Holds standard input, which can be read only once.
    loader: Loader,
    pub watcher: Watcher,
    pub setup: Setup,
    pub probe: Probe,
    pub light_follows: bool,
    pub drop_slot: u32,
    /// The stage whose code is shown. Where the scene lacks it, the last is.
    pub shown_stage: Stage,
    pub notice: String,
    pub loaded: Loaded,
    pub broken: Option<Broken>,
    pub picture: Option<wgpu::Texture>,
    pub trace: Option<Trace>,
    /// Whether the picture is the picked line's result.
    pub shows_line: bool,
    /// What `loaded` was last read with, and drawn with. `None` asks for it anew.
    read_with: Option<Setup>,
    drawn_with: Option<Probe>,
}

impl Session {
    pub fn new(subject: Subject) -> Outcome<Self> {
        let mut loader = subject.source.loader();
        let setup = Setup::new(match &subject.path {
            Some(path) => Origin::File(input::named(&mut loader, path)?.into()),
            None => Origin::Gallery(0),
        });
        let (watcher, mut reader) = (Watcher::default(), loader.clone());
        let loaded = Loaded::read(&subject, &setup, &mut reader)?;
        watcher.watch(reader.files());
        Ok(Self {
            subject,
            loader,
            watcher,
            read_with: Some(setup.clone()),
            setup,
            probe: Probe { room: [256; 2], light: None, point: None, line: None, pass: 1 },
            light_follows: true,
            drop_slot: 0,
            shown_stage: Stage::Geometry,
            notice: String::new(),
            loaded,
            broken: None,
            picture: None,
            trace: None,
            shows_line: false,
            drawn_with: None,
        })
    }

    pub fn title(&self) -> String {
        match &self.setup.origin {
            Origin::Gallery(index) => gallery::SCENES[*index].title.into(),
            Origin::File(path) => output::printable(&path.file_name().unwrap_or_default().to_string_lossy()),
        }
    }

    pub fn open(&mut self, origin: Origin) {
        self.setup = Setup::new(origin);
        (self.probe.light, self.shown_stage) = (None, Stage::Geometry);
        self.clear_picks();
        self.reload();
    }

    pub fn clear_picks(&mut self) {
        (self.probe.point, self.probe.line, self.probe.pass, self.light_follows) = (None, None, 1, true);
    }

    pub fn drop_file(&mut self, path: PathBuf) {
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        if ["png", "jpg", "jpeg", "bmp", "tga", "dds"].iter().any(|known| ending == *known) {
            self.setup.textures.retain(|(slot, _)| *slot != self.drop_slot);
            self.setup.textures.push((self.drop_slot, path));
        } else {
            self.open(Origin::File(path));
        }
    }

    pub fn reload(&mut self) {
        self.read_with = None;
    }

    /// Asks for a new picture, after a change to a knob.
    pub fn redraw(&mut self) {
        self.drawn_with = None;
    }

    /// The picked pixel, from the top left.
    pub fn pixel(&self) -> Option<[u32; 2]> {
        self.probe.point.map(|point| self.loaded.pixel_at(point))
    }

    /// Catches up with the choices and the files, and says whether there was anything to do.
    pub fn update(&mut self, gpu: &mut Offscreen) -> bool {
        if self.read_with.as_ref() != Some(&self.setup) {
            self.read(gpu);
        }
        if self.drawn_with.replace(self.probe) == Some(self.probe) {
            return false;
        }
        if let Err(error) = self.draw(gpu) {
            self.broken.get_or_insert_with(|| Broken::new(error));
        }
        for warning in gpu.take_warnings() {
            if !self.loaded.warnings.contains(&warning) {
                self.loaded.warnings.push(warning);
            }
        }
        true
    }

    /// Reads the files again. A scene takes the old one's place only once it has drawn.
    fn read(&mut self, gpu: &mut Offscreen) {
        let mut loader = self.loader.clone();
        let result = Loaded::read(&self.subject, &self.setup, &mut loader);
        self.watcher.watch(loader.files());
        let result = result.and_then(|loaded| gpu.draw(&loaded.scene).map(|_| loaded));
        (self.read_with, self.drawn_with) = (Some(self.setup.clone()), None);
        match result {
            Ok(loaded) => {
                let old = std::mem::replace(&mut self.loaded, loaded);
                let old_knobs: Vec<_> = old.stages.iter().flat_map(|view| &view.knobs).collect();
                for knob in self.loaded.stages.iter_mut().flat_map(|view| &mut view.knobs) {
                    old_knobs.iter().for_each(|old| knob.inherit(old));
                }
                self.broken = None;
            }
            Err(error) => self.broken = Some(Broken::new(error)),
        }
    }

    fn draw(&mut self, gpu: &mut Offscreen) -> Result<(), Error> {
        let Probe { room, light, line, pass, .. } = self.probe;
        let Loaded { scene, stages, fills_room, .. } = &mut self.loaded;
        if *fills_room {
            scene.set_size([room[0].min(room[1]).clamp(1, 2048); 2])?;
        }
        light.into_iter().for_each(|light| scene.set_light(light));
        stages.iter_mut().flat_map(|view| &mut view.knobs).try_for_each(|knob| knob.exchange(scene))?;
        let scene = &self.loaded.scene;
        let result = line.map(|line| gpu.draw_line(scene, line, pass)).transpose()?.flatten();
        self.shows_line = result.is_some();
        self.picture = if result.is_some() { result } else { gpu.draw(scene)?.into_iter().next() };
        let pixel = self.pixel().filter(|_| scene.shader(Stage::Pixel).is_some());
        self.trace = pixel.map(|pixel| gpu.trace(scene, pixel, pass)).transpose()?;
        Ok(())
    }
}

impl Loaded {
    fn read(subject: &Subject, setup: &Setup, loader: &mut Loader) -> Result<Self, Error> {
        let path = match &setup.origin {
            Origin::Gallery(index) => gallery::open(loader, *index),
            Origin::File(path) => path.clone(),
        };
        let mut scene = loader.scene(&path)?;
        subject.adjust(&mut scene, loader)?;
        setup.mesh.into_iter().for_each(|mesh| scene.set_mesh(mesh));
        for (slot, file) in &setup.textures {
            scene.set_texture(input::last_stage(&scene), *slot, loader.texture(file)?);
        }
        let mut has_modifiers = [false; 2];
        for (index, (modifier, _)) in MODIFIERS.iter().enumerate() {
            let Some(shader) = scene.shader(Stage::Pixel) else { break };
            has_modifiers[index] = shader.listing().contains(modifier);
            if has_modifiers[index] && !setup.modifiers[index] {
                scene.set_shader(&without(shader, modifier)?);
            }
        }
        let shaders: Vec<_> = STAGES.into_iter().filter_map(|stage| scene.shader(stage).cloned()).collect();
        let stages = (0..shaders.len()).map(|index| StageView::new(&shaders, index, &mut scene));
        let stages = stages.collect::<Result<_, _>>()?;
        let warnings = shaders.iter().flat_map(output::broken_rules).collect();
        let has_own_size = matches!(setup.origin, Origin::File(_)) && path.extension().is_some_and(|end| end == "toml");
        let fills_room = subject.size.is_none() && !has_own_size;
        let listing = scene.shader(Stage::Pixel).map(Shader::listing).unwrap_or_default();
        let has_loop = ["endloop", "endrep", "label "].iter().any(|word| listing.contains(word));
        Ok(Self { scene, stages, has_modifiers, warnings, has_loop, fills_room })
    }

    fn pixel_at(&self, point: [f32; 2]) -> [u32; 2] {
        let size = self.scene.size();
        [0, 1].map(|axis| ((point[axis] * size[axis] as f32) as u32).min(size[axis] - 1))
    }
}

/// The shader with a modifier taken off: as its author wrote it if that is enough, and otherwise as its listing.
fn without(shader: &Shader, modifier: &str) -> Result<Shader, Error> {
    let parse = |text: &str| dp3::Parser::new().name(format!("<without {modifier}>")).parse(text.replace(modifier, ""));
    let listed = parse(&shader.listing())?;
    Ok(parse(&shader.source()).ok().filter(|written| written.listing() == listed.listing()).unwrap_or(listed))
}

fn lines(text: &str) -> Vec<String> {
    text.lines().map(|line| line.replace('\t', "    ").chars().take(400).collect()).collect()
}

impl StageView {
    fn new(shaders: &[Shader], index: usize, scene: &mut Scene) -> Result<Self, Error> {
        let mut options = Options::default();
        options.previous_stage = shaders[..index].last().cloned();
        options.next_stage = shaders.get(index + 1).cloned();
        let shader = shaders[index].clone();
        let translation = shader.translate(&options)?;
        Ok(Self {
            stage: shader.profile().stage(),
            source: lines(&shader.source()),
            wgsl: lines(&translation.wgsl()?),
            knobs: knobs(translation.reflection(), scene),
            shader,
        })
    }
}

impl Broken {
    fn new(error: Error) -> Self {
        let in_text = |each: &&Diagnostic| matches!(each.position, Some(dp3::Position::Text { .. }));
        let name = error.diagnostics().iter().find(in_text).and_then(|first| first.file.clone());
        let file = name.and_then(|name| Some((lines(&Loader::new().text(&name).ok()?), name)));
        Self { error, file: file.map(|(lines, name)| (name, lines)) }
    }
}
