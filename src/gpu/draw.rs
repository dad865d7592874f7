//! What one draw call covers.

use std::ops::Range;

use super::state::State;
use super::vertex::Attribute;
use crate::base::diagnostic::Error;
use crate::base::keyword::keyword_enum;
use crate::base::kinds::Primitive;

keyword_enum! {
    /// How vertices make primitives. In an indexed strip, an index of all ones starts a new strip.
    pub enum Topology {
        /// A point for each vertex.
        PointList = "point-list",
        /// A line for each two vertices.
        LineList = "line-list",
        /// A line from each vertex to the next.
        LineStrip = "line-strip",
        /// A triangle for each three vertices.
        TriangleList = "triangle-list",
        /// A triangle for each vertex with the two before it.
        TriangleStrip = "triangle-strip",
        /// A list of lines with their neighbours.
        LineListAdjacency = "line-list-adj",
        /// A strip of lines with their neighbours.
        LineStripAdjacency = "line-strip-adj",
        /// A list of triangles with their neighbours.
        TriangleListAdjacency = "triangle-list-adj",
        /// A strip of triangles with their neighbours.
        TriangleStripAdjacency = "triangle-strip-adj",
    }
}

impl Topology {
    pub(crate) fn primitive(self) -> Primitive {
        match self {
            Self::PointList => Primitive::Point,
            Self::LineList | Self::LineStrip => Primitive::Line,
            Self::TriangleList | Self::TriangleStrip => Primitive::Triangle,
            Self::LineListAdjacency | Self::LineStripAdjacency => Primitive::LineAdjacency,
            Self::TriangleListAdjacency | Self::TriangleStripAdjacency => Primitive::TriangleAdjacency,
        }
    }

    /// The vertices from the start of one primitive to the start of the next.
    pub(super) fn step(self) -> u32 {
        match self {
            Self::LineStrip | Self::TriangleStrip | Self::LineStripAdjacency => 1,
            Self::TriangleStripAdjacency => 2,
            list => list.primitive().vertices(),
        }
    }

    pub(super) fn is_strip(self) -> bool {
        self.step() < self.primitive().vertices()
    }

    pub(super) fn has_adjacency(self) -> bool {
        self.primitive().vertices() > 3
    }
}

/// The vertices or indices of a draw, and its instances.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Draw {
    pub(super) range: Range<u32>,
    /// `None` where the draw is not indexed.
    pub(super) base_vertex: Option<i32>,
    pub(super) instances: Range<u32>,
}

impl Draw {
    /// One instance of these vertices.
    pub fn vertices(vertices: Range<u32>) -> Self {
        Self { range: vertices, base_vertex: None, instances: 0..1 }
    }

    /// One instance of these indices, to each of which `base_vertex` is added.
    pub fn indices(indices: Range<u32>, base_vertex: i32) -> Self {
        Self { range: indices, base_vertex: Some(base_vertex), instances: 0..1 }
    }

    /// The same for each of these instances.
    pub fn instances(self, instances: Range<u32>) -> Self {
        Self { instances, ..self }
    }

    /// What WGSL adds to the vertex and instance IDs, and Direct3D does not.
    pub(super) fn bases(&self) -> (i32, u32) {
        (self.base_vertex.unwrap_or(self.range.start.cast_signed()), self.instances.start)
    }
}

/// How much a state's buffers hold. wgpu would report a draw past their ends only when the pass is over.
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
        let indices = state.index_buffer.as_ref().and_then(|(buffer, offset, format)| {
            let size = u64::from(format.byte_size());
            let is_usable =
                buffer.usage().contains(index_usage) && offset.is_multiple_of(size) && *offset < buffer.size();
            is_usable.then(|| (buffer.size() - offset) / size)
        });
        let mut extent = Self { vertices: u64::MAX, instances: u64::MAX, indices, index_usage };
        for Attribute { slot, element, .. } in attributes {
            let usable = |(buffer, offset): &&(wgpu::Buffer, u64)| {
                buffer.usage().contains(vertex_usage) && offset.is_multiple_of(4) && *offset < buffer.size()
            };
            let (buffer, offset) = state.vertex_buffers.get(slot).filter(usable).ok_or_else(|| {
                Error::new(format!(
                    "stream {slot} needs a buffer with the {} usage, at an offset in it that is a multiple of 4",
                    usage_name(vertex_usage)
                ))
            })?;
            let stream = &state.pipeline.streams[*slot];
            let after_first =
                (buffer.size() - offset).checked_sub(u64::from(element.offset) + element.format.stored.size());
            let count = after_first
                .map_or(0, |bytes| bytes.checked_div(stream.stride.into()).map_or(u64::MAX, |more| more + 1));
            let limit = if stream.step_mode == wgpu::VertexStepMode::Vertex {
                &mut extent.vertices
            } else {
                &mut extent.instances
            };
            *limit = count.min(*limit);
        }
        Ok(extent)
    }

    /// Fails if the draw reads past an end, and says whether it draws anything.
    #[inline]
    pub fn check(&self, draw: &Draw) -> Result<bool, Error> {
        let (what, available) = match (draw.base_vertex, self.indices) {
            (None, _) => ("vertices", self.vertices),
            (Some(_), Some(indices)) => ("indices", indices),
            (Some(_), None) => {
                return Err(Error::new(format!(
                    "this draw needs an index buffer with the {} usage, at an aligned offset in it",
                    usage_name(self.index_usage)
                )));
            }
        };
        for (what, wanted, available) in
            [(what, draw.range.end, available), ("instances", draw.instances.end, self.instances)]
        {
            if u64::from(wanted) > available {
                return Err(Error::new(format!("the draw reads {wanted} {what}, but its buffers hold {available}")));
            }
        }
        Ok(!draw.range.is_empty() && !draw.instances.is_empty())
    }
}

fn usage_name(usage: wgpu::BufferUsages) -> &'static str {
    usage.iter_names().next().map_or("", |(name, _)| name)
}
