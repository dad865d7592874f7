//! The object that owns the caches.

use super::Pass;
use super::bind::Binder;
use super::pipeline::Pipelines;
use crate::Diagnostic;

/// Turns [`State`](super::State)s into draws. Keep one for each device, since it holds the caches.
pub struct Renderer {
    pub(super) pipelines: Pipelines,
    pub(super) binder: Binder,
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
    /// Buffers created.
    pub buffers: usize,
}

impl Renderer {
    /// A renderer on the caller's device. It needs no optional feature and no raised limit, unless a shader does.
    pub fn new(device: &wgpu::Device, queue: &wgpu::Queue) -> Self {
        Self { pipelines: Pipelines::new(device), binder: Binder::new(device, queue) }
    }

    /// Starts drawing in the caller's pass. Dropping the result uploads the constants, so there is nothing to flush.
    pub fn begin<'a, 'e>(&'a mut self, pass: &'a mut wgpu::RenderPass<'e>) -> Pass<'a, 'e> {
        self.binder.count_pass();
        Pass::new(self, pass)
    }

    /// The warnings of the translations since the last call.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.pipelines.programs.warnings)
    }

    /// What it has made so far.
    pub fn statistics(&self) -> Statistics {
        Statistics {
            translations: self.pipelines.programs.translations,
            pipelines: self.pipelines.created,
            bind_groups: self.binder.groups_created,
            buffers: self.binder.uploads.buffer_count(),
        }
    }

    /// Empties the caches, which lets go of the shaders and textures in them, as after a level is unloaded.
    pub fn clear(&mut self) {
        self.pipelines.clear();
        self.binder.clear();
    }
}

impl std::fmt::Debug for Renderer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Renderer").field(&self.statistics()).finish()
    }
}
