//! What one draw call covers.

use std::ops::Range;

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
        /// A triangle for each vertex with the one before it and the first. With indices it needs compute, as
        /// adjacency does.
        TriangleFan = "triangle-fan",
    }
}

impl Topology {
    pub(crate) fn primitive(self) -> Primitive {
        match self {
            Self::PointList => Primitive::Point,
            Self::LineList | Self::LineStrip => Primitive::Line,
            Self::TriangleList | Self::TriangleStrip | Self::TriangleFan => Primitive::Triangle,
            Self::LineListAdjacency | Self::LineStripAdjacency => Primitive::LineAdjacency,
            Self::TriangleListAdjacency | Self::TriangleStripAdjacency => Primitive::TriangleAdjacency,
        }
    }

    /// The primitive without its neighbours.
    pub(super) fn plain_primitive(self) -> Primitive {
        match self.primitive() {
            Primitive::LineAdjacency => Primitive::Line,
            Primitive::TriangleAdjacency => Primitive::Triangle,
            plain => plain,
        }
    }

    /// The vertices from the start of one primitive to the start of the next.
    pub(super) fn step(self) -> u32 {
        match self {
            Self::LineStrip | Self::TriangleStrip | Self::LineStripAdjacency | Self::TriangleFan => 1,
            Self::TriangleStripAdjacency => 2,
            list => list.primitive().vertices(),
        }
    }

    pub(super) fn is_strip(self) -> bool {
        self.step() < self.primitive().vertices() && self != Self::TriangleFan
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

    pub(super) fn bases(&self) -> Bases {
        Bases { vertex: self.base_vertex.unwrap_or(self.range.start.cast_signed()), instance: self.instances.start }
    }
}

/// What WGSL adds to the vertex and instance IDs, and Direct3D does not.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Bases {
    pub vertex: i32,
    pub instance: u32,
}
