//! What an effect tells its host about itself.

use std::sync::Arc;

use crate::base::keyword::keyword_enum;
use crate::base::variable::ScalarType;

keyword_enum! {
    /// What a [`Parameter`] holds.
    pub enum ParameterType {
        /// 0 or 1.
        Bool = "bool",
        /// Signed integers.
        Int = "int",
        /// 32-bit floats.
        Float = "float",
        /// Text.
        String = "string",
        /// A texture, which the host supplies.
        Texture = "texture",
        /// A sampler's states.
        Sampler = "sampler",
        /// A vertex shader.
        VertexShader = "vertexshader",
        /// A pixel shader.
        PixelShader = "pixelshader",
    }
}

impl ParameterType {
    pub(crate) fn scalar(self) -> Option<ScalarType> {
        match self {
            Self::Bool => Some(ScalarType::Bool),
            Self::Int => Some(ScalarType::Int),
            Self::Float => Some(ScalarType::Float),
            _ => None,
        }
    }
}

/// A parameter or an annotation. A structure is spelled out member by member, as in `lights[1].color`.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Parameter {
    /// The name in the source.
    pub name: String,
    /// What follows its colon there, or nothing.
    pub semantic: String,
    /// The type of each component.
    #[cfg_attr(feature = "json", serde(rename = "type"))]
    pub ty: ParameterType,
    /// 1, unless it is a matrix.
    pub rows: u32,
    /// The length of a vector, or of a matrix's rows.
    pub columns: u32,
    /// The length of an array, and 1 for anything else.
    pub elements: u32,
    /// Its initial numbers, element by element and row by row.
    pub default: Vec<f64>,
    /// The text of a string, for each element.
    pub text: Vec<String>,
    /// Those of a structure stand with each of its members.
    pub annotations: Arc<[Parameter]>,
}

/// One way to draw, in passes.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Technique {
    /// It may be empty.
    pub name: String,
    /// Notes for the host.
    pub annotations: Arc<[Parameter]>,
    /// In the order in which they draw.
    pub passes: Vec<Pass>,
}

/// The shaders and states of one draw.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct Pass {
    /// It may be empty.
    pub name: String,
    /// Notes for the host.
    pub annotations: Arc<[Parameter]>,
    /// What it sets, in order.
    pub states: Vec<StateAssignment>,
}

/// A state of a pass, for people to read. [`Effect::apply`](super::Effect::apply) gives the values.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct StateAssignment {
    /// Such as `D3DRS_ZFUNC`, `D3DTSS_COLOROP[1]` or `PixelShader`.
    pub state: String,
    /// Such as `D3DCMP_GREATER`, `<Tint>`, `Shaders[expression of Index]`, or a shader's name in `dp3 list`.
    pub value: String,
}
