//! The compute pipelines of a vertex and a geometry shader, and the stand-in that takes their records to the rasterizer.

use std::sync::Arc;
use std::sync::atomic::Ordering;

use crate::base::diagnostic::Error;
use crate::gpu::cache::memo::Memo;
use crate::gpu::cache::weak::ShaderId;
use crate::gpu::pipeline::Pipelines;
use crate::gpu::program::Program;
use crate::gpu::stage_key::StageKey;
use crate::gpu::stand_in::{StandIn, selectors};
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
    /// The words of a record that hold its layer and its viewport, where the shader writes those.
    pub selectors: [Option<u32>; 2],
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Key {
    vertex: StageKey,
    geometry: StageKey,
    pixel: Option<ShaderId>,
    streams: Vec<Stream>,
    options: Options,
}

#[derive(Default)]
pub(crate) struct StageCache(Memo<Key, Result<Arc<Stages>, Error>>);

impl StageCache {
    pub fn clear(&self) {
        self.0.clear();
    }

    pub fn sweep(&self) {
        self.0.retain(|key| {
            key.vertex.is_alive() && key.geometry.is_alive() && key.pixel.as_ref().is_none_or(ShaderId::is_alive)
        });
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub(super) fn get(&self, pipelines: &Pipelines, state: &State, shader: &Shader) -> Result<Arc<Stages>, Error> {
        state.check_stages()?;
        let (fast, loop_budget) = (state.pipeline.fast, state.pipeline.loop_budget);
        let key = Key {
            vertex: pipelines.programs.key(state.vertex.shader.as_ref(), &state.vertex)?,
            geometry: pipelines.programs.key(Some(shader), &state.geometry)?,
            pixel: state.pixel.shader.as_ref().map(ShaderId::of),
            streams: state.pipeline.streams.clone(),
            options: Options { group: Some(0), fast, loop_budget, ..Options::default() },
        };
        self.0.get(&key, || Stages::new(pipelines, state, shader, &key).map(Arc::new))
    }
}

impl Stages {
    fn new(pipelines: &Pipelines, state: &State, shader: &Shader, key: &Key) -> Result<Self, Error> {
        let vertex_shader = pipelines.vertex_shader(state.vertex.shader.as_ref(), shader, &key.streams, None)?;
        let mut options = Options { next_stage: Some(shader.clone()), ..key.options.clone() };
        let attributes = pipelines.feed_inputs(&vertex_shader, &key.streams, &mut options)?;
        let vertex = ComputeStage::new(pipelines, &vertex_shader, &key.vertex, options)?;
        let options = Options { next_stage: state.pixel.shader.clone(), ..key.options.clone() };
        let geometry = ComputeStage::new(pipelines, shader, &key.geometry, options)?;
        let pixel = state.pixel.shader.as_ref().map(|pixel| pipelines.programs.interface(pixel)).transpose()?;
        let (stand_in, records) = StandIn::rasterizer(shader, geometry.shape.output_rows, pixel.as_deref());
        pipelines.created.fetch_add(1, Ordering::Relaxed);
        Ok(Self {
            attributes,
            vertex,
            geometry,
            rasterizer: pipelines.stand_ins.get(&stand_in),
            records,
            selectors: selectors(shader),
        })
    }
}

impl ComputeStage {
    fn new(pipelines: &Pipelines, shader: &Shader, key: &StageKey, options: Options) -> Result<Self, Error> {
        let program = pipelines.programs.program(shader, key, options)?;
        let shape =
            program.reflection.geometry.ok_or_else(|| Error::new("this shader cannot feed a geometry shader"))?;
        let what = format!("the {} shader as a compute shader", program.reflection.stage);
        let pipeline = pipelines.pipeline_of(&program, &what)?;
        Ok(Self { program, pipeline, shape })
    }
}
