//! The values of a stage's samplers, and the layout of the uniform that holds them.

/// The values of one sampler that a shader may read. Changing them never needs a new translation.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct SamplerValues {
    /// The colour of the texels outside the texture. A comparison takes its red.
    pub border: [f32; 4],
    /// What is added to the mip level of every lookup.
    pub lod_bias: f32,
    /// The number of the largest mip level that is read.
    pub max_mip_level: u32,
}

impl SamplerValues {
    pub(crate) const COUNT: u32 = 16;
    pub(crate) const SIZE: u32 = 32 * Self::COUNT;

    /// What to put in the buffer of a [`Resource::Samplers`](crate::reflect::Resource::Samplers) binding, given the
    /// samplers from `s0` on.
    pub fn bytes(samplers: &[Self]) -> Vec<u8> {
        let all = || (0..Self::COUNT as usize).map(|slot| samplers.get(slot).copied().unwrap_or_default());
        let levels = all().map(|each| [each.lod_bias, each.max_mip_level as f32, 0.0, 0.0]);
        all().map(|each| each.border).chain(levels).flatten().flat_map(f32::to_le_bytes).collect()
    }
}
