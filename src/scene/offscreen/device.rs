//! Draws scenes into textures, through the public [`gpu`](crate::gpu) layer.

use std::sync::Arc;

use wgpu::util::DeviceExt;

use super::hints::hints;
use super::image::Image;
use super::memory::Views;
use super::readback::{Readback, Reader, wait};
use super::targets::Targets;
use super::{adapter, lines, upload};
use crate::base::diagnostic::{Diagnostic, Error, Severity};
use crate::gpu::{Draw, Renderer, StageState, State, checked};
use crate::lower::options::Fog;
use crate::read::shader::Shader;
use crate::reflect::state_values::StateValues;
use crate::scene::description::{STAGES, Scene, StageScene, StageTexture};
use crate::scene::texture::texels::Texture;
use crate::translation::Translation;

/// A device that draws scenes. It keeps the last scene's textures and pipelines, so drawing that again is quick.
#[derive(Debug)]
pub struct Offscreen {
    pub(super) device: wgpu::Device,
    pub(super) queue: wgpu::Queue,
    pub(super) renderer: Renderer,
    textures: Vec<Uploaded>,
    shaders: [Option<Shader>; 4],
    warnings: Vec<Diagnostic>,
}

#[derive(Debug)]
struct Uploaded {
    texture: Texture,
    view: wgpu::TextureView,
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

    /// The warnings about scenes and their translations since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        let mut warnings = std::mem::take(&mut self.warnings);
        warnings.extend(self.renderer.take_warnings());
        warnings
    }

    /// The translations that the last scene was drawn with. See [`Renderer::translations`].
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

    pub(super) fn state(&mut self, scene: &Scene) -> Result<State, Error> {
        let shaders = STAGES.map(|stage| scene.shader(stage).cloned());
        let is_new = shaders != self.shaders;
        self.shaders = shaders;
        if is_new {
            self.renderer.clear();
            self.warnings = scene.earlier_passes().flat_map(|pass| hints(&pass)).chain(hints(scene)).collect();
        }
        let mut kept: Vec<_> =
            scene.stages.iter().flat_map(|stage| stage.textures.values()).map(|given| &given.texture).collect();
        kept.extend(scene.effect.iter().flat_map(|given| given.textures.values()));
        self.textures.retain(|known| kept.iter().any(|texture| Arc::ptr_eq(&texture.0, &known.texture.0)));
        self.pass_state(scene)
    }

    fn pass_state(&mut self, scene: &Scene) -> Result<State, Error> {
        let mut state = State::new(scene.format, scene.size);
        let viewport = scene.viewports.first().map_or(scene.size.map(|side| side as f32), |first| [first[2], first[3]]);
        *state.values_mut() = StateValues { viewport, ..scene.values };
        let pipeline = state.pipeline_mut();
        let target = wgpu::ColorTargetState { blend: scene.blend, ..scene.drawn_format().into() };
        pipeline.targets = vec![Some(target); scene.targets as usize];
        pipeline.multisample.count = scene.samples;
        pipeline.srgb_write = scene.srgb_write;
        pipeline.cull_mode = scene.cull;
        pipeline.clip_planes = scene.clip_planes;
        pipeline.depth_stencil = scene.depth.map(|depth| wgpu::DepthStencilState {
            format: scene.depth_format(),
            depth_write_enabled: Some(depth.writes),
            ..upload::depth_state(depth.compare.into())
        });
        pipeline.topology = scene.topology;
        pipeline.alpha_test = scene.alpha_test;
        pipeline.fog = scene.has_fog.then_some(Fog::Vertex);
        pipeline.fast = scene.fast;
        pipeline.loop_budget = Some(scene.loop_budget);
        if let Some(device) = &scene.device {
            state.device_mut().clone_from(device);
            state.has_fixed_function = scene.has_fixed_function;
        }
        if let Some(&[x, y, width, height]) = scene.viewports.first().filter(|_| scene.viewports.len() == 1) {
            state.set_viewport(x, y, width, height, 0.0, 1.0);
        }
        self.set_vertices(scene, &mut state)?;

        for (stage, given) in STAGES.into_iter().zip(&scene.stages) {
            self.set_stage(given, state.stage_mut(stage))?;
        }
        Ok(state)
    }

    fn set_stage(&mut self, given: &StageScene, stage: &mut StageState) -> Result<(), Error> {
        stage.set_shader(given.shader.as_ref());
        stage.constants_mut().clone_from(&given.constants);
        stage.keeps_fixed_constants = given.fixed_constants.as_ref().is_some_and(|own| *own != given.constants);
        for (&slot, sampler) in &given.samplers {
            *stage.sampler_mut(slot) = *sampler;
        }
        for (&slot, StageTexture { texture, projected, depth_bits }) in &given.textures {
            let known = self.textures.iter().find(|known| Arc::ptr_eq(&known.texture.0, &texture.0));
            let view = match known {
                Some(known) => known.view.clone(),
                None => {
                    let view = upload::texture(&self.device, &self.queue, &texture.0)?;
                    self.textures.push(Uploaded { texture: texture.clone(), view: view.clone() });
                    view
                }
            };
            let options = stage.set_texture(slot, &view);
            options.dimension = Some(texture.dimension());
            options.channels = texture.0.channels;
            options.projected = *projected;
            options.depth_bits = *depth_bits;
        }
        Ok(())
    }

    fn set_vertices(&self, scene: &Scene, state: &mut State) -> Result<(), Error> {
        use wgpu::BufferUsages as Usages;
        let attributes = &scene.vertices.attributes;
        state.pipeline_mut().streams = vec![scene.stream()];
        let rows: Vec<_> = (0..scene.vertices.count())
            .flat_map(|vertex| attributes.iter().map(move |attribute| attribute.rows[vertex]))
            .collect();
        let storage = if self.device.limits().max_storage_buffers_per_shader_stage > 0 {
            Usages::STORAGE
        } else {
            Usages::empty()
        };
        let buffer = |words: &[u32], usage| {
            self.device.create_buffer_init(&wgpu::util::BufferInitDescriptor {
                label: None,
                contents: bytemuck::cast_slice(words),
                usage: usage | storage,
            })
        };
        checked(&self.device, "the scene's vertices", || {
            state.set_vertex_buffer(0, &buffer(rows.as_flattened(), Usages::VERTEX), 0);
            if let Some(indices) = &scene.vertices.indices {
                state.set_index_buffer(&buffer(indices, Usages::INDEX), 0, wgpu::IndexFormat::Uint32);
            }
        })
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
