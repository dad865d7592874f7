//! In: a draw with a geometry shader, adjacency or an indexed fan, which WebGPU lacks. Out: an ordinary draw.
//! Compute shaders unroll the primitives and run the vertex and geometry stages; what they leave in buffers is then an
//! ordinary indexed draw. Nothing is read back.

mod assembler;
mod job;
mod scratch;
mod stages;

use std::sync::{Arc, OnceLock};

use super::cache::clock::Lease;
use super::cache::groups::Entry;
use super::draw::{Draw, Topology};
use super::extent::Extent;
use super::pipeline::Pipelines;
use super::stage::StageState;
use super::state::State;
use crate::base::diagnostic::Error;
use crate::base::kinds::Primitive;
use crate::reflect::Geometry;
use assembler::{Assembler, Params, WORKGROUP_SIZE};
use job::Buffers;
pub(super) use job::Job;
use scratch::Scratch;
use stages::{StageCache, Stages};

/// A draw whose compute work is on an encoder, with the state that it had then.
///
/// [`Pass::draw_prepared`](super::Pass::draw_prepared) draws it, any number of times.
#[derive(Debug)]
#[must_use]
pub struct Prepared {
    /// `None` where there is nothing to draw.
    pub(super) draw: Option<(State, Draw)>,
    pub(super) leases: Vec<Lease>,
}

#[derive(Default)]
pub(super) struct Emulator {
    /// What is used within one call. The GPU runs commands in order, so the next call can have it again.
    shared: Scratch,
    /// What a [`Prepared`] is drawn from, some time later.
    prepared: Scratch,
}

/// The compute pipelines.
#[derive(Default)]
pub(super) struct Kernels {
    assembler: OnceLock<Result<Assembler, Error>>,
    pub stages: StageCache,
}

impl Kernels {
    fn assembler(&self, pipelines: &Pipelines) -> Result<&Assembler, Error> {
        self.assembler.get_or_init(|| Assembler::new(pipelines)).as_ref().map_err(Error::clone)
    }

    fn stages(&self, pipelines: &Pipelines, state: &State) -> Result<Option<Arc<Stages>>, Error> {
        state.geometry.shader.as_ref().map(|shader| self.stages.get(pipelines, state, shader)).transpose()
    }

    /// Makes the compute pipelines that a state needs, and returns the state that their results are drawn with.
    pub fn compile(&self, pipelines: &Pipelines, state: &State) -> Result<State, Error> {
        self.assembler(pipelines)?;
        Ok(ordinary_state(state, self.stages(pipelines, state)?.as_deref()))
    }
}

impl State {
    pub(super) fn needs_compute(&self, is_indexed: bool) -> bool {
        let topology = self.pipeline.topology;
        self.geometry.shader.is_some() || topology.has_adjacency() || (is_indexed && topology == Topology::TriangleFan)
    }
}

/// The bytes for each input primitive in a job's records before and after the vertex stage, its vertices and its indices.
fn footprint(stages: &Stages) -> [u64; 4] {
    let Geometry { input, instances, input_rows, output_rows, max_vertices, max_indices, .. } = stages.geometry.shape;
    let records = [stages.vertex.shape.input_rows, input_rows].map(|rows| 16 * rows * input.vertices());
    [records[0], records[1], 16 * output_rows * max_vertices * instances, 4 * max_indices * instances].map(u64::from)
}

impl Emulator {
    /// Room for a header, or for the vertex that unused slots name.
    const EXTRA: u64 = 1024;

    pub fn sweep(&mut self, now: u64) {
        self.shared.sweep(now);
        self.prepared.sweep(now);
    }

    pub fn buffers(&self) -> impl Iterator<Item = &wgpu::Buffer> {
        self.shared.buffers().chain(self.prepared.buffers())
    }

    /// Plans batches whose buffers have `budget` bytes at most, and are drawn at once; or else one batch to draw later.
    pub fn plan<'a>(
        &mut self,
        pipelines: &Pipelines,
        kernels: &'a Kernels,
        now: u64,
        state: &'a State,
        draw: &'a Draw,
        budget: Option<u64>,
    ) -> Result<Job<'a>, Error> {
        let stages = kernels.stages(pipelines, state)?;
        let (device, topology, mut params) = (&pipelines.device, state.pipeline.topology, Params::new(state, draw));
        let attributes = stages.as_ref().map_or(&[][..], |stages| &stages.attributes);
        Extent::new(state, attributes, wgpu::BufferUsages::STORAGE, wgpu::BufferUsages::STORAGE)?.check(draw)?;
        let invocations = u64::from(device.limits().max_compute_workgroups_per_dimension) * u64::from(WORKGROUP_SIZE);
        let per_instance = u64::from(params.per_instance);
        let (total, batch, sizes) = match stages.as_deref() {
            Some(Stages { geometry, .. }) if geometry.shape.input != topology.primitive() => {
                let message =
                    format!("the geometry shader takes a {}, but the topology is {topology}", geometry.shape.input);
                return Err(Error::new(message));
            }
            Some(stages) => {
                let (sizes, total) = (footprint(stages), per_instance * draw.instances.len() as u64);
                let room = budget.unwrap_or(u64::MAX).min(scratch::largest(device)).saturating_sub(Self::EXTRA);
                let width = u64::from(params.corners.max(stages.geometry.shape.instances));
                (total, (room / sizes.into_iter().fold(1, u64::max)).min(invocations / width).min(total), sizes)
            }
            None if per_instance > invocations => {
                return Err(Error::new(format!(
                    "the draw has more than the device's limit of {invocations} primitives"
                )));
            }
            None => (per_instance, per_instance, [0, 0, 0, 4 * u64::from(topology.plain_primitive().vertices())]),
        };
        if batch < total && budget.is_none() {
            return Err(Error::new(format!(
                "this device can prepare {batch} of the draw's {total} primitives at once: `Renderer::draw` splits it"
            )));
        }
        let [before, after, vertices, indices] = sizes.map(|size| size * batch.max(1) + Self::EXTRA);
        let (mut inner_leases, mut leases) = (Vec::new(), Vec::new());
        let mut take = |size, is_drawn| match budget {
            None if is_drawn => self.prepared.take(device, size, now, &mut leases),
            _ => self.shared.take(device, size, now, &mut inner_leases),
        };
        let buffers = Buffers {
            source: match state.index_buffer.as_ref().filter(|_| params.index_bits != 0) {
                Some(indices) => params.index_window(&indices.buffer, device),
                None => Entry::storage(&take(0, false)?),
            },
            strips: take(params.strips_size(), false)?,
            before: take(before, false)?,
            after: take(after, false)?,
            vertices: take(vertices, stages.is_some())?,
            indices: take(indices, true)?,
            sorted: match &stages {
                Some(stages) if stages.selectors != [None; 2] && budget.is_some() => Some(take(indices, true)?),
                _ => None,
            },
        };
        Ok(Job {
            state,
            draw,
            assembler: kernels.assembler(pipelines)?,
            params,
            stages,
            total,
            batch: batch.max(1),
            buffers,
            _inner_leases: inner_leases,
            leases,
        })
    }
}

/// The state that draws what the compute stages leave, but for its buffers.
fn ordinary_state(state: &State, stages: Option<&Stages>) -> State {
    let mut state = state.clone();
    let mut primitive = state.pipeline.topology.plain_primitive();
    if let Some(stages) = stages {
        state.vertex = StageState::default();
        state.geometry = StageState::default();
        state.vertex.set_shader(Some(&stages.rasterizer));
        state.pipeline_mut().streams = vec![stages.records.clone()];
        primitive = stages.geometry.shape.output;
    }
    state.pipeline_mut().topology = match primitive {
        Primitive::Point => Topology::PointList,
        Primitive::Line => Topology::LineList,
        _ => Topology::TriangleList,
    };
    state
}
