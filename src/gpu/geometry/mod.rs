//! In: a draw with a geometry shader or adjacency, which WebGPU lacks. Out: an ordinary draw.
//! Compute shaders unroll the primitives and run the vertex and
//! geometry stages; what they leave in buffers is then an ordinary indexed draw. Nothing is read back.

mod assembler;
mod scratch;
mod stages;

use std::sync::Arc;

use super::bind::{Binder, Inputs, ValuesKey};
use super::draw::{Draw, Topology};
use super::extent::Extent;
use super::pipeline::Pipelines;
use super::stage::StageState;
use super::state::{State, VertexBuffer};
use super::upload::Lease;
use crate::base::diagnostic::Error;
use crate::base::kinds::Primitive;
use crate::reflect::Geometry;
use assembler::{Assembler, Dispatch, Kernel, Params, WORKGROUP_SIZE};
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
    assembler: Option<Assembler>,
    stages: StageCache,
    /// What only the compute stages use, which is free again at once; and what a draw reads.
    inner: Scratch,
    results: Scratch,
}

/// A draw that is cut into batches, each of which fits the buffers.
pub(super) struct Job<'a> {
    state: &'a State,
    draw: &'a Draw,
    params: Params,
    /// `None` where the draw only has neighbours to drop.
    stages: Option<Arc<Stages>>,
    /// The primitives of all instances, and of each batch.
    total: u64,
    batch: u64,
    buffers: Buffers,
    _inner_leases: Vec<Lease>,
    leases: Vec<Lease>,
}

/// The buffers of a job, in the order in which they are used.
struct Buffers {
    /// The host's index buffer.
    source: wgpu::Buffer,
    /// Where its strips start.
    strips: wgpu::Buffer,
    /// The records before and after the vertex stage.
    before: wgpu::Buffer,
    after: wgpu::Buffer,
    /// What is drawn.
    vertices: wgpu::Buffer,
    indices: wgpu::Buffer,
}

impl State {
    pub(super) fn needs_compute(&self) -> bool {
        self.geometry.shader.is_some() || self.pipeline.topology.has_adjacency()
    }
}

impl Job<'_> {
    pub fn batches(&self) -> u64 {
        self.total.div_ceil(self.batch).max(1)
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

    pub fn clear(&mut self) {
        *self = Self { assembler: self.assembler.take(), ..Self::default() };
    }

    pub fn buffer_count(&self) -> usize {
        self.inner.len() + self.results.len()
    }

    /// Plans batches whose buffers have `budget` bytes at most, or else a single batch.
    pub fn plan<'a>(
        &mut self,
        pipelines: &mut Pipelines,
        state: &'a State,
        draw: &'a Draw,
        budget: Option<u64>,
    ) -> Result<Job<'a>, Error> {
        let stages =
            state.geometry.shader.as_ref().map(|shader| self.stages.get(pipelines, state, shader)).transpose()?;
        let (device, topology, params) = (&pipelines.device, state.pipeline.topology, Params::new(state, draw));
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
                    "the draw has more than the device's limit of {invocations} primitives with adjacency"
                )));
            }
            None => (per_instance, per_instance, [0, 0, 0, 2 * u64::from(params.corners)]),
        };
        if batch < total && budget.is_none() {
            return Err(Error::new(format!(
                "this device can prepare {batch} of the draw's {total} primitives at once: `Renderer::draw` splits it"
            )));
        }
        let [before, after, vertices, indices] = sizes.map(|size| size * batch.max(1) + Self::EXTRA);
        let (mut inner_leases, mut leases) = (Vec::new(), Vec::new());
        let mut inner = |size| self.inner.take(device, size, &mut inner_leases);
        let source =
            state.index_buffer.as_ref().filter(|_| params.index_bits != 0).map(|indices| Ok(indices.buffer.clone()));
        let buffers = Buffers {
            source: source.unwrap_or_else(|| inner(0))?,
            strips: inner(params.strips_size())?,
            before: inner(before)?,
            after: inner(after)?,
            vertices: self.results.take(device, vertices, &mut leases)?,
            indices: self.results.take(device, indices, &mut leases)?,
        };
        Ok(Job {
            state,
            draw,
            params,
            stages,
            total,
            batch: batch.max(1),
            buffers,
            _inner_leases: inner_leases,
            leases,
        })
    }

    /// Records one batch's compute work. The batches of a job share their buffers, so each is drawn before the next.
    pub fn run(
        &mut self,
        binder: &mut Binder,
        encoder: &mut wgpu::CommandEncoder,
        job: &Job,
        batch: u64,
    ) -> Result<Prepared, Error> {
        let first = batch * job.batch;
        let count = (job.total - first).min(job.batch) as u32;
        if count == 0 {
            return Ok(Prepared { draw: None, leases: Vec::new() });
        }
        let dispatches = self.dispatches(binder, job, first, count);
        let leases = (binder.uploads.finish(), job.leases.clone());
        let dispatches = dispatches?;
        let mut pass = encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("dp3 geometry"), timestamp_writes: None });
        for Dispatch { pipeline, group, offsets, invocations } in dispatches {
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &offsets);
            pass.dispatch_workgroups(invocations.div_ceil(WORKGROUP_SIZE), 1, 1);
        }
        pass.on_submitted_work_done(move || drop(leases));
        Ok(Prepared { draw: Some(job.ordinary_draw(count)), leases: job.leases.clone() })
    }

    fn dispatches(&mut self, binder: &mut Binder, job: &Job, first: u64, count: u32) -> Result<Vec<Dispatch>, Error> {
        let assembler = match &mut self.assembler {
            Some(assembler) => assembler,
            none => none.insert(Assembler::new(&binder.device)?),
        };
        let Buffers { source, strips, before, after, vertices, indices } = &job.buffers;
        let state = job.state;
        let (mut all, mut params) = (Vec::new(), job.params);
        let per_instance = u64::from(params.per_instance);
        params.count = count;
        params.first_id = (first % per_instance) as u32;
        params.instance = (first / per_instance) as u32;
        if first == 0 && params.blocks() > 0 {
            for kernel in [Kernel::Summarize, Kernel::Accumulate, Kernel::Number] {
                all.push(assembler.dispatch(binder, kernel, &params, [source, strips, before])?);
            }
        }
        let Some(stages) = &job.stages else {
            all.push(assembler.dispatch(binder, Kernel::DropNeighbours, &params, [source, strips, indices])?);
            return Ok(all);
        };
        params.rows = stages.vertex.shape.input_rows;
        all.push(assembler.dispatch(binder, Kernel::Unroll, &params, [source, strips, before])?);
        for attribute in &stages.attributes {
            let VertexBuffer { buffer, offset } = &state.vertex_buffers[&attribute.slot];
            let params = params.with_attribute(state, attribute, *offset)?;
            all.push(assembler.dispatch(binder, Kernel::Fetch, &params, [buffer, strips, before])?);
        }
        let shaders = [
            (&stages.vertex, &state.vertex, &[before, after][..], params.corners),
            (&stages.geometry, &state.geometry, &[after, vertices, indices][..], stages.geometry.shape.instances),
        ];
        for (compute, stage, buffers, per_primitive) in shaders {
            let inputs =
                Inputs { program: &compute.program, stage, values: &state.values, key: ValuesKey::default(), buffers };
            all.extend(binder.bind(inputs)?.map(|binding| Dispatch {
                pipeline: compute.pipeline.clone(),
                offsets: binding.offsets().into(),
                group: binding.group,
                invocations: count * per_primitive,
            }));
        }
        Ok(all)
    }
}

impl Job<'_> {
    /// The indexed draw of what a batch of `count` primitives has left in the buffers.
    fn ordinary_draw(&self, count: u32) -> (State, Draw) {
        let Buffers { vertices, indices, .. } = &self.buffers;
        let mut state = self.state.clone();
        state.set_index_buffer(indices, 0, wgpu::IndexFormat::Uint32);
        let (primitive, draw) = match &self.stages {
            Some(stages) => {
                let shape = stages.geometry.shape;
                state.vertex = StageState::default();
                state.geometry = StageState::default();
                state.vertex.set_shader(Some(&stages.rasterizer));
                state.set_vertex_buffer(0, vertices, 0);
                state.pipeline_mut().streams = vec![stages.records.clone()];
                (shape.output, Draw::indices(0..count * shape.instances * shape.max_indices, 0))
            }
            None => {
                let draw = Draw::indices(0..count * self.params.corners / 2, self.draw.bases().vertex);
                (state.pipeline.topology.primitive(), draw.instances(self.draw.instances.clone()))
            }
        };
        state.pipeline_mut().topology = match primitive {
            Primitive::Point => Topology::PointList,
            Primitive::Line | Primitive::LineAdjacency => Topology::LineList,
            Primitive::Triangle | Primitive::TriangleAdjacency => Topology::TriangleList,
        };
        (state, draw)
    }
}
