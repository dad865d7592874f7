//! Declarations and signatures, with the word and the bytecode's number for each of their parts.

use super::opcode::Opcode;
use super::operand::{File, Operand};
use crate::base::components::Mask;
use crate::base::kinds::{Dimension, Primitive};
use crate::base::names::Semantic;
use crate::base::variable::ScalarType;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Declaration {
    /// A bit for each of [`GLOBAL_FLAGS`].
    Flags(u32),
    Temps(u32),
    Indexable {
        number: u32,
        rows: u32,
        components: u32,
    },
    Constants {
        slot: u32,
        rows: u32,
        indexed: bool,
    },
    Immediates(Vec<[u32; 4]>),
    Sampler {
        slot: u32,
        compares: bool,
    },
    Resource {
        slot: u32,
        resource: Resource,
    },
    Input {
        operand: Operand,
        system: System,
        interpolation: Interpolation,
    },
    Output {
        operand: Operand,
        system: System,
    },
    IndexRange {
        operand: Operand,
        count: u32,
    },
    InputPrimitive(Primitive),
    OutputTopology(Primitive),
    MaxVertices(u32),
    Instances(u32),
    Threads([u32; 3]),
    View {
        slot: u32,
        resource: Resource,
        is_coherent: bool,
        has_counter: bool,
    },
    /// Group memory, with the bytes of a raw one or the count of its structures.
    Shared {
        slot: u32,
        resource: Resource,
        count: u32,
    },
    Stream,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Resource {
    pub layout: Layout,
    pub texel: Texel,
    /// A multisampled texture's samples, or the bytes of a structure.
    pub count: u32,
}

/// One entry of an input or output signature.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Element {
    pub semantic: Semantic,
    pub system: System,
    pub scalar: ScalarType,
    /// `None` for a register that has no number, such as `oDepth`.
    pub register: Option<u32>,
    pub mask: Mask,
}

/// A value that has a word in assembly and a number in bytecode.
pub(crate) trait Coded: Copy + PartialEq + 'static {
    const TABLE: &[(Self, &str, u32)];

    fn from_code(code: u32) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.2 == code).map(|row| row.0)
    }

    fn from_word(word: &[u8]) -> Option<Self> {
        Self::TABLE.iter().find(|row| row.1.as_bytes().eq_ignore_ascii_case(word)).map(|row| row.0)
    }

    fn word(self) -> &'static str {
        Self::TABLE.iter().find(|row| row.0 == self).map_or("", |row| row.1)
    }
}

macro_rules! coded {
    ($($name:ident { $($variant:ident $word:literal $code:literal,)+ })+) => {$(
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(crate) enum $name { $($variant,)+ }

        impl Coded for $name {
            const TABLE: &[(Self, &str, u32)] = &[$((Self::$variant, $word, $code),)+];
        }
    )+};
}

coded! {
    System {
        None "undefined" 0,
        Position "position" 1,
        ClipDistance "clip_distance" 2,
        CullDistance "cull_distance" 3,
        TargetIndex "rendertarget_array_index" 4,
        ViewportIndex "viewport_array_index" 5,
        VertexId "vertex_id" 6,
        PrimitiveId "primitive_id" 7,
        InstanceId "instance_id" 8,
        FrontFace "is_front_face" 9,
        SampleIndex "sampleIndex" 10,
    }
    Interpolation {
        Undeclared "" 0,
        Constant "constant" 1,
        Linear "linear" 2,
        Centroid "linear centroid" 3,
        Screen "linear noperspective" 4,
        ScreenCentroid "linear noperspective centroid" 5,
        Sample "linear sample" 6,
        ScreenSample "linear noperspective sample" 7,
    }
    Layout {
        Buffer "buffer" 1,
        D1 "texture1d" 2,
        D2 "texture2d" 3,
        Multisampled "texture2dms" 4,
        D3 "texture3d" 5,
        Cube "texturecube" 6,
        D1Array "texture1darray" 7,
        D2Array "texture2darray" 8,
        MultisampledArray "texture2dmsarray" 9,
        CubeArray "texturecubearray" 10,
        Raw "raw" 11,
        Structured "structured" 12,
    }
    Texel {
        Unorm "unorm" 1,
        Snorm "snorm" 2,
        Sint "sint" 3,
        Uint "uint" 4,
        Float "float" 5,
        Mixed "mixed" 6,
    }
}

/// The inputs of a geometry shader.
impl Coded for Primitive {
    const TABLE: &[(Self, &str, u32)] = &[
        (Self::Point, "point", 1),
        (Self::Line, "line", 2),
        (Self::Triangle, "triangle", 3),
        (Self::LineAdjacency, "lineadj", 6),
        (Self::TriangleAdjacency, "triangleadj", 7),
    ];
}

pub(crate) const OUTPUT_TOPOLOGIES: [(Primitive, &str, u32); 3] =
    [(Primitive::Point, "pointlist", 1), (Primitive::Line, "linestrip", 3), (Primitive::Triangle, "trianglestrip", 5)];

pub(crate) const GLOBAL_FLAGS: [&str; 9] = [
    "refactoringAllowed",
    "enableDoublePrecisionFloatOps",
    "forceEarlyDepthStencil",
    "enableRawAndStructuredBuffers",
    "skipOptimization",
    "enableMinimumPrecision",
    "enable11_1DoubleExtensions",
    "enable11_1ShaderExtensions",
    "allResourcesBound",
];

pub(crate) const EARLY_DEPTH_FLAG: u32 = 1 << 2;

impl System {
    /// In the order of the variants: the column of a listing's signature, and the semantic.
    const NAMES: [(&str, &str); 11] = [
        ("NONE", ""),
        ("POS", "SV_Position"),
        ("CLIPDST", "SV_ClipDistance"),
        ("CULLDST", "SV_CullDistance"),
        ("RTINDEX", "SV_RenderTargetArrayIndex"),
        ("VPINDEX", "SV_ViewportArrayIndex"),
        ("VERTID", "SV_VertexID"),
        ("PRIMID", "SV_PrimitiveID"),
        ("INSTID", "SV_InstanceID"),
        ("FFACE", "SV_IsFrontFace"),
        ("SAMPLE", "SV_SampleIndex"),
    ];

    pub fn column(self) -> &'static str {
        Self::NAMES[self as usize].0
    }

    pub fn from_column(word: &str) -> Self {
        Self::TABLE
            .iter()
            .map(|row| row.0)
            .find(|system| system.column().eq_ignore_ascii_case(word))
            .unwrap_or(Self::None)
    }

    pub fn semantic(self) -> Option<Semantic> {
        (self != Self::None).then(|| Semantic::new(Self::NAMES[self as usize].1, 0))
    }

    /// Whether the pipeline generates it, rather than interprets what a shader wrote.
    pub fn is_generated(self) -> bool {
        matches!(self, Self::VertexId | Self::PrimitiveId | Self::InstanceId | Self::FrontFace | Self::SampleIndex)
    }

    pub fn is_integer(self) -> bool {
        self.is_generated() || matches!(self, Self::TargetIndex | Self::ViewportIndex)
    }
}

impl Layout {
    /// `None` for a buffer. WGSL has no arrays of multisampled textures.
    pub fn dimension(self) -> Option<Dimension> {
        Some(match self {
            Self::Buffer | Self::Raw | Self::Structured => return None,
            Self::D1 => Dimension::D1,
            Self::D2 | Self::Multisampled | Self::MultisampledArray => Dimension::D2,
            Self::D3 => Dimension::D3,
            Self::Cube => Dimension::Cube,
            Self::D1Array => Dimension::D1Array,
            Self::D2Array => Dimension::D2Array,
            Self::CubeArray => Dimension::CubeArray,
        })
    }

    pub fn is_multisampled(self) -> bool {
        matches!(self, Self::Multisampled | Self::MultisampledArray)
    }
}

impl Texel {
    pub fn scalar(self) -> ScalarType {
        match self {
            Self::Sint => ScalarType::Int,
            Self::Uint | Self::Mixed => ScalarType::Uint,
            Self::Unorm | Self::Snorm | Self::Float => ScalarType::Float,
        }
    }
}

impl Declaration {
    /// An input or an output, by the operand's file. Only a pixel shader's `v#` is interpolated.
    pub fn port(operand: Operand, system: System, interpolation: Interpolation) -> Option<Self> {
        let operand = Operand { negate: false, abs: false, ..operand };
        match operand.file {
            _ if operand.relative != [0; 2] => None,
            File::Input => Some(Self::Input { operand, system, interpolation }),
            file if file.is_thread_id() || matches!(file, File::PrimitiveId | File::Coverage | File::InstanceId) => {
                Some(Self::Input { operand, system: System::None, interpolation: Interpolation::Undeclared })
            }
            File::Output => Some(Self::Output { operand, system }),
            File::Depth | File::DepthGreater | File::DepthLess | File::SampleMask => {
                Some(Self::Output { operand, system: System::None })
            }
            _ => None,
        }
    }
}

impl Resource {
    /// A raw buffer, or with a stride a structured one.
    pub fn untyped(stride: Option<u32>) -> Self {
        Self {
            layout: stride.map_or(Layout::Raw, |_| Layout::Structured),
            texel: Texel::Mixed,
            count: stride.unwrap_or(0),
        }
    }

    /// Whether the instruction can read such a resource.
    pub fn serves(self, opcode: Opcode) -> bool {
        use Opcode::*;
        let (layout, is_float) = (self.layout, self.texel.scalar() == ScalarType::Float);
        let is_picture = matches!(layout, Layout::D2 | Layout::D2Array | Layout::Cube | Layout::CubeArray);
        match opcode {
            LdRaw | StoreRaw => layout == Layout::Raw,
            LdStructured | StoreStructured | Alloc | Consume => layout == Layout::Structured,
            LdTyped | StoreTyped => !matches!(layout, Layout::Raw | Layout::Structured),
            _ if opcode.is_atomic() => !is_float,
            BufInfo => layout.dimension().is_none(),
            ResInfo | SampleInfo | SamplePos => layout.dimension().is_some(),
            LdMs => layout.is_multisampled(),
            _ if layout.is_multisampled() => false,
            Ld => layout == Layout::Buffer || layout.dimension().is_some_and(|dimension| !dimension.is_cube()),
            Gather4 => is_picture,
            Gather4C => is_picture && is_float,
            Gather4Po | Gather4PoC => {
                matches!(layout, Layout::D2 | Layout::D2Array) && (is_float || opcode == Gather4Po)
            }
            Lod => layout.dimension().is_some(),
            _ => layout.dimension().is_some() && is_float && !(opcode.compares() && layout == Layout::D3),
        }
    }
}
