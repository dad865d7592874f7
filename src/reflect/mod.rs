//! What a host needs to bind a translated shader without reading it. `docs/bindings.md` gives the contract.

pub(crate) mod constants;
pub(crate) mod state_values;

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

pub use crate::base::variable::{ScalarType, Type, Variable};

use crate::base::keyword::keyword_enum;
use crate::base::profile::{Profile, Stage};
use crate::lower::options::Dimension;

/// The binding numbers of the contract.
pub(crate) mod bindings {
    use super::Register;

    pub const FLOATS: u32 = 0;
    pub const INTEGERS: u32 = 1;
    pub const BOOLEANS: u32 = 2;
    /// After the constant buffers, whose binding is their slot.
    pub const STATE: u32 = 15;
    pub const SAMPLERS: u32 = 16;
    pub const TEXTURES: u32 = 32;
    pub const GEOMETRY_INPUT: u32 = 160;
    pub const GEOMETRY_VERTICES: u32 = 161;
    pub const GEOMETRY_INDICES: u32 = 162;

    /// The binding of a constant register or buffer.
    #[inline]
    pub fn of_constants(register: Register) -> Option<u32> {
        match register.file() {
            "c" => Some(FLOATS),
            "i" => Some(INTEGERS),
            "b" => Some(BOOLEANS),
            "cb" => register.number(),
            _ => None,
        }
    }
}

/// A register's name, such as `c4` or `oPos`. In JSON it is a string.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Register {
    file: &'static str,
    number: Option<u32>,
}

impl Register {
    pub(crate) const fn new(file: &'static str, number: Option<u32>) -> Self {
        Self { file, number }
    }

    /// The letters: `c` for `c4`.
    pub fn file(self) -> &'static str {
        self.file
    }

    /// The number, where the register has one.
    pub fn number(self) -> Option<u32> {
        self.number
    }

    /// The same as `to_string`, several times as fast, and with room for a suffix: lowering needs one for each instruction.
    #[inline]
    pub(crate) fn spell(self) -> String {
        let mut name = String::with_capacity(24);
        name.push_str(self.file);
        match self.number {
            Some(digit @ ..10) => name.push(char::from(b'0' + digit as u8)),
            Some(number) => _ = fmt::Write::write_fmt(&mut name, format_args!("{number}")),
            None => {}
        }
        name
    }
}

impl fmt::Display for Register {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.spell())
    }
}

/// A semantic with its index, such as `TEXCOORD1`. In JSON it is a string.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Semantic {
    /// The name, in the shader's own letter case.
    pub name: Cow<'static, str>,
    /// The index.
    pub index: u32,
}

impl Semantic {
    pub(crate) fn new(name: impl Into<Cow<'static, str>>, index: u32) -> Self {
        Self { name: name.into(), index }
    }

    /// Whether `text` names this semantic, in any letter case. `COLOR` is `COLOR0`.
    pub fn is(&self, text: &str) -> bool {
        let (name, index) = crate::read::text::split_number(text.as_bytes());
        name.eq_ignore_ascii_case(self.name.as_bytes()) && index.unwrap_or(0) == self.index
    }
}

impl fmt::Display for Semantic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.name, self.index)
    }
}

#[cfg(feature = "json")]
mod as_strings {
    use serde::{Serialize, Serializer};

    impl Serialize for super::Register {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_str(self)
        }
    }

    impl Serialize for super::Semantic {
        fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
            serializer.collect_str(self)
        }
    }
}

/// The interface of a [`Translation`](crate::Translation).
///
/// ```
/// let translation = dp3::Shader::parse("ps_1_1\ntex t0\ndp3 r0, t0, c2")?.translate(&Default::default())?;
/// let reflection = translation.reflection();
/// let bindings: Vec<_> = reflection.bindings.iter().map(|binding| binding.binding).collect();
/// assert_eq!(bindings, [0, 16, 32]); // the constants, sampler 0 and texture 0
/// assert_eq!(reflection.constants[0].offset, 32);
/// # Ok::<(), dp3::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Reflection {
    /// The shader's profile.
    pub profile: Profile,
    /// The shader's stage.
    pub stage: Stage,
    /// The name of the module's one entry point.
    pub entry_point: &'static str,
    /// What the entry point takes.
    pub inputs: Vec<Signal>,
    /// What the entry point gives.
    pub outputs: Vec<Signal>,
    /// Everything that the host binds, by rising binding number.
    pub bindings: Vec<Binding>,
    /// The pairs of a texture and a sampler that the shader looks up with.
    pub samplers: Vec<Sampling>,
    /// The host's constants that the shader reads by number. An indexed binding may be read anywhere.
    pub constants: Vec<Constant>,
    /// The constant table.
    pub variables: Arc<[Variable]>,
    /// The constants that a listing's preshader computed, and which the host must now supply.
    pub preshader: Vec<Register>,
    /// For a geometry shader, or a vertex shader that feeds one: the shape of its buffers, as it is a compute shader.
    pub geometry: Option<Geometry>,
}

impl Reflection {
    pub(crate) fn new(profile: Profile, variables: Arc<[Variable]>) -> Self {
        Self {
            profile,
            stage: profile.stage,
            entry_point: "main",
            inputs: Vec::new(),
            outputs: Vec::new(),
            bindings: Vec::new(),
            samplers: Vec::new(),
            constants: Vec::new(),
            variables,
            preshader: Vec::new(),
            geometry: None,
        }
    }

    /// The reflection as JSON, with the names of the Rust fields.
    #[cfg(feature = "json")]
    pub fn to_json(&self) -> String {
        // Nothing here can fail to serialize: there are no maps, and a NaN becomes `null`.
        let json = serde_json::to_string_pretty(self).unwrap_or_default();
        // JSON lets direction marks and C1 controls through, but a terminal would act on them.
        let mut ascii = String::with_capacity(json.len());
        for unit in json.encode_utf16() {
            match u8::try_from(unit) {
                Ok(byte @ ..0x7f) => ascii.push(byte.into()),
                _ => ascii.push_str(&format!("\\u{unit:04x}")),
            }
        }
        ascii
    }
}

/// An input or an output.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Signal {
    /// The register, unless the translation added this signal.
    pub register: Option<Register>,
    /// The semantic, where the shader names or implies one.
    pub semantic: Option<Semantic>,
    /// The `@location`, or the row of a geometry shader's vertex record. A built-in value has none.
    pub location: Option<u32>,
    /// The type of the components in WGSL.
    #[cfg_attr(feature = "json", serde(rename = "type"))]
    pub scalar: ScalarType,
    /// The components that are this signal's: x is bit 0. Several signals may share a location.
    pub mask: u8,
}

/// One `@group` and `@binding` of the module.
#[derive(Clone, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Binding {
    /// The bind group.
    pub group: u32,
    /// The binding number.
    pub binding: u32,
    /// What it holds: `c`, `i`, `b`, `cb0`, `s0`, `t0`, `state`, or a geometry shader's `input`, `vertices` or `indices`.
    pub register: Register,
    /// The name in the HLSL source, where that is known.
    pub name: Option<String>,
    /// What to bind.
    #[cfg_attr(feature = "json", serde(flatten))]
    pub resource: Resource,
}

/// What a [`Binding`] takes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "json", derive(serde::Serialize), serde(tag = "kind", rename_all = "lowercase"))]
#[non_exhaustive]
pub enum Resource {
    /// A buffer of constant registers, 16 bytes each, which [`Constants`](crate::Constants) fills.
    #[non_exhaustive]
    Constants {
        /// The bytes to bind.
        size: u32,
        /// Whether it is a read-only storage buffer, since it outgrows a uniform buffer.
        storage: bool,
        /// Whether the shader indexes it, and so may read any register.
        indexed: bool,
    },
    /// The uniform buffer that [`StateValues`](crate::StateValues) fills.
    #[non_exhaustive]
    State {
        /// The bytes to bind.
        size: u32,
    },
    /// A texture view.
    #[non_exhaustive]
    Texture {
        /// The dimension in the shader. A 1D texture is bound as a 2D one of height 1.
        dimension: Dimension,
        /// The type of its texels.
        #[cfg_attr(feature = "json", serde(rename = "type"))]
        scalar: ScalarType,
        /// Whether the shader compares with it, so that it needs a depth format.
        depth: bool,
        /// Whether it is multisampled.
        multisampled: bool,
    },
    /// A sampler.
    #[non_exhaustive]
    Sampler {
        /// Whether it compares. Direct3D 9's shadow maps compare with less-or-equal.
        comparison: bool,
    },
    /// A storage buffer.
    #[non_exhaustive]
    Buffer {
        /// Whether the shader writes it.
        writable: bool,
    },
}

/// A texture and a sampler that are used together, by their register numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Sampling {
    /// The number of `s#`, or of a ps_1_x texture stage.
    pub sampler: u32,
    /// The number of `t#`. In Direct3D 9 it is the sampler's.
    pub texture: u32,
    /// The texture's dimension.
    pub dimension: Dimension,
}

/// A constant register that the shader reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Constant {
    /// The register, such as `c4`, or the constant buffer, such as `cb0`.
    pub register: Register,
    /// The binding that holds it.
    pub binding: u32,
    /// Its byte offset there.
    pub offset: u32,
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

/// The shape of a geometry shader's buffers. `docs/geometry.md` gives the contract.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Geometry {
    /// The primitive that each invocation reads.
    pub input: Primitive,
    /// The primitive of the list that it writes.
    pub output: Primitive,
    /// The invocations for each input primitive.
    pub instances: u32,
    /// The 16-byte rows of an input vertex.
    pub input_rows: u32,
    /// The 16-byte rows of an output vertex.
    pub output_rows: u32,
    /// The vertex slots of each invocation.
    pub max_vertices: u32,
    /// The index slots of each invocation.
    pub max_indices: u32,
    /// The invocations in a workgroup.
    pub workgroup_size: u32,
}
