//! What Direct3D decides at draw time, but WGSL when it is compiled.

use std::collections::BTreeMap;

use crate::base::format::ViewFormat;
use crate::base::keyword::keyword_enum;
use crate::base::kinds::{Compare, Dimension};
use crate::base::profile::Stage;
use crate::base::sampler::SamplerOptions;
use crate::read::shader::Shader;

/// How to translate a shader. It is cheap to hash, so it can key a pipeline cache.
///
/// Values that change often, such as the alpha reference, are not here but in [`StateValues`](crate::StateValues).
///
/// ```
/// let mut options = dp3::Options::default();
/// options.alpha_test = Some(dp3::Compare::Greater);
/// options.texture_mut(0).dimension = Some(dp3::Dimension::Cube);
/// let wgsl = dp3::Shader::parse("ps_1_1\ntex t0\nmov r0, t0")?.translate(&options)?.wgsl()?;
/// assert!(wgsl.contains("texture_cube<f32>") && wgsl.contains("discard"));
/// # Ok::<(), dp3::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Options {
    /// The bind group. By default a vertex or compute shader takes 0, a pixel shader 1 and a geometry shader 2.
    pub group: Option<u32>,
    /// Trades Direct3D's edge rules (zero times infinity, NaN, division by zero) for speed.
    pub fast: bool,
    /// The stage that feeds this one. Link both ways, with [`Self::next_stage`] on that shader.
    pub previous_stage: Option<Shader>,
    /// The stage that this one feeds, which decides where its outputs go.
    pub next_stage: Option<Shader>,
    /// What is bound, by the number of the texture stage, of `s#` in Direct3D 9 or of `t#` later.
    pub textures: BTreeMap<u32, TextureOptions>,
    /// The state of the samplers, by the number of `s#`, where the shader must do a part of their work.
    pub samplers: BTreeMap<u32, SamplerOptions>,
    /// What is bound to each `u#`.
    pub uavs: BTreeMap<u32, UavOptions>,
    /// How vertex attributes arrive, by the number of `v#`.
    pub attributes: BTreeMap<u32, AttributeType>,
    /// Keeps a pixel only if its alpha compares so with the reference. Shader Models 1 to 3.
    pub alpha_test: Option<Compare>,
    /// Blends fog in after a pixel shader before ps_3_0. Set it on the vertex shader too.
    pub fog: Option<Fog>,
    /// The user clip planes that are on: plane 0 is bit 0. Set it on both stages. Shader Models 1 to 3.
    pub clip_planes: u8,
    /// Takes both colours from a triangle's first vertex. Set it on both stages. Shader Models 1 to 3.
    pub flat_shading: bool,
    /// Makes the vertex shader put out the corners of a square for each point. Shader Models 1 to 3.
    pub points: Option<Points>,
    /// Leaves out the shift by half a pixel that puts Direct3D 9's pixel centres where WebGPU has them.
    pub no_half_pixel: bool,
    /// Ends all loops once an invocation has made this many passes, so that no shader can hang the GPU.
    pub loop_budget: Option<u32>,
    /// The rows of constants that the shader indexes; past them it reads zeros. A `cb#` has 4096 by default, over
    /// which FXC may take seconds. `c#` has 256, and up to 8192 under software vertex processing.
    pub indexed_rows: Option<u32>,
    /// The targets whose red, green and blue the shader encodes as sRGB: target 0 is bit 0.
    pub srgb_targets: u8,
    /// Makes the second colour the second source of target 0's blending, and leaves out any further ones.
    pub dual_source: bool,
    pub(crate) variant: Variant,
}

/// Forms of a shader that only the crate's own layers ask for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    /// Has the smaller constant buffers share a binding, where there are more than a stage's share of dynamic offsets.
    pub pack_constants: bool,
    /// For each constant buffer that the host binds itself, the rows that it has.
    pub host_rows: [Option<u16>; 15],
    /// For each constant buffer, what takes the place of [`Options::indexed_rows`].
    pub indexed_rows: [Option<u16>; 15],
    /// The largest uniform binding of the device, where that is less than WebGPU promises.
    pub uniform_size: Option<u32>,
    /// Makes a pixel shader put out the result of one instruction, for the debugger.
    pub trace: bool,
    /// Leaves out the depth output, which wgpu refuses where there is no depth buffer.
    pub no_depth: bool,
    /// The renderer sorts a geometry shader's primitives by layer and viewport, or warns by itself.
    pub sorts_primitives: bool,
}

impl Options {
    /// Makes `neighbour` the stage before or after `shader`, whichever it can be.
    pub fn link(&mut self, shader: &Shader, neighbour: Shader) {
        let comes_first = neighbour.profile().stage == Stage::Vertex || shader.profile().stage == Stage::Pixel;
        *(if comes_first { &mut self.previous_stage } else { &mut self.next_stage }) = Some(neighbour);
    }

    pub(crate) fn indexed_rows(&self, slot: u32) -> Option<u32> {
        self.variant.indexed_rows[slot as usize].map(u32::from).or(self.indexed_rows)
    }

    /// The entry of [`Self::textures`] for `slot`, added if need be.
    pub fn texture_mut(&mut self, slot: u32) -> &mut TextureOptions {
        self.textures.entry(slot).or_default()
    }

    /// The entry of [`Self::uavs`] for `slot`, added if need be.
    pub fn uav_mut(&mut self, slot: u32) -> &mut UavOptions {
        self.uavs.entry(slot).or_default()
    }

    /// The entry of [`Self::samplers`] for `slot`, added if need be.
    pub fn sampler_mut(&mut self, slot: u32) -> &mut SamplerOptions {
        self.samplers.entry(slot).or_default()
    }
}

/// What is bound to one texture slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct TextureOptions {
    /// The texture's dimension. ps_1_x declares none; elsewhere there is a warning if this differs from the declaration.
    pub dimension: Option<Dimension>,
    /// Divides the coordinates by w, in ps_1_0 to ps_1_3.
    pub projected: bool,
    /// The texture is a shadow map: a lookup compares z with the stored depth. Shader Models 1 to 3.
    pub shadow: bool,
    /// What the texture's channels stand for, where it has fewer than four.
    pub channels: Option<Channels>,
    /// The elements of a typed buffer. By default each has four 32-bit components.
    pub buffer_format: Option<BufferFormat>,
    /// The same in full, for elements whose meaning the declaration does not tell. It counts over `buffer_format`.
    pub element_format: Option<ViewFormat>,
    /// The bytes at the end of a buffer that are no elements, as a binding is whole words: 0 to 3.
    pub padding: u8,
    /// Nothing is bound: reads give what Direct3D gives, and the module declares no binding.
    pub unbound: bool,
    /// A shadow map's reference runs from 0 to 2^bits - 1, as in Direct3D 8. Shader Models 1 to 3.
    pub depth_bits: Option<u8>,
    /// No sampler can filter the texture, or compare with it, so the shader does both.
    pub unfilterable: bool,
    /// It holds depths as integers, for which Direct3D 10 clamps the reference.
    pub(crate) is_normalized_depth: bool,
}

/// What is bound to one unordered view.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct UavOptions {
    /// The format of a typed view. By default it has one word if the shader loads it, and otherwise four.
    pub format: Option<ViewFormat>,
    /// Takes a texture as a buffer of texels, even where it could be a storage texture.
    pub as_buffer: bool,
    /// As [`TextureOptions::padding`].
    pub padding: u8,
    /// Nothing is bound: reads give zero, writes do nothing, and the module declares no binding.
    pub unbound: bool,
}

keyword_enum! {
    /// What Direct3D 9 reads from a texture that WebGPU stores with fewer than four channels.
    pub enum Channels {
        /// (r, g, b, a), as WebGPU reads it.
        Rgba = "rgba",
        /// (r, g, b, 1), as for X8R8G8B8.
        Rgb = "rgb",
        /// (r, g, 1, 1), as for G16R16 and V8U8.
        Rg = "rg",
        /// (g, r, 1, 1), as for ATI2 stored as BC5.
        Gr = "gr",
        /// (r, 1, 1, 1), as for R32F.
        R = "r",
        /// (0, 0, 0, r), as for A8.
        Alpha = "a",
        /// (r, r, r, 1), as for L8.
        Luminance = "l",
        /// (r, r, r, g), as for A8L8.
        LuminanceAlpha = "la",
        /// (r, r, r, r), as for the raw depth of INTZ.
        Intensity = "i",
        /// (0, r, 0, 1), as for the stencil of X24_TYPELESS_G8_UINT.
        Stencil = "stencil",
    }
}

keyword_enum! {
    /// The elements of a typed buffer. The shader's declaration says whether they are floats or integers;
    /// in a float buffer, 8-bit components are unsigned normalised and 16-bit ones are half floats.
    pub enum BufferFormat {
        /// One 8-bit component.
        R8 = "r8",
        /// Two 8-bit components.
        Rg8 = "rg8",
        /// Four 8-bit components.
        Rgba8 = "rgba8",
        /// One 16-bit component.
        R16 = "r16",
        /// Two 16-bit components.
        Rg16 = "rg16",
        /// Four 16-bit components.
        Rgba16 = "rgba16",
        /// One 32-bit component.
        R32 = "r32",
        /// Two 32-bit components.
        Rg32 = "rg32",
        /// Three 32-bit components.
        Rgb32 = "rgb32",
        /// Four 32-bit components.
        Rgba32 = "rgba32",
    }
}

impl BufferFormat {
    /// The number of components, and the bits of each.
    pub(crate) fn shape(self) -> (u32, u32) {
        match self {
            Self::R8 => (1, 8),
            Self::Rg8 => (2, 8),
            Self::Rgba8 => (4, 8),
            Self::R16 => (1, 16),
            Self::Rg16 => (2, 16),
            Self::Rgba16 => (4, 16),
            Self::R32 => (1, 32),
            Self::Rg32 => (2, 32),
            Self::Rgb32 => (3, 32),
            Self::Rgba32 => (4, 32),
        }
    }
}

keyword_enum! {
    /// How a vertex attribute reaches the shader. Direct3D 9 converts integers to floats; later models keep the bits.
    pub enum AttributeType {
        /// A float or normalised vertex format.
        Float = "float",
        /// D3DCOLOR bound as `unorm8x4`: red and blue change places.
        Color = "d3dcolor",
        /// An unsigned integer format, such as `uint8x4` for UBYTE4.
        Uint = "uint",
        /// A signed integer format, such as `sint16x2` for SHORT2.
        Sint = "sint",
        /// UDEC3 bound as `uint32`: three unsigned 10-bit numbers.
        UDec3 = "udec3",
        /// DEC3N bound as `uint32`: three signed 10-bit numbers, divided by 511.
        Dec3N = "dec3n",
        /// The vertex has no such attribute: the shader reads (0, 0, 0, 1).
        Missing = "missing",
    }
}

keyword_enum! {
    /// Where the fog factor comes from: 1 is no fog.
    pub enum Fog {
        /// The vertex shader's `oFog`.
        Vertex = "vertex",
        /// Table fog: (end − d) / (end − start), where d is the pixel's depth.
        Linear = "linear",
        /// Table fog: e^−(d · density).
        Exp = "exp",
        /// Table fog: e^−(d · density)².
        Exp2 = "exp2",
    }
}

keyword_enum! {
    /// How points are drawn, where they are not single pixels. Each is an instance of a strip of four vertices.
    pub enum Points {
        /// As squares of the size in `oPts`, or else of [`StateValues::point_size`](crate::StateValues::point_size).
        Squares = "squares",
        /// The same, with every set of texture coordinates running from (0, 0) at the top left to (1, 1).
        Sprites = "sprites",
    }
}
