//! Records draws, setting only what has changed since the one before.

use std::sync::Arc;

use super::bind::{Binder, Inputs, StageBinding, ValuesKey};
use super::cache::clock::Lease;
use super::draw::{Bases, Draw, Topology};
use super::extent::Extent;
use super::fan::FanIndices;
use super::fixed::Resolver;
use super::geometry::Prepared;
use super::pipeline::{Pipeline, Pipelines};
use super::program::Programs;
use super::stage::StageState;
use super::stage_key::StageKey;
use super::state::{Dynamic, IndexBuffer, PassValues, State, VertexBuffer};
use crate::base::diagnostic::Error;
use crate::base::version::Version;

/// A run of draws in the caller's render pass. To draw in that pass by yourself, drop this and begin again.
pub struct Pass<'a, 'e> {
    resolver: &'a mut Resolver,
    recorder: Recorder<'a, 'e>,
}

/// Records plain states, which have no Direct3D 9 device.
struct Recorder<'a, 'e> {
    pipelines: &'a Pipelines,
    binder: &'a mut Binder,
    fans: &'a mut FanIndices,
    pass: &'a mut wgpu::RenderPass<'e>,
    /// The viewport that was last set.
    viewport: Option<[f32; 6]>,
    values: PassValues,
    /// What the host has told the pass, which holds for each state that has none of its own.
    hosts_viewport: Option<[f32; 6]>,
    hosts_values: Dynamic,
    current: Option<Current>,
    /// The claims on the buffers of prepared draws.
    leases: Vec<Lease>,
}

/// The versions of the parts of a state that select a pipeline.
#[derive(Clone, Copy)]
struct Versions {
    vertex: Version,
    geometry: Version,
    pixel: Version,
    pipeline: Version,
}

impl Versions {
    fn of(state: &State) -> Self {
        Self {
            vertex: state.vertex.version,
            geometry: state.geometry.version,
            pixel: state.pixel.version,
            pipeline: state.pipeline_version,
        }
    }
}

/// What the render pass has set.
struct Current {
    versions: Versions,
    strip_index_format: Option<wgpu::IndexFormat>,
    pipeline: Arc<Pipeline>,
    vertex: Option<StageBinding>,
    pixel: Option<StageBinding>,
    /// The vertex and index buffers: their version, and how much they hold.
    buffers: Option<(Version, Extent)>,
}

impl Current {
    /// Whether the pipeline still serves. If so, it forgets the bindings of a stage whose textures have changed.
    #[inline]
    fn follow(&mut self, state: &State, programs: &Programs) -> bool {
        let old = std::mem::replace(&mut self.versions, Versions::of(state));
        if old.geometry != self.versions.geometry || old.pipeline != self.versions.pipeline {
            return false;
        }
        let serves = |key: &StageKey, stage: &StageState, old: Version, binding: &mut Option<StageBinding>| {
            let has_changed = old != stage.version;
            if has_changed {
                *binding = None;
            }
            key.holds(&stage.constants) && (!has_changed || key.fits(stage, &programs.views))
        };
        serves(&self.pipeline.vertex_key, &state.vertex, old.vertex, &mut self.vertex)
            && serves(&self.pipeline.pixel_key, &state.pixel, old.pixel, &mut self.pixel)
    }
}

impl<'a, 'e> Pass<'a, 'e> {
    pub(super) fn new(
        pipelines: &'a Pipelines,
        binder: &'a mut Binder,
        fans: &'a mut FanIndices,
        resolver: &'a mut Resolver,
        pass: &'a mut wgpu::RenderPass<'e>,
    ) -> Self {
        let values = PassValues::default();
        Self {
            resolver,
            recorder: Recorder {
                pipelines,
                binder,
                fans,
                pass,
                viewport: None,
                values,
                hosts_viewport: None,
                hosts_values: Dynamic::default(),
                current: None,
                leases: Vec::new(),
            },
        }
    }

    /// Draws with the state as it is now. After an error nothing was drawn, and the pass can go on.
    pub fn draw(&mut self, state: &State, draw: &Draw) -> Result<(), Error> {
        let recorder = &mut self.recorder;
        let state = self
            .resolver
            .resolve(state, recorder.hosts_viewport, |message| recorder.pipelines.programs.warn_once(message))?;
        let result = recorder.draw(state, draw);
        if result.is_err() {
            recorder.current = None;
        }
        result
    }

    /// Draws what [`Renderer::prepare`](super::Renderer::prepare) has prepared. Its encoder must be this pass's, or be submitted before it.
    pub fn draw_prepared(&mut self, prepared: &Prepared) -> Result<(), Error> {
        self.recorder.leases.extend_from_slice(&prepared.leases);
        prepared.draw.as_ref().map_or(Ok(()), |(state, draw)| self.draw(state, draw))
    }

    /// As on wgpu's pass. The half-pixel offset follows it, unless the state has a viewport of its own: one of zero, or
    /// one set through [`State::values_mut`]. One from [`State::set_viewport`] goes before it, in that state's draws.
    pub fn set_viewport(&mut self, x: f32, y: f32, width: f32, height: f32, min_depth: f32, max_depth: f32) {
        let viewport = *self.recorder.hosts_viewport.insert([x, y, width, height, min_depth, max_depth]);
        self.recorder.set_viewport(viewport);
    }

    /// As on wgpu's pass.
    pub fn set_scissor_rect(&mut self, x: u32, y: u32, width: u32, height: u32) {
        self.recorder.pass.set_scissor_rect(x, y, width, height);
    }

    /// As on wgpu's pass.
    pub fn set_stencil_reference(&mut self, reference: u32) {
        self.recorder.hosts_values.stencil_reference = Some(reference);
        self.recorder.set_values(self.recorder.values);
    }

    /// As on wgpu's pass.
    pub fn set_blend_constant(&mut self, color: wgpu::Color) {
        self.recorder.hosts_values.blend_constant = Some([color.r, color.g, color.b, color.a].map(|part| part as f32));
        self.recorder.set_values(self.recorder.values);
    }
}

impl Recorder<'_, '_> {
    fn set_viewport(&mut self, viewport: [f32; 6]) {
        let [x, y, width, height, near, far] = *self.viewport.insert(viewport);
        self.pass.set_viewport(x, y, width, height, near, far);
    }

    fn set_values(&mut self, values: PassValues) {
        self.values = values;
        let sources = [values.given, self.hosts_values, values.defaults];
        if let Some(reference) = sources.iter().find_map(|source| source.stencil_reference) {
            self.pass.set_stencil_reference(reference);
        }
        if let Some(color) = sources.iter().find_map(|source| source.blend_constant) {
            let [r, g, b, a] = color.map(f64::from);
            self.pass.set_blend_constant(wgpu::Color { r, g, b, a });
        }
    }

    /// Sets what the state has for the pass itself, and takes back what only the state before it had.
    #[inline]
    fn follow(&mut self, state: &State) {
        let [width, height] = state.target_size;
        let whole = || self.viewport.filter(|_| width > 0.0).map(|_| [0.0, 0.0, width, height, 0.0, 1.0]);
        let wanted = state.viewport.or(self.hosts_viewport).or_else(whole);
        if let Some(viewport) = wanted.filter(|_| wanted != self.viewport) {
            self.set_viewport(viewport);
        }
        if state.pass_values != self.values {
            self.set_values(state.pass_values);
        }
    }

    #[inline]
    fn draw(&mut self, state: &State, draw: &Draw) -> Result<(), Error> {
        self.follow(state);
        let strip_index_format = state.strip_index_format(draw.base_vertex.is_some());
        let is_kept = self.current.as_mut().is_some_and(|current| {
            current.strip_index_format == strip_index_format && current.follow(state, &self.pipelines.programs)
        });
        let current = match &mut self.current {
            Some(current) if is_kept => current,
            stale => {
                let pipeline = self.pipelines.get(state, strip_index_format)?;
                self.pass.set_pipeline(&pipeline.render);
                stale.insert(Current {
                    versions: Versions::of(state),
                    strip_index_format,
                    pipeline,
                    vertex: None,
                    pixel: None,
                    buffers: None,
                })
            }
        };
        let pipeline = &*current.pipeline;
        let viewport = self
            .viewport
            .filter(|_| state.follows_viewport())
            .map_or(state.values.viewport, |given| [given[2], given[3]]);
        let stages = [
            (&mut current.vertex, &*pipeline.vertex, &state.vertex),
            (&mut current.pixel, &*pipeline.pixel, &state.pixel),
        ];
        for (binding, program, stage) in stages {
            let profile = program.reflection.profile;
            let has_ids = profile.major >= 4 && !profile.is_pixel();
            let bases = if has_ids { draw.bases() } else { Bases::default() };
            let key = ValuesKey {
                version: state.values_version,
                bases,
                viewport,
                alpha_bits: pipeline.alpha_bits,
                sample_count: state.pipeline.multisample.count,
            };
            let inputs = Inputs { program, stage, values: &state.values, key, buffers: &[] };
            let has_changed = match binding {
                Some(binding) => self.binder.refresh(binding, inputs)?,
                None => {
                    *binding = self.binder.bind(inputs)?;
                    true
                }
            };
            if let Some(binding) = binding.as_ref().filter(|_| has_changed) {
                self.pass.set_bind_group(program.group, &binding.group, binding.offsets());
            }
        }
        let extent = match current.buffers {
            Some((version, extent)) if version == state.buffers_version => extent,
            _ => {
                let extent = set_buffers(self.pass, state, pipeline)?;
                current.buffers = Some((state.buffers_version, extent));
                extent
            }
        };
        if extent.check(draw)? {
            match draw.base_vertex {
                _ if state.pipeline.topology == Topology::TriangleFan => {
                    // This takes the place of the host's index buffer.
                    current.buffers = None;
                    return self.draw_fan(draw);
                }
                _ if state.pipeline.squares().is_some() => return draw_squares(self.pass, state, pipeline, draw),
                Some(base_vertex) => self.pass.draw_indexed(draw.range.clone(), base_vertex, draw.instances.clone()),
                None => self.pass.draw(draw.range.clone(), draw.instances.clone()),
            }
        }
        Ok(())
    }

    fn draw_fan(&mut self, draw: &Draw) -> Result<(), Error> {
        if draw.base_vertex.is_some() {
            return Err(Error::new(
                "a fan with indices needs compute, which a render pass forbids: use `Renderer::prepare` or `Renderer::draw`",
            ));
        }
        let triangles = (draw.range.len() as u32).saturating_sub(2);
        self.pass
            .set_index_buffer(self.fans.get(&self.pipelines.device, triangles)?.slice(..), wgpu::IndexFormat::Uint32);
        self.pass.draw_indexed(0..3 * triangles, draw.range.start.cast_signed(), draw.instances.clone());
        Ok(())
    }
}

/// Each point is an instance of a strip, so the draw cannot have indices or instance data of its own. Nor can Direct3D 9's.
fn draw_squares(pass: &mut wgpu::RenderPass, state: &State, pipeline: &Pipeline, draw: &Draw) -> Result<(), Error> {
    let is_instanced = |&slot: &usize| state.pipeline.streams[slot].step_mode == wgpu::VertexStepMode::Instance;
    if draw.base_vertex.is_some() || pipeline.streams.iter().any(is_instanced) {
        return Err(Error::new(
            "points with a size or sprites can have neither indices nor a stream for each instance",
        ));
    }
    draw.instances.clone().for_each(|_| pass.draw(0..4, draw.range.clone()));
    Ok(())
}

fn set_buffers(pass: &mut wgpu::RenderPass, state: &State, pipeline: &Pipeline) -> Result<Extent, Error> {
    let extent = Extent::new(state, &pipeline.attributes, wgpu::BufferUsages::VERTEX, wgpu::BufferUsages::INDEX)?;
    for (slot, stream) in (0..).zip(&pipeline.streams) {
        let VertexBuffer { buffer, offset } = &state.vertex_buffers[stream];
        pass.set_vertex_buffer(slot, buffer.slice(offset..));
    }
    if let (Some(IndexBuffer { buffer, offset, format }), Some(_)) = (&state.index_buffer, extent.indices) {
        pass.set_index_buffer(buffer.slice(offset..), *format);
    }
    Ok(extent)
}

impl Drop for Recorder<'_, '_> {
    fn drop(&mut self) {
        let receipt = self.binder.finish(std::mem::take(&mut self.leases));
        self.pass.on_submitted_work_done(move || drop(receipt));
    }
}

impl std::fmt::Debug for Pass<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pass").finish_non_exhaustive()
    }
}
