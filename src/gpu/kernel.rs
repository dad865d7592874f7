//! From a state's compute stage to its pipeline, and the cache of those.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use super::checked::checked;
use super::pipeline::Pipelines;
use super::program::{Program, pipeline_layout};
use super::stage_key::StageKey;
use super::state::State;
use crate::base::diagnostic::Error;
use crate::base::profile::Stage;
use crate::lower::options::Options;

pub(super) struct Kernel {
    pub key: StageKey,
    pub program: Arc<Program>,
    pub pipeline: wgpu::ComputePipeline,
}

impl Pipelines {
    pub fn kernel(&self, state: &State) -> Result<Arc<Kernel>, Error> {
        let shader =
            state.compute.shader.as_ref().ok_or_else(|| Error::new("the compute stage has no shader to dispatch"))?;
        if shader.profile().stage != Stage::Compute {
            return Err(Error::new(format!("the compute stage cannot run a {} shader", shader.profile())));
        }
        let options =
            Options { fast: state.pipeline.fast, loop_budget: state.pipeline.loop_budget, ..Options::default() };
        let key = (self.programs.key(Some(shader), &state.compute)?, options);
        self.kernels.get(&key, || {
            let program = self.programs.program(shader, &key.0, key.1.clone())?;
            let pipeline = self.pipeline_of(&program, "this compute shader")?;
            self.created.fetch_add(1, Ordering::Relaxed);
            Ok(Arc::new(Kernel { key: key.0.clone(), program, pipeline }))
        })
    }

    /// `what` names the program in an error.
    pub fn pipeline_of(&self, program: &Program, what: &str) -> Result<wgpu::ComputePipeline, Error> {
        let layout = pipeline_layout(&self.device, &[(program.group, program.layout.as_ref())])?;
        checked(&self.device, what, || self.compute_pipeline(&layout, &program.module, None))
    }

    pub fn compute_pipeline(
        &self,
        layout: &wgpu::PipelineLayout,
        module: &wgpu::ShaderModule,
        entry_point: Option<&str>,
    ) -> wgpu::ComputePipeline {
        self.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
            label: Some("dp3"),
            layout: Some(layout),
            module,
            entry_point,
            compilation_options: Default::default(),
            cache: self.cache.as_ref(),
        })
    }
}
