//! Records the compute work of a draw that has been planned.

use std::sync::Arc;

use super::assembler::{Assembler, Dispatch, Kernel, Params, WORKGROUP_SIZE};
use super::stages::Stages;
use super::{Prepared, ordinary_state};
use crate::base::diagnostic::Error;
use crate::gpu::bind::{Binder, Inputs, ValuesKey};
use crate::gpu::cache::clock::Lease;
use crate::gpu::cache::groups::Entry;
use crate::gpu::draw::Draw;
use crate::gpu::state::State;

/// A draw that is cut into batches, each of which fits the buffers.
pub(in crate::gpu) struct Job<'a> {
    pub(super) state: &'a State,
    pub(super) draw: &'a Draw,
    pub(super) assembler: &'a Assembler,
    pub(super) params: Params,
    /// `None` where the draw only has neighbours to drop, or is a fan.
    pub(super) stages: Option<Arc<Stages>>,
    /// The primitives of all instances, and of each batch.
    pub(super) total: u64,
    pub(super) batch: u64,
    pub(super) buffers: Buffers,
    pub(super) _inner_leases: Vec<Lease>,
    pub(super) leases: Vec<Lease>,
}

/// The buffers of a job, in the order in which they are used.
pub(super) struct Buffers {
    /// The host's index buffer.
    pub(super) source: Entry,
    /// Where its strips start.
    pub(super) strips: wgpu::Buffer,
    /// The records before and after the vertex stage.
    pub(super) before: wgpu::Buffer,
    pub(super) after: wgpu::Buffer,
    /// What is drawn.
    pub(super) vertices: wgpu::Buffer,
    pub(super) indices: wgpu::Buffer,
    /// The indices of one layer and viewport, where the job may have to sort them.
    pub(super) sorted: Option<wgpu::Buffer>,
}

impl Job<'_> {
    /// Whether the geometry shader chooses a layer, and whether it chooses a viewport.
    pub fn selects(&self) -> [bool; 2] {
        self.stages.as_ref().map_or([false; 2], |stages| stages.selectors.map(|word| word.is_some()))
    }

    /// The primitives of a batch.
    fn count(&self, batch: u64) -> u32 {
        (self.total - batch * self.batch).min(self.batch) as u32
    }

    pub fn batches(&self) -> u64 {
        self.total.div_ceil(self.batch).max(1)
    }

    /// Records one batch's compute work. The batches of a job share their buffers, so each is drawn before the next.
    pub fn run(&self, binder: &mut Binder, encoder: &mut wgpu::CommandEncoder, batch: u64) -> Result<Prepared, Error> {
        let count = self.count(batch);
        if count == 0 {
            return Ok(Prepared { draw: None, leases: Vec::new() });
        }
        let dispatches = self.dispatches(binder, batch * self.batch, count);
        self.record(binder, encoder, dispatches)?;
        Ok(Prepared { draw: Some(self.ordinary_draw(count)), leases: self.leases.clone() })
    }

    /// Narrows a batch that has run to one of `counts` layers and viewports.
    pub fn sort(
        &self,
        binder: &mut Binder,
        encoder: &mut wgpu::CommandEncoder,
        batch: u64,
        counts: [u32; 2],
        kept: [u32; 2],
    ) -> Result<Prepared, Error> {
        let (Buffers { vertices, indices, sorted, .. }, count) = (&self.buffers, self.count(batch));
        let (Some(stages), Some(sorted), 1..) = (&self.stages, sorted, count) else {
            return Ok(Prepared { draw: None, leases: Vec::new() });
        };
        let selectors = [0, 1].map(|which| [stages.selectors[which].unwrap_or(0), counts[which], kept[which]]);
        let params = Params::for_sorting(stages.geometry.shape, count, selectors);
        let dispatch =
            self.assembler.dispatch(binder, Kernel::Sort, &params, &Entry::storage(vertices), [indices, sorted]);
        self.record(binder, encoder, dispatch.map(|dispatch| vec![dispatch]))?;
        let (mut state, draw) = self.ordinary_draw(count);
        state.set_index_buffer(sorted, 0, wgpu::IndexFormat::Uint32);
        Ok(Prepared { draw: Some((state, draw)), leases: Vec::new() })
    }

    fn record(
        &self,
        binder: &mut Binder,
        encoder: &mut wgpu::CommandEncoder,
        dispatches: Result<Vec<Dispatch>, Error>,
    ) -> Result<(), Error> {
        let receipt = binder.finish(self.leases.clone());
        let dispatches = dispatches?;
        let mut pass = encoder
            .begin_compute_pass(&wgpu::ComputePassDescriptor { label: Some("dp3 geometry"), timestamp_writes: None });
        for Dispatch { pipeline, group, offsets, invocations } in dispatches {
            pass.set_pipeline(&pipeline);
            pass.set_bind_group(0, &group, &offsets);
            pass.dispatch_workgroups(invocations.div_ceil(WORKGROUP_SIZE), 1, 1);
        }
        pass.on_submitted_work_done(move || drop(receipt));
        Ok(())
    }

    fn dispatches(&self, binder: &mut Binder, first: u64, count: u32) -> Result<Vec<Dispatch>, Error> {
        let assembler = self.assembler;
        let Buffers { source, strips, before, after, vertices, indices, .. } = &self.buffers;
        let state = self.state;
        let (mut all, mut params) = (Vec::new(), self.params);
        let per_instance = u64::from(params.per_instance);
        params.count = count;
        params.first_id = (first % per_instance) as u32;
        params.instance = (first / per_instance) as u32;
        if first == 0 && params.blocks() > 0 {
            for kernel in [Kernel::Summarize, Kernel::Accumulate, Kernel::Number] {
                all.push(assembler.dispatch(binder, kernel, &params, source, [strips, before])?);
            }
        }
        let Some(stages) = &self.stages else {
            all.push(assembler.dispatch(binder, Kernel::DropNeighbours, &params, source, [strips, indices])?);
            return Ok(all);
        };
        params.rows = stages.vertex.shape.input_rows;
        all.push(assembler.dispatch(binder, Kernel::Unroll, &params, source, [strips, before])?);
        for attribute in &stages.attributes {
            for (params, window) in params.vertex_windows(state, attribute, &binder.device)? {
                all.push(assembler.dispatch(binder, Kernel::Fetch, &params, &window, [strips, before])?);
            }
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

    /// The indexed draw of what a batch of `count` primitives has left in the buffers.
    fn ordinary_draw(&self, count: u32) -> (State, Draw) {
        let Buffers { vertices, indices, .. } = &self.buffers;
        let mut state = ordinary_state(self.state, self.stages.as_deref());
        state.set_index_buffer(indices, 0, wgpu::IndexFormat::Uint32);
        let Some(stages) = &self.stages else {
            let corners = state.pipeline.topology.primitive().vertices();
            return (
                state,
                Draw::indices(0..count * corners, self.draw.bases().vertex).instances(self.draw.instances.clone()),
            );
        };
        let shape = stages.geometry.shape;
        state.set_vertex_buffer(0, vertices, 0);
        (state, Draw::indices(0..count * shape.instances * shape.max_indices, 0))
    }
}
