//! What decides a stage's translation and layout, beside the pipeline's state.

use super::stage::{Bound, Slot, StageState};
use crate::base::bindings;
use crate::base::kinds::Dimension;
use crate::base::variable::ScalarType;
use crate::lower::options::{Channels, Options, SamplerOptions, TextureOptions};
use crate::read::shader::Shader;
use crate::reflect::constants::Constants;
use crate::reflect::{Reflection, Resource};

#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(super) struct StageKey {
    pub shader: Option<Shader>,
    /// For the slots that the shader reads, so that what else is left bound makes no new pipeline.
    textures: Vec<TextureKey>,
    samplers: Vec<SamplerKey>,
    /// A bit for each `cb#` that the shader indexes, and the rows that those get.
    indexed_buffers: u16,
    indexed_rows: u32,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct TextureKey {
    slot: u32,
    /// What the shader takes there under the default options.
    declared: Resource,
    options: TextureOptions,
    is_unfilterable: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct SamplerKey {
    slot: u32,
    options: SamplerOptions,
}

impl StageKey {
    /// `interface` is the shader's reflection under the default options.
    pub fn new(shader: &Shader, interface: &Reflection, stage: &StageState, features: wgpu::Features) -> Self {
        let mut key = Self { shader: Some(shader.clone()), ..Self::default() };
        for binding in &interface.bindings {
            if let Some(slot) = texture_slot(binding.binding) {
                key.textures.push(TextureKey::new(shader, slot, binding.resource, stage, features));
            } else if matches!(binding.resource, Resource::Constants { indexed: true, .. })
                && shader.profile().major >= 4
            {
                key.indexed_buffers |= 1 << binding.binding;
            }
        }
        for pair in &interface.samplers {
            key.samplers.push(key.sampler_key(shader, pair.sampler, stage));
        }
        key.indexed_rows = key.rows_in(&stage.constants);
        key
    }

    /// Only what the shader must know of a sampler is in its key, so that other changes make no pipeline.
    fn sampler_key(&self, shader: &Shader, slot: u32, stage: &StageState) -> SamplerKey {
        let mut options = SamplerOptions::default();
        let is_cube = |texture: &TextureKey| texture.slot == slot && texture.options.dimension == Some(Dimension::Cube);
        if shader.profile().major < 4 && self.textures.iter().any(is_cube) {
            options.mip_filter = stage.samplers.get(&slot).copied().unwrap_or_default().mip();
        }
        SamplerKey { slot, options }
    }

    pub fn fits(&self, stage: &StageState, features: wgpu::Features) -> bool {
        let Some(shader) = &stage.shader else { return self.shader.is_none() };
        self.shader == stage.shader
            && self.textures.iter().all(|key| *key == TextureKey::new(shader, key.slot, key.declared, stage, features))
            && self.samplers.iter().all(|key| *key == self.sampler_key(shader, key.slot, stage))
    }

    /// Puts what it holds into the options of a translation.
    pub fn apply(&self, options: &mut Options) {
        options.textures = self.textures.iter().map(|key| (key.slot, key.options)).collect();
        options.samplers = self.samplers.iter().map(|key| (key.slot, key.options)).collect();
        options.indexed_rows = Some(self.indexed_rows);
    }

    /// A bit for each texture slot whose format cannot be filtered.
    pub fn unfilterable(&self) -> u128 {
        self.textures.iter().fold(0, |bits, key| bits | u128::from(key.is_unfilterable) << key.slot)
    }

    /// An indexed buffer may be read anywhere, so it is uploaded whole. Its size is therefore the next power of two
    /// above what the host has set, rather than Direct3D's 64 KiB: past it, the shader reads zeros all the same.
    fn rows_in(&self, constants: &Constants) -> u32 {
        let lengths =
            (0..bindings::STATE).filter(|slot| self.indexed_buffers >> slot & 1 != 0).map(|slot| constants.rows(slot));
        lengths.max().map_or(0, |rows| rows.clamp(256, 4096).next_power_of_two())
    }

    /// Whether the indexed buffers have room for these constants.
    #[inline]
    pub fn holds(&self, constants: &Constants) -> bool {
        self.indexed_buffers == 0 || self.rows_in(constants) <= self.indexed_rows
    }
}

impl TextureKey {
    fn new(shader: &Shader, slot: u32, declared: Resource, stage: &StageState, features: wgpu::Features) -> Self {
        let Some(&Slot { ref bound, options: given }) = stage.textures.get(&slot) else {
            let options = TextureOptions { unbound: true, ..TextureOptions::default() };
            return Self { slot, declared, options, is_unfilterable: false };
        };
        let mut options = match shader.profile().major {
            ..4 => given,
            // Later models declare all else that Direct3D 9 leaves to the texture.
            _ => TextureOptions { buffer_format: given.buffer_format, channels: given.channels, ..Default::default() },
        };
        let Bound::View(view) = bound else { return Self { slot, declared, options, is_unfilterable: false } };
        let format = view.texture().format();
        if format.has_stencil_aspect() && matches!(declared, Resource::Texture { scalar: ScalarType::Uint, .. }) {
            options.channels = Some(Channels::Stencil);
        }
        let filterable = Some(wgpu::TextureSampleType::Float { filterable: true });
        Self { slot, declared, options, is_unfilterable: format.sample_type(None, Some(features)) != filterable }
    }
}

pub(super) fn texture_slot(binding: u32) -> Option<u32> {
    (bindings::TEXTURES..bindings::GEOMETRY_INPUT).contains(&binding).then(|| binding - bindings::TEXTURES)
}
