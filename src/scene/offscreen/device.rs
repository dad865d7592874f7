//! Draws scenes into textures, through the [`gpu`](crate::gpu) layer.

use wgpu::util::DeviceExt;

use super::image::Image;
use super::memory::Views;
use super::readback::{Readback, Reader, wait};
use super::state::Uploaded;
use super::targets::Targets;
use super::{adapter, lines, upload};
use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::gpu::{Draw, Renderer, State, checked};
use crate::read::shader::Shader;
use crate::scene::description::{STAGES, Scene};
use crate::translation::Translation;

/// A device that draws scenes. It keeps the last scene's textures and pipelines, so drawing that again is quick.
#[derive(Debug)]
pub struct Offscreen {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) renderer: Renderer,
    pub(super) textures: Vec<Uploaded>,
    pub(super) shaders: [Option<Shader>; 4],
    pub(super) warnings: Vec<Diagnostic>,
}

impl Offscreen {
    /// Opens the best adapter, hardware first. It honours `WGPU_BACKEND`.
    pub fn new() -> Result<Self, Error> {
        wait(Self::new_async())
    }

    /// The same for a browser, which cannot wait.
    pub async fn new_async() -> Result<Self, Error> {
        let instance = wgpu::Instance::new(wgpu::InstanceDescriptor::new_without_display_handle_from_env());
        let (_, device, queue) = adapter::open(&instance, None).await?;
        Ok(Self::on_device(&device, &queue))
    }

    /// Opens the best adapter that can present to `surface`, and returns it too. In a browser, use [`Self::on_device`].
    pub fn for_surface(instance: &wgpu::Instance, surface: &wgpu::Surface) -> Result<(Self, wgpu::Adapter), Error> {
        let (adapter, device, queue) = wait(adapter::open(instance, Some(surface)))?;
        Ok((Self::on_device(&device, &queue), adapter))
    }

    /// Draws on the caller's device.
    pub fn on_device(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self {
            device: device.clone(),
            queue: queue.clone(),
            renderer: Renderer::new(device, queue),
            textures: Vec::new(),
            shaders: Default::default(),
            warnings: Vec::new(),
        }
    }

    /// The device.
    pub fn device(&self) -> &wgpu::Device {
        &self.device
    }

    /// The device's queue.
    pub fn queue(&self) -> &wgpu::Queue {
        &self.queue
    }

    /// The warnings about the last scene and its translations that have not been taken yet.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.renderer.take_warnings());
        warnings
    }

    /// The translations that the last scene was drawn with. See [`Renderer::translations`].
    #[doc(hidden)]
    pub fn translations(&self) -> Vec<Translation> {
        self.renderer.translations()
    }

    /// Draws the scene, and reads back each of its targets, layer by layer; then the unordered views that it shows.
    /// There is always at least one image.
    ///
    /// A scene with loops is drawn again with a smaller budget: if that shows, the budget may have, and there is a warning.
    pub fn render(&mut self, scene: &Scene) -> Result<Vec<Image>, Error> {
        wait(self.render_async(scene))
    }

    /// The same for a browser, which cannot wait.
    pub async fn render_async(&mut self, scene: &Scene) -> Result<Vec<Image>, Error> {
        let images = self.read(scene).await?;
        if !self.shaders.iter().flatten().any(lines::has_loops) {
            return Ok(images);
        }
        let budget = scene.loop_budget;
        let with_less = self.read(&Scene { loop_budget: budget - budget.div_ceil(8), ..scene.clone() }).await?;
        if with_less != images {
            let message = format!("a loop came near the budget of {budget} passes, and may have been cut short");
            self.warnings.push(Diagnostic::new(Severity::Warning, message));
        }
        Ok(images)
    }

    /// Gives the warning of [`Self::render`], unless these shaders were the last to be drawn.
    pub(super) fn check_loops(&mut self, scene: &Scene) -> Result<(), Error> {
        let shaders = STAGES.map(|stage| scene.shader(stage).cloned());
        if shaders != self.shaders && shaders.iter().flatten().any(lines::has_loops) {
            self.render(scene)?;
        }
        Ok(())
    }

    pub(super) fn reader(&self) -> Reader<'_> {
        Reader { device: &self.device, queue: &self.queue }
    }

    async fn read(&mut self, scene: &Scene) -> Result<Vec<Image>, Error> {
        let (targets, views) = self.run(scene)?;
        let mut images = Vec::new();
        for source in
            targets.into_iter().map(|texture| Readback::Texture { texture, format: None }).chain(views.shown(scene))
        {
            images.push(self.reader().image(&source).await?);
        }
        if images.is_empty() {
            return Err(Error::new(
                "the scene puts nothing out: it needs `[pixel]`, a texture in u0, or a view with `show`",
            ));
        }
        Ok(images)
    }

    /// Draws the scene into new textures, which can be sampled or copied. It does not wait for the GPU, unless it has
    /// only a compute shader: that gives the first image of [`Self::render`].
    pub fn draw(&mut self, scene: &Scene) -> Result<Vec<wgpu::Texture>, Error> {
        if scene.draws() { Ok(self.run(scene)?.0) } else { wait(self.draw_async(scene)) }
    }

    /// The same for a browser, which cannot wait.
    pub async fn draw_async(&mut self, scene: &Scene) -> Result<Vec<wgpu::Texture>, Error> {
        if scene.draws() {
            return Ok(self.run(scene)?.0);
        }
        let image = self.read(scene).await?.remove(0);
        let ([width, height], bytes) = (image.size(), image.to_bytes());
        let descriptor = upload::descriptor(
            [width, height, 1],
            wgpu::TextureFormat::Rgba8Unorm,
            wgpu::TextureUsages::TEXTURE_BINDING | wgpu::TextureUsages::COPY_SRC,
        );
        checked(&self.device, "the picture", || {
            vec![self.device.create_texture_with_data(&self.queue, &descriptor, Default::default(), &bytes)]
        })
    }

    /// Gives `state` the scene's buffers and unordered views, and runs its compute shader if it has one.
    pub(super) fn dispatch(&mut self, scene: &Scene, state: &mut State) -> Result<Views, Error> {
        let views = Views::new(&self.device, &self.queue, scene, state)?;
        if state.compute.shader().is_some() {
            checked(&self.device, "the scene's dispatch", || {
                let mut encoder = self.device.create_command_encoder(&Default::default());
                self.renderer
                    .dispatch(&mut encoder, state, scene.groups)
                    .map(|()| self.queue.submit([encoder.finish()]))
            })??;
        }
        Ok(views)
    }

    fn run(&mut self, scene: &Scene) -> Result<(Vec<wgpu::Texture>, Views), Error> {
        let mut state = self.state(scene)?;
        let views = self.dispatch(scene, &mut state)?;
        if !scene.draws() {
            return Ok((Vec::new(), views));
        }
        let mut targets = Targets::new(&self.device, scene, scene.drawn_format(), scene.targets, scene.samples)?;
        for pass in scene.earlier_passes() {
            let state = self.pass_state(&pass)?;
            self.submit(&pass, &state, &targets)?;
            targets.clear = None;
            targets.depth_clear = None;
        }
        self.submit(scene, &state, &targets)?;
        Ok((targets.colors, views))
    }

    pub(super) fn submit(&mut self, scene: &Scene, state: &State, targets: &Targets) -> Result<(), Error> {
        let count = scene.vertices.drawn();
        let draw = if scene.vertices.indices.is_some() { Draw::indices(0..count, 0) } else { Draw::vertices(0..count) };
        let draw = draw.instances(0..scene.instances);
        checked(&self.device, "the scene", || {
            let mut encoder = self.device.create_command_encoder(&Default::default());
            targets.with_layers(|layers| {
                if count == 0 {
                    layers.iter().for_each(|layer| drop(encoder.begin_render_pass(layer)));
                    return Ok(());
                }
                let viewports = scene.viewports.len().max(1) as u32;
                self.renderer.draw_layers(&mut encoder, layers, viewports, state, &draw, |pass, viewport| {
                    if let Some(&[x, y, width, height]) = scene.viewports.get(viewport as usize) {
                        pass.set_viewport(x, y, width, height, 0.0, 1.0);
                    }
                    if let Some([x, y]) = targets.only {
                        pass.set_scissor_rect(x, y, 1, 1);
                    }
                })
            })?;
            self.queue.submit([encoder.finish()]);
            Ok(())
        })?
    }
}
