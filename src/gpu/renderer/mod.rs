//! The object that owns the caches.

mod dispatch;
mod passes;

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::bind::Binder;
use super::compiler::{Caches, Compiler};
use super::draw::Draw;
use super::fan::FanIndices;
use super::fixed::Resolver;
use super::geometry::{Emulator, Kernels, Prepared};
use super::pass::Pass;
use super::pipeline::Pipelines;
use super::state::State;
use crate::base::diagnostic::{Diagnostic, Error};
use crate::fixed::stages::Stages;
use crate::translation::Translation;
use passes::Targets;

/// Turns [`State`](super::State)s into draws. Keep one for each device, since it holds the caches.
///
/// It lets go of textures, buffers and shaders within a few frames after the host has.
pub struct Renderer {
    compiler: Compiler,
    binder: Binder,
    emulator: Emulator,
    fans: FanIndices,
    resolver: Resolver,
}

/// What a [`Renderer`] has made since it was created, and what it holds. In a steady frame, none of these grows.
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
    /// The bytes of those buffers.
    pub buffer_bytes: u64,
    /// Bind groups that it holds, each with its textures.
    pub held_bind_groups: usize,
    /// States whose pipelines it holds.
    pub held_pipelines: usize,
}

impl Renderer {
    /// A renderer on the caller's device. It needs no optional feature and no raised limit, unless a shader does.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self::with_pipeline_cache(device, queue, None)
    }

    /// The same, with the host's cache for every pipeline that it creates.
    pub fn with_pipeline_cache(
        device: &wgpu::Device,
        queue: &wgpu::Queue,
        cache: Option<&wgpu::PipelineCache>,
    ) -> Self {
        let fixed = Stages::default();
        Self {
            compiler: Compiler(Arc::new(Caches {
                pipelines: Pipelines::new(device, cache),
                kernels: Kernels::default(),
                fixed: fixed.clone(),
            })),
            binder: Binder::new(device, queue),
            emulator: Emulator::default(),
            fans: FanIndices::default(),
            resolver: Resolver::new(fixed),
        }
    }

    /// What makes its pipelines ahead of time, for this thread or another.
    pub fn compiler(&self) -> Compiler {
        self.compiler.clone()
    }

    /// Starts drawing in the caller's pass. Dropping the result uploads the constants, so there is nothing to flush.
    pub fn begin<'a, 'e>(&'a mut self, pass: &'a mut wgpu::RenderPass<'e>) -> Pass<'a, 'e> {
        self.let_go();
        Pass::new(&self.compiler.0.pipelines, &mut self.binder, &mut self.fans, &mut self.resolver, pass)
    }

    /// Each time that the GPU has finished something, drops what the host no longer uses.
    fn let_go(&mut self) {
        if !self.binder.clock.advance() {
            return;
        }
        self.binder.tick();
        self.resolver.let_go();
        self.emulator.sweep(self.binder.clock.now);
        if self.compiler.0.pipelines.sweep() {
            self.compiler.0.kernels.stages.sweep();
        }
    }

    /// Records the compute work of a draw with a geometry shader, adjacency or an indexed fan, before the pass that will draw it.
    ///
    /// Its vertex and index buffers need the `STORAGE` usage. A draw that does not fit one buffer is an error here:
    /// [`Self::draw`] splits it. Any other draw needs no preparing, but may have it.
    pub fn prepare(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &State,
        draw: &Draw,
    ) -> Result<Prepared, Error> {
        if !state.needs_compute(draw.base_vertex.is_some()) {
            return Ok(Prepared { draw: Some((state.clone(), draw.clone())), leases: Vec::new() });
        }
        self.let_go();
        let caches = self.compiler.0.clone();
        let job = self.emulator.plan(&caches.pipelines, &caches.kernels, self.binder.clock.now, state, draw, None)?;
        self.warn_of_selectors(&job);
        job.run(&mut self.binder, encoder, 0)
    }

    /// Draws anything, in passes that it opens: one, or as many as a geometry shader's output needs.
    ///
    /// The first pass loads as `descriptor` says, and the last stores so. `set_up` is called at the start of each,
    /// for the scissor rectangle and the like. Give Direct3D 9's shaders their viewport by [`State::set_viewport`].
    pub fn draw(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        descriptor: &wgpu::RenderPassDescriptor,
        state: &State,
        draw: &Draw,
        mut set_up: impl FnMut(&mut wgpu::RenderPass),
    ) -> Result<(), Error> {
        self.draw_in_passes(
            encoder,
            Targets { layers: std::slice::from_ref(descriptor), viewports: None },
            state,
            draw,
            |pass, _| set_up(pass),
        )
    }

    /// The warnings since the last call: of the translations, and of what a draw could not honour or had to guess.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        self.compiler.0.pipelines.programs.take_warnings()
    }

    /// The translations that it draws with, as made for the states that it has seen, in no order.
    /// They are made again for this call, so it is for tools and tests rather than for a frame.
    #[doc(hidden)]
    pub fn translations(&self) -> Vec<Translation> {
        self.compiler.0.pipelines.programs.translations()
    }

    /// What it has made so far.
    pub fn statistics(&self) -> Statistics {
        let Caches { pipelines, kernels, .. } = &*self.compiler.0;
        let buffers = || {
            self.emulator
                .buffers()
                .chain(self.binder.uploads.all_buffers())
                .chain(&self.fans.0)
                .chain(self.binder.texels.buffers())
        };
        Statistics {
            translations: pipelines.programs.translated.load(Ordering::Relaxed),
            pipelines: pipelines.created.load(Ordering::Relaxed),
            bind_groups: self.binder.groups.created,
            buffers: buffers().count(),
            buffer_bytes: buffers().map(wgpu::Buffer::size).sum(),
            held_bind_groups: self.binder.groups.len(),
            held_pipelines: pipelines.len() + kernels.stages.len(),
        }
    }

    /// Empties the caches at once, of what is in use too.
    pub fn clear(&mut self) {
        self.compiler.0.pipelines.clear();
        self.compiler.0.kernels.stages.clear();
        self.compiler.0.fixed.clear();
        self.resolver = Resolver::new(self.compiler.0.fixed.clone());
        self.binder.clear();
        self.emulator = Emulator::default();
        self.fans = FanIndices::default();
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Renderer").field(&self.statistics()).finish()
    }
}
