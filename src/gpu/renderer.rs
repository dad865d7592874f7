//! The object that owns the caches.

use super::attachments::{self, Part, begin_part};
use super::bind::Binder;
use super::draw::Draw;
use super::geometry::{Emulator, Prepared};
use super::pass::Pass;
use super::pipeline::Pipelines;
use super::state::State;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::translation::Translation;

/// The size of the buffers of a draw that is split: large enough that the passes cost little beside the work.
const BATCH_BYTES: u64 = 32 << 20;

/// Turns [`State`](super::State)s into draws. Keep one for each device, since it holds the caches.
pub struct Renderer {
    pipelines: Pipelines,
    binder: Binder,
    emulator: Emulator,
}

/// What a [`Renderer`] has made since it was created. In a steady frame, none of these grows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// Shaders translated.
    pub translations: usize,
    /// States that got pipelines.
    pub pipelines: usize,
    /// Bind groups created.
    pub bind_groups: usize,
    /// Buffers that it holds.
    pub buffers: usize,
}

impl Renderer {
    /// A renderer on the caller's device. It needs no optional feature and no raised limit, unless a shader does.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self { pipelines: Pipelines::new(device), binder: Binder::new(device, queue), emulator: Emulator::default() }
    }

    /// Starts drawing in the caller's pass. Dropping the result uploads the constants, so there is nothing to flush.
    pub fn begin<'a, 'e>(&'a mut self, pass: &'a mut wgpu::RenderPass<'e>) -> Pass<'a, 'e> {
        self.binder.count_pass();
        Pass::new(&mut self.pipelines, &mut self.binder, pass)
    }

    /// Records the compute work of a draw with a geometry shader or adjacency, before the pass that will draw it.
    ///
    /// Its vertex and index buffers need the `STORAGE` usage. A draw that does not fit one buffer is an error here:
    /// [`Self::draw`] splits it. Any other draw needs no preparing, but may have it.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &State,
        draw: &Draw,
    ) -> Result<Prepared, Error> {
        if !state.needs_compute() {
            return Ok(Prepared { draw: Some((state.clone(), draw.clone())), leases: Vec::new() });
        }
        let job = self.emulator.plan(&mut self.pipelines, state, draw, None)?;
        self.emulator.run(&mut self.binder, encoder, &job, 0)
    }

    /// Draws anything, in passes that it opens: one, or as many as a geometry shader's output needs.
    ///
    /// The first pass loads as `descriptor` says, and the last stores so. `set_up` is called at the start of each,
    /// for the viewport, the scissor rectangle and the like.
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        descriptor: &wgpu::RenderPassDescriptor,
        state: &State,
        draw: &Draw,
        mut set_up: impl FnMut(&mut wgpu::RenderPass),
    ) -> Result<(), Error> {
        attachments::check(descriptor, &state.pipeline)?;
        if !state.needs_compute() {
            let mut pass = encoder.begin_render_pass(descriptor);
            set_up(&mut pass);
            return self.begin(&mut pass).draw(state, draw);
        }
        let job = self.emulator.plan(&mut self.pipelines, state, draw, Some(BATCH_BYTES))?;
        for batch in 0..job.batches() {
            let prepared = self.emulator.run(&mut self.binder, encoder, &job, batch)?;
            let mut pass =
                begin_part(encoder, descriptor, Part { is_first: batch == 0, is_last: batch + 1 == job.batches() });
            set_up(&mut pass);
            self.begin(&mut pass).draw_prepared(&prepared)?;
        }
        Ok(())
    }

    /// The warnings since the last call: those of the translations, and at first one if the device uses OpenGL.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.pipelines.programs.warnings)
    }

    /// The translations that it draws with, as made for the states that it has seen, in no order.
    /// They are made again for this call, so it is for tools and tests rather than for a frame.
    pub fn translations(&self) -> Vec<Translation> {
        self.pipelines.programs.translations()
    }

    /// What it has made so far.
    pub fn statistics(&self) -> Statistics {
        Statistics {
            translations: self.pipelines.programs.translations,
            pipelines: self.pipelines.created,
            bind_groups: self.binder.groups_created,
            buffers: self.binder.uploads.buffer_count() + self.emulator.buffer_count(),
        }
    }

    /// Empties the caches, which lets go of the shaders and textures in them, as after a level is unloaded.
    pub fn clear(&mut self) {
        self.pipelines.clear();
        self.binder.clear();
        self.emulator.clear();
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Renderer").field(&self.statistics()).finish()
    }
}
