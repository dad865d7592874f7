//! Runs the kernels of `assemble.wgsl`.

use wgpu::VertexFormat;

use super::scratch::largest;
use crate::base::diagnostic::Error;
use crate::gpu::bind::Binder;
use crate::gpu::cache::groups::Entry;
use crate::gpu::checked;
use crate::gpu::draw::{Draw, Topology};
use crate::gpu::pipeline::Pipelines;
use crate::gpu::state::{IndexBuffer, State, VertexBuffer};
use crate::gpu::vertex::Attribute;
use crate::lower::options::AttributeType;
use crate::reflect::Geometry;

/// The invocations in a workgroup, and the indices in a block, as the kernels have them.
pub(super) const WORKGROUP_SIZE: u32 = 64;
const BLOCK: u32 = 1024;
/// No device asks more of a storage binding's offset.
const WINDOW_ALIGNMENT: u64 = 256;

#[derive(Clone, Copy)]
pub(super) enum Kernel {
    Summarize,
    Accumulate,
    Number,
    Unroll,
    Fetch,
    DropNeighbours,
    Sort,
}

const ENTRY_POINTS: [&str; 7] = ["summarize", "accumulate", "number", "unroll", "fetch", "drop_neighbours", "sort"];

/// The kernels' uniform, which says what each field is.
#[derive(Clone, Copy, Default)]
pub(super) struct Params {
    pub corners: u32,
    step: u32,
    start: u32,
    length: u32,
    pub index_bits: u32,
    base_vertex: u32,
    first_instance: u32,
    pub per_instance: u32,
    pub count: u32,
    pub first_id: u32,
    pub instance: u32,
    pub rows: u32,
    attribute: [u32; 8],
    is_fan: bool,
    /// For `fetch`: 0 in the first window of a vertex buffer, and else the bytes that this one is for.
    window: u32,
    selectors: [[u32; 4]; 2],
}

impl Params {
    const SIZE: u32 = 128;

    pub fn new(state: &State, draw: &Draw) -> Self {
        let (topology, length) = (state.pipeline.topology, draw.range.len() as u32);
        let (corners, step) = (topology.primitive().vertices(), topology.step());
        let (index_bits, skipped) = match &state.index_buffer {
            Some(IndexBuffer { offset, format, .. }) if draw.base_vertex.is_some() => {
                (8 * format.byte_size(), (offset / u64::from(format.byte_size())) as u32)
            }
            _ => (0, 0),
        };
        Self {
            corners,
            step,
            start: draw.range.start.wrapping_add(skipped),
            length,
            index_bits,
            base_vertex: draw.bases().vertex.cast_unsigned(),
            first_instance: draw.instances.start,
            per_instance: length.checked_sub(corners).map_or(0, |rest| rest / step + 1),
            is_fan: topology == Topology::TriangleFan,
            ..Self::default()
        }
    }

    /// For sorting what `count` input primitives gave. Each selector is a word of a record, a count, and the index to keep.
    pub fn for_sorting(shape: Geometry, count: u32, selectors: [[u32; 3]; 2]) -> Self {
        Self {
            corners: shape.output.vertices(),
            length: shape.max_indices,
            count: count * shape.instances,
            rows: shape.output_rows,
            selectors: selectors.map(|[word, count, kept]| [word, count, kept, 0]),
            ..Self::default()
        }
    }

    /// The blocks to scan for restarts: none, unless it is an indexed strip.
    pub fn blocks(&self) -> u32 {
        if self.index_bits != 0 && self.step < self.corners && !self.is_fan { self.length.div_ceil(BLOCK) } else { 0 }
    }

    /// The bytes that the scan needs.
    pub fn strips_size(&self) -> u64 {
        8 + if self.blocks() == 0 { 0 } else { 16 * u64::from(self.blocks()) + 8 * u64::from(self.per_instance) }
    }

    /// The part of the index buffer to bind, from which `start` then counts.
    pub fn index_window(&mut self, buffer: &wgpu::Buffer, device: &wgpu::Device) -> Entry {
        let (bytes, size) = (u64::from(self.index_bits / 8), buffer.size() & !3);
        if size <= largest(device) {
            return Entry::storage(buffer);
        }
        let offset = (u64::from(self.start) * bytes / WINDOW_ALIGNMENT) * WINDOW_ALIGNMENT;
        self.start -= (offset / bytes) as u32;
        let wanted = ((u64::from(self.start) + u64::from(self.length)) * bytes).next_multiple_of(4);
        Entry::Buffer { buffer: buffer.clone(), offset, size: wanted.min(size - offset) }
    }

    /// The parts of a vertex buffer to fetch an attribute from in turn: one, unless it is too large to bind whole.
    /// Indices may name any vertex. The parts overlap, so that each attribute lies whole in one.
    pub fn vertex_windows(
        self,
        state: &State,
        attribute: &Attribute,
        device: &wgpu::Device,
    ) -> Result<Vec<(Self, Entry)>, Error> {
        let VertexBuffer { buffer, offset } = &state.vertex_buffers[&attribute.slot];
        let (size, most) = (buffer.size() & !3, largest(device));
        if size <= most {
            return Ok(vec![(self.with_attribute(state, attribute, *offset)?, Entry::storage(buffer))]);
        }
        let (first, step) = (offset / WINDOW_ALIGNMENT * WINDOW_ALIGNMENT, most - WINDOW_ALIGNMENT);
        let window = |start: u64| {
            let params = self.with_attribute(state, attribute, offset.wrapping_sub(start))?;
            let window = if start == first { 0 } else { step as u32 };
            Ok((
                Self { window, ..params },
                Entry::Buffer { buffer: buffer.clone(), offset: start, size: most.min(size - start) },
            ))
        };
        (first..size).step_by(step as usize).map(window).collect()
    }

    /// The same, for fetching an attribute of a buffer that starts at `offset`.
    fn with_attribute(self, state: &State, attribute: &Attribute, offset: u64) -> Result<Self, Error> {
        let (stream, format) = (&state.pipeline.streams[attribute.slot], attribute.element.format);
        let (name, size) = (&attribute.element.name, format.stored.size() as u32);
        let (kind, bits, components) = match (format.ty, encoding(format.stored)) {
            (AttributeType::UDec3, _) => (5, 10, 3),
            (AttributeType::Dec3N, _) => (3, 10, 3),
            (_, Some((kind, bits))) => (kind, bits, (8 * size).div_ceil(bits)),
            _ => return Err(Error::new(format!("a draw with a geometry shader cannot read the format of {name}"))),
        };
        // As WebGPU demands of any draw. It also keeps each component within one word.
        if !stream.stride.is_multiple_of(4) || !attribute.element.offset.is_multiple_of(size.min(4)) {
            let needs = format!("its stride must be a multiple of 4 bytes, and its offset of {}", size.min(4));
            return Err(Error::new(format!("{name} is not aligned: {needs}")));
        }
        let is_bgra = format.ty == AttributeType::Color || format.stored == VertexFormat::Unorm8x4Bgra;
        let attribute = [
            1 + attribute.register,
            (offset as u32).wrapping_add(attribute.element.offset),
            stream.stride,
            (stream.step_mode == wgpu::VertexStepMode::Instance).into(),
            components,
            bits,
            kind,
            is_bgra.into(),
        ];
        Ok(Self { attribute, ..self })
    }

    fn append(&self, bytes: &mut Vec<u8>) {
        let Self { corners, step, start, length, index_bits, base_vertex, first_instance, per_instance, .. } = *self;
        let draw = [corners, step, start, length, index_bits, base_vertex, first_instance, per_instance];
        let batch = [self.count, self.first_id, self.instance, self.rows];
        bytes.extend(
            draw.into_iter()
                .chain(batch)
                .chain(self.attribute)
                .chain([self.is_fan.into(), self.window, 0, 0])
                .chain(self.selectors.into_iter().flatten())
                .flat_map(u32::to_le_bytes),
        );
    }
}

/// The kernels' number for a format's kind, and the bits of each component.
fn encoding(format: VertexFormat) -> Option<(u32, u32)> {
    use VertexFormat::*;
    Some(match format {
        Uint8 | Uint8x2 | Uint8x4 => (0, 8),
        Uint16 | Uint16x2 | Uint16x4 => (0, 16),
        Uint32 | Uint32x2 | Uint32x3 | Uint32x4 | Sint32 | Sint32x2 | Sint32x3 | Sint32x4 => (0, 32),
        Sint8 | Sint8x2 | Sint8x4 => (1, 8),
        Sint16 | Sint16x2 | Sint16x4 => (1, 16),
        Unorm8 | Unorm8x2 | Unorm8x4 | Unorm8x4Bgra => (2, 8),
        Unorm10_10_10_2 => (2, 10),
        Unorm16 | Unorm16x2 | Unorm16x4 => (2, 16),
        Snorm8 | Snorm8x2 | Snorm8x4 => (3, 8),
        Snorm16 | Snorm16x2 | Snorm16x4 => (3, 16),
        Float16 | Float16x2 | Float16x4 => (4, 16),
        Float32 | Float32x2 | Float32x3 | Float32x4 => (4, 32),
        _ => return None,
    })
}

/// A dispatch that is ready to be recorded, so that an error leaves the encoder as it was.
pub(super) struct Dispatch {
    pub pipeline: wgpu::ComputePipeline,
    pub group: wgpu::BindGroup,
    pub offsets: Vec<u32>,
    pub invocations: u32,
}

pub(super) struct Assembler {
    layout: wgpu::BindGroupLayout,
    kernels: [wgpu::ComputePipeline; 7],
}

impl Assembler {
    pub fn new(pipelines: &Pipelines) -> Result<Self, Error> {
        let device = &pipelines.device;
        use wgpu::BufferBindingType::{Storage, Uniform};
        let entry = |(binding, ty)| wgpu::BindGroupLayoutEntry {
            binding,
            visibility: wgpu::ShaderStages::COMPUTE,
            ty: wgpu::BindingType::Buffer { ty, has_dynamic_offset: ty == Uniform, min_binding_size: None },
            count: None,
        };
        let types = [Uniform, Storage { read_only: true }, Storage { read_only: false }, Storage { read_only: false }];
        let entries: Vec<_> = (0..).zip(types).map(entry).collect();
        checked(device, "the compute shaders that geometry shaders and adjacency need", || {
            let label = Some("dp3 input assembler");
            let layout = device.create_bind_group_layout(&wgpu::BindGroupLayoutDescriptor { label, entries: &entries });
            let descriptor =
                wgpu::PipelineLayoutDescriptor { label, bind_group_layouts: &[Some(&layout)], immediate_size: 0 };
            let (module, all) = (
                device.create_shader_module(wgpu::include_wgsl!("assemble.wgsl")),
                device.create_pipeline_layout(&descriptor),
            );
            Self { kernels: ENTRY_POINTS.map(|name| pipelines.compute_pipeline(&all, &module, Some(name))), layout }
        })
    }

    /// `buffers` are the kernels' `strips` and `words`.
    pub fn dispatch(
        &self,
        binder: &mut Binder,
        kernel: Kernel,
        params: &Params,
        source: &Entry,
        buffers: [&wgpu::Buffer; 2],
    ) -> Result<Dispatch, Error> {
        binder.uploads.reserve(Params::SIZE as usize, 1, binder.clock.now)?;
        let offsets = vec![binder.uploads.push(|bytes| params.append(bytes))];
        let [strips, words] = buffers.map(Entry::storage);
        let entries = vec![Entry::Uploaded { size: Params::SIZE }, source.clone(), strips, words];
        let group = binder.group(&self.layout, 0.., entries, "the vertex and index buffers as storage buffers")?;
        let invocations = match kernel {
            Kernel::Summarize | Kernel::Number => params.blocks(),
            Kernel::Accumulate => 1,
            Kernel::Unroll | Kernel::Fetch => params.count * params.corners,
            Kernel::DropNeighbours => params.per_instance,
            Kernel::Sort => params.count,
        };
        Ok(Dispatch { pipeline: self.kernels[kernel as usize].clone(), group, offsets, invocations })
    }
}
