//! The kinds of texture, comparison and primitive, which shaders declare and hosts choose.

use super::keyword::keyword_enum;

keyword_enum! {
    /// The shape of a texture.
    pub enum Dimension {
        /// A row of texels, bound as a 2D texture of height 1.
        D1 = "1d",
        /// Layers of rows, bound as a 2D array of height 1.
        D1Array = "1d-array",
        /// A picture.
        D2 = "2d",
        /// Layers of pictures.
        D2Array = "2d-array",
        /// A volume.
        D3 = "3d",
        /// Six faces.
        Cube = "cube",
        /// Layers of six faces.
        CubeArray = "cube-array",
    }
}

impl Dimension {
    /// The dimension that WebGPU binds it with.
    pub(crate) fn bound(self) -> Self {
        match self {
            Self::D1 => Self::D2,
            Self::D1Array => Self::D2Array,
            other => other,
        }
    }

    /// The number of coordinates, without the layer.
    pub(crate) fn coordinates(self) -> u8 {
        match self {
            Self::D1 | Self::D1Array => 1,
            Self::D2 | Self::D2Array => 2,
            Self::D3 | Self::Cube | Self::CubeArray => 3,
        }
    }

    pub(crate) fn is_array(self) -> bool {
        matches!(self, Self::D1Array | Self::D2Array | Self::CubeArray)
    }

    pub(crate) fn is_cube(self) -> bool {
        matches!(self, Self::Cube | Self::CubeArray)
    }
}

keyword_enum! {
    /// A comparison of a new value with a reference or a stored one.
    pub enum Compare {
        /// Never passes.
        Never = "never",
        /// `<`
        Less = "less",
        /// `==`
        Equal = "equal",
        /// `<=`
        LessEqual = "less-equal",
        /// `>`
        Greater = "greater",
        /// `!=`
        NotEqual = "not-equal",
        /// `>=`
        GreaterEqual = "greater-equal",
        /// Always passes.
        Always = "always",
    }
}

keyword_enum! {
    /// What a geometry shader takes or makes.
    pub enum Primitive {
        /// One vertex.
        Point = "point",
        /// Two vertices.
        Line = "line",
        /// Three vertices.
        Triangle = "triangle",
        /// A line between its two neighbouring vertices.
        LineAdjacency = "line-adj",
        /// A triangle at the even places of six vertices.
        TriangleAdjacency = "triangle-adj",
    }
}

impl Primitive {
    /// The number of its vertices.
    pub fn vertices(self) -> u32 {
        match self {
            Self::Point => 1,
            Self::Line => 2,
            Self::Triangle => 3,
            Self::LineAdjacency => 4,
            Self::TriangleAdjacency => 6,
        }
    }
}
