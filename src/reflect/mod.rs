//! What a host needs to bind a translated shader without reading it. `docs/bindings.md` gives the contract.
//!
//! Lowering fills in a [`Reflection`]. The values of constants and state come in, and the bytes for its bindings go out.

pub(crate) mod constants;
pub(crate) mod sampler_values;
pub(crate) mod state_values;

use std::sync::Arc;

pub use crate::base::kinds::Primitive;
pub use crate::base::names::{Register, Semantic};
pub use crate::base::variable::{ScalarType, Type, Variable};

use crate::base::format::ViewFormat;
use crate::base::kinds::Dimension;
use crate::base::profile::{Profile, Stage};
use crate::base::sampler::SamplerOptions;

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
    /// The constants that the shader's preshader computes. Outside an effect, the host must supply them.
    pub preshader: Vec<Register>,
    /// For a geometry shader, or a vertex shader that feeds one: the shape of its buffers, as it is a compute shader.
    pub geometry: Option<Geometry>,
    /// What a compute shader needs of the device.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "Option::is_none"))]
    pub compute: Option<Compute>,
    /// Whether the module forces the depth test to come first, which its WGSL cannot say.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub early_depth: bool,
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
            compute: None,
            early_depth: false,
        }
    }

    /// The reflection as JSON, with the names of the Rust fields.
    #[cfg(feature = "json")]
    pub fn to_json(&self) -> String {
        crate::base::json::ascii(self)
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
    /// Whether it is the second source of its target's blending.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "std::ops::Not::not"))]
    pub second_source: bool,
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
    /// What it holds: `c`, `i`, `b`, `cb0`, `s0`, `t0`, `u0`, `counter0`, `state`, `samplers`, `point`, `points`, or a geometry shader's `input`, `vertices` or `indices`.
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
    /// The uniform buffer that [`SamplerValues`](crate::SamplerValues) fills.
    #[non_exhaustive]
    Samplers {
        /// The bytes to bind.
        size: u32,
    },
    /// The uniform buffer that [`StateValues::point_bytes`](crate::StateValues::point_bytes) fills.
    #[non_exhaustive]
    Points {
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
        /// Whether the shader filters it by itself, so that any float or depth format will do.
        #[cfg_attr(feature = "json", serde(skip_serializing_if = "std::ops::Not::not"))]
        unfilterable: bool,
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
    /// An unordered view, as a storage texture.
    #[non_exhaustive]
    Storage {
        /// The dimension in the shader. A 1D texture is bound as a 2D one of height 1.
        dimension: Dimension,
        /// The texture's format.
        format: ViewFormat,
        /// Whether it is declared for reading.
        reads: bool,
        /// Whether it is declared for writing.
        writes: bool,
    },
    /// An unordered view of a texture, as a storage buffer. `docs/compute.md` gives its layout.
    #[non_exhaustive]
    Texels {
        /// The dimension in the shader.
        dimension: Dimension,
        /// How each texel lies there.
        format: ViewFormat,
    },
    /// A storage buffer whose first word is an unordered view's counter.
    #[non_exhaustive]
    Counter {},
}

/// The size of a compute shader's groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Compute {
    /// The threads along x, y and z.
    pub threads: [u32; 3],
    /// The bytes of workgroup memory, as WebGPU counts them.
    pub shared_bytes: u32,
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
    /// The sampler's state as it was compiled in, unless that is the default.
    #[cfg_attr(feature = "json", serde(skip_serializing_if = "Option::is_none"))]
    pub state: Option<SamplerOptions>,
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
