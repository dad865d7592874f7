//! Draws in passes that the renderer opens: one for each batch of geometry, layer and viewport.

use super::Renderer;
use crate::base::diagnostic::Error;
use crate::gpu::attachments::{self, Part, begin_part};
use crate::gpu::draw::Draw;
use crate::gpu::geometry::Job;
use crate::gpu::state::State;

/// The size of the buffers of a draw that is split: large enough that the passes cost little beside the work.
const BATCH_BYTES: u64 = 32 << 20;

pub(super) struct Targets<'a> {
    pub layers: &'a [wgpu::RenderPassDescriptor<'a>],
    /// `None` where the host has not reckoned with a shader that chooses either.
    pub viewports: Option<u32>,
}

impl Renderer {
    /// As [`Self::draw`], for a geometry shader that chooses each primitive's layer or viewport.
    ///
    /// `layers` has a pass's description for each layer of the targets: a cube's faces, or a volume's slices. `set_up`
    /// gets the number of the viewport to set. A primitive whose index is out of range goes to layer or viewport 0.
    /// Each viewport is drawn whole before the next, which shows only where they overlap.
    pub fn draw_layers(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        layers: &[wgpu::RenderPassDescriptor],
        viewports: u32,
        state: &State,
        draw: &Draw,
        set_up: impl FnMut(&mut wgpu::RenderPass, u32),
    ) -> Result<(), Error> {
        if layers.is_empty() || !(1..=16).contains(&viewports) {
            return Err(Error::new("a draw needs at least one of `layers`, and 1 to 16 `viewports`"));
        }
        self.draw_in_passes(encoder, Targets { layers, viewports: Some(viewports) }, state, draw, set_up)
    }

    pub(super) fn warn_of_selectors(&self, job: &Job) {
        if job.selects() != [false; 2] {
            let message =
                "the geometry shader chooses a layer or a viewport, which only `Renderer::draw_layers` follows";
            self.compiler.0.pipelines.programs.warn_once(message);
        }
    }

    pub(super) fn draw_in_passes(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        targets: Targets,
        state: &State,
        draw: &Draw,
        set_up: impl FnMut(&mut wgpu::RenderPass, u32),
    ) -> Result<(), Error> {
        if state.pixel.unordered.is_empty() {
            return self.open_passes(encoder, targets, state, draw, set_up);
        }
        let key = self.compiler.0.pipelines.programs.key(state.pixel.shader.as_ref(), &state.pixel)?;
        self.with_texels(encoder, &key, &state.pixel, |this, encoder| {
            this.open_passes(encoder, targets, state, draw, set_up)
        })
    }

    fn open_passes(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        targets: Targets,
        state: &State,
        draw: &Draw,
        mut set_up: impl FnMut(&mut wgpu::RenderPass, u32),
    ) -> Result<(), Error> {
        let colors: Vec<_> = targets.layers.iter().map(|layer| attachments::colors(layer, &state.pipeline)).collect();
        let layers: Vec<_> = (targets.layers.iter().zip(&colors))
            .map(|(layer, color_attachments)| wgpu::RenderPassDescriptor { color_attachments, ..layer.clone() })
            .collect();
        for layer in &layers {
            attachments::check(layer, &state.pipeline)?;
            attachments::srgb_warnings(layer, &state.pipeline)
                .iter()
                .for_each(|message| self.compiler.0.pipelines.programs.warn_once(message));
        }
        let mut drawn_layers = 1;
        if state.needs_compute(draw.base_vertex.is_some()) {
            self.let_go();
            let (caches, now) = (self.compiler.0.clone(), self.binder.clock.now);
            let job = self.emulator.plan(&caches.pipelines, &caches.kernels, now, state, draw, Some(BATCH_BYTES))?;
            if targets.viewports.is_none() {
                self.warn_of_selectors(&job);
            }
            let [has_layers, has_viewports] = job.selects();
            drawn_layers = if has_layers { layers.len() } else { 1 };
            let viewports = targets.viewports.filter(|_| has_viewports).unwrap_or(1);
            self.draw_job(encoder, &job, &layers[..drawn_layers], viewports, set_up)?;
        } else {
            let mut pass = encoder.begin_render_pass(&layers[0]);
            set_up(&mut pass, 0);
            self.begin(&mut pass).draw(state, draw)?;
        }
        // The others are still cleared and resolved.
        layers[drawn_layers..].iter().for_each(|layer| drop(encoder.begin_render_pass(layer)));
        Ok(())
    }

    fn draw_job(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        job: &Job,
        layers: &[wgpu::RenderPassDescriptor],
        viewports: u32,
        mut set_up: impl FnMut(&mut wgpu::RenderPass, u32),
    ) -> Result<(), Error> {
        let counts = [layers.len() as u32, viewports];
        for batch in 0..job.batches() {
            let mut prepared = job.run(&mut self.binder, encoder, batch)?;
            for (layer, descriptor) in (0..).zip(layers) {
                for viewport in 0..viewports {
                    if counts != [1, 1] {
                        prepared = job.sort(&mut self.binder, encoder, batch, counts, [layer, viewport])?;
                    }
                    let is_first = batch == 0 && viewport == 0;
                    let is_last = batch + 1 == job.batches() && viewport + 1 == viewports;
                    let mut pass = begin_part(encoder, descriptor, Part { is_first, is_last });
                    set_up(&mut pass, viewport);
                    self.begin(&mut pass).draw_prepared(&prepared)?;
                }
            }
        }
        Ok(())
    }
}
