//! The compute pipelines of a vertex and a geometry shader, and the stand-in that takes their records to the rasterizer.

use std::collections::HashMap;
use std::sync::Arc;

use super::assembler::compute_pipeline;
use crate::base::diagnostic::Error;
use crate::gpu::checked;
use crate::gpu::pipeline::Pipelines;
use crate::gpu::program::{Program, pipeline_layout};
use crate::gpu::stage_key::StageKey;
use crate::gpu::stand_in::StandIn;
use crate::gpu::state::State;
use crate::gpu::vertex::{Attribute, Stream};
use crate::lower::options::Options;
use crate::read::shader::Shader;
use crate::reflect::Geometry;

pub(super) struct ComputeStage {
    pub program: Arc<Program>,
    pub pipeline: wgpu::ComputePipeline,
    pub shape: Geometry,
}

pub(super) struct Stages {
    pub attributes: Vec<Attribute>,
    pub vertex: ComputeStage,
    pub geometry: ComputeStage,
    /// The vertex shader of the render pipeline.
    pub rasterizer: Shader,
    /// What the geometry shader wrote, as the rasterizer's vertex buffer.
    pub records: Stream,
}

#[derive(PartialEq, Eq, Hash)]
struct Key {
    vertex: StageKey,
    geometry: StageKey,
    pixel: Option<Shader>,
    streams: Vec<Stream>,
    options: Options,
}

#[derive(Default)]
pub(super) struct StageCache(HashMap<Key, Arc<Stages>>);

impl StageCache {
    pub fn get(&mut self, pipelines: &mut Pipelines, state: &State, shader: &Shader) -> Result<Arc<Stages>, Error> {
        state.check_stages()?;
        let (fast, loop_budget) = (state.pipeline.fast, state.pipeline.loop_budget);
        let key = Key {
            vertex: pipelines.programs.key(state.vertex.shader.as_ref(), &state.vertex)?,
            geometry: pipelines.programs.key(Some(shader), &state.geometry)?,
            pixel: state.pixel.shader.clone(),
            streams: state.pipeline.streams.clone(),
            options: Options { group: Some(0), fast, loop_budget, ..Options::default() },
        };
        if let Some(known) = self.0.get(&key) {
            return Ok(known.clone());
        }
        let vertex_shader = pipelines.vertex_shader(&key.vertex, shader, &key.streams, None)?;
        let mut options = Options { next_stage: Some(shader.clone()), ..key.options.clone() };
        let attributes = pipelines.feed_inputs(&vertex_shader, &key.streams, &mut options)?;
        let vertex = ComputeStage::new(pipelines, &vertex_shader, &key.vertex, options)?;
        let options = Options { next_stage: key.pixel.clone(), ..key.options.clone() };
        let geometry = ComputeStage::new(pipelines, shader, &key.geometry, options)?;
        let pixel = key.pixel.as_ref().map(|pixel| pipelines.programs.interface(pixel)).transpose()?;
        let (stand_in, records) = StandIn::rasterizer(shader, geometry.shape.output_rows, pixel.as_deref());
        let stages =
            Arc::new(Stages { attributes, vertex, geometry, rasterizer: pipelines.stand_ins.get(stand_in), records });
        pipelines.created += 1;
        self.0.insert(key, stages.clone());
        Ok(stages)
    }
}

impl ComputeStage {
    fn new(pipelines: &mut Pipelines, shader: &Shader, key: &StageKey, options: Options) -> Result<Self, Error> {
        let (program, device) = (pipelines.programs.program(shader, key, options)?, &pipelines.device);
        let shape =
            program.reflection.geometry.ok_or_else(|| Error::new("this shader cannot feed a geometry shader"))?;
        let layout = pipeline_layout(device, &[(0, program.layout.as_ref())])?;
        let what = format!("the {} shader as a compute shader", program.reflection.stage);
        let pipeline = checked(device, &what, || compute_pipeline(device, &layout, &program.module, None))?;
        Ok(Self { program, pipeline, shape })
    }
}
