//! The caches of pipelines, as threads share them.

use std::sync::Arc;

use super::fixed::Resolver;
use super::geometry::Kernels;
use super::pipeline::Pipelines;
use super::state::State;
use crate::base::diagnostic::Error;
use crate::fixed::stages::Stages;

/// Makes a [`Renderer`](super::Renderer)'s pipelines ahead of time, on any thread, while that goes on drawing.
///
/// A clone shares the same caches. A draw waits only if its own pipeline is being made.
#[derive(Clone)]
pub struct Compiler(pub(super) Arc<Caches>);

pub(super) struct Caches {
    pub pipelines: Pipelines,
    pub kernels: Kernels,
    /// Only its clones are updated: it holds the shaders that they share.
    pub fixed: Stages,
}

impl Compiler {
    /// Translates the state's shaders and creates its pipelines, so that drawing or dispatching with it does neither.
    ///
    /// The state needs its shaders, its [`PipelineState`](super::PipelineState), and textures and samplers of the kinds
    /// that it will be drawn with. It needs no constants, unless a `cb#` that the shader indexes will have over 256 rows,
    /// and no buffers, but for the index buffer of a strip or a fan, and a `cb#` of the host's with its real length.
    /// What is made lasts as long as the shaders do.
    pub fn compile(&self, state: &State) -> Result<(), Error> {
        let Caches { pipelines, kernels, fixed } = &*self.0;
        if state.compute.shader.is_some() {
            pipelines.kernel(state)?;
            if state.vertex.shader.is_none() && state.pipeline.streams.is_empty() {
                return Ok(());
            }
        }
        let mut resolver = Resolver::new(fixed.clone());
        let state = resolver.resolve(state, None, |message| pipelines.programs.warn_once(message))?;
        let may_be_indexed = state.index_buffer.is_some();
        if state.needs_compute(may_be_indexed) {
            pipelines.get(&kernels.compile(pipelines, state)?, None)?;
        }
        if !state.needs_compute(false) {
            pipelines.get(state, None)?;
            pipelines.get(state, state.strip_index_format(may_be_indexed))?;
        }
        Ok(())
    }
}

impl std::fmt::Debug for Compiler {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Compiler").finish_non_exhaustive()
    }
}
