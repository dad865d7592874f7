//! The keys of a scene file, as TOML has them.

use std::collections::BTreeMap;

use serde::Deserialize;
use toml::{Spanned, Value};

use crate::base::format::ViewFormat;
use crate::base::kinds::{Compare, Dimension};
use crate::base::sampler::{Filter, MipFilter};
use crate::gpu::Topology;
use crate::scene::mesh::Mesh;
use crate::scene::texture::pattern::Pattern;
use crate::scene::texture::texels::Format;

pub(crate) type Table<T> = BTreeMap<Spanned<String>, T>;
pub(crate) type Rows = Vec<Vec<f64>>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Document {
    pub size: Option<Spanned<Vec<u32>>>,
    pub format: Option<TargetFormat>,
    pub targets: Option<Spanned<u32>>,
    pub layers: Option<Spanned<u32>>,
    pub samples: Option<Spanned<u32>>,
    pub viewports: Option<Spanned<Vec<Exactly<4>>>>,
    pub clear: Option<Exactly<4>>,
    pub topology: Option<Topology>,
    pub instances: Option<Spanned<u32>>,
    pub mesh: Option<Spanned<Mesh>>,
    pub indices: Option<Spanned<Vec<u32>>>,
    pub vertices: Option<Table<Value>>,
    pub vertex: Option<Spanned<Stage>>,
    pub geometry: Option<Spanned<Stage>>,
    pub pixel: Option<Spanned<Stage>>,
    pub compute: Option<Spanned<Stage>>,
    pub fixed: Option<Table<Value>>,
    pub effect: Option<Spanned<Effect>>,
    #[serde(default)]
    pub state: State,
}

/// A list of exactly `N` numbers. Read as an array, a longer list would lose its end without a word.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "Vec<f32>")]
pub(crate) struct Exactly<const N: usize>(pub [f32; N]);

impl<const N: usize> TryFrom<Vec<f32>> for Exactly<N> {
    type Error = String;

    fn try_from(numbers: Vec<f32>) -> Result<Self, String> {
        numbers.try_into().map(Self).map_err(|numbers: Vec<_>| format!("expected {N} numbers, found {}", numbers.len()))
    }
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum TargetFormat {
    Rgba8,
    Rgba32f,
    Rgba32u,
    Rgba32i,
}

/// A second reading of the file, for the places of the keys in the tables within `[fixed]`.
#[derive(Deserialize)]
pub(crate) struct WithFixed {
    pub fixed: Spanned<Fixed>,
}

#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Fixed {
    pub material: Table<Value>,
    pub lights: Vec<Spanned<Table<Value>>>,
    pub stages: Vec<Spanned<Table<Value>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Effect {
    pub file: Spanned<String>,
    pub technique: Option<Spanned<String>>,
    pub pass: Option<Spanned<Value>>,
    #[serde(default)]
    pub parameters: Table<Value>,
    #[serde(default)]
    pub textures: Table<Texture>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Stage {
    pub shader: Option<Spanned<String>>,
    pub source: Option<String>,
    pub light: Option<Spanned<String>>,
    #[serde(default)]
    pub constants: Table<Value>,
    #[serde(default)]
    pub textures: Table<Texture>,
    #[serde(default)]
    pub samplers: Table<Sampler>,
    #[serde(default)]
    pub buffers: Table<Memory>,
    #[serde(default)]
    pub uavs: Table<Memory>,
    pub groups: Option<Spanned<Vec<u32>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Memory {
    pub kind: Option<MemoryKind>,
    pub stride: Option<u32>,
    pub format: Option<ViewFormat>,
    pub data: Option<Value>,
    pub length: Option<u32>,
    pub size: Option<Vec<u32>>,
    pub dimension: Option<Dimension>,
    pub texels: Option<Value>,
    pub counter: Option<u32>,
    pub from: Option<Spanned<String>>,
    pub show: Option<ViewFormat>,
}

#[derive(Clone, Copy, Deserialize, PartialEq)]
#[serde(rename_all = "lowercase")]
pub(crate) enum MemoryKind {
    Raw,
    Structured,
    Typed,
    Texture,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Texture {
    pub file: Option<Spanned<String>>,
    pub pattern: Option<Pattern>,
    pub from: Option<Spanned<String>>,
    pub size: Option<Vec<u32>>,
    pub texels: Option<Rows>,
    #[serde(default)]
    pub mips: Vec<Rows>,
    pub dimension: Option<Dimension>,
    pub format: Option<Format>,
    pub bump_matrix: Option<Exactly<4>>,
    pub bump_luminance: Option<Exactly<2>>,
    #[serde(default)]
    pub projected: bool,
    pub depth_bits: Option<Spanned<u32>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Sampler {
    pub filter: Option<Filter>,
    pub mip_filter: Option<MipFilter>,
    pub address: Option<Spanned<Value>>,
    pub compare: Option<Compare>,
    pub border: Option<Spanned<Exactly<4>>>,
    pub lod_bias: Option<Spanned<f32>>,
    pub max_mip_level: Option<Spanned<i64>>,
    #[serde(default)]
    pub srgb: bool,
    pub fetch4: Option<Spanned<bool>>,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct State {
    pub depth: Option<Spanned<Depth>>,
    pub alpha_test: Option<Spanned<AlphaTest>>,
    pub fog: Option<Spanned<Fog>>,
    pub blend: Option<Spanned<Blend>>,
    pub srgb_write: Option<Spanned<bool>>,
    pub cull: Option<Cull>,
    pub clip_planes: Option<Spanned<Vec<Exactly<4>>>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Depth {
    pub clear: Option<f32>,
    pub compare: Option<Compare>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct AlphaTest {
    pub compare: Compare,
    #[serde(default)]
    pub reference: f32,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Fog {
    pub color: Exactly<3>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Blend {
    pub source: Option<Spanned<String>>,
    pub destination: Option<Spanned<String>>,
    pub operation: Option<Spanned<String>>,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Cull {
    None,
    Front,
    Back,
}
