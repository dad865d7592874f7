//! Records draws, setting only what has changed since the one before.

use std::sync::Arc;

use super::bind::{Inputs, StageBinding, ValuesKey};
use super::draw::{Draw, Extent};
use super::geometry::Prepared;
use super::pipeline::Pipeline;
use super::program::Programs;
use super::renderer::Renderer;
use super::state::{State, Version};
use super::upload::Lease;
use crate::base::diagnostic::Error;

/// A run of draws in the caller's render pass. To draw in that pass by yourself, drop this and begin again.
pub struct Pass<'a, 'e> {
    renderer: &'a mut Renderer,
    pass: &'a mut wgpu::RenderPass<'e>,
    current: Option<Current>,
    /// The claims on the buffers of prepared draws.
    leases: Vec<Lease>,
}

/// What the render pass has set.
struct Current {
    /// Of the vertex, pixel and geometry stages, and of the pipeline's state.
    versions: [Version; 4],
    strip_index_format: Option<wgpu::IndexFormat>,
    pipeline: Arc<Pipeline>,
    /// For the vertex and the pixel stage.
    bindings: [Option<StageBinding>; 2],
    buffers: Option<(Version, Extent)>,
}

impl Current {
    /// Whether the pipeline still serves. If so, it forgets the bindings of a stage whose textures have changed.
    #[inline]
    fn follow(&mut self, versions: [Version; 4], state: &State, programs: &Programs) -> bool {
        let old = std::mem::replace(&mut self.versions, versions);
        let mut stages = [&state.vertex, &state.pixel].into_iter().enumerate();
        old[2..] == versions[2..]
            && stages.all(|(index, stage)| {
                let (key, has_changed) = (&self.pipeline.keys[index], old[index] != versions[index]);
                self.bindings[index].take_if(|_| has_changed);
                key.holds(&stage.constants) && (!has_changed || programs.fits(key, stage))
            })
    }
}

impl<'a, 'e> Pass<'a, 'e> {
    pub(super) fn new(renderer: &'a mut Renderer, pass: &'a mut wgpu::RenderPass<'e>) -> Self {
        Self { renderer, pass, current: None, leases: Vec::new() }
    }

    /// Draws with the state as it is now. After an error nothing was drawn, and the pass can go on.
    pub fn draw(&mut self, state: &State, draw: &Draw) -> Result<(), Error> {
        let result = self.try_draw(state, draw);
        if result.is_err() {
            self.current = None;
        }
        result
    }

    /// Draws what [`Renderer::prepare`] has prepared. Its encoder must be this pass's, or be submitted before it.
    pub fn draw_prepared(&mut self, prepared: &Prepared) -> Result<(), Error> {
        self.leases.extend_from_slice(&prepared.leases);
        prepared.draw.as_ref().map_or(Ok(()), |(state, draw)| self.draw(state, draw))
    }

    /// As on wgpu's pass. The size in [`State::values_mut`] must follow it.
    pub fn set_viewport(&mut self, x: f32, y: f32, width: f32, height: f32, min_depth: f32, max_depth: f32) {
        self.pass.set_viewport(x, y, width, height, min_depth, max_depth);
    }

    /// As on wgpu's pass.
    pub fn set_scissor_rect(&mut self, x: u32, y: u32, width: u32, height: u32) {
        self.pass.set_scissor_rect(x, y, width, height);
    }

    /// As on wgpu's pass.
    pub fn set_stencil_reference(&mut self, reference: u32) {
        self.pass.set_stencil_reference(reference);
    }

    /// As on wgpu's pass.
    pub fn set_blend_constant(&mut self, color: wgpu::Color) {
        self.pass.set_blend_constant(color);
    }

    #[inline]
    fn try_draw(&mut self, state: &State, draw: &Draw) -> Result<(), Error> {
        let versions = [state.vertex.version, state.pixel.version, state.geometry.version, state.pipeline_version];
        let strip_index_format = state.strip_index_format(draw.base_vertex.is_some());
        let is_kept = self.current.as_mut().is_some_and(|current| {
            current.strip_index_format == strip_index_format
                && current.follow(versions, state, &self.renderer.pipelines.programs)
        });
        let current = match &mut self.current {
            Some(current) if is_kept => current,
            stale => {
                let pipeline = self.renderer.pipelines.get(state, strip_index_format)?;
                self.pass.set_pipeline(&pipeline.render);
                stale.insert(Current { versions, strip_index_format, pipeline, bindings: [None, None], buffers: None })
            }
        };
        let pipeline = &*current.pipeline;
        let stages = [(&*pipeline.vertex, &state.vertex, draw.bases()), (&*pipeline.pixel, &state.pixel, (0, 0))];
        for (binding, (program, stage, bases)) in current.bindings.iter_mut().zip(stages) {
            let bases = if program.reflection.profile.major < 4 { (0, 0) } else { bases };
            let key = ValuesKey {
                version: state.values_version,
                bases,
                alpha_bits: pipeline.alpha_bits,
                sample_count: state.pipeline.multisample.count,
            };
            let inputs = Inputs { program, stage, values: &state.values, key, buffers: &[] };
            let has_changed = match binding {
                Some(binding) => self.renderer.binder.refresh(binding, inputs)?,
                None => {
                    *binding = self.renderer.binder.bind(inputs)?;
                    true
                }
            };
            if let Some(binding) = binding.as_ref().filter(|_| has_changed) {
                self.pass.set_bind_group(program.group, &binding.group, binding.offsets());
            }
        }
        let extent = match current.buffers {
            Some((version, extent)) if version == state.buffers_version => extent,
            _ => current.buffers.insert((state.buffers_version, set_buffers(self.pass, state, pipeline)?)).1,
        };
        if extent.check(draw)? {
            match draw.base_vertex {
                Some(base_vertex) => self.pass.draw_indexed(draw.range.clone(), base_vertex, draw.instances.clone()),
                None => self.pass.draw(draw.range.clone(), draw.instances.clone()),
            }
        }
        Ok(())
    }
}

fn set_buffers(pass: &mut wgpu::RenderPass, state: &State, pipeline: &Pipeline) -> Result<Extent, Error> {
    let extent = Extent::new(state, &pipeline.attributes, wgpu::BufferUsages::VERTEX, wgpu::BufferUsages::INDEX)?;
    for (&slot, (buffer, offset)) in &state.vertex_buffers {
        if pipeline.attributes.iter().any(|attribute| attribute.slot == slot) {
            pass.set_vertex_buffer(slot as u32, buffer.slice(offset..));
        }
    }
    if let (Some((buffer, offset, format)), Some(_)) = (&state.index_buffer, extent.indices) {
        pass.set_index_buffer(buffer.slice(offset..), *format);
    }
    Ok(extent)
}

impl Drop for Pass<'_, '_> {
    fn drop(&mut self) {
        let mut leases = self.renderer.binder.uploads.finish();
        leases.append(&mut self.leases);
        if !leases.is_empty() {
            self.pass.on_submitted_work_done(move || drop(leases));
        }
    }
}

impl std::fmt::Debug for Pass<'_, '_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Pass").finish_non_exhaustive()
    }
}
