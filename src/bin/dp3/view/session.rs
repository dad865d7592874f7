//! What the viewer shows: a scene, the user's changes to it, and the picture and trace that follow from both.

use std::path::PathBuf;

use dp3::scene::{Loader, Offscreen, Trace};
use dp3::{Error, Stage, wgpu};

use super::loaded::{Broken, DroppedImage, Loaded, Origin, Setup, StageView};
use super::watch::Watcher;
use crate::gallery;
use crate::input::{self, Subject};
use crate::output::{self, Outcome};
use crate::picture::has_one_color;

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
    /// Why the files could not be read, and why the last picture could not be drawn.
    unread: Option<Broken>,
    undrawn: Option<Broken>,
    pub picture: Option<wgpu::Texture>,
    pub trace: Option<Trace>,
    /// Whether the picture is the picked line's result.
    pub shows_line: bool,
    /// Whether the picture had one colour when it was read.
    pub is_flat: bool,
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
        let watcher = Watcher::default();
        let mut reader = loader.clone();
        let loaded = Loaded::read(&subject, &setup, &mut reader)?;
        watcher.watch(reader.files());
        Ok(Self {
            subject,
            loader,
            watcher,
            read_with: None,
            setup,
            probe: Probe { room: [256; 2], light: None, point: None, line: None, pass: 1 },
            light_follows: true,
            drop_slot: 0,
            shown_stage: Stage::Geometry,
            notice: String::new(),
            loaded,
            unread: None,
            undrawn: None,
            picture: None,
            trace: None,
            shows_line: false,
            is_flat: false,
            drawn_with: None,
        })
    }

    pub fn broken(&self) -> Option<&Broken> {
        self.unread.as_ref().or(self.undrawn.as_ref())
    }

    pub fn title(&self) -> String {
        match &self.setup.origin {
            Origin::Gallery(index) => gallery::SCENES[*index].title.into(),
            Origin::File(path) => output::printable(&path.file_name().unwrap_or_default().to_string_lossy()),
        }
    }

    pub fn open(&mut self, origin: Origin) {
        self.setup = Setup::new(origin);
        self.probe.light = None;
        self.shown_stage = Stage::Geometry;
        self.clear_picks();
        self.reload();
    }

    pub fn clear_picks(&mut self) {
        self.probe.point = None;
        self.probe.line = None;
        self.probe.pass = 1;
        self.light_follows = true;
    }

    pub fn drop_file(&mut self, path: PathBuf) {
        let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
        if ["png", "jpg", "jpeg", "bmp", "tga", "dds"].iter().any(|known| ending == *known) {
            self.setup.textures.retain(|image| image.slot != self.drop_slot);
            self.setup.textures.push(DroppedImage { slot: self.drop_slot, path });
        } else {
            self.open(Origin::File(path));
        }
    }

    pub fn reload(&mut self) {
        self.read_with = None;
    }

    /// Asks for a new picture, after a change to a knob. That may be the light's, which the mouse must then let go of.
    pub fn redraw(&mut self) {
        self.drawn_with = None;
        self.probe.light = None;
        self.is_flat = false;
    }

    /// The files are read again only if the parameter chooses other shaders.
    pub fn set_parameter(&mut self, name: String, values: Vec<f64>) {
        let result = self.loaded.scene.set_parameter(&name, &values);
        self.notice = result.as_ref().err().map(|error| error.diagnostics()[0].message.clone()).unwrap_or_default();
        if result.is_ok() {
            let is_shown = |view: &StageView| self.loaded.scene.shader(view.stage) == Some(&view.shader);
            let is_current = self.read_with.as_ref() == Some(&self.setup) && self.loaded.stages.iter().all(is_shown);
            self.setup.parameters.insert(name, values);
            self.read_with = is_current.then(|| self.setup.clone());
            self.redraw();
        }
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
        let before = self.drawn_with.replace(self.probe);
        if before == Some(self.probe) {
            return false;
        }
        let keeps_trace = before.is_some_and(|before| Probe { line: self.probe.line, ..before } == self.probe);
        self.undrawn = self.draw(gpu, keeps_trace).err().map(Broken::new);
        for warning in gpu.take_warnings() {
            if !self.loaded.warnings.contains(&warning) {
                self.loaded.warnings.push(warning);
            }
        }
        true
    }

    /// Reads the files again.
    fn read(&mut self, gpu: &mut Offscreen) {
        let mut loader = self.loader.clone();
        let result = Loaded::read(&self.subject, &self.setup, &mut loader);
        self.watcher.watch(loader.files());
        if let Err(error) = result.and_then(|loaded| self.adopt(loaded, gpu)) {
            // An image that was dropped and cannot be read must not fail every later reload.
            let is_at_fault =
                |path: &PathBuf| error.diagnostics().iter().any(|each| each.file.as_deref() == path.to_str());
            self.setup.textures.retain(|image| !is_at_fault(&image.path));
            self.unread = Some(Broken::new(error));
        }
        self.read_with = Some(self.setup.clone());
        self.drawn_with = None;
    }

    /// A scene takes the old one's place only once it has drawn.
    fn adopt(&mut self, mut loaded: Loaded, gpu: &mut Offscreen) -> Result<(), Error> {
        let image = gpu.render(&loaded.scene)?.remove(0);
        for knob in loaded.stages.iter_mut().flat_map(|view| &mut view.knobs) {
            for old in self.loaded.stages.iter().flat_map(|view| &view.knobs) {
                knob.inherit(old);
            }
        }
        self.loaded = loaded;
        self.unread = None;
        self.is_flat = has_one_color(&image);
        Ok(())
    }

    fn draw(&mut self, gpu: &mut Offscreen, keeps_trace: bool) -> Result<(), Error> {
        let Probe { room, light, line, pass, .. } = self.probe;
        let Loaded { scene, stages, fills_room, .. } = &mut self.loaded;
        if *fills_room {
            scene.set_size([room[0].min(room[1]).clamp(1, 2048); 2])?;
        }
        if let Some(light) = light {
            scene.set_light(light);
        }
        for knob in stages.iter_mut().flat_map(|view| &mut view.knobs) {
            knob.exchange(scene)?;
        }
        let scene = &self.loaded.scene;
        let result = match line {
            Some(line) => gpu.draw_line(scene, line, pass)?,
            None => None,
        };
        self.shows_line = result.is_some();
        self.picture = if result.is_some() { result } else { gpu.draw(scene)?.into_iter().next() };
        let pixel = self.pixel().filter(|_| scene.shader(Stage::Pixel).is_some());
        if !keeps_trace {
            self.trace = match pixel {
                Some(pixel) => Some(gpu.trace(scene, pixel, pass)?),
                None => None,
            };
        }
        Ok(())
    }
}
