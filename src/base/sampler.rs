//! The state of a sampler, as far as a shader must know it to do what WebGPU's samplers cannot.

use super::keyword::keyword_enum;
use super::kinds::Compare;

/// The state of one sampler. By default it filters linearly and wraps, and the shader does none of its work.
///
/// `docs/samplers.md` says what to bind for each field.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "json", derive(serde::Serialize))]
#[non_exhaustive]
pub struct SamplerOptions {
    /// The filter where texels are larger than pixels.
    pub mag_filter: Filter,
    /// The filter where they are smaller.
    pub min_filter: Filter,
    /// The filter between mip levels.
    pub mip_filter: MipFilter,
    /// What lies outside the texture, for u, v and w.
    pub address: [Address; 3],
    /// How a lookup that compares does so, with the reference on the left.
    pub compare: Compare,
    /// Adds [`SamplerValues::lod_bias`](crate::SamplerValues::lod_bias) to the level of every lookup.
    pub lod_bias: bool,
    /// Keeps to [`SamplerValues::max_mip_level`](crate::SamplerValues::max_mip_level) where the shader chooses a level.
    pub max_mip_level: bool,
    /// Makes red, green and blue linear before they are filtered.
    pub srgb: bool,
    /// Gives the red of four texels of a 2D texture in place of one texel. Shader Models 1 to 3.
    pub fetch4: bool,
}

impl Default for SamplerOptions {
    fn default() -> Self {
        Self {
            mag_filter: Filter::Linear,
            min_filter: Filter::Linear,
            mip_filter: MipFilter::Linear,
            address: [Address::Wrap; 3],
            compare: Compare::LessEqual,
            lod_bias: false,
            max_mip_level: false,
            srgb: false,
            fetch4: false,
        }
    }
}

impl SamplerOptions {
    /// Whether a lookup mixes texels.
    pub(crate) fn filters(&self) -> bool {
        [self.mag_filter, self.min_filter].contains(&Filter::Linear) || self.mip_filter == MipFilter::Linear
    }

    /// Whether the shader may read [`SamplerValues`](crate::SamplerValues).
    pub(crate) fn has_values(&self) -> bool {
        self.lod_bias || self.max_mip_level || self.address.contains(&Address::Border)
    }
}

keyword_enum! {
    /// How a sampler reads within a mip level.
    pub enum Filter {
        /// It reads the nearest texel.
        Point = "point",
        /// It mixes the nearest texels.
        Linear = "linear",
    }
}

keyword_enum! {
    /// How a sampler reads between mip levels.
    pub enum MipFilter {
        /// It reads level 0 alone.
        None = "none",
        /// It reads the nearest level.
        Point = "point",
        /// It mixes the two nearest levels.
        Linear = "linear",
    }
}

keyword_enum! {
    /// What lies outside a texture.
    pub enum Address {
        /// The texture again.
        Wrap = "wrap",
        /// The texture again, mirrored every other time.
        Mirror = "mirror",
        /// The nearest texel.
        Clamp = "clamp",
        /// The border's colour.
        Border = "border",
        /// The texture mirrored about zero, and beyond that the nearest texel.
        MirrorOnce = "mirror-once",
    }
}
