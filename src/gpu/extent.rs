//! How much a state's buffers hold. wgpu would report a draw past their ends only when the pass is over.

use super::draw::Draw;
use super::state::{IndexBuffer, State, VertexBuffer};
use super::vertex::Attribute;
use crate::base::diagnostic::Error;

#[derive(Clone, Copy)]
pub(super) struct Extent {
    vertices: u64,
    instances: u64,
    /// `None` where there is no usable index buffer.
    pub indices: Option<u64>,
    index_usage: wgpu::BufferUsages,
}

impl Extent {
    /// Fails unless each attribute has a buffer with `vertex_usage`.
    pub fn new(
        state: &State,
        attributes: &[Attribute],
        vertex_usage: wgpu::BufferUsages,
        index_usage: wgpu::BufferUsages,
    ) -> Result<Self, Error> {
        let indices = state.index_buffer.as_ref().and_then(|indices| index_count(indices, index_usage));
        let mut extent = Self { vertices: u64::MAX, instances: u64::MAX, indices, index_usage };
        for attribute in attributes {
            let count = element_count(state, attribute, vertex_usage)?;
            match state.pipeline.streams[attribute.slot].step_mode {
                wgpu::VertexStepMode::Vertex => extent.vertices = extent.vertices.min(count),
                wgpu::VertexStepMode::Instance => extent.instances = extent.instances.min(count),
            }
        }
        Ok(extent)
    }

    /// Fails if the draw reads past an end, and says whether it draws anything.
    #[inline]
    pub fn check(&self, draw: &Draw) -> Result<bool, Error> {
        match (draw.base_vertex, self.indices) {
            (None, _) => check_count("vertices", draw.range.end, self.vertices)?,
            (Some(_), Some(indices)) => check_count("indices", draw.range.end, indices)?,
            (Some(_), None) => {
                let usage = usage_name(self.index_usage);
                return Err(Error::new(format!(
                    "this draw needs an index buffer with the {usage} usage, at an aligned offset in it"
                )));
            }
        }
        check_count("instances", draw.instances.end, self.instances)?;
        Ok(!draw.range.is_empty() && !draw.instances.is_empty())
    }
}

#[inline]
fn check_count(what: &str, wanted: u32, available: u64) -> Result<(), Error> {
    if u64::from(wanted) > available {
        return Err(Error::new(format!("the draw reads {wanted} {what}, but its buffers hold {available}")));
    }
    Ok(())
}

fn index_count(IndexBuffer { buffer, offset, format }: &IndexBuffer, usage: wgpu::BufferUsages) -> Option<u64> {
    let size = u64::from(format.byte_size());
    let is_usable = buffer.usage().contains(usage) && offset.is_multiple_of(size) && *offset < buffer.size();
    is_usable.then(|| (buffer.size() - offset) / size)
}

/// How many of this attribute its buffer holds.
fn element_count(state: &State, attribute: &Attribute, usage: wgpu::BufferUsages) -> Result<u64, Error> {
    let Attribute { slot, element, .. } = attribute;
    let is_usable = |VertexBuffer { buffer, offset }: &&VertexBuffer| {
        buffer.usage().contains(usage) && offset.is_multiple_of(4) && *offset < buffer.size()
    };
    let Some(VertexBuffer { buffer, offset }) = state.vertex_buffers.get(slot).filter(is_usable) else {
        let usage = usage_name(usage);
        return Err(Error::new(format!(
            "stream {slot} needs a buffer with the {usage} usage, at an offset in it that is a multiple of 4"
        )));
    };
    let end_of_first = offset + u64::from(element.offset) + element.format.stored.size();
    let stride = u64::from(state.pipeline.streams[*slot].stride);
    Ok(match buffer.size().checked_sub(end_of_first) {
        None => 0,
        Some(_) if stride == 0 => u64::MAX,
        Some(rest) => 1 + rest / stride,
    })
}

fn usage_name(usage: wgpu::BufferUsages) -> &'static str {
    usage.iter_names().next().map_or("", |(name, _)| name)
}
