//! What decides a stage's translation and layout, beside the pipeline's state.

use super::cache::weak::ShaderId;
use super::stage::StageState;
use super::texture_key::{TextureKey, Use};
use super::unordered::{UnorderedKey, view_slot};
use super::views::Views;
use crate::base::bindings;
use crate::base::kinds::Dimension;
use crate::base::sampler::{Address, MipFilter, SamplerOptions};
use crate::lower::options::Options;
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::reflect::{Reflection, Resource};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct StageKey {
    pub shader: Option<ShaderId>,
    /// For the slots that the shader reads, so that what else is left bound makes no new pipeline.
    textures: Vec<TextureKey>,
    samplers: Vec<SamplerKey>,
    buffers: Vec<BufferKey>,
    views: Vec<UnorderedKey>,
    /// Each constant buffer of ours that the shader indexes, and the rows that it gets.
    indexed: Vec<(u32, u32)>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct BufferKey {
    slot: u32,
    /// The rows that the shader may read.
    wanted_rows: u32,
    /// How many of them there are, where the host binds a buffer of its own.
    host_rows: Option<u32>,
}

impl BufferKey {
    fn rows_given(&self, stage: &StageState) -> Option<u32> {
        stage.constant_buffers.get(&self.slot).map(|given| given.rows.min(self.wanted_rows))
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SamplerKey {
    slot: u32,
    options: SamplerOptions,
}

impl StageKey {
    /// `interface` is the shader's reflection under the default options.
    pub fn new(shader: &Shader, interface: &Reflection, stage: &StageState, views: &Views) -> Self {
        let mut key = Self { shader: Some(ShaderId::of(shader)), ..Self::default() };
        for binding in &interface.bindings {
            if let Some(slot) = texture_slot(binding.binding) {
                key.textures.push(TextureKey::new(shader, Use::new(slot, binding.resource, interface), stage, views));
            } else if let Some(slot) = view_slot(binding.binding) {
                key.views.push(UnorderedKey::new(slot, binding.resource, stage));
            } else if let Resource::Constants { size, indexed, .. } = binding.resource {
                let mut buffer = BufferKey { slot: binding.binding, wanted_rows: size / 16, host_rows: None };
                buffer.host_rows = buffer.rows_given(stage);
                if indexed && buffer.host_rows.is_none() {
                    key.indexed.push((buffer.slot, Self::rows_for(&stage.constants, buffer.slot)));
                }
                key.buffers.push(buffer);
            }
        }
        for pair in &interface.samplers {
            key.samplers.push(key.sampler_key(shader, pair.sampler, stage));
        }

        key
    }

    /// Only what the shader must know of a sampler is in its key, so that other changes make no pipeline.
    fn sampler_key(&self, shader: &Shader, slot: u32, stage: &StageState) -> SamplerKey {
        let Some(sampler) = stage.samplers.get(&slot) else {
            return SamplerKey { slot, options: SamplerOptions::default() };
        };
        let (mut all, is_d3d9) = (sampler.options(), shader.profile().major < 4);
        let textures = || self.textures.iter().filter(|texture| texture.is_read_by(slot));
        all.srgb &= textures().any(|texture| texture.may_need_decoding);
        all.fetch4 &= is_d3d9 && textures().all(|texture| texture.has_one_channel);
        all.lod_bias &= textures().any(|texture| texture.takes_bias);
        let reads_texels = all.srgb
            || all.fetch4
            || all.address.iter().any(|mode| matches!(mode, Address::Border | Address::MirrorOnce))
            || textures().any(|texture| texture.options.unfilterable);
        let mut options = SamplerOptions { lod_bias: all.lod_bias, ..SamplerOptions::default() };
        if reads_texels {
            options = SamplerOptions { max_mip_level: all.mip_filter != MipFilter::None, ..all };
        } else if is_d3d9 && textures().any(|texture| texture.options.dimension == Some(Dimension::Cube)) {
            options.mip_filter = all.mip_filter;
            options.max_mip_level = all.max_mip_level;
        }
        SamplerKey { slot, options }
    }

    pub fn fits(&self, stage: &StageState, views: &Views) -> bool {
        let Some(shader) = &stage.shader else { return self.shader.is_none() };
        self.shader.as_ref().is_some_and(|id| id.is(shader))
            && self.buffers.iter().all(|key| key.host_rows == key.rows_given(stage))
            && self.textures.iter().all(|key| *key == TextureKey::new(shader, key.used, stage, views))
            && self.views.iter().all(|key| *key == UnorderedKey::new(key.slot, key.declared, stage))
            && self.samplers.iter().all(|key| *key == self.sampler_key(shader, key.slot, stage))
    }

    /// Puts what it holds into the options of a translation.
    pub fn apply(&self, options: &mut Options) {
        options.textures = self.textures.iter().map(|key| (key.used.slot, key.options)).collect();
        options.samplers = self.samplers.iter().map(|key| (key.slot, key.options)).collect();
        options.uavs = self.views.iter().map(|key| (key.slot, key.options)).collect();
        for key in &self.buffers {
            options.variant.host_rows[key.slot as usize] = key.host_rows.map(|rows| rows as u16);
        }
        for &(slot, rows) in &self.indexed {
            options.variant.indexed_rows[slot as usize] = Some(rows as u16);
        }
    }

    /// The unordered views whose textures the shader takes as buffers.
    pub fn copied_views(&self) -> impl Iterator<Item = u32> {
        self.views.iter().filter(|key| key.options.as_buffer).map(|key| key.slot)
    }

    pub fn is_alive(&self) -> bool {
        self.shader.as_ref().is_none_or(ShaderId::is_alive)
    }

    /// What had to be assumed of the textures.
    pub fn warnings(&self) -> impl Iterator<Item = String> {
        self.textures.iter().filter(|key| key.needs_channels).map(|key| {
            format!(
                "texture {} is R8Unorm, and reads (r, 1, 1, 1): if it holds L8 or A8, say so with `set_channels`",
                key.used.slot
            )
        })
    }

    /// A bit for each texture slot that only a sampler which does not filter may read.
    pub fn unfilterable(&self) -> u128 {
        self.textures.iter().fold(0, |bits, key| bits | u128::from(key.needs_point_sampler) << key.used.slot)
    }

    /// An indexed buffer may be read anywhere, so it is uploaded whole. Its size is therefore the next power of two
    /// above what the host has set, rather than Direct3D's 64 KiB: past it, the shader reads zeros all the same.
    /// For `c#`, that is also what software vertex processing needs.
    fn rows_for(constants: &Constants, slot: u32) -> u32 {
        constants.rows(slot).clamp(256, 8192).next_power_of_two()
    }

    /// Whether the indexed buffers have room for these constants.
    #[inline]
    pub fn holds(&self, constants: &Constants) -> bool {
        self.indexed.iter().all(|&(slot, rows)| Self::rows_for(constants, slot) <= rows)
    }
}

pub(super) fn texture_slot(binding: u32) -> Option<u32> {
    (bindings::TEXTURES..bindings::GEOMETRY_INPUT).contains(&binding).then(|| binding - bindings::TEXTURES)
}
