//! Runs the compute stage.

use super::Renderer;
use crate::base::diagnostic::Error;
use crate::gpu::bind::{Inputs, ValuesKey};
use crate::gpu::stage::StageState;
use crate::gpu::stage_key::StageKey;
use crate::gpu::state::State;

impl Renderer {
    /// Runs this many groups of the state's compute shader, in a pass of its own on the caller's encoder.
    pub fn dispatch(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &State,
        [x, y, z]: [u32; 3],
    ) -> Result<(), Error> {
        let most = self.binder.device.limits().max_compute_workgroups_per_dimension;
        if x.max(y).max(z) > most {
            return Err(Error::new(format!(
                "the dispatch passes the limit max_compute_workgroups_per_dimension, which is {most}"
            )));
        }
        self.run_kernel(encoder, state, |pass| pass.dispatch_workgroups(x, y, z))
    }

    /// The same with the three counts from a buffer, which needs the `INDIRECT` usage.
    pub fn dispatch_indirect(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &State,
        arguments: &wgpu::Buffer,
        offset: u64,
    ) -> Result<(), Error> {
        let is_inside = offset.is_multiple_of(4) && offset.saturating_add(12) <= arguments.size();
        if !is_inside || !arguments.usage().contains(wgpu::BufferUsages::INDIRECT) {
            return Err(Error::new(
                "the `arguments` of a dispatch are three words at a multiple of 4, in a buffer with the `INDIRECT` usage",
            ));
        }
        self.run_kernel(encoder, state, |pass| pass.dispatch_workgroups_indirect(arguments, offset))
    }

    fn run_kernel(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        state: &State,
        dispatch: impl FnOnce(&mut wgpu::ComputePass),
    ) -> Result<(), Error> {
        self.let_go();
        let kernel = self.compiler.0.pipelines.kernel(state)?;
        self.with_texels(encoder, &kernel.key, &state.compute, |this, encoder| {
            let inputs = Inputs {
                program: &kernel.program,
                stage: &state.compute,
                values: &state.values,
                key: ValuesKey::default(),
                buffers: &[],
            };
            let binding = this.binder.bind(inputs)?;
            let receipt = this.binder.finish(Vec::new());
            encoder.on_submitted_work_done(move || drop(receipt));
            let mut pass =
                encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("dp3"), timestamp_writes: None });
            pass.set_pipeline(&kernel.pipeline);
            if let Some(binding) = &binding {
                pass.set_bind_group(kernel.program.group, &binding.group, binding.offsets());
            }
            dispatch(&mut pass);
            Ok(())
        })
    }

    /// Records `work` between the copies of the textures that the stage takes as buffers.
    pub(super) fn with_texels(
        &mut self,
        encoder: &mut wgpu::CommandEncoder,
        key: &StageKey,
        stage: &StageState,
        work: impl FnOnce(&mut Self, &mut wgpu::CommandEncoder) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let binder = &mut self.binder;
        let opened =
            binder.texels.open((&binder.device, binder.uploads.queue()), encoder, key, stage, binder.clock.now);
        let result = opened.and_then(|()| work(self, encoder));
        self.binder.texels.close(encoder);
        result
    }
}
